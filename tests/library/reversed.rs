//! What the reversed text's BWT saves. `sharing.rs` checks its matches against brute force.

use bwix::unstable::{Overrides, work_of};
use bwix::{Builder, Index, MatchOptions, PamSide, Query, ShardWriter};
use fastrand::Rng;

use crate::model::index;
use crate::scans::Loose;
use crate::texts::{ENCODINGS, bases, cut, genome};

/// The steps that `ask` takes in one direction and in both, if the answers are the same.
fn steps<T: PartialEq + std::fmt::Debug>(all: &[u8], ask: impl Fn(&Index) -> T) -> [u64; 2] {
    let mut answers = Vec::new();
    let steps = [false, true].map(|is_bidirectional| {
        let index = index(Builder::new().bidirectional(is_bidirectional), &[all]);
        work_of(|| answers.push(ask(&index)))
    });
    assert_eq!(answers[0], answers[1]);
    steps
}

#[test]
fn both_directions_take_fewer_steps() {
    let mut rng = Rng::with_seed(1);
    let (all, unrelated) = (bases(&mut rng, 500_000), bases(&mut rng, 2000));
    let guide = Query::new(&all[..20]).mismatches(5).pam("NGG", PamSide::ThreePrime);
    let options = MatchOptions::new(31);
    for ([one_way, both_ways], least_gain) in [
        (steps(&all, |index| index.count_next(&all[..900], false).unwrap()), 2),
        (steps(&all, |index| index.maximal_matches_with(&[&unrelated], &options).unwrap()), 4),
        (steps(&all, |index| index.find(&guide).unwrap()), 2),
    ] {
        assert!(both_ways * least_gain <= one_way, "{both_ways} and {one_way} steps");
    }
}

/// The text is long enough that the search from both ends is the cheaper plan.
#[test]
fn guides_that_are_searched_from_both_ends_equal_a_scan() {
    let mut matches = 0;
    for seed in 0..6 {
        let mut rng = Rng::with_seed(seed);
        let all = [bases(&mut rng, 60_000), genome(&mut rng, 3000)].concat();
        let docs = cut(&mut rng, &all, 4);
        let builder = ENCODINGS[seed as usize % 3].builder(Overrides::default());
        let index = index(builder.fold_case(seed < 4).bidirectional(true), &docs);
        for pam in ["NGG", "", "TTTV", "R"] {
            let start = rng.usize(..60_000);
            let mut pattern = all[start..start + rng.usize(13..18)].to_vec();
            let iupac = rng.bool();
            pattern[5] = if iupac { b'Y' } else { pattern[5] };
            let (errors, pam_is_before) = (rng.usize(4..=6), rng.bool());
            let options = Loose { errors, iupac, pam_is_before, ..Loose::default() };
            let guide = Loose { pattern, both_strands: rng.bool(), pam: pam.into(), ..options };
            matches += guide.check(&index, &docs);
        }
    }
    assert!(matches > 500, "{matches}");
}

#[test]
fn an_append_stays_bidirectional_and_a_file_without_samples_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("x.bwix");
    let mut writer = ShardWriter::create(Builder::new().bidirectional(true), &path, None).unwrap();
    writer.add("a", "banana").unwrap();
    writer.finish().unwrap();
    let mut writer = ShardWriter::append(Builder::new(), &path, None).unwrap();
    writer.add("b", "band").unwrap();
    writer.finish().unwrap();
    let index = Index::open(&path).unwrap();
    assert!(index.shards().len() == 2 && index.is_bidirectional());
    assert_eq!(index.count_next("an", false).unwrap(), [(b"a".to_vec(), 2), (b"d".to_vec(), 1)]);

    let error = Builder::new().bidirectional(true).sample_rate(0).write_to_vec().unwrap_err();
    assert!(error.to_string().contains("needs samples"), "{error}");
}

#[test]
fn a_reversed_text_that_takes_several_jobs_verifies() {
    let all = bases(&mut Rng::with_seed(1), 2_200_000);
    // A terminator stands where the second job starts, or the position lies within a document.
    for first in [1 << 21, 1_000_000] {
        let (first, second) = all.split_at(first);
        index(Builder::new().bidirectional(true), &[first, second]).verify().unwrap();
    }
}
