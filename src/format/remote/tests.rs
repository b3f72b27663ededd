//! Which ranges are asked of a source, and when.

use std::sync::Mutex;

use super::*;
use crate::format::testing::file_of_pages;
use crate::format::{PageFlags, Pages};

const PAGES: u64 = 1000;
const LARGE_CACHE: u64 = 64 << 20;

/// The pages that one call of the source has read, and how many bytes of checksums.
type Call = (Vec<u64>, u64);

struct Logged(Vec<u8>, Arc<Mutex<Vec<Call>>>);

impl Source for Logged {
    fn size(&self) -> u64 {
        self.0.len() as u64
    }

    fn read(&self, ranges: &mut [(u64, &mut [u8])]) -> crate::Result<()> {
        let mut call = Call::default();
        for (offset, buffer) in ranges {
            buffer.copy_from_slice(&self.0[*offset as usize..][..buffer.len()]);
            if *offset < PAGES * PAGE {
                call.0.extend(*offset / PAGE..(*offset + buffer.len() as u64) / PAGE)
            } else {
                call.1 += buffer.len() as u64
            }
        }
        self.1.lock().unwrap().push(call);
        Ok(())
    }
}

/// The calls that `work` makes on a file that has just been opened.
fn calls(cache: u64, work: impl FnOnce(Pages)) -> Vec<Call> {
    let log = Arc::new(Mutex::new(Vec::new()));
    let source = Box::new(Logged(file_of_pages(PAGES), log.clone()));
    let state = PageFlags::of_remote(Remote::open(source, cache, |_, _| Ok(())).unwrap());
    log.lock().unwrap().clear();
    work(Pages::new(&[], &state));
    log.lock().unwrap().clone()
}

fn page_counts(calls: &[Call]) -> Vec<usize> {
    calls.iter().map(|call| call.0.len()).collect()
}

fn read(pages: Pages, page: u64) -> Fallible<()> {
    pages.copy::<1>(page * PAGE).map(drop)
}

fn read_each(pages: Pages, all: impl IntoIterator<Item = u64>) {
    all.into_iter().for_each(|page| read(pages, page).unwrap());
}

#[test]
fn scattered_reads_fetch_each_page_alone_and_its_checksum_once() {
    let found = calls(LARGE_CACHE, |pages| read_each(pages, [300, 9, 400, 300, 20]));
    assert_eq!(
        found,
        [(vec![300], PIECE_BYTES), (vec![9], PIECE_BYTES), (vec![400], 0), (vec![20], 0)]
    );
}

#[test]
fn reads_in_order_fetch_ever_more_ahead() {
    let found = calls(LARGE_CACHE, |pages| read_each(pages, 10..41));
    assert_eq!(page_counts(&found), [1, 2, 4, 8, 16]);
}

#[test]
fn a_file_that_will_be_read_comes_in_long_ranges_if_it_can_stay() {
    for (cache, expected) in [(LARGE_CACHE, MAX_RANGE_PAGES as usize), (PAGES * PAGE, 1)] {
        let found = calls(cache, |pages| {
            pages.advise_reads(PAGES);
            read_each(pages, [10]);
            pages.together(1, &mut |pages, _| read(pages, 600)).unwrap();
        });
        assert_eq!(page_counts(&found), [expected; 2]);
    }
}

#[test]
fn only_a_small_table_comes_along_with_a_missing_page() {
    for (len, expected) in [(4, vec![5, 100, 101, 102, 103]), (500, vec![5])] {
        let advance = |pages: Pages, _| {
            read(pages, 5).inspect_err(|_| pages.want_table(100 * PAGE..(100 + len) * PAGE))
        };
        let found = calls(LARGE_CACHE, |pages| pages.together(1, &mut &advance).unwrap());
        assert_eq!(found, [(expected, PIECE_BYTES)]);
    }
}

#[test]
fn a_lane_looks_ahead_for_a_missing_page_and_not_for_another_error() {
    let found = calls(LARGE_CACHE, |pages| {
        let run_lane = |page: u64| {
            pages.together(1, &mut |pages, _| {
                pages.look_ahead(read(pages, page), || read(pages, page % PAGES + 50))
            })
        };
        run_lane(5).unwrap();
        run_lane(2 * PAGES).unwrap_err();
    });
    assert_eq!(found, [(vec![5, 55], PIECE_BYTES)]);
}

#[test]
fn checking_all_pages_fetches_as_many_at_once_as_the_cache_holds() {
    for (cache, expected) in [(LARGE_CACHE, PAGES), (0, MIN_CACHE_BYTES / PAGE)] {
        let found = calls(cache, |pages| pages.check_all(&drop).unwrap());
        assert_eq!(page_counts(&found)[0] as u64, expected);
    }
}
