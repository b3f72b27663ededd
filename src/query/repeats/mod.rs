//! What the documents repeat.

mod bit_set;
mod by_lcp;
mod by_walks;
mod later_copies;

use alloc::vec::Vec;
use core::ops::Range;

use super::characters::{MOST_TAIL, trim_to_characters};
use crate::engine::View;
use crate::error::reserved;
use crate::{Error, Hit, Index, Result};

/// A half-open range of positions in the text.
type PositionRange = [u64; 2];

/// The ranges whose ends `whole_characters` extracts together.
const BATCH_RANGES: usize = 4096;

/// A string that occurs in two places, which may overlap.
///
/// ```
/// # let mut builder = bwix::Builder::new().lcp(true);
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// let repeat = index.longest_repeat()?.unwrap();
/// assert_eq!((repeat.len, repeat.first.offset, repeat.second.offset), (3, 1, 3));
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Repeat {
    /// Its length in bytes; in a [folded](crate::Builder::fold) index, that of `first`.
    pub len: u64,
    /// The earlier of the two occurrences.
    pub first: Hit,
    /// The later of the two occurrences.
    pub second: Hit,
    /// The length of `second`, which differs from `len` only in a folded index.
    pub second_len: u64,
}

/// # Repeats
impl Index<'_> {
    /// A longest string that occurs more than once; `None` if no byte does. It
    /// reads the whole [`lcp`](crate::Builder::lcp) array.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new().lcp(true);
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let bwix::Repeat { len, first, .. } = index.longest_repeat()?.unwrap();
    /// assert_eq!(index.extract(first.doc, first.offset..first.offset + len)?, b"ana");
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn longest_repeat(&self) -> Result<Option<Repeat>> {
        let view = self.view()?;
        let mut best = (0, 0);
        view.scan_plcp(|position, len| {
            best = if len > best.1 { (position, len) } else { best };
            Ok(())
        })?;
        let (position, len @ 1..) = best else { return Ok(None) };
        let other =
            view.lookup(view.checked_row(view.inverse_lookup(position)?.wrapping_sub(1))?)?;
        let first = position.min(other);
        let second = position.max(other);
        let (second, second_len) = self.to_original_hit(Hit::at(view, second)?, len)?;
        let (first, len) = self.to_original_hit(Hit::at(view, first)?, len)?;
        Ok(Some(Repeat { len, first, second, second_len }))
    }

    /// The number of different strings in the documents, not counting the empty one.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new().lcp(true);
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.distinct_substrings()?, 15);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn distinct_substrings(&self) -> Result<u128> {
        let view = self.view()?;
        let mut repeated = 0;
        let mut all = 0u128;
        view.scan_plcp(|_, len| {
            repeated += u128::from(len);
            Ok(())
        })?;
        for doc in 0..self.document_count() {
            let len = u128::from(view.document_len(doc)?);
            all += len * (len + 1) / 2;
        }
        let impossible = || view.inconsistent("the LCP values exceed their documents");
        Ok(all.checked_sub(repeated).ok_or_else(impossible)?)
    }

    /// The text covered by strings of at least `min_len` bytes that occur more than once, as
    /// documents and ranges of offsets, in order. Ranges that overlap or touch are merged.
    ///
    /// It works on any one file, and takes about 1.8 bytes of memory for each byte of text, on all
    /// [threads](Self::set_threads). With the [`lcp`](crate::Builder::lcp) array it needs
    /// little more than the ranges.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.repeats(2)?, [(0, 1..6)]);
    /// assert_eq!(index.repeats(4)?, []);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn repeats(&self, min_len: u64) -> Result<Vec<(u64, Range<u64>)>> {
        let view = self.view()?;
        check_min_len(min_len)?;
        if view.has_lcp() {
            document_ranges(self, by_lcp::all_copies(view, min_len)?.iter().copied())
        } else {
            document_ranges(self, by_walks::all_copies(view, min_len)?.ranges())
        }
    }

    /// Like [`repeats`](Self::repeats), but without each first copy, so that the ranges can be cut
    /// out to remove duplicates. They cover every string of at least `min_len` bytes that also
    /// starts at an earlier position. Where a string overlaps its first copy, as in a run of one
    /// letter, the ranges cover part of the first copy too.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// builder.add("first", b"a banana")?;
    /// builder.add("second", b"bananas")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.later_repeats(4)?, [(1, 0..6)]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn later_repeats(&self, min_len: u64) -> Result<Vec<(u64, Range<u64>)>> {
        let view = self.view()?;
        check_min_len(min_len)?;
        if view.has_lcp() {
            document_ranges(self, by_lcp::later_copies(view, min_len)?.iter().copied())
        } else {
            document_ranges(self, by_walks::later_copies(view, min_len)?.ranges())
        }
    }

    /// Shortens ranges of documents so that none starts or ends within a UTF-8 character, and drops
    /// the ranges that become empty.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// builder.add("drink", "café")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.whole_characters(&[(0, 1..4)])?, [(0, 1..3)]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn whole_characters(&self, ranges: &[(u64, Range<u64>)]) -> Result<Vec<(u64, Range<u64>)>> {
        ranges.iter().try_for_each(|(doc, range)| self.check_range(*doc, range))?;
        if self.alphabet().is_ascii() && !self.is_folded() {
            return Ok(ranges.iter().filter(|(_, range)| !range.is_empty()).cloned().collect());
        }
        let held = self.text_to_hold(ranges)?;
        let mut kept = Vec::with_capacity(ranges.len());
        for ranges in ranges.chunks(BATCH_RANGES) {
            let ends = ranges.iter().flat_map(|&(doc, Range { start, end })| {
                let len = MOST_TAIL.min(end - start);
                [(doc, start..start + len), (doc, end - len..end)]
            });
            let texts = if let Some((view, text)) = &held {
                let copy = |(doc, range): (u64, Range<u64>)| {
                    let first = view.document_range(doc)?.start;
                    Ok(text[(first + range.start) as usize..(first + range.end) as usize].to_vec())
                };
                ends.map(copy).collect::<Result<_>>()?
            } else {
                self.extract_many(&Vec::from_iter(ends))?
            };
            for ((doc, range), [head, tail]) in ranges.iter().zip(texts.as_chunks().0) {
                let whole = trim_to_characters(range.clone(), head, tail);
                kept.extend((!whole.is_empty()).then_some((*doc, whole)));
            }
        }
        Ok(kept)
    }

    /// The whole text of a file without samples, if extracting the ends of `ranges` is impossible
    /// or would take longer: each batch would walk from its documents' ends.
    fn text_to_hold(&self, ranges: &[(u64, Range<u64>)]) -> Result<Option<(View<'_>, Vec<u8>)>> {
        /// A lone walk's step takes about as long as this many steps of a walk through all text.
        const LONE_STEP: u64 = 16;
        let is_unsampled = |view: &View| {
            view.seek_distance().is_none() && !view.has_text() && view.fold().is_none()
        };
        let Some(view) = self.view().ok().filter(is_unsampled) else { return Ok(None) };
        let mut steps = 0u64;
        for same in ranges.chunks(BATCH_RANGES).flat_map(|batch| batch.chunk_by(|a, b| a.0 == b.0))
        {
            steps = steps.saturating_add(view.document_len(same[0].0)?);
        }
        if steps == 0 || (steps < view.rows() / LONE_STEP && view.require_text().is_ok()) {
            return Ok(None);
        }
        Ok(Some((view, by_walks::whole_text(view)?)))
    }

    /// The number of runs of equal symbols in the BWT, where all terminators are equal. The more
    /// the documents repeat, the fewer runs there are. It reads the whole BWT.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.bwt_runs()?, 5); // a nn b $ aa
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn bwt_runs(&self) -> Result<u64> {
        Ok(self.view()?.count_runs()?)
    }
}

fn check_min_len(min_len: u64) -> Result<()> {
    if min_len == 0 {
        return Err(Error::BadArgument("a repeat has at least one byte".into()));
    }
    Ok(())
}

fn document_ranges(
    index: &Index,
    spans: impl Iterator<Item = PositionRange> + Clone,
) -> Result<Vec<(u64, Range<u64>)>> {
    let view = index.view()?;
    let mut ranges = reserved(spans.clone().count() as u64)?;
    for [start, end] in spans {
        let Hit { doc, offset } = Hit::at(view, start)?;
        ranges.push((doc, offset..offset + end - start));
    }
    for ranges in ranges.chunks_mut(BATCH_RANGES) {
        index.to_original_ranges(ranges)?;
    }
    // Ranges that end and start within one folded character have come to overlap.
    ranges.dedup_by(|(doc, next), (last_doc, last)| {
        let touches = doc == last_doc && next.start <= last.end;
        last.end = if touches { next.end } else { last.end };
        touches
    });
    Ok(ranges)
}
