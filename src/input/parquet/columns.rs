//! One column of a row group, row by row, whatever its type.

use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::{ByteArray, DataType};
use parquet::errors::Result;
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor};

use super::pages::{Pages, wrong};
use super::values;

pub(super) trait Column: Send {
    /// Replaces `texts` with the next row's values that are not null. Tells whether there was a row.
    fn next_row(&mut self, texts: &mut Vec<ByteArray>) -> Result<bool>;
}

struct Typed<T: DataType> {
    reader: ColumnReaderImpl<T>,
    column: ColumnDescPtr,
    text: fn(&ColumnDescriptor, T::T) -> ByteArray,
    levels: [Vec<i16>; 2],
    values: Vec<T::T>,
    /// The values and nulls that the directory promises, and that have not come yet.
    left: u64,
}

pub(super) fn open(column: ColumnDescPtr, pages: Pages) -> Box<dyn Column> {
    let reader = |pages| get_column_reader(column.clone(), Box::new(pages));
    let own = (column.clone(), pages.values_left);
    match reader(pages) {
        ColumnReader::BoolColumnReader(it) => typed(it, own, |_, value| values::plain(value)),
        ColumnReader::Int32ColumnReader(it) => typed(it, own, values::int32),
        ColumnReader::Int64ColumnReader(it) => typed(it, own, values::int64),
        ColumnReader::Int96ColumnReader(it) => typed(it, own, |_, value| values::int96(value)),
        ColumnReader::FloatColumnReader(it) => typed(it, own, |_, value| values::plain(value)),
        ColumnReader::DoubleColumnReader(it) => typed(it, own, |_, value| values::plain(value)),
        ColumnReader::ByteArrayColumnReader(it) => typed(it, own, values::bytes),
        ColumnReader::FixedLenByteArrayColumnReader(it) => {
            typed(it, own, |column, value| values::bytes(column, value.into()))
        }
    }
}

fn typed<T: DataType>(
    reader: ColumnReaderImpl<T>,
    (column, left): (ColumnDescPtr, u64),
    text: fn(&ColumnDescriptor, T::T) -> ByteArray,
) -> Box<dyn Column> {
    Box::new(Typed { reader, column, text, levels: Default::default(), values: Vec::new(), left })
}

impl<T: DataType> Column for Typed<T> {
    fn next_row(&mut self, texts: &mut Vec<ByteArray>) -> Result<bool> {
        // The values hold their page.
        texts.clear();
        self.levels.iter_mut().for_each(Vec::clear);
        let [definitions, repetitions] = self.levels.each_mut().map(Some);
        let (_, _, read) =
            self.reader.read_records(1, definitions, repetitions, &mut self.values)?;
        // The crate takes a level that cannot be for a null, and levels that end early for all.
        let most = [self.column.max_def_level(), self.column.max_rep_level()];
        if self
            .levels
            .iter()
            .zip(most)
            .any(|(own, most)| own.iter().any(|l| !(0..=most).contains(l)))
        {
            return Err(wrong("a value is nested more deeply than its column"));
        }
        self.left = self.left.saturating_sub(read as u64);
        if read == 0 && self.left > 0 {
            return Err(wrong("a column has fewer values than it claims"));
        }
        texts.extend(self.values.drain(..).map(|value| (self.text)(&self.column, value)));
        // The crate does not count a column's last list as a row, as no other row starts after it.
        Ok(read > 0)
    }
}
