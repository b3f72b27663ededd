//! Drops rows of a literal by what follows it, without looking at most of them.
//!
//! Rows are sorted by the text that follows. So if the rest of the pattern fails at two rows on the
//! same bytes, it fails at all between. A few rows are located and read, and where two differ, one
//! between them is.

use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::{Anchored, util::start};
use regex_syntax::hir::Hir;

use super::automaton::lazy_dfa;
use crate::engine::View;
use crate::error::Fallible;
use crate::query::explore::{merge_ranges, total_len};
use crate::sections::bwt::Rows;

/// The bytes that are read after the literal. A row that has not failed by then is kept.
const WINDOW: u64 = 64;
/// The parts that all rows are cut into at first, and the fewest rows that are cut again.
const FIRST_PARTS: u64 = 32;
const LEAST_PART: u64 = 8;

/// A row, and the bytes after its literal that decide it.
struct Probe {
    row: u64,
    literal_len: u64,
    bytes: Vec<u8>,
    fails: bool,
}

struct Sifter<'a> {
    view: View<'a>,
    dfa: DFA,
    cache: Cache,
    probes: Vec<Probe>,
}

/// Of the rows of some literals, each with its length, keeps those where `rest` may follow. It has
/// no assertions. It stops once it has looked at `most` rows.
pub(super) fn sift(
    view: View,
    literals: &[(Rows, u64)],
    rest: &Hir,
    most: u64,
) -> Fallible<Vec<Rows>> {
    let all: Vec<Rows> = literals.iter().map(|literal| literal.0).collect();
    // The order of a folded index is not that of the bytes that are read.
    let Some(dfa) = lazy_dfa(rest, false).filter(|_| !view.alphabet().folded) else {
        return Ok(merge_ranges(all));
    };
    let mut sifter = Sifter { view, cache: dfa.create_cache(), dfa, probes: Vec::new() };
    let step = (total_len(&all) / FIRST_PARTS).max(LEAST_PART);
    let mut kept = Vec::new();
    // Pairs of neighbouring probes, with rows between them that are not decided.
    let mut open = Vec::new();
    for &([start, end], len) in literals {
        if end - start < 2 * step {
            kept.push([start, end]);
            continue;
        }
        let first = sifter.probes.len();
        (start..end - 1)
            .step_by(step.try_into().unwrap_or(usize::MAX))
            .chain([end - 1])
            .for_each(|row| sifter.ask(row, len));
        open.extend((first + 1..sifter.probes.len()).map(|next| [next - 1, next]));
    }

    let mut read = 0;
    while read < sifter.probes.len() {
        sifter.read(read)?;
        let cost = sifter.probes.len() - read;
        read = sifter.probes.len();
        let between =
            |[low, high]: [usize; 2]| [sifter.probes[low].row + 1, sifter.probes[high].row];
        let mut dropped = 0;
        open.retain(|&pair| {
            let [low, high] = pair.map(|probe| &sifter.probes[probe]);
            let is_decided = (low.fails, &low.bytes) == (high.fails, &high.bytes);
            if is_decided && low.fails {
                dropped += high.row - low.row;
            } else if is_decided || high.row - low.row < LEAST_PART {
                kept.push(between(pair));
            }
            !is_decided && high.row - low.row >= LEAST_PART
        });
        if dropped < cost as u64 || (read + open.len()) as u64 > most {
            kept.extend(open.into_iter().map(between));
            break;
        }
        open = open.into_iter().flat_map(|pair| sifter.halve(pair)).collect();
    }
    let passed = sifter.probes.iter().filter(|probe| !probe.fails);
    kept.extend(passed.map(|probe| [probe.row, probe.row + 1]));
    Ok(merge_ranges(kept))
}

impl Sifter<'_> {
    fn ask(&mut self, row: u64, literal_len: u64) {
        self.probes.push(Probe { row, literal_len, bytes: Vec::new(), fails: false });
    }

    fn halve(&mut self, [low, high]: [usize; 2]) -> [[usize; 2]; 2] {
        let middle = self.probes.len();
        self.ask(
            self.probes[low].row.midpoint(self.probes[high].row),
            self.probes[low].literal_len,
        );
        [[low, middle], [middle, high]]
    }

    /// Reads and judges the probes from number `first` on.
    fn read(&mut self, first: usize) -> Fallible<()> {
        let view = self.view;
        let probes = &self.probes[first..];
        let steps = 4 * WINDOW * probes.len() as u64;
        let jobs = probes.chunks(probes.len().div_ceil(view.threads.limit()));
        let mut windows = Vec::new();
        view.threads.run(
            steps,
            jobs,
            |probes| read_windows(view, probes),
            |read| {
                windows.extend(read);
                Ok(())
            },
        )?;
        for (i, mut bytes) in (first..).zip(windows) {
            // The end of the document fails a match that is still open.
            let is_cut = (bytes.len() as u64) < WINDOW;
            let (len, fails) = self.judge(&bytes).unwrap_or((bytes.len(), false));
            let fails = fails || (is_cut && len > bytes.len());
            bytes.truncate(len);
            self.probes[i].bytes = bytes;
            self.probes[i].fails = fails;
        }
        Ok(())
    }

    /// How many of `bytes` decide a match, or one more than all if they do not; and whether it fails.
    fn judge(&mut self, bytes: &[u8]) -> Option<(usize, bool)> {
        let anchored = start::Config::new().anchored(Anchored::Yes);
        let mut state = self.dfa.start_state(&mut self.cache, &anchored).ok()?;
        for (len, &byte) in (1..).zip(bytes) {
            state = self.dfa.next_state(&mut self.cache, state, byte).ok()?;
            if state.is_dead() || self.dfa.next_eoi_state(&mut self.cache, state).ok()?.is_match() {
                return Some((len, state.is_dead()));
            }
        }
        Some((bytes.len() + 1, false))
    }
}

/// The bytes that follow each probe's literal.
fn read_windows(view: View, probes: &[Probe]) -> Fallible<Vec<Vec<u8>>> {
    let mut positions: Vec<u64> = probes.iter().map(|probe| probe.row).collect();
    view.lookup_many(&mut positions)?;
    let window = |(position, probe): (u64, &Probe)| {
        let (doc, offset) = view.document_at(position)?;
        let len = view.document_len(doc)?;
        let start = len.min(offset + probe.literal_len);
        Ok((doc, start..len.min(start + WINDOW)))
    };
    view.extract_many(&positions.into_iter().zip(probes).map(window).collect::<Fallible<Vec<_>>>()?)
}
