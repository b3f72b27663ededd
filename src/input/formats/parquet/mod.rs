//! Reads the chosen columns of a Parquet file, a row at a time. It holds one page and the
//! dictionary of each column, and never a whole row group.
//!
//! The `parquet` crate decompresses and decodes the pages. Its reader of whole records is not used,
//! since 0.1.1 stays within a memory budget, and refuses damaged pages whose values that reader
//! would put into the wrong rows.

mod columns;
mod levels;
mod memory;
mod pages;
mod schema;
mod values;

use std::fs::File;
use std::io::{self, Read, Seek};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use parquet::data_type::ByteArray;
use parquet::errors::ParquetError;
use parquet::file::metadata::{
    ParquetMetaData, ParquetMetaDataOptions, ParquetMetaDataReader, ParquetStatisticsPolicy,
};

use super::fields::{Fields, Joined, Record};
use super::settings::Settings;
use crate::input::decode::compression::{self, Compression};
use crate::input::decode::container::Container;
use crate::input::decode::peek::Peek;
use crate::input::error::{Error, ErrorKind, Result};
use crate::input::memory::Need;
use crate::input::origin::Origin;
use columns::Column;
use pages::{LimitedFile, Pages};

/// Progress is reported in steps of at least this many bytes.
const PROGRESS_STEP: u64 = 64 << 10;

pub struct ParquetRows {
    file: ParquetFile,
    fields: Fields,
    /// The most bytes that the joined values of a row may take.
    longest_row: u64,
    next_group: usize,
    /// The current row group's reader for each field, in the order of `Fields::all`.
    columns: Vec<Option<Box<dyn Column>>>,
    rows_left_in_group: u64,
    /// The number of the current row in the file, from 1.
    number: u64,
    /// The current row's values for each field, in the order of `Fields::all`.
    values: Vec<Vec<ByteArray>>,
    row_count: u128,
    /// The bytes that `report_progress` reports in all: the file's length, or 0 for a stream, whose
    /// bytes were counted as it was copied.
    progress_total: u64,
    progress_reported: u64,
    has_ended: bool,
}

/// An open file with its decoded footer.
struct ParquetFile {
    source: Arc<LimitedFile>,
    metadata: ParquetMetaData,
    /// The memory that the footer takes, if there is a limit.
    footer_bytes: u64,
    /// The column of each field that the file has, in the order of `Fields::all`.
    chosen: Vec<Option<usize>>,
}

impl ParquetFile {
    /// A footer or a page that would take more than `limit` bytes is not read, and gives an error
    /// with its [`Need`].
    fn new(mut file: File, fields: &Fields, limit: u64) -> Result<Self> {
        file.rewind()?;
        match Container::by_content(&mut Peek::new(&file))? {
            None | Some(Container::Tabular("Parquet")) => {}
            Some(container) => return Err(Error::malformed(container.to_string())),
        }
        let footer_bytes =
            if limit < u64::MAX { guarded(|| memory::of_footer(&file, limit))? } else { 0 };
        let options = ParquetMetaDataOptions::new()
            .with_column_stats_policy(ParquetStatisticsPolicy::SkipAll)
            .with_size_stats_policy(ParquetStatisticsPolicy::SkipAll);
        let reader = ParquetMetaDataReader::new().with_metadata_options(Some(options));
        let metadata = guarded(|| reader.parse_and_finish(&file))?;
        let chosen = schema::choose(metadata.file_metadata().schema_descr(), fields)?;
        Ok(Self { source: Arc::new(LimitedFile { file, limit }), metadata, footer_bytes, chosen })
    }

    /// Copies a stream to a temporary file, since the footer is at its end.
    fn copy_from(stream: &mut (dyn Read + Send), settings: &Settings) -> Result<Self> {
        let limit = settings.limits.decoder;
        let mut copy = tempfile::tempfile()?;
        io::copy(&mut compression::open(stream, None, limit)?, &mut copy)?;
        let file = Self::new(copy, &settings.fields, limit)?;
        // The budget was planned before this file could be inspected.
        if limit < u64::MAX
            && let need = file.need()?
            && need.bytes > limit
        {
            return Err(need.into());
        }
        Ok(file)
    }

    fn pages(&self, group: usize, column: usize) -> parquet::errors::Result<Pages> {
        Pages::new(self.source.clone(), self.metadata.row_group(group).column(column))
    }

    /// The most memory that reading the file holds at one time.
    fn need(&self) -> Result<Need> {
        let mut most = memory::GroupMemory::default();
        for (index, group) in self.metadata.row_groups().iter().enumerate() {
            let mut held = memory::GroupMemory::default();
            for &column in self.chosen.iter().flatten().filter(|_| group.num_rows() > 0) {
                let pages = guarded(|| self.pages(index, column))?;
                let max_levels = pages.max_levels;
                guarded(|| held.add_column(pages, max_levels))?;
            }
            most = std::cmp::max_by_key(most, held, memory::GroupMemory::bytes);
        }
        Ok(most.with_footer(self.footer_bytes))
    }
}

impl ParquetRows {
    /// `stream` is the open file, which is read only if `origin` cannot be read in place.
    pub fn open(
        origin: &Origin,
        stream: &mut (dyn Read + Send),
        settings: &Settings,
    ) -> Result<Self> {
        let (progress_total, file) = match open_in_place(origin)? {
            Some(file) => {
                (file.metadata()?.len(), ParquetFile::new(file, &settings.fields, u64::MAX)?)
            }
            None => (0, ParquetFile::copy_from(stream, settings)?),
        };
        // Some writers leave the footer's total of rows at 0, so the row groups are added up.
        let counts = file.metadata.row_groups().iter().map(|group| group.num_rows().max(0) as u128);
        Ok(Self {
            row_count: counts.sum(),
            values: vec![Vec::new(); file.chosen.len()],
            file,
            fields: settings.fields.clone(),
            longest_row: settings.limits.line,
            next_group: 0,
            columns: Vec::new(),
            rows_left_in_group: 0,
            number: 0,
            progress_total,
            progress_reported: 0,
            has_ended: false,
        })
    }

    /// The next row's record. The inner error is a fault of that row alone.
    pub fn next(&mut self) -> Result<Option<Result<Record<'_>>>> {
        if !guarded(|| self.advance())? {
            self.has_ended = true;
            return Ok(None);
        }
        let number = self.number;
        // Only a field with several values takes more memory, for the copy that joins them.
        let (texts, others) = self.values.split_at(self.fields.texts().count());
        let joined = [texts].into_iter().chain(others.chunks(1));
        let joined = joined.filter(|columns| columns.iter().map(Vec::len).sum::<usize>() > 1);
        let bytes = joined.flatten().flatten().map(|value| value.len() as u64 + 1).sum();
        if bytes > self.longest_row {
            let description = format!("row {number} takes {bytes} bytes");
            return Err(Need { bytes, limit: |limits| limits.line, description }.into());
        }
        match self.record() {
            Ok(record) => Ok(Some(Ok(record))),
            Err(error) if error.kind() == ErrorKind::OutOfMemory => Err(error),
            Err(error) => {
                let message = error.into_diagnostic().message.prefixed(format!("row {number}: "));
                Ok(Some(Err(Error::malformed(message))))
            }
        }
    }

    /// Calls `advance` with the number of the file's bytes covered since the last report, estimated
    /// from the share of rows read. Before the end, an increment below `PROGRESS_STEP` is held
    /// back.
    pub fn report_progress(&mut self, advance: &dyn Fn(u64)) {
        let total = self.progress_total;
        let share = u128::from(total) * u128::from(self.number) / self.row_count.max(1);
        let done = if self.has_ended { total } else { share as u64 };
        if self.has_ended || done - self.progress_reported >= PROGRESS_STEP {
            advance(done - self.progress_reported);
            self.progress_reported = done;
        }
    }

    fn record(&self) -> Result<Record<'_>> {
        let (texts, others) = self.values.split_at(self.fields.texts().count());
        let text = Joined::of(texts.iter().flatten().map(ByteArray::data))?.into_text();
        let mut record = Record::new(self.number, text);
        let mut others = others.iter().map(|values| Joined::of(values.iter().map(ByteArray::data)));
        if let Some((field, values)) = self.fields.name.iter().zip(&mut others).next() {
            record.name = Some(values?.into_name(field)?);
        }
        for (field, values) in self.fields.kept.iter().zip(others) {
            record.kept.push((field, values?.into_text()));
        }
        Ok(record)
    }

    /// Reads the next row into `values`, if there is one.
    fn advance(&mut self) -> parquet::errors::Result<bool> {
        while self.rows_left_in_group == 0 {
            for (column, values) in self.columns.drain(..).zip(&mut self.values) {
                if let Some(mut column) = column
                    && column.next_row(values)?
                {
                    return Err(damaged("a column has more rows than its row group"));
                }
            }
            let Some(group) = self.file.metadata.row_groups().get(self.next_group) else {
                return Ok(false);
            };
            self.rows_left_in_group = group.num_rows().try_into()?;
            for &column in &self.file.chosen {
                // The columns of an empty row group may point to no pages.
                let column = column.filter(|&column| {
                    self.rows_left_in_group > 0 || group.column(column).num_values() > 0
                });
                let open = |column| {
                    let pages = self.file.pages(self.next_group, column);
                    pages.map(|pages| columns::open(group.column(column).column_descr_ptr(), pages))
                };
                self.columns.push(column.map(open).transpose()?);
            }
            self.next_group += 1;
        }
        for (column, values) in self.columns.iter_mut().zip(&mut self.values) {
            if let Some(column) = column
                && !column.next_row(values)?
            {
                return Err(damaged("a column has fewer rows than its row group"));
            }
        }
        self.rows_left_in_group -= 1;
        self.number += 1;
        Ok(true)
    }
}

/// The most memory that reading a file holds, found out within `limit` bytes. If `limit` is too
/// small for that, the result is a lower bound. A file that cannot be read gives `None`, and is
/// left for the build to report.
pub fn need(origin: &Origin, fields: &Fields, limit: u64) -> Option<Need> {
    let file = ParquetFile::new(open_in_place(origin).ok()??, fields, limit);
    file.and_then(|file| file.need()).map_or_else(|error| error.need().cloned(), Some)
}

/// Opens the file for random access, unless it is a stream or is compressed as a whole.
fn open_in_place(origin: &Origin) -> io::Result<Option<File>> {
    if !origin.is_regular() {
        return Ok(None);
    }
    let file = File::open(origin.path())?;
    let compression = Compression::by_content(&mut Peek::new(&file))?;
    Ok(compression.is_none().then_some(file))
}

fn damaged(detail: &str) -> ParquetError {
    ParquetError::General(detail.into())
}

/// Runs code of the `parquet` crate, and converts its errors. The crate meets some damage with a
/// panic, which becomes an error too.
fn guarded<T>(work: impl FnOnce() -> parquet::errors::Result<T>) -> Result<T> {
    let cause = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(ParquetError::External(error))) => match error.downcast::<io::Error>() {
            Ok(error)
                if error.raw_os_error().is_some() || error.kind() == io::ErrorKind::OutOfMemory =>
            {
                return Err((*error).into());
            }
            Ok(error) => error.to_string(),
            Err(error) => error.to_string(),
        },
        Ok(Err(ParquetError::General(cause) | ParquetError::EOF(cause))) => cause,
        Ok(Err(error)) => error.to_string(),
        Err(_) => "its values do not fit their description".into(),
    };
    let cause = cause.trim_start_matches("Invalid Parquet file. ");
    Err(Error::malformed(format!("it is not valid Parquet: {cause}")))
}
