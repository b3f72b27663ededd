//! The calls to sdsl's suffix tree. `sdsl_tree.cpp` repeats the types.

use crate::{Handle, Query, Span, SpanMut};

/// Which entries of the suffix array the tree keeps.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum Sampling {
    /// Every 32nd row, which is sdsl's default.
    Rows,
    /// Every 32nd position, as in bwix. A lookup takes half the steps, and the marks take room.
    Text,
}

/// What query `i` asks, of prepared node `i` and argument `i`.
#[repr(u32)]
#[derive(Clone, Copy, PartialEq)]
pub enum Ask {
    /// The LCP value of the argument, a row. It takes no node.
    Lcp,
    /// Every ancestor of the node.
    Parents,
    /// Suffix links from the node towards the root, at most as many as the argument.
    SuffixLinks,
    /// The length of the node's string, without a terminator.
    Depth,
    /// The lowest common ancestor of nodes `2 * i` and `2 * i + 1`.
    CommonAncestor,
    /// The node's child by the argument, a byte, or else the root.
    Child,
}

impl Ask {
    /// How many nodes a query takes.
    pub fn nodes(self) -> usize {
        match self {
            Self::Lcp => 0,
            Self::CommonAncestor => 2,
            _ => 1,
        }
    }
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct Rows {
    pub start: u64,
    pub end: u64,
}

/// An answer: one value, or the nodes of a walk. It costs a multiplication a node, so it can be timed.
#[repr(C)]
#[derive(Clone, Copy, Default, Hash)]
pub struct Trail {
    pub steps: u64,
    pub digest: u64,
}

impl Trail {
    pub fn value(digest: u64) -> Self {
        Self { steps: 1, digest }
    }

    #[inline]
    pub fn visit(&mut self, rows: std::ops::Range<u64>) {
        self.steps += 1;
        self.digest = (self.digest.wrapping_mul(0x9e37_79b9_7f4a_7c15))
            .wrapping_add((rows.start << 32) + rows.end);
    }
}

/// In bytes.
#[repr(C)]
#[derive(Default)]
pub struct TreeSizes {
    pub lcp: u64,
    /// The parentheses, the marks of first children, and their supports.
    pub shape: u64,
    pub whole: u64,
}

/// The unsafe calls need a handle that this `open` returned and this `close` has not seen.
#[repr(C)]
pub struct TreeApi {
    /// Takes a text and a stem as in a `Request`. Returns null, after printing why, if it fails.
    pub open: extern "C" fn(Sampling, Span<u8>, Span<u8>) -> Handle,
    pub close: unsafe extern "C" fn(Handle),
    pub sizes: unsafe extern "C" fn(Handle) -> TreeSizes,
    /// Keeps the lowest node with each range of rows, for `ask`. No range may be empty or pass the last row.
    pub prepare: unsafe extern "C" fn(Handle, Span<Rows>),
    /// Answers a query for each trail. The nodes and arguments that they take must be there.
    pub ask: unsafe extern "C" fn(Handle, Ask, Span<u64>, SpanMut<Trail>),
    /// Fills in a length for each byte of each pattern.
    pub matching_statistics: unsafe extern "C" fn(Handle, &Query, SpanMut<u64>),
}
