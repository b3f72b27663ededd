//! Chooses how to find the lines that may match: by the rarest literals that every match needs, by
//! a pair of such, by walking an automaton over the BWT, by their length, or not at all.
//!
//! A *cover* is a set of rows such that every matching line has the position of one.

use regex_syntax::hir::literal::{ExtractKind, Extractor};
use regex_syntax::hir::{Hir, HirKind, Look, Repetition};

use super::costs::Costs;
use super::line::Output;
use super::long_lines::LongLines;
use super::scope::Scope;
use super::sift::sift;
use super::{automaton, syntax};
use crate::engine::View;
use crate::error::Fallible;
use crate::query::explore::{merge_ranges, total_len};
use crate::sections::bwt::{Rows, TERMINATOR};

/// What the plans for all shards start from.
pub(super) struct Pattern {
    /// It matches at least as much, and has no assertions.
    relaxed: Hir,
    ends_line: bool,
    is_matched_fast: bool,
}

impl Pattern {
    pub fn new(hir: &Hir, is_matched_fast: bool) -> Self {
        let ends_line = hir.properties().look_set_suffix().contains(Look::EndLF);
        Self { relaxed: syntax::relax(hir), ends_line, is_matched_fast }
    }
}

pub(super) enum Way {
    Scan,
    /// The lines of at least so many bytes.
    LongLines(u64),
    /// The lines that are in a cover, and in a second and larger one if there is that.
    Covers(Vec<Rows>, Option<Vec<Rows>>),
}

pub(super) struct Plan {
    pub way: Way,
    /// About the bytes that will be decoded.
    pub bytes: u64,
    cost: u64,
}

/// Chosen documents that take no more steps to read are not worth a plan.
const SHORT_SCAN: u64 = 2000;

pub(super) fn choose(
    view: View,
    pattern: &Pattern,
    scope: &Scope,
    output: Output,
) -> Fallible<Plan> {
    let scan = |cost| Plan { way: Way::Scan, bytes: scope.bytes, cost };
    let is_worth_it =
        |costs: &Costs| !(output.inverts || scope.is_narrowed() && costs.scan <= SHORT_SCAN);
    let costs = Costs::new(view, scope, output.context, pattern.is_matched_fast);
    let Some(costs) = costs.filter(is_worth_it) else { return Ok(scan(u64::MAX)) };
    let bound = costs.scan / costs.locate + FEW;
    let mut planner = Planner { view, costs, bound, fuel: 256, searched_bytes: 0 };
    let better =
        |best: Plan, other: Option<Plan>| other.filter(|o| o.cost < best.cost).unwrap_or(best);
    let best = better(scan(costs.scan), planner.by_covers(pattern)?);
    let by_length = planner.by_length(&pattern.relaxed, scope, best.cost)?;
    Ok(better(best, by_length))
}

struct Planner<'a> {
    view: View<'a>,
    costs: Costs,
    /// A cover with more rows than these is of no use.
    bound: u64,
    /// How many more sets of literals to try for the sake of a better one.
    fuel: u32,
    /// The bytes of all literals that have been searched for, each of which costs about a step.
    searched_bytes: u64,
}

/// The branches of an alternation that are planned before their cost is taken to be typical.
const SAMPLED_BRANCHES: u64 = 64;

/// No more rows than these are looked at sooner than a better plan is found.
const FEW: u64 = 64;

type Cover = Option<Vec<Rows>>;

fn size(cover: &Cover) -> u64 {
    cover.as_deref().map_or(u64::MAX, total_len)
}

impl Planner<'_> {
    fn by_covers(&mut self, pattern: &Pattern) -> Fallible<Option<Plan>> {
        let hir = &pattern.relaxed;
        let mut first = self.cover(hir)?;
        if pattern.ends_line && size(&first) > FEW && hir.properties().minimum_len() > Some(0) {
            let alphabet = self.view.alphabet();
            let ends = [TERMINATOR].into_iter().chain(alphabet.symbol(b'\n'));
            first = self.walk(hir, ends.map(|end| alphabet.rows_of(end)).collect(), first)?;
        }
        let Some(first) = first else { return Ok(None) };
        let rows = total_len(&first);
        let second = self.second_cover(hir, rows)?;
        // Few lines have two things that are both rare.
        let kept = if second.is_some() { rows / 4 } else { rows };
        let dropped = rows - kept + second.as_deref().map_or(0, total_len);
        let cost = self.costs.candidates(kept).saturating_add(dropped * self.costs.locate);
        Ok(Some(Plan { way: Way::Covers(first, second), bytes: self.costs.bytes(kept), cost }))
    }

    /// Stored text is scanned about as fast as the line starts are.
    fn by_length(&self, hir: &Hir, scope: &Scope, best_cost: u64) -> Fallible<Option<Plan>> {
        let view = self.view;
        let least = hir.properties().minimum_len().unwrap_or(0) as u64;
        let listing = view.rows() / 128;
        let has_all_starts = scope.has_lines && view.line_spacing().is_none();
        if view.has_text() || !has_all_starts || least < 32 || best_cost <= listing {
            return Ok(None);
        }
        let bytes = LongLines::estimate_bytes(view, least)?;
        // The way to a line from a sample, and finding its region, add to its bytes.
        let cost = listing + (self.costs.scan / 256) * (384 * bytes / view.rows().max(1));
        Ok(Some(Plan { way: Way::LongLines(least), bytes: bytes.min(scope.bytes), cost }))
    }

    /// The cover from an automaton's walk leftwards from `starts`, unless `best` is no larger.
    fn walk(&self, hir: &Hir, starts: Vec<Rows>, best: Cover) -> Fallible<Cover> {
        // A step here costs about three. Walks that pay are mostly short, and one that fails
        // should add little to the other plan.
        let rows = size(&best).min(self.bound);
        let steps = (self.costs.candidates(rows) / 32).min(self.costs.scan / 256) + 2048;
        let walked = automaton::walk(self.view, hir, starts, steps, rows)?;
        Ok(std::cmp::min_by_key(best, walked, size))
    }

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

    /// A match has a match of every run of `items` in it, so the best run will do.
    fn cover_sequence(&mut self, items: &[Hir]) -> Fallible<Cover> {
        let is_needed = |end: &usize| items[end - 1].properties().minimum_len() != Some(0);
        let ends: Vec<usize> = (1..=items.len()).rev().filter(is_needed).collect();
        let mut best = None;
        let mut best_end = None;
        for &end in &ends {
            if size(&best) <= FEW || (best.is_some() && self.fuel == 0) {
                break;
            }
            self.fuel = self.fuel.saturating_sub(1);
            let literals = self.literals(&run(&items[end.saturating_sub(16)..end]))?;
            let mut cover = literals.map(|all| merge_ranges(all.iter().map(|one| one.0).collect()));
            if items.len() > 1 && !items[end - 1].kind().subs().is_empty() {
                let outer = self.bound;
                self.bound = outer.min(size(&best)).min(size(&cover));
                cover = std::cmp::min_by_key(cover, self.cover(&items[end - 1])?, size);
                self.bound = outer;
            }
            if size(&cover) < size(&best) {
                best = cover;
                best_end = Some(end);
            }
        }

        // A walk through a repetition without end follows every word, and so seldom pays. It is
        // tried only if sifting has gained little.
        let is_open = |item: &Hir| item.properties().maximum_len().is_none();
        let sifts_first = best_end.is_some_and(|end| items[end..].iter().any(is_open));
        if sifts_first {
            let before = size(&best);
            best = self.sifted(items, best_end, best)?;
            if size(&best) < before / 2 {
                return Ok(best);
            }
        }
        // An automaton also follows what is too varied to list, leftwards from some item.
        let last = ends.first().copied().filter(|&end| Some(end) != best_end);
        for end in best_end.into_iter().chain(last) {
            let hir = run(&items[..end]);
            if size(&best) > FEW && self.fuel > 0 && !hir.properties().is_literal() {
                self.fuel = self.fuel.saturating_sub(32);
                best = self.walk(&hir, vec![[0, self.view.rows()]], best)?;
            }
        }
        if !sifts_first {
            best = self.sifted(items, best_end, best)?;
        }
        Ok(best)
    }

    /// A cover of another part of the pattern than the one whose cover has `rows`, if locating it
    /// costs less than half of what reading around those would.
    fn second_cover(&mut self, hir: &Hir, rows: u64) -> Fallible<Cover> {
        let most = self.costs.read(rows) / 2 / self.costs.locate;
        let HirKind::Concat(items) = hir.kind() else { return Ok(None) };
        if rows <= FEW || most < rows {
            return Ok(None);
        }
        // Items that lie a fixed distance apart would mostly come together.
        let is_gap = |item: &Hir| item.properties().maximum_len().is_none_or(|len| len > 16);
        let mut covers = Vec::new();
        self.fuel = 0;
        for part in items.split(|item| is_gap(item) && !item.properties().is_literal()).take(16) {
            covers.extend(self.cover_sequence(part)?);
        }
        covers.sort_by_key(|cover| total_len(cover));
        // An automaton that has done better than any part alone has seen several.
        let is_plain = covers.first().is_some_and(|cover| total_len(cover) <= rows);
        Ok(covers.into_iter().nth(1).filter(|cover| is_plain && total_len(cover) <= most))
    }

    /// The rows of the strings that matches of `hir` end in, if those can be listed, and their
    /// lengths.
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

    /// The rows of the literals that `items[..end]` end in, less many where the others cannot
    /// follow; or `best`, if that is few or smaller.
    fn sifted(&mut self, items: &[Hir], end: Option<usize>, best: Cover) -> Fallible<Cover> {
        let Some(end) = end.filter(|_| size(&best) > 4 * FEW && self.fuel > 0) else {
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
        let literals = self.literals(&run(&items[end.saturating_sub(16)..end]))?;
        // Looking at a row costs as much here as it would later.
        let most = size(&best).min(self.bound) / 3;
        let sifted = literals.map(|literals| sift(self.view, &literals, &rest, most));
        Ok(std::cmp::min_by_key(best, sifted.transpose()?, size))
    }
}

/// `items` in sequence, the last repeated no more often than it has to be.
fn run(items: &[Hir]) -> Hir {
    let mut items = items.to_vec();
    if let Some(last) = items.last_mut()
        && let HirKind::Repetition(repetition) = last.kind()
    {
        *last = Hir::repetition(Repetition { max: Some(repetition.min), ..repetition.clone() });
    }
    Hir::concat(items)
}

#[cfg(test)]
mod tests;
