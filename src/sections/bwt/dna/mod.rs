//! The BWT of a text that four symbols nearly fill: one quad line answers a rank (spec: "BWTD").
//!
//! Other symbols (terminators, N, IUPAC codes) are exceptions. They stand in the lines as digit 0,
//! so only questions about that digit, in a flagged line, leave the fast path. A record for each
//! flagged line marks them, and block trees over all exceptions say which symbols they are.
//!
//! ```text
//! lines        the digit of every row; counters restart with each block of 256 lines
//! records      32 bytes for each flagged line: a bit for each exception, and its true counter 0
//! bases        for each block and digit, the row that the digit's first occurrence leads to
//! exceptions   block trees
//! ```

mod check;
#[cfg(feature = "build")]
mod encode;
mod read;
mod stream;

#[cfg(feature = "build")]
pub(super) use encode::{Encoder, main_symbols};

use super::lanes::{FEW, STREAM, is_streamed};
use super::{Alphabet, Bracket, Encoding, Rows, Scratch, Step, Tree, WINDOW, Walk};
use crate::error::Fallible;
use crate::format::{Fields, Pages, Spare, spare};
use crate::sections::bits::quad::{self, DIGITS, QuadLines};
use crate::sections::bits::{Kernel, MASK_48, Portable, bit_at, last_at_most};

/// The number of lines in a block. The counters start from zero in each block.
const BLOCK: u64 = 256;
const BLOCK_ROWS: u64 = BLOCK * DIGITS;
/// More than any count in a block. Counter 0 of a flagged line is this plus the number of its
/// `ExceptionRecord` within the block.
const FLAGGED: u32 = 0xe000;
/// Stands in for the digit of a symbol that is not one of the main four.
const EXCEPTION: u8 = 4;

/// For a flagged line: a bit for each of its digits that is an exception, and its true counter 0.
type ExceptionRecord = [u8; 32];

#[derive(Debug)]
pub(crate) struct Dna {
    main: MainDigits,
    rows: u64,
    /// The symbol of each digit, or 0 for an unused digit.
    symbols: [u16; 4],
    /// The rows that start with each digit's symbol.
    symbol_rows: [Rows; 4],
    digits: [u8; 512],
    /// The file offset, in 64-bit words, of the array that has the number of each block's first
    /// `ExceptionRecord`.
    first_records: u64,
    /// The file offset, in units of 32 bytes, of the array of `ExceptionRecord`s: one for each line
    /// that has a symbol other than the main four.
    records: u64,
    record_count: u64,
    exceptions: Tree<QuadLines>,
    exception_count: u64,
}

/// The part of a `Dna` that the fast path needs, small enough for a loop to keep a copy.
#[derive(Clone, Copy, Debug)]
struct MainDigits {
    lines: QuadLines,
    /// The file offset, in 64-bit words, of the table of base rows: for each block and digit, the
    /// row that LF leads to from the digit's first occurrence in the block.
    bases: u64,
}

impl MainDigits {
    /// The row that LF leads to from the occurrence of `digit` with this `rank` in the block of
    /// `line`.
    #[cfg_attr(not(small_code), inline(always))]
    fn row(self, pages: Pages, line: u64, digit: usize, rank: u32) -> Fallible<u64> {
        Ok(pages.word(self.base(line, digit))?.wrapping_add(rank.into()) & MASK_48)
    }

    /// `row` for a file that is in memory.
    #[inline(always)]
    fn row_in_place(self, pages: Pages, line: u64, digit: usize, rank: u32) -> Fallible<u64> {
        Ok(pages.word_in_place(self.base(line, digit))?.wrapping_add(rank.into()) & MASK_48)
    }

    /// The file offset, in 64-bit words, of the row that LF leads to from the first `digit` in the
    /// block of `line`.
    #[inline(always)]
    fn base(self, line: u64, digit: usize) -> u64 {
        self.bases + line / BLOCK * 4 + digit as u64
    }
}

/// Estimates where a step by some digit leads from `row`, by interpolating between `base` and
/// `next`: the rows that such a step leads to from the start of the row's block and of the next
/// block.
#[inline(always)]
fn guess_step(base: u64, next: u64, row: u64) -> u64 {
    base.wrapping_add(next.wrapping_sub(base) % (1 << 16) * (row % BLOCK_ROWS) / BLOCK_ROWS)
        & MASK_48
}

fn digit_table(symbols: [u16; 4]) -> [u8; 512] {
    let mut digits = [EXCEPTION; 512];
    for (digit, symbol) in (0..).zip(symbols).filter(|&(_, symbol)| symbol != 0) {
        digits[usize::from(symbol)] = digit;
    }
    digits
}

/// The true counter 0 of a flagged line.
fn record_counter(record: &ExceptionRecord) -> u32 {
    u16::from_le_bytes([record[28], record[29]]).into()
}

impl Dna {
    pub(super) fn read(fields: &mut Fields, alphabet: &Alphabet) -> Fallible<Self> {
        let mut symbols = [0; 4];
        for digit in 0..4 {
            let symbol =
                fields.number(0..=alphabet.len() as u64 - 1, "a main symbol is unknown")?;
            let repeated = symbol != 0 && symbols.contains(&(symbol as u16));
            fields.require(!repeated, "a main symbol is repeated")?;
            symbols[digit] = symbol as u16;
        }
        let symbol_rows = symbols.map(|s| if s == 0 { [0, 0] } else { alphabet.rows_of(s) });
        let rows = alphabet.rows();
        let exception_count = rows - symbol_rows.iter().map(|r| r[1] - r[0]).sum::<u64>();
        let line_count = rows / DIGITS + 1;
        let record_count = fields.number(0..=line_count, "there are more records than lines")?;
        let lines = QuadLines::read(fields, line_count)?;
        let records = 2 * fields.lines(record_count.div_ceil(2))?;
        let bases = fields.words(4 * line_count.div_ceil(BLOCK))?;
        let first_records = fields.words(line_count.div_ceil(BLOCK))?;
        Ok(Self {
            main: MainDigits { lines, bases },
            rows,
            symbols,
            symbol_rows,
            digits: digit_table(symbols),
            first_records,
            records,
            record_count,
            exceptions: Tree::read(fields, alphabet, exception_count)?,
            exception_count,
        })
    }

    /// The digit of a symbol; `EXCEPTION` for a symbol that has none.
    #[inline(always)]
    fn digit(&self, symbol: u16) -> usize {
        self.digits[usize::from(symbol) % 512].into()
    }

    /// The `ExceptionRecord` of `line`, whose counter 0 is `counter`; `None` if the line is not
    /// flagged.
    fn record<'a>(
        &self,
        pages: Pages<'a>,
        line: u64,
        counter: u32,
        spare: &'a mut Spare<32>,
    ) -> Fallible<Option<&'a ExceptionRecord>> {
        let Some(number) = counter.checked_sub(FLAGGED) else { return Ok(None) };
        let first = pages.word(self.first_records + line / BLOCK)? & MASK_48;
        Ok(Some(pages.array(self.record_offset(first + u64::from(number)), spare)?))
    }

    #[inline(always)]
    fn record_offset(&self, number: u64) -> u64 {
        (self.records + number).wrapping_mul(32)
    }

    /// `C[symbol] + rank(symbol, row)` for a digit's symbol, in any line.
    fn rank_main(&self, pages: Pages, digit: usize, row: u64) -> Fallible<u64> {
        let (index, at) = quad::split(row);
        let room = &mut spare();
        let line = self.main.lines.get(pages, index, room)?;
        let mut counter = quad::counter(line, digit);
        let mut count = Portable.count_digit(line, digit, at);
        if digit == 0
            && let Some(record) = self.record(pages, index, counter, &mut spare())?
        {
            counter = record_counter(record);
            count = count.saturating_sub(Portable.count_ones(record, at));
        }
        self.main.row(pages, index, digit, counter + count)
    }

    /// The number of exceptions before `row`.
    fn rank_exceptions(&self, pages: Pages, row: u64) -> Fallible<u64> {
        let mut rest = row;
        for (digit, [first, _]) in self.symbol_rows.into_iter().enumerate() {
            rest = rest.wrapping_sub(self.rank_main(pages, digit, row)?.wrapping_sub(first));
        }
        Ok(rest & MASK_48)
    }

    /// `C[symbol] + rank(symbol, row)` for any symbol, in any line.
    fn rank(&self, pages: Pages, symbol: u16, row: u64) -> Fallible<u64> {
        match self.digits[usize::from(symbol)] {
            EXCEPTION => {
                self.exceptions.rank(Portable, pages, symbol, self.rank_exceptions(pages, row)?)
            }
            digit => self.rank_main(pages, digit.into(), row),
        }
    }

    #[cold]
    #[inline(never)]
    fn step_slowly(&self, pages: Pages, symbol: u16, start: u64, end: u64) -> Fallible<Rows> {
        Ok([self.rank(pages, symbol, start)?, self.rank(pages, symbol, end)?])
    }

    /// LF for a row that holds digit 0 in a flagged line.
    #[cold]
    #[inline(never)]
    fn lf_slowly(&self, pages: Pages, row: u64, counter: u32) -> Fallible<(u16, u64)> {
        let (index, at) = quad::split(row);
        let room = &mut spare();
        let record = self.record(pages, index, counter, room)?;
        if record.is_some_and(|marks| bit_at(marks, at as usize) == 1) {
            return self.exceptions.lf(Portable, pages, self.rank_exceptions(pages, row)?);
        }
        Ok((self.symbols[0], self.rank_main(pages, 0, row)?))
    }

    /// Moves one walk by LF. `IN_PLACE` requires a file in memory, and saves a stream a twentieth
    /// of its time.
    #[inline(always)]
    fn lf_in<K: Kernel, const IN_PLACE: bool>(
        &self,
        main: MainDigits,
        k: K,
        pages: Pages,
        walk: &mut Walk,
    ) -> Fallible<()> {
        let (index, at) = quad::split(walk.row);
        let room = &mut spare();
        let line = if IN_PLACE {
            main.lines.in_place(pages, index)?
        } else {
            main.lines.get(pages, index, room)?
        };
        let digit = quad::digit(line, at);
        let counter = quad::counter(line, digit);
        (walk.symbol, walk.row) = if counter < FLAGGED {
            let rank = counter + k.count_digit(line, digit, at);
            let row = if IN_PLACE {
                main.row_in_place(pages, index, digit, rank)?
            } else {
                main.row(pages, index, digit, rank)?
            };
            (self.symbols[digit], row)
        } else {
            self.lf_slowly(pages.reborrow(), walk.row, counter)?
        };
        Ok(())
    }

    #[cfg_attr(not(small_code), inline(always))]
    fn step_in<K: Kernel>(
        &self,
        main: MainDigits,
        k: K,
        pages: Pages,
        symbol: u16,
        rows: Rows,
    ) -> Fallible<Rows> {
        let digit = self.digit(symbol);
        let low = quad::split(rows[0]);
        let end = rows[1].wrapping_sub(rows[0] - u64::from(low.1));
        // After the first few steps nearly every range lies within one line.
        if end < DIGITS && digit < 4 {
            let room = &mut spare();
            let line = main.lines.get(pages, low.0, room)?;
            let counter = quad::counter(line, digit);
            if counter < FLAGGED {
                let first = main.row(pages, low.0, digit, counter)?;
                let counts = k.count_digit_twice([line, line], digit, [low.1, end as u32]);
                return Ok([first + u64::from(counts[0]), first + u64::from(counts[1])]);
            }
        }
        let high = quad::split(rows[1]);
        let [first, second] = &mut [spare(), spare()];
        let lines = [main.lines.get(pages, low.0, first)?, main.lines.get(pages, high.0, second)?];
        let counters = [quad::counter(lines[0], digit), quad::counter(lines[1], digit)];
        if digit >= 4 || counters[0].max(counters[1]) >= FLAGGED {
            return self.step_slowly(pages.reborrow(), symbol, rows[0], rows[1]);
        }
        let counts = k.count_digit_twice(lines, digit, [low.1, high.1]);
        Ok([
            main.row(pages, low.0, digit, counters[0] + counts[0])?,
            main.row(pages, high.0, digit, counters[1] + counts[1])?,
        ])
    }
}

impl Encoding for Dna {
    #[inline(always)]
    fn step<K: Kernel>(&self, k: K, pages: Pages, symbol: u16, rows: Rows) -> Fallible<Rows> {
        self.step_in(self.main, k, pages, symbol, rows)
    }

    /// Estimates the search's path without reading a line, from the rows that steps lead to from
    /// the blocks' starts, taking each digit as evenly spread over its block. The errors do not add
    /// up, since every step shrinks distances about fourfold.
    #[inline(always)]
    fn prefetch_path(&self, pages: Pages, mut row: u64, symbols: impl Iterator<Item = u16>) {
        let main = self.main;
        let mut guesses = [0; WINDOW];
        let mut len = 0;
        for (guess, symbol) in guesses.iter_mut().zip(symbols) {
            *guess = row;
            len += 1;
            let digit = self.digit(symbol) as u64;
            let base = |block: u64| pages.word(main.bases + 4 * block + digit).ok();
            let (0..4, Some(base), Some(next)) =
                (digit, base(row / BLOCK_ROWS), base(row / BLOCK_ROWS + 1))
            else {
                break;
            };
            row = guess_step(base, next, row);
        }
        // Three lines around each guess; more than that measured slower.
        for near in [0, -224, 224] {
            for guess in &guesses[..len] {
                main.lines.prefetch(pages, guess.saturating_add_signed(near));
            }
        }
    }

    #[inline(always)]
    fn step_many<K: Kernel>(
        &self,
        k: K,
        pages: Pages,
        steps: &mut [Step],
        scratch: &mut Scratch,
    ) -> Fallible<()> {
        if is_streamed(pages, steps.len()) {
            for steps in steps.chunks_mut(STREAM) {
                self.stream_steps(k, pages, steps, scratch)?;
            }
            return Ok(());
        }
        let main = self.main;
        for step in &*steps {
            step.rows.into_iter().for_each(|row| main.lines.prefetch(pages, row));
        }
        for step in steps {
            step.rows = self.step_in(main, k, pages, step.symbol, step.rows)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn lf_many<K: Kernel>(
        &self,
        k: K,
        pages: Pages,
        walks: &mut [Walk],
        _: &mut Scratch,
    ) -> Fallible<()> {
        if is_streamed(pages, walks.len()) {
            return self.stream_walks(k, pages, walks);
        }
        let main = self.main;
        let few = walks.len() < FEW;
        if !few {
            walks.iter().for_each(|walk| main.lines.prefetch(pages, walk.row));
        }
        for walk in walks {
            self.lf_in::<K, false>(main, k, pages, walk)?;
            if few {
                main.lines.prefetch(pages, walk.row);
            }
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
        if self.digits[usize::from(symbol)] == EXCEPTION {
            let among = Bracket { rows: 0..self.exception_count, ..bracket };
            let exception = self.exceptions.select(k, pages, symbol, target, among)?;
            let rank = |row| self.rank_exceptions(pages, row);
            return last_at_most(0..self.rows, 0..self.exception_count, exception, rank);
        }
        last_at_most(
            bracket.rows,
            bracket.targets,
            target,
            #[inline(always)]
            |row| Ok(self.step(k, pages, symbol, [row, row])?[0]),
        )
    }

    #[inline(always)]
    fn prefetch(&self, pages: Pages, row: u64) {
        self.main.lines.prefetch(pages, row);
    }

    fn want(&self, pages: Pages, symbol: Option<u16>, row: u64) -> Fallible<Option<u64>> {
        let MainDigits { lines, bases } = self.main;
        let block = row / BLOCK_ROWS;
        pages.want(lines.offset(row / DIGITS));
        // Two tables with entries for each block are adjacent in the file, so one range covers
        // both: `bases`, the rows that ranks are added to, and `first_records`.
        let tables = 8 * bases..8 * (self.first_records + self.rows / BLOCK_ROWS + 1);
        pages.word(bases + 4 * block).inspect_err(|_| pages.want_table(tables))?;
        let Some(symbol) = symbol else { return Ok(None) };
        let digit = self.digit(symbol) as u64;
        let base = |block: u64| pages.word(bases + 4 * block + digit);
        match self.rank(pages, symbol, row) {
            Err(_) if digit < 4 => Ok(Some(guess_step(base(block)?, base(block + 1)?, row))),
            exact => exact.map(Some),
        }
    }
}
