//! The options that say how to read a file, in the form that the readers use.

use super::fields::Fields;
use crate::input::decode::labels::Encoding;
use crate::input::diagnostic::message;
use crate::input::error::{Error, Result};
use crate::input::memory::Limits;
use crate::input::{Format, Options};

/// The checked form of the [`Options`] that are about a file's content, and the memory limits.
#[derive(Default)]
pub struct Settings {
    pub format: Option<Format>,
    pub decompress: bool,
    pub encoding: Option<Encoding>,
    pub fields: Fields,
    pub skip_bad_records: bool,
    pub header: Option<bool>,
    pub limits: Limits,
}

impl Settings {
    pub fn new(options: &Options) -> Result<Self> {
        let unknown_encoding = || {
            Error::bad_argument(message!(
                "{} takes a name such as utf-16le, windows-1252 or shift_jis, or `none`",
                "encoding"
            ))
        };
        let parse = |label| Encoding::parse(label).ok_or_else(unknown_encoding);
        let texts = options.text_field.iter().chain(&options.text_fields).cloned().collect();
        Ok(Self {
            format: options.format,
            decompress: options.decompress,
            encoding: options.encoding.as_deref().map(parse).transpose()?,
            fields: Fields::new(texts, options.name_field.clone(), &options.keep_fields),
            skip_bad_records: options.skip_bad_records,
            header: options.header,
            limits: Limits::default(),
        })
    }
}
