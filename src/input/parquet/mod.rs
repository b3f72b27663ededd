//! Reads the chosen columns of a Parquet file, a row at a time. It holds a page and the dictionary
//! of each, and no more of a row group.

mod columns;
mod levels;
mod pages;
mod schema;
mod values;

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use parquet::data_type::ByteArray;
use parquet::errors::ParquetError;
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};

use super::error::Result;
use super::fields::{self, Fields, Record};
use super::limits::Excess;
use super::options::Reading;
use super::problem::{Malformed, Problem};
use super::records::Sink;
use super::{Origin, archive};
use columns::Column;
use pages::{Pages, wrong};

/// A row's number from 1, and its record unless that is bad.
type Row<'a> = (u64, std::result::Result<Record<'a>, Malformed>);

pub struct Rows {
    table: Table,
    fields: Fields,
    longest_row: u64,
    /// The next row group, and of the current one the columns and the rows that are left.
    group: usize,
    columns: Vec<Box<dyn Column>>,
    left: u64,
    number: u64,
    /// What each column has in the current row.
    values: Vec<Vec<ByteArray>>,
}

/// A file, and the number of the column for each field, in the order of `Fields::all`.
struct Table {
    file: Arc<File>,
    metadata: ParquetMetaData,
    chosen: Vec<usize>,
}

impl Table {
    fn new(file: File, fields: &Fields) -> io::Result<Self> {
        let metadata = guarded(|| ParquetMetaDataReader::new().parse_and_finish(&file))?;
        let chosen = schema::choose(metadata.file_metadata().schema_descr(), fields)?;
        let counts = metadata.row_groups().iter().map(|group| i128::from(group.num_rows()));
        if counts.sum::<i128>() != metadata.file_metadata().num_rows().into() {
            return Err(
                Problem::BadParquet("its row groups do not add up to its rows".into()).into()
            );
        }
        Ok(Self { file: Arc::new(file), metadata, chosen })
    }

    fn pages(&self, group: usize, column: usize) -> parquet::errors::Result<Pages> {
        Pages::new(self.file.clone(), self.metadata.row_group(group).column(column))
    }

    /// The most that reading it holds.
    fn memory(&self) -> io::Result<u64> {
        let of_group = |group| {
            self.chosen
                .iter()
                .try_fold(0, |sum, &column| Ok(sum + self.pages(group, column)?.memory()?))
        };
        let most = guarded(|| {
            (0..self.metadata.num_row_groups())
                .try_fold(0, |most, group| of_group(group).map(|own: u64| own.max(most)))
        });
        Ok(most? + 2 * self.metadata.memory_size() as u64)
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
            Some(file) => Table::new(file, &options.fields)?,
            None => {
                // Its directory is at its end.
                let mut copy = tempfile::tempfile()?;
                io::copy(&mut archive::open(stream, None, options.limits.decoder)?, &mut copy)?;
                let table = Table::new(copy, &options.fields)?;
                // The budget has been planned without it.
                let needed = if options.limits.decoder < u64::MAX { table.memory()? } else { 0 };
                if needed > options.limits.decoder {
                    return Err(Excess::Decoder(needed).into());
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
        let len = joined.flatten().flatten().map(|value| value.len() as u64 + 64).sum();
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
        let mut columns =
            self.values.iter().map(|own| own.iter().map(|value| Cow::from(value.data())));
        let text =
            fields::join(columns.by_ref().take(self.fields.texts().count()).flatten().collect())?;
        let name = self
            .fields
            .name
            .as_ref()
            .map(|field| fields::name(field, columns.next().into_iter().flatten().collect()));
        let name = name.transpose()?;
        let kept = columns.map(|values| fields::join(values.collect()));
        Ok(Record { name, text, kept: kept.collect::<std::result::Result<_, _>>()? })
    }

    /// Reads the next row into `values`, if there is one.
    fn advance(&mut self) -> parquet::errors::Result<bool> {
        while self.left == 0 {
            for (mut column, values) in self.columns.drain(..).zip(&mut self.values) {
                if column.next_row(values)? {
                    return Err(wrong("a column has more rows than its row group"));
                }
            }
            let Some(group) = self.table.metadata.row_groups().get(self.group) else {
                return Ok(false);
            };
            self.left = group.num_rows().try_into()?;
            for &column in self.table.chosen.iter().filter(|_| self.left > 0) {
                let pages = self.table.pages(self.group, column)?;
                self.columns.push(columns::open(group.column(column).column_descr_ptr(), pages));
            }
            self.group += 1;
        }
        for (column, values) in self.columns.iter_mut().zip(&mut self.values) {
            if !column.next_row(values)? {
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
    let count = rows.table.metadata.file_metadata().num_rows().max(1) as u128;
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

/// What reading a file holds at most. One that cannot be read is left for the build to report.
pub fn memory(origin: &Origin, fields: &Fields) -> Option<u64> {
    Table::new(in_place(origin).ok()??, fields).ok()?.memory().ok()
}

/// The file, unless it is a stream or is compressed as a whole.
fn in_place(origin: &Origin) -> io::Result<Option<File>> {
    if !origin.is_regular() {
        return Ok(None);
    }
    let file = File::open(origin.path())?;
    let archive = archive::Archive::by_content(&mut super::peek::Peek::new(&file))?;
    Ok(archive.is_none().then_some(file))
}

/// Runs the `parquet` crate's code, which meets some damage with a panic.
fn guarded<T>(work: impl FnOnce() -> parquet::errors::Result<T>) -> io::Result<T> {
    let cause = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(ParquetError::External(error))) => match error.downcast::<io::Error>() {
            Ok(error)
                if error.raw_os_error().is_some() || error.kind() == io::ErrorKind::OutOfMemory =>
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
