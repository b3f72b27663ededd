//! The memory for a merge of index files, from their headers and catalogs.

use super::collector::Collector;
use super::index_file::Import;
use crate::Result;
use crate::build::estimate::Tally;
use crate::build::options::Options;

/// Tells whether a budget can hold some files' documents, without reading their text.
pub(in crate::build) struct ImportEstimate<'a> {
    pub options: &'a Options,
    /// A collector that gets the counts of the documents, and none of their text.
    pub collector: Collector,
}

impl ImportEstimate<'_> {
    /// Counts the documents that `import` keeps, and returns their number and their bytes.
    pub fn add(&mut self, import: &Import) -> Result<[u64; 2]> {
        let Collector { tally, counts, case_bounds, reading, .. } = &mut self.collector;
        let view = import.index.view()?;
        let names = import.field_names()?;
        for doc in import.kept() {
            let document = Tally::of_document(import.index.document_name(doc)?);
            *tally =
                tally.and(&document.with_fields(&import.fields(doc, &names)?, names.len() as u64));
        }
        // The documents that are kept are taken to have the same mix of bytes as the others.
        let alphabet = view.alphabet();
        let all = u128::from(view.rows() - view.document_count()).max(1);
        let kept_bytes = import.kept_bytes()?.min(view.original_rows());
        let kept = u128::from(kept_bytes).min(all);
        for &byte in alphabet.bytes() {
            let count = (u128::from(alphabet.count_of_byte(byte)) * kept).div_ceil(all) as u64;
            counts.add_many(
                if self.options.fold_case { byte.to_ascii_uppercase() } else { byte },
                count,
            );
        }
        *case_bounds += view.case_bound_count();
        *reading = import.reading_bytes(1).max(*reading);
        Ok([import.kept().count() as u64, kept_bytes])
    }

    /// Whether the budget is enough with a base of `bytes`, or of 0 for none.
    pub fn fits_with_base(&mut self, bytes: u64) -> bool {
        self.collector.base_bytes = bytes;
        self.collector.budget.is_none_or(|budget| self.collector.needs(self.options) <= budget)
    }

    pub fn check(&mut self) -> Result<()> {
        if self.fits_with_base(0) { Ok(()) } else { Err(self.collector.too_large(self.options)) }
    }
}
