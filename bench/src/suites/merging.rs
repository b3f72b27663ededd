//! Builds of one file within a budget, and merges of indexes, against the release's single sort.

use crate::corpus::Corpus;
use crate::paths::Scratch;
use crate::process;
use crate::session::Session;
use crate::timing::median;
use crate::workload::Random;
use anyhow::{Result, ensure};
use bwix::Index;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;

pub const TIME: &str = "build time, one file";
pub const MEMORY: &str = "peak memory, one file";
pub const UPDATE: &str = "time to add 1%";
pub const GENOME: &str = "3.1 Gbp";
pub const GENOME_BUDGET: &str = "4G";
pub const ONE_THREAD: &str = "within the budget, one thread";
pub const TWO_THREADS: &str = "within the budget, two threads";
pub const UNLIMITED: &str = "no budget, two threads";
pub const RELEASE: &str = "release, no budget, two threads";
pub const MERGE: &str = "index the new text, and merge";

/// The megabases of each chromosome, about as in a human genome.
const CHROMOSOMES: [usize; 24] = [
    250, 242, 198, 190, 182, 171, 159, 145, 138, 134, 135, 133, 114, 107, 102, 90, 83, 80, 59, 64,
    47, 51, 156, 70,
];

/// Appends a copy of `len` bases of `source`, from a random place on and wrapping around, with one
/// substitution in 100 bases. Half of it is in lower case, in stretches of up to 600 bases.
fn push_mutated(source: &[u8], len: usize, random: &mut Random, out: &mut Vec<u8>) {
    let first = out.len();
    out.extend(source.iter().cycle().skip(random.below(source.len())).take(len));
    let copy = &mut out[first..];
    for _ in 0..len / 100 {
        copy[random.below(len)] = b"ACGT"[random.below(4)];
    }
    let mut at = 0;
    while at < len {
        let start = len.min(at + random.below(600));
        at = len.min(start + 1 + random.below(600));
        copy[start..at].make_ascii_lowercase();
    }
}

fn write_record(out: &mut impl Write, name: &str, bases: &[u8]) -> Result<()> {
    writeln!(out, ">{name}")?;
    Ok(bases.chunks(60).try_for_each(|line| out.write_all(line).and(out.write_all(b"\n")))?)
}

/// Each chromosome has a run of N in its middle, of 4% of its length, and short ones at its ends.
fn write_genome(source: &[u8], path: &Path) -> Result<()> {
    let mut random = Random(27);
    let mut out = BufWriter::new(File::create(path)?);
    for (number, len) in (1..).zip(CHROMOSOMES.map(|megabases| megabases * 1_000_000)) {
        let mut bases = Vec::with_capacity(len);
        push_mutated(source, len, &mut random, &mut bases);
        for gap in [0..10_000, len / 2..len / 2 + len / 25, len - 10_000..len] {
            bases[gap].fill(b'N');
        }
        write_record(&mut out, &format!("chr{number}"), &bases)?;
    }
    Ok(out.flush()?)
}

fn build(mut program: Command, inputs: &[&Path], output: &Path, threads: usize) -> Command {
    program.args(["build", "--threads", &threads.to_string(), "-o"]).arg(output);
    match inputs {
        [tree] if tree.is_dir() => program.current_dir(tree).arg("."),
        files => program.args(files),
    };
    program
}

/// Times the builds of `input` in turn. The release's build, which sets the pace, is of `yardstick`.
/// All files of one input have to be the same.
fn race(session: &Session, name: &str, [input, yardstick]: [&Path; 2], budget: &str) -> Result<()> {
    let file = session.scratch("merging.bwix");
    let within = |threads| {
        let mut command = build(session.bwix()?, &[input], &file.0, threads);
        command.args(["--one-file", "--max-memory", budget]);
        anyhow::Ok(command)
    };
    let mut entrants = vec![(ONE_THREAD, within(1)?), (TWO_THREADS, within(2)?)];
    let is_comparable = input == yardstick;
    if is_comparable {
        entrants.push((UNLIMITED, build(session.bwix()?, &[input], &file.0, 2)));
    }
    entrants.push((RELEASE, build(session.release.program()?, &[yardstick], &file.0, 2)));

    let mut figures = vec![(Vec::new(), 0f64); entrants.len()];
    let mut checksum = None;
    for _ in 0..session.options.long_rounds {
        for ((row, command), (times, peak)) in entrants.iter().zip(&mut figures) {
            // Removing the last file is no part of a build.
            let _ = fs::remove_file(&file.0);
            let (seconds, bytes) = process::run_with_peak(command, &session.options.cache)?;
            let index = Index::open(&file.0)?;
            times.push(seconds * 1e9 / index.rows() as f64);
            *peak = peak.max(bytes / f64::from(1 << 20));
            if is_comparable || *row != RELEASE {
                let own = bwix::ShardFile::list(&file.0)?[0].checksum;
                if checksum.is_none() && !is_comparable {
                    index.verify()?;
                }
                ensure!(*checksum.get_or_insert(own) == own, "{name}, {row}: the file differs");
            }
        }
    }
    let recorder = session.slow_recorder("merging", name);
    for ((row, _), (times, peak)) in entrants.iter().zip(figures) {
        recorder.record(TIME, "ns a byte", row, median(times))?;
        recorder.record(MEMORY, "MiB", row, peak)?;
    }
    Ok(())
}

/// Adds a hundredth to the index of `dna`, against a fresh build of both.
fn update(session: &Session, dna: &Corpus) -> Result<()> {
    let [text, old, new, merged, fresh] =
        ["new.fa", "old.bwix", "new.bwix", "merged.bwix", "fresh.bwix"]
            .map(|it| session.scratch(it));
    let mut bases = Vec::new();
    push_mutated(&dna.flat, dna.flat.len() / 100, &mut Random(1), &mut bases);
    write_record(&mut BufWriter::new(File::create(&text.0)?), "new", &bases)?;
    process::run(&mut build(session.bwix()?, &[&dna.path], &old.0, 2))?;

    let times = crate::timing::alternate(session.options.rounds, 3, |turn| {
        let output = if turn == 0 { &merged.0 } else { &fresh.0 };
        let _ = fs::remove_file(output);
        if turn > 0 {
            let program = if turn == 1 { session.bwix() } else { session.release.program() };
            let seconds = process::run(&mut build(program?, &[&dna.path, &text.0], output, 2))?.0;
            ensure!(fs::read(output)? == fs::read(&merged.0)?, "the merged file differs");
            return Ok(seconds);
        }
        let mut merge = session.bwix()?;
        merge.args(["merge", "--threads", "2", "-o"]).args([output, &old.0, &new.0]);
        let indexing = process::run(&mut build(session.bwix()?, &[&text.0], &new.0, 2))?.0;
        Ok(indexing + process::run(&mut merge)?.0)
    })?;
    session.recorder("merging", "dna").record_all(UPDATE, "s", &[MERGE, UNLIMITED, RELEASE], &times)
}

pub fn run(session: &Session) -> Result<()> {
    let dna = Corpus::load("dna", &session.standard("dna")?, |bytes| session.peers.crc32(bytes))?;
    update(session, &dna)?;
    let budgets = [("dna", "300M"), ("sources", "450M"), ("linux", "2.5G")];
    for (name, budget) in budgets {
        let path = session.standard(name)?.canonicalize()?;
        race(session, name, [&path, &path], budget)?;
    }
    Ok(())
}

pub fn made_up_genome(session: &Session) -> Result<Scratch> {
    let dna = Corpus::load("dna", &session.standard("dna")?, |bytes| session.peers.crc32(bytes))?;
    let genome = session.scratch("genome.fa");
    write_genome(&dna.flat, &genome.0)?;
    Ok(genome)
}

pub fn genome(session: &Session) -> Result<()> {
    race(session, GENOME, [&made_up_genome(session)?.0, &session.standard("dna")?], GENOME_BUDGET)
}
