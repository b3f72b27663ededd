//! One column of a row group, row by row, whatever its type.

use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::{ByteArray, DataType};
use parquet::errors::Result;
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor};

use super::pages::Pages;
use super::{damaged, values};

pub(super) trait Column: Send {
    /// Replaces `texts` with the next row's values that are not null. Returns false if no row is
    /// left.
    fn next_row(&mut self, texts: &mut Vec<ByteArray>) -> Result<bool>;
}

struct TypedColumn<T: DataType> {
    reader: ColumnReaderImpl<T>,
    column: ColumnDescPtr,
    /// Turns a value into its text.
    text: fn(&ColumnDescriptor, T::T) -> ByteArray,
    /// The current row's definition levels and repetition levels.
    levels: [Vec<i16>; 2],
    values: Vec<T::T>,
    /// The number of values and nulls that the footer promises, and that have not been read yet.
    values_left: u64,
}

pub(super) fn open(column: ColumnDescPtr, pages: Pages) -> Box<dyn Column> {
    let chunk = (column.clone(), pages.values_left);
    match get_column_reader(column, Box::new(pages)) {
        ColumnReader::BoolColumnReader(reader) => {
            typed(reader, chunk, |_, value| values::plain(value))
        }
        ColumnReader::Int32ColumnReader(reader) => typed(reader, chunk, values::int32),
        ColumnReader::Int64ColumnReader(reader) => typed(reader, chunk, values::int64),
        ColumnReader::Int96ColumnReader(reader) => {
            typed(reader, chunk, |_, value| values::int96(value))
        }
        ColumnReader::FloatColumnReader(reader) => {
            typed(reader, chunk, |_, value| values::plain(value))
        }
        ColumnReader::DoubleColumnReader(reader) => {
            typed(reader, chunk, |_, value| values::plain(value))
        }
        ColumnReader::ByteArrayColumnReader(reader) => typed(reader, chunk, values::bytes),
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            typed(reader, chunk, |column, value| values::bytes(column, value.into()))
        }
    }
}

fn typed<T: DataType>(
    reader: ColumnReaderImpl<T>,
    (column, values_left): (ColumnDescPtr, u64),
    text: fn(&ColumnDescriptor, T::T) -> ByteArray,
) -> Box<dyn Column> {
    Box::new(TypedColumn {
        reader,
        column,
        text,
        levels: Default::default(),
        values: Vec::new(),
        values_left,
    })
}

impl<T: DataType> Column for TypedColumn<T> {
    fn next_row(&mut self, texts: &mut Vec<ByteArray>) -> Result<bool> {
        // The previous row's values keep their page in memory, so they are dropped first.
        texts.clear();
        self.levels.iter_mut().for_each(Vec::clear);
        let [definitions, repetitions] = self.levels.each_mut().map(Some);
        let (_, _, read) =
            self.reader.read_records(1, definitions, repetitions, &mut self.values)?;
        // The `parquet` crate reads an impossible level as a null, and levels that end early as the
        // end of the column. Both are damage.
        let most = [self.column.max_def_level(), self.column.max_rep_level()];
        if self
            .levels
            .iter()
            .zip(most)
            .any(|(levels, most)| levels.iter().any(|level| !(0..=most).contains(level)))
        {
            return Err(damaged("a value is nested more deeply than its column"));
        }
        self.values_left = self.values_left.saturating_sub(read as u64);
        if read == 0 && self.values_left > 0 {
            return Err(damaged("a column has fewer values than it claims"));
        }
        texts.extend(self.values.drain(..).map(|value| (self.text)(&self.column, value)));
        // The crate does not count a column's last list as a row, as no other row starts after it.
        Ok(read > 0)
    }
}
