//! Knows the folders that records are published in: what lies beside the records (a README,
//! checksums, a FASTA file's index, an editor's copies), and what the layout says about them.

use std::borrow::Cow;
use std::io::{self, Read};
use std::path::Path;

use percent_encoding::percent_decode;

use super::fields::Fields;
use super::limits::Excess;
use super::options::Reading;
use super::sequences::Sequences;
use super::text::Text;
use super::{Format, Origin, archive, look};

pub(super) struct Dataset<'a> {
    pub folder: &'a Path,
    pub options: &'a Reading,
    /// The memory for looking into a compressed file.
    pub decoder: u64,
}

impl Dataset<'_> {
    /// As in Spark and Arrow, names that start with `.` or `_` are not of the data.
    pub fn is_hidden(&self, origin: &Origin) -> bool {
        let below = origin.path().strip_prefix(self.folder).unwrap_or(origin.path());
        below.iter().any(|name| matches!(name.as_encoded_bytes(), [b'.' | b'_', ..]))
    }

    /// `None` for a file that holds no records of the format that is asked for. A file has a format
    /// if its extension or its start says so.
    pub fn format(&self, origin: &Origin) -> Option<Format> {
        // macOS keeps a file's attributes in another, whose name is `._` and the same.
        if origin.path().file_name()?.as_encoded_bytes().starts_with(b"._") {
            return None;
        }
        let chosen = self.options.format.as_slice();
        let formats = if chosen.is_empty() { &[Format::Parquet, Format::Jsonl] } else { chosen };
        let found = formats
            .iter()
            .find(|&&format| origin.format() == format || self.starts_as(origin, format));
        // What cannot be opened is left for the reader to report, or to skip with a note.
        found
            .or_else(|| {
                formats.last().filter(|&&last| last != Format::Parquet && origin.open().is_err())
            })
            .copied()
    }

    fn starts_as(&self, origin: &Origin, format: Format) -> bool {
        match format {
            Format::Parquet => {
                let mut start = [0; 4];
                origin.open().and_then(|mut file| file.read_exact(&mut start)).is_ok()
                    && start == *b"PAR1"
            }
            Format::Jsonl => {
                origin.is_packed_json() || look::has_json_text(origin, self.options, self.decoder)
            }
            // A file that needs more memory is taken, so that the build is refused with its needs.
            _ => self
                .read_first_residues(origin, format)
                .err()
                .is_none_or(|error| Excess::of(&error).is_some()),
        }
    }

    /// A header alone would not tell FASTQ from SAM, whose header starts with `@` too.
    fn read_first_residues(&self, origin: &Origin, format: Format) -> io::Result<()> {
        let text =
            Text::new(archive::open(origin.open()?, None, self.decoder)?, self.options.encoding)?;
        let mut sequences = Sequences::new(text, format, b"");
        if sequences.next_name()?.is_some() {
            io::copy(&mut sequences.take(64), &mut io::sink())?;
        }
        Ok(())
    }
}

/// The kept fields that a file's path gives to all its records, as `lang=en/` does in Hive's layout.
pub(super) struct Partition<'a>(Vec<(&'a str, Vec<u8>)>);

impl<'a> Partition<'a> {
    pub fn of(origin: &Origin, format: Format, fields: &'a Fields) -> Self {
        let value = |field: &'a String| {
            let mut folders =
                origin.path().parent()?.iter().rev().map(|name| name.as_encoded_bytes());
            let value =
                folders.find_map(|name| name.strip_prefix(field.as_bytes())?.strip_prefix(b"="))?;
            let is_null = value == b"__HIVE_DEFAULT_PARTITION__";
            (format.has_fields() && !is_null).then(|| (&**field, percent_decode(value).collect()))
        };
        Self(fields.kept.iter().filter_map(value).collect())
    }

    /// A record's fields, with the partition's value for each that is empty.
    pub fn fill<'b>(&'b self, fields: &'b [(&'b str, &'b [u8])]) -> Cow<'b, [(&'b str, &'b [u8])]> {
        let mut fields = Cow::Borrowed(fields);
        for (name, value) in &self.0 {
            let empty =
                fields.to_mut().iter_mut().filter(|field| field.0 == *name && field.1.is_empty());
            empty.for_each(|field| field.1 = value);
        }
        fields
    }
}

/// The kind of table, with its article, if a folder above this Parquet file holds a table's log. Such
/// a table keeps the files of its earlier versions, and only the log tells which rows are current.
pub(super) fn table_log(origin: &Origin) -> Option<&'static str> {
    let Origin::File(path) = origin else { return None };
    let has_iceberg_metadata = |folder: &Path| {
        let mut entries = folder.join("metadata").read_dir().into_iter().flatten().flatten();
        entries.any(|entry| entry.file_name().as_encoded_bytes().ends_with(b".metadata.json"))
    };
    path.ancestors().skip(1).find_map(|folder| {
        if folder.join("_delta_log").is_dir() {
            Some("a Delta")
        } else if folder.join(".hoodie").is_dir() {
            Some("a Hudi")
        } else {
            (folder.ends_with("data") && has_iceberg_metadata(folder.parent()?))
                .then_some("an Iceberg")
        }
    })
}
