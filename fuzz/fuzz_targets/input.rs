#![no_main]

// The harness exists only under `cargo fuzz`, and uses only a part of the module.
#[cfg(fuzzing)]
#[allow(dead_code, unused_imports)]
#[path = "../../src/input/mod.rs"]
mod input;

libfuzzer_sys::fuzz_target!(|_data: &[u8]| {
    #[cfg(fuzzing)]
    input::harness::input(_data);
});
