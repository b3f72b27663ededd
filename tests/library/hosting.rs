//! Files that are laid out for hosting: their answers, and the round trips that those take.

use std::sync::atomic::Ordering::Relaxed;

use bwix::documents::Search;
use bwix::{Builder, Index, Levels, Profile, ShardWriter};
use fastrand::Rng;

use crate::model::{self, Model};
use crate::sources::try_open;
use crate::texts::{cut, genome, text};

fn hosted() -> Builder {
    Builder::new().for_hosting(true)
}

/// Texts of many blocks, among them some whose suffixes no separator parts.
fn hard_texts(rng: &mut Rng) -> Vec<Vec<Vec<u8>>> {
    let noise = |rng: &mut Rng, len| Vec::from_iter((0..len).map(|_| rng.u8(..)));
    let repeat = noise(rng, 90);
    let after_noise = |rng: &mut Rng| [noise(rng, 1), repeat.clone()].concat();
    let [two, twenty, all] = [2, 20, 256].map(|sigma| text(rng, sigma, 60_000));
    let bases = genome(rng, 90_000);
    vec![
        cut(rng, &two, 1),
        cut(rng, &twenty, 40),
        cut(rng, &all, 3),
        cut(rng, &bases, 5),
        // More rows than a block holds share 90 bytes; in the next text, they share their end.
        vec![Vec::from_iter((0..2600).flat_map(|_| after_noise(rng)))],
        Vec::from_iter((0..6000).map(|_| [noise(rng, 1), vec![0xff, 0xff]].concat())),
        vec![vec![]; 30],
    ]
}

#[test]
fn a_search_by_separators_equals_a_scan() {
    let mut rng = Rng::with_seed(1);
    for (number, docs) in hard_texts(&mut rng).into_iter().enumerate() {
        let folds = number % 2 == 1;
        let file = model::build(hosted().fold_case(folds), &docs);
        Index::from_bytes(&file).unwrap().verify().unwrap();
        let model = Model::new(docs, folds);
        let mut patterns = model.patterns(&mut rng, 120);
        let first = &model.docs[0];
        for len in [70, 92, 300, 1000].into_iter().filter(|&len| len < first.len()) {
            let start = rng.usize(..first.len() - len);
            patterns.extend([first[start..start + len].into(), first[..len].into()]);
        }
        patterns.extend([vec![0xff; 2], vec![0xff; 300]]);
        let counts = Vec::from_iter(patterns.iter().map(|it| model.hits(it).len() as u64));
        let index = try_open(&file, 64 << 20).unwrap().0;
        assert_eq!(index.count_many(&patterns).unwrap(), counts, "{number}");
        model.check_text(&index, &mut rng, 20);
    }
}

#[test]
fn opening_takes_two_round_trips_and_a_count_one_more() {
    let mut rng = Rng::with_seed(2);
    let words = Vec::from_iter((0..3000).map(|_| format!("{:x} ", rng.u32(..1 << 24))));
    let prose = String::from_iter((0..200_000).map(|_| &*words[rng.usize(..3000)])).into_bytes();
    let bases = genome(&mut rng, 1_000_000);
    for (builder, text) in [
        (hosted(), &prose),
        (hosted().fold("case,accents").unwrap().line_numbers(true), &prose),
        (hosted().profile(Profile::Small).levels(Levels::Count(4)).lcp(true), &bases),
        (hosted().fold_case(true), &bases),
    ] {
        let file = model::build(builder, &cut(&mut rng, text, 3));
        let local = Index::from_bytes(&file).unwrap();
        for len in [5, 20, 60] {
            let (index, watched) = try_open(&file, 64 << 20).unwrap();
            assert_eq!(watched.calls.load(Relaxed), 2);
            let pattern = &text[rng.usize(..text.len() - len)..][..len];
            assert_eq!(index.count(pattern).unwrap(), local.count(pattern).unwrap());
            assert_eq!(watched.calls.load(Relaxed), 3);
            assert!(watched.bytes.load(Relaxed) < 40_000 + 5000 * len as u64);
        }
    }
}

const WORDS: [&str; 12] =
    ["Café", "cafe\u{301}", "ЖУК", "жук", "ﬁn", "fin", "ﷺ", "内存", " ", "  \n", "’", "\u{301}"];

/// Pages of about `len` words, with long names and titles, in which each word has its own number.
fn site(builder: Builder, pages: usize, len: usize) -> Vec<u8> {
    let (mut builder, mut rng) = (builder, Rng::with_seed(3));
    let mut words = |len: usize| {
        let word = |rng: &mut Rng| format!("{}{}", rng.choice(WORDS).unwrap(), rng.u8(..60));
        String::from_iter((0..rng.usize(..2 * len)).map(|_| word(&mut rng)))
    };
    for page in 0..pages {
        let (text, title) = (words(len), words(5));
        let name = format!("{}/{page}.html", "folder".repeat(9));
        builder.add_with_fields(name, text.as_bytes(), &[("title", title.as_bytes())]).unwrap();
    }
    builder.write_to_vec().unwrap()
}

#[test]
fn results_are_those_of_a_plain_file_whatever_the_folding() {
    let mut rng = Rng::with_seed(4);
    for folding in ["none", "case", "case,accents,forms,space"] {
        let builder = || Builder::new().fold(folding).unwrap();
        let plain = Index::from_bytes(site(builder().store_text(true), 60, 400)).unwrap();
        let file = site(builder().for_hosting(true), 60, 400);
        let indexes = [Index::from_bytes(&file).unwrap(), try_open(&file, 64 << 20).unwrap().0];
        indexes[0].verify().unwrap();
        let mut marked = 0;
        for round in 0..60 {
            let word = |rng: &mut Rng| format!("{}{}", WORDS[rng.usize(..11)], rng.u8(..9));
            let mut terms = Vec::from_iter((0..rng.usize(..3)).map(|_| word(&mut rng)));
            if round % 4 == 0 {
                // A term longer than the titles' keys, from a page's title and its text.
                let title = plain.document_field(rng.u64(..60), "title").unwrap();
                terms.extend(String::from_utf8(title.into()).ok().filter(|it| it.len() > 16));
            }
            let context = [0, 30, 200, 9000][rng.usize(..4)];
            let search = Search::new(&terms).any(round % 2 == 0).top(8).context(context);
            let expected = plain.search(&search).unwrap();
            for index in &indexes {
                assert_eq!(index.search(&search).unwrap(), expected, "{folding}: {search:?}");
                for doc in expected.found.iter().map(|found| found.doc) {
                    let label = |index: &Index| {
                        [index.document_name(doc), index.document_field(doc, "title")]
                            .map(|bytes| bytes.unwrap().to_vec())
                    };
                    assert_eq!(label(index), label(&plain));
                }
            }
            marked += expected.snippets.iter().map(|it| it.marks.len()).sum::<usize>();
        }
        assert!(marked > 500, "{marked}");
    }
}

#[test]
fn marks_cover_the_original_bytes_of_every_term() {
    for builder in [Builder::new(), hosted()] {
        let index = model::index(
            builder.fold("case,accents").unwrap(),
            &["un CAFÉ, deux cafe\u{301}s: aaa"],
        );
        let search = Search::new(["café", "deux ", "aa"]).context(40);
        let snippet = &index.search(&search).unwrap().snippets[0];
        let marked = snippet.marks.iter().map(|mark| &snippet.text[mark.clone()]);
        assert_eq!(Vec::from_iter(marked), ["CAFÉ", "deux cafe\u{301}", "aaa"].map(str::as_bytes));
    }
}

#[test]
fn a_long_term_in_a_title_counts_only_if_all_of_it_is_there() {
    let mut builder = hosted();
    for title in ["spin_lock_irqsave_x", "SPIN_LOCK_IRQSAVE_NESTED", "spin_lock"] {
        let fields = [("title", title.as_bytes())];
        builder.add_with_fields(title, &b"spin_lock_irqsave_nested"[..], &fields).unwrap();
    }
    let index = Index::from_bytes(builder.write_to_vec().unwrap()).unwrap();
    let found = index.search(&Search::new(["spin_lock_irqsave_nested"]).top(3)).unwrap().found;
    assert!(found[0].doc == 1 && found[0].score > found[1].score);
    assert_eq!(found[1].score, found[2].score);
}

#[test]
fn ten_results_with_their_titles_take_seven_round_trips() {
    let file = site(hosted().fold("case,accents").unwrap(), 2000, 150);
    let (index, watched) = try_open(&file, 64 << 20).unwrap();
    let results = index.search(&Search::new(["cafe17", "fin23"]).top(10).context(20)).unwrap();
    for found in &results.found {
        assert!(index.document_name(found.doc).unwrap().ends_with(b".html"));
        index.document_field(found.doc, "title").unwrap();
    }
    assert_eq!((results.found.len(), watched.calls.load(Relaxed)), (10, 7));
}

#[test]
fn an_estimate_reads_little_and_has_only_true_results() {
    let file = site(hosted(), 1000, 600);
    let local = Index::from_bytes(&file).unwrap();
    let docs = |index: &Index, search: &Search| {
        let results = index.search(search).unwrap();
        (Vec::from_iter(results.found.iter().map(|found| found.doc)), results.is_estimate)
    };
    for search in [Search::new(["1"]), Search::new(["f", "жук59"]).without("fin59")] {
        let (all, is_estimate) = docs(&local, &search);
        assert!(!is_estimate && all.len() > 100);
        let mut last = Vec::new();
        for max_hits in [0, 300, 3000] {
            let (index, watched) = try_open(&file, 64 << 20).unwrap();
            let (some, is_estimate) = docs(&index, &search.clone().max_hits(max_hits));
            assert!(is_estimate && last.iter().all(|doc| some.contains(doc)));
            assert!(some.iter().all(|doc| all.contains(doc)) && some.len() < all.len());
            assert!(watched.bytes.load(Relaxed) < 200_000);
            last = some;
        }
        assert!(2 * last.len() > all.len());
        assert_eq!(docs(&local, &search.max_hits(1 << 30)), (all, false));
    }
    // The sampled hits are scaled up, and an absent term makes the answer exact.
    let hits = |search: Search| local.search(&search).unwrap().found.into_iter().map(|it| it.hits);
    let share = hits(Search::new(["1"]).max_hits(20_000)).sum::<u64>() as f64
        / local.count("1").unwrap() as f64;
    assert!((0.95..=1.0).contains(&share), "{share}");
    assert_eq!(docs(&local, &Search::new(["1", "zebra"]).max_hits(9)), (vec![], false));
}

#[test]
fn an_append_keeps_the_layout_and_what_cannot_have_it_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("x.bwix");
    let mut writer = ShardWriter::create(hosted(), &path, None).unwrap();
    writer.add("a", "a banana for you").unwrap();
    writer.finish().unwrap();
    let mut writer = ShardWriter::append(Builder::new(), &path, None).unwrap();
    writer.add("b", "and a cherry for me").unwrap();
    writer.finish().unwrap();
    let index = Index::open(&path).unwrap();
    assert!(index.shards().len() == 2 && index.is_for_hosting() && index.has_stored_text());

    assert!(!model::index(hosted().document_array(false), &["a"]).has_document_array());
    assert!(
        !model::index(Builder::new().store_text(false).for_hosting(true), &["a"]).has_stored_text()
    );
    for builder in [hosted().profile(Profile::Runs), hosted().sample_rate(0)] {
        let error = builder.write_to_vec().unwrap_err().to_string();
        assert!(error.contains("for hosting"), "{error}");
    }
}
