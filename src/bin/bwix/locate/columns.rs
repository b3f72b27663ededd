//! What `bwix locate` prints of a hit.

use std::ops::Range;

use bwix::{Alignment, Difference, Index, Match, Piece};

use crate::fields::{Fields, Values};
use crate::json;
use crate::matching::Matching;
use crate::output::{push_escaped, push_next, push_next_number, push_number, strand};
use crate::patterns::Pattern;

/// The hits whose text is extracted together.
const BATCH_HITS: usize = 1024;

#[derive(clap::Args)]
pub struct Extras {
    /// Also print the matched text, in the pattern's orientation, and its differences: 4A>G is a G
    /// for the pattern's fourth byte, 9delC a deletion, and 12insT an insertion
    #[arg(long)]
    pub show_match: bool,
    /// Also print each hit with up to N bytes on both sides
    #[arg(long, value_name = "N")]
    context: Option<u64>,
    /// With --context, do not cut UTF-8 characters
    #[arg(long, requires = "context")]
    utf8: bool,
    #[command(flatten)]
    pub fields: Fields,
}

impl Extras {
    /// About what they add to a hit's line.
    pub fn bytes(&self, pattern: &Pattern) -> u64 {
        let snippet =
            |context: u64| context.saturating_mul(2).saturating_add(pattern.as_ref().len() as u64);
        self.context.map_or(0, snippet)
    }
}

pub struct Place {
    pub doc: u64,
    pub bytes: Range<u64>,
    pub errors: u32,
    pub reverse: bool,
}

impl From<&Match> for Place {
    fn from(&Match { doc, start, end, errors, reverse, .. }: &Match) -> Self {
        Self { doc, bytes: start..end, errors, reverse }
    }
}

pub struct Columns<'a> {
    pub index: &'a Index<'a>,
    pub matching: &'a Matching,
    pub extras: &'a Extras,
    pub is_json: bool,
}

/// A hit with all that is printed of it.
struct Record<'a> {
    place: Place,
    name: &'a [u8],
    fields: &'a Values<'a>,
    alignment: Option<Alignment>,
    snippet: Option<Piece>,
}

impl Columns<'_> {
    /// Appends a line for each place. `matches` are the same ones, if they are to be shown.
    pub fn push(
        &self,
        out: &mut Vec<u8>,
        pattern: &Pattern,
        places: impl Iterator<Item = Place> + Clone,
        matches: &[Match],
    ) -> bwix::Result<()> {
        let Self { index, extras, .. } = self;
        let mut unread = places.clone().map(|place| (place.doc, place.bytes));
        let mut unaligned = matches.chunks(BATCH_HITS).filter(|_| extras.show_match);
        let mut snippets = Vec::new().into_iter();
        let mut alignments = Vec::new().into_iter();
        let mut document = (u64::MAX, &[][..], Values::default());
        for place in places {
            if let Some(context) = extras.context.filter(|_| snippets.len() == 0) {
                let ranges = Vec::from_iter(unread.by_ref().take(BATCH_HITS));
                snippets = index.snippets(&ranges, context, extras.utf8)?.into_iter();
            }
            if alignments.len() == 0
                && let Some(matches) = unaligned.next()
            {
                alignments = index.align(&self.matching.query(pattern), matches)?.into_iter();
            }
            let doc = place.doc;
            if doc != document.0 {
                document = (doc, index.document_name(doc)?, extras.fields.of(index, doc)?);
            }
            let (_, name, fields) = &document;
            let record = Record {
                place,
                name,
                fields,
                alignment: alignments.next(),
                snippet: snippets.next(),
            };
            match self.is_json {
                true => json::line(out, |object| self.fill(object, pattern, &record)),
                false => self.push_line(out, pattern, &record),
            }
        }
        Ok(())
    }

    fn has_errors(&self) -> bool {
        self.matching.allows_errors() || self.matching.both_strands
    }

    #[inline]
    fn push_line(&self, out: &mut Vec<u8>, pattern: &Pattern, record: &Record) {
        let Place { bytes, errors, reverse, .. } = &record.place;
        push_escaped(out, record.name);
        push_next_number(out, bytes.start);
        push_next_number(out, bytes.end);
        push_next(out, pattern.given);
        if self.has_errors() {
            push_next_number(out, (*errors).into());
        }
        if self.matching.both_strands {
            push_next(out, strand(*reverse).as_bytes());
        }
        if let Some(Alignment { text, differences, .. }) = &record.alignment {
            push_next(out, text);
            push_next(out, &listed(differences));
        }
        record.snippet.iter().for_each(|snippet| push_next(out, &snippet.text));
        record.fields.push(out);
        out.push(b'\n');
    }

    fn fill(&self, object: &mut json::Object, pattern: &Pattern, record: &Record) {
        let Place { doc, bytes, errors, reverse } = &record.place;
        object.number("doc", *doc).text("name", record.name);
        object.number("start", bytes.start).number("end", bytes.end).text("pattern", pattern.given);
        if self.has_errors() {
            object.number("errors", (*errors).into());
        }
        if self.matching.both_strands {
            object.text("strand", strand(*reverse));
        }
        if let Some(Alignment { text, differences, .. }) = &record.alignment {
            object.text("match", text).list("differences", differences, |object, difference| {
                object.number("offset", difference.offset);
                object.text("expected", difference.expected.as_slice());
                object.text("found", difference.found.as_slice());
            });
        }
        if let Some(Piece { offset, text, .. }) = &record.snippet {
            object.text("snippet", text).number("snippet_start", *offset);
        }
        record.fields.add_to(object);
    }
}

/// As variants are written, counting from 1: `4A>G,9delC,12insT`, or a dot for none.
fn listed(differences: &[Difference]) -> Vec<u8> {
    let one = |&Difference { offset, expected, found, .. }: &Difference| {
        let mut text = Vec::new();
        push_number(&mut text, offset + u64::from(expected.is_some()));
        match (expected, found) {
            (Some(expected), Some(found)) => text.extend([expected, b'>', found]),
            (Some(_), None) => text.extend(b"del".iter().chain(&expected)),
            (None, _) => text.extend(b"ins".iter().chain(&found)),
        }
        text
    };
    if differences.is_empty() {
        b".".into()
    } else {
        Vec::from_iter(differences.iter().map(one)).join(&b',')
    }
}
