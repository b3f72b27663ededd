//! The BWT as its runs of equal symbols, in space that follows their number (spec: "BWTR").
//!
//! ```text
//! starts    each run's first row, in a bucketed list
//! heads     each run's symbol
//! offsets   where LF leads from a run's first row, counted from its block's base
//! bases     for each block of runs and each symbol, where LF would lead from the block's first row
//! ```
//!
//! A step finds the row's run, and then the next run in the block that has the step's symbol.

mod batch;
mod check;
#[cfg(feature = "build")]
mod encode;
mod walk;

use core::hint::select_unpredictable;

#[cfg(feature = "build")]
pub(crate) use encode::{Run, encode_runs};
pub(crate) use walk::{DocumentStretch, Visit};

use super::{Alphabet, Bracket, Cell, Encoding, Rows, Scratch, Step, Walk};
use crate::error::Fallible;
use crate::format::{Fields, Pages, Reader, spare, with_reader};
use crate::sections::bits::{
    Around, Bucket, Bucketed, Cpu, Kernel, Packed, dispatch, last_at_most, width,
};
use crate::sys::small_code::OtherProfile;

/// The number of reads that moving one row by LF takes.
const READS: usize = 5;
/// A block has at most 2^12 runs, which bounds the heads that one step scans.
const MAX_BLOCK_SHIFT: u64 = 12;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Runs {
    _mark: OtherProfile,
    rows: u64,
    /// The number of symbols in the alphabet, the terminator included.
    symbols: u64,
    block_shift: u32,
    starts: Bucketed,
    heads: Packed,
    offsets: Packed,
    bases: Packed,
}

/// A row, as its run and its place within that run.
#[derive(Clone, Copy, Default)]
struct RunPlace {
    run: u64,
    /// The number of the run's rows before this row.
    rows_before: u64,
    /// The number of the run's rows after this row.
    rows_after: u64,
}

fn head_bits(symbols: u64) -> u32 {
    if symbols > 256 { 16 } else { 8 }
}

impl Runs {
    pub fn read(fields: &mut Fields, alphabet: &Alphabet) -> Fallible<Self> {
        let rows = alphabet.rows();
        let symbols = alphabet.len() as u64;
        let count = fields.number(rows.min(1)..=rows, "the number of runs is out of range")?;
        let block_shift = fields.number(0..=MAX_BLOCK_SHIFT, "the blocks are too long")? as u32;
        let offset_bits = fields.number(1..=40, "the offsets' width is out of range")? as u32;
        let bases = (count.div_ceil(1 << block_shift) + 1) * symbols;
        Ok(Self {
            _mark: OtherProfile::mark(),
            rows,
            symbols,
            block_shift,
            starts: Bucketed::read(fields, count, rows)?,
            heads: Packed::read(fields, count, head_bits(symbols))?,
            offsets: Packed::read(fields, count, offset_bits)?,
            bases: Packed::read(fields, bases, width(rows))?,
        })
    }

    /// The number of stored runs. Neighbouring ones may have the same symbol.
    pub fn count(&self) -> u64 {
        self.starts.len
    }

    /// The bucket of `starts` for a row. Prefetches the heads and offsets of the bucket's runs.
    #[cfg_attr(not(small_code), inline(always))]
    fn bucket<'a>(&self, pages: impl Reader<'a>, row: u64) -> Fallible<Bucket> {
        let bucket = self.starts.bucket(pages, row)?;
        self.heads.prefetch(pages, bucket.first);
        self.offsets.prefetch(pages, bucket.first);
        Ok(bucket)
    }

    #[cfg_attr(not(small_code), inline(always))]
    fn place<'a, K: Kernel>(
        &self,
        k: K,
        pages: impl Reader<'a>,
        bucket: Bucket,
        row: u64,
    ) -> Fallible<RunPlace> {
        let Around { through, before, after } = self.starts.around(k, pages, bucket, row)?;
        let run = through.wrapping_sub(1);
        if run >= self.count() {
            return Err(pages.inconsistent(self.heads.start, "a row lies in no run"));
        }
        let end = if through < self.count() { after } else { self.rows };
        let rows_before = self.starts.distance(before, row);
        Ok(RunPlace {
            run,
            rows_before,
            rows_after: self.starts.distance(row.wrapping_add(1), end),
        })
    }

    #[inline(always)]
    fn base<'a>(&self, pages: impl Reader<'a>, block: u64, symbol: u16) -> Fallible<u64> {
        self.bases.get(pages, block * self.symbols + u64::from(symbol))
    }

    /// The symbol at a place, and where LF leads from there.
    #[cfg_attr(not(small_code), inline(always))]
    fn lf<'a>(
        &self,
        pages: impl Reader<'a>,
        RunPlace { run, rows_before, .. }: RunPlace,
    ) -> Fallible<(u16, u64)> {
        let symbol = self.heads.get(pages, run)?;
        if symbol >= self.symbols {
            return Err(pages.pages().broken(
                "J3",
                self.heads.offset(run),
                "a run's symbol is unknown",
            ));
        }
        let base = self.base(pages, run >> self.block_shift, symbol as u16)?;
        Ok((symbol as u16, base + self.offsets.get(pages, run)? + rows_before))
    }

    /// The first run from `run` on that has `symbol`; `end` or more if none before `end` does.
    #[inline(always)]
    fn find<'a, K: Kernel>(
        &self,
        k: K,
        pages: impl Reader<'a>,
        symbol: u16,
        mut run: u64,
        end: u64,
    ) -> Fallible<u64> {
        let [low, high] = symbol.to_le_bytes();
        loop {
            let (skipped, seen) = if head_bits(self.symbols) == 8 {
                (
                    k.match_bytes(pages.array(self.heads.start + run, &mut spare())?, low)
                        .trailing_zeros(),
                    32,
                )
            } else {
                let room = &mut spare();
                let heads = pages.array(self.heads.start + 2 * run, room)?;
                let both = k.match_bytes(heads, low) & k.match_bytes(heads, high) >> 1;
                ((both & 0x5555_5555).trailing_zeros() / 2, 16)
            };
            run += u64::from(skipped);
            if skipped < seen || run >= end {
                return Ok(run);
            }
        }
    }

    /// `C[symbol] + rank(symbol, row)` for the row at `place`, and whether its run has that symbol.
    #[cfg_attr(not(small_code), inline(always))]
    fn rank<'a, K: Kernel>(
        &self,
        k: K,
        pages: impl Reader<'a>,
        symbol: u16,
        place: RunPlace,
    ) -> Fallible<(u64, bool)> {
        let block = place.run >> self.block_shift;
        let end = self.count().min((block + 1) << self.block_shift);
        let run = self.find(k, pages, symbol, place.run, end)?;
        let is_found = run < end;
        let offset = self.offsets.get(pages, select_unpredictable(is_found, run, place.run))?;
        let base = self.base(pages, block + u64::from(!is_found), symbol)?;
        let rows_before = select_unpredictable(run == place.run, place.rows_before, 0);
        Ok((base + select_unpredictable(is_found, offset + rows_before, 0), run == place.run))
    }

    /// The *probes* of a step, the two rows whose runs it looks up: the range's first and last,
    /// which mostly have the step's symbol.
    #[inline(always)]
    fn probes(&self, [start, end]: Rows) -> Rows {
        [start.min(self.rows - 1), end.min(self.rows).saturating_sub(1)]
    }

    #[inline(always)]
    fn place_of<'a, K: Kernel>(
        &self,
        k: K,
        pages: impl Reader<'a>,
        row: u64,
    ) -> Fallible<RunPlace> {
        self.place(k, pages, self.bucket(pages, row)?, row)
    }

    #[inline(always)]
    fn step_one<'a, K: Kernel>(
        &self,
        k: K,
        pages: impl Reader<'a>,
        symbol: u16,
        rows: Rows,
    ) -> Fallible<Rows> {
        let [first, last] = self.probes(rows);
        let bucket = self.bucket(pages, last)?;
        match self.step_start(k, pages, symbol, rows, self.place_of(k, pages, first)?)? {
            (whole, true) => Ok(whole),
            ([start, _], false) => {
                let place = self.place(k, pages, bucket, last)?;
                Ok([start, self.step_end(k, pages, symbol, rows[1], place)?])
            }
        }
    }

    /// Fills `out` with the symbol and LF of each row from `row` on.
    pub(super) fn read_rows<C: Cell>(
        &self,
        cpu: Cpu,
        pages: Pages,
        mut row: u64,
        mut out: &mut [C],
        _spare: &mut [C],
    ) -> Fallible<()> {
        while !out.is_empty() {
            let place = dispatch!(cpu, |k| self.place_of(k, pages, row))?;
            let len = (place.rows_after + 1).min(out.len() as u64);
            let (symbol, target) = self.lf(pages, place)?;
            let part;
            (part, out) = out.split_at_mut(len as usize);
            C::count_up(symbol, target, part);
            row += len;
        }
        Ok(())
    }
}

impl Encoding for Runs {
    #[inline(always)]
    fn step<K: Kernel>(&self, k: K, pages: Pages, symbol: u16, rows: Rows) -> Fallible<Rows> {
        match self.rows {
            0 => Ok([0, 0]),
            _ => with_reader!(pages, 2 * READS, self.step_one(k, pages, symbol, rows)),
        }
    }

    #[inline(always)]
    fn step_many<K: Kernel>(
        &self,
        k: K,
        pages: Pages,
        steps: &mut [Step],
        _: &mut Scratch,
    ) -> Fallible<()> {
        if self.rows == 0 {
            steps.iter_mut().for_each(|step| step.rows = [0, 0]);
            return Ok(());
        }
        with_reader!(pages, 2 * READS * steps.len(), self.step_groups(k, pages, steps))
    }

    #[inline(always)]
    fn lf_many<K: Kernel>(
        &self,
        k: K,
        pages: Pages,
        walks: &mut [Walk],
        _: &mut Scratch,
    ) -> Fallible<()> {
        if let [walk] = walks {
            let moved =
                with_reader!(pages, READS, self.lf(pages, self.place_of(k, pages, walk.row)?));
            return moved.map(|moved| (walk.symbol, walk.row) = moved);
        }
        with_reader!(pages, READS * walks.len(), self.lf_groups(k, pages, walks))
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
        last_at_most(
            bracket.rows,
            bracket.targets,
            target,
            #[inline(always)]
            |row| {
                let place = self.place_of(k, pages, row)?;
                Ok(self.rank(k, pages, symbol, place)?.0)
            },
        )
    }

    #[inline(always)]
    fn prefetch(&self, pages: Pages, row: u64) {
        self.starts.prefetch_bucket(pages, row);
    }

    fn want(&self, pages: Pages, _: Option<u16>, row: u64) -> Fallible<Option<u64>> {
        let Bucket { first, .. } =
            self.starts.bucket(pages, row.min(self.rows.saturating_sub(1)))?;
        let base = self.bases.offset((first >> self.block_shift) * self.symbols);
        let runs =
            [self.starts.offset(first), self.heads.offset(first), self.offsets.offset(first)];
        runs.into_iter().chain([base]).for_each(|offset| pages.want(offset));
        Ok(None)
    }
}
