//! A damaged file gives right answers or errors, and never passes `verify`.

use std::sync::Barrier;

use bwix::unstable::Overrides;
use bwix::{Builder, Error, Index};
use fastrand::Rng;

use crate::harness::answers;
use crate::model::{Model, build};
use crate::texts::{ALL_ENCODINGS, sample_files, text};

/// Returns how many queries were answered, and how many failed after the file had opened.
fn check_damaged(file: &[u8], right: &[Option<String>]) -> [usize; 2] {
    let Ok(index) = Index::from_bytes(file) else { return [0, 0] };
    let found = answers(&index);
    assert_eq!(found.len(), right.len());
    assert!(found.iter().zip(right).all(|(found, right)| found.is_none() || found == right));
    assert!(matches!(index.verify(), Err(Error::Checksum { .. })));
    assert!(matches!(index.verify_checksums(), Err(Error::Checksum { .. })));
    let failed = found.iter().zip(right).filter(|(found, right)| found != right).count();
    [found.iter().flatten().count(), failed]
}

fn right_answers(file: &[u8]) -> Vec<Option<String>> {
    answers(&Index::from_bytes(file).unwrap())
}

#[test]
fn every_truncation() {
    for file in sample_files(900) {
        assert!(matches!(Index::from_bytes([]), Err(Error::NotAnIndex { .. })));
        for len in 1..file.len() {
            assert!(
                matches!(Index::from_bytes(&file[..len]), Err(Error::Truncated { .. })),
                "{len}"
            );
        }
    }
}

/// Opening reads the only page, so it has to fail.
#[test]
fn every_change_of_one_byte_in_a_file_of_one_page() {
    for encoding in ALL_ENCODINGS {
        let mut file = build(encoding.builder(Overrides::default()), &["banana"]);
        for (at, change) in (0..file.len()).flat_map(|at| (1..=255).map(move |bits| (at, bits))) {
            file[at] ^= change;
            assert!(Index::from_bytes(&file).is_err(), "{change} at {at}");
            file[at] ^= change;
        }
    }
}

#[test]
fn a_change_in_every_line_of_small_files() {
    let mut rng = Rng::with_seed(1);
    let mut totals = [0, 0];
    for mut file in sample_files(7000) {
        let right = right_answers(&file);
        for line in (0..file.len()).step_by(64) {
            let at = rng.usize(line..file.len().min(line + 64));
            let change = rng.u8(1..);
            file[at] ^= change;
            let [answered, failed] = check_damaged(&file, &right);
            totals = [totals[0] + answered, totals[1] + failed];
            file[at] ^= change;
        }
    }
    assert!(totals[0] > 0 && totals[1] > 0, "{totals:?}");
}

#[test]
fn changes_and_zeroed_pages_in_files_of_many_pages() {
    let mut rng = Rng::with_seed(2);
    for file in sample_files(150_000) {
        let (right, mut totals) = (right_answers(&file), [0, 0]);
        for round in 0..30 {
            let (mut damaged, at) = (file.clone(), rng.usize(..file.len()));
            match round % 3 {
                0 => damaged[at / 4096 * 4096..].iter_mut().take(4096).for_each(|byte| *byte = 0),
                _ => damaged[at] ^= rng.u8(1..),
            }
            let [answered, failed] = check_damaged(&damaged, &right);
            totals = [totals[0] + answered, totals[1] + failed];
        }
        // Pages are checked as they are touched: some queries get by, and some do not.
        assert!(totals[0] > 0 && totals[1] > 0);
    }
}

#[test]
fn one_file_copied_halfway_over_another() {
    let mut rng = Rng::with_seed(3);
    let mut bases: Vec<u8> = (0..100_000).map(|i| b"ACGT"[i % 4]).collect();
    let [old, new] = [(); 2].map(|()| {
        rng.shuffle(&mut bases);
        build(Builder::new().sample_rate(0), &[&bases])
    });
    assert_eq!(old.len(), new.len());
    let right = right_answers(&new);
    let mut opened = 0;
    for copied in (4096..new.len()).step_by(4096) {
        let mixed = [&new[..copied], &old[copied..]].concat();
        opened += usize::from(Index::from_bytes(&mixed).is_ok());
    }
    // The checksums at the end are the old file's, and the salt in the header is the new one's.
    assert_eq!(opened, 0);
    let mut stale = new.clone();
    stale[8192..12288].copy_from_slice(&old[8192..12288]);
    assert!(check_damaged(&stale, &right)[1] > 0);
}

#[test]
fn threads_share_a_fresh_index() {
    let model = Model::new(vec![text(&mut Rng::with_seed(4), 20, 100_000)], false);
    let mut file = build(Builder::new(), &model.docs);
    let right = right_answers(&file);
    model.check(&Index::from_bytes(&file).unwrap(), &mut Rng::with_seed(5), 10);
    for damaged in [false, true] {
        file[20_000] ^= u8::from(damaged);
        let alone = right_answers(&file);
        assert_eq!(alone != right, damaged);
        for _ in 0..10 {
            let (index, start) = (Index::from_bytes(&file).unwrap(), Barrier::new(8));
            std::thread::scope(|scope| {
                for _ in 0..8 {
                    scope.spawn(|| {
                        start.wait();
                        assert_eq!(answers(&index), alone);
                    });
                }
            });
        }
    }
}
