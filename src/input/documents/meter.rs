//! Reports the progress of a build from files.
//!
//! A build in shards goes through its stages again for each shard, so it is reported as one stage
//! that counts the input's bytes. Reading is the least of the work, so bytes count in full only
//! once their shard is built.

use std::sync::{Arc, Mutex, PoisonError};

use crate::progress::{Progress, Stage};

/// The percentage of a shard's time that reading its input usually takes.
const READING: u64 = 5;

/// The percentage of a shard's time that has usually passed when `stage` starts.
fn percent_before(stage: Stage) -> u64 {
    match stage {
        Stage::CountingSymbols => READING,
        Stage::StoringText => 7,
        Stage::SortingSuffixes => 10,
        Stage::FindingLcp => 60,
        Stage::BuildingLevels => 68,
        Stage::ListingDocuments => 72,
        Stage::ReadingBwt => 75,
        Stage::Merging => 80,
        Stage::TakingSamples => 84,
        Stage::EncodingBwt => 87,
        Stage::FillingTables => 93,
        Stage::Writing => 97,
        _ => 0,
    }
}

pub struct Meter {
    report: Arc<dyn Fn(Progress) + Send + Sync>,
    /// The number of bytes of all input files, or 0 if that is not known.
    total: u64,
    is_in_shards: bool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// The number of bytes that have been read.
    read: u64,
    /// The number of those bytes that are in finished shards.
    built: u64,
    /// The percentage of the current shard's work that is done.
    percent: u64,
}

impl Meter {
    pub fn new(
        report: Arc<dyn Fn(Progress) + Send + Sync>,
        total: Option<u64>,
        is_in_shards: bool,
    ) -> Self {
        Self { report, total: total.unwrap_or(0), is_in_shards, state: Mutex::default() }
    }

    pub fn count_read(&self, bytes: u64) {
        self.update(|state| {
            // Reading resumes only when the shard that was being built is finished.
            if state.percent > READING {
                state.built = state.read;
            }
            state.percent = READING;
            state.read += bytes;
        });
    }

    /// `amount`, which is for the input read so far, scaled to the whole input if its size is known.
    pub fn extrapolate(&self, amount: u64) -> u64 {
        let read = self.state.lock().unwrap_or_else(PoisonError::into_inner).read.max(1);
        (amount as f64 * self.total.max(read) as f64 / read as f64) as u64
    }

    /// Takes a report from the build of the current shard.
    pub fn count_shard_progress(&self, progress: Progress) {
        let percent = percent_before(progress.kind);
        self.update(|state| state.percent = state.percent.max(percent));
    }

    fn update(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        change(&mut state);
        let State { read, built, percent } = *state;
        (self.report)(if self.is_in_shards {
            Stage::Indexing.at(built + (read - built) * percent / 100, self.total)
        } else {
            Stage::Reading.at(read, self.total)
        });
    }
}
