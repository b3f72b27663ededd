//! The BWT in blocks, each a wavelet tree shaped by a Huffman code of its own symbols
//! (spec: "Block trees"). The fast profile has 4-ary trees on quad lines, and the small one binary
//! trees on a hybrid bit vector.
//!
//! The roots of all blocks come first in the digit sequence, so a row is its own position there,
//! and its first cache line can be fetched without waiting for the block's directory.

mod batch;
mod check;
mod digits;
#[cfg(feature = "build")]
mod encode;
#[cfg(feature = "build")]
mod huffman;

use alloc::vec::Vec;

#[cfg(feature = "build")]
pub(super) use encode::encode;

use super::{Alphabet, Bracket, Encoding, Rows, Scratch, Step, Walk};
use crate::bits::{Kernel, MASK_48, first_above, part_way, share_of};
use crate::error::{Fallible, Fault};
use crate::format::{Fields, Pages};
use digits::Digits;

/// In the code table: the block lacks the symbol, and the low bits say how far to skip.
const ABSENT: u16 = 0x8000;
const MAX_SKIP: u16 = 0x7fff;

/// Where a digit of a node leads: to a child, or to a symbol's rows.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Edge(u64);

impl Edge {
    const UNUSED: Self = Self(0);
    const LEAF: u16 = 0x8000;

    /// `start` is where the digit's first occurrence leads, and `rank` its rank there.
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
    #[inline(always)]
    fn follow(self, rank: u64) -> u64 {
        self.0.wrapping_add(rank) & MASK_48
    }
}

#[derive(Debug)]
pub(crate) struct Tree<D> {
    shape: Shape<D>,
    rows: u64,
    node_count: u64,
    positions: u64,
    /// The row after the last of each symbol.
    ends: Vec<u64>,
}

/// What every step needs, small enough for a loop to keep its own copy.
#[derive(Clone, Copy, Debug)]
struct Shape<D> {
    digits: D,
    shift: u32,
    blocks: u64,
    /// The indexes of these arrays among the file's words, and of the codes among its 16-bit words.
    roots: u64,
    edges: u64,
    codes: u64,
}

impl<D: Digits> Shape<D> {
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

    #[inline(always)]
    fn code(self, pages: Pages, symbol: u16, block: u64) -> Fallible<u16> {
        Ok(u16::from_le_bytes(*pages.item(self.code_index(symbol, block))?))
    }

    /// A node is known by the index of its first edge among the file's words.
    #[inline(always)]
    fn root(self, pages: Pages, block: u64) -> Fallible<u64> {
        Ok(self.edges + D::ARITY * (pages.word(self.roots + block)? & MASK_48))
    }

    /// Follows the first digit of `code` from two positions of a node.
    #[inline(always)]
    fn follow<K: Kernel>(
        self,
        k: K,
        pages: Pages,
        node: u64,
        code: u16,
        at: [u64; 2],
        spots: [crate::bits::Spot; 2],
    ) -> Fallible<(Edge, [u64; 2])> {
        let digit = u64::from(code) % D::ARITY;
        let edge = Edge(pages.word(node + digit)?);
        let ranks = self.digits.rank_both(k, pages, digit as usize, at, spots)?;
        Ok((edge, [edge.follow(ranks[0]), edge.follow(ranks[1])]))
    }

    /// Takes two rows of one block down to the leaf of `code`.
    #[inline(always)]
    fn descend<K: Kernel>(
        self,
        k: K,
        pages: Pages,
        block: u64,
        mut code: u16,
        mut at: [u64; 2],
    ) -> Fallible<Rows> {
        let (mut node, mut start) = (self.root(pages, block)?, self.block_start(block));
        for _ in 0..D::MAX_DEPTH {
            if !D::INDIRECT {
                // A rough guess at the next position seldom hits its line but mostly its page, so
                // the page-table walk overlaps the wait for this line. Digit 3 is the commonest.
                let digit = u64::from(code) % D::ARITY;
                let (edge, eighths) =
                    (Edge(pages.word(node + digit)?), [1, 1, 2, 5][digit as usize]);
                let guess = at[0].wrapping_sub(start).wrapping_mul(eighths) / 8;
                self.digits.prefetch(pages, edge.follow(guess));
                start = edge.follow(0);
            }
            let spots = self.digits.seek_both(k, pages, at)?;
            let (edge, next) = self.follow(k, pages, node, code, at, spots)?;
            if edge.is_leaf() {
                return Ok(next);
            }
            (node, code, at) = (node + D::ARITY * u64::from(edge.target()), code >> D::BITS, next);
        }
        Err(self.too_deep(pages))
    }

    #[inline(always)]
    fn too_deep(self, pages: Pages) -> Fault {
        pages.nonsense(8 * self.edges, "a path in a block's tree reaches no symbol")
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
        let shape =
            Shape { digits: D::read(fields, positions)?, shift, blocks, roots, edges, codes };
        Ok(Self { shape, rows, node_count, positions, ends: alphabet.end_rows().to_vec() })
    }

    /// The first row from `row` on that lies in a block that has `symbol`, with the symbol's code
    /// there. The symbol's rank is the same at both rows.
    #[inline(always)]
    fn find_code(&self, pages: Pages, symbol: u16, row: u64) -> Fallible<Option<(u64, u16)>> {
        let code = self.shape.code(pages, symbol, self.shape.block(row))?;
        if code & ABSENT == 0 {
            Ok(Some((row, code)))
        } else {
            self.skip(pages.fresh(), symbol, row, code)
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
        let mut block = self.shape.block(row);
        loop {
            let skip = code & MAX_SKIP;
            block += u64::from(skip);
            if block >= self.shape.blocks {
                return Ok(None);
            }
            code = self.shape.code(pages, symbol, block)?;
            if code & ABSENT == 0 {
                return Ok(Some((self.shape.block_start(block), code)));
            }
            if skip != MAX_SKIP {
                let at = 2 * self.shape.code_index(symbol, block);
                return Err(pages.broken("T6", at, "a skip ends in a block that lacks the symbol"));
            }
        }
    }

    /// `C[symbol] + rank(symbol, row)`.
    #[inline(always)]
    pub(super) fn rank<K: Kernel>(
        &self,
        k: K,
        pages: Pages,
        symbol: u16,
        row: u64,
    ) -> Fallible<u64> {
        let shape = self.shape;
        Ok(match self.find_code(pages, symbol, row)? {
            Some((row, code)) => shape.descend(k, pages, shape.block(row), code, [row, row])?[0],
            None => self.ends[usize::from(symbol)],
        })
    }

    /// The symbol at `row`, and `C[symbol] + rank(symbol, row)`.
    #[inline(always)]
    pub(super) fn lf<K: Kernel>(&self, k: K, pages: Pages, row: u64) -> Fallible<(u16, u64)> {
        let shape = self.shape;
        let (mut node, mut at) = (shape.root(pages, shape.block(row))?, row);
        for _ in 0..D::MAX_DEPTH {
            crate::bits::prefetch(pages.addresses(), (8 * node) as usize);
            let (digit, rank) =
                shape.digits.access(k, pages, at, shape.digits.seek(k, pages, at)?)?;
            let edge = Edge(pages.word(node + digit as u64)?);
            at = edge.follow(rank);
            if edge.is_leaf() {
                return Ok((edge.target(), at));
            }
            node += D::ARITY * u64::from(edge.target());
        }
        Err(shape.too_deep(pages))
    }
}

impl<D: Digits> Encoding for Tree<D> {
    #[inline(always)]
    fn step<K: Kernel>(&self, k: K, pages: Pages, symbol: u16, rows: Rows) -> Fallible<Rows> {
        let shape = self.shape;
        shape.digits.prefetch(pages, rows[0]);
        shape.digits.prefetch(pages, rows[1]);
        let block = shape.block(rows[0]);
        if block != shape.block(rows[1]) {
            return Ok([
                self.rank(k, pages, symbol, rows[0])?,
                self.rank(k, pages, symbol, rows[1])?,
            ]);
        }
        // The root's edges need not wait for the code that says which of them is wanted.
        crate::bits::prefetch(pages.addresses(), (8 * shape.root(pages, block)?) as usize);
        let code = shape.code(pages, symbol, block)?;
        if code & ABSENT == 0 { shape.descend(k, pages, block, code, rows) } else { Ok([0, 0]) }
    }

    #[inline(always)]
    fn step_many<K: Kernel>(
        &self,
        k: K,
        pages: Pages,
        steps: &mut [Step],
        scratch: &mut Scratch,
    ) -> Fallible<()> {
        batch::step_many(self, k, pages, steps, scratch)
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
        batch::lf_many(self.shape, k, pages, walks, scratch)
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
        let (shape, rows, share) = (self.shape, bracket.rows, share_of(target, &bracket.targets));
        let block = first_above(
            shape.block(rows.start) + 1..shape.block(rows.end.saturating_sub(1)) + 1,
            target,
            #[inline(always)]
            |block| self.rank(k, pages, symbol, shape.block_start(block)),
        )? - 1;

        // Down the symbol's path with the first and last of its rows in that block, and then up
        // with the target.
        let last = shape.block_start(block + 1).min(rows.end).saturating_sub(1);
        let (mut node, mut code) = (shape.root(pages, block)?, shape.code(pages, symbol, block)?);
        let mut at = [shape.block_start(block).max(rows.start), last];
        let mut path = [(0, 0, [0; 2], [0; 2]); 15];
        for depth in 0..D::MAX_DEPTH as usize {
            // About where the way up will pass.
            let guess = part_way(&(at[0]..at[1] + 1), share);
            shape.digits.prefetch(pages, guess.wrapping_sub(D::UNIT / 2) & MASK_48);
            shape.digits.prefetch(pages, guess.wrapping_add(D::UNIT / 2) & MASK_48);
            let spots = shape.digits.seek_both(k, pages, at)?;
            let (edge, next) = shape.follow(k, pages, node, code, at, spots)?;
            path[depth] = (edge.follow(0), u64::from(code) % D::ARITY, at, next);
            (node, code, at) = (node + D::ARITY * u64::from(edge.target()), code >> D::BITS, next);
            if !edge.is_leaf() {
                continue;
            }
            let mut target = target;
            for &(base, digit, at, next) in path[..=depth].iter().rev() {
                let rank = |place: u64| place.wrapping_sub(base) & MASK_48;
                let ranges = [at[0]..at[1] + 1, rank(next[0])..rank(next[1]) + 1];
                target = shape.digits.select(k, pages, digit as usize, ranges, rank(target))?;
            }
            return Ok(target);
        }
        Err(shape.too_deep(pages))
    }

    #[inline(always)]
    fn prefetch(&self, pages: Pages, row: u64) {
        self.shape.digits.prefetch(pages, row);
    }
}
