//! Chooses how to find the lines that may match: by the rarest literals that every match needs, by
//! two sets of such literals, by walking an automaton over the BWT, by the lines' length, or by
//! scanning all text.
//!
//! A *cover* is a set of rows such that every matching line contains the position of one of them.

use regex_syntax::hir::literal::{ExtractKind, Extractor};
use regex_syntax::hir::{Hir, HirKind, Look, Repetition};

use super::costs::Costs;
use super::indexed::on_indexed_text;
use super::line::Output;
use super::long_lines::LongLines;
use super::scope::Scope;
use super::sift::sift;
use super::{automaton, syntax};
use crate::engine::View;
use crate::error::Fallible;
use crate::query::explore::{merge_ranges, total_len};
use crate::sections::bwt::{Rows, TERMINATOR};
use crate::sections::fold::Table;

/// The facts about a regular expression that the plans for all shards start from.
pub(super) struct Pattern {
    /// An expression that has no assertions, and matches at least what the original does. In a
    /// folded index it is one on the indexed text.
    relaxed: Hir,
    /// Whether every match ends at the end of a line.
    ends_line: bool,
    /// Whether the matcher has a literal to look for, and so is faster than a DFA.
    is_matched_fast: bool,
}

impl Pattern {
    pub fn new(hir: &Hir, is_matched_fast: bool, folding: Option<Table>) -> Self {
        if let Some(table) = folding {
            return Self {
                relaxed: on_indexed_text(hir, table),
                ends_line: false,
                is_matched_fast,
            };
        }
        let ends_line = hir.properties().look_set_suffix().contains(Look::EndLF);
        Self { relaxed: syntax::relax(hir), ends_line, is_matched_fast }
    }
}

/// How to find the lines that may match.
pub(super) enum Strategy {
    /// Read every document in the scope.
    Scan,
    /// Read the lines that have at least this many bytes.
    LongLines(u64),
    /// Read the lines that contain a position of the first cover, and also of the second, larger
    /// cover if there is one.
    Covers(Vec<Rows>, Option<Vec<Rows>>),
}

pub(super) struct Plan {
    pub strategy: Strategy,
    /// Estimated number of bytes that will be decoded.
    pub bytes: u64,
    cost: u64,
}

/// A search of chosen documents is not planned if scanning them costs at most this many steps.
const SHORT_SCAN: u64 = 2000;

/// The plan with the lowest estimated cost for one shard.
pub(super) fn choose(
    view: View,
    pattern: &Pattern,
    scope: &Scope,
    output: Output,
) -> Fallible<Plan> {
    let scan = |cost| Plan { strategy: Strategy::Scan, bytes: scope.bytes, cost };
    let is_worth_it =
        |costs: &Costs| !(output.inverts || scope.is_narrowed() && costs.scan <= SHORT_SCAN);
    let costs = Costs::new(view, scope, output.context, pattern.is_matched_fast);
    let Some(costs) = costs.filter(is_worth_it) else { return Ok(scan(u64::MAX)) };
    let most_rows = costs.scan / costs.locate + FEW_ROWS;
    let mut planner = Planner { view, costs, most_rows, fuel: 256, searched_bytes: 0 };
    let better =
        |best: Plan, other: Option<Plan>| other.filter(|o| o.cost < best.cost).unwrap_or(best);
    let best = better(scan(costs.scan), planner.by_covers(pattern)?);
    let by_length = planner.by_length(&pattern.relaxed, scope, best.cost)?;
    Ok(better(best, by_length))
}

struct Planner<'a> {
    view: View<'a>,
    costs: Costs,
    /// The most rows that a useful cover can have.
    most_rows: u64,
    /// The planning effort that is left. Trying a set of literals takes 1, and an automaton's walk
    /// or a sift takes 32.
    fuel: u32,
    /// The bytes of all literals that have been searched for, each of which costs about a step.
    searched_bytes: u64,
}

/// Number of branches of an alternation that are planned before their cost is taken to be typical.
const SAMPLED_BRANCHES: u64 = 64;

/// A cover of at most this many rows is good enough: checking its rows is faster than finding a
/// better plan.
const FEW_ROWS: u64 = 64;

/// The ranges of a cover; `None` if no cover was found.
type Cover = Option<Vec<Rows>>;

/// Number of rows in a cover. A missing cover counts as larger than any other.
fn row_count(cover: &Cover) -> u64 {
    cover.as_deref().map_or(u64::MAX, total_len)
}

impl Planner<'_> {
    /// A plan that locates the smallest cover found, and perhaps a second cover.
    fn by_covers(&mut self, pattern: &Pattern) -> Fallible<Option<Plan>> {
        let hir = &pattern.relaxed;
        let mut first = self.cover(hir)?;
        if pattern.ends_line
            && row_count(&first) > FEW_ROWS
            && hir.properties().minimum_len() > Some(0)
        {
            let alphabet = self.view.alphabet();
            let ends = [TERMINATOR].into_iter().chain(alphabet.symbol(b'\n'));
            first = self.walk(hir, ends.map(|end| alphabet.rows_of(end)).collect(), first)?;
        }
        let Some(first) = first else { return Ok(None) };
        let rows = total_len(&first);
        let second = self.second_cover(hir, rows)?;
        // Few lines are in both covers if both are rare.
        let kept = if second.is_some() { rows / 4 } else { rows };
        let dropped = rows - kept + second.as_deref().map_or(0, total_len);
        let cost = self.costs.candidates(kept).saturating_add(dropped * self.costs.locate);
        Ok(Some(Plan {
            strategy: Strategy::Covers(first, second),
            bytes: self.costs.bytes(kept),
            cost,
        }))
    }

    /// A plan that reads only the lines that are long enough for a match. `None` where that cannot
    /// pay, as with stored text, which is scanned about as fast as the line starts are.
    fn by_length(&self, hir: &Hir, scope: &Scope, best_cost: u64) -> Fallible<Option<Plan>> {
        let view = self.view;
        let least = hir.properties().minimum_len().unwrap_or(0) as u64;
        let listing = view.rows() / 128;
        let has_all_starts =
            scope.has_lines && view.line_spacing().is_none() && view.fold().is_none();
        if view.has_text() || !has_all_starts || least < 32 || best_cost <= listing {
            return Ok(None);
        }
        let bytes = LongLines::estimate_bytes(view, least)?;
        // A line costs more than its bytes: the walk to it from a sample, and finding its range.
        let cost = listing + (self.costs.scan / 256) * (384 * bytes / view.rows().max(1));
        Ok(Some(Plan { strategy: Strategy::LongLines(least), bytes: bytes.min(scope.bytes), cost }))
    }

    /// The cover from an automaton's walk leftwards from `starts`, unless `best` is no larger.
    fn walk(&self, hir: &Hir, starts: Vec<Rows>, best: Cover) -> Fallible<Cover> {
        // A step of this walk costs about three batched steps. Walks that pay are mostly short, and
        // a walk that fails should add little to the cost of the other plan.
        let rows = row_count(&best).min(self.most_rows);
        let steps = (self.costs.candidates(rows) / 32).min(self.costs.scan / 256) + 2048;
        let walked = automaton::walk(self.view, hir, starts, steps, rows)?;
        Ok(std::cmp::min_by_key(best, walked, row_count))
    }

    /// The smallest cover found for `hir`.
    fn cover(&mut self, hir: &Hir) -> Fallible<Cover> {
        match hir.kind() {
            _ if hir.properties().minimum_len() == Some(0) => Ok(None),
            HirKind::Alternation(branches) => self.cover_branches(branches),
            HirKind::Concat(items) => self.cover_sequence(items),
            HirKind::Repetition(repetition) if repetition.min == 1 => self.cover(&repetition.sub),
            _ => self.cover_sequence(std::slice::from_ref(hir)),
        }
    }

    /// The union of the branches' covers. A long list is given up as soon as its first branches
    /// show that searching for all of them would cost more than the scan that it might save.
    fn cover_branches(&mut self, branches: &[Hir]) -> Fallible<Cover> {
        let mut ranges = Vec::new();
        let before = self.searched_bytes;
        let share = self.costs.scan / branches.len() as u64;
        for (done, branch) in (1..).zip(branches) {
            let Some(cover) = self.cover(branch)? else { return Ok(None) };
            ranges.extend(cover);
            if done >= SAMPLED_BRANCHES && (self.searched_bytes - before) / done > share {
                return Ok(None);
            }
        }
        Ok(Some(merge_ranges(ranges)))
    }

    /// A cover for the concatenation of `items`. A match contains a match of every run of
    /// consecutive items, so the smallest cover of any run will do.
    fn cover_sequence(&mut self, items: &[Hir]) -> Fallible<Cover> {
        let is_needed = |end: &usize| items[end - 1].properties().minimum_len() != Some(0);
        let ends: Vec<usize> = (1..=items.len()).rev().filter(is_needed).collect();
        let mut best = None;
        let mut best_end = None;
        for &end in &ends {
            if row_count(&best) <= FEW_ROWS || (best.is_some() && self.fuel == 0) {
                break;
            }
            self.fuel = self.fuel.saturating_sub(1);
            let literals = self.literals(&concat_minimal(&items[end.saturating_sub(16)..end]))?;
            let mut cover =
                literals.map(|all| merge_ranges(all.iter().map(|literal| literal.0).collect()));
            if items.len() > 1 && !items[end - 1].kind().subs().is_empty() {
                let outer = self.most_rows;
                self.most_rows = outer.min(row_count(&best)).min(row_count(&cover));
                cover = std::cmp::min_by_key(cover, self.cover(&items[end - 1])?, row_count);
                self.most_rows = outer;
            }
            if row_count(&cover) < row_count(&best) {
                best = cover;
                best_end = Some(end);
            }
        }

        // An automaton's walk through an unbounded repetition follows every word, and so seldom
        // pays. It is tried only if sifting has gained little.
        let is_unbounded = |item: &Hir| item.properties().maximum_len().is_none();
        let sifts_first = best_end.is_some_and(|end| items[end..].iter().any(is_unbounded));
        if sifts_first {
            let before = row_count(&best);
            best = self.sifted(items, best_end, best)?;
            if row_count(&best) < before / 2 {
                return Ok(best);
            }
        }
        // An automaton, walked leftwards from the end of an item, can follow strings that are too
        // many to list as literals.
        let last = ends.first().copied().filter(|&end| Some(end) != best_end);
        for end in best_end.into_iter().chain(last) {
            let hir = concat_minimal(&items[..end]);
            if row_count(&best) > FEW_ROWS && self.fuel > 0 && !hir.properties().is_literal() {
                self.fuel = self.fuel.saturating_sub(32);
                best = self.walk(&hir, vec![[0, self.view.rows()]], best)?;
            }
        }
        if !sifts_first {
            best = self.sifted(items, best_end, best)?;
        }
        Ok(best)
    }

    /// A cover of another part of the pattern than the first cover, which has `rows` rows. `None`
    /// unless locating it costs less than half as much as reading the text around the first cover's
    /// rows.
    fn second_cover(&mut self, hir: &Hir, rows: u64) -> Fallible<Cover> {
        let most = self.costs.read(rows) / 2 / self.costs.locate;
        let HirKind::Concat(items) = hir.kind() else { return Ok(None) };
        if rows <= FEW_ROWS || most < rows {
            return Ok(None);
        }
        // Split at long gaps only, since items that lie a fixed distance apart would mostly occur
        // together.
        let is_gap = |item: &Hir| item.properties().maximum_len().is_none_or(|len| len > 16);
        let mut covers = Vec::new();
        self.fuel = 0;
        for part in items.split(|item| is_gap(item) && !item.properties().is_literal()).take(16) {
            covers.extend(self.cover_sequence(part)?);
        }
        covers.sort_by_key(|cover| total_len(cover));
        // If the first cover is smaller than that of any part alone, it came from an automaton that
        // already took several parts into account.
        let is_plain = covers.first().is_some_and(|cover| total_len(cover) <= rows);
        Ok(covers.into_iter().nth(1).filter(|cover| is_plain && total_len(cover) <= most))
    }

    /// The rows and the length of each literal that a match of `hir` can end in; `None` if the
    /// literals cannot be listed.
    fn literals(&mut self, hir: &Hir) -> Fallible<Option<Vec<(Rows, u64)>>> {
        let suffixes = Extractor::new().kind(ExtractKind::Suffix).extract(hir);
        let Some(literals) = suffixes.literals() else { return Ok(None) };
        let patterns: Vec<&[u8]> = literals.iter().map(|literal| literal.as_bytes()).collect();
        if patterns.iter().any(|pattern| pattern.is_empty()) {
            return Ok(None);
        }
        self.searched_bytes += patterns.iter().map(|pattern| pattern.len() as u64).sum::<u64>();
        let mut ranges = vec![[0, 0]; patterns.len()];
        self.view.search_many(&patterns, &mut ranges)?;
        Ok(Some(ranges.into_iter().zip(patterns.iter().map(|bytes| bytes.len() as u64)).collect()))
    }

    /// Takes the rows of the literals that `items[..end]` end in, and drops many of the rows where
    /// the remaining items cannot follow. Returns `best` instead if it has few rows, or no more
    /// than the result.
    fn sifted(&mut self, items: &[Hir], end: Option<usize>, best: Cover) -> Fallible<Cover> {
        // Sifting takes a line feed for the end of a line, which in a folded text it need not be.
        let can_sift = self.fuel > 0 && self.view.fold().is_none();
        let Some(end) = end.filter(|_| row_count(&best) > 4 * FEW_ROWS && can_sift) else {
            return Ok(best);
        };
        let more_repeats = match items[end - 1].kind() {
            HirKind::Repetition(all) => {
                let max = all.max.map(|max| max - all.min);
                Hir::repetition(Repetition { min: 0, max, ..all.clone() })
            }
            _ => Hir::empty(),
        };
        let rest = Hir::concat([&[more_repeats], &items[end..]].concat());
        if rest.properties().minimum_len() == Some(0) {
            return Ok(best);
        }
        self.fuel = self.fuel.saturating_sub(32);
        let literals = self.literals(&concat_minimal(&items[end.saturating_sub(16)..end]))?;
        // Probing a row costs as much here as checking it later would.
        let most = row_count(&best).min(self.most_rows) / 3;
        let sifted = literals.map(|literals| sift(self.view, &literals, &rest, most));
        Ok(std::cmp::min_by_key(best, sifted.transpose()?, row_count))
    }
}

/// The concatenation of `items`. If the last is a repetition, it is cut to its minimum count.
fn concat_minimal(items: &[Hir]) -> Hir {
    let mut items = items.to_vec();
    if let Some(last) = items.last_mut()
        && let HirKind::Repetition(repetition) = last.kind()
    {
        *last = Hir::repetition(Repetition { max: Some(repetition.min), ..repetition.clone() });
    }
    Hir::concat(items)
}
