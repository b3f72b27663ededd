//! The command line.

use crate::paths::Scratch;
use std::ffi::OsString;
use std::path::PathBuf;

/// Measures bwix against other FM-indexes, checks that they agree, and prints Markdown tables.
#[derive(clap::Parser)]
#[command(name = "bench/run", bin_name = "bench/run")]
pub struct Options {
    /// Your own texts or FASTA files, each below 2 GiB, in place of the standard corpora
    pub files: Vec<PathBuf>,

    /// The suites to run
    #[arg(long, value_delimiter = ',', default_value = "machine,count,locate,extract,small")]
    pub suite: Vec<Suite>,

    /// Run every suite
    #[arg(long, conflicts_with = "suite")]
    pub all: bool,

    /// The standard corpora to use
    #[arg(
        long,
        value_delimiter = ',',
        default_value = "english,sources,repetitive,dna",
        conflicts_with = "files"
    )]
    #[arg(value_parser = ["english", "sources", "repetitive", "dna", "proteins"])]
    pub corpus: Vec<String>,

    /// Your own directory for the grep suite, in place of the Linux tree
    #[arg(long, value_name = "DIR")]
    pub tree: Option<PathBuf>,

    /// Only the searches of the grep, errors, steps and overlap suites whose names contain this
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    #[arg(allow_hyphen_values = true)]
    pub search: String,

    /// The ripgrep program, version 15 or later
    #[arg(long, value_name = "PATH", env = "BWIX_BENCH_RG", default_value = "rg")]
    pub rg: PathBuf,

    /// A directory that already holds the standard corpora
    #[arg(long, value_name = "DIR", env = "BWIX_BENCH_CORPORA")]
    pub corpora: Option<PathBuf>,

    /// Where corpora, indexes and results are kept
    #[arg(long, value_name = "DIR", env = "BWIX_BENCH_CACHE")]
    pub cache: PathBuf,

    /// Build the bwix indexes that this run uses again, as after a change to the writer
    #[arg(long)]
    pub rebuild: bool,

    /// Time nothing; only build the programs and the saved indexes that these suites need
    #[arg(long, conflicts_with = "report")]
    pub prepare: bool,

    /// Passes behind each median
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    pub rounds: u32,

    /// The same, where a pass takes seconds (sort, lcp, build, cold, cli, shapes, growth)
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    pub long_rounds: u32,

    /// How long a pass of queries should take
    #[arg(long, value_name = "SECONDS", default_value_t = 0.15)]
    pub pass: f64,

    /// A program that has run for so long in all gets no further pass (whole, store-build, grep, errors, steps, fastmap, overlap)
    #[arg(long, value_name = "SECONDS", default_value_t = 3.0)]
    pub budget: f64,

    /// One pass of such a program is stopped after so long
    #[arg(long, value_name = "SECONDS", default_value_t = 120.0)]
    pub timeout: f64,

    /// The file that results are appended to [default: results.tsv in the cache]
    #[arg(long, value_name = "FILE")]
    pub results: Option<PathBuf>,

    /// Measure nothing; print the latest saved result of everything
    #[arg(long)]
    pub report: bool,

    /// Draw size against time, from all saved results, as an SVG
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,

    #[arg(long, hide = true, num_args = 1.., allow_hyphen_values = true)]
    pub peak_memory_of: Vec<OsString>,

    #[arg(long, hide = true, num_args = 4)]
    pub count_in: Vec<OsString>,
}

impl Options {
    pub fn scratch(&self, name: &str) -> Scratch {
        Scratch(self.cache.join(format!("scratch-{}-{name}", std::process::id())))
    }
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Suite {
    /// Random cache lines: the limit with many in flight, and the latency of one
    Machine,
    /// Count against the release, genedex, the quadrank loop and a plain suffix array
    Count,
    /// Locate against the release, genedex, sdsl in text order and a plain suffix array
    Locate,
    /// Extract against the release and sdsl's plain wavelet tree
    Extract,
    /// The small profile against the release and sdsl's rrr127
    Small,
    /// The runs profile against the small one, on your files or on mutated genomes, and its growth up to 2 GB of those
    Runs,
    /// Absent and short patterns, reads with errors, and locate with many hits
    Patterns,
    /// Batches on each CPU kernel, against the same kernel of the release
    Kernels,
    /// The cache lines that a batched count reads; with `machine` and `count`, its distance from the memory limit
    Lines,
    /// `bwix extract` and `bwix verify` of a whole index against the release
    Whole,
    /// The size of stored text, and pieces from it against the release
    Store,
    /// `bwix build` with and without `--store-text` against the release
    StoreBuild,
    /// `bwix grep` on the Linux tree against ripgrep and csearch, with and without stored text
    Grep,
    /// Search with errors in DNA against bowtie, seqkit and the release
    Errors,
    /// CRISPR guides with a PAM and five mismatches, against a scan and the release
    Guides,
    /// `count --both-strands` against one strand; long patterns and `count --next` against the release
    Steps,
    /// `bwix match` of DNA reads against `bwa fastmap`
    Fastmap,
    /// `bwix overlap` on the Linux manual against the release
    Overlap,
    /// The round trips and bytes of queries at a URL, and what the options of a build save there
    Hosted,
    /// Five levels against plain sampling, at rate 32 and at equal size
    Levels,
    /// The levels' size on a random binary text
    Bound,
    /// The other saved peers: sdsl huff and sada in both orders, and sview-fmindex
    Others,
    /// The fm-index crate, which has to be built in every run
    FmIndex,
    /// LCP access, the suffix tree and matching statistics against sdsl's cst_sct3, and their sizes
    Tree,
    /// Super-maximal exact matches of DNA reads, checked against a plain suffix array
    Matches,
    /// Suffix sorting against libsais
    Sort,
    /// Making the LCP array against libsais
    Lcp,
    /// The whole build against genedex, on two threads
    Build,
    /// `--one-file` within a budget on one and two threads, and `bwix merge`, against the release
    Merging,
    /// `--one-file` on a made-up genome of 3.1 Gbp; it needs 10 GB of disk
    Genome,
    /// Count and locate in that genome against genedex, whose build needs 23 GB of memory
    GenomeQueries,
    /// `--fold` against the plain index, on the Linux manual
    Folding,
    /// The checksum pass against crc32fast
    Checksum,
    /// Queries on a file that is not in the page cache
    Cold,
    /// `bwix count -f` on one and two threads against the library
    Cli,
    /// Peak memory of `bwix build`, with and without `--lcp`
    Memory,
    /// Build time on all-equal and periodic texts against English
    Shapes,
    /// Build time and memory on a tenth of the Linux tree and on all of it
    Growth,
    /// A process that counts one pattern, on the Linux index and on `banana`
    Open,
}
