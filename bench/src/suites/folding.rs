//! What all four foldings cost on the Linux manual, with stored text, against the plain index.

use crate::process;
use crate::session::Session;
use crate::timing::{alternate, timed};
use crate::workload::Random;
use anyhow::{Result, ensure};
use bwix::Index;
use std::collections::BTreeSet;
use std::fs;

pub const PLAIN: &str = "plain";
pub const FOLDED: &str = "folded";
pub const MANUAL: &str = "manual";
pub const LOCATE: &str = "locate, for each hit";
pub const LOCATE_BATCHED: &str = "locate in batches, for each hit";

const PATTERNS: usize = 100_000;
const PATTERN_CHARACTERS: usize = 16;
/// Patterns with more hits in either index, such as rulers and indentation, would drown the others.
const MOST_HITS: u64 = 1000;

/// Pieces of whole characters from random places, with their white space and in every script.
fn patterns(index: &Index) -> Result<Vec<String>> {
    let text = String::from_utf8_lossy(&index.invert().collect::<Result<Vec<_>, _>>()?.concat())
        .into_owned();
    let mut random = Random(28);
    let draw = |_| {
        text[text.floor_char_boundary(random.below(text.len()))..]
            .chars()
            .take(PATTERN_CHARACTERS)
            .collect()
    };
    Ok((0..PATTERNS).map(draw).collect())
}

pub fn run(session: &Session) -> Result<()> {
    let manual = session.document_corpus(MANUAL)?;
    let files = ["plain.bwix", "folded.bwix"].map(|name| session.scratch(name));
    let recorder = session.recorder("folding", MANUAL);
    let race = |measure: &str, unit: &str, turn: &mut dyn FnMut(usize) -> Result<f64>| {
        recorder.record_all(
            measure,
            unit,
            &[PLAIN, FOLDED],
            &alternate(session.options.rounds, 2, turn)?,
        )
    };
    race("bwix build", "s", &mut |turn| {
        let _ = fs::remove_file(&files[turn].0);
        let mut build = session.bwix()?;
        build.args(["build", "--store-text", "--fold", ["none", "case,accents,forms,space"][turn]]);
        Ok(process::run(build.arg("-o").args([&files[turn].0, &manual]))?.0)
    })?;
    let mut indexes = [Index::open(&files[0].0)?, Index::open(&files[1].0)?];
    indexes.iter_mut().for_each(|index| index.set_threads(1));
    race("file size", "MB", &mut |turn| Ok(indexes[turn].size() as f64 / 1e6))?;

    let all = patterns(&indexes[0])?;
    let counts = indexes[1].count_many(&all)?;
    let rare = Vec::from_iter(
        all.iter().zip(counts).filter(|it| it.1 <= MOST_HITS).map(|it| it.0).take(PATTERNS / 5),
    );
    // Folding only adds hits, and so every document with a plain hit has a folded one.
    for pattern in &rare[..1000] {
        let [plain, folded] = indexes.each_ref().map(|index| index.locate_many(&[pattern]));
        let documents =
            |hits: Vec<Vec<bwix::Hit>>| BTreeSet::from_iter(hits[0].iter().map(|hit| hit.doc));
        ensure!(
            documents(plain?).is_subset(&documents(folded?)),
            "folding loses hits of {pattern:?}"
        );
    }

    let each = |(seconds, count): (f64, Result<usize>)| Ok(seconds * 1e9 / count? as f64);
    race("count", "ns", &mut |turn| {
        each(timed(|| {
            Ok(all.iter().map(|it| indexes[turn].count(it)).collect::<Result<Vec<_>, _>>()?.len())
        }))
    })?;
    race("count in batches", "ns", &mut |turn| {
        each(timed(|| Ok(indexes[turn].count_many(&all)?.len())))
    })?;
    race(LOCATE, "ns", &mut |turn| {
        let hits = |pattern| {
            anyhow::Ok(indexes[turn].locate(pattern)?.collect::<Result<Vec<_>, _>>()?.len())
        };
        each(timed(|| rare.iter().map(hits).sum()))
    })?;
    race(LOCATE_BATCHED, "ns", &mut |turn| {
        each(timed(|| Ok(indexes[turn].locate_many(&rare)?.iter().map(Vec::len).sum())))
    })
}
