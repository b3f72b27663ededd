//! Two ways to read stored bytes in a hot loop: with a look at each page's flag, or without one
//! once the whole file has passed its checksums.

use super::{LINE, Pages, Spare, spare};
use crate::error::{Fallible, Fault};
use crate::sys::small_code::SMALL_CODE;

pub(crate) trait Reader<'a>: Copy {
    /// Whether a read outside its array may return arbitrary bytes of the file instead of an error.
    /// Only a forged file leads to such a read.
    const IS_LENIENT: bool;

    /// The `N` bytes at any `offset`; `N` is at most a line.
    fn array<'b, const N: usize>(
        self,
        offset: u64,
        spare: &'b mut Spare<N>,
    ) -> Fallible<&'b [u8; N]>
    where
        'a: 'b;

    #[inline(always)]
    fn copy<const N: usize>(self, offset: u64) -> Fallible<[u8; N]> {
        self.array(offset, &mut spare()).copied()
    }

    /// The checked reader, for slow paths.
    fn pages(self) -> Pages<'a>;

    #[inline(always)]
    fn prefetch(self, offset: u64) {
        self.pages().prefetch(offset);
    }

    #[inline(always)]
    fn inconsistent(self, offset: u64, detail: &'static str) -> Fault {
        self.pages().inconsistent(offset, detail)
    }
}

impl<'a> Reader<'a> for Pages<'a> {
    const IS_LENIENT: bool = false;

    #[inline(always)]
    fn array<'b, const N: usize>(
        self,
        offset: u64,
        spare: &'b mut Spare<N>,
    ) -> Fallible<&'b [u8; N]>
    where
        'a: 'b,
    {
        Pages::array(self, offset, spare)
    }

    #[inline(always)]
    fn copy<const N: usize>(self, offset: u64) -> Fallible<[u8; N]> {
        Pages::copy(self, offset)
    }

    #[inline(always)]
    fn pages(self) -> Pages<'a> {
        self.reborrow()
    }
}

/// A reader for a file of which every page has passed its checksum. A read has no branch.
#[derive(Clone, Copy)]
pub(crate) struct Verified<'a> {
    pages: Pages<'a>,
    /// The header and the body, which are at least a line.
    bytes: &'a [u8],
}

impl<'a> Verified<'a> {
    /// `None` until all pages are known to have passed. `reads` is the number of reads that the
    /// caller is about to make: see `Pages::all_if_verified`.
    #[inline(always)]
    pub fn new(pages: Pages<'a>, reads: usize) -> Option<Self> {
        if SMALL_CODE {
            return None;
        }
        let bytes = pages.all_if_verified(reads).filter(|bytes| bytes.len() >= LINE as usize)?;
        Some(Self { pages, bytes })
    }
}

impl<'a> Reader<'a> for Verified<'a> {
    const IS_LENIENT: bool = true;

    #[inline(always)]
    fn array<'b, const N: usize>(self, offset: u64, _: &'b mut Spare<N>) -> Fallible<&'b [u8; N]>
    where
        'a: 'b,
    {
        let start = offset.min((self.bytes.len() - LINE as usize) as u64) as usize;
        Ok(self.bytes[start..].first_chunk().expect("a line follows"))
    }

    #[inline(always)]
    fn prefetch(self, offset: u64) {
        crate::sys::prefetch::prefetch(self.bytes, offset as usize);
    }

    #[inline(always)]
    fn pages(self) -> Pages<'a> {
        self.pages.reborrow()
    }
}

/// Evaluates `$body` with `$pages` bound to the fastest reader that the file allows. `$reads` is
/// about the number of reads that the body makes.
macro_rules! with_reader {
    ($pages:ident, $reads:expr, $body:expr) => {
        match $crate::format::Verified::new($pages, $reads) {
            Some($pages) => $body,
            None => $body,
        }
    };
}
pub(crate) use with_reader;
