//! The library as its users see it, held against a naive model.

mod allocations;
mod approximate;
mod arguments;
mod batches;
mod branching;
mod damaged;
mod decoding;
mod examples;
mod fields;
mod files;
mod forged;
mod growth;
mod harness;
mod large;
mod model;
mod places;
mod queries;
mod repeats;
mod scans;
mod selecting;
mod sets;
mod sharing;
mod streams;
mod suffixes;
mod texts;
mod writer;
