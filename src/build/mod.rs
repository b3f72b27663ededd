//! The writer.

mod assemble;
mod atomic;
mod budget;
mod builder;
mod heap;
mod options;
pub(crate) mod phi;
pub(crate) mod sais;
mod set;
mod shortcuts;
mod transform;

pub use builder::Builder;
pub use options::Levels;
pub use set::{ShardWriter, write_manifest};
