//! Writes sets: directories of index files, the shards, with a manifest.

mod inherit;
mod lock;
mod manifest;
mod place;
mod shards;
mod stage;
mod writer;

pub use manifest::write_manifest;
pub use writer::ShardWriter;
