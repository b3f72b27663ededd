//! Search with errors in repeats, and for many queries at a time.

use bwix::unstable::{Overrides, work_of};
use bwix::{Builder, Index, Query};
use fastrand::Rng;

use crate::model::{build, index};
use crate::scans::Loose;
use crate::texts::{ENCODINGS, bases, cut, genome, text};

/// Copies of `unit`, in which about one byte in `rate` is changed, doubled or left out.
fn family(rng: &mut Rng, unit: &[u8], copies: usize, rate: usize) -> Vec<u8> {
    let mut text = Vec::new();
    for byte in unit.repeat(copies) {
        match rng.usize(..4 * rate) {
            0 | 1 => text.push(unit[rng.usize(..unit.len())]),
            2 => text.extend([byte; 2]),
            3 => {}
            _ => text.push(byte),
        }
    }
    text
}

fn assert_answers_as_find_does(index: &Index, queries: &[Query]) {
    assert_eq!(index.find_many(queries).size_hint(), (queries.len(), Some(queries.len())));
    let message = |error: bwix::Error| error.to_string();
    let mut answers = index.find_many(queries);
    for query in queries {
        let answer = answers.next().unwrap().map_err(message);
        assert!(answer == index.find(query).map_err(message), "{query:?}");
    }
    let counts = queries.iter().map(|query| index.count_matches(query).map_err(message));
    assert!(index.count_matches_many(queries).map(|count| count.map_err(message)).eq(counts));
    assert!(answers.next().is_none());
}

#[test]
fn matches_in_repeats_equal_a_scan() {
    let mut matches = 0;
    for seed in 0..12 {
        let mut rng = Rng::with_seed(seed);
        let unit = if seed % 4 == 3 { text(&mut rng, 20, 45) } else { bases(&mut rng, 45) };
        let mut all = family(&mut rng, &unit, 30, [12, 30][seed as usize % 2]);
        all.extend(genome(&mut rng, 60));
        let docs = cut(&mut rng, &all, 3);
        let builder = ENCODINGS[seed as usize % 3].builder(Overrides::default());
        let builder = builder.fold_case(seed % 2 == 0).sample_rate([1, 8, 64][rng.usize(..3)]);
        let index = index(builder.store_text(seed % 5 < 2).bidirectional(seed % 7 < 3), &docs);
        for _ in 0..16 {
            matches += Loose::of_len(&mut rng, &all, 16..64).check(&index, &docs);
        }
    }
    assert!(matches > 500, "{matches}");
}

/// The patterns' pieces are long enough to serve as seeds, unless the text repeats them too often.
#[test]
fn long_patterns_with_edits_equal_a_scan() {
    let mut matches = 0;
    for seed in 0..10 {
        let mut rng = Rng::with_seed(seed);
        let unit = if seed % 4 == 3 { text(&mut rng, 20, 150) } else { bases(&mut rng, 150) };
        let all = family(&mut rng, &unit, [5, 40][seed as usize / 8], 60);
        let docs = cut(&mut rng, &all, 3);
        let index = index(Builder::new().fold_case(seed % 2 == 0).store_text(true), &docs);
        for _ in 0..12 {
            let Loose { pattern, both_strands, .. } = Loose::of_len(&mut rng, &all, 50..110);
            let errors = rng.usize(1..=5).min(pattern.len().saturating_sub(1));
            let loose = Loose { pattern, both_strands, errors, edits: true, ..Loose::default() };
            matches += loose.check(&index, &docs);
        }
    }
    assert!(matches > 200, "{matches}");
}

#[test]
fn many_queries_get_the_answers_of_each() {
    for seed in 0..6 {
        let mut rng = Rng::with_seed(seed);
        let unit = if seed % 2 == 0 { genome(&mut rng, 200) } else { text(&mut rng, 30, 200) };
        let all = family(&mut rng, &unit, 10, 20);
        let builder = ENCODINGS[seed as usize % 3].builder(Overrides::default());
        let index = index(builder.fold_case(true).sample_rate(4), &cut(&mut rng, &all, 9));
        let mut list = Vec::new();
        for len in [1, 2, 300, 1, 30, 30, 30, 30, 5] {
            // Some patterns are too short for these options, or hold no nucleotides.
            let options = Loose::random(&mut rng, &all);
            for _ in 0..len {
                let pattern = Loose::of_len(&mut rng, &all, 2..60).pattern;
                list.push(Loose { pattern, ..options.clone() });
            }
        }
        assert_answers_as_find_does(&index, &list.iter().map(Loose::query).collect::<Vec<_>>());
    }
    assert_answers_as_find_does(&index(Builder::new(), &["a"]), &[]);
    let queries = [Query::new("an"), Query::new("ana")];
    assert_answers_as_find_does(&index(Builder::new().sample_rate(0), &["banana"]), &queries);
    assert_answers_as_find_does(&index(Builder::new(), &[""]), &queries.map(|q| q.edits(1)));
}

/// The shards share the room for candidates, so here a few queries fill it.
#[test]
fn a_set_answers_queries_that_do_not_fit_in_one_batch() {
    let mut rng = Rng::with_seed(1);
    let folder = tempfile::tempdir().unwrap();
    let texts = [bases(&mut rng, 9000), bases(&mut rng, 3000), bases(&mut rng, 9)];
    let shards = texts.map(|text| build(Builder::new().sample_rate(2), &[text]));
    let names: Vec<String> = (0..200).map(|number| number.to_string()).collect();
    for (number, name) in names.iter().enumerate() {
        std::fs::write(folder.path().join(name), &shards[number.min(2)]).unwrap();
    }
    bwix::write_manifest(folder.path(), &names).unwrap();
    let set = Index::open(folder.path()).unwrap();
    let patterns: Vec<_> = (0..40).map(|i| bases(&mut rng, [12, 7, 7, 8, 5][i % 5])).collect();
    let queries = || patterns.iter().map(|pattern| Query::new(pattern).both_strands(true));
    assert_answers_as_find_does(&set, &queries().map(|q| q.mismatches(3)).collect::<Vec<_>>());
    assert_answers_as_find_does(&set, &queries().map(|q| q.edits(1)).collect::<Vec<_>>());
}

#[test]
fn the_first_answer_does_not_wait_for_all_matches() {
    let index = index(Builder::new().sample_rate(2), &[bases(&mut Rng::with_seed(1), 100_000)]);
    let queries = [Query::new("A"); 200];
    let all = work_of(|| _ = index.find(&queries[0]).unwrap()) * queries.len() as u64;
    let work = work_of(|| _ = index.find_many(&queries).next().unwrap().unwrap());
    assert!(work < all / 5, "{work} of {all} steps");
}

#[test]
fn short_patterns_and_those_in_repeats_are_not_checked_at_every_piece() {
    let mut rng = Rng::with_seed(1);
    let random = bases(&mut rng, 200_000);
    // Each copy has the pattern's first piece, and then goes on in its own way.
    let unit = bases(&mut rng, 60);
    let copies: Vec<u8> =
        (0..2000).flat_map(|_| [&unit[..34], &bases(&mut rng, 30)].concat()).collect();
    let index = index(Builder::new(), &[&random, &copies, &unit]);
    for query in [
        Query::new(&random[..14]).mismatches(3),
        Query::new(&unit).mismatches(3),
        Query::new(&unit).edits(3),
    ] {
        let work = work_of(|| assert!(!index.find(&query).unwrap().is_empty()));
        // Checking where the first piece occurs takes over 200,000 steps.
        assert!(work < 50_000, "{work} steps for {query:?}");
    }
}

#[test]
fn guides_with_many_errors_and_a_pam_equal_a_scan() {
    let mut matches = 0;
    for seed in 0..8 {
        let mut rng = Rng::with_seed(seed);
        let unit = bases(&mut rng, 26);
        let all = [family(&mut rng, &unit, 40, 7), genome(&mut rng, 1500)].concat();
        let docs = cut(&mut rng, &all, 3);
        let builder = ENCODINGS[seed as usize % 3].builder(Overrides::default()).fold_case(true);
        let index = index(builder.sample_rate([1, 32][seed as usize % 2]), &docs);
        for pam in ["NGG", "", "TTTV", "NNNNNG", "R"] {
            let pattern = unit[rng.usize(..8)..22].to_vec();
            let (errors, edits, pam_is_before) = (rng.usize(..=6), rng.bool(), rng.bool());
            let both_strands = true;
            let guide = Loose {
                pattern,
                errors,
                edits,
                both_strands,
                pam: pam.into(),
                pam_is_before,
                ..Loose::default()
            };
            matches += guide.check(&index, &docs);
        }
    }
    assert!(matches > 500, "{matches}");
}

#[test]
fn the_estimate_knows_the_matches_in_a_random_genome() {
    let mut rng = Rng::with_seed(1);
    let index = index(Builder::new(), &[bases(&mut rng, 400_000)]);
    let pattern = bases(&mut rng, 14);
    let query = Query::new(&pattern).mismatches(5).both_strands(true);
    for query in [query, query.pam("NGG", bwix::PamSide::ThreePrime)] {
        let ratio =
            index.estimate(&query).unwrap().matches / index.find(&query).unwrap().len() as f64;
        assert!((0.7..1.4).contains(&ratio), "{ratio}");
    }
}

#[test]
fn a_hopeless_search_is_refused_unless_it_is_forced() {
    let folder = tempfile::tempdir().unwrap();
    let shard = build(Builder::new(), &[bases(&mut Rng::with_seed(1), 100_000)]);
    let names = Vec::from_iter((0..600).map(|number| number.to_string()));
    std::fs::write(folder.path().join("0"), shard).unwrap();
    names[1..].iter().for_each(|name| {
        std::fs::hard_link(folder.path().join("0"), folder.path().join(name)).unwrap()
    });
    bwix::write_manifest(folder.path(), &names).unwrap();
    let set = Index::open(folder.path()).unwrap();
    let query = Query::new("GATTACA").mismatches(6).both_strands(true);
    for error in [
        set.find(&query).unwrap_err(),
        set.count_matches(&query).unwrap_err(),
        set.find_many(&[query]).next().unwrap().unwrap_err(),
    ] {
        assert!(error.to_string().contains("hopeless, at an estimate of about"), "{error}");
    }
    assert!(set.count_matches(&query.anchor(bwix::Anchor::Whole).force(true)).is_ok());
}
