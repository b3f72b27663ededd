//! Lets unit tests read sections back from a real file.

use super::{Fields, Out, PageFlags, Pages, Table, write_file};
use crate::error::Fallible;

pub(crate) fn with_file(sections: &[Out], test: impl FnOnce(Pages)) {
    let mut file = Vec::new();
    write_file(sections, &mut file).unwrap();
    let flags = PageFlags::new(Table::read(&file).unwrap(), None).unwrap();
    test(Pages::new(&file, &flags));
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
