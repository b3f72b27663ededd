//! Follows a search from document to document, and prints counts, names and JSON.

use std::fmt;
use std::time::{Duration, Instant};

use anyhow::Result;
use bwix::{Index, Line, Selected};

use super::arguments::{Grep, Mode};
use super::lines::LineWriter;
use crate::output::{Format, print, push_number};

/// The error that ends a search under `-q` at its first result. It is no failure.
#[derive(Debug)]
pub struct StopSearch;

impl fmt::Display for StopSearch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("something is found")
    }
}

impl std::error::Error for StopSearch {}

pub struct Printer<'a> {
    options: &'a Grep,
    mode: Mode,
    index: &'a Index<'a>,
    writer: LineWriter<'a>,
    last_flush: Instant,
    /// The number of lines or names since the last flush.
    unflushed: u64,
    /// The chosen documents that the search has not reached yet.
    remaining: &'a [Selected<'a>],
    /// The number and the printed name of the document that the search is in.
    document: Option<(u64, &'a [u8])>,
    /// The matching lines, or the matches, so far in the current document.
    count: u64,
    pub has_found: bool,
}

impl<'a> Printer<'a> {
    pub fn new(options: &'a Grep, index: &'a Index, chosen: Option<&[Selected]>) -> Self {
        let is_one_file =
            options.paths().count() == 1 && matches!(chosen, Some([only]) if only.is_named);
        Self {
            options,
            mode: options.mode(),
            index,
            writer: LineWriter::new(options, options.shows_names(is_one_file)),
            last_flush: Instant::now(),
            unflushed: 0,
            remaining: &[],
            document: None,
            count: 0,
            has_found: false,
        }
    }

    /// Runs a search and prints its results. `chosen` lists the documents that `grep` is limited
    /// to, in ascending order.
    pub fn print(&mut self, grep: &bwix::Grep, chosen: Option<&'a [Selected]>) -> Result<()> {
        self.remaining = chosen.unwrap_or_default();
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
            lines.visit(|line| self.push_line(line))?;
        }
        self.end_document();
        self.skip_to(u64::MAX).map(drop)
    }

    pub fn flush(&mut self) -> Result<()> {
        print(&self.writer.out)?;
        self.writer.out.clear();
        self.last_flush = Instant::now();
        self.unflushed = 0;
        Ok(())
    }

    fn push_line(&mut self, line: &Line) -> Result<()> {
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

    /// Flushes a full buffer, or any output that has waited 50 ms, so that a slow search shows its
    /// results as it goes. A fast search reads the clock only at every 64th line.
    fn flush_if_due(&mut self) -> Result<()> {
        self.unflushed += 1;
        let is_late = || self.last_flush.elapsed() > Duration::from_millis(50);
        let may_be_late = self.unflushed < 64 || self.unflushed.is_multiple_of(64);
        if self.writer.out.len() > 64 << 10 || (may_be_late && is_late()) {
            self.flush()
        } else {
            Ok(())
        }
    }

    fn note_found(&mut self) -> Result<()> {
        self.has_found = true;
        if self.options.quiet { Err(StopSearch.into()) } else { Ok(()) }
    }

    /// Skips the chosen documents before `doc`, which have no match, and lists them for
    /// `--files-without-match`. Returns the entry of `doc` itself, if documents were chosen.
    fn skip_to(&mut self, doc: u64) -> Result<Option<&'a Selected<'a>>> {
        let (skipped, rest) =
            self.remaining.split_at(self.remaining.partition_point(|chosen| chosen.doc < doc));
        self.remaining = rest.get(1..).unwrap_or_default();
        if self.mode == Mode::WithoutMatch {
            skipped.iter().try_for_each(|chosen| self.list(chosen))?;
        }
        Ok(rest.first())
    }

    fn start_document(&mut self, doc: u64) -> Result<()> {
        let name = match self.skip_to(doc)? {
            Some(chosen) => &chosen.path,
            None => self.index.document_name(doc)?,
        };
        self.document = Some((doc, name));
        self.count = 0;
        if self.mode != Mode::WithoutMatch {
            // Even if the first line is context, the document has a match.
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
    pub fn list(&mut self, chosen: &Selected) -> Result<()> {
        self.note_found()?;
        self.push_summary(chosen.doc, &chosen.path, None);
        self.flush_if_due()
    }

    /// Appends the line for a whole document: its name, and its count if there is one.
    fn push_summary(&mut self, doc: u64, name: &[u8], count: Option<u64>) {
        let writer = &mut self.writer;
        if self.options.json {
            return Format::Json.push_record(&mut writer.out, |record| {
                record.document(doc, name);
                if let Some(count) = count {
                    record.number("count", count);
                }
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
        Format::Json.push_record(&mut self.writer.out, |record| {
            record.document(line.doc, name).number("line", line.number);
            record.number("offset", line.offset).text("text", &line.text);
            record.list("matches", &line.matches, |found, range| {
                found.number("start", range.start).number("end", range.end);
            });
            if self.options.invert_match {
                record.boolean("context", line.is_context);
            }
        });
    }
}
