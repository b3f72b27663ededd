//! `LIKE`, `ILIKE` and regular expressions on whole values, against plain matchers.

use bwix::documents::Filter;
use bwix::unstable::work_of;
use bwix::{Builder, ErrorKind, Index};
use fastrand::Rng;

use crate::collections::Collection;
use crate::model;

const WORDS: [&str; 12] =
    ["a", "b", " ", "the", "The", "\n", "é", "É", "%", "_", "lock", "\u{feff}"];

/// SQL's `LIKE ... ESCAPE '!'`, by keeping the set of the text's lengths that match so far.
fn is_like(text: &str, pattern: &str) -> bool {
    let text = Vec::from_iter(text.chars());
    let mut reached = vec![0];
    let mut pattern = pattern.chars();
    while let (Some(symbol), Some(&least)) = (pattern.next(), reached.first()) {
        if symbol == '%' {
            reached = (least..=text.len()).collect();
            continue;
        }
        let wanted =
            if symbol == '!' { pattern.next() } else { Some(symbol).filter(|&it| it != '_') };
        reached.retain(|&at| at < text.len() && wanted.is_none_or(|it| it == text[at]));
        reached.iter_mut().for_each(|at| *at += 1);
    }
    reached.last() == Some(&text.len())
}

fn random_like(rng: &mut Rng) -> String {
    let part = |rng: &mut Rng| match rng.u8(..6) {
        0 => "%".into(),
        1 => "_".into(),
        _ => rng.choice(WORDS).unwrap().replace('%', "!%").replace('_', "!_"),
    };
    let middle = String::from_iter((0..rng.usize(..5)).map(|_| part(rng)));
    let [start, end] = [rng.u8(..3), rng.u8(..3)].map(|draw| if draw > 0 { "%" } else { "" });
    [start, &middle, end].concat()
}

fn random_regex(rng: &mut Rng) -> String {
    const PARTS: [&str; 14] = [
        ".", ".*", "[ab]", r"\w+", r"\b", "(the|a)", "(b|ab)", "a?", "a{2}", "|", "^", "$", "(?i)",
        "(?m)",
    ];
    let part =
        |rng: &mut Rng| if rng.bool() { rng.choice(PARTS) } else { rng.choice(WORDS) }.unwrap();
    let middle = String::from_iter((0..rng.usize(..5)).map(|_| part(rng)));
    [if rng.u8(..3) == 0 { "^" } else { "" }, &middle, if rng.u8(..3) == 0 { "$" } else { "" }]
        .concat()
}

#[test]
fn filters_equal_plain_matchers_on_every_kind_of_index() {
    let mut kept = 0;
    for seed in 0..16 {
        let mut rng = Rng::with_seed(seed);
        let collection = Collection::random(&mut rng, &WORDS, [900, 20_000][seed as usize % 2]);
        let texts = Vec::from_iter(collection.texts.iter().map(|it| str::from_utf8(it).unwrap()));
        let indexes = collection.indexes(&mut rng);
        for _ in 0..40 {
            let mut filter = Filter::new().escape('!');
            let mut expected = Vec::from_iter(0..texts.len() as u64);
            for _ in 0..1 + rng.usize(..5) / 4 {
                let (like, regex) = (random_like(&mut rng), random_regex(&mut rng));
                let compiled = regex::Regex::new(&regex).unwrap();
                let kind = rng.u8(..3);
                expected.retain(|&doc| match (kind, texts[doc as usize]) {
                    (0, text) => is_like(text, &like),
                    (1, text) => is_like(&text.to_lowercase(), &like.to_lowercase()),
                    (_, text) => compiled.is_match(text),
                });
                filter = match kind {
                    0 => filter.like(like),
                    1 => filter.ilike(like),
                    _ => filter.regex(regex),
                };
            }
            for index in &indexes {
                assert_eq!(index.filter(&filter).unwrap(), expected, "{seed}: {filter:?}");
            }
            kept += expected.len();
        }
    }
    assert!(kept > 3000, "{kept}");
}

#[test]
fn a_null_meets_no_condition_and_an_empty_value_may() {
    let mut builder = Builder::new();
    builder.add("", "").unwrap();
    builder.add_with_fields("", &b""[..], &[("@null", b"1")]).unwrap();
    builder.add("", "a").unwrap();
    let index = Index::from_bytes(builder.write_to_vec().unwrap()).unwrap();
    let rows = |filter: Filter| index.filter(&filter).unwrap();
    assert_eq!(rows(Filter::new().like("%")), [0, 2]);
    assert_eq!(rows(Filter::new().like("")), [0]);
    assert_eq!(rows(Filter::new().regex("a*")), [0, 2]);
    assert_eq!(rows(Filter::new()), [0, 1, 2]);
}

#[test]
fn the_index_spares_the_text_of_rows_that_cannot_match() {
    let rows =
        Vec::from_iter((0..20_000).map(|row| format!("row {row} of the table, {}.", row % 7)));
    let mut index = model::index(Builder::new(), &rows);
    index.set_threads(1);
    index.set_max_memory(0);
    for (filter, count) in [
        (Filter::new().like("row 1234%"), 11),
        (Filter::new().ilike("%W 777 OF%"), 1),
        (Filter::new().like("%_ 99_9 o%table%"), 10),
        (Filter::new().regex(r"\b1999\d.*, 0\.$|row 5 .*"), 3),
    ] {
        let steps = work_of(|| assert_eq!(index.filter(&filter).unwrap().len(), count));
        assert!(steps < index.rows() / 10, "{filter:?}: {steps}");
    }
}

#[test]
fn bad_patterns_are_refused() {
    let index = model::index(Builder::new(), &["a\\b"]);
    let kind = |filter: Filter| index.filter(&filter).unwrap_err().kind();
    assert_eq!(kind(Filter::new().regex("(")), ErrorKind::BadRegex);
    assert_eq!(kind(Filter::new().like("a!").escape('!')), ErrorKind::BadArgument);
    assert_eq!(kind(Filter::new().like("_".repeat(20_000))), ErrorKind::BadArgument);
    assert_eq!(index.filter(&Filter::new().like("a\\b")).unwrap(), [0]);
}
