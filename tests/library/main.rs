//! The library as its users see it, held against a naive model.

mod allocations;
mod approximate;
mod arguments;
mod batches;
mod branching;
mod damaged;
mod decoding;
mod examples;
mod files;
mod forged;
mod growth;
mod harness;
mod large;
mod model;
mod queries;
mod repeats;
mod scans;
mod sets;
mod streams;
mod suffixes;
mod texts;
mod writer;
