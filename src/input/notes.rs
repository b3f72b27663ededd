//! What a build says about input that it accepts, but that may not be what the user meant.

use std::collections::HashSet;
use std::hash::BuildHasher;
use std::io::{self, Read};

use super::archive::Archive;
use super::encoding::unmarked_utf16;
use super::peek::Peek;
use super::{Format, Options, Origin};

/// How much of a raw file is looked at.
pub const START_BYTES: usize = 1024;

#[derive(Clone, Copy, PartialEq)]
pub enum Doubt {
    Empty,
    Compressed,
    Utf16,
    Sequences(Format),
    /// The first line that is not UTF-8.
    Foreign(u64),
}

impl Doubt {
    /// About a raw file that starts like this. What the user has decided is not doubted.
    pub fn of_raw(start: &[u8], options: &Options) -> Option<Self> {
        if let Ok(Some(_)) = Archive::by_content(&mut Peek::new(start)) {
            return (options.format.is_none() && !options.decompress).then_some(Self::Compressed);
        }
        let is_marked = start.starts_with(b"\xff\xfe") || start.starts_with(b"\xfe\xff");
        // A warning can do without the line end that a conversion would wait for.
        let line_end: &[u8] = if start.starts_with(b"\0") { b"\0\n" } else { b"\n\0" };
        let is_unmarked = start.len() >= 4
            && matches!(unmarked_utf16(&mut Peek::new(start.chain(line_end))), Ok(Some(_)));
        if is_marked || is_unmarked {
            return options.encoding.is_none().then_some(Self::Utf16);
        }
        Format::by_look(start).filter(|_| options.format.is_none()).map(Self::Sequences)
    }

    pub fn explain(self) -> String {
        match self {
            Self::Empty => "it has no records".into(),
            Self::Compressed => {
                "it is compressed, and is indexed so; --decompress unpacks it".into()
            }
            Self::Utf16 => "it looks like UTF-16, in which ordinary patterns will not be found; \
                            --encoding utf-16le or utf-16be converts it"
                .into(),
            Self::Sequences(format) => format!(
                "it looks like {format}, but is indexed raw, with its headers and line breaks; \
                 --format {} reads its records",
                format.to_string().to_lowercase()
            ),
            Self::Foreign(line) => format!(
                "line {line}: it is not UTF-8 text, and is taken byte for byte; --encoding \
                 converts it"
            ),
        }
    }

    fn is_like(self, other: Self) -> bool {
        self == other || matches!((self, other), (Self::Foreign(_), Self::Foreign(_)))
    }
}

/// Gathers them, so that a directory gives one note of each kind.
pub struct Notes {
    /// Each with its first file, and the number of others.
    doubts: Vec<(Doubt, String, u64)>,
    /// Hashes take less memory than the names. A collision would only cost a needless warning.
    names: HashSet<u64>,
    most_names: u64,
    first_repeat: Vec<u8>,
    repeats: u64,
}

impl Notes {
    /// Remembers as many of the first names as `bytes` hold, even while their table grows.
    pub fn new(bytes: u64) -> Self {
        let (doubts, names, first_repeat) = Default::default();
        Self { doubts, names, most_names: bytes / 32, first_repeat, repeats: 0 }
    }

    fn is_full(&self) -> bool {
        self.names.len() as u64 >= self.most_names
    }

    pub fn add_doubt(&mut self, doubt: Doubt, origin: &Origin) {
        match self.doubts.iter_mut().find(|known| known.0.is_like(doubt)) {
            Some((_, _, others)) => *others += 1,
            None => self.doubts.push((doubt, origin.to_string(), 0)),
        }
    }

    pub fn add_name(&mut self, name: &[u8]) -> io::Result<()> {
        let hash = self.names.hasher().hash_one(name);
        let is_repeated = if self.is_full() {
            self.names.contains(&hash)
        } else {
            self.names.try_reserve(1)?;
            !self.names.insert(hash)
        };
        if is_repeated {
            if self.repeats == 0 {
                self.first_repeat = name.to_vec();
            }
            self.repeats += 1;
        }
        Ok(())
    }

    pub fn tell(self, note: &dyn Fn(String)) {
        let at_least = if self.is_full() { "at least " } else { "" };
        for (doubt, file, others) in self.doubts {
            note(match others {
                0 => format!("{file}: {}", doubt.explain()),
                _ => format!("{file}: {} (and {others} more like it)", doubt.explain()),
            });
        }
        if self.repeats > 0 {
            let more = match self.repeats - 1 {
                0 => String::new(),
                more => format!(" (and {at_least}{more} more like it)"),
            };
            note(format!(
                "the name `{}` is repeated{more}; such documents are told apart by their numbers, \
                 as in `locate --json` and `extract --doc-number`",
                String::from_utf8_lossy(&self.first_repeat).escape_debug()
            ));
        }
    }
}
