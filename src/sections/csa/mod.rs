//! The stored parts of the suffix array, which take a row to its position, and the samples of its
//! inverse, which take a position to its row.

mod levels;
#[cfg(feature = "build")]
mod levels_encode;
mod phi;
mod samples;
#[cfg(test)]
mod tests;

pub(crate) use levels::{Level, MAX_LEVELS, lookup_by_levels};
#[cfg(feature = "build")]
pub(crate) use levels_encode::{encode_levels, levels_memory};
pub(crate) use phi::{Boundaries, Phi, stretches};
pub(crate) use samples::{MAX_SAMPLE_RATE, RowSamples, Samples};
#[cfg(feature = "build")]
pub(crate) use {phi::Subsampled, samples::MAX_ROW_RATE};

use alloc::vec::Vec;

use crate::error::{Fallible, Fault};
use crate::format::{Fields, Kind, Pages};
use crate::sections::bits::Hybrid;
use crate::sys::small_code::OtherProfile;

/// How a row finds its position.
#[derive(Debug)]
pub(crate) enum Locator {
    /// By LF steps, until the row's bit in `marks` is set, which means that it is sampled.
    Marks { marks: Hybrid, samples: Samples },
    /// Through the Ψ/B_k levels.
    Levels { levels: Vec<Level>, samples: Samples, _mark: OtherProfile },
    /// By φ, in a run-length index.
    Phi(Phi),
}

fn mismatch(pages: Pages) -> Fault {
    pages.broken("C14", 32, "the suffix array's sections do not go together")
}

/// Opens the samples of the inverse. A file has them if and only if it has a `Locator`.
pub(crate) fn open_inverse(pages: Pages, rows: u64) -> Fallible<Option<RowSamples>> {
    let read = |entry| Fields::read(pages, entry, "I1", |fields| RowSamples::read(fields, rows));
    pages.table().find(Kind::Inverse).map(read).transpose()
}

impl Locator {
    /// Opens the suffix array's sections. Returns `None` for an index that only counts.
    pub fn open(pages: Pages, rows: u64) -> Fallible<Option<Self>> {
        let table = pages.table();
        let level_count = table.all(Kind::Level).count();
        let marks = table.find(Kind::Marks);
        let has_runs = table.find(Kind::RunsBwt).is_some();
        let is_bare = marks.is_none() && level_count == 0;
        let samples = match [Kind::Samples, Kind::Phi, Kind::Inverse].map(|kind| table.find(kind)) {
            [None, None, None] if is_bare => return Ok(None),
            [None, Some(phi), Some(_)] if is_bare && has_runs => {
                return Ok(Some(Self::Phi(Fields::read(pages, phi, "O1", |f| {
                    Phi::read(f, rows)
                })?)));
            }
            [Some(samples), None, Some(_)]
                if marks.is_some() == (level_count == 0) && !has_runs =>
            {
                samples
            }
            _ => return Err(mismatch(pages)),
        };
        let samples = Fields::read(pages, samples, "S1", |fields| Samples::read(fields, rows))?;
        if let Some(marks) = marks {
            let marks = Fields::read(pages, marks, "S1", |fields| Hybrid::read(fields, rows))?;
            return Ok(Some(Self::Marks { marks, samples }));
        }
        if level_count > MAX_LEVELS as usize || samples.rate != 1 << level_count {
            return Err(mismatch(pages));
        }
        let _mark = OtherProfile::mark();
        let level = |k: u16| {
            let entry = table.all(Kind::Level).find(|entry| entry.number == k);
            let entry = entry.ok_or_else(|| mismatch(pages))?;
            Fields::read(pages, entry, "L1", |fields| Level::read(fields, rows.div_ceil(1 << k)))
        };
        // Each level has a field in the middle of its section. Trying every level after a miss lets
        // a remote file fetch all those pages in one round trip.
        let levels = (0..level_count as u16).map(level);
        let try_all = || Ok(levels.clone().filter(Fallible::is_err).count());
        let levels = pages.look_ahead(levels.clone().collect::<Fallible<_>>(), try_all)?;
        Ok(Some(Self::Levels { levels, samples, _mark }))
    }

    pub fn rate(&self) -> u64 {
        match self {
            Self::Marks { samples, .. } | Self::Levels { samples, .. } => samples.rate,
            Self::Phi(phi) => phi.rate,
        }
    }

    /// Checks what can be checked without walking the text.
    pub fn check(&self, pages: Pages) -> Fallible<()> {
        match self {
            Self::Marks { marks, samples } => {
                let right = marks.check(pages)? == samples.values.len;
                let detail = "the marks and the samples differ in number";
                pages.require(right, "S2", marks.offset(0), detail)
            }
            Self::Levels { levels, .. } => levels.iter().try_for_each(|level| level.check(pages)),
            Self::Phi(phi) => phi.check(pages),
        }
    }
}
