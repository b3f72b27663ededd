//! Settles the memory budget before a build starts, and refuses what is known not to fit.

use std::io::{self, Read};

use super::archive::Archive;
use super::budget::Budget;
use super::documents::document;
use super::error::{Error, Result};
use super::files::{InputFile, Inputs};
use super::limits::Excess;
use super::peek::Peek;
use super::{Format, Origin, archive, parquet};
use crate::ShardWriter;
use crate::build::estimate::Tally;
use crate::sections::tables::NamedValues;

/// The document that needs the most memory.
#[derive(Default)]
struct Largest {
    needs: u64,
    what: String,
    file: std::path::PathBuf,
}

impl Inputs {
    /// Gives `writer` its part of the budget, if there is one.
    pub fn plan(&mut self, writer: &mut ShardWriter) -> Result<()> {
        let Some(mut budget) = self.budget else { return Ok(()) };
        let decoders =
            self.sources.iter().filter_map(|source| Some((self.decoder(source, budget)?, source)));
        let decoder = decoders.max_by_key(|(needs, _)| needs.bytes());
        let decoder = decoder.map(|(needs, source)| (needs, source.origin.clone()));
        budget.decoder = decoder.as_ref().map(|(needs, _)| needs.bytes());
        budget.line_copies = match (self.has_records_with_fields(), self.has(Format::Lines)) {
            (true, _) => 2,
            (false, lines) => lines.into(),
        };
        self.budget = Some(budget);
        self.options.limits = budget.limits();

        let mut largest = Largest::default();
        for source in &self.sources {
            if self.is_worth_measuring(source, budget, writer) {
                let measured = self.measure(source, budget, writer, &mut largest);
                measured.map_err(|error| self.blame(error, &source.origin))?;
            }
        }
        if largest.needs > budget.writer() {
            return Err(Error::at(
                budget.refuse_document(largest.what, largest.needs),
                largest.file,
            ));
        }
        let least = writer.needs(&Tally::of_document(b""));
        if least > budget.writer() {
            return Err(match decoder {
                Some((needs @ Excess::Parquet { .. }, file)) => {
                    Error::at(budget.refuse(needs, least), file.path())
                }
                _ => budget.refuse(overhead(budget), least).into(),
            });
        }
        writer.lower_budget(budget.writer());
        Ok(())
    }

    /// Whether a file could hold a document that is too large, and can be read twice at little cost.
    fn is_worth_measuring(&self, source: &InputFile, budget: Budget, writer: &ShardWriter) -> bool {
        let (Origin::File(_), Some(len)) = (&source.origin, source.len) else { return false };
        let is_compressed = || {
            let archive =
                source.origin.open().and_then(|file| Archive::by_content(&mut Peek::new(file)));
            archive.is_ok_and(|archive| archive.is_some())
        };
        writer.needs(&Tally::of_worst(len)) > budget.writer()
            && source.format != Format::Parquet
            && !(self.unpacks(source) && is_compressed())
    }

    /// A file that cannot be read is left for the build to report or skip.
    fn measure(
        &self,
        source: &InputFile,
        budget: Budget,
        writer: &ShardWriter,
        largest: &mut Largest,
    ) -> Result<()> {
        // A file beyond all hope is judged by its start, so that its refusal does not take hours.
        let most = budget.total().max(1 << 30);
        let hopeless = source.len.filter(|&len| len > most && self.is_as_stored(source));
        let limit = if hopeless.is_some() { most } else { u64::MAX };
        let take = &mut |name: &[u8], text: &mut dyn Read, fields: NamedValues| {
            let mut text = text.take(limit);
            let mut tally = Tally::of_document(name).with_fields(fields, fields.len() as u64);
            io::copy(&mut text, &mut tally)?;
            let needs = writer.needs(&tally);
            let (needs, len) = match hopeless {
                Some(len) => (scale(needs, most, len), len),
                None => (needs, limit - text.limit()),
            };
            if needs > largest.needs {
                let what = document(&source.origin, name, len);
                let file = source.origin.path().into();
                *largest = Largest { needs, what, file };
            }
            Ok(())
        };
        self.read(source, &|_| {}, &mut drop, take).map(drop)
    }

    fn unpacks(&self, source: &InputFile) -> bool {
        source.format != Format::Raw || self.options.decompress
    }

    /// What decompressing a file takes, as far as its start tells, or what reading Parquet takes.
    /// `None` if nothing to speak of.
    fn decoder(&self, source: &InputFile, budget: Budget) -> Option<Excess> {
        const UNKNOWN: Excess = Excess::Decoder(0);
        if !self.unpacks(source) {
            return None;
        }
        match (&source.origin, source.len) {
            (origin, _) if source.format == Format::Parquet => Some(
                parquet::memory(origin, &self.options.fields, budget.free()).unwrap_or(UNKNOWN),
            ),
            (Origin::File(_), Some(_)) => archive::memory(source.origin.open().ok()?),
            _ => Some(UNKNOWN),
        }
    }
}

fn overhead(budget: Budget) -> String {
    let decoder = budget.decoder.filter(|&bytes| bytes > 0);
    let decoder = decoder.map(|bytes| format!(", a decompressor of {} MiB", bytes >> 20));
    format!("a build holds the program{} and the list of its files", decoder.unwrap_or_default())
}

/// From what the first `part` bytes of a document need to what all `len` do.
fn scale(needs: u64, part: u64, len: u64) -> u64 {
    // The suffix array's entries are twice as wide from 4 GiB on.
    let wider = if part < 1 << 32 && len >= 1 << 32 { 2.0 } else { 1.0 };
    (needs as f64 * wider * len as f64 / part as f64) as u64
}
