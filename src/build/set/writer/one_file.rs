//! A `ShardWriter` that writes one file, however small its budget.

use std::mem;
use std::path::Path;

use super::ShardWriter;
use crate::build::Builder;
use crate::build::one_file::{Collector, ImportEstimate, ImportFile};
use crate::{Error, Result};

/// An error, with the number of the input file that was being read, if any.
pub(crate) type ImportError = (Option<usize>, Error);

impl ShardWriter {
    /// Like [`create`](Self::create), but the index is always one file: byte for byte what
    /// [`Builder`] writes, in about 1.5 bytes of memory for each byte of text, or 0.9 for each base.
    /// A document may be larger than the budget. With [`lcp`](Builder::lcp) or
    /// [`levels`](Builder::levels), the budget has to hold a whole sort.
    ///
    /// The text and the finished sections wait in temporary files beside `path`, or for a stream in
    /// [`std::env::temp_dir`]. They take at most the size of the text and of the index together.
    /// The files have no names, so the system removes them however the process ends.
    ///
    /// If the budget is too small, [`finish`](Self::finish) gives [`Error::OutOfMemory`] with one
    /// that is enough, before anything is sorted. An input that goes on for 4 GiB past the budget
    /// gets that error while it is added, with its need so far. The writer can go on after a name or
    /// a field is refused, but after no other error.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("long.bwix");
    /// let builder = bwix::Builder::new();
    /// let mut writer = bwix::ShardWriter::create_one_file(builder, &path, Some(16 << 20))?;
    /// writer.add("long", "GATTACA".repeat(300_000))?;
    /// writer.finish()?;
    /// assert!(path.is_file());
    /// assert_eq!(bwix::Index::open(&path)?.count("TAC")?, 300_000);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn create_one_file(
        builder: Builder,
        path: impl AsRef<Path>,
        max_memory: Option<u64>,
    ) -> Result<Self> {
        Self::replacing(builder, path.as_ref(), max_memory, false)?.collecting().start()
    }

    /// Like [`append`](Self::append), but the index at `path` and the new documents are merged into
    /// one file, as [`create_one_file`](Self::create_one_file) writes it.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("fruit.bwix");
    /// let mut builder = bwix::Builder::new();
    /// builder.add("old", b"banana")?;
    /// builder.write_to_path(&path)?;
    ///
    /// let mut writer = bwix::ShardWriter::append_one_file(bwix::Builder::new(), &path, None)?;
    /// assert_eq!(writer.add("new", b"mango")?, 1);
    /// writer.finish()?;
    /// assert!(path.is_file());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn append_one_file(
        builder: Builder,
        path: impl AsRef<Path>,
        max_memory: Option<u64>,
    ) -> Result<Self> {
        Self::appending(builder, path.as_ref(), max_memory)?.collecting_existing()?.start()
    }

    /// `collecting`, with the documents and the metadata of the index that is appended to.
    pub(super) fn collecting_existing(self) -> Result<Self> {
        let mut writer = self.collecting();
        writer.unread_files = ImportFile::list(&writer.path)?;
        for (key, value) in writer.unread_files[0].file.open()?.metadata()? {
            writer.builder.options.set_metadata(key.into(), value.into());
        }
        Ok(writer)
    }

    pub(super) fn collecting(mut self) -> Self {
        self.collector = Some(self.new_collector());
        self.batches.has_merged_existing = true;
        self.shards = 0;
        self
    }

    fn new_collector(&self) -> Collector {
        match self.stream {
            Some(_) => Collector::new(&std::env::temp_dir(), self.budget),
            None => Collector::new(self.existing.staging_folder(&self.path), self.budget),
        }
    }

    /// Reads the index that is appended to, if that has not been done. It waits until the budget is
    /// settled.
    pub(crate) fn read_existing(&mut self) -> Result<()> {
        if self.unread_files.is_empty() {
            return Ok(());
        }
        let files = mem::take(&mut self.unread_files);
        let read = self.add_indexes(&files, false).map(drop).map_err(|(_, error)| error);
        read.inspect_err(|_| self.has_failed = true)
    }

    /// Adds the documents of index files to a writer of one file, and returns their number and their
    /// bytes. The largest file's documents are not sorted again. With `is_last`, no others follow.
    pub(crate) fn add_indexes(
        &mut self,
        files: &[ImportFile],
        is_last: bool,
    ) -> Result<[u64; 2], ImportError> {
        let options = &self.builder.options;
        let mut estimate = ImportEstimate { options, collector: self.new_collector() };
        let mut sizes = Vec::new();
        for (number, file) in files.iter().enumerate() {
            let size = file.open().and_then(|import| estimate.add(&import));
            sizes.push(size.map_err(|error| (Some(number), error))?);
        }
        estimate.check().map_err(|error| (None, error))?;
        let [documents, bytes] = [0, 1].map(|i| sizes.iter().map(|size| size[i]).sum::<u64>());

        let collector = self.collector.as_mut().expect("the writer is for one file");
        let largest = (0..files.len()).rev().max_by_key(|&number| sizes[number][1]);
        for (number, file) in files.iter().enumerate() {
            let import = file.open().map_err(|error| (Some(number), error))?;
            let is_largest = Some(number) == largest;
            let adopts = is_last
                && is_largest
                && collector.can_adopt(options, &import, documents + bytes)
                && estimate.fits_with_base(import.index.size());
            let added = if adopts {
                collector.adopt(options, import)
            } else {
                collector.add_index(options, import, is_largest)
            };
            // The file is mapped, so an I/O error is that of a temporary file.
            let is_of_file =
                |error: &Error| !matches!(error, Error::Io(_) | Error::OutOfMemory { .. });
            added.map_err(|error| (is_of_file(&error).then_some(number), error))?;
        }
        Ok([documents, bytes])
    }

    pub(super) fn finish_one_file(mut self, collector: Collector) -> Result<()> {
        let sections = collector.finish(&self.builder.options)?;
        self.builder.options.release_memory();
        match self.store(sections, None, true)? {
            Some(staged) => self.put_in_place(staged),
            None => Ok(()),
        }
    }
}
