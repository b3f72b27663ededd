//! Takes rows to their samples by LF steps (spec: "Lookup").

use alloc::{vec, vec::Vec};

use crate::engine::View;
use crate::error::Fallible;
use crate::format::Pages;
use crate::sections::bits::{ChunkPos, Hybrid, Kernel, dispatch, last_at_most};
use crate::sections::bwt::{Scratch, TERMINATOR, Walk};
use crate::sections::csa::Samples;

/// The number of walks that start together. They reach their samples at an even rate.
const LANES: usize = 2048;
/// The number of walks whose marks are prefetched together.
const GROUP: usize = 16;
/// The number of groups between a prefetch and its read. Testing one group's marks takes less time
/// than a cache miss.
const AHEAD: usize = 3;

/// The fewest consecutive rows that are worth moving as one run.
const MIN_RUN: u64 = 8;
/// Stands for a position that is not known yet.
const PENDING: u64 = u64::MAX;

/// Consecutive rows that LF has kept together for `steps` steps.
#[derive(Clone, Copy)]
struct RowRun {
    row: u64,
    len: u64,
    /// The index of the first row's position in the caller's list.
    first: usize,
    steps: u64,
}

impl View<'_> {
    /// Replaces each row with its position.
    ///
    /// Where a text repeats itself, the hits of a pattern have the same bytes before them, and LF
    /// keeps their rows side by side. Such a run moves for the price of two rows.
    pub(super) fn locate_rows(
        self,
        marks: Hybrid,
        samples: Samples,
        values: &mut [u64],
    ) -> Fallible<()> {
        if let [value] = values {
            return self.walk_one(marks, samples, *value).map(|position| *value = position);
        }
        let mut batch = Batch::new(values.len().min(LANES));
        let mut walk = |rows: &mut [u64]| {
            rows.chunks_mut(LANES)
                .try_for_each(|rows| self.walk_batch(marks, samples, rows, &mut batch))
        };
        let neighbours = || values.chunk_by(|a, b| a + 1 == *b);
        if samples.rate < MIN_RUN || neighbours().all(|rows| (rows.len() as u64) < MIN_RUN) {
            return walk(values);
        }
        let mut runs = Vec::new();
        let mut first = 0;
        for rows in neighbours() {
            runs.push(RowRun { row: rows[0], len: rows.len() as u64, first, steps: 0 });
            first += rows.len();
        }
        values.fill(PENDING);
        let mut places = Vec::new();
        let mut rows = Vec::new();
        for run in self.move_runs(marks, samples, runs, values)? {
            for (place, row) in (run.first..).zip(run.row..run.row + run.len) {
                if values[place] == PENDING {
                    places.push((place, run.steps));
                    rows.push(row);
                }
            }
        }
        walk(&mut rows)?;
        for ((place, steps), position) in places.into_iter().zip(rows) {
            values[place] = self.checked_row(position + steps)?;
        }
        Ok(())
    }

    /// Moves runs by LF for as long as they hold together, halving those that do not, and stores
    /// the positions of the rows that pass a sample. Returns the runs left for row-by-row walks.
    fn move_runs(
        self,
        marks: Hybrid,
        samples: Samples,
        runs: Vec<RowRun>,
        positions: &mut [u64],
    ) -> Fallible<Vec<RowRun>> {
        let (mut runs, mut left): (Vec<RowRun>, Vec<RowRun>) =
            runs.iter().partition(|run| run.len >= MIN_RUN);
        let mut moved = runs.clone();
        let mut ends = Vec::new();
        let mut scratch = Scratch::default();
        while !runs.is_empty() {
            moved.iter().for_each(|run| marks.prefetch(self.pages, run.row));
            dispatch!(self.cpu, |k| self
                .store_sampled_positions(k, marks, samples, &moved, positions))?;
            ends.clear();
            ends.extend(
                runs.iter()
                    .flat_map(|run| [run.row, run.row + run.len - 1])
                    .map(|row| Walk::new(row, 0)),
            );
            self.sections.bwt.lf_many(self.cpu, self.pages, &mut ends, &mut scratch)?;

            moved.clear();
            let mut halves = Vec::new();
            for (run, [low, high]) in runs.into_iter().zip(ends.as_chunks().0) {
                let whole = low.symbol == high.symbol && low.row + run.len - 1 == high.row;
                let half = run.len / 2;
                if run.steps + 1 >= samples.rate.min(self.rows()) {
                    left.push(run);
                } else if whole && low.symbol != TERMINATOR {
                    moved.push(RowRun { row: low.row, steps: run.steps + 1, ..run });
                } else if half < MIN_RUN {
                    left.push(run);
                } else {
                    let row = run.row + half;
                    let first = run.first + half as usize;
                    halves.extend([
                        RowRun { len: half, ..run },
                        RowRun { row, len: run.len - half, first, ..run },
                    ]);
                }
            }
            halves.extend(&moved);
            runs = halves;
        }
        Ok(left)
    }

    #[inline(always)]
    fn store_sampled_positions<K: Kernel>(
        self,
        k: K,
        marks: Hybrid,
        samples: Samples,
        runs: &[RowRun],
        positions: &mut [u64],
    ) -> Fallible<()> {
        let pages = self.pages.reborrow();
        for run in runs {
            let rows = run.row..run.row + run.len;
            let ranks =
                marks.rank_sparse(k, pages, rows.start)?..marks.rank_sparse(k, pages, rows.end)?;
            for rank in ranks.clone().take(run.len as usize) {
                let row = last_at_most(
                    rows.clone(),
                    ranks.clone(),
                    rank,
                    #[inline(always)]
                    |row| marks.rank_sparse(k, pages, row),
                )?;
                let position = samples.values.get(pages, rank)? * samples.rate + run.steps;
                positions[run.first + (row - run.row) as usize] = self.checked_row(position)?;
            }
        }
        Ok(())
    }

    /// The position of one row. With no other walk to overlap its cache misses, it takes each LF
    /// step before it knows whether it has to, and reads a row's mark while the next row's line is
    /// loading.
    fn walk_one(self, marks: Hybrid, samples: Samples, mut row: u64) -> Fallible<u64> {
        let pages = self.pages;
        let mut walk = [Walk::new(row, 0)];
        let mut scratch = Scratch::default();
        marks.prefetch(pages, row);
        for steps in 0..samples.rate.min(self.rows()) {
            self.lf_many(&mut walk, &mut scratch)?;
            marks.prefetch(pages, walk[0].row);
            let (marked, rank) = dispatch!(self.cpu, |k| {
                marks.seek(k, pages.reborrow(), row)?.access_sparse(k, pages.reborrow())
            })?;
            if marked {
                return self.checked_row(samples.values.get(pages, rank)? * samples.rate + steps);
            }
            row = walk[0].row;
        }
        Err(pages.inconsistent(marks.offset(0), "a walk reaches no sample"))
    }

    fn walk_batch(
        self,
        marks: Hybrid,
        samples: Samples,
        values: &mut [u64],
        batch: &mut Batch,
    ) -> Fallible<()> {
        let pages = self.pages;
        for (lane, &row) in values.iter().enumerate() {
            batch.walks[lane] = Walk::new(row, lane);
        }
        values.iter().take(2 * GROUP).for_each(|&row| self.sections.bwt.prefetch(pages, row));
        let mut live = values.len();
        let mut steps = 0;
        loop {
            live = dispatch!(self.cpu, |k| batch.drop_marked(
                k,
                pages.reborrow(),
                marks,
                live,
                steps
            ))?;
            steps += 1;
            if live == 0 {
                break;
            }
            if u64::from(steps) >= samples.rate.min(self.rows()) {
                return Err(pages.inconsistent(marks.offset(0), "a walk reaches no sample"));
            }
            self.lf_many(&mut batch.walks[..live], &mut batch.scratch)?;
        }
        for (values, arrivals) in
            values.chunks_mut(16 * GROUP).zip(batch.arrivals.chunks(16 * GROUP))
        {
            let arrivals = &arrivals[..values.len()];
            arrivals.iter().for_each(|&(rank, _)| samples.values.prefetch(pages, rank));
            for (value, &(rank, steps)) in values.iter_mut().zip(arrivals) {
                let sampled = samples.values.get(pages, rank)? * samples.rate;
                *value = self.checked_row(sampled + u64::from(steps))?;
            }
        }
        Ok(())
    }
}

struct Batch {
    walks: Vec<Walk>,
    /// For each lane, the number of the sample that it reached and the steps that it took.
    arrivals: Vec<(u64, u32)>,
    scratch: Scratch,
}

impl Batch {
    fn new(len: usize) -> Self {
        Self {
            walks: vec![Walk::default(); len],
            arrivals: vec![(0, 0); len],
            scratch: Scratch::default(),
        }
    }

    /// Removes the walks that stand on a marked row from the first `live`, and records their
    /// arrivals. Returns how many walks remain.
    #[inline(always)]
    fn drop_marked<K: Kernel>(
        &mut self,
        k: K,
        pages: Pages,
        marks: Hybrid,
        live: usize,
        steps: u32,
    ) -> Fallible<usize> {
        let walks = &mut self.walks[..live];
        // A group's directory lines are prefetched `2 * AHEAD` groups before its turn, and its
        // chunks `AHEAD` groups before.
        let group = |number: usize| live.min(number * GROUP)..live.min((number + 1) * GROUP);
        let mut chunks = [[ChunkPos::default(); GROUP]; AHEAD + 1];
        let mut kept = 0;
        walks[..group(AHEAD).start].iter().for_each(|walk| marks.prefetch(pages, walk.row));
        for number in 0..live.div_ceil(GROUP) + AHEAD {
            walks[group(number + AHEAD)].iter().for_each(|walk| marks.prefetch(pages, walk.row));
            let next = &mut chunks[number % (AHEAD + 1)][..group(number).len()];
            for (chunk, walk) in next.iter_mut().zip(&walks[group(number)]) {
                *chunk = marks.seek(k, pages, walk.row)?;
            }
            next.iter().for_each(|chunk| chunk.prefetch_sparse(pages));

            let Some(number) = number.checked_sub(AHEAD) else { continue };
            let current = group(number);
            let chunks = &chunks[number % (AHEAD + 1)];
            let mut marked = 0u32;
            let mut lanes = [0; GROUP];
            for (i, chunk) in chunks[..current.len()].iter().enumerate() {
                let is_marked = chunk.bit_sparse(k, pages)?;
                let walk = walks[current.start + i];
                marked |= u32::from(is_marked) << i;
                lanes[i] = walk.lane;
                walks[kept] = walk;
                kept += usize::from(!is_marked);
            }
            while marked != 0 {
                let i = marked.trailing_zeros() as usize % GROUP;
                self.arrivals[lanes[i] as usize] = (chunks[i].access_sparse(k, pages)?.1, steps);
                marked &= marked - 1;
            }
        }
        Ok(kept)
    }
}
