//! Takes the scanned jobs in order and makes lines of them: joins those that were cut, numbers
//! them, adds the context, and stops at a document's last wanted match.

use std::collections::VecDeque;
use std::ops::Range;

use memchr::{memchr, memrchr_iter};

use super::line::{BYTE_ORDER_MARK, Line, Output};
use super::scan::{Batch, Scanned, Scanner};

/// Where the lines go.
pub(super) type Sink<'a, E> = &'a mut (dyn FnMut(&Line) -> Result<(), E> + Send);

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
        let line =
            Line { doc: u64::MAX, number: 0, offset: 0, text: Vec::new(), matches: Vec::new() };
        Self { output, line, partial: Vec::new(), held: VecDeque::new(), owed: 0, wanted: 1 }
    }

    /// The last document that was seen, if no more of it is wanted.
    pub fn finished_doc(&self) -> Option<u64> {
        (self.wanted == 0 && self.owed == 0).then_some(self.line.doc)
    }

    /// `first_doc` is that of the batch's shard.
    pub fn take<E>(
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
            self.partial.extend_from_slice(&batch.text[bytes.start..body.start]);
            if self.partial.ends_with(b"\n") {
                self.take_partial(scanner, sink)?;
            }
            self.take_body(batch, scanned, sink)?;
            self.partial.extend_from_slice(&batch.text[body.end..bytes.end]);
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
        self.take_line(line, &scanner.matches(line), sink)?;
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
            self.take_line(&batch.text[hit.bytes.clone()], matches, sink)?;
            done = hit.bytes.end;
            lines = hit.index + 1;
        }
        self.pass(&batch.text[done..scanned.body.end], scanned.line_count - lines, sink)
    }

    /// Passes `count` whole lines that do not match, of which only the ends can be context.
    #[inline]
    fn pass<E>(&mut self, mut lines: &[u8], count: u64, sink: Sink<E>) -> Result<(), E> {
        let next_number = self.line.number + count;
        while self.owed > 0
            && let Some(line) = split_off_line(&mut lines)
        {
            self.take_line(line, &[], sink)?;
        }
        let kept = self.output.context[0].min(next_number - self.line.number);
        let skipped = match kept {
            0 => lines.len(),
            _ => memrchr_iter(b'\n', lines).nth(kept as usize).map_or(0, |feed| feed + 1),
        };
        self.line.number = next_number - kept;
        self.line.offset += skipped as u64;
        lines = &lines[skipped..];
        while let Some(line) = split_off_line(&mut lines) {
            self.take_line(line, &[], sink)?;
        }
        Ok(())
    }

    /// Takes a line, with its line feed if it has one.
    fn take_line<E>(
        &mut self,
        whole: &[u8],
        matches: &[Range<usize>],
        sink: Sink<E>,
    ) -> Result<(), E> {
        let [before, after] = self.output.context;
        let line = &mut self.line;
        line.text.clear();
        line.text.extend_from_slice(whole.strip_suffix(b"\n").unwrap_or(whole));
        line.matches.clear();
        line.matches.extend_from_slice(matches);
        if !matches.is_empty() && self.wanted > 0 {
            self.wanted -= 1;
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
        line.number += 1;
        line.offset += whole.len() as u64;
        Ok(())
    }
}

#[inline]
fn split_off_line<'a>(lines: &mut &'a [u8]) -> Option<&'a [u8]> {
    if lines.is_empty() { None } else { lines.split_off(..=memchr(b'\n', lines)?) }
}
