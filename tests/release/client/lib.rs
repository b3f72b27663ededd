//! Every released item of bwix, under the features that gave it.
#![no_std]
#![allow(dead_code, deprecated, clippy::empty_loop, clippy::extra_unused_lifetimes)]
#![allow(clippy::type_complexity)]

extern crate alloc;

#[macro_use]
mod macros;

mod documents;
mod reader;
mod types;

cfg_select! {
    any(feature = "cli", feature = "defaults") => {
        mod with_build;
        mod with_http;
        mod with_input;
        mod with_mmap;
        mod with_regex;
        mod with_std;
    }
    any(feature = "input", feature = "parquet", feature = "html") => {
        mod with_build;
        mod with_input;
        mod with_mmap;
        mod with_std;
    }
    feature = "http" => {
        mod with_http;
        mod with_mmap;
        mod with_std;
    }
    feature = "build" => {
        mod with_build;
        mod with_mmap;
        mod with_std;
    }
    feature = "mmap" => {
        mod with_mmap;
        mod with_std;
    }
    feature = "regex" => {
        mod with_regex;
        mod with_std;
    }
    feature = "std" => {
        mod with_std;
    }
    _ => {
        implements!(bwix::Error: core::panic::UnwindSafe + core::panic::RefUnwindSafe);

        // A second handler is an error, so this fails if the reader links `std`.
        #[panic_handler]
        fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
            loop {}
        }
    }
}
