//! What worked with a release must go on working: see docs/compatibility.md.
//!
//! A failure here is a break for users. Mend the code, and leave the expectation as it is.
#![cfg(feature = "cli")]

/// These have only to compile. `client/check` compiles them with each feature alone.
#[allow(dead_code, deprecated, clippy::extra_unused_lifetimes, clippy::type_complexity)]
mod client {
    #[macro_use]
    mod macros;

    mod documents;
    mod reader;
    mod types;
    mod with_build;
    mod with_http;
    mod with_input;
    mod with_mmap;
    mod with_regex;
    mod with_std;
}

mod defaults;
mod files;
mod input;
mod kept;
/// The tests of the program use more of this server than the transcripts do.
#[cfg(unix)]
#[allow(dead_code)]
#[path = "../cli/http/server.rs"]
mod server;
mod support;
#[cfg(unix)]
mod transcripts;
