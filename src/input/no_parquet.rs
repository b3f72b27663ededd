//! Stands in for the reader of Parquet where that feature is off.

use std::io::{self, Read};

use super::Origin;
use super::error::Result;
use super::fields::{Fields, Record};
use super::limits::Excess;
use super::options::Reading;
use super::problem::{Malformed, Problem};
use super::records::Sink;

type Row<'a> = (u64, std::result::Result<Record<'a>, Malformed>);

pub enum Rows {}

impl Rows {
    pub fn open(_: &Origin, _: &mut (dyn Read + Send), _: &Reading) -> io::Result<Self> {
        Err(Problem::NoParquet.into())
    }

    pub fn next(&mut self) -> io::Result<Option<Row<'_>>> {
        match *self {}
    }
}

pub fn read(
    _: &Origin,
    _: &mut (dyn Read + Send),
    _: &Reading,
    _: &dyn Fn(u64),
    _: Sink,
) -> Result<()> {
    Err(Problem::NoParquet.into())
}

pub fn memory(_: &Origin, _: &Fields, _: u64) -> Option<Excess> {
    None
}
