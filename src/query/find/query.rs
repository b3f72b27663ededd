//! A query's pattern and options, and its matches.

use alloc::{borrow::Cow, format, vec::Vec};

use super::MAX_ERRORS;
use crate::index::steps_of;
use crate::query::characters;
use crate::query::nucleotides::{Spelling, is_base};
use crate::{Error, Index, Result};

/// Where in its document a match has to lie.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// let query = bwix::Query::new("ana").anchor(bwix::Anchor::End);
/// assert_eq!(index.find(&query)?[0].start, 3);
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Anchor {
    /// Anywhere.
    #[default]
    Anywhere,
    /// At the start.
    Start,
    /// At the end.
    End,
    /// From the start to the end.
    Whole,
}

/// The end of a pattern at which its [PAM](Query::pam) lies.
///
/// ```
/// let mut builder = bwix::Builder::new();
/// builder.add("chr", b"CCTTTAGATTACA")?;
/// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// let cas12a = bwix::Query::new("GATTACA").pam("TTTV", bwix::PamSide::FivePrime);
/// let found = index.find(&cas12a)?[0];
/// assert_eq!(found.start..found.end, 2..13);
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PamSide {
    /// After the pattern, as for Cas9.
    ThreePrime,
    /// Before the pattern, as for Cas12a.
    FivePrime,
}

/// A pattern and how loosely to match it, for [`Index::find`].
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// let matches = index.find(&bwix::Query::new("band").mismatches(1))?;
/// assert_eq!((matches[0].start, matches[0].end, matches[0].errors), (0, 4, 1));
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Query<'p> {
    pub(super) pattern: &'p [u8],
    pub(super) errors: u32,
    pub(super) edits: bool,
    pub(super) characters: bool,
    pub(super) both_strands: bool,
    pub(super) iupac: bool,
    anchor: Anchor,
    pub(super) pam: &'p [u8],
    pub(super) pam_side: PamSide,
    pub(super) is_forced: bool,
}

/// A place where a [`Query`] matches. Matches order by document, start and end.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// let bwix::Match { doc, start, end, .. } = index.find(&bwix::Query::new("nan"))?[0];
/// assert_eq!(index.extract(doc, start..end)?, b"nan");
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Match {
    /// The document's number.
    pub doc: u64,
    /// The offset of the first byte.
    pub start: u64,
    /// The offset after the last byte.
    pub end: u64,
    /// Whether the text matches the pattern's reverse complement, and not the pattern itself.
    pub reverse: bool,
    /// The number of mismatches or edits.
    pub errors: u32,
}

impl<'p> Query<'p> {
    /// A query for exactly these bytes.
    pub fn new(pattern: &'p (impl AsRef<[u8]> + ?Sized)) -> Self {
        Self {
            pattern: pattern.as_ref(),
            errors: 0,
            edits: false,
            characters: false,
            both_strands: false,
            iupac: false,
            anchor: Anchor::Anywhere,
            pam: &[],
            pam_side: PamSide::ThreePrime,
            is_forced: false,
        }
    }

    /// Allows up to `most` bytes to differ, which replaces any earlier limit on mismatches or
    /// edits. `most` is at most 6, and less than the pattern's length.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.count_matches(&bwix::Query::new("nan").mismatches(1))?, 2); // and "ban"
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn mismatches(self, most: u32) -> Self {
        Self { errors: most, edits: false, ..self }
    }

    /// Like [`mismatches`](Self::mismatches), but bytes may also be inserted or left out.
    ///
    /// An occurrence can then be aligned in many ways, and is reported once. A start counts only if
    /// neither neighbouring start has fewer edits. Each start gets the end with the fewest edits,
    /// and of the matches that share an end, only the match with the fewest edits is kept. Ties go
    /// to the length nearest the pattern's, and then to the shorter.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let matches = index.find(&bwix::Query::new("baanana").edits(1))?;
    /// assert_eq!((matches.len(), matches[0].end, matches[0].errors), (1, 6, 1));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn edits(self, most: u32) -> Self {
        Self { errors: most, edits: most > 0, ..self }
    }

    /// Makes each mismatch or edit one of a UTF-8 character, and not of a byte. Matches then start
    /// and end between characters, and their offsets still count bytes. A byte that is not part of
    /// a well-formed character counts as a character, in the pattern and in the text.
    ///
    /// The option cannot be combined with [`both_strands`](Self::both_strands),
    /// [`iupac`](Self::iupac) or a [PAM](Self::pam).
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// builder.add("greeting", "привет, мир")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let found = index.find(&bwix::Query::new("првет").edits(1).characters(true))?[0];
    /// assert_eq!((found.start, found.end, found.errors), (0, 12, 1));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn characters(self, characters: bool) -> Self {
        Self { characters, ..self }
    }

    /// Also finds the pattern's reverse complement, with offsets on the stored strand. The pattern
    /// has to consist of IUPAC nucleotide codes, and T and U match each other. A pattern that is
    /// its own reverse complement matches once on each strand.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// builder.add("chr", b"TTGGCAAAAA")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let found = index.find(&bwix::Query::new("TGCC").both_strands(true))?[0];
    /// assert_eq!((found.start, found.end, found.reverse), (2, 6, true));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn both_strands(self, both_strands: bool) -> Self {
        Self { both_strands, ..self }
    }

    /// Lets each IUPAC ambiguity code in the pattern match its bases as well as itself. The
    /// pattern has to consist of IUPAC nucleotide codes, and T and U match each other.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// builder.add("chr", b"ACTGCT")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.count_matches(&bwix::Query::new("RCT").iupac(true))?, 2);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn iupac(self, iupac: bool) -> Self {
        Self { iupac, ..self }
    }

    /// Keeps only the matches at a document's start or end, as it is stored. It cannot be combined
    /// with [`edits`](Self::edits).
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.count_matches(&bwix::Query::new("ban").anchor(bwix::Anchor::Whole))?, 0);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn anchor(self, anchor: Anchor) -> Self {
        Self { anchor, ..self }
    }

    /// Adds IUPAC codes at one end of a DNA pattern that have to match without an error, such as
    /// the NGG after a guide. They are part of each match's range, and on the other strand they
    /// are reversed and complemented with the pattern. It cannot be combined with an anchor.
    ///
    /// With [`edits`](Self::edits) there is one match for each occurrence of the PAM: the match
    /// with the fewest edits, then the length nearest the pattern's, then the shorter.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// builder.add("chr", b"GATTACATGGCGATTACATTT")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let guide = bwix::Query::new("GATTTCA").mismatches(1).pam("NGG", bwix::PamSide::ThreePrime);
    /// assert_eq!(index.find(&guide)?.iter().map(|m| m.start..m.end).collect::<Vec<_>>(), [0..10]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn pam(self, codes: &'p (impl AsRef<[u8]> + ?Sized), side: PamSide) -> Self {
        Self { pam: codes.as_ref(), pam_side: side, ..self }
    }

    /// Runs a search with more than 3 errors even if its [estimate](Index::estimate) is over ten
    /// minutes or 50 million matches. Unless it is forced, such a search fails with
    /// [`Error::BadArgument`].
    #[must_use]
    pub fn force(self, is_forced: bool) -> Self {
        Self { is_forced, ..self }
    }

    pub(in crate::query) fn pattern(self) -> &'p [u8] {
        self.pattern
    }

    pub(super) fn with_pattern(self, pattern: &'p [u8]) -> Self {
        Self { pattern, ..self }
    }

    /// If the query's matches are just the hits of one string on each strand, appends those
    /// strings and returns true.
    #[inline]
    pub(in crate::query) fn push_strings(
        self,
        spelling: Spelling,
        strings: &mut Vec<Cow<'p, [u8]>>,
    ) -> bool {
        if self.errors > 0 || !self.pam.is_empty() || self.anchor != Anchor::Anywhere {
            return false;
        }
        if self.depends_on_characters() || (self.characters && self.is_for_dna()) {
            return false;
        }
        if !self.both_strands && !self.iupac {
            strings.push(self.pattern.into());
            return true;
        }
        let branches = spelling.has_t_and_u || (self.iupac && !self.pattern.iter().all(is_base));
        let strands = spelling.strands(self.pattern, "a pattern").ok().filter(|_| !branches);
        let push = |both: [Vec<u8>; 2]| {
            strings.extend(both.into_iter().take(self.strand_count()).map(Cow::Owned))
        };
        strands.map(push).is_some()
    }

    /// Whether the query counts characters, and that can change its matches. Every occurrence of
    /// one or more well-formed characters starts and ends between characters anyway.
    pub(super) fn depends_on_characters(self) -> bool {
        self.characters
            && (self.errors > 0 || self.pattern.is_empty() || str::from_utf8(self.pattern).is_err())
    }

    /// Whether an option requires a pattern of nucleotide codes.
    pub(super) fn is_for_dna(self) -> bool {
        self.iupac || self.both_strands || !self.pam.is_empty()
    }

    /// The pattern's length in the unit that errors count, and that unit's name in the plural.
    pub(super) fn len_and_unit(self) -> (usize, &'static str) {
        if self.characters {
            (characters::split(self.pattern).count(), "characters")
        } else {
            (self.pattern.len(), "bytes")
        }
    }

    pub(super) fn at_start(self) -> bool {
        matches!(self.anchor, Anchor::Start | Anchor::Whole)
    }

    pub(super) fn at_end(self) -> bool {
        matches!(self.anchor, Anchor::End | Anchor::Whole)
    }

    pub(in crate::query) fn strand_count(self) -> usize {
        1 + usize::from(self.both_strands)
    }

    /// Whether both queries match by the same rules, so that they can be searched in one batch.
    pub(in crate::query) fn has_options_of(self, other: Query) -> bool {
        let options = |q: Query| (q.errors, q.edits, q.both_strands, q.iupac, q.anchor, q.pam_side);
        // `memcmp` is very slow on an empty slice with AVX-512, whose masked load needs a mapped page.
        options(self) == options(other)
            && self.pam.iter().eq(other.pam)
            && self.characters == other.characters
    }

    /// Refuses options that do not go with each other, or with the pattern's length.
    pub(super) fn validate(self) -> Result<()> {
        let errors = self.errors;
        let (len, unit) = self.len_and_unit();
        let refusal = if errors > MAX_ERRORS {
            format!("{errors} errors are too many: the most is {MAX_ERRORS}")
        } else if errors > 0 && len <= errors as usize {
            format!("a pattern of {len} {unit} with {errors} errors would match everywhere")
        } else if self.characters && self.is_for_dna() {
            "a search by characters cannot have both strands, IUPAC codes or a PAM".into()
        } else if self.edits && self.anchor != Anchor::Anywhere {
            "a match with edits cannot be anchored".into()
        } else if !self.pam.is_empty() && self.anchor != Anchor::Anywhere {
            "a match with a PAM cannot be anchored".into()
        } else {
            return Ok(());
        };
        Err(Error::BadArgument(refusal))
    }

    /// A rough estimate of the BWT steps that the query takes in all shards, including branching
    /// and locating.
    pub(super) fn steps(self, index: &Index) -> u64 {
        steps_of(index, &[self.pattern]).saturating_mul(16 << (2 * self.errors.min(MAX_ERRORS)))
    }
}
