//! Property tests: every query, in every encoding and kernel, against the model.

use bwix::unstable::{Overrides, kernels, set_kernel};
use bwix::{Builder, Index, Levels};
use fastrand::Rng;

use crate::model::{Model, build, index, sorted_hits};
use crate::texts::{ENCODINGS, cut, genome, text};

const ALPHABETS: [usize; 6] = [1, 2, 4, 5, 20, 256];

fn check(builder: Builder, model: &Model, rng: &mut Rng, effort: usize) {
    let mut index = index(builder, &model.docs);
    for kernel in kernels() {
        set_kernel(&mut index, kernel);
        model.check(&index, rng, effort);
    }
    set_kernel(&mut index, rng.choice(kernels()).unwrap());
    if model.sa.len() < 10_000 {
        crate::suffixes::check(model, &index, rng, effort);
    }
    index.verify().unwrap();
}

fn random_sampling(builder: Builder, rng: &mut Rng) -> Builder {
    let (rate, lcp) = ([0, 1, 2, 3, 7, 32, 100][rng.usize(..7)], rng.bool());
    let store_text = rng.u8(..3) == 0;
    let builder = builder.bidirectional(rate == 3 || rate == 32);
    match rng.u8(..4) {
        0 => builder.levels(Levels::Count(rng.u32(1..7))).lcp(lcp).store_text(store_text),
        _ => builder.sample_rate(rate).lcp(lcp && rate > 0).store_text(store_text && rate > 0),
    }
}

fn check_rows(rows: impl IntoIterator<Item = usize>, alphabets: &[usize], shift: Option<u32>) {
    for rows in rows {
        for &sigma in alphabets {
            let mut rng = Rng::with_seed((rows * 1000 + sigma) as u64);
            let count = [1, 1, 2, 9][rng.usize(..4)].min(rows);
            let all = text(&mut rng, sigma, rows - count);
            let model = Model::new(cut(&mut rng, &all, count), false);
            for encoding in ENCODINGS {
                println!("{rows} rows, {sigma} bytes, {encoding:?}");
                let table_bits = rng.bool().then(|| rng.u64(..40_000));
                let overrides = Overrides {
                    batch_rows: None,
                    block_shift: shift,
                    table_bits,
                    wide_entries: rng.bool(),
                    dna: None,
                    text_blocks: rng.bool().then(|| (rng.u32(4..10), rng.usize(1..40))),
                };
                let builder = random_sampling(encoding.builder(overrides).threads(1), &mut rng);
                check(builder, &model, &mut rng, 12);
            }
        }
    }
}

fn around(sizes: &[usize]) -> Vec<usize> {
    sizes.iter().flat_map(|&size| size - 1..=size + 1).collect()
}

#[test]
fn tiny_texts() {
    check_rows(1..=9, &ALPHABETS, None);
}

/// Words, inverse samples, Elias-Fano blocks, quad lines, chunks, plain lines and small blocks.
#[test]
fn lengths_around_lines_and_chunks() {
    check_rows(around(&[32, 64, 128, 224, 255, 257, 448, 510, 512, 896]), &ALPHABETS, Some(0));
}

#[test]
fn lengths_around_directory_lines_with_many_blocks() {
    check_rows(around(&[6630]), &ALPHABETS, Some(1));
}

#[test]
fn lengths_around_full_blocks() {
    check_rows(around(&[57_344, 65_536]), &[4, 20, 256], None);
}

#[test]
fn a_genome_takes_the_dna_encoding_and_keeps_its_case() {
    let mut rng = Rng::with_seed(1);
    let all = genome(&mut rng, 130_000);
    let model = Model::new(cut(&mut rng, &all, 7), true);
    let sections = index(Builder::new().fold_case(true), &model.docs).sections();
    for tag in [b"BWTD", b"KMER", b"CASE"] {
        assert!(sections.iter().any(|section| section.tag == *tag));
    }
    for encoding in ENCODINGS {
        check(encoding.builder(Overrides::default()).fold_case(true), &model, &mut rng, 30);
    }
}

/// Documents' ends and rare letters put rows into the gaps between the table's k-mers.
#[test]
fn patterns_shorter_than_the_k_mers_are_counted_beside_any_gap() {
    for (seed, rare) in (0..).zip([&b"N"[..], b"A", b"-", b"BN", b"DNY"]) {
        let mut rng = Rng::with_seed(seed);
        let letter = |_| {
            let letters = if rng.u8(..60) == 0 { rare } else { b"ACGT" };
            letters[rng.usize(..letters.len())]
        };
        let all = Vec::from_iter((0..20_000).map(letter));
        let model = Model::new(cut(&mut rng, &all, 300), false);
        let overrides = Overrides { table_bits: Some(30_000), ..Overrides::default() };
        let index = index(ENCODINGS[0].builder(overrides), &model.docs);
        assert!(index.sections().iter().any(|section| section.tag == *b"KMER"));
        let strings = |len: u32| {
            let string =
                move |key: usize| (0..len).map(|at| b"ACGT"[key >> (2 * at) & 3]).collect();
            (0..4usize.pow(len)).map(string)
        };
        let patterns: Vec<Vec<u8>> = (0..=5).flat_map(strings).collect();
        for (pattern, count) in patterns.iter().zip(index.count_many(&patterns).unwrap()) {
            let expected = model.hits(pattern);
            assert_eq!([count, index.count(pattern).unwrap()], [expected.len() as u64; 2]);
            if pattern.len() == 4 {
                assert_eq!(sorted_hits(&index, pattern).unwrap(), expected);
            }
        }
    }
}

#[test]
fn folding_applies_to_any_text() {
    for seed in 0..12 {
        let mut rng = Rng::with_seed(seed);
        let all: Vec<u8> =
            (0..rng.usize(..900)).map(|_| b"aAbBcC z\xe1\xc1"[rng.usize(..10)]).collect();
        let model = Model::new(cut(&mut rng, &all, 4), true);
        let overrides = Overrides { table_bits: Some(100_000), ..Overrides::default() };
        check(
            ENCODINGS[seed as usize % 3].builder(overrides).fold_case(true).lcp(seed % 2 == 0),
            &model,
            &mut rng,
            40,
        );
    }
}

#[test]
fn short_reads_take_the_trees() {
    let mut rng = Rng::with_seed(2);
    let all = text(&mut rng, 4, 20_000);
    let index = index(Builder::new(), &cut(&mut rng, &all, 400));
    assert!(index.sections().iter().any(|section| section.tag == *b"BWTF"));
}

#[test]
fn many_documents_and_none() {
    for (len, count) in [(0, 0), (0, 700), (300, 700), (5000, 600)] {
        let mut rng = Rng::with_seed(len as u64);
        let all = text(&mut rng, 3, len);
        let model = Model::new(if count == 0 { vec![] } else { cut(&mut rng, &all, count) }, false);
        for encoding in ENCODINGS {
            let builder = || encoding.builder(Overrides::default());
            for builder in
                [builder().lcp(true), builder().sample_rate(0), builder().levels(Levels::Auto)]
            {
                check(builder, &model, &mut rng, 10);
            }
        }
    }
}

/// Counts that double give the deepest Huffman trees.
#[test]
fn codes_stay_within_their_limit() {
    let mut rng = Rng::with_seed(3);
    let mut all = Vec::new();
    let (mut count, mut next) = (1, 2);
    for byte in 0..21 {
        all.extend(std::iter::repeat_n(byte, count));
        (count, next) = (next, count + next);
    }
    let steep = (0..30)
        .flat_map(|byte| std::iter::repeat_n(byte, 4usize.pow(u32::from(byte) / 3).min(6000)));
    for mut all in [all, steep.collect()] {
        rng.shuffle(&mut all);
        let model = Model::new(vec![all], false);
        for encoding in ENCODINGS {
            check(encoding.builder(Overrides::default()), &model, &mut rng, 10);
        }
    }
}

/// A symbol that more blocks lack than one entry of the code table can skip.
#[test]
fn long_skips_in_the_code_table() {
    let len = 33_000 * 256;
    let doc = [vec![b'a'; len], b"cb".to_vec()].concat();
    for encoding in &ENCODINGS[1..] {
        let overrides = Overrides { block_shift: Some(0), ..Overrides::default() };
        let index = index(encoding.builder(overrides), &[&doc]);
        let patterns = ["ca", "ba", "ac", "aacb", "cb", "aa"];
        assert_eq!(index.count_many(&patterns).unwrap(), [0, 0, 1, 1, 1, len as u64 - 1]);
        assert_eq!(index.cursor().extend(b'c').unwrap().count(), 1);
        assert_eq!(index.psi(index.rows() - 1).unwrap(), index.rows() - 2);
        index.verify().unwrap();
    }
}

#[test]
fn batches_larger_than_a_group() {
    let mut rng = Rng::with_seed(4);
    let model = Model::new(vec![text(&mut rng, 5, 20_000)], false);
    let few = model.patterns(&mut rng, 61);
    let counts: Vec<u64> = few.iter().map(|pattern| model.hits(pattern).len() as u64).collect();
    let index = index(Builder::new().sample_rate(4), &model.docs);
    let many: Vec<_> = few.iter().cycle().take(20_000).collect();
    assert!(index.count_many(&many).unwrap().iter().eq(counts.iter().cycle().take(20_000)));
    let all = index.locate("").unwrap().map(|hit| hit.unwrap().offset);
    let mut all: Vec<u64> = all.collect();
    all.sort_unstable();
    assert!(all.into_iter().eq(0..=20_000));
    let all = index.locate_many(&["", ""]).unwrap();
    assert!(all[1].iter().map(|hit| hit.offset).eq(0..=20_000));
}

#[test]
fn any_alignment() {
    let mut rng = Rng::with_seed(5);
    let model = Model::new(vec![genome(&mut rng, 3000)], false);
    for encoding in ENCODINGS {
        let bytes = build(encoding.builder(Overrides::default()), &model.docs);
        for shift in [1, 2, 3, 7, 8, 33, 63] {
            let moved = [&vec![0; shift], &bytes[..]].concat();
            model.check(&Index::from_bytes(&moved[shift..]).unwrap(), &mut rng, 8);
        }
    }
}

#[test]
fn streaming_extraction_crosses_windows() {
    let doc = genome(&mut Rng::with_seed(6), 2_200_000);
    for rate in [0, 32] {
        let index = index(Builder::new().fold_case(true).sample_rate(rate), &[&doc]);
        let mut text = Vec::new();
        index.extract_to(0, 5..2_199_990, &mut text).unwrap();
        assert!(text == doc[5..2_199_990]);
    }
}
