//! Lays lines out as ripgrep does.

use std::io::IsTerminal;
use std::ops::Range;

use bwix::Line;

use super::arguments::Grep;
use crate::output::{push_escaped, push_number, push_visible};

const NAME_COLOUR: &str = "\x1b[35m";
const NUMBER_COLOUR: &str = "\x1b[32m";
const MATCH_COLOUR: &str = "\x1b[1m\x1b[31m";

pub struct LineWriter<'a> {
    options: &'a Grep,
    pub out: Vec<u8>,
    pub shows_names: bool,
    pub is_multiline: bool,
    pub line_end: &'static [u8],
    colours: bool,
    has_spans: bool,
    has_context: bool,
    is_terminal: bool,
    /// The document's name as it is printed, and its length.
    name: Vec<u8>,
    document_len: u64,
    /// The number after that of the last line that was printed of it; `None` before any document.
    next_number: Option<u64>,
    /// Whether the last line was too long to print.
    has_omitted: bool,
}

/// One line of output.
struct Record<'a> {
    line: &'a Line,
    /// The lines of `line` before it.
    skipped: u64,
    /// Where in `line` it is said to lie, and from where its column counts, if it has one.
    offset: usize,
    column: Option<usize>,
    /// What is printed of the text, and the matches to colour there.
    part: Range<usize>,
    coloured: &'a [Range<usize>],
    /// Whether a line feed follows that in the document, and counts towards its length.
    has_feed: bool,
    /// Whether its own end is replaced by the usual one.
    is_evened: bool,
}

impl<'a> LineWriter<'a> {
    pub fn new(options: &'a Grep, shows_names: bool) -> Self {
        Self {
            options,
            out: Vec::new(),
            shows_names,
            is_multiline: false,
            line_end: if options.crlf { b"\r\n" } else { b"\n" },
            colours: options.colours(),
            has_spans: options.needs_spans(),
            has_context: options.context() != [0, 0],
            is_terminal: std::io::stdout().is_terminal(),
            name: Vec::new(),
            document_len: 0,
            next_number: None,
            has_omitted: false,
        }
    }

    /// Appends a name, and `end` or with `-0` a NUL.
    pub fn push_name(&mut self, name: &[u8], end: &[u8]) {
        let is_raw = self.options.null && !self.is_terminal;
        self.paint(
            NAME_COLOUR,
            |out| if is_raw { out.extend(name) } else { push_escaped(out, name) },
        );
        self.out.extend_from_slice(if self.options.null { b"\0" } else { end });
    }

    pub fn start_document(&mut self, name: &[u8], len: u64) {
        let has_headings = self.options.has_headings();
        if self.next_number.replace(0).is_some() && (has_headings || self.has_context) {
            self.push_separator(if has_headings { b"" } else { b"--" });
        }
        self.document_len = len;
        let start = self.out.len();
        if self.shows_names {
            self.push_name(name, if has_headings { self.line_end } else { b"" });
        }
        self.name = self.out.split_off(if has_headings { self.out.len() } else { start });
    }

    fn push_separator(&mut self, separator: &[u8]) {
        self.out.extend_from_slice(separator);
        self.out.extend_from_slice(self.line_end);
    }

    pub fn push(&mut self, line: &Line) {
        if self.has_context && self.next_number.is_some_and(|next| next != 0 && next != line.number)
        {
            self.push_separator(b"--");
        }
        self.next_number = Some(line.number + 1);
        let matches = if self.has_spans { &line.matches[..] } else { &[] };
        let whole = Record {
            line,
            skipped: 0,
            offset: 0,
            column: matches.first().map(|first| first.start),
            part: 0..line.text.len(),
            coloured: matches,
            has_feed: line.offset + (line.text.len() as u64) < self.document_len,
            is_evened: false,
        };
        if self.is_multiline && !line.is_context {
            return self.push_several(whole);
        }
        if matches.is_empty() || !(self.options.only_matching || self.options.vimgrep) {
            return self.push_record(whole);
        }
        for found in matches {
            let coloured = std::slice::from_ref(found);
            let own = Record {
                offset: found.start,
                column: Some(found.start),
                coloured,
                part: whole.part.clone(),
                ..whole
            };
            self.push_record(match self.options.only_matching {
                true => Record { part: found.clone(), has_feed: false, ..own },
                false => own,
            });
        }
    }

    /// The lines that matches span together. ripgrep's columns and offsets then count from the first
    /// of them, but for `--vimgrep`.
    fn push_several(&mut self, whole: Record) {
        let Record { line, coloured: mut matches, .. } = whole;
        let has_matches = !matches.is_empty();
        let mut start = 0;
        for (skipped, text) in (0..).zip(line.text.split(|&byte| byte == b'\n')) {
            let part = start..start + text.len();
            start = part.end + 1;
            self.next_number = Some(line.number + skipped + 1);
            matches = &matches[matches.partition_point(|own| own.end < part.start)..];
            let coloured = &matches[..matches.partition_point(|own| own.start <= part.end)];
            let has_feed = whole.has_feed || part.end < line.text.len();
            let record = Record {
                skipped,
                offset: part.start,
                part: part.clone(),
                coloured,
                has_feed,
                is_evened: has_matches,
                ..whole
            };
            if !has_matches || !(self.options.only_matching || self.options.vimgrep) {
                self.push_record(record);
                continue;
            }
            let has_return = self.options.crlf && has_feed && text.ends_with(b"\r");
            let bare = part.start..part.end - usize::from(has_return);
            for found in coloured {
                // The last match's end is cut to the text, which has no last line feed.
                let reaches = found.end > part.start
                    || (part.start == line.text.len() && Some(found) == matches.last());
                let coloured = std::slice::from_ref(found);
                let own = Record { coloured, part: bare.clone(), has_feed: false, ..record };
                let shared = found.start.max(bare.start)..found.end.min(bare.end);
                // A match gets the first of its lines that is not too long.
                let is_due = found.start >= part.start || (self.has_omitted && reaches);
                if self.options.only_matching && !shared.is_empty() {
                    self.push_record(Record {
                        offset: found.start,
                        column: Some(found.start),
                        part: shared,
                        ..own
                    });
                } else if !self.options.only_matching && is_due {
                    let column = Some(found.start.saturating_sub(part.start));
                    self.push_record(Record { column, ..own });
                }
            }
        }
    }

    #[inline]
    fn push_record(&mut self, record: Record) {
        let options = self.options;
        let Record { line, mut part, has_feed, .. } = record;
        let separator = if line.is_context { b'-' } else { b':' };
        self.out.extend_from_slice(&self.name);
        self.out.extend((!self.name.is_empty() && !options.null).then_some(separator));
        if !options.no_line_number {
            self.paint(NUMBER_COLOUR, |out| push_number(out, line.number + record.skipped));
            self.out.push(separator);
        }
        let column = record.column.filter(|_| options.has_column()).map(|column| column as u64 + 1);
        let offset = options.byte_offset.then(|| line.offset + record.offset as u64);
        for number in [column, offset].into_iter().flatten() {
            push_number(&mut self.out, number);
            self.out.push(separator);
        }

        if options.trim {
            let is_blank =
                |byte: &&u8| b" \t\x0b\x0c".contains(byte) || (**byte == b'\r' && !options.crlf);
            part.start += line.text[part.clone()].iter().take_while(is_blank).count();
        }
        self.has_omitted = (1..part.len() + usize::from(has_feed)).contains(&options.max_columns);
        if self.has_omitted {
            let note = match line.matches.len() {
                count @ 1.. if self.has_spans && !options.only_matching => {
                    format!("[Omitted long line with {count} matches]")
                }
                _ if line.is_context => "[Omitted long context line]".into(),
                _ => "[Omitted long matching line]".into(),
            };
            return self.push_separator(note.as_bytes());
        }
        // The CR of a CRLF does no harm, and would be escaped.
        let ends_line = line.text.get(part.end).is_none_or(|&byte| byte == b'\n');
        let drops_return =
            (record.is_evened && has_feed && options.crlf) || (self.is_terminal && ends_line);
        part.end -= usize::from(drops_return && line.text[part.clone()].ends_with(b"\r"));
        self.push_text(&line.text, part, record.coloured);
        self.out.extend_from_slice(if has_feed && !record.is_evened {
            b"\n"
        } else {
            self.line_end
        });
    }

    fn push_text(&mut self, text: &[u8], part: Range<usize>, matches: &[Range<usize>]) {
        let is_terminal = self.is_terminal;
        let push = |out: &mut Vec<u8>, bytes: Range<usize>| match is_terminal {
            true => push_visible(out, &text[bytes], &['\t']),
            false => out.extend_from_slice(&text[bytes]),
        };
        let mut done = part.start;
        for found in if self.colours { matches } else { &[] } {
            let found = found.start.max(done)..found.end.min(part.end);
            if !found.is_empty() {
                push(&mut self.out, done..found.start);
                done = found.end;
                self.paint(MATCH_COLOUR, |out| push(out, found));
            }
        }
        push(&mut self.out, done..part.end);
    }

    fn paint(&mut self, colour: &str, write: impl FnOnce(&mut Vec<u8>)) {
        if !self.colours {
            return write(&mut self.out);
        }
        self.out.extend(colour.as_bytes());
        write(&mut self.out);
        self.out.extend(b"\x1b[0m");
    }
}
