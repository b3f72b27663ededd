#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    bwix_fuzz::harness::merged(data);
});
