//! Locates rows in a run-length index (spec: "PHIS"). A *chain* is a range of consecutive rows. The
//! position of its last row, the *toehold*, is found by walking, and φ gives the others from it.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::View;
use crate::error::Fallible;
use crate::format::{Reader, with_reader};
use crate::sections::bits::{Kernel, Portable, dispatch};
use crate::sections::bwt::{Scratch, Walk};
use crate::sections::csa::Phi;

/// The number of chains that φ advances side by side.
const CHAINS: usize = 16;
/// The most toeholds that are looked up together.
const LOOKUPS: usize = 256;
/// The fewest rows in each chain that a long range is cut into, since a toehold takes some hundred
/// steps. Chains may be as short as an eighth of this if there would be fewer than `FEW_CHAINS`.
const MIN_CHAIN_LEN: usize = 1024;
/// With fewer chains than this, too few steps of φ are independent for their cache misses to
/// overlap.
const FEW_CHAINS: usize = 4;
/// The steps of φ that the search for a toehold may spend for each step of LF that it has taken.
/// One step of LF costs about as much as this many of φ.
const PHI_STEPS_PER_LF: u64 = 4;

/// Consecutive rows whose positions are not known yet.
struct Chain {
    /// The rows' indexes in the caller's list.
    slots: Range<usize>,
    /// The value of `slots.end` when the chain was created.
    initial_end: usize,
    /// The number of rows that were split off to be looked up singly when φ last failed on this
    /// chain.
    split_off: usize,
}

impl Chain {
    fn new(slots: Range<usize>, split_off: usize) -> Self {
        Self { initial_end: slots.end, slots, split_off }
    }

    /// Queues the rest of a chain for which φ has given no next position. If φ fails again right
    /// after the toehold, rows are split off to be looked up singly: twice as many each time.
    fn requeue(self, waiting: &mut Vec<Self>) {
        let Range { start, end } = self.slots;
        let split_off =
            if end + 1 == self.initial_end { (2 * self.split_off).clamp(1, LOOKUPS) } else { 0 };
        let cut = end - split_off.min(end - start - 1);
        waiting.push(Self::new(start..cut, split_off));
        waiting.extend((cut..end).map(|slot| Self::new(slot..slot + 1, 0)));
    }
}

impl View<'_> {
    /// Replaces each row with its position.
    pub(super) fn locate_by_phi(self, phi: &Phi, values: &mut [u64]) -> Fallible<()> {
        let chain_len = (values.len() / FEW_CHAINS)
            .clamp(MIN_CHAIN_LEN / 8, MIN_CHAIN_LEN)
            .max(values.len() / CHAINS);
        let mut waiting = Vec::new();
        let mut start = 0;
        for len in values.chunk_by(|a, b| a + 1 == *b).map(<[u64]>::len) {
            let parts = (len / chain_len).max(1);
            let cut = |part: usize| start + (len as u64 * part as u64 / parts as u64) as usize;
            waiting.extend((0..parts).map(|part| Chain::new(cut(part)..cut(part + 1), 0)));
            start += len;
        }
        // The chains under way, and for each the position that it has found last.
        let mut chains: Vec<Chain> = Vec::new();
        let mut positions = Vec::new();
        while !(waiting.is_empty() && chains.is_empty()) {
            if chains.len() <= waiting.len().min(CHAINS / 2) {
                chains.extend(waiting.drain(waiting.len().saturating_sub(LOOKUPS)..));
                let known = positions.len();
                positions.extend(chains[known..].iter().map(|chain| values[chain.slots.end - 1]));
                self.find_toeholds(phi, &mut positions[known..])?;
                store_positions(&mut chains, &mut positions, known, values, &mut waiting);
                continue;
            }
            self.warm_phi(phi, &positions, &[])?;
            let pages = self.pages;
            dispatch!(self.cpu, |k| with_reader!(
                pages,
                3 * positions.len(),
                phi.step_many(k, pages, &mut positions)
            ))?;
            store_positions(&mut chains, &mut positions, 0, values, &mut waiting);
        }
        Ok(())
    }

    /// Has a remote file fetch together the pages for a step of φ from each of `positions`, and for
    /// the next mark after each of `walks`.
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
    /// Marks are thousands of LF steps apart. But φ leads from a marked row to the rows before it,
    /// so a walk has only to come near a mark, which takes about the square root of that many
    /// steps.
    fn find_toeholds(self, phi: &Phi, values: &mut [u64]) -> Fallible<()> {
        let mut lookups = ToeholdSearch {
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

/// Stores `positions[i]` for the last row of `chains[i]`, for each `i` from `first` on. Removes the
/// chains that are complete, and moves to `waiting` those whose position is `Phi::UNKNOWN`.
#[cfg_attr(not(small_code), inline(always))]
fn store_positions(
    chains: &mut Vec<Chain>,
    positions: &mut Vec<u64>,
    first: usize,
    values: &mut [u64],
    waiting: &mut Vec<Chain>,
) {
    let mut i = first;
    while let (Some(chain), Some(&position)) = (chains.get_mut(i), positions.get(i)) {
        if position != Phi::UNKNOWN {
            chain.slots.end -= 1;
            values[chain.slots.end] = position;
            if !chain.slots.is_empty() {
                i += 1;
                continue;
            }
        }
        positions.swap_remove(i);
        let chain = chains.swap_remove(i);
        if !chain.slots.is_empty() {
            chain.requeue(waiting);
        }
    }
}

/// The state of `find_toeholds`: rows that walk by LF until they are near a marked row.
struct ToeholdSearch {
    walks: Vec<Walk>,
    /// For each lane, the steps of LF and the steps of φ that it has spent.
    steps: Vec<[u64; 2]>,
    /// The walks that wait while φ descends to their row from a marked row, each with the number of
    /// rows still to descend.
    descents: Vec<(Walk, u64)>,
    /// For each descent, the position that φ has reached.
    positions: Vec<u64>,
}

impl ToeholdSearch {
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
                Some(mark) if *spent + mark.distance <= PHI_STEPS_PER_LF * *steps => {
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
