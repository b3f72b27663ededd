//! The lines that match a regular expression.

use std::ffi::{c_int, c_void};

use bwix::{Case, Grep, Index};

use crate::handle::{opened, Handle};
use crate::pointers::{check_flags, input, null, Bytes};
use crate::status::{guard, Result, Status};

/// Take the pattern literally, as ripgrep's -F does.
pub const BWIX_GREP_LITERAL: u32 = 256;
/// -i: ignore case.
pub const BWIX_GREP_IGNORE_CASE: u32 = 512;
/// -S: ignore case unless the pattern has a capital.
pub const BWIX_GREP_SMART_CASE: u32 = 1024;
/// -s: mind case, even in an index that folds it.
pub const BWIX_GREP_CASE_SENSITIVE: u32 = 2048;
/// -w: match only whole words.
pub const BWIX_GREP_WORDS: u32 = 4096;
/// -x: match only whole lines.
pub const BWIX_GREP_LINES: u32 = 8192;
/// -v: take the lines that do not match.
pub const BWIX_GREP_INVERT: u32 = 16384;
/// -U: let a match span lines, which then come as one.
pub const BWIX_GREP_MULTILINE: u32 = 32768;
/// --crlf: let `$` match before a CRLF.
pub const BWIX_GREP_CRLF: u32 = 65536;

/// A range of bytes.
#[repr(C)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl From<&std::ops::Range<usize>> for Span {
    fn from(range: &std::ops::Range<usize>) -> Self {
        Self { start: range.start, end: range.end }
    }
}

/// A line of a document.
#[repr(C)]
pub struct Line {
    pub doc: u64,
    /// From 1.
    pub number: u64,
    /// That of `text` in the document.
    pub offset: u64,
    /// Without its line feed.
    pub text: Bytes,
    /// Where in `text` the pattern matches.
    pub matches: *const Span,
    pub match_count: usize,
}

/// Visits the lines that match a regular expression in ripgrep's syntax, in order. `flags` is 0, or
/// any BWIX_GREP flags joined by `|`, of which one at most is about case. It searches the
/// `doc_count` documents in `docs`, or all if `docs` is NULL.
#[no_mangle]
pub unsafe extern "C" fn bwix_grep(
    index: *const Handle,
    pattern: *const c_void,
    len: usize,
    flags: u32,
    docs: *const u64,
    doc_count: usize,
    visit: Option<unsafe extern "C" fn(context: *mut c_void, line: *const Line) -> c_int>,
    context: *mut c_void,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid.
        let (index, grep) =
            unsafe { (opened(index)?, grep_of(pattern, len, flags, docs, doc_count)?) };
        let visit = visit.ok_or_else(|| null("visit"))?;
        // SAFETY: by the contract, `visit` takes the context, and a line for the call.
        visit_lines(index, &grep, |line, _| unsafe { visit(context, line) })
    })
}

/// bwix_grep() that also visits up to `before` lines before each line that it finds, and `after`
/// lines after it, as ripgrep's -B and -A do. For those, `is_context` is 1. No line comes twice.
#[no_mangle]
pub unsafe extern "C" fn bwix_grep_with_context(
    index: *const Handle,
    pattern: *const c_void,
    len: usize,
    flags: u32,
    docs: *const u64,
    doc_count: usize,
    before: u64,
    after: u64,
    visit: Option<
        unsafe extern "C" fn(context: *mut c_void, line: *const Line, is_context: u32) -> c_int,
    >,
    context: *mut c_void,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid.
        let (index, grep) =
            unsafe { (opened(index)?, grep_of(pattern, len, flags, docs, doc_count)?) };
        let visit = visit.ok_or_else(|| null("visit"))?;
        // SAFETY: by the contract, `visit` takes the context, and a line for the call.
        let visit =
            |line: &Line, is_context: bool| unsafe { visit(context, line, is_context.into()) };
        visit_lines(index, &grep.context(before, after), visit)
    })
}

/// # Safety
/// As for `input`, of `pattern` and of `docs`.
unsafe fn grep_of(
    pattern: *const c_void,
    len: usize,
    flags: u32,
    docs: *const u64,
    doc_count: usize,
) -> Result<Grep> {
    // SAFETY: the caller promises the same.
    let (pattern, chosen) =
        unsafe { (input(pattern.cast::<u8>(), len, "pattern")?, input(docs, doc_count, "docs")?) };
    let has = |flag| flags & flag != 0;
    let cases = [
        (BWIX_GREP_IGNORE_CASE, Case::Insensitive),
        (BWIX_GREP_SMART_CASE, Case::Smart),
        (BWIX_GREP_CASE_SENSITIVE, Case::Sensitive),
    ];
    let mut cases = cases.into_iter().filter(|case| has(case.0));
    let case = cases.next();
    let known = cases.fold(2 * BWIX_GREP_CRLF - BWIX_GREP_LITERAL, |all, other| all - other.0);
    check_flags(flags, known)?;
    let grep = Grep::new(pattern).literal(has(BWIX_GREP_LITERAL)).invert(has(BWIX_GREP_INVERT));
    let grep = grep.whole_words(has(BWIX_GREP_WORDS)).whole_lines(has(BWIX_GREP_LINES));
    let grep = grep.multiline(has(BWIX_GREP_MULTILINE)).crlf(has(BWIX_GREP_CRLF));
    let grep = case.into_iter().fold(grep, |grep, case| grep.case(case.1));
    Ok(if docs.is_null() { grep } else { grep.documents(chosen.iter().copied()) })
}

/// Gives `visit` each line, and whether it is context, until it returns anything but 0.
fn visit_lines(index: &Index, grep: &Grep, visit: impl Fn(&Line, bool) -> c_int) -> Result<()> {
    // `Lines::visit` would call from other threads.
    for found in index.grep(grep)? {
        let found = found?;
        let spans: Vec<Span> = found.matches.iter().map(Span::from).collect();
        let line = Line {
            doc: found.doc,
            number: found.number,
            offset: found.offset,
            text: found.text[..].into(),
            matches: if spans.is_empty() { std::ptr::null() } else { spans.as_ptr() },
            match_count: spans.len(),
        };
        if visit(&line, found.is_context) != 0 {
            break;
        }
    }
    Ok(())
}
