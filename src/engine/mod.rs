//! The primitive operations on one file, which combine its sections. Queries reach the sections
//! only through `View`. Arguments are assumed to be in range: `Index` has checked them.
//!
//! A file in memory and a remote file give the same answers by reading in different orders. That
//! choice is made in one place, `View::access`.

mod by_phi;
mod compare;
pub(crate) mod costs;
mod cycle;
mod describe;
mod document_array;
mod extract;
mod hosting;
mod levels;
mod lf_table;
mod lines;
mod local;
mod locate;
mod lookup;
mod open;
mod original;
mod original_walk;
mod radix;
mod remote;
mod reversed;
mod scan;
mod search;
mod stop_early;
mod stretches;
mod text_walk;
mod token_search;
mod tree;
mod verify;
mod walker;
mod warm;

use alloc::vec::Vec;

pub(crate) use compare::{Comparison, Direction};
pub(crate) use document_array::ArrayView;
pub(crate) use hosting::TitleMatches;
pub(crate) use levels::LevelView;
pub(crate) use lf_table::Decoder;
pub(crate) use locate::{Order, Positions};
pub(crate) use open::Sections;
pub(crate) use original::Span;
pub(crate) use radix::Sorter;
pub(crate) use stop_early::Searched;
pub(crate) use stretches::Stretches;
pub(crate) use text_walk::TextWalk;

use crate::error::{Error, Fallible, Fault};
use crate::format::Pages;
use crate::sections::bits::Cpu;
use crate::sections::bwt::{Rows, Scratch, Step, Walk};
use crate::sections::csa::{Locator, RowSamples};
use crate::sections::text::StoredText;
use crate::sys::budget::MemoryBudget;
use crate::sys::jobs::ThreadBudget;
use extract::{Segment, Target};
use lf_table::LfTable;
use walker::Walker;

/// The operations whose best order of reads depends on where the file is: `local` overlaps cache
/// misses, and `remote` shares round trips. Each is documented at `View`'s method of the same name.
trait Access {
    fn search(&self, view: View, pattern: &[u8]) -> Fallible<Rows>;
    fn search_many(&self, view: View, patterns: &[&[u8]], found: &mut [Rows]) -> Fallible<()>;
    fn extend(&self, view: View, rows: Rows, prefix: &[u8]) -> Fallible<Rows>;
    fn step_many(&self, view: View, steps: &mut [Step], scratch: &mut Scratch) -> Fallible<()>;
    fn lf_many(&self, view: View, walks: &mut [Walk], scratch: &mut Scratch) -> Fallible<()>;
    fn read_symbols(&self, view: View, walks: &mut [Walk], scratch: &mut Scratch) -> Fallible<()>;
    fn lookup_many(&self, view: View, locator: &Locator, values: &mut [u64]) -> Fallible<()>;
    fn warm(&self, view: View, count: usize, read: ItemRead) -> Fallible<usize>;

    /// Fills the targets from the stored text.
    fn fill_stored(&self, view: View, text: &StoredText, targets: &mut [Target]) -> Fallible<()>;

    /// Runs the walker's walks; the walk in lane `i` fills the segment `to[i]`. Leaves `walker` and
    /// `to` empty.
    fn fill_walked(&self, view: View, walker: &mut Walker, to: &mut Vec<Segment>) -> Fallible<()>;
}

/// Makes the reads that the item with a given number needs, only so that their pages are fetched.
type ItemRead<'a> = &'a dyn Fn(View, usize) -> Fallible<()>;

/// An open file, for the length of a query.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pages: Pages<'a>,
    sections: &'a Sections,
    cpu: Cpu,
    pub threads: &'a ThreadBudget,
    pub memory: &'a MemoryBudget,
    /// Set by a `Decoder` that has unpacked LF.
    lf_table: Option<&'a LfTable>,
}

impl<'a> View<'a> {
    #[inline]
    pub fn new(
        pages: Pages<'a>,
        sections: &'a Sections,
        cpu: Cpu,
        threads: &'a ThreadBudget,
        memory: &'a MemoryBudget,
    ) -> Self {
        Self { pages, sections, cpu, threads, memory, lf_table: None }
    }

    /// Chooses the order of reads. Within a lane of a remote batch it is `Local`, which reads the
    /// cached pages and stops at a missing one.
    #[inline(always)]
    fn access(self) -> &'static dyn Access {
        if self.pages.fetches_singly() { &remote::Remote } else { &local::Local }
    }

    /// Whether the pages come from a `Source`. Callers may choose their threads and batches by it.
    #[inline]
    pub fn is_remote(self) -> bool {
        !self.pages.is_in_memory()
    }

    pub fn is_same_file(self, other: View) -> bool {
        core::ptr::eq(self.sections, other.sections)
    }

    /// Says that about `reads` reads at random places are coming.
    pub fn advise_reads(self, reads: u64) {
        self.pages.advise_reads(reads);
    }

    fn locator(self) -> Fallible<&'a Locator> {
        Ok(self.sections.locator.as_ref().ok_or_else(Error::no_samples)?)
    }

    fn inverse(self) -> Fallible<RowSamples> {
        Ok(self.sections.inverse.ok_or_else(Error::no_samples)?)
    }

    /// Returns `value`, a row or position computed from stored data, or an error if it is out of
    /// range.
    #[inline]
    pub fn checked_row(self, value: u64) -> Fallible<u64> {
        if value < self.rows() {
            Ok(value)
        } else {
            Err(self.inconsistent("a row or a position lies outside the index"))
        }
    }

    /// The error for stored values that contradict each other, which no valid file has.
    #[inline]
    pub fn inconsistent(self, detail: &'static str) -> Fault {
        self.pages.inconsistent(0, detail)
    }
}
