//! Checks the DNA encoding's counters, base rows and exception records against its digits (spec:
//! rules N2 to N5).

use alloc::vec::Vec;

use super::{BLOCK, Dna, FLAGGED, record_counter};
use crate::error::Fallible;
use crate::format::{Pages, spare};
use crate::sections::bits::quad::{self, DIGITS};
use crate::sections::bits::{Kernel, Portable, bit_at};
use crate::sections::bwt::Alphabet;

impl Dna {
    pub(in crate::sections::bwt) fn check(
        &self,
        pages: Pages,
        alphabet: &Alphabet,
    ) -> Fallible<()> {
        let (mut bases, mut records) = (self.symbol_rows.map(|rows| rows[0]), 0);
        for block in 0..(self.rows / DIGITS + 1).div_ceil(BLOCK) {
            for (word, base) in (self.main.bases + 4 * block..).zip(bases) {
                pages.require(
                    pages.word(word)? == base,
                    "N4",
                    8 * word,
                    "a block's base is wrong",
                )?;
            }
            let word = self.first_records + block;
            pages.require(
                pages.word(word)? == records,
                "N2",
                8 * word,
                "a record is out of order",
            )?;
            let counts = self.check_block(pages, block, &mut records)?;
            bases = core::array::from_fn(|digit| bases[digit] + u64::from(counts[digit]));
        }
        let at = self.main.lines.offset(0);
        pages.require(records == self.record_count, "N2", at, "records are left over")?;
        let complete = bases == self.symbol_rows.map(|rows| rows[1]);
        pages.require(complete, "N5", at, "the main symbols' counts differ from C")?;

        let main: Vec<u16> = self.symbols.into_iter().filter(|&symbol| symbol != 0).collect();
        self.exceptions.check(pages, alphabet, &main)
    }

    /// Checks a block's lines, and returns how often it has each main symbol.
    fn check_block(&self, pages: Pages, block: u64, records: &mut u64) -> Fallible<[u32; 4]> {
        let mut counts = [0; 4];
        let first_record = *records;
        for index in block * BLOCK..(self.rows / DIGITS + 1).min((block + 1) * BLOCK) {
            let room = &mut spare();
            let line = self.main.lines.get(pages, index, room)?;
            let at = self.main.lines.offset(index);
            let len = (self.rows - index * DIGITS).min(DIGITS) as u32;
            let mut counters = [0, 1, 2, 3].map(|digit| quad::counter(line, digit));
            let mut totals = quad::totals(line, len);
            if let Some(number) = counters[0].checked_sub(FLAGGED) {
                let next = first_record + u64::from(number) == *records;
                let valid = next && *records < self.record_count;
                pages.require(valid, "N2", at, "a record is out of order or missing")?;
                let room = &mut spare();
                let record = pages.array(self.record_offset(*records), room)?;
                let misplaced =
                    |i: u32| bit_at(record, i as usize) == 1 && quad::digit(line, i) != 0;
                pages.require(!(0..len).any(misplaced), "N2", at, "an exception is not digit 0")?;
                counters[0] = record_counter(record);
                totals[0] -= Portable.count_ones(record, len);
                *records += 1;
            }
            pages.require(counters == counts, "N3", at, "a counter differs from the digits")?;
            counts = core::array::from_fn(|digit| counts[digit] + totals[digit]);
        }
        Ok(counts)
    }
}
