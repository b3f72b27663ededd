//! The library as its users see it, held against a naive model.

mod allocations;
mod arguments;
mod damaged;
mod examples;
mod forged;
mod harness;
mod large;
mod model;
mod queries;
mod texts;
mod writer;
