//! Merges the BWT of later documents into that of earlier ones.
//!
//! Each new document is walked from its end by LF, which yields its bytes, while a backward search
//! for those bytes in the old BWT counts how many old suffixes sort before each new one.

use zerocopy::FromBytes;

use super::column::RunColumn;
use crate::error::Fallible;
use crate::progress::{Report, Stage};
use crate::sections::bits::Cpu;
use crate::sections::bwt::{Alphabet, Run, Scratch, Step, TERMINATOR, Walk};
use crate::sys::atomic::{self, Slot};
use crate::sys::jobs;
use crate::sys::map::buffer;
use crate::sys::prefetch::prefetch;

/// The documents that one thread walks side by side.
const LANES: u64 = 64;

/// The runs and the alphabet of the merged BWT, or `None` if it has more than `max_runs` runs.
pub(super) fn merge(
    old: &RunColumn,
    new: &RunColumn,
    max_runs: u64,
    report: Report,
) -> Fallible<Option<(Vec<Run>, Alphabet)>> {
    let mut ranks = buffer(8 * new.alphabet.rows())?;
    let shared = <[Slot]>::mut_from_bytes(&mut ranks).expect("a map is aligned");
    find_ranks(old, new, shared, report)?;
    let alphabet = old.alphabet.and(&new.alphabet);
    let merged = interleave([old, new], bytemuck::cast_slice(&ranks), &alphabet, max_runs)?;
    Ok(merged.map(|runs| (runs, alphabet)))
}

/// Sets `ranks[row]`, for each row of `new`, to the number of rows of `old` that sort before it.
fn find_ranks(old: &RunColumn, new: &RunColumn, ranks: &[Slot], report: Report) -> Fallible<()> {
    let cpu = Cpu::best();
    // For each symbol of `new`, the same byte's symbol in `old`. If `old` lacks the byte, `Err` has
    // the number of old rows that sort before any suffix that starts with it.
    let as_old = |&byte: &u8| old.alphabet.symbol(byte).ok_or(old.alphabet.rows_below(byte));
    let in_old: Vec<Result<u16, u64>> = new.alphabet.bytes().iter().map(as_old).collect();
    let documents = new.alphabet.documents();
    let threads = rayon::current_num_threads();
    let lanes = documents.div_ceil(threads as u64).clamp(1, LANES);
    let walk_documents = |first: u64| {
        let [old_bwt, new_bwt] = [old.bwt(), new.bwt()];
        let mut scratch = Scratch::default();
        let ends = first..documents.min(first + lanes);
        let mut walks: Vec<Walk> = ends.map(|row| Walk::new(row, 0)).collect();
        // A new terminator sorts after the old ones, and before all else.
        let start = Step { rows: [old.alphabet.documents(); 2], ..Step::default() };
        let mut steps = vec![start; walks.len()];
        while !walks.is_empty() {
            for (walk, step) in walks.iter().zip(&mut steps) {
                if let Some(&Err(rank)) = in_old.get(usize::from(walk.symbol).wrapping_sub(1)) {
                    step.rows = [rank; 2];
                }
                atomic::fill(&ranks[walk.row as usize], step.rows[0]);
            }
            new_bwt.lf_many(cpu, new.pages(), &mut walks, &mut scratch)?;
            while let Some(ended) = walks.iter().position(|walk| walk.symbol == TERMINATOR) {
                walks.swap_remove(ended);
                steps.swap_remove(ended);
            }
            for (walk, step) in walks.iter().zip(&mut steps) {
                prefetch(ranks, walk.row as usize);
                step.symbol = in_old[usize::from(walk.symbol) - 1].unwrap_or(TERMINATOR);
            }
            old_bwt.step_many(cpu, old.pages(), &mut steps, &mut scratch)?;
        }
        Ok(first)
    };
    jobs::in_order(threads, (0..documents).step_by(lanes as usize), walk_documents, |done| {
        report(Stage::Merging.at(done, documents));
        Ok(())
    })
}

fn interleave(
    [old, new]: [&RunColumn; 2],
    mut ranks: &[u64],
    alphabet: &Alphabet,
    max_runs: u64,
) -> Fallible<Option<Vec<Run>>> {
    let renamed = |source: &Alphabet, symbol| {
        source.byte(symbol).and_then(|byte| alphabet.symbol(byte)).unwrap_or(TERMINATOR)
    };
    let mut old_runs = Vec::with_capacity(old.runs.count() as usize);
    old.runs.for_each(old.pages(), |_, symbol, len| {
        Run::append(&mut old_runs, renamed(&old.alphabet, symbol), len);
        Ok(())
    })?;
    let mut old_runs = old_runs.into_iter();
    // Number of old rows copied so far, and the symbol and end row of the old run that is being
    // copied.
    let mut copied = 0;
    let mut symbol = TERMINATOR;
    let mut end = 0;
    let mut copy_old = |merged: &mut Vec<Run>, rank: u64| {
        while copied < rank {
            if copied == end {
                let run = old_runs.next().expect("no rank lies past the last run");
                symbol = run.symbol();
                end += run.len();
            }
            Run::append(merged, symbol, rank.min(end) - copied);
            copied = rank.min(end);
        }
    };

    let mut merged = Vec::new();
    new.runs.for_each(new.pages(), |_, symbol, len| {
        let symbol = renamed(&new.alphabet, symbol);
        let run_ranks;
        (run_ranks, ranks) = ranks.split_at(len as usize);
        for neighbours in run_ranks.chunk_by(u64::eq) {
            if merged.len() as u64 > max_runs {
                break;
            }
            copy_old(&mut merged, neighbours[0]);
            Run::append(&mut merged, symbol, neighbours.len() as u64);
        }
        Ok(())
    })?;
    copy_old(&mut merged, old.alphabet.rows());
    Ok((merged.len() as u64 <= max_runs).then_some(merged))
}
