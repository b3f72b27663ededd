//! A Pike VM for successive searches in one line, which remembers the threads that led nowhere.
//!
//! When a search ends, the threads that it preferred to its match have all failed. The next search
//! carries them along, so that a new thread which joins one is dropped, and it ends as soon as only
//! failed threads are left. A byte is therefore read again only for a state that is new there.

use regex_automata::nfa::thompson::{NFA, State};
use regex_automata::util::primitives::StateID;
use regex_automata::{Input, Match};

use crate::sys::work;

#[derive(Clone, Copy)]
struct Thread {
    state: StateID,
    /// The offset at which the thread's match would start; `None` if the thread is known to fail.
    start: Option<usize>,
}

pub(super) struct PikeVm<'a> {
    nfa: &'a NFA,
    /// The states that fail from offset `resume` on.
    failed: Vec<StateID>,
    resume: usize,
    /// The threads at one offset, the preferred first.
    threads: Vec<Thread>,
    /// For each state, the round in which a thread last reached it.
    reached: Vec<u64>,
    round: u64,
    stack: Vec<StateID>,
}

impl<'a> PikeVm<'a> {
    pub fn new(nfa: &'a NFA, resume: usize) -> Self {
        Self {
            nfa,
            failed: Vec::new(),
            resume,
            threads: Vec::new(),
            reached: vec![0; nfa.states().len()],
            round: 0,
            stack: Vec::new(),
        }
    }

    /// The leftmost-first match. `input` starts no earlier than the last match ended.
    pub fn find(&mut self, input: &Input) -> Option<Match> {
        let line = input.haystack();
        let mut arriving: Vec<Thread> =
            self.failed.iter().map(|&state| Thread { state, start: None }).collect();
        let mut best = None;
        for at in self.resume..=input.end() {
            if best.is_none() && at >= input.start() {
                arriving.push(Thread { state: self.nfa.start_anchored(), start: Some(at) });
            }
            self.round += 1;
            self.threads.clear();
            let matched = arriving.drain(..).find(|&thread| self.follow(thread, line, at));
            if let Some(Thread { start: Some(start), .. }) = matched {
                best = Some(Match::must(0, start..at));
                self.failed.clear();
                self.failed.extend(self.threads.iter().map(|thread| thread.state));
                self.resume = at;
            }
            let all_fail = self.threads.iter().all(|thread| thread.start.is_none());
            if at == input.end() || (best.is_some() && all_fail) {
                break;
            }
            work::count(1);
            arriving.extend(self.threads.iter().filter_map(|thread| {
                Some(Thread { state: self.next_state(thread.state, line[at])?, ..*thread })
            }));
        }
        best
    }

    /// Adds the threads that `thread` reaches without reading a byte, in order of preference. Stops
    /// and returns true at a match state.
    fn follow(&mut self, thread: Thread, line: &[u8], at: usize) -> bool {
        self.stack.clear();
        self.stack.push(thread.state);
        while let Some(state) = self.stack.pop() {
            if std::mem::replace(&mut self.reached[state], self.round) == self.round {
                continue;
            }
            match self.nfa.state(state) {
                State::Match { .. } => return true,
                State::Union { alternates } => self.stack.extend(alternates.iter().rev()),
                State::BinaryUnion { alt1, alt2 } => self.stack.extend([alt2, alt1]),
                State::Capture { next, .. } => self.stack.push(*next),
                State::Look { look, next } => {
                    let holds = self.nfa.look_matcher().matches(*look, line, at);
                    self.stack.extend(holds.then_some(next));
                }
                _ => self.threads.push(Thread { state, ..thread }),
            }
        }
        false
    }

    fn next_state(&self, state: StateID, byte: u8) -> Option<StateID> {
        match self.nfa.state(state) {
            State::ByteRange { trans } => trans.matches_byte(byte).then_some(trans.next),
            State::Sparse(transitions) => transitions.matches_byte(byte),
            State::Dense(transitions) => transitions.matches_byte(byte),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use regex_automata::util::iter::Searcher;

    use super::*;

    fn pattern(rng: &mut fastrand::Rng, depth: u32) -> String {
        if depth == 0 {
            return ["a", "b", "é", ".", r"\b", "$", "", "[ab]"][rng.usize(..8)].into();
        }
        let [a, b] = [(); 2].map(|()| pattern(rng, depth - 1));
        let operator = ["", "", "*", "+", "?", "*?", "{2}"][rng.usize(..7)];
        format!("(?:{a}{}{b}){operator}", if rng.bool() { "|" } else { "" })
    }

    #[test]
    fn its_matches_are_those_of_the_regex_crate() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..600 {
            let pattern = pattern(&mut rng, 1 + round % 3);
            let config = NFA::config().utf8(false);
            let nfa = NFA::compiler().configure(config).build(&pattern).unwrap();
            let regex = regex::bytes::Regex::new(&pattern).unwrap();
            for _ in 0..5 {
                let line: String =
                    (0..30).map(|_| ['a', 'a', 'a', 'b', 'é', ' '][rng.usize(..6)]).collect();
                let mut pike = PikeVm::new(&nfa, 0);
                let found = Searcher::new(Input::new(&line))
                    .into_matches_iter(|input| Ok(pike.find(input)))
                    .infallible();
                let expected = regex.find_iter(line.as_bytes()).map(|found| found.range());
                assert!(found.map(|found| found.range()).eq(expected), "{pattern} in {line}");
            }
        }
    }
}
