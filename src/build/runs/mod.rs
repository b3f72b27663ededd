//! Builds the runs profile. The documents are sorted a batch at a time, each batch is merged into
//! the runs so far, and one walk through the finished BWT finds its samples. So the memory is that
//! of one batch and of the runs, and the file does not depend on where the batches end.

mod collection;
mod column;
mod growing;
mod samples;

pub(super) use collection::{Overflow, RunCollection};
