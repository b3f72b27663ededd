//! Search with errors that count characters, held against dynamic programming over characters.

use std::sync::atomic::Ordering::Relaxed;

use bwix::unstable::{Overrides, work_of};
use bwix::{Anchor, Builder, Error, Index, Match, PamSide, Query};
use fastrand::Rng;

use crate::model::{build, index};
use crate::scans::Picking;
use crate::sets::write_set;
use crate::sources::try_open;
use crate::texts::{ALL_ENCODINGS, cut};

/// Characters of every length that share first and last bytes.
const LETTERS: &str = "abAB éèÉиԸп€₭東京😀😁𐘀";
/// Lone and cut-off parts of `LETTERS`, an overlong form, a surrogate, and a number past Unicode.
const ILL_FORMED: [&[u8]; 9] = [
    b"\x80",
    b"\xb8",
    b"\xd0",
    b"\xe2\x82",
    b"\xf0\x9f\x98",
    b"\xff",
    b"\xc0\x80",
    b"\xed\xa0\x80",
    b"\xf4\x90\x80\x80",
];

/// A match's document, start, end and errors.
type Place = (u64, u64, u64, u32);

fn places(matches: &[Match]) -> Vec<Place> {
    matches.iter().map(|found| (found.doc, found.start, found.end, found.errors)).collect()
}

fn characters(mut text: &[u8]) -> Vec<&[u8]> {
    let mut all = Vec::new();
    while !text.is_empty() {
        let len = (1..=text.len().min(4)).find(|&len| str::from_utf8(&text[..len]).is_ok());
        all.push(text.split_off(..len.unwrap_or(1)).unwrap());
    }
    all
}

/// Mostly one of `LETTERS`.
fn symbol(rng: &mut Rng) -> &'static [u8] {
    if rng.u8(..10) == 0 {
        return rng.choice(ILL_FORMED).unwrap();
    }
    rng.choice(characters(LETTERS.as_bytes())).unwrap()
}

/// `text` with up to `most` characters replaced, inserted or removed.
fn changed(rng: &mut Rng, text: &[u8], most: usize) -> Vec<u8> {
    let mut text = characters(text);
    for _ in 0..rng.usize(..=most).min(text.len() / 2) {
        let at = rng.usize(..text.len());
        match rng.u8(..3) {
            0 => text[at] = symbol(rng),
            1 => text.insert(at, symbol(rng)),
            _ => _ = text.remove(at),
        }
    }
    text.concat()
}

/// Random characters, runs of one character, and changed copies of earlier text.
fn mixed_text(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut text = Vec::new();
    while text.len() < len {
        let more = match rng.u8(..60) {
            0 => symbol(rng).repeat(rng.usize(..12)),
            1 | 2 => {
                let start = rng.usize(..=text.len());
                changed(rng, &text[start..text.len().min(start + 50)], 3)
            }
            _ => symbol(rng).to_vec(),
        };
        text.extend(more);
    }
    text
}

#[derive(Debug)]
struct Search {
    pattern: Vec<u8>,
    errors: usize,
    edits: bool,
    anchor: Anchor,
}

impl Search {
    /// For a changed piece of a document, often from one of its ends, and cut at any byte.
    fn random(rng: &mut Rng, docs: &[Vec<u8>]) -> Self {
        let doc = rng.choice(docs).unwrap();
        let longest = [4, 20, 60][rng.usize(..3)];
        let len = rng.usize(..=longest).min(doc.len());
        let last = doc.len() - len;
        let start = [0, last, rng.usize(..=last), rng.usize(..=last)][rng.usize(..4)];
        let most = if rng.u8(..4) == 0 { 6 } else { 2 };
        let pattern = changed(rng, &doc[start..start + len], most);
        let errors = rng.usize(..=most).min(characters(&pattern).len().saturating_sub(1));
        let edits = rng.bool();
        let anchors = [Anchor::Start, Anchor::End, Anchor::Whole];
        let anchor = anchors.get(rng.usize(..6)).filter(|_| !edits).copied().unwrap_or_default();
        Self { pattern, errors, edits, anchor }
    }

    fn query(&self) -> Query<'_> {
        let query = Query::new(&self.pattern).anchor(self.anchor).characters(true);
        let errors = self.errors as u32;
        if self.edits { query.edits(errors) } else { query.mismatches(errors) }
    }

    /// The errors between `pattern` and each prefix of `text`.
    fn distances(&self, pattern: &[&[u8]], text: &[&[u8]]) -> Vec<usize> {
        let text = &text[..text.len().min(pattern.len() + self.errors)];
        let gap = if self.edits { 1 } else { 100 };
        let mut row: Vec<usize> = (0..=text.len()).map(|len| len * gap).collect();
        for expected in pattern {
            let mut next = vec![row[0] + gap];
            for (at, found) in text.iter().enumerate() {
                let replaced = row[at] + usize::from(expected != found);
                next.push(replaced.min(row[at + 1] + gap).min(next[at] + gap));
            }
            row = next;
        }
        row
    }

    fn scan(&self, docs: &[Vec<u8>], folds: bool) -> Vec<Place> {
        let fold = |text: &[u8]| if folds { text.to_ascii_uppercase() } else { text.to_vec() };
        let pattern = fold(&self.pattern);
        let pattern = characters(&pattern);
        let rule = Picking { errors: self.errors, edits: self.edits, anchor: self.anchor };
        let mut all = Vec::new();
        for (doc, text) in (0..).zip(docs) {
            let text = fold(text);
            let text = characters(&text);
            let distances = |start: usize| self.distances(&pattern, &text[start..]);
            let found = rule.matches(pattern.len(), text.len(), distances);
            let offset = |at: usize| text[..at].iter().map(|bytes| bytes.len() as u64).sum();
            all.extend(found.iter().map(|it| (doc, offset(it.0), offset(it.1), it.2 as u32)));
        }
        all.sort_unstable();
        all
    }

    /// Holds every way of asking against the scan, and returns the number of matches.
    fn check(&self, index: &Index, docs: &[Vec<u8>]) -> usize {
        let query = self.query();
        let matches = index.find(&query).unwrap();
        assert_eq!(places(&matches), self.scan(docs, index.folds_case()), "{self:?}");
        assert_eq!(index.count_matches(&query).unwrap(), matches.len() as u64, "{self:?}");
        let by_document = matches.chunk_by(|a, b| a.doc == b.doc);
        let by_document = Vec::from_iter(by_document.map(|all| (all[0].doc, all.len() as u64)));
        assert_eq!(index.count_by_document(&query).unwrap(), by_document, "{self:?}");
        let sample = index.find_random(&query, 5, 1).unwrap();
        assert_eq!(sample.len(), matches.len().min(5), "{self:?}");
        assert!(sample.iter().all(|found| matches.contains(found)), "{self:?}");

        // Making the differences in the pattern gives the match's text.
        for (found, alignment) in sample.iter().zip(index.align(&query, &sample).unwrap()) {
            let text = &docs[found.doc as usize][found.start as usize..found.end as usize];
            assert_eq!(alignment.text, text);
            assert_eq!(alignment.differences.len(), found.errors as usize, "{self:?}");
            let mut made = characters(&self.pattern);
            for difference in alignment.differences.iter().rev() {
                let (expected, found) = (difference.expected_bytes(), difference.found_bytes());
                assert_eq!(difference.expected.as_ref(), expected.first());
                assert_eq!(difference.found.as_ref(), found.first());
                let at = difference.offset as usize;
                let range = at..at + usize::from(!expected.is_empty());
                assert_eq!(Vec::from_iter(made.splice(range, [found])).concat(), expected);
            }
            let made = made.concat();
            assert!(made == text || (index.folds_case() && made.eq_ignore_ascii_case(text)));
        }
        matches.len()
    }
}

/// Most searches of a short text scan it, and most searches of a long text locate their pieces.
#[test]
fn matches_equal_a_scan_of_characters() {
    let mut matches = 0;
    for seed in 0..32 {
        let mut rng = Rng::with_seed(seed);
        let (len, count) = [(150, 12), (3000, 5)][rng.usize(..2)];
        let text = mixed_text(&mut rng, len);
        let docs = cut(&mut rng, &text, count);
        let builder = ALL_ENCODINGS[seed as usize % 4].builder(Overrides::default());
        let builder = builder.fold_case(rng.bool()).store_text(seed % 4 != 3 && rng.bool());
        let index = index(builder.sample_rate([1, 4, 32][rng.usize(..3)]), &docs);
        for _ in 0..25 {
            matches += Search::random(&mut rng, &docs).check(&index, &docs);
        }
    }
    assert!(matches > 5000, "{matches}");
}

/// Errors move a match's ends farthest from its one unchanged piece if each is of four bytes.
#[test]
fn the_widest_errors_on_either_side_of_a_piece_are_found() {
    let mut rng = Rng::with_seed(1);
    let filler: Vec<u8> = (0..600).map(|_| rng.u8(b'0'..=b'9')).collect();
    for errors in 1..=6 {
        for (kept, change) in [0, errors].into_iter().flat_map(|kept| [(kept, 0), (kept, 1)]) {
            let piece = |number: usize, is_wide: bool| {
                let letter = char::from(b'a' + number as u8);
                let wide = if is_wide && number != kept { "😀" } else { "" };
                format!("<{letter}{letter}{wide}{letter}>")
            };
            let [pattern, text] = [change == 0, change == 1]
                .map(|is_wide| String::from_iter((0..=errors).map(|at| piece(at, is_wide))));
            let docs = [[&filler, "😁".as_bytes(), text.as_bytes(), &filler].concat()];
            let search =
                Search { pattern: pattern.into(), errors, edits: true, anchor: Anchor::Anywhere };
            assert_eq!(search.check(&index(Builder::new(), &docs), &docs), 1);
        }
    }
}

#[test]
fn a_set_a_source_and_a_batch_answer_as_one_file_does() {
    let mut rng = Rng::with_seed(2);
    let text = mixed_text(&mut rng, 4000);
    let mut docs = cut(&mut rng, &text, 6);
    // The last shard is ASCII, and is searched by bytes for the patterns that are ASCII too.
    docs.push(b"ab AB ba abba baba".to_vec());
    let folder = tempfile::tempdir().unwrap();
    write_set(folder.path(), &docs, &[2, 4, 1], Builder::new);
    let set = Index::open(folder.path()).unwrap();
    let file = build(Builder::new(), &docs);
    let remote = try_open(&file, 0).unwrap().0;
    let local = Index::from_bytes(file).unwrap();

    let mut searches = Vec::from_iter((0..150).map(|_| Search::random(&mut rng, &docs)));
    searches.sort_by_key(|search| (search.errors, search.edits, search.anchor as u8));
    let mut queries = Vec::from_iter(searches.iter().map(Search::query));
    queries.extend([true, false].map(|by| Query::new("bиb").mismatches(1).characters(by)));
    let expected = Vec::from_iter(queries.iter().map(|query| local.find(query).unwrap()));
    assert_ne!(expected[150], expected[151]);
    for index in [&local, &set, &remote] {
        assert!(index.find_many(&queries).map(Result::unwrap).eq(expected.iter().cloned()));
    }
}

#[test]
fn ascii_matches_as_it_does_by_bytes() {
    let mut rng = Rng::with_seed(3);
    let text: Vec<u8> = (0..3000).map(|_| b"abcAB"[rng.usize(..5)]).collect();
    let docs = cut(&mut rng, &text, 20);
    // Without a character of several bytes, the file would be searched by bytes either way.
    let index = index(Builder::new(), &[&docs[..], &["é".into()]].concat());
    let find = |query| {
        let mut matches = index.find(&query).unwrap();
        matches.retain(|found| found.doc < 20);
        (index.align(&query, &matches).unwrap(), matches)
    };
    let mut searches = Vec::from_iter((0..200).map(|_| Search::random(&mut rng, &docs)));
    searches.retain(|search| search.pattern.is_ascii());
    assert!(searches.len() > 80);
    for search in &searches {
        assert!(find(search.query()) == find(search.query().characters(false)), "{search:?}");
    }
}

/// The text is read in several batches, and the matches are thinned out on the way.
#[test]
fn a_long_run_has_a_match_at_every_character() {
    let index = index(Builder::new().store_text(true), &["я".repeat(600_000)]);
    let queries = [Query::new("яяюя").mismatches(1).characters(true); 2];
    for matches in index.find_many(&queries) {
        let expected = (0..599_997).map(|at| (0, 2 * at, 2 * at + 8, 1));
        assert!(places(&matches.unwrap()).into_iter().eq(expected));
    }
}

fn cyrillic(rng: &mut Rng, len: usize) -> String {
    (0..len).map(|_| rng.char('а'..='я')).collect()
}

#[test]
fn a_rare_pattern_reads_little_of_the_file() {
    let text = cyrillic(&mut Rng::with_seed(4), 500_000);
    let file = build(Builder::new(), &[&text]);
    let pattern = format!("{}ё{}", &text[9000..9012], &text[9012..9024]);
    let query = Query::new(&pattern).edits(1).characters(true);
    let (remote, watched) = try_open(&file, 64 << 20).unwrap();
    assert_eq!(places(&remote.find(&query).unwrap()), [(0, 9000, 9024, 1)]);
    assert!(watched.calls.load(Relaxed) < 300, "{:?}", watched.calls);
    let local = Index::from_bytes(file).unwrap();
    assert!(work_of(|| _ = local.find(&query).unwrap()) < 5000);
}

#[test]
fn the_estimate_knows_the_matches_in_random_text_and_refuses_too_many() {
    let folder = tempfile::tempdir().unwrap();
    let shard = build(Builder::new(), &[cyrillic(&mut Rng::with_seed(5), 300_000)]);
    std::fs::write(folder.path().join("0"), &shard).unwrap();
    let index = Index::from_bytes(shard).unwrap();
    // With edits the estimate counts alignments, several of which may be one match.
    for (query, ratios) in
        [(Query::new("привет").mismatches(4), 0.7..1.4), (Query::new("слово").edits(3), 1.0..8.0)]
    {
        let query = query.characters(true);
        let found = index.count_matches(&query).unwrap() as f64;
        let ratio = index.estimate(&query).unwrap().matches / found;
        assert!(ratios.contains(&ratio), "{query:?}: {ratio}");
    }

    let names = Vec::from_iter((0..600).map(|number| number.to_string()));
    for name in &names[1..] {
        std::fs::hard_link(folder.path().join("0"), folder.path().join(name)).unwrap();
    }
    bwix::write_manifest(folder.path(), &names).unwrap();
    let query = Query::new("приветы").edits(6).characters(true);
    let error = Index::open(folder.path()).unwrap().find(&query).unwrap_err().to_string();
    assert!(error.contains("6 errors in 7 characters the search is hopeless"), "{error}");
}

#[test]
fn an_index_without_samples_answers_what_it_does_by_bytes() {
    let index = index(Builder::new().sample_rate(0), &["привет", "о привете"]);
    let query = Query::new("привет").characters(true);
    assert_eq!(index.count_matches(&query).unwrap(), 2);
    let query = Query::new("превет").characters(true).mismatches(1);
    assert_eq!(places(&index.find(&query.anchor(Anchor::Start)).unwrap()), [(0, 0, 12, 1)]);
    assert!(matches!(index.count_matches(&query), Err(Error::MissingSection { .. })));
}

#[test]
fn options_for_dna_and_too_many_errors_are_refused() {
    let index = index(Builder::new(), &["GATTACA"]);
    let query = Query::new("GAT").characters(true);
    for (query, message) in [
        (query.both_strands(true), "by characters cannot"),
        (query.iupac(true), "by characters cannot"),
        (query.pam("NGG", PamSide::ThreePrime), "by characters cannot"),
        (Query::new("да").characters(true).edits(2), "2 characters with 2 errors"),
    ] {
        for error in [
            index.find(&query).unwrap_err(),
            index.count_matches(&query).unwrap_err(),
            index.count_by_document(&query).unwrap_err(),
            index.find_random(&query, 1, 1).unwrap_err(),
            index.estimate(&query).unwrap_err(),
        ] {
            assert!(error.to_string().contains(message), "{error}");
        }
    }
}
