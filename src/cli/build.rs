//! `bwix build`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use bwix::{Builder, Levels};

use super::bar::Bar;
use super::output::{counted, note};
use super::parallel::thread_count;
use crate::input::{Encoding, Filter, Format, Inputs, LeftOut, Options, Size};

const EXAMPLES: &str = "\
Examples:
  bwix build -o repo.bwix . --respect-ignore --glob '!*.png'
  bwix build -o genome.bwix genome.fa.gz --meta assembly=GRCh38
  bwix build -o books.bwix --profile small --sample 64 books/*.txt
  bwix build -o corpus.bwix shard-*.jsonl.zst --name-field id
  samtools fastq reads.bam | bwix build -o reads.bwix --format fastq -";

/// Build an index of files, directories or standard input
///
/// Each raw file, and each record of the other formats, is a document. Those formats may be
/// compressed with gzip, zstd, xz or bzip2. A directory gives all its regular files in sorted
/// order, hidden and ignored ones too, except those in version-control folders. The output is
/// replaced only when the new index is whole.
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
    /// Decompress raw input too, where it is gzip, zstd, xz or bzip2
    #[arg(long)]
    decompress: bool,
    /// Convert the input to UTF-8 from this encoding, such as utf-16le or windows-1252; `none`
    /// takes the bytes as they are
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
    /// The field of JSON Lines that holds the text; `a.b` looks within an object [default: text]
    #[arg(long, value_name = "FIELD")]
    text_field: Option<String>,
    /// The field of JSON Lines that holds the name [default: the line's number]
    #[arg(long, value_name = "FIELD")]
    name_field: Option<String>,
    /// In directories, take only the files that match, or with `!` leave them out; may be repeated
    #[arg(long)]
    glob: Vec<String>,
    /// In directories, leave out what .gitignore and .ignore files name
    #[arg(long)]
    respect_ignore: bool,
    /// Leave out files and folders that cannot be read, and name them
    #[arg(long)]
    skip_unreadable: bool,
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
    /// Store the LCP array and the suffix tree's shape, for stats, repeats and a faster match
    #[arg(long)]
    lcp: bool,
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
    /// FASTA, FASTQ or JSON Lines for a file named here with such an extension; all else raw
    Auto,
    /// Each file is a document, byte for byte
    Raw,
    /// Each record is a document, searched without regard to case
    Fasta,
    /// Each read is a document, searched without regard to case; qualities are not kept
    Fastq,
    /// Each line that is not empty is a document, named by its number
    Lines,
    /// Each line is a JSON object, and one of its fields is a document
    Jsonl,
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
        let bar = Bar::new();
        let note = |message| bar.note(message);
        bar.start("listing files", 0);
        let inputs = self.list(&note)?;
        // FASTA and FASTQ, as against raw input, lines and JSON Lines. No index mixes the two.
        let holds_sequences = inputs.holds_sequences();

        let mut builder = self.builder().fold_case(holds_sequences).progress(bar.reporter());
        builder = builder.line_numbers(!self.no_line_numbers && !holds_sequences);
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
        let (size, left_out) = inputs.add_to(&mut builder, &bar.counter(), &note)?;
        builder.write_to_path(&self.output).with_context(|| self.output.display().to_string())?;
        drop(bar);

        self.summarize(size, left_out);
        Ok(())
    }

    fn list(&self, note: &dyn Fn(String)) -> Result<Inputs> {
        let options = Options {
            format: match self.format {
                FormatChoice::Auto => None,
                FormatChoice::Raw => Some(Format::Raw),
                FormatChoice::Fasta => Some(Format::Fasta),
                FormatChoice::Fastq => Some(Format::Fastq),
                FormatChoice::Lines => Some(Format::Lines),
                FormatChoice::Jsonl => Some(Format::Jsonl),
            },
            decompress: self.decompress,
            encoding: self.encoding,
            text_field: self.text_field.clone(),
            name_field: self.name_field.clone(),
        };
        let filter = Filter {
            globs: self.glob.clone(),
            respect_ignore: self.respect_ignore,
            skip_unreadable: self.skip_unreadable,
        };
        let inputs = Inputs::list(&self.inputs, options, &filter, &self.output, note)?;
        ensure!(
            inputs.has(Format::Jsonl) || (self.text_field.is_none() && self.name_field.is_none()),
            "--text-field and --name-field are for JSON Lines; add --format jsonl"
        );
        Ok(inputs)
    }

    fn builder(&self) -> Builder {
        let mut builder =
            Builder::new().lcp(self.lcp).threads(self.threads).profile(match self.profile {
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
            (left_out.unreadable, "unreadable path"),
        ];
        let kinds = kinds.into_iter().filter(|&(count, _)| count > 0);
        let kinds: Vec<String> = kinds.map(|(count, kind)| counted(count, kind)).collect();
        if !kinds.is_empty() {
            note(format_args!("left out {}", kinds.join(", ")));
        }
    }
}
