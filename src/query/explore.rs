//! A backward search that branches, depth first and a batch of nodes at a time.
//!
//! A node of several rows takes a step for each symbol that it tries. A lone row has one symbol
//! before it, so it moves by LF, which tells the symbol too.

use alloc::vec::Vec;
use core::ops::{ControlFlow, Range};

use crate::engine::View;
use crate::error::Fallible;
use crate::sections::bwt::{Alphabet, Rows, Scratch, Step, Walk};

/// The nodes that wait for their visit. None is empty.
struct Stacks<S> {
    lone: Vec<(Rows, S)>,
    wide: Vec<(Rows, S)>,
}

/// Steps to be taken together, and the states that they lead to. A step's lane is its node's
/// number in the round.
struct Wave<S> {
    steps: Vec<Step>,
    states: Vec<S>,
}

/// What the visits of a round ask for.
struct Round<S> {
    stacks: Stacks<S>,
    first: Wave<S>,
    /// Steps by rare symbols, which are spared if the first wave accounts for all of a node's rows.
    second: Wave<S>,
    /// For each node, its rows that no step has accounted for.
    widths: Vec<u64>,
}

/// Where a node may go on to.
pub(super) struct Branches<'a, S> {
    /// The symbols that may come before the node's rows. No other needs to be tried.
    pub symbols: Range<u16>,
    rows: Rows,
    /// Where LF takes a lone row.
    moved: Option<u64>,
    alphabet: &'a Alphabet,
    /// A symbol that occurs less often than this is rare.
    rare: u64,
    round: &'a mut Round<S>,
}

impl<S: Copy> Branches<'_, S> {
    /// Visits `symbol` followed by the node's string later, if that occurs. Calls with the same
    /// symbol have to follow each other.
    #[inline(always)]
    pub fn take(&mut self, symbol: u16, state: S) {
        if !self.symbols.contains(&symbol) {
            return;
        }
        match self.moved {
            Some(row) => self.round.stacks.lone.push(([row, row + 1], state)),
            None => self.round.first.push(self.rows, symbol, self.round.widths.len(), state),
        }
    }

    /// Whether the node is one row, so that `symbols` has one at most.
    #[inline(always)]
    pub fn is_lone(&self) -> bool {
        self.moved.is_some()
    }

    /// `take` for every symbol, with the state that `after` gives for it. Rows that are few for the
    /// alphabet are instead visited again one by one, with `state`. Returns the steps asked for.
    #[inline(always)]
    pub fn take_all(&mut self, state: S, after: impl Fn(u16) -> S) -> u64 {
        let [start, end] = self.rows;
        if self.is_lone() {
            if let Some(symbol) = self.symbols.clone().next() {
                self.take(symbol, after(symbol));
            }
            return 1;
        }
        let round = &mut *self.round;
        if 2 * (end - start) <= self.symbols.len() as u64 {
            round.stacks.lone.extend((start..end).map(|row| ([row, row + 1], state)));
            return 0;
        }
        for symbol in self.symbols.clone() {
            let is_rare = self.alphabet.count(symbol) < self.rare;
            let wave = if is_rare { &mut round.second } else { &mut round.first };
            wave.push(self.rows, symbol, round.widths.len(), after(symbol));
        }
        self.symbols.len() as u64
    }
}

impl<S: Copy> Wave<S> {
    fn new() -> Self {
        Self { steps: Vec::new(), states: Vec::new() }
    }

    #[inline(always)]
    fn push(&mut self, rows: Rows, symbol: u16, node: usize, state: S) {
        self.steps.push(Step { rows, symbol, lane: node as u32 });
        self.states.push(state);
    }

    /// Takes the steps, and stacks the nodes that they find.
    fn run(
        &mut self,
        view: View,
        widths: &mut [u64],
        stacks: &mut Stacks<S>,
        scratch: &mut Scratch,
    ) -> Fallible<()> {
        let Some(&filler) = self.states.first() else { return Ok(()) };
        view.step_many(&mut self.steps, scratch)?;
        // Widths cannot be predicted, so each node is written to both stacks and kept on one at most.
        let mut lone = stacks.lone.len();
        let mut wide = stacks.wide.len();
        stacks.lone.resize(lone + self.steps.len(), ([0, 0], filler));
        stacks.wide.resize(wide + self.steps.len(), ([0, 0], filler));
        let all_rows = view.rows();
        let mut previous = None;
        for (&Step { rows, symbol, lane }, &state) in self.steps.iter().zip(&self.states) {
            let width = rows[1].saturating_sub(rows[0]);
            if rows[1] > all_rows {
                view.checked_range(rows)?;
            }
            // The symbols before a node's rows share them out. A forged file that gave each symbol
            // all of them could make the search grow without bound.
            let key = Some(u64::from(lane) << 16 | u64::from(symbol));
            if core::mem::replace(&mut previous, key) != key {
                let left = &mut widths[lane as usize];
                let grown = || view.inconsistent("a search finds more rows than it began with");
                *left = left.checked_sub(width).ok_or_else(grown)?;
            }
            stacks.lone[lone] = (rows, state);
            stacks.wide[wide] = (rows, state);
            lone += usize::from(width == 1);
            wide += usize::from(width > 1);
        }
        stacks.lone.truncate(lone);
        stacks.wide.truncate(wide);
        self.steps.clear();
        self.states.clear();
        Ok(())
    }
}

impl<S: Copy> Round<S> {
    /// The steps that are waiting.
    fn len(&self) -> usize {
        self.first.steps.len() + self.second.steps.len() + self.stacks.lone.len()
    }

    fn run(&mut self, view: View, scratch: &mut Scratch) -> Fallible<()> {
        let Self { stacks, first, second, widths } = self;
        first.run(view, widths, stacks, scratch)?;
        for (step, &state) in second.steps.iter().zip(&second.states) {
            if widths[step.lane as usize] > 0 {
                first.push(step.rows, step.symbol, step.lane as usize, state);
            }
        }
        second.steps.clear();
        second.states.clear();
        first.run(view, widths, stacks, scratch)?;
        widths.clear();
        Ok(())
    }
}

/// Visits `nodes`, the last first, and all that they branch to, unless a visit breaks off.
pub(super) fn explore<S: Copy>(
    view: View,
    nodes: Vec<(Rows, S)>,
    mut visit: impl FnMut(Rows, S, &mut Branches<S>) -> ControlFlow<()>,
) -> Fallible<ControlFlow<()>> {
    let alphabet = view.alphabet();
    let all = 1..alphabet.len() as u16;
    let rare = all.clone().map(|symbol| alphabet.count(symbol)).max().unwrap_or(0) / 4;
    let lanes = view.lanes();
    let occurring = nodes.into_iter().filter(|([start, end], _)| start < end);
    let (lone, wide) = occurring.partition(|([start, end], _)| end - start == 1);
    let stacks = Stacks { lone, wide };
    let round = &mut Round { stacks, first: Wave::new(), second: Wave::new(), widths: Vec::new() };
    let mut walking = Vec::new();
    let mut walks = Vec::new();
    let mut scratch = Scratch::default();
    while !(round.stacks.lone.is_empty() && round.stacks.wide.is_empty()) {
        // Lone rows wait until they fill a batch, and then hold the others up, which bounds them.
        if round.stacks.lone.len() < lanes && !round.stacks.wide.is_empty() {
            let full = round.len() + lanes;
            while round.len() < full
                && let Some((rows, state)) = round.stacks.wide.pop()
            {
                let symbols = all.clone();
                let mut branches = Branches { symbols, rows, moved: None, alphabet, rare, round };
                if visit(rows, state, &mut branches).is_break() {
                    return Ok(ControlFlow::Break(()));
                }
                round.widths.push(rows[1] - rows[0]);
            }
            round.run(view, &mut scratch)?;
            continue;
        }
        let top = round.stacks.lone.len().saturating_sub(lanes);
        walking.clear();
        walking.extend(round.stacks.lone.drain(top..));
        walks.clear();
        walks.extend(walking.iter().map(|(rows, _)| Walk::new(rows[0], 0)));
        view.read_symbols(&mut walks, &mut scratch)?;
        for (&(rows, state), walk) in walking.iter().zip(&walks) {
            let symbols = walk.symbol.max(all.start)..all.end.min(walk.symbol.saturating_add(1));
            let moved = Some(view.checked_row(walk.row)?);
            let mut branches = Branches { symbols, rows, moved, alphabet, rare, round };
            if visit(rows, state, &mut branches).is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
    }
    Ok(ControlFlow::Continue(()))
}

/// Sorts ranges, and joins those that overlap.
pub(super) fn merge(mut ranges: Vec<Rows>) -> Vec<Rows> {
    ranges.sort_unstable();
    ranges.dedup_by(|next, kept| {
        let joined = next[0] <= kept[1];
        kept[1] = if joined { kept[1].max(next[1]) } else { kept[1] };
        joined
    });
    ranges
}

pub(super) fn total(ranges: &[Rows]) -> u64 {
    ranges.iter().map(|[start, end]| end - start).sum()
}
