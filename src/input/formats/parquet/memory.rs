//! Estimates the memory that reading a Parquet file will take, before the `parquet` crate allocates
//! it. The crate has no limit of its own, and decodes a footer, a page or a row only as a whole.

use std::fs::File;

use memchr::memmem;
use parquet::column::page::Page;
use parquet::errors::Result;
use parquet::file::FOOTER_SIZE;
use parquet::file::metadata::{ColumnChunkMetaData, FooterTail, ParquetMetaDataReader};
use parquet::file::reader::{ChunkReader, Length};

use super::{damaged, levels};
use crate::input::error::Error;
use crate::input::memory::Need;

/// The memory of a page, as a multiple of its size: it is held compressed and decompressed, while
/// the page before it is still in use and the decompressor has its window.
const PAGE_COPIES: u64 = 4;
/// The memory of a dictionary's entry, besides the bytes of its value.
const ENTRY_BYTES: u64 = 32;
/// The memory of a list's item: its levels, the crate's value, the handle on its text, and a
/// number's digits.
const ITEM_BYTES: u64 = 136;

// What a message calls the parts of a file that take memory.
const FOOTER: &str = "its footer, which describes every column of every row group";
const PAGES: &str = "its largest pages";
const LISTS: &str = "the items of its longest list";

fn need(bytes: u64, largest_part: &str) -> Need {
    let mebibytes = bytes.div_ceil(1 << 20);
    let description = format!("reading it takes {mebibytes} MiB, mostly for {largest_part}");
    Need { bytes, limit: |limits| limits.decoder, description }
}

/// Returns `bytes`, unless that is more than `limit`.
fn check(bytes: u64, largest_part: &'static str, limit: u64) -> Result<u64> {
    if bytes > limit {
        return Err(Error::from(need(bytes, largest_part)).into_io().into());
    }
    Ok(bytes)
}

/// The memory that the footer takes while it is decoded. More than `limit` is an error.
pub(super) fn of_footer(file: &File, limit: u64) -> Result<u64> {
    let before = |end: u64, len: usize| {
        end.checked_sub(len as u64).ok_or_else(|| damaged("its footer is cut off"))
    };
    let end = before(file.len(), FOOTER_SIZE)?;
    let len = FooterTail::try_from(&file.get_bytes(end, FOOTER_SIZE)?[..])?.metadata_length();
    let start = before(end, len)?;
    // The footer's bytes, and the strings that are copied out of them.
    let copies = check(2 * len as u64, FOOTER, limit)?;
    let footer = file.get_bytes(start, len)?;
    let schema = ParquetMetaDataReader::decode_schema(&footer)?;
    // The number of row groups is known only once all are decoded. But each of them repeats every
    // column's name after the name's length, and a long name seldom occurs by chance.
    let names = schema.columns().iter().map(|column| column.name()).filter(|name| name.len() < 128);
    let groups = names.max_by_key(|name| name.len()).map_or(1, |name| {
        memmem::find_iter(&footer, &[&[name.len() as u8], name.as_bytes()].concat()).count()
    });
    // Nested columns share names such as `element`, and no column chunk is described in fewer
    // bytes.
    const SHORTEST_CHUNK: usize = 20;
    let chunks = groups.saturating_mul(schema.num_columns()).min(len / SHORTEST_CHUNK);
    check(copies + chunks as u64 * size_of::<ColumnChunkMetaData>() as u64, FOOTER, limit)
}

/// Fails if the page that starts with `header` needs more than `limit` bytes.
pub(super) fn check_page(header: &[u8], limit: u64) -> Result<()> {
    // In Thrift's compact protocol, 0x15 starts the next field if that is a 32-bit integer. The
    // first field is the page's type, and the second its decompressed size, zigzag-encoded.
    if let [0x15, _, 0x15, size @ ..] = header
        && let Some(zigzag) = levels::take_varint(&mut &*size)
    {
        check(PAGE_COPIES * (zigzag / 2), PAGES, limit)?;
    }
    Ok(())
}

/// The bytes that the chosen columns of one row group hold together.
#[derive(Default)]
pub(super) struct GroupMemory {
    pages: u64,
    lists: u64,
}

impl GroupMemory {
    /// Reads all pages of a column, since nothing else tells how large its pages and rows are.
    /// `max_levels` are the column's highest repetition and definition levels.
    pub fn add_column(
        &mut self,
        pages: impl Iterator<Item = Result<Page>>,
        max_levels: [i16; 2],
    ) -> Result<()> {
        let (mut dictionary, mut largest_page) = (0, 0);
        let (mut row, mut longest_row) = (0, 0);
        for page in pages {
            let page = page?;
            let len = page.buffer().len() as u64;
            if page.is_dictionary_page() {
                dictionary = len + ENTRY_BYTES * u64::from(page.num_values());
            }
            largest_page = largest_page.max(len);
            let mut is_within_row = page.is_data_page() && max_levels[0] > 0;
            levels::visit_runs(&page, max_levels, &mut |run| {
                for (starts_row, items) in run.stretches() {
                    is_within_row &= !starts_row;
                    row = if starts_row { 0 } else { row } + ITEM_BYTES * items;
                    longest_row = longest_row.max(row);
                }
            });
            // The values of a row keep all the pages that it spans in memory.
            if is_within_row && row > 0 {
                row += len;
                longest_row = longest_row.max(row);
            }
        }
        self.pages += dictionary + PAGE_COPIES * largest_page;
        self.lists += longest_row;
        Ok(())
    }

    pub fn bytes(&self) -> u64 {
        self.pages + self.lists
    }

    /// The memory for reading the file, if this is its largest row group and its footer takes
    /// `footer` bytes.
    pub fn with_footer(&self, footer: u64) -> Need {
        let (_, largest_part) = (footer, FOOTER).max((self.pages, PAGES)).max((self.lists, LISTS));
        need(footer + self.bytes(), largest_part)
    }
}
