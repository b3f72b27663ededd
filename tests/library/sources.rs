//! Files that are read through a `Source`, against the same files in memory.

use std::io;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use bwix::{Builder, Error, Grep, Index, Source};
use fastrand::Rng;

use crate::harness::answers;
use crate::model::{Model, build};
use crate::texts::{cut, genome, sample_files, text};

/// A file that counts how it is read, and can be made to fail.
#[derive(Default)]
pub struct Watched {
    file: Mutex<Vec<u8>>,
    pub calls: AtomicU64,
    pub bytes: AtomicU64,
    large_reads: AtomicU64,
    /// Every call whose number is a multiple of this fails, unless it is 0.
    pub failing: AtomicU64,
}

struct Shared(Arc<Watched>);

impl Source for Shared {
    fn size(&self) -> u64 {
        self.0.file.lock().unwrap().len() as u64
    }

    fn read(&self, ranges: &mut [(u64, &mut [u8])]) -> bwix::Result<()> {
        if (self.0.calls.fetch_add(1, Relaxed) + 1).is_multiple_of(self.0.failing.load(Relaxed)) {
            ranges[0].1.fill(0xff);
            return Err(io::Error::other("the line is down").into());
        }
        for (offset, buffer) in ranges {
            assert!((1..=1 << 20).contains(&buffer.len()));
            buffer
                .copy_from_slice(&self.0.file.lock().unwrap()[*offset as usize..][..buffer.len()]);
            self.0.bytes.fetch_add(buffer.len() as u64, Relaxed);
        }
        Ok(())
    }

    fn will_read_most(&self) {
        self.0.large_reads.fetch_add(1, Relaxed);
    }
}

pub fn try_open(file: &[u8], cache: u64) -> bwix::Result<(Index<'static>, Arc<Watched>)> {
    let watched = Arc::new(Watched { file: file.to_vec().into(), ..Watched::default() });
    let mut index = Index::from_source(Shared(watched.clone()), cache)?;
    index.set_threads(1);
    Ok((index, watched))
}

fn open(file: &[u8]) -> (Index<'static>, Arc<Watched>) {
    try_open(file, 64 << 20).unwrap()
}

#[test]
fn every_query_answers_as_it_does_in_memory() {
    for file in sample_files(900).into_iter().chain(sample_files(60_000)) {
        let index = open(&file).0;
        assert_eq!(answers(&index), answers(&Index::from_bytes(&file).unwrap()));
        index.verify().unwrap();
    }
}

#[test]
fn every_set_of_the_suite_opens_and_answers_as_it_does_from_its_directory() {
    let outcome = |index: bwix::Result<Index>| {
        let index = index.and_then(|index| index.verify().map(|()| index));
        let hits = |index: Index| index.locate("a")?.collect::<bwix::Result<Vec<_>>>();
        index.and_then(hits).map_err(|error| error.to_string())
    };
    let mut opened = 0;
    for kind in ["valid-sets", "invalid-sets"] {
        for entry in std::fs::read_dir(format!("spec/conformance/{kind}")).unwrap() {
            let folder = entry.unwrap().path();
            let Ok(manifest) = std::fs::read(folder.join("MANIFEST")) else { continue };
            let index = Index::from_sources(&manifest, 0, |name| {
                assert!(Index::shard_names(&manifest)?.contains(&name.into()));
                let file = std::fs::read(folder.join(name)).ok();
                Ok(file
                    .map(|file| Shared(Watched { file: file.into(), ..Watched::default() }.into())))
            });
            opened += usize::from(index.is_ok());
            assert_eq!(outcome(index), outcome(Index::open(&folder)), "{folder:?}");
        }
    }
    assert!(opened > 5);
}

#[test]
fn every_file_of_the_suite_opens_and_verifies_as_it_does_in_memory() {
    let verdict = |index: bwix::Result<Index>| {
        index.and_then(|index| index.verify()).map_err(|error| error.to_string())
    };
    for folder in ["valid", "invalid"] {
        for entry in std::fs::read_dir(format!("spec/conformance/{folder}")).unwrap() {
            let path = entry.unwrap().path();
            let file = std::fs::read(&path).unwrap();
            let opened = try_open(&file, 0).map(|opened| opened.0);
            assert_eq!(verdict(opened), verdict(Index::from_bytes(&file)), "{path:?}");
        }
    }
}

#[test]
fn damage_gives_the_right_answer_or_an_error_and_is_not_cached() {
    let mut rng = Rng::with_seed(1);
    let mut failed = 0;
    for file in sample_files(40_000) {
        let right = answers(&Index::from_bytes(&file).unwrap());
        for _ in 0..3 {
            let mut damaged = file.clone();
            damaged[rng.usize(..file.len())] ^= rng.u8(1..);
            let Ok((index, watched)) = try_open(&damaged, 0) else { continue };
            for (found, right) in answers(&index).iter().zip(&right) {
                assert!(found.is_none() || found == right);
                failed += usize::from(found != right);
            }
            assert!(matches!(index.verify_checksums(), Err(Error::Checksum { .. })));
            *watched.file.lock().unwrap() = file.clone();
            assert_eq!(answers(&index), right);
        }
    }
    assert!(failed > 0);
}

#[test]
fn a_checksum_that_was_damaged_on_its_way_is_fetched_again() {
    let file = &sample_files(40_000)[0];
    let right = answers(&Index::from_bytes(file).unwrap());
    let sums = u64::from_le_bytes(file[16..24].try_into().unwrap()) as usize;
    let mut opened = 0;
    for at in (sums..file.len()).step_by(4) {
        let mut damaged = file.clone();
        damaged[at] ^= 1;
        // Opening caches all of the checksums, and uses only a few.
        let Ok((index, watched)) = try_open(&damaged, 0) else { continue };
        *watched.file.lock().unwrap() = file.clone();
        assert_eq!(answers(&index), right);
        opened += 1;
    }
    assert!(opened > 0);
}

/// Long enough that a query meets new pages at every step.
fn large_file(rng: &mut Rng) -> (Vec<u8>, Vec<u8>) {
    let all = text(&mut Rng::with_seed(3), 16, 400)
        .into_iter()
        .map(|byte| b'a' + byte % 26)
        .collect::<Vec<_>>();
    let all: Vec<u8> = (0..3_000_000)
        .map(|at| if at % 60 == 59 { b'\n' } else { *rng.choice(&all).unwrap() })
        .collect();
    let builder = Builder::new().line_numbers(true).store_text(true).sample_rate(8);
    (build(builder, &cut(rng, &all, 500)), all)
}

#[test]
fn a_batch_shares_its_round_trips_and_a_failed_read_can_be_tried_again() {
    let mut rng = Rng::with_seed(2);
    let (file, all) = large_file(&mut rng);
    let local = Index::from_bytes(&file).unwrap();
    let patterns: Vec<&[u8]> = (0..100).map(|_| &all[rng.usize(..40_000) * 60..][..20]).collect();
    let calls = |query: &dyn Fn(&Index)| {
        let (index, watched) = open(&file);
        query(&index);
        watched.calls.load(Relaxed)
    };
    assert!(calls(&|_| {}) <= 4);
    let one = calls(&|index| assert_eq!(index.count(patterns[0]).unwrap(), 1));
    let counts = local.count_many(&patterns).unwrap();
    let many = calls(&|index| assert_eq!(index.count_many(&patterns).unwrap(), counts));
    assert!(one <= 60 && many <= 2 * one, "{one} and {many}");
    let hits = local.locate_many(&patterns).unwrap();
    assert!(calls(&|index| assert_eq!(index.locate_many(&patterns).unwrap(), hits)) <= 3 * one);
    let word = (1..20)
        .map(|len| &patterns[1][..len])
        .find(|word| local.count(word).unwrap() < 100)
        .unwrap();
    let lines = |index: &Index| {
        index.grep(&Grep::new(word)).unwrap().map(Result::unwrap).collect::<Vec<_>>()
    };
    assert!(calls(&|index| assert_eq!(lines(index), lines(&local))) <= 120);

    let (index, watched) = open(&file);
    watched.failing.store(5, Relaxed);
    let mut failures = 0;
    let found = loop {
        match index.locate_many(&patterns[..9]) {
            Ok(found) => break found,
            Err(error) => {
                assert!(matches!(error, Error::Io(_)) && error.to_string() == "the line is down")
            }
        }
        failures += 1;
    };
    assert!(found == hits[..9] && failures > 3);
    assert_eq!(watched.large_reads.load(Relaxed), 0);
}

#[test]
fn the_cache_keeps_to_its_bound_and_a_scan_is_announced() {
    let mut rng = Rng::with_seed(4);
    let all = genome(&mut rng, 3_000_000);
    let file = build(Builder::new().sample_rate(4), &[&all]);
    assert!(file.len() > 3 << 20);
    let patterns: Vec<&[u8]> = (0..600).map(|_| &all[rng.usize(..2_900_000)..][..30]).collect();
    let right = Index::from_bytes(&file).unwrap().count_many(&patterns).unwrap();
    for (cache, holds_all) in [(1 << 20, false), (16 << 20, true)] {
        let (index, watched) = try_open(&file, cache).unwrap();
        assert_eq!(index.count_many(&patterns).unwrap(), right);
        index.verify_checksums().unwrap();
        assert_eq!(watched.large_reads.load(Relaxed), 1);
        let before = watched.bytes.load(Relaxed);
        assert!(index.extract(0, 0..2000).unwrap() == all[..2000]);
        assert_eq!(watched.bytes.load(Relaxed) == before, holds_all);
    }
}

#[test]
fn threads_share_a_small_cache() {
    let mut rng = Rng::with_seed(5);
    let model = Model::new(vec![text(&mut rng, 20, 30_000)], false);
    let index = try_open(&build(Builder::new().sample_rate(3), &model.docs), 0).unwrap().0;
    std::thread::scope(|scope| {
        for seed in 0..4 {
            let (model, index) = (&model, &index);
            scope.spawn(move || model.check(index, &mut Rng::with_seed(seed), 10));
        }
    });
}
