//! Builds one file from more text than fits in memory, and from other index files.
//!
//! The documents are first copied to a temporary file ([`collector`], [`import`]). Then their size
//! and alphabet are known, so the memory can be planned, and the text can be merged from its end.

mod adopt;
mod collector;
mod estimate;
mod import;
mod index_file;

pub(super) use collector::Collector;
pub(super) use estimate::ImportEstimate;
pub(crate) use index_file::ImportFile;
