//! Settles the memory budget before a build starts, and fails if the build's overhead, or a
//! document that can be measured beforehand, exceeds it.

use std::io::Read;

use super::budget::Budget;
use super::inputs::Inputs;
use super::stream::describe_document;
use crate::ShardWriter;
use crate::input::Format;
use crate::input::decode::compression::{self, Compression};
use crate::input::decode::peek::Peek;
use crate::input::error::{Error, Result};
use crate::input::formats::parquet;
use crate::input::memory::Need;
use crate::input::walk::InputFile;
use crate::sys::read::{SHORT_INPUT, read_up_to};

/// The document that needs the most memory.
#[derive(Default)]
struct LargestDocument {
    /// The budget that the writer needs for the document.
    needs: u64,
    description: String,
    file: std::path::PathBuf,
}

impl Inputs {
    /// Gives `writer` its part of the budget, if there is one.
    pub fn plan(&mut self, writer: &mut ShardWriter) -> Result<()> {
        let Some(mut budget) = self.budget else { return Ok(()) };
        let decoders =
            self.files.iter().filter_map(|file| Some((self.decoder_need(file, budget)?, file)));
        let largest_decoder = decoders.max_by_key(|(need, _)| need.bytes);
        budget.decoder = largest_decoder.as_ref().map(|(need, _)| need.bytes);
        let holds_one = self.has(Format::Lines) || self.has(Format::Html);
        budget.line_copies = if self.has_records_with_fields() { 2 } else { holds_one.into() };
        self.budget = Some(budget);
        self.settings.limits = budget.limits();

        // In one file, a document may have any size.
        let mut largest = LargestDocument::default();
        for file in self.files.iter().filter(|_| !writer.writes_one_file()) {
            if self.is_worth_measuring(file, budget, writer) {
                self.measure(file, budget, writer, &mut largest)?;
            }
        }
        if largest.needs > budget.writer() {
            let error = budget.refuse_document(largest.description, largest.needs);
            return Err(Error::in_file(error, &largest.file));
        }
        // A writer of one file finds out what the whole input needs, and says that instead.
        let least = if writer.writes_one_file() { 1 } else { writer.least_budget() };
        if least > budget.writer() {
            return Err(match largest_decoder {
                Some((need, file)) if file.format == Format::Parquet && need.bytes > 0 => {
                    Error::in_file(budget.refuse(need.description, least), file.origin.path())
                }
                _ => budget.refuse(describe_overhead(budget), least),
            });
        }
        writer.lower_budget(budget.writer());
        Ok(())
    }

    /// Whether a file could hold a document that is too large, and can be read twice at little
    /// cost.
    fn is_worth_measuring(&self, file: &InputFile, budget: Budget, writer: &ShardWriter) -> bool {
        let is_compressed = || {
            let stream = file.origin.open();
            let compression = stream.and_then(|it| Compression::by_content(&mut Peek::new(it)));
            compression.is_ok_and(|compression| compression.is_some())
        };
        file.can_be_read_twice()
            && file.len.is_some_and(|len| writer.budget_for_any_document(len) > budget.writer())
            && file.format != Format::Parquet
            && !(self.decompresses(file) && is_compressed())
    }

    /// Reads a file, and updates `largest` if one of its documents needs more memory.
    fn measure(
        &self,
        file: &InputFile,
        budget: Budget,
        writer: &ShardWriter,
        largest: &mut LargestDocument,
    ) -> Result<()> {
        // A file that cannot possibly fit is judged by its start, so that refusing it is quick.
        let most = budget.total().max(1 << 30);
        let hopeless_len = file.len.filter(|&len| len > most && self.is_verbatim(file));
        let limit = if hopeless_len.is_some() { most } else { u64::MAX };
        let short_texts_fit = writer.budget_for_any_document(SHORT_INPUT as u64) <= budget.writer();
        self.inspect_file(file, &mut |name, mut text, fields| {
            // A file may hold millions of short lines, and an estimate costs more than reading one.
            let mut head = [0; SHORT_INPUT];
            let head_len = read_up_to(&mut text, &mut head)?;
            if short_texts_fit && head_len < SHORT_INPUT && fields.is_empty() {
                return Ok(());
            }
            let mut text = head[..head_len].chain(text).take(limit);
            let needs = writer.budget_for_document(name, &mut text, fields)?;
            let (needs, len) = match hopeless_len {
                Some(len) => (extrapolate(needs, most, len), len),
                None => (needs, limit - text.limit()),
            };
            if needs > largest.needs {
                let description = describe_document(&file.origin, name, len);
                *largest = LargestDocument { needs, description, file: file.origin.path().into() };
            }
            Ok(())
        })
    }

    /// Whether the file is decompressed if its content is compressed.
    fn decompresses(&self, file: &InputFile) -> bool {
        file.format != Format::Raw || self.settings.decompress
    }

    /// The memory for decompressing a file, estimated from its first bytes, or for reading Parquet.
    /// It is 0 bytes if it cannot be known beforehand, and `None` if it is known to be negligible.
    fn decoder_need(&self, file: &InputFile, budget: Budget) -> Option<Need> {
        let unknown = || Some(Need::of_decompressor(0));
        if !self.decompresses(file) {
            None
        } else if file.format == Format::Parquet {
            parquet::need(&file.origin, &self.settings.fields, budget.free()).or_else(unknown)
        } else if file.can_be_read_twice() {
            compression::need(file.origin.open().ok()?)
        } else {
            unknown()
        }
    }
}

/// Says what a build holds besides its documents.
fn describe_overhead(budget: Budget) -> String {
    let decoder = budget.decoder.filter(|&bytes| bytes > 0);
    let decoder = decoder.map(|bytes| format!(", a decompressor of {} MiB", bytes >> 20));
    format!("a build holds the program{} and the list of its files", decoder.unwrap_or_default())
}

/// The memory for a document of `len` bytes, if its first `part` bytes need `needs`.
fn extrapolate(needs: u64, part: u64, len: u64) -> u64 {
    // The suffix array's entries are twice as wide from 4 GiB on.
    let wider = if part < 1 << 32 && len >= 1 << 32 { 2.0 } else { 1.0 };
    (needs as f64 * wider * len as f64 / part as f64) as u64
}
