//! Locates rows in a run-length index (spec: "PHIS"). The last of some neighbouring rows is looked
//! up, and φ gives the others from that toehold.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::View;
use crate::error::Fallible;
use crate::format::{Reader, with_reader};
use crate::sections::bits::{Kernel, Portable, dispatch};
use crate::sections::bwt::{Scratch, Walk};
use crate::sections::csa::Phi;

/// The chains of φ that run side by side, and the rows that are looked up together.
const CHAINS: usize = 16;
const LOOKUPS: usize = 256;
/// A toehold takes some hundred steps, so chains are at least this long; or, where there would be
/// fewer than `FEW_CHAINS` and each step would wait for the last, an eighth of it.
const LEAST_CHAIN: usize = 1024;
const FEW_CHAINS: usize = 4;
/// The steps of φ that a lookup may spend for each step of LF, which costs about as much as those.
const CREDIT: u64 = 4;

/// Neighbouring rows whose positions are not known yet, by their places in the caller's list.
struct Chain {
    places: Range<usize>,
    /// Where `places` ended when its toehold was looked up.
    top: usize,
    /// How many rows were last looked up singly because φ did not give them.
    burst: usize,
}

impl Chain {
    fn new(places: Range<usize>, burst: usize) -> Self {
        Self { top: places.end, places, burst }
    }

    /// Queues a chain that φ does not carry on. Where that happens again and again, more and more
    /// of its rows are looked up together.
    fn requeue(self, waiting: &mut Vec<Self>) {
        let Range { start, end } = self.places;
        let burst = if end + 1 == self.top { (2 * self.burst).clamp(1, LOOKUPS) } else { 0 };
        let cut = end - burst.min(end - start - 1);
        waiting.push(Self::new(start..cut, burst));
        waiting.extend((cut..end).map(|place| Self::new(place..place + 1, 0)));
    }
}

impl View<'_> {
    /// Replaces each row with its position.
    pub(super) fn locate_by_phi(self, phi: &Phi, values: &mut [u64]) -> Fallible<()> {
        let most = (values.len() / FEW_CHAINS)
            .clamp(LEAST_CHAIN / 8, LEAST_CHAIN)
            .max(values.len() / CHAINS);
        let mut waiting = Vec::new();
        let mut start = 0;
        for len in values.chunk_by(|a, b| a + 1 == *b).map(<[u64]>::len) {
            let parts = (len / most).max(1);
            let cut = |part: usize| start + (len as u64 * part as u64 / parts as u64) as usize;
            waiting.extend((0..parts).map(|part| Chain::new(cut(part)..cut(part + 1), 0)));
            start += len;
        }
        // The chains under way, and for each the position in the row after its last.
        let mut chains: Vec<Chain> = Vec::new();
        let mut positions = Vec::new();
        while !(waiting.is_empty() && chains.is_empty()) {
            if chains.len() <= waiting.len().min(CHAINS / 2) {
                chains.extend(waiting.drain(waiting.len().saturating_sub(LOOKUPS)..));
                let known = positions.len();
                positions.extend(chains[known..].iter().map(|chain| values[chain.places.end - 1]));
                self.find_toeholds(phi, &mut positions[known..])?;
                note(&mut chains, &mut positions, known, values, &mut waiting);
                continue;
            }
            self.warm_phi(phi, &positions, &[])?;
            let pages = self.pages;
            dispatch!(self.cpu, |k| with_reader!(
                pages,
                3 * positions.len(),
                phi.step_many(k, pages, &mut positions)
            ))?;
            note(&mut chains, &mut positions, 0, values, &mut waiting);
        }
        Ok(())
    }

    /// `warm` for a step of φ from each of `positions`, and for the mark after each of `walks`.
    fn warm_phi(self, phi: &Phi, positions: &[u64], walks: &[Walk]) -> Fallible<()> {
        let read = |view: View, lane: usize| {
            let pages = view.pages;
            let Some(&(mut walk)) = walks.get(lane) else {
                return phi.step_many(Portable, pages, &mut [positions[lane - walks.len()]]);
            };
            let mark = phi.next_mark(Portable, pages, walk.row);
            pages.look_ahead(mark, || view.move_lane(&mut walk, View::lf_many)).map(drop)
        };
        self.warm(walks.len() + positions.len(), &read).map(drop)
    }

    /// Replaces each row with its position, without help from its neighbours.
    ///
    /// Marks are thousands of LF steps apart. But φ leads from a marked row to those before it, so
    /// a walk has only to come near one, and takes about the square root of that.
    fn find_toeholds(self, phi: &Phi, values: &mut [u64]) -> Fallible<()> {
        let mut lookups = Lookups {
            walks: values.iter().enumerate().map(|(lane, &row)| Walk::new(row, lane)).collect(),
            steps: vec![[0, 0]; values.len()],
            descents: Vec::new(),
            positions: Vec::new(),
        };
        let mut scratch = Scratch::default();
        while !(lookups.walks.is_empty() && lookups.descents.is_empty()) {
            self.warm_phi(phi, &lookups.positions, &lookups.walks)?;
            let pages = self.pages;
            dispatch!(self.cpu, |k| with_reader!(
                pages,
                0,
                lookups.advance(k, pages, self, phi, values)
            ))?;
            self.lf_many(&mut lookups.walks, &mut scratch)?;
            for walk in &lookups.walks {
                phi.prefetch_mark(self.pages, walk.row);
                let steps = &mut lookups.steps[walk.lane as usize][0];
                *steps += 1;
                if *steps >= phi.stride.min(self.rows()) {
                    return Err(self.pages.inconsistent(phi.offset(), "a walk reaches no mark"));
                }
            }
        }
        Ok(())
    }
}

/// Gives the last row of each chain from number `first` on its position, and takes out the chains
/// that have ended or that φ has left.
#[inline(always)]
fn note(
    chains: &mut Vec<Chain>,
    positions: &mut Vec<u64>,
    first: usize,
    values: &mut [u64],
    waiting: &mut Vec<Chain>,
) {
    let mut i = first;
    while let (Some(chain), Some(&position)) = (chains.get_mut(i), positions.get(i)) {
        if position != Phi::UNKNOWN {
            chain.places.end -= 1;
            values[chain.places.end] = position;
            if !chain.places.is_empty() {
                i += 1;
                continue;
            }
        }
        positions.swap_remove(i);
        let chain = chains.swap_remove(i);
        if !chain.places.is_empty() {
            chain.requeue(waiting);
        }
    }
}

/// Rows on their way to a mark.
struct Lookups {
    walks: Vec<Walk>,
    /// By lane: the steps of LF so far, and those of φ.
    steps: Vec<[u64; 2]>,
    /// The walks that wait while φ comes down to them from a mark, with the rows that are left, and
    /// the positions that it has reached.
    descents: Vec<(Walk, u64)>,
    positions: Vec<u64>,
}

impl Lookups {
    /// Starts a descent for each walk that is near enough to a mark, and moves all descents.
    #[inline(always)]
    fn advance<'a, K: Kernel>(
        &mut self,
        k: K,
        pages: impl Reader<'a>,
        view: View,
        phi: &Phi,
        values: &mut [u64],
    ) -> Fallible<()> {
        phi.step_many(k, pages, &mut self.positions)?;
        self.descents.iter_mut().for_each(|(_, left)| *left -= 1);
        let mut i = 0;
        while let Some(&walk) = self.walks.get(i) {
            let [steps, spent] = &mut self.steps[walk.lane as usize];
            match phi.next_mark(k, pages, walk.row)? {
                Some(mark) if *spent + mark.distance <= CREDIT * *steps => {
                    *spent += mark.distance;
                    self.descents.push((self.walks.swap_remove(i), mark.distance));
                    self.positions.push(view.checked_row(phi.position(pages, mark)?)?);
                }
                _ => i += 1,
            }
        }
        let mut i = 0;
        while let Some(&(walk, left)) = self.descents.get(i) {
            let lane = walk.lane as usize;
            match self.positions[i] {
                Phi::UNKNOWN => self.walks.push(walk),
                position if left == 0 => {
                    values[lane] = view.checked_row(position + self.steps[lane][0])?;
                }
                _ => {
                    i += 1;
                    continue;
                }
            }
            self.descents.swap_remove(i);
            self.positions.swap_remove(i);
        }
        Ok(())
    }
}
