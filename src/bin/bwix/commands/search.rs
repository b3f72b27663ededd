//! `bwix search`.

use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::Result;
use bwix::Index;
use bwix::documents::{self, Groups, Results};

use crate::args::{FieldArgs, FormatArgs, IndexArgs, ThreadArgs};
use crate::args::{parse_positive, require_field, require_samples};
use crate::hints::DnaHints;
use crate::output::{note, print};

/// Output is gathered until it has this many bytes.
const PRINTED_BYTES: usize = 64 << 10;

const EXAMPLES: &str = "\
Examples:
  bwix search manual.bwix 'memory barrier' spinlock --not RCU
  bwix search manual.bwix --top 10 --context 60 --field title 'page cache'
  bwix search corpus.bwix --count --any 'lorem ipsum' 'Lorem ipsum'
  bwix search genomes.bwix --by @file --both-strands ATGAGTATTCAACATTTCCG";

/// Print the documents that have all of some terms
///
/// Prints NAME<TAB>HITS for each such document, in the order of the index. HITS counts the
/// occurrences of all terms. Then come the columns of --context and --field. The exit status is 1
/// if there is no such document.
///
/// It is fastest on an index built with --document-array, and next with --store-text.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Search {
    #[command(flatten)]
    index: IndexArgs,
    /// Bytes to search for, taken literally, even within a word; put `--` before one that starts
    /// with a dash
    #[arg(value_name = "TERM", required_unless_present = "not")]
    terms: Vec<OsString>,
    /// One of the terms is enough
    #[arg(long)]
    any: bool,
    /// Leave out the documents that have this term; may be repeated
    #[arg(long, value_name = "TERM")]
    not: Vec<OsString>,
    /// Also search for each DNA term's reverse complement
    #[arg(long)]
    both_strands: bool,
    /// Print only the number of documents
    #[arg(long, conflicts_with_all = ["top", "context", "names"])]
    count: bool,
    /// Print the K best documents by BM25, the best first; --json shows their scores
    #[arg(long, value_name = "K", value_parser = parse_positive)]
    top: Option<u64>,
    /// With --top, a term counts more if this field has it too [default: title]
    #[arg(long, value_name = "FIELD", requires = "top", conflicts_with = "by")]
    title_field: Option<String>,
    /// Also print the first hit of the rarest term, with up to N bytes on both sides
    #[arg(long, value_name = "N")]
    context: Option<u64>,
    /// Look at only about N hits, by sampling the most frequent terms; a note then says that
    /// documents may be missing
    #[arg(long, value_name = "N", value_parser = parse_positive)]
    max_hits: Option<u64>,
    /// Take all documents with one value of this field as one, and print that value for NAME
    #[arg(long, value_name = "FIELD", conflicts_with = "names")]
    by: Option<String>,
    #[command(flatten)]
    fields: FieldArgs,
    #[command(flatten)]
    output: FormatArgs,
    #[command(flatten)]
    threads: ThreadArgs,
}

impl Search {
    pub fn run(self) -> Result<ExitCode> {
        self.index.with_limited_index(self.threads.count, None, |index| {
            require_samples(index)?;
            self.fields.check(index)?;
            self.by.iter().chain(&self.title_field).try_for_each(|it| require_field(index, it))?;
            DnaHints::new(index).check_strands(self.both_strands);
            let search = self.search();
            let groups = self.by.as_ref().map(|field| index.groups(field)).transpose()?;
            let results = match &groups {
                Some(groups) => groups.search(&search)?,
                None => index.search(&search)?,
            };
            self.print(index, groups.as_ref(), &results)?;
            if results.is_estimate {
                note("this is an estimate from --max-hits hits: documents may be missing");
            }
            Ok(ExitCode::from(u8::from(results.total == 0)))
        })
    }

    fn search(&self) -> documents::Search {
        let terms = self.terms.iter().map(|term| term.as_encoded_bytes());
        let mut search =
            documents::Search::new(terms).any(self.any).both_strands(self.both_strands);
        for term in &self.not {
            search = search.without(term.as_encoded_bytes());
        }
        if self.count {
            search = search.page(0..0);
        }
        if let Some(count) = self.top {
            search = search.top(count);
        }
        if let Some(field) = &self.title_field {
            search = search.title_field(field);
        }
        if let Some(hits) = self.max_hits {
            search = search.max_hits(hits);
        }
        if let Some(bytes) = self.context {
            search = search.context(bytes);
        }
        search
    }

    fn print(&self, index: &Index, groups: Option<&Groups>, results: &Results) -> Result<()> {
        let format = self.output.format();
        let mut out = Vec::new();
        if self.count {
            format.push_record(&mut out, |record| _ = record.number("count", results.total));
        }
        let printed = results.found.iter().enumerate().try_for_each(|(number, found)| {
            let snippet = results.snippets.get(number);
            // A group is shown with a document only in JSON, which says where its snippet is from.
            let doc = if groups.is_some() { snippet.map(|it| it.doc) } else { Some(found.doc) };
            let document = doc.map(|doc| self.fields.document(index, doc)).transpose()?;
            format.push_record(&mut out, |record| {
                if let Some(groups) = groups {
                    record.text("value", groups.values()[found.doc as usize]);
                }
                if let Some(document) = &document
                    && (groups.is_none() || record.is_json())
                {
                    record.document(document.number, document.name);
                }
                record.number("hits", found.hits);
                if self.top.is_some() && record.is_json() {
                    record.literal("score", &format!("{:?}", found.score));
                }
                if let Some(snippet) = snippet {
                    record.text("snippet", &snippet.text);
                    if record.is_json() {
                        record.number("snippet_start", snippet.offset);
                        record.number("start", snippet.offset + snippet.hit.start as u64);
                        record.number("end", snippet.offset + snippet.hit.end as u64);
                    }
                }
                if let Some(document) = &document {
                    record.fields(document);
                }
            });
            if out.len() >= PRINTED_BYTES { print(out.drain(..)) } else { Ok(()) }
        });
        print(out).and(printed)
    }
}
