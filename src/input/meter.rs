//! Tells how far a build from files has come.
//!
//! A build in shards goes through its stages again for each, so it is reported as one stage that
//! counts the input's bytes. Reading them is the least of the work: they count in full only once
//! their shard is built.

use std::sync::{Arc, Mutex, PoisonError};

use crate::Progress;

/// The hundredths of a shard's time that have usually passed when each stage starts.
const SHARES: [(&str, u64); 8] = [
    ("counting symbols", READING),
    ("sorting suffixes", 10),
    ("finding common prefixes", 60),
    ("building levels", 68),
    ("reading the BWT off", 75),
    ("encoding the BWT", 87),
    ("filling the k-gram table", 93),
    ("writing", 97),
];
const READING: u64 = 5;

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
        let share =
            SHARES.iter().find(|known| known.0 == progress.stage).map_or(0, |known| known.1);
        self.update(|state| state.share = state.share.max(share));
    }

    fn update(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        change(&mut state);
        let State { read, built, share } = *state;
        let (stage, done) = match self.is_in_shards {
            true => ("indexing", built + (read - built) * share / 100),
            false => ("reading", read),
        };
        (self.report)(Progress { stage, done, total: self.total });
    }
}
