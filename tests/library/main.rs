//! The library as its users see it, held against a naive model.

mod arguments;
mod examples;
mod large;
mod model;
mod queries;
mod texts;
mod writer;
