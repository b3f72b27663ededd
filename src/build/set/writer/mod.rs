//! [`ShardWriter`], which cuts documents into shards that each build within a memory budget.

mod one_file;
mod output;

use std::fmt;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::batches::Batches;
use super::cancel::Cancellation;
use super::existing::Existing;
use super::inherit::inherit;
use super::lock::WriterLock;
use super::shards;
use super::staging::StagedShards;
use crate::build::Builder;
use crate::build::estimate::{self, Tally};
use crate::build::one_file::Collector;
use crate::build::options::Levels;
use crate::format::manifest::MAX_SHARDS;
use crate::format::{MAX_ROWS, Out};
use crate::sections::tables::NamedValues;
use crate::sys::heap;
use crate::sys::replace::{Destination, Stream, atomic};
use crate::{Error, Index, Profile, Result};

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
    /// Starts an index that will replace the file or set at `path`, if there is one. `builder`
    /// has the options for every shard; any documents in it come first.
    ///
    /// `max_memory` bounds the bytes that the writer uses, apart from the rest of the process. The
    /// writer needs at least 4 MiB. With glibc, if the process has no other thread, a budget also
    /// makes `malloc` return large blocks to the system as soon as they are freed, from then on and
    /// in the whole process. A process with several threads can set `MALLOC_MMAP_THRESHOLD_=262144`
    /// in its environment for the same effect.
    ///
    /// A directory that is not a set is refused. Files in a set's directory that are not part of
    /// the index stay where they are, and then the index stays a directory even if one shard is
    /// enough.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("many.bwix");
    /// let mut writer = bwix::ShardWriter::create(bwix::Builder::new(), &path, Some(5 << 20))?;
    /// for number in 0..10 {
    ///     writer.add(number.to_string(), "banana".repeat(10_000))?;
    /// }
    /// writer.finish()?;
    /// assert!(path.join("MANIFEST").exists());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn create(
        builder: Builder,
        path: impl AsRef<Path>,
        max_memory: Option<u64>,
    ) -> Result<Self> {
        Self::replacing(builder, path.as_ref(), max_memory, false)?.start()
    }

    /// A writer that has not started. With `holds_lock`, other writers for `path` are refused.
    fn replacing(
        builder: Builder,
        path: &Path,
        budget: Option<u64>,
        holds_lock: bool,
    ) -> Result<Self> {
        match Destination::of(path)? {
            Destination::Path(path) => {
                let lock = WriterLock::take(&path, output::LOCK_TIMEOUT)?;
                let existing = Existing::at(&path)?;
                let append_lock = holds_lock.then_some(lock);
                Ok(Self { append_lock, ..Self::new(builder, path, existing, budget) })
            }
            Destination::Stream(stream) => {
                let writer = Self::new(builder, path.into(), Existing::Stream, budget);
                Ok(Self { stream: Some(stream), ..writer })
            }
        }
    }

    /// Starts new shards for the set at `path`, or for the index file there, which becomes a set.
    /// A file of the [runs](crate::Profile::Runs) profile is merged with the new documents instead.
    ///
    /// Each option that was not set on `builder` is taken from the first shard: profile, sample
    /// rate, levels, LCP, stored text, the document array, line numbers and case folding. Case
    /// folding or metadata that differs from the set's is refused. While this writer lives, another
    /// writer for `path` is refused.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("fruit.bwix");
    /// let mut builder = bwix::Builder::new();
    /// builder.add("old", b"banana")?;
    /// builder.write_to_path(&path)?;
    ///
    /// let mut writer = bwix::ShardWriter::append(bwix::Builder::new(), &path, None)?;
    /// assert_eq!(writer.add("new", b"mango")?, 1);
    /// writer.finish()?;
    /// assert!(path.is_dir());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn append(
        mut builder: Builder,
        path: impl AsRef<Path>,
        max_memory: Option<u64>,
    ) -> Result<Self> {
        let absent = || io::Error::new(io::ErrorKind::NotFound, "there is no index to append to");
        if matches!(Existing::at(path.as_ref())?, Existing::Nothing | Existing::Stream) {
            return Err(absent().into());
        }
        let Destination::Path(path) = Destination::of(path.as_ref())? else {
            return Err(absent().into());
        };
        let lock = WriterLock::take(&path, Duration::ZERO)?;
        let existing = Existing::at(&path)?;
        let (first, earlier_documents) = match &existing {
            Existing::Set(entries) => shards::check_all(&path, entries)?,
            Existing::File(_) => {
                let file = Index::open(&path)?;
                let documents = file.document_count();
                (file, documents)
            }
            Existing::Nothing | Existing::Stream => return Err(absent().into()),
        };
        inherit(&mut builder.options, &first)?;
        drop(first);
        let shards = if let Existing::Set(entries) = &existing { entries.len() } else { 1 };
        Self {
            batches: Batches::appending_to(
                matches!(existing, Existing::File(_)).then(|| path.clone()),
            ),
            earlier_documents,
            shards,
            append_lock: Some(lock),
            ..Self::new(builder, path, existing, max_memory)
        }
        .start()
    }

    fn new(builder: Builder, path: PathBuf, existing: Existing, budget: Option<u64>) -> Self {
        Self {
            builder,
            tally: Tally::default(),
            budget,
            batches: Batches::default(),
            collector: None,
            earlier_documents: 0,
            path,
            existing,
            stream: None,
            staged: None,
            shards: 0,
            cancellation: Cancellation::default(),
            append_lock: None,
            has_failed: false,
        }
    }

    /// Checks the options and that the path can be written, so that neither fails after the first
    /// sort. Under a budget, it also adds the builder's documents again, to count them against the
    /// budget.
    fn start(mut self) -> Result<Self> {
        let options = &mut self.builder.options;
        // Whether automatic levels suit a sample rate depends on the text.
        if options.levels != Levels::Auto {
            options.sampling(0)?;
        } else if options.sample_rate.is_some() && self.budget.is_some() && self.collector.is_none()
        {
            let message = "automatic levels set each shard's sample rate: choose one or the other";
            return Err(Error::BadArgument(message.into()));
        }
        options.has_budget = self.budget.is_some();
        let cancellation = self.cancellation.clone();
        options.check_cancelled = Arc::new(move || cancellation.hold_off().map(drop));
        if self.stream.is_none() {
            self.sweep();
            // The scratch directory is dropped at once, so that a build that is killed while it
            // sorts leaves nothing behind.
            atomic::check_replaceable(&self.path, &self.start_staging()?.scratch)?;
        }
        if self.budget.is_some() {
            heap::return_large_blocks();
        }
        if self.budget.is_some() || self.collector.is_some() {
            let (text, catalog) = self.builder.take_documents()?;
            for doc in 0..catalog.count() {
                let mut text =
                    &text[catalog.starts[doc as usize] as usize..][..catalog.len(doc) as usize];
                self.add_document(catalog.name(doc), &mut text, &catalog.fields.of(doc), MAX_ROWS)?;
            }
        }
        Ok(self)
    }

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
        mut tally: Tally,
        text: &mut dyn Read,
        lookahead: u64,
    ) -> Result<Tally> {
        loop {
            let step = self.builder.read_part(text.take(READ_STEP))?;
            let has_ended = (step.len() as u64) < READ_STEP;
            tally.count(step);
            if self.needs(&self.tally.and(&tally)) > budget {
                if self.needs(&tally) > budget {
                    self.builder.drop_open_document();
                    if !has_ended {
                        io::copy(&mut text.take(lookahead), &mut tally)?;
                    }
                    return Err(self.too_large(&tally));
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
