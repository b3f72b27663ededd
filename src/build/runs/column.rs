//! A run-length BWT in memory, in the form that the reader steps through.

use memmap2::MmapMut;

use crate::Result;
use crate::format::{Fields, Out, PageFlags, Pages, SectionTable, write_to_buffer};
use crate::sections::bwt::{Alphabet, Bwt, Run, Runs, encode_runs};

pub(super) struct RunColumn {
    pub alphabet: Alphabet,
    pub runs: Runs,
    pub section: Out,
    /// An index file that holds only `section`, from which `runs` reads.
    file: MmapMut,
    flags: PageFlags,
}

impl RunColumn {
    pub fn new(list: Vec<Run>, alphabet: Alphabet, block_shift: Option<u32>) -> Result<Self> {
        let section = encode_runs(&list, &alphabet, block_shift);
        drop(list);
        let file = write_to_buffer([&section])?;
        let flags = PageFlags::new(SectionTable::read(&file)?, None)?;
        let pages = Pages::new(&file, &flags);
        let entry = &pages.table().entries[0];
        let runs = Fields::read(pages, entry, "J1", |fields| Runs::read(fields, &alphabet))?;
        Ok(Self { alphabet, runs, section, file, flags })
    }

    pub fn pages(&self) -> Pages<'_> {
        Pages::new(&self.file, &self.flags)
    }

    pub fn bwt(&self) -> Bwt {
        Bwt::Runs(self.runs)
    }
}
