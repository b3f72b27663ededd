//! Takes the place of the HTML reader where the feature `html` is off.

use super::settings::Settings;
use crate::input::decode::text::Text;
use crate::input::error::{Error, Result};
use crate::input::origin::Origin;

pub enum PageReader {}

impl PageReader {
    pub fn new(_: Option<&str>) -> Result<Self> {
        Err(Error::bad_argument("reading HTML needs the feature `html`"))
    }

    pub fn read(&self, _: Text, _: &Origin, _: &Settings) -> Result<(String, String)> {
        match *self {}
    }
}
