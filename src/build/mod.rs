//! The writer.

mod assemble;
mod atomic;
mod builder;
mod options;
pub(crate) mod phi;
pub(crate) mod sais;
mod shortcuts;
mod transform;

pub use builder::Builder;
pub use options::Levels;
