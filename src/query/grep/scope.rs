//! A search's *scope*: the documents of a shard that it reads, and whether it can read single
//! lines.

use crate::error::Fallible;
use crate::index::Shard;

pub(super) struct Scope {
    /// The documents' numbers in the shard, in order; `None` for all documents.
    chosen: Option<Vec<u64>>,
    /// Number of documents in the scope.
    pub count: u64,
    /// Total length of the documents in the scope, counting a terminator for each.
    pub bytes: u64,
    pub is_multiline: bool,
    /// Whether a line can be read without the rest of its document.
    pub has_lines: bool,
}

impl Scope {
    /// `chosen` has the documents to search, by their numbers in the whole index and in order;
    /// `None` means all.
    pub fn new(shard: Shard, chosen: Option<&[u64]>, is_multiline: bool) -> Fallible<Self> {
        let view = shard.view;
        view.require_text()?;
        let has_lines = view.has_line_starts() && !is_multiline;
        let Some(all) = chosen else {
            let (count, bytes) = (view.document_count(), view.original_rows());
            return Ok(Self { chosen: None, count, bytes, is_multiline, has_lines });
        };
        let in_shard = shard.docs_among(all);
        let add = |sum: u64, &doc| Fallible::Ok(sum.saturating_add(view.original_len(doc)? + 1));
        let bytes = in_shard.iter().try_fold(0, add)?;
        Ok(Self {
            count: in_shard.len() as u64,
            chosen: Some(in_shard),
            bytes,
            is_multiline,
            has_lines,
        })
    }

    /// Whether the search was given a list of documents.
    pub fn is_narrowed(&self) -> bool {
        self.chosen.is_some()
    }

    /// The shard's number for the scope's document at index `number`.
    pub fn document(&self, number: u64) -> u64 {
        self.chosen.as_ref().map_or(number, |docs| docs[number as usize])
    }

    pub fn has(&self, doc: u64) -> bool {
        self.chosen.as_ref().is_none_or(|docs| docs.binary_search(&doc).is_ok())
    }
}
