//! Tests that run the `bwix` program.
