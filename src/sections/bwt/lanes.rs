//! What a batch hands to the BWT. A batch moves many searches or walks by one step each, so that
//! the cache misses of one are hidden behind the work on the others.

use alloc::{boxed::Box, vec::Vec};
use core::ops::Range;

use super::Rows;
use crate::format::Pages;
use crate::sections::bits::ChunkPos;
use crate::sys::small_code::SMALL_CODE;

/// A large batch prefetches in a separate tight loop, where many page-table walks overlap. With
/// fewer lanes than this, waiting is the greater cost, and each line is prefetched once it is
/// known.
pub(super) const FEW: usize = 32;

/// With this many lanes a batch is streamed: it is worked on in groups, each after the prefetches
/// for the lanes `AHEAD` of it, so that the memory and the core are both busy all the time.
const MANY: usize = 96;
/// How many lanes ahead of its work a stream prefetches.
const AHEAD: usize = 64;
/// The number of lanes that a stream prefetches together. A prefetch that misses the TLB holds up
/// all that follows it, so several have to stand together. Many more would wait for the cache's
/// miss buffers.
const GROUP: usize = 16;
/// The most lanes in a stream, whose state has to stay in the second-level cache.
pub(super) const STREAM: usize = 2048;

/// Whether a batch of `lanes` is streamed. Streams read in place, which a remote file does not
/// allow.
#[inline(always)]
pub(super) fn is_streamed(pages: Pages, lanes: usize) -> bool {
    !SMALL_CODE && lanes >= MANY && pages.is_in_memory()
}

/// A backward search and the symbol that it takes next.
#[derive(Clone, Copy, Default)]
pub(crate) struct Step {
    pub rows: Rows,
    pub symbol: u16,
    /// The caller's number for this search. The BWT does not change it.
    pub lane: u32,
}

/// A walk towards the start of the text, and the symbol that it passed last.
#[derive(Clone, Copy, Default)]
pub(crate) struct Walk {
    pub row: u64,
    pub symbol: u16,
    /// The caller's number for this walk. The BWT does not change it.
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
    /// The node, as the file offset of its first edge, in 64-bit words.
    pub node: u64,
    /// The index of its step or walk in the batch.
    pub owner: u32,
    /// The digits still to follow.
    pub code: u16,
    /// Which end of the step's rows each position stands for.
    pub ends: [u8; 2],
}

/// One line of a tree node's digits that a streamed step or walk has to read, and where in that
/// line it takes a rank.
#[derive(Clone, Copy, Default)]
pub(super) struct LineVisit {
    /// The index of the line in the digit sequence.
    pub line: u64,
    /// The node, as the file offset of its first edge, in 64-bit words.
    pub node: u64,
    /// The index of its step or walk in the batch.
    pub owner: u16,
    /// The digits still to follow.
    pub code: u16,
    /// Two places in the line, the second no earlier than the first.
    pub places: [u8; 2],
    /// For each entry of `places`, the bound of the step's range of rows that its rank updates:
    /// 0 for the start of the range, 1 for the end.
    pub ends: [u8; 2],
}

/// Working memory that lasts from one round of a batch to the next.
#[derive(Default)]
pub(crate) struct Scratch {
    descents: Vec<Descent>,
    chunks: Vec<[ChunkPos; 2]>,
    visits: Vec<LineVisit>,
    lanes: Option<Box<[u16; STREAM]>>,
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

    /// Room for a list of `len` lines to read, and for a list of lanes.
    #[inline]
    pub(super) fn stream(&mut self, len: usize) -> (&mut [LineVisit], LaneList<'_>) {
        if self.visits.len() < len {
            self.visits.resize(len, LineVisit::default());
        }
        let lanes = self.lanes.get_or_insert_with(|| Box::new([0; STREAM]));
        (&mut self.visits[..len], LaneList { lanes, len: 0 })
    }
}

/// The lanes of a stream that need a second pass, collected without a branch.
pub(super) struct LaneList<'a> {
    lanes: &'a mut [u16; STREAM],
    len: usize,
}

impl LaneList<'_> {
    /// Adds `lane` if `is_wanted`. Call it at most once for each lane.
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

/// Cuts a stream of `len` lanes into groups. Each item is the lanes to prefetch for, and then the
/// group to work on.
#[inline(always)]
pub(super) fn groups(len: usize) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
    let mut next = 0;
    core::iter::from_fn(move || {
        let first = next;
        next = len.min(first + GROUP);
        let asked = if first == 0 { 0 } else { len.min(first + AHEAD) };
        (first < len).then(|| (asked..len.min(next + AHEAD), first..next))
    })
}
