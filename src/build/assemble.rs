//! The stages of a build, from the collected text to the file's sections.

use super::fold_batch::fold_documents;
use super::merge_plan::MergePlan;
use super::merged::{Merged, Merging};
use super::options::{Options, Sampling};
use super::runs::RunCollection;
use super::shortcuts::{TablePlan, table_bits};
use super::transform::{BwtColumn, SymbolWidth, Transform, count_symbols};
use super::{advice, array_walk, estimate, hosting, reversed, threads};
use crate::format::{Kind, Out, write_to_buffer};
use crate::progress::Stage;
use crate::sections::bwt::{self, Alphabet, TERMINATOR};
use crate::sections::csa::RowSamples;
use crate::sections::tables::{CaseEncoder, CaseFolder, Catalog, LineStarts, Units, metadata};
use crate::sys::spool::Spool;
use crate::{Index, Profile, Result};

/// Documents whose letters are folded, if the options ask for that, and whose bytes are counted.
pub(super) struct Collected<'a> {
    /// The text, with a zero for each terminator. The large sections are kept where the text is.
    pub text: Spool,
    pub catalog: Catalog,
    pub alphabet: Alphabet,
    /// The section of lower-case stretches.
    pub case: Option<Out>,
    /// The sections of folding by a table.
    pub of_folding: &'a [Out],
}

/// Builds all sections of an index file. `text` has a zero in place of each terminator.
pub(super) fn sections(
    options: &Options,
    mut text: Vec<u8>,
    mut catalog: Catalog,
) -> Result<Vec<Out>> {
    let of_folding = fold_documents(options, &mut text, &mut catalog)?;
    let sections = indexed_sections(options, text, catalog, &of_folding)?;
    Ok(sections.into_iter().chain(of_folding).collect())
}

fn indexed_sections(
    options: &Options,
    mut text: Vec<u8>,
    catalog: Catalog,
    of_folding: &[Out],
) -> Result<Vec<Out>> {
    // The vector's spare capacity would count against a limit on the address space.
    text.shrink_to_fit();
    let rows = text.len() as u64;
    with_threads(options, rows, catalog.count(), || {
        if options.layout.profile == Profile::Runs {
            return runs_sections(options, RunCollection::sort(options, text, catalog, u64::MAX)?);
        }
        (options.progress)(Stage::CountingSymbols.start());
        let case = options.fold_case.then(|| fold_case(&mut text)).flatten();
        let alphabet = count_symbols(&text, catalog.count(), options.fold_case);
        let symbol_bytes = SymbolWidth::of(&alphabet).bytes();
        estimate::check_memory(options, rows, catalog.count(), symbol_bytes, rows)?;
        let threads = rayon::current_num_threads();
        let merging = MergePlan::is_faster(options, &alphabet, threads)
            .then(|| Merging { plan: MergePlan::in_memory(options, rows, threads), base: None });
        collected_sections(
            options,
            Collected { text: text.into(), catalog, alphabet, case, of_folding },
            merging,
        )
    })
}

fn fold_case(text: &mut [u8]) -> Option<Out> {
    let (mut folder, mut bounds) = (CaseFolder::default(), CaseEncoder::new());
    folder.fold(0, text, |bound| bounds.push(bound));
    if folder.end_stretch() {
        bounds.push(text.len() as u64 - 1);
    }
    bounds.finish()
}

/// Runs `work` in a thread pool whose size suits the options and the memory that a text of this
/// size needs.
pub(super) fn with_threads<T: Send>(
    options: &Options,
    rows: u64,
    documents: u64,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    let mut count = threads::wanted(options.threads);
    if options.has_budget {
        count = count.min(threads::max_count(rows) as usize);
    }
    threads::run(
        threads::count_that_fits(count, estimate::usual(options, rows, documents, 2)),
        work,
    )
}

/// Builds all sections of an index file in the runs profile, from documents whose BWT is already
/// made.
pub(super) fn runs_sections(options: &Options, collection: RunCollection) -> Result<Vec<Out>> {
    let (sections, catalog) = collection.finish(options)?;
    Ok(add_fields_and_metadata(options, sections, &catalog))
}

/// Adds the sections that do not depend on the text.
fn add_fields_and_metadata(
    options: &Options,
    mut sections: Vec<Out>,
    catalog: &Catalog,
) -> Vec<Out> {
    sections.extend(catalog.fields.write(catalog.count()));
    sections.extend((!options.metadata.is_empty()).then(|| metadata::write(&options.metadata)));
    sections
}

/// What the order of the suffixes gives.
struct Sorted {
    bwt: Out,
    /// About the number of runs in the BWT.
    runs: u64,
    /// For each terminator in the BWT, in row order, the document that it ends.
    enders: Vec<u64>,
    sections: Vec<Out>,
    psi: Option<Out>,
}

/// Builds all sections of an index file in the fast or the small profile: by merging, or without
/// `merging` by one sort.
pub(super) fn collected_sections(
    options: &Options,
    Collected { text, catalog, alphabet, case, of_folding }: Collected,
    merging: Option<Merging>,
) -> Result<Vec<Out>> {
    let rows = text.len();
    let report = &*options.progress;
    let home = text.sibling();
    let plan = merging.as_ref().map(|merging| merging.plan);
    let sampling = options.sampling(rows)?;
    options.check_group_field(&catalog)?;

    let main = options.layout.main_symbols(&alphabet);
    let units = options.units(main.is_some());
    let is_for_hosting = options.for_hosting && rows > 0;
    let lines =
        (options.has_indexed_lines() && sampling.rate > 0).then(|| LineStarts::write(&text));
    let lines = lines.transpose()?;
    let tables = TablePlan::new(&text, main, table_bits(options, rows, main))?;
    options.release_memory();
    let stored = options.store_text.then(|| {
        report(Stage::StoringText.start());
        let at_once = plan.map_or(usize::MAX, |plan| plan.text_segments);
        let pages = || hosting::text_pages(&text, &catalog, case.iter().chain(of_folding));
        let pages = is_for_hosting.then_some(&pages as _);
        crate::sections::text::encode(&text, &alphabet, options.text_layout, at_once, pages)
    });
    let stored = stored.transpose()?;
    lines.iter().chain(&stored).try_for_each(Out::check)?;
    options.release_memory();

    let of_reversed = options
        .bidirectional
        .then(|| reversed_sections(options, plan, (&text, &catalog, &alphabet)));
    let of_reversed = of_reversed.transpose()?.unwrap_or_default();
    options.release_memory();

    // An LF step is cheaper in DNA than in other text, so the inverse suffix array may be sampled
    // more sparsely.
    let is_sparse = options.layout.profile == Profile::Small || main.is_some();
    let inverse_rate = sampling.rate * if is_sparse { 4 } else { 2 };
    let source = (text, &catalog, &alphabet);
    let mut sorted = match merging {
        Some(merging) => by_merging(options, merging, source, [sampling.rate, inverse_rate])?,
        None => by_one_sort(options, source, (sampling, inverse_rate), (options.lcp, units))?,
    };
    options.release_memory();

    let mut sections = vec![alphabet.write(), catalog.write(&sorted.enders), sorted.bwt];
    // One sort has made the document array from its suffix array.
    let walk = plan.zip(units);
    if !tables.is_empty() || walk.is_some() || is_for_hosting {
        let samples = sorted.sections.iter().filter(|_| walk.is_some());
        let core = Index::from_bytes(write_to_buffer(sections.iter().chain(samples))?)?;
        let view = core.view()?;
        if !tables.is_empty() {
            report(Stage::FillingTables.start());
            sections.extend(tables.fill(view)?);
        }
        if let Some((plan, units)) = walk {
            options.release_memory();
            let array = array_walk::encode(options, &plan, (view, &catalog), units, &home)?;
            sorted.sections.push(array);
        }
        if is_for_hosting {
            report(Stage::CuttingBlocks.start());
            sections.extend(hosting::separators(view, &home)?);
            sections.extend(hosting::titles(options, &catalog)?);
        }
    }
    sections.extend(sorted.sections);
    advice::consider(options, rows, sorted.runs + catalog.count(), &sections);
    sections.extend([sorted.psi, case, lines, stored].into_iter().flatten().chain(of_reversed));
    Ok(add_fields_and_metadata(options, sections, &catalog))
}

/// The sections of the reversed text, whose suffixes are sorted as those of `text` will be.
fn reversed_sections(
    options: &Options,
    plan: Option<MergePlan>,
    (text, catalog, alphabet): (&Spool, &Catalog, &Alphabet),
) -> Result<Vec<Out>> {
    let source = (reversed::reversed_text(text, catalog)?, catalog, alphabet);
    let rate = reversed::SAMPLE_RATE;
    let sorted = match plan {
        Some(plan) => by_merging(options, Merging { plan, base: None }, source, [rate; 2])?,
        None => by_one_sort(options, source, (Sampling { rate, levels: 0 }, rate), (false, None))?,
    };
    Ok(reversed::keep([sorted.bwt].into_iter().chain(sorted.sections)))
}

fn by_merging(
    options: &Options,
    merging: Merging,
    (text, catalog, alphabet): (Spool, &Catalog, &Alphabet),
    rates: [u64; 2],
) -> Result<Sorted> {
    let home = text.sibling();
    let merged = Merged::new(options, merging, (&text, catalog, alphabet), rates)?;
    drop(text);
    options.release_memory();
    (options.progress)(Stage::EncodingBwt.start());
    let (bwt, runs) = merged.encode(options, alphabet, &home);
    Ok(Sorted { bwt, runs, enders: merged.enders, sections: merged.sections, psi: None })
}

fn by_one_sort(
    options: &Options,
    (text, catalog, alphabet): (Spool, &Catalog, &Alphabet),
    (sampling, inverse_rate): (Sampling, u64),
    (lcp, document_array): (bool, Option<&Units>),
) -> Result<Sorted> {
    let transform = Transform {
        alphabet,
        catalog,
        sampling,
        inverse_rate,
        lcp,
        document_array,
        report: &*options.progress,
    };
    let done = transform.run(text.into_vec()?, options.has_wide_entries(alphabet.rows()))?;
    options.release_memory();
    (options.progress)(Stage::EncodingBwt.start());
    let source = |start, out: &mut [u16]| done.column.fill(start, out);
    Ok(Sorted {
        bwt: bwt::encode(&source, alphabet, options.layout, &Spool::default()),
        runs: done.column.count_runs(),
        psi: lcp.then(|| sample_psi(&done.column, alphabet, &done.enders)),
        enders: done.enders,
        sections: done.sections,
    })
}

/// The section of Ψ samples. Ψ is the inverse of LF, and LF follows from counting each symbol's
/// occurrences in one pass over the BWT.
fn sample_psi(column: &BwtColumn, alphabet: &Alphabet, enders: &[u64]) -> Out {
    const RATE: u64 = 512;
    let rows = alphabet.rows();
    let mut next = alphabet.first_rows().to_vec();
    let mut samples = vec![0; rows.div_ceil(RATE) as usize];
    let mut row = 0;
    column.for_each_chunk(|symbols| {
        for &symbol in symbols {
            let count = next[usize::from(symbol)];
            next[usize::from(symbol)] += 1;
            let target = if symbol == TERMINATOR { enders[count as usize] } else { count };
            if target % RATE == 0 {
                samples[(target / RATE) as usize] = row;
            }
            row += 1;
        }
    });
    RowSamples::write(&Spool::default(), Kind::Psi, rows, RATE, samples.into_iter())
}
