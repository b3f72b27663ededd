//! An index file as the input of a merge.

use std::path::Path;

use crate::build::merge_plan::MergeMemory;
use crate::build::options::Options;
use crate::{Error, Index, Result, ShardFile};

/// One index file, and which of its documents are left out. It is mapped only while it is used,
/// since the pages of a map count as the process's memory.
pub(crate) struct ImportFile {
    pub file: ShardFile,
    /// The numbers of the documents that are left out, in any order.
    pub removed: Vec<u64>,
}

impl ImportFile {
    /// The files of the index at `path`.
    pub fn list(path: &Path) -> Result<Vec<Self>> {
        Ok(ShardFile::list(path)?
            .into_iter()
            .map(|file| Self { file, removed: Vec::new() })
            .collect())
    }

    pub(in crate::build) fn open(&self) -> Result<Import> {
        let index = self.file.open()?;
        let mut removed = Vec::new();
        for &doc in &self.removed {
            removed.resize(index.document_count() as usize, false);
            removed[doc as usize] = true;
        }
        Ok(Import { index, removed })
    }
}

/// An `ImportFile` that is open.
pub(in crate::build) struct Import {
    pub index: Index<'static>,
    /// A flag for each document, or none if all are kept.
    removed: Vec<bool>,
}

impl Import {
    /// Whether the file's rows can be reused by a build with these options. A folded file's are
    /// not, since nothing short of `verify` shows that they are those of its original text.
    pub fn has_rows_for(&self, options: &Options) -> bool {
        self.index.folds_case() == options.fold_case
            && !self.index.is_folded()
            && options.folding().is_none()
    }

    pub fn has_removals(&self) -> bool {
        !self.removed.is_empty()
    }

    pub fn keeps(&self, doc: u64) -> bool {
        self.removed.get(doc as usize) != Some(&true)
    }

    pub fn kept(&self) -> impl Iterator<Item = u64> {
        (0..self.index.document_count()).filter(|&doc| self.keeps(doc))
    }

    /// The bytes of the documents that are kept.
    pub fn kept_bytes(&self) -> Result<u64> {
        self.kept().try_fold(0u64, |sum, doc| Ok(sum.saturating_add(self.index.document_len(doc)?)))
    }

    /// The names of the fields, except those that have values only in removed documents.
    pub fn field_names(&self) -> Result<Vec<&str>> {
        let mut names = Vec::new();
        for name in self.index.field_names()? {
            let Ok(name) = str::from_utf8(name) else {
                return Err(Error::BadArgument("the name of a field is not UTF-8".into()));
            };
            let mut has_values = [false; 2];
            for doc in 0..self.removed.len() as u64 {
                has_values[usize::from(self.keeps(doc))] |=
                    !self.index.document_field(doc, name)?.is_empty();
            }
            names.extend((has_values != [true, false]).then_some(name));
        }
        Ok(names)
    }

    pub fn fields<'a>(&'a self, doc: u64, names: &[&'a str]) -> Result<Vec<(&'a str, &'a [u8])>> {
        names.iter().map(|&name| Ok((name, self.index.document_field(doc, name)?))).collect()
    }

    pub fn catalog_bytes(&self) -> u64 {
        let sections = self.index.sections().into_iter();
        sections.filter(|it| [b"DOCS", b"FLDS"].contains(&&it.tag)).map(|it| it.len).sum()
    }

    /// Bytes for reading the file on `threads` threads: its pages, two positions for each document,
    /// its lower-case stretches, and the walk, which needs anchors of its own without close samples.
    pub fn reading_bytes(&self, threads: usize) -> u64 {
        let view = self.index.shard(0).view;
        let rows = view.rows();
        self.index.size()
            + 17 * view.document_count()
            + 8 * view.case_bound_count()
            + if view.seek_distance().is_some_and(|gap| gap <= 1 << 14) { 0 } else { rows / 6 }
            + threads as u64 * MergeMemory::per_walker(rows)
    }
}
