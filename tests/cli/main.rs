//! Tests that run the `bwix` program, and hold its output against naive scans and known values.

mod build;
mod damage;
#[cfg(unix)]
mod directories;
mod extract;
mod fasta;
#[cfg(target_os = "linux")]
mod faults;
mod grep;
mod inspect;
mod matching;
mod search;
mod support;
mod usage;
