//! How a `ShardWriter` starts: what it finds at its path, and what it checks before any work.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::ShardWriter;
use super::output::LOCK_TIMEOUT;
use crate::build::Builder;
use crate::build::estimate::Tally;
use crate::build::options::Levels;
use crate::build::set::batches::Batches;
use crate::build::set::cancel::Cancellation;
use crate::build::set::existing::Existing;
use crate::build::set::inherit::inherit;
use crate::build::set::lock::WriterLock;
use crate::build::set::shards;
use crate::format::MAX_ROWS;
use crate::sys::heap;
use crate::sys::replace::{Destination, atomic};
use crate::{Error, Index, Profile, Result};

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
        let writer = Self::replacing(builder, path.as_ref(), max_memory, false)?;
        if max_memory.is_some() && writer.has_folded_runs() { writer.collecting() } else { writer }
            .start()
    }

    /// A writer that has not started. With `holds_lock`, other writers for `path` are refused.
    pub(super) fn replacing(
        builder: Builder,
        path: &Path,
        budget: Option<u64>,
        holds_lock: bool,
    ) -> Result<Self> {
        match Destination::of(path)? {
            Destination::Path(path) => {
                let lock = WriterLock::take(&path, LOCK_TIMEOUT)?;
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
    /// rate, levels, LCP, stored text, the document array, line numbers and folding.
    /// Folding or metadata that differs from the set's is refused. While this writer lives, another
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
        builder: Builder,
        path: impl AsRef<Path>,
        max_memory: Option<u64>,
    ) -> Result<Self> {
        let writer = Self::appending(builder, path.as_ref(), max_memory)?;
        if writer.has_folded_runs() { writer.collecting_existing()? } else { writer }.start()
    }

    /// The runs profile merges its batches, which with folding only a `Collector` can do.
    fn has_folded_runs(&self) -> bool {
        let options = &self.builder.options;
        options.layout.profile == Profile::Runs && options.folding().is_some()
    }

    /// A writer for `append` that has not started.
    pub(super) fn appending(
        mut builder: Builder,
        path: &Path,
        max_memory: Option<u64>,
    ) -> Result<Self> {
        let absent = || io::Error::new(io::ErrorKind::NotFound, "there is no index to append to");
        if matches!(Existing::at(path)?, Existing::Nothing | Existing::Stream) {
            return Err(absent().into());
        }
        let Destination::Path(path) = Destination::of(path)? else {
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
        Ok(Self {
            batches: Batches::appending_to(
                matches!(existing, Existing::File(_)).then(|| path.clone()),
            ),
            earlier_documents,
            shards,
            append_lock: Some(lock),
            ..Self::new(builder, path, existing, max_memory)
        })
    }

    fn new(builder: Builder, path: PathBuf, existing: Existing, budget: Option<u64>) -> Self {
        Self {
            builder,
            tally: Tally::default(),
            budget,
            batches: Batches::default(),
            collector: None,
            unread_files: Vec::new(),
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
    pub(super) fn start(mut self) -> Result<Self> {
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
}
