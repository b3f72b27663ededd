//! Notices letters whose case an index that folds only ASCII will still tell apart.

use std::io::{self, Read};

use crate::input::diagnostic::message;
use crate::input::warning::{Warning, WarningKind};

pub(super) struct OtherLetters {
    is_watching: bool,
    first: Option<char>,
}

impl OtherLetters {
    pub fn new(is_watching: bool) -> Self {
        Self { is_watching, first: None }
    }

    /// `text`, whose letters are looked at as it is read.
    pub fn watch<'a>(&'a mut self, text: &'a mut dyn Read) -> impl Read + 'a {
        Watched { letters: self, text }
    }

    pub fn warning(&self) -> Option<Warning> {
        let letter = self.first?;
        let message = message!(
            "{} folds only ASCII letters, and the text has others, such as `{letter}`: {} case folds them too",
            "fold_case",
            "fold"
        );
        Some(Warning::new(WarningKind::Folding, message))
    }
}

struct Watched<'a> {
    letters: &'a mut OtherLetters,
    text: &'a mut dyn Read,
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.text.read(buffer)?;
        let OtherLetters { is_watching, first } = self.letters;
        if *is_watching && first.is_none() && !buffer[..len].is_ascii() {
            let has_cases = |it: &char| !it.is_ascii() && it.to_lowercase().ne(it.to_uppercase());
            *first =
                buffer[..len].utf8_chunks().flat_map(|chunk| chunk.valid().chars()).find(has_cases);
        }
        Ok(len)
    }
}
