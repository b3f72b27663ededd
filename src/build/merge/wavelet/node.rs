//! A node of the tree: its digits, and rank among them.

use memmap2::MmapMut;

use crate::Result;
use crate::build::merge::column::SYMBOLS;
use crate::format::{CacheLine, LINE};
use crate::sections::bits::quad::{self, DIGITS};
use crate::sections::bits::{Kernel, Portable};
use crate::sections::bwt::huffman::Subtree;
use crate::sys::map::buffer;
use crate::sys::prefetch::prefetch;

pub(super) const BLOCK_LINES: usize = 256;
pub(super) const BLOCK: u64 = BLOCK_LINES as u64 * DIGITS;

pub(super) struct Node {
    /// Whole blocks of lines, with room for the node's final length.
    pub lines: MmapMut,
    /// For each block, how often each digit occurs before it.
    pub bases: Vec<[u64; 4]>,
    pub len: u64,
    /// The place of this node's digit in a code, in bits.
    pub shift: u32,
    pub children: [Option<Box<Node>>; 4],
    /// For each digit that leads to a leaf, the leaf's symbol.
    pub leaves: [Option<u16>; 4],
}

/// The number of blocks in a node with these children.
fn block_count(children: &[Subtree], counts: &[u64; SYMBOLS]) -> u64 {
    let mut len = 0;
    let mut add = |symbol: u16| len += counts[usize::from(symbol)];
    children.iter().for_each(|child| child.for_each_symbol(&mut add));
    // Rank is also asked at the position after the last.
    len / BLOCK + 1
}

impl Node {
    /// An empty node and all below it. Adds their digits to `codes`.
    pub fn new(
        children: &[Subtree],
        counts: &[u64; SYMBOLS],
        shift: u32,
        codes: &mut [u32; SYMBOLS],
    ) -> Result<Self> {
        let blocks = block_count(children, counts);
        let mut node = Self {
            lines: buffer(blocks * BLOCK_LINES as u64 * LINE)?,
            bases: vec![[0; 4]; blocks as usize],
            len: 0,
            shift,
            children: Default::default(),
            leaves: [None; 4],
        };
        for (digit, child) in children.iter().enumerate() {
            child.for_each_symbol(&mut |symbol| {
                codes[usize::from(symbol)] |= (digit as u32) << shift
            });
            match child {
                Subtree::Leaf(symbol) => node.leaves[digit] = Some(*symbol),
                Subtree::Node(below) => {
                    node.children[digit] = Some(Self::new(below, counts, shift + 2, codes)?.into());
                }
            }
        }
        Ok(node)
    }

    /// The bytes that `new` takes.
    pub fn bytes(children: &[Subtree], counts: &[u64; SYMBOLS]) -> u64 {
        let below = children.iter().map(|child| match child {
            Subtree::Leaf(_) => 0,
            Subtree::Node(below) => Self::bytes(below, counts),
        });
        block_count(children, counts) * (BLOCK_LINES as u64 * LINE + 32) + below.sum::<u64>()
    }

    #[inline(always)]
    pub fn lines(&self) -> &[CacheLine] {
        self.lines.as_chunks().0
    }

    #[inline(always)]
    pub fn prefetch(&self, position: u64) {
        prefetch(self.lines(), (position / DIGITS) as usize);
    }

    /// How often `digit` occurs before `position`.
    #[inline(always)]
    pub fn rank<K: Kernel>(&self, k: K, digit: usize, position: u64) -> u64 {
        let (index, at) = quad::split(position);
        let line = &self.lines()[index as usize];
        let in_block = quad::counter(line, digit) + k.count_digit(line, digit, at);
        self.bases[index as usize / BLOCK_LINES][digit] + u64::from(in_block)
    }

    /// Sets the count of each symbol whose leaf is below this node.
    pub fn count_leaves(&self, counts: &mut [u64; SYMBOLS]) {
        for (digit, leaf) in self.leaves.iter().enumerate() {
            leaf.inspect(|&leaf| counts[usize::from(leaf)] = self.rank(Portable, digit, self.len));
        }
        self.children.iter().flatten().for_each(|child| child.count_leaves(counts));
    }
}

/// The places of a word's ones, from the lowest.
#[inline(always)]
pub(super) fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        place
    })
}
