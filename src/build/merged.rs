//! From the text to its BWT and samples by merging: the counterpart of `transform`.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use super::base::Base;
use super::merge::{Column, Merger, Text, Tracked, Wavelet};
use super::merge_plan::MergePlan;
use super::options::Options;
use crate::Result;
use crate::format::{Kind, Out};
use crate::progress::Stage;
use crate::sections::bits::{BitBuffer, Hybrid};
use crate::sections::bwt::{self, Alphabet};
use crate::sections::csa::{RowSamples, Samples};
use crate::sections::tables::Catalog;
use crate::sys::atomic::AtomicU64;
use crate::sys::spool::Spool;

/// How a build merges, and what it starts from.
pub(super) struct Merging {
    pub plan: MergePlan,
    pub base: Option<Base>,
}

impl Merging {
    /// Gives `append` the base's rows, as `Base::copy` does. What it returns merges in the rest.
    pub fn start(
        self,
        rate: u64,
        append: impl FnMut(&mut [u64], &mut [u64]) -> Result<()>,
    ) -> Result<Remainder> {
        let plan = self.plan;
        let Some(base) = self.base else {
            return Ok(Remainder { plan, merged: 0..0, documents: 0, tracked: Tracked::new(rate) });
        };
        let (merged, documents) = (base.positions.clone(), base.documents);
        Ok(Remainder { plan, merged, documents, tracked: base.copy(plan.batching.rows, append)? })
    }
}

/// The part of a text that is not in the base.
pub(super) struct Remainder {
    plan: MergePlan,
    /// The positions of the base's documents, and their number.
    merged: Range<u64>,
    documents: u64,
    tracked: Tracked,
}

impl Remainder {
    /// Merges the documents after and before the base's into `column`, which has the base's rows.
    pub fn merge(
        self,
        options: &Options,
        text: Text,
        column: &mut (dyn Column + Send),
    ) -> Result<Tracked> {
        let Self { plan, merged, documents, mut tracked } = self;
        let rows = text.bytes.len();
        let total = rows - (merged.end - merged.start);
        let done = AtomicU64::new(0);
        let on_batch = |len: u64| {
            (options.progress)(Stage::Merging.at(done.fetch_add(len, Relaxed) + len, total));
            options.release_memory();
            Ok((options.check_cancelled)()?)
        };
        on_batch(0)?;
        tracked.reserve(rows, text.starts.len() as u64)?;
        let batching = plan.batching;
        let mut merger =
            Merger { text, batching, column, tracked: Some(&mut tracked), on_batch: &on_batch };
        merger.insert(merged.end..rows, documents)?;
        merger.insert(0..merged.start, 0)?;
        Ok(tracked)
    }
}

/// The whole BWT of a text, and what is known of its rows.
pub(super) struct Merged {
    column: Wavelet,
    /// For each terminator in the BWT, in row order, the document that it ends.
    pub enders: Vec<u64>,
    /// The sections of the suffix array and its inverse.
    pub sections: Vec<Out>,
}

impl Merged {
    /// The sections are kept where `text` is.
    pub fn new(
        options: &Options,
        merging: Merging,
        (text, catalog, alphabet): (&Spool, &Catalog, &Alphabet),
        [rate, inverse_rate]: [u64; 2],
    ) -> Result<Self> {
        let mut column = Wavelet::new(alphabet)?;
        let remainder = merging.start(rate, |cells, spare| column.insert(cells, spare))?;
        let tracked =
            remainder.merge(options, Text { bytes: text, starts: &catalog.starts }, &mut column)?;
        options.release_memory();

        (options.progress)(Stage::TakingSamples.start());
        let documents = catalog.count();
        let starts = tracked.starts.iter().map(|start| catalog.find(start.position()));
        let enders = starts.map(|doc| (doc + documents - 1) % documents).collect();
        let sections =
            if rate == 0 { Vec::new() } else { samples(&tracked, text, inverse_rate)?.into() };
        Ok(Self { column, enders, sections })
    }

    /// Encodes the BWT where `home` keeps its bytes, and estimates the number of its runs.
    pub fn encode(&self, options: &Options, alphabet: &Alphabet, home: &Spool) -> (Out, u64) {
        let [changes, seen] = [0, 0].map(AtomicU64::new);
        let source = |start: u64, out: &mut [u16]| {
            self.column.fill(start, out);
            let pairs = out.iter().zip(out.iter().skip(1));
            changes.fetch_add(pairs.map(|(a, b)| u32::from(a != b)).sum::<u32>().into(), Relaxed);
            seen.fetch_add(out.len() as u64, Relaxed);
        };
        let section = bwt::encode(&source, alphabet, options.layout, home);
        // The encoder may try two encodings, and read every row for each.
        let passes = seen.into_inner().checked_div(alphabet.rows()).unwrap_or(1);
        (section, 1 + changes.into_inner() / passes)
    }
}

/// The marks and the samples of the suffix array and its inverse, kept where `text` is.
fn samples(tracked: &Tracked, text: &Spool, inverse_rate: u64) -> Result<[Out; 3]> {
    let rows = text.len();
    let marks = || {
        let mut bits = BitBuffer { words: vec![0; rows.div_ceil(64) as usize], len: rows };
        for row in tracked.multiples.iter().map(|sample| sample.row()) {
            bits.words[(row / 64) as usize] |= 1 << (row % 64);
        }
        let mut marks = Out::beside(text, Kind::Marks);
        Hybrid::write(&mut marks, &bits);
        marks
    };
    let samples = || {
        let values = tracked.multiples.iter().map(|sample| sample.position() / tracked.rate);
        Samples::write(text, rows, tracked.rate, values)
    };
    let inverse = || {
        let values = tracked.inverse(rows, inverse_rate)?.into_iter();
        Result::<Out>::Ok(RowSamples::write(text, Kind::Inverse, rows, inverse_rate, values))
    };
    let (marks, (samples, inverse)) = rayon::join(marks, || rayon::join(samples, inverse));
    Ok([marks, samples, inverse?])
}
