//! `--field`, which prints what an index keeps about each document.

use anyhow::{Result, bail, ensure};
use bwix::Index;

use crate::output::{Document, readable};

#[derive(clap::Args)]
pub struct FieldArgs {
    /// Also print this field of each document, such as FASTA's `description`; may be repeated
    #[arg(long = "field", value_name = "NAME")]
    names: Vec<String>,
}

impl FieldArgs {
    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    pub fn check(&self, index: &Index) -> Result<()> {
        self.names.iter().try_for_each(|name| require_field(index, name))
    }

    /// Reads the name and the chosen fields of a document.
    #[inline]
    pub fn document<'a>(&'a self, index: &'a Index, number: u64) -> bwix::Result<Document<'a>> {
        let name = index.document_name(number)?;
        let field = |name: &'a String| Ok((name.as_str(), index.document_field(number, name)?));
        let fields = self.names.iter().map(field).collect::<bwix::Result<_>>()?;
        Ok(Document { number, name, fields })
    }
}

/// Refuses a field that the index does not have, which would otherwise print as empty.
pub fn require_field(index: &Index, name: &str) -> Result<()> {
    let known = index.field_names()?;
    if known.contains(&name.as_bytes()) {
        return Ok(());
    }
    let known = Vec::from_iter(known.into_iter().map(readable)).join("`, `");
    ensure!(
        !known.is_empty(),
        "the index has no field `{name}`, nor any other; `build --keep-field` stores one"
    );
    bail!("the index has no field `{name}`, but it has `{known}`")
}
