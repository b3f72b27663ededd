//! The runs profile, on documents that are nearly copies of each other and on some that are not.

use bwix::unstable::{Overrides, kernels, set_kernel, work_of};
use bwix::{Builder, Error, Grep, Index, Levels, Profile, Query};
use fastrand::Rng;

use crate::allocations;
use crate::model::{Model, build, index, sorted_hits};
use crate::scans::{Loose, check_grep, random_regex};
use crate::texts::{Encoding, cut, genome, text, versions};

fn runs() -> Builder {
    Builder::new().profile(Profile::Runs)
}

fn section_len(index: &Index, tag: &[u8; 4]) -> u64 {
    index.sections().iter().filter(|section| section.tag == *tag).map(|section| section.len).sum()
}

fn check(model: &Model, fold: bool, rng: &mut Rng) {
    let overrides = Overrides {
        block_shift: rng.bool().then(|| rng.u32(..=12)),
        table_bits: rng.bool().then(|| rng.u64(..40_000)),
        wide_entries: rng.bool(),
        ..Overrides::default()
    };
    let rate = [0, 1, 2, 3, 7, 32, 32, 1000][rng.usize(..8)];
    println!("{} rows, rate {rate}, {overrides:?}", model.sa.len());
    let builder = Encoding::Runs.builder(overrides).sample_rate(rate).fold_case(fold);
    let mut index = index(builder.line_numbers(rng.bool()).threads(1), &model.docs);
    index.verify().unwrap();
    let all: Vec<u64> = (0..index.rows()).collect();
    for kernel in kernels() {
        set_kernel(&mut index, kernel);
        model.check(&index, rng, 10);
        assert!(rate == 0 || index.lookup_many(&all).unwrap() == model.sa);
    }
    crate::suffixes::check(model, &index, rng, 5);
    let fast = crate::model::index(Builder::new().fold_case(fold), &model.docs);
    assert_eq!(index.bwt_runs().unwrap(), fast.bwt_runs().unwrap());
}

#[test]
fn versions_of_a_text_answer_as_the_model() {
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let len = rng.usize(1..400);
        let sigma = [0, 1, 2, 5, 30, 256][seed as usize % 6];
        let first =
            if sigma == 0 { genome(&mut rng, len) } else { text(&mut rng, sigma, len + sigma) };
        let count = rng.usize(1..30);
        let docs = versions(&mut rng, &first, count);
        let docs = if seed % 5 == 0 { vec![docs.concat()] } else { docs };
        check(&Model::new(docs, sigma == 0), sigma == 0, &mut rng);
    }
}

#[test]
fn texts_that_do_not_repeat_and_tiny_ones_answer_as_the_model() {
    let mut rng = Rng::with_seed(1);
    check(&Model::new(Vec::new(), false), false, &mut rng);
    for (len, count) in (0..9).map(|len| (len, 1)).chain([(0, 70), (3, 9), (300, 700), (3000, 5)]) {
        for sigma in [1, 4, 256] {
            let all = text(&mut rng, sigma, len);
            check(&Model::new(cut(&mut rng, &all, count), false), false, &mut rng);
        }
    }
}

/// Runs of more than 2^16 rows are cut where they are few, and otherwise take wider lists.
#[test]
fn long_runs() {
    let mut rng = Rng::with_seed(2);
    for (noise, len) in [(0, 700_000), (3000, 200_000)] {
        let doc = [text(&mut rng, 3, noise), b"ab\n".repeat(len / 3), b"!".to_vec()].concat();
        let index = index(runs().line_numbers(true), &[&doc]);
        index.verify().unwrap();
        assert!(index.size() < 2000 + 20 * noise as u64, "{}", index.size());
        let hits = (0..doc.len() as u64).filter(|&at| doc[at as usize..].starts_with(b"b\na"));
        assert!(sorted_hits(&index, b"b\na").unwrap().into_iter().eq(hits.map(|at| (0, at))));
        assert!(index.extract(0, 0..doc.len() as u64).unwrap() == doc);
        let position = rng.u64(..index.rows());
        assert_eq!(index.lookup(index.inverse_lookup(position).unwrap()).unwrap(), position);
    }
}

#[test]
fn lines_are_found_and_numbered_from_their_samples() {
    let mut lines = 0;
    for seed in 0..10 {
        let mut rng = Rng::with_seed(seed);
        let mut first = crate::branching::prose(&mut rng, 2500);
        // A line that has several samples.
        first.splice(999..999, genome(&mut rng, 900));
        let docs = versions(&mut rng, &first, 25);
        let all = docs.concat();
        let docs = if seed % 2 == 0 { cut(&mut rng, &all, 1 + 4 * seed as usize) } else { docs };
        let builder = runs().line_numbers(seed != 3).sample_rate([4, 32][seed as usize / 5]);
        let index = index(builder, &docs);
        assert_eq!(section_len(&index, b"LINS") > 0, seed != 3);
        index.verify().unwrap();
        for _ in 0..20 {
            lines += check_grep(&index, &docs, &random_regex(&mut rng, &all, 2), &mut rng);
        }
        for (doc, text) in (0..).zip(&docs).filter(|(_, text)| !text.is_empty() && seed != 3) {
            for offset in [0, rng.usize(..text.len()), text.len() - 1] {
                let feeds = text[..offset].iter().filter(|&&byte| byte == b'\n').count();
                assert_eq!(index.line_number(doc, offset as u64).unwrap(), feeds as u64 + 1);
            }
        }
    }
    assert!(lines > 10_000, "{lines}");
}

#[test]
fn a_rare_word_is_read_with_its_context_and_little_else() {
    let mut rng = Rng::with_seed(3);
    let first = crate::branching::prose(&mut rng, 3000);
    let mut all = versions(&mut rng, &first, 200).concat();
    for _ in 0..6 {
        let at = rng.usize(..all.len());
        all.splice(at..at, *b"needle");
    }
    let docs = cut(&mut rng, &all, 3);
    let [index, exact] = [runs(), Builder::new()].map(|builder| {
        let mut index = index(builder.line_numbers(true), &docs);
        index.set_threads(1);
        index
    });
    for (before, after) in [(0, 0), (1, 0), (0, 1), (3, 2), (90, 120)] {
        let grep = Grep::new("needle").context(before, after);
        let lines =
            |index: &Index| index.grep(&grep).unwrap().map(Result::unwrap).collect::<Vec<_>>();
        assert_eq!(lines(&index), lines(&exact));
        let work = work_of(|| drop(lines(&index)));
        // Each of the six hits has its lines of context, of up to 50 bytes.
        assert!(
            work < all.len() as u64 / 10 + 6 * 50 * (before + after),
            "{work} steps with {before} and {after} lines"
        );
    }
}

#[test]
fn approximate_matches_equal_a_scan() {
    let mut matches = 0;
    for seed in 0..10 {
        let mut rng = Rng::with_seed(seed);
        let first = if seed % 3 == 2 { text(&mut rng, 30, 120) } else { genome(&mut rng, 120) };
        let docs = versions(&mut rng, &first, 12);
        let index = index(runs().fold_case(seed % 2 == 0).sample_rate(4 << (seed % 4)), &docs);
        for _ in 0..30 {
            matches += Loose::random(&mut rng, &first).check(&index, &docs);
        }
    }
    assert!(matches > 2000, "{matches}");
}

#[test]
fn the_size_follows_the_runs_and_a_hit_takes_about_one_step() {
    let mut rng = Rng::with_seed(4);
    let first = crate::branching::prose(&mut rng, 5000);
    let once = versions(&mut rng, &first, 40).concat();
    let [few, many] = [1, 30].map(|times| index(runs().line_numbers(true), &[once.repeat(times)]));
    assert!(many.size() < few.size() * 13 / 10, "{} and {}", few.size(), many.size());
    assert!(few.size() < 15 * few.bwt_runs().unwrap());
    // A position and a jump for each run would take more.
    assert!(section_len(&many, b"PHIS") < 4 * many.bwt_runs().unwrap());
    let hits = many.count("e").unwrap();
    assert!(work_of(|| drop(many.locate_many(&["e"]).unwrap())) < 2 * hits);
}

#[test]
fn options_that_would_undo_the_saving_are_refused() {
    for (builder, what) in [
        (runs().lcp(true), "the LCP array"),
        (runs().bidirectional(true), "the reversed text's BWT"),
        (runs().levels(Levels::Auto), "levels"),
        (runs().store_text(true), "stored text"),
    ] {
        let error = builder.write_to_vec().unwrap_err();
        let is_named = error.to_string().contains(&format!("runs profile cannot have {what}"));
        assert!(matches!(error, Error::BadArgument(_)) && is_named, "{error}");
    }
}

#[test]
fn the_same_bytes_come_from_any_number_of_threads() {
    let mut rng = Rng::with_seed(5);
    let first = text(&mut rng, 20, 3000);
    let docs = versions(&mut rng, &first, 150);
    let file = |threads| build(runs().line_numbers(true).threads(threads), &docs);
    assert!(file(1) == file(5));
}

/// The suite's file of 516 bytes and 2^40 rows.
#[test]
fn a_tiny_file_of_a_terabyte_takes_little_work_and_memory_or_is_refused() {
    let index = Index::open("spec/conformance/huge/bwtr-2-to-the-40-rows.bwix").unwrap();
    let letter = &index.alphabet()[..1];
    assert_eq!((index.rows(), index.verify_steps()), (1 << 40, 1 << 40));
    let ask = || {
        assert!(index.count(letter.repeat(9)).unwrap() > 1 << 30);
        assert!(index.bwt_runs().unwrap() < 100);
        let refusals = [
            index.extract(0, 0..1).map(drop),
            index.extract(0, 0..index.document_len(0).unwrap()).map(drop),
            index.invert().try_for_each(|text| text.map(drop)),
            index.grep(&Grep::new("x*")).map(drop),
            index.locate(letter).map(drop),
            index.find(&Query::new(&letter.repeat(9)).edits(1)).map(drop),
        ];
        for refusal in refusals {
            assert!(matches!(refusal, Err(Error::MissingSection { .. })), "{refusal:?}");
        }
        let refusal = index.verify_within(1 << 39, |_| {}).unwrap_err().to_string();
        assert!(refusal.contains("1099511627776 steps, and the limit is 549755813888"));
        crate::harness::answers(&index);
    };
    assert!(allocations::largest(|| assert!(work_of(ask) < 100_000)) < 1 << 20);
}
