//! Subsamples φ: chooses the pieces and the marked rows that a file keeps.
//!
//! One edit in a document gives a series of short, adjacent pieces, and φ maps them to short ranges
//! of positions that also lie close together. A mark at each multiple of the sample rate in those
//! ranges replaces all of these pieces. They are stored as one piece with a jump of 0.

use super::{Boundaries, Piece, sample_bits};
use crate::error::Fallible;
use crate::format::{Kind, Out};
use crate::sections::bits::{Bucketed, Packed, width};

pub(crate) struct Subsampled {
    rows: u64,
    rate: u64,
    pieces: Vec<Piece>,
    /// The positions that must be marked in place of the dropped pieces, divided by the rate, in
    /// order.
    needed: Vec<u64>,
}

impl Subsampled {
    pub fn new(boundaries: &Boundaries, rows: u64, rate: u64) -> Fallible<Self> {
        let mut pieces = boundaries.pieces(rows)?;
        // If piece `i` is short: the multiples of the rate, divided by it, at or before the first
        // and the last position that φ maps the piece to.
        let arrivals = |pieces: &[Piece], i: usize| {
            let len = pieces.get(i + 1).map_or(rows, |next| next.start) - pieces[i].start;
            let first = (pieces[i].start + pieces[i].jump) % rows;
            (len <= rate && first + len <= rows).then(|| [first / rate, (first + len - 1) / rate])
        };
        // A mark takes about as many bits as a piece, so it pays only if it replaces at least two.
        let mut shared: Vec<u64> = Vec::with_capacity(pieces.len());
        shared.extend((0..pieces.len()).filter_map(|i| Some(arrivals(&pieces, i)?[0])));
        shared.sort_unstable();
        let shared: Vec<u64> =
            shared.chunk_by(|a, b| a == b).filter_map(|all| all.get(1)).copied().collect();
        let is_shared = |sample: &u64| shared.binary_search(sample).is_ok();
        let is_covered =
            |i| arrivals(&pieces, i).is_some_and(|samples| samples.iter().all(is_shared));
        let covered: Vec<bool> = (0..pieces.len()).map(is_covered).collect();
        // A piece that has no neighbour to join would save nothing.
        let is_dropped = |i: usize| {
            let neighbours = [i.wrapping_sub(1), i + 1];
            covered[i] && neighbours.iter().any(|&other| covered.get(other) == Some(&true))
        };
        let dropped = || (0..covered.len()).filter(|&i| is_dropped(i));

        let mut is_needed = vec![false; shared.len()];
        for sample in dropped().filter_map(|i| arrivals(&pieces, i)).flatten() {
            if let Ok(at) = shared.binary_search(&sample) {
                is_needed[at] = true;
            }
        }
        let needed =
            shared.iter().zip(is_needed).filter_map(|(&sample, keep)| keep.then_some(sample));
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

    /// Returns a function to call with each run's number. For one run near each position that must
    /// be marked, it returns the position in the run's last row, and otherwise `None`. An LF walk
    /// from that row reaches the position to mark in fewer than `rate` steps.
    pub fn walk_starts<'a>(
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

    /// Encodes the section. `marks` has `[row, position]` pairs, in any order and possibly
    /// repeated.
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
