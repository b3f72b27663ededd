//! [`ShardWriter`], which cuts documents into shards that each build within a memory budget.

#[cfg(feature = "input")]
mod merge;
mod one_file;
mod output;
mod start;

use std::fmt;
use std::io::{self, Read};
use std::path::PathBuf;

use super::batches::Batches;
use super::cancel::Cancellation;
use super::existing::Existing;
use super::lock::WriterLock;
use super::staging::StagedShards;
use crate::build::Builder;
use crate::build::estimate::{self, Tally};
use crate::build::fold_batch::DocumentTally;
use crate::build::one_file::{Collector, ImportFile};
use crate::format::manifest::MAX_SHARDS;
use crate::format::{MAX_ROWS, Out};
use crate::sections::tables::NamedValues;
use crate::sys::replace::Stream;
use crate::{Error, Profile, Result};

/// Bytes of input that are read between two checks of the memory budget.
const READ_STEP: u64 = 64 << 10;
/// How many more bytes of a document that exceeds the budget are read, so that the error can give
/// the memory that the whole document needs.
const LOOKAHEAD: u64 = 64 << 20;

/// Writes an index of any size within a memory budget: one file if that fits, and otherwise a
/// *set*, a directory of ordinary index files with a manifest.
///
/// A shard is built whenever the next document would not fit. In the [runs](crate::Profile::Runs)
/// profile the batches are merged into one file instead, for as long as its runs fit in half of the
/// budget. The same documents, options and budget give the same files on any machine and with any
/// number of threads. Nothing at the path changes before [`finish`](Self::finish): a writer that is
/// dropped leaves nothing behind.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("words.bwix");
/// let builder = bwix::Builder::new().sample_rate(16);
/// let mut writer = bwix::ShardWriter::create(builder, &path, Some(1 << 30))?;
/// writer.add("greeting", b"hello")?;
/// writer.add("fruit", b"banana")?;
/// writer.finish()?;
/// assert_eq!(bwix::Index::open(&path)?.count(b"ana")?, 2);
/// # Ok::<(), bwix::Error>(())
/// ```
pub struct ShardWriter {
    /// The options, and the documents of the batch that is being filled.
    builder: Builder,
    /// The counts of the documents in `builder`, kept only if there is a budget.
    tally: Tally,
    budget: Option<u64>,
    batches: Batches,
    /// Set if the index is to be one file. It takes the documents, in place of `builder`.
    collector: Option<Collector>,
    /// The files of the index that is appended to, until `collector` has read them.
    unread_files: Vec<ImportFile>,
    /// Number of documents before the current batch, including those of an index that is appended
    /// to.
    earlier_documents: u64,
    path: PathBuf,
    /// What was at `path` when the writer started.
    existing: Existing,
    /// The pipe, device or descriptor that receives the index, if `path` names one.
    stream: Option<Stream>,
    staged: Option<StagedShards>,
    /// Number of shards so far, kept from the existing index or newly built.
    shards: usize,
    cancellation: Cancellation,
    /// Set if the writer appends or merges. It holds the lock throughout, since what it writes
    /// depends on the existing index.
    append_lock: Option<WriterLock>,
    /// Whether building or writing a shard has failed, which loses the shard's documents.
    has_failed: bool,
}

impl ShardWriter {
    /// Adds a document as [`Builder::add`] does, and returns its number in the whole set. It may
    /// build a shard first.
    ///
    /// A document that does not fit the budget by itself gives [`Error::OutOfMemory`], with the
    /// least budget that takes it. The writer can go on after a document is refused, but not after
    /// a shard has failed.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("fruit.bwix");
    /// let mut writer = bwix::ShardWriter::create(bwix::Builder::new(), &path, Some(8 << 20))?;
    /// let refused = writer.add("large", vec![b'a'; 2 << 20]);
    /// let Err(bwix::Error::OutOfMemory { needed, .. }) = refused else { panic!() };
    /// assert!(needed > 8 << 20);
    /// assert_eq!(writer.add("small", b"banana")?, 0);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn add(&mut self, name: impl AsRef<[u8]>, text: impl AsRef<[u8]>) -> Result<u64> {
        self.add_document(name.as_ref(), &mut text.as_ref(), &[], MAX_ROWS)
    }

    /// [`add`](Self::add) for a text that is read to its end. A text that exceeds the budget is
    /// read on without being kept, so that the error can give the memory it needs. Since the text
    /// may be endless, this stops after 64 MiB, and the error then gives the need of the part that
    /// was read. With a budget of 0, which serves only to ask what a text needs, the whole text is
    /// read.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("files.bwix");
    /// let mut writer = bwix::ShardWriter::create(bwix::Builder::new(), &path, Some(1 << 30))?;
    /// writer.add_reader("Cargo.toml", std::fs::File::open("Cargo.toml")?)?;
    /// writer.finish()?;
    /// let index = bwix::Index::open(&path)?;
    /// assert_eq!(index.document_len(0)?, std::fs::metadata("Cargo.toml")?.len());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn add_reader(&mut self, name: impl AsRef<[u8]>, text: impl Read) -> Result<u64> {
        self.add_with_fields(name, text, &[])
    }

    /// [`add_reader`](Self::add_reader) with [fields](Builder::add_with_fields).
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("pages.bwix");
    /// let mut writer = bwix::ShardWriter::create(bwix::Builder::new(), &path, None)?;
    /// writer.add_with_fields("1", &b"banana"[..], &[("language", b"en")])?;
    /// writer.finish()?;
    /// assert_eq!(bwix::Index::open(&path)?.document_field(0, "language")?, b"en");
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn add_with_fields(
        &mut self,
        name: impl AsRef<[u8]>,
        mut text: impl Read,
        fields: &[(&str, &[u8])],
    ) -> Result<u64> {
        let lookahead = if self.budget == Some(0) { MAX_ROWS } else { LOOKAHEAD };
        self.add_document(name.as_ref(), &mut text, fields, lookahead)
    }

    fn add_document(
        &mut self,
        name: &[u8],
        text: &mut dyn Read,
        fields: NamedValues,
        lookahead: u64,
    ) -> Result<u64> {
        self.check_not_failed()?;
        self.read_existing()?;
        if let Some(collector) = &mut self.collector {
            collector.catalog().check(name, fields)?;
            // A part of the text may be in the temporary file, so no error is recovered from.
            let added = collector.add(&self.builder.options, name, text, fields);
            return added.inspect_err(|_| self.has_failed = true);
        }
        let Some(budget) = self.budget else {
            return Ok(self.earlier_documents + self.builder.add_with_fields(name, text, fields)?);
        };
        let field_count = self.builder.catalog().check(name, fields)?;
        let tally = Tally::of_document(name).with_fields(fields, field_count);
        let read = self.read_within(budget, tally, text, lookahead);
        let closed = read.and_then(|tally| Ok((tally, self.builder.close_document(name, fields)?)));
        let (tally, number) = closed.inspect_err(|_| self.builder.drop_open_document())?;
        self.tally = self.tally.and(&tally);
        Ok(self.earlier_documents + number)
    }

    /// Reads a document into the builder and returns its tally. If it does not fit in `budget`
    /// together with the earlier documents of the batch, they are built first. The part of the
    /// document that is held during that build takes less memory than its tally allowed for.
    fn read_within(
        &mut self,
        budget: u64,
        tally: Tally,
        text: &mut dyn Read,
        lookahead: u64,
    ) -> Result<Tally> {
        let mut document = DocumentTally::new(&self.builder.options, tally);
        loop {
            let step = self.builder.read_part(text.take(READ_STEP))?;
            let has_ended = (step.len() as u64) < READ_STEP;
            document.count(step, has_ended);
            let tally = document.tally;
            if self.needs(&self.tally.and(&tally)) > budget {
                if self.needs(&tally) > budget {
                    self.builder.drop_open_document();
                    if !has_ended {
                        io::copy(&mut text.take(lookahead), &mut document)?;
                    }
                    return Err(self.too_large(&document.finish()));
                }
                self.close_batch(false)?;
            }
            if has_ended {
                return Ok(tally);
            }
        }
    }

    /// The least memory budget in which a shard with this tally can be built.
    pub(crate) fn needs(&self, tally: &Tally) -> u64 {
        estimate::worst(&self.builder.options, tally)
    }

    /// Sets a lower budget, so that the caller can use the difference. Call it before adding
    /// documents.
    #[cfg(feature = "input")]
    pub(crate) fn lower_budget(&mut self, budget: u64) {
        self.budget = Some(budget);
        if let Some(collector) = &mut self.collector {
            collector.budget = Some(budget);
        }
    }

    #[cfg(feature = "input")]
    pub(crate) fn builder(&self) -> &Builder {
        &self.builder
    }

    /// Returns a function that fails once the function from [`canceller`](Self::canceller) has been
    /// called.
    #[cfg(feature = "input")]
    pub(crate) fn cancellation_check(&self) -> impl Fn() -> io::Result<()> + use<> {
        let check = self.builder.options.check_cancelled.clone();
        move || check()
    }

    fn too_large(&self, tally: &Tally) -> Error {
        Error::OutOfMemory { needed: self.needs(tally), available: self.budget }
    }

    /// Builds the current batch. With `is_last`, it also writes any merged batches of the runs
    /// profile that are not in a shard yet.
    fn close_batch(&mut self, is_last: bool) -> Result<()> {
        self.has_failed = true;
        drop(self.cancellation.hold_off()?);
        if self.builder.options.layout.profile != Profile::Runs {
            self.check_room(is_last)?;
        }
        // Moved out of `self`, so that an error drops the staged shards and so removes them.
        let mut staged = self.staged.take();
        self.earlier_documents += self.builder.document_count();
        let batch = self.builder.take_documents()?;
        if let Some(sections) = self.batches.add(&mut self.builder.options, self.budget, batch)? {
            staged = self.store(sections, staged, is_last && !self.batches.has_unwritten())?;
        }
        if is_last && let Some(sections) = self.batches.finish(&self.builder.options)? {
            staged = self.store(sections, staged, true)?;
        }
        self.staged = staged;
        self.tally = Tally::default();
        self.has_failed = false;
        self.builder.options.release_memory();
        Ok(())
    }

    /// Refuses another shard if the set is full, or if the output is a stream and more shards would
    /// follow.
    fn check_room(&self, is_last: bool) -> Result<()> {
        if self.shards == MAX_SHARDS {
            return Err(io::Error::other(format!("a set has at most {MAX_SHARDS} shards")).into());
        }
        if self.stream.is_some() && !is_last {
            let message = "the index needs several shards, and a pipe or a device takes only one";
            return Err(Error::BadArgument(message.into()));
        }
        Ok(())
    }

    /// Writes a shard to the stream, or adds it to the staged shards, which it returns.
    fn store(
        &mut self,
        sections: Vec<Out>,
        staged: Option<StagedShards>,
        is_last: bool,
    ) -> Result<Option<StagedShards>> {
        self.check_room(is_last)?;
        self.shards += 1;
        self.builder.write(&sections, |contents| {
            if let Some(stream) = &self.stream {
                return Ok(stream.write(contents).map(|()| None)?);
            }
            let mut staged = staged.map_or_else(|| self.start_staging(), Ok)?;
            staged.add(contents)?;
            Ok(Some(staged))
        })
    }

    fn check_not_failed(&self) -> Result<()> {
        if self.has_failed {
            return Err(Error::BadArgument("the writer cannot go on after a shard failed".into()));
        }
        Ok(())
    }

    /// Returns a function for another thread, such as one that waits for a signal, to call before
    /// the process ends. The function removes the shards that are not in place yet, and the writer
    /// fails from its next shard on. If the index is being put in place, the function waits for
    /// that to finish instead.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("fruit.bwix");
    /// let writer = bwix::ShardWriter::create(bwix::Builder::new(), &path, None)?;
    /// let cancel = writer.canceller();
    /// cancel();
    /// assert!(writer.finish().is_err() && !path.exists());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn canceller(&self) -> impl Fn() + Send + Sync + use<> {
        let cancellation = self.cancellation.clone();
        move || cancellation.cancel()
    }

    /// Builds the last shard, and puts the index in place atomically: readers find the old index or
    /// the whole new one. The old index's shards are removed afterwards. Appending no documents
    /// changes nothing.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("empty.bwix");
    /// let writer = bwix::ShardWriter::create(bwix::Builder::new(), &path, None)?;
    /// assert!(!path.exists());
    /// writer.finish()?;
    /// assert_eq!(bwix::Index::open(&path)?.document_count(), 0);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn finish(mut self) -> Result<()> {
        self.check_not_failed()?;
        self.read_existing()?;
        if let Some(collector) = self.collector.take() {
            return self.finish_one_file(collector);
        }
        let is_first = self.staged.is_none() && self.append_lock.is_none();
        if is_first && self.budget.is_some_and(|budget| self.needs(&self.tally) > budget) {
            return Err(self.too_large(&self.tally));
        }
        if is_first || self.builder.document_count() > 0 || self.batches.has_unwritten() {
            self.close_batch(true)?;
        }
        match self.staged.take() {
            Some(staged) => self.put_in_place(staged),
            None => Ok(()),
        }
    }
}

impl fmt::Debug for ShardWriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut writer = f.debug_struct("ShardWriter");
        writer.field("path", &self.path).field("max_memory", &self.budget);
        writer.field("documents", &(self.earlier_documents + self.builder.document_count()));
        writer.finish_non_exhaustive()
    }
}
