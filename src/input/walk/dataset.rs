//! Knows the folders that records are published in: what lies beside the records (a README,
//! checksums, a FASTA file's index, an editor's copies), and what the layout says about them.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode;

use super::InputFile;
use crate::input::Format;
use crate::input::formats::fields::{FILE, Fields};
use crate::input::formats::guess;
use crate::input::formats::settings::Settings;
use crate::input::origin::Origin;
use crate::input::warning::{Warn, Warning, WarningKind, Warnings, and_more};

/// The number of files that a warning about files that are left out lists.
const SHOWN_FILES: usize = 10;

/// A folder of records that the user has named.
pub struct Dataset<'a> {
    pub folder: &'a Path,
    pub settings: &'a Settings,
    /// The memory that decompressing the start of a file may take.
    pub decoder_limit: u64,
}

impl Dataset<'_> {
    /// Sets the format of the folder's files, which are `files[first..]`, and removes those that
    /// are hidden or hold no records. If only hidden files hold records, those stay. If no file
    /// holds records, all stay, so that reading them gives an error that explains what is wrong.
    pub fn keep_records(&self, files: &mut Vec<InputFile>, first: usize, warn: Warn) {
        let choose = |skips_hidden: bool| {
            let format = |InputFile { origin, .. }: &InputFile| {
                if skips_hidden && self.is_hidden(origin) { None } else { self.format(origin) }
            };
            let formats = Vec::from_iter(files[first..].iter().map(format));
            formats.iter().any(Option::is_some).then_some((skips_hidden, formats))
        };
        let Some((skips_hidden, formats)) = choose(true).or_else(|| choose(false)) else { return };
        let mut formats = formats.into_iter();
        let is_removed = |file: &mut InputFile| {
            let Some(format) = formats.next().flatten() else { return true };
            file.format = format;
            false
        };
        let (mut hidden, mut other) = (RemovedFiles::default(), RemovedFiles::default());
        for InputFile { origin, .. } in files.extract_if(first.., is_removed) {
            let is_hidden = skips_hidden && self.is_hidden(&origin);
            if is_hidden { hidden.add(origin.path()) } else { other.add(origin.path()) }
        }
        let reason = match self.settings.format {
            Some(format) if format.holds_sequences() => format!("not {format}"),
            Some(format) => format!("not {format} with the text"),
            None => "not JSON Lines or Parquet with the text".into(),
        };
        other.report(&reason, warn);
        hidden.report("hidden by a name that starts with `.` or `_`", warn);
    }

    /// As in Spark and Arrow, a file is hidden if its name or a folder's starts with `.` or `_`.
    fn is_hidden(&self, origin: &Origin) -> bool {
        let relative = origin.path().strip_prefix(self.folder).unwrap_or(origin.path());
        relative.iter().any(|name| matches!(name.as_encoded_bytes(), [b'.' | b'_', ..]))
    }

    /// The format that a file's extension or start shows, if it is one that the user has asked for.
    fn format(&self, origin: &Origin) -> Option<Format> {
        if origin.is_apple_double() {
            return None;
        }
        let chosen = self.settings.format.as_slice();
        let formats = if chosen.is_empty() { &[Format::Parquet, Format::Jsonl] } else { chosen };
        let has_format = |&format: &Format| {
            origin.format() == format
                || (format == Format::Jsonl && origin.is_compressed_json())
                || guess::starts_as(origin, format, self.settings, self.decoder_limit)
        };
        formats.iter().copied().find(has_format).or_else(|| {
            // A file that cannot be opened is left for the reader to report or skip.
            let last = *formats.last()?;
            (last != Format::Parquet && origin.open().is_err()).then_some(last)
        })
    }
}

/// The files of a dataset that are left out for one reason.
#[derive(Default)]
struct RemovedFiles {
    /// The first `SHOWN_FILES` of the files.
    shown: Vec<PathBuf>,
    others: u64,
}

impl RemovedFiles {
    fn add(&mut self, path: &Path) {
        if self.shown.len() < SHOWN_FILES {
            self.shown.push(path.into());
        } else {
            self.others += 1;
        }
    }

    fn report(self, reason: &str, warn: Warn) {
        let Some(first) = self.shown.first() else { return };
        let names = Vec::from_iter(self.shown.iter().map(|path| path.to_string_lossy())).join(", ");
        let message = format!("left out what is {reason}: {names}{}", and_more(self.others));
        let mut warning = Warning::new(WarningKind::Skipped, message);
        warning.0.path = Some(first.clone());
        warn(warning);
    }
}

/// The kept fields that a file's path gives to all its records: `@file`, and those of folders such
/// as `lang=en/` in Hive's layout.
pub struct Partition<'a>(Vec<(&'a str, Vec<u8>)>);

impl<'a> Partition<'a> {
    pub fn of(origin: &Origin, format: Format, fields: &'a Fields) -> Self {
        let value = |field: &'a String| {
            if field == FILE {
                return Some((FILE, origin.name().into_owned()));
            }
            let mut folders =
                origin.path().parent()?.iter().rev().map(|name| name.as_encoded_bytes());
            let value =
                folders.find_map(|name| name.strip_prefix(field.as_bytes())?.strip_prefix(b"="))?;
            let is_null = value == b"__HIVE_DEFAULT_PARTITION__";
            (format.has_fields() && !is_null).then(|| (&**field, percent_decode(value).collect()))
        };
        Self(fields.kept.iter().filter_map(value).collect())
    }

    /// A record's kept fields, with the partition's value for each that is empty or missing.
    pub fn fill<'b>(&'b self, kept: &'b [(&str, Cow<[u8]>)]) -> Vec<(&'b str, &'b [u8])> {
        let filled = kept.iter().map(|(field, value)| {
            let of_path = self.0.iter().find(|(name, _)| name == field && value.is_empty());
            (*field, of_path.map_or(&**value, |(_, value)| value))
        });
        let missing = self.0.iter().filter(|(name, _)| kept.iter().all(|field| field.0 != *name));
        filled.chain(missing.map(|(name, value)| (*name, &value[..]))).collect()
    }
}

/// Warns if a Parquet file belongs to a Delta, Hudi or Iceberg table. Such a table keeps the files
/// of its earlier versions, and only its log tells which rows are current.
pub fn warn_of_table_log(origin: &Origin, warnings: &Warnings) {
    if let Some(kind) = table_kind(origin) {
        let message = format!(
            "it is part of {kind} table, whose log is not read, so deleted rows and earlier \
             versions of rows may be indexed; export the table's current rows first"
        );
        warnings.add(WarningKind::Format, message);
    }
}

/// The kind of table, with its article, whose log is in a folder above the file.
fn table_kind(origin: &Origin) -> Option<&'static str> {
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
