//! Compressed full-text index files: build one once, ship it, and search it in place.
//!
//! One file holds a collection of documents, in less space than their text unless they are very
//! short. It opens in constant time from a mapped file or any bytes, and answers
//! [`count`](Index::count), [`locate`](Index::locate) and [`extract`](Index::extract). The format
//! is specified in `spec/format.md` and the pages that it lists.
//!
//! The default features build the whole `bwix` program. A library should turn them off, and name
//! the [features](#features) that it needs:
//!
//! ```toml
//! bwix = { path = "../bwix", default-features = false, features = ["mmap"] }  # or "build", to write too
//! ```
//!
//! ```
//! let mut builder = bwix::Builder::new();
//! builder.add("fruit", b"banana")?;
//! builder.add("river", b"mississippi")?;
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("words.bwix");
//! builder.write_to_path(&path)?;
//!
//! let index = bwix::Index::open(&path)?;
//! assert_eq!(index.count_many(&["ana", "ssi", "x"])?, [2, 2, 0]);
//! for hit in index.locate(b"ppi")? {
//!     let bwix::Hit { doc, offset, .. } = hit?;
//!     assert_eq!((index.document_name(doc)?, offset), (&b"river"[..], 8));
//! }
//! assert_eq!(index.extract(0, 1..4)?, b"ana");
//! # Ok::<(), bwix::Error>(())
//! ```
//!
//! [`Index`] has a map of all queries. `docs/vocabulary.md` defines the words that this reference
//! uses, such as *document*, *position* and *row*. All numbers count from 0, and ranges exclude their
//! ends.
//!
//! # Trust
//!
//! | bytes | promise |
//! | --- | --- |
//! | damaged | A query gives the right answer or an error. |
//! | forged, with checksums made to fit | No panic or out-of-bounds read, and work and memory bounded by the file and the answer asked for, but answers may be wrong. A search that reads the text may read all [`rows`](Index::rows). |
//! | passed by [`verify`](Index::verify) | Every answer is right for the text that `extract` returns. |
//!
//! # Features
//!
//! | feature | adds |
//! | --- | --- |
//! | none | the reader, for `no_std` with `alloc`; it uses the CPU features that it is compiled for |
//! | `std` | the choice of CPU kernels at run time, [`Index::extract_to`], threads |
//! | `mmap` | [`Index::open`] and [`Index::load`], for files and for sets of shards |
//! | `build` | [`Builder`], for sets of shards [`ShardWriter`] and [`write_manifest`], and [`Index::extract_files`] |
//! | `input` | [`input`], which reads folders, archives, FASTA, FASTQ, JSON Lines, CSV and BED; [`input::Merge`], [`Index::select`] and [`Export`] |
//! | `parquet` | Parquet in [`input`] |
//! | `html` | HTML pages in [`input`] |
//! | `regex` | [`Index::grep`] and the module [`grep`]; [`Index::filter`] |
//! | `http` | [`Http`], for indexes at URLs; its TLS needs a C compiler |
//! | `cli` (default) | the `bwix` program |
#![cfg_attr(fast_profile_only, allow(unreachable_code, unused, reason = "see `sys/small_code.rs`"))]
#![cfg_attr(not(feature = "std"), no_std)]
#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate alloc;

// The layers, from the bottom. Each imports only from those before it: `.ci/imports.py` checks that.
mod error;
mod progress;

mod sys;

mod format;

mod sections;

mod engine;

mod index;

mod query;

#[cfg(feature = "build")]
mod build;
#[cfg(feature = "http")]
mod http;

#[cfg(feature = "input")]
pub mod input;

#[doc(hidden)]
pub mod internal;
// Release 0.1.1 had the hook under this name.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use internal::run_in_order;

#[cfg(feature = "unstable")]
#[doc(hidden)]
pub mod unstable;

/// Which documents, or which groups of them, have something: see [`Index::search`],
/// [`Index::groups`] and [`Index::filter`].
pub mod documents {
    #[cfg(feature = "regex")]
    pub use crate::query::Filter;
    pub use crate::query::{Found, Groups, Results, Search, Snippet};
}

/// Search with mismatches, edits, ambiguity codes, both strands of DNA, a PAM or anchors: see
/// [`Index::find`].
pub mod find {
    pub use crate::query::{Alignment, Anchor, Difference, Estimate, Match, PamSide, Query};
}

/// Regular expressions, line by line: see [`Index::grep`].
#[cfg(feature = "regex")]
pub mod grep {
    pub use crate::query::{Case, Grep, Line, Lines};
}

/// What a query shares with the documents: see [`Index::overlap_with`] and
/// [`Index::maximal_matches`].
pub mod overlap {
    pub use crate::query::{MatchOptions, MaximalMatch, Overlap, OverlapOptions};
}

/// What the documents share with each other: see [`Index::repeats`] and [`Index::factors`].
pub mod repeats {
    pub use crate::query::{Factor, Factors, Repeat};
}

/// Sequences of a language model's token ids: see [`Tokens`](tokens::Tokens).
pub mod tokens {
    #[cfg(feature = "build")]
    pub use crate::build::TokenWriter;
    pub use crate::query::tokens::{TokenCursor, Tokens};
}

/// Parts for writing an algorithm: search by steps, the suffix tree, and the Ψ/B_k levels. See
/// [`Index::bi_cursor`], [`Index::cursor`], [`Index::root`] and [`Index::level`].
pub mod raw {
    pub use crate::index::{BiCursor, Children, Cursor, Level, Node};
}

#[cfg(feature = "build")]
pub use build::{Builder, Levels, ShardWriter, write_manifest};
pub use error::{Error, ErrorKind, Result, SourceError, Spelling};
pub use format::{Section, Source, VERSION as FORMAT_VERSION};
#[cfg(feature = "http")]
pub use http::{Http, Traffic};
#[cfg(feature = "mmap")]
pub use index::ShardFile;
pub use index::{Hit, Hits, Index, Piece, Pieces, Region, SortedHits, Texts};
pub use progress::Progress;
#[cfg(feature = "input")]
pub use query::{Export, Exported, Selected, Selection};
pub use sections::bwt::Profile;

// The older topics' types are here too, under the names that the first releases gave them.
#[doc(no_inline)]
pub use self::{find::*, overlap::*, raw::*, repeats::*};
#[cfg(feature = "regex")]
#[doc(no_inline)]
pub use grep::*;
