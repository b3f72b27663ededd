//! The pages of a column in one row group. The `parquet` crate reads and decompresses them. This
//! module refuses the counts that would make the crate allocate without bound, or put values into
//! the wrong rows.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::sync::Arc;

use bytes::Bytes;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::Result;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::reader::{ChunkReader, Length};
use parquet::file::serialized_reader::SerializedPageReader;

use super::{damaged, levels, memory};

/// A file whose pages are refused if they need more than `limit` bytes of memory.
pub(super) struct LimitedFile {
    pub file: File,
    pub limit: u64,
}

impl Length for LimitedFile {
    fn len(&self) -> u64 {
        self.file.len()
    }
}

impl ChunkReader for LimitedFile {
    type T = BufReader<File>;

    /// The `parquet` crate calls this for the header of each page.
    fn get_read(&self, start: u64) -> Result<Self::T> {
        let mut header = self.file.get_read(start)?;
        memory::check_page(header.fill_buf()?, self.limit)?;
        Ok(header)
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes> {
        self.file.get_bytes(start, length)
    }
}

pub(super) struct Pages {
    inner: SerializedPageReader<LimitedFile>,
    /// The column's highest repetition and definition levels.
    pub max_levels: [i16; 2],
    /// The number of values and nulls that the footer promises, and that no page has had yet.
    pub values_left: u64,
}

impl Pages {
    pub fn new(source: Arc<LimitedFile>, chunk: &ColumnChunkMetaData) -> Result<Self> {
        // Some writers give the offset 0 to a dictionary that is not there.
        let dictionary = chunk.dictionary_page_offset().filter(|&offset| offset != 0);
        let start = u64::try_from(dictionary.unwrap_or(chunk.data_page_offset())).ok();
        let len = u64::try_from(chunk.compressed_size()).ok();
        if chunk.file_path().is_some()
            || start.zip(len).is_none_or(|(start, len)| start + len > source.len())
        {
            return Err(damaged("a column lies outside the file"));
        }
        let chunk = chunk.clone().into_builder().set_dictionary_page_offset(dictionary).build()?;
        Ok(Self {
            inner: SerializedPageReader::new(source, &chunk, 0, None)?,
            max_levels: [
                chunk.column_descr().max_rep_level(),
                chunk.column_descr().max_def_level(),
            ],
            values_left: chunk.num_values().try_into()?,
        })
    }
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        // The `parquet` crate's column reader would take a data page without values for the end.
        let is_empty = |page: &Page| page.is_data_page() && page.num_values() == 0;
        let page = self.inner.find(|page| !page.as_ref().is_ok_and(is_empty));
        let Some(page) = page.transpose()? else { return Ok(None) };
        let count = u64::from(page.num_values());
        let most_values = if page.is_dictionary_page() {
            8 * page.buffer().len() as u64
        } else {
            self.values_left
        };
        if count > most_values {
            return Err(damaged("a page claims more values than it can have"));
        }
        if levels::visit_runs(&page, self.max_levels, &mut drop).is_none() {
            return Err(damaged("a page's levels are cut short"));
        }
        self.values_left -= if page.is_dictionary_page() { 0 } else { count };
        Ok(Some(page))
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.inner.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.inner.skip_next_page()
    }

    /// With `false`, the `parquet` crate ends a list where the next one starts, and need not look
    /// at the following page.
    fn at_record_boundary(&mut self) -> Result<bool> {
        Ok(false)
    }
}

impl Iterator for Pages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}
