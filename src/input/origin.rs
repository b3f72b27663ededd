//! Where input comes from, and what a file's name says about its content.

use std::borrow::Cow;
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use super::Format;
use super::decode::compression::{self, Compression};
use super::decode::labels::Encoding;
use super::decode::text::Text;
use super::error::Result;

#[derive(Clone, PartialEq)]
pub enum Origin {
    Stdin,
    File(PathBuf),
}

impl Origin {
    /// The origin that `argument` names: standard input for `-`, and otherwise a file.
    pub fn new(argument: &Path) -> Self {
        if argument.as_os_str() == "-" { Self::Stdin } else { Self::File(argument.into()) }
    }

    /// The path that errors and warnings show.
    pub fn path(&self) -> &Path {
        match self {
            Self::Stdin => Path::new("<stdin>"),
            Self::File(path) => path,
        }
    }

    pub fn open(&self) -> io::Result<Box<dyn Read + Send>> {
        Ok(match self {
            Self::Stdin => Box::new(io::stdin()),
            Self::File(path) => Box::new(File::open(path)?),
        })
    }

    /// Decompresses and decodes `file`, which is this origin's open stream. The decompressor may
    /// take `decoder_limit` bytes of memory.
    pub fn decode<'a>(
        &self,
        file: impl Read + Send + 'a,
        encoding: Option<Encoding>,
        decoder_limit: u64,
    ) -> Result<Text<'a>> {
        Text::new(compression::open(file, self.compression(), decoder_limit)?, encoding)
    }

    /// The compression that the extension promises.
    pub fn compression(&self) -> Option<Compression> {
        match self {
            Self::Stdin => None,
            Self::File(path) => Compression::by_extension(path),
        }
    }

    /// The extension in lower case, not counting that of a compression: `fa` for `a.FA.gz`.
    pub fn extension(&self) -> String {
        let Self::File(path) = self else { return String::new() };
        let stem = self.compression().and(path.file_stem());
        let extension = stem.map_or(&**path, Path::new).extension().unwrap_or_default();
        extension.to_string_lossy().to_ascii_lowercase()
    }

    /// The format that the extension promises.
    pub fn format(&self) -> Format {
        Format::by_extension(&self.extension())
    }

    /// Whether the file is named like `a.json.gz`, as corpora of JSON Lines often are.
    pub fn is_compressed_json(&self) -> bool {
        self.compression().is_some() && self.extension() == "json"
    }

    /// Whether the file holds the attributes of a file `NAME`, which macOS stores as `._NAME`, with
    /// the same extension.
    pub fn is_apple_double(&self) -> bool {
        self.path().file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"._"))
    }

    /// Whether the origin is a regular file, which can be read twice.
    pub fn is_regular(&self) -> bool {
        matches!(self, Self::File(path) if path.is_file())
    }

    /// The name that ripgrep would print, with `/` on every system.
    pub fn name(&self) -> Cow<'_, [u8]> {
        self.name_within(None)
    }

    /// The name without the leading `folder`, if one is given.
    pub fn name_within(&self, folder: Option<&Path>) -> Cow<'_, [u8]> {
        let path = self.path();
        let relative = folder.and_then(|folder| path.strip_prefix(folder).ok()).unwrap_or(path);
        with_slashes(relative.as_os_str().as_encoded_bytes(), MAIN_SEPARATOR)
    }
}

fn with_slashes(path: &[u8], separator: char) -> Cow<'_, [u8]> {
    if separator == '/' {
        return path.into();
    }
    path.iter().map(|&byte| if char::from(byte) == separator { b'/' } else { byte }).collect()
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        String::from_utf8_lossy(&self.name()).fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::with_slashes;

    #[test]
    fn a_backslash_becomes_a_slash_only_where_it_separates() {
        assert_eq!(*with_slashes(br"C:\d/e\f", '\\'), *b"C:/d/e/f");
        assert_eq!(*with_slashes(br"d/e\f", '/'), *br"d/e\f");
    }
}
