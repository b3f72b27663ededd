//! Chooses the pieces and the marks that a file keeps.
//!
//! One change to a document starts a row of short pieces, and φ sends them to short stretches that
//! again lie side by side. A mark at each multiple of the rate there takes the place of them all.

use super::{Boundaries, Piece, sample_bits};
use crate::error::Fallible;
use crate::format::{Kind, Out};
use crate::sections::bits::{Bucketed, Packed, width};

pub(crate) struct Subsampled {
    rows: u64,
    rate: u64,
    pieces: Vec<Piece>,
    /// The positions that the jumps of 0 need marked, divided by the rate, in order.
    needed: Vec<u64>,
}

impl Subsampled {
    pub fn new(boundaries: &Boundaries, rows: u64, rate: u64) -> Fallible<Self> {
        let mut pieces = boundaries.pieces(rows)?;
        // The multiples of the rate that a short piece's lookups arrive at.
        let arrivals = |pieces: &[Piece], i: usize| {
            let len = pieces.get(i + 1).map_or(rows, |next| next.start) - pieces[i].start;
            let first = (pieces[i].start + pieces[i].jump) % rows;
            (len <= rate && first + len <= rows).then(|| [first / rate, (first + len - 1) / rate])
        };
        // A mark takes about as many bits as a piece, so it has to stand in for two.
        let mut shared: Vec<u64> = Vec::with_capacity(pieces.len());
        shared.extend((0..pieces.len()).filter_map(|i| Some(arrivals(&pieces, i)?[0])));
        shared.sort_unstable();
        let shared: Vec<u64> =
            shared.chunk_by(|a, b| a == b).filter_map(|all| all.get(1)).copied().collect();
        let is_shared = |sample: &u64| shared.binary_search(sample).is_ok();
        let is_covered = |i| arrivals(&pieces, i).is_some_and(|own| own.iter().all(is_shared));
        let covered: Vec<bool> = (0..pieces.len()).map(is_covered).collect();
        // A piece that has no neighbour to join would save nothing.
        let is_dropped = |i: usize| {
            let neighbours = [i.wrapping_sub(1), i + 1];
            covered[i] && neighbours.iter().any(|&other| covered.get(other) == Some(&true))
        };
        let dropped = || (0..covered.len()).filter(|&i| is_dropped(i));

        let mut is_needed = vec![false; shared.len()];
        for sample in dropped().filter_map(|i| arrivals(&pieces, i)).flatten() {
            shared.binary_search(&sample).into_iter().for_each(|at| is_needed[at] = true);
        }
        let needed = shared.iter().zip(is_needed).filter_map(|(&own, is)| is.then_some(own));
        let mut needed: Vec<u64> = needed.collect();
        let saved = dropped().filter(|&i| i > 0 && covered[i - 1]).count();
        if saved > needed.len() {
            dropped().for_each(|i| pieces[i].jump = 0);
            pieces.dedup_by_key(|piece| piece.jump);
            pieces.shrink_to_fit();
        } else {
            needed.clear();
        }
        Ok(Self { rows, rate, pieces, needed })
    }

    /// A function of the runs that, for one run near each position that has to be marked, gives
    /// the position in its last row. A walk from there reaches the mark in fewer than `rate` steps.
    pub fn approaches<'a>(
        &'a self,
        boundaries: &'a Boundaries,
    ) -> impl FnMut(u64) -> Option<u64> + 'a {
        let mut is_taken = vec![false; self.needed.len()];
        move |run| {
            let position = boundaries.last(run);
            let at = self.needed.binary_search(&(position / self.rate)).ok()?;
            let is_new = !std::mem::replace(&mut is_taken[at], true);
            is_new.then_some(position)
        }
    }

    /// `marks` are rows with their positions, in any order and perhaps twice.
    pub fn write(&self, stride: u64, mut marks: Vec<[u64; 2]>) -> Out {
        let Self { rows, rate, ref pieces, .. } = *self;
        marks.sort_unstable();
        marks.dedup();
        let mut out = Out::new(Kind::Phi);
        out.words(&[rate, stride, marks.len() as u64, pieces.len() as u64]);
        Bucketed::write(&mut out, marks.iter().map(|mark| mark[0]), [marks.len() as u64, rows], 0);
        Packed::write(&mut out, marks.iter().map(|mark| mark[1] / rate), sample_bits(rows, rate));
        let starts = pieces.iter().map(|piece| piece.start);
        Bucketed::write(&mut out, starts, [pieces.len() as u64, rows], 0);
        Packed::write(&mut out, pieces.iter().map(|piece| piece.jump), width(rows));
        out
    }
}
