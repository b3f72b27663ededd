//! A `ShardWriter` that writes one file, however small its budget.

use std::path::Path;

use super::ShardWriter;
use crate::Result;
use crate::build::Builder;
use crate::build::one_file::Collector;
#[cfg(feature = "input")]
use crate::{
    Index, Section, ShardFile,
    build::one_file::{Import, ImportEstimate},
    build::set::inherit::inherit_sections,
    format::Kind,
};

impl ShardWriter {
    /// Like [`create`](Self::create), but the index is always one file: byte for byte what
    /// [`Builder`] writes, in about 1.2 bytes of memory for each byte of text, or 0.8 for each base.
    /// A document may be larger than the budget. With [`lcp`](Builder::lcp) or
    /// [`levels`](Builder::levels), the budget has to hold a whole sort.
    ///
    /// The text and the finished sections wait in temporary files beside `path`, or for a stream in
    /// [`std::env::temp_dir`]. They take at most the size of the text and of the index together.
    /// They have no names, so they go however the process ends.
    ///
    /// If the budget is too small, [`finish`](Self::finish) gives
    /// [`Error::OutOfMemory`](crate::Error::OutOfMemory) with one that is enough, before anything is
    /// sorted. The writer cannot go on after a text has failed to be read.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("long.bwix");
    /// let builder = bwix::Builder::new();
    /// let mut writer = bwix::ShardWriter::create_one_file(builder, &path, Some(12 << 20))?;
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

    fn collecting(mut self) -> Self {
        self.collector = Some(self.new_collector());
        self.batches.has_merged_existing = true;
        self
    }

    fn new_collector(&self) -> Collector {
        match self.stream {
            Some(_) => Collector::new(&std::env::temp_dir(), self.budget),
            None => Collector::new(self.existing.staging_folder(&self.path), self.budget),
        }
    }

    pub(super) fn finish_one_file(mut self, collector: Collector) -> Result<()> {
        let sections = collector.finish(&self.builder.options)?;
        self.builder.options.release_memory();
        self.shards = 0;
        match self.store(sections, None, true)? {
            Some(staged) => self.put_in_place(staged),
            None => Ok(()),
        }
    }
}

#[cfg(feature = "input")]
impl ShardWriter {
    /// Locks `path` for a merge, whose inputs may include it. `start_merge` has to follow.
    pub(crate) fn for_merge(
        builder: Builder,
        path: &Path,
        max_memory: Option<u64>,
    ) -> Result<Self> {
        Ok(Self::replacing(builder, path, max_memory, true)?.collecting())
    }

    /// Takes each option that the caller has not chosen from `first`, and adds `metadata` under the
    /// keys that the caller has not set.
    pub(crate) fn start_merge<'a>(
        mut self,
        first: &Index,
        metadata: impl IntoIterator<Item = (&'a str, &'a [u8])>,
    ) -> Result<Self> {
        let options = &mut self.builder.options;
        if !options.chosen.fold_case {
            options.fold_case = first.folds_case();
        }
        inherit_sections(options, first)?;
        for (key, value) in metadata {
            if !options.metadata.contains_key(key) {
                options.set_metadata(key.into(), value.into());
            }
        }
        self.start()
    }

    /// Like `append`, but the index is rewritten as one file. The caller has to add its documents
    /// by `add_index`, and `builder` has none.
    pub(crate) fn append_one_file(
        builder: Builder,
        path: &Path,
        max_memory: Option<u64>,
    ) -> Result<Self> {
        let mut writer = Self::append(builder, path, max_memory)?;
        for (key, value) in ShardFile::list(path)?[0].open()?.metadata()? {
            writer.builder.options.set_metadata(key.into(), value.into());
        }
        writer.collecting().start()
    }

    pub(crate) fn writes_one_file(&self) -> bool {
        self.collector.is_some()
    }

    pub(crate) fn estimate_imports(&self) -> ImportEstimate<'_> {
        ImportEstimate { options: &self.builder.options, collector: self.new_collector() }
    }

    /// The names of the sections of `input` that the new file will lack, though the caller has not
    /// chosen that.
    pub(crate) fn lost_sections(&self, input: &Index) -> Vec<String> {
        let options = &self.builder.options;
        let chosen = options.chosen;
        let has_samples = options.sample_rate != Some(0);
        let is_lost = |section: &Section| match Kind::of_tag(section.tag) {
            None => true,
            Some(Kind::Lcp) => !chosen.lcp && !options.lcp,
            Some(Kind::Text) => !chosen.store_text && !options.store_text,
            Some(Kind::DocumentArray) => !chosen.document_array && options.document_array.is_none(),
            Some(Kind::Lines | Kind::LineSamples) => {
                has_samples && !chosen.line_numbers && !options.line_numbers
            }
            Some(_) => false,
        };
        input.sections().into_iter().filter(is_lost).map(|section| section.name).collect()
    }

    /// Adds the documents of an index file to a writer of one file. With `as_base`, which suits the
    /// largest file, they are not sorted again.
    pub(crate) fn add_index(&mut self, import: Import, as_base: bool) -> Result<()> {
        let collector = self.collector.as_mut().expect("the writer is for one file");
        collector.add_index(&self.builder.options, import, as_base)
    }
}
