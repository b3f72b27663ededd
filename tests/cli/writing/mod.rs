//! How an index is built and put in its place.

#[cfg(target_os = "linux")]
mod budget;
mod build;
#[cfg(target_os = "linux")]
mod faults;
#[cfg(target_os = "linux")]
mod growth;
#[cfg(target_os = "linux")]
mod limits;
mod merge;
#[cfg(unix)]
mod output;
#[cfg(unix)]
mod rivals;
mod runs;
mod shards;
