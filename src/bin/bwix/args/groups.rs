//! `--by` and `--matrix`, which make a command answer for each value of a field.

use anyhow::Result;
use bwix::Index;
use bwix::documents::Groups;

use super::fields::require_field;
use crate::output::{Format, Record, print};

#[derive(clap::Args)]
pub struct GroupArgs {
    /// Answer for each value of this field, such as `@file`, with all documents of one value
    /// together
    #[arg(long, value_name = "FIELD", conflicts_with = "names")]
    by: Option<String>,
    /// With --by, print a table with a header, a row for each pattern and a column for each value
    #[arg(long, requires = "by", conflicts_with = "json")]
    matrix: bool,
}

/// The groups that `--by` asks for, and the form of their output.
pub struct Grouping<'a> {
    pub groups: Groups<'a>,
    pub is_matrix: bool,
}

impl GroupArgs {
    /// Reads the groups, if `--by` is given, and prints the header of `--matrix`.
    pub fn start<'a>(&self, index: &'a Index) -> Result<Option<Grouping<'a>>> {
        let Some(field) = &self.by else { return Ok(None) };
        require_field(index, field)?;
        let groups = index.groups(field)?;
        if self.matrix {
            let mut header = Vec::new();
            Format::Tsv.push_record(&mut header, |record| {
                record.text("", "pattern");
                groups.values().iter().for_each(|value| _ = record.text("", value));
            });
            print(header)?;
        }
        Ok(Some(Grouping { groups, is_matrix: self.matrix }))
    }
}

impl Grouping<'_> {
    pub fn value(&self, group: u64) -> &[u8] {
        self.groups.values()[group as usize]
    }

    /// Appends a row of the matrix. `cells` has a number for some groups, in their order, and every
    /// other group has 0. `describe` writes a number.
    #[inline]
    pub fn push_row(
        &self,
        out: &mut Vec<u8>,
        label: &[u8],
        cells: &[(u64, u64)],
        describe: impl Fn(&mut Record, u64),
    ) {
        Format::Tsv.push_record(out, |record| {
            record.text("", label);
            let mut cells = cells.iter().peekable();
            for group in 0..self.groups.values().len() as u64 {
                describe(record, cells.next_if(|cell| cell.0 == group).map_or(0, |cell| cell.1));
            }
        });
    }
}
