//! How often a query calls its `Source`. Each answer is held against the same file's in memory.

use std::fmt::Debug;
use std::sync::LazyLock;
use std::sync::atomic::Ordering::Relaxed;

use bwix::{Builder, Grep, Hit, Index, Levels, Profile, Query, Result};
use fastrand::Rng;

use crate::model::build;
use crate::sources::try_open;
use crate::texts::{genome, sample_files, versions};

const CACHE: u64 = 64 << 20;

/// Short lines of letters, some of which are rare and so lie deep in the trees.
static TEXT: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let mut rng = Rng::with_seed(1);
    let byte =
        |_| if rng.u8(..8) == 0 { b'\n' } else { rng.u8(b'A'..=b'z').min(rng.u8(b'A'..=b'z')) };
    (0..3_000_000).map(byte).collect()
});

const DOCUMENT: usize = 100;

fn indexed(builder: Builder) -> Vec<u8> {
    build(builder.line_numbers(true).sample_rate(8), &Vec::from_iter(TEXT.chunks(DOCUMENT)))
}

static PLAIN: LazyLock<Vec<u8>> = LazyLock::new(|| indexed(Builder::new()));
static STORED: LazyLock<Vec<u8>> = LazyLock::new(|| indexed(Builder::new().store_text(true)));

/// The calls and the bytes that `query` takes after `first`.
fn cost_after<T, U: PartialEq + Debug>(
    (file, cache): (&[u8], u64),
    first: impl Fn(&Index) -> Result<T>,
    query: impl Fn(&Index, T) -> Result<U>,
) -> [u64; 2] {
    let (index, watched) = try_open(file, cache).unwrap();
    let counts = || [&watched.calls, &watched.bytes].map(|count| count.load(Relaxed));
    let given = first(&index).unwrap();
    let before = counts();
    let local = Index::from_bytes(file).unwrap();
    assert_eq!(query(&index, given).unwrap(), query(&local, first(&local).unwrap()).unwrap());
    [counts()[0] - before[0], counts()[1] - before[1]]
}

fn calls<T: PartialEq + Debug>(file: &[u8], query: impl Fn(&Index) -> Result<T>) -> u64 {
    cost_after((file, CACHE), |_| Ok(()), |index, ()| query(index))[0]
}

#[track_caller]
fn at_most(most: u64, found: u64) {
    assert!(found <= most, "{found} is more than {most}");
}

fn hits(index: &Index, pattern: &[u8]) -> Result<Vec<Hit>> {
    index.locate(pattern)?.collect()
}

/// Some letters that occur about so often.
fn word(hits: u64) -> &'static [u8] {
    let index = Index::from_bytes(&*PLAIN).unwrap();
    let mut words = (0..).step_by(7).flat_map(|at| [2, 3].map(|len| &TEXT[at..at + len]));
    let fits = |word: &&[u8]| (hits..hits + hits / 4).contains(&index.count(word).unwrap());
    words.find(|word| !word.contains(&b'\n') && fits(word)).unwrap()
}

fn lines(index: &Index, grep: &Grep) -> Result<Vec<(Vec<u8>, bwix::Line)>> {
    let named = |line: bwix::Line| Ok((index.document_name(line.doc)?.to_vec(), line));
    index.grep(grep)?.map(|line| named(line?)).collect()
}

#[test]
fn levels_are_opened_together() {
    let file = build(Builder::new().levels(Levels::Count(5)), &[&TEXT[..1_000_000]]);
    at_most(3, try_open(&file, CACHE).unwrap().1.calls.load(Relaxed));
}

#[test]
fn a_search_in_text_takes_about_one_call_a_byte() {
    let count = |doc: usize| calls(&PLAIN, |index| index.count(&TEXT[doc * DOCUMENT..][..20]));
    at_most(30, (0..10).map(count).max().unwrap());
}

#[test]
fn a_search_in_dna_takes_a_few_calls() {
    let all = genome(&mut Rng::with_seed(2), 6_000_000);
    let file = build(Builder::new().fold_case(true), &[&all]);
    let patterns = all.chunks(32).filter(|bases| bases.iter().all(|base| b"ACGT".contains(base)));
    let count = |pattern| calls(&file, |index| index.count(pattern));
    at_most(6, patterns.take(10).map(count).max().unwrap());
}

#[test]
fn hits_share_the_calls_for_their_walks_context_and_line_numbers() {
    let word = word(50);
    at_most(28, calls(&STORED, |index| hits(index, word)));
    let snippets = |index: &Index, hits: Vec<Hit>| {
        let ranges = hits.iter().map(|hit| (hit.doc, hit.offset..hit.offset + 1));
        index.snippets(&Vec::from_iter(ranges), 20, true)
    };
    at_most(5, cost_after((&STORED, CACHE), |index| hits(index, word), snippets)[0]);
    let names = |index: &Index, hits: Vec<Hit>| {
        let name = |doc| Ok((index.document_name(doc)?.to_vec(), index.document_len(doc)?));
        hits.iter().map(|hit| name(hit.doc)).collect::<Result<Vec<_>>>()
    };
    assert_eq!(cost_after((&STORED, CACHE), |index| hits(index, word), names)[0], 0);
    let numbers = |index: &Index, hits: Vec<Hit>| {
        hits.iter().map(|hit| index.line_number(hit.doc, hit.offset)).collect::<Result<Vec<_>>>()
    };
    at_most(4, cost_after((&STORED, CACHE), |index| hits(index, word), numbers)[0]);
}

#[test]
fn pieces_share_their_calls() {
    let pieces: Vec<_> = (0..30).map(|number| (number * 997, 10..40)).collect();
    at_most(5, calls(&STORED, |index| index.extract_many(&pieces)));
    at_most(18, calls(&PLAIN, |index| index.extract_many(&pieces)));
}

#[test]
fn the_start_of_a_block_of_text_does_without_the_entries_for_its_end() {
    let mut rng = Rng::with_seed(4);
    let words: Vec<&[u8]> = TEXT.chunks(12).take(8000).collect();
    let all: Vec<u8> = (0..200_000).flat_map(|_| *rng.choice(&words).unwrap()).copied().collect();
    let file = build(Builder::new().store_text(true), &[&all]);
    let start = |index: &Index, ()| index.extract(0, 512_060..512_064);
    at_most(85_000, cost_after((&file, CACHE), |_| Ok(()), start)[1]);
}

#[test]
fn grep_shares_its_calls_however_many_lines_it_has() {
    let grep = Grep::new(word(20)).literal(true);
    at_most(35, calls(&STORED, |index| lines(index, &grep)));
    let grep = Grep::new(word(100)).literal(true).max_count(1);
    at_most(35, calls(&STORED, |index| lines(index, &grep)));
    // These are more than the cache has lanes.
    let small = (&PLAIN[..], 1 << 20);
    let grep = Grep::new(word(100)).literal(true);
    at_most(600, cost_after(small, |_| Ok(()), |index, ()| lines(index, &grep))[0]);
}

#[test]
fn a_file_of_runs_is_fetched_whole_or_its_chains_share_their_calls() {
    let mut rng = Rng::with_seed(3);
    let first = genome(&mut rng, 150_000);
    let file = build(Builder::new().profile(Profile::Runs), &versions(&mut rng, &first, 20));
    let patterns: Vec<&[u8]> = first.chunks(32).step_by(100).take(16).collect();
    at_most(3, calls(&file, |index| index.count(patterns[1])));
    at_most(3, calls(&file, |index| index.lookup(1_000_000)));
    at_most(3, calls(&file, |index| index.extract(0, 1000..1010)));

    // Such a text has a piece of φ for nearly every position, and so a new page for every step.
    let file = build(Builder::new().profile(Profile::Runs).sample_rate(1), &[&TEXT[..800_000]]);
    let rows = Vec::from_iter((1..=16).flat_map(|chain| chain * 40_000..chain * 40_000 + 30));
    let lookup = |index: &Index, ()| index.lookup_many(&rows);
    at_most(250, cost_after((&file, 1 << 20), |_| Ok(()), lookup)[0]);
}

#[test]
fn a_query_ends_at_its_first_failed_read_and_can_be_asked_again() {
    let numbers = |index: &Index, word| {
        let number = |hit: &Hit| index.line_number(hit.doc, hit.offset);
        hits(index, word)?.iter().take(20).map(number).collect::<Result<Vec<_>>>()
    };
    type Ask<'a> = &'a dyn Fn(&Index, &'static [u8]) -> Result<String>;
    let queries: [Ask; 5] = [
        &|index, word| Ok(format!("{:?}", numbers(index, word)?)),
        &|index, word| Ok(format!("{:?}", lines(index, &Grep::new(word).literal(true))?)),
        &|index, _| Ok(format!("{:?}", lines(index, &Grep::new(".").invert(true))?)),
        &|index, _| {
            let queries = ["ACGTACGTAC", "ABCABCDEFG"].map(|own| Query::new(own).mismatches(1));
            Ok(format!("{:?}", index.find_many(&queries).collect::<Result<Vec<_>>>()?))
        },
        &|index, _| Ok(format!("{:?}", index.verify()?)),
    ];
    let small = sample_files(20_000);
    let small = small.iter().map(|file| (file, &queries[..], &b"ACG"[..]));
    let mut failures = 0;
    for (file, queries, word) in small.chain([(&*STORED, &queries[..2], word(20))]) {
        for query in queries {
            let Ok(right) = query(&Index::from_bytes(file).unwrap(), word) else { continue };
            for failing in 1.. {
                let (index, watched) = try_open(file, CACHE).unwrap();
                watched.calls.store(0, Relaxed);
                watched.failing.store(failing, Relaxed);
                let answer = query(&index, word);
                if watched.calls.load(Relaxed) < failing {
                    break;
                }
                assert_eq!(answer.unwrap_err().to_string(), "the line is down");
                assert_eq!(watched.calls.load(Relaxed), failing);
                watched.failing.store(0, Relaxed);
                assert_eq!(query(&index, word).unwrap(), right);
                failures += 1;
            }
        }
    }
    assert!(failures > 50, "{failures}");
}
