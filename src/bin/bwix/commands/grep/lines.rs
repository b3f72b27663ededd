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
    /// Whether each `Line` of the search may hold several lines of text.
    pub is_multiline: bool,
    pub line_end: &'static [u8],
    colours: bool,
    has_spans: bool,
    has_context: bool,
    is_terminal: bool,
    /// The current document's name as it starts each line, with its escapes and colour.
    name: Vec<u8>,
    document_len: u64,
    /// The line number that would follow the last printed line without a gap. It is 0 at the start
    /// of a document, and `None` before the first document.
    next_number: Option<u64>,
    /// Whether the last line was too long to print.
    has_omitted: bool,
}

/// One line of output, which shows all or a part of a search result.
struct OutputLine<'a> {
    /// The search result. In a multiline search, its text may hold several lines.
    line: &'a Line,
    /// The number of lines in the result's text before the printed one.
    lines_before: u64,
    /// The position in the result's text that `--byte-offset` reports.
    offset: usize,
    /// The column, from 0, that `--column` reports. A line without a match has none.
    column: Option<usize>,
    /// The range of the result's text that is printed.
    part: Range<usize>,
    /// The matches to colour, as ranges of the result's text.
    coloured: &'a [Range<usize>],
    /// Whether a line feed follows `part` in the document. It counts towards `--max-columns`.
    has_feed: bool,
    /// Whether the document's line ending is replaced by `LineWriter::line_end`.
    replaces_ending: bool,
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

    /// Appends a document's name and then `end`, or with `-0` a NUL in place of `end`.
    pub fn push_name(&mut self, name: &[u8], end: &[u8]) {
        let is_raw = self.options.null && !self.is_terminal;
        self.paint(
            NAME_COLOUR,
            |out| if is_raw { out.extend(name) } else { push_escaped(out, name) },
        );
        self.out.extend_from_slice(if self.options.null { b"\0" } else { end });
    }

    /// Appends the separator and the heading that are due before a document of `len` bytes, or
    /// keeps its name to start each line with.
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

    /// Appends a search result: as one line, or with `-o` or `--vimgrep` as a line for each match.
    pub fn push(&mut self, line: &Line) {
        if self.has_context && self.next_number.is_some_and(|next| next != 0 && next != line.number)
        {
            self.push_separator(b"--");
        }
        self.next_number = Some(line.number + 1);
        let matches = if self.has_spans { &line.matches[..] } else { &[] };
        let whole = OutputLine {
            line,
            lines_before: 0,
            offset: 0,
            column: matches.first().map(|first| first.start),
            part: 0..line.text.len(),
            coloured: matches,
            has_feed: line.offset + (line.text.len() as u64) < self.document_len,
            replaces_ending: false,
        };
        if self.is_multiline && !line.is_context {
            return self.push_multiline(whole);
        }
        if matches.is_empty() || !(self.options.only_matching || self.options.vimgrep) {
            return self.push_output_line(whole);
        }
        for found in matches {
            let coloured = std::slice::from_ref(found);
            let for_match = OutputLine {
                offset: found.start,
                column: Some(found.start),
                coloured,
                part: whole.part.clone(),
                ..whole
            };
            if self.options.only_matching {
                self.push_output_line(OutputLine {
                    part: found.clone(),
                    has_feed: false,
                    ..for_match
                });
            } else {
                self.push_output_line(for_match);
            }
        }
    }

    /// Appends a result of a multiline search, line by line. As in ripgrep, columns count from the
    /// start of the result's first line, except with `--vimgrep`.
    fn push_multiline(&mut self, whole: OutputLine) {
        let OutputLine { line, coloured: mut matches, .. } = whole;
        let has_matches = !matches.is_empty();
        let mut start = 0;
        for (lines_before, text) in (0..).zip(line.text.split(|&byte| byte == b'\n')) {
            let part = start..start + text.len();
            start = part.end + 1;
            self.next_number = Some(line.number + lines_before + 1);
            matches = &matches[matches.partition_point(|found| found.end < part.start)..];
            let coloured = &matches[..matches.partition_point(|found| found.start <= part.end)];
            let has_feed = whole.has_feed || part.end < line.text.len();
            let output = OutputLine {
                lines_before,
                offset: part.start,
                part: part.clone(),
                coloured,
                has_feed,
                replaces_ending: has_matches,
                ..whole
            };
            if !has_matches || !(self.options.only_matching || self.options.vimgrep) {
                self.push_output_line(output);
                continue;
            }
            let has_return = self.options.crlf && has_feed && text.ends_with(b"\r");
            let without_return = part.start..part.end - usize::from(has_return);
            for found in coloured {
                // The result's text lacks its final line feed, and the last match is cut to that
                // text. So that match also reaches_line an empty last line.
                let reaches_line = found.end > part.start
                    || (part.start == line.text.len() && Some(found) == matches.last());
                let coloured = std::slice::from_ref(found);
                let for_match = OutputLine {
                    coloured,
                    part: without_return.clone(),
                    has_feed: false,
                    ..output
                };
                let overlap =
                    found.start.max(without_return.start)..found.end.min(without_return.end);
                // `--vimgrep` prints a match once, with the first of its lines that is not too
                // long.
                let is_due = found.start >= part.start || (self.has_omitted && reaches_line);
                if self.options.only_matching && !overlap.is_empty() {
                    self.push_output_line(OutputLine {
                        offset: found.start,
                        column: Some(found.start),
                        part: overlap,
                        ..for_match
                    });
                } else if !self.options.only_matching && is_due {
                    let column = Some(found.start.saturating_sub(part.start));
                    self.push_output_line(OutputLine { column, ..for_match });
                }
            }
        }
    }

    #[inline]
    fn push_output_line(&mut self, output: OutputLine) {
        let options = self.options;
        let OutputLine { line, mut part, has_feed, .. } = output;
        let separator = if line.is_context { b'-' } else { b':' };
        self.out.extend_from_slice(&self.name);
        self.out.extend((!self.name.is_empty() && !options.null).then_some(separator));
        if !options.no_line_number {
            self.paint(NUMBER_COLOUR, |out| push_number(out, line.number + output.lines_before));
            self.out.push(separator);
        }
        let column = output.column.filter(|_| options.has_column()).map(|column| column as u64 + 1);
        let offset = options.byte_offset.then(|| line.offset + output.offset as u64);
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
        // The CR of a CRLF is dropped if the ending is replaced, or if a terminal would show `\r`.
        let ends_line = line.text.get(part.end).is_none_or(|&byte| byte == b'\n');
        let drops_return =
            (output.replaces_ending && has_feed && options.crlf) || (self.is_terminal && ends_line);
        part.end -= usize::from(drops_return && line.text[part.clone()].ends_with(b"\r"));
        self.push_text(&line.text, part, output.coloured);
        self.out.extend_from_slice(if has_feed && !output.replaces_ending {
            b"\n"
        } else {
            self.line_end
        });
    }

    /// Appends `part` of `text`, with the matches coloured, and escaped if it goes to a terminal.
    fn push_text(&mut self, text: &[u8], part: Range<usize>, matches: &[Range<usize>]) {
        let is_terminal = self.is_terminal;
        let push = |out: &mut Vec<u8>, range: Range<usize>| {
            if is_terminal {
                push_visible(out, &text[range], &['\t'])
            } else {
                out.extend_from_slice(&text[range])
            }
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

    /// Appends what `write` writes, in `colour` if colours are on.
    fn paint(&mut self, colour: &str, write: impl FnOnce(&mut Vec<u8>)) {
        if !self.colours {
            return write(&mut self.out);
        }
        self.out.extend(colour.as_bytes());
        write(&mut self.out);
        self.out.extend(b"\x1b[0m");
    }
}
