//! Copies of the scattered bytes that are read first (spec: "COPY"). A remote file reads each copy in
//! place of its original, so one request serves for many sections.
//!
//! ```text
//! count
//! ranges   each original's offset and length
//! copies   first those that opening reads, and then the tables that a search for documents reads
//! ```

use alloc::vec::Vec;

use super::remote::Copied;
use super::{Fields, Kind, Pages};
use crate::error::Fallible;

const MAX_COPIES: u64 = 1024;
/// The bytes of the section that are fetched to open a file. With the header they make two pages.
const OPENING_BYTES: u64 = 7 << 10;

fn list(pages: Pages) -> Fallible<Vec<Copied>> {
    let Some(entry) = pages.table().find(Kind::Copies) else { return Ok(Vec::new()) };
    pages.want_range(entry.offset..entry.end().min(entry.offset + OPENING_BYTES));
    Fields::read(pages, entry, "CP1", |fields| {
        let mut list = Vec::new();
        for _ in 0..fields.number(0..=MAX_COPIES, "there are too many copies")? {
            let mut number = || fields.number(0..=(1 << 48) - 1, "a number is out of range");
            list.push(Copied { original: number()?, len: number()?, copy: 0 });
        }
        for copied in &mut list {
            copied.copy = fields.bytes(copied.len)?;
        }
        Ok(list)
    })
}

/// Has a remote file read from the copies from now on. It is for a lane of `Pages::together`.
pub(crate) fn redirect(pages: Pages) -> Fallible<()> {
    if let Some(remote) = pages.remote() {
        remote.set_copies(list(pages)?);
    }
    Ok(())
}

/// Compares each copy with its original. `Pages::check_all` must have ended any redirection.
pub(crate) fn check(pages: Pages) -> Fallible<()> {
    let own_end = pages.table().find(Kind::Copies).map_or(0, |entry| entry.end());
    for Copied { original, len, copy } in list(pages)? {
        let is_right = own_end <= original
            && original + len <= pages.table().body.end
            && pages.bytes(original..original + len)? == pages.bytes(copy..copy + len)?;
        pages.require(is_right, "CP2", copy, "a copy differs from its original")?;
    }
    Ok(())
}
