//! Takes an index of DNA over without reading its text back, which would be half of a merge's time.
//!
//! The file's checksums and structures are checked, so damage is found. Its BWT and samples are then
//! copied as they are: a forged file, which `verify` would refuse, may give another such file.

use super::collector::Collector;
use super::index_file::Import;
use crate::build::base::Base;
use crate::build::merge_plan::MergePlan;
use crate::build::options::Options;
use crate::{Profile, Result};

impl Collector {
    /// Whether nothing in a file of `rows`, which starts with the documents of `import`, depends on
    /// their text.
    pub fn can_adopt(&self, options: &Options, import: &Import, rows: u64) -> bool {
        let view = import.index.shard(0).view;
        let alphabet = view.alphabet();
        let keeps_rows = self.rows == 0
            && !import.has_removals()
            && import.has_rows_for(options)
            && ![view.profile(), options.layout.profile].contains(&Profile::Runs)
            && MergePlan::is_possible(options, rows)
            && import.index.level_count() == 0
            && view.sample_rate().unwrap_or(0) == options.implied_sampling(rows).rate;
        // A table of k-grams draws its strings from the text, and one of k-mers does not.
        let has_kmers = options.layout.is_dna_with_any_more(alphabet, rows);
        let has_lines = options.line_numbers && alphabet.count_of_byte(b'\n') > 0;
        keeps_rows && has_kmers && !has_lines && !options.store_text && !options.bidirectional
    }

    /// Adds the documents of a file that `can_adopt` accepts. The spool has zeros for their text.
    pub fn adopt(&mut self, options: &Options, import: Import) -> Result<()> {
        let view = import.index.view()?;
        view.verify_structures(&*options.progress)?;
        let alphabet = view.alphabet();
        alphabet
            .bytes()
            .iter()
            .for_each(|&byte| self.counts.add_many(byte, alphabet.count_of_byte(byte)));
        let names = import.field_names()?;
        for doc in 0..view.document_count() {
            self.list_document(
                view.document_len(doc)?,
                view.document_name(doc)?,
                &import.fields(doc, &names)?,
            )?;
        }
        self.skip_text(view.rows(), view.case_bounds()?);

        let (positions, documents) = (0..view.rows(), view.document_count());
        let (index, removed) = (import.index, Default::default());
        self.set_base(Some(Base { index, removed, positions, documents, tracked: None }));
        self.check(options)
    }
}
