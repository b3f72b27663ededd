//! The stages of a build, from the collected text to the file's sections.

use super::options::Options;
use super::runs::RunCollection;
use super::shortcuts::TablePlan;
use super::transform::{BwtColumn, SymbolWidth, Transform, count_symbols};
use super::{advice, estimate, threads};
use crate::format::{Kind, Out, write_to_vec};
use crate::progress::Stage;
use crate::sections::bwt::{self, Alphabet, TERMINATOR};
use crate::sections::csa::RowSamples;
use crate::sections::tables::{Case, Catalog, LineStarts, metadata};
use crate::{Index, Profile, Result};

/// Builds all sections of an index file. `text` has a zero in place of each terminator.
pub(super) fn sections(options: &Options, mut text: Vec<u8>, catalog: Catalog) -> Result<Vec<Out>> {
    // The vector's spare capacity would count against a limit on the address space.
    text.shrink_to_fit();
    with_threads(options, text.len() as u64, catalog.count(), || match options.layout.profile {
        Profile::Runs => {
            runs_sections(options, RunCollection::sort(options, text, catalog, u64::MAX)?)
        }
        _ => Ok(add_fields_and_metadata(options, run_stages(options, text, &catalog)?, &catalog)),
    })
}

/// Runs `work` in a thread pool whose size suits the options and the memory that a text of this
/// size needs.
pub(super) fn with_threads<T: Send>(
    options: &Options,
    rows: u64,
    documents: u64,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    let mut count = if options.threads == 0 { threads::default_count() } else { options.threads };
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

fn run_stages(options: &Options, mut text: Vec<u8>, catalog: &Catalog) -> Result<Vec<Out>> {
    let rows = text.len() as u64;
    let report = &*options.progress;
    let layout = options.layout;
    let sampling = options.sampling(rows)?;
    options.check_group_field(catalog)?;
    report(Stage::CountingSymbols.start());
    let case = options.fold_case.then(|| Case::fold(&mut text)).flatten();
    let alphabet = count_symbols(&text, catalog.count(), options.fold_case);
    estimate::check_memory(
        options,
        rows,
        catalog.count(),
        SymbolWidth::of(&alphabet).bytes(),
        rows,
    )?;

    let lines = (options.line_numbers && sampling.rate > 0).then(|| LineStarts::write(&text));
    let stored = options.store_text.then(|| {
        report(Stage::StoringText.start());
        crate::sections::text::encode(&text, &alphabet, options.text_layout)
    });
    let main = layout.main_symbols(&alphabet);
    let table_bits = match (layout.profile, main) {
        (Profile::Small, Some(_)) => rows / 6,
        (Profile::Small, None) => rows / 32,
        (_, Some(_)) => rows / 8 * 5,
        (_, None) => rows / 8 * 3,
    };
    let plan = TablePlan::new(&text, main, options.table_bits.unwrap_or(table_bits));
    // An LF step is cheaper in DNA than in other text, so the inverse suffix array may be sampled
    // more sparsely.
    let inverse_rate =
        sampling.rate * if layout.profile == Profile::Small || main.is_some() { 4 } else { 2 };
    let transform = Transform {
        alphabet: &alphabet,
        catalog,
        sampling,
        inverse_rate,
        lcp: options.lcp,
        document_array: options.document_array.as_ref(),
        report,
    };
    options.release_memory();
    let done = transform.run(text, options.has_wide_entries(rows))?;
    options.release_memory();

    report(Stage::EncodingBwt.start());
    let encoded = bwt::encode(&|start, out| done.column.fill(start, out), &alphabet, layout);
    let psi = options.lcp.then(|| sample_psi(&done.column, &alphabet, &done.enders));
    let runs = done.column.count_runs() + catalog.count();
    drop(done.column);
    options.release_memory();
    let mut sections = vec![alphabet.write(), catalog.write(&done.enders), encoded];
    if !plan.is_empty() {
        report(Stage::FillingTables.start());
        sections.extend(plan.fill(Index::from_bytes(write_to_vec(&sections))?.view()?)?);
    }
    sections.extend(done.sections);
    advice::consider(options, rows, runs, &sections);
    sections.extend(psi);
    sections.extend(case);
    sections.extend(lines);
    sections.extend(stored);
    Ok(sections)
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
    RowSamples::write(Kind::Psi, rows, RATE, samples.into_iter())
}
