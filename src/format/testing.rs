//! Lets unit tests read sections back from a real file.

use super::{
    Fields, Kind, LINE, Out, PAGE, PageFlags, Pages, SectionTable, body_start, write_file,
};
use crate::error::Fallible;

pub(crate) fn with_file(sections: &[Out], test: impl FnOnce(Pages)) {
    let mut file = Vec::new();
    write_file(sections, &mut file).unwrap();
    let flags = PageFlags::new(SectionTable::read(&file).unwrap(), None).unwrap();
    test(Pages::new(&file, &flags));
}

/// A file with one section, whose header and body fill exactly `pages` pages.
pub(super) fn file_of_pages(pages: u64) -> Vec<u8> {
    let words = (pages * PAGE - LINE - body_start(1) as u64) / 8;
    let mut section = Out::new(Kind::Samples);
    (0..words).for_each(|word| section.words(&[word]));
    let mut file = Vec::new();
    write_file(&[section], &mut file).unwrap();
    file
}

pub(crate) fn with_section<T>(
    section: Out,
    read: impl FnOnce(&mut Fields) -> Fallible<T>,
    test: impl FnOnce(Pages, T),
) {
    with_file(&[section], |pages| {
        test(pages, Fields::read(pages, &pages.table().entries[0], "", read).unwrap());
    });
}
