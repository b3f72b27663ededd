//! The public face of pattern lists.

use std::fmt;
use std::path::Path;

use super::error::Error;
use super::fields::Fields;
use super::list::{List, Part, Records};
use super::options::Reading;
use super::problem::Problem;
use super::warning::{Note, Warning};
use super::{Format, Options, Origin};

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
    /// The text fields that no record had, from the end of the list until they are warned of.
    absent_texts: Vec<String>,
}

enum Reader {
    List(Box<List<'static>>),
    /// Whether the one pattern is still to be read.
    Whole(bool),
}

/// Some patterns of a list, from [`Patterns`].
pub struct PatternBatch(Part);

/// One pattern of a [`PatternBatch`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pattern<'a> {
    /// The bytes to search for.
    pub text: &'a [u8],
    /// The name of its record, in the formats that have records.
    pub name: Option<&'a [u8]>,
    /// Its line from 1, in a list of lines.
    pub line: Option<u64>,
}

impl AsRef<[u8]> for Pattern<'_> {
    fn as_ref(&self) -> &[u8] {
        self.text
    }
}

impl Patterns {
    /// Opens a file, or `-` for standard input, for batches of about `batch_bytes`. Of `options`,
    /// the format, the encoding, the header and the fields of the text and the name count.
    /// Without a format, the extension may say
    /// FASTA, FASTQ, JSON Lines, Parquet, CSV or TSV, and otherwise each line is a pattern. With [`Format::Raw`] all
    /// of the file's bytes are one, as they are.
    pub fn open(
        path: impl AsRef<Path>,
        options: &Options,
        batch_bytes: usize,
    ) -> Result<Self, Error> {
        let origin = Origin::new(path.as_ref());
        let mut reading = Reading::new(options)?;
        reading.fields.kept.clear();
        let reader = match reading.format {
            Some(format) if !format.has_fields() && reading.fields.are_chosen() => {
                return Err(Problem::IdleFields.into());
            }
            Some(Format::Raw) => Reader::Whole(true),
            _ => match List::open(&origin, &reading, batch_bytes.max(1)) {
                Ok(list) => Reader::List(Box::new(list)),
                Err(error) => return Err(Error::at(error, origin.path())),
            },
        };
        Ok(Self { origin, reader, fields: reading.fields, absent_texts: Vec::new() })
    }

    /// Drops the blanks around each pattern, for searches in which none can be meant.
    #[must_use]
    pub fn trim_blanks(mut self) -> Self {
        if let Reader::List(list) = &mut self.reader {
            list.trim_blanks();
        }
        self
    }

    /// Gives a record whose text is empty too, for a caller that reports on each. An empty line is
    /// no record.
    #[must_use]
    pub fn keep_empty(mut self) -> Self {
        if let Reader::List(list) = &mut self.reader {
            list.keep_empty();
        }
        self
    }

    /// The warnings that reading has drawn since the last call. Call it after the last batch too.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        let Reader::List(list) = &mut self.reader else { return Vec::new() };
        let about_file =
            |warning| Warning(Note::File { warning, file: self.origin.path().into(), others: 0 });
        let absent_texts =
            self.absent_texts.drain(..).map(|field| Warning(Note::AbsentText(field)));
        list.take_warnings().into_iter().map(about_file).chain(absent_texts).collect()
    }
}

impl Iterator for Patterns {
    type Item = Result<PatternBatch, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let part = match &mut self.reader {
            Reader::List(list) => {
                let part = list.next();
                if part.is_none() {
                    self.absent_texts
                        .extend(std::mem::take(&mut self.fields).absent_texts().cloned());
                }
                part?
            }
            Reader::Whole(is_unread) => std::mem::take(is_unread)
                .then(|| Records::of_whole(&self.origin))?
                .map(Part::Records),
        };
        Some(part.map(PatternBatch).map_err(|error| Error::at(error, self.origin.path())))
    }
}

impl PatternBatch {
    /// Its patterns, in order. They are split here, which is work for the thread that searches.
    pub fn patterns(&self) -> Vec<Pattern<'_>> {
        match &self.0 {
            Part::Lines(block) => {
                let mut patterns = Vec::with_capacity(block.line_count());
                let lines = block.lines().filter(|(_, text)| !text.is_empty());
                patterns.extend(lines.map(|(line, text)| Pattern {
                    text,
                    name: None,
                    line: Some(line),
                }));
                patterns
            }
            Part::Records(records) => {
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
