//! The queries on one file, which put its sections together. Arguments are in range by the time
//! that they get here: `Index` sees to that.

mod extract;
mod lookup;
mod search;
mod stretches;
mod tree;
mod verify;
mod walks;

use alloc::vec::Vec;

pub(crate) use stretches::Stretches;

use crate::bits::Cpu;
use crate::bwt::{Alphabet, Bwt};
use crate::csa::{Csa, RowSamples};
use crate::error::{Error, Fallible};
use crate::format::{Fields, Kind, Pages};
use crate::lcp::Lcp;
use crate::tables::{Case, Documents, Grams, Kmers, LineStarts};

/// Where everything lies in a file, from the few fields at the start of each section.
#[derive(Debug)]
pub(crate) struct Parts {
    pub alphabet: Alphabet,
    pub documents: Documents,
    pub bwt: Bwt,
    pub csa: Option<Csa>,
    psi: Option<RowSamples>,
    pub lcp: Option<Lcp>,
    kmers: Option<Kmers>,
    /// The longest strings first.
    grams: Vec<Grams>,
    case: Option<Case>,
    pub lines: Option<LineStarts>,
}

impl Parts {
    pub fn open(pages: Pages) -> Fallible<Self> {
        let table = pages.table();
        let incomplete =
            || pages.broken("C14", 32, "there is not one each of ALPH, DOCS and a BWT");
        let needed = |kind| table.find(kind).ok_or_else(incomplete);
        let alphabet = Fields::read(pages, needed(Kind::Alphabet)?, "A1", Alphabet::read)?;
        let (rows, count) = (alphabet.rows(), alphabet.documents());

        let documents = needed(Kind::Documents)?;
        let kmers = |entry| Fields::read(pages, entry, "K1", |f| Kmers::read(f, &alphabet));
        let case =
            |entry| Fields::read(pages, entry, "F1", |f| Case::read(f, rows, alphabet.folded));
        let lines = |entry| Fields::read(pages, entry, "R1", |f| LineStarts::read(f, &alphabet));
        let psi = |entry| Fields::read(pages, entry, "Y1", |f| RowSamples::read(f, rows));
        let grams = table.all(Kind::Grams);
        let grams = grams.map(|e| Fields::read(pages, e, "G1", |f| Grams::read(f, e.number, rows)));
        let mut grams = grams.collect::<Fallible<Vec<_>>>()?;
        grams.sort_by_key(|grams| core::cmp::Reverse(grams.k));
        Ok(Self {
            documents: Fields::read(pages, documents, "D1", |f| Documents::read(f, rows, count))?,
            bwt: Bwt::open(pages, &alphabet)?.ok_or_else(incomplete)?,
            csa: Csa::open(pages, rows)?,
            psi: table.find(Kind::Psi).map(psi).transpose()?,
            lcp: Lcp::open(pages, rows)?,
            kmers: table.find(Kind::Kmers).map(kmers).transpose()?,
            grams,
            case: table.find(Kind::Case).map(case).transpose()?,
            lines: table.find(Kind::Lines).map(lines).transpose()?,
            alphabet,
        })
    }
}

/// An open file, for the length of a query.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub pages: Pages<'a>,
    pub parts: &'a Parts,
    pub cpu: Cpu,
}

impl<'a> View<'a> {
    #[inline]
    pub fn rows(self) -> u64 {
        self.parts.alphabet.rows()
    }

    pub fn document_len(self, doc: u64) -> Fallible<u64> {
        let range = self.parts.documents.range(self.pages, doc)?;
        Ok(range.end - range.start)
    }

    pub fn csa(self) -> Fallible<&'a Csa> {
        let missing = || Error::MissingSection { section: "samples", option: "--sample 1 or more" };
        Ok(self.parts.csa.as_ref().ok_or_else(missing)?)
    }

    /// Passes a row or a position that was worked out from stored values, if there is such a one.
    #[inline]
    pub fn inside(self, value: u64) -> Fallible<u64> {
        match value < self.rows() {
            true => Ok(value),
            false => Err(self.pages.nonsense(0, "a row or a position lies outside the index")),
        }
    }
}
