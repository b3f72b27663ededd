//! Takes the place of the Parquet reader where the feature `parquet` is off.

use std::io::Read;

use super::fields::{Fields, Record};
use super::settings::Settings;
use crate::input::error::{Error, Result};
use crate::input::memory::Need;
use crate::input::origin::Origin;

pub enum ParquetRows {}

impl ParquetRows {
    pub fn open(_: &Origin, _: &mut (dyn Read + Send), _: &Settings) -> Result<Self> {
        Err(Error::malformed("reading Parquet needs the feature `parquet`"))
    }

    pub fn next(&mut self) -> Result<Option<Result<Record<'_>>>> {
        match *self {}
    }

    pub fn report_progress(&mut self, _: &dyn Fn(u64)) {
        match *self {}
    }
}

pub fn need(_: &Origin, _: &Fields, _: u64) -> Option<Need> {
    None
}
