//! Manifests and shards in the file system.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use super::{FILE_NAME, MAX_NAME_LEN, MAX_SHARDS, START, ShardEntry, header_crc, parse};
use crate::{Error, Result};

/// No valid manifest is longer: a line has at most 20 digits, a checksum, a name and 3 separators.
const MAX_LEN: u64 = (MAX_SHARDS as u64 + 1) * (20 + 8 + MAX_NAME_LEN as u64 + 3);

impl ShardEntry {
    /// The manifest entry for the file at `path`, with an empty name.
    pub fn of_file(path: &Path) -> io::Result<Self> {
        let crc = header_crc(&start_of(path)?).unwrap_or(0);
        Ok(Self { size: fs::metadata(path)?.len(), crc, name: String::new() })
    }
}

/// Whether a file starts with an index's signature, even if it is damaged or of another version.
#[cfg(feature = "build")]
pub(crate) fn is_index_file(path: &Path) -> io::Result<bool> {
    Ok(crate::format::table::has_signature(&start_of(path)?))
}

fn start_of(path: &Path) -> io::Result<Vec<u8>> {
    // Opening a pipe would wait for a writer.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "it is not a regular file"));
    }
    let mut start = Vec::new();
    File::open(path)?.take(16).read_to_end(&mut start)?;
    Ok(start)
}

/// Reads the manifest of a directory, and checks rules Q1 to Q4.
pub(crate) fn read(directory: &Path) -> Result<Vec<ShardEntry>> {
    let path = directory.join(FILE_NAME);
    match fs::metadata(&path) {
        // Opening a pipe would wait for a writer.
        Ok(found) if found.is_file() => {}
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error.into()),
        _ => return Err(Error::NotAnIndex { hint: "it is a directory without a MANIFEST" }),
    }
    parse(&read_bytes(File::open(path)?)?)
}

/// Reads a manifest's bytes, or only enough to tell that the file is no manifest.
pub(crate) fn read_bytes(mut file: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.by_ref().take(START.len() as u64).read_to_end(&mut bytes)?;
    if bytes == START {
        file.take(MAX_LEN).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}
