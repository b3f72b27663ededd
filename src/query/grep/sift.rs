//! Drops rows of a literal by what follows it, without looking at most of them.
//!
//! A literal's rows are sorted by the text that follows it. So if the rest of the pattern fails at
//! two rows on the same bytes, it fails at all rows between them. A few rows, the *probes*, are
//! located and read. Where two neighbouring probes differ, the row halfway between them is probed
//! next.

use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::{Anchored, util::start};
use regex_syntax::hir::Hir;

use super::automaton::lazy_dfa;
use crate::engine::View;
use crate::error::Fallible;
use crate::query::explore::{merge_ranges, total_len};
use crate::sections::bwt::Rows;

/// Number of bytes that are read after the literal. A row that has not failed by then is kept.
const WINDOW: u64 = 64;
/// Number of intervals that the first probes cut all rows into.
const FIRST_PARTS: u64 = 32;
/// The fewest rows in an interval that is halved again.
const LEAST_PART: u64 = 8;

/// A row whose text is read.
struct Probe {
    row: u64,
    literal_len: u64,
    /// The bytes after the literal that decide whether the rest of the pattern matches.
    bytes: Vec<u8>,
    /// Whether the rest of the pattern cannot match after the literal.
    fails: bool,
}

struct Sifter<'a> {
    view: View<'a>,
    dfa: DFA,
    cache: Cache,
    probes: Vec<Probe>,
}

/// Given the rows and the length of each of some literals, keeps the rows where a match of `rest`
/// may follow the literal. `rest` has no assertions. Sifting stops after about `most` probes, and
/// keeps all undecided rows.
pub(super) fn sift(
    view: View,
    literals: &[(Rows, u64)],
    rest: &Hir,
    most: u64,
) -> Fallible<Vec<Rows>> {
    let all: Vec<Rows> = literals.iter().map(|literal| literal.0).collect();
    // A folded index sorts its rows by the folded text, and not by the bytes that are read.
    let Some(dfa) = lazy_dfa(rest, false).filter(|_| !view.alphabet().folded) else {
        return Ok(merge_ranges(all));
    };
    let mut sifter = Sifter { view, cache: dfa.create_cache(), dfa, probes: Vec::new() };
    let step = (total_len(&all) / FIRST_PARTS).max(LEAST_PART);
    let mut kept = Vec::new();
    // Pairs of neighbouring probes, with rows between them that are not decided.
    let mut undecided = Vec::new();
    for &([start, end], len) in literals {
        if end - start < 2 * step {
            kept.push([start, end]);
            continue;
        }
        let first = sifter.probes.len();
        (start..end - 1)
            .step_by(step.try_into().unwrap_or(usize::MAX))
            .chain([end - 1])
            .for_each(|row| sifter.add_probe(row, len));
        undecided.extend((first + 1..sifter.probes.len()).map(|next| [next - 1, next]));
    }

    let mut read = 0;
    while read < sifter.probes.len() {
        sifter.read(read)?;
        let cost = sifter.probes.len() - read;
        read = sifter.probes.len();
        let between =
            |[low, high]: [usize; 2]| [sifter.probes[low].row + 1, sifter.probes[high].row];
        let mut dropped = 0;
        undecided.retain(|&pair| {
            let [low, high] = pair.map(|probe| &sifter.probes[probe]);
            let is_decided = (low.fails, &low.bytes) == (high.fails, &high.bytes);
            if is_decided && low.fails {
                dropped += high.row - low.row;
            } else if is_decided || high.row - low.row < LEAST_PART {
                kept.push(between(pair));
            }
            !is_decided && high.row - low.row >= LEAST_PART
        });
        if dropped < cost as u64 || (read + undecided.len()) as u64 > most {
            kept.extend(undecided.into_iter().map(between));
            break;
        }
        undecided = undecided.into_iter().flat_map(|pair| sifter.halve(pair)).collect();
    }
    let passed = sifter.probes.iter().filter(|probe| !probe.fails);
    kept.extend(passed.map(|probe| [probe.row, probe.row + 1]));
    Ok(merge_ranges(kept))
}

impl Sifter<'_> {
    /// Adds a probe that has yet to be read.
    fn add_probe(&mut self, row: u64, literal_len: u64) {
        self.probes.push(Probe { row, literal_len, bytes: Vec::new(), fails: false });
    }

    /// Adds a probe halfway between two probes, and returns the two new pairs of neighbours.
    fn halve(&mut self, [low, high]: [usize; 2]) -> [[usize; 2]; 2] {
        let middle = self.probes.len();
        self.add_probe(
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
            // A match that is still undecided at the end of the document fails.
            let is_cut = (bytes.len() as u64) < WINDOW;
            let (len, fails) = self.judge(&bytes).unwrap_or((bytes.len(), false));
            let fails = fails || (is_cut && len > bytes.len());
            bytes.truncate(len);
            self.probes[i].bytes = bytes;
            self.probes[i].fails = fails;
        }
        Ok(())
    }

    /// Runs the DFA on `bytes`. Returns the number of bytes that decide the match, or `bytes.len()
    /// + 1` if it stays undecided, and whether the match fails. `None` if the DFA gives up.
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
