//! The LCP array and what is built on it: known values, another library, and hard shapes.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use bwix::unstable::Overrides;
use bwix::{Builder, Error, Profile};
use fastrand::Rng;

use crate::model::{Model, index};
use crate::texts::{cut, text};

fn check(docs: Vec<Vec<u8>>, rng: &mut Rng, effort: usize) {
    let overrides = Overrides { wide_entries: rng.bool(), ..Overrides::default() };
    let builder = overrides.apply(Builder::new().lcp(true).sample_rate(rng.u32(1..20)));
    let (index, model) = (index(builder, &docs), Model::new(docs, false));
    index.verify().unwrap();
    crate::suffixes::check(&model, &index, rng, effort);
}

#[test]
fn banana() {
    let index = index(Builder::new().lcp(true), &["banana"]);
    assert_eq!(index.lcp_many(&[1, 2, 3, 4, 5, 6]).unwrap(), [0, 1, 3, 0, 0, 2]);
    let bwix::Repeat { len, first, .. } = index.longest_repeat().unwrap().unwrap();
    assert_eq!(index.extract(0, first.offset..first.offset + len).unwrap(), b"ana");
    assert_eq!(index.distinct_substrings().unwrap(), 15);
}

/// The model takes these from neighbouring suffixes, as the index does. Here nothing is sorted.
#[test]
fn substrings_and_repeats_by_their_definitions() {
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let all = text(&mut rng, 1 + seed as usize % 3, seed as usize);
        let docs = cut(&mut rng, &all, 1 + seed as usize % 4);
        let index = index(Builder::new().lcp(true), &docs);
        let pieces = |len: usize| docs.iter().flat_map(move |doc| doc.windows(len));
        let distinct: HashSet<&[u8]> = (1..=all.len()).flat_map(pieces).collect();
        assert_eq!(index.distinct_substrings().unwrap(), distinct.len() as u128);

        let len = rng.usize(1..8);
        let mut covered = HashSet::new();
        for (doc, text) in (0..).zip(&docs) {
            for (at, piece) in (0..).zip(text.windows(len)) {
                if pieces(len).filter(|&other| other == piece).count() > 1 {
                    covered.extend((at..at + len as u64).map(|offset| (doc, offset)));
                }
            }
        }
        let spans = index.repeats(len as u64).unwrap().into_iter();
        let bytes = spans.flat_map(|(doc, span)| span.map(move |offset| (doc, offset)));
        assert_eq!(bytes.collect::<HashSet<_>>(), covered);
    }
}

/// The ranges covered by strings of `len` bytes that occur twice, and by those that occur earlier.
fn scan_repeats(docs: &[Vec<u8>], len: usize) -> [Vec<(u64, Range<u64>)>; 2] {
    let mut counts = HashMap::<&[u8], u64>::new();
    docs.iter().flat_map(|doc| doc.windows(len)).for_each(|s| *counts.entry(s).or_default() += 1);
    let mut seen = HashSet::new();
    let mut found: [Vec<(u64, Range<u64>)>; 2] = Default::default();
    for (doc, text) in (0..).zip(docs) {
        for (at, string) in (0..).zip(text.windows(len)) {
            let verdicts = [counts[string] > 1, !seen.insert(string)];
            for (ranges, _) in found.iter_mut().zip(verdicts).filter(|pair| pair.1) {
                let last = ranges.pop_if(|last| last.0 == doc && last.1.end >= at);
                ranges.push((doc, last.map_or(at, |last| last.1.start)..at + len as u64));
            }
        }
    }
    found
}

/// Documents that copy each other in whole and in part, with runs, periods and empty ones.
fn copying_documents(rng: &mut Rng, bytes: &[u8], most: usize) -> Vec<Vec<u8>> {
    let mut docs = vec![bytes.to_vec()];
    for _ in 0..rng.usize(..12) {
        let mut doc = Vec::new();
        for _ in 0..rng.usize(..4) {
            let (len, other) = (rng.usize(1..most), &docs[rng.usize(..docs.len())]);
            let fresh = Vec::from_iter((0..len).map(|_| bytes[rng.usize(..bytes.len())]));
            match rng.u8(..5) {
                0 => doc.extend(other.iter().take(4 * most)),
                1 => doc.extend(other.iter().skip(rng.usize(..=other.len())).take(len)),
                2 => doc.extend(fresh[..rng.usize(1..=len.min(3))].iter().cycle().take(len)),
                3 => doc.extend(vec![[bytes[0], bytes[bytes.len() - 1]][rng.usize(..2)]; len]),
                _ => doc.extend(fresh),
            }
        }
        docs.insert(rng.usize(..=docs.len()), doc);
    }
    docs
}

#[test]
fn repeats_need_no_lcp_array_and_no_samples() {
    let all_bytes = Vec::from_iter(0..=255);
    for seed in 0..240 {
        let mut rng = Rng::with_seed(seed);
        let bytes = [&b"\0"[..], b"\0\x01", b"ACGT", b"aAb\xc3\xa9", &all_bytes][seed as usize % 5];
        let docs = copying_documents(&mut rng, bytes, if seed % 48 < 2 { 30_000 } else { 150 });
        let folds = rng.bool();
        let builder = || Builder::new().fold_case(folds);
        let profile = [Profile::Fast, Profile::Small, Profile::Runs][seed as usize % 3];
        let rate = [0, 0, 1, 7, 32, 1 << 15][rng.usize(..6)];
        let mut without = index(builder().profile(profile).sample_rate(rate), &docs);
        without.set_threads(rng.usize(1..4));
        let with = index(builder().lcp(true), &docs);
        let fold = |doc: &Vec<u8>| if folds { doc.to_ascii_uppercase() } else { doc.clone() };
        let folded = Vec::from_iter(docs.iter().map(fold));
        for len in [rng.u64(1..5), rng.u64(5..40), rng.u64(30..200), u64::MAX] {
            let expected = scan_repeats(&folded, len as usize);
            for index in [&with, &without] {
                let found = [index.repeats(len).unwrap(), index.later_repeats(len).unwrap()];
                assert!(found == expected, "seed {seed}, length {len}");
            }
            let trimmed = [&with, &without].map(|index| index.whole_characters(&expected[1]));
            assert!(trimmed[0].as_ref().unwrap() == trimmed[1].as_ref().unwrap(), "seed {seed}");
        }
    }
}

/// Comparing all neighbours, or comparing past a document's end, would take hours here.
#[test]
fn periods_and_copies_are_not_compared_again_and_again() {
    const LEN: u64 = 2_000_000;
    let all_bytes = Vec::from_iter(0..=255);
    for period in [&b"\0"[..], b"\xff", b"ab"] {
        let text = period.repeat(LEN as usize / period.len());
        let index = index(Builder::new(), &[&text, &all_bytes]);
        assert_eq!(index.repeats(LEN / 2).unwrap(), [(0, 0..LEN)]);
        assert_eq!(index.later_repeats(LEN / 2).unwrap(), [(0, period.len() as u64..LEN)]);
    }
    let copies = index(Builder::new(), &vec!["abc"; LEN as usize / 4]);
    assert_eq!(copies.later_repeats(3).unwrap().len() as u64, LEN / 4 - 1);
    assert_eq!(copies.repeats(4).unwrap(), []);
}

#[test]
fn lengths_around_blocks_and_groups() {
    for rows in [64, 128, 256, 384, 512, 768, 1024, 4096].into_iter().flat_map(|n| n - 1..=n + 1) {
        for sigma in [1, 2, 256] {
            let mut rng = Rng::with_seed((rows + sigma) as u64);
            check(vec![text(&mut rng, sigma, rows - 1)], &mut rng, 30);
        }
    }
}

/// Runs and copies make values that jump, deep trees, and parents that are far away.
#[test]
fn deep_and_wide_trees() {
    let mut rng = Rng::with_seed(1);
    let (run, noise) = (vec![b'a'; 5000], text(&mut rng, 4, 3000));
    let fibonacci =
        (0..17).fold((b"a".to_vec(), b"ab".to_vec()), |(a, b), _| (b.clone(), [b, a].concat()));
    for docs in [
        vec![run.clone()],
        vec![[&run[..], b"b"].concat()],
        vec![[&run[..], b"b", &run[..3000], b"c"].concat(), run.clone()],
        vec![noise.clone(), text(&mut rng, 20, 500), noise.clone(), noise.repeat(2)],
        vec![fibonacci.1],
        vec![b"ab".to_vec(); 3000],
    ] {
        check(docs, &mut rng, 150);
    }
}

#[test]
fn a_tree_with_several_tiers_of_minima() {
    let mut rng = Rng::with_seed(2);
    let all: Vec<u8> = (0..400_000).map(|_| b"aaabbc"[rng.usize(..6)]).collect();
    let docs = cut(&mut rng, &all, 5);
    check(docs, &mut rng, 500);
}

#[test]
fn values_agree_with_libsais() {
    // The project's own source is real text, and a long run and a copy give large values.
    let mut corpus = Vec::new();
    let mut folders = vec![std::path::PathBuf::from("src")];
    while let Some(folder) = folders.pop() {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path)
            } else {
                corpus.extend(std::fs::read(path).unwrap())
            }
        }
    }
    corpus.extend([b' '; 150_000]);
    corpus.extend_from_within(1000..140_000);
    let sorted = libsais::SuffixArrayConstruction::for_text(&corpus).in_owned_buffer32();
    let permuted = sorted.single_threaded().run().unwrap().plcp_construction();
    let values = permuted.single_threaded().run().unwrap().lcp_construction();
    let values = values.single_threaded().run().unwrap();

    let index = index(Builder::new().lcp(true).sample_rate(4), &[&corpus]);
    let rows: Vec<u64> = (1..index.rows()).collect();
    assert!(index.lcp_many(&rows).unwrap().into_iter().eq(values.lcp().iter().map(|&v| v as u64)));
    index.verify().unwrap();
    let mut rng = Rng::with_seed(3);
    for _ in 0..3000 {
        let first = rng.usize(..corpus.len() - 1);
        let last = (first + (1 << rng.u32(..19))).min(corpus.len() - 1);
        let least = values.lcp()[first + 1..=last].iter().min().unwrap();
        let node = index.node(first as u64 + 1..last as u64 + 2).unwrap();
        assert_eq!(node.depth().unwrap(), *least as u64);
    }
}

#[test]
fn bad_arguments_and_missing_sections() {
    let (with, other) = [(); 2].map(|()| index(Builder::new().lcp(true), &["banana"])).into();
    let foreign = with.root().unwrap().common_ancestor(other.root().unwrap());
    for result in [
        with.lcp(7).map(drop),
        with.common_extension(0, 7).map(drop),
        with.node(3..3).map(drop),
        with.node(3..8).map(drop),
        with.repeats(0).map(drop),
        index(Builder::new(), &["banana"]).later_repeats(0).map(drop),
        foreign.map(drop),
        Builder::new().lcp(true).sample_rate(0).write_to_vec().map(drop),
    ] {
        assert!(matches!(result, Err(Error::BadArgument(_))), "{result:?}");
    }
    let without = index(Builder::new(), &["banana"]);
    for result in [
        without.lcp(1).map(drop),
        without.common_extension(0, 1).map(drop),
        without.node(0..1).map(drop),
        without.longest_repeat().map(drop),
        without.distinct_substrings().map(drop),
    ] {
        assert!(matches!(result, Err(Error::MissingSection { option: "--lcp", .. })), "{result:?}");
    }
}
