//! The command line.

use crate::suites::Suite;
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

    /// A directory that already holds the standard corpora
    #[arg(long, value_name = "DIR", env = "BWIX_BENCH_CORPORA")]
    pub corpora: Option<PathBuf>,

    /// Where corpora, indexes and results are kept
    #[arg(long, value_name = "DIR", env = "BWIX_BENCH_CACHE")]
    pub cache: PathBuf,

    /// Build the bwix indexes that this run uses again, as after a change to the writer
    #[arg(long)]
    pub rebuild: bool,

    /// Passes behind each median
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    pub rounds: u32,

    /// The same, where a pass takes seconds (sort, lcp, build, cold, cli, shapes, growth)
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    pub long_rounds: u32,

    /// How long a pass of queries should take
    #[arg(long, value_name = "SECONDS", default_value_t = 0.15)]
    pub pass: f64,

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
}
