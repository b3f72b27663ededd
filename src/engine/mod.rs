//! One file's primitives, which put its sections together. `View` is the only way down to those.
//! Arguments are in range by the time that they get here: `Index` sees to that.

mod by_phi;
mod describe;
mod extract;
mod gather;
mod levels;
mod lf_table;
mod lines;
mod lookup;
mod scan;
mod search;
mod stretches;
mod to_samples;
mod tree;
mod verify;
mod walker;

use alloc::vec::Vec;

pub(crate) use levels::LevelView;
pub(crate) use lf_table::Decoder;
pub(crate) use stretches::Stretches;

use crate::error::{Error, Fallible, Fault};
use crate::format::{Entry, Fields, Kind, Pages};
use crate::sections::bits::Cpu;
use crate::sections::bwt::{Alphabet, Bwt};
use crate::sections::csa::{self, Locator, RowSamples};
use crate::sections::lcp::Lcp;
use crate::sections::tables::{Case, Documents, FieldTable, Grams, Kmers, LineSamples, LineStarts};
use crate::sections::text::StoredText;
use crate::sys::budget::MemoryBudget;
use crate::sys::jobs::ThreadBudget;
use crate::sys::small_code::sort_by_key;
use lf_table::LfTable;

/// Where everything lies in a file, from the few fields at the start of each section.
#[derive(Debug)]
pub(crate) struct Sections {
    alphabet: Alphabet,
    documents: Documents,
    bwt: Bwt,
    locator: Option<Locator>,
    inverse: Option<RowSamples>,
    psi: Option<RowSamples>,
    lcp: Option<Lcp>,
    kmers: Option<Kmers>,
    /// The longest strings first.
    grams: Vec<Grams>,
    case: Option<Case>,
    lines: Option<LineStarts>,
    line_samples: Option<LineSamples>,
    text: Option<StoredText>,
    fields: Option<FieldTable>,
}

impl Sections {
    pub fn open(pages: Pages) -> Fallible<Self> {
        let mut opened = [None];
        pages.together(&mut opened, &|pages, opened| {
            let read = |entry: &&Entry| entry.kind().is_some_and(|kind| kind != Kind::Metadata);
            pages.table().entries.iter().filter(read).for_each(|entry| pages.want(entry.offset));
            Self::read(pages).map(|sections| *opened = Some(sections))
        })?;
        let [opened] = opened;
        Ok(opened.expect("the lane has ended"))
    }

    fn read(pages: Pages) -> Fallible<Self> {
        let table = pages.table();
        let incomplete =
            || pages.broken("C14", 32, "there is not one each of ALPH, DOCS and a BWT");
        let needed = |kind| table.find(kind).ok_or_else(incomplete);
        let alphabet = Fields::read(pages, needed(Kind::Alphabet)?, "A1", Alphabet::read)?;
        let rows = alphabet.rows();
        let count = alphabet.documents();

        let documents = needed(Kind::Documents)?;
        let kmers = |entry| Fields::read(pages, entry, "K1", |f| Kmers::read(f, &alphabet));
        let case =
            |entry| Fields::read(pages, entry, "F1", |f| Case::read(f, rows, alphabet.folded));
        let lines = |entry| Fields::read(pages, entry, "R1", |f| LineStarts::read(f, &alphabet));
        let text = |entry| Fields::read(pages, entry, "Z1", |f| StoredText::read(f, rows));
        let fields = |entry| Fields::read(pages, entry, "U1", |f| FieldTable::read(f, count));
        let psi = |entry| Fields::read(pages, entry, "Y1", |f| RowSamples::read(f, rows));
        let grams = table.all(Kind::Grams);
        let grams = grams.map(|e| Fields::read(pages, e, "G1", |f| Grams::read(f, e.number, rows)));
        let mut grams = grams.collect::<Fallible<Vec<_>>>()?;
        sort_by_key(&mut grams, |grams| core::cmp::Reverse(grams.k));
        let documents = Fields::read(pages, documents, "D1", |f| Documents::read(f, rows, count))?;
        let bwt = Bwt::open(pages, &alphabet)?.ok_or_else(incomplete)?;
        let locator = Locator::open(pages, rows)?;
        let inverse = csa::open_inverse(pages, rows)?;
        let line_samples =
            |entry| Fields::read(pages, entry, "R3", |f| LineSamples::read(f, &alphabet, inverse));
        Ok(Self {
            documents,
            bwt,
            locator,
            inverse,
            line_samples: table.find(Kind::LineSamples).map(line_samples).transpose()?,
            psi: table.find(Kind::Psi).map(psi).transpose()?,
            lcp: Lcp::open(pages, rows)?,
            kmers: table.find(Kind::Kmers).map(kmers).transpose()?,
            grams,
            case: table.find(Kind::Case).map(case).transpose()?,
            lines: table.find(Kind::Lines).map(lines).transpose()?,
            text: table.find(Kind::Text).map(text).transpose()?,
            fields: table.find(Kind::Fields).map(fields).transpose()?,
            alphabet,
        })
    }
}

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

    /// Passes a row or a position that was worked out from stored values, if the index has it.
    #[inline]
    pub fn checked_row(self, value: u64) -> Fallible<u64> {
        match value < self.rows() {
            true => Ok(value),
            false => Err(self.inconsistent("a row or a position lies outside the index")),
        }
    }

    /// The error for answers that no valid file gives together.
    #[inline]
    pub fn inconsistent(self, detail: &'static str) -> Fault {
        self.pages.inconsistent(0, detail)
    }
}
