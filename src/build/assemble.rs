//! The stages of a build, from the collected text to the file's sections.

use rayon::prelude::*;

use super::options::Options;
use super::shortcuts::Plan;
use super::transform::{Column, Transform, Width};
use super::{estimate, threads};
use crate::bwt::{self, Alphabet, TERMINATOR};
use crate::csa::RowSamples;
use crate::format::{Kind, Out, write_file};
use crate::system::{map, memory};
use crate::tables::{Case, Catalog, LineStarts, metadata};
use crate::{Error, Index, Profile, Progress, Result};

/// `text` has a zero in place of each terminator.
pub(super) fn sections(
    options: &Options,
    mut text: Vec<u8>,
    catalog: &Catalog,
) -> Result<Vec<Out>> {
    let rows = text.len() as u64;
    let mut count = if options.threads == 0 { threads::default_count() } else { options.threads };
    if options.has_budget {
        count = count.min(threads::most(rows) as usize);
    }
    // What growth has reserved would count against a limit on the address space.
    text.shrink_to_fit();
    let count = threads::fitting(count, estimate::usual(options, rows, catalog.count(), 2));
    threads::run(count, || run_stages(options, text, catalog))
}

fn run_stages(options: &Options, mut text: Vec<u8>, catalog: &Catalog) -> Result<Vec<Out>> {
    let rows = text.len() as u64;
    let report = &*options.progress;
    let layout = options.layout;
    let sampling = options.sampling(rows)?;
    report(Progress::start("counting symbols"));
    let case = options.fold_case.then(|| Case::fold(&mut text)).flatten();
    let alphabet = count_symbols(&text, catalog.count(), options.fold_case);
    check_memory(options, rows, catalog.count(), Width::of(&alphabet).bytes(), rows)?;

    let lines = (options.line_numbers && sampling.rate > 0).then(|| LineStarts::write(&text));
    let stored = options.store_text.then(|| {
        report(Progress::start("storing the text"));
        crate::text::encode(&text, &alphabet, options.text_layout)
    });
    let main = layout.main_symbols(&alphabet);
    let table_bits = match (layout.profile, main) {
        (Profile::Small, Some(_)) => rows / 6,
        (Profile::Small, None) => rows / 32,
        (Profile::Fast, Some(_)) => rows / 8 * 5,
        (Profile::Fast, None) => rows / 8 * 3,
    };
    let plan = Plan::new(&text, main, options.table_bits.unwrap_or(table_bits));
    // A step costs DNA less than other text, so its stretches may be longer.
    let inverse_rate =
        sampling.rate * if layout.profile == Profile::Small || main.is_some() { 4 } else { 2 };
    let transform = Transform {
        alphabet: &alphabet,
        catalog,
        sampling,
        inverse_rate,
        lcp: options.lcp,
        report,
    };
    options.release_memory();
    let done = transform.run(text, options.has_wide_entries(rows))?;
    options.release_memory();

    report(Progress::start("encoding the BWT"));
    let encoded = bwt::encode(&|start, out| done.column.fill(start, out), &alphabet, layout);
    let psi = options.lcp.then(|| sample_psi(&done.column, &alphabet, &done.enders));
    drop(done.column);
    options.release_memory();
    let mut sections = vec![alphabet.write(), catalog.write(&done.enders), encoded];
    if !plan.is_empty() {
        report(Progress::start("filling the k-gram table"));
        let len = sections.iter().map(Out::len).sum::<usize>();
        let mut bytes = Vec::with_capacity(len + len / 512 + 1024);
        write_file(&sections, &mut bytes)?;
        sections.extend(plan.fill(Index::from_bytes(bytes)?.view()?)?);
    }
    sections.extend(done.sections);
    sections.extend(psi);
    sections.extend(case);
    sections.extend(lines);
    sections.extend(stored);
    sections.extend(catalog.fields.write(catalog.count()));
    sections.extend((!options.metadata.is_empty()).then(|| metadata::write(&options.metadata)));
    Ok(sections)
}

/// Ψ is the inverse of LF, which counts through each symbol's rows as the BWT is read.
fn sample_psi(column: &Column, alphabet: &Alphabet, enders: &[u64]) -> Out {
    const RATE: u64 = 512;
    let rows = alphabet.rows();
    let mut next = alphabet.first_rows().to_vec();
    let mut samples = vec![0; rows.div_ceil(RATE) as usize];
    let mut symbols = [0; 4096];
    for first in (0..rows).step_by(symbols.len()) {
        let symbols = &mut symbols[..(rows - first).min(4096) as usize];
        column.fill(first, symbols);
        for (row, &symbol) in (first..).zip(&*symbols) {
            let count = next[usize::from(symbol)];
            next[usize::from(symbol)] += 1;
            let target = if symbol == TERMINATOR { enders[count as usize] } else { count };
            if target % RATE == 0 {
                samples[(target / RATE) as usize] = row;
            }
        }
    }
    RowSamples::write(Kind::Psi, rows, RATE, samples.into_iter())
}

fn count_symbols(text: &[u8], documents: u64, folded: bool) -> Alphabet {
    let count = |chunk: &[u8]| {
        // Four tables, so that a run of one byte does not make each addition wait for the last.
        let mut tables = [[0u64; 256]; 4];
        for four in chunk.chunks(4) {
            tables.iter_mut().zip(four).for_each(|(table, &byte)| table[usize::from(byte)] += 1);
        }
        tables
    };
    let add = |a: [u64; 256], b: [u64; 256]| std::array::from_fn(|byte| a[byte] + b[byte]);
    let mut counts = text.par_chunks(1 << 20).flat_map_iter(count).reduce(|| [0; 256], add);
    counts[0] -= documents;
    let bytes: Vec<u8> = (0..=255).filter(|&byte| counts[usize::from(byte)] > 0).collect();
    let mut c = vec![0, documents];
    bytes.iter().for_each(|&byte| c.push(c[c.len() - 1] + counts[usize::from(byte)]));
    Alphabet::new(bytes, c, folded)
}

/// Refuses a build that would not fit, with `symbol` bytes a symbol and `held` bytes in hand.
pub(super) fn check_memory(
    options: &Options,
    rows: u64,
    documents: u64,
    symbol: u64,
    held: u64,
) -> Result<()> {
    options.sampling(rows)?;
    let needed = estimate::usual(options, rows, documents, symbol);
    let available = memory::available().map(|bytes| bytes + held);
    if available.is_some_and(|bytes| bytes < needed) {
        return Err(Error::OutOfMemory { needed, available });
    }
    // Memory that is not touched costs nothing, and shows any limit on the address space.
    let probe = map::buffer(needed.saturating_sub(held));
    probe.map(drop).map_err(|_| Error::OutOfMemory { needed, available: None })
}

/// The least that a build of these documents takes, whatever is added to them.
pub(super) fn least_memory(options: &Options, rows: u64, catalog: &Catalog) -> u64 {
    // The names and the fields are copied into their sections.
    let copied = catalog.names.len() as u64 + catalog.fields.value_bytes();
    estimate::usual(options, rows, catalog.count(), 1).max(2 * copied)
}
