//! Settles the memory budget before a build starts, and refuses what is known not to fit.

use std::io::{self, Read};

use anyhow::{Context, Result, bail};
use bwix::ShardWriter;

use super::archive::Archive;
use super::budget::Budget;
use super::documents::document;
use super::files::Source;
use super::peek::Peek;
use super::{Format, Inputs, Origin, archive};

/// No option makes a document take more than so many times its size, and so many bytes more.
const WORST: (u64, u64) = (48, 4 << 20);

/// The document that needs the most memory.
#[derive(Default)]
struct Largest {
    needs: u64,
    what: String,
    file: String,
}

impl Inputs {
    /// The writer's part of the budget, if there is one. `open` starts a writer with such a part.
    pub fn plan(&mut self, open: &dyn Fn(u64) -> Result<ShardWriter>) -> Result<Option<u64>> {
        let Some(mut budget) = self.budget else { return Ok(None) };
        budget.decoder = self.sources.iter().filter_map(|source| self.decoder(source)).max();
        budget.line_copies = match (self.has(Format::Jsonl), self.has(Format::Lines)) {
            (true, _) => 2,
            (false, lines) => lines.into(),
        };
        (self.budget, self.options.limits) = (Some(budget), budget.limits());

        // A writer without memory refuses every document, and says what it needs.
        let mut gauge = open(0)?;
        let least = needed(&mut gauge, b"", io::empty())?;
        let mut largest = Largest::default();
        for source in self.sources.iter().filter(|source| self.is_worth_measuring(source, budget)) {
            self.measure(source, budget, &mut gauge, &mut largest)
                .map_err(|error| self.blame(error, &source.origin))?;
        }
        if largest.needs > budget.writer() {
            return Err(budget.refuse(largest.what, largest.needs)).context(largest.file);
        }
        if least > budget.writer() {
            return Err(budget.refuse(overhead(budget), least));
        }
        Ok(Some(budget.writer()))
    }

    /// Whether a file could hold a document that is too large, and can be read twice at little cost.
    fn is_worth_measuring(&self, source: &Source, budget: Budget) -> bool {
        let (Origin::File(_), Some(len)) = (&source.origin, source.len) else { return false };
        let is_compressed = || {
            let archive =
                source.origin.open().and_then(|file| Archive::by_content(&mut Peek::new(file)));
            archive.is_ok_and(|archive| archive.is_some())
        };
        len.saturating_mul(WORST.0).saturating_add(WORST.1) > budget.writer()
            && !(self.unpacks(source) && is_compressed())
    }

    /// A file that cannot be read is left for the build to report or skip.
    fn measure(
        &self,
        source: &Source,
        budget: Budget,
        gauge: &mut ShardWriter,
        largest: &mut Largest,
    ) -> Result<()> {
        // A file beyond all hope is judged by its start, so that its refusal does not take hours.
        let most = budget.total().max(1 << 30);
        let hopeless = source.len.filter(|&len| len > most && self.is_as_stored(source));
        let limit = if hopeless.is_some() { most } else { u64::MAX };
        let take = &mut |name: &[u8], text: &mut dyn Read| {
            let mut text = text.take(limit);
            let needs = needed(gauge, name, &mut text)?;
            let (needs, len) = match hopeless {
                Some(len) => (scale(needs, most, len), len),
                None => (needs, limit - text.limit()),
            };
            if needs > largest.needs {
                let (what, file) = (document(&source.origin, name, len), source.origin.to_string());
                *largest = Largest { needs, what, file };
            }
            Ok(())
        };
        self.read(source, &|_| {}, take).map(drop)
    }

    fn unpacks(&self, source: &Source) -> bool {
        source.format != Format::Raw || self.options.decompress
    }

    /// What decompressing a file takes, as far as its start tells. `None` if nothing to speak of.
    fn decoder(&self, source: &Source) -> Option<u64> {
        if !self.unpacks(source) {
            return None;
        }
        match (&source.origin, source.len) {
            (Origin::File(_), Some(_)) => archive::memory(source.origin.open().ok()?),
            _ => Some(0),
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

fn needed(gauge: &mut ShardWriter, name: &[u8], text: impl Read) -> Result<u64> {
    match gauge.add_reader(name, text) {
        Err(bwix::Error::OutOfMemory { needed, .. }) => Ok(needed),
        Err(error) => Err(error.into()),
        Ok(_) => bail!("a writer without memory took a document"),
    }
}
