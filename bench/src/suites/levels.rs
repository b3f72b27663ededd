//! The Ψ/B_k levels: their speed against plain sampling, and their size against the bound.

use super::queries::{field, usual_locate};
use crate::corpus::Corpus;
use crate::indexes::{self, Bwix, Variant};
use crate::session::Session;
use crate::workload::Random;
use anyhow::Result;
use bwix::Index;

fn bytes_in(index: &Index, wanted: impl Fn(&str) -> bool) -> f64 {
    let sections = index.sections();
    sections.iter().filter(|section| wanted(&section.name)).map(|section| section.len as f64).sum()
}

/// The sample rate that should bring `plain`, sampled at 32, nearest to the size of `levels`.
fn rate_of_equal_size(plain: &Index, levels: &Index) -> u32 {
    let samples = bytes_in(plain, |name| name == "samples" || name == "inverse");
    let marks = bytes_in(plain, |name| name == "marks");
    let budget = bytes_in(levels, |_| true) - bytes_in(plain, |_| true) + samples + marks;
    // A sparse mark costs about 2 + log2(rate) bits.
    let cost = |rate: f64| 32.0 / rate * (samples + marks * (2.0 + rate.log2()) / 7.0);
    (1..=32).min_by_key(|&rate| (cost(rate.into()) - budget).abs() as u64).unwrap_or(32)
}

pub fn against_sampling(session: &Session, corpus: &Corpus) -> Result<()> {
    let mut field =
        field(session, "levels", corpus, &[Variant::FiveLevels, Variant::Fast], Vec::new())?;
    let open = |variant| anyhow::Ok(Index::open(indexes::file(session, corpus, variant)?)?);
    let rate = rate_of_equal_size(&open(Variant::Fast)?, &open(Variant::FiveLevels)?);
    let equal = Variant::Rate(rate);
    session.recorder("levels", &corpus.name).record(
        "sample rate",
        "1 in",
        equal.name(),
        rate.into(),
    )?;
    field.ours.push(Bwix::open(session, corpus, equal, None)?);
    field.lookup()?;
    usual_locate(&field)
}

pub fn bound(session: &Session) -> Result<()> {
    const LOG_LEN: u32 = 24;
    let mut random = Random(5);
    let text: Vec<u8> = (0..1 << LOG_LEN).map(|_| b"ab"[random.below(2)]).collect();
    let file = session.scratch("binary.bwix");
    let mut builder = Variant::FiveLevels.builder();
    builder.add("binary", text.as_slice())?;
    builder.write_to_path(&file.0)?;
    let index = Index::open(&file.0)?;

    let bits = |wanted: fn(&str) -> bool| 8.0 * bytes_in(&index, wanted) / text.len() as f64;
    let levels = bits(|name| name.starts_with("level") || name == "samples" || name == "marks");
    // n log n / 2^K + K n / 2 + 5 n, with K = 5.
    let bound = f64::from(LOG_LEN) / 32.0 + 2.5 + 5.0;
    let rows = [
        ("levels and samples", levels),
        ("the same with the BWT", levels + bits(|name| name == "bwt")),
        ("the bound", bound),
    ];
    let recorder = session.recorder("bound", "random binary");
    rows.iter().try_for_each(|&(row, bits)| {
        recorder.record("size with 5 levels", "bits a symbol", row, bits)
    })
}
