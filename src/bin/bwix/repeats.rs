//! `bwix repeats`.

use anyhow::Result;

use super::bar::Bar;
use super::fields::Fields;
use super::json;
use super::open::{Place, with_index};
use super::output::{print, push_escaped, push_next_number};
use super::size::parse_positive;

const EXAMPLES: &str = "\
Examples:
  bwix build --lcp -o corpus.bwix corpus.jsonl
  bwix repeats corpus.bwix --min-length 200 > duplicates.bed
  bwix repeats corpus.bwix --min-length 200 --keep-first --utf8 > cut.bed";

/// Print the parts of the documents that occur more than once
///
/// Prints NAME<TAB>START<TAB>END, the columns of BED, by document and offset. Every copy of a
/// repeat is printed, and spans that overlap or touch are merged. The index must have been built
/// with --lcp.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Repeats {
    #[command(flatten)]
    index: Place,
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
    fields: Fields,
    /// Print JSON Lines
    #[arg(long)]
    json: bool,
}

impl Repeats {
    pub fn run(self) -> Result<()> {
        with_index(&self.index, |index| {
            self.fields.check(index)?;
            let bar = Bar::new();
            bar.start("finding repeats", 0);
            let spans = match self.keep_first {
                true => index.later_repeats(self.min_length)?,
                false => index.repeats(self.min_length)?,
            };
            let spans = if self.utf8 { index.whole_characters(&spans)? } else { spans };
            drop(bar);
            for some in spans.chunks(4096) {
                let mut out = Vec::new();
                for (doc, span) in some {
                    let name = index.document_name(*doc)?;
                    let fields = self.fields.of(index, *doc)?;
                    if self.json {
                        json::line(&mut out, |record| {
                            record.number("doc", *doc).text("name", name);
                            fields
                                .add_to(record.number("start", span.start).number("end", span.end));
                        });
                        continue;
                    }
                    push_escaped(&mut out, name);
                    push_next_number(&mut out, span.start);
                    push_next_number(&mut out, span.end);
                    fields.push(&mut out);
                    out.push(b'\n');
                }
                print(out)?;
            }
            Ok(())
        })
    }
}
