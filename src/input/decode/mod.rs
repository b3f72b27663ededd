//! Turns a file's bytes into text, so that the parsers see only UTF-8 with LF line ends.
//!
//! The layers are `compression`, `encoding` and `text`, each of which is a reader around the one
//! before it. `lines` then cuts the text into blocks for the formats that need whole lines.

pub mod compression;
pub mod container;
pub mod encoding;
pub mod labels;
pub mod lines;
pub mod peek;
pub mod text;
mod zstd;

pub type Stream<'a> = Box<dyn std::io::Read + Send + 'a>;
