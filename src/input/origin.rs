//! A file, or standard input.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::archive::Archive;

#[derive(PartialEq)]
pub enum Origin {
    Stdin,
    File(PathBuf),
}

impl Origin {
    /// Takes `-` for standard input.
    pub fn new(argument: &Path) -> Self {
        if argument.as_os_str() == "-" { Self::Stdin } else { Self::File(argument.into()) }
    }

    pub fn open(&self) -> io::Result<Box<dyn Read + Send>> {
        Ok(match self {
            Self::Stdin => Box::new(io::stdin()),
            Self::File(path) => Box::new(File::open(path)?),
        })
    }

    /// The compression that the extension promises.
    pub(super) fn archive(&self) -> Option<Archive> {
        match self {
            Self::Stdin => None,
            Self::File(path) => Archive::by_extension(path),
        }
    }

    /// The name that ripgrep would print.
    pub fn name(&self) -> &[u8] {
        match self {
            Self::Stdin => b"<stdin>",
            Self::File(path) => path.as_os_str().as_encoded_bytes(),
        }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        String::from_utf8_lossy(self.name()).fmt(f)
    }
}
