//! Questions about documents: which have a string, how often, and which are the best.
//!
//! Every answer is made of *tallies*. A tally lists the *keys* that have a string, in order, each
//! with its number of hits. A key is a document's number, or a group's if the question is about
//! the [`Groups`] of a field.
//!
//! | module | job |
//! | --- | --- |
//! | `counter` | turns keys in any order into a tally |
//! | `scan` | reads many documents' text, and measures each |
//! | `grouping` | which group each document and each unit of the document array is in |
//! | `terms` | the rows of a search's terms, or samples of them |
//! | `tally` | tallies strings by the document array, by locating or by scanning |
//! | `counts` | tallies a list of queries |
//! | `search`, `options`, `rank`, `titles` | combine the tallies of a search's terms |
//! | `first_hits`, `snippet` | show a hit of each result |

mod counter;
mod counts;
mod first_hits;
mod grouping;
mod options;
mod rank;
pub(super) mod scan;
mod search;
mod snippet;
mod tally;
mod terms;
mod titles;

pub(super) use counter::combine;
pub(super) use counts::counts;
pub use grouping::Groups;
pub use options::Search;
pub use search::{Found, Results};
pub use snippet::Snippet;
#[cfg(feature = "regex")]
pub(super) use {counter::DocumentSet, tally::documents_of};

/// Keys in rising order, each with its number of hits.
pub(super) type Tally = alloc::vec::Vec<(u64, u64)>;
