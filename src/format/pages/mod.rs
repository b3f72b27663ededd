//! Reads of stored bytes. Each checks its bounds, and its page's checksum on first touch
//! (spec: "Page checksums").

#[cfg(test)]
mod tests;
mod together;

use alloc::{borrow::Cow, boxed::Box, sync::Arc, vec::Vec};
use core::mem::MaybeUninit;
use core::ops::Range;
use core::sync::atomic::{AtomicU8, AtomicUsize, Ordering::Relaxed};

use super::remote::{Probe, Remote};
use super::{LINE, PAGE, SectionTable};
use crate::error::{Error, Fallible, Fault, reserved};
use crate::sys::prefetch::prefetch;

pub(crate) type CacheLine = [u8; LINE as usize];

/// A buffer for a read that cannot borrow from the file, such as one from a remote file's cache.
pub(crate) type Spare<const N: usize> = MaybeUninit<[u8; N]>;

#[inline(always)]
pub(crate) fn spare<const N: usize>() -> Spare<N> {
    MaybeUninit::uninit()
}

/// How a file is about to be read, as told to the `Adviser`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reads {
    /// At so many random places that all pages are likely to follow.
    Many,
    /// Once, from the start to the end.
    InOrder,
}

/// A callback that receives the pattern of the coming reads of a file, so that it can have pages
/// loaded ahead.
pub(crate) type Adviser = Box<dyn Fn(Reads) + Send + Sync>;

/// In `PageFlags::flagged_reads`: every page has passed its checksum.
const ALL_PASSED: usize = usize::MAX;
/// In `PageFlags::flagged_reads`: the file is damaged or not in memory, so reads always need flags.
const NEVER: usize = usize::MAX - 1;
/// The number of flag tests that take about as long as checking one page, with its page fault.
const READS_FOR_A_PAGE: usize = 2048;

/// Which pages have passed their checksum. The bytes never change, so relaxed order is enough:
/// at worst two threads check the same page.
pub(crate) struct PageFlags {
    table: SectionTable,
    flags: Box<[AtomicU8]>,
    checked: AtomicUsize,
    /// The number of reads that have tested a page's flag because `all_if_verified` returned
    /// `None`. Once they have cost as much as checking all pages, all are checked, and this becomes
    /// `ALL_PASSED` or `NEVER`.
    flagged_reads: AtomicUsize,
    adviser: Option<Adviser>,
    /// For a file that is not in memory. It has no flags, so every read takes the slow path.
    remote: Option<Arc<Remote>>,
    /// Set for the lanes of `Pages::together`, to collect the pages that they miss.
    probe: Option<Probe>,
}

impl PageFlags {
    pub fn new(table: SectionTable, adviser: Option<Adviser>) -> Fallible<Self> {
        // Zeroed memory comes from the system untouched, which keeps opening constant in time.
        let flags = bytemuck::try_zeroed_slice_box(table.pages() as usize)
            .map_err(|_| Error::OutOfMemory { needed: table.pages(), available: None })?;
        Ok(Self {
            table,
            flags,
            checked: AtomicUsize::new(0),
            flagged_reads: AtomicUsize::new(0),
            adviser,
            remote: None,
            probe: None,
        })
    }

    pub fn of_remote(remote: Remote) -> Self {
        Self::sharing(Arc::new(remote), None)
    }

    fn sharing(remote: Arc<Remote>, probe: Option<Probe>) -> Self {
        Self {
            table: remote.table().clone(),
            flags: Box::default(),
            checked: AtomicUsize::new(0),
            flagged_reads: AtomicUsize::new(NEVER),
            adviser: None,
            remote: Some(remote),
            probe,
        }
    }

    fn advise(&self, reads: Reads) {
        if let Some(adviser) = &self.adviser {
            adviser(reads);
        }
    }

    #[inline]
    fn have_passed(&self, pages: Range<usize>) -> bool {
        let all = |flags: &[AtomicU8]| flags.iter().fold(1, |all, flag| all & flag.load(Relaxed));
        self.flags.get(pages).is_some_and(|flags| all(flags) != 0)
    }

    /// The number of checked pages at which `Reads::Many` is announced. A random read from a disk
    /// costs about as much as 128 pages read in sequence.
    fn many_pages(&self) -> usize {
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

    /// A fresh copy whose address has not escaped. A hot loop that starts from one can keep it in
    /// registers, as long as it hands only further copies to its slow paths.
    #[inline(always)]
    pub fn reborrow(self) -> Self {
        Self::new(self.file, self.state)
    }

    pub fn table(self) -> &'a SectionTable {
        &self.state.table
    }

    /// Says that about `reads` reads at random places are coming.
    pub fn advise_reads(self, reads: u64) {
        let state = self.state;
        if let Some(remote) = &state.remote {
            return remote.advise_reads(reads);
        }
        let many_pages = self.state.many_pages();
        if reads > 4 * many_pages as u64
            && state.checked.fetch_max(many_pages + 1, Relaxed) <= many_pages
        {
            state.advise(Reads::Many);
        }
    }

    /// Says that the byte at `offset` may be read soon. Any offset will do.
    #[inline(always)]
    pub fn prefetch(self, offset: u64) {
        prefetch(self.file, offset as usize);
    }

    /// Whether `len` bytes at `offset` lie in one page that has passed.
    #[cfg_attr(not(small_code), inline(always))]
    fn is_checked(self, offset: u64, len: usize) -> bool {
        let page = usize::try_from(offset / PAGE).unwrap_or(usize::MAX);
        offset % PAGE + len as u64 <= PAGE
            && self.flags.get(page).is_some_and(|flag| flag.load(Relaxed) != 0)
    }

    /// The `N` bytes at any `offset` of a file that is in memory. Its slow path returns nothing,
    /// which spares the tightest loops some instructions.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub fn in_place<const N: usize>(self, offset: u64) -> Fallible<&'a [u8; N]> {
        if !self.is_checked(offset, N) {
            check_array(self.file, self.state, offset, N)?;
        }
        // SAFETY: the bytes lie within `self.file`. Either `check_array` has found them there, or
        // they lie within one page that has a flag in `self.flags`, which `new` gives only to pages
        // within the file. Bytes need no alignment.
        Ok(unsafe { &*self.file.as_ptr().add(offset as usize).cast() })
    }

    /// `word` for a file that is in memory.
    #[inline(always)]
    pub fn word_in_place(self, index: u64) -> Fallible<u64> {
        Ok(u64::from_le_bytes(*self.in_place(index.wrapping_mul(8))?))
    }

    /// The `N` bytes at `offset`, if they lie in one page that has passed.
    #[inline(always)]
    #[allow(unsafe_code)]
    fn checked<const N: usize>(self, offset: u64) -> Option<&'a [u8; N]> {
        // SAFETY: as in `in_place`, the bytes lie within a page of the file.
        self.is_checked(offset, N)
            .then(|| unsafe { &*self.file.as_ptr().add(offset as usize).cast() })
    }

    /// The `N` bytes at any `offset`, borrowed from the file or else copied to `spare`; `N` is at
    /// most a line.
    #[cfg_attr(not(small_code), inline(always))]
    pub fn array<'b, const N: usize>(
        self,
        offset: u64,
        spare: &'b mut Spare<N>,
    ) -> Fallible<&'b [u8; N]>
    where
        'a: 'b,
    {
        match self.checked(offset) {
            Some(bytes) => Ok(bytes),
            None => array_slowly(self.file, self.state, offset, spare),
        }
    }

    /// A copy of up to a word at any `offset`.
    #[cfg_attr(not(small_code), inline(always))]
    pub fn copy<const N: usize>(self, offset: u64) -> Fallible<[u8; N]> {
        let word = match self.checked::<N>(offset) {
            Some(bytes) => widened(bytes),
            None => copy_slowly::<N>(self.file, self.state, offset)?,
        };
        Ok(*word.to_le_bytes().first_chunk().expect("at most a word"))
    }

    /// Item `index` of the file seen as an array of `N`-byte items; `N` divides a word.
    #[cfg_attr(not(small_code), inline(always))]
    pub fn item<const N: usize>(self, index: u64) -> Fallible<[u8; N]> {
        self.copy(index.wrapping_mul(N as u64))
    }

    /// Cache line `index` of the file.
    #[cfg_attr(not(small_code), inline(always))]
    pub fn line<'b>(self, index: u64, spare: &'b mut Spare<64>) -> Fallible<&'b CacheLine>
    where
        'a: 'b,
    {
        self.array(index.wrapping_mul(LINE), spare)
    }

    /// 64-bit word `index` of the file.
    #[cfg_attr(not(small_code), inline(always))]
    pub fn word(self, index: u64) -> Fallible<u64> {
        Ok(u64::from_le_bytes(self.item(index)?))
    }

    /// The bytes of `range`: borrowed from a file in memory, and copied from a remote one.
    #[inline]
    pub fn bytes(self, range: Range<u64>) -> Fallible<Cow<'a, [u8]>> {
        match self.remote_for(&range)? {
            Some(remote) => remote.copy(range, self.state.probe.as_ref()).map(Cow::Owned),
            None => self.lend(range).map(Cow::Borrowed),
        }
    }

    /// The bytes of `range`, borrowed for as long as the file is open. A remote file keeps a copy
    /// until it is closed.
    #[inline]
    pub fn lend(self, range: Range<u64>) -> Fallible<&'a [u8]> {
        match self.remote_for(&range)? {
            Some(remote) => remote.lend(range, self.state.probe.as_ref()),
            None => read(self.file, self.state, range.start, (range.end - range.start) as usize),
        }
    }

    /// The remote file to read `range` from, or `None` for one in memory. Fails if the range ends
    /// past the body.
    #[inline]
    fn remote_for(self, range: &Range<u64>) -> Fallible<Option<&'a Remote>> {
        if range.start > range.end || range.end > self.table().body.end {
            return Err(self.table().outside());
        }
        Ok(self.state.remote.as_deref())
    }

    /// The bytes of `range`, if they are in memory and all their pages have passed already.
    #[inline]
    pub fn bytes_if_checked(self, range: Range<u64>) -> Option<&'a [u8]> {
        let start = usize::try_from(range.start).ok()?;
        let end = usize::try_from(range.end).ok()?;
        let pages = start / PAGE as usize..end.div_ceil(PAGE as usize);
        self.file.get(start..end).filter(|_| self.state.have_passed(pages))
    }

    /// The header and the body, if every page has passed its checksum. All pages are checked once
    /// the callers' `reads` add up to the cost of doing so.
    #[inline(always)]
    pub(super) fn all_if_verified(self, reads: usize) -> Option<&'a [u8]> {
        let all_passed = match self.state.flagged_reads.load(Relaxed) {
            ALL_PASSED => true,
            NEVER => false,
            _ => count_flagged_reads(self.file, self.state, reads),
        };
        self.file.get(..self.table().body.end as usize).filter(|_| all_passed)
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
        let mut take = |page: u64, sum: u32| {
            sums.extend(sum.to_le_bytes());
            if page.is_multiple_of(4096) {
                advance(page * PAGE);
            }
        };
        let hasher = crc32fast::Hasher::new();
        for page in 0..self.state.flags.len() {
            take(page as u64, check_page(self.file, self.state, page, hasher.clone())?);
        }
        if let Some(remote) = &self.state.remote {
            remote.check_all(take)?;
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
        self.table().invalid(Some(rule), offset, detail)
    }

    /// The error for stored values that make no sense together, whichever rule they break.
    #[inline(always)]
    pub fn inconsistent(self, offset: u64, detail: &'static str) -> Fault {
        self.table().invalid(None, offset, detail)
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

/// Adds `reads` to `flagged_reads`, and checks all pages if the sum has reached the cost of that.
/// Returns whether all have passed. Concurrent additions may be lost.
#[inline(never)]
fn count_flagged_reads(file: &[u8], state: &PageFlags, reads: usize) -> bool {
    let flagged_reads = state.flagged_reads.load(Relaxed);
    let mut sum = flagged_reads.saturating_add(reads).min(NEVER - 1);
    if flagged_reads < NEVER && sum / READS_FOR_A_PAGE >= state.flags.len() {
        let all_passed =
            (0..state.flags.len()).all(|page| check_page_once(file, state, page).is_ok());
        sum = if all_passed { ALL_PASSED } else { NEVER };
    }
    flagged_reads < NEVER
        && state.flagged_reads.compare_exchange(flagged_reads, sum, Relaxed, Relaxed).is_ok()
        && sum == ALL_PASSED
}

/// Succeeds only if the `len` bytes at `offset` lie within `file`, and their pages pass.
#[cold]
#[inline(never)]
fn check_array(file: &[u8], state: &PageFlags, offset: u64, len: usize) -> Fallible<()> {
    read(file, state, offset, len).map(drop)
}

#[inline(always)]
fn widened<const N: usize>(bytes: &[u8; N]) -> u64 {
    const { assert!(N <= 8) };
    let mut word = [0; 8];
    word[..N].copy_from_slice(bytes);
    u64::from_le_bytes(word)
}

/// The slow path of `Pages::copy`. It is separate from `array_slowly` so that the fast path needs
/// no address in a register. It returns a word, since bytes would lie unaligned in the result, and
/// slow the fast path too.
#[cold]
#[inline(never)]
fn copy_slowly<const N: usize>(file: &[u8], state: &PageFlags, offset: u64) -> Fallible<u64> {
    array_slowly::<N>(file, state, offset, &mut spare()).map(widened)
}

/// The slow path of `Pages::array`: for a read in an unchecked page or the last one, across two
/// pages, or from a remote file.
#[cold]
#[inline(never)]
fn array_slowly<'b, const N: usize>(
    file: &[u8],
    state: &PageFlags,
    offset: u64,
    spare: &'b mut Spare<N>,
) -> Fallible<&'b [u8; N]> {
    let out = spare.write([0; N]);
    match &state.remote {
        Some(remote) => remote.read(offset, out, state.probe.as_ref())?,
        None => out.copy_from_slice(read(file, state, offset, N)?),
    }
    Ok(out)
}

#[inline]
fn read<'a>(file: &'a [u8], state: &PageFlags, offset: u64, len: usize) -> Fallible<&'a [u8]> {
    let start = usize::try_from(offset).unwrap_or(usize::MAX);
    let bytes =
        file.get(start..).and_then(|rest| rest.get(..len)).ok_or_else(|| state.table.outside())?;
    let mut pages = start / PAGE as usize..(start + len).div_ceil(PAGE as usize);
    if !state.have_passed(pages.clone()) {
        pages.try_for_each(|page| check_page_once(file, state, page))?;
    }
    Ok(bytes)
}

fn check_page_once(file: &[u8], state: &PageFlags, page: usize) -> Fallible<()> {
    if state.flags.get(page).is_some_and(|flag| flag.load(Relaxed) != 0) {
        return Ok(());
    }
    if state.checked.fetch_add(1, Relaxed) == state.many_pages() {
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
    let flag = state.flags.get(page).ok_or_else(|| state.table.outside())?;
    let Range { start, end } = table.page(page as u64);
    let stored = file.get(table.body.end as usize + 4 * page..).and_then(<[u8]>::first_chunk);
    let (Some(bytes), Some(stored)) = (file.get(start as usize..end as usize), stored) else {
        return Err(state.table.outside());
    };
    prefetch(stored, 0);
    hasher.update(bytes);
    let sum = hasher.finalize();
    let good = sum ^ table.salt == u32::from_le_bytes(*stored);
    flag.store(u8::from(good), Relaxed);
    if !good {
        state.flagged_reads.store(NEVER, Relaxed);
        return Err(table.damaged(page as u64));
    }
    Ok(sum)
}
