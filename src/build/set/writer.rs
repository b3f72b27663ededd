//! The public face of the writer of sets.

use std::fmt;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::inherit::inherit;
use super::lock::Lock;
use super::place::Found;
use super::shards;
use super::stage::Stage;
use crate::build::budget::{self, Tally};
use crate::build::builder::check_name;
use crate::build::options::Levels;
use crate::build::{Builder, heap};
use crate::{Error, Index, Result};

/// The bytes that are read between two looks at the budget.
const STEP: u64 = 64 << 10;
/// Long enough for another writer to rename its files, as against building them.
const PATIENCE: Duration = Duration::from_secs(5);

/// Writes an index of any size within a memory budget: one file if that fits, and otherwise a
/// *set*, a directory of ordinary index files with a manifest.
///
/// A shard is built whenever the next document would not fit. The same documents, options and
/// budget give the same files on any machine and with any number of threads. Nothing at the path
/// changes before [`finish`](Self::finish): a writer that is dropped leaves nothing behind.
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
    /// The documents of the shard that is being filled, and their tally if there is a budget.
    builder: Builder,
    tally: Tally,
    budget: Option<u64>,
    /// The documents in the shards before it.
    earlier: u64,
    path: PathBuf,
    /// What was at the path at the start.
    found: Found,
    stage: Option<Stage>,
    /// An append holds the lock throughout, since it has told the documents' numbers.
    appending: Option<Lock>,
    /// Whether a shard has failed, and taken its documents with it.
    has_failed: bool,
}

impl ShardWriter {
    /// Starts an index that will replace the file or set at `path`, if there is one. `builder`
    /// has the options for every shard; any documents in it come first.
    ///
    /// `max_memory` bounds the bytes that the writer uses, apart from the rest of the process. It
    /// takes at least 4 MiB. With glibc, a budget also has `malloc` return large blocks to the
    /// system as soon as they are freed, from then on and in the whole process.
    ///
    /// A directory that is not a set is refused. Foreign files in a set stay where they are, and
    /// so it stays a directory even if one shard is enough.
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
        let found = Found::at(path.as_ref())?;
        let path = found.resolve(path.as_ref())?;
        if found != Found::Stream {
            Lock::take(&path, PATIENCE)?;
        }
        Self::new(builder, path, found, max_memory).start()
    }

    /// Starts new shards for the set at `path`, or for the index file there, which becomes a set.
    ///
    /// Each option that was not set on `builder` is taken from the first shard: profile, sample
    /// rate, levels, LCP, line numbers and case folding. Other folding than the set's is refused,
    /// and so is other metadata. While this writer lives, another one for `path` is refused.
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
        let path = match Found::at(path.as_ref())? {
            Found::Nothing | Found::Stream => return Err(absent().into()),
            found => found.resolve(path.as_ref())?,
        };
        let lock = Lock::take(&path, Duration::ZERO)?;
        let found = Found::at(&path)?;
        let (first, earlier) = match &found {
            Found::Set(entries) => shards::survey(&path, entries)?,
            Found::File(_) => {
                let file = Index::open(&path)?;
                let documents = file.document_count();
                (file, documents)
            }
            Found::Nothing | Found::Stream => return Err(absent().into()),
        };
        inherit(&mut builder.options, &first)?;
        drop(first);
        Self { earlier, appending: Some(lock), ..Self::new(builder, path, found, max_memory) }
            .start()
    }

    fn new(builder: Builder, path: PathBuf, found: Found, budget: Option<u64>) -> Self {
        let (tally, stage, appending) = (Tally::default(), None, None);
        Self {
            builder,
            tally,
            budget,
            earlier: 0,
            path,
            found,
            stage,
            appending,
            has_failed: false,
        }
    }

    /// Fails now, and not after the first sort, on bad options or a path that cannot be written.
    fn start(mut self) -> Result<Self> {
        let options = &mut self.builder.options;
        // Whether automatic levels suit a sample rate depends on the text.
        if options.levels != Levels::Auto {
            options.sampling(0)?;
        } else if options.sample_rate.is_some() && self.budget.is_some() {
            let message = "automatic levels set each shard's sample rate: choose one or the other";
            return Err(Error::BadArgument(message.into()));
        }
        options.has_budget = self.budget.is_some();
        if self.found != Found::Stream {
            // Dropped again, so that a build that is killed while it sorts leaves nothing behind.
            self.new_stage()?;
        }
        if self.budget.is_some() {
            heap::return_large_blocks();
            let (text, catalog) = self.builder.take_documents();
            for (starts, names) in catalog.starts.windows(2).zip(catalog.name_starts.windows(2)) {
                let name = &catalog.names[names[0] as usize..names[1] as usize];
                self.add(name, &text[starts[0] as usize..starts[1] as usize - 1])?;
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
    /// assert!(matches!(refused, Err(bwix::Error::OutOfMemory { needed, .. }) if needed > 8 << 20));
    /// assert_eq!(writer.add("small", b"banana")?, 0);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn add(&mut self, name: impl AsRef<[u8]>, text: impl AsRef<[u8]>) -> Result<u64> {
        self.add_reader(name, text.as_ref())
    }

    /// [`add`](Self::add) for a text that is read to its end. One that is too large is read on
    /// without being kept, to tell what it needs.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("files.bwix");
    /// let mut writer = bwix::ShardWriter::create(bwix::Builder::new(), &path, Some(1 << 30))?;
    /// writer.add_reader("Cargo.toml", std::fs::File::open("Cargo.toml")?)?;
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn add_reader(&mut self, name: impl AsRef<[u8]>, mut text: impl Read) -> Result<u64> {
        self.check_health()?;
        let (name, Some(budget)) = (name.as_ref(), self.budget) else {
            return Ok(self.earlier + self.builder.add_reader(name, text)?);
        };
        check_name(name)?;
        let read = self.read_within(budget, name, &mut text);
        let tally = read.inspect_err(|_| self.builder.drop_open_document())?;
        let number = self.builder.close_document(name);
        self.tally = self.tally.and(&tally);
        Ok(self.earlier + number)
    }

    /// Reads a document into the builder, and builds those before it once it leaves them no room.
    /// The part that has been read by then takes less than it was charged for.
    fn read_within(&mut self, budget: u64, name: &[u8], text: &mut dyn Read) -> Result<Tally> {
        let mut tally = Tally::of_document(name);
        loop {
            let step = self.builder.read_part(text.take(STEP))?;
            let has_ended = (step.len() as u64) < STEP;
            tally.count(step);
            if self.needs(&self.tally.and(&tally)) > budget {
                if self.needs(&tally) > budget {
                    self.builder.drop_open_document();
                    if !has_ended {
                        io::copy(text, &mut tally)?;
                    }
                    return Err(self.too_large(&tally));
                }
                self.build_shard()?;
            }
            if has_ended {
                return Ok(tally);
            }
        }
    }

    fn needs(&self, tally: &Tally) -> u64 {
        budget::needed(&self.builder.options, tally)
    }

    fn too_large(&self, tally: &Tally) -> Error {
        Error::OutOfMemory { needed: self.needs(tally), available: self.budget }
    }

    fn new_stage(&self) -> io::Result<Stage> {
        let kept = match (&self.appending, &self.found) {
            (Some(_), Found::Set(entries)) => entries.clone(),
            (Some(_), Found::File(_)) => vec![shards::describe(&self.path, 0)?],
            _ => Vec::new(),
        };
        Stage::new(self.found.workplace(&self.path), kept, self.found.permissions(&self.path))
    }

    fn build_shard(&mut self) -> Result<()> {
        self.has_failed = true;
        if self.found == Found::Stream {
            let message = "the index needs several shards, and a pipe or a device takes only one";
            return Err(Error::BadArgument(message.into()));
        }
        let (text, catalog) = self.builder.take_documents();
        // Out of `self`, so that a failure removes the shards so far.
        let stage = self.stage.take();
        let stage = self.builder.build(text, &catalog, |contents| {
            let mut stage = stage.map_or_else(|| self.new_stage(), Ok)?;
            stage.add(contents)?;
            Ok(stage)
        })?;
        (self.stage, self.tally, self.has_failed) = (Some(stage), Tally::default(), false);
        self.earlier += catalog.count();
        drop(catalog);
        self.builder.options.release_memory();
        Ok(())
    }

    fn check_health(&self) -> Result<()> {
        match self.has_failed {
            true => Err(Error::BadArgument("the writer cannot go on after a shard failed".into())),
            false => Ok(()),
        }
    }

    /// Builds the last shard, and puts the index in place atomically: readers find the earlier
    /// one or the whole new one. The earlier one's shards are removed afterwards. Appending no
    /// documents changes nothing.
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
        self.check_health()?;
        let is_first = self.stage.is_none() && self.appending.is_none();
        if is_first && self.budget.is_some_and(|budget| self.needs(&self.tally) > budget) {
            return Err(self.too_large(&self.tally));
        }
        if self.found == Found::Stream {
            return self.builder.write_to_path(&self.path);
        }
        if is_first || self.builder.document_count() > 0 {
            self.build_shard()?;
        }
        let Some(stage) = self.stage else { return Ok(()) };

        let is_append = self.appending.is_some();
        let _lock = self.appending.map_or_else(|| Lock::take(&self.path, Duration::MAX), Ok)?;
        match Found::at(&self.path)? {
            // Not everything takes the lock: `Builder` does not, nor does `mv`.
            found if found == Found::Stream || (is_append && found != self.found) => {
                Err(io::Error::other("the index was replaced while this writer worked").into())
            }
            Found::Set(old) => Ok(stage.replace_set(&self.path, &old)?),
            _ => Ok(stage.replace_file(&self.path)?),
        }
    }
}

impl fmt::Debug for ShardWriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut writer = f.debug_struct("ShardWriter");
        writer.field("path", &self.path).field("max_memory", &self.budget);
        writer.field("documents", &(self.earlier + self.builder.document_count()));
        writer.finish_non_exhaustive()
    }
}
