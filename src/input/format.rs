//! The input formats, and the file extensions that imply them.

use std::fmt;

/// What a document, or a pattern in a list, is.
///
/// ```
/// assert_eq!(bwix::input::Format::Jsonl.to_string(), "JSON Lines");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A whole file, byte for byte, named by its path.
    Raw,
    /// A record's sequence, named by the first word of its header.
    Fasta,
    /// A read's sequence, named by the first word of its header. The qualities are not kept.
    Fastq,
    /// A line that is not empty, named by its number.
    Lines,
    /// Fields of the JSON object on each line.
    Jsonl,
    /// Columns of each row. It needs the feature `parquet`.
    Parquet,
    /// For patterns only: a cell of each row, named by another cell. Commas or semicolons separate
    /// the cells.
    Csv,
    /// For patterns only: a cell of each row, named by another cell. Tabs separate the cells.
    Tsv,
    /// For documents only: a page's visible text, with the field `title`. A page is named by its
    /// path, which is relative to the directory if that is the only input. No extension implies
    /// this format. It needs the feature `html`.
    Html,
}

impl Format {
    pub(super) fn by_extension(extension: &str) -> Self {
        match extension {
            "fa" | "faa" | "fas" | "fasta" | "ffn" | "fna" | "frn" | "fsa" | "mfa" => Self::Fasta,
            "fastq" | "fq" => Self::Fastq,
            "jsonl" | "ndjson" => Self::Jsonl,
            "parq" | "parquet" | "pq" if cfg!(feature = "parquet") => Self::Parquet,
            _ => Self::Raw,
        }
    }

    /// The value of the option `format` that chooses this format.
    pub(super) fn keyword(self) -> &'static str {
        match self {
            Self::Raw => "raw",
            Self::Fasta => "fasta",
            Self::Fastq => "fastq",
            Self::Lines => "lines",
            Self::Jsonl => "jsonl",
            Self::Parquet => "parquet",
            Self::Csv => "csv",
            Self::Tsv => "tsv",
            Self::Html => "html",
        }
    }

    /// Whether the format's records have fields to choose from.
    pub(super) fn has_fields(self) -> bool {
        matches!(self, Self::Jsonl | Self::Parquet | Self::Csv | Self::Tsv)
    }

    pub(super) fn holds_sequences(self) -> bool {
        matches!(self, Self::Fasta | Self::Fastq)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Raw => "raw",
            Self::Fasta => "FASTA",
            Self::Fastq => "FASTQ",
            Self::Lines => "lines",
            Self::Jsonl => "JSON Lines",
            Self::Parquet => "Parquet",
            Self::Csv => "CSV",
            Self::Tsv => "TSV",
            Self::Html => "HTML",
        })
    }
}
