//! The documents of a run-length index under construction, held as a BWT and a catalog without
//! their text.

use super::column::RunColumn;
use super::growing::{GrowingRuns, RunList};
use super::samples::TextSamples;
use crate::build::estimate::{RUNS_MERGE_BYTES, SEED_RATE};
use crate::build::merge::{Batching, Merger, Text, symbol_of};
use crate::build::merged::Merging;
use crate::build::options::{Options, Sampling};
use crate::build::shortcuts::TablePlan;
use crate::build::transform::{SymbolWidth, Transform, count_symbols};
use crate::build::{advice, estimate};
use crate::format::{Out, write_to_buffer};
use crate::progress::Stage;
use crate::sections::bwt::{Alphabet, Run, TERMINATOR};
use crate::sections::tables::{CaseEncoder, CaseFolder, Catalog, FieldValues};
use crate::sys::memory;
use crate::sys::spool::Spool;
use crate::{Error, Index, Result};

/// The sections that a merge can rebuild. A file that has any other section is not merged into.
const REWRITTEN: [&[u8; 4]; 10] =
    [b"ALPH", b"DOCS", b"BWTR", b"PHIS", b"INVS", b"LINS", b"KMER", b"CASE", b"FLDS", b"META"];

/// The most sorts side by side in `absorb`. More would make the batches shorter, and the runs are
/// encoded anew for each.
const MAX_SORTS: usize = 2;

pub(in crate::build) struct RunCollection {
    column: RunColumn,
    catalog: Catalog,
    /// The start and the end of each stretch in lower case.
    case: Vec<u64>,
    /// The section of those stretches, in place of `case`, for a text that came folded.
    case_section: Option<Out>,
    /// The rows of the positions that are multiples of `SEED_RATE`. Empty after `absorb`, whose
    /// documents are short enough to be walked whole.
    seeds: Vec<u64>,
}

/// A merge has more runs than it has room for.
pub(in crate::build) struct Overflow {
    /// The room that would do if the rest of the text has runs as densely as the part before it.
    pub room: u64,
}

/// Folds `text` if the options ask for that, and returns the bounds of its lower-case stretches.
/// Each document is folded by itself, so that no stretch depends on where a batch ends.
fn fold_case(options: &Options, text: &mut [u8], catalog: &Catalog) -> Vec<u64> {
    let mut bounds = Vec::new();
    let mut folder = CaseFolder::default();
    for &[start, next] in catalog.starts.array_windows().filter(|_| options.fold_case) {
        folder.fold(start, &mut text[start as usize..next as usize], |bound| bounds.push(bound));
        bounds.extend(folder.end_stretch().then_some(next - 1));
    }
    bounds
}

impl RunCollection {
    /// Sorts a batch, whose runs may take `room` bytes. `text` has a zero for each terminator.
    pub fn sort(options: &Options, mut text: Vec<u8>, catalog: Catalog, room: u64) -> Result<Self> {
        let case = fold_case(options, &mut text, &catalog);
        Self::sort_folded(options, text, catalog, case, room)
    }

    fn sort_folded(
        options: &Options,
        text: Vec<u8>,
        catalog: Catalog,
        case: Vec<u64>,
        room: u64,
    ) -> Result<Self> {
        let rows = text.len() as u64;
        let report = &*options.progress;
        report(Stage::CountingSymbols.start());
        let alphabet = count_symbols(&text, catalog.count(), options.fold_case);
        let symbol_bytes = SymbolWidth::of(&alphabet).bytes();
        estimate::check_memory(options, rows, catalog.count(), symbol_bytes, rows)?;
        let transform = Transform {
            alphabet: &alphabet,
            catalog: &catalog,
            sampling: Sampling { rate: 0, levels: 0 },
            inverse_rate: SEED_RATE,
            lcp: false,
            document_array: None,
            report,
        };
        options.release_memory();
        let done = transform.run(text, options.has_wide_entries(rows))?;

        let count = done.column.count_runs() + catalog.count();
        let needed = count * estimate::run_bytes(options);
        if needed > room {
            return Err(Error::BadArgument(format!(
                "the documents repeat themselves too little for the runs profile in this memory: \
                 {rows} bytes have {count} runs. Use the small profile, or allow {} bytes of \
                 memory for each run: at least {} MiB more",
                2 * estimate::run_bytes(options),
                (2 * (needed - room)).div_ceil(1 << 20)
            )));
        }
        if let Some(available) = memory::available().filter(|&bytes| bytes < 2 * needed) {
            return Err(Error::OutOfMemory { needed: 2 * needed, available: Some(available) });
        }
        let mut list = Vec::with_capacity(count as usize);
        done.column.for_each_chunk(|symbols| {
            for run in symbols.chunk_by(|a, b| a == b && *a != TERMINATOR) {
                Run::append(&mut list, run[0], run.len() as u64);
            }
        });
        drop(done.column);
        let column = RunColumn::new(list, alphabet, options.layout.block_shift)?;
        Ok(Self { column, catalog, case, case_section: None, seeds: done.inverse })
    }

    /// Reads back the documents of an index file in the runs profile. Returns `None` if the file
    /// has another profile, holds something that a merge cannot rebuild, or needs more than `room`
    /// bytes.
    pub fn of_index(options: &Options, index: &Index, room: u64) -> Result<Option<Self>> {
        let view = index.view()?;
        let names = index.field_names()?.into_iter().map(str::from_utf8);
        let (Some(runs), Ok(names)) = (view.stored_runs(), names.collect::<Result<Vec<_>, _>>())
        else {
            return Ok(None);
        };
        // Sections in memory take several times their bytes in the file.
        let needed = runs * estimate::run_bytes(options) + 2 * index.size();
        if needed > room
            || index.sections().iter().any(|section| !REWRITTEN.contains(&&section.tag))
        {
            return Ok(None);
        }
        view.verify_structures(&*options.progress)?;

        let mut catalog = Catalog::new(FieldValues::default());
        for doc in 0..index.document_count() {
            let value = |&name| Ok((name, index.document_field(doc, name)?));
            let fields: Vec<(&str, &[u8])> = names.iter().map(value).collect::<Result<_>>()?;
            catalog.push(index.document_len(doc)?, index.document_name(doc)?, &fields);
        }
        let mut list = Vec::with_capacity(runs as usize);
        view.for_each_run(|_, symbol, len| {
            Run::append(&mut list, symbol, len);
            Ok(())
        })?;
        let column = RunColumn::new(list, view.alphabet().clone(), options.layout.block_shift)?;
        let case = view.case_bounds()?;
        Ok(Some(Self { column, catalog, case, case_section: None, seeds: Vec::new() }))
    }

    /// Merges in a batch of later documents. If the two together need more than `room` bytes, or
    /// have more rows or fields than one file holds, it returns the batch as a collection instead.
    pub fn absorb(
        &mut self,
        options: &Options,
        mut text: Vec<u8>,
        catalog: Catalog,
        room: u64,
    ) -> Result<Option<Self>> {
        let case = fold_case(options, &mut text, &catalog);
        let (offset, rows) = (self.catalog.rows(), catalog.rows());
        let others = other_bytes(&self.catalog, &self.case) + other_bytes(&catalog, &case);
        let max_runs = room.saturating_sub(others) / estimate::run_bytes(options);
        let bytes = Spool::from(text);
        let mut column = GrowingRuns::new(&self.column, max_runs, options.layout.block_shift);
        let mut fits = offset + rows <= crate::format::MAX_ROWS
            && self.catalog.fields.count_with(&catalog.fields.of(0)).is_ok();
        if fits {
            options.release_memory();
            (options.progress)(Stage::Merging.start());
            let at_once = rayon::current_num_threads().min(MAX_SORTS);
            let mut batching =
                Batching::within((RUNS_MERGE_BYTES * rows).max(1 << 16), offset + rows, at_once, 0);
            batching.rows = options.batch_rows.unwrap_or(batching.rows);
            let text = Text { bytes: &bytes, starts: &catalog.starts };
            let on_batch = &|_| Ok(());
            let merged = Merger { text, batching, column: &mut column, tracked: None, on_batch }
                .insert(0..rows, self.catalog.count());
            fits = column.overflowed_at.is_none();
            if fits {
                merged?;
            }
        }
        let merged = column.merged.filter(|_| fits);
        if !fits && rows > 0 {
            options.release_memory();
            return Self::sort_folded(options, bytes.into_vec()?, catalog, case, room).map(Some);
        }
        let Some(merged) = merged else { return Ok(None) };
        self.column = merged;
        for doc in 0..catalog.count() {
            self.catalog.push(catalog.len(doc), catalog.name(doc), &catalog.fields.of(doc));
        }
        self.case.extend(case.iter().map(|bound| offset + bound));
        self.seeds = Vec::new();
        Ok(None)
    }

    /// Builds the BWT of a whole text, which is folded already, by merging.
    pub fn merge(
        options: &Options,
        merging: Merging,
        text: &Spool,
        catalog: Catalog,
    ) -> Result<Result<Self, Overflow>> {
        let rows = catalog.rows();
        let block_shift = options.layout.block_shift;
        let room = merging.plan.room_for_runs;
        let max_runs = room / estimate::run_bytes(options);
        let overflow = |rows_seen: u64| {
            let runs = (u128::from(max_runs + 1) * u128::from(rows)).div_ceil(rows_seen.into());
            let runs = (runs as u64 + runs as u64 / 8).min(rows);
            Ok(Err(Overflow { room: runs * estimate::run_bytes(options) }))
        };
        let mut list = RunList::new(max_runs);
        let push = |cells: &mut [u64], _: &mut [u64]| {
            cells.iter().try_for_each(|&cell| list.push(symbol_of(cell), 1))
        };
        let remainder = merging.start(SEED_RATE, push);
        if list.is_full() {
            return overflow(list.rows());
        }
        let remainder = remainder?;
        let base = list.encode(options.fold_case, block_shift)?;
        let mut column = GrowingRuns::new(&base, max_runs, block_shift);
        let tracked =
            remainder.merge(options, Text { bytes: text, starts: &catalog.starts }, &mut column);
        if let Some(rows_seen) = column.overflowed_at {
            return overflow(rows_seen);
        }
        let seeds = tracked?.inverse(rows, SEED_RATE)?;
        let column = column.merged.unwrap_or(base);
        Ok(Ok(Self { column, catalog, case: Vec::new(), case_section: None, seeds }))
    }

    /// Gives a collection of text that came folded its section of lower-case stretches.
    pub fn with_case(self, case_section: Option<Out>) -> Self {
        Self { case_section, ..self }
    }

    /// Returns the file's sections, except for the fields and the metadata, and the catalog of its
    /// documents.
    pub fn finish(self, options: &Options) -> Result<(Vec<Out>, Catalog)> {
        let Self { column, catalog, case, case_section, seeds } = self;
        let rows = column.alphabet.rows();
        let runs = column.runs.count();
        let wanted = (options.sampling(rows)?.rate, options.has_indexed_lines());
        options.release_memory();
        let samples = TextSamples::new(&column, &catalog, &seeds, wanted, &*options.progress)?;
        let plan = kmer_plan(options, &column.alphabet, runs);
        let mut sections = vec![column.alphabet.write(), catalog.write(&samples.enders)];
        sections.push({ column }.section);
        let core = Index::from_bytes(write_to_buffer(&sections)?)?;
        if let Some(plan) = plan {
            sections.extend(plan.fill(core.view()?)?);
        }
        sections.extend(samples.sections(core.view()?)?);
        advice::consider(options, rows, runs, &sections);
        let mut bounds = CaseEncoder::new();
        case.into_iter().for_each(|bound| bounds.push(bound));
        sections.extend(bounds.finish().or(case_section));
        Ok((sections, catalog))
    }
}

/// Bytes that documents need besides their runs, up to the end of the build.
fn other_bytes(catalog: &Catalog, case: &[u64]) -> u64 {
    catalog.worst_bytes() + 24 * case.len() as u64 + catalog.rows() / 1024
}

/// Plans a k-mer table of at most 4 bits a run, if the text is like DNA.
fn kmer_plan(options: &Options, alphabet: &Alphabet, runs: u64) -> Option<TablePlan> {
    let bits = options.table_bits.unwrap_or(4 * runs);
    TablePlan::kmers(alphabet.rows(), options.layout.main_symbols(alphabet), bits)
        .filter(|plan| !plan.is_empty())
}
