//! Patterns with errors, and the longest pieces of a query.

use std::ffi::{c_char, c_int, c_void, CStr};

use bwix::{Anchor, MatchOptions, PamSide, Query};

use crate::handle::{opened, Handle};
use crate::pointers::{check_flags, input, null};
use crate::status::{guard, Status};

/// Errors may be bytes that are inserted or left out, and not only ones that differ.
pub const BWIX_EDITS: u32 = 1;
/// Also search for the reverse complement of DNA.
pub const BWIX_BOTH_STRANDS: u32 = 2;
/// Let IUPAC codes in the pattern, such as N, match their bases.
pub const BWIX_IUPAC: u32 = 4;
/// Match only at the start of a document.
pub const BWIX_AT_START: u32 = 8;
/// Match only at its end.
pub const BWIX_AT_END: u32 = 16;
/// The PAM lies before the pattern, at its 5' end, and not after it.
pub const BWIX_PAM_5: u32 = 32;
/// Run a search with more than 3 errors even if it is estimated to be hopeless.
pub const BWIX_FORCE: u32 = 64;
/// Let no maximal match start or end within a UTF-8 character.
pub const BWIX_UTF8: u32 = 128;
/// Errors count UTF-8 characters, and not bytes. It cannot be combined with the options for DNA.
pub const BWIX_CHARACTERS: u32 = 1048576;

/// A range of a document where something matches.
#[repr(C)]
pub struct Match {
    pub doc: u64,
    pub start: u64,
    pub end: u64,
    /// The mismatches or edits.
    pub errors: u32,
    /// 1 if it is the reverse complement that stands there, and otherwise 0.
    pub reverse: u32,
}

impl From<&bwix::Match> for Match {
    fn from(&bwix::Match { doc, start, end, errors, reverse, .. }: &bwix::Match) -> Self {
        Self { doc, start, end, errors, reverse: reverse.into() }
    }
}

/// A piece of a query that occurs, and lies within no longer one that does.
#[repr(C)]
pub struct MaximalMatch {
    /// Its range in the query.
    pub start: u64,
    pub end: u64,
    /// How often it occurs.
    pub count: u64,
    /// Some of those places, in order. An index without samples gives none. In one built with
    /// `--fold`, their lengths may differ from the piece's.
    pub places: *const Match,
    pub place_count: usize,
}

/// Visits each match of a pattern with up to `errors` errors, at most 6, in order. `flags` is 0, or
/// any of BWIX_EDITS to BWIX_FORCE and BWIX_CHARACTERS joined by `|`. `pam` is NULL, or a string of
/// IUPAC codes such as "NGG" that have to stand beside the pattern without an error; a match
/// includes them.
///
/// In an index built with `--fold`, errors count in the folded text, and a match's range is in the
/// original document. Even without errors, its length may differ from `len`.
#[no_mangle]
pub unsafe extern "C" fn bwix_find(
    index: *const Handle,
    pattern: *const c_void,
    len: usize,
    errors: u32,
    flags: u32,
    pam: *const c_char,
    visit: Option<unsafe extern "C" fn(context: *mut c_void, found: *const Match) -> c_int>,
    context: *mut c_void,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and `pam` ends in a NUL.
        let (index, pattern, pam) = unsafe {
            let pam = if pam.is_null() { &[] } else { CStr::from_ptr(pam).to_bytes() };
            (opened(index)?, input(pattern.cast::<u8>(), len, "pattern")?, pam)
        };
        let visit = visit.ok_or_else(|| null("visit"))?;
        check_flags(flags, (2 * BWIX_FORCE - 1) | BWIX_CHARACTERS)?;
        let has = |flag| flags & flag != 0;
        let anchor = match (has(BWIX_AT_START), has(BWIX_AT_END)) {
            (true, true) => Anchor::Whole,
            (true, false) => Anchor::Start,
            (false, true) => Anchor::End,
            (false, false) => Anchor::Anywhere,
        };
        let side = if has(BWIX_PAM_5) { PamSide::FivePrime } else { PamSide::ThreePrime };
        let query = Query::new(pattern).both_strands(has(BWIX_BOTH_STRANDS)).iupac(has(BWIX_IUPAC));
        let query = query.anchor(anchor).pam(pam, side).force(has(BWIX_FORCE));
        let query = query.characters(has(BWIX_CHARACTERS));
        let query = if has(BWIX_EDITS) { query.edits(errors) } else { query.mismatches(errors) };
        for found in &index.find(&query)? {
            // SAFETY: by the contract, `visit` takes the context, and a match for the call.
            if unsafe { visit(context, &found.into()) } != 0 {
                break;
            }
        }
        Ok(())
    })
}

/// Visits the maximal matches of a query that have at least `min_len` bytes, in order, each with up
/// to `max_hits` of its places. `flags` is 0, BWIX_BOTH_STRANDS or BWIX_UTF8.
#[no_mangle]
pub unsafe extern "C" fn bwix_maximal_matches(
    index: *const Handle,
    query: *const c_void,
    len: usize,
    min_len: u64,
    max_hits: u64,
    flags: u32,
    visit: Option<unsafe extern "C" fn(context: *mut c_void, found: *const MaximalMatch) -> c_int>,
    context: *mut c_void,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid.
        let (index, query) = unsafe { (opened(index)?, input(query.cast::<u8>(), len, "query")?) };
        let visit = visit.ok_or_else(|| null("visit"))?;
        check_flags(flags, BWIX_BOTH_STRANDS | BWIX_UTF8)?;
        let options = MatchOptions::new(min_len).max_hits(max_hits);
        let options = options
            .both_strands(flags & BWIX_BOTH_STRANDS != 0)
            .whole_characters(flags & BWIX_UTF8 != 0);
        for (one, places) in index.maximal_matches_with(&[query], &options)?.iter().flatten() {
            let places: Vec<Match> = places.iter().map(Match::from).collect();
            let found = MaximalMatch {
                start: one.start,
                end: one.end,
                count: one.count,
                places: if places.is_empty() { std::ptr::null() } else { places.as_ptr() },
                place_count: places.len(),
            };
            // SAFETY: by the contract, `visit` takes the context, and a match for the call.
            if unsafe { visit(context, &found) } != 0 {
                break;
            }
        }
        Ok(())
    })
}
