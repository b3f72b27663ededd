//! LCP values, the suffix tree, repeats and overlaps, by comparing the model's suffixes.

use std::ops::Range;

use bwix::{Error, Hit, Index, Node};
use fastrand::Rng;

use crate::model::Model;

/// Larger texts are spared the checks that take quadratic time.
const MOST_QUADRATIC: usize = 2000;

fn shared(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

struct Suffixes<'a> {
    model: &'a Model,
    /// By row, each up to its document's end.
    sorted: Vec<&'a [u8]>,
}

/// Panics unless `index` gives the model's answers, on `effort` cases of each query.
pub fn check(model: &Model, index: &Index, rng: &mut Rng, effort: usize) {
    let sorted = model.sa.iter().map(|&position| model.suffix(position)).collect();
    let suffixes = Suffixes { model, sorted };
    suffixes.check_order(index, rng, effort);
    suffixes.check_overlaps(index, rng, effort / 4 + 1);
    suffixes.check_runs(index);
    if index.sample_rate() > 0 {
        suffixes.check_factors(index);
    }
    match index.root() {
        Err(Error::MissingSection { option: "--lcp", .. }) => {}
        root => {
            suffixes.check_values(index, rng, effort);
            suffixes.check_repeats(index, rng);
            suffixes.check_tree(index, root.unwrap(), rng, effort);
        }
    }
}

impl Suffixes<'_> {
    fn rows_of(&self, string: &[u8]) -> Range<u64> {
        let start = self.sorted.partition_point(|&suffix| suffix < string);
        let len = self.sorted[start..].partition_point(|suffix| suffix.starts_with(string));
        start as u64..(start + len) as u64
    }

    fn lcp(&self, row: usize) -> usize {
        let inside = (1..self.sorted.len()).contains(&row);
        if inside { shared(self.sorted[row - 1], self.sorted[row]) } else { 0 }
    }

    fn position(&self, hit: Hit) -> u64 {
        self.model.places.binary_search(&(hit.doc, hit.offset)).unwrap() as u64
    }

    fn check_order(&self, index: &Index, rng: &mut Rng, effort: usize) {
        let mut strings = self.model.patterns(rng, effort);
        // Long ones, which the first bytes do not settle.
        for _ in 0..effort.min(self.sorted.len()) / 2 {
            let suffix = rng.choice(&self.sorted).unwrap();
            let mut string = suffix[..suffix.len().min(rng.usize(20..400))].to_vec();
            string.extend(rng.bool().then(|| rng.u8(..)));
            strings.push(string);
        }
        for string in strings {
            let expected = self.rows_of(&self.model.folded(&string)).start;
            assert_eq!(index.lower_bound(&string).unwrap(), expected, "{string:?}");
        }
    }

    fn check_overlaps(&self, index: &Index, rng: &mut Rng, effort: usize) {
        let query = |_| {
            let mut pieces = self.model.patterns(rng, 9);
            pieces[3].truncate(70);
            rng.shuffle(&mut pieces);
            pieces[..rng.usize(..pieces.len())].concat()
        };
        let queries: Vec<Vec<u8>> = (0..effort).map(query).collect();
        let min_len = rng.u64(..5);
        let batched = index.maximal_matches_many(&queries, min_len).unwrap();
        assert_eq!(batched.len(), queries.len());
        for (given, found) in queries.iter().zip(batched) {
            let query = self.model.folded(given);
            let longest = |start: usize| {
                let row = self.rows_of(&query[start..]).start as usize;
                let beside = self.sorted.iter().take(row + 1).skip(row.saturating_sub(1));
                beside.map(|suffix| shared(suffix, &query[start..]) as u64).max().unwrap_or(0)
            };
            let lengths: Vec<u64> = (0..query.len()).map(longest).collect();
            assert_eq!(index.matching_statistics(given).unwrap(), lengths, "{given:?}");

            let is_maximal = |&at: &usize| at == 0 || lengths[at - 1] <= lengths[at];
            let starts = (0..query.len()).filter(is_maximal);
            let expected = starts.filter(|&at| lengths[at] >= min_len.max(1)).map(|at| {
                let rows = self.rows_of(&query[at..][..lengths[at] as usize]);
                let first = (index.sample_rate() > 0).then(|| self.model.sa[rows.start as usize]);
                (at as u64..at as u64 + lengths[at], rows.end - rows.start, first)
            });
            let got =
                found.iter().map(|m| (m.start..m.end, m.count, m.hit.map(|h| self.position(h))));
            assert_eq!(got.collect::<Vec<_>>(), expected.collect::<Vec<_>>(), "{given:?}");
            assert_eq!(index.maximal_matches(given, min_len).unwrap(), found);
        }
    }

    fn check_runs(&self, index: &Index) {
        let before = |&position: &u64| self.model.suffix(position.checked_sub(1)?).first();
        let bwt: Vec<_> = self.model.sa.iter().map(before).collect();
        assert_eq!(index.bwt_runs().unwrap(), bwt.chunk_by(|a, b| a == b).count() as u64);
    }

    fn check_factors(&self, index: &Index) {
        let (model, rows) = (self.model, self.sorted.len() as u64);
        let mut bytes = (0..rows).filter(|&position| !model.suffix(position).is_empty());
        for factor in index.factors().unwrap().map(Result::unwrap) {
            let start = self.position(factor.start);
            assert!(bytes.by_ref().take(factor.len as usize).eq(start..start + factor.len));
            let (text, source) = (model.suffix(start), factor.source.map(|hit| self.position(hit)));
            let copied = source.map_or(0, |source| shared(model.suffix(source), text));
            assert!(source < Some(start) && factor.byte == text[0]);
            assert_eq!((factor.len, source.is_some()), (copied.max(1) as u64, copied > 0));
            if self.sorted.len() <= MOST_QUADRATIC {
                assert!((0..start).all(|other| shared(model.suffix(other), text) <= copied));
            }
        }
        assert_eq!(bytes.next(), None);
    }

    fn check_values(&self, index: &Index, rng: &mut Rng, effort: usize) {
        let n = self.sorted.len();
        let rows: Vec<u64> = (0..n as u64).step_by(n / (50 * effort) + 1).collect();
        let expected: Vec<u64> = rows.iter().map(|&row| self.lcp(row as usize) as u64).collect();
        assert_eq!(index.lcp_many(&rows).unwrap(), expected);
        for _ in 0..effort.min(n) {
            let rows = self.some_rows(rng);
            assert_eq!(index.lcp(rows.start).unwrap(), self.lcp(rows.start as usize) as u64);
            let mut pair = [rows.start, rows.end - 1].map(|row| self.model.sa[row as usize]);
            rng.shuffle(&mut pair);
            let expected = shared(self.model.suffix(pair[0]), self.model.suffix(pair[1]));
            assert_eq!(index.common_extension(pair[0], pair[1]).unwrap(), expected as u64);
        }
    }

    fn check_repeats(&self, index: &Index, rng: &mut Rng) {
        let lcp: Vec<usize> = (0..=self.sorted.len()).map(|row| self.lcp(row)).collect();
        let (longest, repeat) = (*lcp.iter().max().unwrap(), index.longest_repeat().unwrap());
        assert_eq!(repeat.map(|repeat| repeat.len as usize), (longest > 0).then_some(longest));
        if let Some(repeat) = repeat {
            let [a, b] = [repeat.first, repeat.second].map(|hit| self.position(hit));
            assert!(a < b && shared(self.model.suffix(a), self.model.suffix(b)) == longest);
        }

        let new = self.sorted.iter().zip(&lcp).map(|(suffix, lcp)| (suffix.len() - lcp) as u128);
        assert_eq!(index.distinct_substrings().unwrap(), new.sum());

        for min_len in [rng.usize(1..6), rng.usize(1..=longest + 1)] {
            let mut expected: Vec<(u64, Range<u64>)> = Vec::new();
            for (&(doc, offset), &row) in self.model.places.iter().zip(&self.model.inverse) {
                let len = lcp[row as usize].max(lcp[row as usize + 1]);
                let end = offset + len as u64;
                match expected.last_mut() {
                    _ if len < min_len => {}
                    Some((last, span)) if *last == doc && span.end >= offset => {
                        span.end = span.end.max(end);
                    }
                    _ => expected.push((doc, offset..end)),
                }
            }
            assert_eq!(index.repeats(min_len as u64).unwrap(), expected, "{min_len}");
        }
    }

    fn some_rows(&self, rng: &mut Rng) -> Range<u64> {
        let n = self.sorted.len() as u64;
        let (start, most) = (rng.u64(..n), 1 << rng.u32(..=n.ilog2()));
        start..n.min(start + rng.u64(1..=most))
    }

    /// What all these rows start with.
    fn string(&self, rows: &Range<u64>) -> &[u8] {
        let (first, last) = (self.sorted[rows.start as usize], self.sorted[rows.end as usize - 1]);
        &first[..shared(first, last)]
    }

    /// The lowest node that has these rows.
    fn node(&self, rows: Range<u64>) -> Range<u64> {
        if rows.end - rows.start == 1 { rows } else { self.rows_of(self.string(&rows)) }
    }

    fn check_tree(&self, index: &Index, root: Node, rng: &mut Rng, effort: usize) {
        assert_eq!((root.rows(), root.depth().unwrap()), (0..self.sorted.len() as u64, 0));
        assert_eq!((root.parent().unwrap(), root.suffix_link().unwrap()), (None, None));
        self.check_children(root, rng);
        let mut other = root;
        for _ in 0..(2 * effort).min(self.sorted.len()) {
            let some = self.some_rows(rng);
            let (node, rows) = (index.node(some.clone()).unwrap(), self.node(some));
            assert_eq!((node.rows(), node.leaf_count()), (rows.clone(), rows.end - rows.start));
            let both = rows.start.min(other.rows().start)..rows.end.max(other.rows().end);
            assert_eq!(node.common_ancestor(other).unwrap().rows(), self.node(both));
            other = node;
            if node == root {
                continue;
            }
            let string = self.string(&rows);
            assert_eq!(node.depth().unwrap(), string.len() as u64);
            let above = self.lcp(rows.start as usize).max(self.lcp(rows.end as usize));
            assert_eq!(node.parent().unwrap().unwrap().rows(), self.rows_of(&string[..above]));
            let link = match string {
                [] => root.rows(),
                _ if node.is_leaf() => {
                    let next = self.model.inverse[self.model.sa[rows.start as usize] as usize + 1];
                    next..next + 1
                }
                [_, rest @ ..] => self.rows_of(rest),
            };
            assert_eq!(node.suffix_link().unwrap().unwrap().rows(), link);
            self.check_children(node, rng);
        }
    }

    fn check_children(&self, node: Node, rng: &mut Rng) {
        let (rows, mut expected) = (node.rows(), Vec::new());
        let string = if node.is_leaf() { &[] } else { self.string(&rows) };
        let mut row = if node.is_leaf() { rows.end } else { rows.start };
        while row < rows.end {
            let longer = self.sorted[row as usize].get(..=string.len());
            expected.push(longer.map_or(row..row + 1, |longer| self.rows_of(longer)));
            row = expected.last().unwrap().end;
        }
        let children: Vec<_> = node.children().map(|child| child.unwrap().rows()).collect();
        assert_eq!(children, expected);

        let next = |rows: &Range<u64>| self.sorted[rows.start as usize].get(string.len()).copied();
        for byte in [rng.u8(..), rng.choice(&expected).and_then(next).unwrap_or(b'a')] {
            let folded = self.model.folded(&[byte])[0];
            let child = expected.iter().find(|rows| next(rows) == Some(folded));
            assert_eq!(node.child(byte).unwrap().map(Node::rows).as_ref(), child);
        }
    }
}
