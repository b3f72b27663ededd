//! Writes the text as pages, each filled with as much as compresses into it.

use std::ops::Range;

use crate::error::{Error, Fallible};
use crate::format::{Kind, Out, PAGE, Pages};
use crate::sections::bits::{Cpu, Packed, varint, width};
use crate::sections::fold::Original;
use crate::sections::hosting::TITLE_FIELD;
use crate::sections::tables::{Case, Catalog};
use crate::sections::text::paged::HEADER_BYTES;
use crate::sys::spool::Spool;
use crate::sys::waves::try_in_waves;

/// The positions that a thread cuts into pages at a time. The last page of each job is not full.
const JOB_BYTES: u64 = 1 << 20;
/// The most positions in a page, which bounds the decoding for a short read.
const MAX_POSITIONS: usize = 16 << 10;
/// The most bytes in a label. A longer one would crowd out the text, and is left out.
const MAX_LABEL: usize = 1024;
/// The most bytes of labels in a page. However badly they compress, text still fits beside them.
const MAX_LABELS: usize = 2048;
const ROOM: usize = PAGE as usize - HEADER_BYTES;
/// The most bytes of edits in a page.
const MAX_EDITS: u64 = u16::MAX as u64;

/// What goes into the pages besides the indexed text.
pub(crate) struct PageSources<'a> {
    pub catalog: &'a Catalog,
    /// The file that has the two sections below.
    pub pages: Pages<'a>,
    pub case: Option<Case>,
    pub original: Option<Original>,
}

pub(crate) fn encode_pages(text: &Spool, sources: &PageSources) -> Fallible<Out> {
    let cut_job = |job: u64| {
        let first = job * JOB_BYTES;
        let mut bytes = text.read(first..first + JOB_BYTES).map_err(Error::from)?.into_owned();
        if let Some(case) = sources.case {
            case.restore(Cpu::best(), sources.pages, first, &mut bytes)?;
        }
        let mut pages = Vec::new();
        let (mut done, mut len) = (0, ROOM);
        while done < bytes.len() {
            let start = first + done as u64;
            let page;
            (len, page) = sources.fullest_page(start, &bytes[done..], len)?;
            pages.push((start, page));
            done += len;
        }
        Fallible::Ok(pages)
    };
    let mut out = Out::beside(text, Kind::TextPages);
    let (mut starts, mut pages) = (Vec::new(), out.array());
    try_in_waves(text.len().div_ceil(JOB_BYTES), 1, cut_job, |cut| {
        for (start, page) in cut {
            starts.push(start);
            pages.push(&page);
        }
        Ok(())
    })?;
    out.number(starts.len() as u64);
    Packed::write(&mut out, starts.into_iter().chain([text.len()]), width(text.len()));
    out.end_tables();
    out.pad(PAGE);
    out.append(pages);
    Ok(out)
}

impl PageSources<'_> {
    /// A nearly full page for the start of `text`, which lies at `position`, and the length of its
    /// text. The search for that length starts at `guess`.
    fn fullest_page(&self, position: u64, text: &[u8], guess: usize) -> Fallible<(usize, Vec<u8>)> {
        let (mut best_len, mut best) = (0, Vec::new());
        let mut too_long = text.len().min(MAX_POSITIONS) + 1;
        let mut len = guess;
        while best_len + 1 < too_long && best.len() < PAGE as usize - ROOM / 64 {
            len = len.clamp(best_len + 1, too_long - 1);
            if let Some(original) = self.original {
                // A page that ends within an edit could have no edits.
                let end = original.cursor(self.pages).unit_start(position + len as u64)?;
                len = Some(end.saturating_sub(position) as usize)
                    .filter(|&it| it > best_len)
                    .unwrap_or(len);
            }
            let page = self.compress(position, &text[..len])?;
            let size = page.len() - HEADER_BYTES;
            if size <= ROOM {
                (best_len, best) = (len, page);
            } else {
                too_long = len;
            }
            // Aiming a little short makes the next try more likely to fit.
            len = len * (ROOM - ROOM / 128) / size;
        }
        best.resize(PAGE as usize, 0);
        Ok((best_len, best))
    }

    /// The bytes of a page for all of `text`, which may be too many.
    fn compress(&self, position: u64, text: &[u8]) -> Fallible<Vec<u8>> {
        let positions = position..position + text.len() as u64;
        let labels = labels(self.catalog, &positions);
        // Few positions are allowed few edits, so that a page of one position always fits.
        let most_bytes = MAX_EDITS.min(1024 + 16 * text.len() as u64);
        let edits = self.original.map(|it| it.page_edits(self.pages, positions, most_bytes));
        let edits = edits.transpose()?.flatten().unwrap_or_default();
        let block = lz4_flex::block::compress(&[text, &labels, &edits].concat());
        let sizes = [&block, &labels, &edits].map(|part| (part.len() as u16).to_le_bytes());
        Ok([sizes.as_flattened(), &block].concat())
    }
}

/// The labels of the documents that have some of `positions`.
fn labels(catalog: &Catalog, positions: &Range<u64>) -> Vec<u8> {
    let mut labels = Vec::new();
    for doc in catalog.find(positions.start)..=catalog.find(positions.end - 1) {
        let strings = [catalog.name(doc), catalog.fields.value(doc, TITLE_FIELD)];
        if strings[0].len() + strings[1].len() > MAX_LABEL {
            continue;
        }
        let before = labels.len();
        labels.extend(varint(doc));
        for string in strings {
            labels.extend(varint(string.len() as u64).chain(string.iter().copied()));
        }
        if labels.len() > MAX_LABELS {
            labels.truncate(before);
            break;
        }
    }
    labels
}
