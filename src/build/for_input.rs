//! All that a build from files asks of the writer beyond its public methods.

use std::io::{self, Read};
use std::sync::Arc;

use super::estimate::Tally;
use super::fold_batch::DocumentTally;
use super::options::Advice;
use super::{Builder, ShardWriter};
use crate::sections::tables::NamedValues;
use crate::{Profile, Progress};

impl Advice {
    /// Whether the advice is the runs profile. If not, it is the small profile.
    pub(crate) fn is_for_runs(self) -> bool {
        self.profile == Profile::Runs
    }
}

impl Builder {
    pub(crate) fn progress_callback(&self) -> Arc<dyn Fn(Progress) + Send + Sync> {
        self.options.progress.clone()
    }

    pub(crate) fn has_chosen_folding(&self) -> bool {
        self.options.chosen.folding
    }

    /// The value that the caller has given to `fold_case`, or has implied by `fold`, if any.
    pub(crate) fn chosen_fold_case(&self) -> Option<bool> {
        (self.options.chosen.fold_case || self.options.lists_case())
            .then_some(self.options.fold_case)
    }

    pub(crate) fn metadata_keys(&self) -> std::collections::BTreeSet<String> {
        self.options.metadata.keys().cloned().collect()
    }

    pub(crate) fn has_chosen_line_numbers(&self) -> bool {
        self.options.chosen.line_numbers
    }
}

impl ShardWriter {
    /// Whether case is folded only because the index that is appended to folds it.
    pub(crate) fn inherits_case_folding(&self) -> bool {
        self.folds_only_ascii_case() && !self.builder().options.chosen.fold_case
    }

    pub(crate) fn folds_only_ascii_case(&self) -> bool {
        let options = &self.builder().options;
        options.fold_case && !options.folds_unicode_case()
    }

    /// The field whose groups the document array will have, whether chosen or inherited.
    pub(crate) fn group_field(&self) -> Option<&str> {
        self.builder().options.group_field()
    }

    /// A function that, once the writer has finished, returns advice if another profile would have
    /// given a much smaller index.
    pub(crate) fn profile_advice(&self) -> impl Fn() -> Option<Advice> + use<> {
        let advice = self.builder().options.advice.clone();
        move || advice.get().copied()
    }

    /// The budget for a shard of one empty document.
    pub(crate) fn least_budget(&self) -> u64 {
        self.needs(&Tally::of_document(b""))
    }

    /// The budget that is enough for a document of `len` bytes, whatever they are.
    pub(crate) fn budget_for_any_document(&self, len: u64) -> u64 {
        self.needs(&Tally::of_worst(len))
    }

    /// The budget for a shard of just this document, whose text is read to its end.
    pub(crate) fn budget_for_document(
        &self,
        name: &[u8],
        text: &mut dyn Read,
        fields: NamedValues,
    ) -> io::Result<u64> {
        let tally = Tally::of_document(name).with_fields(fields, fields.len() as u64);
        let mut document = DocumentTally::new(&self.builder().options, tally);
        crate::sys::read::copy(text, &mut document)?;
        Ok(self.needs(&document.finish()))
    }
}
