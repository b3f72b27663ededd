//! Queries that are built on the index's primitives: approximate matches, documents, regular
//! expressions, overlaps, repeats, tokens, and the text around a hit.

mod characters;
mod documents;
mod explore;
#[cfg(feature = "input")]
mod export;
mod factors;
mod find;
#[cfg(feature = "regex")]
pub(crate) mod grep;
mod next;
mod nucleotides;
mod order;
mod original;
mod overlap;
mod random;
mod regions;
mod repeats;
#[cfg(feature = "build")]
mod restore;
#[cfg(feature = "input")]
mod select;
pub(crate) mod tokens;

pub use documents::{Found, Groups, Results, Search, Snippet};
#[cfg(feature = "input")]
pub use export::{Export, Exported};
pub use factors::{Factor, Factors};
pub use find::{Alignment, Anchor, Difference, Estimate, Match, PamSide, Query};
#[cfg(feature = "regex")]
pub use grep::{Case, Filter, Grep, Line, Lines};
pub use overlap::{MatchOptions, MaximalMatch, Overlap, OverlapOptions};
pub use repeats::Repeat;
#[cfg(feature = "input")]
pub use select::{Selected, Selection};
