//! Writes sets: directories of index files, the shards, with a manifest.

mod batches;
mod cancel;
mod existing;
mod inherit;
mod lock;
mod manifest;
mod shards;
mod staging;
mod writer;

pub use manifest::write_manifest;
pub use writer::ShardWriter;
