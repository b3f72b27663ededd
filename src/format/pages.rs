//! Reads of stored bytes. Each checks its bounds, and its page's checksum on first touch
//! (spec: "Page checksums").

use alloc::{boxed::Box, vec::Vec};
use core::ops::Range;
use core::sync::atomic::{AtomicU8, AtomicUsize, Ordering::Relaxed};

use zerocopy::FromZeros;

use super::{LINE, PAGE, Table};
use crate::error::{Error, Fallible, Fault, reserved};
use crate::prefetch::prefetch;

pub(crate) type CacheLine = [u8; LINE as usize];

/// How a file is about to be read, for whoever can fetch its pages ahead.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reads {
    /// At so many random places that all pages are likely to follow.
    Many,
    /// Once, from the start to the end.
    InOrder,
}

pub(crate) type Adviser = Box<dyn Fn(Reads) + Send + Sync>;

const SOUND: usize = usize::MAX;
const DAMAGED: usize = usize::MAX - 1;
/// Checking a page, with its fault, takes about as long as so many looks at a flag.
const READS_FOR_A_PAGE: usize = 2048;

/// Which pages have passed their checksum. The bytes never change, so relaxed order is enough:
/// at worst two threads check the same page.
pub(crate) struct PageFlags {
    table: Table,
    flags: Box<[AtomicU8]>,
    checked: AtomicUsize,
    /// The reads that could have done without flags, until they have paid for checking all pages;
    /// then `SOUND` or `DAMAGED`.
    credit: AtomicUsize,
    adviser: Option<Adviser>,
}

impl PageFlags {
    pub fn new(table: Table, adviser: Option<Adviser>) -> Fallible<Self> {
        // Zeroed memory comes from the system untouched, which keeps opening constant in time.
        let flags = <[AtomicU8]>::new_box_zeroed_with_elems(table.pages() as usize)
            .map_err(|_| Error::OutOfMemory { needed: table.pages(), available: None })?;
        Ok(Self {
            table,
            flags,
            checked: AtomicUsize::new(0),
            credit: AtomicUsize::new(0),
            adviser,
        })
    }

    fn advise(&self, reads: Reads) {
        self.adviser.iter().for_each(|adviser| adviser(reads));
    }

    #[inline]
    fn have_passed(&self, pages: Range<usize>) -> bool {
        let all = |flags: &[AtomicU8]| flags.iter().fold(1, |all, flag| all & flag.load(Relaxed));
        self.flags.get(pages).is_some_and(|flags| all(flags) != 0)
    }

    /// A random read from a disk costs about as much as 128 pages read in sequence.
    fn busy_at(&self) -> usize {
        self.flags.len() / 128 + 512
    }
}

/// A file's bytes behind checked reads.
#[derive(Clone, Copy)]
pub(crate) struct Pages<'a> {
    file: &'a [u8],
    /// The flags of the pages that lie wholly in `file`. Finding a page's flag here is thus the
    /// bounds check too.
    flags: &'a [AtomicU8],
    state: &'a PageFlags,
}

impl<'a> Pages<'a> {
    #[inline(always)]
    pub fn new(file: &'a [u8], state: &'a PageFlags) -> Self {
        let whole = state.flags.len().min(file.len() / PAGE as usize);
        Self { file, flags: &state.flags[..whole], state }
    }

    /// A copy that no other code has seen. A hot loop that starts from one can keep it in
    /// registers, as long as it hands only further copies to its slow paths.
    #[inline(always)]
    pub fn reborrow(self) -> Self {
        Self::new(self.file, self.state)
    }

    pub fn table(self) -> &'a Table {
        &self.state.table
    }

    /// Says that about `reads` reads at random places are coming.
    pub fn advise_reads(self, reads: u64) {
        let state = self.state;
        let busy_at = self.state.busy_at();
        if reads > 4 * busy_at as u64 && state.checked.fetch_max(busy_at + 1, Relaxed) <= busy_at {
            state.advise(Reads::Many);
        }
    }

    /// Says that the byte at `offset` may be read soon. Any offset will do.
    #[inline(always)]
    pub fn prefetch(self, offset: u64) {
        prefetch(self.file, offset as usize);
    }

    /// The `N` bytes at any `offset`; `N` is at most a line.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub fn array<const N: usize>(self, offset: u64) -> Fallible<&'a [u8; N]> {
        let page = usize::try_from(offset / PAGE).unwrap_or(usize::MAX);
        let is_checked = offset % PAGE + N as u64 <= PAGE
            && self.flags.get(page).is_some_and(|flag| flag.load(Relaxed) != 0);
        if !is_checked {
            check_array(self.file, self.state, offset, N)?;
        }
        // SAFETY: the bytes lie within `self.file`. Either `check_array` has found them there, or
        // they lie within one page that has a flag in `self.flags`, which `new` gives only to pages
        // within the file. Bytes need no alignment.
        Ok(unsafe { &*self.file.as_ptr().add(offset as usize).cast() })
    }

    /// Item `index` of the file seen as an array of `N`-byte items; `N` divides a line.
    #[inline(always)]
    pub fn item<const N: usize>(self, index: u64) -> Fallible<&'a [u8; N]> {
        self.array(index.wrapping_mul(N as u64))
    }

    /// Cache line `index` of the file.
    #[inline(always)]
    pub fn line(self, index: u64) -> Fallible<&'a CacheLine> {
        self.item(index)
    }

    /// 64-bit word `index` of the file.
    #[inline(always)]
    pub fn word(self, index: u64) -> Fallible<u64> {
        Ok(u64::from_le_bytes(*self.item(index)?))
    }

    /// Any run of bytes.
    #[inline]
    pub fn bytes(self, range: Range<u64>) -> Fallible<&'a [u8]> {
        if range.start > range.end || range.end > self.table().body.end {
            return Err(outside(self.state));
        }
        read(self.file, self.state, range.start, (range.end - range.start) as usize)
    }

    /// `bytes`, if that has no page to check.
    #[inline]
    pub fn bytes_if_checked(self, range: Range<u64>) -> Option<&'a [u8]> {
        let start = usize::try_from(range.start).ok()?;
        let end = usize::try_from(range.end).ok()?;
        let pages = start / PAGE as usize..end.div_ceil(PAGE as usize);
        self.file.get(start..end).filter(|_| self.state.have_passed(pages))
    }

    /// The header and the body, if every page has passed. That is found out once the callers'
    /// `reads` add up to what it costs.
    #[inline(always)]
    pub(super) fn all_if_sound(self, reads: usize) -> Option<&'a [u8]> {
        let is_sound = match self.state.credit.load(Relaxed) {
            SOUND => true,
            DAMAGED => false,
            _ => earn_credit(self.file, self.state, reads),
        };
        self.file.get(..self.table().body.end as usize).filter(|_| is_sound)
    }

    /// Checks every page anew, calling `advance` with the bytes done. Then checks the salt and
    /// the padding.
    pub fn check_all(self, advance: &dyn Fn(u64)) -> Fallible<()> {
        self.state.advise(Reads::InOrder);
        let checked = self.check_in_order(advance);
        self.state.advise(Reads::Many);
        checked
    }

    fn check_in_order(self, advance: &dyn Fn(u64)) -> Fallible<()> {
        let table = self.table();
        let mut sums: Vec<u8> = reserved(4 * table.pages())?;
        let hasher = crc32fast::Hasher::new();
        for page in 0..self.state.flags.len() {
            sums.extend(check_page(self.file, self.state, page, hasher.clone())?.to_le_bytes());
            if page % 4096 == 0 {
                advance(page as u64 * PAGE);
            }
        }
        advance(table.body.end);
        self.require(crc32fast::hash(&sums) == table.salt, "C12", 28, "the salt is wrong")?;
        let ends = [table.body.start].into_iter().chain(table.entries.iter().map(|e| e.end()));
        let starts = table.entries.iter().map(|entry| entry.offset).chain([table.body.end]);
        for (end, next) in ends.zip(starts) {
            let zero = self.bytes(end..next)?.iter().all(|&byte| byte == 0);
            self.require(zero, "C13", end, "the padding between sections is not zero")?;
        }
        Ok(())
    }

    /// The error for a broken rule, seen at byte `offset`.
    #[inline(always)]
    pub fn broken(self, rule: &'static str, offset: u64, detail: &'static str) -> Fault {
        invalid(self.state, Some(rule), offset, detail)
    }

    /// The error for stored values that make no sense together, whichever rule they break.
    #[inline(always)]
    pub fn inconsistent(self, offset: u64, detail: &'static str) -> Fault {
        invalid(self.state, None, offset, detail)
    }

    #[inline(always)]
    pub fn require(
        self,
        holds: bool,
        rule: &'static str,
        offset: u64,
        detail: &'static str,
    ) -> Fallible<()> {
        if holds { Ok(()) } else { Err(self.broken(rule, offset, detail)) }
    }
}

/// Whether the file has turned out to be sound. Threads may lose each other's credit.
#[inline(never)]
fn earn_credit(file: &[u8], state: &PageFlags, reads: usize) -> bool {
    let credit = state.credit.load(Relaxed);
    let mut sum = credit.saturating_add(reads).min(DAMAGED - 1);
    if credit < DAMAGED && sum / READS_FOR_A_PAGE >= state.flags.len() {
        let is_sound = (0..state.flags.len()).all(|page| touch(file, state, page).is_ok());
        sum = if is_sound { SOUND } else { DAMAGED };
    }
    credit < DAMAGED
        && state.credit.compare_exchange(credit, sum, Relaxed, Relaxed).is_ok()
        && sum == SOUND
}

/// For a read in a page that is new or the last, or across two pages. It passes only bytes that lie
/// within `file`.
#[cold]
#[inline(never)]
fn check_array(file: &[u8], state: &PageFlags, offset: u64, len: usize) -> Fallible<()> {
    read(file, state, offset, len).map(drop)
}

#[inline]
fn read<'a>(file: &'a [u8], state: &PageFlags, offset: u64, len: usize) -> Fallible<&'a [u8]> {
    let start = usize::try_from(offset).unwrap_or(usize::MAX);
    let bytes = file.get(start..).and_then(|rest| rest.get(..len)).ok_or_else(|| outside(state))?;
    let mut pages = start / PAGE as usize..(start + len).div_ceil(PAGE as usize);
    if !state.have_passed(pages.clone()) {
        pages.try_for_each(|page| touch(file, state, page))?;
    }
    Ok(bytes)
}

fn touch(file: &[u8], state: &PageFlags, page: usize) -> Fallible<()> {
    if state.flags.get(page).is_some_and(|flag| flag.load(Relaxed) != 0) {
        return Ok(());
    }
    if state.checked.fetch_add(1, Relaxed) == state.busy_at() {
        state.advise(Reads::Many);
    }
    check_page(file, state, page, crc32fast::Hasher::new()).map(drop)
}

/// Checks one page, sets its flag by the result, and returns its unsalted checksum.
fn check_page(
    file: &[u8],
    state: &PageFlags,
    page: usize,
    mut hasher: crc32fast::Hasher,
) -> Fallible<u32> {
    let table = &state.table;
    let flag = state.flags.get(page).ok_or_else(|| outside(state))?;
    let start = (page as u64 * PAGE).max(table.body.start);
    let end = ((page as u64 + 1) * PAGE).min(table.body.end);
    let stored = file.get(table.body.end as usize + 4 * page..).and_then(<[u8]>::first_chunk);
    let (Some(bytes), Some(stored)) = (file.get(start as usize..end as usize), stored) else {
        return Err(outside(state));
    };
    prefetch(stored, 0);
    hasher.update(bytes);
    let sum = hasher.finalize();
    let good = sum ^ table.salt == u32::from_le_bytes(*stored);
    flag.store(u8::from(good), Relaxed);
    if !good {
        state.credit.store(DAMAGED, Relaxed);
    }
    match good {
        true => Ok(sum),
        false => Err(Error::Checksum { section: table.describe(start..end), offset: start }.into()),
    }
}

#[cold]
#[inline(never)]
fn outside(state: &PageFlags) -> Fault {
    invalid(state, None, state.table.body.end, "a stored value points outside the file")
}

#[cold]
#[inline(never)]
fn invalid(
    state: &PageFlags,
    rule: Option<&'static str>,
    offset: u64,
    detail: &'static str,
) -> Fault {
    let section = state.table.describe(offset..offset.saturating_add(1));
    Error::Invalid { rule, section, offset, detail }.into()
}
