//! The caller's pointers as references. NULL and impossible lengths become errors that name the
//! argument. Outputs are `MaybeUninit`, since C need not initialize them.

use std::ffi::{c_char, CStr};
use std::mem::MaybeUninit;
use std::path::Path;
use std::slice;

use crate::status::{Failure, Result};

/// Any bytes, NUL included. They do not end in a NUL of their own.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Bytes {
    pub data: *const c_char,
    pub len: usize,
}

impl Bytes {
    /// # Safety
    /// As for `input`.
    pub(crate) unsafe fn get<'a>(self, name: &str) -> Result<&'a [u8]> {
        // SAFETY: the caller promises the same.
        unsafe { input(self.data.cast(), self.len, name) }
    }
}

impl From<&[u8]> for Bytes {
    fn from(bytes: &[u8]) -> Self {
        // An empty slice may have a made-up address, which C must not give to `memcpy`.
        let start = if bytes.is_empty() { &0 } else { bytes.as_ptr() };
        Self { data: start.cast(), len: bytes.len() }
    }
}

pub(crate) fn null(name: &str) -> Failure {
    Failure::bad_argument(format!("`{name}` is NULL"))
}

/// Refuses bits that this release does not know, so that a later one can give them a meaning.
pub(crate) fn check_flags(flags: u32, known: u32) -> Result<()> {
    match flags & !known {
        0 => Ok(()),
        other => Err(Failure::bad_argument(format!(
            "`flags` has {other:#x}, which this call does not take"
        ))),
    }
}

fn check_array<T>(start: *const T, len: usize, name: &str) -> Result<()> {
    if start.is_null() {
        return Err(Failure::bad_argument(format!("`{name}` is NULL, with a length of {len}")));
    }
    if len > isize::MAX as usize / size_of::<T>() {
        return Err(Failure::bad_argument(format!("`{name}` cannot have a length of {len}")));
    }
    Ok(())
}

/// # Safety
/// Unless it is NULL, `start` points to `len` items that nothing changes for `'a`.
pub(crate) unsafe fn input<'a, T>(start: *const T, len: usize, name: &str) -> Result<&'a [T]> {
    if len == 0 {
        return Ok(&[]);
    }
    check_array(start, len, name)?;
    // SAFETY: it is not NULL, the size fits an `isize`, and the caller promises the rest.
    Ok(unsafe { slice::from_raw_parts(start, len) })
}

/// The bytes of each of `items`. An error names the item by `noun` and its number.
///
/// # Safety
/// Unless it is NULL, each item's `data` points to `len` bytes that nothing changes for `'a`.
pub(crate) unsafe fn byte_strings<'a>(items: &[Bytes], noun: &str) -> Result<Vec<&'a [u8]>> {
    let bytes = |(number, item): (usize, &Bytes)| {
        // SAFETY: the caller promises it.
        unsafe { item.get("data") }
            .map_err(|failure| failure.about(format_args!("{noun} {number}")))
    };
    items.iter().enumerate().map(bytes).collect()
}

/// # Safety
/// Unless it is NULL, `start` points to room for `len` items that nothing else uses for `'a`.
pub(crate) unsafe fn outputs<'a, T>(
    start: *mut T,
    len: usize,
    name: &str,
) -> Result<&'a mut [MaybeUninit<T>]> {
    if len == 0 {
        return Ok(&mut []);
    }
    check_array(start, len, name)?;
    // SAFETY: it is not NULL, the size fits an `isize`, and the caller promises the rest.
    Ok(unsafe { slice::from_raw_parts_mut(start.cast(), len) })
}

/// # Safety
/// Unless it is NULL, `place` points to room for an item that nothing else uses for `'a`.
pub(crate) unsafe fn output<'a, T>(place: *mut T, name: &str) -> Result<&'a mut MaybeUninit<T>> {
    // SAFETY: `as_mut` tests for NULL, and the caller promises the rest.
    unsafe { place.cast::<MaybeUninit<T>>().as_mut() }.ok_or_else(|| null(name))
}

/// # Safety
/// Unless it is NULL, `path` points to a C string that nothing changes for `'a`.
pub(crate) unsafe fn path<'a>(path: *const c_char) -> Result<&'a Path> {
    if path.is_null() {
        return Err(null("path"));
    }
    // SAFETY: it is not NULL, and the caller promises the rest.
    let path = unsafe { CStr::from_ptr(path) };
    #[cfg(unix)]
    let path = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(path.to_bytes());
    #[cfg(not(unix))]
    let path = path.to_str().map_err(|_| Failure::bad_argument("`path` is not UTF-8".into()))?;
    Ok(Path::new(path))
}
