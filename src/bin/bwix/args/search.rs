//! The arguments that `count`, `locate`, `match` and `overlap` share, and their patterns in
//! batches.

use std::borrow::Cow;
use std::ffi::OsString;
use std::iter;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use bwix::input::{self, Format, PatternBatch, Patterns};
use bwix::internal::as_flag;

use super::FormatArgs;
use super::index::IndexArgs;
use super::numbers::ThreadArgs;
use crate::output::{note, shortened};

#[derive(clap::Args)]
pub struct SearchArgs {
    #[command(flatten)]
    pub index: IndexArgs,
    /// Bytes to search for, taken literally; put `--` before one that starts with a dash
    #[arg(value_name = "PATTERN", required_unless_present = "file")]
    patterns: Vec<OsString>,
    /// Read the patterns from a file of lines, FASTA, FASTQ, CSV, TSV, JSON Lines or Parquet; `-`
    /// is standard input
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
    #[command(flatten)]
    pub output: FormatArgs,
    #[command(flatten)]
    pub threads: ThreadArgs,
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

/// Some patterns, not yet split or decoded: the thread that searches for them does that too.
pub enum Batch {
    /// All patterns on the command line.
    Arguments,
    /// A part of `--file`.
    File(PatternBatch),
}

type Batches = Box<dyn Iterator<Item = Result<Batch>> + Send>;

pub struct Pattern<'a> {
    /// What the output shows for the pattern: the text as the user wrote it, or its record's name.
    pub label: &'a [u8],
    /// The bytes to search for.
    bytes: Cow<'a, [u8]>,
}

impl AsRef<[u8]> for Pattern<'_> {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl SearchArgs {
    /// Opens the index, limited to `--threads`, and runs `work` on it.
    pub fn with_index<T>(&self, work: impl FnOnce(&bwix::Index) -> Result<T>) -> Result<T> {
        self.index.with_limited_index(self.threads.count, None, work)
    }

    /// All patterns, in batches of about `size` bytes of the file. If they are DNA, the blanks
    /// around each pattern in a file are dropped.
    pub fn batches(&self, size: usize, is_dna: bool) -> Result<Batches> {
        self.read(size, if is_dna { Patterns::trim_blanks } else { |list| list })
    }

    /// Like `batches`, but records whose text is empty are kept, so that each gets a line of
    /// output.
    pub fn batches_with_empty(&self, size: usize, is_dna: bool) -> Result<Batches> {
        let of_dna = |list: Patterns| list.keep_empty().trim_blanks();
        self.read(size, if is_dna { of_dna } else { Patterns::keep_empty })
    }

    fn read(&self, size: usize, adjust: fn(Patterns) -> Patterns) -> Result<Batches> {
        let Some(path) = &self.file else { return Ok(Box::new(iter::once(Ok(Batch::Arguments)))) };
        let explain = |error: input::Error| anyhow!(error.message(as_list_flag));
        let mut list = adjust(Patterns::open(path, &self.list_options()?, size).map_err(explain)?);
        Ok(Box::new(iter::from_fn(move || {
            let batch = list.next();
            list.take_warnings().iter().for_each(|warning| note(warning.message(as_list_flag)));
            Some(batch?.map(Batch::File).map_err(explain))
        })))
    }

    fn list_options(&self) -> Result<input::Options> {
        let mut options = input::Options::default();
        options.format = match self.file_format {
            // Naming the format silences the warning about blanks, which --hex ignores.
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

    /// Splits a batch into its patterns, and decodes them if they are hexadecimal.
    pub fn patterns<'a>(&'a self, batch: &'a Batch) -> Result<Vec<Pattern<'a>>> {
        let (Batch::File(batch), Some(path)) = (batch, &self.file) else {
            return self
                .patterns
                .iter()
                .map(|label| self.decode(label.as_encoded_bytes()))
                .collect();
        };
        let listed = batch.patterns().into_iter();
        if !self.hex {
            let plain = |input::Pattern { text, name, .. }| Pattern {
                label: name.unwrap_or(text),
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
    fn decode<'a>(&self, label: &'a [u8]) -> Result<Pattern<'a>> {
        if !self.hex {
            return Ok(Pattern { label, bytes: label.into() });
        }
        let bytes = from_hex(label)
            .ok_or_else(|| anyhow!("`{}` is not pairs of hexadecimal digits", shortened(label)))?;
        Ok(Pattern { label, bytes: bytes.into() })
    }
}

/// The `bwix::Spelling` for messages about a list of patterns, whose format is `--file-format`.
pub fn as_list_flag(option: &str, value: Option<&str>) -> String {
    as_flag(if option == "format" { "file_format" } else { option }, value)
}

/// Decodes pairs of hexadecimal digits. Blanks may stand between the bytes, as in a hex dump.
fn from_hex(text: &[u8]) -> Option<Vec<u8>> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16).map(|value| value as u8);
    let pairs = text.split(u8::is_ascii_whitespace).flat_map(|word| word.chunks(2));
    pairs.map(|pair| Some(digit(&pair[0])? << 4 | digit(pair.get(1)?)?)).collect()
}
