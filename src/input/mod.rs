//! Turns what the user names into documents and patterns.

mod documents;
mod fasta;
mod files;
mod identity;
mod lines;
mod origin;
mod text;

pub use documents::{Format, Size};
pub use files::{Inputs, LeftOut};
pub use lines::{Block, Blocks};
pub use origin::Origin;
