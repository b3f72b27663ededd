//! What queries share with the documents, and those with each other, against brute force.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use bwix::{Builder, Index, MatchOptions, OverlapOptions};
use fastrand::Rng;

use crate::collections::Collection;
use crate::model::index;
use crate::scans::other_strand;
use crate::sets::write_set;
use crate::texts::cut;

/// Letters with copies of what came before.
fn echoing(rng: &mut Rng, letters: &[&str], len: usize, longest: usize) -> Vec<u8> {
    let mut text: Vec<&str> = Vec::new();
    while text.len() < len {
        text.push(letters[rng.usize(..letters.len())]);
        if rng.u8(..25) == 0 {
            let start = rng.usize(..text.len());
            (start..start + rng.usize(..longest)).for_each(|at| text.push(text[at]));
        }
    }
    text.concat().into_bytes()
}

const LETTERS: [&str; 7] = ["a", "b", "A", " ", "é", "è", "上"];

/// Pieces of a text, with something between them.
fn patchwork(rng: &mut Rng, text: &[u8], filler: &[u8], longest: usize) -> Vec<u8> {
    let mut query = Vec::new();
    for _ in 0..rng.usize(..5) {
        let start = rng.usize(..text.len());
        query.extend(&text[start..text.len().min(start + rng.usize(..longest))]);
        query.extend(&filler[..rng.usize(..=filler.len())]);
    }
    query
}

/// Runs `check` on a file and on a set of the documents, with options that go by `seed`.
fn each_index(docs: &[Vec<u8>], seed: u64, folds: bool, check: impl Fn(&Index)) {
    let options = || {
        Builder::new()
            .sample_rate(4)
            .fold_case(folds)
            .lcp(seed.is_multiple_of(2))
            .store_text(seed.is_multiple_of(3))
    };
    check(&index(options(), docs));
    check(&index(options().bidirectional(true), docs));
    let folder = tempfile::tempdir().unwrap();
    write_set(folder.path(), docs, &[1, 2, docs.len() - 3], || {
        options().bidirectional(seed % 5 < 2)
    });
    check(&Index::open(folder.path()).unwrap());
}

/// For each offset of the query, the longest piece from there on that `text` has.
fn reaches(query: &[u8], text: &[u8]) -> Vec<usize> {
    let mut row = vec![0; text.len() + 1];
    let mut longest = vec![0; query.len()];
    for at in (0..query.len()).rev() {
        (0..text.len())
            .for_each(|j| row[j] = if query[at] == text[j] { row[j + 1] + 1 } else { 0 });
        longest[at] = row.iter().copied().max().unwrap();
    }
    longest
}

fn covered(reaches: &[usize], least: usize) -> u64 {
    let long = reaches.iter().enumerate().filter(|(_, len)| **len >= least);
    HashSet::<usize>::from_iter(long.flat_map(|(at, len)| at..at + len)).len() as u64
}

#[test]
fn overlap_equals_brute_force() {
    for seed in 0..16 {
        let mut rng = Rng::with_seed(seed);
        let all = echoing(&mut rng, &LETTERS, 1200, 250);
        let docs = cut(&mut rng, &all, 7);
        let folds = seed % 4 == 1;
        let fold = |bytes: &[u8]| if folds { bytes.to_ascii_uppercase() } else { bytes.to_vec() };
        for _ in 0..6 {
            let query = patchwork(&mut rng, &all, b"ab?", 300);
            let least = [1, 3, 12, 40, 129, 200][rng.usize(..6)];
            let each = Vec::from_iter(docs.iter().map(|doc| reaches(&fold(&query), &fold(doc))));
            let any = Vec::from_iter(
                (0..query.len()).map(|at| each.iter().map(|own| own[at]).max().unwrap()),
            );
            let mut documents = Vec::from_iter(
                (0..).zip(each.iter().map(|own| covered(own, least))).filter(|own| own.1 > 0),
            );
            documents.sort_by_key(|&(doc, bytes)| (Reverse(bytes), doc));
            let longest = (0..).zip(&any).filter(|own| *own.1 > 0).min_by_key(|own| Reverse(own.1));
            each_index(&docs, seed, folds, |index| {
                let found = index.overlap(&query, least as u64, u64::MAX).unwrap();
                assert_eq!((found.len, found.covered), (query.len() as u64, covered(&any, least)));
                assert_eq!((&found.documents, found.is_partial), (&documents, false));
                let own = found.longest.map(|own| (own.start, (own.end - own.start) as usize));
                assert_eq!(own, longest.map(|(at, &len)| (at, len)));
                if let Some(longest) = found.longest {
                    let hit = longest.hit.unwrap();
                    let text = fold(&docs[hit.doc as usize][hit.offset as usize..]);
                    assert!(
                        text.starts_with(&fold(
                            &query[longest.start as usize..longest.end as usize]
                        ))
                    );
                }
                let few = index.overlap(&query, least as u64, 2).unwrap();
                assert_eq!((few.covered, few.longest), (found.covered, found.longest));
                assert!(few.is_partial || few.documents == documents);
            });
        }
    }
}

#[test]
fn overlaps_and_matches_by_group_and_on_both_strands_equal_brute_force() {
    for seed in 0..12 {
        let mut rng = Rng::with_seed(seed);
        let collection = Collection::random(&mut rng, &["A", "C", "G", "T", "GATTACA"], 1500);
        let indexes = collection.indexes(&mut rng);
        for _ in 0..4 {
            let part = |rng: &mut Rng| {
                let piece = collection.piece(rng);
                if rng.bool() { other_strand(&piece) } else { piece }
            };
            let query: Vec<u8> = (0..12).flat_map(|_| part(&mut rng)).collect();
            let (least, both_strands) = ([2, 6, 12][rng.usize(..3)], rng.u8(..3) > 0);
            // The separator is no base, so no match spans two strands or documents.
            let text_of = |docs: &Vec<usize>| {
                let forward = docs.iter().map(|&doc| collection.texts[doc].clone());
                let reverse = forward.clone().filter(|_| both_strands).map(|it| other_strand(&it));
                Vec::from_iter(forward.chain(reverse)).join(&b'|')
            };
            let expected = |by_sample| {
                let texts = Vec::from_iter(collection.keys(by_sample).iter().map(text_of));
                let bytes = texts.iter().map(|text| covered(&reaches(&query, text), least));
                let mut keys = Vec::from_iter((0u64..).zip(bytes).filter(|it| it.1 > 0));
                keys.sort_by_key(|&(key, bytes)| (Reverse(bytes), key));
                (keys, texts)
            };
            let ((by_document, texts), (by_sample, samples)) = (expected(false), expected(true));
            let anywhere = reaches(&query, &texts.join(&b'|'));
            let options = OverlapOptions::new(least as u64).both_strands(both_strands);
            for index in &indexes {
                let found = index.overlap_with(&query, &options).unwrap();
                assert_eq!(
                    (found.covered, &found.documents),
                    (covered(&anywhere, least), &by_document)
                );
                if let Some(longest) = found.longest {
                    let piece = query[longest.start as usize..longest.end as usize].to_vec();
                    assert_eq!(Some(&piece.len()), anywhere.iter().max());
                    assert_eq!(longest.count as usize, occurrences(&texts, &piece, false).len());
                    let stored =
                        if found.is_longest_reverse { other_strand(&piece) } else { piece };
                    let hit = longest.hit.unwrap();
                    assert!(
                        collection.texts[hit.doc as usize][hit.offset as usize..]
                            .starts_with(&stored)
                    );
                }
                let groups = index.groups("sample").unwrap();
                assert_eq!(groups.overlap_with(&query, &options).unwrap().documents, by_sample);

                let options = MatchOptions::new(least as u64).both_strands(both_strands);
                let matches = groups.maximal_matches_with(&[&query], &options).unwrap().remove(0);
                for (found, tally) in &matches {
                    let places = occurrences(
                        &samples,
                        &query[found.start as usize..found.end as usize],
                        false,
                    );
                    let runs = places.chunk_by(|a, b| a.0 == b.0);
                    assert_eq!(
                        *tally,
                        Vec::from_iter(runs.map(|run| (run[0].0, run.len() as u64)))
                    );
                }
                let longest = matches.iter().min_by_key(|it| Reverse(it.0.end - it.0.start));
                let only = groups.maximal_matches_with(&[&query], &options.longest_only(true));
                assert_eq!(only.unwrap()[0], Vec::from_iter(longest.cloned()));
            }
        }
    }
}

#[test]
fn a_common_phrase_does_not_hide_the_one_document_with_the_rest() {
    let mut docs = vec!["All rights reserved."; 5000];
    docs.push("what is six times seven?");
    let found = index(Builder::new(), &docs)
        .overlap("All rights reserved | what is six times seven?", 10, 100)
        .unwrap();
    assert_eq!(
        (found.documents[0], found.documents.len(), found.is_partial),
        ((5000, 24), 100, true)
    );
}

type Place = (u64, u64, bool);

/// The ranges of the query that start and end at `bounds`, occur, and lie in no other such.
fn maximal(
    query: &[u8],
    bounds: &[usize],
    places: impl Fn(&[u8]) -> Vec<Place>,
) -> Vec<(Range<usize>, Vec<Place>)> {
    let mut found: Vec<(Range<usize>, _)> = Vec::new();
    for &start in bounds {
        let least = found.last().map_or(start, |last| last.0.end.max(start));
        let ends = bounds.iter().filter(|&&end| end > least);
        let longer = ends.map(|&end| (start..end, places(&query[start..end])));
        found.extend(longer.take_while(|own| !own.1.is_empty()).last());
    }
    found
}

fn occurrences(docs: &[Vec<u8>], piece: &[u8], reverse: bool) -> Vec<Place> {
    let in_doc = |(doc, text): (u64, &Vec<u8>)| {
        Vec::from_iter(
            (0..)
                .zip(text.windows(piece.len()))
                .filter(|own| own.1 == piece)
                .map(|own| (doc, own.0, reverse)),
        )
    };
    (0..).zip(docs).flat_map(in_doc).collect()
}

fn check_matches(
    index: &Index,
    query: &[u8],
    options: MatchOptions,
    expected: &[(Range<usize>, Vec<Place>)],
) {
    for most in [1, 3, u64::MAX] {
        let found =
            index.maximal_matches_with(&[query], &options.max_hits(most)).unwrap().remove(0);
        let ranges =
            found.iter().map(|(own, _)| (own.start as usize..own.end as usize, own.count as usize));
        assert_eq!(
            Vec::from_iter(ranges),
            Vec::from_iter(expected.iter().map(|own| (own.0.clone(), own.1.len())))
        );
        for ((own, places), (_, all)) in found.iter().zip(expected) {
            assert_eq!(places.len() as u64, own.count.min(most));
            assert!(places.is_sorted_by(|a, b| a < b));
            assert!(places.iter().all(|one| all.contains(&(one.doc, one.start, one.reverse))
                && one.end - one.start == own.end - own.start));
        }
    }
}

#[test]
fn maximal_matches_on_both_strands_equal_brute_force() {
    for seed in 0..12 {
        let mut rng = Rng::with_seed(seed);
        let all = echoing(&mut rng, &["A", "C", "G", "T"], 900, 40);
        let docs = cut(&mut rng, &all, 5);
        let query = [
            patchwork(&mut rng, &all, b"ACGT", 50),
            patchwork(&mut rng, &other_strand(&all), b"N", 50),
        ]
        .concat();
        let places = |piece: &[u8]| {
            [occurrences(&docs, piece, false), occurrences(&docs, &other_strand(piece), true)]
                .concat()
        };
        let least = rng.usize(1..9);
        let mut expected = maximal(&query, &Vec::from_iter(0..=query.len()), places);
        expected.retain(|own| own.0.len() >= least);
        each_index(&docs, seed, seed < 6, |index| {
            check_matches(
                index,
                &query,
                MatchOptions::new(least as u64).both_strands(true),
                &expected,
            )
        });
    }
    let rna = index(Builder::new(), &["GGAUUACAGG"]);
    let found =
        rna.maximal_matches_with(&["TGTAATC"], &MatchOptions::new(7).both_strands(true)).unwrap();
    assert_eq!((found[0][0].1[0].start, found[0][0].1[0].reverse), (1, true));
}

#[test]
fn maximal_matches_of_whole_characters_equal_brute_force() {
    for seed in 0..12 {
        let mut rng = Rng::with_seed(seed);
        // Pairs of letters that start alike, and that end alike.
        let letters = ["a", "é", "è", "ĩ", "上", "下", "丫"];
        let docs = Vec::from_iter((0..5).map(|_| echoing(&mut rng, &letters, 120, 20)));
        let query = String::from_utf8(echoing(&mut rng, &letters, 80, 5)).unwrap();
        let bounds = Vec::from_iter((0..=query.len()).filter(|&at| query.is_char_boundary(at)));
        let least = rng.usize(1..12);
        let mut expected =
            maximal(query.as_bytes(), &bounds, |piece| occurrences(&docs, piece, false));
        expected.retain(|own| own.0.len() >= least);
        let options = MatchOptions::new(least as u64).whole_characters(true);
        each_index(&docs, seed, false, |index| {
            check_matches(index, query.as_bytes(), options, &expected)
        });
    }
}

#[test]
fn later_repeats_equal_brute_force() {
    for seed in 0..24 {
        let mut rng = Rng::with_seed(seed);
        let all = echoing(&mut rng, &LETTERS, 3000, 90);
        let docs = cut(&mut rng, &all, 6);
        let index =
            index(Builder::new().lcp(true).sample_rate([1, 5, 64][seed as usize % 3]), &docs);
        for len in [1, 7, 30] {
            let mut seen = HashSet::new();
            let mut expected: Vec<(u64, Range<u64>)> = Vec::new();
            for (doc, text) in (0..).zip(&docs) {
                for (at, _) in
                    (0..).zip(text.windows(len as usize)).filter(|own| !seen.insert(own.1))
                {
                    match expected.last_mut() {
                        Some((last, span)) if *last == doc && span.end >= at => span.end = at + len,
                        _ => expected.push((doc, at..at + len)),
                    }
                }
            }
            assert_eq!(index.later_repeats(len).unwrap(), expected);
        }
    }
}

#[test]
fn what_follows_a_pattern_equals_a_scan() {
    for seed in 0..6 {
        let mut rng = Rng::with_seed(seed);
        let docs = Vec::from_iter((0..20).map(|_| echoing(&mut rng, &LETTERS, 30, 9)));
        for (pattern, whole) in [("", false), ("a", false), ("a", true), ("é ", true), ("?", true)]
        {
            let mut counts = BTreeMap::<Vec<u8>, u64>::new();
            for text in &docs {
                for at in (0..=text.len()).filter(|&at| text[at..].starts_with(pattern.as_bytes()))
                {
                    let rest = &text[at + pattern.len()..];
                    let len = if whole {
                        str::from_utf8(rest).unwrap().chars().next().map_or(0, char::len_utf8)
                    } else {
                        rest.len().min(1)
                    };
                    *counts.entry(rest[..len].into()).or_default() += 1;
                }
            }
            let mut expected = Vec::from_iter(counts);
            expected.sort_by_key(|own| Reverse(own.1));
            each_index(&docs, seed, false, |index| {
                assert_eq!(index.count_next(pattern, whole).unwrap(), expected)
            });
        }
    }
}
