//! What `bwix locate` prints of a hit.

use std::ops::Range;

use bwix::{Difference, Index, Match, Region};

use crate::args::{FieldArgs, MatchingArgs, Pattern, require_field};
use crate::output::{Document, Format, Record, push_number};

/// The number of hits whose snippets or alignments are computed together.
const BATCH_HITS: usize = 1024;

/// The options that add columns.
#[derive(clap::Args)]
pub struct ColumnArgs {
    /// Also print the matched text, in the pattern's orientation, and its differences: 4A>G is a G
    /// for the pattern's fourth byte, 9delC a deletion, and 12insT an insertion. With --characters
    /// these numbers count characters
    #[arg(long)]
    pub show_match: bool,
    /// Also print each hit with up to N bytes on both sides
    #[arg(long, value_name = "N")]
    context: Option<u64>,
    /// With --context, do not cut UTF-8 characters
    #[arg(long, requires = "context")]
    utf8: bool,
    /// Name each document VALUE#NAME, by its value for this field, to tell apart samples whose
    /// contigs have the same names; `extract` takes such names
    #[arg(long, value_name = "FIELD")]
    by: Option<String>,
    #[command(flatten)]
    fields: FieldArgs,
}

impl ColumnArgs {
    pub fn check(&self, index: &Index) -> anyhow::Result<()> {
        self.by.iter().try_for_each(|field| require_field(index, field))?;
        self.fields.check(index)
    }

    /// About how many bytes `--context` adds to a hit's line.
    pub fn context_bytes(&self, pattern: &Pattern) -> u64 {
        let snippet =
            |context: u64| context.saturating_mul(2).saturating_add(pattern.as_ref().len() as u64);
        self.context.map_or(0, snippet)
    }
}

/// What an exact hit and a `Match` have in common for printing.
struct Occurrence {
    doc: u64,
    range: Range<u64>,
    errors: u32,
    reverse: bool,
}

/// Turns a pattern's hits into lines of output.
pub struct HitWriter<'a> {
    pub index: &'a Index<'a>,
    pub matching: &'a MatchingArgs,
    pub columns: &'a ColumnArgs,
    pub format: Format,
}

impl HitWriter<'_> {
    pub fn push_hits(
        &self,
        out: &mut Vec<u8>,
        pattern: &Pattern,
        hits: &[Region],
    ) -> bwix::Result<()> {
        let occurrence = |&Region { doc, start, end, reverse }: &Region| Occurrence {
            doc,
            range: start..end,
            errors: 0,
            reverse,
        };
        self.push(out, pattern, hits.iter().map(occurrence), &[])
    }

    pub fn push_matches(
        &self,
        out: &mut Vec<u8>,
        pattern: &Pattern,
        matches: &[Match],
    ) -> bwix::Result<()> {
        let occurrence = |&Match { doc, start, end, errors, reverse, .. }: &Match| Occurrence {
            doc,
            range: start..end,
            errors,
            reverse,
        };
        let to_align = if self.columns.show_match { matches } else { &[] };
        self.push(out, pattern, matches.iter().map(occurrence), to_align)
    }

    /// Appends a line for each occurrence. `to_align` has the match behind each occurrence if
    /// alignments are printed, and is otherwise empty.
    fn push(
        &self,
        out: &mut Vec<u8>,
        pattern: &Pattern,
        occurrences: impl Iterator<Item = Occurrence> + Clone,
        to_align: &[Match],
    ) -> bwix::Result<()> {
        let Self { index, matching, columns, format } = *self;
        let shows_errors = matching.max_errors().is_some() || matching.both_strands;
        let mut to_extract = occurrences.clone().map(|Occurrence { doc, range, .. }| (doc, range));
        let mut to_align = to_align.chunks(BATCH_HITS);
        let mut snippets = Vec::new().into_iter();
        let mut alignments = Vec::new().into_iter();
        let mut last_document: Option<Document> = None;
        let mut qualified_name = None;
        for Occurrence { doc, range, errors, reverse } in occurrences {
            if let Some(context) = columns.context
                && snippets.len() == 0
            {
                let ranges = Vec::from_iter(to_extract.by_ref().take(BATCH_HITS));
                snippets = index.snippets(&ranges, context, columns.utf8)?.into_iter();
            }
            if alignments.len() == 0
                && let Some(matches) = to_align.next()
            {
                alignments = index.align(&matching.query(pattern), matches)?.into_iter();
            }
            let document = match &last_document {
                Some(document) if document.number == doc => document,
                _ => {
                    let qualify = |field| index.qualified_name(doc, field);
                    qualified_name = columns.by.as_ref().map(qualify).transpose()?;
                    last_document.insert(columns.fields.document(index, doc)?)
                }
            };
            format.push_record(out, |record| {
                record
                    .document(doc, qualified_name.as_deref().unwrap_or(document.name))
                    .number("start", range.start)
                    .number("end", range.end);
                record.text("pattern", pattern.label);
                if shows_errors {
                    record.number("errors", errors);
                }
                if matching.both_strands {
                    record.strand(reverse);
                }
                if let Some(alignment) = alignments.next() {
                    describe_differences(
                        record.text("match", &alignment.text),
                        &alignment.differences,
                    );
                }
                if let Some(snippet) = snippets.next() {
                    record.text("snippet", &snippet.text);
                    if record.is_json() {
                        record.number("snippet_start", snippet.offset);
                    }
                }
                record.fields(document);
            });
        }
        Ok(())
    }
}

/// In JSON the differences are an array of objects, and in TSV one column.
fn describe_differences(record: &mut Record, differences: &[Difference]) {
    if record.is_json() {
        record.list("differences", differences, |record, difference| {
            record.number("offset", difference.offset);
            record.text("expected", difference.expected_bytes());
            record.text("found", difference.found_bytes());
        });
    } else {
        record.text("differences", variant_notation(differences));
    }
}

/// Differences as genetic variants are written, counting from 1: `4A>G,9delC,12insT`, or `.` for
/// none.
fn variant_notation(differences: &[Difference]) -> Vec<u8> {
    if differences.is_empty() {
        return b".".into();
    }
    let mut text = Vec::new();
    for difference in differences {
        let (expected, found) = (difference.expected_bytes(), difference.found_bytes());
        if !text.is_empty() {
            text.push(b',');
        }
        push_number(&mut text, difference.offset + u64::from(!expected.is_empty()));
        match (expected, found) {
            ([], _) => text.extend(b"ins".iter().chain(found)),
            (_, []) => text.extend(b"del".iter().chain(expected)),
            _ => text.extend(expected.iter().chain(b">").chain(found)),
        }
    }
    text
}
