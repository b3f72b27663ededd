//! `bwix build`.

#[cfg(unix)]
mod signals;

use std::error::Error as _;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Result, anyhow, bail, ensure};
use bwix::input::{self, Output, Summary, Warning, WarningKind};
use bwix::{Builder, Levels};

use super::bar::Bar;
use super::flags;
use super::output::{counted, note};
use super::parallel::thread_count;
use super::size::parse_size;
use super::sources::Sources;

const EXAMPLES: &str = "\
Examples:
  bwix build -o repo.bwix . --respect-ignore --glob '!*.png'
  bwix build -o genome.bwix genome.fa.gz --meta assembly=GRCh38
  bwix build -o books.bwix --profile small --sample 64 books/*.txt
  bwix build -o strains.bwix --profile runs --max-memory 1G strains.fa.zst
  bwix build -o corpus.bwix shard-*.jsonl.zst --name-field id
  bwix build -o chats.bwix dataset/ --text-field 'messages[].content' --keep-field source
  bwix build -o linux.bwix linux --max-memory 1G
  bwix build -o corpus.bwix --append new.jsonl.zst --name-field id
  samtools fastq reads.bam | bwix build -o reads.bwix --format fastq -";

/// Build an index of files, directories or standard input
///
/// Each file becomes one document; in FASTA, FASTQ, JSON Lines and Parquet, each record does. Those
/// formats may be compressed with gzip, zstd, xz or bzip2. A directory gives all its regular files,
/// including hidden and ignored ones, except those in version-control folders. With a format of
/// records it gives only the files of that format, and none under a name that starts with . or _
///
/// OUT is replaced only once the new index is complete. With --max-memory or --append it may become
/// a set: a directory of index files, the shards, which is searched like one file.
///
/// With --append, these carry over from the index unless they are given: --profile, --sample,
/// --levels, --lcp, --store-text, --fold-case, --no-line-numbers and --meta. Give --max-memory and
/// the input options, such as --format, --name-field and --glob, again.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Build {
    /// The index to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Replace OUT even if it is not empty, not an index and not named *.bwix
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    sources: Sources,
    /// The choice between speed and size [default: fast]
    #[arg(long, value_enum)]
    profile: Option<ProfileChoice>,
    /// Store every Nth position: a lower N makes locate faster and the file larger; with 0 the
    /// index cannot locate [default: 32]
    #[arg(long, value_name = "N")]
    sample: Option<u32>,
    /// Store K levels of Grossi and Vitter's compressed suffix array, to study it or to bound each
    /// lookup at K steps; sets --sample to 2^K. For speed, a lower --sample is the better use of
    /// the space
    #[arg(long, value_name = "K|auto", value_parser = parse_levels)]
    levels: Option<Levels>,
    /// Store the LCP array and suffix tree, at about 5 bits a byte: repeats and stats need them,
    /// and match then takes linear time
    #[arg(long)]
    lcp: bool,
    /// Also store a compressed copy of the text, at 2 to 3 bits a byte, for much faster extract,
    /// grep and --edits
    #[arg(long)]
    store_text: bool,
    /// Make every search ignore the case of ASCII letters; FASTA and FASTQ imply it
    #[arg(long)]
    fold_case: bool,
    /// Do not store where lines start, which saves about a byte a line; grep then decodes each
    /// document that has a hit
    #[arg(long)]
    no_line_numbers: bool,
    /// The number of threads; 0 is one for each core
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = thread_count())]
    threads: usize,
    /// Keep the whole process within this much memory, such as 512M or 1.5G, by building in shards
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<u64>,
    /// Add the input to the index at OUT; input options do not carry over
    #[arg(long)]
    append: bool,
    /// Store a value for `info` to show; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = parse_pair)]
    meta: Vec<(String, String)>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ProfileChoice {
    /// The fastest queries
    Fast,
    /// A smaller file, with slower queries
    Small,
    /// The smallest by far if the documents are nearly copies of each other
    Runs,
}

fn parse_levels(text: &str) -> Result<Levels, &'static str> {
    match text {
        "auto" => Ok(Levels::Auto),
        _ => text.parse().map(Levels::Count).map_err(|_| "expected a number or `auto`"),
    }
}

fn parse_pair(text: &str) -> Result<(String, String)> {
    match text.split_once('=') {
        Some((key, value)) if !key.is_empty() => Ok((key.into(), value.into())),
        _ => bail!("expected a key, `=` and a value"),
    }
}

impl Build {
    pub fn run(self) -> Result<()> {
        ensure!(self.output != Path::new("-"), "-o needs a path; for a pipe, use /dev/stdout");
        #[cfg(unix)]
        super::memory::prepare_build(self.max_memory.is_some());
        let left_out = OnceLock::new();
        let summary = self.build(&left_out).map_err(|error| {
            let cause = error.source().and_then(|source| source.downcast_ref());
            let hint = match (cause, self.max_memory) {
                (Some(bwix::Error::OutOfMemory { .. }), None) => "; --max-memory builds in shards",
                (Some(bwix::Error::OutOfMemory { .. }), Some(_)) => "; lower --max-memory",
                _ => "",
            };
            anyhow!("{}{hint}", error.message(flags::of_build))
        })?;
        self.summarize(summary);
        left_out.get().into_iter().for_each(note);
        Ok(())
    }

    /// The count of what is `left_out` is kept for after the summary.
    fn build(&self, left_out: &OnceLock<String>) -> Result<Summary, input::Error> {
        let bar = Bar::new();
        let warn = |warning: Warning| match warning.kind() {
            WarningKind::LeftOut => _ = left_out.set(warning.message(flags::of_build)),
            _ => bar.note(warning.message(flags::of_build)),
        };
        let mut output = Output::new(&self.output);
        output.append = self.append;
        output.force = self.force;
        output.max_memory = self.max_memory;
        let builder = self.builder().progress(bar.reporter());
        let options = self.sources.options();
        let build = input::Build::prepare(&self.sources.inputs, &options, builder, &output, &warn)?;
        #[cfg(unix)]
        let _watch = signals::Watch::start(build.canceller());
        build.run()
    }

    /// Sets only what is asked for, since the input or an earlier index decides the rest.
    fn builder(&self) -> Builder {
        let mut builder = Builder::new().threads(self.threads);
        if self.no_line_numbers {
            builder = builder.line_numbers(false);
        }
        if self.fold_case {
            builder = builder.fold_case(true);
        }
        if self.lcp {
            builder = builder.lcp(true);
        }
        if self.store_text {
            builder = builder.store_text(true);
        }
        builder = match self.profile {
            Some(ProfileChoice::Fast) => builder.profile(bwix::Profile::Fast),
            Some(ProfileChoice::Small) => builder.profile(bwix::Profile::Small),
            Some(ProfileChoice::Runs) => builder.profile(bwix::Profile::Runs),
            None => builder,
        };
        if let Some(rate) = self.sample {
            builder = builder.sample_rate(rate);
        }
        if let Some(levels) = self.levels {
            builder = builder.levels(levels);
        }
        self.meta.iter().fold(builder, |builder, (key, value)| builder.metadata(key, value))
    }

    fn summarize(&self, summary: Summary) {
        let documents = counted(summary.documents, "document");
        let bytes = counted(summary.bytes, "byte");
        let (verb, at, now) =
            if self.append { ("added", "to", "now ") } else { ("indexed", "in", "") };
        let written = match (summary.index_size, summary.shards) {
            (None, _) => String::new(),
            (Some(size), 0) => format!(" ({now}{size} bytes)"),
            (Some(size), shards) => format!(" ({now}{}, {size} bytes)", counted(shards, "shard")),
        };
        note(format_args!("{verb} {documents} of {bytes} {at} {}{written}", self.output.display()));
    }
}
