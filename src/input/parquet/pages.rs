//! The pages of a column in one row group. It unpacks zstd, for which the `parquet` crate would
//! need a C compiler, and refuses counts that would have that crate allocate without bound.

use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::Compression;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::serialized_reader::SerializedPageReader;

use super::levels;
use crate::input::archive::{self, Archive};

/// Up to this size, a column's own tells its memory well enough.
const SMALL_BYTES: u64 = 256 << 10;
/// A page is held packed and unpacked while the last one is in use, and zstd has its window.
const PAGE_COPIES: u64 = 4;
/// A value of a dictionary, beside its bytes.
const ENTRY_BYTES: u64 = 32;

pub(super) struct Pages {
    inner: SerializedPageReader<File>,
    is_zstd: bool,
    most_levels: [i16; 2],
    /// What the directory says that all of them have.
    bytes: u64,
    pub values_left: u64,
}

impl Pages {
    pub fn new(file: Arc<File>, chunk: &ColumnChunkMetaData) -> Result<Self> {
        let start =
            u64::try_from(chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset()));
        let end = start
            .ok()
            .zip(chunk.compressed_size().try_into().ok())
            .map(|(start, len): (u64, u64)| start + len);
        if chunk.file_path().is_some()
            || end.is_none_or(|end| file.metadata().is_ok_and(|found| end > found.len()))
        {
            return Err(wrong("a column lies outside the file"));
        }
        let is_zstd = matches!(chunk.compression(), Compression::ZSTD(_));
        let codec = if is_zstd { Compression::UNCOMPRESSED } else { chunk.compression() };
        let own = chunk.clone().into_builder().set_compression(codec).build()?;
        Ok(Self {
            inner: SerializedPageReader::new(file, &own, 0, None)?,
            is_zstd,
            most_levels: [
                chunk.column_descr().max_rep_level(),
                chunk.column_descr().max_def_level(),
            ],
            bytes: chunk.uncompressed_size().try_into()?,
            values_left: chunk.num_values().try_into()?,
        })
    }

    /// The most that reading them holds. Only the pages themselves tell how large they are.
    pub fn memory(mut self) -> Result<u64> {
        if self.bytes <= SMALL_BYTES {
            return Ok((PAGE_COPIES + ENTRY_BYTES / 4) * self.bytes);
        }
        let mut dictionary = 0;
        let mut largest = 0;
        while let Some(page) = self.get_next_page()? {
            let len = page.buffer().len() as u64;
            if page.is_dictionary_page() {
                dictionary = len + ENTRY_BYTES * u64::from(page.num_values());
            }
            largest = largest.max(len);
        }
        Ok(dictionary + PAGE_COPIES * largest)
    }

    /// All of `page` after its first `plain` bytes is packed.
    fn unpack(&self, page: &mut Bytes, plain: u64) -> Result<()> {
        let split = page.split_at_checked(plain.try_into()?);
        let (plain, packed) =
            split.ok_or_else(|| wrong("a page's levels are longer than it is"))?;
        if !packed.is_empty() {
            let mut bytes = plain.to_vec();
            let most = self.bytes.min(i32::MAX as u64);
            let mut stream =
                archive::open(packed, Some(Archive::Zstd), u64::MAX).map_err(unpacking)?;
            if stream.by_ref().take(most + 1).read_to_end(&mut bytes).map_err(unpacking)? as u64
                > most
            {
                return Err(wrong("a page is larger than its column"));
            }
            drop(stream);
            bytes.shrink_to_fit();
            *page = bytes.into();
        }
        Ok(())
    }
}

pub(super) fn wrong(detail: &str) -> ParquetError {
    ParquetError::General(detail.into())
}

fn unpacking(error: io::Error) -> ParquetError {
    match error.kind() {
        io::ErrorKind::OutOfMemory => error.into(),
        _ => wrong("a page's zstd data is damaged"),
    }
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let Some(mut page) = self.inner.get_next_page()? else { return Ok(None) };
        match &mut page {
            _ if !self.is_zstd => {}
            Page::DataPage { buf, .. } | Page::DictionaryPage { buf, .. } => self.unpack(buf, 0)?,
            Page::DataPageV2 { is_compressed: false, .. } => {}
            Page::DataPageV2 { buf, def_levels_byte_len, rep_levels_byte_len, .. } => {
                self.unpack(
                    buf,
                    u64::from(*def_levels_byte_len) + u64::from(*rep_levels_byte_len),
                )?;
            }
        }
        let count = u64::from(page.num_values());
        let room = if page.is_dictionary_page() {
            8 * page.buffer().len() as u64
        } else {
            self.values_left
        };
        if count > room {
            return Err(wrong("a page claims more values than it can have"));
        }
        if !levels::are_whole(&page, self.most_levels) {
            return Err(wrong("a page's levels are cut short"));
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

    fn at_record_boundary(&mut self) -> Result<bool> {
        self.inner.at_record_boundary()
    }
}

impl Iterator for Pages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}
