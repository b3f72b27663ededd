//! `bwix info`.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use bwix::{Index, Profile, Section};

use super::bar::Bar;
use super::output::{print, push_escaped, push_number, readable};
use super::{json, with_index};

/// The most that the header and the section table take.
const HEAD_BYTES: u64 = 4096;

const EXAMPLES: &str = "\
Examples:
  bwix info genome.bwix
  bwix info genome.bwix --documents
  bwix info genome.bwix --json | jq .rows";

/// Describe an index and its sections, or list its documents
///
/// After the description it checks the file's checksums. Of a damaged file it prints what can be
/// read, and then the error.
#[derive(clap::Args)]
#[command(verbatim_doc_comment, after_help = EXAMPLES)]
pub struct Info {
    /// The index file
    index: PathBuf,
    /// List the documents instead, as NUMBER<TAB>NAME<TAB>LENGTH
    #[arg(long)]
    documents: bool,
    /// Print JSON Lines
    #[arg(long)]
    json: bool,
}

impl Info {
    pub fn run(self) -> Result<()> {
        if self.documents {
            return with_index(&self.index, |index| self.list_documents(index));
        }
        let path = || self.index.display().to_string();
        let (head, file_bytes, opened) = open(&self.index).with_context(path)?;
        let sections = Section::list(&head).with_context(path)?;
        let version = head[8..].first_chunk().map_or(0, |&bytes| u32::from_le_bytes(bytes));

        let index = opened.as_ref().ok();
        // If the metadata cannot be read, the error comes below.
        let metadata = index.and_then(|index| index.metadata().ok());
        let description = Description { version, file_bytes, sections, index, metadata };
        print(if self.json { description.json() } else { description.text().into_bytes() })?;

        let bar = Bar::new();
        bar.start("checking pages", 0);
        let check =
            |index: Index| index.verify_checksums().and_then(|()| index.metadata().map(drop));
        opened.and_then(check).with_context(path)
    }

    fn list_documents(&self, index: &Index) -> Result<()> {
        let mut out = Vec::new();
        let listed = (0..index.document_count()).try_for_each(|doc| {
            let (name, len) = (index.document_name(doc)?, index.document_len(doc)?);
            if self.json {
                json::line(&mut out, |record| {
                    record.number("doc", doc).text("name", name).number("length", len);
                });
            } else {
                push_number(&mut out, doc);
                out.push(b'\t');
                push_escaped(&mut out, name);
                out.push(b'\t');
                push_number(&mut out, len);
                out.push(b'\n');
            }
            if out.len() >= 64 << 10 {
                print(out.drain(..))?;
            }
            Ok(())
        });
        print(out).and(listed)
    }
}

/// A file's first bytes, its length, and the index if it opens.
fn open(path: &Path) -> io::Result<(Vec<u8>, u64, bwix::Result<Index<'static>>)> {
    let (mut file, mut head) = (File::open(path)?, Vec::new());
    file.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
    let found = file.metadata()?;
    if found.is_file() {
        return Ok((head, found.len(), Index::open(path)));
    }
    // A pipe can be read only once, and is not worth reading if it holds no index.
    let mut bytes = head.clone();
    if Section::list(&head).is_ok() {
        file.read_to_end(&mut bytes)?;
    }
    Ok((head, bytes.len() as u64, Index::from_bytes(bytes)))
}

/// What could be read of a file.
struct Description<'a> {
    version: u32,
    file_bytes: u64,
    sections: Vec<Section>,
    index: Option<&'a Index<'a>>,
    metadata: Option<Vec<(&'a str, &'a [u8])>>,
}

impl Description<'_> {
    fn bits_per_symbol(&self, bytes: u64) -> Option<String> {
        let rows = self.index.map(Index::rows).filter(|&rows| rows > 0)?;
        Some(format!("{:.3}", 8.0 * bytes as f64 / rows as f64))
    }

    fn text(&self) -> String {
        let mut text = String::new();
        let mut field = |name: &str, value: &dyn Display| text += &format!("{name:<16}{value}\n");
        field("format version", &self.version);
        if let Some(index) = self.index {
            field("profile", &profile_name(index));
            field("documents", &index.document_count());
            field("rows", &index.rows());
            field("sample rate", &index.sample_rate());
            field("levels", &index.level_count());
            field("folds case", &if index.folds_case() { "yes" } else { "no" });
        }
        for (key, value) in self.metadata.iter().flatten() {
            field("metadata", &format_args!("{}={}", readable(key.as_bytes()), readable(value)));
        }

        text += &format!("\n{:<6}{:<16}{:>14}{:>13}\n", "tag", "section", "bytes", "bits/symbol");
        let mut row = |tag: &str, name: &str, bytes: u64| {
            let bits = self.bits_per_symbol(bytes).unwrap_or_else(|| "-".into());
            text += &format!("{tag:<6}{name:<16}{bytes:>14}{bits:>13}\n");
        };
        for section in &self.sections {
            row(&section.tag.escape_ascii().to_string(), &section.name, section.len);
        }
        row("", "whole file", self.file_bytes);
        text
    }

    fn json(&self) -> Vec<u8> {
        let size = |record: &mut json::Object, bytes: u64| {
            record.number("bytes", bytes);
            if let Some(bits) = self.bits_per_symbol(bytes) {
                record.literal("bits_per_symbol", &bits);
            }
        };
        let mut out = Vec::new();
        json::line(&mut out, |record| {
            record.number("format_version", self.version.into());
            if let Some(index) = self.index {
                record.text("profile", profile_name(index));
                record.number("documents", index.document_count()).number("rows", index.rows());
                record.number("sample_rate", index.sample_rate().into());
                record.number("levels", index.level_count().into());
                record.literal("folds_case", &index.folds_case().to_string());
            }
            size(record, self.file_bytes);
            if let Some(metadata) = &self.metadata {
                record.list("metadata", metadata, |pair, (key, value)| {
                    pair.text("key", key).text("value", value);
                });
            }
            record.list("sections", &self.sections, |record, section| {
                record.text("tag", section.tag).text("name", &section.name);
                record.literal("required", &section.required.to_string());
                size(record.number("offset", section.offset), section.len);
            });
        });
        out
    }
}

fn profile_name(index: &Index) -> &'static str {
    match index.profile() {
        Profile::Fast => "fast",
        Profile::Small => "small",
        _ => "unknown",
    }
}
