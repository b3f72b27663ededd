//! What the documents repeat, from one pass over the LCP values in the order of the text.

use alloc::vec::Vec;
use core::ops::Range;

use super::characters::{self, MOST_TAIL};
use super::explore::merge;
use super::later_copies::later_copies;
use crate::engine::{Stretches, View};
use crate::error::Fallible;
use crate::sections::bwt::Rows;
use crate::{Error, Hit, Index, Result};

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
    /// Its length in bytes.
    pub len: u64,
    /// The earlier of the two occurrences.
    pub first: Hit,
    /// The later of the two occurrences.
    pub second: Hit,
}

/// # Repeats
impl Index<'_> {
    /// A longest string that occurs more than once; `None` if no byte does. Like the other
    /// questions about repeats, it reads the whole [`lcp`](crate::Builder::lcp) array.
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
        Ok(Some(Repeat { len, first: Hit::at(view, first)?, second: Hit::at(view, second)? }))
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
            let len = u128::from(self.document_len(doc)?);
            all += len * (len + 1) / 2;
        }
        let impossible = || view.inconsistent("the LCP values exceed their documents");
        Ok(all.checked_sub(repeated).ok_or_else(impossible)?)
    }

    /// The text covered by strings of at least `min_len` bytes that occur more than once, as
    /// documents and ranges of offsets, in order. Ranges that overlap or touch are merged.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new().lcp(true);
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.repeats(2)?, [(0, 1..6)]);
    /// assert_eq!(index.repeats(4)?, []);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn repeats(&self, min_len: u64) -> Result<Vec<(u64, Range<u64>)>> {
        let view = self.view()?;
        Ok(document_ranges(view, spans(view, min_len)?)?)
    }

    /// Like [`repeats`](Self::repeats), but without each first copy, so that the ranges can be cut
    /// out to remove duplicates. They cover every string of at least `min_len` bytes that also
    /// starts at an earlier position. Where a string overlaps its first copy, as in a run of one
    /// letter, the ranges cover part of the first copy too.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new().lcp(true);
    /// builder.add("first", b"a banana")?;
    /// builder.add("second", b"bananas")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.later_repeats(4)?, [(1, 0..6)]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn later_repeats(&self, min_len: u64) -> Result<Vec<(u64, Range<u64>)>> {
        let view = self.view()?;
        Ok(document_ranges(view, later_copies(view, &spans(view, min_len)?, min_len)?)?)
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
        let mut kept = Vec::with_capacity(ranges.len());
        for ranges in ranges.chunks(4096) {
            ranges.iter().try_for_each(|(doc, range)| self.check_range(*doc, range))?;
            let ends = ranges.iter().flat_map(|&(doc, Range { start, end })| {
                let len = MOST_TAIL.min(end - start);
                [(doc, start..start + len), (doc, end - len..end)]
            });
            let texts = self.extract_many(&Vec::from_iter(ends))?;
            for ((doc, range), [head, tail]) in ranges.iter().zip(texts.as_chunks().0) {
                let whole = characters::whole(range.clone(), head, tail);
                kept.extend((!whole.is_empty()).then_some((*doc, whole)));
            }
        }
        Ok(kept)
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

/// The ranges of positions covered by repeats of at least `min_len` bytes, sorted and merged.
fn spans(view: View, min_len: u64) -> Fallible<Vec<Rows>> {
    if min_len == 0 {
        return Err(Error::BadArgument("a repeat has at least one byte".into()).into());
    }
    view.require_lcp()?;
    let stretches = Stretches::new(view)?;
    let mut reach = 0;
    let mut found =
        RepeatedSpans { view, stretches, spans: Vec::new(), merged: 0, paired: 0, lanes: 0 };
    view.scan_plcp(|position, len| {
        // A repeat that ends no later than the previous repeat is a suffix of it, and the same
        // holds for their other copies.
        if len >= min_len && position + len > reach {
            reach = position + len;
            found.add([position, reach])?;
        }
        Ok(())
    })?;
    found.add_other_copies()?;
    Ok(merge(found.spans))
}

fn document_ranges(view: View, spans: Vec<Rows>) -> Fallible<Vec<(u64, Range<u64>)>> {
    let place = |[start, end]: Rows| {
        let Hit { doc, offset } = Hit::at(view, start)?;
        Ok((doc, offset..offset + end - start))
    };
    spans.into_iter().map(place).collect()
}

/// Collects the ranges of positions that are repeated. An LCP value gives one copy of a repeat. The
/// other copy starts at the suffix in the previous row, and is looked up in batches.
struct RepeatedSpans<'a> {
    view: View<'a>,
    stretches: Stretches<'a>,
    spans: Vec<Rows>,
    /// The length of `spans` after the last merge.
    merged: usize,
    /// Number of leading `spans` whose other copy has been added.
    paired: usize,
    /// Number of stretches that the spans after `paired` start in.
    lanes: u64,
}

impl RepeatedSpans<'_> {
    fn add(&mut self, span: Rows) -> Fallible<()> {
        let stretch = |span: &Rows| span[0] / self.stretches.len;
        if self.spans[self.paired..].last().map(stretch) != Some(stretch(&span)) {
            if self.lanes == self.stretches.lanes {
                self.add_other_copies()?;
            }
            self.lanes += 1;
        }
        self.spans.push(span);
        Ok(())
    }

    fn add_other_copies(&mut self) -> Fallible<()> {
        let view = self.view;
        let len = self.stretches.len;
        let unpaired = self.paired..self.spans.len();
        let groups = || self.spans[unpaired.clone()].chunk_by(|a, b| a[0] / len == b[0] / len);
        self.stretches.walk(groups().map(|group| group[0][0] / len))?;
        let mut others = Vec::with_capacity(unpaired.len());
        for (rows, group) in self.stretches.rows.chunks(len as usize).zip(groups()) {
            for span in group {
                others.push(view.checked_row(rows[(span[0] % len) as usize].wrapping_sub(1))?);
            }
        }
        view.lookup_many(&mut others)?;
        for (i, start) in unpaired.zip(others) {
            self.spans.push([start, start + self.spans[i][1] - self.spans[i][0]]);
        }
        // Merging from time to time keeps the memory in proportion to the result.
        if self.spans.len() > 2 * self.merged + (1 << 16) {
            self.spans = merge(core::mem::take(&mut self.spans));
            self.merged = self.spans.len();
        }
        self.paired = self.spans.len();
        self.lanes = 0;
        Ok(())
    }
}
