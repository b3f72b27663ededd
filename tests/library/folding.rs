//! Folded indexes, held against a plain index of text that was folded by hand.

use std::ops::Range;

use bwix::documents::{Filter, Search};
use bwix::unstable::{GrepPlan, grep_plan, join};
use bwix::{Builder, Grep, Index, MatchOptions, Profile, Query, ShardWriter};
use fastrand::Rng;

use crate::model::{self, build};
use crate::scans::{check_grep, random_regex};
use crate::sources::try_open;

const ALL: &str = "case,accents,forms,space,I=L";

/// Units, and what `ALL` makes of them. None joins the one before it.
#[rustfmt::skip]
const LETTERS: [(&[u8], &[u8]); 20] = [
    (b"a", b"a"), (b"A", b"a"), (b"s", b"s"), (b"e", b"e"), (b"f", b"f"), (b"I", b"l"), (b"l", b"l"),
    ("ß".as_bytes(), b"ss"), ("é".as_bytes(), b"e"), ("E\u{301}\u{323}".as_bytes(), b"e"),
    ("ﬁ".as_bytes(), b"fl"), ("Ａ".as_bytes(), b"a"), ("“".as_bytes(), b"\""),
    ("Ж".as_bytes(), "ж".as_bytes()), ("ж".as_bytes(), "ж".as_bytes()), ("ς".as_bytes(), "σ".as_bytes()),
    ("か\u{3099}".as_bytes(), "が".as_bytes()), ("か".as_bytes(), "か".as_bytes()),
    ("\u{1112}\u{1161}\u{11ab}".as_bytes(), "한".as_bytes()), (b"\xff", b"\xff"),
];
const BLANKS: [&str; 6] = [" ", " ", "\n", "\r\n\t", "\u{a0}", " \n\n "];

#[derive(Default)]
struct Text {
    original: Vec<u8>,
    folded: Vec<u8>,
    /// What each folded byte covers in the original.
    covers: Vec<Range<u64>>,
}

impl Text {
    fn random(rng: &mut Rng, units: usize) -> Self {
        let mut text = Self::default();
        let letters = &LETTERS[..rng.usize(8..=LETTERS.len())];
        for _ in 0..units {
            let is_blank = rng.u8(..5) == 0 && text.folded.last() != Some(&b' ');
            let (original, folded) = match is_blank {
                true => (rng.choice(BLANKS).unwrap().as_bytes(), &b" "[..]),
                false => *rng.choice(letters).unwrap(),
            };
            let start = text.original.len() as u64;
            text.covers.extend((start..).take(folded.len()).map(|at| {
                if original == folded { at..at + 1 } else { start..start + original.len() as u64 }
            }));
            text.original.extend(original);
            text.folded.extend(folded);
        }
        text
    }

    fn cover(&self, range: Range<u64>) -> Range<u64> {
        self.covers[range.start as usize].start..self.covers[range.end as usize - 1].end
    }
}

struct Twins {
    texts: Vec<Text>,
    docs: Vec<Vec<u8>>,
    folded: Index<'static>,
    plain: Index<'static>,
}

/// One file, one from a source, or a set, with options that depend on `round`.
fn twins(rng: &mut Rng, round: usize) -> Twins {
    let lens = [rng.usize(..700), 0, rng.usize(..30), rng.usize(..700)];
    let texts = Vec::from_iter(lens.map(|units| Text::random(rng, units)));
    let docs = Vec::from_iter(texts.iter().map(|text| text.original.clone()));
    let builder = || {
        let builder =
            Builder::new().threads(1).sample_rate(4).line_numbers(!round.is_multiple_of(7));
        match round % 4 {
            0 => builder.profile(Profile::Runs),
            1 => builder.store_text(true).document_array(true),
            2 => builder.lcp(true).bidirectional(true),
            _ => builder.profile(Profile::Small),
        }
    };
    let folding = || builder().fold(ALL).unwrap();
    let folded = match round % 3 {
        0 => model::index(folding(), &docs),
        1 => try_open(&build(folding(), &docs), 0).unwrap().0,
        _ => join(docs.chunks(3).map(|docs| model::index(folding(), docs)).collect()).unwrap(),
    };
    let plain = Vec::from_iter(texts.iter().map(|text| &text.folded));
    let plain = model::index(builder().fold_case(true), &plain);
    Twins { texts, docs, folded, plain }
}

fn each_case(seed: u64, check: impl Fn(&Twins, &mut Rng)) {
    let mut rng = Rng::with_seed(seed);
    (0..24).for_each(|round| check(&twins(&mut rng, round), &mut rng));
}

#[test]
fn hits_and_text_are_those_of_the_original() {
    each_case(1, |Twins { texts, docs, folded, plain }, rng| {
        folded.verify().unwrap();
        assert_eq!(&Vec::from_iter(folded.invert().map(Result::unwrap)), docs);
        for _ in 0..20 {
            let doc = rng.usize(..docs.len());
            let start = rng.usize(..=docs[doc].len());
            let end = docs[doc].len().min(start + rng.usize(..60));
            let piece = folded.extract(doc as u64, start as u64..end as u64).unwrap();
            assert_eq!(piece, docs[doc][start..end]);
            if folded.has_line_numbers() && start < end {
                let line = docs[doc][..start].split(|&byte| byte == b'\n').count() as u64;
                assert_eq!(folded.line_number(doc as u64, start as u64).unwrap(), line);
            }

            let units = rng.usize(1..4);
            let Text { original: pattern, folded: needle, .. } = Text::random(rng, units);
            let mut expected = Vec::new();
            for (doc, text) in (0..).zip(texts) {
                let starts =
                    (0..).zip(text.folded.windows(needle.len())).filter(|it| it.1 == needle);
                let covers = starts.map(|(at, _)| text.cover(at..at + needle.len() as u64));
                expected.extend(covers.map(|range| (doc, range.start, range.end)));
            }
            let span = |region: bwix::Region| (region.doc, region.start, region.end);
            let starts = Vec::from_iter(expected.iter().map(|hit| (hit.0, hit.1)));
            let places =
                |hits: &[bwix::Hit]| Vec::from_iter(hits.iter().map(|it| (it.doc, it.offset)));
            assert_eq!(folded.count(&pattern).unwrap(), expected.len() as u64);
            assert_eq!(folded.count_many(&[&pattern]).unwrap(), [expected.len() as u64]);
            assert_eq!(places(&folded.locate_many(&[&pattern]).unwrap()[0]), starts);
            assert_eq!(places(&folded.locate_some(&pattern, 9999).unwrap()), starts);
            assert_eq!(places(&folded.locate_random(&pattern, 9999, 0).unwrap()), starts);
            let sorted = folded.locate_sorted(&[&pattern]).unwrap().regions();
            assert_eq!(Vec::from_iter(sorted.map(|hit| span(hit.unwrap().1))), expected);
            let all = Vec::from_iter(
                folded.locate(&pattern).unwrap().regions().map(|it| span(it.unwrap())),
            );
            let mut hits = folded.locate(&pattern).unwrap();
            hits.next();
            let limited = Vec::from_iter(hits.limit(3).regions().map(|it| span(it.unwrap())));
            assert!(limited.iter().eq(all.iter().skip(1).take(3)));
            assert_eq!(
                Vec::from_iter(std::collections::BinaryHeap::from(all).into_sorted_vec()),
                expected
            );
            let drawn = folded.find_random(&Query::new(&pattern), 9999, 0).unwrap();
            assert_eq!(Vec::from_iter(drawn.into_iter().map(|it| span(it.into()))), expected);

            assert_eq!(
                folded.count_next(&pattern, true).unwrap(),
                plain.count_next(&needle, true).unwrap()
            );
            let by_document = plain.count_by_document(&Query::new(&needle)).unwrap();
            assert_eq!(folded.count_by_document(&Query::new(&pattern)).unwrap(), by_document);
            let results = folded.search(&Search::new([&pattern]).context(5)).unwrap();
            assert_eq!(results.total, by_document.len() as u64);
            for snippet in results.snippets {
                let [start, end] =
                    [snippet.hit.start, snippet.hit.end].map(|at| snippet.offset + at as u64);
                assert_eq!(
                    expected.iter().find(|hit| hit.0 == snippet.doc),
                    Some(&(snippet.doc, start, end))
                );
            }
        }
    });
}

#[test]
fn matches_with_errors_cover_whole_units() {
    each_case(2, |Twins { texts, docs, folded, plain }, rng| {
        let pattern = Text::random(rng, 5);
        for (edits, characters) in [(false, false), (true, false), (true, true)] {
            let [query, plain_query] = [&pattern.original, &pattern.folded].map(|text| {
                let query = Query::new(text).characters(characters);
                if edits { query.edits(2) } else { query.mismatches(2) }
            });
            let mut expected = plain.find(&plain_query).unwrap();
            for found in &mut expected {
                Range { start: found.start, end: found.end } =
                    texts[found.doc as usize].cover(found.start..found.end);
            }
            expected.sort();
            assert_eq!(folded.find(&query).unwrap(), expected);
            assert_eq!(folded.find_many(&[query]).next().unwrap().unwrap(), expected);
            assert_eq!(folded.count_matches(&query).unwrap(), expected.len() as u64);
            for (found, alignment) in expected.iter().zip(folded.align(&query, &expected).unwrap())
            {
                assert_eq!(
                    alignment.text,
                    docs[found.doc as usize][found.start as usize..found.end as usize]
                );
                assert_eq!(alignment.differences.len(), found.errors as usize);
            }
        }
    });
}

fn merged(ranges: impl Iterator<Item = (u64, Range<u64>)>) -> Vec<(u64, Range<u64>)> {
    let mut all: Vec<(u64, Range<u64>)> = Vec::new();
    for (doc, range) in ranges {
        match all.last_mut() {
            Some(last) if last.0 == doc && range.start <= last.1.end => last.1.end = range.end,
            _ => all.push((doc, range)),
        }
    }
    all
}

#[test]
fn overlaps_and_repeats_have_original_offsets() {
    each_case(3, |Twins { texts, docs, folded, plain }, rng| {
        let query = Text::random(rng, 60);
        let options = MatchOptions::new(4).max_hits(9999);
        let mut expected =
            plain.maximal_matches_with(&[&query.folded], &options).unwrap().remove(0);
        for (found, places) in &mut expected {
            Range { start: found.start, end: found.end } = query.cover(found.start..found.end);
            for place in &mut *places {
                Range { start: place.start, end: place.end } =
                    texts[place.doc as usize].cover(place.start..place.end);
            }
            found.hit.as_mut().unwrap().offset = places[0].start;
        }
        assert_eq!(folded.maximal_matches_with(&[&query.original], &options).unwrap()[0], expected);
        let covered = merged(expected.iter().map(|(found, _)| (0, found.start..found.end)));
        let overlap = folded.overlap(&query.original, 4, 9999).unwrap();
        assert_eq!(overlap.len, query.original.len() as u64);
        assert_eq!(overlap.covered, covered.iter().map(|it| it.1.end - it.1.start).sum::<u64>());
        let lengths = folded.matching_statistics(&docs[0]).unwrap();
        assert!(lengths.into_iter().eq((1..=docs[0].len() as u64).rev()));

        if !folded.is_set() {
            let original =
                |(doc, range): (u64, Range<u64>)| (doc, texts[doc as usize].cover(range));
            assert_eq!(
                folded.repeats(6).unwrap(),
                merged(plain.repeats(6).unwrap().into_iter().map(original))
            );
            let later = plain.later_repeats(6).unwrap().into_iter().map(original);
            assert_eq!(folded.later_repeats(6).unwrap(), merged(later));
            let factors = folded.factors().unwrap().map(|factor| factor.unwrap().len);
            assert_eq!(factors.sum::<u64>(), docs.concat().len() as u64);
        }
    });
}

#[test]
fn grep_and_filters_match_the_original() {
    each_case(4, |Twins { docs, folded, .. }, rng| {
        for _ in 0..12 {
            let units = rng.usize(1..4);
            let word = String::from_utf8_lossy(&Text::random(rng, units).original).into_owned();
            let literal = regex::escape(word.split('\n').next().unwrap());
            // The start of a unit of several characters has to be found too.
            let head =
                regex::escape(&String::from_iter(word.chars().take(2).filter(|&it| it != '\n')));
            for pattern in [literal, head, random_regex(rng, &docs[0], 1)] {
                check_grep(folded, docs, &pattern, rng);
            }
            let regex = regex::bytes::Regex::new(&regex::escape(&word)).unwrap();
            let expected = (0..).zip(docs).filter(|(_, doc)| regex.is_match(doc)).map(|it| it.0);
            assert_eq!(
                folded.filter(&Filter::new().like(format!("%{word}%"))).unwrap(),
                Vec::from_iter(expected)
            );
        }
    });
}

#[test]
fn grep_uses_the_index_and_tells_cases_apart() {
    let mut rng = Rng::with_seed(5);
    let rare = "\nМосква  ka\u{301}Q \u{1112}\u{1161}\u{11ab}\n";
    let docs = [[Text::random(&mut rng, 30_000).original, rare.into()].concat()];
    for list in [ALL, "forms", "case"] {
        let index = model::index(Builder::new().fold(list).unwrap().line_numbers(true), &docs);
        for (pattern, lines) in
            [("Москва  k", 1), ("москва", 0), ("(?i)москва", 1), (" ka", 1), ("Q \u{1112}", 1)]
        {
            assert!(
                matches!(grep_plan(&index, pattern).unwrap(), GrepPlan::Covers(_)),
                "{pattern}"
            );
            assert_eq!(
                index.grep(&Grep::new(pattern)).unwrap().count(),
                lines,
                "{list}: {pattern}"
            );
        }
    }
}

#[test]
fn each_folding_makes_its_own_texts_equal() {
    #[rustfmt::skip]
    let cases = [
        ("case", "Straße ΟΔΟΣ", "STRASSE οδος", "strasse  οδοσ"),
        ("accents", "café ñ", "cafe\u{301} n", "CAFE n"),
        ("accents", "か\u{3099}き", "がき", "かき"),
        ("accents", "कि", "कि", "कु"),
        ("forms", "ﬁ２ “a”—é", "fi2 \"a\"-e\u{301}", "fi2 \"a\"-e"),
        ("space", "a\r\n\u{a0}\tb", "a b", "ab"),
        ("I=L", "PEPTIDE", "PEPTLDE", "PEPTlDE"),
        (",=.,-=_", "a,b-c", "a.b_c", "a-b.c"),
    ];
    for (list, text, same, other) in cases {
        let index = model::index(Builder::new().fold(list).unwrap(), &[text]);
        assert_eq!(index.count_many(&[text, same, other]).unwrap(), [1, 1, 0], "{list}");
    }
    let peptides = model::index(Builder::new().fold("I=L").unwrap().fold_case(true), &["peptide"]);
    assert_eq!(peptides.count("PEPTLDE").unwrap(), 1);
    let accents = model::index(Builder::new().fold("accents").unwrap(), &["\u{301}é"]);
    assert!(matches!(accents.count("\u{301}"), Err(bwix::Error::BadArgument(_))));
    for list in ["", "cases", "case,", "ab=c", "case,ß=x"] {
        assert!(matches!(Builder::new().fold(list), Err(bwix::Error::BadArgument(_))), "{list}");
    }
}

#[test]
fn a_unit_may_be_longer_than_any_buffer() {
    let text = format!("a{}b{}c", " \n".repeat(400_000), "\u{301}".repeat(300_000));
    let builder = || Builder::new().fold(ALL).unwrap().line_numbers(true);
    let file = build(builder(), &[&text]);
    let index = Index::from_bytes(&file).unwrap();
    index.verify().unwrap();
    let region = index.locate("a bc").unwrap().regions().next().unwrap().unwrap();
    assert!(index.extract(0, region.start..region.end).unwrap() == text.as_bytes());
    assert_eq!(index.line_number(0, 800_001).unwrap(), 400_001);

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("one.bwix");
    let mut writer = ShardWriter::create_one_file(builder(), &path, Some(64 << 20)).unwrap();
    writer.add("doc0", &text).unwrap();
    writer.finish().unwrap();
    assert!(std::fs::read(path).unwrap() == file);
}

#[test]
fn shards_have_to_fold_alike() {
    let shard = |list| model::index(Builder::new().fold(list).unwrap(), &["a"]);
    assert!(join(vec![shard("space,forms"), shard("forms,space")]).is_ok());
    for other in ["forms", "none"] {
        let error = join(vec![shard("space"), shard(other)]).unwrap_err();
        assert!(error.to_string().contains("different foldings"), "{error}");
    }
}
