//! Tells how far a build from files has come.
//!
//! A build in shards goes through its stages again for each, so it is reported as one stage that
//! counts the input's bytes. Reading them is the least of the work: they count in full only once
//! their shard is built.

use std::sync::{Arc, Mutex, PoisonError};

use crate::progress::{Progress, Stage};

/// The percentage of a shard's time that reading its input usually takes.
const READING: u64 = 5;

/// The percentage of a shard's time that has usually passed when `stage` starts.
fn share_before(stage: Stage) -> u64 {
    match stage {
        Stage::CountingSymbols => READING,
        Stage::StoringText => 7,
        Stage::SortingSuffixes => 10,
        Stage::FindingLcp => 60,
        Stage::BuildingLevels => 68,
        Stage::ReadingBwt => 75,
        Stage::Merging => 80,
        Stage::TakingSamples => 84,
        Stage::EncodingBwt => 87,
        Stage::FillingTables => 93,
        Stage::Writing => 97,
        _ => 0,
    }
}

pub(super) struct Meter {
    report: Arc<dyn Fn(Progress) + Send + Sync>,
    /// 0 if it is not known.
    total: u64,
    is_in_shards: bool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// The bytes that are read, and those of them that are in finished shards.
    read: u64,
    built: u64,
    /// How far the others have come.
    share: u64,
}

impl Meter {
    pub fn new(
        report: Arc<dyn Fn(Progress) + Send + Sync>,
        total: Option<u64>,
        is_in_shards: bool,
    ) -> Self {
        Self { report, total: total.unwrap_or(0), is_in_shards, state: Mutex::default() }
    }

    pub fn reads(&self, bytes: u64) {
        self.update(|state| {
            // Reading goes on only after a shard that was begun is finished.
            if state.share > READING {
                state.built = state.read;
            }
            state.share = READING;
            state.read += bytes;
        });
    }

    /// Takes the reports of a shard's build.
    pub fn builds(&self, progress: Progress) {
        let share = share_before(progress.kind);
        self.update(|state| state.share = state.share.max(share));
    }

    fn update(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        change(&mut state);
        let State { read, built, share } = *state;
        (self.report)(if self.is_in_shards {
            Stage::Indexing.at(built + (read - built) * share / 100, self.total)
        } else {
            Stage::Reading.at(read, self.total)
        });
    }
}
