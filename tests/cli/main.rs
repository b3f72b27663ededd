//! Tests that run the `bwix` program, and hold its output against naive scans and known values.

mod archives;
#[cfg(target_os = "linux")]
mod budget;
mod build;
mod damage;
#[cfg(unix)]
mod directories;
mod encodings;
mod extract;
mod fasta;
#[cfg(target_os = "linux")]
mod faults;
mod grep;
mod inspect;
mod lists;
mod manual;
mod matching;
mod records;
mod repeats;
#[cfg(unix)]
mod restore;
mod search;
mod sets;
mod shards;
mod support;
mod usage;
