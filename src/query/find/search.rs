//! Runs the searches of many strands side by side.
//!
//! With edits, a node carries all alignments of its string at once, as the states of a Levenshtein
//! automaton in the bits of one word. So each search visits a string only once.

use alloc::{vec, vec::Vec};
use core::ops::ControlFlow;

use super::lanes::EditBits;
use super::plan::{Pieces, Search};
use super::strand::Strands;
use super::{FEW_ERRORS, MAX_ERRORS, pam};
use crate::engine::View;
use crate::error::Fallible;
use crate::query::explore::{Branches, explore};
use crate::sections::bwt::Rows;

/// The searches for one strand with one way of cutting it into pieces, and the rows that they find.
pub(super) struct Attempt {
    pub strand: usize,
    pub pieces: Pieces,
    /// Number of steps that the attempt may still take. At 0 it has given up.
    pub budget: u64,
    /// Rows where a match is known to start, with its number of mismatches.
    pub certain: Vec<(Rows, u32)>,
    /// Rows where a match may start. The ranges may overlap each other and `certain`.
    pub possible: Vec<Rows>,
}

impl Attempt {
    pub fn new(strand: usize, pieces: Pieces, budget: u64) -> Self {
        Self { strand, pieces, budget, certain: Vec::new(), possible: Vec::new() }
    }
}

/// The state of a search at one node of `explore`.
#[derive(Clone, Copy)]
struct State<L> {
    /// Number of the strand's bytes left to match: `Search::end` less the length of the node's
    /// string. Insertions can take it below 0.
    left: isize,
    /// The search's index in `Visitor::searches`.
    search: u32,
    /// The number of mismatches. With edits it is an `EditBits` word, in which bit `d` of lane `e`
    /// says that the node's string aligns, with `e` edits, to all but the first `left + d - BAND`
    /// bytes of the searched part of the strand.
    errors: L,
}

/// For each symbol, a bit for each byte of a strand that matches it.
#[derive(Clone, Copy, Default)]
struct MatchBits {
    /// Offset of the first symbol's bits in `Visitor::bits`.
    start: usize,
    /// Number of bytes of `Visitor::bits` for each symbol.
    stride: usize,
}

impl MatchBits {
    /// Number of zero bits before the strand's first bit, for diagonals that have passed its start.
    const PADDING: usize = 2 * MAX_ERRORS as usize + 2;

    fn new(view: View, strands: &Strands, strand: &[u8], bits: &mut Vec<u8>) -> Self {
        let layout = Self { start: bits.len(), stride: (Self::PADDING + strand.len()) / 8 + 4 };
        bits.resize(layout.start + layout.stride * view.alphabet().len(), 0);
        for (bit, &byte) in (Self::PADDING..).zip(strand) {
            for symbol in strands.class(byte).symbols() {
                bits[layout.start + usize::from(symbol) * layout.stride + bit / 8] |=
                    1 << (bit % 8);
            }
        }
        layout
    }

    /// A bit for each diagonal on which the strand's next byte matches `symbol`, in a state that
    /// has `left` bytes left.
    #[inline(always)]
    fn diagonals<L: EditBits>(self, bits: &[u8], symbol: u16, left: isize) -> u32 {
        let bit = (left + (Self::PADDING - L::BAND - 1) as isize) as usize;
        let four = &bits[self.start + usize::from(symbol) * self.stride + bit / 8..][..4];
        u32::from_le_bytes([four[0], four[1], four[2], four[3]]) >> (bit % 8) & ((1 << L::LANE) - 1)
    }
}

/// A planned search, with the data that is needed to visit its nodes.
struct ActiveSearch<'a> {
    plan: Search,
    strand: &'a [u8],
    /// The index of the search's attempt in `Visitor::attempts`.
    attempt: usize,
    match_bits: MatchBits,
    /// Whether a PAM comes before the strand.
    ends_in_pam: bool,
    /// Whether the backward search begins in a PAM that follows the strand.
    begins_in_pam: bool,
    /// Whether the search covers the whole strand and any PAM that follows it, so that none of
    /// their bytes is left to compare with the text.
    is_whole: bool,
}

/// Visits the nodes of all searches, and adds the rows that pass to their attempts.
struct Visitor<'a> {
    strands: &'a Strands<'a>,
    searches: &'a [ActiveSearch<'a>],
    bits: &'a [u8],
    attempts: &'a mut [Attempt],
    /// Number of leading attempts that have not been dropped for lack of room.
    kept: usize,
    /// Number of further ranges that the attempts may hold.
    room: isize,
}

/// Runs the attempts, which are in the order of their strands. Rather than hold more than `room`
/// ranges, it drops attempts from the end, but never an attempt of the first query. Returns the
/// number of attempts kept.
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
        let pam = strands.pam(*strand);
        let strand = strands.get(*strand);
        let match_bits = if options.edits {
            MatchBits::new(view, strands, strand, &mut bits)
        } else {
            MatchBits::default()
        };
        searches.extend(pieces.searches().map(|plan| {
            let ends_in_pam = !pam.before().is_empty();
            let begins_in_pam = plan.end == strand.len() && pam::is_searched(pam.after());
            let is_whole = begins_in_pam || (plan.end == strand.len() && pam.after().is_empty());
            ActiveSearch { plan, strand, attempt, match_bits, ends_in_pam, begins_in_pam, is_whole }
        }));
    }
    let roots = roots(view, strands, &searches)?;
    let kept = attempts.len();
    let mut visitor =
        Visitor { strands, searches: &searches, bits: &bits, attempts, kept, room: room as isize };
    match (options.edits, options.errors) {
        (false, _) => visitor.explore(view, roots, 0, Visitor::branch_by_mismatches),
        (true, ..=FEW_ERRORS) => visitor.explore_edits::<u32>(view, roots),
        (true, _) => visitor.explore_edits::<u128>(view, roots),
    }?;
    Ok(visitor.kept)
}

/// The nodes at which the searches start to branch, the last search first. A search's exact *seed*
/// is found by a plain backward search, which can use the k-mer and k-gram tables.
fn roots(
    view: View,
    strands: &Strands,
    searches: &[ActiveSearch],
) -> Fallible<Vec<(Rows, State<()>)>> {
    let options = strands.options;
    let is_anchored =
        |search: &ActiveSearch| options.at_end() && search.plan.end == search.strand.len();
    let seed_len = |search: &ActiveSearch| {
        let exact = search.strand[search.plan.error_limits[0]..search.plan.end].iter().rev();
        let is_free = !is_anchored(search) && !search.begins_in_pam;
        exact.take_while(|&&byte| strands.class(byte).is_literal && is_free).count()
    };
    let seeds: Vec<&[u8]> =
        searches.iter().map(|s| &s.strand[s.plan.end - seed_len(s)..s.plan.end]).collect();
    let mut found = vec![[0, 0]; seeds.len()];
    // A batch of one or two would hide less memory latency than a single search does by prefetching
    // ahead.
    if seeds.len() <= 2 {
        for (seed, rows) in seeds.iter().zip(&mut found) {
            *rows = view.search(seed)?;
        }
    } else {
        view.search_many(&seeds, &mut found)?;
    }
    let pam_rows = pam::first_rows(view, strands)?;
    let documents = [[0, view.document_count()]];
    let mut roots = Vec::with_capacity(searches.len());
    for (number, search) in searches.iter().enumerate().rev() {
        let ranges = if is_anchored(search) {
            &documents[..]
        } else if search.begins_in_pam {
            &pam_rows[..]
        } else {
            &found[number..=number]
        };
        let left = (search.plan.end - seeds[number].len()) as isize;
        let state = State { left, search: number as u32, errors: () };
        roots.extend(ranges.iter().map(|&rows| (rows, state)));
    }
    Ok(roots)
}

impl<'a> Visitor<'a> {
    /// Runs the searches from their roots. `errors` is the initial value of `State::errors`.
    fn explore<L: Copy>(
        &mut self,
        view: View,
        roots: Vec<(Rows, State<()>)>,
        errors: L,
        branch: impl Fn(&mut Self, &ActiveSearch, Rows, State<L>, &mut Branches<State<L>>) -> u64,
    ) -> Fallible<()> {
        let node = |(rows, State { left, search, .. })| (rows, State { left, search, errors });
        let flow = explore(
            view,
            roots.into_iter().map(node).collect(),
            #[inline(always)]
            |rows, state, branches| {
                let search: &'a ActiveSearch = &self.searches[state.search as usize];
                if self.attempts[search.attempt].budget > 0 {
                    let steps = branch(self, search, rows, state, branches);
                    let budget = &mut self.attempts[search.attempt].budget;
                    *budget = budget.saturating_sub(steps);
                }
                ControlFlow::Continue(())
            },
        );
        flow.map(drop)
    }

    fn explore_edits<L: EditBits>(
        &mut self,
        view: View,
        roots: Vec<(Rows, State<()>)>,
    ) -> Fallible<()> {
        // The method's name alone would be called through a shim that is not inlined.
        self.explore(
            view,
            roots,
            L::from(1 << L::BAND),
            #[inline(always)]
            |visitor, search, rows, state, branches| {
                visitor.branch_by_edits(search, rows, state, branches)
            },
        )
    }

    /// Visits a node of a search with mismatches: accepts its rows if the strand is used up, and
    /// otherwise extends it by each allowed symbol. Returns about how many steps that takes.
    #[inline(always)]
    fn branch_by_mismatches(
        &mut self,
        search: &ActiveSearch,
        rows: Rows,
        state: State<u32>,
        branches: &mut Branches<State<u32>>,
    ) -> u64 {
        let Some(at) = (state.left as usize).checked_sub(1) else {
            self.accept(search.attempt, rows, search.is_whole.then_some(state.errors));
            return 0;
        };
        let class = self.strands.class(search.strand[at]);
        let next = State { left: state.left - 1, ..state };
        if at < search.plan.error_limits[state.errors as usize] {
            let errors = |symbol| state.errors + u32::from(!class.contains(symbol));
            return branches.take_all(state, |symbol| State { errors: errors(symbol), ..next });
        }
        for symbol in class.symbols() {
            branches.take(symbol, next);
        }
        1
    }

    /// Visits a node of a search with edits: accepts its rows if an alignment has used up the
    /// strand, and extends it by each symbol that keeps an alignment alive. Returns about how many
    /// steps that takes.
    #[inline(always)]
    fn branch_by_edits<L: EditBits>(
        &mut self,
        search: &ActiveSearch,
        rows: Rows,
        state: State<L>,
        branches: &mut Branches<State<L>>,
    ) -> u64 {
        let none = L::from(0);
        let left = state.left;
        // The diagonals that have at most `len` bytes of the strand left.
        let within = |len: usize| {
            (1u32 << (len as isize - left + L::BAND as isize + 1).clamp(0, L::LANE as isize)) - 1
        };
        let allowances = &search.plan.error_limits;
        let finished = L::in_each(within(0));
        let loose = L::from_lanes(|e| within(allowances[e])) & !finished;
        // Add the alignments that deletions reach. A deletion skips a byte of the strand and costs
        // one edit, so the shift moves a bit to the next higher edit count and next lower diagonal.
        let live =
            (0..L::BAND).fold(state.errors, |live, _| live | (live & loose) << (L::LANE - 1));
        // An insertion before the strand's first byte gives another start, which matters only if a
        // PAM has to precede it.
        let mut leading = none;
        if live & finished != none {
            self.accept(search.attempt, rows, None);
            if search.ends_in_pam {
                leading = live & L::from_lanes(|e| if allowances[e] > 0 { within(0) } else { 0 });
            }
        }
        let live = live & !finished;
        // At the first byte that a search takes, a deletion finds the same starts as a substitution
        // or an insertion, in fewer steps.
        let is_open_end = left == search.plan.end as isize && !search.begins_in_pam;
        let replaced = if is_open_end { none } else { (live & loose) << L::LANE };
        let edited = replaced | (replaced | leading << L::LANE) << 1;
        let matching = |symbol| search.match_bits.diagonals::<L>(self.bits, symbol, left);
        let after = |symbol| {
            let errors = live & L::in_each(matching(symbol)) | edited;
            State { left: left - 1, errors, ..state }
        };
        if branches.is_lone() {
            let symbol = branches.symbols.clone().next().filter(|_| live | edited != none);
            if let Some((symbol, next)) = symbol.map(|symbol| (symbol, after(symbol)))
                && next.errors != none
            {
                branches.take(symbol, next);
            }
            return 1;
        }
        if edited != none {
            return branches.take_all(state, after);
        }
        let diagonals = live.in_any();
        let mut untried = diagonals;
        while untried != 0 {
            let diagonal = untried.trailing_zeros();
            untried &= untried - 1;
            let at = (left + diagonal as isize) as usize - L::BAND - 1;
            for symbol in self.strands.class(search.strand[at]).symbols() {
                // Several diagonals may match the symbol. Only the lowest takes the step, with a
                // state that covers them all.
                if (matching(symbol) & diagonals).trailing_zeros() == diagonal {
                    branches.take(symbol, after(symbol));
                }
            }
        }
        1
    }

    /// Adds rows that have passed a search to an attempt: as certain if `errors` gives their
    /// mismatches, and otherwise as possible. Drops the last attempts if room runs out.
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
