//! Streams the documents of a build's files to whoever takes them.

use std::cell::RefCell;
use std::io::{self, Read};
use std::path::PathBuf;

use super::container::Container;
use super::encoding::decode;
use super::error::{Error, Result};
use super::file_warning::{FileWarning, FileWarnings};
use super::files::{InputFile, Inputs};
use super::limits::Excess;
use super::look::{self, START_BYTES};
use super::problem::{Malformed, Problem};
use super::records::{self, Sink, Take};
use super::text::Text;
use super::warning::{Gathered, LeftOut, Note, Warn, Warning};
use super::{Format, Origin, Stream, archive, dataset, parquet};
use crate::sections::tables::NamedValues;

/// The bad records that may come before the first good one without being named at once.
const MOST_HELD: usize = 1000;

/// Is told of the bytes that are read from the files.
type Advance<'a> = &'a (dyn Fn(u64) + Sync);

/// Takes a document's name, text and fields, as a writer does.
type Add<'a> = &'a mut dyn FnMut(&[u8], &mut dyn Read, NamedValues) -> crate::Result<()>;

#[derive(Clone, Copy, Default)]
pub struct Size {
    pub bytes: u64,
    pub documents: u64,
}

impl Size {
    fn add_document(&mut self, bytes: u64) {
        self.bytes = self.bytes.saturating_add(bytes);
        self.documents += 1;
    }
}

pub(super) enum Outcome {
    Read(Vec<FileWarning>),
    /// The system refused, and no document has come of the file.
    Unreadable(io::Error),
}

impl Inputs {
    /// The files' lengths together, if all are known.
    pub fn total_bytes(&self) -> Option<u64> {
        self.sources.iter().all(|source| source.len.is_some()).then(|| self.stored_size().bytes)
    }

    /// The size as far as it is known without reading: each file as one document.
    pub fn stored_size(&self) -> Size {
        let mut size = Size::default();
        self.sources.iter().for_each(|source| size.add_document(source.len.unwrap_or(0)));
        size
    }

    /// The size of the documents themselves, but for those that can be read only once.
    pub fn text_size(&self) -> Result<Size> {
        let mut size = Size::default();
        for source in &self.sources {
            match (&source.origin, source.len) {
                (_, len) if self.is_as_stored(source) => size.add_document(len.unwrap_or(0)),
                (Origin::Stdin, _) | (_, None) => {}
                _ => {
                    self.read(source, &|_| {}, &mut drop, &mut |_, text, _| {
                        size.add_document(io::copy(text, &mut io::sink())?);
                        Ok(())
                    })
                    .map_err(|error| self.blame(error, &source.origin))?;
                }
            }
        }
        Ok(size)
    }

    /// Gives `add` every document, and tells `warn` of what the user should know.
    pub fn read_all(&mut self, advance: Advance, warn: Warn, add: Add) -> Result<Size> {
        let mut size = Size::default();
        let mut gathered = Gathered::default();
        let mut names = std::mem::take(&mut self.names);
        let mut left_out = self.left_out;
        let mut empty_fields = self.options.fields.kept.clone();
        // Until a good record shows that the options fit the input, the bad ones are held back.
        let held = RefCell::new(Some(Vec::new()));
        for source @ InputFile { origin, .. } in &self.sources {
            let mut was_refused = false;
            let mut skip = |fault| {
                left_out.bad_records += 1;
                let note = (origin.path().to_owned(), fault);
                match held.borrow_mut().as_mut() {
                    Some(notes) if notes.len() < MOST_HELD => notes.push(note),
                    _ => warn_of_record(warn, note),
                }
            };
            let outcome = self.read(source, advance, &mut skip, &mut |name, inner, fields| {
                held.take().into_iter().flatten().for_each(|note| warn_of_record(warn, note));
                empty_fields
                    .retain(|kept| !fields.iter().any(|own| own.0 == kept && !own.1.is_empty()));
                let mut text = Counted { inner, len: 0, has_failed: false, has_ended: false };
                if let Err(error) = add(name, &mut text, fields) {
                    was_refused = !text.has_failed;
                    return Err(self.explain(error, origin, name, &text));
                }
                // The next record starts where this one ends.
                if !text.has_ended {
                    io::copy(&mut text, &mut io::sink())?;
                }
                size.add_document(text.len);
                names.add(name, self.options.limits.names);
                Ok(())
            });
            match outcome
                .map_err(|error| if was_refused { error } else { self.blame(error, origin) })?
            {
                Outcome::Read(found) => found.into_iter().for_each(|one| gathered.add(one, origin)),
                Outcome::Unreadable(error) if self.skip_unreadable => {
                    warn(Warning(Note::Skipped { file: origin.path().into(), error }));
                    left_out.unreadable += 1;
                }
                Outcome::Unreadable(error) => {
                    return Err(Error::at(Problem::Unreadable(error), origin.path()));
                }
            }
        }
        if let Some((file, fault)) = held.take().and_then(|notes| notes.into_iter().next()) {
            return Err(Error::at(Problem::NoGoodRecord(Box::new(fault)), file));
        }
        empty_fields.into_iter().for_each(|field| warn(Warning(Note::EmptyField(field))));
        let absent_texts = self.options.fields.absent_texts().cloned();
        absent_texts.for_each(|field| warn(Warning(Note::AbsentText(field))));
        let are_numbered = self.has_records_with_fields() && self.options.fields.name.is_none();
        let notes = gathered.notes().into_iter().chain(names.notes(are_numbered));
        notes.map(Warning).for_each(warn);
        self.left_out = left_out;
        Ok(size)
    }

    pub fn warn_of_left_out(&self, warn: Warn) {
        if self.left_out != LeftOut::default() {
            warn(Warning(Note::LeftOut(self.left_out)));
        }
    }

    /// The error for a document that was not taken.
    fn explain(&self, error: crate::Error, origin: &Origin, name: &[u8], text: &Counted) -> Error {
        match (error, self.budget) {
            (crate::Error::Io(error), _) if text.has_failed => error.into(),
            (crate::Error::OutOfMemory { needed, available }, Some(budget))
                if available == Some(budget.writer()) =>
            {
                let more = if text.has_ended { "" } else { " or more" };
                let what = document(origin, name, text.len) + more;
                Error::at(budget.refuse_document(what, needed), origin.path())
            }
            (error, _) => error.into(),
        }
    }

    /// The error for a file that could not be read to its end.
    pub(super) fn blame(&self, error: Error, origin: &Origin) -> Error {
        match (error.io().and_then(Excess::of), self.budget) {
            (Some(excess), Some(budget)) => Error::at(budget.refuse_excess(excess), origin.path()),
            _ => Error::at(error, origin.path()),
        }
    }

    pub(super) fn read(
        &self,
        source: &InputFile,
        advance: Advance,
        skip: &mut dyn FnMut(Malformed),
        take: Take,
    ) -> Result<Outcome> {
        let mut file = match source.origin.open() {
            Ok(inner) => Watched { inner, advance, failure: None },
            Err(error) => return Ok(Outcome::Unreadable(error)),
        };
        let mut has_given = false;
        let origin = &source.origin;
        let partition = dataset::Partition::of(origin, source.format, &self.options.fields);
        let take = &mut |name: &[u8], text: &mut dyn Read, fields: NamedValues| {
            take(name, text, &partition.fill(fields)).inspect(|()| has_given = true)
        };
        // A path in the name of every line could outweigh the lines.
        let prefix = &if self.is_one_file { Vec::new() } else { [&*origin.name(), b":"].concat() };
        let sink = Sink { take, skip: self.options.skips_bad_records.then_some(skip), prefix };
        let warning = match source.format {
            Format::Raw => self.read_raw(source, &mut file, sink.take),
            Format::Parquet => parquet::read(origin, &mut file, &self.options, advance, sink)
                .map(|()| Vec::from_iter(dataset::table_log(origin).map(FileWarning::TableLog))),
            _ => self.read_records(source, &mut file, sink),
        };
        match file.failure {
            Some(error) if warning.is_err() && !has_given => Ok(Outcome::Unreadable(error)),
            _ if warning.is_ok() && !has_given => Ok(Outcome::Read(vec![FileWarning::Empty])),
            _ => warning.map(Outcome::Read),
        }
    }

    fn read_raw(
        &self,
        source: &InputFile,
        file: &mut Watched,
        take: Take,
    ) -> Result<Vec<FileWarning>> {
        let mut inner: Stream = Box::new(file);
        if self.options.decompress {
            inner = archive::open(inner, source.origin.archive(), self.options.limits.decoder)?;
        }
        let warnings = FileWarnings::default();
        if self.options.encoding.is_some() {
            inner = decode(inner, self.options.encoding, &warnings)?;
        }
        let mut text = Started { inner, start: Vec::new() };
        take(&source.origin.name(), &mut text, &[])?;
        let of_start = look::at_raw(&text.start, &source.origin, &self.options);
        let of_name = || {
            let container = Container::structured(&source.origin.extension());
            container
                .filter(|_| source.is_named && self.options.format.is_none())
                .map(FileWarning::Container)
        };
        Ok(of_start.or_else(of_name).into_iter().chain(warnings.all()).collect())
    }

    fn read_records(
        &self,
        InputFile { origin, format, .. }: &InputFile,
        file: &mut Watched,
        sink: Sink,
    ) -> Result<Vec<FileWarning>> {
        let unpacked = archive::open(file, origin.archive(), self.options.limits.decoder)?;
        let text = Text::new(unpacked, self.options.encoding)?;
        records::read(text, *format, &self.options, sink)
    }
}

fn warn_of_record(warn: Warn, (file, fault): (PathBuf, Malformed)) {
    warn(Warning(Note::BadRecord { file, fault }));
}

/// A document of `len` bytes, for a message that starts with its file.
pub(super) fn document(origin: &Origin, name: &[u8], len: u64) -> String {
    match *name == *origin.name() {
        true => format!("it has {len} bytes"),
        false => format!("the document `{}` has {len} bytes", name.escape_ascii()),
    }
}

struct Watched<'a> {
    inner: Stream<'static>,
    advance: Advance<'a>,
    /// The system's error, which tells an unreadable file from a malformed one.
    failure: Option<io::Error>,
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.inner.read(buffer);
        self.failure =
            read.as_ref().err().and_then(io::Error::raw_os_error).map(io::Error::from_raw_os_error);
        read.inspect(|&len| (self.advance)(len as u64))
    }
}

/// A document on its way to the writer, whose errors have to be told from the writer's own.
struct Counted<'a> {
    inner: &'a mut dyn Read,
    len: u64,
    has_failed: bool,
    has_ended: bool,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.inner.read(buffer);
        self.has_failed = read.is_err();
        self.has_ended = matches!(read, Ok(0));
        read.inspect(|&len| self.len += len as u64)
    }
}

/// Keeps a copy of the first bytes.
struct Started<'a> {
    inner: Stream<'a>,
    start: Vec<u8>,
}

impl Read for Started<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // `read_to_end` zeroes ever more memory ahead of a reader that fills all it is offered.
        let most = buffer.len().min(4 << 20);
        let len = self.inner.read(&mut buffer[..most])?;
        self.start.extend_from_slice(&buffer[..len.min(START_BYTES - self.start.len())]);
        Ok(len)
    }
}
