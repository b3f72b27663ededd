//! Turns a writer's batches of documents into shards: one each, or in the runs profile as few as
//! the budget allows.

use std::path::PathBuf;

use crate::build::options::Options;
use crate::build::runs::RunCollection;
use crate::build::{assemble, estimate};
use crate::format::Out;
use crate::sections::tables::Catalog;
use crate::{Index, Profile, Result};

#[derive(Default)]
pub(super) struct Batches {
    /// In the runs profile, the batches that have been merged and not yet written.
    merged: Option<RunCollection>,
    /// Number of rows in the largest batch, which decides how many threads there is memory for.
    max_rows: u64,
    /// The index file that is being appended to. The first batch of the runs profile takes it and
    /// tries to merge it.
    existing_file: Option<PathBuf>,
    /// Whether the existing index's documents are merged with the new ones, so that none of its
    /// files is kept as a shard.
    pub has_merged_existing: bool,
}

impl Batches {
    pub fn appending_to(file: Option<PathBuf>) -> Self {
        Self { existing_file: file, ..Self::default() }
    }

    /// Takes a batch, and gives the sections of a shard if one is complete.
    pub fn add(
        &mut self,
        options: &mut Options,
        budget: Option<u64>,
        (mut text, catalog): (Vec<u8>, Catalog),
    ) -> Result<Option<Vec<Out>>> {
        if options.layout.profile != Profile::Runs || options.folding().is_some() {
            return assemble::sections(options, text, catalog).map(Some);
        }
        let room = budget.map_or(u64::MAX, estimate::room_for_runs);
        if let Some(path) = self.existing_file.take() {
            self.merge_existing(options, &Index::open(path)?, room)?;
        }
        text.shrink_to_fit();
        self.max_rows = self.max_rows.max(text.len() as u64);
        assemble::with_threads(options, self.max_rows, catalog.count(), || {
            let unmerged = match &mut self.merged {
                Some(merged) => merged.absorb(options, text, catalog, room)?,
                None => Some(RunCollection::sort(options, text, catalog, room)?),
            };
            let Some(batch) = unmerged else { return Ok(None) };
            self.merged
                .replace(batch)
                .map(|full| assemble::runs_sections(options, full))
                .transpose()
        })
    }

    fn merge_existing(&mut self, options: &mut Options, file: &Index, room: u64) -> Result<()> {
        self.merged = RunCollection::of_index(options, file, room)?;
        self.has_merged_existing = self.merged.is_some();
        for (key, value) in file.metadata()?.into_iter().filter(|_| self.has_merged_existing) {
            options.set_metadata(key.into(), value.into());
        }
        Ok(())
    }

    /// Whether some merged documents have not been written to a shard yet.
    pub fn has_unwritten(&self) -> bool {
        self.merged.is_some()
    }

    /// The sections of the last shard, or `None` if `add` has already returned every shard.
    pub fn finish(&mut self, options: &Options) -> Result<Option<Vec<Out>>> {
        let finish = |merged| {
            assemble::with_threads(options, self.max_rows, 0, || {
                assemble::runs_sections(options, merged)
            })
        };
        self.merged.take().map(finish).transpose()
    }
}
