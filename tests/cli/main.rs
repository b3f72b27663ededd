//! Tests that run the `bwix` program, and hold its output against naive scans and known values.

mod damage;
mod documents;
mod export;
mod extract;
mod fields;
mod folding;
mod grep;
mod http;
mod input;
mod inspect;
#[cfg(target_os = "linux")]
mod limits;
mod manual;
mod matching;
mod regions;
mod repeats;
#[cfg(unix)]
mod restore;
mod search;
mod sets;
mod support;
mod usage;
mod writing;
