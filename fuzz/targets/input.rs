#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    bwix::unstable::check_readers(data);
});
