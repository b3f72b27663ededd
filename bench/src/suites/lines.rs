//! The cache lines that a batched count reads, as Cachegrind counts them. The report sets them
//! against what the `machine` suite finds that memory can deliver.

use crate::corpus::Corpus;
use crate::indexes::{self, Variant};
use crate::session::Session;
use crate::{process, programs, workload};
use anyhow::{Context, Result, bail, ensure};
use bwix::Index;
use std::ffi::OsString;
use std::fs;
use std::process::Command;

const MEASURE: &str = "cost of a batched count";
/// A core's own cache and a shared one. They are fixed, so the counts are alike on every machine.
pub const MISSES: [&str; 2] = ["lines from beyond 1 MiB", "lines from beyond 32 MiB"];
const CACHES: [&str; 3] = ["--I1=32768,8,64", "--D1=1048576,8,64", "--LL=33554432,16,64"];
/// The difference between two runs leaves out opening the file, and filling the caches.
const PATTERNS: [usize; 2] = [30_000, 60_000];

/// What runs under Cachegrind. It takes an index, a file of patterns, their length and how many to
/// count, and prints the sum of their counts.
pub fn count(words: &[OsString]) -> Result<()> {
    let [index, patterns, len, count] = words else { bail!("four arguments are needed") };
    let number = |word: &OsString| word.to_string_lossy().parse::<usize>();
    let index = Index::open(index)?;
    // Otherwise the longer run would be the first to check some pages.
    index.verify_checksums()?;
    let bytes = fs::read(patterns)?;
    let patterns: Vec<&[u8]> = bytes.chunks(number(len)?).take(number(count)?).collect();
    println!("{}", index.count_many(&patterns)?.iter().sum::<u64>());
    Ok(())
}

/// The total of an event in Cachegrind's file.
fn total(file: &str, event: &str) -> Option<f64> {
    let words =
        |key| Some(file.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace());
    words("events:")?.zip(words("summary:")?).find(|pair| pair.0 == event)?.1.parse().ok()
}

pub fn run(session: &Session, corpus: &Corpus) -> Result<()> {
    programs::version(Command::new("valgrind").arg("--version"), "apt-get install valgrind")?;
    let path = indexes::file(session, corpus, Variant::Fast)?;
    let len = workload::usual_len(corpus);
    let bytes = workload::substrings(corpus, len, PATTERNS[1])?;
    let counts = Index::open(&path)?.count_many(&bytes.chunks(len).collect::<Vec<_>>())?;
    let list = session.scratch("patterns");
    fs::write(&list.0, &bytes)?;

    let program = std::env::current_exe()?;
    let cache = &session.options.cache;
    let outputs = PATTERNS.map(|count| session.scratch(&format!("cachegrind-{count}")));
    let profile = |turn: usize| {
        let mut command = Command::new("valgrind");
        command.args(["--tool=cachegrind", "--cache-sim=yes"]).args(CACHES);
        command.arg(format!("--cachegrind-out-file={}", outputs[turn].0.display()));
        command.arg(&program).arg("--cache").arg(cache).arg("--count-in").args([&path, &list.0]);
        let (_, output) = process::run(command.args([len, PATTERNS[turn]].map(|n| n.to_string())))?;
        let sum: u64 = str::from_utf8(&output)?.trim().parse()?;
        ensure!(sum == counts[..PATTERNS[turn]].iter().sum::<u64>(), "the counts differ");
        Ok(fs::read_to_string(&outputs[turn].0)?)
    };
    // Nothing is timed, so both can run at once.
    let (short, long) = rayon::join(|| profile(0), || profile(1));
    let (short, long) = (short?, long?);

    let recorder = session.recorder("lines", &corpus.name);
    for (row, event) in [(MISSES[0], "D1mr"), (MISSES[1], "DLmr"), ("instructions", "Ir")] {
        let of = |file| total(file, event).with_context(|| format!("Cachegrind gave no {event}"));
        let each = (of(&long)? - of(&short)?) / (PATTERNS[1] - PATTERNS[0]) as f64;
        recorder.record(MEASURE, "a pattern", row, each)?;
    }
    Ok(())
}
