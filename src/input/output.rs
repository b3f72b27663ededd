//! The files of the index that a build replaces or adds to.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

/// The file at `output`, or the manifest and then the shards of the set there. Whether they are
/// sound is for the library to say.
pub fn index_files(output: &Path) -> Vec<PathBuf> {
    let manifest = output.join("MANIFEST");
    if !manifest.is_file() {
        return output.is_file().then(|| output.into()).into_iter().collect();
    }
    let lines = File::open(&manifest).into_iter().flat_map(|file| BufReader::new(file).lines());
    let mut lines = lines.map_while(Result::ok);
    if lines.next().is_none_or(|first| first != "bwix set 1") {
        return Vec::new();
    }
    let shards = lines.filter_map(|line| Some(output.join(line.splitn(3, ' ').nth(2)?)));
    [manifest].into_iter().chain(shards).collect()
}

/// The bytes of these files together.
pub fn total_len(files: &[PathBuf]) -> u64 {
    files.iter().flat_map(fs::metadata).map(|found| found.len()).sum()
}

/// A damaged index, or one of another version, is an index too. So is a manifest.
pub(super) fn is_index(path: &Path) -> io::Result<bool> {
    let mut start = Vec::new();
    File::open(path)?.take(64).read_to_end(&mut start)?;
    let is_other = matches!(bwix::Section::list(&start), Err(bwix::Error::NotAnIndex { .. }));
    Ok(!is_other || start.starts_with(b"bwix set "))
}
