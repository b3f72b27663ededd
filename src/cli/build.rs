//! `bwix build`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use bwix::{Builder, Levels};

use super::bar::Bar;
use super::output::{counted, note};
use super::parallel::thread_count;
use crate::input::{Format, Inputs, LeftOut, Size};

const EXAMPLES: &str = "\
Examples:
  bwix build -o repo.bwix .
  bwix build -o genome.bwix genome.fa --meta assembly=GRCh38
  bwix build -o books.bwix --profile small --sample 64 books/*.txt
  zcat reads.fa.gz | bwix build -o reads.bwix --format fasta -";

/// Build an index of files, directories or standard input
///
/// Each raw file and each FASTA record is a document. A directory gives all its regular files in
/// sorted order, hidden and ignored ones too, except those in version-control folders. The output
/// is replaced only when the new index is whole.
#[derive(clap::Args)]
#[command(verbatim_doc_comment, after_help = EXAMPLES)]
pub struct Build {
    /// The index file to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Files, directories, or `-` for standard input
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,
    /// How to read the input
    #[arg(long, value_enum, default_value_t = FormatChoice::Auto)]
    format: FormatChoice,
    /// The choice between speed and size
    #[arg(long, value_enum, default_value_t = ProfileChoice::Fast)]
    profile: ProfileChoice,
    /// Sample one position in N: lower locates faster, higher is smaller, 0 cannot locate
    /// [default: 32]
    #[arg(long, value_name = "N")]
    sample: Option<u32>,
    /// Store K levels of the compressed suffix array, which sets the sample rate to 2^K
    #[arg(long, value_name = "K|auto", value_parser = parse_levels)]
    levels: Option<Levels>,
    /// Store no line starts, which saves about a byte a line; grep then decodes whole documents
    #[arg(long)]
    no_line_numbers: bool,
    /// The number of threads; 0 is one for each core
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = thread_count())]
    threads: usize,
    /// Store a value for `info` to show; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = parse_pair)]
    meta: Vec<(String, String)>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FormatChoice {
    /// FASTA for a file named here with a FASTA extension, and otherwise raw
    Auto,
    /// Each file is a document, byte for byte
    Raw,
    /// Each record is a document, searched without regard to case
    Fasta,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ProfileChoice {
    /// The fastest queries
    Fast,
    /// The smallest file
    Small,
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
        let format = match self.format {
            FormatChoice::Auto => None,
            FormatChoice::Raw => Some(Format::Raw),
            FormatChoice::Fasta => Some(Format::Fasta),
        };
        let bar = Bar::new();
        bar.start("listing files", 0);
        let inputs = Inputs::list(&self.inputs, format, &self.output)?;
        let left_out = inputs.left_out;

        let mut builder = self.builder().fold_case(inputs.folds_case()).progress(bar.reporter());
        builder = builder.line_numbers(!self.no_line_numbers && !inputs.folds_case());
        let fits = |size: Size| builder.check(size.bytes, size.documents);
        match fits(inputs.stored_size()) {
            // Headers and line breaks take no memory, so a closer look may find that it fits.
            Err(bwix::Error::OutOfMemory { .. }) => {
                bar.start("measuring the input", 0);
                fits(inputs.text_size()?)?;
            }
            checked => checked?,
        }
        bar.start("reading", inputs.total_bytes().unwrap_or(0));
        let size = inputs.add_to(&mut builder, &bar.counter())?;
        builder.write_to_path(&self.output).with_context(|| self.output.display().to_string())?;
        drop(bar);

        self.summarize(size, left_out);
        Ok(())
    }

    fn builder(&self) -> Builder {
        let mut builder = Builder::new().threads(self.threads).profile(match self.profile {
            ProfileChoice::Fast => bwix::Profile::Fast,
            ProfileChoice::Small => bwix::Profile::Small,
        });
        if let Some(rate) = self.sample {
            builder = builder.sample_rate(rate);
        }
        if let Some(levels) = self.levels {
            builder = builder.levels(levels);
        }
        self.meta.iter().fold(builder, |builder, (key, value)| builder.metadata(key, value))
    }

    fn summarize(&self, size: Size, left_out: LeftOut) {
        let (documents, bytes) = (counted(size.documents, "document"), counted(size.bytes, "byte"));
        let mut summary = format!("indexed {documents} of {bytes} in {}", self.output.display());
        if let Some(written) = fs::metadata(&self.output).ok().filter(fs::Metadata::is_file) {
            summary += &format!(" ({} bytes)", written.len());
        }
        note(summary);

        let kinds = [
            (left_out.links, "symbolic link"),
            (left_out.special_files, "special file"),
            (left_out.version_control, "version-control folder"),
            (left_out.earlier_outputs, "earlier output"),
            (left_out.temporary_files, "temporary bwix file"),
        ];
        let kinds = kinds.into_iter().filter(|&(count, _)| count > 0);
        let kinds: Vec<String> = kinds.map(|(count, kind)| counted(count, kind)).collect();
        if !kinds.is_empty() {
            note(format_args!("left out {}", kinds.join(", ")));
        }
    }
}
