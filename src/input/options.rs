//! The user's options for reading the input.

use super::Format;

/// How to read the input, and which files of a directory to take.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("notes");
/// std::fs::write(&path, r#"{"content": "low tide"}"#)?;
/// let mut options = bwix::input::Options::default();
/// options.format = Some(bwix::input::Format::Jsonl);
/// options.text_field = Some("content".into());
/// let batch = bwix::input::Patterns::open(&path, &options, 1 << 20)?.next().unwrap()?;
/// assert_eq!(batch.patterns()[0].text, b"low tide");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What a document is. Without a format, a file that is named directly goes by its extension,
    /// and the files of a directory are raw.
    pub format: Option<Format>,
    /// Decompresses raw files that are gzip, zstd, xz or bzip2. Files of the other formats are
    /// always decompressed.
    pub decompress: bool,
    /// Converts the input to UTF-8 from this encoding, such as `utf-16le` or `windows-1252`. With
    /// `none` the bytes are taken as they are, even after a byte order mark.
    pub encoding: Option<String>,
    /// The field of JSON Lines or Parquet that holds the text, by default `text`. `a.b` looks
    /// within an object, and `a[]` takes each item of an array. In CSV and TSV it is a column's
    /// name, or its number from 1.
    pub text_field: Option<String>,
    /// Text fields besides `text_field`. A record's text is the values of all text fields, joined
    /// by line feeds. A record needs only one of its text fields.
    pub text_fields: Vec<String>,
    /// The field that holds the name. Without a name field, the line's or the row's number is the
    /// name.
    pub name_field: Option<String>,
    /// Fields to store for [`Index::document_field`](crate::Index::document_field). FASTA and FASTQ
    /// have `description`, the rest of a header, which is always stored for FASTA. `@file` is the
    /// path of the file that a document came from, unless a record has a value of that name itself.
    pub keep_fields: Vec<String>,
    /// Leaves out the records of JSON Lines or Parquet that cannot be read, with a warning for
    /// each.
    pub skip_bad_records: bool,
    /// The CSS selector of the elements of an HTML page whose text is indexed. By default that is
    /// the `main` element, or without one the body.
    pub selector: Option<String>,
    /// Whether the first row of CSV or TSV names the columns. By default that is guessed from the
    /// cells.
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
