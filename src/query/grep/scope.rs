//! The documents of a shard that a search reads, and in which pieces.

use crate::error::Fallible;
use crate::index::Shard;

pub(super) struct Scope {
    /// Their numbers in the shard, in order; `None` for all.
    chosen: Option<Vec<u64>>,
    /// Their number, and their bytes with one more for each.
    pub count: u64,
    pub bytes: u64,
    pub is_multiline: bool,
    /// Whether a line can be read without the rest of its document.
    pub has_lines: bool,
}

impl Scope {
    /// `chosen` are documents of the whole index, in order.
    pub fn new(shard: Shard, chosen: Option<&[u64]>, is_multiline: bool) -> Fallible<Self> {
        let view = shard.view;
        view.require_text()?;
        let has_lines = view.has_line_starts() && !is_multiline;
        let Some(all) = chosen else {
            let (count, bytes) = (view.document_count(), view.rows());
            return Ok(Self { chosen: None, count, bytes, is_multiline, has_lines });
        };
        let own = shard.docs_among(all);
        let add = |sum: u64, &doc| Fallible::Ok(sum.saturating_add(view.document_len(doc)? + 1));
        let bytes = own.iter().try_fold(0, add)?;
        Ok(Self { count: own.len() as u64, chosen: Some(own), bytes, is_multiline, has_lines })
    }

    pub fn is_narrowed(&self) -> bool {
        self.chosen.is_some()
    }

    /// The document that has `number` others of the scope before it.
    pub fn document(&self, number: u64) -> u64 {
        self.chosen.as_ref().map_or(number, |docs| docs[number as usize])
    }

    pub fn has(&self, doc: u64) -> bool {
        self.chosen.as_ref().is_none_or(|docs| docs.binary_search(&doc).is_ok())
    }
}
