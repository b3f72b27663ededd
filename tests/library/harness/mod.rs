//! What the fuzzers do with an input. `fuzzed.rs` runs the same functions under `cargo test`.

mod faults;
pub mod forging;
pub mod lists;
pub mod manifests;
pub mod merges;
mod questions;
mod truth;

use std::sync::LazyLock;

use bwix::unstable::{join, kernels, set_kernel};
use bwix::{Builder, Index};
use fastrand::Rng;

use faults::Faulty;
pub use merges::{imported, merged};
pub use questions::answers;
use questions::{KINDS, ask, printed};
pub use truth::{built, verified};

/// The bytes after the file in an input of a reader's target. They choose the one query.
pub const TRAILER: usize = 8;

struct Input<'a> {
    file: &'a [u8],
    kind: usize,
    settings: u8,
    seed: u64,
}

impl<'a> Input<'a> {
    fn new(data: &'a [u8]) -> Self {
        let (file, &trailer) = data.split_last_chunk::<TRAILER>().unwrap_or((data, &[0; TRAILER]));
        let kind = usize::from(trailer[0]) % KINDS;
        Self { file, kind, settings: trailer[1], seed: u64::from_le_bytes(trailer) }
    }

    /// It opens a copy, so that a sanitizer sees a read past the file's end.
    fn open(&self, file: &[u8]) -> Option<Index<'static>> {
        Some(configured(Index::from_bytes(file.to_vec()).ok()?, self.settings))
    }

    fn answer(&self, index: &Index) -> Option<String> {
        printed(ask(index, self.kind, self.seed))
    }
}

/// `settings` choose the kernel, and whether there is memory to unpack the file.
fn configured(mut index: Index<'_>, settings: u8) -> Index<'_> {
    static KERNELS: LazyLock<Vec<&str>> = LazyLock::new(kernels);
    set_kernel(&mut index, KERNELS[usize::from(settings >> 1) % KERNELS.len()]);
    index.set_max_memory(u64::from(settings & 1) << 20);
    index.set_threads(1);
    index
}

/// Any bytes: opening and a query end without a panic. Says whether there was an answer.
pub fn query(data: &[u8]) -> bool {
    let input = Input::new(data);
    let Some(index) = input.open(input.file) else {
        // `bwix info` lists what it can of a file that does not open.
        let _ = bwix::Section::list(input.file);
        return false;
    };
    ask(&index, input.kind, input.seed).is_ok()
}

/// After damage, a query gives the same answer or an error. Says whether it was the answer.
pub fn damaged(data: &[u8]) -> bool {
    let input = Input::new(data);
    let Some(whole) = input.open(input.file) else { return false };
    let mut rng = Rng::with_seed(!input.seed);
    let mut file = input.file.to_vec();
    let at = rng.usize(..file.len());
    // A CRC-32 finds every change that lies within 32 bits.
    file[at] ^= rng.u8(1..);
    file[at + 1..].iter_mut().take(rng.usize(..4)).for_each(|byte| *byte = rng.u8(..));
    let Some(index) = input.open(&file) else { return false };
    let found = input.answer(&index);
    let is_answer_of = |whole: &Index| found == input.answer(whole);
    // Damage anywhere makes a query walk the BWT where it would have unpacked it, and in a forged
    // file the two ways differ.
    let is_walked = || {
        let mut walking = input.open(input.file).unwrap();
        walking.set_max_memory(0);
        is_answer_of(&walking)
    };
    assert!(
        found.is_none() || is_answer_of(&whole) || is_walked(),
        "{found:?}, with damage at {at}"
    );
    assert!(index.verify_checksums().is_err());
    found.is_some()
}

/// From a source with faults, a query gives the same answer or an error, and the answer when it is
/// asked again. Says whether a fault made it fail.
pub fn source(data: &[u8]) -> bool {
    let input = Input::new(data);
    let open = |source| Some(configured(Index::from_source(source, 0).ok()?, input.settings));
    let Some(steady) = open(Faulty::new(input.file, 0)) else { return false };
    let right = input.answer(&steady);
    let mut rng = Rng::with_seed(!input.seed);
    let source = Faulty::new(input.file, (rng.u64(..) & rng.u64(..)) << rng.u32(..8));
    let Some(index) = open(source.clone()) else { return false };
    let found = input.answer(&index);
    source.mend();
    // What is fetched can decide which way a query takes, and in a forged file two ways differ.
    let last = found.clone().or_else(|| input.answer(&index));
    let is_forged = || steady.verify_within(1 << 20, |_| {}).is_err();
    assert!(last == right || is_forged(), "{found:?}, and then {last:?}, for {right:?}");
    found != right
}

/// A file among sound shards: a query ends without a panic, and if the set verifies, a search is
/// right. Says whether there was an answer.
pub fn set(data: &[u8]) -> bool {
    static OTHERS: LazyLock<[Vec<u8>; 2]> = LazyLock::new(|| {
        [false, true].map(|folds| {
            let builder = Builder::new().fold_case(folds).sample_rate(2).lcp(true);
            crate::model::build(builder, &["GATTACA banana\nacgt", "", "aaaaaaaaab"])
        })
    });
    let input = Input::new(data);
    let Some(own) = input.open(input.file) else { return false };
    let mut rng = Rng::with_seed(!input.seed);
    let other = &OTHERS[usize::from(own.folds_case())];
    let other = if own.folding().is_some() { input.file } else { other };
    let mut shards = vec![own];
    for _ in 0..rng.u8(..3) {
        shards.extend(input.open(if rng.bool() { other } else { input.file }));
    }
    rng.shuffle(&mut shards);
    let index = configured(join(shards).unwrap(), input.settings);
    if rng.u8(..16) == 0 && truth::is_small_and_sound(&index) {
        let docs: Vec<_> = index.shards().iter().flat_map(truth::documents).collect();
        truth::check_pattern(&index, &docs, &mut rng);
    }
    ask(&index, input.kind, input.seed).is_ok()
}
