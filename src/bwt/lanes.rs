//! What a batch hands to the BWT. A batch moves many searches or walks by one step each, so that
//! the cache misses of one are hidden behind the work on the others.

use alloc::vec::Vec;

use super::Rows;
use crate::bits::ChunkPos;

/// A large batch prefetches in a tight loop of its own, where many page-table walks overlap. With
/// fewer lanes than this, waiting is the greater cost, and each line is asked for once it is known.
pub(super) const FEW: usize = 32;

/// With this many lanes a batch is streamed: each lane's work comes with the prefetch for the lane
/// `AHEAD` further on, so that the memory and the core are both busy all the time.
pub(super) const MANY: usize = 96;
pub(super) const AHEAD: usize = 48;
/// The most lanes in a stream, whose state has to stay in the second-level cache.
pub(super) const STREAM: usize = 2048;

/// A backward search and the symbol that it takes next.
#[derive(Clone, Copy, Default)]
pub(crate) struct Step {
    pub rows: Rows,
    pub symbol: u16,
    /// Which of the caller's items it is. The BWT leaves this as it is.
    pub lane: u32,
}

/// A walk towards the start of the text, and the symbol that it passed last.
#[derive(Clone, Copy, Default)]
pub(crate) struct Walk {
    pub row: u64,
    pub symbol: u16,
    /// Which of the caller's items it is. The BWT leaves this as it is.
    pub lane: u32,
}

impl Walk {
    #[inline]
    pub fn new(row: u64, lane: usize) -> Self {
        Self { row, symbol: 0, lane: lane as u32 }
    }
}

/// A step or a walk on its way down a block's tree.
#[derive(Clone, Copy, Default)]
pub(super) struct Descent {
    pub positions: [u64; 2],
    /// The index of the node's first edge among the file's words.
    pub node: u64,
    /// Its step or walk in the batch.
    pub owner: u32,
    /// The digits still to follow.
    pub code: u16,
    /// Which end of the step's rows each position stands for.
    pub ends: [u8; 2],
}

/// A streamed step or walk, at a line of a node.
#[derive(Clone, Copy, Default)]
pub(super) struct LineVisit {
    /// The index of the line, and that of the node's first edge among the file's words.
    pub line: u64,
    pub node: u64,
    /// Its step or walk in the batch.
    pub owner: u16,
    /// The digits still to follow.
    pub code: u16,
    /// A place in the line and one no earlier, and which end of the step's rows each stands for.
    pub places: [u8; 2],
    pub ends: [u8; 2],
}

/// Working memory that lasts from one round of a batch to the next.
#[derive(Default)]
pub(crate) struct Scratch {
    descents: Vec<Descent>,
    chunks: Vec<[ChunkPos; 2]>,
    visits: Vec<LineVisit>,
}

impl Scratch {
    #[inline]
    pub(super) fn take(&mut self, len: usize) -> (&mut [Descent], &mut [[ChunkPos; 2]]) {
        if self.descents.len() < len {
            self.descents.resize(len, Descent::default());
            self.chunks.resize(len, Default::default());
        }
        (&mut self.descents[..len], &mut self.chunks[..len])
    }

    #[inline]
    pub(super) fn visits(&mut self, len: usize) -> &mut [LineVisit] {
        if self.visits.len() < len {
            self.visits.resize(len, LineVisit::default());
        }
        &mut self.visits[..len]
    }
}

/// The lanes of a stream that need more work, noted without a branch.
pub(super) struct LaneList {
    lanes: [u16; STREAM],
    len: usize,
}

impl LaneList {
    #[inline(always)]
    pub fn new() -> Self {
        Self { lanes: [0; STREAM], len: 0 }
    }

    /// Each lane may be offered once.
    #[inline(always)]
    pub fn push_if(&mut self, lane: usize, is_wanted: bool) {
        self.lanes[self.len % STREAM] = lane as u16;
        self.len += usize::from(is_wanted);
    }

    #[inline(always)]
    pub fn lanes(&self) -> &[u16] {
        &self.lanes[..self.len]
    }
}
