//! Writes the text as pages, each filled with as much as compresses into it.

use crate::error::Fallible;
use crate::format::{Kind, Out, PAGE};
use crate::sections::bits::{Packed, varint, width};
use crate::sections::hosting::TITLE_FIELD;
use crate::sections::tables::Catalog;
use crate::sections::text::paged::HEADER_BYTES;
use crate::sys::spool::Spool;
use crate::sys::waves::try_in_waves;

/// The positions that a thread cuts into pages at a time. The last page of each job is not full.
pub(super) const JOB_BYTES: u64 = 1 << 20;
/// The most positions in a page, which bounds the decoding for a short read.
const MAX_POSITIONS: usize = 16 << 10;
/// The most bytes in a label. A longer one would crowd out the text, and is left out.
const MAX_LABEL: usize = 1024;
/// The most bytes of labels in a page. However badly they compress, text still fits beside them.
const MAX_LABELS: usize = 2048;
const ROOM: usize = PAGE as usize - HEADER_BYTES;

/// Puts the letters of the text from a position on back into their own case.
pub(crate) type RestoreCase<'a> = &'a (dyn Fn(u64, &mut [u8]) -> Fallible<()> + Sync);

pub(crate) fn encode_pages(text: &Spool, catalog: &Catalog, restore: RestoreCase) -> Fallible<Out> {
    let cut_job = |job: u64| {
        let first = job * JOB_BYTES;
        let mut bytes =
            text.read(first..first + JOB_BYTES).map_err(crate::Error::from)?.into_owned();
        restore(first, &mut bytes)?;
        let mut pages = Vec::new();
        let (mut done, mut len) = (0, ROOM);
        while done < bytes.len() {
            let (start, page);
            start = first + done as u64;
            (len, page) = fullest_page(catalog, start, &bytes[done..], len);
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

/// A nearly full page for the start of `text`, which lies at `position`, and the length of its text.
/// The search for that length starts at `guess`.
fn fullest_page(catalog: &Catalog, position: u64, text: &[u8], guess: usize) -> (usize, Vec<u8>) {
    let mut best = (0, Vec::new());
    let mut too_long = text.len().min(MAX_POSITIONS) + 1;
    let mut len = guess;
    while best.0 + 1 < too_long && best.1.len() < PAGE as usize - ROOM / 64 {
        len = len.clamp(best.0 + 1, too_long - 1);
        let page = compress(&text[..len], &labels(catalog, position, len));
        let size = page.len() - HEADER_BYTES;
        if size <= ROOM {
            best = (len, page);
        } else {
            too_long = len;
        }
        // Aiming a little short makes the next try more likely to fit.
        len = len * (ROOM - ROOM / 128) / size;
    }
    best.1.resize(PAGE as usize, 0);
    best
}

fn compress(text: &[u8], labels: &[u8]) -> Vec<u8> {
    let block = lz4_flex::block::compress(&[text, labels].concat());
    let sizes = [block.len(), labels.len()].map(|size| (size as u16).to_le_bytes());
    [sizes.as_flattened(), &block].concat()
}

/// The labels of the documents that have some of the `len` positions from `position` on.
fn labels(catalog: &Catalog, position: u64, len: usize) -> Vec<u8> {
    let mut labels = Vec::new();
    for doc in catalog.find(position)..=catalog.find(position + len as u64 - 1) {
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
