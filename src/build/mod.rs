//! The writer.

mod advice;
mod assemble;
mod builder;
pub(crate) mod estimate;
#[cfg(feature = "input")]
mod for_input;
mod options;
pub(crate) mod phi;
mod runs;
pub(crate) mod sais;
mod set;
mod shortcuts;
mod threads;
mod transform;

pub use builder::Builder;
pub use options::Levels;
pub use set::{ShardWriter, write_manifest};
