//! Joins the harness to libFuzzer. It lives with the tests, which also run it on seeded inputs.

#[path = "../tests/library/harness/mod.rs"]
pub mod harness;
#[path = "../tests/library/model.rs"]
pub mod model;
#[path = "../tests/library/scans.rs"]
pub mod scans;
#[path = "../tests/library/suffixes.rs"]
pub mod suffixes;

use fastrand::Rng;
use harness::{TRAILER, forging};

/// A target whose inputs are files with right checksums, and a trailer.
#[macro_export]
macro_rules! forging_target {
    ($check:ident) => {
        libfuzzer_sys::fuzz_target!(|data: &[u8]| {
            $crate::harness::$check(data);
        });
        libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
            $crate::mutate(data, size, most, seed)
        });
        libfuzzer_sys::fuzz_crossover!(|one: &[u8], other: &[u8], out: &mut [u8], seed: u32| {
            $crate::cross(one, other, out, seed)
        });
    };
}

/// Changes the query, the file or both, and returns the input's new size.
pub fn mutate(data: &mut [u8], size: usize, most: usize, seed: u32) -> usize {
    let mut rng = Rng::with_seed(seed.into());
    let Some((file, trailer)) = data[..size].split_last_chunk_mut::<TRAILER>() else { return size };
    let choice = rng.u8(..8);
    match choice {
        0 | 1 => rng.fill(trailer),
        // The same kind of query, with other arguments.
        2 | 3 => rng.fill(&mut trailer[1..]),
        _ => {}
    }
    if choice == 0 {
        return size;
    }
    let trailer = *trailer;
    let mut file = file.to_vec();
    forging::forge(&mut rng, &mut file);
    let room = most.min(data.len());
    write(file, &trailer, &mut data[..room]).unwrap_or(size)
}

/// Writes `one` with a section of `other` to `out`, and returns its size.
pub fn cross(one: &[u8], other: &[u8], out: &mut [u8], seed: u32) -> usize {
    let Some((file, trailer)) = one.split_last_chunk::<TRAILER>() else { return 0 };
    write(forging::cross(&mut Rng::with_seed(seed.into()), file, other), trailer, out).unwrap_or(0)
}

fn write(mut file: Vec<u8>, trailer: &[u8], out: &mut [u8]) -> Option<usize> {
    forging::repair(&mut file);
    file.extend(trailer);
    out.get_mut(..file.len())?.copy_from_slice(&file);
    Some(file.len())
}
