//! `bwix grep`, whose flags and output are ripgrep's.

mod arguments;
mod lines;
mod printer;

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use bwix::input::{self, Format};
use bwix::{Case, Selected, Selection};

pub use arguments::Grep;
use arguments::Mode;
use printer::{Printer, StopSearch};

use crate::args::as_list_flag;
use crate::hints::{allows_lcp_and_text, if_slow};
use crate::output::note;

const WITHOUT_TEXT: &str =
    "this search decodes much text; an index built with --store-text does that many times as fast";

impl Grep {
    pub fn run(self) -> Result<ExitCode> {
        let grep = self.query()?;
        self.index.with_limited_index(self.threads, self.memory.max_memory, |index| {
            let mut has_failed = false;
            let missing = |error| {
                note(error);
                has_failed = true;
            };
            let chosen =
                self.selection()?.map(|selection| index.select(&selection, missing)).transpose()?;
            let mut printer = Printer::new(&self, index, chosen.as_deref());
            let mut search = || self.search(&grep, chosen.as_deref(), &mut printer);
            // On a small index, a slow search means that the output is being read slowly.
            let is_large = index.rows() > 1 << 24;
            let result = if is_large && !index.has_stored_text() && allows_lcp_and_text(index) {
                if_slow(Duration::from_secs(1), || note(WITHOUT_TEXT), search)
            } else {
                search()
            };
            // Lines found before an error are right, so they are printed. An unfinished count is
            // not.
            printer.flush()?;
            Ok(ExitCode::from(match result {
                Err(error) if error.is::<StopSearch>() => 0,
                Err(error) => return Err(error),
                Ok(()) if has_failed => 2,
                Ok(()) => u8::from(!printer.has_found),
            }))
        })
    }

    /// Searches the chosen documents, or all documents for `None`.
    fn search<'a>(
        &self,
        grep: &bwix::Grep,
        chosen: Option<&'a [Selected]>,
        printer: &mut Printer<'a>,
    ) -> Result<()> {
        let Some(chosen) = chosen else { return printer.print(grep, None) };
        if self.mode() == Mode::Files {
            return chosen.iter().try_for_each(|document| printer.list(document));
        }
        // With no documents, one empty search still runs, to report an invalid pattern.
        let nothing = chosen.is_empty().then_some(chosen);
        // The output follows the order of the paths, but the library searches in the order of the
        // documents. So each ascending run of documents is a search of its own.
        for run in chosen.chunk_by(|a, b| a.doc < b.doc).chain(nothing) {
            let grep = grep.clone().documents(run.iter().map(|document| document.doc));
            // With `-m 0` nothing is searched, so no document is known to lack a match.
            printer.print(&grep, Some(run).filter(|_| self.max_count != Some(0)))?;
        }
        Ok(())
    }

    fn query(&self) -> Result<bwix::Grep> {
        let mut patterns = Vec::from_iter(self.patterns().map(Vec::from));
        patterns.extend(self.listed_patterns()?);
        let [before, after] = self.context();
        let grep = bwix::Grep::any(patterns).context(before, after).literal(self.fixed_strings);
        let grep = grep.whole_words(self.word_regexp).whole_lines(self.line_regexp);
        let grep = grep.invert(self.invert_match).crlf(self.crlf).multiline(self.multiline);
        let mut grep = grep.spans(self.needs_spans());
        if self.ignore_case {
            grep = grep.case(Case::Insensitive);
        } else if self.smart_case {
            grep = grep.case(Case::Smart);
        } else if self.case_sensitive {
            grep = grep.case(Case::Sensitive);
        }
        if let Some(lines) = self.max_count {
            grep = grep.max_count(lines);
        }
        Ok(grep)
    }

    /// The patterns in the files of `-f`, one a line. As in ripgrep, an empty line matches
    /// everywhere.
    fn listed_patterns(&self) -> Result<Vec<Vec<u8>>> {
        let mut options = input::Options::default();
        options.format = Some(Format::Raw);
        // With this encoding, a byte order mark can still switch to UTF-16.
        options.encoding = Some("utf-8".into());
        let mut patterns = Vec::new();
        let read = input::read(&self.file, &options, &drop, |_, text| {
            let mut all = Vec::new();
            // The cap is above the library's limit on patterns, so a longer file is refused, not
            // cut.
            text.take(16 << 20).read_to_end(&mut all)?;
            let lines = all.split_inclusive(|&byte| byte == b'\n');
            let bare = |line: &[u8]| {
                line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n")).unwrap_or(line).to_vec()
            };
            patterns.extend(lines.map(bare));
            Ok(())
        });
        read.map(|()| patterns).map_err(|error| anyhow!(error.message(as_list_flag)))
    }

    /// The documents to search. `None` if all are searched, and the mode needs no list of them.
    fn selection(&self) -> Result<Option<Selection>> {
        let is_narrowed = self.relative
            || self.paths().next().is_some()
            || !self.glob.is_empty()
            || !self.types.0.is_empty();
        if !is_narrowed && !matches!(self.mode(), Mode::Files | Mode::WithoutMatch) {
            return Ok(None);
        }
        let mut selection = Selection::new();
        if self.relative {
            let directory = Path::new(".").canonicalize().context("the working directory")?;
            selection = selection.root(self.index_folder()?).directory(directory);
        } else if let Ok(directory) = std::env::current_dir() {
            selection = selection.directory(directory);
        }
        selection = self.paths().fold(selection, Selection::path);
        selection = self.glob.iter().fold(selection, Selection::glob);
        for (name, is_included) in &self.types.0 {
            selection =
                if *is_included { selection.file_type(name) } else { selection.without_type(name) };
        }
        Ok(Some(selection))
    }

    /// The folder that holds the index. If the index is a link, that is the link's folder.
    fn index_folder(&self) -> Result<PathBuf> {
        ensure!(self.index.url().is_none(), "--relative needs an index in a folder, not at a URL");
        let folder = match (self.index.path.parent(), self.index.path.file_name()) {
            (Some(parent), Some(_)) => Path::new(".").join(parent),
            _ => self.index.path.join(".."),
        };
        folder.canonicalize().with_context(|| folder.display().to_string())
    }
}
