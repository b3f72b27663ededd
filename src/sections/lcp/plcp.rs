//! The LCP values by position, in about two bits each (spec: "PLCP").
//!
//! The *reach* of a position is the position plus its LCP value. Reaches never fall as positions
//! rise, so they can be stored in unary.
//!
//! ```text
//! bases   for each block of 256 positions, the reach of its first position
//! rooms   for each block, its reaches less the base: in unary, or packed if they span 4096 or more
//! ```

use core::ops::Range;

use crate::error::{Fallible, Fault};
use crate::format::{Fields, Pages};
use crate::sections::bits::{Kernel, Packed, width};

/// The positions in a block.
pub(crate) const BLOCK: u64 = 256;
/// A block whose reaches span at least this much holds packed numbers instead of unary codes, so
/// that no read has far to scan.
const WIDE: u64 = 4096;
/// Number of bits that one 8-byte load gives, at any bit offset.
const WINDOW: u64 = 56;

/// The permuted LCP array: for each position, the LCP value of the suffix that starts there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plcp {
    rows: u64,
    bases: Packed,
    /// The file offset of the rooms, which hold each block's encoded reaches.
    bits: u64,
}

struct PlcpBlock {
    base: u64,
    span: u64,
    len: u64,
    room: Range<u64>,
}

impl Plcp {
    pub(super) fn read(fields: &mut Fields, rows: u64) -> Fallible<Self> {
        let bases = Packed::read(fields, rows.div_ceil(BLOCK) + 1, width(rows))?;
        Ok(Self { rows, bases, bits: Packed::read(fields, 2 * rows, 1)?.start })
    }

    pub fn blocks(self) -> u64 {
        self.rows.div_ceil(BLOCK)
    }

    /// The approximate file offset of a position's value.
    pub fn offset(self, position: u64) -> u64 {
        self.bits + position / 4
    }

    #[inline(always)]
    pub fn prefetch(self, pages: Pages, position: u64) {
        self.bases.prefetch(pages, position / BLOCK);
        // Most LCP values are small, which puts their bits near `offset(position)`.
        for position in [position - position % BLOCK, position] {
            pages.prefetch(self.offset(position));
        }
    }

    #[inline(always)]
    fn block(self, pages: Pages, number: u64) -> Fallible<PlcpBlock> {
        let base = self.bases.get(pages, number)?;
        let next = self.bases.get(pages, number + 1)?;
        let valid = base <= next && next <= self.rows;
        pages.require(valid, "V2", self.bases.offset(number), "the LCP array's bases fall")?;
        let len = BLOCK.min(self.rows - number * BLOCK);
        let start = number * BLOCK + base;
        Ok(PlcpBlock { base, span: next - base, len, room: start..start + len + next - base })
    }

    /// The `len` bits from `bit` on; `len` is at most `WINDOW`.
    #[inline(always)]
    fn window(self, pages: Pages, bit: u64, len: u64) -> Fallible<u64> {
        Ok(u64::from_le_bytes(pages.copy(self.bits + bit / 8)?) >> (bit % 8) & ((1 << len) - 1))
    }

    #[inline(always)]
    fn wide_reach(self, pages: Pages, block: &PlcpBlock, index: u64) -> Fallible<u64> {
        let width = u64::from(width(block.span));
        Ok(block.base + self.window(pages, block.room.start + index * width, width)?)
    }

    #[inline(always)]
    fn value(self, pages: Pages, position: u64, reach: u64) -> Fallible<u64> {
        let possible = (position..self.rows).contains(&reach);
        pages.require(possible, "V3", self.offset(position), "an LCP value is impossible")?;
        Ok(reach - position)
    }

    fn miscounted(self, pages: Pages, block: &PlcpBlock) -> Fault {
        let at = self.bits + block.room.start / 8;
        pages.broken("V2", at, "a block of the LCP array has not one value for each position")
    }

    /// The LCP value of the suffix at a position.
    #[inline(always)]
    pub fn get<K: Kernel>(self, k: K, pages: Pages, position: u64) -> Fallible<u64> {
        let block = self.block(pages, position / BLOCK)?;
        let index = position % BLOCK;
        if block.span >= WIDE {
            return self.value(pages, position, self.wide_reach(pages, &block, index)?);
        }
        let mut left = index as u32;
        for bit in block.room.clone().step_by(WINDOW as usize) {
            let word = self.window(pages, bit, WINDOW.min(block.room.end - bit))?;
            if left < word.count_ones() {
                let place = bit - block.room.start + u64::from(k.select_in_word(word, left));
                return self.value(pages, position, block.base + place - index);
            }
            left -= word.count_ones();
        }
        Err(self.miscounted(pages, &block))
    }

    /// Decodes the reaches of block `number` into `out`, without checking their range. Returns the
    /// number of positions in the block.
    fn decode(self, pages: Pages, number: u64, out: &mut [u64; BLOCK as usize]) -> Fallible<u64> {
        let block = self.block(pages, number)?;
        if block.span >= WIDE {
            for (index, reach) in (0..block.len).zip(out) {
                *reach = self.wide_reach(pages, &block, index)?;
            }
            return Ok(block.len);
        }
        let mut count = 0;
        for bit in block.room.clone().step_by(WINDOW as usize) {
            let mut word = self.window(pages, bit, WINDOW.min(block.room.end - bit))?;
            while word != 0 {
                let place = bit - block.room.start + u64::from(word.trailing_zeros());
                out[(count % BLOCK) as usize] = block.base + place - count;
                word &= word - 1;
                count += 1;
            }
        }
        if count == block.len { Ok(count) } else { Err(self.miscounted(pages, &block)) }
    }

    /// Gives `visit` each position of some blocks in order, with its LCP value.
    pub fn scan(
        self,
        pages: Pages,
        blocks: Range<u64>,
        mut visit: impl FnMut(u64, u64) -> Fallible<()>,
    ) -> Fallible<()> {
        let mut reaches = [0; BLOCK as usize];
        for number in blocks {
            let first = number * BLOCK;
            let positions = first..first + self.decode(pages, number, &mut reaches)?;
            for (position, &reach) in positions.zip(&reaches) {
                visit(position, self.value(pages, position, reach)?)?;
            }
        }
        Ok(())
    }

    /// Checks that every position's value can be decoded, but not that it is right.
    pub fn check(self, pages: Pages) -> Fallible<()> {
        let last = self.bases.get(pages, self.blocks())?;
        pages.require(last <= self.rows, "V2", self.bases.start, "the bases end too high")?;
        let mut reaches = [0; BLOCK as usize];
        (0..self.blocks()).try_for_each(|number| self.decode(pages, number, &mut reaches).map(drop))
    }

    /// Writes the LCP values, given in the order of the text.
    #[cfg(feature = "build")]
    pub fn write<E: Copy + Into<u64>>(values: &[E]) -> crate::format::Out {
        let rows = values.len() as u64;
        let base = |at: u64| values.get(at as usize).map_or(rows, |&value| at + value.into());
        let mut words = vec![0u64; (2 * rows).div_ceil(64) as usize];
        for (first, block) in (0..).step_by(BLOCK as usize).zip(values.chunks(BLOCK as usize)) {
            let start = first + base(first);
            let span = base(first + BLOCK) - base(first);
            let reaches = (first..).zip(block).map(|(at, &value)| (at, at + value.into()));
            if span < WIDE {
                // Keep the word in a register, so that setting a bit does not wait for the previous
                // store.
                let mut index = start / 64;
                let mut word = words[start as usize / 64];
                for bit in reaches.map(|(at, reach)| at + reach) {
                    word = if bit / 64 == index { word } else { 0 } | 1 << (bit % 64);
                    index = bit / 64;
                    words[index as usize] = word;
                }
                continue;
            }
            for (at, reach) in reaches {
                let bit = start + (at - first) * u64::from(width(span));
                let both = u128::from(reach - base(first)) << (bit % 64);
                words[bit as usize / 64] |= both as u64;
                words[bit as usize / 64 + 1] |= (both >> 64) as u64;
            }
        }
        let mut out = crate::format::Out::new(crate::format::Kind::Lcp);
        Packed::write(&mut out, (0..=rows.div_ceil(BLOCK)).map(|b| base(b * BLOCK)), width(rows));
        out.words(&words);
        out
    }
}
