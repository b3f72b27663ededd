//! Opens a file's sections.

use alloc::{boxed::Box, vec::Vec};

use crate::error::{Error, Fallible};
use crate::format::{Fields, Kind, Pages, SectionEntry, copies};
use crate::sections::bwt::{Alphabet, Bwt};
use crate::sections::csa::{self, Locator, RowSamples};
use crate::sections::fold::Fold;
use crate::sections::hosting::{Separators, Titles};
use crate::sections::lcp::Lcp;
use crate::sections::tables::{
    Case, DocumentArray, Documents, FieldTable, Grams, Kmers, LineSamples, LineStarts,
};
use crate::sections::text::StoredText;
use crate::sys::small_code::{FAST_PROFILE_ONLY, NO_FOLDING, SMALL_CODE};

/// The parsed headers of a file's sections, which say where each array lies.
#[derive(Debug)]
pub(crate) struct Sections {
    pub(super) alphabet: Alphabet,
    pub(super) documents: Documents,
    pub(super) bwt: Bwt,
    pub(super) locator: Option<Locator>,
    pub(super) inverse: Option<RowSamples>,
    pub(super) psi: Option<RowSamples>,
    pub(super) lcp: Option<Lcp>,
    pub(super) kmers: Option<Kmers>,
    /// The k-gram tables, by falling k.
    pub(super) grams: Vec<Grams>,
    pub(super) case: Option<Case>,
    pub(super) fold: Option<Fold>,
    /// In a folded file, those of the original text.
    pub(super) lines: Option<LineStarts>,
    pub(super) line_samples: Option<LineSamples>,
    pub(super) text: Option<StoredText>,
    pub(super) fields: Option<FieldTable>,
    pub(super) document_array: Option<DocumentArray>,
    pub(super) separators: Option<Separators>,
    pub(super) titles: Option<Titles>,
    /// The sections of the reversed documents, whose alphabet and bounds are those above.
    pub(super) reversed: Option<Box<Sections>>,
}

/// Refuses a file with a section whose code this reader leaves out. It needs only the header, so no
/// page of a remote file is fetched in vain.
fn refuse_left_out(pages: Pages) -> Fallible<()> {
    let is_left_out = |entry: &SectionEntry| match entry.kind() {
        Some(Kind::Fold | Kind::Original | Kind::OriginalLines) => NO_FOLDING,
        Some(Kind::SmallBwt | Kind::RunsBwt | Kind::Phi | Kind::LineSamples | Kind::Level) => {
            FAST_PROFILE_ONLY
        }
        _ => false,
    };
    if pages.table().entries.iter().any(is_left_out) {
        return Err(Error::UnsupportedSection { section: "left out".into(), offset: 0 }.into());
    }
    Ok(())
}

impl Sections {
    pub fn open(pages: Pages) -> Fallible<Self> {
        refuse_left_out(pages)?;
        let mut opened = None;
        // Run as a batch of one lane, so that a remote file fetches the starts of all sections at
        // once.
        pages.together(1, &mut |pages, _| {
            Separators::want_list(pages);
            copies::redirect(pages)?;
            let read =
                |entry: &&SectionEntry| entry.kind().is_some_and(|kind| kind != Kind::Metadata);
            pages.table().entries.iter().filter(read).for_each(|entry| pages.want(entry.offset));
            opened = Some(Self::read(pages)?);
            Ok(())
        })?;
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
        let titles = |entry| Fields::read(pages, entry, "TI1", Titles::read);
        let fields = |entry| Fields::read(pages, entry, "U1", |f| FieldTable::read(f, count));
        let array =
            |entry| Fields::read(pages, entry, "DA1", |f| DocumentArray::read(f, rows, count));
        let psi = |entry| Fields::read(pages, entry, "Y1", |f| RowSamples::read(f, rows));
        let mut grams: Vec<Grams> = Vec::new();
        for entry in table.all(Kind::Grams) {
            let new = Fields::read(pages, entry, "G1", |f| Grams::read(f, entry.number, rows))?;
            grams.insert(grams.partition_point(|other| other.k > new.k), new);
        }
        let documents = Fields::read(pages, documents, "D1", |f| Documents::read(f, rows, count))?;
        let bwt = Bwt::open(pages, &alphabet)?.ok_or_else(incomplete)?;
        let locator = Locator::open(pages, rows)?;
        let inverse = csa::open_inverse(pages, rows)?;
        let line_samples =
            |entry| Fields::read(pages, entry, "R3", |f| LineSamples::read(f, &alphabet, inverse));
        let fold = Fold::open(pages, rows, count)?;
        let lines = match (&fold, table.find(Kind::OriginalLines)) {
            (Some(Fold { original, .. }), Some(entry)) => {
                Some(Fields::read(pages, entry, "OL1", |f| {
                    LineStarts::read_original(f, original.rows())
                }))
            }
            _ => table.find(Kind::Lines).map(lines),
        };
        // The JavaScript package has no query that grows a string at its end.
        let reversed = if SMALL_CODE { None } else { Self::reversed(pages, &alphabet, documents)? };
        Ok(Self {
            reversed,
            fold,
            documents,
            bwt,
            locator,
            inverse,
            line_samples: table
                .find(Kind::LineSamples)
                .filter(|_| !FAST_PROFILE_ONLY)
                .map(line_samples)
                .transpose()?,
            // The JavaScript package has no query on the suffix tree.
            psi: table.find(Kind::Psi).filter(|_| !SMALL_CODE).map(psi).transpose()?,
            lcp: if SMALL_CODE { None } else { Lcp::open(pages, rows)? },
            kmers: table.find(Kind::Kmers).map(kmers).transpose()?,
            grams,
            case: table.find(Kind::Case).map(case).transpose()?,
            lines: lines.transpose()?,
            text: StoredText::open(pages, rows)?,
            fields: table.find(Kind::Fields).map(fields).transpose()?,
            document_array: table.find(Kind::DocumentArray).map(array).transpose()?,
            separators: Separators::open(pages, rows)?,
            titles: table.find(Kind::Titles).map(titles).transpose()?,
            alphabet,
        })
    }

    fn reversed(
        pages: Pages,
        alphabet: &Alphabet,
        documents: Documents,
    ) -> Fallible<Option<Box<Self>>> {
        let find = |kind| pages.table().find(kind);
        let samples = find(Kind::ReversedInverse);
        if samples.is_none() && Bwt::REVERSED_KINDS.map(find).iter().all(Option::is_none) {
            return Ok(None);
        }
        let bwt = Bwt::open_reversed(pages, alphabet)?;
        let (Some(bwt), Some(samples), Some(_)) = (bwt, samples, find(Kind::Inverse)) else {
            return Err(pages.broken("RV1", 32, "the reversed text's sections do not go together"));
        };
        let inverse = Fields::read(pages, samples, "I1", |f| RowSamples::read(f, alphabet.rows()))?;
        Ok(Some(Box::new(Self {
            alphabet: alphabet.clone(),
            documents,
            bwt,
            inverse: Some(inverse),
            locator: None,
            psi: None,
            lcp: None,
            kmers: None,
            grams: Vec::new(),
            case: None,
            fold: None,
            lines: None,
            line_samples: None,
            text: None,
            fields: None,
            document_array: None,
            separators: None,
            titles: None,
            reversed: None,
        })))
    }
}
