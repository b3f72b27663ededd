//! Line numbers at the positions where the inverse suffix array is sampled (spec: "LINS").
//!
//! ```text
//! counts   for each sampled position, the number of line feeds before it
//! starts   for each sampled position, the start of its line: just after the last of those feeds
//! firsts   for each document, the number of line feeds before it
//! ```

#[cfg(feature = "regex")]
use {crate::sections::bits::first_above, core::ops::Range};

use crate::error::Fallible;
use crate::format::{Fields, Pages};
use crate::sections::bits::{Packed, width};
use crate::sections::bwt::Alphabet;
use crate::sections::csa::RowSamples;

#[derive(Clone, Copy, Debug)]
pub(crate) struct LineSamples {
    pub rate: u64,
    rows: u64,
    feeds: u64,
    counts: Packed,
    starts: Packed,
    firsts: Packed,
}

impl LineSamples {
    pub fn read(
        fields: &mut Fields,
        alphabet: &Alphabet,
        inverse: Option<RowSamples>,
    ) -> Fallible<Self> {
        fields.require(inverse.is_some(), "an index without samples has line starts")?;
        let (rate, len) = inverse.map_or((1, 0), |inverse| (inverse.rate, inverse.rows.len));
        let rows = alphabet.rows();
        let feeds = alphabet.count_of_byte(b'\n');
        Ok(Self {
            rate,
            rows,
            feeds,
            counts: Packed::read(fields, len, width(feeds))?,
            starts: Packed::read(fields, len, width(rows))?,
            firsts: Packed::read(fields, alphabet.documents(), width(feeds))?,
        })
    }

    /// Number of line feeds before a sampled position, or in the whole text if `sample` is past the
    /// last.
    pub fn before_sample(&self, pages: Pages, sample: u64) -> Fallible<u64> {
        if sample < self.counts.len { self.counts.get(pages, sample) } else { Ok(self.feeds) }
    }

    /// Number of line feeds before a document, or in the whole text if `doc` is past the last.
    pub fn before_document(&self, pages: Pages, doc: u64) -> Fallible<u64> {
        if doc < self.firsts.len { self.firsts.get(pages, doc) } else { Ok(self.feeds) }
    }

    /// The last sample whose line starts at or before `position`.
    #[cfg(feature = "regex")]
    pub fn sample_at(&self, pages: Pages, position: u64) -> Fallible<u64> {
        let later = position / self.rate + 1..self.starts.len;
        let start = |sample| self.starts.get(pages, sample);
        // Only a long line also contains the next sampled position, so this test usually spares the
        // search.
        if later.is_empty() || start(later.start)? > position {
            return Ok(later.start - 1);
        }
        Ok(first_above(later, position, start)? - 1)
    }

    /// The positions from the start of the line at `sample` to the start of the line at the next
    /// sample, widened by at least `before` and `after` lines where the text has them. Also returns
    /// the number of line feeds before that range.
    #[cfg(feature = "regex")]
    pub fn lines(
        &self,
        pages: Pages,
        sample: u64,
        [before, after]: [u64; 2],
    ) -> Fallible<(Range<u64>, u64)> {
        let count = |sample| self.before_sample(pages, sample);
        let len = self.counts.len;
        let mut first = sample;
        let mut next = sample + 1;
        if before > 0 {
            first = first_above(1..next, count(first)?.saturating_sub(before), count)? - 1;
        }
        if after > 0 {
            next = first_above(next..len, count(next)?.saturating_add(after - 1), count)?;
        }
        let end = if next < len { self.starts.get(pages, next)? } else { self.rows };
        Ok((self.starts.get(pages, first)?..end, count(first)?))
    }

    /// Checks the stored counts and starts against `symbols`, the text from the sampled position
    /// `first` on. `feed` is the symbol of a line feed.
    pub fn check_stretches(
        &self,
        pages: Pages,
        first: u64,
        symbols: &[u16],
        feed: Option<u16>,
        document_at: impl Fn(u64) -> Fallible<u64>,
    ) -> Fallible<()> {
        let stored = |sample| {
            Fallible::Ok([self.counts.get(pages, sample)?, self.starts.get(pages, sample)?])
        };
        let check = |position: u64, line: [u64; 2], starts_document: bool| {
            let sample = position / self.rate;
            let right = !position.is_multiple_of(self.rate) || stored(sample)? == line;
            pages.require(right, "R4", self.counts.offset(sample), "a sampled line is wrong")?;
            let right =
                !starts_document || self.firsts.get(pages, document_at(position)?)? == line[0];
            pages.require(right, "R4", self.firsts.start, "a document's first line is wrong")
        };
        if first == 0 {
            check(0, [0, 0], true)?;
        }
        let mut line = stored(first / self.rate)?;
        let mut sampled = first + self.rate;
        for (next, &symbol) in (first + 1..self.rows).zip(symbols) {
            if Some(symbol) == feed {
                line = [line[0] + 1, next];
            }
            if next == sampled || symbol == crate::sections::bwt::TERMINATOR {
                check(next, line, symbol == crate::sections::bwt::TERMINATOR)?;
                sampled += if next == sampled { self.rate } else { 0 };
            }
        }
        Ok(())
    }
}

/// Builds the section from the line feeds of a text, which may be added in any order and from any
/// thread.
#[cfg(feature = "build")]
pub(crate) struct LineTally {
    rows: u64,
    rate: u64,
    /// For each stretch from a sample to the next, its number of line feeds and the position after
    /// its last line feed.
    stretches: Vec<[crate::sys::atomic::AtomicU64; 2]>,
    documents: Vec<crate::sys::atomic::AtomicU64>,
}

#[cfg(feature = "build")]
impl LineTally {
    pub fn new(rows: u64, rate: u64, documents: u64) -> Self {
        let stretches = (0..rows.div_ceil(rate)).map(|_| Default::default()).collect();
        let documents = (0..documents).map(|_| Default::default()).collect();
        Self { rows, rate, stretches, documents }
    }

    pub fn add(&self, doc: u64, position: u64) {
        use std::sync::atomic::Ordering::Relaxed;
        let [count, start] = &self.stretches[(position / self.rate) as usize];
        count.fetch_add(1, Relaxed);
        start.fetch_max(position + 1, Relaxed);
        self.documents[doc as usize].fetch_add(1, Relaxed);
    }

    pub fn write(&self) -> crate::format::Out {
        use std::{mem::replace, sync::atomic::Ordering::Relaxed};
        let sum_before = |sum: &mut u64, count: u64| Some(replace(sum, *sum + count));
        let last_before = |last: &mut u64, start: u64| Some(replace(last, start.max(*last)));
        let column = |i: usize| self.stretches.iter().map(move |stretch| stretch[i].load(Relaxed));
        let documents = self.documents.iter().map(|count| count.load(Relaxed));
        let count_bits = width(column(0).sum());

        let mut out = crate::format::Out::new(crate::format::Kind::LineSamples);
        Packed::write(&mut out, column(0).scan(0, sum_before), count_bits);
        Packed::write(&mut out, column(1).scan(0, last_before), width(self.rows));
        Packed::write(&mut out, documents.scan(0, sum_before), count_bits);
        out
    }
}
