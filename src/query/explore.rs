//! A backward search that branches, depth first and a batch of nodes at a time.
//!
//! A *node* is the range of rows that start with some string. A *wide* node has several rows, and
//! takes a search step for each symbol that it tries. A *lone* node has one row, and so only one
//! symbol before it. It moves by LF, which gives that symbol too.

use alloc::vec::Vec;
use core::ops::{ControlFlow, Range};

use crate::engine::View;
use crate::error::Fallible;
use crate::sections::bwt::{Alphabet, Rows, Scratch, Step, Walk};

/// The nodes that wait to be visited, each with its state: nodes of one row, and nodes of several
/// rows.
struct Stacks<S> {
    lone: Vec<(Rows, S)>,
    wide: Vec<(Rows, S)>,
}

/// Search steps to be taken as one batch, and the state that each step leads to. A step's lane is
/// its node's number in the round.
struct StepBatch<S> {
    steps: Vec<Step>,
    states: Vec<S>,
}

/// The nodes that are still to be visited, and the search steps that `Branches::take` has scheduled
/// in the current round.
struct Round<S> {
    stacks: Stacks<S>,
    first: StepBatch<S>,
    /// Steps by rare symbols. A node's are skipped if the steps in `first` account for all of its
    /// rows.
    second: StepBatch<S>,
    /// For each node of the round, the number of its rows that no step has accounted for yet.
    rows_left: Vec<u64>,
}

/// Passed to the callback of `explore` with each node, to choose the symbols by which the search
/// continues from that node.
pub(super) struct Branches<'a, S> {
    /// The symbols that may come before the node's rows. No other needs to be tried.
    pub symbols: Range<u16>,
    rows: Rows,
    /// For a node of one row, the row that LF maps it to.
    lf_row: Option<u64>,
    alphabet: &'a Alphabet,
    /// A symbol that occurs less often than this is rare.
    rare_below: u64,
    round: &'a mut Round<S>,
}

impl<S: Copy> Branches<'_, S> {
    /// Schedules a visit, with `state`, of the node's string with `symbol` put before it, if that
    /// string occurs. Calls with the same symbol must be consecutive.
    #[inline(always)]
    pub fn take(&mut self, symbol: u16, state: S) {
        if !self.symbols.contains(&symbol) {
            return;
        }
        match self.lf_row {
            Some(row) => self.round.stacks.lone.push(([row, row + 1], state)),
            None => self.round.first.push(self.rows, symbol, self.round.rows_left.len(), state),
        }
    }

    /// Whether the node is one row, so that `symbols` has one at most.
    #[inline(always)]
    pub fn is_lone(&self) -> bool {
        self.lf_row.is_some()
    }

    /// Whether following each of the node's rows costs less than trying every symbol.
    #[inline(always)]
    pub fn has_few_rows(&self) -> bool {
        self.is_lone() || 2 * (self.rows[1] - self.rows[0]) <= self.symbols.len() as u64
    }

    /// Calls `take` for every symbol, with the state that `after` gives for it. If the node has
    /// several rows and `has_few_rows`, each row is instead visited again as a lone
    /// node, with `state`. Returns the number of steps asked for.
    #[inline(always)]
    pub fn take_all(&mut self, state: S, after: impl Fn(u16) -> S) -> u64 {
        let [start, end] = self.rows;
        if self.is_lone() {
            if let Some(symbol) = self.symbols.clone().next() {
                self.take(symbol, after(symbol));
            }
            return 1;
        }
        if self.has_few_rows() {
            self.round.stacks.lone.extend((start..end).map(|row| ([row, row + 1], state)));
            return 0;
        }
        let round = &mut *self.round;
        for symbol in self.symbols.clone() {
            let is_rare = self.alphabet.count(symbol) < self.rare_below;
            let batch = if is_rare { &mut round.second } else { &mut round.first };
            batch.push(self.rows, symbol, round.rows_left.len(), after(symbol));
        }
        self.symbols.len() as u64
    }
}

impl<S: Copy> StepBatch<S> {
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
        rows_left: &mut [u64],
        stacks: &mut Stacks<S>,
        scratch: &mut Scratch,
    ) -> Fallible<()> {
        let Some(&filler) = self.states.first() else { return Ok(()) };
        view.step_many(&mut self.steps, scratch)?;
        // A branch on the width would be mispredicted, so each node is written to both stacks and
        // kept on at most one.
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
            // The steps from one node partition its rows. Check that, since a forged file that gave
            // every symbol all the rows could make the search grow without bound.
            let key = Some(u64::from(lane) << 16 | u64::from(symbol));
            if core::mem::replace(&mut previous, key) != key {
                let left = &mut rows_left[lane as usize];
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
    /// Number of waiting steps, counting one for each lone node.
    fn len(&self) -> usize {
        self.first.steps.len() + self.second.steps.len() + self.stacks.lone.len()
    }

    fn run(&mut self, view: View, scratch: &mut Scratch) -> Fallible<()> {
        let Self { stacks, first, second, rows_left } = self;
        first.run(view, rows_left, stacks, scratch)?;
        for (step, &state) in second.steps.iter().zip(&second.states) {
            if rows_left[step.lane as usize] > 0 {
                first.push(step.rows, step.symbol, step.lane as usize, state);
            }
        }
        second.steps.clear();
        second.states.clear();
        first.run(view, rows_left, stacks, scratch)?;
        rows_left.clear();
        Ok(())
    }
}

/// Calls `visit` for `nodes`, from last to first, and for every node that they branch to, until it
/// returns `Break`.
pub(super) fn explore<S: Copy>(
    view: View,
    nodes: Vec<(Rows, S)>,
    mut visit: impl FnMut(Rows, S, &mut Branches<S>) -> ControlFlow<()>,
) -> Fallible<ControlFlow<()>> {
    let alphabet = view.alphabet();
    let all = 1..alphabet.len() as u16;
    let rare_below = all.clone().map(|symbol| alphabet.count(symbol)).max().unwrap_or(0) / 4;
    let lanes = view.lanes();
    let occurring = nodes.into_iter().filter(|([start, end], _)| start < end);
    let (lone, wide) = occurring.partition(|([start, end], _)| end - start == 1);
    let stacks = Stacks { lone, wide };
    let round = &mut Round {
        stacks,
        first: StepBatch::new(),
        second: StepBatch::new(),
        rows_left: Vec::new(),
    };
    let mut walking = Vec::new();
    let mut walks = Vec::new();
    let mut scratch = Scratch::default();
    while !(round.stacks.lone.is_empty() && round.stacks.wide.is_empty()) {
        // Wide nodes are visited until the lone nodes fill a batch. Then the lone nodes go first,
        // which bounds the size of their stack.
        if round.stacks.lone.len() < lanes && !round.stacks.wide.is_empty() {
            let full = round.len() + lanes;
            while round.len() < full
                && let Some((rows, state)) = round.stacks.wide.pop()
            {
                let symbols = all.clone();
                let mut branches =
                    Branches { symbols, rows, lf_row: None, alphabet, rare_below, round };
                if visit(rows, state, &mut branches).is_break() {
                    return Ok(ControlFlow::Break(()));
                }
                round.rows_left.push(rows[1] - rows[0]);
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
            let lf_row = Some(view.checked_row(walk.row)?);
            let mut branches = Branches { symbols, rows, lf_row, alphabet, rare_below, round };
            if visit(rows, state, &mut branches).is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
    }
    Ok(ControlFlow::Continue(()))
}

/// Sorts half-open ranges, and joins ranges that overlap or touch.
pub(super) fn merge_ranges(mut ranges: Vec<[u64; 2]>) -> Vec<[u64; 2]> {
    ranges.sort_unstable();
    ranges.dedup_by(|next, kept| {
        let joined = next[0] <= kept[1];
        kept[1] = if joined { kept[1].max(next[1]) } else { kept[1] };
        joined
    });
    ranges
}

/// Sum of the lengths of half-open ranges.
pub(super) fn total_len(ranges: &[[u64; 2]]) -> u64 {
    ranges.iter().map(|[start, end]| end - start).sum()
}
