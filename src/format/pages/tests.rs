//! Tests of page checks and read advice, whose effects the answers of queries do not show.

use std::sync::Mutex;

use super::*;
use crate::format::testing::file_of_pages;

fn state_of(file: &[u8]) -> PageFlags {
    PageFlags::new(SectionTable::read(file).unwrap(), None).unwrap()
}

#[test]
fn a_read_across_two_pages_needs_both_to_pass() {
    let mut file = file_of_pages(4);
    file[2 * PAGE as usize + 100] ^= 1;
    let state = state_of(&file);
    let pages = Pages::new(&file, &state);
    for offset in 2 * PAGE - 9..=2 * PAGE {
        let right = (offset + 8 <= 2 * PAGE).then(|| &file[offset as usize..][..8]);
        assert_eq!(pages.copy::<8>(offset).ok().as_ref().map(|bytes| &bytes[..]), right);
        assert_eq!(pages.in_place::<8>(offset).ok().map(|bytes| &bytes[..]), right);
        assert_eq!(pages.bytes(offset..offset + 8).ok().as_deref(), right);
        assert_eq!(pages.bytes_if_checked(offset..offset + 8), right);
    }
}

#[test]
fn only_a_sound_file_does_without_flags_once_its_reads_have_paid() {
    for damage in [0, 1] {
        let mut file = file_of_pages(4);
        file[3 * PAGE as usize] ^= damage;
        let state = state_of(&file);
        let pages = Pages::new(&file, &state);
        let found = [(); 6].map(|()| pages.all_if_verified(READS_FOR_A_PAGE).is_some());
        assert_eq!(found, [1, 2, 3, 4, 5, 6].map(|paid| damage == 0 && paid >= 4));
    }
}

#[test]
fn many_reads_are_announced_once_whether_foreseen_or_counted() {
    let file = file_of_pages(1000);
    for is_foreseen in [false, true] {
        let told = Arc::new(Mutex::new(Vec::new()));
        let tell = told.clone();
        let adviser: Adviser = Box::new(move |reads| tell.lock().unwrap().push(reads));
        let state = PageFlags::new(SectionTable::read(&file).unwrap(), Some(adviser)).unwrap();
        let pages = Pages::new(&file, &state);
        let read = |range: Range<u64>| range.for_each(|page| _ = pages.copy::<1>(page * PAGE));
        read(0..100);
        pages.advise_reads(100);
        assert_eq!(*told.lock().unwrap(), []);
        if is_foreseen {
            pages.advise_reads(1 << 20);
            assert_eq!(*told.lock().unwrap(), [Reads::Many]);
        }
        read(100..1000);
        pages.advise_reads(1 << 20);
        assert_eq!(*told.lock().unwrap(), [Reads::Many]);
    }
}

#[test]
fn checking_all_pages_reports_the_bytes_so_far() {
    let file = file_of_pages(5000);
    let state = state_of(&file);
    let done = Mutex::new(Vec::new());
    Pages::new(&file, &state).check_all(&|bytes| done.lock().unwrap().push(bytes)).unwrap();
    assert_eq!(*done.lock().unwrap(), [0, 4096 * PAGE, 5000 * PAGE]);
}
