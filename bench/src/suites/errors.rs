//! Search with errors against bowtie, seqkit and the release: whole processes on one thread, both
//! strands and all hits, in the first record of a DNA corpus.

use crate::corpus::Corpus;
use crate::entrants::digest;
use crate::indexes::{self, Variant};
use crate::programs::{self, Answer, Program, lines, whole_lines};
use crate::query_files::{self, Format};
use crate::results::HITS;
use crate::session::Session;
use crate::workload::Random;
use anyhow::{Context, Result, ensure};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const BOWTIE: &str = "bowtie";
const SEQKIT: &str = "seqkit";
pub const SHORT: &str = "500 of 20 bases, 3 mismatches";
pub const EDITS: &str = "20,000 of 100 bases, 3 edits";

pub const VARIANTS: [Variant; 5] = [
    Variant::Fast,
    Variant::Stored,
    Variant::Bidirectional,
    Variant::Release,
    Variant::ReleaseStored,
];

#[derive(Clone, Copy)]
enum Errors {
    Mismatches(u32),
    Edits(u32),
}
use Errors::{Edits, Mismatches};

/// The name, the number of patterns, their length, their errors, and whether seqkit takes part.
const CASES: [(&str, usize, usize, Errors, bool); 6] = [
    (SHORT, 500, 20, Mismatches(3), false),
    ("5,000 of 32 bases, 3 mismatches", 5_000, 32, Mismatches(3), false),
    ("20,000 of 100 bases, 3 mismatches", 20_000, 100, Mismatches(3), false),
    (EDITS, 20_000, 100, Edits(3), false),
    // seqkit has no saved index, and takes too long for more.
    ("20 of 32 bases, exact", 20, 32, Mismatches(0), true),
    ("20 of 32 bases, 2 mismatches", 20, 32, Mismatches(2), true),
];

/// The hits in lines of tab-separated fields, given which have the pattern, the strand and the start.
fn hits(columns: [usize; 3]) -> impl Fn(&[u8]) -> Result<Answer> {
    move |output| {
        let hit = |line: &[u8]| {
            let field = |column| line.trim_ascii_end().split(|&byte| byte == b'\t').nth(column);
            let fields = columns.map(field);
            ensure!(!fields.contains(&None), "not a hit: {}", String::from_utf8_lossy(line));
            Ok(digest(fields))
        };
        lines(output).map(hit).collect()
    }
}

/// Both bwix and seqkit print BED.
const BED: [usize; 3] = [3, 5, 1];

/// Uniformly random substrings.
fn patterns(bases: &[u8], count: usize, len: usize) -> impl Iterator<Item = &[u8]> {
    let mut random = Random(len as u64);
    (0..count).map(move |_| &bases[random.below(bases.len() - len + 1)..][..len])
}

fn bowtie_index(session: &Session, fasta: &Path, key: &str) -> Result<(PathBuf, u64)> {
    programs::version(Command::new("bowtie-align-s").arg("--version"), "apt-get install bowtie")?;
    indexes::of_other_program(session, &format!("{key}.bowtie"), |stem| {
        let mut command = Command::new("bowtie-build");
        command.arg("--quiet").arg(fasta).arg(stem);
        command
    })
}

fn bowtie(index: &Path, patterns: &Path, mismatches: u32) -> Program<'static> {
    // What `bowtie` runs, without the time for starting Python.
    let mut command = Command::new("bowtie-align-s");
    command.args(["--wrapper", "basic-0", "-a", "-f", "-p", "1", "--quiet"]);
    command.args(["--suppress", "5,6,7,8", "-v", &mismatches.to_string(), "-x"]);
    command.arg(index).arg(patterns);
    Program::new(BOWTIE, command, hits([0, 1, 3])).in_huge_pages()
}

fn seqkit(fasta: &Path, patterns: &Path, mismatches: u32) -> Program<'static> {
    let mut command = Command::new("seqkit");
    command.args(["locate", "--bed", "-j", "1", "-m", &mismatches.to_string(), "-f"]);
    command.arg(patterns).arg(fasta);
    Program::new(SEQKIT, command, hits(BED))
}

fn bwix<'a>(mut command: Command, name: &'a str, files: [&Path; 2], errors: Errors) -> Program<'a> {
    command.arg("locate").arg(files[0]).arg("-f").arg(files[1]);
    command.args(["--both-strands", "--threads", "1"]);
    let program = match errors {
        Mismatches(most) => {
            command.arg(format!("--mismatches={most}"));
            Program::new(name, command, hits(BED))
        }
        // Only bwix takes part, so the ends and the numbers of edits must agree too.
        Edits(most) => {
            command.arg(format!("--edits={most}"));
            Program::new(name, command, whole_lines)
        }
    };
    program.searching()
}

pub fn run(session: &Session, corpus: &Corpus) -> Result<()> {
    if !corpus.dna {
        return Ok(());
    }
    let first = corpus.runs.iter().take_while(|run| run.doc == 0).last();
    let bases = &corpus.flat[..first.context("the first record has no bases")?.flat.end];
    ensure!(bases.len() >= 100, "the first record has fewer than 100 bases");
    let key = format!("{}.first", corpus.key);
    let fasta = session.scratch("first.fa");
    fs::write(&fasta.0, [b">first\n", bases, b"\n"].concat())?;

    let recorder = session.recorder("errors", &corpus.name);
    let files = indexes::warm_files(session, recorder, &VARIANTS, |variant| {
        indexes::built_by_program(session, variant, &fasta.0, &key)
    });
    let bowtie_index = session.attempt(BOWTIE, bowtie_index(session, &fasta.0, &key));
    bowtie_index.iter().try_for_each(|index| recorder.record_size(BOWTIE, index.1))?;
    let version =
        programs::version(Command::new("seqkit").arg("version"), "apt-get install seqkit");
    let has_seqkit = session.attempt(SEQKIT, version).is_some();

    for (measure, count, len, errors, with_seqkit) in CASES {
        if !measure.contains(&session.options.search) {
            continue;
        }
        let list = query_files::write(session, Format::Fasta, patterns(bases, count, len))?;
        let mut programs = Vec::new();
        for (variant, path) in &files {
            programs.push(bwix(variant.program(session)?, variant.name(), [path, &list.0], errors));
        }
        if let Mismatches(most) = errors {
            programs.extend(bowtie_index.iter().map(|index| bowtie(&index.0, &list.0, most)));
            programs.extend((with_seqkit && has_seqkit).then(|| seqkit(&fasta.0, &list.0, most)));
        }
        if let Some(answer) = programs::race(session, recorder, measure, "ms", programs) {
            recorder.record(measure, HITS, HITS, answer.records as f64)?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hits_are_compared_by_pattern_strand_and_start() {
        let bed = |text: &str| hits(BED)(text.as_bytes()).ok();
        let bowtie = hits([0, 1, 3])(b"8\t-\tfirst\t50\n7\t+\tfirst\t10\n").ok();
        assert_eq!(bed("first\t10\t30\t7\t0\t+\nfirst\t50\t70\t8\t3\t-\n"), bowtie);
        assert_ne!(bed("first\t10\t30\t7\t0\t-\nfirst\t50\t70\t8\t3\t+\n"), bowtie);
        assert_ne!(bed("first\t11\t31\t7\t0\t+\nfirst\t50\t70\t8\t3\t-\n"), bowtie);
        assert_eq!(bed("first\t10\t30\t7\n"), None);
    }
}
