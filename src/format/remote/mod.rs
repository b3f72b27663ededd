//! A file whose pages come from a `Source`. Each page is checked as it arrives, and only then
//! cached.

mod cache;
mod copied;
mod located;
mod source;
#[cfg(test)]
mod tests;

use alloc::{boxed::Box, sync::Arc, vec, vec::Vec};
use core::ops::Range;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub(super) use copied::Copied;
pub(super) use located::Located;
pub use source::Source;

use super::{Kind, PAGE, SectionTable};
use crate::error::{Fallible, Fault};
use crate::sys::lock::Lock;
use crate::sys::sort::sort_words;
use crate::sys::sorted_map::SortedMap;
use cache::{Cache, Key};

/// The least size of a cache, in bytes.
const MIN_CACHE_BYTES: u64 = 1 << 20;
/// The size in bytes of a piece of the checksum table, the unit in which it is fetched.
const PIECE_BYTES: u64 = 1024;
/// The number of pages whose checksums one piece of the checksum table holds.
const PAGES_PER_PIECE: u64 = PIECE_BYTES / 4;
/// The most pages in one range that is asked of the source.
const MAX_RANGE_PAGES: u64 = 256;
/// The number of pages whose transfer takes as long as a round trip: 20 ms at 50 Mbit/s.
const PAGES_PER_ROUND_TRIP: u64 = 32;

/// The most pages of copies that are fetched because one of them is missing.
const MAX_COPY_PAGES: u64 = 64;
/// In a file for hosting, two wanted pieces of the checksum table are fetched as one range if at most
/// this many lie between them. Its queries read few pages, so each piece would cost a request.
const MAX_PIECE_GAP: u64 = 6;

/// What a page of text may tell about a document.
#[derive(Clone, Copy)]
pub(crate) enum Label {
    Name,
    Title,
}

impl Label {
    /// The label's key among the lent bytes, which no range of the file has.
    pub(super) fn key(self, doc: u64) -> [u64; 2] {
        [u64::MAX - self as u64, doc]
    }
}

/// A page's number and its bytes, or `None` if it has failed its checksum.
type Fetched = (u64, Option<Arc<[u8]>>);

/// The number of a piece of the checksum table and its bytes, or `None` if it has to be fetched.
type Sums = (u64, Option<Arc<[u8]>>);

pub(crate) struct Remote {
    source: Box<dyn Source>,
    table: SectionTable,
    limit: u64,
    cache: Lock<Cache>,
    /// The bytes that `lend` has handed out, by start and end, and the labels. They stay until the
    /// file is closed.
    lent: Lock<SortedMap<[u64; 2], Vec<u8>>>,
    /// The pages of the section of copies, which only a file for hosting has.
    copy_pages: Option<Range<u64>>,
    copies: Lock<Vec<Copied>>,
    /// For the latest sequential reads, the page that each would miss next, and the number of pages
    /// in its last fetch.
    streams: Lock<[[u64; 2]; 8]>,
    /// Whether a query has announced that it will read most of the file.
    reads_most: AtomicBool,
    pub(super) located: Located,
}

impl Remote {
    /// Reads the header. `check` first gets the file's first page and its length, and may refuse
    /// it.
    pub fn open(
        source: Box<dyn Source>,
        cache_bytes: u64,
        check: impl FnOnce(&[u8], u64) -> crate::Result<()>,
    ) -> Fallible<Self> {
        let size = source.size();
        let mut head = vec![0; size.min(PAGE) as usize];
        if size > 0 {
            source.read(&mut [(0, &mut head)])?;
        }
        check(&head, size)?;
        let table = SectionTable::read_start(&head, size)?;
        Ok(Self {
            copy_pages: table
                .find(Kind::Copies)
                .map(|it| it.offset / PAGE..it.end().div_ceil(PAGE)),
            copies: Lock::default(),
            table,
            source,
            limit: cache_bytes.max(MIN_CACHE_BYTES),
            cache: Lock::default(),
            lent: Lock::default(),
            streams: Lock::default(),
            reads_most: AtomicBool::new(false),
            located: Located::default(),
        })
    }

    pub fn table(&self) -> &SectionTable {
        &self.table
    }

    /// The number of pages that the cache can hold.
    fn cache_pages(&self) -> u64 {
        self.limit / PAGE
    }

    /// How many lanes can wait for pages together, without pushing each other's out of the cache.
    pub(super) fn lanes(&self) -> usize {
        (self.cache_pages() / 16).min(4096) as usize
    }

    /// The most pages that `Pages::want_table` fetches. Having a whole table saves a round trip at
    /// every step, so fetching it may take as long as a few round trips.
    pub(super) fn max_table_pages(&self) -> u64 {
        (self.cache_pages() / 8).min(4 * PAGES_PER_ROUND_TRIP)
    }

    /// Switches to fetching the whole file, if it fits in the cache and that is faster than `trips`
    /// round trips.
    pub(super) fn advise_round_trips(&self, trips: u64) {
        if self.can_hold_all() {
            self.advise_reads(trips.saturating_mul(PAGES_PER_ROUND_TRIP));
        }
    }

    /// Says that about `reads` reads at random places are coming.
    pub(super) fn advise_reads(&self, reads: u64) {
        if reads >= self.table.pages() && !self.reads_most.swap(true, Relaxed) {
            self.source.will_read_most();
        }
    }

    pub(super) fn set_copies(&self, list: Vec<Copied>) {
        self.copies.with(|copies| *copies = list);
    }

    /// The offset of a copy of the `len` bytes at `offset`, if the file has one.
    pub(super) fn copy_of(&self, offset: u64, len: u64) -> Option<u64> {
        self.copy_pages.as_ref()?;
        self.copies.with(|copies| copies.iter().find_map(|copied| copied.find(offset, len)))
    }

    /// Fills `out` from `offset` on. With a non-blocking `probe`, a missing page is recorded there
    /// and not fetched.
    pub(super) fn read(&self, offset: u64, out: &mut [u8], probe: Option<&Probe>) -> Fallible<()> {
        let copy = self.copy_of(offset, out.len() as u64);
        let result = self.read_pages(copy.unwrap_or(offset), out, probe);
        // A query that needs one of the copied tables goes on to need the others.
        if let (Err(_), Some(_), Some(probe), Some(pages)) =
            (&result, copy, probe, &self.copy_pages)
        {
            probe.want(pages.start..pages.end.min(pages.start + MAX_COPY_PAGES));
        }
        result
    }

    fn read_pages(&self, offset: u64, mut out: &mut [u8], probe: Option<&Probe>) -> Fallible<()> {
        let end = offset.checked_add(out.len() as u64).filter(|&end| end <= self.table.body.end);
        let end = end.ok_or_else(|| self.table.outside())?;
        let pages = offset / PAGE..end.div_ceil(PAGE);
        let mut fetched = Vec::new();
        for page in pages.clone() {
            let skip = offset.saturating_sub(page * PAGE) as usize;
            let part;
            (part, out) = out.split_at_mut(out.len().min(PAGE as usize - skip));
            let mut copy = |bytes: &Arc<[u8]>| part.copy_from_slice(&bytes[skip..][..part.len()]);
            let find = |fetched: &[Fetched]| fetched.binary_search_by_key(&page, |entry| entry.0);
            if find(&fetched).is_err() {
                if self.cache.with(|cache| cache.get(Key::Page(page)).map(&mut copy)).is_some() {
                    continue;
                }
                if let Some(probe) = probe.filter(|probe| !probe.is_blocking) {
                    probe.want(page..pages.end);
                    return Err(Fault::missing_page());
                }
                let rest =
                    page + 1..self.read_ahead(page).max(pages.end.min(page + 16 * MAX_RANGE_PAGES));
                let mut wanted = self.missing(rest.collect());
                wanted.insert(0, page);
                fetched = self.fetch(&wanted)?;
            }
            let bytes = find(&fetched).ok().and_then(|at| fetched[at].1.as_ref());
            copy(bytes.ok_or_else(|| self.table.damaged(page))?);
        }
        Ok(())
    }

    /// The bytes of `range`, in a copy outside the cache that lives until the file is closed.
    pub(super) fn lend(&self, range: Range<u64>, probe: Option<&Probe>) -> Fallible<&[u8]> {
        let key = [range.start, range.end];
        if let Some(bytes) = self.kept(key) {
            return Ok(bytes);
        }
        self.keep(key, self.copy(range, probe)?);
        Ok(self.kept(key).expect("the range is in the map"))
    }

    /// Keeps `bytes` until the file is closed.
    pub(super) fn keep(&self, key: [u64; 2], bytes: Vec<u8>) {
        self.lent.with(|lent| {
            // Another thread may have been lent bytes under the same key, and they must stay.
            if lent.get(&key).is_none() {
                lent.insert(key, bytes);
            }
        });
    }

    #[allow(unsafe_code)]
    pub(super) fn kept(&self, key: [u64; 2]) -> Option<&[u8]> {
        let place = self.lent.with(|lent| lent.get(&key).map(|it| core::ptr::from_ref(&it[..])))?;
        // SAFETY: the bytes belong to a vector in `self.lent`, which is never changed, replaced or
        // taken out until `self` is dropped. Moving a vector within the map leaves them in place,
        // and a lock that starts afresh after a fork keeps its old map.
        Some(unsafe { &*place })
    }

    pub(super) fn copy(&self, range: Range<u64>, probe: Option<&Probe>) -> Fallible<Vec<u8>> {
        let mut bytes = crate::error::reserved(range.end - range.start)?;
        bytes.resize((range.end - range.start) as usize, 0);
        self.read(range.start, &mut bytes, probe)?;
        Ok(bytes)
    }

    /// The page at which a fetch from `page` on should end. Fetches double in length for as long as
    /// the reads are sequential.
    fn read_ahead(&self, page: u64) -> u64 {
        let most = self.max_read_ahead();
        let len = self.streams.with(|streams| {
            let known = streams.iter().position(|stream| stream[0] == page && stream[1] > 0);
            let len = known.map_or(1, |at| most.min(2 * streams[at][1]));
            let last = known.unwrap_or(streams.len() - 1);
            streams[..=last].rotate_right(1);
            streams[0] = [page + len, len];
            len
        });
        self.table.pages().min(page + if self.fetches_whole_file() { most } else { len })
    }

    /// The most pages that one missing page causes to be fetched.
    fn max_read_ahead(&self) -> u64 {
        MAX_RANGE_PAGES.min(self.cache_pages() / 16)
    }

    fn can_hold_all(&self) -> bool {
        2 * self.table.pages() <= self.cache_pages()
    }

    /// Whether most of the file is about to be read, and it fits in the cache.
    fn fetches_whole_file(&self) -> bool {
        self.reads_most.load(Relaxed) && self.can_hold_all()
    }

    /// Removes the cached pages from the list `pages`.
    fn missing(&self, mut pages: Vec<u64>) -> Vec<u64> {
        self.cache.with(|cache| pages.retain(|&page| cache.get(Key::Page(page)).is_none()));
        pages
    }

    /// Fetches the pages that `probe` has recorded, in one call of the source, and adds them to the
    /// sorted list `earlier`. Gives `false`, and fetches nothing, if all missing pages are in that
    /// list already: they were evicted or are damaged, and would be again.
    pub(super) fn fetch_missed(&self, probe: &Probe, earlier: &mut Vec<u64>) -> Fallible<bool> {
        let len = if self.fetches_whole_file() { self.max_read_ahead() } else { 1 };
        let mut parts = probe.wanted.with(core::mem::take);
        parts.iter_mut().for_each(|page| *page /= len);
        sort_words(&mut parts);
        parts.dedup();
        let mut pages = Vec::new();
        for part in parts {
            pages.extend(part * len..self.table.pages().min((part + 1) * len));
        }
        let missing = self.missing(pages);
        let known = earlier.len();
        earlier.extend(&missing);
        sort_words(earlier);
        earlier.dedup();
        if earlier.len() == known && !missing.is_empty() {
            return Ok(false);
        }
        self.fetch(&missing).map(|_| true)
    }

    /// Fetches the sorted `pages` with their checksums, and caches the pages that pass.
    fn fetch(&self, pages: &[u64]) -> Fallible<Vec<Fetched>> {
        let max_gap = if self.copy_pages.is_some() { MAX_PIECE_GAP } else { 0 };
        let mut pieces: Vec<u64> = Vec::new();
        for piece in pages.iter().map(|page| page / PAGES_PER_PIECE) {
            let next = pieces.last().map(|last| last + 1);
            pieces.extend(next.filter(|next| piece <= next + max_gap).unwrap_or(piece)..=piece);
        }
        let cached: Vec<Sums> = self.cache.with(|cache| {
            pieces.iter().map(|&piece| (piece, cache.get(Key::Sums(piece)).cloned())).collect()
        });
        let has_cached_sums = cached.iter().any(|sums| sums.1.is_some());
        let fetched = self.fetch_with(pages, cached)?;
        // A mismatch may be the fault of a cached checksum that was damaged in transit, so fetch
        // both again.
        if has_cached_sums && fetched.iter().any(|entry| entry.1.is_none()) {
            return self.fetch_with(pages, pieces.iter().map(|&piece| (piece, None)).collect());
        }
        Ok(fetched)
    }

    /// One attempt of `fetch`. `sums` lists, in order, the pieces of the checksum table that
    /// `pages` need.
    fn fetch_with(&self, pages: &[u64], mut sums: Vec<Sums>) -> Fallible<Vec<Fetched>> {
        let pieces = Vec::from_iter(sums.iter().filter(|sums| sums.1.is_none()).map(|sums| sums.0));
        let table = &self.table;
        let mut page_ranges = ranges(pages, PAGE, 0..table.body.end);
        let mut sum_ranges = ranges(&pieces, PIECE_BYTES, table.body.end..table.len());
        let all = page_ranges.iter_mut().chain(&mut sum_ranges);
        let mut all: Vec<(u64, &mut [u8])> =
            all.map(|(start, bytes)| (*start, &mut bytes[..])).collect();
        if !all.is_empty() {
            self.source.read(&mut all)?;
        }

        let new_sums = sum_ranges.iter().flat_map(|range| range.1.chunks(PIECE_BYTES as usize));
        for (sums, bytes) in sums.iter_mut().filter(|sums| sums.1.is_none()).zip(new_sums) {
            sums.1 = Some(bytes.into());
        }
        let sums_of = |piece: u64| {
            let sums = &sums[sums.partition_point(|sums| sums.0 < piece)];
            sums.1.as_ref().expect("the piece was cached, or has been fetched")
        };
        let passes = |page: u64, bytes: &[u8]| {
            let stored =
                &sums_of(page / PAGES_PER_PIECE)[4 * (page % PAGES_PER_PIECE) as usize..][..4];
            (table.sum_of(page, bytes) ^ table.salt).to_le_bytes() == stored
        };
        let new_pages = page_ranges.iter().flat_map(|range| range.1.chunks(PAGE as usize));
        let checked =
            |(&page, bytes): (&u64, &[u8])| (page, passes(page, bytes).then(|| bytes.into()));
        let fetched: Vec<Fetched> = pages.iter().zip(new_pages).map(checked).collect();
        self.cache.with(|cache| {
            for (page, bytes) in &fetched {
                let Some(bytes) = bytes else { continue };
                cache.insert(Key::Page(*page), bytes.clone(), self.limit);
            }
            // If a page has failed, its checksum may be what was damaged, so cache no checksums.
            for piece in pieces.iter().filter(|_| fetched.iter().all(|entry| entry.1.is_some())) {
                cache.insert(Key::Sums(*piece), sums_of(*piece).clone(), self.limit);
            }
        });
        Ok(fetched)
    }

    /// Fetches and checks every page anew, and gives `take` each one's checksum in order.
    pub(super) fn check_all(&self, mut take: impl FnMut(u64, u32)) -> Fallible<()> {
        const AT_ONCE: u64 = 16 * MAX_RANGE_PAGES;
        self.advise_reads(u64::MAX);
        self.cache.with(core::mem::take);
        // The checks that follow have to see the originals.
        self.set_copies(Vec::new());
        let step = AT_ONCE.min(self.cache_pages());
        for first in (0..self.table.pages()).step_by(step as usize) {
            let pages: Vec<u64> = (first..self.table.pages().min(first + step)).collect();
            for (page, bytes) in self.fetch(&pages)? {
                take(
                    page,
                    self.table.sum_of(page, &bytes.ok_or_else(|| self.table.damaged(page))?),
                );
            }
        }
        Ok(())
    }
}

/// The offsets and zeroed buffers for reading the units with these `numbers`, where `region` is cut
/// into units of `len` bytes. Consecutive units share a buffer.
fn ranges(numbers: &[u64], len: u64, region: Range<u64>) -> Vec<(u64, Vec<u8>)> {
    let joined =
        numbers.chunk_by(|a, b| a + 1 == *b).flat_map(|run| run.chunks(MAX_RANGE_PAGES as usize));
    let room = |run: &[u64]| {
        let start = region.start + run[0] * len;
        (start, vec![0; (run.len() as u64 * len).min(region.end - start) as usize])
    };
    joined.map(room).collect()
}

/// Collects the pages that the lanes of a batch need next.
#[derive(Default)]
pub(super) struct Probe {
    /// Page numbers, in any order and with repeats.
    wanted: Lock<Vec<u64>>,
    /// Whether a read fetches its page at once, as it does outside a batch.
    is_blocking: bool,
}

impl Probe {
    pub fn blocking() -> Self {
        Self { is_blocking: true, ..Self::default() }
    }

    /// Records pages for the batch's next fetch.
    pub fn want(&self, pages: Range<u64>) {
        if !self.is_blocking {
            self.wanted.with(|wanted| wanted.extend(pages));
        }
    }
}
