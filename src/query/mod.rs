//! What is built on the index's steps: approximate matches, regular expressions, overlaps, repeats.

mod explore;
mod factors;
mod find;
#[cfg(feature = "regex")]
mod grep;
mod order;
mod overlap;
mod repeats;

pub use factors::{Factor, Factors};
pub use find::{Anchor, Match, Query};
#[cfg(feature = "regex")]
pub use grep::{Grep, Line, Lines};
pub use overlap::MaximalMatch;
pub use repeats::Repeat;
