//! What a merge of indexes asks of a `ShardWriter` before their documents are added.

use std::path::Path;

use super::ShardWriter;
use crate::build::Builder;
use crate::build::folding::FoldList;
use crate::build::set::inherit::{inherit_folding, inherit_sections};
use crate::format::Kind;
use crate::{Error, Index, Result, Section};

impl ShardWriter {
    /// Locks `path` for a merge, whose inputs may include it. `start_merge` has to follow.
    pub(crate) fn for_merge(builder: Builder, path: &Path, budget: Option<u64>) -> Result<Self> {
        Ok(Self::replacing(builder, path, budget, true)?.collecting())
    }

    /// Takes each option that the caller has not chosen from `first`, and adds `metadata` under the
    /// keys that the caller has not set.
    pub(crate) fn start_merge(
        mut self,
        first: &Index,
        metadata: impl IntoIterator<Item = (String, Vec<u8>)>,
    ) -> Result<Self> {
        let options = &mut self.builder.options;
        if !options.chosen.folding {
            inherit_folding(options, first)?;
        }
        if !options.chosen.fold_case {
            // The ASCII folding that came with `case` goes with it.
            let stays = !(options.chosen.folding && first.folds_unicode_case());
            options.fold_case |= first.folds_case() && stays;
        }
        if !options.fold_case && options.folds_unicode_case() {
            let message = "the index folds all case: give another list of foldings to end that";
            return Err(Error::BadArgument(message.into()));
        }
        // A table's pairs depend on whether ASCII letters are folded after it.
        if !options.chosen.folding && options.fold_case != first.folds_case() {
            options.fold_list = FoldList::parse(first.folding().unwrap_or("none"))?;
            options.folding.take();
        }
        inherit_sections(options, first)?;
        for (key, value) in metadata {
            if !options.metadata.contains_key(&key) {
                options.set_metadata(key, value);
            }
        }
        self.start()
    }

    pub(crate) fn writes_one_file(&self) -> bool {
        self.collector.is_some()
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
            Some(Kind::Text | Kind::TextPages) => !chosen.store_text && !options.store_text,
            Some(Kind::ReversedDnaBwt | Kind::ReversedFastBwt | Kind::ReversedSmallBwt) => {
                !chosen.bidirectional && !options.bidirectional
            }
            Some(Kind::Separators) => !chosen.for_hosting && !options.for_hosting,
            Some(Kind::DocumentArray) => !chosen.document_array && options.document_array.is_none(),
            Some(Kind::Lines | Kind::LineSamples | Kind::OriginalLines) => {
                has_samples && !chosen.line_numbers && !options.line_numbers
            }
            Some(_) => false,
        };
        input.sections().into_iter().filter(is_lost).map(|section| section.name).collect()
    }
}
