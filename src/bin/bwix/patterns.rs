//! What `count`, `locate`, `match` and `overlap` share: their arguments, and patterns in batches.

use std::borrow::Cow;
use std::ffi::OsString;
use std::iter;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use bwix::input::{self, Format, PatternBatch, Patterns};

use super::flags;
use super::open::Place;
use super::output::{note, readable};
use super::parallel::thread_count;

#[derive(clap::Args)]
pub struct Search {
    #[command(flatten)]
    pub index: Place,
    /// Bytes to search for, taken literally; put `--` before one that starts with a dash
    #[arg(value_name = "PATTERN", required_unless_present = "file")]
    patterns: Vec<OsString>,
    /// Read the patterns from a file of lines, FASTA, FASTQ, CSV, TSV, JSON Lines or Parquet; `-` is standard input
    #[arg(short, long, conflicts_with = "patterns")]
    file: Option<PathBuf>,
    /// The format of --file [default: by its extension, and otherwise lines]
    #[arg(long, value_enum, value_name = "FORMAT", conflicts_with = "patterns")]
    file_format: Option<FileFormat>,
    /// The encoding of --file, such as windows-1252, or `none` to take its bytes as they are
    #[arg(long, value_name = "NAME", conflicts_with = "patterns")]
    encoding: Option<String>,
    /// The field or column of --file that holds the pattern; `a.b` is b within a, and `a[]` every
    /// item of an array; if repeated, the values are joined by line feeds [default: text; guessed
    /// in CSV and TSV]
    #[arg(long, value_name = "FIELD", conflicts_with = "patterns")]
    text_field: Vec<String>,
    /// The field or column to print as the pattern's name [default: the line or row number; guessed
    /// in CSV and TSV]
    #[arg(long, value_name = "FIELD", conflicts_with = "patterns")]
    name_field: Option<String>,
    /// Whether the first row of CSV or TSV names the columns [default: guessed]
    #[arg(long, value_name = "yes|no", conflicts_with = "patterns", hide_possible_values = true)]
    #[arg(value_parser = clap::builder::BoolishValueParser::new())]
    header: Option<bool>,
    /// The patterns are in hexadecimal, two digits a byte
    #[arg(long)]
    hex: bool,
    /// Print JSON Lines
    #[arg(long)]
    pub json: bool,
    /// The number of threads; 0 is one for each core
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = thread_count())]
    pub threads: usize,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FileFormat {
    /// Each line is a pattern
    Lines,
    /// Each record is a pattern, printed as its name
    Fasta,
    /// Each read is a pattern, printed as its name
    Fastq,
    /// Each line is a JSON object, and one of its fields is a pattern, printed as its name
    Jsonl,
    /// Each row has a pattern, printed as its name
    Parquet,
    /// Each row of comma- or semicolon-separated cells has a pattern
    Csv,
    /// Each row of tab-separated cells has a pattern
    Tsv,
    /// The whole file is one pattern, printed as the file's name
    Whole,
}

/// Patterns that are not yet split or decoded, since that is work for the thread that takes them.
pub enum Batch {
    Arguments,
    File(PatternBatch),
}

type Batches = Box<dyn Iterator<Item = Result<Batch>> + Send>;

pub struct Pattern<'a> {
    /// How it is printed: as the user wrote it, or as its record's name.
    pub given: &'a [u8],
    bytes: Cow<'a, [u8]>,
}

impl AsRef<[u8]> for Pattern<'_> {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl Search {
    pub fn with_index<T>(&self, work: impl FnOnce(&bwix::Index) -> Result<T>) -> Result<T> {
        super::open::with_threads(&self.index, self.threads, work)
    }

    /// All patterns, about `size` bytes of a file at a time.
    pub fn batches(&self, size: usize) -> Result<Batches> {
        self.read(size, |list| list)
    }

    /// `batches` for patterns of DNA, around which blanks mean nothing.
    pub fn dna_batches(&self, size: usize) -> Result<Batches> {
        self.read(size, Patterns::trim_blanks)
    }

    /// `batches` with the records whose text is empty too.
    pub fn record_batches(&self, size: usize) -> Result<Batches> {
        self.read(size, Patterns::keep_empty)
    }

    fn read(&self, size: usize, adjust: fn(Patterns) -> Patterns) -> Result<Batches> {
        let Some(path) = &self.file else { return Ok(Box::new(iter::once(Ok(Batch::Arguments)))) };
        let explain = |error: input::Error| anyhow!(error.message(flags::of_list));
        let mut list = adjust(Patterns::open(path, &self.list_options()?, size).map_err(explain)?);
        Ok(Box::new(iter::from_fn(move || {
            let batch = list.next();
            list.take_warnings().iter().for_each(|warning| note(warning.message(flags::of_list)));
            Some(batch?.map(Batch::File).map_err(explain))
        })))
    }

    fn list_options(&self) -> Result<input::Options> {
        let mut options = input::Options::default();
        options.format = match self.file_format {
            // Blanks mean nothing among hexadecimal digits, so there is nothing to warn of.
            None => self.hex.then_some(Format::Lines),
            Some(FileFormat::Lines) => Some(Format::Lines),
            Some(FileFormat::Fasta) => Some(Format::Fasta),
            Some(FileFormat::Fastq) => Some(Format::Fastq),
            Some(FileFormat::Jsonl) => Some(Format::Jsonl),
            Some(FileFormat::Parquet) => Some(Format::Parquet),
            Some(FileFormat::Csv) => Some(Format::Csv),
            Some(FileFormat::Tsv) => Some(Format::Tsv),
            Some(FileFormat::Whole) => Some(Format::Raw),
        };
        ensure!(
            options.format != Some(Format::Raw) || (!self.hex && self.encoding.is_none()),
            "--file-format whole takes the bytes as they are, without --hex or --encoding"
        );
        ensure!(
            !self.hex || options.format == Some(Format::Lines),
            "--hex needs --file-format lines"
        );
        options.encoding = self.encoding.clone();
        options.text_fields = self.text_field.clone();
        options.header = self.header;
        options.name_field = self.name_field.clone();
        Ok(options)
    }

    pub fn patterns<'a>(&'a self, batch: &'a Batch) -> Result<Vec<Pattern<'a>>> {
        let (Batch::File(batch), Some(path)) = (batch, &self.file) else {
            return self
                .patterns
                .iter()
                .map(|given| self.decode(given.as_encoded_bytes()))
                .collect();
        };
        let listed = batch.patterns().into_iter();
        if !self.hex {
            let plain = |input::Pattern { text, name, .. }| Pattern {
                given: name.unwrap_or(text),
                bytes: text.into(),
            };
            return Ok(listed.map(plain).collect());
        }
        let file = if path.as_os_str() == "-" { "<stdin>".into() } else { path.to_string_lossy() };
        let decode = |input::Pattern { text, line, .. }| {
            self.decode(text).with_context(|| format!("{file}: line {}", line.unwrap_or(1)))
        };
        listed.map(decode).collect()
    }

    #[inline]
    fn decode<'a>(&self, given: &'a [u8]) -> Result<Pattern<'a>> {
        if !self.hex {
            return Ok(Pattern { given, bytes: given.into() });
        }
        let bytes = from_hex(given)
            .ok_or_else(|| anyhow!("`{}` is not pairs of hexadecimal digits", shortened(given)))?;
        Ok(Pattern { given, bytes: bytes.into() })
    }
}

/// A pattern for a message, which must not be as long as a pattern can be.
pub fn shortened(given: &[u8]) -> String {
    const SHOWN: usize = 200;
    match given.len() > SHOWN {
        true => readable(&given[..SHOWN]) + "...",
        false => readable(given),
    }
}

/// Blanks may stand between the bytes, as in a hex dump.
fn from_hex(text: &[u8]) -> Option<Vec<u8>> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16).map(|value| value as u8);
    let pairs = text.split(u8::is_ascii_whitespace).flat_map(|word| word.chunks(2));
    pairs.map(|pair| Some(digit(&pair[0])? << 4 | digit(pair.get(1)?)?)).collect()
}
