//! The documents of rows, without a walk (spec: "DOCA").

use alloc::vec::Vec;
use core::ops::Range;

use super::View;
use crate::error::Fallible;
use crate::sections::bwt::Rows;
use crate::sections::tables::DocumentArray;

/// The rows whose units are decoded at a time, which fit in the CPU's first cache.
const BATCH_ROWS: u64 = 2048;
/// The most rows of one range whose units a remote file fetches ahead. Beyond them the reads are
/// sequential, so the file's read-ahead takes over.
const WARMED_ROWS: u64 = 1 << 21;

/// A file's document array. Its *units* are passages of documents, or the groups of a field.
#[derive(Clone, Copy)]
pub(crate) struct ArrayView<'a> {
    view: View<'a>,
    array: DocumentArray,
}

impl<'a> View<'a> {
    /// The file's document array, if it has one of either kind.
    pub fn document_array(self) -> Option<ArrayView<'a>> {
        Some(ArrayView { view: self, array: self.sections.document_array? })
    }

    /// The file's document array, if its units are passages, which tell each row's document.
    pub fn passages(self) -> Option<ArrayView<'a>> {
        self.document_array().filter(|it| it.array.has_passages())
    }
}

impl<'a> ArrayView<'a> {
    /// The number of units.
    pub fn count(self) -> u64 {
        self.array.count()
    }

    /// The field whose groups the units are; `None` for passages.
    pub fn field(self) -> Fallible<Option<&'a [u8]>> {
        (!self.array.has_passages()).then(|| self.array.field(self.view.pages)).transpose()
    }

    /// Replaces the unit in each item with its *owner*: the document of a passage, or the first
    /// document of a group.
    #[inline]
    pub fn to_owners<T>(self, items: &mut [T], unit: impl Fn(&mut T) -> &mut u64) -> Fallible<()> {
        if self.view.is_remote() {
            let units = Vec::from_iter(items.iter_mut().map(|item| *unit(item)));
            self.view
                .warm(units.len(), &|view, i| self.array.owner(view.pages, units[i]).map(drop))?;
        }
        for unit in items.iter_mut().map(unit) {
            *unit = self.array.owner(self.view.pages, *unit)?;
        }
        Ok(())
    }

    /// The offsets that passage `unit` has in its document `doc`.
    pub fn offsets_of(self, unit: u64, doc: u64) -> Fallible<Range<u64>> {
        let Range { start, end } = self.view.document_range(doc)?;
        let cuts = self.array.cuts_around(unit, doc);
        Ok(cuts.start.clamp(start, end) - start..cuts.end.clamp(start, end) - start)
    }

    /// Has a remote file fetch the units of all `ranges` together.
    pub fn warm(self, ranges: &[Rows]) -> Fallible<()> {
        let read = |view: View, item: usize| {
            let [start, end] = ranges[item];
            view.pages.bytes(self.array.bytes_of(start..end.min(start + WARMED_ROWS))).map(drop)
        };
        self.view.warm(ranges.len(), &read).map(drop)
    }

    /// Says that the units of `rows` will be read soon.
    #[inline]
    pub fn prefetch(self, rows: Rows) {
        self.array.prefetch(self.view.pages, rows[0]);
    }

    /// Gives `take` the units of `rows`, a batch at a time in the buffer `units`.
    #[inline]
    pub fn read(
        self,
        [mut start, end]: Rows,
        units: &mut Vec<u64>,
        mut take: impl FnMut(&mut [u64]) -> Fallible<()>,
    ) -> Fallible<()> {
        while start < end {
            let batch = start..end.min(start + BATCH_ROWS);
            start = batch.end;
            self.array.read_units(self.view.pages, batch, units)?;
            take(units)?;
        }
        Ok(())
    }
}
