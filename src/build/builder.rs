//! [`Builder`], which collects documents and writes them as one index file.

use std::fmt;
use std::io::{Read, Write};
use std::mem;
use std::path::Path;

use super::options::Options;
use super::{assemble, estimate};
use crate::format::{MAX_ROWS, Out, write_file};
use crate::progress::Stage;
use crate::sections::tables::{Catalog, FieldValues, NamedValues};
use crate::sys::memory;
use crate::sys::read::{SHORT_INPUT, read_up_to};
use crate::sys::replace::{Contents, Destination};
use crate::{Error, Result};

/// Bytes of input that are read between two checks of the available memory.
const READ_STEP: u64 = 4 << 20;

/// Collects documents and writes their index.
///
/// The same documents and options give the same file, byte for byte, on any machine and with any
/// number of threads. A build needs about 5.5 bytes of memory for each byte of text; one more if
/// several documents use all 256 byte values between them, four more past 4 GiB, about four
/// more with [`lcp`](Self::lcp), and about seven more with [`levels`](Self::levels).
///
/// ```
/// let mut builder = bwix::Builder::new().sample_rate(16);
/// builder.add("greeting", b"hello")?;
/// builder.add("fruit", b"banana")?;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("words.bwix");
/// builder.write_to_path(&path)?;
/// assert_eq!(bwix::Index::open(&path)?.count(b"ana")?, 2);
/// # Ok::<(), bwix::Error>(())
/// ```
pub struct Builder {
    pub(crate) options: Options,
    /// The documents, each followed by a zero that stands for its terminator.
    text: Vec<u8>,
    catalog: Catalog,
    /// The build's need for memory may grow to this many bytes before the system's limit is read
    /// again.
    checked_memory: u64,
}

impl Builder {
    /// A builder with no documents, for the fast profile at sample rate 32.
    ///
    /// ```
    /// let empty = bwix::Index::from_bytes(bwix::Builder::new().write_to_vec()?)?;
    /// assert_eq!(empty.document_count(), 0);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn new() -> Self {
        Self {
            options: Options::default(),
            text: Vec::new(),
            catalog: Catalog::new(FieldValues::default()),
            checked_memory: memory::SMALL_JOB,
        }
    }

    /// Adds a document, and returns its number. The text and the name may be any bytes. A name has
    /// at most 65,535 bytes, and names may repeat.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// assert_eq!(builder.add("empty", b"")?, 0);
    /// assert_eq!(builder.add("binary", [0, 255])?, 1);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn add(&mut self, name: impl AsRef<[u8]>, text: impl AsRef<[u8]>) -> Result<u64> {
        self.add_reader(name, text.as_ref())
    }

    /// [`add`](Self::add) for a text that is read to its end, without a second copy in memory.
    /// After an error the builder is as it was before. Reading stops with [`Error::OutOfMemory`]
    /// once the build could not fit even if the process freed all else.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// builder.add_reader("Cargo.toml", std::fs::File::open("Cargo.toml")?)?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.document_len(0)?, std::fs::metadata("Cargo.toml")?.len());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn add_reader(&mut self, name: impl AsRef<[u8]>, text: impl Read) -> Result<u64> {
        self.add_with_fields(name, text, &[])
    }

    /// [`add_reader`](Self::add_reader) with *fields*: named values that are stored as they are,
    /// for [`Index::document_field`](crate::Index::document_field), and are not searched. An index
    /// has at most 64 fields, whose names have 1 to 255 bytes.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// builder.add_with_fields("chrM", &b"GATCACAGGT"[..], &[("description", b"mitochondrion")])?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.document_field(0, "description")?, b"mitochondrion");
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn add_with_fields(
        &mut self,
        name: impl AsRef<[u8]>,
        text: impl Read,
        fields: &[(&str, &[u8])],
    ) -> Result<u64> {
        self.catalog.check(name.as_ref(), fields)?;
        let read = self.read_part(text).map(drop);
        read.and_then(|()| self.close_document(name.as_ref(), fields))
            .inspect_err(|_| self.drop_open_document())
    }

    /// Checks that the options are valid, and that a build of `documents` documents with `bytes`
    /// bytes in all would fit in memory. Writing checks both too; call this to find out before the
    /// input is read.
    ///
    /// ```
    /// let builder = bwix::Builder::new();
    /// assert!(builder.check(1000, 1).is_ok());
    /// assert!(matches!(builder.check(1 << 39, 1), Err(bwix::Error::OutOfMemory { .. })));
    /// ```
    pub fn check(&self, bytes: u64, documents: u64) -> Result<()> {
        let rows = bytes.saturating_add(documents).min(MAX_ROWS);
        estimate::check_memory(&self.options, rows, documents.min(rows), 1, self.text.len() as u64)
    }

    /// Builds the index and writes it to a file, atomically: whatever happens, `path` holds what it
    /// held before or the whole new index. On Unix, the users who could read the old file can read
    /// the new one. A symbolic link is followed. A pipe, a device or an open descriptor such as
    /// `/dev/stdout` is written to as a stream.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("fruit.bwix");
    /// let mut builder = bwix::Builder::new();
    /// builder.add("fruit", b"banana")?;
    /// builder.write_to_path(&path)?;
    /// assert_eq!(bwix::Index::open(&path)?.count(b"ban")?, 1);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn write_to_path(self, path: impl AsRef<Path>) -> Result<()> {
        let target = Destination::for_file(path.as_ref())?;
        self.build_all(|write| Ok(target.write(write)?))
    }

    /// Builds the index and writes it to `sink`, in pieces of megabytes.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// builder.add("fruit", b"banana")?;
    /// let mut bytes = Vec::new();
    /// builder.write_to(&mut bytes)?;
    /// assert_eq!(bwix::Index::from_bytes(bytes)?.count(b"ana")?, 2);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn write_to(self, mut sink: impl Write) -> Result<()> {
        self.build_all(|write| Ok(write(&mut sink)?))
    }

    /// Builds the index in memory, for [`Index::from_bytes`](crate::Index::from_bytes).
    ///
    /// ```
    /// let bytes = bwix::Builder::new().write_to_vec()?;
    /// assert_eq!(&bytes[1..4], b"BWX");
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn write_to_vec(self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.write_to(&mut bytes)?;
        Ok(bytes)
    }

    /// Appends all of `part` to the open document, which is the text after the last terminator.
    /// Returns the bytes that were read.
    pub(super) fn read_part(&mut self, mut part: impl Read) -> Result<&[u8]> {
        let start = self.text.len();
        let mut head = [0; SHORT_INPUT];
        let len = read_up_to(&mut part, &mut head)?;
        self.text.try_reserve(len).map_err(|_| self.out_of_memory(None))?;
        self.text.extend_from_slice(&head[..len]);
        if len < head.len() {
            self.check_growth()?;
            return Ok(&self.text[start..]);
        }
        loop {
            let len = match part.by_ref().take(READ_STEP).read_to_end(&mut self.text) {
                Err(error) if error.kind() == std::io::ErrorKind::OutOfMemory => {
                    return Err(self.out_of_memory(None));
                }
                len => len? as u64,
            };
            self.check_growth()?;
            if len < READ_STEP {
                return Ok(&self.text[start..]);
            }
        }
    }

    /// Fails once the text so far exceeds the format's limit or the memory that the process could
    /// get, so that an endless input ends in an error.
    fn check_growth(&mut self) -> Result<()> {
        if self.text.len() as u64 >= MAX_ROWS {
            return Err(Error::BadArgument(
                "an index holds at most 2^40 bytes and documents".into(),
            ));
        }
        let needed = self.least_memory();
        if needed > self.checked_memory {
            let ceiling = memory::ceiling().unwrap_or(u64::MAX);
            if needed > ceiling {
                return Err(self.out_of_memory(Some(ceiling)));
            }
            self.checked_memory = ceiling.min(needed + needed / 8);
        }
        Ok(())
    }

    fn least_memory(&self) -> u64 {
        estimate::least_memory(&self.options, self.text.len() as u64, &self.catalog)
    }

    fn out_of_memory(&self, available: Option<u64>) -> Error {
        Error::OutOfMemory { needed: self.least_memory(), available }
    }

    pub(super) fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// Ends the open document, and gives its number.
    pub(super) fn close_document(&mut self, name: &[u8], fields: NamedValues) -> Result<u64> {
        (self.text.try_reserve(1))
            .and_then(|()| self.catalog.starts.try_reserve(1))
            .and_then(|()| self.catalog.names.try_reserve(name.len()))
            .and_then(|()| self.catalog.name_starts.try_reserve(1))
            .and_then(|()| self.catalog.fields.reserve(fields))
            .map_err(|_| self.out_of_memory(None))?;
        self.catalog.push((self.text.len() - self.closed_len()) as u64, name, fields);
        self.text.push(0);
        Ok(self.catalog.count() - 1)
    }

    pub(super) fn drop_open_document(&mut self) {
        self.text.truncate(self.closed_len());
    }

    fn closed_len(&self) -> usize {
        self.catalog.rows() as usize
    }

    pub(super) fn document_count(&self) -> u64 {
        self.catalog.count()
    }

    /// Removes and returns the text and catalog of the closed documents. The open document stays in
    /// the builder.
    pub(super) fn take_documents(&mut self) -> Result<(Vec<u8>, Catalog)> {
        let part = &self.text[self.closed_len()..];
        let mut open = crate::error::reserved(part.len() as u64)?;
        open.extend_from_slice(part);
        self.drop_open_document();
        let next = Catalog::new(self.catalog.fields.without_values());
        Ok((mem::replace(&mut self.text, open), mem::replace(&mut self.catalog, next)))
    }

    /// Reports the writing stage, and calls `store` with a function that writes `sections` as an
    /// index file.
    pub(super) fn write<T>(
        &self,
        sections: &[Out],
        store: impl FnOnce(Contents) -> Result<T>,
    ) -> Result<T> {
        (self.options.progress)(Stage::Writing.start());
        store(&|sink| write_file(sections, sink))
    }

    fn build_all(mut self, store: impl FnOnce(Contents) -> Result<()>) -> Result<()> {
        let (text, catalog) = self.take_documents()?;
        self.write(&assemble::sections(&self.options, text, catalog)?, store)
    }
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut builder = f.debug_struct("Builder");
        builder.field("documents", &self.catalog.count()).field("rows", &self.text.len());
        builder.finish_non_exhaustive()
    }
}
