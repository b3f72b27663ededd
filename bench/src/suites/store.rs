//! Stored text: what it costs in size and build time, and what it gains for pieces.

use super::queries::field;
use crate::corpus::Corpus;
use crate::entrants::digest;
use crate::indexes::{self, Variant};
use crate::programs::{self, Program};
use crate::reader::Reader;
use crate::session::Session;
use crate::workload::{self, PIECE_LEN};
use anyhow::Result;

pub fn pieces(session: &Session, corpus: &Corpus) -> Result<()> {
    let bytes = |variant| anyhow::Ok(indexes::file(session, corpus, variant)?.metadata()?.len());
    let more = bytes(Variant::Stored)? as f64 - bytes(Variant::Fast)? as f64;
    session.recorder("store", &corpus.name).record(
        "size of the stored text",
        "more bits a byte",
        Variant::Stored.name(),
        8.0 * more / corpus.symbols() as f64,
    )?;
    field(session, "store", corpus, &[Variant::Stored, Variant::Release], Vec::new())?.extract()
}

/// `bwix build` on two threads. The files that it writes must give the same counts and pieces.
pub fn build(session: &Session, corpus: &Corpus) -> Result<()> {
    const QUERIES: usize = 2000;
    let len = workload::usual_len(corpus);
    let patterns = workload::substrings(corpus, len, QUERIES)?;
    let places = workload::places(corpus, &workload::starts(corpus, PIECE_LEN, QUERIES)?);
    let file = session.scratch("built.bwix");
    let answer = |_: &[u8]| {
        let reader = Reader::open(&bench_reader::BENCH_READER, &file.0, None)?;
        let counts = reader.counts(&patterns, len)?;
        let (_, pieces) = reader.extract(&places, PIECE_LEN, true)?;
        // So that the next build does not pay for replacing it.
        std::fs::remove_file(&file.0)?;
        Ok([digest(counts), digest(pieces)].into_iter().collect())
    };
    let mut programs = Vec::new();
    for variant in [Variant::Stored, Variant::Fast, Variant::Release] {
        let command = indexes::build_command(session, variant, &corpus.path, &file.0);
        if let Some(mut command) = session.attempt(variant.name(), command) {
            command.args(["--format", if corpus.fasta { "fasta" } else { "raw" }]);
            programs.push(Program::new(variant.name(), command, answer));
        }
    }
    let recorder = session.recorder("store-build", &corpus.name);
    programs::race(session, recorder, "bwix build", "s", programs);
    Ok(())
}
