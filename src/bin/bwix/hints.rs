//! Notes for a search whose answer is right, but slow or probably not what was meant.

use std::sync::Once;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use bwix::{Index, Profile};

use crate::args::{MatchingArgs, Pattern};
use crate::output::{note, shortened};

const BASES: &[u8] = b"ACGTU";
const AMBIGUITY_CODES: &[u8] = b"NRYSWKMBDHV";
/// The gap symbol of an alignment.
const GAP: u8 = b'-';

/// Whether `byte`, in either case, is one of the upper-case `codes`.
fn is_one_of(codes: &[u8], byte: u8) -> bool {
    codes.contains(&byte.to_ascii_uppercase())
}

/// Whether `byte` is an IUPAC nucleotide code.
fn is_code(byte: u8) -> bool {
    is_one_of(BASES, byte) || is_one_of(AMBIGUITY_CODES, byte)
}

/// Whether the index's letters are all nucleotide codes.
fn is_nucleic(index: &Index) -> bool {
    let mut letters = index.alphabet().iter().filter(|byte| byte.is_ascii_alphabetic());
    letters.clone().any(|&byte| is_one_of(BASES, byte)) && letters.all(|&byte| is_code(byte))
}

/// Whether the alphabet has most of the bases. A word such as "banana" is all nucleotide codes too,
/// but has only one of them.
fn has_bases(alphabet: &[u8]) -> bool {
    let is_present = |&&base: &&u8| alphabet.iter().any(|byte| byte.eq_ignore_ascii_case(&base));
    BASES.iter().filter(is_present).count() >= 3
}

/// Whether the index could be built again with `--lcp` or `--store-text`, which the runs profile
/// refuses.
pub fn allows_lcp_and_text(index: &Index) -> bool {
    index.shards().iter().any(|shard| shard.profile() != Profile::Runs)
}

/// Prints at most one note on why a search in DNA may have missed what it was meant to find.
pub struct DnaHints<'a> {
    /// The index, if it holds nucleotides. Any other index gets no hints.
    index: Option<&'a Index<'a>>,
    printed: Once,
}

impl<'a> DnaHints<'a> {
    pub fn new(index: &'a Index) -> Self {
        Self { index: is_nucleic(index).then_some(index), printed: Once::new() }
    }

    /// Checks a pattern of `count` or `locate`, given its number of hits.
    #[inline]
    pub fn check_hits(&self, pattern: &Pattern, matching: &MatchingArgs, hits: u64) {
        // Where errors are allowed, a stray byte or an ambiguity code silently uses up one of them.
        if hits == 0 || matching.max_errors().is_some() {
            self.print_once(pattern, |index, bytes| {
                let gap = hits == 0 && index.alphabet().contains(&GAP) && !bytes.contains(&GAP);
                let hint = code_hint(index.alphabet(), matching, bytes).map(String::from);
                hint.or_else(|| stray_byte_hint(index, bytes, matching.is_for_dna()))
                    .or(gap.then(|| GAP_HINT.into()))
            });
        }
    }

    /// Checks a query of `match` or `overlap`, whose matches count from `min_length` bytes.
    pub fn check_query(&self, query: &Pattern, min_length: u64, both_strands: bool) {
        self.print_once(query, |index, bytes| {
            // Ordinary reads have short runs of N, which are not worth a note.
            let min_run = min_length.max(20);
            let has_run = || {
                let mut runs = bytes.split(|byte| !byte.eq_ignore_ascii_case(&b'N'));
                runs.any(|run| run.len() as u64 >= min_run)
            };
            let run = index.alphabet().iter().any(|&byte| is_one_of(b"N", byte)) && has_run();
            stray_byte_hint(index, bytes, both_strands).or(run.then(|| RUN_HINT.into()))
        });
    }

    /// Notes that half of what a DNA index has goes unseen without `both_strands`. An assembly's
    /// contigs lie on either strand.
    pub fn check_strands(&self, both_strands: bool) {
        if !both_strands && self.index.is_some_and(|index| has_bases(index.alphabet())) {
            note(ONE_STRAND);
        }
    }

    /// Prints the hint that `hint` gives for the pattern, unless one has been printed already.
    #[inline]
    fn print_once(&self, pattern: &Pattern, hint: impl FnOnce(&Index, &[u8]) -> Option<String>) {
        if let Some(index) = self.index.filter(|_| !self.printed.is_completed())
            && let Some(hint) = hint(index, pattern.as_ref())
        {
            self.printed.call_once(|| note(format_args!("`{}` {hint}", shortened(pattern.label))));
        }
    }
}

pub const ONE_STRAND: &str = "only the stored strand is searched; --both-strands adds the other";
const GAP_HINT: &str = "has no hit, but the index has gaps (`-`), which no match skips; \
                        to search across them, index the sequences without their gaps";
const RUN_HINT: &str = "has a run of N, which counts as a match with the index's own runs of N";

/// A hint if the pattern has a byte that the index lacks, as when a table's cell holds blanks or a
/// whole row was taken for the pattern. Upper-case nucleotide codes get no hint, being ordinary in
/// reads. Nor does a search `for_dna`, which refuses such bytes itself.
fn stray_byte_hint(index: &Index, pattern: &[u8], for_dna: bool) -> Option<String> {
    let alphabet = index.alphabet();
    let folds_case = index.folds_case();
    let is_stray = |&&byte: &&u8| {
        // The common case comes first, since millions of patterns without a hit may pass here.
        if matches!(byte, b'A' | b'C' | b'G' | b'T') {
            return false;
        }
        let byte = if folds_case { byte.to_ascii_uppercase() } else { byte };
        let is_ordinary = byte.is_ascii_uppercase() && is_code(byte);
        !is_ordinary && !alphabet.contains(&byte)
    };
    let stray = pattern.iter().find(is_stray).filter(|_| !for_dna && index.folding().is_none())?;
    if !has_bases(alphabet) {
        return None;
    }
    Some(format!("has `{}`, which occurs nowhere in this index of DNA", stray.escape_ascii()))
}

/// A hint if the pattern has nucleotide codes that the search took as plain bytes.
fn code_hint(alphabet: &[u8], matching: &MatchingArgs, pattern: &[u8]) -> Option<&'static str> {
    let holds = |text: &[u8], codes: &[u8]| text.iter().any(|&byte| is_one_of(codes, byte));
    let differs = |in_pattern: &[u8], in_index: &[u8]| {
        !matching.is_for_dna() && holds(alphabet, in_index) && holds(pattern, in_pattern)
    };
    let hint = if matching.iupac {
        return None;
    } else if !pattern.iter().all(|byte| matches!(byte | 0x20, b'a' | b'c' | b'g' | b't' | b'u')) {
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

/// Runs `work`, and calls `notify` meanwhile if the work takes longer than `patience`.
pub fn if_slow<T>(patience: Duration, notify: impl FnOnce() + Send, work: impl FnOnce() -> T) -> T {
    let (done, waiting) = mpsc::channel::<()>();
    let watch = move || {
        if waiting.recv_timeout(patience) == Err(RecvTimeoutError::Timeout) {
            notify();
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
