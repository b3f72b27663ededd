//! Whole runs of the `bwix` command.

use crate::corpus::{Corpus, files_under};
use crate::indexes::{self, Variant};
use crate::process;
use crate::session::Session;
use crate::timing::{alternate, median, timed};
use crate::workload::{self, Random};
use anyhow::{Context, Result, ensure};
use std::fs::{self, File};
use std::path::{Path, PathBuf};

const PATTERNS: usize = 5_000_000;

pub fn printed_counts(output: &[u8]) -> Option<Vec<u64>> {
    let count =
        |line: &[u8]| str::from_utf8(line.split(|&byte| byte == b'\t').next()?).ok()?.parse().ok();
    output.split_inclusive(|&byte| byte == b'\n').map(count).collect()
}

pub fn count_file(session: &Session, corpus: &Corpus) -> Result<()> {
    let path = indexes::file(session, corpus, Variant::Fast)?;
    let len = workload::usual_len(corpus);
    let drawn = workload::substrings(corpus, len, 4 * PATTERNS)?;
    let is_one_line = |pattern: &&[u8]| !pattern.contains(&b'\n') && !pattern.contains(&b'\r');
    let lines: Vec<&[u8]> = drawn.chunks(len).filter(is_one_line).collect();
    ensure!(!lines.is_empty(), "{} has no line of {len} bytes", corpus.name);
    let patterns: Vec<&[u8]> = lines.into_iter().cycle().take(PATTERNS).collect();
    let list = session.scratch("patterns");
    let output = session.scratch("counts");
    fs::write(&list.0, [patterns.join(&b'\n'), vec![b'\n']].concat())?;

    let mut expected = Vec::new();
    let times = alternate(session.options.long_rounds, 3, |threads| {
        if threads == 0 {
            let index = bwix::Index::open(&path)?;
            let (seconds, counts) = timed(|| index.count_many(&patterns));
            expected = counts?;
            return Ok(seconds);
        }
        let mut command = session.bwix()?;
        command
            .arg("count")
            .arg(&path)
            .arg("-f")
            .arg(&list.0)
            .args(["--threads", &threads.to_string()]);
        // A file, since reading a pipe would take one of the cores.
        let (seconds, _) = process::run(command.stdout(File::create(&output.0)?))?;
        let counts =
            printed_counts(&fs::read(&output.0)?).context("bwix count printed something else")?;
        ensure!(counts == expected, "bwix count --threads {threads} differs from the library");
        Ok(seconds)
    })?;
    let rows = ["the library", "one thread", "two threads"];
    session.slow_recorder("cli", &corpus.name).record_all(
        "count -f",
        "s for 5 million",
        &rows,
        &times,
    )
}

/// The seconds and the peak bytes of `bwix build`.
fn build(session: &Session, variant: Variant, input: &Path, output: &Path) -> Result<(f64, f64)> {
    let command = indexes::build_command(session, variant, input, output)?;
    process::run_with_peak(&command, &session.options.cache)
}

pub fn memory(session: &Session, corpus: &Corpus) -> Result<()> {
    let recorder = session.recorder("memory", &corpus.name);
    for (row, variant) in [("bwix build", Variant::Fast), ("bwix build --lcp", Variant::Lcp)] {
        let (_, peak) = build(session, variant, &corpus.path, &session.scratch("memory.bwix").0)?;
        let per_byte = peak / corpus.path.metadata()?.len() as f64;
        recorder.record("peak build memory", "bytes an input byte", row, per_byte)?;
    }
    Ok(())
}

pub fn shapes(session: &Session) -> Result<()> {
    let english = session.standard("english")?;
    let len = english.metadata()?.len() as usize;
    let mut random = Random(7);
    let long: Vec<u8> = (0..1000).map(|_| b'a' + random.below(26) as u8).collect();
    let mut files = Vec::new();
    for period in [&b"a"[..], b"ab", &long] {
        let file = session.scratch(&format!("period-{}", period.len()));
        fs::write(&file.0, period.iter().copied().cycle().take(len).collect::<Vec<u8>>())?;
        files.push(file);
    }
    let inputs: Vec<&PathBuf> =
        [&english].into_iter().chain(files.iter().map(|file| &file.0)).collect();
    let times = alternate(session.options.long_rounds, inputs.len(), |turn| {
        let file = session.scratch("shape.bwix");
        Ok(build(session, Variant::Fast, inputs[turn], &file.0)?.0 * 1e9 / len as f64)
    })?;
    let rows = ["english", "all equal", "period 2", "period 1000"];
    session.slow_recorder("shapes", "input").record_all(
        "build time, by shape",
        "ns a byte",
        &rows,
        &times,
    )
}

/// Copies a tenth of a tree's bytes, from all over it. Returns the bytes of the copy and of the tree.
fn copy_tenth(tree: &Path, copy: &Path) -> Result<[u64; 2]> {
    let mut copied = 0;
    let mut seen = 0;
    for (path, len) in files_under(tree)? {
        if copied * 10 <= seen {
            let target = copy.join(path.strip_prefix(tree)?);
            fs::create_dir_all(target.parent().unwrap_or(copy))?;
            copied += fs::copy(path, target)?;
        }
        seen += len;
    }
    Ok([copied, seen])
}

pub fn growth(session: &Session) -> Result<()> {
    let linux = session.standard("linux")?;
    let tenth = session.scratch("tenth");
    let bytes = copy_tenth(&linux, &tenth.0)?.map(|bytes| bytes as f64);
    let small = session.scratch("tenth.bwix");
    let saved = indexes::saved_path(session, "linux", Variant::Fast);
    // The `open` and `grep` suites can use this index, even under `--rebuild`.
    session.claim_rebuild(&saved);
    let mut peaks = [Vec::new(), Vec::new()];
    let times = alternate(session.options.long_rounds, 2, |turn| {
        let (input, output) = [(&tenth.0, &small.0), (&linux, &saved)][turn];
        let (seconds, peak) = build(session, Variant::Fast, input, output)?;
        peaks[turn].push(peak / bytes[turn]);
        Ok(seconds * 1e9 / bytes[turn])
    })?;
    let recorder = session.recorder("growth", "input");
    let rows = ["a tenth of linux", "linux"];
    recorder.record_all("input size", "MB", &rows, &bytes.map(|bytes| bytes / 1e6))?;
    let slow = session.slow_recorder("growth", "input");
    slow.record_all("build time, growing", "ns a byte", &rows, &times)?;
    recorder.record_all("peak build memory", "bytes an input byte", &rows, &peaks.map(median))
}

pub fn open(session: &Session) -> Result<()> {
    let tree = session.standard("linux")?;
    let linux = indexes::built_by_program(session, Variant::Fast, &tree, "linux")?;
    if session.options.prepare {
        return Ok(());
    }
    let text = session.scratch("banana");
    let banana = session.scratch("banana.bwix");
    fs::write(&text.0, "banana")?;
    build(session, Variant::Fast, &text.0, &banana.0)?;
    let times = alternate(40 * session.options.rounds, 2, |turn| {
        let (index, pattern) = [(&banana.0, "ana"), (&linux, "spin_lock_irqsave")][turn];
        let (seconds, output) = process::run(session.bwix()?.arg("count").arg(index).arg(pattern))?;
        ensure!(
            matches!(printed_counts(&output).as_deref(), Some([count]) if *count > 0),
            "bwix count did not find {pattern}"
        );
        Ok(seconds * 1e3)
    })?;
    let rows = ["banana", "linux", "twice banana, plus 1 ms"];
    session.recorder("open", "process").record_all(
        "open and count",
        "ms",
        &rows,
        &[times[0], times[1], 2.0 * times[0] + 1.0],
    )
}
