//! LF, Ψ, the suffix array and its inverse (spec: "LF and Ψ", "Lookup").

use alloc::{vec, vec::Vec};

use super::View;
use crate::bits::{Hybrid, Kernel, Spot, dispatch};
use crate::bwt::{Scratch, TERMINATOR, Walk};
use crate::csa::{Route, Samples, lookup_by_levels};
use crate::error::Fallible;
use crate::format::Pages;

/// The walks that start together. Their number falls evenly to none as they reach their samples.
const LANES: usize = 256;

impl View<'_> {
    /// Moves each walk by LF, from the start of a document to the end of the one before too.
    #[inline]
    pub fn lf_many(self, walks: &mut [Walk], scratch: &mut Scratch) -> Fallible<()> {
        self.parts.bwt.lf_many(self.cpu, self.pages, walks, scratch)?;
        for walk in walks.iter_mut().filter(|walk| walk.symbol == TERMINATOR) {
            walk.row = self.parts.documents.enders.get(self.pages, walk.row)?;
        }
        Ok(())
    }

    /// LF, `times` times over.
    pub fn lf(self, row: u64, times: u64) -> Fallible<u64> {
        let (mut walk, mut scratch) = ([Walk::new(row, 0)], Scratch::default());
        for _ in 0..times {
            self.lf_many(&mut walk, &mut scratch)?;
        }
        self.inside(walk[0].row)
    }

    pub fn psi(self, mut row: u64) -> Fallible<u64> {
        let symbol = self.parts.alphabet.first_symbol(row);
        if symbol == TERMINATOR {
            row = self.parts.documents.ender_ranks.get(self.pages, row)?;
        }
        self.inside(self.parts.bwt.select(self.cpu, self.pages, symbol, row)?)
    }

    /// The nearest position from `position` on whose row is known, and that row. `end` is the
    /// position of the terminator of document `doc`, which holds `position`.
    #[inline]
    pub(super) fn anchor(self, position: u64, doc: u64, end: u64) -> Fallible<(u64, u64)> {
        if let Some(csa) = &self.parts.csa {
            let sample = position.div_ceil(csa.inverse.rate);
            if sample * csa.inverse.rate < end {
                return Ok((sample * csa.inverse.rate, csa.inverse.rows.get(self.pages, sample)?));
            }
        }
        Ok((end, doc))
    }

    pub fn inverse_lookup(self, position: u64) -> Fallible<u64> {
        self.csa()?;
        let doc = self.parts.documents.find(self.pages, position)?.0;
        let end = self.parts.documents.range(self.pages, doc)?.end;
        let (anchor, row) = self.anchor(position, doc, end)?;
        self.lf(row, self.inside(anchor.wrapping_sub(position))?)
    }

    /// Replaces each row with its position in the text.
    pub fn lookup_many(self, values: &mut [u64]) -> Fallible<()> {
        let csa = self.csa()?;
        self.pages.expect(values.len() as u64 * csa.samples.rate.min(8));
        match &csa.route {
            Route::Levels(levels) => {
                lookup_by_levels(self.cpu, self.pages, levels, csa.samples, values)
            }
            Route::Marks(marks) => {
                let mut batch = Batch::new(values.len().min(LANES));
                let walk = |group| self.walk_to_samples(*marks, csa.samples, group, &mut batch);
                values.chunks_mut(LANES).try_for_each(walk)
            }
        }
    }

    fn walk_to_samples(
        self,
        marks: Hybrid,
        samples: Samples,
        values: &mut [u64],
        batch: &mut Batch,
    ) -> Fallible<()> {
        let pages = self.pages;
        for (lane, &row) in values.iter().enumerate() {
            batch.walks[lane] = Walk::new(row, lane);
            marks.prefetch(pages, row);
            self.parts.bwt.prefetch(pages, row);
        }
        let (mut live, mut steps) = (values.len(), 0);
        loop {
            live =
                dispatch!(self.cpu, |k| batch.drop_marked(k, pages.fresh(), marks, live, steps))?;
            steps += 1;
            if live == 0 {
                break;
            }
            if u64::from(steps) >= samples.rate.min(self.rows()) {
                return Err(pages.nonsense(marks.offset(0), "a walk reaches no sample"));
            }
            self.lf_many(&mut batch.walks[..live], &mut batch.scratch)?;
            batch.walks[..live].iter().for_each(|walk| marks.prefetch(pages, walk.row));
        }
        let arrivals = &batch.arrivals[..values.len()];
        arrivals.iter().for_each(|&(rank, _)| samples.values.prefetch(pages, rank));
        for (value, &(rank, steps)) in values.iter_mut().zip(arrivals) {
            *value =
                self.inside(samples.values.get(pages, rank)? * samples.rate + u64::from(steps))?;
        }
        Ok(())
    }
}

struct Batch {
    walks: Vec<Walk>,
    spots: Vec<Spot>,
    /// For each lane, the number of the sample that it reached and the steps that it took.
    arrivals: Vec<(u64, u32)>,
    scratch: Scratch,
}

impl Batch {
    fn new(len: usize) -> Self {
        Self {
            walks: vec![Walk::default(); len],
            spots: vec![Spot::default(); len],
            arrivals: vec![(0, 0); len],
            scratch: Scratch::default(),
        }
    }

    /// Ends those of the first `live` walks that stand on a marked row. Returns how many go on.
    #[inline(always)]
    fn drop_marked<K: Kernel>(
        &mut self,
        k: K,
        pages: Pages,
        marks: Hybrid,
        live: usize,
        steps: u32,
    ) -> Fallible<usize> {
        let (walks, spots) = (&mut self.walks[..live], &mut self.spots[..live]);
        for (walk, spot) in walks.iter().zip(&mut *spots) {
            *spot = marks.seek(k, pages, walk.row)?;
        }
        spots.iter().for_each(|spot| spot.prefetch(pages));
        let mut kept = 0;
        for (i, spot) in spots.iter().enumerate() {
            let (marked, rank) = spot.access_sparse(k, pages)?;
            let walk = walks[i];
            self.arrivals[walk.lane as usize] = (rank, steps);
            walks[kept] = walk;
            kept += usize::from(!marked);
        }
        Ok(kept)
    }
}
