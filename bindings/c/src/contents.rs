//! What an index holds: its documents and its metadata.

use std::ffi::{c_int, c_void};
use std::io::{self, Write};
use std::mem::MaybeUninit;

use crate::handle::{opened, Entry, Handle};
use crate::matches::BWIX_UTF8;
use crate::pointers::{check_flags, input, null, output, outputs, Bytes};
use crate::search::Region;
use crate::status::{guard, Failure, Status};

/// The number of documents.
#[no_mangle]
pub unsafe extern "C" fn bwix_document_count(index: *const Handle, count: *mut u64) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the output stands apart.
        let (index, count) = unsafe { (opened(index)?, output(count, "count")?) };
        count.write(index.document_count());
        Ok(())
    })
}

/// The length of a document in bytes.
#[no_mangle]
pub unsafe extern "C" fn bwix_document_len(
    index: *const Handle,
    doc: u64,
    len: *mut u64,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the output stands apart.
        let (index, len) = unsafe { (opened(index)?, output(len, "len")?) };
        len.write(index.document_len(doc)?);
        Ok(())
    })
}

/// The name of a document, lent until bwix_close(). Names may repeat.
#[no_mangle]
pub unsafe extern "C" fn bwix_document_name(
    index: *const Handle,
    doc: u64,
    name: *mut Bytes,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the output stands apart.
        let (index, name) = unsafe { (opened(index)?, output(name, "name")?) };
        name.write(index.document_name(doc)?.into());
        Ok(())
    })
}

/// Writes up to `capacity` names of the documents' fields, lent until bwix_close(), and the number of
/// all to `*count`.
#[no_mangle]
pub unsafe extern "C" fn bwix_field_names(
    index: *const Handle,
    names: *mut Bytes,
    capacity: usize,
    count: *mut usize,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the outputs stand apart.
        let (index, room, count) = unsafe {
            (opened(index)?, outputs(names, capacity, "names")?, output(count, "count")?)
        };
        let names = index.field_names()?;
        room.iter_mut().zip(&names).for_each(|(place, &name)| _ = place.write(name.into()));
        count.write(names.len());
        Ok(())
    })
}

/// A document's value for the field whose name has `len` bytes, such as FASTA's "description", lent
/// until bwix_close(). It is empty if the document has none.
#[no_mangle]
pub unsafe extern "C" fn bwix_document_field(
    index: *const Handle,
    doc: u64,
    name: *const c_void,
    len: usize,
    value: *mut Bytes,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the output stands apart.
        let (index, name, value) = unsafe {
            (opened(index)?, input(name.cast::<u8>(), len, "name")?, output(value, "value")?)
        };
        value.write(index.document_field(doc, name)?.into());
        Ok(())
    })
}

/// Copies the `len` bytes at `offset` in a document to `buffer`, and adds no NUL.
/// They must all lie within the document.
#[no_mangle]
pub unsafe extern "C" fn bwix_extract(
    index: *const Handle,
    doc: u64,
    offset: u64,
    buffer: *mut c_void,
    len: usize,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the output stands apart.
        let (index, room) = unsafe { (opened(index)?, outputs(buffer.cast(), len, "buffer")?) };
        let end = offset.checked_add(len as u64).ok_or_else(|| {
            Failure::bad_argument(format!("no document has {len} bytes at offset {offset}"))
        })?;
        Ok(index.extract_to(doc, offset..end, Room(room))?)
    })
}

/// What is left of the caller's buffer.
struct Room<'a>(&'a mut [MaybeUninit<u8>]);

impl Write for Room<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let room = self.0.split_off_mut(..bytes.len()).ok_or(io::ErrorKind::WriteZero)?;
        Ok(room.write_copy_of_slice(bytes).len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Visits each of `n` regions with up to `margin` more bytes on both sides: its number in the list,
/// the offset at which the text starts, and the text. It is faster than a loop of bwix_extract().
/// `flags` is 0, or BWIX_UTF8 to cut no character.
#[no_mangle]
pub unsafe extern "C" fn bwix_snippets(
    index: *const Handle,
    regions: *const Region,
    n: usize,
    margin: u64,
    flags: u32,
    visit: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            region: usize,
            offset: u64,
            text: Bytes,
        ) -> c_int,
    >,
    context: *mut c_void,
) -> Status {
    guard(|| {
        /// The regions whose texts are held at a time.
        const BATCH: usize = 1024;
        // SAFETY: by the contract, each pointer is NULL or valid.
        let (index, regions) = unsafe { (opened(index)?, input(regions, n, "regions")?) };
        let visit = visit.ok_or_else(|| null("visit"))?;
        check_flags(flags, BWIX_UTF8)?;
        for (first, batch) in (0..).step_by(BATCH).zip(regions.chunks(BATCH)) {
            let ranges = Vec::from_iter(batch.iter().map(|it| (it.doc, it.start..it.end)));
            for (number, piece) in (first..).zip(index.snippets(&ranges, margin, flags != 0)?) {
                // SAFETY: by the contract, `visit` takes the context, and a text for the call.
                if unsafe { visit(context, number, piece.offset, piece.text[..].into()) } != 0 {
                    return Ok(());
                }
            }
        }
        Ok(())
    })
}

/// The number, from 1, of the line that holds the byte at `offset` in a document.
#[no_mangle]
pub unsafe extern "C" fn bwix_line_number(
    index: *const Handle,
    doc: u64,
    offset: u64,
    line: *mut u64,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the output stands apart.
        let (index, line) = unsafe { (opened(index)?, output(line, "line")?) };
        line.write(index.line_number(doc, offset)?);
        Ok(())
    })
}

/// The keys and values that were given to the builder, in the order of the keys: an array of
/// `*count` entries, lent until bwix_close(). It is NULL if there are none.
#[no_mangle]
pub unsafe extern "C" fn bwix_metadata(
    index: *const Handle,
    entries: *mut *const Entry,
    count: *mut usize,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the outputs stand apart.
        let (handle, entries, count) =
            unsafe { (Handle::get(index)?, output(entries, "entries")?, output(count, "count")?) };
        let pairs = handle.index.metadata()?;
        let lent = handle.metadata.get_or_init(|| {
            let entry = |(key, value): (&str, &[u8])| Entry {
                key: key.as_bytes().into(),
                value: value.into(),
            };
            pairs.into_iter().map(entry).collect()
        });
        entries.write(if lent.is_empty() { std::ptr::null() } else { lent.as_ptr() });
        count.write(lent.len());
        Ok(())
    })
}
