//! The project's targets. `verdicts.rs` prints each beside what was measured.

use crate::indexes::Variant;
use crate::results::{HITS, Results};
use crate::suites::errors::{BOWTIE, EDITS, SHORT};
use crate::suites::grep::RIPGREP;
use crate::suites::hosted::{BYTES, DISAGREEMENTS, TRIPS};
use crate::suites::{fastmap, folding, guides, merging, overlap, runs, steps};

const TEXT: &[&str] = &["english", "sources", "repetitive"];
const PROSE: &[&str] = &["english", "sources"];
const DNA: &[&str] = &["dna"];
const PROSE_AND_DNA: &[&str] = &["english", "sources", "dna"];
const LINUX: &[&str] = &["linux"];
const LINUX_AND_DNA: &[&str] = &["linux", "dna"];
const ALL: &[&str] = &["english", "sources", "repetitive", "dna"];

const FAST: &str = Variant::Fast.name();
const FAST_BATCHED: &str = "bwix fast, batched";
const STORED: &str = Variant::Stored.name();
const SMALL: &str = Variant::Small.name();
const SMALL_BATCHED: &str = "bwix small, batched";
const AVX2: &str = "bwix avx2, batched";
const RELEASE: Against = Row(Variant::Release.name());
const RELEASE_BATCHED: Against = Row("release fast, batched");
const RRR: Against = Row("sdsl rrr127");

#[derive(Clone, Copy)]
pub enum Against {
    Row(&'static str),
    /// The fastest of these.
    Best(&'static [Variant]),
    /// The variant of genedex that is fastest at this measure, batched if the row is.
    Fastest,
    /// The one that is nearest in size to bwix.
    Nearest,
}
use Against::{Best, Fastest, Nearest, Row};

#[derive(Clone, Copy)]
pub enum Goal {
    /// The other's time over this row's is at least so much.
    Faster(Against, f64),
    /// This row's value over the other's is at most so much.
    Within(Against, f64),
    /// The value itself is at most so much.
    Below(f64),
}
use Goal::{Below, Faster, Within};

/// The suite, the measure, the corpora, the row and its goal.
pub type Target<'a> = (&'static str, &'a str, &'static [&'static str], &'static str, Goal);

/// Against each peer at its best.
#[rustfmt::skip]
const SPEED: &[Target] = &[
    ("count", "count", TEXT, FAST_BATCHED, Faster(Fastest, 1.5)),
    ("count", "count", DNA, FAST_BATCHED, Faster(Fastest, 2.5)),
    ("count", "count", TEXT, FAST, Faster(Fastest, 1.0)),
    // genedex has these ten bases in its table.
    ("patterns", "count, short", DNA, FAST_BATCHED, Faster(Fastest, 0.8)),
    ("patterns", "count, short", DNA, FAST, Faster(Fastest, 0.8)),
    ("store", "size of the stored text", PROSE, STORED, Below(2.8)),
    ("store", "size of the stored text", DNA, STORED, Below(2.1)),
    ("store-build", "bwix build", ALL, STORED, Within(RELEASE, 1.3)),
    ("errors", SHORT, DNA, FAST, Faster(Row(BOWTIE), 2.0)),
    ("guides", guides::MEASURE, DNA, FAST, Below(200.0)),
];

const BIDIRECTIONAL: &str = Variant::Bidirectional.name();
const WITH_DOCUMENTS: &str = Variant::BidirectionalDocuments.name();
const RELEASE_STORED: Against = Row(Variant::ReleaseStored.name());
const RELEASE_AT_ITS_BEST: Against =
    Best(&[Variant::Release, Variant::ReleaseStored, Variant::ReleaseStoredLcp]);

/// DNA has no target for `--next`: with so few letters, a search for each costs little.
#[rustfmt::skip]
const FEWER_STEPS: &[Target] = &[
    ("steps", steps::BOTH_STRANDS, DNA, FAST, Within(Row(steps::ONE_STRAND), 2.3)),
    ("steps", steps::LONG_COUNT, ALL, STORED, Faster(RELEASE_STORED, 2.5)),
    ("steps", steps::UNIQUE_LOCATE, DNA, STORED, Faster(RELEASE_STORED, 2.0)),
    ("fastmap", fastmap::MEASURE, DNA, BIDIRECTIONAL, Faster(Row(fastmap::BWA), 4.0)),
    ("guides", guides::MEASURE, DNA, BIDIRECTIONAL, Faster(RELEASE_AT_ITS_BEST, 3.0)),
    ("errors", EDITS, DNA, BIDIRECTIONAL, Faster(RELEASE_AT_ITS_BEST, 2.0)),
    ("overlap", overlap::COPIED, MANUAL, WITH_DOCUMENTS, Faster(RELEASE_AT_ITS_BEST, 4.0)),
    ("overlap", overlap::EDITED, MANUAL, WITH_DOCUMENTS, Faster(RELEASE_AT_ITS_BEST, 4.0)),
    ("overlap", overlap::FOREIGN, MANUAL, WITH_DOCUMENTS, Faster(RELEASE_AT_ITS_BEST, 4.0)),
    ("steps", steps::SHORT_NEXT, TEXT, BIDIRECTIONAL, Faster(RELEASE_STORED, 5.0)),
    ("steps", steps::LONG_NEXT, TEXT, BIDIRECTIONAL, Faster(RELEASE_STORED, 20.0)),
];

/// The real collections count where they are given as files.
const COLLECTIONS: &[&str] = &[runs::GENOMES, "covid.fa", "revisions.txt"];

#[rustfmt::skip]
const RUNS: &[Target] = &[
    // 1.25 times the size of an r-index.
    ("runs", "file size", &["covid.fa"], "bwix runs", Below(2.7)),
    ("runs", "file size", &["revisions.txt"], "bwix runs", Below(0.70)),
    ("runs", "count", COLLECTIONS, "bwix runs, batched", Faster(Row(SMALL_BATCHED), 2.0)),
    ("runs", "locate", COLLECTIONS, "bwix runs, batched", Faster(Row(SMALL_BATCHED), 10.0)),
    ("runs", "locate", COLLECTIONS, "bwix runs", Faster(Row(SMALL), 10.0)),
    ("runs", "bwix build", COLLECTIONS, "bwix runs", Within(Row(SMALL), 1.5)),
    ("runs", "peak memory, growing", &[runs::GENOMES], runs::WITHIN_BUDGET, Below(512.0)),
    ("runs", "build time, growing", &[runs::GENOMES], runs::WITHIN_BUDGET, Within(Row(runs::IN_ONE_SORT), 3.0)),
];

const IN_A_BUDGET: &[&str] = &[merging::GENOME, "linux", "sources"];

#[rustfmt::skip]
const MERGING: &[Target] = &[
    ("merging", merging::MEMORY, &[merging::GENOME], merging::TWO_THREADS, Below(4096.0)),
    ("merging", merging::MEMORY, LINUX, merging::TWO_THREADS, Below(2560.0)),
    ("merging", merging::MEMORY, &["sources"], merging::TWO_THREADS, Below(450.0)),
    ("merging", merging::TIME, &[merging::GENOME], merging::TWO_THREADS, Within(Row(merging::RELEASE), 2.0)),
    ("merging", merging::TIME, &["linux", "sources"], merging::TWO_THREADS, Within(Row(merging::RELEASE), 2.5)),
    ("merging", merging::TIME, IN_A_BUDGET, merging::TWO_THREADS, Faster(Row(merging::ONE_THREAD), 1.7)),
    ("merging", merging::TIME, &["dna", "linux", "sources"], merging::UNLIMITED, Within(Row(merging::RELEASE), NOISE)),
    ("merging", merging::UPDATE, DNA, merging::MERGE, Faster(Row(merging::UNLIMITED), 3.0)),
];

const MANUAL: &[&str] = &[folding::MANUAL];

#[rustfmt::skip]
const FOLDING: &[Target] = &[
    ("folding", "file size", MANUAL, folding::FOLDED, Within(Row(folding::PLAIN), 1.15)),
    ("folding", "bwix build", MANUAL, folding::FOLDED, Within(Row(folding::PLAIN), 1.4)),
    ("folding", "count", MANUAL, folding::FOLDED, Within(Row(folding::PLAIN), 1.2)),
    ("folding", "count in batches", MANUAL, folding::FOLDED, Within(Row(folding::PLAIN), 1.2)),
    ("folding", folding::LOCATE, MANUAL, folding::FOLDED, Within(Row(folding::PLAIN), 1.5)),
    ("folding", folding::LOCATE_BATCHED, MANUAL, folding::FOLDED, Within(Row(folding::PLAIN), 1.5)),
];

/// A genome has no lines to grep, so there `locate` with context has that target.
#[rustfmt::skip]
const HOSTED: &[Target] = &[
    ("hosted", TRIPS, LINUX, "one count, worst", Below(60.0)),
    ("hosted", TRIPS, DNA, "one count, worst", Below(30.0)),
    ("hosted", TRIPS, LINUX_AND_DNA, "one count, for hosting, worst", Below(5.0)),
    ("hosted", BYTES, LINUX_AND_DNA, "one count, worst", Below(1.0)),
    ("hosted", TRIPS, LINUX_AND_DNA, "100 counts, 1024 connections, median", Within(Row("one count, median"), 2.0)),
    ("hosted", TRIPS, LINUX_AND_DNA, "100 counts, 1024 connections, worst", Within(Row("one count, worst"), 2.0)),
    ("hosted", BYTES, LINUX_AND_DNA, "100 counts, 1024 connections, worst", Below(30.0)),
    ("hosted", TRIPS, LINUX, "grep, worst", Below(120.0)),
    ("hosted", BYTES, LINUX, "grep, worst", Below(5.0)),
    ("hosted", TRIPS, DNA, "locate with context, worst", Below(120.0)),
    ("hosted", BYTES, DNA, "locate with context, worst", Below(5.0)),
    ("hosted", DISAGREEMENTS, LINUX_AND_DNA, "all", Below(0.0)),
];

/// Every search has two targets, and one with few hits a third.
fn grep_targets(results: &Results) -> Vec<Target<'_>> {
    let searches = || {
        let figures = results.figures.iter().filter(|figure| figure.row == HITS);
        figures.filter(|figure| figure.suite == "grep" && LINUX.contains(&&*figure.corpus))
    };
    let goals = [
        (STORED, Within(Row(RIPGREP), 1.1), f64::MAX),
        (STORED, Faster(Row(RIPGREP), 30.0), 100.0),
        (FAST, Within(Row(RIPGREP), 6.0), f64::MAX),
    ];
    let targets = |(row, goal, hits)| {
        let searches = searches().filter(move |search| search.value < hits);
        searches.map(move |search| ("grep", search.measure.as_str(), LINUX, row, goal))
    };
    goals.into_iter().flat_map(targets).collect()
}

/// Two medians of the same code differ by about this factor.
const NOISE: f64 = 1.05;

/// Where there is no gain to reach, nothing may be lost.
#[rustfmt::skip]
const NO_WORSE: &[Target] = &[
    ("size", "size", ALL, FAST, Within(RELEASE, 1.0)),
    ("size", "size", ALL, SMALL, Within(Row("release small"), 1.0)),
    ("store-build", "bwix build", ALL, FAST, Within(RELEASE, NOISE)),
    ("count", "count", ALL, FAST, Within(RELEASE, NOISE)),
    ("locate", "locate", ALL, FAST, Within(RELEASE, NOISE)),
    ("extract", "extract", ALL, FAST, Within(RELEASE, NOISE)),
    ("count", "count", ALL, FAST_BATCHED, Within(RELEASE_BATCHED, NOISE)),
    ("locate", "locate", ALL, FAST_BATCHED, Within(RELEASE_BATCHED, NOISE)),
    ("extract", "extract", ALL, FAST_BATCHED, Within(RELEASE_BATCHED, NOISE)),
    ("kernels", "count", DNA, "bwix avx512, batched", Within(Row("release avx512, batched"), NOISE)),
    ("kernels", "count", DNA, AVX2, Within(Row("release avx2, batched"), NOISE)),
    ("whole", "whole extract", ALL, FAST, Within(RELEASE, NOISE)),
    ("whole", "verify", ALL, FAST, Within(RELEASE, NOISE)),
    ("errors", EDITS, DNA, FAST, Within(RELEASE, NOISE)),
    ("errors", EDITS, DNA, STORED, Within(RELEASE_STORED, NOISE)),
];

const PATTERNS: [(&str, &[&str]); 4] = [
    ("count, absent", ALL),
    ("count, short", ALL),
    ("count, reads", DNA),
    ("locate, many hits", ALL),
];

fn no_worse_targets() -> Vec<Target<'static>> {
    let mut targets = NO_WORSE.to_vec();
    for (measure, corpora) in PATTERNS {
        for (row, release) in [(FAST_BATCHED, RELEASE_BATCHED), (FAST, RELEASE)] {
            targets.push(("patterns", measure, corpora, row, Within(release, NOISE)));
        }
    }
    for measure in ["count", "locate", "extract"] {
        for (suite, row, release) in [
            ("small", SMALL_BATCHED, "release small, batched"),
            ("small", SMALL, "release small"),
            ("kernels", "bwix portable, batched", "release portable, batched"),
        ] {
            targets.push((suite, measure, ALL, row, Within(Row(release), NOISE)));
        }
    }
    targets
}

#[rustfmt::skip]
const OTHERS: &[Target] = &[
    ("size", "size", PROSE, FAST, Below(5.8)),
    ("size", "size", DNA, FAST, Below(4.3)),
    ("size", "size", &["english", "dna"], SMALL, Within(RRR, 1.0)),
    ("size", "size", &["english", "dna"], SMALL, Within(Row("sdsl rrr127, text order"), 1.0)),
    ("size", "size", &["sources"], SMALL, Within(RRR, 1.1)),
    ("size", "size", &["repetitive"], SMALL, Within(RRR, 0.9)),
    ("count", "count", DNA, FAST_BATCHED, Faster(Row("quadrank loop, batched"), 1.3)),
    ("count", "count", TEXT, FAST_BATCHED, Faster(Nearest, 3.0)),
    ("count", "count", DNA, FAST, Faster(Fastest, 1.1)),
    ("count", "count", TEXT, FAST, Faster(Nearest, 1.1)),
    ("locate", "locate", ALL, FAST_BATCHED, Faster(Fastest, 6.0)),
    ("locate", "locate", ALL, FAST, Faster(Fastest, 6.0)),
    ("extract", "extract", ALL, FAST_BATCHED, Faster(Row("sdsl huff"), 8.0)),
    ("extract", "extract", ALL, FAST, Faster(Row("sdsl huff"), 8.0)),
    ("small", "count", ALL, SMALL, Faster(RRR, 4.0)),
    ("small", "count", ALL, SMALL_BATCHED, Faster(RRR, 10.0)),
    ("small", "locate", ALL, SMALL_BATCHED, Faster(RRR, 10.0)),
    ("small", "locate", ALL, SMALL_BATCHED, Faster(Row("sdsl rrr127, text order"), 10.0)),
    ("small", "extract", ALL, SMALL_BATCHED, Faster(RRR, 10.0)),
    ("kernels", "count", ALL, AVX2, Faster(Fastest, 1.0)),
    ("kernels", "locate", ALL, AVX2, Faster(Fastest, 1.0)),
    ("levels", "lookup", PROSE, "bwix 5 levels", Faster(Row(FAST), 2.0)),
    ("bound", "size with 5 levels", &["random binary"], "levels and samples", Within(Row("the bound"), 1.15)),
    ("tree", "size of LCP and tree", PROSE_AND_DNA, "bwix", Below(5.5)),
    ("lcp", "LCP construction", PROSE_AND_DNA, "bwix", Within(Row("libsais"), 1.3)),
    ("sort", "suffix sorting", ALL, "bwix", Within(Row("libsais"), 1.15)),
    ("build", "build on two threads", ALL, "bwix, to a file", Within(Row("genedex, in memory"), 1.15)),
    ("checksum", "checksum pass", ALL, "bwix", Within(Row("crc32fast"), 1.3)),
    ("cli", "count -f", ALL, "two threads", Faster(Row("one thread"), 1.7)),
    ("cli", "count -f", ALL, "one thread", Within(Row("the library"), 1.5)),
    ("open", "open and count", &["process"], "linux", Within(Row("twice banana, plus 1 ms"), 1.0)),
    ("memory", "peak build memory", ALL, "bwix build", Below(6.0)),
    ("memory", "peak build memory", PROSE_AND_DNA, "bwix build --lcp", Below(10.0)),
    ("growth", "peak build memory", &["input"], "linux", Below(7.0)),
    ("growth", "peak build memory", &["input"], "linux", Within(Row("a tenth of linux"), 1.0)),
    ("growth", "build time, growing", &["input"], "linux", Within(Row("a tenth of linux"), 1.5)),
    ("shapes", "build time, by shape", &["input"], "all equal", Within(Row("english"), 1.0)),
    ("shapes", "build time, by shape", &["input"], "period 2", Within(Row("english"), 1.0)),
    ("shapes", "build time, by shape", &["input"], "period 1000", Within(Row("english"), 1.0)),
    // The goal is "never much slower", read here as half as long again.
    ("cold", "a big batch on a cold file", ALL, "at once", Within(Row("after reading the file"), 1.5)),
];

/// AVX2 must be ahead of genedex on the other kinds of pattern too.
fn pattern_targets(results: &Results) -> impl Iterator<Item = Target<'static>> {
    // It has a row of its own only where it is not the default.
    let has_row =
        results.figures.iter().any(|figure| figure.suite == "patterns" && figure.row == AVX2);
    let row = if has_row { AVX2 } else { FAST_BATCHED };
    let target = move |(measure, corpora)| {
        // Short patterns of DNA have their own targets.
        let corpora = if measure == "count, short" { TEXT } else { corpora };
        ("patterns", measure, corpora, row, Faster(Fastest, 1.0))
    };
    PATTERNS.into_iter().map(target)
}

/// The suffix tree must be twice as fast as sdsl's, however that samples its suffix array.
fn tree_targets() -> impl Iterator<Item = Target<'static>> {
    let measures = [
        "LCP access",
        "parent",
        "suffix link",
        "matching statistics",
        "matching statistics, reversed text",
    ];
    measures.into_iter().flat_map(|measure| {
        ["sdsl cst_sct3", "sdsl cst_sct3, text order"]
            .map(|rival| ("tree", measure, PROSE_AND_DNA, "bwix", Faster(Row(rival), 2.0)))
    })
}

/// All targets, under the titles of their tables.
pub fn groups(results: &Results) -> [(&'static str, Vec<Target<'_>>); 9] {
    let others = OTHERS.iter().copied().chain(pattern_targets(results)).chain(tree_targets());
    [
        ("targets of speed", SPEED.to_vec()),
        ("targets of fewer steps", FEWER_STEPS.to_vec()),
        ("targets of grep", grep_targets(results)),
        ("targets of the runs profile", RUNS.to_vec()),
        ("targets of merging", MERGING.to_vec()),
        ("targets of folding", FOLDING.to_vec()),
        ("targets at a URL", HOSTED.to_vec()),
        ("no worse than the release", no_worse_targets()),
        ("other targets", others.collect()),
    ]
}
