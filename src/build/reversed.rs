//! The text with each document reversed, whose BWT lets a search grow a string at its end.

use std::io;

use crate::format::{Kind, Out};
use crate::sections::tables::Catalog;
use crate::sys::spool::{Spool, TAIL};

/// The distance between the samples of the reversed text's inverse suffix array. Only `verify` reads
/// them, to walk on many lanes.
pub(super) const SAMPLE_RATE: u64 = 4096;

/// A copy of `text` with each document reversed, kept where `text` keeps its bytes.
pub(super) fn reversed_text(text: &Spool, catalog: &Catalog) -> io::Result<Spool> {
    let mut reversed = text.sibling();
    let mut starts = &catalog.starts[..];
    while let [first, next, ..] = *starts {
        // Short documents are read many at a time, since each read may be a system call.
        let short = starts.partition_point(|&start| start <= first + TAIL as u64) - 1;
        if short > 0 {
            let mut bytes = text.read(first..starts[short])?.into_owned();
            for &[start, next] in starts[..=short].array_windows() {
                bytes[(start - first) as usize..(next - 1 - first) as usize].reverse();
            }
            reversed.push(&bytes);
        } else {
            for end in (first + 1..next).rev().step_by(TAIL) {
                let start = end.saturating_sub(TAIL as u64).max(first);
                let mut bytes = text.read(start..end)?.into_owned();
                bytes.reverse();
                reversed.push(&bytes);
            }
            reversed.push(&[0]);
        }
        starts = &starts[short.max(1)..];
    }
    reversed.check().map(|()| reversed)
}

/// The sections that a file keeps of those that were made for its reversed text.
pub(super) fn keep(sections: impl Iterator<Item = Out>) -> Vec<Out> {
    let rename = |section: Out| {
        let kind = match section.kind() {
            Kind::DnaBwt => Kind::ReversedDnaBwt,
            Kind::FastBwt => Kind::ReversedFastBwt,
            Kind::SmallBwt => Kind::ReversedSmallBwt,
            Kind::Inverse => Kind::ReversedInverse,
            _ => return None,
        };
        Some(section.with_kind(kind))
    };
    sections.filter_map(rename).collect()
}
