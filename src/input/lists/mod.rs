//! Reads what a user hands to a search: lists of patterns, regions in BED, and ranges to cut.

pub mod batches;
pub mod bed;
pub mod cuts;
pub mod mistakes;
pub mod patterns;
