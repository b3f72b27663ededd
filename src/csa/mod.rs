//! The stored parts of the suffix array and of its inverse.

mod levels;
#[cfg(feature = "build")]
mod levels_encode;
mod samples;
#[cfg(test)]
mod tests;

pub(crate) use levels::{Level, MAX_LEVELS, lookup_by_levels};
#[cfg(feature = "build")]
pub(crate) use levels_encode::encode_levels;
pub(crate) use samples::{MAX_SAMPLE_RATE, RowSamples, Samples};

use alloc::vec::Vec;

use crate::bits::Hybrid;
use crate::error::Fallible;
use crate::format::{Fields, Kind, Pages};

/// How a row finds its sample.
#[derive(Debug)]
pub(crate) enum Route {
    /// By LF steps, until this bit vector marks the row as sampled.
    Marks(Hybrid),
    /// Through the Ψ/B_k levels.
    Levels(Vec<Level>),
}

#[derive(Debug)]
pub(crate) struct Csa {
    pub route: Route,
    pub samples: Samples,
    pub inverse: RowSamples,
}

impl Csa {
    /// Gives `None` for an index that only counts.
    pub fn open(pages: Pages, rows: u64) -> Fallible<Option<Self>> {
        let table = pages.table();
        let level_count = table.all(Kind::Level).count();
        let mismatch = || pages.broken("C14", 32, "the suffix array's sections do not go together");
        let [marks, samples, inverse] =
            [Kind::Marks, Kind::Samples, Kind::Inverse].map(|k| table.find(k));
        let (samples, inverse) = match (samples, inverse) {
            (None, None) if marks.is_none() && level_count == 0 => return Ok(None),
            (Some(samples), Some(inverse)) if marks.is_some() == (level_count == 0) => {
                (samples, inverse)
            }
            _ => return Err(mismatch()),
        };
        let samples = Fields::read(pages, samples, "S1", |fields| Samples::read(fields, rows))?;
        let inverse = Fields::read(pages, inverse, "I1", |fields| RowSamples::read(fields, rows))?;
        let route = if let Some(marks) = marks {
            Route::Marks(Fields::read(pages, marks, "S1", |fields| Hybrid::read(fields, rows))?)
        } else if level_count <= MAX_LEVELS as usize && samples.rate == 1 << level_count {
            let level = |k: u16| {
                let entry = table.all(Kind::Level).find(|e| e.number == k).ok_or_else(mismatch)?;
                Fields::read(pages, entry, "L1", |fields| {
                    Level::read(fields, rows.div_ceil(1 << k))
                })
            };
            Route::Levels((0..level_count as u16).map(level).collect::<Fallible<_>>()?)
        } else {
            return Err(mismatch());
        };
        Ok(Some(Self { route, samples, inverse }))
    }

    /// Checks what can be checked without walking the text.
    pub fn check(&self, pages: Pages) -> Fallible<()> {
        match &self.route {
            Route::Marks(marks) => {
                let right = marks.check(pages)? == self.samples.values.len;
                pages.require(
                    right,
                    "S2",
                    marks.offset(0),
                    "the marks and the samples differ in number",
                )
            }
            Route::Levels(levels) => levels.iter().try_for_each(|level| level.check(pages)),
        }
    }
}
