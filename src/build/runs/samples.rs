//! From a finished run-length BWT to the sections that locate, extract and number lines.

use std::sync::atomic::Ordering::Relaxed;

use super::column::RunColumn;
use crate::build::estimate::SEED_RATE;
use crate::engine::View;
use crate::error::Fallible;
use crate::format::{Kind, Out};
use crate::progress::{Report, Stage};
use crate::sections::bits::{Cpu, Multiples};
use crate::sections::bwt::{Scratch, TERMINATOR, Visit, Walk};
use crate::sections::csa::{Boundaries, MAX_ROW_RATE, RowSamples, Subsampled, stretches};
use crate::sections::tables::{Catalog, LineTally};
use crate::sys::atomic::AtomicU64;

/// One in this many samples of the inverse suffix array is also a marked row.
const INVERSE_SAMPLES_PER_MARK: u64 = 4;

/// Distance between two samples of the inverse suffix array. At the default sample rate of 32 it is
/// four times the mean length of a run, so the samples take about 7 bits a run.
fn inverse_rate(rows: u64, runs: u64, rate: u64) -> u64 {
    let most = MAX_ROW_RATE / INVERSE_SAMPLES_PER_MARK / rate;
    rate * (rows / (8 * runs).max(1)).max(4).min(most)
}

/// The terminators, run boundaries, inverse suffix array samples and line counts that one LF walk
/// through the text collects.
pub(super) struct TextSamples {
    /// For each terminator in the BWT, in row order, the document that it ends.
    pub enders: Vec<u64>,
    boundaries: Boundaries,
    rate: u64,
    inverse_rate: u64,
    inverse: Vec<u64>,
    lines: Option<LineTally>,
}

impl TextSamples {
    /// The samples that a walk through the whole text collects. `seeds` has the row of each
    /// multiple of `SEED_RATE`, or is empty, in which case each document is one walk.
    pub fn new(
        column: &RunColumn,
        catalog: &Catalog,
        seeds: &[u64],
        (rate, line_numbers): (u64, bool),
        report: Report,
    ) -> Fallible<Self> {
        let rows = column.alphabet.rows();
        let documents = catalog.count();
        let inverse_rate =
            if rate == 0 { MAX_ROW_RATE } else { inverse_rate(rows, column.runs.count(), rate) };
        let shared = |len: u64| (0..len).map(|_| AtomicU64::new(0)).collect::<Vec<_>>();
        let enders = shared(documents);
        let inverse = shared(rows.div_ceil(inverse_rate));
        let lines =
            (line_numbers && rate > 0).then(|| LineTally::new(rows, inverse_rate, documents));
        let feed = column.alphabet.symbol(b'\n');
        let sampled = Multiples::of(inverse_rate);
        let visit = |_: &mut (), Visit { doc, position, row, symbol, target, .. }| {
            // This can fail only if the BWT came from an existing file that is being appended to.
            if (symbol == TERMINATOR) != (position == catalog.starts[doc as usize]) {
                return Err(column.pages().broken("W1", 0, "a document's walk misses its start"));
            }
            if symbol == TERMINATOR {
                enders[target as usize].store((doc + documents - 1) % documents, Relaxed);
            }
            if sampled.contains(position) {
                inverse[(position / inverse_rate) as usize].store(row, Relaxed);
            }
            if let Some(lines) = lines.as_ref().filter(|_| Some(symbol) == feed) {
                lines.add(doc, position - 1);
            }
            Ok(())
        };

        let cut_at = if seeds.is_empty() { u64::MAX } else { SEED_RATE };
        let cut = |(doc, starts): (u64, &[u64])| {
            stretches(doc, starts[0]..starts[1] - 1, cut_at, |seed| Ok(seeds[seed as usize]))
        };
        let all = (0..).zip(catalog.starts.windows(2)).flat_map(cut);
        let mut progress = Stage::TakingSamples.at(0, rows);
        let take = |(), walked| {
            progress.done += walked;
            report(progress);
        };
        let bwt = (&column.runs, Cpu::best(), column.pages());
        let boundaries = Boundaries::survey(bwt, rayon::current_num_threads(), all, visit, take)?;
        let plain = |all: Vec<AtomicU64>| all.into_iter().map(AtomicU64::into_inner).collect();
        Ok(Self {
            enders: plain(enders),
            boundaries,
            rate,
            inverse_rate,
            inverse: plain(inverse),
            lines,
        })
    }

    /// Encodes the sections of φ, the inverse suffix array and the line samples. `view` is an index
    /// that has the BWT and the documents.
    pub fn sections(self, view: View) -> Fallible<Vec<Out>> {
        let Self { boundaries, rate, inverse_rate, inverse, lines, .. } = self;
        if rate == 0 {
            return Ok(Vec::new());
        }
        let rows = view.rows();
        let subsampled = Subsampled::new(&boundaries, rows, rate)?;
        let mut walk_start = subsampled.walk_starts(&boundaries);
        let mut marks = Vec::new();
        let mut end = 0;
        view.for_each_run(|run, _, len| {
            end += len;
            marks.extend(walk_start(run).map(|position| [end - 1, position]));
            Ok(())
        })?;
        drop(walk_start);
        drop(boundaries);
        marks.chunks_mut(1024).try_for_each(|marks| walk_to_multiples(view, marks, rate))?;
        let regular = (0..)
            .step_by(inverse_rate as usize)
            .zip(&inverse)
            .step_by(INVERSE_SAMPLES_PER_MARK as usize);
        marks.extend(regular.map(|(position, &row)| [row, position]));

        let phi = subsampled.write(INVERSE_SAMPLES_PER_MARK * inverse_rate, marks);
        let inverse = RowSamples::write(
            &Default::default(),
            Kind::Inverse,
            rows,
            inverse_rate,
            inverse.into_iter(),
        );
        Ok([phi, inverse].into_iter().chain(lines.map(|lines| lines.write())).collect())
    }
}

/// Moves each `[row, position]` back by LF steps until the position is a multiple of `rate`.
fn walk_to_multiples(view: View, marks: &mut [[u64; 2]], rate: u64) -> Fallible<()> {
    let mut walks: Vec<Walk> =
        marks.iter().enumerate().map(|(i, mark)| Walk::new(mark[0], i)).collect();
    let mut scratch = Scratch::default();
    while !walks.is_empty() {
        walks.retain(|walk| !marks[walk.lane as usize][1].is_multiple_of(rate));
        view.lf_many(&mut walks, &mut scratch)?;
        for walk in &walks {
            let mark = &mut marks[walk.lane as usize];
            *mark = [walk.row, mark[1] - 1];
        }
    }
    Ok(())
}
