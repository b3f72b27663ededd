//! Tells the records in a dataset's folder from what is published beside them: a README, a
//! description in JSON, checksums, a download's cache.

use std::io::Read;
use std::path::Path;

use super::options::Reading;
use super::{Format, Origin, look};

pub(super) struct Dataset<'a> {
    pub folder: &'a Path,
    pub options: &'a Reading,
    /// The memory for looking into a compressed file.
    pub decoder: u64,
}

impl Dataset<'_> {
    /// `None` for a file that holds no records of the format that is asked for.
    pub fn format(&self, origin: &Origin) -> Option<Format> {
        let allows = |format| self.options.format.is_none_or(|chosen| chosen == format);
        let is_parquet = allows(Format::Parquet) && self.is_parquet(origin);
        let is_jsonl = || allows(Format::Jsonl) && self.is_jsonl(origin);
        is_parquet.then_some(Format::Parquet).or_else(|| is_jsonl().then_some(Format::Jsonl))
    }

    fn has_part(&self, origin: &Origin, starts: &[&str]) -> bool {
        let below = origin.path().strip_prefix(self.folder).unwrap_or(origin.path());
        let mut parts = below.iter().map(|part| part.as_encoded_bytes());
        parts.any(|part| starts.iter().any(|start| part.starts_with(start.as_bytes())))
    }

    /// As in Spark and Arrow, names that start with `.` or `_` are not of the data. Hive's files
    /// have no extension.
    fn is_parquet(&self, origin: &Origin) -> bool {
        let has_mark = || {
            let mut start = [0; 4];
            origin.open().and_then(|mut file| file.read_exact(&mut start)).is_ok()
                && start == *b"PAR1"
        };
        !self.has_part(origin, &[".", "_"]) && (origin.format() == Format::Parquet || has_mark())
    }

    /// macOS keeps a file's attributes in another, whose name is `._` and the same.
    fn is_jsonl(&self, origin: &Origin) -> bool {
        let is_named = origin.format() == Format::Jsonl || origin.is_packed_json();
        // What cannot be opened is left for the reader to report.
        (is_named && !self.has_part(origin, &["._"]))
            || origin.open().is_err()
            || look::has_json_text(origin, self.options, self.decoder)
    }
}
