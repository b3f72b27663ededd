//! `bwix grep`, whose flags and output are ripgrep's.

use std::ffi::OsString;
use std::io::IsTerminal;
use std::ops::Range;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Result;
use bwix::{Index, Line};

use super::hints::if_slow;
use super::json;
use super::open::{Memory, with_limits};
use super::output::{note, print, push_escaped, push_number, push_visible};
use super::parallel::thread_count;

const EXAMPLES: &str = r"Examples:
  bwix grep repo.bwix 'fn \w+_many'
  bwix grep repo.bwix -Fw 'x[0]' -C 2
  bwix grep repo.bwix -il -e todo -e fixme";

/// Print the lines that match a regular expression
///
/// Prints NAME:LINE:TEXT, as `rg -n --no-heading` does, from the index alone. The exit status is 1
/// if no line matches.
#[derive(clap::Args)]
#[command(verbatim_doc_comment, after_help = EXAMPLES, args_override_self = true)]
pub struct Grep {
    /// The index: a file, or a set's directory
    index: PathBuf,
    /// A regular expression in the syntax of ripgrep and the regex crate
    #[arg(required_unless_present = "regexp", conflicts_with = "regexp")]
    pattern: Option<OsString>,
    /// A pattern, which may start with a dash; several match wherever one does
    #[arg(short = 'e', long, value_name = "PATTERN", allow_hyphen_values = true)]
    regexp: Vec<OsString>,
    /// Take the patterns literally
    #[arg(short = 'F', long)]
    fixed_strings: bool,
    /// Ignore case
    #[arg(short, long)]
    ignore_case: bool,
    /// Match only whole words
    #[arg(short, long)]
    word_regexp: bool,
    /// Print NAME:COUNT, the number of matching lines; with -o, of matches
    #[arg(short, long, overrides_with = "files_with_matches")]
    count: bool,
    /// Print only the names of the documents that match
    #[arg(short = 'l', long)]
    files_with_matches: bool,
    /// Print each match on a line of its own, without the rest of its line
    #[arg(short, long)]
    only_matching: bool,
    /// Print the offset of each line in its document; with -o, of each match
    #[arg(short, long)]
    byte_offset: bool,
    /// Print at most N matching lines of each document
    #[arg(short, long, value_name = "N")]
    max_count: Option<u64>,
    /// Print N lines after each match
    #[arg(short = 'A', long, value_name = "N")]
    after_context: Option<u64>,
    /// Print N lines before each match
    #[arg(short = 'B', long, value_name = "N")]
    before_context: Option<u64>,
    /// Print N lines before and after each match
    #[arg(short = 'C', long, value_name = "N")]
    context: Option<u64>,
    /// Print line numbers; always on
    #[arg(short = 'n', long)]
    line_number: bool,
    /// Search binary documents as text; always on
    #[arg(short = 'a', long)]
    text: bool,
    /// When to colour the output
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    color: ColorChoice,
    /// Print JSON Lines
    #[arg(long)]
    json: bool,
    /// The number of threads; 0 is one for each core
    #[arg(short = 'j', long, value_name = "N", default_value_t = 0, value_parser = thread_count())]
    threads: usize,
    #[command(flatten)]
    memory: Memory,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum ColorChoice {
    Auto,
    #[value(alias = "ansi")]
    Always,
    Never,
}

const WITHOUT_TEXT: &str =
    "this search decodes much text; an index built with --store-text does that many times as fast";

const NAME_COLOUR: &str = "\x1b[35m";
const NUMBER_COLOUR: &str = "\x1b[32m";
const MATCH_COLOUR: &str = "\x1b[1m\x1b[31m";

impl Grep {
    /// Tells whether anything was found.
    pub fn run(self) -> Result<bool> {
        let mut patterns = self.pattern.iter().chain(&self.regexp).map(|p| p.as_encoded_bytes());
        let first = bwix::Grep::new(patterns.next().unwrap_or_default());
        let [before, after] = self.context();
        let grep = patterns.fold(first, bwix::Grep::or).context(before, after);
        let grep = grep.literal(self.fixed_strings).ignore_case(self.ignore_case);
        let colours = self.colours();
        let shows_spans = self.only_matching || (!self.summarizes() && (self.json || colours));
        let grep = grep.whole_words(self.word_regexp).spans(shows_spans);
        let most = self.max_count.into_iter().chain(self.files_with_matches.then_some(1)).min();
        let grep = most.into_iter().fold(grep, bwix::Grep::max_count);

        with_limits(&self.index, self.threads, &self.memory, |index| {
            let mut printer = Printer::new(&self, index, colours);
            let mut search = || index.grep(&grep)?.visit(|line| printer.take(line));
            // With a small index, what is slow is the reader of the output.
            let is_large = index.rows() > 1 << 24;
            let result = match is_large && !index.has_stored_text() {
                true => if_slow(|| note(WITHOUT_TEXT), search),
                false => search(),
            };
            // What was found before an error is right, and is printed; a count would not be.
            let result = result.and_then(|()| printer.end_document());
            print(&printer.out)?;
            result.map(|()| printer.found)
        })
    }

    fn summarizes(&self) -> bool {
        self.count || self.files_with_matches
    }

    fn context(&self) -> [u64; 2] {
        let lines = |own: Option<u64>| own.or(self.context).filter(|_| !self.summarizes());
        [self.before_context, self.after_context].map(|own| lines(own).unwrap_or(0))
    }

    fn colours(&self) -> bool {
        let set = |name| std::env::var_os(name).filter(|value| !value.is_empty());
        let plain = || set("NO_COLOR").is_some() || set("TERM").is_some_and(|term| term == "dumb");
        match self.color {
            ColorChoice::Auto => std::io::stdout().is_terminal() && !plain(),
            choice => choice == ColorChoice::Always,
        }
    }
}

/// What has been found in one document.
#[derive(Default)]
struct Tally {
    doc: u64,
    lines: u64,
    matches: u64,
}

struct Printer<'a> {
    options: &'a Grep,
    index: &'a Index<'a>,
    colours: bool,
    is_terminal: bool,
    out: Vec<u8>,
    flushed: Instant,
    /// The lines since the output was last written.
    taken: u64,
    tally: Tally,
    /// The name of the tally's document, as it is printed.
    name: Vec<u8>,
    /// The document and the number of the last line that was printed.
    printed: Option<(u64, u64)>,
    found: bool,
}

impl<'a> Printer<'a> {
    fn new(options: &'a Grep, index: &'a Index, colours: bool) -> Self {
        Self {
            options,
            index,
            colours,
            is_terminal: std::io::stdout().is_terminal(),
            out: Vec::new(),
            flushed: Instant::now(),
            taken: 0,
            tally: Tally::default(),
            name: Vec::new(),
            printed: None,
            found: false,
        }
    }

    fn take(&mut self, line: &Line) -> Result<()> {
        if !self.found || line.doc != self.tally.doc {
            self.end_document()?;
            self.start_document(line.doc)?;
        }
        self.tally.lines += u64::from(!line.matches.is_empty());
        self.tally.matches += line.matches.len() as u64;
        if !self.options.summarizes() {
            self.push_line(line)?;
        }
        // A slow search shows what it has as it goes. A fast one must not read the clock often.
        self.taken += 1;
        let is_late = || self.flushed.elapsed() > Duration::from_millis(50);
        if self.out.len() > 64 << 10
            || ((self.taken < 64 || self.taken.is_multiple_of(64)) && is_late())
        {
            print(&self.out)?;
            self.out.clear();
            self.flushed = Instant::now();
            self.taken = 0;
        }
        Ok(())
    }

    fn start_document(&mut self, doc: u64) -> Result<()> {
        let name = self.index.document_name(doc)?;
        let start = self.out.len();
        self.paint(NAME_COLOUR, |out| push_escaped(out, name));
        self.name = self.out.split_off(start);
        self.tally = Tally { doc, ..Tally::default() };
        // Context comes only with a match.
        self.found = true;
        Ok(())
    }

    fn end_document(&mut self) -> Result<()> {
        let options = self.options;
        let Tally { doc, lines, matches, .. } = &self.tally;
        if !options.summarizes() || *lines == 0 {
            return Ok(());
        }
        let (doc, name) = (*doc, self.index.document_name(*doc)?);
        let count = options.count.then_some(if options.only_matching { *matches } else { *lines });
        if options.json {
            json::line(&mut self.out, |record| {
                record.number("doc", doc).text("name", name);
                count.map(|count| record.number("count", count));
            });
            return Ok(());
        }
        self.out.extend_from_slice(&self.name);
        if let Some(count) = count {
            self.out.push(b':');
            push_number(&mut self.out, count);
        }
        self.out.push(b'\n');
        Ok(())
    }

    fn push_line(&mut self, line: &Line) -> Result<()> {
        if self.options.json {
            let name = self.index.document_name(line.doc)?;
            json::line(&mut self.out, |record| {
                record.number("doc", line.doc).text("name", name).number("line", line.number);
                record.number("offset", line.offset).text("text", &line.text);
                record.list("matches", &line.matches, |found, range| {
                    found.number("start", range.start as u64).number("end", range.end as u64);
                });
            });
            return Ok(());
        }
        let previous = self.printed.replace((line.doc, line.number));
        let gap = previous.is_some_and(|previous| previous != (line.doc, line.number - 1));
        if gap && self.options.context() != [0, 0] {
            self.out.extend(b"--\n");
        }
        if self.options.only_matching && !line.matches.is_empty() {
            for part in &line.matches {
                self.push_record(line, part.clone(), std::slice::from_ref(part));
            }
        } else {
            self.push_record(line, 0..line.text.len(), &line.matches);
        }
        Ok(())
    }

    /// Prints `part` of a line, in which `matches` lie.
    fn push_record(&mut self, line: &Line, part: Range<usize>, matches: &[Range<usize>]) {
        let separator = if matches.is_empty() { b'-' } else { b':' };
        self.out.extend_from_slice(&self.name);
        self.out.push(separator);
        self.paint(NUMBER_COLOUR, |out| push_number(out, line.number));
        self.out.push(separator);
        if self.options.byte_offset {
            push_number(&mut self.out, line.offset + part.start as u64);
            self.out.push(separator);
        }
        let is_terminal = self.is_terminal;
        let push_text = |out: &mut Vec<u8>, bytes: Range<usize>| {
            if !is_terminal {
                return out.extend(&line.text[bytes]);
            }
            // The CR of a CRLF does no harm.
            let is_last = bytes.end == line.text.len();
            let text = &line.text[bytes];
            push_visible(
                out,
                text.strip_suffix(b"\r").filter(|_| is_last).unwrap_or(text),
                &['\t'],
            );
        };
        let mut done = part.start;
        for found in matches.iter().filter(|found| !found.is_empty()) {
            push_text(&mut self.out, done..found.start);
            self.paint(MATCH_COLOUR, |out| push_text(out, found.clone()));
            done = found.end;
        }
        push_text(&mut self.out, done..part.end);
        self.out.push(b'\n');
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
