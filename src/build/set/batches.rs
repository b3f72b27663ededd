//! Turns a writer's batches of documents into shards: one each, or in the runs profile as few as
//! the budget allows.

use std::path::PathBuf;

use crate::build::options::Options;
use crate::build::runs::Collection;
use crate::build::{assemble, estimate};
use crate::format::Out;
use crate::sections::tables::Catalog;
use crate::{Index, Profile, Result};

#[derive(Default)]
pub(super) struct Batches {
    /// The batches that are merged and not yet written.
    merged: Option<Collection>,
    /// The rows of the largest, which tell how many threads there is memory for.
    rows: u64,
    /// The file that is appended to, until the first batch has looked at it.
    earlier: Option<PathBuf>,
    /// Whether that file's documents are among the batches', so that it is no shard.
    pub has_absorbed: bool,
}

impl Batches {
    pub fn appending_to(file: Option<PathBuf>) -> Self {
        Self { earlier: file, ..Self::default() }
    }

    /// Takes a batch, and gives the sections of a shard if one is complete.
    pub fn add(
        &mut self,
        options: &mut Options,
        budget: Option<u64>,
        (mut text, catalog): (Vec<u8>, Catalog),
    ) -> Result<Option<Vec<Out>>> {
        if options.layout.profile != Profile::Runs {
            return assemble::sections(options, text, catalog).map(Some);
        }
        let room = budget.map_or(u64::MAX, estimate::room_for_runs);
        if let Some(path) = self.earlier.take() {
            self.absorb_file(options, &Index::open(path)?, room)?;
        }
        text.shrink_to_fit();
        self.rows = self.rows.max(text.len() as u64);
        assemble::with_threads(options, self.rows, catalog.count(), || {
            let mut batch = Collection::sort(options, text, catalog, room)?;
            if let Some(merged) = &mut self.merged {
                let Some(refused) = merged.absorb(options, batch, room)? else { return Ok(None) };
                batch = refused;
            }
            self.merged.replace(batch).map(|full| assemble::sections_of(options, full)).transpose()
        })
    }

    fn absorb_file(&mut self, options: &mut Options, file: &Index, room: u64) -> Result<()> {
        self.merged = Collection::of_index(options, file, room)?;
        self.has_absorbed = self.merged.is_some();
        for (key, value) in file.metadata()?.into_iter().filter(|_| self.has_absorbed) {
            options.set_metadata(key.into(), value.into());
        }
        Ok(())
    }

    /// Whether there are documents that no shard has yet.
    pub fn is_waiting(&self) -> bool {
        self.merged.is_some()
    }

    /// The sections of the last shard, unless `add` has given them.
    pub fn finish(&mut self, options: &Options) -> Result<Option<Vec<Out>>> {
        let finish = |merged| {
            assemble::with_threads(options, self.rows, 0, || assemble::sections_of(options, merged))
        };
        self.merged.take().map(finish).transpose()
    }
}
