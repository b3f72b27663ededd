//! Which documents have something, and which groups of them.

use std::ffi::{c_int, c_void};

use bwix::documents::{Filter, Groups, Search};
use bwix::{Index, Query};

use crate::grep::{Span, BWIX_GREP_IGNORE_CASE};
use crate::handle::{opened, Handle};
use crate::matches::{BWIX_BOTH_STRANDS, BWIX_IUPAC};
use crate::pointers::{byte_strings, check_flags, input, null, output, Bytes};
use crate::status::{guard, Failure, Result, Status};

/// One of the terms is enough.
pub const BWIX_SEARCH_ANY: u32 = 131072;
/// Order the results by their BM25 scores, the highest first, and not by their numbers.
pub const BWIX_SEARCH_RANKED: u32 = 262144;
/// Give a snippet with each result.
pub const BWIX_SEARCH_SNIPPETS: u32 = 524288;

/// What bwix_search() looks for. Start from zeros, and set what is needed.
#[repr(C)]
pub struct SearchQuery {
    /// Literal strings, all of which a document must have. With none, every document is a result.
    pub terms: *const Bytes,
    pub term_count: usize,
    /// Strings that a document must not have.
    pub excluded: *const Bytes,
    pub excluded_count: usize,
    /// Any BWIX_SEARCH flags and BWIX_BOTH_STRANDS, joined by `|`.
    pub flags: u32,
    /// Empty, or a field's name: all documents with one value for it are then one result, a group.
    pub by: Bytes,
    /// The field in which a term counts more for the score; empty for "title", if there is one.
    pub title_field: Bytes,
    /// The most bytes on each side of a snippet's hit.
    pub context: u64,
    /// Unless it is 0, only about so many hits are looked at, which bounds the work and the reads.
    /// The most frequent terms are then sampled.
    pub max_hits: u64,
}

/// What bwix_search() says about all pages together.
#[repr(C)]
pub struct Summary {
    /// The number of results.
    pub total: u64,
    /// 1 if `max_hits` has cut the work, and otherwise 0. Every result still has the terms, but
    /// `total` is then a lower bound, and hits and scores are approximate.
    pub is_estimate: u32,
}

/// A result of bwix_search().
#[repr(C)]
pub struct Found {
    /// The document's number, or the group's. Groups count from 0, by their first documents.
    pub doc: u64,
    /// A group's value for the field; empty for a document.
    pub value: Bytes,
    /// How often the terms occur, all together.
    pub hits: u64,
    /// 0 without BWIX_SEARCH_RANKED.
    pub score: f64,
    /// With BWIX_SEARCH_SNIPPETS, the text around the first hit of the rarest term. No UTF-8
    /// character is cut.
    pub snippet: Bytes,
    /// The document that `snippet` is from, and its offset there.
    pub snippet_doc: u64,
    pub snippet_offset: u64,
    /// Where the hit lies in `snippet`.
    pub hit: Span,
    /// The parts of `snippet` that hits of any of the terms cover, in order and apart.
    pub marks: *const Span,
    pub mark_count: usize,
}

/// How often a pattern occurs in one document or group.
#[repr(C)]
pub struct DocumentCount {
    /// The pattern's number in the list.
    pub pattern: usize,
    /// The document's number, or the group's.
    pub doc: u64,
    /// A group's value for the field; empty for a document.
    pub value: Bytes,
    pub count: u64,
}

/// The groups of `field`, unless its name is empty.
fn groups_of<'a>(index: &'a Index, field: &[u8]) -> Result<Option<Groups<'a>>> {
    Ok((!field.is_empty()).then(|| index.groups(field)).transpose()?)
}

fn value_of(groups: Option<&Groups>, group: u64) -> Bytes {
    groups.map_or(&[][..], |groups| groups.values()[group as usize]).into()
}

/// Visits a page of the documents that a query finds: up to `limit`, after the first `skip`. The
/// number of results on all pages goes to `*summary`. With a `limit` of 0, `visit` may be NULL.
#[no_mangle]
pub unsafe extern "C" fn bwix_search(
    index: *const Handle,
    query: *const SearchQuery,
    skip: u64,
    limit: u64,
    summary: *mut Summary,
    visit: Option<unsafe extern "C" fn(context: *mut c_void, found: *const Found) -> c_int>,
    context: *mut c_void,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the output stands apart.
        let (index, query, summary) = unsafe {
            (
                opened(index)?,
                query.as_ref().ok_or_else(|| null("query"))?,
                output(summary, "summary")?,
            )
        };
        // SAFETY: the contract covers the pointers in the query too.
        let (terms, excluded, by, title_field) = unsafe {
            (
                byte_strings(input(query.terms, query.term_count, "terms")?, "term")?,
                byte_strings(
                    input(query.excluded, query.excluded_count, "excluded")?,
                    "exclusion",
                )?,
                query.by.get("by")?,
                query.title_field.get("title_field")?,
            )
        };
        if limit > 0 && visit.is_none() {
            return Err(null("visit"));
        }
        let known = BWIX_SEARCH_ANY | BWIX_SEARCH_RANKED | BWIX_SEARCH_SNIPPETS | BWIX_BOTH_STRANDS;
        check_flags(query.flags, known)?;
        let has = |flag| query.flags & flag != 0;
        let mut search = excluded.into_iter().fold(Search::new(terms), Search::without);
        search = search.any(has(BWIX_SEARCH_ANY)).both_strands(has(BWIX_BOTH_STRANDS));
        search = search.ranked(has(BWIX_SEARCH_RANKED)).page(skip..skip.saturating_add(limit));
        if !title_field.is_empty() {
            search = search.title_field(title_field);
        }
        if has(BWIX_SEARCH_SNIPPETS) {
            search = search.context(query.context);
        }
        if query.max_hits > 0 {
            search = search.max_hits(query.max_hits);
        }

        let groups = groups_of(index, by)?;
        let results =
            groups.as_ref().map_or_else(|| index.search(&search), |it| it.search(&search))?;
        summary.write(Summary { total: results.total, is_estimate: results.is_estimate.into() });
        let Some(visit) = visit else { return Ok(()) };
        for (number, result) in results.found.iter().enumerate() {
            let snippet = results.snippets.get(number);
            let marks = snippet.map_or(&[][..], |it| &it.marks);
            let marks = Vec::from_iter(marks.iter().map(Span::from));
            let found = Found {
                doc: result.doc,
                value: value_of(groups.as_ref(), result.doc),
                hits: result.hits,
                score: result.score,
                snippet: snippet.map_or(&[][..], |it| &it.text).into(),
                snippet_doc: snippet.map_or(0, |it| it.doc),
                snippet_offset: snippet.map_or(0, |it| it.offset),
                hit: snippet.map_or(&(0..0), |it| &it.hit).into(),
                marks: if marks.is_empty() { std::ptr::null() } else { marks.as_ptr() },
                mark_count: marks.len(),
            };
            // SAFETY: by the contract, `visit` takes the context, and a result for the call.
            if unsafe { visit(context, &found) } != 0 {
                break;
            }
        }
        Ok(())
    })
}

/// For each of `n` patterns in turn, visits the documents that have it, in order. Unless `by_len`
/// is 0, `by` names a field, and the groups of documents with one value for that field are
/// visited instead. `flags` is 0, or BWIX_BOTH_STRANDS and BWIX_IUPAC joined by `|`.
#[no_mangle]
pub unsafe extern "C" fn bwix_count_by_document(
    index: *const Handle,
    patterns: *const Bytes,
    n: usize,
    flags: u32,
    by: *const c_void,
    by_len: usize,
    visit: Option<unsafe extern "C" fn(context: *mut c_void, count: *const DocumentCount) -> c_int>,
    context: *mut c_void,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, also those in the array.
        let (index, patterns, by) = unsafe {
            (
                opened(index)?,
                byte_strings(input(patterns, n, "patterns")?, "pattern")?,
                input(by.cast::<u8>(), by_len, "by")?,
            )
        };
        let visit = visit.ok_or_else(|| null("visit"))?;
        check_flags(flags, BWIX_BOTH_STRANDS | BWIX_IUPAC)?;
        let query = |pattern| {
            let query = Query::new(pattern).both_strands(flags & BWIX_BOTH_STRANDS != 0);
            query.iupac(flags & BWIX_IUPAC != 0)
        };
        let queries: Vec<Query> = patterns.into_iter().map(query).collect();
        let groups = groups_of(index, by)?;
        let tallies: Box<dyn Iterator<Item = _>> = match &groups {
            Some(groups) => Box::new(groups.count_many(&queries)),
            None => Box::new(index.count_by_document_many(&queries)),
        };
        for (pattern, tally) in tallies.enumerate() {
            for (doc, count) in tally? {
                let value = value_of(groups.as_ref(), doc);
                // SAFETY: by the contract, `visit` takes the context, and a count for the call.
                if unsafe { visit(context, &DocumentCount { pattern, doc, value, count }) } != 0 {
                    return Ok(());
                }
            }
        }
        Ok(())
    })
}

/// Visits, in order, the documents whose whole text matches a pattern of SQL's LIKE: `%` is any text,
/// and `_` any one character. `escape` is 0, or a code point that takes the special meaning from the
/// next character. `flags` is 0, or BWIX_GREP_IGNORE_CASE for ILIKE.
#[no_mangle]
pub unsafe extern "C" fn bwix_like(
    index: *const Handle,
    pattern: *const c_void,
    len: usize,
    escape: u32,
    flags: u32,
    visit: Option<unsafe extern "C" fn(context: *mut c_void, doc: u64) -> c_int>,
    context: *mut c_void,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid.
        let (index, pattern) = unsafe { (opened(index)?, input(pattern.cast(), len, "pattern")?) };
        let visit = visit.ok_or_else(|| null("visit"))?;
        check_flags(flags, BWIX_GREP_IGNORE_CASE)?;
        let (Ok(pattern), Some(escape)) = (str::from_utf8(pattern), char::from_u32(escape)) else {
            return Err(Failure::bad_argument("`pattern` or `escape` is not Unicode".into()));
        };
        let filter = if escape == '\0' { Filter::new() } else { Filter::new().escape(escape) };
        let filter = if flags == 0 { filter.like(pattern) } else { filter.ilike(pattern) };
        for doc in index.filter(&filter)? {
            // SAFETY: by the contract, `visit` takes the context.
            if unsafe { visit(context, doc) } != 0 {
                break;
            }
        }
        Ok(())
    })
}
