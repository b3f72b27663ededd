//! What each character becomes. The table is in the file, so a reader needs no Unicode data.
//!
//! ```text
//! mappings   for each code point that changes, it and the end of its string: two u32
//! pairs      for each two code points that compose, the second, the first and the result
//! strings    UTF-8
//! ```

/// The most bytes that one character becomes.
pub(super) const MAX_STRING_LEN: usize = 64;

const SYLLABLES: core::ops::RangeInclusive<u32> = 0xac00..=0xd7a3;
const LEADING_JAMO: core::ops::RangeInclusive<u32> = 0x1100..=0x1112;
const VOWEL_JAMO: core::ops::RangeInclusive<u32> = 0x1161..=0x1175;
const TRAILING_JAMO: core::ops::RangeInclusive<u32> = 0x11a8..=0x11c2;

/// All that is known of a table without reading it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub flags: u8,
    pub(super) mappings: usize,
    pub(super) pairs: usize,
    pub(super) string_bytes: usize,
    /// A bit for each ASCII character that has a mapping.
    pub(super) mapped_ascii: u128,
}

impl Shape {
    /// A flag: a blank after a blank is dropped.
    pub const COLLAPSES: u8 = 1;
    /// A flag: Korean jamo compose, by Unicode's arithmetic.
    pub const HANGUL: u8 = 2;
    /// A flag: the table folds Unicode's cases.
    #[cfg(any(feature = "build", feature = "regex"))]
    pub const CASE: u8 = 4;

    #[cfg(any(feature = "input", feature = "regex"))]
    pub fn folds_unicode_case(self) -> bool {
        self.flags & Self::CASE != 0
    }

    pub(super) fn bytes(self) -> usize {
        8 * self.mappings + 12 * self.pairs + self.string_bytes
    }

    /// Takes `mapped_ascii` from the start of the table.
    pub(super) fn note_ascii(&mut self, table: &[u8]) {
        for mapping in table.as_chunks::<8>().0.iter().take(self.mappings.min(128)) {
            self.mapped_ascii |= 1u128.unbounded_shl(number(mapping, 0));
        }
    }

    /// Whether a blank after a blank is dropped, and not mapped to something else first.
    #[inline]
    pub(super) fn drops_blanks(self) -> bool {
        self.flags & Self::COLLAPSES != 0 && self.mapped_ascii >> b' ' & 1 == 0
    }

    /// The length of the ASCII at the start of `text` that stays as it is.
    #[inline]
    pub(super) fn plain_len(self, text: &[u8], follows_blank: bool) -> usize {
        let mapped = [self.mapped_ascii as u64, (self.mapped_ascii >> 64) as u64, !0, !0];
        let collapses = self.flags & Self::COLLAPSES != 0;
        let mut follows_blank = follows_blank;
        let changes = |&byte: &u8| {
            let is_mapped = mapped[usize::from(byte / 64)] >> (byte % 64) & 1 == 1;
            is_mapped
                | (core::mem::replace(&mut follows_blank, byte == b' ')
                    & (byte == b' ')
                    & collapses)
        };
        text.iter().position(changes).unwrap_or(text.len())
    }
}

/// Number `index` of a mapping or a pair.
#[inline]
fn number<const N: usize>(entry: &[u8; N], index: usize) -> u32 {
    u32::from_le_bytes(entry.as_chunks().0[index])
}

/// A table that has not been checked gives arbitrary answers, but never panics.
#[derive(Clone, Copy)]
pub(crate) struct Table<'a> {
    pub shape: Shape,
    pub bytes: &'a [u8],
    mappings: &'a [[u8; 8]],
    pairs: &'a [[u8; 12]],
    strings: &'a [u8],
}

impl<'a> Table<'a> {
    /// `bytes` has the length that `shape` says.
    pub fn new(shape: Shape, bytes: &'a [u8]) -> Self {
        let (mappings, rest) = bytes.split_at(8 * shape.mappings);
        let (pairs, strings) = rest.split_at(12 * shape.pairs);
        Self { shape, bytes, mappings: mappings.as_chunks().0, pairs: pairs.as_chunks().0, strings }
    }

    fn string(&self, index: usize) -> Option<&'a str> {
        let end = |index: usize| self.mappings.get(index).map_or(0, |it| number(it, 1) as usize);
        let bytes = self.strings.get(end(index.wrapping_sub(1))..end(index))?;
        str::from_utf8(bytes.get(..bytes.len().min(MAX_STRING_LEN))?).ok()
    }

    /// What a character becomes, if it changes.
    #[inline]
    pub fn mapping(&self, character: char) -> Option<&'a str> {
        // The ASCII characters come first, and most lookups are of white space.
        let mappings = if character.is_ascii() {
            &self.mappings[..self.shape.mapped_ascii.count_ones() as usize]
        } else {
            self.mappings
        };
        self.string(mappings.binary_search_by_key(&character.into(), |it| number(it, 0)).ok()?)
    }

    /// The character that `first` and then `second` compose to, if any.
    #[inline]
    pub fn compose(&self, first: char, second: char) -> Option<char> {
        let [a, b] = [first, second].map(u32::from);
        if second.is_ascii() {
            return None;
        }
        let paired = self.pairs.binary_search_by_key(&(b, a), |it| (number(it, 0), number(it, 1)));
        char::from_u32(match paired {
            Ok(index) => number(&self.pairs[index], 2),
            Err(_) if self.shape.flags & Shape::HANGUL == 0 => return None,
            Err(_) if LEADING_JAMO.contains(&a) && VOWEL_JAMO.contains(&b) => {
                0xac00 + ((a - 0x1100) * 21 + b - 0x1161) * 28
            }
            Err(_) if lacks_trailing_jamo(a) && TRAILING_JAMO.contains(&b) => a + b - 0x11a7,
            Err(_) => return None,
        })
    }

    /// Whether `character` composes with some character before it.
    #[cfg(feature = "regex")]
    pub fn is_second(&self, character: char) -> bool {
        let point = u32::from(character);
        let is_jamo = VOWEL_JAMO.contains(&point) || TRAILING_JAMO.contains(&point);
        self.pairs.binary_search_by_key(&point, |it| number(it, 0)).is_ok()
            || (is_jamo && self.shape.flags & Shape::HANGUL != 0)
    }

    /// `character`, and all that it can become by composing with later characters.
    #[cfg(feature = "regex")]
    pub fn with_compositions(&self, character: char) -> Vec<char> {
        let mut all = vec![character];
        let mut done = 0;
        while let Some(&first) = all.get(done) {
            let paired = self.pairs.iter().filter(|it| number(it, 1) == u32::from(first));
            let seconds = paired.map(|it| number(it, 0)).chain(VOWEL_JAMO).chain(TRAILING_JAMO);
            for result in seconds.filter_map(|second| self.compose(first, char::from_u32(second)?))
            {
                if !all.contains(&result) {
                    all.push(result);
                }
            }
            done += 1;
        }
        all
    }

    pub fn checksum(&self) -> u32 {
        crc32fast::hash(self.bytes)
    }

    pub(super) fn is_well_formed(&self) -> bool {
        let is_scalar = |point: u32| char::from_u32(point).is_some();
        let mut end = 0;
        let is_mapping = |(index, mapping): (usize, &[u8; 8])| {
            let len = (number(mapping, 1) as usize).wrapping_sub(end);
            end = number(mapping, 1) as usize;
            is_scalar(number(mapping, 0)) && self.string(index).is_some_and(|it| it.len() == len)
        };
        let is_pair =
            |pair: &[u8; 12]| (0..3).all(|i| is_scalar(number(pair, i))) && number(pair, 0) >= 0x80;
        let key = |pair: &[u8; 12]| (number(pair, 0), number(pair, 1));
        self.mappings.iter().enumerate().all(is_mapping)
            && end == self.strings.len()
            && self.mappings.is_sorted_by(|a, b| number(a, 0) < number(b, 0))
            && self.pairs.iter().all(is_pair)
            && self.pairs.is_sorted_by(|a, b| key(a) < key(b))
    }
}

fn lacks_trailing_jamo(point: u32) -> bool {
    SYLLABLES.contains(&point) && (point - 0xac00).is_multiple_of(28)
}
