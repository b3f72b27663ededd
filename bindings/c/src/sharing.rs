//! What a query shares with the documents, and what those share with each other.

use std::ffi::{c_int, c_void};

use bwix::OverlapOptions;

use crate::handle::{opened, Handle};
use crate::matches::{BWIX_BOTH_STRANDS, BWIX_UTF8};
use crate::pointers::{check_flags, input, null, output, outputs};
use crate::search::Region;
use crate::status::{guard, Status};

/// Leave out each repeat's first copy, so that the others can be cut.
pub const BWIX_KEEP_FIRST: u32 = 2097152;

/// What the documents have of a query.
#[repr(C)]
pub struct Coverage {
    /// The number of the query's bytes that lie in matches that are long enough.
    pub covered: u64,
    /// The range in the query of its longest match, however short; empty if it has none.
    pub longest_start: u64,
    pub longest_end: u64,
    /// 1 if the matches were too many to follow, so that documents or their bytes may be missing.
    pub is_partial: u32,
}

/// How much of a query lies in matches of at least `min_len` bytes. It visits each document that has
/// one, with the number of the query's bytes that it covers, the greatest first. About `max_hits`
/// matches are followed into their documents, the rarest first. `flags` is 0 or BWIX_BOTH_STRANDS,
/// and `visit` may be NULL.
#[no_mangle]
pub unsafe extern "C" fn bwix_overlap(
    index: *const Handle,
    query: *const c_void,
    len: usize,
    min_len: u64,
    max_hits: u64,
    flags: u32,
    coverage: *mut Coverage,
    visit: Option<unsafe extern "C" fn(context: *mut c_void, doc: u64, covered: u64) -> c_int>,
    context: *mut c_void,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the output stands apart.
        let (index, query, coverage) = unsafe {
            (
                opened(index)?,
                input(query.cast::<u8>(), len, "query")?,
                output(coverage, "coverage")?,
            )
        };
        check_flags(flags, BWIX_BOTH_STRANDS)?;
        let options = OverlapOptions::new(min_len).max_hits(max_hits).both_strands(flags != 0);
        let found = index.overlap_with(query, &options)?;
        let (longest_start, longest_end) = found.longest.map_or((0, 0), |it| (it.start, it.end));
        let is_partial = found.is_partial.into();
        coverage.write(Coverage { covered: found.covered, longest_start, longest_end, is_partial });
        let Some(visit) = visit else { return Ok(()) };
        for (doc, covered) in found.documents {
            // SAFETY: by the contract, `visit` takes the context.
            if unsafe { visit(context, doc, covered) } != 0 {
                break;
            }
        }
        Ok(())
    })
}

/// Writes `len` lengths: for each byte of a query, that of the longest piece from there on that
/// occurs.
#[no_mangle]
pub unsafe extern "C" fn bwix_matching_statistics(
    index: *const Handle,
    query: *const c_void,
    len: usize,
    lengths: *mut u64,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the output stands apart.
        let (index, query, lengths) = unsafe {
            (
                opened(index)?,
                input(query.cast::<u8>(), len, "query")?,
                outputs(lengths, len, "lengths")?,
            )
        };
        lengths.write_copy_of_slice(&index.matching_statistics(query)?);
        Ok(())
    })
}

/// Visits, in order, the regions that lie within a string of `min_len` bytes that occurs twice.
/// `flags` is 0, or BWIX_KEEP_FIRST and BWIX_UTF8 joined by `|`. The index must be one file.
#[no_mangle]
pub unsafe extern "C" fn bwix_repeats(
    index: *const Handle,
    min_len: u64,
    flags: u32,
    visit: Option<unsafe extern "C" fn(context: *mut c_void, region: *const Region) -> c_int>,
    context: *mut c_void,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, the index is NULL or open.
        let index = unsafe { opened(index) }?;
        let visit = visit.ok_or_else(|| null("visit"))?;
        check_flags(flags, BWIX_KEEP_FIRST | BWIX_UTF8)?;
        let keeps_first = flags & BWIX_KEEP_FIRST != 0;
        let spans =
            if keeps_first { index.later_repeats(min_len) } else { index.repeats(min_len) }?;
        let spans = if flags & BWIX_UTF8 == 0 { spans } else { index.whole_characters(&spans)? };
        for (doc, span) in spans {
            // SAFETY: by the contract, `visit` takes the context, and a region for the call.
            if unsafe { visit(context, &Region { doc, start: span.start, end: span.end }) } != 0 {
                break;
            }
        }
        Ok(())
    })
}
