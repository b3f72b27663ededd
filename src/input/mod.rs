//! Reads documents and patterns from files as people keep them: folders, FASTA, FASTQ, JSON Lines,
//! Parquet and plain lines, compressed or not, in any common encoding. It is what `bwix build` does.
//!
//! | to | use |
//! | --- | --- |
//! | index files | [`Build`] |
//! | get their documents | [`read`] |
//! | get a list of patterns | [`Patterns`] |
//! | get the regions of a BED file | [`read_bed`] |
//!
//! What cannot be read gives an [`Error`]. What is read, but perhaps not as it was meant, gives a
//! [`Warning`].
//!
//! ```
//! use bwix::input::{Build, Options, Output};
//!
//! # let folder = tempfile::tempdir()?;
//! # let (fasta, path) = (folder.path().join("genome.fa"), folder.path().join("genome.bwix"));
//! std::fs::write(&fasta, ">chr1 first\nGATT\nACA\n")?;
//! let warn = |warning| eprintln!("{warning}");
//! let builder = bwix::Builder::new();
//! Build::prepare(&[fasta], &Options::default(), builder, &Output::new(&path), &warn)?.run()?;
//! assert_eq!(bwix::Index::open(&path)?.count("ttac")?, 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Bytes pass through `archive`, `encoding` and `text`, so that the parsers see only UTF-8 with LF.
mod append_check;
mod archive;
mod bed;
mod budget;
mod build;
mod container;
mod dataset;
mod documents;
mod encoding;
mod error;
mod fields;
mod file_warning;
mod files;
mod format;
mod git_glob;
mod globs;
#[cfg(feature = "unstable")]
pub(crate) mod harness;
mod identity;
mod json_text;
mod jsonl;
mod labels;
mod limits;
mod lines;
mod list;
mod look;
mod memory;
mod meter;
mod names;
mod options;
mod origin;
mod output;
#[cfg_attr(not(feature = "parquet"), path = "no_parquet.rs")]
mod parquet;
mod patterns;
mod peek;
mod plan;
mod problem;
mod records;
mod rules;
mod sequences;
mod table;
mod text;
mod walk;
mod warning;
mod zstd;

pub use append_check::AppendCheck;
pub use bed::{Interval, read_bed};
pub use build::{Build, Summary, read};
pub use error::{Error, ErrorKind};
pub use format::Format;
pub use options::Options;
pub use output::Output;
pub use patterns::{Pattern, PatternBatch, Patterns};
pub use warning::{Warning, WarningKind};

use labels::Encoding;
use origin::Origin;

type Stream<'a> = Box<dyn std::io::Read + Send + 'a>;
