//! Follows a search from document to document, and prints counts, names and JSON.

use std::fmt;
use std::time::{Duration, Instant};

use anyhow::Result;
use bwix::{Index, Line, Selected};

use super::arguments::{Grep, Mode};
use super::lines::LineWriter;
use crate::json;
use crate::output::{print, push_number};

/// With `-q`, the first thing found ends the search.
#[derive(Debug)]
pub struct Enough;

impl fmt::Display for Enough {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("something is found")
    }
}

impl std::error::Error for Enough {}

pub struct Printer<'a> {
    options: &'a Grep,
    mode: Mode,
    index: &'a Index<'a>,
    writer: LineWriter<'a>,
    flushed: Instant,
    /// The lines since the output was last written.
    taken: u64,
    /// The chosen documents that the search has not reached.
    ahead: &'a [Selected<'a>],
    /// The one that it is in, with its name and what is counted of it.
    document: Option<(u64, &'a [u8])>,
    count: u64,
    pub has_found: bool,
}

impl<'a> Printer<'a> {
    pub fn new(options: &'a Grep, index: &'a Index, chosen: Option<&[Selected]>) -> Self {
        let is_one_file =
            options.paths().count() == 1 && matches!(chosen, Some([one]) if one.is_named);
        Self {
            options,
            mode: options.mode(),
            index,
            writer: LineWriter::new(options, options.shows_names(is_one_file)),
            flushed: Instant::now(),
            taken: 0,
            ahead: &[],
            document: None,
            count: 0,
            has_found: false,
        }
    }

    /// Prints a search of all documents, or of some in their order.
    pub fn print(&mut self, grep: &bwix::Grep, chosen: Option<&'a [Selected]>) -> Result<()> {
        self.ahead = chosen.unwrap_or_default();
        let index = self.index;
        if self.options.quiet || matches!(self.mode, Mode::WithMatch | Mode::WithoutMatch) {
            index.grep_documents(grep, |doc| {
                self.start_document(doc)?;
                self.end_document();
                self.flush_if_due()
            })?;
        } else {
            let lines = index.grep(grep)?;
            self.writer.is_multiline = lines.is_multiline();
            lines.visit(|line| self.take(line))?;
        }
        self.end_document();
        self.pass_to(u64::MAX).map(drop)
    }

    pub fn flush(&mut self) -> Result<()> {
        print(&self.writer.out)?;
        self.writer.out.clear();
        self.flushed = Instant::now();
        self.taken = 0;
        Ok(())
    }

    fn take(&mut self, line: &Line) -> Result<()> {
        if self.document.is_none_or(|(doc, _)| doc != line.doc) {
            self.end_document();
            self.start_document(line.doc)?;
        }
        let counts_matches = self.mode == Mode::CountMatches || self.writer.is_multiline;
        self.count += if counts_matches { line.matches.len().max(1) as u64 } else { 1 };
        match (self.mode, self.document) {
            (Mode::Lines, Some((_, name))) if self.options.json => self.push_json(line, name),
            (Mode::Lines, _) => self.writer.push(line),
            _ => {}
        }
        self.flush_if_due()
    }

    /// A slow search shows what it has as it goes. A fast one must not read the clock often.
    fn flush_if_due(&mut self) -> Result<()> {
        self.taken += 1;
        let is_late = || self.flushed.elapsed() > Duration::from_millis(50);
        let may_be_late = self.taken < 64 || self.taken.is_multiple_of(64);
        if self.writer.out.len() > 64 << 10 || (may_be_late && is_late()) {
            self.flush()
        } else {
            Ok(())
        }
    }

    fn note_found(&mut self) -> Result<()> {
        self.has_found = true;
        if self.options.quiet { Err(Enough.into()) } else { Ok(()) }
    }

    /// Passes the chosen documents before `doc`, which have no match, and gives that one.
    fn pass_to(&mut self, doc: u64) -> Result<Option<&'a Selected<'a>>> {
        let (passed, rest) = self.ahead.split_at(self.ahead.partition_point(|one| one.doc < doc));
        self.ahead = rest.get(1..).unwrap_or_default();
        if self.mode == Mode::WithoutMatch {
            passed.iter().try_for_each(|one| self.list(one))?;
        }
        Ok(rest.first())
    }

    fn start_document(&mut self, doc: u64) -> Result<()> {
        let name = match self.pass_to(doc)? {
            Some(chosen) => &chosen.path,
            None => self.index.document_name(doc)?,
        };
        self.document = Some((doc, name));
        self.count = 0;
        if self.mode != Mode::WithoutMatch {
            // Context comes only with a match.
            self.note_found()?;
        }
        if self.mode == Mode::Lines && !self.options.json {
            self.writer.start_document(name, self.index.document_len(doc)?);
        }
        Ok(())
    }

    fn end_document(&mut self) {
        match (self.document.take(), self.mode) {
            (Some((doc, name)), Mode::WithMatch) => self.push_summary(doc, name, None),
            (Some((doc, name)), Mode::Count | Mode::CountMatches) => {
                self.push_summary(doc, name, Some(self.count));
            }
            _ => {}
        }
    }

    /// Prints a document's name alone.
    pub fn list(&mut self, one: &Selected) -> Result<()> {
        self.note_found()?;
        self.push_summary(one.doc, &one.path, None);
        self.flush_if_due()
    }

    fn push_summary(&mut self, doc: u64, name: &[u8], count: Option<u64>) {
        let writer = &mut self.writer;
        if self.options.json {
            return json::line(&mut writer.out, |record| {
                record.number("doc", doc).text("name", name);
                count.map(|count| record.number("count", count));
            });
        }
        let Some(count) = count else {
            return writer
                .push_name(name, if self.mode == Mode::Files { b"\n" } else { writer.line_end });
        };
        if writer.shows_names {
            writer.push_name(name, b":");
        }
        push_number(&mut writer.out, count);
        writer.out.extend_from_slice(writer.line_end);
    }

    fn push_json(&mut self, line: &Line, name: &[u8]) {
        json::line(&mut self.writer.out, |record| {
            record.number("doc", line.doc).text("name", name).number("line", line.number);
            record.number("offset", line.offset).text("text", &line.text);
            record.list("matches", &line.matches, |found, range| {
                found.number("start", range.start as u64).number("end", range.end as u64);
            });
            if self.options.invert_match {
                record.literal("context", &line.is_context.to_string());
            }
        });
    }
}
