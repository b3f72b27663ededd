//! The fuzzers' targets on seeded inputs.

use fastrand::Rng;

use crate::harness::forging::{cross, forge, repaired};
use crate::harness::{lists, manifests};
use crate::texts::{sample_files, text};
use crate::{allocations, harness};

fn with_query(rng: &mut Rng, file: &[u8]) -> Vec<u8> {
    [file, &rng.u64(..).to_le_bytes()[..harness::TRAILER]].concat()
}

fn forged(rng: &mut Rng, file: &[u8]) -> Vec<u8> {
    let mut file = file.to_vec();
    forge(rng, &mut file);
    with_query(rng, &repaired(file))
}

/// How many of so many inputs `target` says yes to. None may take a large allocation.
fn tally(count: usize, mut input: impl FnMut() -> Vec<u8>, target: fn(&[u8]) -> bool) -> usize {
    let mut passed = 0;
    for _ in 0..count {
        let input = input();
        assert!(allocations::largest(|| passed += usize::from(target(&input))) < 1 << 20);
    }
    passed
}

#[test]
fn repair_leaves_a_valid_file_alone_and_a_section_can_be_moved() {
    for file in sample_files(9000) {
        assert!(repaired(file.clone()) == file);
        let moved = repaired(cross(&mut Rng::with_seed(0), &file, &file));
        let index = bwix::Index::from_bytes(moved).unwrap();
        // The copies name their originals by offsets, which a move leaves behind.
        let is_stale = |error| matches!(error, bwix::Error::Invalid { rule: Some("CP2"), .. });
        assert!(index.verify().map_or_else(|it| index.is_for_hosting() && is_stale(it), |()| true));
    }
}

#[test]
fn forged_files_cause_no_panic_or_outsized_allocation() {
    let mut rng = Rng::with_seed(1);
    for file in sample_files(900) {
        assert!(tally(20_000, || forged(&mut rng, &file), harness::query) > 2000);
        assert!(tally(3000, || forged(&mut rng, &file), harness::set) > 300);
        let cut = || forged(&mut rng, &file)[..rng.usize(..file.len() / 2)].to_vec();
        assert_eq!(tally(100, cut, harness::query), 0);
    }
}

#[test]
fn forged_files_that_verify_answer_rightly() {
    let mut rng = Rng::with_seed(2);
    for file in sample_files(500) {
        let passed = (0..1000).filter(|_| harness::verified(&forged(&mut rng, &file))).count();
        // Changes to padding and names pass, and others must not.
        assert!((20..800).contains(&passed), "{passed}");
    }
}

#[test]
fn damage_and_faulty_reads_give_the_same_answer_or_an_error() {
    let mut rng = Rng::with_seed(7);
    let mut totals = [0, 0];
    for file in sample_files(40_000) {
        totals[0] += tally(100, || with_query(&mut rng, &file), harness::damaged);
        totals[1] += tally(100, || with_query(&mut rng, &file), harness::source);
    }
    assert!(totals[0] > 200 && totals[1] > 40, "{totals:?}");
}

#[test]
fn a_forged_input_of_a_merge_gives_an_error_or_a_sound_file() {
    let mut rng = Rng::with_seed(8);
    for file in sample_files(500) {
        let merged = (0..150).filter(|_| harness::imported(&forged(&mut rng, &file))).count();
        assert!((5..145).contains(&merged), "{merged}");
    }
}

#[test]
fn any_bytes_as_documents_merge_into_the_file_of_one_sort() {
    let mut rng = Rng::with_seed(9);
    for _ in 0..400 {
        let len = rng.usize(..120);
        let header = rng.u32(..).to_le_bytes();
        let body = (0..len).map(|_| *rng.choice(b"\0\0aaAb\xfe\xff").unwrap());
        harness::merged(&Vec::from_iter(header.into_iter().chain(body)));
    }
}

/// Replaces, doubles or drops a few bytes.
fn garbled(rng: &mut Rng, bytes: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for _ in 0..rng.u8(..3) {
        let at = rng.usize(..bytes.len());
        match rng.u8(..3) {
            0 => bytes[at] = *rng.choice(b"\n\r\t 01a/.,\"\xff").unwrap(),
            1 => bytes.insert(at, bytes[at]),
            _ => _ = bytes.remove(at),
        }
    }
    bytes
}

#[test]
fn manifests_are_read_as_the_specification_says() {
    let mut rng = Rng::with_seed(8);
    let mut opens = |shards| manifests::manifest(&garbled(&mut rng, &manifests::listing(shards)));
    let opened = (0..4000).filter(|round| opens((round % 16) as u8)).count();
    assert!((400..2000).contains(&opened), "{opened}");
}

#[test]
fn lists_are_read_alike_in_batches_of_any_size() {
    let mut rng = Rng::with_seed(9);
    let folder = tempfile::tempdir().unwrap();
    for (format, (_, sample)) in (0..).zip(lists::SAMPLES) {
        let input = |_| [&[format, rng.u8(..)], &garbled(&mut rng, sample.as_bytes())[..]].concat();
        let found: usize = (0..200).map(input).map(|data| lists::list(folder.path(), &data)).sum();
        assert!(found > 20, "{sample}");
    }
}

#[test]
fn any_documents_and_options_build_rightly() {
    let mut rng = Rng::with_seed(3);
    for round in 0..200 {
        let (options, len) = (rng.u64(..).to_le_bytes(), rng.usize(..600));
        let text = text(&mut rng, [1, 3, 6, 256][round % 4], len);
        let separator = text.last().copied().unwrap_or(0);
        harness::built(&[&options[..4], &[separator, options[5]], &text].concat());
    }
}
