//! Runs a DFA over four parts of a text at once. Each transition depends on the previous one, so a
//! single run leaves most of a core idle.

use memchr::memchr;
use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::util::start;

use crate::sys::work;

const RUNS: usize = 4;

/// The DFA's progress through one part of the text, which consists of whole lines.
struct Run {
    at: usize,
    end: usize,
    state: LazyStateID,
    /// An offset in each matching line so far.
    found: Vec<usize>,
}

/// An offset in each of `lines` that `dfa` matches, in order. It may stop after `most` matching
/// lines. Each line ends in a line feed. Returns `None` if the DFA has outgrown its cache.
pub(super) fn matching_lines(
    dfa: &DFA,
    cache: &mut Cache,
    lines: &[u8],
    most: usize,
) -> Option<Vec<usize>> {
    work::count(lines.len());
    let start = dfa.start_state(cache, &start::Config::new().look_behind(Some(b'\n'))).ok()?;
    let cut = |run: usize| if run == 0 { 0 } else { next_line(lines, lines.len() / RUNS * run) };
    let mut runs: [Run; RUNS] = std::array::from_fn(|run| {
        let end = if run + 1 == RUNS { lines.len() } else { cut(run + 1) };
        Run { at: cut(run), end, state: start, found: Vec::new() }
    });
    while runs.iter().all(|run| run.at < run.end) && runs[0].found.len() < most {
        advance_together(dfa, cache, lines, &mut runs);
        for run in runs.iter_mut().filter(|run| run.at < run.end) {
            run.step(dfa, cache, lines, start)?;
        }
    }
    let mut found = Vec::new();
    for mut run in runs {
        while run.at < run.end && found.len() + run.found.len() < most {
            advance_together(dfa, cache, lines, std::array::from_mut(&mut run));
            if run.at < run.end {
                run.step(dfa, cache, lines, start)?;
            }
        }
        found.append(&mut run.found);
        if run.at < run.end {
            break;
        }
    }
    Some(found)
}

/// The start of the line after the one that has `at`.
fn next_line(lines: &[u8], at: usize) -> usize {
    memchr(b'\n', &lines[at..]).map_or(lines.len(), |feed| at + feed + 1)
}

/// Advances all runs, until one ends or would reach a tagged state, such as a match or a state that
/// is not computed yet.
#[inline(always)]
fn advance_together<const N: usize>(dfa: &DFA, cache: &Cache, lines: &[u8], runs: &mut [Run; N]) {
    let len = runs.iter().map(|run| run.end - run.at).min().unwrap_or(0);
    let texts = runs.each_ref().map(|run| &lines[run.at..][..len]);
    let mut states = runs.each_ref().map(|run| run.state);
    let mut done = 0;
    while done < len && !states.iter().any(LazyStateID::is_tagged) {
        let next: [LazyStateID; N] =
            std::array::from_fn(|i| dfa.next_state_untagged(cache, states[i], texts[i][done]));
        if next.iter().any(LazyStateID::is_tagged) {
            break;
        }
        states = next;
        done += 1;
    }
    for (run, state) in runs.iter_mut().zip(states) {
        run.at += done;
        run.state = state;
    }
}

impl Run {
    /// Takes one byte, whatever state it leads to.
    #[inline]
    fn step(
        &mut self,
        dfa: &DFA,
        cache: &mut Cache,
        lines: &[u8],
        start: LazyStateID,
    ) -> Option<()> {
        self.state = dfa.next_state(cache, self.state, lines[self.at]).ok()?;
        // A DFA reports a match one byte late, so at the line feed at the latest.
        if self.state.is_match() {
            self.found.push(self.at);
            self.at = next_line(lines, self.at);
            self.state = start;
        } else {
            self.at += 1;
        }
        Some(())
    }
}
