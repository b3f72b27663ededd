//! What the program sets up for the whole process on Unix, and a library must leave alone.

pub mod allocator;
pub mod signals;
