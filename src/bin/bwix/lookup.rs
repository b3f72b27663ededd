//! `bwix lookup`.

use anyhow::Result;
use bwix::Index;

use super::json;
use super::open::{Place, with_index};
use super::output::{print, push_number};

const EXAMPLES: &str = "\
Examples:
  printf banana | bwix build -o banana.bwix -
  bwix lookup banana.bwix 0 1 2 3 4 5 6
  bwix lookup banana.bwix --table psi 4";

/// Print entries of the suffix array or its relatives
///
/// Prints one value a line. Rows count the suffixes in sorted order; positions count through all
/// documents, each followed by a terminator. Both start at 0.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Lookup {
    #[command(flatten)]
    index: Place,
    /// Rows; for `isa`, positions
    #[arg(value_name = "N", required = true)]
    entries: Vec<u64>,
    /// The table to read
    #[arg(long, value_enum, default_value_t = Table::Sa)]
    table: Table,
    /// Print JSON Lines
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Table {
    /// The suffix array: the position of a row's suffix
    Sa,
    /// Its inverse: the row of the suffix at a position
    Isa,
    /// The row of the suffix that starts one position later
    Psi,
    /// The row of the suffix that starts one position earlier
    Lf,
    /// The bytes that a row's suffix shares with that of the row before
    Lcp,
}

impl Lookup {
    pub fn run(self) -> Result<()> {
        let values = with_index(&self.index, |index| Ok(self.values(index)?))?;
        let mut out = Vec::new();
        for (&entry, value) in self.entries.iter().zip(values) {
            if self.json {
                json::line(&mut out, |record| {
                    record.number("entry", entry).number("value", value);
                });
            } else {
                push_number(&mut out, value);
                out.push(b'\n');
            }
        }
        print(out)
    }

    fn values(&self, index: &Index) -> bwix::Result<Vec<u64>> {
        let entries = self.entries.iter();
        match self.table {
            Table::Sa => index.lookup_many(&self.entries),
            Table::Lcp => index.lcp_many(&self.entries),
            Table::Isa => entries.map(|&position| index.inverse_lookup(position)).collect(),
            Table::Psi => entries.map(|&row| index.psi(row)).collect(),
            Table::Lf => entries.map(|&row| index.lf(row)).collect(),
        }
    }
}
