//! `Hits::limit`, in memory and through a source.

use std::sync::atomic::Ordering::Relaxed;

use bwix::{Builder, Hit, Index};

use crate::model::build;
use crate::sources::try_open;
use crate::texts::genome;

#[test]
fn a_limit_keeps_the_first_hits_in_memory_and_saves_reads_from_a_source() {
    let text = genome(&mut fastrand::Rng::with_seed(1), 1_000_000);
    let file = build(Builder::new(), &[&text]);
    let local = Index::from_bytes(&file).unwrap();
    let all: Vec<Hit> = local.locate("ACG").unwrap().map(Result::unwrap).collect();
    for (skipped, limit) in [(0, 0), (0, 1), (3, 20), (3, 100), (0, usize::MAX)] {
        let mut hits = local.locate("ACG").unwrap();
        hits.by_ref().take(skipped).for_each(drop);
        let hits = hits.limit(limit as u64).map(Result::unwrap);
        assert!(hits.eq(all.iter().copied().skip(skipped).take(limit)), "{skipped}, {limit}");
    }

    let [one, many] = [1, 64].map(|limit| {
        let (remote, watched) = try_open(&file, 64 << 20).unwrap();
        let hits = remote.locate("ACG").unwrap().limit(limit);
        let before = watched.bytes.load(Relaxed);
        let hits: Vec<Hit> = hits.map(Result::unwrap).collect();
        assert!(hits.len() as u64 == limit && hits.iter().all(|hit| all.contains(hit)));
        watched.bytes.load(Relaxed) - before
    });
    assert!(2 * one < many, "{one} and {many} bytes");
}
