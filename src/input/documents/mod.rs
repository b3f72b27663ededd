//! Takes the documents of many files to an index's writer, or to the caller.
//!
//! `inputs` lists the files, `plan` shares out a memory budget, `stream` reads the documents, and
//! `build` runs those steps in order.

pub mod append_check;
mod budget;
pub mod build;
mod inputs;
mod meter;
mod names;
pub mod output;
mod plan;
mod stream;
