//! The BWT in blocks, each a wavelet tree shaped by a Huffman code of its own symbols
//! (spec: "Block trees"). The fast profile has 4-ary trees on quad lines, and the small one binary
//! trees on a hybrid bit vector.
//!
//! The roots of all blocks come first in the digit sequence, so a row is its own position there,
//! and its first cache line can be fetched without waiting for the block's directory.
//!
//! ```text
//! roots    for each block, the number of its first node
//! codes    for each symbol and block, the digits that lead to the symbol's leaf
//! edges    for each node and digit, one word: the child or the symbol, and what to add to a rank
//! digits   those of all roots, and then those of the other nodes
//! ```

mod ahead;
mod batch;
mod check;
mod digits;
#[cfg(feature = "build")]
mod encode;
#[cfg(feature = "build")]
pub(crate) mod huffman;
mod path;
mod read;
mod stream;

use alloc::vec::Vec;

#[cfg(feature = "build")]
pub(super) use encode::{WAVE_BLOCKS, encode, table_bytes};

use super::lanes::{STREAM, is_streamed};
use super::{Alphabet, Bracket, Encoding, Rows, Scratch, Step, Walk};
use crate::error::{Fallible, Fault};
use crate::format::{Fields, Pages};
use crate::sections::bits::{Kernel, MASK_48, first_above, share_of};
use digits::Digits;
use path::Path;

/// A flag in the code table: the block lacks the symbol, and the low bits say how many blocks to
/// skip.
const ABSENT: u16 = 0x8000;
const MAX_SKIP: u16 = 0x7fff;

/// Where a digit of a node leads: to a child, or to a symbol's rows.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Edge(u64);

impl Edge {
    const UNUSED: Self = Self(0);
    const LEAF: u16 = 0x8000;

    /// `start` is the position or row that the digit's first occurrence in the node leads to, and
    /// `rank` is the rank of that occurrence.
    #[cfg(feature = "build")]
    fn new(target: u16, start: u64, rank: u64) -> Self {
        Self(u64::from(target) << 48 | start.wrapping_sub(rank) & MASK_48)
    }

    #[inline(always)]
    fn is_leaf(self) -> bool {
        self.0 >> 63 == 1
    }

    /// The symbol of a leaf, or how many nodes further on the child is.
    #[inline(always)]
    fn target(self) -> u16 {
        (self.0 >> 48) as u16 & !Self::LEAF
    }

    /// The position in the child, or the row, for a digit that has this rank.
    #[cfg_attr(not(small_code), inline(always))]
    fn follow(self, rank: u64) -> u64 {
        self.0.wrapping_add(rank) & MASK_48
    }
}

/// About how many of the first `len` digits of a 4-ary node are `digit`. Digit 3 is the commonest.
#[inline(always)]
fn guess_rank(digit: u64, len: u64) -> u64 {
    len.wrapping_mul([1, 1, 2, 5][digit as usize]) / 8
}

#[derive(Debug)]
pub(crate) struct Tree<D> {
    geometry: Geometry<D>,
    rows: u64,
    node_count: u64,
    positions: u64,
    /// For each symbol, the row after the last that starts with it.
    ends: Vec<u64>,
}

/// The part of a `Tree` that every step needs, small enough for a loop to keep a copy.
#[derive(Clone, Copy, Debug)]
struct Geometry<D> {
    digits: D,
    shift: u32,
    blocks: u64,
    /// Where the roots and the edges start, as indexes among the file's 64-bit words.
    roots: u64,
    edges: u64,
    /// Where the codes start, as an index among the file's 16-bit words.
    codes: u64,
}

impl<D: Digits> Geometry<D> {
    #[inline(always)]
    fn block(self, row: u64) -> u64 {
        (row / D::UNIT) >> self.shift
    }

    #[inline(always)]
    fn block_start(self, block: u64) -> u64 {
        (block * D::UNIT) << self.shift
    }

    #[inline(always)]
    fn code_index(self, symbol: u16, block: u64) -> u64 {
        self.codes + u64::from(symbol) * self.blocks + block
    }

    #[cfg_attr(not(small_code), inline(always))]
    fn code(self, pages: Pages, symbol: u16, block: u64) -> Fallible<u16> {
        Ok(u16::from_le_bytes(pages.item(self.code_index(symbol, block))?))
    }

    /// The root node of a block. A node is identified by the file offset of its first edge, in
    /// 64-bit words.
    #[cfg_attr(not(small_code), inline(always))]
    fn root(self, pages: Pages, block: u64) -> Fallible<u64> {
        Ok(self.edges + D::ARITY * (pages.word(self.roots + block)? & MASK_48))
    }

    /// Follows the first digit of `code` from two positions of a node.
    #[cfg_attr(not(small_code), inline(always))]
    fn follow<K: Kernel>(
        self,
        k: K,
        pages: Pages,
        node: u64,
        code: u16,
        at: [u64; 2],
        chunks: [crate::sections::bits::ChunkPos; 2],
    ) -> Fallible<(Edge, [u64; 2])> {
        let digit = u64::from(code) % D::ARITY;
        let edge = Edge(pages.word(node + digit)?);
        let ranks = self.digits.rank_both(k, pages, digit as usize, at, chunks)?;
        Ok((edge, [edge.follow(ranks[0]), edge.follow(ranks[1])]))
    }

    /// Takes two rows of one block down to the leaf of `code`.
    #[cfg_attr(not(small_code), inline(always))]
    fn descend<K: Kernel>(
        self,
        k: K,
        pages: Pages,
        block: u64,
        mut code: u16,
        mut at: [u64; 2],
    ) -> Fallible<Rows> {
        let mut node = self.root(pages, block)?;
        let mut start = self.block_start(block);
        for _ in 0..D::MAX_DEPTH {
            if !D::INDIRECT {
                // A rough guess at the next position seldom hits its line but mostly its page, so
                // the page-table walk overlaps the wait for this line.
                let digit = u64::from(code) % D::ARITY;
                let edge = Edge(pages.word(node + digit)?);
                let guess = guess_rank(digit, at[0].wrapping_sub(start));
                self.digits.prefetch(pages, edge.follow(guess));
                start = edge.follow(0);
            }
            let chunks = self.digits.seek_both(k, pages, at)?;
            let (edge, next) = self.follow(k, pages, node, code, at, chunks)?;
            if edge.is_leaf() {
                return Ok(next);
            }
            node += D::ARITY * u64::from(edge.target());
            code >>= D::BITS;
            at = next;
        }
        Err(self.too_deep(pages))
    }

    #[inline(always)]
    fn too_deep(self, pages: Pages) -> Fault {
        pages.inconsistent(8 * self.edges, "a path in a block's tree reaches no symbol")
    }
}

impl<D: Digits> Tree<D> {
    /// Reads trees over a sequence of `rows` symbols.
    pub(super) fn read(fields: &mut Fields, alphabet: &Alphabet, rows: u64) -> Fallible<Self> {
        let shift = fields.number(0..=D::MAX_SHIFT, "the blocks are too large")? as u32;
        let node_count = fields.number(0..=MASK_48, "there are too many nodes")?;
        let positions = fields.number(D::span(rows)..=MASK_48, "the digits' length is wrong")?;
        let blocks = ((rows / D::UNIT) >> shift) + 1;
        let roots = fields.words(blocks)?;
        let codes = fields.bytes(2 * alphabet.len() as u64 * blocks)? / 2;
        fields.lines(0)?;
        let edges = fields.words(node_count * D::ARITY)?;
        let geometry =
            Geometry { digits: D::read(fields, positions)?, shift, blocks, roots, edges, codes };
        Ok(Self { geometry, rows, node_count, positions, ends: alphabet.end_rows().to_vec() })
    }

    /// The first row from `row` on that lies in a block that has `symbol`, with the symbol's code
    /// there. The symbol's rank is the same at both rows.
    #[cfg_attr(not(small_code), inline(always))]
    fn find_code(&self, pages: Pages, symbol: u16, row: u64) -> Fallible<Option<(u64, u16)>> {
        let code = self.geometry.code(pages, symbol, self.geometry.block(row))?;
        if code & ABSENT == 0 {
            Ok(Some((row, code)))
        } else {
            self.skip(pages.reborrow(), symbol, row, code)
        }
    }

    #[inline(never)]
    fn skip(
        &self,
        pages: Pages,
        symbol: u16,
        row: u64,
        mut code: u16,
    ) -> Fallible<Option<(u64, u16)>> {
        let mut block = self.geometry.block(row);
        loop {
            let skip = code & MAX_SKIP;
            block += u64::from(skip);
            if block >= self.geometry.blocks {
                return Ok(None);
            }
            code = self.geometry.code(pages, symbol, block)?;
            if code & ABSENT == 0 {
                return Ok(Some((self.geometry.block_start(block), code)));
            }
            if skip != MAX_SKIP {
                let at = 2 * self.geometry.code_index(symbol, block);
                return Err(pages.broken("T6", at, "a skip ends in a block that lacks the symbol"));
            }
        }
    }

    /// `C[symbol] + rank(symbol, row)`.
    #[cfg_attr(not(small_code), inline(always))]
    pub(super) fn rank<K: Kernel>(
        &self,
        k: K,
        pages: Pages,
        symbol: u16,
        row: u64,
    ) -> Fallible<u64> {
        let geometry = self.geometry;
        Ok(match self.find_code(pages, symbol, row)? {
            Some((row, code)) => {
                geometry.descend(k, pages, geometry.block(row), code, [row, row])?[0]
            }
            None => self.ends[usize::from(symbol)],
        })
    }

    /// The symbol at `row`, and `C[symbol] + rank(symbol, row)`.
    #[cfg_attr(not(small_code), inline(always))]
    pub(super) fn lf<K: Kernel>(&self, k: K, pages: Pages, row: u64) -> Fallible<(u16, u64)> {
        let geometry = self.geometry;
        let mut node = geometry.root(pages, geometry.block(row))?;
        let mut at = row;
        for _ in 0..D::MAX_DEPTH {
            pages.prefetch(8 * node);
            let (digit, rank) =
                geometry.digits.access(k, pages, at, geometry.digits.seek(k, pages, at)?)?;
            let edge = Edge(pages.word(node + digit as u64)?);
            at = edge.follow(rank);
            if edge.is_leaf() {
                return Ok((edge.target(), at));
            }
            node += D::ARITY * u64::from(edge.target());
        }
        Err(geometry.too_deep(pages))
    }
}

impl<D: Digits> Encoding for Tree<D> {
    #[inline(always)]
    fn step<K: Kernel>(&self, k: K, pages: Pages, symbol: u16, rows: Rows) -> Fallible<Rows> {
        let geometry = self.geometry;
        geometry.digits.prefetch(pages, rows[0]);
        geometry.digits.prefetch(pages, rows[1]);
        let block = geometry.block(rows[0]);
        if block != geometry.block(rows[1]) {
            // A loop would compile sooner, but makes a lone search of text a tenth slower.
            return Ok([
                self.rank(k, pages, symbol, rows[0])?,
                self.rank(k, pages, symbol, rows[1])?,
            ]);
        }
        // Prefetch the root's edges before reading the symbol's code, which selects one of them, so
        // that the two cache misses overlap.
        pages.prefetch(8 * geometry.root(pages, block)?);
        let code = geometry.code(pages, symbol, block)?;
        if code & ABSENT == 0 { geometry.descend(k, pages, block, code, rows) } else { Ok([0, 0]) }
    }

    #[inline(always)]
    fn step_many<K: Kernel>(
        &self,
        k: K,
        pages: Pages,
        steps: &mut [Step],
        scratch: &mut Scratch,
    ) -> Fallible<()> {
        if let Some(lines) =
            self.geometry.digits.quad_lines().filter(|_| is_streamed(pages, steps.len()))
        {
            for steps in steps.chunks_mut(STREAM) {
                stream::step_many(self, lines, k, pages, steps, scratch)?;
            }
            return Ok(());
        }
        for steps in steps.chunks_mut(batch::LANES) {
            batch::step_many(self, k, pages, steps, scratch)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn lf_many<K: Kernel>(
        &self,
        k: K,
        pages: Pages,
        walks: &mut [Walk],
        scratch: &mut Scratch,
    ) -> Fallible<()> {
        if let [walk] = walks {
            (walk.symbol, walk.row) = self.lf(k, pages, walk.row)?;
            self.prefetch(pages, walk.row);
            return Ok(());
        }
        if let Some(lines) =
            self.geometry.digits.quad_lines().filter(|_| is_streamed(pages, walks.len()))
        {
            for walks in walks.chunks_mut(STREAM) {
                stream::lf_many(self.geometry, lines, k, pages, walks, scratch)?;
            }
            return Ok(());
        }
        for walks in walks.chunks_mut(batch::LANES) {
            batch::lf_many(self.geometry, k, pages, walks, scratch)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn select<K: Kernel>(
        &self,
        k: K,
        pages: Pages,
        symbol: u16,
        target: u64,
        bracket: Bracket,
    ) -> Fallible<u64> {
        let geometry = self.geometry;
        let rows = bracket.rows;
        let block = first_above(
            geometry.block(rows.start) + 1..geometry.block(rows.end.saturating_sub(1)) + 1,
            target,
            #[inline(always)]
            |block| self.rank(k, pages, symbol, geometry.block_start(block)),
        )? - 1;
        let first = geometry.block_start(block).max(rows.start);
        let last = geometry.block_start(block + 1).min(rows.end).saturating_sub(1);
        let share = share_of(target, &bracket.targets);
        let mut path = Path::default();
        path.descend(geometry, k, pages, symbol, [first, last], share)?;
        path.ascend(geometry, k, pages, target)
    }

    #[inline(always)]
    fn prefetch(&self, pages: Pages, row: u64) {
        self.geometry.digits.prefetch(pages, row);
    }

    fn want(&self, pages: Pages, symbol: Option<u16>, row: u64) -> Fallible<Option<u64>> {
        ahead::want(self, pages, symbol, row)
    }
}
