//! Writes sets: directories of index files, the shards, with a manifest.

mod batches;
mod cancel;
mod found;
mod inherit;
mod lock;
mod manifest;
mod shards;
mod stage;
mod writer;

pub use manifest::write_manifest;
pub use writer::ShardWriter;
