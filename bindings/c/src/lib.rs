//! The C interface. `include/bwix.h` is generated from this crate, comments included.
//!
//! "The contract" in the safety comments is the text at the top of that header, which comes from
//! `cbindgen.toml`. Whatever the header has is kept forever: add to it, and change nothing.

#[cfg(not(panic = "unwind"))]
compile_error!("libbwix turns panics into error codes, which needs `panic = \"unwind\"`");

// The header has the functions in this order.
mod source;
mod status;

mod handle;

mod contents;

mod search;

mod matches;

mod sharing;

mod grep;

mod documents;

mod cursor;

mod rows;

mod writer;

mod pointers;

#[cfg(test)]
mod tests;

/// The library's version, such as "0.1.2"; BWIX_VERSION is the header's. The string is static.
#[no_mangle]
pub extern "C" fn bwix_version() -> *const std::ffi::c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
