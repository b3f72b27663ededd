//! The writer.

mod advice;
mod array_walk;
mod assemble;
mod base;
mod builder;
pub(crate) mod estimate;
mod fold_batch;
mod folding;
#[cfg(feature = "input")]
mod for_input;
mod hosting;
mod merge;
mod merge_plan;
mod merged;
mod one_file;
mod options;
pub(crate) mod phi;
mod reversed;
mod runs;
pub(crate) mod sais;
mod set;
mod setters;
mod shortcuts;
mod threads;
mod tokens;
mod transform;

pub use builder::Builder;
pub use options::Levels;
pub use set::{ShardWriter, write_manifest};
pub use tokens::TokenWriter;
#[cfg(feature = "input")]
pub(crate) use {one_file::ImportFile, options::Advice};
