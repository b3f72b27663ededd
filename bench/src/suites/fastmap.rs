//! `bwix match` against `bwa fastmap`: the super-maximal exact matches of reads on both strands, as
//! whole processes on one thread.

use crate::corpus::Corpus;
use crate::entrants::digest;
use crate::indexes::{self, Variant};
use crate::programs::{self, Answer, Program, lines};
use crate::query_files::{self, Format};
use crate::results::HITS;
use crate::session::Session;
use crate::workload::{self, Patterns, READ_LEN, Random};
use anyhow::{Context, Result, bail};
use std::path::{Path, PathBuf};
use std::process::Command;

pub const BWA: &str = "bwa fastmap";
pub const MEASURE: &str = "200,000 reads, matches of 31 bases or more";
const MIN_LEN: &str = "31";

/// bwa makes up bases for N and matches across the ends of records, so both get one record of `ACGT`.
/// bwa also matches across the end into the other strand, which the random tail rules out.
fn reference(corpus: &Corpus) -> Vec<u8> {
    let mut random = Random(31);
    let tail = Vec::from_iter((0..64).map(|_| b"ACGT"[random.below(4)]));
    [&b">all\n"[..], &corpus.flat, &tail, b"\n"].concat()
}

fn fields(line: &[u8]) -> Result<Vec<&str>> {
    Ok(str::from_utf8(line)?.trim_end().split('\t').collect())
}

/// A match by its read, start, end and count. Only a unique one has a place that both must print.
fn smem(found: [&str; 4], place: Option<(&str, u64)>) -> u64 {
    digest((found, place.filter(|_| found[3] == "1")))
}

fn bwix_matches(output: &[u8]) -> Result<Answer> {
    let one = |line| match fields(line)?[..] {
        [read, start, end, count, _, offset, strand] => {
            Ok(smem([read, start, end, count], Some((strand, offset.parse()?))))
        }
        _ => bail!("not a match: {}", line.escape_ascii()),
    };
    lines(output).map(one).collect()
}

fn bwa_matches(output: &[u8]) -> Result<Answer> {
    let mut read = "";
    let mut found = Vec::new();
    for line in lines(output) {
        match fields(line)?[..] {
            ["SQ", name, _] => read = name,
            ["EM", start, end, count, place] => {
                // bwa prints a place as `all:-7`, counting from 1, or `*` for a match not located.
                let place = place.strip_prefix("all:").and_then(|place| {
                    let (strand, offset) = place.split_at_checked(1)?;
                    Some((strand, offset.parse::<u64>().ok()?.checked_sub(1)?))
                });
                found.push(smem([read, start, end, count], place));
            }
            ["//" | ""] => {}
            _ => bail!("not a match: {}", line.escape_ascii()),
        }
    }
    Ok(found.into_iter().collect())
}

fn bwa_index(session: &Session, fasta: &Path, key: &str) -> Result<(PathBuf, u64)> {
    // bwa has no option for its version, and fails after printing its usage.
    Command::new("bwa").output().context("bwa is needed: apt-get install bwa")?;
    indexes::of_other_program(session, &format!("{key}.bwa"), |stem| {
        let mut command = Command::new("bwa");
        command.args(["index", "-p"]).arg(stem).arg(fasta);
        command
    })
}

pub fn run(session: &Session, corpus: &Corpus) -> Result<()> {
    if !corpus.dna {
        return Ok(());
    }
    let key = format!("{}.joined", corpus.key);
    let fasta = session.scratch("joined.fa");
    std::fs::write(&fasta.0, reference(corpus))?;
    let recorder = session.recorder("fastmap", &corpus.name);
    let files = indexes::warm_files(session, recorder, &[Variant::Bidirectional], |variant| {
        indexes::built_by_program(session, variant, &fasta.0, &key)
    });
    let (stem, bytes) = bwa_index(session, &fasta.0, &key)?;
    recorder.record_size(BWA, bytes)?;

    let reads = workload::from_both_strands(Patterns::reads(corpus)?.bytes, READ_LEN);
    let list = query_files::write(session, Format::Fasta, reads.chunks(READ_LEN))?;
    let mut programs = Vec::new();
    for (variant, path) in &files {
        let mut command = variant.program(session)?;
        command.arg("match").arg(path).arg("-f").arg(&list.0);
        command.args(["--both-strands", "--threads=1", "--min-length", MIN_LEN]);
        programs.push(Program::new(variant.name(), command, bwix_matches));
    }
    let mut command = Command::new("bwa");
    // By default it would locate up to 20 hits of a match, where bwix locates one.
    command.args(["fastmap", "-w", "1", "-l", MIN_LEN]).arg(stem).arg(&list.0);
    programs.push(Program::new(BWA, command, bwa_matches).in_huge_pages());
    if let Some(answer) = programs::race(session, recorder, MEASURE, "ms", programs) {
        recorder.record(MEASURE, HITS, HITS, answer.records as f64)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_are_compared_by_range_and_count_and_unique_ones_by_place() {
        let bwa = bwa_matches(b"SQ\t7\t150\nEM\t0\t60\t1\tall:-11\nEM\t61\t150\t2\t*\n\n//\n").ok();
        let bwix = |unique: &str, repeated: &str| {
            let output = format!("7\t0\t60\t1\tall\t{unique}\n7\t61\t150\t{repeated}\t+\n");
            bwix_matches(output.as_bytes()).ok()
        };
        assert_eq!(bwa.map(|answer| answer.records), Some(2));
        assert_eq!(bwix("10\t-", "2\tall\t99"), bwa);
        assert_ne!(bwix("10\t+", "2\tall\t99"), bwa);
        assert_ne!(bwix("11\t-", "2\tall\t99"), bwa);
        assert_ne!(bwix("10\t-", "3\tall\t99"), bwa);
    }
}
