//! Streams the documents of a build's files into a builder.

use std::io::{self, Read};

use anyhow::{Context, Result, anyhow};
use bwix::Builder;

use super::encoding::decode;
use super::files::Source;
use super::notes::{Doubt, Notes, START_BYTES};
use super::records::{self, Take};
use super::text::Text;
use super::walk::SKIP_HINT;
use super::{Format, Inputs, LeftOut, Origin, Stream, archive};

/// Is told of the bytes that are read from the files.
type Advance<'a> = &'a (dyn Fn(u64) + Sync);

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

enum Outcome {
    Read(Option<Doubt>),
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
        let is_as_stored = !self.options.decompress && self.options.encoding.is_none();
        for source in &self.sources {
            match (source.format, &source.origin, source.len) {
                (Format::Raw, _, len) if is_as_stored => size.add_document(len.unwrap_or(0)),
                (_, Origin::Stdin, _) | (_, _, None) => {}
                _ => {
                    self.read(source, &|_| {}, &mut |_, text| {
                        size.add_document(io::copy(text, &mut io::sink())?);
                        Ok(())
                    })?;
                }
            }
        }
        Ok(size)
    }

    /// Adds every document, and tells `note` of what the user should know.
    pub fn add_to(
        self,
        builder: &mut Builder,
        advance: Advance,
        note: &dyn Fn(String),
    ) -> Result<(Size, LeftOut)> {
        let (mut size, mut left_out, mut notes) =
            (Size::default(), self.left_out, Notes::default());
        for source @ Source { origin, .. } in &self.sources {
            let outcome = self.read(source, advance, &mut |name, text| {
                let mut text = text.take(u64::MAX);
                builder.add_reader(name, &mut text)?;
                size.add_document(u64::MAX - text.limit());
                Ok(notes.add_name(name)?)
            })?;
            match outcome {
                Outcome::Read(None) => {}
                Outcome::Read(Some(doubt)) => notes.add_doubt(doubt, origin),
                Outcome::Unreadable(error) if self.skip_unreadable => {
                    note(format!("skipped {origin}: {error}"));
                    left_out.unreadable += 1;
                }
                Outcome::Unreadable(error) => {
                    return Err(anyhow!("{origin}: {error}; {SKIP_HINT}"));
                }
            }
        }
        notes.tell(note);
        Ok((size, left_out))
    }

    fn read(&self, source: &Source, advance: Advance, take: Take) -> Result<Outcome> {
        let mut file = match source.origin.open() {
            Ok(inner) => Watched { inner, advance, failure: None },
            Err(error) => return Ok(Outcome::Unreadable(error)),
        };
        let mut has_given = false;
        let take =
            &mut |name: &[u8], text: &mut dyn Read| take(name, text).inspect(|()| has_given = true);
        let doubt = match source.format {
            Format::Raw => self.read_raw(source, &mut file, take),
            _ => self.read_records(source, &mut file, take),
        };
        match file.failure {
            Some(error) if doubt.is_err() && !has_given => Ok(Outcome::Unreadable(error)),
            _ if doubt.is_ok() && !has_given => Ok(Outcome::Read(Some(Doubt::Empty))),
            _ => doubt.map(Outcome::Read).with_context(|| source.origin.to_string()),
        }
    }

    fn read_raw(&self, source: &Source, file: &mut Watched, take: Take) -> Result<Option<Doubt>> {
        let mut inner: Stream = Box::new(file);
        if self.options.decompress {
            inner = archive::open(inner, source.origin.archive())?;
        }
        if self.options.encoding.is_some() {
            inner = decode(inner, self.options.encoding)?;
        }
        let mut text = Started { inner, start: Vec::new() };
        take(source.origin.name(), &mut text)?;
        Ok(Doubt::of_raw(&text.start, &self.options))
    }

    fn read_records(
        &self,
        Source { origin, format, .. }: &Source,
        file: &mut Watched,
        take: Take,
    ) -> Result<Option<Doubt>> {
        let text = Text::new(archive::open(file, origin.archive())?, self.options.encoding)?;
        // A path in the name of every line could outweigh the lines.
        let prefix = if self.is_one_file { Vec::new() } else { [origin.name(), b":"].concat() };
        let foreign_line = records::read(text, *format, &self.options, &prefix, take)?;
        Ok(foreign_line.filter(|_| self.options.encoding.is_none()).map(Doubt::Foreign))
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
