//! The positions in the first and the last row of every run, which define φ. One walk through the
//! text finds them, for the writer and for `verify`.

use alloc::vec::Vec;
use core::iter;
use core::ops::Range;
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::Piece;
use crate::error::{Fallible, reserved};
use crate::format::{Pages, with_reader};
use crate::sections::bits::{Cpu, dispatch};
use crate::sections::bwt::{DocumentStretch, Runs, Visit};
use crate::sys::jobs;

/// A position that one of the walking threads sets. It is kept in two halves, since not every
/// target has 64-bit atomics.
#[derive(Default)]
struct SharedPosition([AtomicU32; 2]);

impl SharedPosition {
    #[inline]
    fn set(&self, position: u64) {
        self.0[0].store(position as u32, Relaxed);
        self.0[1].store((position >> 32) as u32, Relaxed);
    }

    fn get(&self) -> u64 {
        u64::from(self.0[1].load(Relaxed)) << 32 | u64::from(self.0[0].load(Relaxed))
    }
}

/// For each run, the positions in its first and its last row.
pub(crate) struct Boundaries(Vec<[SharedPosition; 2]>);

/// Cuts document `doc` into stretches that end at multiples of `rate` or at its terminator. The
/// range runs from its first position to its terminator's, and `row_of(i)` is the row of position
/// `i * rate`.
pub(crate) fn stretches(
    doc: u64,
    Range { mut start, end }: Range<u64>,
    rate: u64,
    row_of: impl Fn(u64) -> Fallible<u64>,
) -> impl Iterator<Item = Fallible<DocumentStretch>> {
    iter::from_fn(move || {
        let sample = Some(start.div_ceil(rate).max(1)).filter(|_| start <= end)?;
        let last = end.min(sample.saturating_mul(rate));
        let positions = core::mem::replace(&mut start, last + 1)..last + 1;
        let row = if last == end { Ok(doc) } else { row_of(sample) };
        Some(row.map(|row| DocumentStretch { doc, positions, row }))
    })
}

impl Boundaries {
    /// Finds the boundaries by walking `stretches`, which cover the whole text, on `threads`
    /// threads. Each job, a group of stretches that one thread walks, passes its own `T` to `visit`
    /// at every position. `take` then receives each job's `T`, in order, with the number of
    /// positions that the job walked.
    pub fn survey<T: Default + Send>(
        (runs, cpu, pages): (&Runs, Cpu, Pages),
        threads: usize,
        mut stretches: impl Iterator<Item = Fallible<DocumentStretch>> + Send,
        visit: impl Fn(&mut T, Visit) -> Fallible<()> + Sync,
        mut take: impl FnMut(T, u64) + Send,
    ) -> Fallible<Self> {
        let mut slots: Vec<[SharedPosition; 2]> = reserved(runs.count())?;
        slots.resize_with(runs.count() as usize, Default::default);
        let next_job = || {
            let job: Fallible<Vec<DocumentStretch>> =
                stretches.by_ref().take(Runs::LANES).collect();
            Some(job).filter(|job| !job.as_ref().is_ok_and(Vec::is_empty))
        };
        let walk = |job: Fallible<Vec<DocumentStretch>>| {
            let job = job?;
            let walked: u64 =
                job.iter().map(|stretch| stretch.positions.end - stretch.positions.start).sum();
            let mut notes = T::default();
            let reads = usize::try_from(walked).unwrap_or(usize::MAX).saturating_mul(4);
            dispatch!(cpu, |k| with_reader!(
                pages,
                reads,
                runs.walk(
                    k,
                    pages,
                    job,
                    #[inline(always)]
                    |seen| {
                        if seen.starts_run {
                            slots[seen.run as usize][0].set(seen.position);
                        }
                        if seen.ends_run {
                            slots[seen.run as usize][1].set(seen.position);
                        }
                        visit(&mut notes, seen)
                    }
                )
            ))?;
            Fallible::Ok((notes, walked))
        };
        jobs::in_order(threads, iter::from_fn(next_job), walk, |(notes, walked)| {
            take(notes, walked);
            Ok(())
        })?;
        Ok(Self(slots))
    }

    /// The position in a run's last row.
    #[cfg(feature = "build")]
    pub(super) fn last(&self, run: u64) -> u64 {
        self.0[run as usize][1].get()
    }

    /// The fewest pieces that give φ everywhere in a text of `rows`, in order.
    pub fn pieces(&self, rows: u64) -> Fallible<Vec<Piece>> {
        let mut pieces = reserved(self.0.len() as u64)?;
        let earlier = self.0.last().into_iter().chain(&self.0);
        pieces.extend(self.0.iter().zip(earlier).map(|([first, _], [_, last])| Piece {
            start: first.get(),
            jump: (last.get() + rows - first.get()) % rows,
        }));
        pieces.sort_unstable_by_key(|piece| piece.start);
        pieces.dedup_by_key(|piece| piece.jump);
        Ok(pieces)
    }
}
