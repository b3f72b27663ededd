//! Reads the title and the visible text of an HTML page.
//!
//! `source` decodes the page, and `tree` parses it within the bounds of `memory`. `content` then
//! finds the text, by what `elements` says of each element, and `flow` lays out its white space.

mod attributes;
mod content;
mod elements;
mod flow;
mod memory;
mod source;
mod tree;

use scraper::Selector;

use super::settings::Settings;
use crate::input::Format;
use crate::input::decode::text::Text;
use crate::input::diagnostic::message;
use crate::input::error::{Error, Result};
use crate::input::origin::Origin;
use crate::input::warning::WarningKind;
use content::Content;

pub struct PageReader {
    selector: Option<Selector>,
}

impl PageReader {
    pub fn new(selector: Option<&str>) -> Result<Self> {
        let parse = |text: &str| {
            // The crate's own messages give no position, and most ask for a bug report.
            Selector::parse(text).map_err(|_| {
                let text = text.to_owned();
                Error::bad_argument(message!(
                    "{} takes a CSS selector such as `article` or `#content, .post`, and `{text}` \
                     is malformed or not supported",
                    "selector"
                ))
            })
        };
        Ok(Self { selector: selector.map(parse).transpose()? })
    }

    /// The title and the text of the page in `source`, which comes from `origin`.
    pub fn read(
        &self,
        source: Text,
        origin: &Origin,
        settings: &Settings,
    ) -> Result<(String, String)> {
        source.check_container(Format::Html, true)?;
        let warnings = source.warnings();
        let page = source::parse(source, origin.extension() == "xhtml", settings)?;
        let content = Content::of(&page, self.selector.as_ref());
        if content.text.is_empty() {
            let message = if self.selector.is_some() {
                message!("{} matches no visible text in it, so its document is empty", "selector")
            } else {
                "it has no visible text, so its document is empty".into()
            };
            warnings.add(WarningKind::Empty, message);
        }
        Ok((content.title, content.text))
    }
}
