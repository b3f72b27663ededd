//! `bwix repeats`.

use anyhow::Result;

use crate::args::{FieldArgs, FormatArgs, IndexArgs, parse_positive};
use crate::output::{Bar, print};

const EXAMPLES: &str = "\
Examples:
  bwix repeats corpus.bwix --min-length 200 > duplicates.bed
  bwix repeats corpus.bwix --min-length 200 --keep-first --utf8 > cut.bed
  bwix extract corpus.bwix --jsonl --cut cut.bed > clean.jsonl";

/// Print the parts of the documents that occur more than once
///
/// Prints NAME<TAB>START<TAB>END, the columns of BED, by document and offset. Every copy of a
/// repeat is printed, and spans that overlap or touch are merged. Besides the index it takes about
/// 2 bytes of memory for each byte of text. After `build --lcp` it is usually faster.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Repeats {
    #[command(flatten)]
    index: IndexArgs,
    /// Count only repeats of at least N bytes
    #[arg(long, value_name = "N", default_value_t = 100)]
    #[arg(value_parser = parse_positive)]
    min_length: u64,
    /// Leave out each first copy, so that deleting the printed ranges removes the duplicates
    #[arg(long)]
    keep_first: bool,
    /// Keep spans to whole UTF-8 characters
    #[arg(long)]
    utf8: bool,
    #[command(flatten)]
    fields: FieldArgs,
    #[command(flatten)]
    output: FormatArgs,
}

impl Repeats {
    pub fn run(self) -> Result<()> {
        self.index.with_index(|index| {
            self.fields.check(index)?;
            let bar = Bar::new();
            bar.start("finding repeats", 0);
            let spans = if self.keep_first {
                index.later_repeats(self.min_length)?
            } else {
                index.repeats(self.min_length)?
            };
            let spans = if self.utf8 { index.whole_characters(&spans)? } else { spans };
            drop(bar);
            for batch in spans.chunks(4096) {
                let mut out = Vec::new();
                for (doc, span) in batch {
                    let document = self.fields.document(index, *doc)?;
                    self.output.format().push_record(&mut out, |record| {
                        record.document(*doc, document.name);
                        record
                            .number("start", span.start)
                            .number("end", span.end)
                            .fields(&document);
                    });
                }
                print(out)?;
            }
            Ok(())
        })
    }
}
