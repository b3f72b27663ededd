//! Each kind of query on its worst input, at one size and at ten times that. The work is counted,
//! in steps and in bytes read, so the machine's speed plays no part.

use bwix::unstable::work_of;
use bwix::{Builder, Grep, Index, Query, Result};

use crate::allocations::largest;
use crate::model::index;

const N: usize = 3000;

fn full() -> Builder {
    Builder::new().lcp(true).line_numbers(true).threads(1)
}

/// `query` gets an index of `docs(n)`, and `n`.
#[track_caller]
fn assert_linear<T>(
    builder: fn() -> Builder,
    docs: impl Fn(usize) -> Vec<String>,
    query: impl Fn(&Index, usize) -> Result<T>,
) {
    let [small, large] = [N, 10 * N].map(|n| {
        let index = index(builder(), &docs(n));
        let mut work = 0;
        let memory = largest(|| work = work_of(|| _ = query(&index, n).unwrap()));
        (work, memory)
    });
    assert!(small.0 > 0 && large.0 <= 15 * small.0, "work: {} and {}", small.0, large.0);
    // A vector may just have doubled.
    assert!(large.1 <= 20 * small.1, "memory: {} and {}", small.1, large.1);
}

fn repeated(unit: &str) -> impl Fn(usize) -> Vec<String> {
    move |n| vec![unit.repeat(n)]
}

fn lines(index: &Index, grep: Grep) -> Result<Vec<bwix::Line>> {
    index.grep(&grep)?.collect()
}

#[test]
fn exact_search() {
    assert_linear(full, repeated("ab"), |index, n| index.count("ab".repeat(n - 1)));
    assert_linear(full, repeated("ab"), |index, n| index.count_many(&vec!["abababababab"; n]));
    assert_linear(full, repeated("a"), |index, _| index.locate("a")?.collect::<Result<Vec<_>>>());
    assert_linear(full, |n| vec!["ab".into(); n], |index, _| index.locate_many(&["", "a"]));
    assert_linear(full, repeated("a"), |index, n| index.lower_bound("a".repeat(n / 2) + "b"));
}

#[test]
fn extraction_with_and_without_samples() {
    for builder in [full, || Builder::new().sample_rate(0)] {
        assert_linear(builder, repeated("a"), |index, n| {
            index.extract_to(0, 0..n as u64, Vec::new())
        });
        assert_linear(
            builder,
            |n| vec!["a".into(); n],
            |index, _| index.invert().collect::<Result<Vec<_>>>(),
        );
        assert_linear(builder, repeated("a"), |index, _| index.verify());
    }
}

#[test]
fn many_short_pieces_share_the_walk_from_a_far_sample() {
    let runs = || Builder::new().profile(bwix::Profile::Runs);
    assert_linear(runs, repeated("a"), |index, _| index.overlap("a".repeat(60), 50, u64::MAX));
    let text = |n| "ab".repeat(n / 2) + "c" + &"ab".repeat(n / 2);
    for builder in [runs, || Builder::new().sample_rate(0), || Builder::new().sample_rate(65_536)] {
        assert_linear(
            builder,
            |n| vec![text(n)],
            |index, n| {
                let ranges = (0..n).map(|at| at * 7 % (2 * n - 3)).map(|at| at..at + at % 4);
                let text = text(n);
                let expected = Vec::from_iter(ranges.clone().map(|range| text[range].as_bytes()));
                let pieces = ranges.map(|range| (0, range.start as u64..range.end as u64));
                index.extract_many(&Vec::from_iter(pieces)).map(|got| assert_eq!(got, expected))
            },
        );
    }
}

#[test]
fn search_with_errors() {
    let pattern = "a".repeat(20);
    for query in [Query::new(&pattern).mismatches(3), Query::new(&pattern).edits(3)] {
        assert_linear(full, repeated("a"), |index, _| index.find(&query));
    }
    // One place, and a pattern that grows.
    let text = |n| (0..n).map(|number| format!("{number} ")).collect::<String>();
    assert_linear(full, |n| vec![text(n)], |index, n| index.find(&Query::new(&text(n)).edits(3)));
}

#[test]
fn a_run_of_n_costs_about_the_same_wherever_it_stands() {
    let mut rng = fastrand::Rng::with_seed(1);
    let genome: Vec<u8> = (0..200_000).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    let index = index(Builder::new(), &[&genome]);
    let run = "N".repeat(40);
    for (pattern, errors) in [
        (format!("ACGTAC{run}"), 0),
        (format!("{run}ACGTAC"), 0),
        (format!("ACGTAC{run}G"), 0),
        (format!("ACGTACGTTGCA{run}"), 1),
        (format!("{run}ACGTACGTTGCA"), 1),
    ] {
        let is_match = |window: &&[u8]| {
            let pairs = pattern.bytes().zip(*window);
            pairs.filter(|&(code, &base)| code != b'N' && code != base).count() <= errors
        };
        let expected = genome.windows(pattern.len()).filter(is_match).count() as u64;
        let query = Query::new(&pattern).iupac(true).mismatches(errors as u32);
        let work = work_of(|| assert_eq!(index.count_matches(&query).unwrap(), expected));
        // Following every row through the run takes 6 million steps.
        assert!(work < 100_000, "{work} steps for {pattern}");
    }
}

#[test]
fn grep() {
    for (unit, grep) in [
        ("a", Grep::new("a*b|a")),
        ("a", Grep::new(".*[^a]|")),
        ("é ", Grep::new(".*x|é").whole_words(true)),
        ("a\n", Grep::new("a").context(1 << 40, 1 << 40)),
    ] {
        assert_linear(full, repeated(unit), |index, n| {
            let matches = lines(index, grep.clone())?.into_iter().flat_map(|line| line.matches);
            assert!((n..=n + 1).contains(&matches.count()));
            Ok(())
        });
    }
    let no_samples = || Builder::new().sample_rate(0);
    assert_linear(no_samples, repeated("a\n"), |index, _| lines(index, Grep::new("a")));
}

#[test]
fn overlaps_and_repeats() {
    assert_linear(full, repeated("ab"), |index, n| index.maximal_matches("ab".repeat(2 * n), 1));
    assert_linear(full, repeated("a"), |index, n| index.matching_statistics("a".repeat(2 * n)));
    assert_linear(full, repeated("ab"), |index, _| index.bwt_runs());
    assert_linear(full, repeated("a"), |index, _| index.factors()?.collect::<Result<Vec<_>>>());
    assert_linear(full, |n| vec!["ab".into(); n], |index, _| index.repeats(1));
}

#[test]
fn a_set_of_copies_orders_its_hits() {
    let [small, large] = [N, 10 * N].map(|n| {
        let folder = tempfile::tempdir().unwrap();
        let shard = crate::model::build(Builder::new(), &["ab".repeat(n)]);
        for name in ["0", "1"] {
            std::fs::write(folder.path().join(name), &shard).unwrap();
        }
        bwix::write_manifest(folder.path(), &["0", "1"]).unwrap();
        let mut set = Index::open(folder.path()).unwrap();
        set.set_threads(1);
        work_of(|| assert_eq!(set.locate("a").unwrap().count(), 2 * n))
    });
    // Each batch of hits compares some suffixes for each time that it can be halved.
    assert!(large <= 40 * small, "{small} and {large}");
}

#[test]
fn a_long_list_of_words_costs_little_more_than_a_scan() {
    let mut rng = fastrand::Rng::with_seed(1);
    let words =
        Vec::from_iter((0..3000).map(|_| String::from_iter((0..8).map(|_| rng.lowercase()))));
    let text = words.join("\n").to_uppercase();
    let mut index = index(Builder::new().line_numbers(true), &[&text]);
    index.set_threads(1);
    let grep = Grep::any(words.iter().step_by(3)).ignore_case(true).whole_words(true);
    let work = work_of(|| assert_eq!(lines(&index, grep).unwrap().len(), 1000));
    // Searching for each word in all its 256 spellings takes over half a million steps.
    assert!(work < 6 * text.len() as u64, "{work} steps");
}
