//! `bwix lookup`.

use anyhow::Result;
use bwix::Index;

use crate::args::{FormatArgs, IndexArgs};
use crate::output::print;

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
    index: IndexArgs,
    /// Rows; for `isa`, positions
    #[arg(value_name = "N", required = true)]
    entries: Vec<u64>,
    /// The table to read
    #[arg(long, value_enum, default_value_t = TableChoice::Sa)]
    table: TableChoice,
    #[command(flatten)]
    output: FormatArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum TableChoice {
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
        let values = self.index.with_index(|index| Ok(self.values(index)?))?;
        let mut out = Vec::new();
        for (&entry, value) in self.entries.iter().zip(values) {
            self.output.format().push_record(&mut out, |record| {
                if record.is_json() {
                    record.number("entry", entry);
                }
                record.number("value", value);
            });
        }
        print(out)
    }

    fn values(&self, index: &Index) -> bwix::Result<Vec<u64>> {
        let entries = self.entries.iter();
        match self.table {
            TableChoice::Sa => index.lookup_many(&self.entries),
            TableChoice::Lcp => index.lcp_many(&self.entries),
            TableChoice::Isa => entries.map(|&position| index.inverse_lookup(position)).collect(),
            TableChoice::Psi => entries.map(|&row| index.psi(row)).collect(),
            TableChoice::Lf => entries.map(|&row| index.lf(row)).collect(),
        }
    }
}
