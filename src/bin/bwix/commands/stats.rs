//! `bwix stats`.

use std::fmt::Display;

use anyhow::Result;
use bwix::{Error, Index};

use crate::args::IndexArgs;
use crate::output::{Bar, Format, print, readable};

const EXAMPLES: &str = "\
Examples:
  bwix build --lcp -o books.bwix books/
  bwix stats books.bwix
  bwix stats books.bwix --no-factors --json | jq .longest_repeat";

/// Measure how much the documents repeat
///
/// Prints the length of the longest repeat and two places where it lies, the number of distinct
/// non-empty substrings, the runs in the BWT, and the number of Lempel-Ziv factors. The index
/// must have been built with --lcp.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Stats {
    #[command(flatten)]
    index: IndexArgs,
    /// Skip the Lempel-Ziv factors, which take most of the time and 5 bytes of memory for each byte
    /// of text
    #[arg(long)]
    no_factors: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

struct Figures<'a> {
    longest_repeat: u64,
    /// The document's number, its name and the range for two copies of the longest repeat, if any.
    copies: Vec<(u64, &'a [u8], [u64; 2])>,
    distinct_substrings: u128,
    bwt_runs: u64,
    factors: Option<u64>,
}

impl Stats {
    pub fn run(self) -> Result<()> {
        self.index.with_index(|index| {
            let figures = self.measure(index)?;
            print(if self.json { figures.json() } else { figures.text().into_bytes() })
        })
    }

    fn measure<'a>(&self, index: &'a Index) -> Result<Figures<'a>> {
        let bar = Bar::new();
        bar.start("reading the LCP array", 0);
        let repeat = index.longest_repeat()?;
        let mut copies = Vec::new();
        for (hit, len) in
            repeat.iter().flat_map(|it| [(it.first, it.len), (it.second, it.second_len)])
        {
            copies.push((hit.doc, index.document_name(hit.doc)?, [hit.offset, hit.offset + len]));
        }
        let distinct_substrings = index.distinct_substrings()?;
        let factors = (!self.no_factors).then(|| count_factors(index, &bar)).transpose()?;
        bar.start("reading the BWT", 0);
        let longest_repeat = repeat.map_or(0, |repeat| repeat.len);
        let bwt_runs = index.bwt_runs()?;
        Ok(Figures { longest_repeat, copies, distinct_substrings, bwt_runs, factors })
    }
}

fn count_factors(index: &Index, bar: &Bar) -> Result<u64> {
    let factors = index.factors().map_err(|error| match error {
        Error::OutOfMemory { .. } => anyhow::anyhow!("{error}; --no-factors needs next to none"),
        _ => error.into(),
    })?;
    let lens = (0..index.document_count()).map(|doc| index.document_len(doc));
    bar.start("finding factors", lens.sum::<bwix::Result<_>>()?);
    let mut count = 0;
    let mut bytes = 0;
    for factor in factors {
        count += 1;
        bytes += factor?.len;
        if bytes >= 1 << 16 {
            bar.advance(std::mem::take(&mut bytes));
        }
    }
    Ok(count)
}

impl Figures<'_> {
    fn text(&self) -> String {
        let mut text = String::new();
        let mut field = |name: &str, value: &dyn Display| text += &format!("{name:<21}{value}\n");
        field("longest repeat", &self.longest_repeat);
        for &(_, name, [start, end]) in &self.copies {
            field("  at", &format_args!("{start}..{end} of {}", readable(name)));
        }
        field("distinct substrings", &self.distinct_substrings);
        field("BWT runs", &self.bwt_runs);
        if let Some(factors) = self.factors {
            field("Lempel-Ziv factors", &factors);
        }
        text
    }

    fn json(&self) -> Vec<u8> {
        let mut out = Vec::new();
        Format::Json.push_record(&mut out, |record| {
            record.number("longest_repeat", self.longest_repeat);
            record.list("longest_repeat_at", &self.copies, |record, &(doc, name, [start, end])| {
                record.document(doc, name);
                record.number("start", start).number("end", end);
            });
            record.number("distinct_substrings", self.distinct_substrings);
            record.number("bwt_runs", self.bwt_runs);
            if let Some(factors) = self.factors {
                record.number("factors", factors);
            }
        });
        out
    }
}
