//! The lines that match a regular expression. The index narrows the search down to some lines,
//! where it can, and those are extracted and matched.

mod automaton;
mod costs;
mod finder;
mod folding;
mod interleaved;
mod jobs;
mod join;
mod line;
mod lines;
mod long_lines;
mod matcher;
mod pike;
mod plan;
mod regions;
mod scan;
mod sift;
mod syntax;

pub use line::Line;
pub use lines::Lines;

use crate::index::Shard;
use crate::{Index, Result};
use line::Output;
use lines::ShardSearch;
use matcher::Matcher;
use regions::Regions;

/// What [`Index::grep`] looks for.
///
/// The syntax is the [`regex`](https://docs.rs/regex/latest/regex/#syntax) crate's, on bytes, with
/// Unicode on. A match lies within one line, and `^` and `$` match at its ends. The patterns may
/// have 16 KiB in all, and may compile to 100 MiB.
///
/// ```
/// let mut builder = bwix::Builder::new().line_numbers(true);
/// builder.add("list", "apple\nBanana\ncherry\n")?;
/// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
///
/// let line = index.grep(&bwix::Grep::new(r"^b(an)+").ignore_case(true))?.next().unwrap()?;
/// assert_eq!((line.number, &line.text[..]), (2, &b"Banana"[..]));
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Grep {
    patterns: Vec<Vec<u8>>,
    literal: bool,
    ignore_case: bool,
    whole_words: bool,
    output: Output,
}

impl Grep {
    /// Looks for one pattern. Unless it is [`literal`](Self::literal), it has to be UTF-8.
    ///
    /// ```
    /// let grep = bwix::Grep::new(r"fn \w+");
    /// ```
    pub fn new(pattern: impl AsRef<[u8]>) -> Self {
        let patterns = vec![pattern.as_ref().to_vec()];
        let output = Output { context: [0, 0], max_count: None, spans: true };
        Self { patterns, literal: false, ignore_case: false, whole_words: false, output }
    }

    /// Looks for another pattern too.
    ///
    /// ```
    /// let grep = bwix::Grep::new("TODO").or("FIXME");
    /// ```
    #[must_use]
    pub fn or(mut self, pattern: impl AsRef<[u8]>) -> Self {
        self.patterns.push(pattern.as_ref().to_vec());
        self
    }

    /// Takes the patterns as plain bytes.
    ///
    /// ```
    /// let grep = bwix::Grep::new("a[0]").literal(true);
    /// ```
    #[must_use]
    pub fn literal(self, literal: bool) -> Self {
        Self { literal, ..self }
    }

    /// Ignores case, by Unicode's simple case folding. An index that folds case always does.
    ///
    /// ```
    /// let grep = bwix::Grep::new("straße").ignore_case(true);
    /// ```
    #[must_use]
    pub fn ignore_case(self, ignore_case: bool) -> Self {
        Self { ignore_case, ..self }
    }

    /// Keeps only the matches with no word character just before or after them.
    ///
    /// ```
    /// let grep = bwix::Grep::new("int").whole_words(true);
    /// ```
    #[must_use]
    pub fn whole_words(self, whole_words: bool) -> Self {
        Self { whole_words, ..self }
    }

    /// Also gives so many lines before and after each line that matches.
    ///
    /// ```
    /// let grep = bwix::Grep::new("panic").context(2, 5);
    /// ```
    #[must_use]
    pub fn context(self, before: u64, after: u64) -> Self {
        Self { output: Output { context: [before, after], ..self.output }, ..self }
    }

    /// Leaves each document after so many lines that match, and the context of the last. With 1 it
    /// is the fast way to find the documents that match.
    ///
    /// ```
    /// let grep = bwix::Grep::new("#include").max_count(1);
    /// ```
    #[must_use]
    pub fn max_count(self, lines: u64) -> Self {
        Self { output: Output { max_count: Some(lines), ..self.output }, ..self }
    }

    /// Whether to work out where in a line the [`matches`](Line::matches) lie, as is the default.
    /// Without, a line that matches has one, which is all of it; that is faster where lines are many.
    ///
    /// ```
    /// let grep = bwix::Grep::new("return").spans(false);
    /// ```
    #[must_use]
    pub fn spans(self, spans: bool) -> Self {
        Self { output: Output { spans, ..self.output }, ..self }
    }
}

impl Index<'_> {
    /// The lines that match, in order, each once. A line ends at a line feed or at the end of its
    /// document.
    ///
    /// The answer is always complete. It is fast if every match has some string that is rare in
    /// the text; otherwise the whole text is decoded, which is fast only if it is
    /// [stored](crate::Builder::store_text). Without
    /// [`line_numbers`](crate::Builder::line_numbers), each document that has such a string is
    /// decoded. It uses all [threads](Self::set_threads).
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let line = index.grep(&bwix::Grep::new("n."))?.next().unwrap()?;
    /// assert_eq!(line.matches, [2..4, 4..6]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn grep(&self, grep: &Grep) -> Result<Lines<'_>> {
        let matcher = Matcher::new(syntax::parse(grep, self.folds_case())?)?;
        let pattern = plan::Pattern::new(matcher.hir(), matcher.is_fast());
        let output = grep.output;
        let mut searches = Vec::new();
        let search = |shard @ Shard { view, .. }| {
            let plan = plan::choose(view, &pattern, output.context)?;
            let regions = Regions::new(view, plan.way, output.context)?;
            Ok(ShardSearch::new(shard, regions, plan.bytes, output))
        };
        if output.max_count != Some(0) {
            self.each_shard(|| u64::MAX, search, |search| searches.push(search))?;
        }
        Ok(Lines::new(searches, matcher, output))
    }
}
