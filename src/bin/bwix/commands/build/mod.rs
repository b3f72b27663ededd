//! `bwix build`.

mod inputs;

use std::error::Error as _;
use std::sync::OnceLock;

use anyhow::{Result, anyhow};
use bwix::input::{self, Summary, Warning, WarningKind};
use bwix::internal::as_flag;

use inputs::InputArgs;

use crate::args::{OutputArgs, StorageArgs};
use crate::output::{Bar, counted, note};
#[cfg(unix)]
use crate::process::signals::SignalGuard;

/// With this many options, the help starts from what people come to do.
const USES: &str = "\
To index:
  a genome       bwix build -o genome.bwix genome.fa.gz --store-text --bidirectional
  a corpus       bwix build -o corpus.bwix data/*.jsonl.zst --name-field id --store-text
  a source tree  bwix build -o repo.bwix . --respect-ignore --store-text
  a table        bwix build -o body.bwix table.parquet --text-field body --store-text
  a site         bwix build -o site/search.bwix --format html site --for-hosting --fold case,accents";

/// Puts `before_help` after the description. clap would not wrap the same text in the template.
const TEMPLATE: &str = "\
{about-with-newline}
{before-help}{usage-heading} {usage}

{all-args}{after-help}";

const EXAMPLES: &str = "\
Examples:
  bwix build -o genomes.bwix --format fasta genomes/ --document-array --by @file
  bwix build -o human.bwix GRCh38.fa.gz --max-memory 4G --one-file --meta assembly=GRCh38
  bwix build -o strains.bwix --profile runs --max-memory 1G strains.fa.zst
  bwix build -o books.bwix --profile small --sample 64 books/*.txt
  bwix build -o manual.bwix docs/ --glob '!*.png' --fold case,accents,forms,space
  bwix build -o chats.bwix dataset/ --text-field 'messages[].content' --keep-field source
  bwix build -o corpus.bwix --append new.jsonl.zst --name-field id
  samtools fastq reads.bam | bwix build -o reads.bwix --format fastq -";

/// Build an index of files, directories or standard input
///
/// Each file becomes one document; in FASTA, FASTQ, JSON Lines and Parquet, each record does. Those
/// formats may be compressed with gzip, zstd, xz or bzip2. A directory gives all its regular files,
/// including hidden and ignored ones, except those in version-control folders. With a format of
/// records it gives only the files of that format, and none under a name that starts with . or _
///
/// With --format html a directory gives only its pages. If it is the only input, they are named by
/// their paths within it.
///
/// OUT is replaced only once the new index is complete. With --max-memory or --append it may become
/// a set: a directory of index files, the shards, which is searched like one file, but more slowly.
/// --one-file merges instead, in about 1.5 bytes of memory a byte of text, or 0.9 a base. Temporary
/// files beside OUT then take up to the size of the text and of the index.
///
/// With --append, these carry over from the index unless they are given: --profile, --sample,
/// --levels, --lcp, --store-text, --document-array, --bidirectional, --for-hosting, --fold,
/// --fold-case, --no-line-numbers and --meta. Give --max-memory and the input options, such as
/// --format, --name-field and --glob, again.
#[derive(clap::Args)]
#[command(help_template = TEMPLATE, before_help = USES, after_help = EXAMPLES)]
pub struct Build {
    #[command(flatten)]
    output: OutputArgs,
    /// Write one file whatever --max-memory is, by merging; a document may then have any size
    #[arg(long)]
    one_file: bool,
    /// Add the input to the index at OUT; input options do not carry over
    #[arg(long)]
    append: bool,
    #[command(flatten, next_help_heading = "Reading the input")]
    input: InputArgs,
    #[command(flatten, next_help_heading = "What the index stores")]
    storage: StorageArgs,
}

impl Build {
    pub fn run(self) -> Result<()> {
        self.output.prepare()?;
        let left_out = OnceLock::new();
        let summary = self.build(&left_out).map_err(|error| {
            let cause = error.source().and_then(|source| source.downcast_ref());
            let hint = match (cause, self.output.max_memory) {
                (Some(bwix::Error::OutOfMemory { .. }), None) if !self.one_file => {
                    "; --max-memory builds in shards, or with --one-file by merging"
                }
                (Some(bwix::Error::OutOfMemory { .. }), Some(_)) => "; lower --max-memory",
                _ => "",
            };
            anyhow!("{}{hint}", error.message(as_flag))
        })?;
        self.print_summary(summary);
        if let Some(warning) = left_out.get() {
            note(warning);
        }
        Ok(())
    }

    /// Builds the index, and prints warnings as they come. The warning that counts skipped files
    /// goes into `left_out` instead, to be printed after the summary.
    fn build(&self, left_out: &OnceLock<String>) -> Result<Summary, input::Error> {
        let bar = Bar::new();
        let warn = |warning: Warning| match warning.kind() {
            WarningKind::LeftOut => _ = left_out.set(warning.message(as_flag)),
            _ => bar.note(warning.message(as_flag)),
        };
        let mut output = self.output.output();
        output.append = self.append;
        output.one_file = self.one_file;
        let builder = self.output.apply(self.storage.builder()?).progress(bar.reporter());
        let options = self.input.options();
        let build = input::Build::prepare(&self.input.inputs, &options, builder, &output, &warn)?;
        #[cfg(unix)]
        let _guard = SignalGuard::start(build.canceller());
        build.run()
    }

    fn print_summary(&self, summary: Summary) {
        let documents = counted(summary.documents, "document");
        let bytes = counted(summary.bytes, "byte");
        let (verb, at, now) =
            if self.append { ("added", "to", "now ") } else { ("indexed", "in", "") };
        let written = match (summary.index_size, summary.shards) {
            (None, _) => String::new(),
            (Some(size), 0) => format!(" ({now}{size} bytes)"),
            (Some(size), shards) => format!(" ({now}{}, {size} bytes)", counted(shards, "shard")),
        };
        note(format_args!(
            "{verb} {documents} of {bytes} {at} {}{written}",
            self.output.path.display()
        ));
        if summary.shards > 1 && !self.append {
            note(
                "one file is searched faster: --one-file builds it in about 1.5 bytes of memory a byte",
            );
        }
    }
}
