//! The description of an index, as text for people or as JSON.

use std::fmt::Display;
use std::path::Path;

use bwix::{Index, Profile, Section};

use crate::output::{Format, Record, readable};

/// The size and the sections of an index. A file's header gives them even if the rest is damaged.
pub struct Layout {
    pub bytes: u64,
    pub sections: Vec<Section>,
    pub is_set: bool,
}

impl Layout {
    /// The layout of a set, with the sizes of each kind of section added up over the shards.
    pub fn of_set(set: &Index) -> Self {
        let mut sections: Vec<Section> = Vec::new();
        for section in set.shards().iter().flat_map(Index::sections) {
            let is_same = |sum: &&mut Section| (sum.tag, &sum.name) == (section.tag, &section.name);
            match sections.iter_mut().find(is_same) {
                Some(sum) => sum.len += section.len,
                None => sections.push(section),
            }
        }
        Self { bytes: set.size(), sections, is_set: true }
    }
}

/// All that could be read of an index. A part that is damaged or was not asked for is `None`.
pub struct Description<'a> {
    pub layout: Layout,
    pub index: Option<&'a Index<'a>>,
    pub metadata: Option<Vec<(&'a str, &'a [u8])>>,
    pub fields: Vec<&'a [u8]>,
    /// The field whose groups the document array has.
    pub group_field: Option<&'a [u8]>,
    /// The number of runs in the BWT.
    pub runs: Option<u64>,
}

impl Description<'_> {
    /// Each shard of a set with its file name. A single file has none.
    fn shards(&self) -> Vec<(&[u8], &Index<'_>)> {
        let shards = self.index.filter(|_| self.layout.is_set).into_iter().flat_map(Index::shards);
        let named = shards.map(|shard| {
            let name = shard.path().and_then(Path::file_name).unwrap_or_default();
            (name.as_encoded_bytes(), shard)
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

    pub fn text(&self) -> String {
        let mut text = String::new();
        let mut field = |name: &str, value: &dyn Display| text += &format!("{name:<16}{value}\n");
        field("format version", &bwix::FORMAT_VERSION);
        if let Some(index) = self.index {
            field("profile", &profile_name(index));
            field("documents", &index.document_count());
            field("rows", &index.rows());
            if let Some(runs) = self.runs {
                field("runs", &runs);
            }
            if let Some(ratio) = self.rows_per_run() {
                field("n/r", &ratio);
            }
            field("sample rate", &index.sample_rate());
            field("levels", &index.level_count());
            field("folds case", &if index.folds_case() { "yes" } else { "no" });
            index.folding().iter().for_each(|list| field("folding", &readable(list.as_bytes())));
        }
        self.fields.iter().for_each(|name| field("field", &readable(name)));
        self.group_field.iter().for_each(|name| field("array by", &readable(name)));
        for (key, value) in self.metadata.iter().flatten() {
            field("metadata", &format_args!("{}={}", readable(key.as_bytes()), readable(value)));
        }

        text += &format!("\n{:<6}{:<16}{:>14}{:>13}\n", "tag", "section", "bytes", "bits/symbol");
        let mut row = |tag: &str, name: &str, bytes: u64| {
            let bits = self.bits_per_symbol(bytes).unwrap_or_else(|| "-".into());
            text += &format!("{tag:<6}{name:<16}{bytes:>14}{bits:>13}\n");
        };
        for section in &self.layout.sections {
            row(&section.tag.escape_ascii().to_string(), &section.name, section.len);
        }
        let shards = self.shards();
        row("", if shards.is_empty() { "whole file" } else { "all shards" }, self.layout.bytes);
        if !shards.is_empty() {
            text += &format!("\n{:>12}{:>14}{:>14}  shard\n", "documents", "rows", "bytes");
        }
        for (name, shard) in shards {
            let documents = shard.document_count();
            let rows = shard.rows();
            let bytes = shard.size();
            let name = readable(name);
            text += &format!("{documents:>12}{rows:>14}{bytes:>14}  {name}\n");
        }
        text
    }

    pub fn json(&self) -> Vec<u8> {
        let size = |record: &mut Record, bytes: u64| {
            record.number("bytes", bytes);
            if let Some(bits) = self.bits_per_symbol(bytes) {
                record.literal("bits_per_symbol", &bits);
            }
        };
        let shards = self.shards();
        let mut out = Vec::new();
        Format::Json.push_record(&mut out, |record| {
            record.number("format_version", bwix::FORMAT_VERSION);
            if let Some(index) = self.index {
                record.text("profile", profile_name(index));
                record.number("documents", index.document_count()).number("rows", index.rows());
                if let Some(runs) = self.runs {
                    record.number("runs", runs);
                }
                if let Some(ratio) = self.rows_per_run() {
                    record.literal("rows_per_run", &ratio);
                }
                record.number("sample_rate", index.sample_rate());
                record.number("levels", index.level_count());
                record.boolean("folds_case", index.folds_case());
                if let Some(list) = index.folding() {
                    record.text("folding", list);
                }
            }
            size(record, self.layout.bytes);
            if let Some(metadata) = &self.metadata {
                record.list("metadata", metadata, |pair, (key, value)| {
                    pair.text("key", key).text("value", value);
                });
            }
            if !self.fields.is_empty() {
                record.list("fields", &self.fields, |field, name| _ = field.text("name", name));
            }
            if let Some(name) = self.group_field {
                record.text("document_array_by", name);
            }
            record.list("sections", &self.layout.sections, |record, section| {
                record.text("tag", section.tag).text("name", &section.name);
                record.boolean("required", section.required);
                if shards.is_empty() {
                    record.number("offset", section.offset);
                }
                size(record, section.len);
            });
            if !shards.is_empty() {
                record.list("shards", &shards, |record, &(name, shard)| {
                    record.text("name", name).number("documents", shard.document_count());
                    record.number("rows", shard.rows()).number("bytes", shard.size());
                });
            }
        });
        out
    }
}

fn profile_name(index: &Index) -> &'static str {
    match index.profile() {
        Profile::Fast => "fast",
        Profile::Small => "small",
        Profile::Runs => "runs",
        _ => "unknown",
    }
}
