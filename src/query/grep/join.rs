//! Turns scanned jobs into lines, in order: rejoins lines that were cut between parts, numbers the
//! lines, adds context, and stops at `max_count` matches in each document.

use std::collections::VecDeque;
use std::ops::Range;

use memchr::{memchr, memrchr_iter};

use super::batch::{Batch, ScannedPart};
use super::line::{BYTE_ORDER_MARK, Line, Output};
use super::scan::Scanner;
use crate::Error;

/// The callback that receives each reported line.
pub(super) type Sink<'a, E> = &'a mut (dyn FnMut(&Line) -> Result<(), E> + Send);

/// The pattern's matches in one line, or in a group of lines of a multiline search.
#[derive(Clone, Copy)]
struct LineMatches<'a> {
    is_hit: bool,
    matches: &'a [Range<usize>],
    /// Number of lines in the group.
    lines: u64,
    /// How much the group counts towards `max_count`.
    weight: u64,
}

/// The result for a single line without a match.
const NO_MATCH: LineMatches = LineMatches { is_hit: false, matches: &[], lines: 1, weight: 1 };

pub(super) struct Joiner {
    output: Output,
    /// The document, number and offset of the next line. Its buffers are reused for every line.
    line: Line,
    /// The bytes so far of a line that continues in the next part.
    partial: Vec<u8>,
    /// The most recent unreported lines, which become context if a match follows soon.
    context_before: VecDeque<Line>,
    /// Number of context lines still to report after the last match.
    context_after: u64,
    /// Number of further matching lines that the current document may report under `max_count`.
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
        Self {
            output,
            line,
            partial: Vec::new(),
            context_before: VecDeque::new(),
            context_after: 0,
            wanted: 1,
        }
    }

    /// The current document, if it has reached `max_count` and has no context left to report.
    pub fn finished_doc(&self) -> Option<u64> {
        (self.wanted == 0 && self.context_after == 0).then_some(self.line.doc)
    }

    /// Appends to `partial`. That can run out of memory, since in the runs profile a line may be
    /// far longer than the file.
    fn extend_partial(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let needed = (self.partial.len() + bytes.len()) as u64;
        let room = self.partial.try_reserve(bytes.len());
        room.map_err(|_| Error::OutOfMemory { needed, available: None })?;
        self.partial.extend_from_slice(bytes);
        Ok(())
    }

    /// Sends the lines to report from a scanned job to `sink`. `first_doc` is the number of the
    /// first document of the job's shard.
    pub fn take<E: From<Error>>(
        &mut self,
        scanner: &Scanner,
        first_doc: u64,
        batch: &Batch,
        sink: Sink<E>,
    ) -> Result<(), E> {
        for scanned in &batch.parts {
            let ScannedPart { part, bytes, body, .. } = scanned;
            if let Some(number) = part.line {
                self.start_region(first_doc + part.doc, number, part.bytes.start);
            }
            if self.finished_doc().is_some() {
                continue;
            }
            if scanner.is_multiline() {
                // The body is the whole document, apart from any byte order mark.
                self.line.offset = (body.start - bytes.start) as u64;
                self.take_body(batch, scanned, sink)?;
                continue;
            }
            self.extend_partial(&batch.text[bytes.start..body.start])?;
            if self.partial.ends_with(b"\n") {
                self.take_partial(scanner, sink)?;
            }
            self.take_body(batch, scanned, sink)?;
            self.extend_partial(&batch.text[body.end..bytes.end])?;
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
        self.context_before.clear();
        self.context_after = 0;
    }

    /// Matches and processes the line in `partial`, which is now complete.
    fn take_partial<E>(&mut self, scanner: &Scanner, sink: Sink<E>) -> Result<(), E> {
        let mut whole = std::mem::take(&mut self.partial);
        let has_mark = self.line.offset == 0 && whole.starts_with(BYTE_ORDER_MARK);
        let line = &whole[if has_mark { BYTE_ORDER_MARK.len() } else { 0 }..];
        self.line.offset += (whole.len() - line.len()) as u64;
        let matches = &scanner.matches(line);
        self.take_line(
            line,
            LineMatches { is_hit: !matches.is_empty(), matches, ..NO_MATCH },
            sink,
        )?;
        whole.clear();
        self.partial = whole;
        Ok(())
    }

    /// Processes the lines of a part that the scanner has already searched.
    fn take_body<E>(
        &mut self,
        batch: &Batch,
        scanned: &ScannedPart,
        sink: Sink<E>,
    ) -> Result<(), E> {
        let mut done = scanned.body.start;
        let mut lines = 0;
        for hit in &batch.hits[scanned.hits.clone()] {
            self.take_unmatched(&batch.text[done..hit.bytes.start], hit.index - lines, sink)?;
            let matches = &batch.matches[hit.matches.clone()];
            let found = LineMatches { is_hit: true, matches, lines: hit.lines, weight: hit.weight };
            self.take_line(&batch.text[hit.bytes.clone()], found, sink)?;
            done = hit.bytes.end;
            lines = hit.index + hit.lines;
        }
        self.take_unmatched(&batch.text[done..scanned.body.end], scanned.line_count - lines, sink)
    }

    /// Processes `count` lines that do not match. Only the first and last few can be context, and
    /// the lines between are looked at only in an inverted search.
    #[inline]
    fn take_unmatched<E>(&mut self, mut lines: &[u8], count: u64, sink: Sink<E>) -> Result<(), E> {
        let next_number = self.line.number + count;
        while (self.context_after > 0 || (self.output.inverts && self.wanted > 0))
            && let Some(line) = split_off_line(&mut lines)
        {
            self.take_line(line, NO_MATCH, sink)?;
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
            self.take_line(line, NO_MATCH, sink)?;
        }
        Ok(())
    }

    /// Reports a line, keeps it as possible context, or drops it. `whole` includes the line feed,
    /// if there is one.
    fn take_line<E>(&mut self, whole: &[u8], found: LineMatches, sink: Sink<E>) -> Result<(), E> {
        let [before, after] = self.output.context;
        let line = &mut self.line;
        line.text.clear();
        line.text.extend_from_slice(whole.strip_suffix(b"\n").unwrap_or(whole));
        line.matches.clear();
        line.matches.extend_from_slice(found.matches);
        line.is_context = found.is_hit == self.output.inverts;
        if !line.is_context && self.wanted > 0 {
            self.wanted = self.wanted.saturating_sub(found.weight);
            self.context_after = after;
            while let Some(context_line) = self.context_before.pop_front() {
                sink(&context_line)?;
            }
            sink(line)?;
        } else if self.context_after > 0 {
            self.context_after -= 1;
            sink(line)?;
        } else if before > 0 && self.wanted > 0 {
            if self.context_before.len() as u64 == before {
                self.context_before.pop_front();
            }
            self.context_before.push_back(line.clone());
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
