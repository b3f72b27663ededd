//! The harness lives with the tests, which also run it on seeded inputs.

#[path = "../tests/library/harness.rs"]
pub mod harness;
#[path = "../tests/library/model.rs"]
pub mod model;
#[path = "../tests/library/scans.rs"]
pub mod scans;
#[path = "../tests/library/suffixes.rs"]
pub mod suffixes;
