//! `bwix info`.

mod description;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use bwix::{Index, Profile, Section};

use description::{Description, Layout};

use crate::args::{FieldArgs, FormatArgs, IndexArgs};
use crate::output::{Bar, Format, print};

/// The most bytes that a file's header and section table can take.
const HEAD_BYTES: u64 = 4096;

const EXAMPLES: &str = "\
Examples:
  bwix info genome.bwix
  bwix info genome.bwix --documents
  bwix info genome.bwix --json | jq .rows";

/// Describe an index and its sections, or list its documents
///
/// Prints the settings, the size of each section, and a set's shards, and then checks the
/// checksums. For a damaged file it prints what it can, and then the error.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Info {
    #[command(flatten)]
    index: IndexArgs,
    /// List the documents instead, as NUMBER<TAB>NAME<TAB>LENGTH
    #[arg(long)]
    documents: bool,
    #[command(flatten)]
    fields: FieldArgs,
    /// Also count the runs in the BWT, which reads all of it; above about 60 rows a run (n/r),
    /// --profile runs gives the smallest file
    #[arg(long, conflicts_with = "documents")]
    runs: bool,
    #[command(flatten)]
    output: FormatArgs,
}

impl Info {
    pub fn run(self) -> Result<()> {
        ensure!(self.documents || self.fields.is_empty(), "--field needs --documents");
        if self.documents {
            return self.index.with_index(|index| self.list_documents(index));
        }
        if self.index.url().is_some() {
            return self.index.with_index(|index| {
                let layout = if index.is_set() {
                    Layout::of_set(index)
                } else {
                    Layout { bytes: index.size(), sections: index.sections(), is_set: false }
                };
                Ok(self.describe(layout, Some(index))??)
            });
        }
        let path = || self.index.path.display().to_string();
        let (layout, opened) = open(&self.index.path).with_context(path)?;
        let described = self.describe(layout, opened.as_ref().ok())?;
        let bar = Bar::new();
        bar.start("checking pages", 0);
        opened.and_then(|index| index.verify_checksums()).and(described).with_context(path)
    }

    /// Prints what can be read of the index. The outer error is a failure to print, and the inner
    /// one is a failure to read a part of the index.
    fn describe(&self, layout: Layout, index: Option<&Index>) -> Result<bwix::Result<()>> {
        let metadata = index.map(Index::metadata).transpose();
        let fields = index.and_then(|index| index.field_names().ok()).unwrap_or_default();
        // The runs profile counts its runs cheaply, except at a URL, where that fetches a whole
        // section.
        let has_runs = |shard: &Index| shard.profile() == Profile::Runs;
        let is_cheap =
            |index: &Index| self.index.url().is_none() && index.shards().iter().all(has_runs);
        let count = |index: &Index| index.shards().iter().map(Index::bwt_runs).sum();
        let runs: bwix::Result<Option<u64>> =
            index.filter(|index| self.runs || is_cheap(index)).map(count).transpose();
        let description = Description {
            layout,
            index,
            metadata: metadata.as_ref().ok().cloned().flatten(),
            fields,
            group_field: index.and_then(|index| index.document_array_field().ok()?),
            runs: runs.as_ref().ok().copied().flatten(),
        };
        print(match self.output.format() {
            Format::Json => description.json(),
            Format::Tsv => description.text().into_bytes(),
        })?;
        Ok(metadata.and(runs).map(drop))
    }

    fn list_documents(&self, index: &Index) -> Result<()> {
        self.fields.check(index)?;
        let mut out = Vec::new();
        let listed = (0..index.document_count()).try_for_each(|doc| {
            let document = self.fields.document(index, doc)?;
            let len = index.document_len(doc)?;
            self.output.format().push_record(&mut out, |record| {
                record.number("doc", doc).text("name", document.name);
                record.number("length", len).fields(&document);
            });
            if out.len() >= 64 << 10 {
                print(out.drain(..))?;
            }
            Ok(())
        });
        print(out).and(listed)
    }
}

/// Reads the layout of a local index, and tries to open it. A damaged file may have a layout and
/// still fail to open.
fn open(path: &Path) -> Result<(Layout, bwix::Result<Index<'static>>)> {
    if path.is_dir() {
        let set = Index::open(path)?;
        return Ok((Layout::of_set(&set), Ok(set)));
    }
    let mut file = File::open(path)?;
    let mut bytes = Vec::new();
    file.by_ref().take(HEAD_BYTES).read_to_end(&mut bytes)?;
    let status = file.metadata()?;
    let layout = Layout { bytes: status.len(), sections: Section::list(&bytes)?, is_set: false };
    if status.is_file() {
        return Ok((layout, Index::open(path)));
    }
    // A pipe can be read only once.
    file.read_to_end(&mut bytes)?;
    Ok((Layout { bytes: bytes.len() as u64, ..layout }, Index::from_bytes(bytes)))
}
