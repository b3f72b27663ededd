//! Lists the documents that have a match. Where the index alone gives the rows at which matches
//! start, their documents come from the document array or by locating, and no text is read.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};

use super::costs::Costs;
use super::matcher::Matcher;
use super::scope::Scope;
use super::{Grep, automaton, syntax};
use crate::error::Fallible;
use crate::index::Shard;
use crate::query::documents::documents_of;
use crate::{Error, Index};

/// It is not part of the first line, so a match within it is none.
const BYTE_ORDER_MARK: char = '\u{feff}';

/// # Documents that match a regular expression
///
/// With the feature `regex`.
impl Index<'_> {
    /// Gives `visit` the number of each document in which [`grep`](Self::grep) would find a line,
    /// in order, up to the first error. For a string, or another pattern with few ways to match,
    /// that takes no decoding, however long the lines are.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// builder.add("fruit", b"banana")?;
    /// builder.add("river", b"mississippi")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let mut docs = Vec::new();
    /// index.grep_documents(&bwix::Grep::new("ss|pp"), |doc| {
    ///     docs.push(doc);
    ///     Ok::<(), bwix::Error>(())
    /// })?;
    /// assert_eq!(docs, [1]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn grep_documents<E: From<Error> + Send>(
        &self,
        grep: &Grep,
        mut visit: impl FnMut(u64) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let most = grep.output.max_count.map_or(1, |most| most.min(1));
        let grep = grep.clone().max_count(most).context(0, 0).spans(false);
        let matcher = Matcher::new(syntax::parse(&grep, self.greps_without_case())?)?;
        if let Some(docs) = self.documents_by_locating(&grep, &matcher)? {
            return docs.into_iter().try_for_each(visit);
        }
        let mut last = None;
        self.lines_matching(&grep, matcher)?.visit(|line| {
            // A multiline search can give several lines for its one match.
            if last.replace(line.doc) == Some(line.doc) { Ok(()) } else { visit(line.doc) }
        })
    }

    /// The documents that match, found without reading any text. `None` if the text has to be read,
    /// or if reading it is likely to be faster.
    fn documents_by_locating(
        &self,
        grep: &Grep,
        matcher: &Matcher,
    ) -> crate::Result<Option<Vec<u64>>> {
        let hir = matcher.hir();
        let lengths = (hir.properties().minimum_len(), hir.properties().maximum_len());
        // With both of these options a class may hold the CR of a CRLF, which no match can have.
        if (grep.crlf && grep.multiline)
            || self.is_folded()
            || grep.output.inverts
            || grep.output.max_count == Some(0)
            || !matches!(lengths, (Some(1..), Some(_)))
            || !is_decided_by_rows(hir, self.folds_case(), &[BYTE_ORDER_MARK])
        {
            return Ok(None);
        }
        self.check_documents(grep)?;
        let mut found = Vec::new();
        let search = |shard| documents_in_shard(shard, grep, matcher);
        self.each_shard(|| u64::MAX, search, |docs| found.push(docs))?;
        Ok(found.into_iter().collect::<Option<Vec<_>>>().map(|lists| lists.concat()))
    }
}

/// The documents of one shard that match, found by an automaton's walk over the BWT. `None` if the
/// file cannot locate, or the walk is too costly.
fn documents_in_shard(shard: Shard, grep: &Grep, matcher: &Matcher) -> Fallible<Option<Vec<u64>>> {
    let view = shard.view;
    let scope = Scope::new(shard, grep.documents.as_deref(), matcher.is_multiline)?;
    let Some(costs) = Costs::new(view, &scope, [0, 0], matcher.is_fast()) else { return Ok(None) };
    let steps = costs.first_lines / 256 + 2048;
    let most_rows = costs.first_lines.saturating_mul(1024) / view.listing_cost(1024).max(1) + 64;
    let all_rows = vec![[0, view.rows()]];
    let Some(rows) = automaton::walk(view, matcher.hir(), all_rows, steps, most_rows)? else {
        return Ok(None);
    };
    let in_scope = documents_of(view, &rows)?.into_iter().filter(|&doc| scope.has(doc));
    Ok(Some(in_scope.map(|doc| shard.first_doc + doc).collect()))
}

/// Whether every occurrence of the pattern among the index's suffixes is a match. That fails for an
/// assertion, for a pattern that could match within one of the `unmatched` characters, and in a
/// `folded` index for a pattern that tells the cases of a letter apart.
pub(super) fn is_decided_by_rows(hir: &Hir, folded: bool, unmatched: &[char]) -> bool {
    let is_safe = |class: &ClassUnicode| {
        let has = |c: char| class.iter().any(|range| (range.start()..=range.end()).contains(&c));
        let ignores_case = || ('a'..='z').all(|c| has(c) == has(c.to_ascii_uppercase()));
        !unmatched.iter().any(|&c| has(c)) && (!folded || ignores_case())
    };
    let is_safe_character = |c| is_safe(&ClassUnicode::new([ClassUnicodeRange::new(c, c)]));
    match hir.kind() {
        HirKind::Look(_) => false,
        HirKind::Literal(literal) => {
            str::from_utf8(&literal.0).is_ok_and(|text| text.chars().all(is_safe_character))
        }
        HirKind::Class(Class::Unicode(class)) => is_safe(class),
        HirKind::Class(Class::Bytes(class)) => {
            class.to_unicode_class().is_some_and(|c| is_safe(&c))
        }
        kind => kind.subs().iter().all(|sub| is_decided_by_rows(sub, folded, unmatched)),
    }
}
