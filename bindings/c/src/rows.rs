//! The suffix array and its relatives.

use bwix::Index;

use crate::handle::{opened, Handle};
use crate::pointers::{input, output, outputs};
use crate::search::{Hit, GROUP};
use crate::status::{guard, Failure, Result, Status};

// Not an enum, since C could pass a value that is none of its variants.
/// One of the BWIX_TABLE_ constants.
pub type Table = u32;

/// The suffix array: from a row to the position of its suffix.
pub const BWIX_TABLE_SA: Table = 0;
/// The inverse suffix array: from a position to the row of its suffix.
pub const BWIX_TABLE_ISA: Table = 1;
/// From a row to that of the suffix that starts one position earlier.
pub const BWIX_TABLE_LF: Table = 2;
/// From a row to that of the suffix that starts one position later.
pub const BWIX_TABLE_PSI: Table = 3;
/// From a row to the number of bytes that its suffix shares with that of the row before.
pub const BWIX_TABLE_LCP: Table = 4;

/// A node of the suffix tree: the rows from `start` to before `end`, whose suffixes share their
/// first `depth` bytes.
#[repr(C)]
pub struct Node {
    pub start: u64,
    pub end: u64,
    pub depth: u64,
}

/// The number of rows, and of positions. Positions count through all documents, with one more
/// for the end of each; rows count their suffixes in sorted order. In an index built with
/// `--fold`, both are those of the folded text.
#[no_mangle]
pub unsafe extern "C" fn bwix_row_count(index: *const Handle, count: *mut u64) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the output stands apart.
        let (index, count) = unsafe { (opened(index)?, output(count, "count")?) };
        count.write(index.rows());
        Ok(())
    })
}

/// A table's value at `key`, which is a row, or a position for BWIX_TABLE_ISA.
#[no_mangle]
pub unsafe extern "C" fn bwix_lookup(
    index: *const Handle,
    table: Table,
    key: u64,
    value: *mut u64,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the output stands apart.
        let (index, value) = unsafe { (opened(index)?, output(value, "value")?) };
        value.write(reader(table)?(index, key)?);
        Ok(())
    })
}

/// bwix_lookup() for `n` keys, into `n` values. It is faster than a loop for BWIX_TABLE_SA and
/// BWIX_TABLE_LCP.
#[no_mangle]
pub unsafe extern "C" fn bwix_lookup_many(
    index: *const Handle,
    table: Table,
    keys: *const u64,
    n: usize,
    values: *mut u64,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the output stands apart.
        let (index, keys, values) =
            unsafe { (opened(index)?, input(keys, n, "keys")?, outputs(values, n, "values")?) };
        let read = reader(table)?;
        for (keys, values) in keys.chunks(GROUP).zip(values.chunks_mut(GROUP)) {
            values.write_copy_of_slice(&match table {
                BWIX_TABLE_SA => index.lookup_many(keys),
                BWIX_TABLE_LCP => index.lcp_many(keys),
                _ => keys.iter().map(|&key| read(index, key)).collect(),
            }?);
        }
        Ok(())
    })
}

/// The document and the offset of a position.
#[no_mangle]
pub unsafe extern "C" fn bwix_resolve(
    index: *const Handle,
    position: u64,
    hit: *mut Hit,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the output stands apart.
        let (index, hit) = unsafe { (opened(index)?, output(hit, "hit")?) };
        let bwix::Hit { doc, offset, .. } = index.resolve(position)?;
        hit.write(Hit { doc, offset });
        Ok(())
    })
}

fn reader(table: Table) -> Result<fn(&Index<'static>, u64) -> bwix::Result<u64>> {
    Ok(match table {
        BWIX_TABLE_SA => Index::lookup,
        BWIX_TABLE_ISA => Index::inverse_lookup,
        BWIX_TABLE_LF => Index::lf,
        BWIX_TABLE_PSI => Index::psi,
        BWIX_TABLE_LCP => Index::lcp,
        _ => return Err(Failure::bad_argument(format!("there is no table {table}"))),
    })
}

/// The lowest node of the suffix tree that has both rows, given in either order. For one row
/// twice, that is its leaf. It needs an index built with `--lcp`, as BWIX_TABLE_LCP does.
#[no_mangle]
pub unsafe extern "C" fn bwix_common_ancestor(
    index: *const Handle,
    row: u64,
    other: u64,
    node: *mut Node,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the output stands apart.
        let (index, node) = unsafe { (opened(index)?, output(node, "node")?) };
        let first = row.min(other);
        let last = row.max(other);
        let no_row = || Failure::bad_argument(format!("there is no row {last}"));
        let found = index.node(first..last.checked_add(1).ok_or_else(no_row)?)?;
        let rows = found.rows();
        node.write(Node { start: rows.start, end: rows.end, depth: found.depth()? });
        Ok(())
    })
}
