//! The public types for lists of patterns.

use std::fmt;
use std::path::Path;

use super::batches::{Batch, Batches, NamedPatterns};
use crate::input::error::Error;
use crate::input::formats::fields::{Fields, unused_fields};
use crate::input::formats::settings::Settings;
use crate::input::origin::Origin;
use crate::input::warning::Warning;
use crate::input::{Format, Options};

/// A list of patterns, read in batches that suit [`Index::count_many`](crate::Index::count_many)
/// and can be sent to other threads. Empty patterns are left out. It ends after an error.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("primers.fa");
/// std::fs::write(&path, ">left\nGATT\nACA\n")?;
/// let mut list = bwix::input::Patterns::open(&path, &Default::default(), 1 << 20)?;
/// let batch = list.next().unwrap()?;
/// let first = batch.patterns()[0];
/// assert_eq!((first.name, first.text), (Some(&b"left"[..]), &b"GATTACA"[..]));
/// assert!(list.take_warnings().is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Patterns {
    origin: Origin,
    reader: Reader,
    /// The chosen fields, until the list has ended.
    fields: Fields,
    /// Warnings about text fields that no record had, from the end of the list until they are
    /// taken.
    absent_texts: Vec<Warning>,
}

enum Reader {
    List(Box<Batches<'static>>),
    /// The whole file is one pattern. The flag is true while that pattern is still to be read.
    Whole(bool),
}

/// Some patterns of a list, from [`Patterns`].
pub struct PatternBatch(Batch);

/// One pattern of a [`PatternBatch`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pattern<'a> {
    /// The bytes to search for.
    pub text: &'a [u8],
    /// The name of the pattern's record, in the formats that have records.
    pub name: Option<&'a [u8]>,
    /// The pattern's line, from 1, in a list of lines.
    pub line: Option<u64>,
}

impl AsRef<[u8]> for Pattern<'_> {
    fn as_ref(&self) -> &[u8] {
        self.text
    }
}

impl Patterns {
    /// Opens a file, or `-` for standard input, for batches of about `batch_bytes`. Of `options`,
    /// only the format, the encoding, the header, and the text and name fields count.
    ///
    /// Without a format, the extension may say FASTA, FASTQ, JSON Lines, Parquet, CSV or TSV, and
    /// otherwise each line is a pattern. With [`Format::Raw`], all of the file's bytes are one
    /// pattern.
    pub fn open(
        path: impl AsRef<Path>,
        options: &Options,
        batch_bytes: usize,
    ) -> Result<Self, Error> {
        let origin = Origin::new(path.as_ref());
        let mut settings = Settings::new(options)?;
        settings.fields.kept.clear();
        let reader = match settings.format {
            Some(Format::Html) => {
                return Err(Error::bad_argument("HTML is not read as a list of patterns"));
            }
            Some(format) if !format.has_fields() && settings.fields.are_chosen() => {
                return Err(unused_fields());
            }
            Some(Format::Raw) => Reader::Whole(true),
            _ => match Batches::open(&origin, &settings, batch_bytes.max(1)) {
                Ok(list) => Reader::List(Box::new(list)),
                Err(error) => return Err(Error::in_file(error, origin.path())),
            },
        };
        Ok(Self { origin, reader, fields: settings.fields, absent_texts: Vec::new() })
    }

    /// Drops the blanks around each pattern, for searches in which none can be meant.
    #[must_use]
    pub fn trim_blanks(mut self) -> Self {
        if let Reader::List(list) = &mut self.reader {
            list.trims = true;
        }
        self
    }

    /// Keeps the records whose text is empty, for a caller that reports on each record. An empty
    /// line is no record.
    #[must_use]
    pub fn keep_empty(mut self) -> Self {
        if let Reader::List(list) = &mut self.reader {
            list.keeps_empty = true;
        }
        self
    }

    /// The warnings that have come up since the last call. Call it after the last batch too.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        let Reader::List(list) = &mut self.reader else { return Vec::new() };
        let mut warnings = list.take_warnings();
        warnings.append(&mut self.absent_texts);
        warnings
    }
}

impl Iterator for Patterns {
    type Item = Result<PatternBatch, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let batch = match &mut self.reader {
            Reader::List(list) => {
                let batch = list.next();
                if batch.is_none() {
                    self.absent_texts
                        .extend(std::mem::take(&mut self.fields).absent_text_warnings());
                }
                batch?
            }
            Reader::Whole(is_unread) => std::mem::take(is_unread)
                .then(|| NamedPatterns::of_whole_file(&self.origin))?
                .map(Batch::Named),
        };
        Some(batch.map(PatternBatch).map_err(|error| Error::in_file(error, self.origin.path())))
    }
}

impl PatternBatch {
    /// The batch's patterns, in order. A block of lines is split only here, so that the thread that
    /// searches does that work.
    pub fn patterns(&self) -> Vec<Pattern<'_>> {
        match &self.0 {
            Batch::Lines(block) => {
                let mut patterns = Vec::with_capacity(block.line_count());
                let lines = block.lines().filter(|(_, text)| !text.is_empty());
                patterns.extend(lines.map(|(line, text)| Pattern {
                    text,
                    name: None,
                    line: Some(line),
                }));
                patterns
            }
            Batch::Named(records) => {
                let named = |(name, text)| Pattern { text, name: Some(name), line: None };
                records.iter().map(named).collect()
            }
        }
    }
}

impl fmt::Debug for Patterns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Patterns").field("path", &self.origin.path()).finish_non_exhaustive()
    }
}

impl fmt::Debug for PatternBatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.patterns()).finish()
    }
}
