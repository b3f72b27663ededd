//! Every query, answered by scanning and sorting the plain text.

use bwix::{Builder, Index};

pub struct Model {
    pub docs: Vec<Vec<u8>>,
    /// The documents as they are searched.
    searched: Vec<Vec<u8>>,
    fold: bool,
    /// The document and the offset of each position.
    pub places: Vec<(u64, u64)>,
    pub sa: Vec<u64>,
    pub inverse: Vec<u64>,
}

pub fn build(mut builder: Builder, docs: &[impl AsRef<[u8]>]) -> Vec<u8> {
    for (number, doc) in docs.iter().enumerate() {
        builder.add(format!("doc{number}"), doc).unwrap();
    }
    builder.write_to_vec().unwrap()
}

pub fn index(builder: Builder, docs: &[impl AsRef<[u8]>]) -> Index<'static> {
    Index::from_bytes(build(builder, docs)).unwrap()
}

pub fn sorted_hits(index: &Index, pattern: &[u8]) -> bwix::Result<Vec<(u64, u64)>> {
    let hits = index.locate(pattern)?.map(|hit| hit.map(|hit| (hit.doc, hit.offset)));
    let mut hits = hits.collect::<bwix::Result<Vec<_>>>()?;
    hits.sort();
    Ok(hits)
}

pub fn only_counts(index: &Index) -> bool {
    index.profile() == bwix::Profile::Runs && !index.can_locate()
}

pub fn invert(permutation: &[u64]) -> Vec<u64> {
    let mut inverse = vec![0; permutation.len()];
    (0..).zip(permutation).for_each(|(index, &value)| inverse[value as usize] = index);
    inverse
}

impl Model {
    pub fn new(docs: Vec<Vec<u8>>, fold: bool) -> Self {
        let case = |doc: &Vec<u8>| if fold { doc.to_ascii_uppercase() } else { doc.clone() };
        let searched: Vec<Vec<u8>> = docs.iter().map(case).collect();
        let offsets =
            |(doc, text): (u64, &Vec<u8>)| (0..=text.len() as u64).map(move |at| (doc, at));
        let places: Vec<(u64, u64)> = (0..).zip(&docs).flat_map(offsets).collect();
        let mut sa: Vec<u64> = (0..places.len() as u64).collect();
        sa.sort_by_key(|&position| {
            let (doc, offset) = places[position as usize];
            (&searched[doc as usize][offset as usize..], doc)
        });
        Self { inverse: invert(&sa), docs, searched, fold, places, sa }
    }

    pub fn folded(&self, pattern: &[u8]) -> Vec<u8> {
        if self.fold { pattern.to_ascii_uppercase() } else { pattern.to_vec() }
    }

    /// From a position to the end of its document.
    pub fn suffix(&self, position: u64) -> &[u8] {
        let (doc, offset) = self.places[position as usize];
        &self.searched[doc as usize][offset as usize..]
    }

    pub fn hits(&self, pattern: &[u8]) -> Vec<(u64, u64)> {
        let pattern = self.folded(pattern);
        let starts = |&(doc, at): &(u64, u64)| {
            self.searched[doc as usize][at as usize..].starts_with(&pattern)
        };
        self.places.iter().copied().filter(starts).collect()
    }

    /// Substrings, some with a byte changed, some running on into the next document.
    pub fn patterns(&self, rng: &mut fastrand::Rng, count: usize) -> Vec<Vec<u8>> {
        let all = self.docs.concat();
        let mut patterns =
            vec![vec![], vec![0], vec![255], [&all[..all.len().min(300)], b"a"].concat()];
        while patterns.len() < count && !all.is_empty() {
            let (start, most) = (rng.usize(..all.len()), [3, 10, 40][rng.usize(..3)]);
            let mut pattern = all[start..all.len().min(start + rng.usize(1..=most))].to_vec();
            let at = rng.usize(..pattern.len());
            match rng.u8(..8) {
                0 => pattern[at] = rng.u8(..),
                1 | 2 => pattern[at] = all[rng.usize(..all.len())],
                3 => pattern.make_ascii_lowercase(),
                _ => {}
            }
            patterns.push(pattern);
        }
        patterns
    }

    /// Panics unless `index` gives the model's answers, on `effort` cases of each query.
    pub fn check(&self, index: &Index, rng: &mut fastrand::Rng, effort: usize) {
        assert_eq!(index.rows(), self.sa.len() as u64);
        assert_eq!(index.document_count(), self.docs.len() as u64);
        self.check_searches(index, &self.patterns(rng, effort), rng);
        self.check_text(index, rng, effort);
        self.check_rows(index, rng, effort);
        self.check_levels(index, rng, effort);
    }

    fn check_searches(&self, index: &Index, patterns: &[Vec<u8>], rng: &mut fastrand::Rng) {
        let expected: Vec<_> = patterns.iter().map(|pattern| self.hits(pattern)).collect();
        let counts: Vec<u64> = expected.iter().map(|hits| hits.len() as u64).collect();
        assert_eq!(index.count_many(patterns).unwrap(), counts);
        for (pattern, &count) in patterns.iter().zip(&counts) {
            assert_eq!(index.count(pattern).unwrap(), count, "{pattern:?}");
            let cursor = pattern.iter().rfold(index.cursor(), |c, &byte| c.extend(byte).unwrap());
            let place = |row| self.places[self.sa[row as usize] as usize];
            let mut places: Vec<_> = cursor.rows().map(place).collect();
            places.sort();
            assert_eq!(places, self.hits(pattern), "{pattern:?}");
        }
        if index.sample_rate() == 0 {
            return;
        }
        // Frequent patterns would only repeat the lookups of `check_rows`.
        let rare = patterns.iter().zip(expected).filter(|(_, hits)| hits.len() <= 300);
        let (patterns, expected): (Vec<_>, Vec<_>) = rare.unzip();
        let found = index.locate_many(&patterns).unwrap();
        assert_eq!(found.len(), patterns.len());
        for ((pattern, expected), found) in patterns.iter().zip(expected).zip(found) {
            assert!(
                found.iter().map(|hit| (hit.doc, hit.offset)).eq(expected.clone()),
                "{pattern:?}"
            );
            assert_eq!(sorted_hits(index, pattern).unwrap(), expected, "{pattern:?}");
            check_some_hits(index, pattern, &expected, rng.usize(..expected.len() + 2));
        }
    }

    pub fn check_text(&self, index: &Index, rng: &mut fastrand::Rng, effort: usize) {
        if only_counts(index) && !self.docs.is_empty() {
            let refused = index.extract(0, 0..0);
            return assert!(matches!(refused, Err(bwix::Error::MissingSection { .. })));
        }
        assert_eq!(index.invert().collect::<bwix::Result<Vec<_>>>().unwrap(), self.docs);
        if self.docs.is_empty() {
            return;
        }
        let (mut pieces, mut expected) = (Vec::new(), Vec::new());
        for _ in 0..if index.sample_rate() == 0 { 2 } else { effort } {
            let doc = rng.usize(..self.docs.len());
            let text = &self.docs[doc];
            let start = rng.usize(..=text.len());
            let end = text.len().min(start + rng.usize(..150));
            assert_eq!(
                index.extract(doc as u64, start as u64..end as u64).unwrap(),
                text[start..end]
            );
            pieces.push((doc as u64, start as u64..end as u64));
            expected.push(&text[start..end]);
        }
        assert_eq!(index.extract_many(&pieces).unwrap(), expected);
    }

    fn check_rows(&self, index: &Index, rng: &mut fastrand::Rng, effort: usize) {
        let n = self.sa.len();
        let edges = [0, 1, n.wrapping_sub(1), self.inverse.first().map_or(0, |&row| row as usize)];
        let random = (0..effort).map(|_| rng.usize(..n.max(1)));
        for row in edges.into_iter().chain(random).filter(|&row| row < n) {
            let (position, row) = (self.sa[row] as usize, row as u64);
            assert_eq!(index.lf(row).unwrap(), self.inverse[(position + n - 1) % n], "lf({row})");
            assert_eq!(index.psi(row).unwrap(), self.inverse[(position + 1) % n], "psi({row})");
            let hit = index.resolve(position as u64).unwrap();
            assert_eq!((hit.doc, hit.offset), self.places[position]);
            if index.sample_rate() > 0 {
                assert_eq!(index.lookup(row).unwrap(), position as u64);
                assert_eq!(index.inverse_lookup(position as u64).unwrap(), row);
            }
        }
        if index.sample_rate() > 0 {
            let rows: Vec<u64> = (0..n as u64).step_by(n / (50 * effort) + 1).collect();
            let expected: Vec<u64> = rows.iter().map(|&row| self.sa[row as usize]).collect();
            assert_eq!(index.lookup_many(&rows).unwrap(), expected);
        }
    }

    fn check_levels(&self, index: &Index, rng: &mut fastrand::Rng, effort: usize) {
        let mut sa = self.sa.clone();
        for k in (0..=index.level_count()).filter(|_| index.level_count() > 0) {
            let (level, inverse) = (index.level(k).unwrap(), invert(&sa));
            assert_eq!(level.rows(), sa.len() as u64);
            for _ in 0..effort.min(sa.len()) {
                let row = rng.u64(..sa.len() as u64);
                let value = sa[row as usize];
                assert_eq!(level.lookup(row).unwrap(), value);
                if k < index.level_count() {
                    let evens = sa[..row as usize].iter().filter(|&value| value % 2 == 0).count();
                    let psi = inverse[(value + value % 2) as usize % sa.len()];
                    assert_eq!(level.is_even(row).unwrap(), value.is_multiple_of(2));
                    assert_eq!(level.rank(row).unwrap(), evens as u64);
                    assert_eq!(level.psi(row).unwrap(), psi);
                }
            }
            sa = sa.iter().filter(|&value| value % 2 == 0).map(|value| value / 2).collect();
        }
    }
}

/// `locate_some` has to give as many of the `expected` hits as it may, in their order.
pub fn check_some_hits(index: &Index, pattern: &[u8], expected: &[(u64, u64)], limit: usize) {
    let some = index.locate_some(pattern, limit as u64).unwrap();
    assert_eq!(some.len(), limit.min(expected.len()), "{pattern:?}");
    let mut rest = expected.iter();
    assert!(some.iter().all(|hit| rest.any(|&own| own == (hit.doc, hit.offset))), "{pattern:?}");
}
