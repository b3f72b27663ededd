//! Builds the sections for a reader at a URL. The section of copies is made last, when the file is
//! laid out (`format/write.rs`).

mod separators;

pub(super) use separators::separators;

use super::options::Options;
use crate::error::Fallible;
use crate::format::{Fields, Out, PageFlags, Pages, SectionTable, write_to_buffer};
use crate::sections::bits::Cpu;
use crate::sections::fold::Folded;
use crate::sections::hosting::{TITLE_FIELD, TitleKeys};
use crate::sections::tables::{Case, Catalog};
use crate::sections::text::encode_pages;
use crate::sys::spool::Spool;

/// The most bytes of titles that are indexed. More would take hundreds of megabytes to sort, and
/// ranking then reads the titles themselves.
const MAX_TITLE_BYTES: u64 = 4 << 20;

/// The section of `text` in pages. `case` is the section that tells the case of its letters.
pub(super) fn text_pages(text: &Spool, catalog: &Catalog, case: Option<&Out>) -> Fallible<Out> {
    let Some(case) = case else { return encode_pages(text, catalog, &|_, _| Ok(())) };
    let file = write_to_buffer([case])?;
    let flags = PageFlags::new(SectionTable::read(&file)?, None)?;
    let pages = Pages::new(&file, &flags);
    let read = |fields: &mut Fields| Case::read(fields, text.len(), true);
    let (case, cpu) = (Fields::read(pages, &pages.table().entries[0], "F1", read)?, Cpu::best());
    encode_pages(text, catalog, &|start, bytes| case.restore(cpu, pages, start, bytes))
}

/// The section of the titles' keys, unless there are no titles, or too many.
pub(super) fn titles(options: &Options, catalog: &Catalog) -> Fallible<Option<Out>> {
    let mut keys = TitleKeys::default();
    for doc in 0..catalog.count() {
        let title = catalog.fields.value(doc, TITLE_FIELD);
        let fits = |len: usize| keys.len() + len as u64 <= MAX_TITLE_BYTES;
        let folding = options.folding().filter(|_| fits(title.len()));
        let folded = folding.map(|folding| Folded::new(folding.table(), title).text);
        let title = folded.as_deref().unwrap_or(title);
        if !fits(title.len()) {
            return Ok(None);
        }
        keys.push(doc, title)?;
    }
    (keys.len() > 0).then(|| keys.write()).transpose()
}

/// Upper bounds on the bytes for the sections of separators, blocks and titles.
#[derive(Default)]
pub(super) struct HostingMemory {
    /// The blocks, which are kept where the text is.
    pub blocks: u64,
    /// The two lists of strings, as they are collected and written.
    pub lists: u64,
}

impl HostingMemory {
    /// `value_bytes` is the length of all fields' values.
    pub fn new(options: &Options, rows: u64, value_bytes: u64) -> Self {
        if !options.for_hosting {
            return Self::default();
        }
        // Folding may lengthen a title, but seldom by much.
        let titles = MAX_TITLE_BYTES.min(value_bytes.saturating_mul(4));
        // A key takes three words while it is sorted, and as much in a section that is growing.
        Self { blocks: separators::most_block_bytes(rows), lists: rows / 4 + 96 * titles }
    }
}
