//! Walks a reversed automaton over the BWT: the two take each byte together, right to left.

use std::ops::ControlFlow;

use regex_automata::hybrid::dfa::DFA;
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::{Anchored, MatchKind, util::start};
use regex_syntax::hir::Hir;

use super::trie::factored;
use crate::engine::View;
use crate::error::Fallible;
use crate::query::explore::{explore, merge_ranges};
use crate::sections::bwt::Rows;

/// The size limit of an NFA, and of a lazy DFA's cache.
const MAX_COMPILED_BYTES: usize = 10 << 20;

/// A lazy DFA for `hir` whose state IDs stay valid, because its cache is never cleared. `None` if
/// it is too large.
pub(super) fn lazy_dfa(hir: &Hir, reverse: bool) -> Option<DFA> {
    let config = thompson::Config::new().reverse(reverse).utf8(false);
    let config =
        config.which_captures(WhichCaptures::None).nfa_size_limit(Some(MAX_COMPILED_BYTES));
    let nfa = thompson::Compiler::new().configure(config).build_from_hir(&factored(hir)).ok()?;
    // Clearing the cache would invalidate the states that a walk holds, so a full cache is an
    // error.
    let config = DFA::config().match_kind(MatchKind::All).minimum_cache_clear_count(Some(0));
    DFA::builder().configure(config.cache_capacity(MAX_COMPILED_BYTES)).build_from_nfa(nfa).ok()
}

/// For every match of `hir` that ends where the suffix of a row in `starts` begins, the row where
/// the shortest such match starts. `None` if the walk takes more than `steps` steps, or finds more
/// than `room` rows. `hir` has no assertions.
pub(super) fn walk(
    view: View,
    hir: &Hir,
    starts: Vec<Rows>,
    mut steps: u64,
    mut room: u64,
) -> Fallible<Option<Vec<Rows>>> {
    let Some(dfa) = lazy_dfa(hir, true) else { return Ok(None) };
    let alphabet = view.alphabet();
    let mut cache = dfa.create_cache();
    let mut found = Vec::new();
    let anchored = start::Config::new().anchored(Anchored::Yes);
    let Ok(start) = dfa.start_state(&mut cache, &anchored) else { return Ok(None) };

    let nodes = starts.into_iter().map(|rows| (rows, start)).collect();
    let flow = explore(view, nodes, |rows, state, branches| {
        let mut branch = || {
            if dfa.next_eoi_state(&mut cache, state).ok()?.is_match() {
                room = room.checked_sub(rows[1] - rows[0])?;
                found.push(rows);
                return Some(());
            }
            for symbol in branches.symbols.clone() {
                let Some(byte) = alphabet.byte(symbol) else { continue };
                // In a folded index a letter stands for both of its cases.
                let other = if alphabet.folded { byte.to_ascii_lowercase() } else { byte };
                let next = dfa.next_state(&mut cache, state, byte).ok()?;
                let other =
                    Some(dfa.next_state(&mut cache, state, other).ok()?).filter(|&s| s != next);
                for next in [next].into_iter().chain(other).filter(|next| !next.is_dead()) {
                    steps = steps.checked_sub(1)?;
                    branches.take(symbol, next);
                }
            }
            // Trying the symbols on the automaton costs time too.
            steps = steps.checked_sub(branches.symbols.len() as u64 / 16)?;
            Some(())
        };
        branch().map_or(ControlFlow::Break(()), ControlFlow::Continue)
    })?;
    Ok(flow.is_continue().then(|| merge_ranges(found)))
}
