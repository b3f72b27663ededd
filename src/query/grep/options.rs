//! What a search looks for, and where.

use super::line::Output;

/// Whether a [`Grep`] tells upper from lower case.
///
/// ```
/// let grep = bwix::Grep::new("todo").case(bwix::Case::Smart);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Case {
    /// It does, even in an index that folds case.
    Sensitive,
    /// It does not.
    Insensitive,
    /// It does not if the patterns have literal characters, and none of them is in upper case.
    Smart,
}

/// What [`Index::grep`](crate::Index::grep) looks for.
///
/// The syntax is the [`regex`](https://docs.rs/regex/latest/regex/#syntax) crate's, on bytes, with
/// Unicode on. A match lies within one line, and `^` and `$` match at its ends. A pattern may have
/// 16 KiB. All together may have 1 MiB, and may compile to 100 MiB.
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
    pub(super) patterns: Vec<Vec<u8>>,
    pub(super) literal: bool,
    /// Without one, the index decides.
    pub(super) case: Option<Case>,
    pub(super) whole_words: bool,
    pub(super) whole_lines: bool,
    pub(super) crlf: bool,
    pub(super) multiline: bool,
    /// In order, and each once.
    pub(super) documents: Option<Vec<u64>>,
    pub(super) output: Output,
}

impl Grep {
    /// Looks for one pattern. Unless it is [`literal`](Self::literal), it has to be UTF-8.
    ///
    /// ```
    /// let grep = bwix::Grep::new(r"fn \w+");
    /// ```
    pub fn new(pattern: impl AsRef<[u8]>) -> Self {
        Self::any([pattern])
    }

    /// Looks for any of these patterns. With none, no line matches.
    ///
    /// ```
    /// let grep = bwix::Grep::any(["TODO", "FIXME"]);
    /// ```
    pub fn any(patterns: impl IntoIterator<Item: AsRef<[u8]>>) -> Self {
        Self {
            patterns: patterns.into_iter().map(|pattern| pattern.as_ref().to_vec()).collect(),
            literal: false,
            case: None,
            whole_words: false,
            whole_lines: false,
            crlf: false,
            multiline: false,
            documents: None,
            output: Output { context: [0, 0], max_count: None, spans: true, inverts: false },
        }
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

    /// Ignores case, by Unicode's simple case folding. An index that folds case does so anyway,
    /// unless [`case`](Self::case) says otherwise.
    ///
    /// ```
    /// let grep = bwix::Grep::new("straße").ignore_case(true);
    /// ```
    #[must_use]
    pub fn ignore_case(self, ignore_case: bool) -> Self {
        Self { case: ignore_case.then_some(Case::Insensitive), ..self }
    }

    /// Chooses what to do about case, in place of [`ignore_case`](Self::ignore_case).
    ///
    /// ```
    /// let grep = bwix::Grep::new("ACGT").case(bwix::Case::Sensitive);
    /// ```
    #[must_use]
    pub fn case(self, case: Case) -> Self {
        Self { case: Some(case), ..self }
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

    /// Keeps only the matches that are all of a line. It outranks [`whole_words`](Self::whole_words).
    ///
    /// ```
    /// let grep = bwix::Grep::new("#endif").whole_lines(true);
    /// ```
    #[must_use]
    pub fn whole_lines(self, whole_lines: bool) -> Self {
        Self { whole_lines, ..self }
    }

    /// Takes the CR of a CRLF for a part of the line's end: `$` matches before it, and no match has
    /// one. It stays in [`Line::text`](crate::Line::text).
    ///
    /// ```
    /// let grep = bwix::Grep::new(";$").crlf(true);
    /// ```
    #[must_use]
    pub fn crlf(self, crlf: bool) -> Self {
        Self { crlf, ..self }
    }

    /// Lets a match have line feeds, which `.` still does not match. Where a pattern can match one
    /// or has an anchor, each document is then searched as one text, the lines of matches that touch
    /// come as one [`Line`](crate::Line), and [`max_count`](Self::max_count) counts matches.
    ///
    /// ```
    /// let grep = bwix::Grep::new(r"\{\n\s*\}").multiline(true);
    /// ```
    #[must_use]
    pub fn multiline(self, multiline: bool) -> Self {
        Self { multiline, ..self }
    }

    /// Gives the lines that do not match. That reads all of the documents.
    ///
    /// ```
    /// let grep = bwix::Grep::new("^#").invert(true);
    /// ```
    #[must_use]
    pub fn invert(self, inverts: bool) -> Self {
        Self { output: Output { inverts, ..self.output }, ..self }
    }

    /// Searches only these documents, and takes no longer than reading them would.
    ///
    /// ```
    /// let grep = bwix::Grep::new("main").documents([3, 7]);
    /// ```
    #[must_use]
    pub fn documents(self, docs: impl IntoIterator<Item = u64>) -> Self {
        let mut docs = Vec::from_iter(docs);
        docs.sort_unstable();
        docs.dedup();
        Self { documents: Some(docs), ..self }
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

    /// Whether to work out where in a line the [`matches`](crate::Line::matches) lie, as is the default.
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
