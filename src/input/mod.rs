//! Reads documents and patterns from files as people keep them: folders, FASTA, FASTQ, JSON Lines,
//! Parquet, HTML and plain lines, compressed or not, in any common encoding. It is what
//! `bwix build` does.
//!
//! | to | use |
//! | --- | --- |
//! | index files | [`Build`] |
//! | join indexes, remove their documents, or change what they store | [`Merge`] |
//! | get their documents | [`read`] |
//! | get a list of patterns | [`Patterns`] |
//! | get the regions of a BED file | [`read_bed`] |
//!
//! Input that cannot be read gives an [`Error`]. Input that is read, but perhaps not as the user
//! meant it, gives a [`Warning`].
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

// From the lowest layer to the highest.
mod diagnostic;
mod format;
mod memory;
mod options;

mod error;
mod warning;

mod decode;

mod origin;

mod formats;

mod walk;

mod lists;

mod documents;

#[cfg(feature = "unstable")]
pub(crate) mod harness;

pub use documents::append_check::AppendCheck;
pub use documents::build::{Build, read};
pub use documents::merge::Merge;
pub use documents::output::Output;
pub use documents::summary::Summary;
pub use error::{Error, ErrorKind};
pub use format::Format;
pub use lists::bed::{Interval, read_bed};
pub use lists::cuts::read_cuts;
pub use lists::patterns::{Pattern, PatternBatch, Patterns};
pub use options::Options;
pub use warning::{Warning, WarningKind};
