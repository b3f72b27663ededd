//! What a search looks for, and where.

use super::line::Output;

/// Whether a [`Grep`] tells upper from lower case.
///
/// ```
/// let mut builder = bwix::Builder::new();
/// builder.add("fruit", b"BaNaNa")?;
/// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// let smart = |pattern: &str| bwix::Grep::new(pattern).case(bwix::Case::Smart);
/// assert_eq!(index.grep(&smart("nan"))?.count(), 1);
/// assert_eq!(index.grep(&smart("NAN"))?.count(), 0);
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Case {
    /// Case matters, even in an index that folds case.
    Sensitive,
    /// Case is ignored.
    Insensitive,
    /// Case is ignored if the patterns have literal characters, and none of them is in upper case.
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
///
/// let grep = bwix::Grep::any(["apple", "cherry"]).whole_lines(true).max_count(1).context(0, 1);
/// let lines = index.grep(&grep)?.collect::<bwix::Result<Vec<_>>>()?;
/// let found: Vec<_> = lines.iter().map(|line| (line.number, line.is_context)).collect();
/// assert_eq!(found, [(1, false), (2, true)]);
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Grep {
    pub(super) patterns: Vec<Vec<u8>>,
    pub(super) literal: bool,
    /// With `None`, case is ignored if the index folds case.
    pub(super) case: Option<Case>,
    pub(super) whole_words: bool,
    pub(super) whole_lines: bool,
    pub(super) crlf: bool,
    pub(super) multiline: bool,
    /// The documents to search, sorted and without duplicates; `None` for all.
    pub(super) documents: Option<Vec<u64>>,
    pub(super) output: Output,
}

impl Grep {
    /// A search for one pattern. Unless it is [`literal`](Self::literal), it has to be UTF-8.
    pub fn new(pattern: impl AsRef<[u8]>) -> Self {
        Self::any([pattern])
    }

    /// A search for any of these patterns. With none, no line matches.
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
    #[must_use]
    pub fn or(mut self, pattern: impl AsRef<[u8]>) -> Self {
        self.patterns.push(pattern.as_ref().to_vec());
        self
    }

    /// Takes the patterns as plain bytes.
    #[must_use]
    pub fn literal(self, literal: bool) -> Self {
        Self { literal, ..self }
    }

    /// Ignores case, by Unicode's simple case folding. An index that folds case does so anyway,
    /// unless [`case`](Self::case) says otherwise.
    #[must_use]
    pub fn ignore_case(self, ignore_case: bool) -> Self {
        Self { case: ignore_case.then_some(Case::Insensitive), ..self }
    }

    /// Chooses how case is treated. It replaces any earlier [`ignore_case`](Self::ignore_case).
    #[must_use]
    pub fn case(self, case: Case) -> Self {
        Self { case: Some(case), ..self }
    }

    /// Keeps only the matches with no word character just before or after them.
    #[must_use]
    pub fn whole_words(self, whole_words: bool) -> Self {
        Self { whole_words, ..self }
    }

    /// Keeps only the matches that span a whole line. It overrides
    /// [`whole_words`](Self::whole_words).
    #[must_use]
    pub fn whole_lines(self, whole_lines: bool) -> Self {
        Self { whole_lines, ..self }
    }

    /// Treats the CR of a CRLF as part of the line ending: `$` matches before it, and no match
    /// includes it. It stays in [`Line::text`](crate::Line::text).
    #[must_use]
    pub fn crlf(self, crlf: bool) -> Self {
        Self { crlf, ..self }
    }

    /// Lets a match include line feeds, which `.` still does not match. If a pattern can match a
    /// line feed or has an anchor, each document is then searched as one text, the lines of matches
    /// that touch come as one [`Line`](crate::Line), and [`max_count`](Self::max_count) counts
    /// matches.
    #[must_use]
    pub fn multiline(self, multiline: bool) -> Self {
        Self { multiline, ..self }
    }

    /// Gives the lines that do not match. That reads all of the documents.
    #[must_use]
    pub fn invert(self, inverts: bool) -> Self {
        Self { output: Output { inverts, ..self.output }, ..self }
    }

    /// Searches only these documents, and takes no longer than reading them would.
    #[must_use]
    pub fn documents(self, docs: impl IntoIterator<Item = u64>) -> Self {
        let mut docs = Vec::from_iter(docs);
        docs.sort_unstable();
        docs.dedup();
        Self { documents: Some(docs), ..self }
    }

    /// Also gives `before` lines before and `after` lines after each line that matches.
    #[must_use]
    pub fn context(self, before: u64, after: u64) -> Self {
        Self { output: Output { context: [before, after], ..self.output }, ..self }
    }

    /// Stops reading each document after `lines` matching lines and the context of the last. With 1
    /// it is the fast way to find the documents that match.
    #[must_use]
    pub fn max_count(self, lines: u64) -> Self {
        Self { output: Output { max_count: Some(lines), ..self.output }, ..self }
    }

    /// Whether to work out where in a line the [`matches`](crate::Line::matches) lie, which is the
    /// default. With `false`, a matching line has one match that spans the whole line, which is
    /// faster where many lines match.
    #[must_use]
    pub fn spans(self, spans: bool) -> Self {
        Self { output: Output { spans, ..self.output }, ..self }
    }
}
