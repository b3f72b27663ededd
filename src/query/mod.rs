//! Searches that branch: approximate matches and regular expressions.

mod explore;
mod find;
#[cfg(feature = "regex")]
mod grep;

pub use find::{Anchor, Match, Query};
#[cfg(feature = "regex")]
pub use grep::{Grep, Line, Lines};
