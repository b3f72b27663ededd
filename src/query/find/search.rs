//! Runs the searches of many strands side by side.
//!
//! With edits, a node carries all alignments of its string at once, as the states of a Levenshtein
//! automaton in the bits of one word. So each search visits a string only once.

use alloc::{vec, vec::Vec};
use core::ops::ControlFlow;

use super::plan::{Pieces, Search};
use super::strand::Strands;
use crate::bwt::Rows;
use crate::error::Fallible;
use crate::query::explore::{Branches, explore};
use crate::view::View;

/// The searches of one strand, and what they find.
pub(super) struct Attempt {
    pub strand: usize,
    pub pieces: Pieces,
    /// The steps that it may still take. With none left it has given up.
    pub budget: u64,
    /// Rows where a match starts, with its mismatches.
    pub certain: Vec<(Rows, u32)>,
    /// Rows where one may start. They may overlap each other, and the certain ones.
    pub possible: Vec<Rows>,
}

impl Attempt {
    pub fn new(strand: usize, pieces: Pieces, budget: u64) -> Self {
        Self { strand, pieces, budget, certain: Vec::new(), possible: Vec::new() }
    }
}

/// The diagonals on either side of the main one, and so its bit in `State::errors`.
const BAND: usize = super::MAX_ERRORS as usize;
/// A bit in each byte of `State::errors`.
const EACH: u32 = 0x0101_0101;

#[derive(Clone, Copy)]
struct State {
    /// The search's end, less the length of the node's string. Insertions can take it below 0.
    left: isize,
    /// Its number in `Visitor::searches`.
    search: u32,
    /// The mismatches. With edits, bit `d` of byte `e` says that the string aligns, with `e` edits,
    /// to all but the first `left + d - BAND` bytes.
    errors: u32,
}

/// For each symbol, a bit for each byte of a strand that matches it.
#[derive(Clone, Copy, Default)]
struct MatchBits {
    /// The place of the bits in `Visitor::bits`, and the bytes that each symbol has there.
    start: usize,
    stride: usize,
}

impl MatchBits {
    /// The zeros before the first bit, for diagonals that have passed the strand's start.
    const PADDING: usize = 2 * BAND + 2;

    fn new(view: View, strands: &Strands, strand: &[u8], bits: &mut Vec<u8>) -> Self {
        let own = Self { start: bits.len(), stride: (Self::PADDING + strand.len()) / 8 + 2 };
        bits.resize(own.start + own.stride * view.alphabet().len(), 0);
        for (bit, &byte) in (Self::PADDING..).zip(strand) {
            for symbol in strands.class(byte).symbols() {
                bits[own.start + usize::from(symbol) * own.stride + bit / 8] |= 1 << (bit % 8);
            }
        }
        own
    }

    /// The diagonals of a state whose next byte matches `symbol`.
    #[inline(always)]
    fn diagonals(self, bits: &[u8], symbol: u16, left: isize) -> u32 {
        let bit = (left + (Self::PADDING - BAND - 1) as isize) as usize;
        let pair = &bits[self.start + usize::from(symbol) * self.stride + bit / 8..][..2];
        u32::from(u16::from_le_bytes([pair[0], pair[1]]) >> (bit % 8)) & 0xff
    }
}

/// A search with what its nodes need.
struct Running<'a> {
    plan: Search,
    strand: &'a [u8],
    attempt: usize,
    match_bits: MatchBits,
}

struct Visitor<'a> {
    strands: &'a Strands<'a>,
    searches: &'a [Running<'a>],
    bits: &'a [u8],
    attempts: &'a mut [Attempt],
    /// How many of the attempts have not been dropped, and how many more ranges they may hold.
    kept: usize,
    room: isize,
}

/// Runs the attempts, which are in the order of their strands. Rather than hold more than `room`
/// ranges, it drops the last ones, but none of the first query. Returns how many are kept.
pub(super) fn run(
    view: View,
    strands: &Strands,
    attempts: &mut [Attempt],
    room: usize,
) -> Fallible<usize> {
    let options = strands.options;
    let mut searches = Vec::new();
    let mut bits = Vec::new();
    for (attempt, Attempt { strand, pieces, .. }) in attempts.iter().enumerate() {
        let strand = strands.get(*strand);
        let match_bits = match options.edits {
            true => MatchBits::new(view, strands, strand, &mut bits),
            false => MatchBits::default(),
        };
        let running = |plan| Running { plan, strand, attempt, match_bits };
        searches.extend(pieces.searches().map(running));
    }
    let roots = roots(view, strands, &searches)?;
    let kept = attempts.len();
    let mut visitor =
        Visitor { strands, searches: &searches, bits: &bits, attempts, kept, room: room as isize };
    let _ = match options.edits {
        true => explore(
            view,
            roots,
            #[inline(always)]
            |rows, state, branches| visitor.visit::<true>(rows, state, branches),
        ),
        false => explore(
            view,
            roots,
            #[inline(always)]
            |rows, state, branches| visitor.visit::<false>(rows, state, branches),
        ),
    }?;
    Ok(visitor.kept)
}

/// The node of each search where it first branches, the last search first. A plain search, which
/// has the tables, gets there.
fn roots(view: View, strands: &Strands, searches: &[Running]) -> Fallible<Vec<(Rows, State)>> {
    let options = strands.options;
    let is_anchored = |search: &Running| options.at_end() && search.plan.end == search.strand.len();
    let seed_len = |search: &Running| {
        let exact = search.strand[search.plan.loose[0]..search.plan.end].iter().rev();
        exact.take_while(|&&byte| strands.class(byte).is_literal && !is_anchored(search)).count()
    };
    let seeds: Vec<&[u8]> =
        searches.iter().map(|s| &s.strand[s.plan.end - seed_len(s)..s.plan.end]).collect();
    let mut found = vec![[0, 0]; seeds.len()];
    // So few lanes would hide less of the waiting than a single search does by running ahead.
    if seeds.len() <= 2 {
        for (seed, rows) in seeds.iter().zip(&mut found) {
            *rows = view.search(seed)?;
        }
    } else {
        view.search_many(&seeds, &mut found)?;
    }
    let errors = if options.edits { 1 << BAND } else { 0 };
    let root = |number: usize| {
        let search = &searches[number];
        let rows = if is_anchored(search) { [0, view.document_count()] } else { found[number] };
        let left = (search.plan.end - seeds[number].len()) as isize;
        (rows, State { left, search: number as u32, errors })
    };
    Ok((0..searches.len()).rev().map(root).collect())
}

impl Visitor<'_> {
    #[inline(always)]
    fn visit<const EDITS: bool>(
        &mut self,
        rows: Rows,
        state: State,
        branches: &mut Branches<State>,
    ) -> ControlFlow<()> {
        let search = &self.searches[state.search as usize];
        if self.attempts[search.attempt].budget > 0 {
            let steps = match EDITS {
                true => self.branch_by_edits(search, rows, state, branches),
                false => self.branch_by_mismatches(search, rows, state, branches),
            };
            let budget = &mut self.attempts[search.attempt].budget;
            *budget = budget.saturating_sub(steps);
        }
        ControlFlow::Continue(())
    }

    /// Returns about how many steps it has asked for.
    #[inline(always)]
    fn branch_by_mismatches(
        &mut self,
        search: &Running,
        rows: Rows,
        state: State,
        branches: &mut Branches<State>,
    ) -> u64 {
        let Some(at) = (state.left as usize).checked_sub(1) else {
            let is_whole = search.plan.end == search.strand.len();
            self.accept(search.attempt, rows, is_whole.then_some(state.errors));
            return 0;
        };
        let class = self.strands.class(search.strand[at]);
        let next = State { left: state.left - 1, ..state };
        if at < search.plan.loose[state.errors as usize] {
            let errors = |symbol| state.errors + u32::from(!class.contains(symbol));
            return branches.take_all(state, |symbol| State { errors: errors(symbol), ..next });
        }
        for symbol in class.symbols() {
            branches.take(symbol, next);
        }
        1
    }

    /// Returns about how many steps it has asked for.
    #[inline(always)]
    fn branch_by_edits(
        &mut self,
        search: &Running,
        rows: Rows,
        state: State,
        branches: &mut Branches<State>,
    ) -> u64 {
        let left = state.left;
        // The diagonals that have at most `len` bytes of the strand left.
        let within =
            |len: usize| (1u32 << (len as isize - left + BAND as isize + 1).clamp(0, 8)) - 1;
        let finished = within(0) * EACH;
        let loose = (0..BAND).fold(0, |all, e| all | within(search.plan.loose[e]) << (8 * e));
        let loose = loose & !finished;
        // A deletion goes up one byte, and down one diagonal.
        let live = (0..BAND).fold(state.errors, |live, _| live | (live & loose) << 7);
        if live & finished != 0 {
            self.accept(search.attempt, rows, None);
        }
        let live = live & !finished;
        // At the search's end a deletion finds the same starts as any other edit, and for less.
        let replaced = if left == search.plan.end as isize { 0 } else { (live & loose) << 8 };
        let edited = replaced | replaced << 1;
        let matching = |symbol| search.match_bits.diagonals(self.bits, symbol, left);
        let after = |symbol| {
            let errors = live & (matching(symbol) * EACH) | edited;
            State { left: left - 1, errors, ..state }
        };
        if branches.is_lone() {
            let symbol = branches.symbols.clone().next().filter(|_| live != 0);
            if let Some((symbol, next)) = symbol.map(|symbol| (symbol, after(symbol)))
                && next.errors != 0
            {
                branches.take(symbol, next);
            }
            return 1;
        }
        if edited != 0 {
            return branches.take_all(state, after);
        }
        let diagonals = (live | live >> 8 | live >> 16 | live >> 24) & 0xff;
        let mut untried = diagonals;
        while untried != 0 {
            let diagonal = untried.trailing_zeros();
            untried &= untried - 1;
            let at = (left + diagonal as isize) as usize - BAND - 1;
            for symbol in self.strands.class(search.strand[at]).symbols() {
                // Several diagonals may want the symbol, and the first takes it for all.
                if (matching(symbol) & diagonals).trailing_zeros() == diagonal {
                    branches.take(symbol, after(symbol));
                }
            }
        }
        1
    }

    /// Notes rows that have passed a search, with their mismatches if it took the whole strand.
    #[inline(never)]
    fn accept(&mut self, attempt: usize, rows: Rows, errors: Option<u32>) {
        let attempt = &mut self.attempts[attempt];
        match errors {
            Some(errors) => attempt.certain.push((rows, errors)),
            None => attempt.possible.push(rows),
        }
        self.room -= 1;
        while self.room < 0
            && let [.., last] = &mut self.attempts[..self.kept]
            && last.strand >= self.strands.options.strand_count()
        {
            self.room += (last.certain.len() + last.possible.len()) as isize;
            *last = Attempt::new(last.strand, last.pieces, 0);
            self.kept -= 1;
        }
    }
}
