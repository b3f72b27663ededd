//! Builds the sections for a reader at a URL. The section of copies is made last, when the file is
//! laid out (`format/write.rs`).

mod separators;

pub(super) use separators::separators;

use super::options::Options;
use crate::error::Fallible;
use crate::format::{Fields, Kind, Out, PageFlags, Pages, SectionTable, write_to_buffer};
use crate::sections::fold::{Folded, Original};
use crate::sections::hosting::{TITLE_FIELD, TitleKeys};
use crate::sections::tables::{Case, Catalog};
use crate::sections::text::{PageSources, encode_pages};
use crate::sys::spool::Spool;

/// The most bytes of titles that are indexed. More would take hundreds of megabytes to sort, and
/// ranking then reads the titles themselves.
const MAX_TITLE_BYTES: u64 = 4 << 20;

/// The section of `text` in pages. `sections` include those that lead back to the original, if the
/// text is folded in any way.
pub(super) fn text_pages<'a>(
    text: &Spool,
    catalog: &Catalog,
    sections: impl Iterator<Item = &'a Out>,
) -> Fallible<Out> {
    let leads_back = |section: &&Out| matches!(section.kind(), Kind::Case | Kind::Original);
    let file = write_to_buffer(sections.filter(leads_back))?;
    let flags = PageFlags::new(SectionTable::read(&file)?, None)?;
    let pages = Pages::new(&file, &flags);
    let (rows, documents) = (text.len(), catalog.count());
    let case = |entry| Fields::read(pages, entry, "F1", |f| Case::read(f, rows, true));
    let original =
        |entry| Fields::read(pages, entry, "OR1", |f| Original::read(f, rows, documents));
    let case = pages.table().find(Kind::Case).map(case).transpose()?;
    let original = pages.table().find(Kind::Original).map(original).transpose()?;
    encode_pages(text, &PageSources { catalog, pages, case, original })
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
