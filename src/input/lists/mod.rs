//! Reads what a user hands to a search: lists of patterns, and regions in BED.

pub mod batches;
pub mod bed;
pub mod mistakes;
pub mod patterns;
