//! The container: header, section table and page checksums (spec: "Container").

pub(crate) mod copies;
#[cfg(feature = "build")]
mod copies_encode;
mod fields;
pub(crate) mod manifest;
#[cfg(feature = "build")]
mod out;
mod pages;
mod reader;
mod remote;
mod table;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(feature = "build")]
mod write;

pub(crate) use fields::Fields;
#[cfg(feature = "mmap")]
pub(crate) use pages::Reads;
pub(crate) use pages::{Adviser, CacheLine, PageFlags, Pages, Spare, spare};
pub(crate) use reader::{Reader, Verified, with_reader};
pub use remote::Source;
pub(crate) use remote::{Label, Remote};
pub use table::Section;
pub(crate) use table::{Kind, SectionEntry, SectionTable};
#[cfg(feature = "build")]
pub(crate) use {
    out::Out,
    write::{WRITE_BUFFER, write_file, write_to_buffer},
};

const SIGNATURE: [u8; 8] = *b"\x89BWX\r\n\x1a\n";
/// The version of the file format that this release reads and writes.
pub const VERSION: u32 = 1;
const HEADER_LEN: usize = 32;
const ENTRY_LEN: usize = 24;
const MAX_SECTIONS: usize = 128;

/// The size of a cache line. Sections start at multiples of it, and a line of zeros follows the
/// last.
pub(crate) const LINE: u64 = 64;
/// The bytes that one checksum covers.
pub(crate) const PAGE: u64 = 4096;
/// The most rows that an index may have.
pub(crate) const MAX_ROWS: u64 = 1 << 40;

/// Where the sections may start in a file that has `sections` of them.
fn body_start(sections: usize) -> usize {
    (HEADER_LEN + ENTRY_LEN * sections).next_multiple_of(LINE as usize)
}
