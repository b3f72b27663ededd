//! Reads the chosen columns of a Parquet file, a row at a time. It holds a page and the dictionary
//! of each, and no more of a row group.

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

use super::container::Container;
use super::error::Result;
use super::fields::{Fields, Joined, Record};
use super::limits::Excess;
use super::options::Reading;
use super::peek::Peek;
use super::problem::{Malformed, Problem};
use super::records::Sink;
use super::{Origin, archive};
use columns::Column;
use pages::{Pages, Source, wrong};

/// A row's number from 1, and its record unless that is bad.
type Row<'a> = (u64, std::result::Result<Record<'a>, Malformed>);

pub struct Rows {
    table: Table,
    fields: Fields,
    longest_row: u64,
    /// The next row group, and of the current one the columns and the rows that are left.
    group: usize,
    columns: Vec<Option<Box<dyn Column>>>,
    left: u64,
    number: u64,
    /// What each column has in the current row.
    values: Vec<Vec<ByteArray>>,
}

/// A file, and the number of the column for each field that it has, in the order of `Fields::all`.
struct Table {
    source: Arc<Source>,
    metadata: ParquetMetaData,
    /// The memory that the footer takes, if there is a limit.
    footer_bytes: u64,
    chosen: Vec<Option<usize>>,
}

impl Table {
    /// A footer or a page that would take more than `limit` bytes gives an `Excess`, and is not read.
    fn new(mut file: File, fields: &Fields, limit: u64) -> io::Result<Self> {
        file.rewind()?;
        match Container::by_content(&mut Peek::new(&file))? {
            None | Some(Container::Table("Parquet")) => {}
            Some(container) => return Err(Problem::Container(container).into()),
        }
        let footer_bytes =
            if limit < u64::MAX { guarded(|| memory::of_footer(&file, limit))? } else { 0 };
        let options = ParquetMetaDataOptions::new()
            .with_column_stats_policy(ParquetStatisticsPolicy::SkipAll)
            .with_size_stats_policy(ParquetStatisticsPolicy::SkipAll);
        let reader = ParquetMetaDataReader::new().with_metadata_options(Some(options));
        let metadata = guarded(|| reader.parse_and_finish(&file))?;
        let chosen = schema::choose(metadata.file_metadata().schema_descr(), fields)?;
        Ok(Self { source: Arc::new(Source { file, limit }), metadata, footer_bytes, chosen })
    }

    fn pages(&self, group: usize, column: usize) -> parquet::errors::Result<Pages> {
        Pages::new(self.source.clone(), self.metadata.row_group(group).column(column))
    }

    /// The most that reading it holds.
    fn memory(&self) -> io::Result<Excess> {
        let mut most = memory::Columns::default();
        for group in 0..self.metadata.num_row_groups() {
            let mut columns = memory::Columns::default();
            for &column in self
                .chosen
                .iter()
                .flatten()
                .filter(|_| self.metadata.row_group(group).num_rows() > 0)
            {
                guarded(|| columns.add(self.pages(group, column)?))?;
            }
            most = std::cmp::max_by_key(most, columns, memory::Columns::bytes);
        }
        Ok(most.with_footer(self.footer_bytes))
    }
}

impl Rows {
    /// `stream` is the open file, which is read only if `origin` cannot be read in place.
    pub fn open(
        origin: &Origin,
        stream: &mut (dyn Read + Send),
        options: &Reading,
    ) -> io::Result<Self> {
        let table = match in_place(origin)? {
            Some(file) => Table::new(file, &options.fields, u64::MAX)?,
            None => {
                // Its footer is at its end.
                let limit = options.limits.decoder;
                let mut copy = tempfile::tempfile()?;
                io::copy(&mut archive::open(stream, None, limit)?, &mut copy)?;
                let table = Table::new(copy, &options.fields, limit)?;
                // The budget has been planned without it.
                if limit < u64::MAX
                    && let needs = table.memory()?
                    && needs.bytes() > limit
                {
                    return Err(needs.into());
                }
                table
            }
        };
        Ok(Self {
            values: vec![Vec::new(); table.chosen.len()],
            table,
            fields: options.fields.clone(),
            longest_row: options.limits.line,
            group: 0,
            columns: Vec::new(),
            left: 0,
            number: 0,
        })
    }

    pub fn next(&mut self) -> io::Result<Option<Row<'_>>> {
        if !guarded(|| self.advance())? {
            return Ok(None);
        }
        let number = self.number;
        // Single values are not copied.
        let texts = self.fields.texts().count();
        let (texts, others) = self.values.split_at(texts);
        let joined = [texts].into_iter().chain(others.chunks(1));
        let joined = joined.filter(|columns| columns.iter().map(Vec::len).sum::<usize>() > 1);
        let len = joined.flatten().flatten().map(|value| value.len() as u64 + 1).sum();
        if len > self.longest_row {
            return Err(Excess::Row { number, len }.into());
        }
        let in_row =
            |problem| Malformed { line: None, problem: Problem::InRow(number, Box::new(problem)) };
        match self.record() {
            Err(Problem::NoMemory) => Err(Problem::NoMemory.into()),
            record => Ok(Some((number, record.map_err(in_row)))),
        }
    }

    fn record(&self) -> std::result::Result<Record<'_>, Problem> {
        let (texts, others) = self.values.split_at(self.fields.texts().count());
        let text = Joined::of(texts.iter().flatten().map(ByteArray::data))?.into_text();
        let mut others = others.iter().map(|values| Joined::of(values.iter().map(ByteArray::data)));
        let name = self.fields.name.iter().zip(&mut others).next();
        let name = name.map(|(field, values)| values?.into_name(field)).transpose()?;
        let kept = others.map(|values| values.map(Joined::into_text));
        Ok(Record { name, text, kept: kept.collect::<std::result::Result<_, _>>()? })
    }

    /// Reads the next row into `values`, if there is one.
    fn advance(&mut self) -> parquet::errors::Result<bool> {
        while self.left == 0 {
            for (column, values) in self.columns.drain(..).zip(&mut self.values) {
                if let Some(mut column) = column
                    && column.next_row(values)?
                {
                    return Err(wrong("a column has more rows than its row group"));
                }
            }
            let Some(group) = self.table.metadata.row_groups().get(self.group) else {
                return Ok(false);
            };
            self.left = group.num_rows().try_into()?;
            for &column in &self.table.chosen {
                // The columns of an empty row group may point to no pages.
                let column =
                    column.filter(|&column| self.left > 0 || group.column(column).num_values() > 0);
                let open = |column| {
                    let pages = self.table.pages(self.group, column);
                    pages.map(|pages| columns::open(group.column(column).column_descr_ptr(), pages))
                };
                self.columns.push(column.map(open).transpose()?);
            }
            self.group += 1;
        }
        for (column, values) in self.columns.iter_mut().zip(&mut self.values) {
            if let Some(column) = column
                && !column.next_row(values)?
            {
                return Err(wrong("a column has fewer rows than its row group"));
            }
        }
        self.left -= 1;
        self.number += 1;
        Ok(true)
    }
}

/// Gives `sink` each row, and tells `advance` of the file's bytes in proportion.
pub fn read(
    origin: &Origin,
    stream: &mut (dyn Read + Send),
    options: &Reading,
    advance: &dyn Fn(u64),
    mut sink: Sink,
) -> Result<()> {
    let mut rows = Rows::open(origin, stream, options)?;
    // A copy has been counted as it was made.
    let len = in_place(origin)?.map_or(Ok(0), |file| file.metadata().map(|found| found.len()))?;
    // Some writers leave the file's own count of rows at 0.
    let counts =
        rows.table.metadata.row_groups().iter().map(|group| group.num_rows().max(0) as u128);
    let count = counts.sum::<u128>().max(1);
    let mut told = 0;
    while let Some((number, record)) = rows.next()? {
        match record {
            Ok(record) => sink.take_record(number, &record, &options.fields)?,
            Err(fault) => sink.take_fault(fault)?,
        }
        let done = (u128::from(len) * u128::from(number) / count) as u64;
        if done - told >= 64 << 10 {
            advance(done - told);
            told = done;
        }
    }
    advance(len - told);
    Ok(())
}

/// What reading a file holds at most, found out within `limit` bytes. If that is too little, it is
/// the least that the file is known to need. A file that cannot be read is left for the build to report.
pub fn memory(origin: &Origin, fields: &Fields, limit: u64) -> Option<Excess> {
    let table = Table::new(in_place(origin).ok()??, fields, limit);
    table.and_then(|table| table.memory()).map_or_else(|error| Excess::of(&error), Some)
}

/// The file, unless it is a stream or is compressed as a whole.
fn in_place(origin: &Origin) -> io::Result<Option<File>> {
    if !origin.is_regular() {
        return Ok(None);
    }
    let file = File::open(origin.path())?;
    let archive = archive::Archive::by_content(&mut Peek::new(&file))?;
    Ok(archive.is_none().then_some(file))
}

/// Runs the `parquet` crate's code, which meets some damage with a panic.
fn guarded<T>(work: impl FnOnce() -> parquet::errors::Result<T>) -> io::Result<T> {
    let cause = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(ParquetError::External(error))) => match error.downcast::<io::Error>() {
            Ok(error)
                if error.raw_os_error().is_some()
                    || error.kind() == io::ErrorKind::OutOfMemory
                    || Excess::of(&error).is_some() =>
            {
                return Err(*error);
            }
            Ok(error) => error.to_string(),
            Err(error) => error.to_string(),
        },
        Ok(Err(ParquetError::General(cause) | ParquetError::EOF(cause))) => cause,
        Ok(Err(error)) => error.to_string(),
        Err(_) => "its values do not fit their description".into(),
    };
    Err(Problem::BadParquet(cause.trim_start_matches("Invalid Parquet file. ").into()).into())
}
