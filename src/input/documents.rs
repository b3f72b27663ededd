//! The input formats, and how each streams its documents into a builder.

use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result};
use bwix::Builder;

use super::fasta::Fasta;
use super::files::Source;
use super::{Inputs, Origin};

const FASTA_EXTENSIONS: [&str; 9] =
    ["fa", "faa", "fas", "fasta", "ffn", "fna", "frn", "fsa", "mfa"];

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Raw,
    Fasta,
}

impl Format {
    pub(super) fn by_extension(path: &Path) -> Self {
        let extension = path.extension().unwrap_or_default();
        let is_fasta = FASTA_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known));
        if is_fasta { Self::Fasta } else { Self::Raw }
    }

    pub(super) fn folds_case(self) -> bool {
        self == Self::Fasta
    }
}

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
            match (source.format, &source.origin, source.len) {
                (Format::Raw, _, len) => size.add_document(len.unwrap_or(0)),
                (_, Origin::Stdin, _) | (_, _, None) => {}
                _ => source.read(&|_| {}, |_, text| {
                    size.add_document(io::copy(text, &mut io::sink())?);
                    Ok(())
                })?,
            }
        }
        Ok(size)
    }

    /// Adds every document, and tells `advance` of the bytes that it reads from the files.
    pub fn add_to(self, builder: &mut Builder, advance: &dyn Fn(u64)) -> Result<Size> {
        let mut size = Size::default();
        for source in self.sources {
            source.read(advance, |name, text| {
                let mut text = text.take(u64::MAX);
                builder.add_reader(name, &mut text)?;
                size.add_document(u64::MAX - text.limit());
                Ok(())
            })?;
        }
        Ok(size)
    }
}

impl Source {
    /// Gives `take` each document's name and text.
    fn read(
        &self,
        advance: &dyn Fn(u64),
        mut take: impl FnMut(&[u8], &mut dyn Read) -> Result<()>,
    ) -> Result<()> {
        let mut read = || {
            let mut file = Watched { inner: self.origin.open()?, advance };
            match self.format {
                Format::Raw => take(self.origin.name(), &mut file),
                Format::Fasta => {
                    let mut records = Fasta::new(file)?;
                    while let Some(name) = records.next_name()? {
                        take(&name, &mut records)?;
                    }
                    Ok(())
                }
            }
        };
        read().with_context(|| self.origin.to_string())
    }
}

struct Watched<'a, R> {
    inner: R,
    advance: &'a dyn Fn(u64),
}

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // `read_to_end` zeroes ever more memory ahead of a reader that fills all it is offered.
        let most = buffer.len().min(4 << 20);
        let len = self.inner.read(&mut buffer[..most])?;
        (self.advance)(len as u64);
        Ok(len)
    }
}
