//! Parses records. [`records::Records`] is the one iterator over the records of any format, and
//! the other modules each know one format. An HTML page is one document, and has no records.

pub mod fields;
pub mod guess;
#[cfg_attr(not(feature = "html"), path = "no_html.rs")]
pub mod html;
mod json_text;
mod jsonl;
mod lines;
#[cfg_attr(not(feature = "parquet"), path = "no_parquet.rs")]
pub mod parquet;
pub mod records;
mod sequences;
pub mod settings;
mod table;
