//! The sites of CRISPR guides in all of a DNA corpus, against a scan and the release: one thread,
//! both strands.

use super::errors::VARIANTS;
use crate::corpus::Corpus;
use crate::entrants::digest;
use crate::indexes;
use crate::programs::{Answer, Program, whole_lines};
use crate::query_files::{self, Format};
use crate::results::HITS;
use crate::session::Session;
use crate::timing::{alternate, timed};
use crate::workload::Random;
use anyhow::{Result, ensure};

pub const MEASURE: &str = "a guide with NGG and 5 mismatches";
const GUIDES: usize = 100;
const LEN: usize = 20;
const SITE: usize = LEN + 3;
const MISMATCHES: u32 = 5;

/// Four bits for each base, of which one is set. Another letter has none, and so equals no base.
fn push(bits: u128, letter: &u8) -> u128 {
    let base = b"ACGT".iter().position(|base| base == letter);
    bits << 4 | base.map_or(0, |base| 1 << base)
}

/// The BED lines that `bwix locate` should print, with each guide named by its number.
#[target_feature(enable = "avx2,popcnt")]
fn scan(corpus: &Corpus, guides: &[&[u8]]) -> Answer {
    let forward: Vec<u128> = guides.iter().map(|guide| guide.iter().fold(0, push)).collect();
    // Turning the bits round turns the bases round, and makes A of T and C of G.
    let reverse = forward.iter().map(|bits| bits.reverse_bits() >> (128 - 4 * LEN));
    let strands =
        [('+', forward.iter().map(|bits| bits << 12).collect()), ('-', Vec::from_iter(reverse))];
    let mut found = Vec::new();
    for document in &corpus.documents {
        let text = document.bytes.to_ascii_uppercase();
        let mut bits = text.iter().take(SITE - 1).fold(0, push);
        for (start, site) in text.windows(SITE).enumerate() {
            bits = push(bits, &site[SITE - 1]);
            let pams = [(site.ends_with(b"GG"), site[LEN]), (site.starts_with(b"CC"), site[2])];
            for ((has_pam, any), (strand, guides)) in pams.into_iter().zip(&strands) {
                if !has_pam || !b"ACGTN".contains(&any) {
                    continue;
                }
                for (number, guide) in guides.iter().enumerate() {
                    let errors = LEN as u32 - (bits & guide).count_ones();
                    if errors <= MISMATCHES {
                        let (name, end) = (&document.name, start + SITE);
                        let line =
                            format!("{name}\t{start}\t{end}\t{number}\t{errors}\t{strand}\n");
                        found.push(digest(line.as_bytes()));
                    }
                }
            }
        }
    }
    found.into_iter().collect()
}

pub fn run(session: &Session, corpus: &Corpus) -> Result<()> {
    if !corpus.dna || corpus.flat.len() < SITE {
        return Ok(());
    }
    // Random sites that have the PAM, so repeats are among them as often as in the genome.
    let mut random = Random(5);
    let sites = (0..1000 * GUIDES)
        .map(|_| &corpus.flat[random.below(corpus.flat.len() - SITE + 1)..][..SITE]);
    let guides: Vec<_> = sites
        .filter_map(|site| site.ends_with(b"GG").then_some(&site[..LEN]))
        .take(GUIDES)
        .collect();
    ensure!(guides.len() == GUIDES, "too few sites have NGG");
    let list = query_files::write(session, Format::Fasta, guides.iter().copied())?;

    let recorder = session.recorder("guides", &corpus.name);
    ensure!(
        is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt"),
        "it needs AVX2"
    );
    // SAFETY: the CPU has both features.
    let (scan_seconds, expected) = timed(|| unsafe { scan(corpus, &guides) });
    let files = indexes::warm_files(session, recorder, &VARIANTS, |variant| {
        indexes::file(session, corpus, variant)
    });
    let times = alternate(session.options.rounds, files.len(), |turn| {
        let (variant, path) = &files[turn];
        let name = variant.name();
        let mut command = variant.program(session)?;
        command.arg("locate").arg(path).arg("-f").arg(&list.0);
        command.args(["--both-strands", "--pam=NGG", "--threads=1"]);
        command.arg(format!("--mismatches={MISMATCHES}"));
        let (seconds, answer) = Program::new(name, command, whole_lines).run(session.options)?;
        ensure!(answer == expected, "{name} has {answer:?}, and the scan {expected:?}");
        Ok(1e3 * seconds / GUIDES as f64)
    })?;
    let rows = Vec::from_iter(files.iter().map(|file| file.0.name()));
    recorder.passes(session.options.rounds).record_all(MEASURE, "ms", &rows, &times)?;
    recorder.passes(1).record(
        MEASURE,
        "ms",
        "a scan for all at once",
        1e3 * scan_seconds / GUIDES as f64,
    )?;
    recorder.record(MEASURE, HITS, HITS, expected.records as f64 / GUIDES as f64)
}
