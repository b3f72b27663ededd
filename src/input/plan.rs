//! Settles the memory budget before a build starts, and refuses what is known not to fit.

use std::io::{self, Read};

use anyhow::{Context, Result, bail};
use bwix::ShardWriter;

use super::budget::Budget;
use super::files::Source;
use super::{Format, Inputs, Origin, archive};

/// No option makes a document take more than so many times its size, and so many bytes more.
const WORST: (u64, u64) = (48, 4 << 20);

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
        let mut largest = None;
        for source in self.sources.iter().filter(|source| self.is_as_stored(source)) {
            let (Origin::File(_), Some(len)) = (&source.origin, source.len) else { continue };
            if len.saturating_mul(WORST.0).saturating_add(WORST.1) > budget.writer() {
                let needs = measure(&mut gauge, &source.origin, len, budget);
                largest = needs.map(|needs| (needs, len, source.origin.to_string())).max(largest);
            }
        }
        match largest {
            Some((needs, len, file)) if needs > budget.writer() => {
                Err(budget.refuse(format_args!("it has {len} bytes"), needs)).context(file)
            }
            _ if least > budget.writer() => Err(budget.refuse(self.overhead(budget), least)),
            _ => Ok(Some(budget.writer())),
        }
    }

    /// What decompressing a file takes, as far as its start tells. `None` if nothing to speak of.
    fn decoder(&self, source: &Source) -> Option<u64> {
        if source.format == Format::Raw && !self.options.decompress {
            return None;
        }
        match (&source.origin, source.len) {
            (Origin::File(_), Some(_)) => archive::memory(source.origin.open().ok()?),
            _ => Some(0),
        }
    }

    fn overhead(&self, budget: Budget) -> String {
        let decoder = budget.decoder.filter(|&bytes| bytes > 0);
        let decoder = decoder.map(|bytes| format!(", a decompressor of {} MiB", bytes >> 20));
        format!(
            "a build holds the program{} and the list of its files",
            decoder.unwrap_or_default()
        )
    }
}

/// `None` for a file that cannot be read, which the build itself will report or skip.
fn measure(gauge: &mut ShardWriter, origin: &Origin, len: u64, budget: Budget) -> Option<u64> {
    // A file beyond all hope is judged by its start, so that its refusal does not take hours.
    let part = len.min(budget.total().max(1 << 30));
    let needs = needed(gauge, origin.name(), origin.open().ok()?.take(part)).ok()?;
    if part == len {
        return Some(needs);
    }
    // The suffix array's entries take four bytes more from 4 GiB on.
    let wider = if part < 1 << 32 && len >= 1 << 32 { 2 } else { 1 };
    Some((u128::from(needs) * u128::from(len) * wider / u128::from(part)).try_into().unwrap_or(!0))
}

fn needed(gauge: &mut ShardWriter, name: &[u8], text: impl Read) -> Result<u64> {
    match gauge.add_reader(name, text) {
        Err(bwix::Error::OutOfMemory { needed, .. }) => Ok(needed),
        Err(error) => Err(error.into()),
        Ok(_) => bail!("a writer without memory took a document"),
    }
}
