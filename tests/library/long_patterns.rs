//! Searches that stop early, and compare the rest of their patterns with the stored text.

use std::collections::BTreeMap;

use bwix::internal::count_and_locate_few;
use bwix::unstable::{Overrides, work_of};
use bwix::{Builder, Index};
use fastrand::Rng;

use crate::model::{Model, index, sorted_hits};
use crate::sets::write_set;
use crate::texts::{ENCODINGS, bases, cut, genome, text, versions};

#[test]
fn long_patterns_are_found_where_a_scan_finds_them() {
    let mut hits = 0;
    for seed in 0..24 {
        let mut rng = Rng::with_seed(seed);
        let first = if seed % 2 == 0 { genome(&mut rng, 900) } else { text(&mut rng, 40, 900) };
        let all = versions(&mut rng, &first, [1, 3, 40][seed as usize / 8]).concat();
        let folds = seed % 4 < 2;
        let model = Model::new(cut(&mut rng, &all, 6), folds);
        // A stored text has some byte for each terminator, so patterns that span two documents get
        // each byte between them.
        let mut joined = model.docs.join(&all[rng.usize(..all.len())]);
        joined.iter_mut().filter(|_| folds && rng.bool()).for_each(u8::make_ascii_lowercase);
        let patterns = Vec::from_iter((0..60).map(|_| {
            let start = rng.usize(..joined.len());
            let mut pattern = joined[start..joined.len().min(start + rng.usize(1..400))].to_vec();
            if rng.u8(..3) == 0 {
                let at = [0, rng.usize(..pattern.len())][rng.usize(..2)];
                pattern[at] = [all[rng.usize(..all.len())], rng.u8(..)][rng.usize(..2)];
            }
            pattern
        }));
        let expected = Vec::from_iter(patterns.iter().map(|pattern| model.hits(pattern)));
        hits += expected.iter().map(Vec::len).sum::<usize>();

        let options = || {
            let builder = ENCODINGS[seed as usize % 3].builder(Overrides::default());
            builder.store_text(true).fold_case(folds).sample_rate([1, 8, 32][seed as usize % 5 % 3])
        };
        let folder = tempfile::tempdir().unwrap();
        write_set(folder.path(), &model.docs, &[2, 4], options);
        for index in [index(options(), &model.docs), Index::open(folder.path()).unwrap()] {
            let (counts, located) = (index.count_many(&patterns), index.locate_many(&patterns));
            let sorted = index.locate_sorted(&patterns).unwrap().map(Result::unwrap);
            let numbered = expected.iter().enumerate();
            let numbered = numbered.flat_map(|(at, hits)| hits.iter().map(move |&hit| (at, hit)));
            assert!(sorted.map(|(at, hit)| (at, (hit.doc, hit.offset))).eq(numbered));
            for (found, hits) in
                count_and_locate_few(&index, &patterns, 2).unwrap().iter().zip(&expected)
            {
                let starts = Vec::from_iter(found.regions.iter().map(|it| (it.doc, it.start)));
                assert_eq!(found.count, hits.len() as u64);
                assert_eq!(starts, if hits.len() <= 2 { &hits[..] } else { &[] });
            }
            let singly = patterns.iter().map(|pattern| index.count_next(pattern, true).unwrap());
            assert!(singly.eq(index.count_next_many(&patterns, true).unwrap()));
            let batched = counts.unwrap().into_iter().zip(located.unwrap());
            for ((pattern, expected), (count, located)) in
                patterns.iter().zip(&expected).zip(batched)
            {
                assert_eq!([count, index.count(pattern).unwrap()], [expected.len() as u64; 2]);
                assert_eq!(&Vec::from_iter(located.iter().map(|it| (it.doc, it.offset))), expected);
                assert_eq!(&sorted_hits(&index, pattern).unwrap(), expected);
                let mut next = BTreeMap::<Vec<u8>, u64>::new();
                for &(doc, offset) in expected {
                    let rest = &model.docs[doc as usize][offset as usize + pattern.len()..];
                    *next.entry(model.folded(&rest[..rest.len().min(1)])).or_default() += 1;
                }
                assert_eq!(BTreeMap::from_iter(index.count_next(pattern, false).unwrap()), next);
            }
        }
    }
    assert!(hits > 1000, "{hits}");
}

#[test]
fn hits_come_in_the_same_order_with_and_without_stored_text() {
    let mut rng = Rng::with_seed(1);
    let unit = bases(&mut rng, 2000);
    // The second set has more hits than a first batch, and few enough in each shard to stop early.
    for (count, sizes) in [(9, &[4, 5][..]), (140, &[20; 7])] {
        let docs = Vec::from_iter((0..count).map(|_| [unit.clone(), bases(&mut rng, 30)].concat()));
        let [plain, stored] = [false, true].map(|it| index(Builder::new().store_text(it), &docs));
        let folder = tempfile::tempdir().unwrap();
        write_set(folder.path(), &docs, sizes, || Builder::new().store_text(true));
        let set = Index::open(folder.path()).unwrap();
        for limit in [3, count] {
            let hits = |index: &Index| {
                Vec::from_iter(index.locate(&unit).unwrap().limit(limit).map(Result::unwrap))
            };
            assert_eq!(hits(&plain).len() as u64, limit);
            assert_eq!([hits(&stored), hits(&set)], [hits(&plain), hits(&plain)]);
        }
    }
}

#[test]
fn a_long_pattern_does_not_take_a_step_for_each_byte() {
    let all = bases(&mut Rng::with_seed(1), 100_000);
    let index = index(Builder::new().store_text(true), &[&all]);
    let pattern = &all[5000..10_000];
    for work in [
        work_of(|| assert_eq!(index.count(pattern).unwrap(), 1)),
        work_of(|| assert_eq!(index.count_many(&[pattern; 2]).unwrap(), [1, 1])),
        work_of(|| assert_eq!(index.count_next(pattern, false).unwrap().len(), 1)),
        work_of(|| assert_eq!(index.locate(pattern).unwrap().count(), 1)),
        work_of(|| assert_eq!(index.locate_sorted(&[pattern]).unwrap().count(), 1)),
        work_of(|| assert_eq!(index.locate_many(&[pattern]).unwrap()[0].len(), 1)),
    ] {
        assert!(work < 1000, "{work} steps");
    }
}
