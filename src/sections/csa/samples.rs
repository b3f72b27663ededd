//! The suffix array, its inverse and Ψ at regular steps (spec: "SAMP and MARK", "INVS", "PSIS").
//!
//! ```text
//! rate     one word
//! values   a packed array
//! ```

use crate::error::Fallible;
use crate::format::{Fields, Pages};
use crate::sections::bits::{Packed, width};
#[cfg(feature = "build")]
use crate::{format::Kind, format::Out, sys::spool::Spool};

/// The highest sample rate of the suffix array. The limit keeps every walk short, even in a forged
/// file.
pub(crate) const MAX_SAMPLE_RATE: u32 = 1 << 16;
/// The highest rate of `RowSamples`, which bounds the length of a walk.
pub(crate) const MAX_ROW_RATE: u64 = 1 << 18;

/// The positions that are multiples of `rate`, divided by it, in the order of their rows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Samples {
    pub rate: u64,
    pub values: Packed,
}

impl Samples {
    pub(super) fn read(fields: &mut Fields, rows: u64) -> Fallible<Self> {
        let rate = fields.number(1..=MAX_SAMPLE_RATE.into(), "the sample rate is out of range")?;
        let len = rows.div_ceil(rate);
        Ok(Self { rate, values: Packed::read(fields, len, width(len.saturating_sub(1)))? })
    }

    /// Encodes the section, and keeps it where `home` keeps its bytes.
    #[cfg(feature = "build")]
    pub fn write(home: &Spool, rows: u64, rate: u64, values: impl Iterator<Item = u64>) -> Out {
        let mut out = Out::beside(home, Kind::Samples);
        out.number(rate);
        Packed::write(&mut out, values, width(rows.div_ceil(rate).saturating_sub(1)));
        out
    }
}

/// The inverse suffix array, or Ψ, at the multiples of `rate`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RowSamples {
    pub rate: u64,
    pub rows: Packed,
}

impl RowSamples {
    pub fn read(fields: &mut Fields, rows: u64) -> Fallible<Self> {
        let rate = fields.number(1..=MAX_ROW_RATE, "the rate is out of range")?;
        Ok(Self {
            rate,
            rows: Packed::read(fields, rows.div_ceil(rate), width(rows.saturating_sub(1)))?,
        })
    }

    /// Prefetches the sample at or before `index`.
    #[inline]
    pub fn prefetch(self, pages: Pages, index: u64) {
        self.rows.prefetch(pages, index / self.rate);
    }

    /// Encodes the section, and keeps it where `home` keeps its bytes.
    #[cfg(feature = "build")]
    pub fn write(
        home: &Spool,
        kind: Kind,
        rows: u64,
        rate: u64,
        values: impl Iterator<Item = u64>,
    ) -> Out {
        let mut out = Out::beside(home, kind);
        out.number(rate);
        Packed::write(&mut out, values, width(rows.saturating_sub(1)));
        out
    }
}
