//! Notes for a search whose answer is right, but slow or probably not what was meant.

use std::sync::Once;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use bwix::Index;

use super::matching::Matching;
use super::output::{note, readable};
use super::patterns::Pattern;

const BASES: &[u8] = b"ACGTU";
const AMBIGUITY_CODES: &[u8] = b"NRYSWKMBDHV";

fn has(codes: &[u8], byte: u8) -> bool {
    codes.contains(&byte.to_ascii_uppercase())
}

fn is_code(byte: u8) -> bool {
    has(BASES, byte) || has(AMBIGUITY_CODES, byte)
}

/// Tells, once, that nucleotide codes in a pattern were taken as plain bytes.
pub struct CodeHints<'a> {
    /// `None` unless the index is one of nucleotides and the codes are taken as they are.
    alphabet: Option<&'a [u8]>,
    matching: &'a Matching,
    told: Once,
}

impl<'a> CodeHints<'a> {
    pub fn new(index: &'a Index, matching: &'a Matching) -> Self {
        let mut letters = index.alphabet().iter().filter(|byte| byte.is_ascii_alphabetic());
        let is_nucleic =
            letters.clone().any(|&byte| has(BASES, byte)) && letters.all(|&byte| is_code(byte));
        let alphabet = (is_nucleic && !matching.iupac).then(|| index.alphabet());
        Self { alphabet, matching, told: Once::new() }
    }

    #[inline]
    pub fn check(&self, pattern: &Pattern, hits: u64) {
        // Where errors are allowed, a code uses one up in silence.
        let is_doubtful = hits == 0 || self.matching.allows_errors();
        if let Some(alphabet) = self.alphabet.filter(|_| is_doubtful && !self.told.is_completed())
            && let Some(hint) = self.hint(alphabet, pattern.as_ref())
        {
            self.told.call_once(|| note(format_args!("`{}` {hint}", readable(pattern.given))));
        }
    }

    fn hint(&self, alphabet: &[u8], pattern: &[u8]) -> Option<&'static str> {
        let holds = |text: &[u8], codes: &[u8]| text.iter().any(|&byte| has(codes, byte));
        let differs = |own: &[u8], other: &[u8]| {
            !self.matching.is_for_dna() && holds(alphabet, other) && holds(pattern, own)
        };
        let hint = if !pattern
            .iter()
            .all(|byte| matches!(byte | 0x20, b'a' | b'c' | b'g' | b't' | b'u'))
        {
            "has an ambiguity code, which matches only itself; --iupac lets it match its bases"
        } else if differs(b"T", b"U") {
            "has T, and the index has U; --iupac or --both-strands reads them alike"
        } else if differs(b"U", b"T") {
            "has U, and the index has T; --iupac or --both-strands reads them alike"
        } else {
            return None;
        };
        pattern.iter().all(|&byte| is_code(byte)).then_some(hint)
    }
}

/// Runs `work`, and calls `tell` meanwhile if that takes more than a second.
pub fn if_slow<T>(tell: impl FnOnce() + Send, work: impl FnOnce() -> T) -> T {
    let (done, waiting) = mpsc::channel::<()>();
    let watch = move || {
        if waiting.recv_timeout(Duration::from_secs(1)) == Err(RecvTimeoutError::Timeout) {
            tell();
        }
    };
    thread::scope(|scope| {
        // The work matters more than the note, so it goes on if no thread can be started.
        let watcher = thread::Builder::new().spawn_scoped(scope, watch);
        let result = work();
        drop(done);
        // Joined, since glibc can crash if a thread ends just as it is detached.
        _ = watcher.map(thread::ScopedJoinHandle::join);
        result
    })
}
