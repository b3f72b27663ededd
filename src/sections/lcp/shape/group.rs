//! The keys of 64 rows (the numbers that searches compare in place of LCP values), worked out all
//! at once and without a branch on any of them.

use super::{DirectoryLine, GROUP, GROUPS, MAX_CLOSING_BYTES, ROWS, Shape, WIDE, mask_of};
use crate::error::Fallible;
use crate::format::{Pages, spare};
use crate::sections::bits::Kernel;

type PerBit = [i16; 8];

/// Two tables indexed by a byte. `TABLES[0]`, for a byte of closings, has twice the number of zeros
/// before each of its ones. `TABLES[1]`, for a byte of `opens`, has what the byte adds to the key
/// of each of its eight rows.
static TABLES: [[PerBit; 256]; 2] = {
    let mut tables = [[[0; 8]; 256]; 2];
    let mut byte = 0;
    while byte < 256 {
        let mut bit = 0;
        let mut ones = 0;
        while bit < 8 {
            let is_set = byte >> bit & 1;
            tables[0][byte][ones] = 2 * (bit - ones) as i16;
            ones += is_set;
            tables[1][byte][bit] = (2 * ones - is_set) as i16;
            bit += 1;
        }
        byte += 1;
    }
    tables
};

pub(super) struct Group {
    /// For each row, its key (which searches compare in place of its LCP value) minus `base`.
    /// Unused if `wide_keys` is set.
    differences: [i16; GROUP as usize],
    base: u64,
    /// The file offset of the rows' keys (which searches compare in place of LCP values), if the
    /// group's directory line is *wide*: its keys are stored as plain numbers, and need no
    /// decoding.
    wide_keys: Option<u64>,
}

impl Group {
    pub const EMPTY: Self = Self { differences: [0; GROUP as usize], base: 0, wide_keys: None };

    /// Decodes group `number`, counted from the first row, into `self`.
    #[inline(always)]
    pub fn decode<K: Kernel>(
        &mut self,
        k: K,
        shape: &Shape,
        pages: Pages,
        number: u64,
    ) -> Fallible<()> {
        let room = &mut spare();
        let line = shape.line(pages, number / GROUPS, room)?;
        let group = number % GROUPS;
        let at = shape.offset(number / GROUPS);
        if let Some(place) = line.place().checked_sub(WIDE) {
            pages.require(place < shape.wide, "X2", at, "a wide line's keys are missing")?;
            self.wide_keys = Some(shape.keys + (ROWS * place + GROUP * group) * shape.minima.size);
            return Ok(());
        }
        let mut closes = [0; 2 * GROUP as usize];
        let found = read_closings(k, shape, pages, line, group, &mut closes)?;
        pages.require(found, "X2", at, "a line's closings do not end")?;

        let earlier = |i: u64| if i < group { line.opens(i).count_ones() } else { 0 };
        let mut opened = 2 * (0..GROUPS - 1).map(earlier).sum::<u32>() as i16;
        let eights = self.differences.as_chunks_mut::<8>().0.iter_mut().zip(closes.as_chunks().0);
        for ((keys, closes), byte) in eights.zip(line.opens(group).to_le_bytes()) {
            let (opens, closes): (PerBit, &PerBit) = (TABLES[1][usize::from(byte)], closes);
            *keys = core::array::from_fn(|i| opened + opens[i] - closes[i]);
            opened += 2 * byte.count_ones() as i16;
        }
        self.base = 2 * line.height_before();
        self.wide_keys = None;
        Ok(())
    }

    #[inline(always)]
    pub fn key(&self, shape: &Shape, pages: Pages, index: u64) -> Fallible<u64> {
        match self.wide_keys {
            Some(start) => shape.minima.entry(pages, start, index),
            None => {
                Ok(self.base.saturating_add_signed(self.differences[index as usize % 64].into()))
            }
        }
    }

    /// A bit for each row whose key is below `bound`.
    #[inline(always)]
    pub fn below(&self, shape: &Shape, pages: Pages, bound: u64) -> Fallible<u64> {
        if self.wide_keys.is_some() {
            let add = |mask, i| Ok(mask | u64::from(self.key(shape, pages, i)? < bound) << i);
            return (0..GROUP).try_fold(0, add);
        }
        let bound = (bound as i64 - self.base as i64).clamp(-4096, 4096) as i16;
        let mut flags = [0; GROUP as usize];
        flags.iter_mut().zip(&self.differences).for_each(|(flag, &d)| *flag = u8::from(d < bound));
        Ok(mask_of(&flags))
    }

    /// The least key of the rows `first` to `last`.
    #[inline(always)]
    pub fn least(&self, shape: &Shape, pages: Pages, first: u64, last: u64) -> Fallible<u64> {
        if self.wide_keys.is_some() {
            let lower = |least: u64, i| Ok(least.min(self.key(shape, pages, i)?));
            return (first..=last).try_fold(u64::MAX, lower);
        }
        let first = first as i16;
        let last = last as i16;
        let within = |(i, &d)| if first <= i && i <= last { d } else { i16::MAX };
        let least = (0..).zip(&self.differences).map(within).fold(i16::MAX, i16::min);
        Ok(self.base.saturating_add_signed(least.into()))
    }
}

/// Fills the start of `closes` with, for each row of `group`, twice the number of heights closed in
/// `line` up to that row. Returns false if the line's string of closings ends too early.
#[inline(always)]
fn read_closings<K: Kernel>(
    k: K,
    shape: &Shape,
    pages: Pages,
    line: DirectoryLine,
    group: u64,
    closes: &mut [i16; 2 * GROUP as usize],
) -> Fallible<bool> {
    let start = shape.closings + line.place();
    let end = 8 * MAX_CLOSING_BYTES.min(shape.length.saturating_sub(line.place()));
    let load = |bit: u64| Fallible::Ok(u64::from_le_bytes(pages.copy(start + bit / 8)?));

    let mut bit = 0;
    let mut left = (GROUP * group) as u32;
    loop {
        if bit >= end {
            return Ok(false);
        }
        let word = load(bit)?;
        if left < word.count_ones() {
            bit += u64::from(k.select_in_word(word, left));
            break;
        }
        bit += 64;
        left -= word.count_ones();
    }

    let mut count = 0;
    let mut closed = 2 * (bit - GROUP * group) as i16;
    while count < GROUP as usize {
        if bit >= end {
            return Ok(false);
        }
        let word = load(bit)? >> (bit % 8) & ((1 << (end - bit).min(56)) - 1);
        for &byte in &word.to_le_bytes()[..7] {
            let eight = TABLES[0][usize::from(byte)].map(|zeros| closed + zeros);
            let at = count.min(closes.len() - 8);
            closes[at..at + 8].copy_from_slice(&eight);
            count += byte.count_ones() as usize;
            closed += 2 * byte.count_zeros() as i16;
        }
        bit += 56;
    }
    Ok(true)
}
