//! Takes the scanned jobs in order and makes lines of them: joins those that were cut, numbers
//! them, adds the context, and stops at a document's last wanted match.

use std::collections::VecDeque;
use std::ops::Range;

use memchr::{memchr, memrchr_iter};

use super::batch::{Batch, Scanned};
use super::line::{BYTE_ORDER_MARK, Line, Output};
use super::scan::Scanner;
use crate::Error;

/// Where the lines go.
pub(super) type Sink<'a, E> = &'a mut (dyn FnMut(&Line) -> Result<(), E> + Send);

/// What the pattern has in a line, or in several.
#[derive(Clone, Copy)]
struct Found<'a> {
    is_hit: bool,
    matches: &'a [Range<usize>],
    /// As in `MatchingLine`.
    lines: u64,
    weight: u64,
}

const NOTHING: Found = Found { is_hit: false, matches: &[], lines: 1, weight: 1 };

pub(super) struct Joiner {
    output: Output,
    /// The document, number and offset of the next line. Its buffers serve for every line.
    line: Line,
    /// The bytes so far of a line that was cut.
    partial: Vec<u8>,
    /// Lines that will be context if a match comes soon, and how many are owed to the last match.
    held: VecDeque<Line>,
    owed: u64,
    /// How many more matching lines of this document are wanted.
    wanted: u64,
}

impl Joiner {
    pub fn new(output: Output) -> Self {
        let line = Line {
            doc: u64::MAX,
            number: 0,
            offset: 0,
            text: Vec::new(),
            matches: Vec::new(),
            is_context: false,
        };
        Self { output, line, partial: Vec::new(), held: VecDeque::new(), owed: 0, wanted: 1 }
    }

    /// The last document that was seen, if no more of it is wanted.
    pub fn finished_doc(&self) -> Option<u64> {
        (self.wanted == 0 && self.owed == 0).then_some(self.line.doc)
    }

    /// Adds to the line that was cut, which in the runs profile may be far longer than the file.
    fn hold(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let needed = (self.partial.len() + bytes.len()) as u64;
        let room = self.partial.try_reserve(bytes.len());
        room.map_err(|_| Error::OutOfMemory { needed, available: None })?;
        self.partial.extend_from_slice(bytes);
        Ok(())
    }

    /// `first_doc` is that of the batch's shard.
    pub fn take<E: From<Error>>(
        &mut self,
        scanner: &Scanner,
        first_doc: u64,
        batch: &Batch,
        sink: Sink<E>,
    ) -> Result<(), E> {
        for scanned in &batch.parts {
            let Scanned { part, bytes, body, .. } = scanned;
            if let Some(number) = part.line {
                self.start_region(first_doc + part.doc, number, part.bytes.start);
            }
            if self.finished_doc().is_some() {
                continue;
            }
            if scanner.is_multiline() {
                // The body is all of a document but a byte order mark.
                self.line.offset = (body.start - bytes.start) as u64;
                self.take_body(batch, scanned, sink)?;
                continue;
            }
            self.hold(&batch.text[bytes.start..body.start])?;
            if self.partial.ends_with(b"\n") {
                self.take_partial(scanner, sink)?;
            }
            self.take_body(batch, scanned, sink)?;
            self.hold(&batch.text[body.end..bytes.end])?;
            if part.ends_region && !self.partial.is_empty() {
                self.take_partial(scanner, sink)?;
            }
        }
        Ok(())
    }

    fn start_region(&mut self, doc: u64, number: u64, offset: u64) {
        if doc != self.line.doc {
            self.wanted = self.output.max_count.unwrap_or(u64::MAX);
        }
        self.line.doc = doc;
        self.line.number = number;
        self.line.offset = offset;
        self.partial.clear();
        self.held.clear();
        self.owed = 0;
    }

    fn take_partial<E>(&mut self, scanner: &Scanner, sink: Sink<E>) -> Result<(), E> {
        let mut whole = std::mem::take(&mut self.partial);
        let has_mark = self.line.offset == 0 && whole.starts_with(BYTE_ORDER_MARK);
        let line = &whole[if has_mark { BYTE_ORDER_MARK.len() } else { 0 }..];
        self.line.offset += (whole.len() - line.len()) as u64;
        let matches = &scanner.matches(line);
        self.take_line(line, Found { is_hit: !matches.is_empty(), matches, ..NOTHING }, sink)?;
        whole.clear();
        self.partial = whole;
        Ok(())
    }

    fn take_body<E>(&mut self, batch: &Batch, scanned: &Scanned, sink: Sink<E>) -> Result<(), E> {
        let mut done = scanned.body.start;
        let mut lines = 0;
        for hit in &batch.hits[scanned.hits.clone()] {
            self.pass(&batch.text[done..hit.bytes.start], hit.index - lines, sink)?;
            let matches = &batch.matches[hit.matches.clone()];
            let found = Found { is_hit: true, matches, lines: hit.lines, weight: hit.weight };
            self.take_line(&batch.text[hit.bytes.clone()], found, sink)?;
            done = hit.bytes.end;
            lines = hit.index + hit.lines;
        }
        self.pass(&batch.text[done..scanned.body.end], scanned.line_count - lines, sink)
    }

    /// Passes `count` lines that do not match. Only those at the ends can be context, and the others
    /// are looked at only in an inverted search.
    #[inline]
    fn pass<E>(&mut self, mut lines: &[u8], count: u64, sink: Sink<E>) -> Result<(), E> {
        let next_number = self.line.number + count;
        while (self.owed > 0 || (self.output.inverts && self.wanted > 0))
            && let Some(line) = split_off_line(&mut lines)
        {
            self.take_line(line, NOTHING, sink)?;
        }
        if self.output.inverts {
            return Ok(());
        }
        let kept = self.output.context[0].min(next_number - self.line.number);
        let skipped = match kept as usize {
            0 => lines.len(),
            kept => {
                let mut feeds = memrchr_iter(b'\n', lines.strip_suffix(b"\n").unwrap_or(lines));
                feeds.nth(kept - 1).map_or(0, |feed| feed + 1)
            }
        };
        self.line.number = next_number - kept;
        self.line.offset += skipped as u64;
        lines = &lines[skipped..];
        while let Some(line) = split_off_line(&mut lines) {
            self.take_line(line, NOTHING, sink)?;
        }
        Ok(())
    }

    /// Takes a line, with its line feed if it has one.
    fn take_line<E>(&mut self, whole: &[u8], found: Found, sink: Sink<E>) -> Result<(), E> {
        let [before, after] = self.output.context;
        let line = &mut self.line;
        line.text.clear();
        line.text.extend_from_slice(whole.strip_suffix(b"\n").unwrap_or(whole));
        line.matches.clear();
        line.matches.extend_from_slice(found.matches);
        line.is_context = found.is_hit == self.output.inverts;
        if !line.is_context && self.wanted > 0 {
            self.wanted = self.wanted.saturating_sub(found.weight);
            self.owed = after;
            while let Some(held) = self.held.pop_front() {
                sink(&held)?;
            }
            sink(line)?;
        } else if self.owed > 0 {
            self.owed -= 1;
            sink(line)?;
        } else if before > 0 && self.wanted > 0 {
            if self.held.len() as u64 == before {
                self.held.pop_front();
            }
            self.held.push_back(line.clone());
        }
        line.number += found.lines;
        line.offset += whole.len() as u64;
        Ok(())
    }
}

#[inline]
fn split_off_line<'a>(lines: &mut &'a [u8]) -> Option<&'a [u8]> {
    let last = lines.len().checked_sub(1)?;
    lines.split_off(..=memchr(b'\n', lines).unwrap_or(last))
}
