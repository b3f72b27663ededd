//! Searches and counts by document and by group, against brute force.

use std::collections::BTreeSet;

use bwix::documents::{Results, Search};
use bwix::unstable::{Overrides, count_in_tokens, work_of};
use bwix::{Builder, ErrorKind, Index, Profile, Query, ShardWriter};
use fastrand::Rng;

use crate::collections::Collection;
use crate::model;
use crate::scans::other_strand;
use crate::sources::try_open;

const WORDS: [&str; 10] = ["a", " ", "the ", "an", "The", "é", "lock", "\n", "aaaa", "日本"];
const BASES: [&str; 6] = ["A", "C", "G", "T", "GATTACA", "TTTTTT"];

/// A search, in a form that brute force can answer.
#[derive(Debug)]
struct Question {
    terms: Vec<Vec<u8>>,
    excluded: Vec<Vec<u8>>,
    any: bool,
    both_strands: bool,
    ranked: bool,
    by_sample: bool,
    page: std::ops::Range<u64>,
}

/// A result's key, hits and score, and the document and offset of its snippet's hit.
type Expected = (u64, u64, f64, (usize, usize));

impl Question {
    fn random(rng: &mut Rng, collection: &Collection, is_dna: bool) -> Self {
        let start = rng.u64(..3) * rng.u64(..3);
        Self {
            terms: (0..rng.usize(..4)).map(|_| collection.piece(rng)).collect(),
            excluded: (0..rng.usize(..5) / 3).map(|_| collection.piece(rng)).collect(),
            any: rng.bool(),
            both_strands: is_dna && rng.bool(),
            ranked: rng.bool(),
            by_sample: rng.u8(..3) == 0,
            page: start..if rng.bool() { u64::MAX } else { start + rng.u64(..6) },
        }
    }

    fn ask(&self, index: &Index) -> Results {
        let search = self.excluded.iter().fold(Search::new(&self.terms), Search::without);
        let search = search.any(self.any).both_strands(self.both_strands).ranked(self.ranked);
        let search = search.page(self.page.clone()).context(7);
        if self.by_sample {
            index.groups("sample").unwrap().search(&search)
        } else {
            index.search(&search)
        }
        .unwrap()
    }

    /// The hits of a term in some documents, in order.
    fn hits(&self, collection: &Collection, docs: &[usize], term: &[u8]) -> Vec<(usize, usize)> {
        let mut strands = vec![term.to_vec()];
        strands.extend(self.both_strands.then(|| other_strand(term)));
        let mut hits = Vec::new();
        for (&doc, strand) in docs.iter().flat_map(|doc| strands.iter().map(move |it| (doc, it))) {
            hits.extend(collection.scan(doc, strand).into_iter().map(|at| (doc, at)));
        }
        hits.sort();
        hits
    }

    /// All results, in their order.
    fn brute_force(&self, collection: &Collection) -> Vec<Expected> {
        let keys = collection.keys(self.by_sample);
        let of_keys =
            |term: &Vec<u8>| keys.iter().map(|docs| self.hits(collection, docs, term)).collect();
        let terms = BTreeSet::from_iter(self.terms.iter().map(|term| collection.fold(term)));
        let mut terms: Vec<(_, Vec<Vec<_>>)> = terms.iter().map(|it| (it, of_keys(it))).collect();
        terms.sort_by_key(|(_, hits)| hits.iter().map(Vec::len).sum::<usize>());
        let len_of = |docs: &Vec<usize>| {
            docs.iter().map(|&it| collection.texts[it].len()).sum::<usize>() as f64
        };
        let mean = keys.iter().map(len_of).sum::<f64>().max(1.0) / keys.len() as f64;

        let mut results = Vec::new();
        for (key, docs) in keys.iter().enumerate() {
            let present = Vec::from_iter(terms.iter().filter(|(_, hits)| !hits[key].is_empty()));
            let is_wanted = present.len() == terms.len() || self.any && !present.is_empty();
            if !is_wanted
                || self.excluded.iter().any(|it| !self.hits(collection, docs, it).is_empty())
            {
                continue;
            }
            let mut score = 0.0;
            for (term, hits) in present.iter().filter(|_| self.ranked) {
                let df = hits.iter().filter(|hits| !hits.is_empty()).count() as f64;
                let idf = (1.0 + (keys.len() as f64 - df + 0.5) / (df + 0.5)).ln();
                let f = hits[key].len() as f64;
                let mut windows = collection.titles[docs[0]].windows(term.len());
                let title = !self.by_sample && windows.any(|text| text.eq_ignore_ascii_case(term));
                let of_text = f * 2.2 / (f + 1.2 * (0.25 + 0.75 * len_of(docs) / mean));
                score += idf * (of_text + if title { 2.0 } else { 0.0 });
            }
            let hits = present.iter().map(|(_, hits)| hits[key].len() as u64).sum();
            let first = present.first().map_or((docs[0], 0), |(_, hits)| hits[key][0]);
            results.push((key as u64, hits, score, first));
        }
        results.sort_by(|a: &Expected, b| b.2.total_cmp(&a.2));
        results
    }

    fn check(&self, collection: &Collection, all: &[Expected], results: &Results) {
        let page = all.iter().take(self.page.end as usize).skip(self.page.start as usize);
        assert_eq!(
            (results.total, results.found.len()),
            (all.len() as u64, page.len()),
            "{self:?}"
        );
        assert_eq!(results.snippets.len(), results.found.len());
        for ((found, snippet), at_this_place) in
            results.found.iter().zip(&results.snippets).zip(page)
        {
            // Rounding may reorder equal scores, so a ranked result is held to its own key's values.
            let &(_, hits, score, first) = all.iter().find(|it| it.0 == found.doc).unwrap();
            assert!(self.ranked || found.doc == at_this_place.0, "{self:?}");
            assert!([score, at_this_place.2].iter().all(|it| (it - found.score).abs() < 1e-9));
            let start = snippet.offset as usize;
            assert_eq!(
                (found.hits, (snippet.doc as usize, start + snippet.hit.start)),
                (hits, first),
                "{self:?}"
            );
            assert!(collection.texts[first.0][start..].starts_with(&snippet.text));
            let mut is_marked = vec![false; snippet.text.len()];
            for term in &self.terms {
                let hits = self.hits(collection, &[first.0], term).into_iter();
                for at in hits.filter_map(|(_, at)| at.checked_sub(start)) {
                    is_marked.get_mut(at..at + term.len()).unwrap_or_default().fill(true);
                }
            }
            let marked = snippet.marks.iter().cloned().flatten();
            assert!(marked.eq((0..is_marked.len()).filter(|&at| is_marked[at])), "{self:?}");
            assert!(str::from_utf8(&snippet.text).is_ok() && snippet.hit.start <= 7);
        }
    }
}

#[test]
fn a_search_equals_brute_force_on_every_kind_of_index() {
    let mut results = 0;
    for seed in 0..24 {
        let mut rng = Rng::with_seed(seed);
        let is_dna = seed % 3 == 0;
        let len = [60, 3000, 40_000][rng.usize(..3)];
        let collection = Collection::random(&mut rng, if is_dna { &BASES } else { &WORDS }, len);
        let indexes = collection.indexes(&mut rng);
        for _ in 0..16 {
            let question = Question::random(&mut rng, &collection, is_dna);
            let expected = question.brute_force(&collection);
            let answers = Vec::from_iter(indexes.iter().map(|index| question.ask(index)));
            question.check(&collection, &expected, &answers[0]);
            assert!(answers.iter().all(|answer| *answer == answers[0]), "{seed}: {question:?}");
            results += answers[0].found.len();
        }
    }
    assert!(results > 1000, "{results}");
}

#[test]
fn counts_by_document_and_by_group_equal_brute_force() {
    for seed in 0..12 {
        let mut rng = Rng::with_seed(seed);
        let collection = Collection::random(&mut rng, &BASES, [200, 20_000][seed as usize % 2]);
        let patterns = Vec::from_iter((0..30).map(|_| collection.piece(&mut rng)));
        let both_strands = |number: usize| number / 8 % 2 == 1;
        let query =
            |(number, it)| Query::new(it).both_strands(both_strands(number)).iupac(number > 20);
        let queries = Vec::from_iter(patterns.iter().enumerate().map(query));
        let expected = |by_sample| {
            let keys = collection.keys(by_sample);
            Vec::from_iter(patterns.iter().enumerate().map(|(number, pattern)| {
                let reverse = other_strand(pattern);
                let in_document = |&doc: &usize| {
                    let other =
                        if both_strands(number) { collection.scan(doc, &reverse) } else { vec![] };
                    (collection.scan(doc, pattern).len() + other.len()) as u64
                };
                let counts = keys.iter().map(|docs| docs.iter().map(in_document).sum::<u64>());
                Vec::from_iter((0u64..).zip(counts).filter(|it| it.1 > 0))
            }))
        };
        let (by_document, by_sample) = (expected(false), expected(true));
        for index in collection.indexes(&mut rng) {
            assert_eq!(
                Vec::from_iter(index.count_by_document_many(&queries).flatten()),
                by_document
            );
            let groups = index.groups("sample").unwrap();
            assert_eq!(Vec::from_iter(groups.count_many(&queries).flatten()), by_sample);
            for (group, docs) in collection.keys(true).iter().enumerate() {
                assert_eq!(groups.values()[group], collection.samples[docs[0]]);
                assert_eq!(groups.of_document(docs[docs.len() - 1] as u64).unwrap(), group as u64);
            }
            // With an error, a group's count comes from the matches.
            let loose = [Query::new("GATTACAG").mismatches(1)];
            let total: u64 = groups.count_many(&loose).flatten().flatten().map(|it| it.1).sum();
            assert_eq!(total, index.count_matches(&loose[0]).unwrap());
        }
    }
}

#[test]
fn t_and_u_match_each_other_whichever_the_index_has() {
    for docs in [["GAUU", "AAUC"], ["GAUT", "AATC"]] {
        let index = model::index(Builder::new().document_array(true), &docs);
        assert_eq!(
            index.count_by_document(&Query::new("GATT").both_strands(true)).unwrap(),
            [(0, 1), (1, 1)]
        );
    }
}

/// Pieces are 96 KiB with stored text, and 1 MiB without.
#[test]
fn a_scan_counts_hits_across_the_cuts_in_a_long_document() {
    for (builder, len) in [(Builder::new().store_text(true), 300_000), (Builder::new(), 1_200_000)]
    {
        let index = model::index(builder, &[vec![b'a'; len], b"baab".into()]);
        let found = index.search(&Search::new(["aa"])).unwrap().found;
        assert_eq!(Vec::from_iter(found.iter().map(|it| it.hits)), [len as u64 - 1, 1]);
    }
}

#[test]
fn a_search_of_the_stored_tokens_equals_a_scan() {
    for seed in 0..24 {
        let mut rng = Rng::with_seed(seed);
        // The writer stores a NUL for each terminator, which must not be taken for one in the text.
        let words = [&WORDS[..], &["\0", "a long phrase that comes again and again, "]].concat();
        let len = [300, 30_000, 1_500_000][seed as usize % 2 + usize::from(seed == 1)];
        let collection = Collection::random(&mut rng, &words, len);
        let text_blocks = (len < 100_000).then(|| (rng.u32(4..9), rng.usize(20..200)));
        let overrides = Overrides { text_blocks, dna: Some(false), ..Overrides::default() };
        let builder = overrides.apply(Builder::new());
        let file = collection.build(builder.store_text(true), 0..collection.texts.len());
        let index = Index::from_bytes(file).unwrap();
        let joined = [collection.texts.join(&0), b"no such text anywhere here!".into()].concat();
        for _ in 0..20 {
            let start = rng.usize(..=joined.len() - 27);
            let string = &joined[start..start + rng.usize(1..=27)];
            let mut counts = vec![0; collection.texts.len()];
            for (doc, hits) in count_in_tokens(&index, string).unwrap() {
                counts[doc as usize] += hits as usize;
            }
            let expected = (0..counts.len()).map(|doc| collection.scan(doc, string).len());
            assert_eq!(counts, Vec::from_iter(expected), "{seed}: {}", string.escape_ascii());
        }
    }
}

fn pages() -> Vec<String> {
    let page = |number: usize| {
        format!("{} page {number};", "the cat and the hat ".repeat(1 + number % 40))
    };
    (0..1500).map(page).collect()
}

#[test]
fn frequent_terms_are_not_located() {
    let steps = |builder: Builder, terms: &[&str]| {
        let mut index = model::index(builder, &pages());
        index.set_threads(1);
        work_of(|| assert!(index.search(&Search::new(terms).top(3).context(9)).unwrap().total > 0))
    };
    assert!(steps(Builder::new().store_text(true), &["the "]) < 100);
    assert!(steps(Builder::new().document_array(true), &["the ", "page 7"]) < 5000);
    // Without either, a frequent term is looked for only in the documents that have the rare one.
    let mut index = model::index(Builder::new(), &pages());
    index.set_threads(1);
    let search = Search::new(["the ", "page 77;"]).without("the dog");
    assert!(work_of(|| assert_eq!(index.search(&search).unwrap().found[0].hits, 77)) < 2000);
}

#[test]
fn a_remote_search_shares_its_round_trips() {
    let file = model::build(Builder::new().document_array(true).store_text(true), &pages());
    let calls = |top| {
        let (index, watched) = try_open(&file, 64 << 20).unwrap();
        let results = index.search(&Search::new(["hat ", "page"]).top(top).context(20)).unwrap();
        results.found.iter().for_each(|found| _ = index.document_name(found.doc).unwrap());
        watched.calls.load(std::sync::atomic::Ordering::Relaxed)
    };
    assert!(calls(200) <= calls(1) + 4 && calls(200) < 30, "{} {}", calls(1), calls(200));
}

#[test]
fn a_title_outranks_many_mentions() {
    let mut builder = Builder::new();
    for (title, heading, text) in
        [("Index", "Locks", "lock ".repeat(50)), ("Locks", "", "lock".into())]
    {
        let fields = [("title", title.as_bytes()), ("heading", heading.as_bytes())];
        builder.add_with_fields(title, text.as_bytes(), &fields).unwrap();
    }
    let index = Index::from_bytes(builder.write_to_vec().unwrap()).unwrap();
    let best = |search: Search| index.search(&search.top(1)).map(|results| results.found[0].doc);
    assert_eq!(best(Search::new(["lock"])).unwrap(), 1);
    assert_eq!(best(Search::new(["lock"]).title_field("heading")).unwrap(), 0);
    let error = best(Search::new(["lock"]).title_field("titel")).unwrap_err();
    assert_eq!(error.to_string(), "the index has no field `titel`");
}

#[test]
fn what_cannot_be_answered_or_built_is_refused() {
    let kind = |index: &Index, search: Search| index.search(&search).unwrap_err().kind();
    let index = model::index(Builder::new(), &["banana"]);
    assert_eq!(kind(&index, Search::new([""])), ErrorKind::BadArgument);
    assert_eq!(kind(&index, Search::new(["e"]).both_strands(true)), ErrorKind::BadArgument);
    assert_eq!(index.groups("sample").unwrap_err().kind(), ErrorKind::BadArgument);
    let only_counts = model::index(Builder::new().sample_rate(0), &["banana"]);
    assert_eq!(kind(&only_counts, Search::new(["x"])), ErrorKind::MissingSection);
    // The counts end after the error of the second query.
    let queries = ["A", "?", "A"].map(|pattern| Query::new(pattern).both_strands(true));
    let outcomes = index.count_by_document_many(&queries).map(|counts| counts.is_ok());
    assert_eq!(Vec::from_iter(outcomes), [true, false]);

    for (mut builder, message) in [
        (Builder::new().document_array(true).sample_rate(0), "needs samples"),
        (
            Builder::new().document_array(true).profile(Profile::Runs),
            "cannot have the document array",
        ),
        (Builder::new().document_array_by(""), "needs a name"),
        (Builder::new().document_array_by("sample"), "`sample`, which no document has"),
    ] {
        builder.add("fruit", "banana").unwrap();
        let error = builder.write_to_vec().unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn the_array_takes_at_most_one_bit_more_than_the_number_of_a_document() {
    let bits = |builder: Builder, docs: usize, len: usize| {
        let collection = Collection {
            texts: vec![vec![b'a'; len]; docs],
            samples: (0..docs).map(|doc| vec![b'a' + (doc % 24) as u8]).collect(),
            titles: vec![vec![]; docs],
            folds: false,
        };
        let index = Index::from_bytes(collection.build(builder, 0..docs)).unwrap();
        index.verify().unwrap();
        let array = index.sections().into_iter().find(|it| it.name == "document array").unwrap();
        assert!(!array.required);
        8 * array.len / index.rows()
    };
    assert_eq!(bits(Builder::new().document_array(true), 32, 4095), 6);
    assert_eq!(bits(Builder::new().document_array(true), 4, 100_000), 2);
    assert_eq!(bits(Builder::new().document_array_by("sample"), 300, 500), 5);
}

#[test]
fn an_append_keeps_the_kind_of_array() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("x.bwix");
    for field in [None, Some("sample")] {
        let plain = Builder::new().document_array(true);
        let builder = field.map_or(plain, |field| Builder::new().document_array_by(field));
        let mut writer = ShardWriter::create(builder, &path, None).unwrap();
        writer.add_with_fields("a", &b"GATT"[..], &[("sample", b"K-12")]).unwrap();
        writer.finish().unwrap();
        let mut writer = ShardWriter::append(Builder::new(), &path, None).unwrap();
        writer.add("b", "TT").unwrap();
        writer.finish().unwrap();

        let index = Index::open(&path).unwrap();
        index.verify().unwrap();
        let last = &index.shards()[1];
        assert_eq!(last.has_document_array(), field.is_none());
        assert_eq!(last.document_array_field().unwrap(), field.map(str::as_bytes));
        let groups = index.groups("sample").unwrap();
        assert_eq!(groups.values(), [&b"K-12"[..], b""]);
        assert_eq!(
            groups.count_many(&[Query::new("T")]).next().unwrap().unwrap(),
            [(0, 2), (1, 2)]
        );
    }
}

#[test]
fn random_hits_are_uniform_and_cost_a_lookup_each() {
    let mut rng = Rng::with_seed(1);
    let texts = ["TATCTG", "", "TTT", "CTAT"].map(Vec::from).into();
    let collection =
        Collection { texts, samples: vec![vec![]; 4], titles: vec![vec![]; 4], folds: false };
    for index in collection.indexes(&mut rng) {
        let plain = Query::new("T");
        for (query, count) in
            [(plain, 3), (plain.both_strands(true), 7), (Query::new("TT").mismatches(1), 2)]
        {
            let all = index.find(&query).unwrap();
            let mut times = vec![0.0; all.len()];
            for seed in 0..1000 {
                let drawn = index.find_random(&query, count, seed).unwrap();
                assert!(drawn.len() as u64 == count && drawn.is_sorted_by(|a, b| a < b));
                drawn.iter().for_each(|it| times[all.binary_search(it).unwrap()] += 1.0);
            }
            // The standard deviation is at most 16.
            let mean = 1000.0 * count as f64 / all.len() as f64;
            assert!(times.iter().all(|times| f64::abs(times - mean) < 65.0), "{times:?}");
            assert_eq!(index.find_random(&query, u64::MAX, 0).unwrap(), all);
        }
    }
    let index = model::index(Builder::new(), &pages());
    let hits = || index.locate_random("t", 50, 9).unwrap();
    assert!(work_of(|| assert_eq!(hits().len(), 50)) <= 50 * 32);
    assert_eq!(hits(), hits());
    assert_ne!(hits(), index.locate_random("t", 50, 10).unwrap());
}
