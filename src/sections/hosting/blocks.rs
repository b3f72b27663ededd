//! A second copy of the BWT, in blocks of one page that each answer rank alone (spec: "SEPS and
//! RANK"). A rank decodes its block from the start, which takes microseconds and so suits only a
//! reader that would otherwise wait for a network.
//!
//! ```text
//! first, len   the block's rows
//! ranks        how often each byte's symbol occurs before them
//! runs         Elias gamma codes: each run's index in a move-to-front list, and its length
//! ```

use alloc::vec::Vec;
use core::ops::Range;

use crate::error::{Fallible, Fault};
use crate::format::{PAGE, Pages, SectionEntry};
use crate::sections::bits::take_varint;
use crate::sections::bwt::Alphabet;

/// The most bits in a number that has a gamma code. Its code then fits in an unaligned word.
const MAX_BITS: u32 = 28;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Blocks {
    start: u64,
    pub count: u64,
}

/// A block whose numbers have been read, and whose runs are read in order.
struct Block<'a> {
    rows: Range<u64>,
    /// For each symbol from 1 on, its rank at the first row.
    ranks: Vec<u64>,
    codes: &'a [u8],
    bits_read: usize,
}

impl<'a> Block<'a> {
    fn parse(mut bytes: &'a [u8], alphabet: &Alphabet) -> Option<Self> {
        let first = take_varint(&mut bytes)?;
        let rows = first..first + take_varint(&mut bytes)?;
        let mut ranks = Vec::with_capacity(alphabet.len());
        for _ in 1..alphabet.len() {
            ranks.push(take_varint(&mut bytes)?);
        }
        Some(Self { rows, ranks, codes: bytes, bits_read: 0 })
    }

    fn gamma(&mut self) -> Option<u64> {
        let rest = &self.codes[self.bits_read / 8..];
        let word = match rest.first_chunk() {
            Some(&word) => u64::from_le_bytes(word),
            None => rest.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        let word = word >> (self.bits_read % 8);
        let zeros = word.trailing_zeros();
        self.bits_read += 2 * zeros as usize + 1;
        (zeros < MAX_BITS && self.bits_read <= 8 * self.codes.len())
            .then(|| 1 << zeros | word >> (zeros + 1) & ((1 << zeros) - 1))
    }

    /// The rank of `symbol` at `row`, which is from the block's first row to its end.
    fn rank(&mut self, symbol: u16, row: u64) -> Option<u64> {
        let mut rank = self.ranks[usize::from(symbol) - 1];
        // Only the symbol's own index in the move-to-front list is followed.
        let mut own_index = u64::from(symbol) + 1;
        let mut left = row - self.rows.start;
        while left > 0 {
            let (index, len) = (self.gamma()?, self.gamma()?.min(left));
            left -= len;
            if index == own_index {
                rank += len;
                own_index = 0;
            } else {
                own_index += u64::from(index > own_index);
            }
        }
        Some(rank)
    }
}

/// The move-to-front list at a block's start. No run has the symbol of the run before, so index 0
/// needs no code. A symbol that does not exist holds that index until the first run.
fn new_list(alphabet: &Alphabet) -> Vec<u16> {
    let end = alphabet.len() as u16;
    [end].into_iter().chain(0..end).collect()
}

impl Blocks {
    pub(super) fn open(pages: Pages, entry: &SectionEntry) -> Fallible<Self> {
        let is_whole = entry.len > 0 && entry.len.is_multiple_of(PAGE);
        pages.require(is_whole, "SP1", entry.offset, "the blocks are not whole")?;
        Ok(Self { start: entry.offset, count: entry.len / PAGE })
    }

    /// Where a block lies in the file. A number past the last block gives the last.
    pub fn bytes_of(self, block: u64) -> Range<u64> {
        let start = self.start + PAGE * block.min(self.count - 1);
        start..start + PAGE
    }

    fn wrong(self, pages: Pages, block: u64) -> Fault {
        pages.broken("SP3", self.bytes_of(block).start, "a block of the BWT is wrong")
    }

    /// `C[symbol] + rank(symbol, row)` for the symbol of a byte, or `None` if the block does not
    /// reach `row`.
    pub fn step(
        self,
        pages: Pages,
        alphabet: &Alphabet,
        number: u64,
        (symbol, row): (u16, u64),
    ) -> Fallible<Option<u64>> {
        let bytes = pages.bytes(self.bytes_of(number))?;
        let mut block = Block::parse(&bytes, alphabet).ok_or_else(|| self.wrong(pages, number))?;
        if row < block.rows.start || block.rows.end < row {
            return Ok(None);
        }
        let rank = block.rank(symbol, row).ok_or_else(|| self.wrong(pages, number))?;
        Ok(Some(alphabet.rows_of(symbol)[0] + rank))
    }

    /// Checks one block against the BWT's own section. `ranks_at` gives the rank of each symbol from
    /// 1 on, and `symbols_from` the symbols of the rows from one on, to the end of the BWT.
    pub fn check<I: Iterator<Item = Fallible<u16>>>(
        self,
        pages: Pages,
        alphabet: &Alphabet,
        number: u64,
        ranks_at: impl Fn(u64) -> Fallible<Vec<u64>>,
        symbols_from: impl Fn(u64) -> I,
    ) -> Fallible<()> {
        let wrong = || self.wrong(pages, number);
        let bytes = pages.bytes(self.bytes_of(number))?;
        let mut block = Block::parse(&bytes, alphabet).ok_or_else(wrong)?;
        if block.rows.end > alphabet.rows() || block.ranks != ranks_at(block.rows.start)? {
            return Err(wrong());
        }
        let mut symbols = symbols_from(block.rows.start);
        let mut list = new_list(alphabet);
        let mut left = block.rows.end - block.rows.start;
        while left > 0 {
            let (index, len) = block.gamma().zip(block.gamma()).ok_or_else(wrong)?;
            list.get_mut(..=index as usize).ok_or_else(wrong)?.rotate_right(1);
            left = left.checked_sub(len).ok_or_else(wrong)?;
            for symbol in symbols.by_ref().take(len as usize) {
                if symbol? != list[0] {
                    return Err(wrong());
                }
            }
        }
        Ok(())
    }
}

#[cfg(feature = "build")]
pub(crate) use encode::BlockEncoder;

#[cfg(feature = "build")]
mod encode {
    use super::{Alphabet, PAGE, new_list};
    use crate::sections::bits::{BitBuffer, MAX_VARINT_BYTES, varint};

    /// Fills one block with as many runs as fit.
    pub struct BlockEncoder {
        first: u64,
        /// The row after the last run.
        pub end: u64,
        ranks: Vec<u8>,
        list: Vec<u16>,
        codes: BitBuffer,
    }

    impl BlockEncoder {
        /// The longest run that has a code.
        pub const MAX_RUN: u64 = (1 << super::MAX_BITS) - 1;

        /// `ranks` are those of the symbols from 1 on, at row `first`.
        pub fn new(alphabet: &Alphabet, first: u64, ranks: &[u64]) -> Self {
            let ranks = ranks.iter().copied().flat_map(varint).collect();
            Self { first, end: first, ranks, list: new_list(alphabet), codes: BitBuffer::default() }
        }

        /// Adds a run, or returns `false` if the block is full. A run of the same symbol as the
        /// last has no code, and so also ends the block.
        pub fn push(&mut self, symbol: u16, len: u64) -> bool {
            let index = self.list.iter().position(|&other| other == symbol).unwrap_or(0);
            let room = 8 * (PAGE - (2 * MAX_VARINT_BYTES + self.ranks.len()) as u64);
            let bits = |number: u64| u64::from(2 * number.ilog2() + 1);
            if index == 0 || self.codes.len + bits(index as u64) + bits(len) > room {
                return false;
            }
            self.list[..=index].rotate_right(1);
            for number in [index as u64, len] {
                let zeros = number.ilog2();
                self.codes.push(((number ^ 1 << zeros) << 1 | 1) << zeros, 2 * zeros + 1);
            }
            self.end += len;
            true
        }

        pub fn finish(self) -> Vec<u8> {
            let mut bytes = Vec::from_iter(varint(self.first).chain(varint(self.end - self.first)));
            bytes.extend(self.ranks);
            bytes.extend(self.codes.words.into_iter().flat_map(u64::to_le_bytes));
            bytes.resize(PAGE as usize, 0);
            bytes
        }
    }
}
