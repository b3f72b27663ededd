//! Builds a BWT in little memory and on all threads, by merging batches of suffixes into it.
//!
//! The text is taken from its end, in batches that may start and end anywhere in a document.
//!
//! 1. Several batches are sorted side by side by SA-IS ([`sort`]).
//! 2. Backward steps in the BWT so far tell how many of its suffixes sort before each suffix of
//!    a batch ([`ranks`]).
//! 3. Read in the batch's sorted order, those ranks are where its rows go. The [`Column`] inserts
//!    them, and the rows of the samples move along ([`tracked`]).
//!
//! The BWT of a text is unique, so the result does not depend on where the batches end.

mod column;
mod merger;
mod ranks;
mod sort;
mod text;
mod tracked;
mod wavelet;

pub(super) use column::{Column, SYMBOLS, pack, row_of, symbol_of, symbol_of_byte};
pub(super) use merger::{Batching, Merger};
pub(super) use text::Text;
pub(super) use tracked::{Tracked, TrackedRow};
pub(super) use wavelet::Wavelet;
