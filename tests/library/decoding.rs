//! Work that reads much text: from stored text, by unpacked LF and by walking, on several threads.

use bwix::unstable::{Overrides, work_of};
use bwix::{Builder, Grep, Index, Result};
use fastrand::Rng;

use crate::allocations::largest;
use crate::model::{build, index};
use crate::scans::{check_grep, random_regex};
use crate::texts::{ENCODINGS, cut, genome};

/// Lines of words from a small vocabulary, most short and a few longer than a job of `grep`.
fn prose(rng: &mut Rng, len: usize) -> Vec<u8> {
    let word = |_| (0..rng.usize(1..9)).map(|_| rng.lowercase()).collect::<String>();
    let mut words: Vec<String> = (0..300).map(word).collect();
    words.extend(["é", "12", "Kelvin", "\r"].map(String::from));
    let mut text = Vec::new();
    while text.len() < len {
        let count = if rng.u16(..2000) == 0 { 9000 } else { rng.usize(..12) };
        for _ in 0..count {
            text.extend(words[rng.usize(..words.len()) >> rng.u32(..4)].bytes().chain([b' ']));
        }
        text.pop_if(|last| *last == b' ' && rng.u8(..50) > 0);
        text.push(b'\n');
    }
    text
}

/// An index for each way to get at the text.
fn ways(builder: impl Fn() -> Builder, docs: &[Vec<u8>]) -> [Index<'static>; 3] {
    let file = build(builder(), docs);
    let mut all = [
        index(builder().store_text(true), docs),
        Index::from_bytes(file.clone()).unwrap(),
        Index::from_bytes(file).unwrap(),
    ];
    all[2].set_max_memory(0);
    all.iter_mut().for_each(|index| index.set_threads(3));
    all
}

#[test]
fn megabytes_come_back_the_same_every_way() {
    let mut rng = Rng::with_seed(1);
    let bases = genome(&mut rng, 2_300_000);
    let words = prose(&mut rng, 2_300_000);
    for (encoding, all) in ENCODINGS.into_iter().zip([&bases, &words, &words]) {
        let mut docs = cut(&mut rng, &all[..100_000], 50);
        docs.push(all[100_000..].to_vec());
        let builder = || encoding.builder(Overrides::default()).fold_case(all == &bases);
        for index in ways(builder, &docs) {
            assert!(index.invert().map(Result::unwrap).eq(docs.iter().cloned()));
            let long = &docs[50];
            let pieces = [(50, 3..long.len() as u64), (0, 0..0), (50, 77..999)];
            assert!(index.extract_many(&pieces).unwrap() == [&long[3..], &[], &long[77..999]]);
            index.verify().unwrap();
        }
    }
}

#[test]
fn the_cap_decides_whether_lf_is_unpacked() {
    let text = prose(&mut Rng::with_seed(2), 200_000);
    let mut index = index(Builder::new(), &[&text]);
    index.set_threads(1);
    let table = 4 * index.rows();
    let mut is_unpacked = |cap, len| {
        index.set_max_memory(cap);
        let read = || assert_eq!(index.extract_pieces([(0, 0..len)]).count(), 1);
        largest(read) as u64 == table
    };
    assert!(is_unpacked(table, 200_000));
    assert!(!is_unpacked(table - 1, 200_000));
    assert!(!is_unpacked(table, 2000));
}

#[test]
fn grep_joins_its_jobs_in_order() {
    let mut rng = Rng::with_seed(3);
    let all = prose(&mut rng, 700_000);
    let mut docs = cut(&mut rng, &all[..300_000], 40);
    docs.push(["\u{feff}".as_bytes(), &all[300_000..]].concat());
    let mut lines = 0;
    for line_numbers in [true, false] {
        for index in ways(|| Builder::new().line_numbers(line_numbers), &docs) {
            for pattern in ["", "^$", "e.*a$", r"^.{70,}$", r"\b\w\b", r"12 \w+ é", " $"] {
                lines += check_grep(&index, &docs, pattern, &mut rng);
            }
            for _ in 0..8 {
                lines += check_grep(&index, &docs, &random_regex(&mut rng, &all, 1), &mut rng);
            }
        }
    }
    assert!(lines > 100_000, "{lines}");
}

#[test]
fn grep_leaves_a_document_after_its_last_wanted_line() {
    let mut index = index(Builder::new(), &["a\n".repeat(2_000_000)]);
    index.set_threads(1);
    index.set_max_memory(0);
    let work = work_of(|| assert_eq!(index.grep(&Grep::new("a").max_count(2)).unwrap().count(), 2));
    assert!(work < index.rows() / 8, "{work}");
}

#[test]
fn long_matches_skip_through_stored_text() {
    let mut rng = Rng::with_seed(4);
    let text = genome(&mut rng, 60_000);
    // A copy with a change gives long matches that have two places for a while.
    let docs = [&text[..], &[&text[9000..15_000], b"T", &text[15_001..18_000]].concat()];
    let mut query = [&text[..20_000], &text[55_000..], &text[30_000..40_000]].concat();
    (0..5).for_each(|_| query[rng.usize(..35_000)] = b'A');
    for lcp in [false, true] {
        let [plain, stored] = [false, true].map(|store| {
            let index = index(Builder::new().fold_case(true).lcp(lcp).store_text(store), &docs);
            let mut found = Vec::new();
            let work = work_of(|| found = index.maximal_matches(&query, 1).unwrap());
            (found, work)
        });
        assert_eq!(stored.0, plain.0);
        assert!(2 * stored.1 < plain.1, "{} and {}", stored.1, plain.1);
    }
}
