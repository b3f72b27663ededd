//! The runs profile on collections that repeat themselves: against the small profile, and as the
//! copies grow in number.

use super::queries::field;
use crate::corpus::Corpus;
use crate::indexes::{self, Variant};
use crate::process;
use crate::session::Session;
use crate::timing::alternate;
use crate::workload::{Patterns, Random};
use anyhow::{Context, Result, ensure};
use bwix::Index;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

/// The bases of a genome, and how many genomes there are: 20 MB, 200 MB and 2 GB.
const GENOME_LEN: usize = 100_000;
const COPIES: [usize; 3] = [200, 2000, 20_000];
/// By how many substitutions a genome differs from its parent, besides one deletion.
const SUBSTITUTIONS: usize = 4;
const BUDGET: &str = "--max-memory=512M";

pub const GENOMES: &str = "genomes";
pub const WITHIN_BUDGET: &str = "20000 copies, within 512 MiB";
pub const IN_ONE_SORT: &str = "2000 copies";

/// Writes genomes of which each descends from a random earlier one. The first so many are the same
/// for any `count`.
fn write_genomes(ancestor: &[u8], count: usize, path: &Path) -> Result<()> {
    let mut random = Random(16);
    let mut out = BufWriter::new(File::create(path)?);
    // For each genome, the places where it differs from the ancestor; 0 deletes a base.
    let mut lineages: Vec<Vec<(usize, u8)>> = vec![Vec::new()];
    for number in 0..count {
        let mut changes = lineages[random.below(lineages.len())].clone();
        for _ in 0..SUBSTITUTIONS {
            let at = random.below(ancestor.len());
            let mut others = b"ACGT".iter().filter(|&&base| base != ancestor[at]);
            changes.extend(others.nth(random.below(3)).map(|&base| (at, base)));
        }
        changes.push((random.below(ancestor.len()), 0));
        let mut genome = ancestor.to_vec();
        changes.iter().for_each(|&(at, base)| genome[at] = base);
        genome.retain(|&base| base != 0);
        writeln!(out, ">genome{number}")?;
        out.write_all(&genome)?;
        writeln!(out)?;
        lineages.push(changes);
    }
    Ok(out.flush()?)
}

/// The size, the queries and the build of one collection.
fn against_small(session: &Session, corpus: &Corpus) -> Result<()> {
    let variants = [Variant::Runs, Variant::Small];
    let file = session.scratch("runs.bwix");
    let mut sizes = [0.0; 2];
    let times = alternate(session.options.long_rounds, 2, |turn| {
        let mut build = indexes::build_command(session, variants[turn], &corpus.path, &file.0)?;
        let seconds = process::run(&mut build)?.0;
        sizes[turn] = file.0.metadata()?.len() as f64 / 1e6;
        Ok(seconds)
    })?;
    let rows = variants.map(Variant::name);
    session.recorder("runs", &corpus.name).record_all("file size", "MB", &rows, &sizes)?;
    session.slow_recorder("runs", &corpus.name).record_all("bwix build", "s", &rows, &times)?;

    let field = field(session, "runs", corpus, &variants, Vec::new())?;
    let patterns = Patterns::present(corpus)?;
    field.count("count", &patterns)?;
    field.locate("locate", &patterns, 64)?;
    field.lookup()?;
    field.extract()
}

/// One build of so many copies; the most are built within a budget.
fn record_growth(session: &Session, genomes: &Path, copies: usize) -> Result<()> {
    let file = session.scratch("copies.bwix");
    let mut build = indexes::build_command(session, Variant::Runs, genomes, &file.0)?;
    let mut row = format!("{copies} copies");
    if copies == COPIES[2] {
        build.arg(BUDGET);
        row = WITHIN_BUDGET.into();
    }
    let (seconds, peak) =
        process::run_with_peak(build.arg("--format=fasta"), &session.options.cache)?;
    ensure!(file.0.is_file(), "{row}: the index is not one file");
    let index = Index::open(&file.0)?;
    ensure!(index.document_count() == copies as u64, "{row}: documents are missing");
    let rows = index.rows() as f64;
    let recorder = session.recorder("runs", GENOMES);
    recorder.record("file size, growing", "MB", &row, index.size() as f64 / 1e6)?;
    recorder.record("runs, growing", "thousands", &row, index.bwt_runs()? as f64 / 1e3)?;
    recorder.record("peak memory, growing", "MiB", &row, peak / f64::from(1 << 20))?;
    recorder.passes(1).record("build time, growing", "ns a byte", &row, seconds * 1e9 / rows)
}

/// Takes the files that are named, or else makes genomes of its own.
pub fn run(session: &Session) -> Result<()> {
    let load =
        |name: &str, path: &Path| Corpus::load(name, path, |bytes| session.peers.crc32(bytes));
    if !session.options.files.is_empty() {
        let race = |(name, path): (String, std::path::PathBuf)| {
            against_small(session, &load(&name, &path)?)
        };
        return super::inputs(session)?.into_iter().try_for_each(race);
    }
    let dna = load("dna", &session.standard("dna")?)?;
    let stretch = dna.runs.iter().find(|run| run.flat.len() >= GENOME_LEN);
    let ancestor =
        dna.flat[stretch.context("dna is too short")?.flat.start..][..GENOME_LEN].to_vec();
    drop(dna);
    let genomes = session.scratch("genomes.fa");
    for copies in COPIES {
        write_genomes(&ancestor, copies, &genomes.0)?;
        record_growth(session, &genomes.0, copies)?;
        if copies == COPIES[1] {
            against_small(session, &load(GENOMES, &genomes.0)?)?;
        }
    }
    Ok(())
}
