//! `bwix extract`.

mod fasta;
mod jsonl;
mod regions;

use std::ffi::OsString;
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Result, anyhow, bail, ensure};
use bwix::input::read_cuts;
use bwix::{Export, Index};

use regions::RegionArgs;

use crate::args::{FieldArgs, IndexArgs, MemoryArgs, ThreadArgs, as_list_flag};
use crate::output::{counted, note, print, readable};

/// Output is gathered until it has this many bytes, so that short documents do not cost a write
/// each.
const PRINTED_BYTES: usize = 64 << 10;

const EXAMPLES: &str = "\
Examples:
  bwix extract books.bwix > everything.txt
  bwix extract repo.bwix --doc ./README.md --range ..200
  bwix extract repo.bwix --to restored
  bwix extract corpus.bwix --jsonl --cut duplicates.bed > clean.jsonl
  bwix extract genome.bwix --doc chr2 --range 1000..1500 --fasta
  bwix extract genome.bwix --region chr2:1,001-1,500
  bwix extract genome.bwix --bed hits.bed --flank 100";

/// Print the text that was indexed
///
/// Prints every document in order, with nothing between them, unless one is chosen.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Extract {
    #[command(flatten)]
    index: IndexArgs,
    /// Only the document of this name
    #[arg(long, value_name = "NAME")]
    doc: Option<OsString>,
    /// Only the document of this number, from 0, as `info --documents` lists them
    #[arg(long, value_name = "N", conflicts_with = "doc")]
    doc_number: Option<u64>,
    /// Only these bytes of the document, counting from 0 and excluding END; either may be left out
    #[arg(long, value_name = "START..END", value_parser = parse_range)]
    range: Option<OpenRange>,
    /// Print each document as a FASTA record; a range is named NAME:START-END, counting from 0
    #[arg(long)]
    fasta: bool,
    /// Write each document to a new file of its name, within this directory
    #[arg(long, value_name = "DIR", conflicts_with_all = ["range", "fasta"])]
    to: Option<PathBuf>,
    /// Print each document as a JSON object with its name, fields and text, which `build` can read;
    /// --field chooses among the fields
    #[arg(long, conflicts_with_all = ["fasta", "to", "regions"])]
    jsonl: bool,
    /// With --jsonl, print U+FFFD for bytes that are not UTF-8, which are otherwise an error
    #[arg(long, requires = "jsonl", conflicts_with_all = ["fasta", "to", "regions"])]
    lossy: bool,
    /// Leave out the ranges in this file, as `repeats` prints them with or without --json; `-` is
    /// standard input
    #[arg(long, value_name = "BED", conflicts_with = "regions")]
    cut: Option<PathBuf>,
    #[command(flatten)]
    regions: RegionArgs,
    #[command(flatten)]
    fields: FieldArgs,
    #[command(flatten)]
    threads: ThreadArgs,
    #[command(flatten)]
    memory: MemoryArgs,
}

/// The value of `--range`. Without an end, it reaches to the end of the document.
#[derive(Clone, Copy)]
struct OpenRange {
    start: u64,
    end: Option<u64>,
}

fn parse_range(text: &str) -> Result<OpenRange> {
    let Some((start, end)) = text.split_once("..") else {
        bail!("a range looks like 10..20, 10.. or ..20");
    };
    let bound = |text: &str| (!text.is_empty()).then(|| text.parse::<u64>()).transpose();
    let start = bound(start)?.unwrap_or(0);
    let end = bound(end)?;
    ensure!(end.is_none_or(|end| start <= end), "it ends before it starts");
    Ok(OpenRange { start, end })
}

impl Extract {
    pub fn run(self) -> Result<()> {
        self.index.with_limited_index(self.threads.count, self.memory.max_memory, |index| {
            let is_fasta = self.fasta || self.regions.are_fasta();
            ensure!(
                !(is_fasta && index.alphabet().iter().any(|byte| b"\n\r".contains(byte))),
                "{}: its documents hold line breaks, so they cannot be printed as FASTA{}",
                self.index.path.display(),
                if self.regions.are_given() { "; add --json" } else { "" }
            );
            self.fields.check(index)?;
            if self.regions.are_given() {
                return self.regions.print(index, &self.fields);
            }
            ensure!(
                self.fasta || self.jsonl || self.fields.is_empty(),
                "--field needs --fasta, --jsonl, --bed or --region"
            );
            let export = self.export(index)?;
            if self.jsonl {
                return jsonl::print_all(export.lossy(self.lossy), self.fields.names());
            }
            let Some(root) = &self.to else { return self.print(index, &export) };
            let shortened = export.write_files(root)?;
            if shortened > 0 {
                let names = counted(shortened, "name");
                note(format_args!("dropped a leading `/`, or all up to `..`, from {names}"));
            }
            Ok(())
        })
    }

    fn export<'a>(&self, index: &'a Index) -> Result<Export<'a>> {
        let mut export = Export::new(index);
        if let Some(doc) = self.chosen_document(index)? {
            export = export.document(doc, self.chosen_range(index, doc)?)?;
        }
        let Some(path) = &self.cut else { return Ok(export) };
        let cuts = read_cuts(path, index).map_err(|error| anyhow!(error.message(as_list_flag)))?;
        if cuts.is_empty() {
            let path = readable(path.as_os_str().as_encoded_bytes());
            note(format_args!("{path}: it has no ranges, so nothing is cut"));
        }
        Ok(export.cut(cuts)?)
    }

    fn print(&self, index: &Index, export: &Export) -> Result<()> {
        let mut out = Vec::new();
        let mut sequence = fasta::Sequence::default();
        let mut last_doc = None;
        let printed = export.pieces().try_for_each(|piece| {
            let piece = piece?;
            if self.fasta {
                if last_doc.replace(piece.doc) != Some(piece.doc) {
                    sequence.end(&mut out);
                    self.push_header(&mut out, index, piece.doc)?;
                }
                sequence.push(&mut out, &piece.text);
            } else if out.is_empty() {
                // Taking the piece's buffer saves a copy.
                out = piece.text;
            } else {
                out.extend(piece.text);
            }
            if out.len() >= PRINTED_BYTES { print(std::mem::take(&mut out)) } else { Ok(()) }
        });
        sequence.end(&mut out);
        print(out).and(printed)
    }

    /// The one document that the options ask for, or `None` for all documents.
    fn chosen_document(&self, index: &Index) -> Result<Option<u64>> {
        let path = self.index.path.display();
        let count = index.document_count();
        if let Some(doc) = self.doc_number {
            index.document_len(doc)?;
            return Ok(Some(doc));
        }
        let Some(name) = self.doc.as_ref().map(|name| name.as_encoded_bytes()) else {
            ensure!(
                self.range.is_none() || count == 1,
                "{path}: it has {}, so --range needs --doc or --doc-number",
                counted(count, "document")
            );
            return Ok(self.range.map(|_| 0));
        };
        match index.document_numbers(&[name]) {
            Err(bwix::Error::BadArgument(cause)) => bail!(
                "{path}: {cause}; `bwix info --documents` lists them, and --doc-number takes a number"
            ),
            numbers => Ok(numbers?.pop()),
        }
    }

    /// The bytes of `doc` that `--range` asks for, which by default are all of them.
    fn chosen_range(&self, index: &Index, doc: u64) -> Result<Range<u64>> {
        let len = index.document_len(doc)?;
        let Some(OpenRange { start, end }) = self.range else { return Ok(0..len) };
        ensure!(
            end.unwrap_or(start) <= len,
            "{}: the range goes past the end of `{}`, which has {}",
            self.index.path.display(),
            readable(index.document_name(doc)?),
            counted(len, "byte")
        );
        Ok(start..end.unwrap_or(len))
    }

    fn push_header(&self, out: &mut Vec<u8>, index: &Index, doc: u64) -> Result<()> {
        let document = self.fields.document(index, doc)?;
        let mut title = document.name.to_vec();
        if self.range.is_some() {
            let Range { start, end } = self.chosen_range(index, doc)?;
            title.extend_from_slice(format!(":{start}-{end}").as_bytes());
        }
        fasta::push_header(out, &title, &document);
        Ok(())
    }
}
