//! Chooses how to find the lines that may match: by the rarest literals that every match needs, by
//! a pair of such, by walking an automaton over the BWT, or not at all.

use regex_syntax::hir::literal::{ExtractKind, Extractor};
use regex_syntax::hir::{Hir, HirKind, Repetition};

use super::automaton;
use super::costs::Costs;
use crate::bwt::Rows;
use crate::error::Fallible;
use crate::query::explore::{merge, total};
use crate::view::View;

pub(super) struct Plan {
    /// Sets of rows such that every matching line has the position of one row of each, the
    /// smallest first. With none, all of the text is read.
    pub covers: Vec<Vec<Rows>>,
    /// About the bytes that will be decoded.
    pub bytes: u64,
}

pub(super) fn choose(view: View, hir: &Hir, context: [u64; 2]) -> Fallible<Plan> {
    let scan = Plan { covers: Vec::new(), bytes: view.rows() };
    let Some(costs) = Costs::new(view, context) else { return Ok(scan) };
    let mut planner = Planner { view, costs, fuel: 256 };
    let Some(first) = planner.cover(hir)? else { return Ok(scan) };
    let rows = total(&first);
    let second = planner.second_cover(hir, rows)?;
    // Few lines have two things that are both rare.
    let kept = if second.is_some() { rows / 4 } else { rows };
    let located = rows + second.as_deref().map_or(0, total);
    if costs.candidates(kept).saturating_add((located - kept) * costs.locate) >= costs.scan {
        return Ok(scan);
    }
    Ok(Plan { covers: [first].into_iter().chain(second).collect(), bytes: costs.bytes(kept) })
}

struct Planner<'a> {
    view: View<'a>,
    costs: Costs,
    /// How many more sets of literals to try for the sake of a better one.
    fuel: u32,
}

/// No more rows than these are looked at sooner than a better plan is found.
const FEW: u64 = 64;

type Cover = Option<Vec<Rows>>;

fn size(cover: &Cover) -> u64 {
    cover.as_deref().map_or(u64::MAX, total)
}

impl Planner<'_> {
    fn cover(&mut self, hir: &Hir) -> Fallible<Cover> {
        match hir.kind() {
            _ if hir.properties().minimum_len() == Some(0) => Ok(None),
            HirKind::Alternation(branches) => {
                let mut ranges = Vec::new();
                for branch in branches {
                    let Some(own) = self.cover(branch)? else { return Ok(None) };
                    ranges.extend(own);
                }
                Ok(Some(merge(ranges)))
            }
            HirKind::Concat(items) => self.cover_sequence(items),
            HirKind::Repetition(repetition) if repetition.min == 1 => self.cover(&repetition.sub),
            _ => self.cover_sequence(std::slice::from_ref(hir)),
        }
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
            let mut cover = self.literals(&run(&items[end.saturating_sub(16)..end]))?;
            if items.len() > 1 && !items[end - 1].kind().subs().is_empty() {
                cover = std::cmp::min_by_key(cover, self.cover(&items[end - 1])?, size);
            }
            if size(&cover) < size(&best) {
                best = cover;
                best_end = Some(end);
            }
        }

        // An automaton also follows what is too varied to list, leftwards from some item.
        let last = ends.first().copied().filter(|&end| Some(end) != best_end);
        for end in best_end.into_iter().chain(last) {
            let hir = run(&items[..end]);
            let rows = size(&best);
            if rows > FEW && self.fuel > 0 && !hir.properties().is_literal() {
                self.fuel = self.fuel.saturating_sub(32);
                // A step here costs about three, and the walk may take a third of what it could
                // save. It seldom beats a scan, so it may add little to one.
                let steps = (self.costs.candidates(rows) / 9).min(self.costs.scan / 128 + 4096);
                let walked = automaton::walk(self.view, &hir, steps, rows)?;
                best = std::cmp::min_by_key(best, walked, size);
            }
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
        covers.sort_by_key(|cover| total(cover));
        // An automaton that has done better than any part alone has seen several.
        let is_plain = covers.first().is_some_and(|cover| total(cover) <= rows);
        Ok(covers.into_iter().nth(1).filter(|cover| is_plain && total(cover) <= most))
    }

    /// The rows of the strings that matches of `hir` end in, if those can be listed.
    fn literals(&self, hir: &Hir) -> Fallible<Cover> {
        let suffixes = Extractor::new().kind(ExtractKind::Suffix).extract(hir);
        let Some(literals) = suffixes.literals() else { return Ok(None) };
        let patterns: Vec<&[u8]> = literals.iter().map(|literal| literal.as_bytes()).collect();
        if patterns.iter().any(|pattern| pattern.is_empty()) {
            return Ok(None);
        }
        let mut ranges = vec![[0, 0]; patterns.len()];
        self.view.search_many(&patterns, &mut ranges)?;
        Ok(Some(merge(ranges)))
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
mod tests {
    use crate::query::grep::syntax;
    use crate::{Builder, Grep, Index};

    fn cover_sizes(index: &Index, pattern: &str) -> Vec<u64> {
        let hir = syntax::relax(&syntax::parse(&Grep::new(pattern), false).unwrap());
        let plan = super::choose(index.shard(0).view, &hir, [0, 0]).unwrap();
        plan.covers.iter().map(|cover| super::total(cover)).collect()
    }

    #[test]
    fn two_literals_pick_the_documents_that_have_both() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut builder = Builder::new();
        for doc in 0..1000 {
            let mut word = |wanted: bool, word: &str| -> String {
                let letters = (0..200).map(|_| rng.lowercase());
                letters.chain(word.chars().filter(|_| wanted)).collect()
            };
            builder.add("", word(doc % 10 == 0, "FIRST") + &word(doc % 7 == 0, "SECOND")).unwrap();
        }
        let index = Index::from_bytes(builder.write_to_vec().unwrap()).unwrap();
        assert_eq!(cover_sizes(&index, "FIRST.*SECOND"), [100, 143]);
        assert_eq!(cover_sizes(&index, "FIRST.*e"), [100]);
        let lines = index.grep(&Grep::new("FIRST.*SECOND")).unwrap();
        assert!(lines.map(|line| line.unwrap().doc).eq((0..1000).step_by(70)));
    }

    #[test]
    fn plans_are_as_narrow_as_the_pattern_allows() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut letter = |at: usize| if at.is_multiple_of(40) { '\n' } else { rng.lowercase() };
        let text: String = (0..400_000).map(&mut letter).collect();
        let mut builder = Builder::new().line_numbers(true);
        builder.add("", text + "\nneedle Needle 12-345 #7\n").unwrap();
        let index = Index::from_bytes(builder.write_to_vec().unwrap()).unwrap();
        let rows = |pattern| cover_sizes(&index, pattern).first().copied();
        assert_eq!(rows(r"^\w*needle\b.*"), Some(1));
        assert_eq!(rows("(?i)needle|#[0-9]"), Some(3));
        assert_eq!(rows("e.*(Needle|345)+.*e"), Some(2));
        // No literal here, so this is the automaton's work.
        assert_eq!(rows(r"\d{2}\W\d{3,}"), Some(1));
        assert_eq!(rows("needle|e"), None);
        assert_eq!(rows("[a-z]{9}"), None);
    }
}
