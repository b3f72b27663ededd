//! Count and locate in the made-up genome, whose index is far larger than any CPU cache.

use super::merging::{GENOME, GENOME_BUDGET, made_up_genome};
use super::queries::{field, usual_count, usual_locate};
use crate::corpus::Corpus;
use crate::indexes::{self, Variant};
use crate::session::Session;
use crate::{genedex, process};
use anyhow::Result;
use bench_abi::Kind;

/// genedex's build holds a copy of the text and a suffix array, and needs some room to spare.
const BUILD_BYTES_A_BASE: f64 = 5.3;

pub fn run(session: &Session) -> Result<()> {
    let fasta = made_up_genome(session)?;
    let mut corpus =
        Corpus::load_of_any_size("genome", &fasta.0, |bytes| session.peers.crc32(bytes))?;
    corpus.name = GENOME.into();
    // `field` would build it without a budget.
    indexes::saved(session, &corpus.key, Variant::Fast, |path| {
        let mut command = indexes::build_command(session, Variant::Fast, &fasta.0, path)?;
        process::run(command.args(["--one-file", "--max-memory", GENOME_BUDGET])).map(drop)
    })?;
    drop(fasta);

    // Each variant would take a sort of its own, and this is the fastest on `dna`.
    let rival =
        genedex::open_if_it_fits(session, &corpus, Kind::GenedexFlat64, BUILD_BYTES_A_BASE)?;
    let race = || {
        let field = field(session, "genome", &corpus, &[Variant::Fast], Vec::from_iter(rival))?;
        usual_count(&field)?;
        usual_locate(&field)
    };
    let outcome = race();
    // Or the next corpus would take this index for its own.
    session.unload_peers();
    outcome
}
