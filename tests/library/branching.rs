//! Approximate search and grep.

use bwix::unstable::Overrides;
use bwix::{Anchor, Builder, Grep, Index, Levels, Query};
use fastrand::Rng;

use crate::model::index;
use crate::scans::{Loose, check_grep, random_regex};
use crate::texts::{ENCODINGS, cut, genome, text};

#[test]
fn approximate_matches_equal_a_scan() {
    let mut matches = 0;
    for seed in 0..48 {
        let mut rng = Rng::with_seed(seed);
        let all = match seed % 4 {
            0 | 1 => genome(&mut rng, 600),
            2 => text(&mut rng, 2, 300),
            _ => text(&mut rng, 30, 900),
        };
        let count = [1, 3, 40][rng.usize(..3)];
        let docs = cut(&mut rng, &all, count);
        let builder = ENCODINGS[seed as usize % 3].builder(Overrides::default());
        let rate = [0, 1, 8, 8, 32][rng.usize(..5)];
        let builder = builder.fold_case(seed % 4 == 0).sample_rate(rate);
        let index = index(builder.store_text(seed % 5 == 0 && rate > 0), &docs);
        for round in 0..40 {
            let source = if round % 2 == 0 { &all } else { &docs[rng.usize(..docs.len())] };
            matches += Loose::random(&mut rng, source).check(&index, &docs);
        }
    }
    assert!(matches > 10_000);
}

fn found(docs: &[&str], query: Query) -> Vec<(u64, u64, u64, bool, u32)> {
    let matches = index(Builder::new(), docs).find(&query).unwrap();
    matches.iter().map(|m| (m.doc, m.start, m.end, m.reverse, m.errors)).collect()
}

#[test]
fn strands_and_codes() {
    let both = |pattern| Query::new(pattern).both_strands(true);
    assert_eq!(found(&["TTGGCAAAAA"], both("TGCC")), [(0, 2, 6, true, 0)]);
    assert_eq!(found(&["AGAATTCA"], both("GAATTC")), [(0, 1, 7, false, 0), (0, 1, 7, true, 0)]);
    assert_eq!(found(&["GGUUAG"], both("TAA")), [(0, 2, 5, true, 0)]);
    assert_eq!(found(&["ggttag"], both("taa")), [(0, 2, 5, true, 0)]);
    // A base in the pattern does not match an N in the text, but an N does.
    assert_eq!(found(&["ANA", "ACA"], Query::new("ACA").iupac(true)), [(1, 0, 3, false, 0)]);
    assert_eq!(found(&["ANA", "ACA", "ARA"], Query::new("ANA").iupac(true)).len(), 2);
}

#[test]
fn an_occurrence_with_edits_is_one_match() {
    let query = Query::new("mississippi").edits(3);
    assert_eq!(found(&["....mississippi...."], query), [(0, 4, 15, false, 0)]);
    assert_eq!(found(&["....Mississippi...."], query), [(0, 4, 15, false, 1)]);
    assert_eq!(found(&["....misissippi...."], query), [(0, 4, 14, false, 1)]);
}

#[test]
fn anchors() {
    let docs = ["ab", "", "abab", "bab"];
    let starts = |pattern, anchor| -> Vec<_> {
        found(&docs, Query::new(pattern).anchor(anchor)).iter().map(|m| (m.0, m.1)).collect()
    };
    assert_eq!(starts("ab", Anchor::Start), [(0, 0), (2, 0)]);
    assert_eq!(starts("ab", Anchor::End), [(0, 0), (2, 2), (3, 1)]);
    assert_eq!(starts("ab", Anchor::Whole), [(0, 0)]);
    assert_eq!(starts("", Anchor::Whole), [(1, 0)]);
}

/// Lines of words from a vocabulary, some with capitals, digits, accents or a stray byte.
pub fn prose(rng: &mut Rng, len: usize) -> Vec<u8> {
    let letters: Vec<char> = "abcdefghiklmnoeeta AK19é\u{212a}".chars().collect();
    let word =
        |rng: &mut Rng| (0..rng.usize(1..8)).map(|_| rng.choice(&letters).unwrap()).collect();
    let words: Vec<String> = (0..1500).map(|_| word(rng)).collect();
    let mut text = "\u{feff}".as_bytes().to_vec();
    while text.len() < len {
        text.extend(rng.choice(&words).unwrap().bytes());
        text.extend(rng.choice(b"     \n\n\r\xff"));
    }
    text
}

#[test]
fn grep_equals_the_regex_crate_on_each_line() {
    let mut lines = 0;
    for seed in 0..12 {
        let mut rng = Rng::with_seed(seed);
        let all = prose(&mut rng, if seed % 6 == 0 { 150_000 } else { 25_000 });
        let docs = cut(&mut rng, &all, if seed % 2 == 0 { 1 } else { 60 });
        let builder = ENCODINGS[seed as usize % 3].builder(Overrides::default());
        let builder = builder.line_numbers(seed % 4 != 3).fold_case(seed % 5 == 4);
        let builder = match seed {
            1 => builder.sample_rate(0),
            2 => builder.levels(Levels::Count(2)),
            _ => builder.sample_rate(4),
        };
        let index = index(builder, &docs);
        index.verify().unwrap();
        for _ in 0..30 {
            lines += check_grep(&index, &docs, &random_regex(&mut rng, &all, 2), &mut rng);
        }
        lines += check_grep(&index, &docs, "", &mut rng);
    }
    assert!(lines > 10_000);
}

fn grepped(index: &Index, grep: Grep) -> Vec<(u64, u64)> {
    index.grep(&grep).unwrap().map(|line| line.map(|l| (l.doc, l.number)).unwrap()).collect()
}

#[test]
fn lines_end_at_line_feeds_and_documents() {
    let docs: [&[u8]; 5] = [b"a\n\nb", b"", b"\n", b"c.\xff\r\n", "STRASSE \u{212a}".as_bytes()];
    let index = index(Builder::new().line_numbers(true), &docs);
    assert_eq!(grepped(&index, Grep::new("^$")), [(0, 2), (2, 1)]);
    assert_eq!(grepped(&index, Grep::new("b$").or(r"\r$")), [(0, 3), (3, 1)]);
    assert_eq!(grepped(&index, Grep::new(r"a\s")), []);
    assert_eq!(grepped(&index, Grep::new(b".\xff").literal(true)), [(3, 1)]);
    assert_eq!(grepped(&index, Grep::new("k").ignore_case(true).whole_words(true)), [(4, 1)]);
}

#[test]
fn refusals_name_their_cause() {
    let index = index(Builder::new(), &["banana"]);
    let grep = |pattern: &[u8]| index.grep(&Grep::new(pattern)).unwrap_err().to_string();
    assert!(grep(b"(a").contains("unclosed group"));
    assert!(grep(br"a\nb").contains("line feed"));
    assert!(grep(b"\xff").contains("not UTF-8"));
    assert!(grep(&[b'a'; 16_385]).contains("the most is 16384"));
    assert!(grep(b"((a{1000}){1000}){1000}").contains("more than 100 MiB"));
    let find = |query: Query| index.find(&query).unwrap_err().to_string();
    assert!(find(Query::new("bananaban").mismatches(7)).contains("the most is 6"));
    assert!(find(Query::new("an").edits(2)).contains("everywhere"));
    assert!(find(Query::new("ana").edits(1).anchor(Anchor::End)).contains("anchored"));
    assert!(find(Query::new("ACXT").both_strands(true)).contains("`X`"));
}
