//! The Lempel-Ziv factors. The earlier suffix that shares the longest prefix with a given suffix is
//! its nearest neighbour above or below in sorted order. So the rows of earlier positions are kept
//! in a set that answers predecessor and successor queries.

use alloc::vec::Vec;
use core::{fmt, iter::FusedIterator};

use crate::engine::{Stretches, View};
use crate::error::{Fallible, reserved};
use crate::sys::prefetch::prefetch;
use crate::{Hit, Index, Result};

/// A piece of a document: the longest copy of earlier text that fits there, or one new byte.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// let last = index.factors()?.last().unwrap()?;
/// assert_eq!((last.start.offset, last.len, last.source.unwrap().offset), (3, 3, 1));
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Factor {
    /// Where the factor starts.
    pub start: Hit,
    /// Where the copy starts, which may run on into the factor itself; `None` for a new byte.
    pub source: Option<Hit>,
    /// The factor's length in bytes; 1 for a new byte. A [folded](crate::Builder::fold) index has
    /// the factors of the folded text, and `len` is the distance to the next factor in the original,
    /// which may be 0.
    pub len: u64,
    /// Its first byte, in upper case if the index folds case.
    pub byte: u8,
}

/// # Lempel-Ziv factors
impl Index<'_> {
    /// The Lempel-Ziv (LZ77) factors of all documents in order, with no limit on how far back a
    /// source lies. Neither a factor nor its source spans two documents.
    ///
    /// It takes time linear in the text, and about 5 bytes of memory for each byte. The index needs
    /// samples, but no LCP array.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let lengths = index.factors()?.map(|factor| Ok(factor?.len));
    /// assert_eq!(lengths.collect::<bwix::Result<Vec<_>>>()?, [1, 1, 1, 3]); // b a n ana
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn factors(&self) -> Result<Factors<'_>> {
        let view = self.view()?;
        let rows = self.rows();
        view.require_samples()?;
        let highs = if rows >> 32 > 0 { rows } else { 0 };
        #[cfg(feature = "mmap")]
        crate::sys::memory::require(5 * rows + rows / 8 + highs)?;
        view.advise_reads(rows);
        Ok(Factors {
            view,
            text: reserved(rows)?,
            earlier: EarlierRows::new(rows, highs)?,
            // Allocated last, so that its optional memory comes from what `text` and `earlier`
            // leave.
            stretches: Stretches::for_whole_walk(view)?,
            window_start: 0,
            inserted: 0,
            next: 0,
        })
    }
}

/// The iterator from [`Index::factors`]. It ends after an error.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// assert_eq!(index.factors()?.count(), 4);
/// # Ok::<(), bwix::Error>(())
/// ```
pub struct Factors<'a> {
    view: View<'a>,
    stretches: Stretches<'a>,
    /// The text that has been decoded so far.
    text: Vec<u8>,
    earlier: EarlierRows,
    /// The first position whose row is in `stretches`.
    window_start: u64,
    /// The first position that is not in `earlier` yet.
    inserted: u64,
    /// The position where the next factor starts.
    next: u64,
}

impl Factors<'_> {
    /// Inserts the positions before `end` into `earlier`. The rows of the new positions must be in
    /// `stretches`.
    fn insert_up_to(&mut self, end: u64) {
        for position in self.inserted..end {
            let rows = &self.stretches.rows[(position - self.window_start) as usize..];
            rows.get(48).inspect(|&&later| self.earlier.prefetch(later));
            self.earlier.insert(rows[0], position);
        }
        self.inserted = end;
    }

    /// The byte at `position`, decoding more text if need be. That inserts all positions decoded
    /// before into `earlier`, so no later factor may start before `position`.
    #[inline]
    fn byte(&mut self, position: u64) -> Fallible<u8> {
        while position >= self.text.len() as u64 {
            self.insert_up_to(self.text.len() as u64);
            let group = self.inserted / self.stretches.len / self.stretches.lanes;
            self.window_start = self.stretches.walk_group(group)?;
            let byte = |&symbol| self.view.alphabet().byte(symbol).unwrap_or(0);
            self.text.extend(self.stretches.symbols.iter().map(byte));
        }
        Ok(self.text[position as usize])
    }

    fn advance(&mut self) -> Fallible<Option<Factor>> {
        let view = self.view;
        let left = loop {
            if self.next >= view.rows() {
                return Ok(None);
            }
            match view.bytes_left(self.next)? {
                0 => self.next += 1,
                left => break left,
            }
        };
        let start = self.next;
        let byte = self.byte(self.next)?;
        self.insert_up_to(start);
        let sources =
            self.earlier.neighbours(self.stretches.rows[(start - self.window_start) as usize]);
        sources.iter().flatten().for_each(|&source| prefetch(&self.text, source as usize));
        let mut best = (None, 0);
        for source in sources.into_iter().flatten() {
            let most = left.min(view.bytes_left(source)?);
            let mut len = 0;
            while len < most && self.byte(start + len)? == self.text[(source + len) as usize] {
                len += 1;
            }
            best = if len > best.1 { (Some(source), len) } else { best };
        }
        self.next += best.1.max(1);
        let mut positions = [start, self.next, best.0.unwrap_or(start)];
        view.to_original_positions(&mut positions)?;
        let [start, end, source] = positions;
        let hit = |position| view.original_at(position).map(|(doc, offset)| Hit { doc, offset });
        let source = best.0.map(|_| hit(source)).transpose()?;
        Ok(Some(Factor { start: hit(start)?, source, len: end.saturating_sub(start), byte }))
    }
}

impl Iterator for Factors<'_> {
    type Item = Result<Factor>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().inspect_err(|_| self.next = u64::MAX).map_err(Into::into).transpose()
    }
}

impl FusedIterator for Factors<'_> {}

impl fmt::Debug for Factors<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Factors").field("position", &self.next).finish_non_exhaustive()
    }
}

/// A set of rows, each with its position.
struct EarlierRows {
    /// The first tier has a bit for each row. Each further tier has a bit for each word of the tier
    /// below, set if the word is not zero.
    tiers: Vec<Vec<u64>>,
    /// The low 32 bits of each row's position.
    lows: Vec<u32>,
    /// The higher bits of each row's position; empty if all positions fit in 32 bits.
    highs: Vec<u8>,
}

fn zeros<T: Clone + Default>(len: u64) -> Fallible<Vec<T>> {
    let mut items = reserved(len)?;
    items.resize(len as usize, T::default());
    Ok(items)
}

impl EarlierRows {
    fn new(rows: u64, highs: u64) -> Fallible<Self> {
        let words = |len: &u64| (*len > 1).then(|| len.div_ceil(64));
        let tiers = core::iter::successors(Some(rows.div_ceil(64)), words).map(zeros);
        Ok(Self {
            tiers: tiers.collect::<Fallible<_>>()?,
            lows: zeros(rows)?,
            highs: zeros(highs)?,
        })
    }

    #[inline]
    fn prefetch(&self, row: u64) {
        prefetch(&self.tiers[0], row as usize / 64);
        prefetch(&self.lows, row as usize);
    }

    #[inline]
    fn insert(&mut self, row: u64, position: u64) {
        let mut index = row as usize;
        self.lows[index] = position as u32;
        if let Some(high) = self.highs.get_mut(index) {
            *high = (position >> 32) as u8;
        }
        for tier in &mut self.tiers {
            let word = tier[index / 64];
            tier[index / 64] = word | 1 << (index % 64);
            if word != 0 {
                break;
            }
            index /= 64;
        }
    }

    /// The positions of the nearest rows below and above `row`.
    fn neighbours(&self, row: u64) -> [Option<u64>; 2] {
        [false, true].map(|up| {
            let nearest =
                |word: u64| if up { word.trailing_zeros() } else { word.ilog2() } as usize;
            let mut index = row as usize;
            for (height, tier) in self.tiers.iter().enumerate() {
                let side = if up { !1 << (index % 64) } else { (1 << (index % 64)) - 1 };
                index /= 64;
                if tier[index] & side != 0 {
                    let below = self.tiers[..height].iter().rev();
                    let top = 64 * index + nearest(tier[index] & side);
                    let row = below.fold(top, |index, tier| 64 * index + nearest(tier[index]));
                    let high = self.highs.get(row).map_or(0, |&high| u64::from(high));
                    return Some(high << 32 | u64::from(self.lows[row]));
                }
            }
            None
        })
    }
}
