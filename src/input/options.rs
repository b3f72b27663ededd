//! What the user says about the input.

use super::error::Result;
use super::fields::Fields;
use super::limits::Limits;
use super::problem::Problem;
use super::{Encoding, Format};

/// How to read the input, and which files of a directory to take.
///
/// ```
/// let mut options = bwix::input::Options::default();
/// options.format = Some(bwix::input::Format::Jsonl);
/// options.text_field = Some("content".into());
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What a document is. Without one, a file that is named goes by its extension, and the files
    /// of a directory are raw.
    pub format: Option<Format>,
    /// Decompresses raw files too, where they are gzip, zstd, xz or bzip2. The other formats always
    /// are.
    pub decompress: bool,
    /// Converts the input to UTF-8 from this encoding, such as `utf-16le` or `windows-1252`. With
    /// `none` the bytes are taken as they are, even after a byte order mark.
    pub encoding: Option<String>,
    /// The field of JSON Lines or Parquet that holds the text, by default `text`. `a.b` looks within
    /// an object, and `a[]` takes each item of an array. In CSV and TSV it is a column's name, or
    /// its number from 1.
    pub text_field: Option<String>,
    /// More such fields. A record's text is the values of all, with a line feed between two. A
    /// record needs only one of its text fields.
    pub text_fields: Vec<String>,
    /// The field that holds the name. Without one, the line's or the row's number is the name.
    pub name_field: Option<String>,
    /// Fields to store for [`Index::document_field`](crate::Index::document_field). FASTA and FASTQ
    /// have `description`, the rest of a header, which is kept of FASTA in any case.
    pub keep_fields: Vec<String>,
    /// Leaves out the records of JSON Lines or Parquet that cannot be read, with a warning for each.
    pub skip_bad_records: bool,
    /// Whether the first row of CSV or TSV names the columns. Without this, its cells tell.
    pub header: Option<bool>,
    /// In directories, takes only the files that match, or with `!` leaves them out. The last glob
    /// that matches decides.
    pub globs: Vec<String>,
    /// In directories, leaves out what `.gitignore` and `.ignore` files name.
    pub respect_ignore: bool,
    /// In directories, follows symbolic links.
    pub follow_links: bool,
    /// Leaves out files and folders that cannot be read, with a warning for each.
    pub skip_unreadable: bool,
}

/// How the bytes of a file are read: the options that say so, checked, and the limits.
#[derive(Default)]
pub(super) struct Reading {
    pub format: Option<Format>,
    pub decompress: bool,
    pub encoding: Option<Encoding>,
    pub fields: Fields,
    pub skips_bad_records: bool,
    pub header: Option<bool>,
    pub limits: Limits,
}

impl Reading {
    pub fn new(options: &Options) -> Result<Self> {
        let parse = |label: &String| Encoding::parse(label).ok_or(Problem::UnknownEncoding);
        let texts = options.text_field.iter().chain(&options.text_fields).cloned().collect();
        Ok(Self {
            format: options.format,
            decompress: options.decompress,
            encoding: options.encoding.as_ref().map(parse).transpose()?,
            fields: Fields::new(texts, options.name_field.clone(), &options.keep_fields),
            skips_bad_records: options.skip_bad_records,
            header: options.header,
            limits: Limits::default(),
        })
    }
}
