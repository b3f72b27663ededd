//! `bwix info`.

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use bwix::{Index, Profile, Section};

use super::bar::Bar;
use super::fields::Fields;
use super::json;
use super::open::{Place, with_index};
use super::output::{print, push_escaped, push_number, readable};

/// The most that the header and the section table take.
const HEAD_BYTES: u64 = 4096;

const EXAMPLES: &str = "\
Examples:
  bwix info genome.bwix
  bwix info genome.bwix --documents
  bwix info genome.bwix --json | jq .rows";

/// Describe an index and its sections, or list its documents
///
/// Prints the settings, the size of each section, and a set's shards, and then checks the
/// checksums. For a damaged file it prints what it can, and then the error.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Info {
    #[command(flatten)]
    index: Place,
    /// List the documents instead, as NUMBER<TAB>NAME<TAB>LENGTH
    #[arg(long)]
    documents: bool,
    #[command(flatten)]
    fields: Fields,
    /// Also count the runs in the BWT, which reads all of it; above about 60 rows a run (n/r),
    /// --profile runs gives the smallest file
    #[arg(long, conflicts_with = "documents")]
    runs: bool,
    /// Print JSON Lines
    #[arg(long)]
    json: bool,
}

impl Info {
    pub fn run(self) -> Result<()> {
        ensure!(self.documents || self.fields.is_empty(), "--field needs --documents");
        if self.documents {
            return with_index(&self.index, |index| self.list_documents(index));
        }
        if self.index.url().is_some() {
            return with_index(&self.index, |index| {
                let is_set = index.sections().is_empty();
                let own = || Files { bytes: index.size(), sections: index.sections(), is_set };
                Ok(self.describe(if is_set { add_up(index) } else { own() }, Some(index))??)
            });
        }
        let path = || self.index.display().to_string();
        let (files, opened) = open(&self.index).with_context(path)?;
        let described = self.describe(files, opened.as_ref().ok())?;
        let bar = Bar::new();
        bar.start("checking pages", 0);
        opened.and_then(|index| index.verify_checksums()).and(described).with_context(path)
    }

    /// Prints what can be read, and gives the error of what cannot.
    fn describe(&self, files: Files, index: Option<&Index>) -> Result<bwix::Result<()>> {
        let metadata = index.map(Index::metadata).transpose();
        let fields = index.and_then(|index| index.field_names().ok()).unwrap_or_default();
        // At a URL the runs are all of a section to fetch.
        let is_cheap =
            |index: &Index| self.index.url().is_none() && index.shards().iter().all(has_runs);
        let count = |index: &Index| index.shards().iter().map(Index::bwt_runs).sum();
        let runs: bwix::Result<Option<u64>> =
            index.filter(|index| self.runs || is_cheap(index)).map(count).transpose();
        let description = Description {
            files,
            index,
            metadata: metadata.as_ref().ok().cloned().flatten(),
            fields,
            runs: runs.as_ref().ok().copied().flatten(),
        };
        print(if self.json { description.json() } else { description.text().into_bytes() })?;
        Ok(metadata.and(runs).map(drop))
    }

    fn list_documents(&self, index: &Index) -> Result<()> {
        self.fields.check(index)?;
        let mut out = Vec::new();
        let listed = (0..index.document_count()).try_for_each(|doc| {
            let name = index.document_name(doc)?;
            let len = index.document_len(doc)?;
            let fields = self.fields.of(index, doc)?;
            if self.json {
                json::line(&mut out, |record| {
                    fields
                        .add_to(record.number("doc", doc).text("name", name).number("length", len));
                });
            } else {
                push_number(&mut out, doc);
                out.push(b'\t');
                push_escaped(&mut out, name);
                out.push(b'\t');
                push_number(&mut out, len);
                fields.push(&mut out);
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

/// What can be told without opening the index.
struct Files {
    bytes: u64,
    sections: Vec<Section>,
    is_set: bool,
}

/// What the files say, and the index if it opens.
fn open(path: &Path) -> Result<(Files, bwix::Result<Index<'static>>)> {
    if path.is_dir() {
        let set = Index::open(path)?;
        return Ok((add_up(&set), Ok(set)));
    }
    let mut file = File::open(path)?;
    let mut bytes = Vec::new();
    file.by_ref().take(HEAD_BYTES).read_to_end(&mut bytes)?;
    let found = file.metadata()?;
    let files = Files { bytes: found.len(), sections: Section::list(&bytes)?, is_set: false };
    if found.is_file() {
        return Ok((files, Index::open(path)));
    }
    // A pipe can be read only once.
    file.read_to_end(&mut bytes)?;
    Ok((Files { bytes: bytes.len() as u64, ..files }, Index::from_bytes(bytes)))
}

fn add_up(set: &Index) -> Files {
    let mut sections: Vec<Section> = Vec::new();
    for section in set.shards().iter().flat_map(Index::sections) {
        let is_same = |sum: &&mut Section| (sum.tag, &sum.name) == (section.tag, &section.name);
        match sections.iter_mut().find(is_same) {
            Some(sum) => sum.len += section.len,
            None => sections.push(section),
        }
    }
    Files { bytes: set.size(), sections, is_set: true }
}

/// What could be read of an index.
struct Description<'a> {
    files: Files,
    index: Option<&'a Index<'a>>,
    metadata: Option<Vec<(&'a str, &'a [u8])>>,
    fields: Vec<&'a [u8]>,
    runs: Option<u64>,
}

impl Description<'_> {
    /// The name, the index and the size of each shard of a set.
    fn shards(&self) -> Vec<(&[u8], &Index<'_>, u64)> {
        let shards = self.index.filter(|_| self.files.is_set).into_iter().flat_map(Index::shards);
        let named = shards.map(|shard| {
            let name = shard.path().and_then(Path::file_name).unwrap_or_default();
            (name.as_encoded_bytes(), shard, shard.size())
        });
        named.collect()
    }

    fn bits_per_symbol(&self, bytes: u64) -> Option<String> {
        let rows = self.index.map(Index::rows).filter(|&rows| rows > 0)?;
        Some(format!("{:.3}", 8.0 * bytes as f64 / rows as f64))
    }

    fn rows_per_run(&self) -> Option<String> {
        let runs = self.runs.filter(|&runs| runs > 0)?;
        Some(format!("{:.1}", self.index?.rows() as f64 / runs as f64))
    }

    fn text(&self) -> String {
        let mut text = String::new();
        let mut field = |name: &str, value: &dyn Display| text += &format!("{name:<16}{value}\n");
        field("format version", &bwix::FORMAT_VERSION);
        if let Some(index) = self.index {
            field("profile", &profile_name(index));
            field("documents", &index.document_count());
            field("rows", &index.rows());
            self.runs.iter().for_each(|runs| field("runs", runs));
            self.rows_per_run().iter().for_each(|ratio| field("n/r", ratio));
            field("sample rate", &index.sample_rate());
            field("levels", &index.level_count());
            field("folds case", &if index.folds_case() { "yes" } else { "no" });
        }
        self.fields.iter().for_each(|name| field("field", &readable(name)));
        for (key, value) in self.metadata.iter().flatten() {
            field("metadata", &format_args!("{}={}", readable(key.as_bytes()), readable(value)));
        }

        text += &format!("\n{:<6}{:<16}{:>14}{:>13}\n", "tag", "section", "bytes", "bits/symbol");
        let mut row = |tag: &str, name: &str, bytes: u64| {
            let bits = self.bits_per_symbol(bytes).unwrap_or_else(|| "-".into());
            text += &format!("{tag:<6}{name:<16}{bytes:>14}{bits:>13}\n");
        };
        for section in &self.files.sections {
            row(&section.tag.escape_ascii().to_string(), &section.name, section.len);
        }
        let shards = self.shards();
        row("", if shards.is_empty() { "whole file" } else { "all shards" }, self.files.bytes);
        if !shards.is_empty() {
            text += &format!("\n{:>12}{:>14}{:>14}  shard\n", "documents", "rows", "bytes");
        }
        for (name, shard, bytes) in shards {
            let documents = shard.document_count();
            let rows = shard.rows();
            let name = readable(name);
            text += &format!("{documents:>12}{rows:>14}{bytes:>14}  {name}\n");
        }
        text
    }

    fn json(&self) -> Vec<u8> {
        let size = |record: &mut json::Object, bytes: u64| {
            record.number("bytes", bytes);
            if let Some(bits) = self.bits_per_symbol(bytes) {
                record.literal("bits_per_symbol", &bits);
            }
        };
        let shards = self.shards();
        let mut out = Vec::new();
        json::line(&mut out, |record| {
            record.number("format_version", bwix::FORMAT_VERSION.into());
            if let Some(index) = self.index {
                record.text("profile", profile_name(index));
                record.number("documents", index.document_count()).number("rows", index.rows());
                self.runs.iter().for_each(|&runs| _ = record.number("runs", runs));
                self.rows_per_run()
                    .iter()
                    .for_each(|ratio| _ = record.literal("rows_per_run", ratio));
                record.number("sample_rate", index.sample_rate().into());
                record.number("levels", index.level_count().into());
                record.literal("folds_case", &index.folds_case().to_string());
            }
            size(record, self.files.bytes);
            if let Some(metadata) = &self.metadata {
                record.list("metadata", metadata, |pair, (key, value)| {
                    pair.text("key", key).text("value", value);
                });
            }
            if !self.fields.is_empty() {
                record.list("fields", &self.fields, |field, name| _ = field.text("name", name));
            }
            record.list("sections", &self.files.sections, |record, section| {
                record.text("tag", section.tag).text("name", &section.name);
                record.literal("required", &section.required.to_string());
                if shards.is_empty() {
                    record.number("offset", section.offset);
                }
                size(record, section.len);
            });
            if !shards.is_empty() {
                record.list("shards", &shards, |record, &(name, shard, bytes)| {
                    record.text("name", name).number("documents", shard.document_count());
                    record.number("rows", shard.rows()).number("bytes", bytes);
                });
            }
        });
        out
    }
}

fn has_runs(shard: &Index) -> bool {
    shard.profile() == Profile::Runs
}

fn profile_name(index: &Index) -> &'static str {
    match index.profile() {
        Profile::Fast => "fast",
        Profile::Small => "small",
        Profile::Runs => "runs",
        _ => "unknown",
    }
}
