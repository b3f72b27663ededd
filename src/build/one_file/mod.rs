//! Builds one file from more text than fits in memory, and from other index files.
//!
//! The documents are first copied to a temporary file ([`collector`], [`import`]). Then their size
//! and alphabet are known, so the memory can be planned, and the text can be merged from its end.

mod collector;
mod import;

pub(super) use collector::Collector;
pub(crate) use import::{Import, ImportEstimate};
