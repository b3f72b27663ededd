//! Takes the documents of many files to an index's writer, or to the caller.
//!
//! `inputs` lists the files, `plan` shares out a memory budget, `stream` reads the documents, and
//! `build` runs those steps in order. `merge` takes its documents from indexes instead.

pub mod append_check;
mod budget;
pub mod build;
mod inputs;
pub mod merge;
mod meter;
mod names;
mod other_letters;
pub mod output;
mod plan;
mod stream;
pub mod summary;
