//! The documents of a run-length index under construction, held as a BWT and a catalog without
//! their text.

use super::column::RunColumn;
use super::merge::merge;
use super::samples::{SEED_RATE, TextSamples};
use crate::build::options::{Options, Sampling};
use crate::build::shortcuts::TablePlan;
use crate::build::transform::{SymbolWidth, Transform, count_symbols};
use crate::build::{advice, estimate};
use crate::format::{Out, write_to_vec};
use crate::progress::Stage;
use crate::sections::bwt::{Alphabet, Run, TERMINATOR};
use crate::sections::tables::{Case, Catalog, FieldValues};
use crate::sys::memory;
use crate::{Error, Index, Result};

/// The sections that a merge can rebuild. A file that has any other section is not merged into.
const REWRITTEN: [&[u8; 4]; 10] =
    [b"ALPH", b"DOCS", b"BWTR", b"PHIS", b"INVS", b"LINS", b"KMER", b"CASE", b"FLDS", b"META"];

pub(in crate::build) struct RunCollection {
    column: RunColumn,
    catalog: Catalog,
    /// The start and the end of each stretch in lower case.
    case: Vec<u64>,
    /// The rows of the positions that are multiples of `SEED_RATE`. Empty after a merge, which
    /// changes the rows.
    seeds: Vec<u64>,
}

impl RunCollection {
    /// Sorts a batch, whose runs may take `room` bytes. `text` has a zero for each terminator.
    pub fn sort(options: &Options, mut text: Vec<u8>, catalog: Catalog, room: u64) -> Result<Self> {
        let rows = text.len() as u64;
        let report = &*options.progress;
        report(Stage::CountingSymbols.start());
        let mut case = Vec::new();
        // Fold each document separately, so that no lower-case stretch depends on where the batch
        // ends.
        for starts in catalog.starts.windows(2).filter(|_| options.fold_case) {
            let document = &mut text[starts[0] as usize..starts[1] as usize];
            Case::fold_with(document, |bound| case.push(starts[0] + bound));
        }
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
        Ok(Self { column, catalog, case, seeds: done.inverse })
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
        Ok(Some(Self { column, catalog, case: view.case_bounds()?, seeds: Vec::new() }))
    }

    /// Bytes that the collection needs besides its runs, up to the end of the build.
    fn other_bytes(&self) -> u64 {
        self.catalog.worst_bytes()
            + 24 * self.case.len() as u64
            + self.column.alphabet.rows() / 1024
    }

    /// Merges in the documents of `later`. Returns `later` unmerged if the two together need more
    /// than `room` bytes, or have more rows or fields than one file holds.
    pub fn absorb(&mut self, options: &Options, later: Self, room: u64) -> Result<Option<Self>> {
        if later.catalog.count() == 0 {
            return Ok(None);
        }
        let offset = self.column.alphabet.rows();
        let room = room.saturating_sub(self.other_bytes() + later.other_bytes());
        let max_runs = room / estimate::run_bytes(options);
        if offset + later.column.alphabet.rows() > crate::format::MAX_ROWS
            || self.catalog.fields.count_with(&later.catalog.fields.of(0)).is_err()
        {
            return Ok(Some(later));
        }
        options.release_memory();
        let merged = merge(&self.column, &later.column, max_runs, &*options.progress)?;
        let Some((list, alphabet)) = merged else { return Ok(Some(later)) };
        let Self { column, catalog, case, .. } = later;
        drop(column);
        self.column = RunColumn::new(list, alphabet, options.layout.block_shift)?;
        for doc in 0..catalog.count() {
            self.catalog.push(catalog.len(doc), catalog.name(doc), &catalog.fields.of(doc));
        }
        self.case.extend(case.iter().map(|bound| offset + bound));
        self.seeds = Vec::new();
        Ok(None)
    }

    /// Returns the file's sections, except for the fields and the metadata, and the catalog of its
    /// documents.
    pub fn finish(self, options: &Options) -> Result<(Vec<Out>, Catalog)> {
        let Self { column, catalog, case, seeds } = self;
        let rows = column.alphabet.rows();
        let runs = column.runs.count();
        let wanted = (options.sampling(rows)?.rate, options.line_numbers);
        options.release_memory();
        let samples = TextSamples::new(&column, &catalog, &seeds, wanted, &*options.progress)?;
        let plan = kmer_plan(options, &column.alphabet, runs);
        let mut sections = vec![column.alphabet.write(), catalog.write(&samples.enders)];
        sections.push({ column }.section);
        let core = Index::from_bytes(write_to_vec(&sections))?;
        if let Some(plan) = plan {
            sections.extend(plan.fill(core.view()?)?);
        }
        sections.extend(samples.sections(core.view()?)?);
        advice::consider(options, rows, runs, &sections);
        sections.extend(Case::write(&case));
        Ok((sections, catalog))
    }
}

/// Plans a k-mer table of at most 4 bits a run, if the text is like DNA.
fn kmer_plan(options: &Options, alphabet: &Alphabet, runs: u64) -> Option<TablePlan> {
    let bits = options.table_bits.unwrap_or(4 * runs);
    TablePlan::kmers(alphabet.rows(), options.layout.main_symbols(alphabet), bits)
        .filter(|plan| !plan.is_empty())
}
