//! `--field`, which prints what an index keeps about each document.

use anyhow::{Result, bail};
use bwix::Index;

use super::json::Object;
use super::output::{push_next, readable};

#[derive(clap::Args)]
pub struct Fields {
    /// Also print this field of each document, such as FASTA's `description`; may be repeated
    #[arg(long = "field", value_name = "NAME")]
    names: Vec<String>,
}

/// The chosen fields of one document.
#[derive(Default)]
pub struct Values<'a>(Vec<(&'a str, &'a [u8])>);

impl Fields {
    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// Refuses a name that the index does not have, which would otherwise print as empty.
    pub fn check(&self, index: &Index) -> Result<()> {
        let known = if self.is_empty() { Vec::new() } else { index.field_names()? };
        let Some(name) = self.names.iter().find(|name| !known.contains(&name.as_bytes())) else {
            return Ok(());
        };
        match Vec::from_iter(known.into_iter().map(readable)).join("`, `") {
            known if known.is_empty() => {
                bail!(
                    "the index has no field `{name}`, nor any other; `build --keep-field` stores one"
                )
            }
            known => bail!("the index has no field `{name}`, but it has `{known}`"),
        }
    }

    #[inline]
    pub fn of<'a>(&'a self, index: &'a Index, doc: u64) -> bwix::Result<Values<'a>> {
        let value = |name: &'a String| Ok((&**name, index.document_field(doc, name)?));
        self.names.iter().map(value).collect::<bwix::Result<_>>().map(Values)
    }

    /// The columns for no document.
    pub fn push_blanks(&self, out: &mut Vec<u8>) {
        out.extend(self.names.iter().map(|_| b'\t'));
    }
}

impl Values<'_> {
    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        self.0.iter().map(|field| field.1)
    }

    /// A column for each.
    #[inline]
    pub fn push(&self, out: &mut Vec<u8>) {
        self.iter().for_each(|value| push_next(out, value));
    }

    /// The object `fields`, if any is chosen.
    pub fn add_to(&self, record: &mut Object) {
        if !self.0.is_empty() {
            record.object("fields", |fields| {
                self.0.iter().for_each(|(name, value)| _ = fields.text(name, value))
            });
        }
    }
}
