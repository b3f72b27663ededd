//! What a tree needs of the sequence that holds its nodes' digits.

use core::hint::select_unpredictable as select;
use core::ops::Range;

use crate::error::Fallible;
use crate::format::{Fields, Pages, spare};
use crate::sections::bits::quad::{self, QuadLines};
use crate::sections::bits::{
    BitBuffer, ChunkPos, Hybrid, Kernel, Portable, last_at_most, part_way, share_of,
};

/// How often each digit occurs before a node, as the sequence's rank counts it, and how often
/// within the node.
pub(crate) type NodeCounts = ([u64; 4], [u64; 4]);

pub(crate) trait Digits: Copy {
    /// The bits of a digit.
    const BITS: u32;
    const ARITY: u64 = 1 << Self::BITS;
    /// The most digits in a code, which has 15 bits.
    const MAX_DEPTH: u32 = 15 / Self::BITS;
    /// A block has `UNIT << shift` rows.
    const UNIT: u64;
    const MAX_SHIFT: u64;
    /// Whether a query reads a directory first, so that `seek` does something.
    const INDIRECT: bool;

    fn read(fields: &mut Fields, len: u64) -> Fallible<Self>;

    /// The number of positions that a node of `len` digits takes up, with padding.
    fn span(len: u64) -> u64;

    /// The sequence as quad lines, through which a batch can be streamed; `None` for any other
    /// kind.
    #[inline(always)]
    fn quad_lines(self) -> Option<QuadLines> {
        None
    }

    /// The offset of the line that a query at `position` reads first.
    fn offset_of(self, position: u64) -> u64;

    #[inline(always)]
    fn prefetch(self, pages: Pages, position: u64) {
        pages.prefetch(self.offset_of(position));
    }

    fn seek<K: Kernel>(self, k: K, pages: Pages, position: u64) -> Fallible<ChunkPos>;

    #[cfg_attr(not(small_code), inline(always))]
    fn seek_both<K: Kernel>(self, k: K, pages: Pages, at: [u64; 2]) -> Fallible<[ChunkPos; 2]> {
        let first = self.seek(k, pages, at[0])?;
        match first.advance(at[1].wrapping_sub(at[0])) {
            Some(second) => Ok([first, second]),
            None => Ok([first, self.seek(k, pages, at[1])?]),
        }
    }

    /// The digit at a position, and its rank there.
    fn access<K: Kernel>(
        self,
        k: K,
        pages: Pages,
        at: u64,
        chunk: ChunkPos,
    ) -> Fallible<(usize, u64)>;

    /// The ranks of `digit` at two positions.
    fn rank_both<K: Kernel>(
        self,
        k: K,
        pages: Pages,
        digit: usize,
        at: [u64; 2],
        chunks: [ChunkPos; 2],
    ) -> Fallible<[u64; 2]>;

    /// The position within `positions` of the `digit` with this `rank`. `ranks` are the digit's
    /// ranks at the two ends of `positions`.
    #[inline(always)]
    fn select<K: Kernel>(
        self,
        k: K,
        pages: Pages,
        digit: usize,
        [positions, ranks]: [Range<u64>; 2],
        rank: u64,
    ) -> Fallible<u64> {
        last_at_most(
            positions,
            ranks,
            rank,
            #[inline(always)]
            |at| {
                let chunks = self.seek_both(k, pages, [at, at])?;
                Ok(self.rank_both(k, pages, digit, [at, at], chunks)?[0])
            },
        )
    }

    /// For each digit, a bit vector over `positions` with ones where that digit occurs.
    fn masks(self, pages: Pages, positions: Range<u64>) -> Fallible<[BitBuffer; 4]>;

    /// Checks the sequence by itself, without regard to where the nodes lie.
    fn check(self, pages: Pages) -> Fallible<()>;

    /// Checks the node that has `len` digits from `start` on and takes up `span` positions.
    fn check_node(self, pages: Pages, start: u64, len: u64, span: u64) -> Fallible<NodeCounts>;
}

impl Digits for QuadLines {
    const BITS: u32 = 2;
    const UNIT: u64 = quad::DIGITS;
    const MAX_SHIFT: u64 = 8;
    const INDIRECT: bool = false;

    fn read(fields: &mut Fields, len: u64) -> Fallible<Self> {
        QuadLines::read(fields, len.div_ceil(quad::DIGITS))
    }

    fn span(len: u64) -> u64 {
        (len / quad::DIGITS + 1) * quad::DIGITS
    }

    #[inline(always)]
    fn quad_lines(self) -> Option<QuadLines> {
        Some(self)
    }

    #[inline(always)]
    fn offset_of(self, position: u64) -> u64 {
        self.offset(position / quad::DIGITS)
    }

    #[inline(always)]
    fn seek<K: Kernel>(self, _: K, _: Pages, _: u64) -> Fallible<ChunkPos> {
        Ok(ChunkPos::default())
    }

    #[cfg_attr(not(small_code), inline(always))]
    fn access<K: Kernel>(self, k: K, pages: Pages, at: u64, _: ChunkPos) -> Fallible<(usize, u64)> {
        let (index, at) = quad::split(at);
        let room = &mut spare();
        let line = self.get(pages, index, room)?;
        let digit = quad::digit(line, at);
        Ok((digit, (quad::counter(line, digit) + k.count_digit(line, digit, at)).into()))
    }

    #[cfg_attr(not(small_code), inline(always))]
    fn rank_both<K: Kernel>(
        self,
        k: K,
        pages: Pages,
        digit: usize,
        at: [u64; 2],
        _: [ChunkPos; 2],
    ) -> Fallible<[u64; 2]> {
        let low = quad::split(at[0]);
        let high = quad::split(at[1]);
        let [first, second] = &mut [spare(), spare()];
        let lines = [self.get(pages, low.0, first)?, self.get(pages, high.0, second)?];
        let counts = k.count_digit_twice(lines, digit, [low.1, high.1]);
        let rank = |i: usize| u64::from(quad::counter(lines[i], digit)) + u64::from(counts[i]);
        Ok([rank(0), rank(1)])
    }

    /// Searches for the right line by interpolation, and after three guesses by bisection.
    #[inline(always)]
    fn select<K: Kernel>(
        self,
        k: K,
        pages: Pages,
        digit: usize,
        [mut positions, mut ranks]: [Range<u64>; 2],
        rank: u64,
    ) -> Fallible<u64> {
        let mut guesses = 0..3;
        while !positions.is_empty() {
            let share = guesses.next().map_or(0.5, |_| share_of(rank, &ranks));
            let index = part_way(&positions, share) / quad::DIGITS;
            let room = &mut spare();
            let line = self.get(pages, index, room)?;
            let before = u64::from(quad::counter(line, digit));
            let first = index * quad::DIGITS;
            if rank < before {
                positions.end = first;
                ranks.end = before;
                continue;
            }
            match quad::select(k, line, digit, rank - before) {
                Ok(at) => return Ok(first + at),
                Err(all) => (positions.start, ranks.start) = (first + quad::DIGITS, before + all),
            }
        }
        Err(pages
            .inconsistent(self.offset(positions.end / quad::DIGITS), "a digit is not in its node"))
    }

    fn masks(self, pages: Pages, positions: Range<u64>) -> Fallible<[BitBuffer; 4]> {
        QuadLines::masks(self, pages, positions)
    }

    fn check(self, _: Pages) -> Fallible<()> {
        Ok(())
    }

    fn check_node(self, pages: Pages, start: u64, len: u64, span: u64) -> Fallible<NodeCounts> {
        let mut counts = [0; 4];
        for done in (0..span).step_by(quad::DIGITS as usize) {
            let index = (start + done) / quad::DIGITS;
            let room = &mut spare();
            let line = self.get(pages, index, room)?;
            let right = (0..4).all(|digit| quad::counter(line, digit) == counts[digit]);
            pages.require(right, "T4", self.offset(index), "a counter differs from the digits")?;
            let totals = quad::totals(line, (len - done).min(quad::DIGITS) as u32);
            counts = core::array::from_fn(|digit| counts[digit] + totals[digit]);
        }
        Ok(([0; 4], counts.map(u64::from)))
    }
}

/// The rank of `bit` at `position`, from the rank of ones.
#[inline(always)]
fn rank_of(bit: bool, position: u64, ones: u64) -> u64 {
    select(bit, ones, position.wrapping_sub(ones))
}

impl Digits for Hybrid {
    const BITS: u32 = 1;
    const UNIT: u64 = 256;
    const MAX_SHIFT: u64 = 12;
    const INDIRECT: bool = true;

    fn read(fields: &mut Fields, len: u64) -> Fallible<Self> {
        Hybrid::read(fields, len)
    }

    fn span(len: u64) -> u64 {
        len
    }

    #[inline(always)]
    fn offset_of(self, position: u64) -> u64 {
        self.offset(position)
    }

    #[inline(always)]
    fn seek<K: Kernel>(self, k: K, pages: Pages, position: u64) -> Fallible<ChunkPos> {
        Hybrid::seek(self, k, pages, position)
    }

    #[inline(always)]
    fn access<K: Kernel>(
        self,
        k: K,
        pages: Pages,
        at: u64,
        chunk: ChunkPos,
    ) -> Fallible<(usize, u64)> {
        let (bit, ones) = chunk.access(k, pages)?;
        Ok((bit.into(), rank_of(bit, at, ones)))
    }

    #[cfg_attr(not(small_code), inline(always))]
    fn rank_both<K: Kernel>(
        self,
        k: K,
        pages: Pages,
        digit: usize,
        at: [u64; 2],
        chunks: [ChunkPos; 2],
    ) -> Fallible<[u64; 2]> {
        let ones = [chunks[0].access(k, pages)?.1, chunks[1].access(k, pages)?.1];
        Ok([rank_of(digit == 1, at[0], ones[0]), rank_of(digit == 1, at[1], ones[1])])
    }

    fn masks(self, pages: Pages, positions: Range<u64>) -> Fallible<[BitBuffer; 4]> {
        let ones = self.bits(pages, positions)?;
        Ok([ones.combine(&ones, |one, _| !one), ones, BitBuffer::default(), BitBuffer::default()])
    }

    fn check(self, pages: Pages) -> Fallible<()> {
        Hybrid::check(self, pages).map(drop)
    }

    fn check_node(self, pages: Pages, start: u64, len: u64, _: u64) -> Fallible<NodeCounts> {
        // `check` has passed, so the ranks are true ones and these differences cannot be negative.
        let before = Hybrid::access(self, Portable, pages, start)?.1;
        let ones = Hybrid::access(self, Portable, pages, start + len)?.1 - before;
        Ok(([start - before, before, 0, 0], [len - ones, ones, 0, 0]))
    }
}
