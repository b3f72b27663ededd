//! Streams the documents of a build's files to a writer or to the caller.

use std::cell::RefCell;
use std::io::{self, Read};

use super::inputs::Inputs;
use crate::input::Format;
use crate::input::decode::container::Container;
use crate::input::decode::encoding::decode;
use crate::input::decode::{Stream, compression};
use crate::input::error::{Error, ErrorKind, Result};
use crate::input::formats::fields::{FILE, TITLE};
use crate::input::formats::guess::{self, START_BYTES};
use crate::input::formats::html::PageReader;
use crate::input::formats::records::Records;
use crate::input::origin::Origin;
use crate::input::walk::InputFile;
use crate::input::walk::dataset::{self, Partition};
use crate::input::warning::{Warn, Warning, WarningKind, Warnings};

/// Lines and JSON Lines are read this many bytes at a time.
const BLOCK_BYTES: usize = 64 << 10;
/// The most warnings about bad records that are held back until the first good record.
const MOST_HELD: usize = 1000;

/// Is told the number of bytes of each read from the files.
type Advance<'a> = &'a (dyn Fn(u64) + Sync);

/// The name and the value of each of a document's fields.
type NamedValues<'a> = &'a [(&'a str, &'a [u8])];

/// Receives a document's name, text and fields.
type TakeDocument<'a, E> = &'a mut dyn FnMut(&[u8], &mut dyn Read, NamedValues) -> Result<(), E>;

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

/// What came of reading one file.
pub enum Outcome {
    Read(Warnings),
    /// The system refused to read the file, before any document had come of it.
    Unreadable(io::Error),
}

impl Inputs {
    /// The sum of the files' lengths, if all are known.
    pub fn total_bytes(&self) -> Option<u64> {
        self.files.iter().all(|file| file.len.is_some()).then(|| self.stored_size().bytes)
    }

    /// The size as far as it is known without reading, with each file as one document.
    pub fn stored_size(&self) -> Size {
        let mut size = Size::default();
        self.files.iter().for_each(|file| size.add_document(file.len.unwrap_or(0)));
        size
    }

    /// The size of the documents, found by reading them. Files that can be read only once are left
    /// out.
    pub fn text_size(&self) -> Result<Size> {
        let mut size = Size::default();
        for file in &self.files {
            if self.is_verbatim(file) {
                size.add_document(file.len.unwrap_or(0));
            } else if file.can_be_read_twice() {
                self.inspect_file(file, &mut |_, text, _| {
                    size.add_document(crate::sys::read::copy(text, io::sink())?);
                    Ok(())
                })?;
            }
        }
        Ok(size)
    }

    /// Gives `take` the documents of a file ahead of the build. Warnings, bad records and a file
    /// that cannot be opened are left for the build to report.
    pub fn inspect_file(&self, file: &InputFile, take: TakeDocument<Error>) -> Result<()> {
        let outcome = self.read_file(file, &|_| {}, &mut drop, take);
        outcome.map(drop).map_err(|error| self.read_error(error, &file.origin))
    }

    /// Gives `add` every document, and `warn` every warning but the count of what is left out.
    pub fn read_all(
        &mut self,
        advance: Advance,
        warn: Warn,
        add: TakeDocument<crate::Error>,
    ) -> Result<Size> {
        let mut size = Size::default();
        let warnings = Warnings::default();
        let mut names = std::mem::take(&mut self.names);
        let mut left_out = self.left_out;
        let mut empty_fields = self.settings.fields.kept.clone();
        // Until a good record shows that the options fit the input, the bad ones are held back.
        let held = RefCell::new(Some(Vec::new()));
        let warn_of_record = |error| warn(Warning::skipped("skipped a record of ", error));
        for file @ InputFile { origin, .. } in &self.files {
            let mut skip = |error| {
                left_out.bad_records += 1;
                match held.borrow_mut().as_mut() {
                    Some(held) if held.len() < MOST_HELD => held.push((origin.path(), error)),
                    _ => warn_of_record(Error::in_file(error, origin.path())),
                }
            };
            let mut is_writers_error = false;
            let outcome = self.read_file(file, advance, &mut skip, &mut |name, inner, fields| {
                for (path, error) in held.take().unwrap_or_default() {
                    warn_of_record(Error::in_file(error, path));
                }
                empty_fields.retain(|kept| {
                    !fields.iter().any(|(field, value)| field == kept && !value.is_empty())
                });
                let mut text = CountedText { inner, len: 0, has_failed: false, has_ended: false };
                if let Err(error) = add(name, &mut text, fields) {
                    is_writers_error = !text.has_failed;
                    return Err(self.add_error(error, origin, name, &text));
                }
                // The next record starts where this one ends.
                if !text.has_ended {
                    io::copy(&mut text, &mut io::sink())?;
                }
                size.add_document(text.len);
                let file = fields.iter().find(|field| field.0 == FILE).map_or(&[][..], |it| it.1);
                names.add(name, file, self.settings.limits.names);
                Ok(())
            });
            match outcome {
                Ok(Outcome::Read(of_file)) => warnings.append_file(origin.path(), &of_file),
                Ok(Outcome::Unreadable(cause)) => {
                    left_out.add_unreadable(origin.path(), cause, self.skip_unreadable, warn)?;
                }
                Err(error) if is_writers_error => return Err(error),
                Err(error) => return Err(self.read_error(error, origin)),
            }
        }
        if let Some((path, first)) = held.take().unwrap_or_default().into_iter().next() {
            let message =
                first.into_diagnostic().message.prefixed("no record can be read: ".into());
            return Err(Error::in_file(Error::malformed(message), path));
        }
        for field in empty_fields {
            let message = format!("no document has a value for the field `{field}`");
            warn(Warning::new(WarningKind::Empty, message));
        }
        self.settings.fields.absent_text_warnings().for_each(warn);
        warnings.take(true).into_iter().for_each(warn);
        let are_numbered = self.has_records_with_fields() && self.settings.fields.name.is_none();
        names.warnings(are_numbered).into_iter().for_each(warn);
        self.left_out = left_out;
        Ok(size)
    }

    /// The error for a document that the writer or the caller failed to take.
    fn add_error(
        &self,
        error: crate::Error,
        origin: &Origin,
        name: &[u8],
        text: &CountedText,
    ) -> Error {
        match (error, self.budget) {
            (crate::Error::Io(error), _) if text.has_failed => error.into(),
            (crate::Error::OutOfMemory { needed, available }, Some(budget))
                if available == Some(budget.writer()) =>
            {
                let more = if text.has_ended { "" } else { " or more" };
                let description = describe_document(origin, name, text.len) + more;
                Error::in_file(budget.refuse_document(description, needed), origin.path())
            }
            (error, _) => error.into(),
        }
    }

    /// Completes the error for a file that could not be read to its end: with the file's path, and
    /// with the budget that would be enough if a reader's share was too small.
    fn read_error(&self, error: Error, origin: &Origin) -> Error {
        let refusal = error.need().zip(self.budget).map(|(need, budget)| budget.refuse_need(need));
        Error::in_file(refusal.unwrap_or(error), origin.path())
    }

    /// Gives `take` each document of a file, and `skip` each bad record if those are left out.
    fn read_file(
        &self,
        file: &InputFile,
        advance: Advance,
        skip: &mut dyn FnMut(Error),
        take: TakeDocument<Error>,
    ) -> Result<Outcome> {
        let mut stream = match file.origin.open() {
            Ok(inner) => MeteredFile { inner, advance, failure: None },
            Err(error) => return Ok(Outcome::Unreadable(error)),
        };
        let mut has_documents = false;
        let take = &mut |name: &[u8], text: &mut dyn Read, fields: NamedValues| {
            take(name, text, fields).inspect(|()| has_documents = true)
        };
        let warnings = if let Some(reader) = &self.page_reader {
            self.read_page(reader, &file.origin, &mut stream, take)
        } else if file.format == Format::Raw {
            self.read_raw(file, &mut stream, take)
        } else {
            self.read_records(file, &mut stream, skip, take)
        };
        match (warnings, stream.failure) {
            (Err(_), Some(cause)) if !has_documents => Ok(Outcome::Unreadable(cause)),
            (Ok(_), _) if !has_documents => {
                let warnings = Warnings::default();
                warnings.add(WarningKind::Empty, "it has no records");
                Ok(Outcome::Read(warnings))
            }
            (warnings, _) => warnings.map(Outcome::Read),
        }
    }

    fn read_raw(
        &self,
        InputFile { origin, is_named, .. }: &InputFile,
        stream: &mut MeteredFile,
        take: TakeDocument<Error>,
    ) -> Result<Warnings> {
        let settings = &self.settings;
        let mut inner: Stream = Box::new(stream);
        if settings.decompress {
            inner = compression::open(inner, origin.compression(), settings.limits.decoder)?;
        }
        let of_encoding = Warnings::default();
        if settings.encoding.is_some() {
            inner = decode(inner, settings.encoding, &of_encoding)?;
        }
        let mut text = StartRecorder { inner, start: Vec::new() };
        let partition = Partition::of(origin, Format::Raw, &settings.fields);
        take(&origin.name(), &mut text, &partition.fill(&[]))?;

        let warnings = Warnings::default();
        if let Some((kind, message)) = guess::raw_file_warning(&text.start, origin, settings) {
            warnings.add(kind, message);
        } else if *is_named
            && settings.format.is_none()
            && let Some(container) = Container::structured(&origin.extension())
        {
            warnings.add(WarningKind::Format, container.warning());
        }
        warnings.append_file(origin.path(), &of_encoding);
        Ok(warnings)
    }

    fn read_page(
        &self,
        reader: &PageReader,
        origin: &Origin,
        stream: &mut MeteredFile,
        take: TakeDocument<Error>,
    ) -> Result<Warnings> {
        let settings = &self.settings;
        let source = origin.decode(stream, settings.encoding, settings.limits.decoder)?;
        let warnings = source.warnings();
        let (title, text) = reader.read(source, origin, settings)?;
        let name = origin.name_within(self.only_directory.as_deref());
        let partition = Partition::of(origin, Format::Html, &settings.fields);
        take(&name, &mut text.as_bytes(), &partition.fill(&[(TITLE, title.as_bytes().into())]))?;
        Ok(warnings)
    }

    fn read_records(
        &self,
        InputFile { origin, format, .. }: &InputFile,
        stream: &mut MeteredFile,
        skip: &mut dyn FnMut(Error),
        take: TakeDocument<Error>,
    ) -> Result<Warnings> {
        let (settings, advance) = (&self.settings, stream.advance);
        let partition = Partition::of(origin, *format, &settings.fields);
        // A path in the name of every line could outweigh the lines.
        let prefix = if self.is_one_file { Vec::new() } else { [&*origin.name(), b":"].concat() };
        let records = Records::open(origin, stream, *format, settings, BLOCK_BYTES)?;
        let mut records = records.storing_headers();
        while let Some(record) = records.next()? {
            match record {
                Ok(mut record) => {
                    let name = record.take_name(&prefix);
                    take(&name, &mut record.text, &partition.fill(&record.kept))?;
                }
                // A lack of memory is not the record's fault.
                Err(error)
                    if settings.skip_bad_records && error.kind() != ErrorKind::OutOfMemory =>
                {
                    skip(error);
                }
                Err(error) => return Err(error),
            }
            records.report_progress(advance);
        }
        records.report_progress(advance);
        let warnings = records.warnings();
        if *format == Format::Parquet {
            dataset::warn_of_table_log(origin, &warnings);
        }
        Ok(warnings)
    }
}

/// Says that a document has `len` bytes, for a message that starts with the document's file.
pub fn describe_document(origin: &Origin, name: &[u8], len: u64) -> String {
    if *name == *origin.name() {
        format!("it has {len} bytes")
    } else {
        format!("the document `{}` has {len} bytes", name.escape_ascii())
    }
}

/// An open file that reports the bytes that are read from it.
struct MeteredFile<'a> {
    inner: Stream<'static>,
    advance: Advance<'a>,
    /// The system's error of the last read, which distinguishes an unreadable file from a malformed
    /// one.
    failure: Option<io::Error>,
}

impl Read for MeteredFile<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.inner.read(buffer);
        self.failure =
            read.as_ref().err().and_then(io::Error::raw_os_error).map(io::Error::from_raw_os_error);
        read.inspect(|&len| (self.advance)(len as u64))
    }
}

/// A document's text on its way to the writer.
struct CountedText<'a> {
    inner: &'a mut dyn Read,
    /// The number of bytes that have been read.
    len: u64,
    /// Whether the last read failed, which distinguishes an error of the input from one of the
    /// writer.
    has_failed: bool,
    has_ended: bool,
}

impl Read for CountedText<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.inner.read(buffer);
        self.has_failed = read.is_err();
        self.has_ended = matches!(read, Ok(0));
        read.inspect(|&len| self.len += len as u64)
    }
}

/// A reader that keeps a copy of its first `START_BYTES` bytes.
struct StartRecorder<'a> {
    inner: Stream<'a>,
    start: Vec<u8>,
}

impl Read for StartRecorder<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // `read_to_end` zeroes ever more memory ahead of a reader that fills all it is offered.
        let most = buffer.len().min(4 << 20);
        let len = self.inner.read(&mut buffer[..most])?;
        self.start.extend_from_slice(&buffer[..len.min(START_BYTES - self.start.len())]);
        Ok(len)
    }
}
