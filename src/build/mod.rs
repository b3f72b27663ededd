//! The writer.

mod advice;
mod assemble;
mod builder;
pub(crate) mod estimate;
mod options;
pub(crate) mod phi;
mod runs;
pub(crate) mod sais;
mod set;
mod shortcuts;
mod threads;
mod transform;

pub use builder::Builder;
#[cfg(feature = "input")]
pub(crate) use options::Advice;
pub use options::Levels;
pub use set::{ShardWriter, write_manifest};
