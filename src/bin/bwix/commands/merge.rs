//! `bwix merge`.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Result, anyhow};
use bwix::Builder;
use bwix::input::{self, Summary, Warning};
use bwix::internal::as_flag;

use crate::args::{OutputArgs, StorageArgs};
use crate::output::{Bar, counted, note};
#[cfg(unix)]
use crate::process::signals::SignalGuard;

const EXAMPLES: &str = "\
Examples:
  bwix merge -o all.bwix 2025.bwix 2026.bwix
  bwix merge -o corpus.bwix corpus.bwix --max-memory 2G
  bwix merge -o corpus.bwix corpus.bwix new.bwix --remove-from withdrawn.txt
  bwix merge -o small.bwix genome.bwix --profile small --sample 64";

/// Join indexes into one file, remove documents, or change what an index stores
///
/// OUT gets the documents of all INDEXes, files or sets, with their names, fields and metadata. It
/// is byte for byte what build would write from those documents. What is not given carries over
/// from the first INDEX.
///
/// OUT may be one of the inputs: it is replaced only once the new file is complete. Until then,
/// temporary files beside OUT take up to the size of the text and of the new file.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Merge {
    /// The index files and sets, in the order of their documents
    #[arg(required = true, value_name = "INDEX")]
    indexes: Vec<PathBuf>,
    #[command(flatten)]
    output: OutputArgs,
    /// Leave out the documents of this name; may be repeated
    #[arg(long, value_name = "NAME")]
    remove: Vec<OsString>,
    /// Leave out the documents named in FILE, one name a line; - is standard input
    #[arg(long, value_name = "FILE")]
    remove_from: Vec<PathBuf>,
    /// Leave out each document whose name is also in a later INDEX
    #[arg(long)]
    replace: bool,
    #[command(flatten)]
    storage: StorageArgs,
    /// Do not store the LCP array
    #[arg(long, conflicts_with = "lcp")]
    no_lcp: bool,
    /// Do not store a copy of the text
    #[arg(long, conflicts_with = "store_text")]
    no_store_text: bool,
    /// Do not store the document array
    #[arg(long, conflicts_with = "document_array")]
    no_document_array: bool,
    /// Leave out the layout for hosting, even if the first input has it
    #[arg(long, conflicts_with = "for_hosting")]
    not_for_hosting: bool,
    /// Do not store the reversed text's BWT
    #[arg(long, conflicts_with = "bidirectional")]
    not_bidirectional: bool,
    /// Make searches tell upper from lower case
    #[arg(long, conflicts_with = "fold_case")]
    no_fold_case: bool,
    /// Store where lines start
    #[arg(long, conflicts_with = "no_line_numbers")]
    line_numbers: bool,
}

impl Merge {
    pub fn run(self) -> Result<()> {
        self.output.prepare()?;
        let summary = self.merge().map_err(|error| anyhow!(error.message(as_flag)))?;
        let documents = counted(summary.documents, "document");
        let bytes = counted(summary.bytes, "byte");
        let size = summary.index_size.map(|size| format!(" ({size} bytes)")).unwrap_or_default();
        note(format_args!(
            "merged {documents} of {bytes} into {}{size}",
            self.output.path.display()
        ));
        Ok(())
    }

    fn builder(&self) -> bwix::Result<Builder> {
        let mut builder = self.storage.builder()?;
        if self.no_lcp {
            builder = builder.lcp(false);
        }
        if self.no_store_text {
            builder = builder.store_text(false);
        }
        if self.not_for_hosting {
            builder = builder.for_hosting(false);
        }
        if self.not_bidirectional {
            builder = builder.bidirectional(false);
        }
        if self.no_document_array {
            builder = builder.document_array(false);
        }
        if self.no_fold_case {
            builder = builder.fold_case(false);
        }
        if self.line_numbers {
            builder = builder.line_numbers(true);
        }
        Ok(builder)
    }

    fn merge(&self) -> Result<Summary, input::Error> {
        let bar = Bar::new();
        let warn = |warning: Warning| bar.note(warning.message(as_flag));
        let builder = self.output.apply(self.builder()?).progress(bar.reporter());
        let mut merge =
            input::Merge::prepare(&self.indexes, builder, &self.output.output(), &warn)?;
        merge.remove(&Vec::from_iter(self.remove.iter().map(|name| name.as_encoded_bytes())))?;
        self.remove_from.iter().try_for_each(|list| merge.remove_listed(list))?;
        if self.replace {
            merge.replace()?;
        }
        #[cfg(unix)]
        let _guard = SignalGuard::start(merge.canceller());
        merge.run()
    }
}
