//! Exact searches that can save steps: on both strands, of long patterns, and for what comes next.
//! Whole processes on one thread.

use super::command::printed_counts;
use crate::corpus::Corpus;
use crate::indexes::{self, Variant};
use crate::programs::{self, Answer, Program, whole_lines};
use crate::query_files::{self, Format, utf8_pieces};
use crate::session::{Recorder, Session};
use crate::workload::{self, reverse_complement};
use anyhow::{Context, Result, ensure};
use bwix::Index;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const BOTH_STRANDS: &str = "count --both-strands, 2,000,000 of 31 bases";
pub const ONE_STRAND: &str = "bwix fast, one strand";
pub const LONG_COUNT: &str = "count, 500,000 of 200 bytes";
pub const UNIQUE_LOCATE: &str = "locate, 500,000 unique of 100 bases";
pub const SHORT_NEXT: &str = "count --next, 100,000 of 20 bytes";
pub const LONG_NEXT: &str = "count --next, 20,000 of 2,000 bytes";

const STORED: [Variant; 2] = [Variant::Stored, Variant::ReleaseStored];
const BIDIRECTIONAL: [Variant; 2] = [Variant::Bidirectional, Variant::ReleaseStored];

struct Races<'a> {
    session: &'a Session<'a>,
    corpus: &'a Corpus,
    recorder: Recorder<'a>,
    files: Vec<(Variant, PathBuf)>,
}

impl Races<'_> {
    fn path(&self, variant: Variant) -> Result<&Path> {
        let file = self.files.iter().find(|file| file.0 == variant);
        Ok(&file.with_context(|| format!("{} has no index", variant.name()))?.1)
    }

    fn command(&self, variant: Variant, words: &[&str], queries: &Path) -> Result<Command> {
        let mut command = variant.program(self.session)?;
        command.args(words).arg(self.path(variant)?).arg("--threads=1").arg("-f").arg(queries);
        Ok(command)
    }

    /// The first `count` substrings of `len` bytes that are UTF-8 and that `pick` keeps, in a race
    /// of programs that must print the same.
    fn race(
        &self,
        measure: &str,
        words: &[&str],
        variants: [Variant; 2],
        (count, len): (usize, usize),
        pick: impl FnOnce(Vec<&[u8]>) -> Result<Vec<&[u8]>>,
    ) -> Result<()> {
        if !measure.contains(&self.session.options.search) {
            return Ok(());
        }
        let drawn = workload::substrings(self.corpus, len, 2 * count)?;
        let kept = pick(utf8_pieces(&drawn, len).collect())?;
        ensure!(kept.len() >= count, "{measure}: fewer than half of the substrings will do");
        let format = if self.corpus.dna { Format::Lines } else { Format::JsonLines };
        let list = query_files::write(self.session, format, kept.into_iter().take(count))?;
        let program = |variant: Variant| {
            Ok(Program::new(variant.name(), self.command(variant, words, &list.0)?, whole_lines))
        };
        let programs = variants.into_iter().map(program).collect::<Result<_>>()?;
        programs::race(self.session, self.recorder, measure, "ms", programs);
        Ok(())
    }

    fn unique_locate(&self) -> Result<()> {
        let index = Index::open(self.path(Variant::Fast)?)?;
        self.race(UNIQUE_LOCATE, &["locate"], STORED, (500_000, 100), |drawn| {
            let counts = index.count_many(&drawn)?;
            Ok(drawn.into_iter().zip(counts).filter(|it| it.1 == 1).map(|it| it.0).collect())
        })
    }

    /// The two commands print different counts, so each is checked against the library's plain ones.
    fn both_strands(&self) -> Result<()> {
        const LEN: usize = 31;
        if !BOTH_STRANDS.contains(&self.session.options.search) {
            return Ok(());
        }
        let drawn = workload::substrings(self.corpus, LEN, 2_000_000)?;
        let bases = workload::from_both_strands(drawn, LEN);
        let list = query_files::write(self.session, Format::Lines, bases.chunks(LEN))?;
        let index = Index::open(self.path(Variant::Fast)?)?;
        let one = index.count_many(&Vec::from_iter(bases.chunks(LEN)))?;
        let other = index.count_many(&Vec::from_iter(bases.chunks(LEN).map(reverse_complement)))?;
        let both = Vec::from_iter(one.iter().zip(other).map(|(one, other)| one + other));

        let words = ["count", "--both-strands"];
        let mut programs = Vec::new();
        for (name, variant, words, expected) in [
            (Variant::Fast.name(), Variant::Fast, &words[..], &both),
            (ONE_STRAND, Variant::Fast, &words[..1], &one),
            (Variant::ReleaseStored.name(), Variant::ReleaseStored, &words[..], &both),
        ] {
            let is_expected = move |output: &[u8]| {
                let counts = printed_counts(output);
                ensure!(counts.as_ref() == Some(expected), "its counts are not the library's");
                Ok(Answer::default())
            };
            programs.push(Program::new(name, self.command(variant, words, &list.0)?, is_expected));
        }
        programs::race(self.session, self.recorder, BOTH_STRANDS, "ms", programs);
        Ok(())
    }
}

pub fn run(session: &Session, corpus: &Corpus) -> Result<()> {
    let recorder = session.recorder("steps", &corpus.name);
    let mut variants = vec![Variant::Stored, Variant::Bidirectional, Variant::ReleaseStored];
    variants.splice(..0, corpus.dna.then_some(Variant::Fast));
    let files = indexes::warm_files(session, recorder, &variants, |variant| {
        indexes::file(session, corpus, variant)
    });
    if session.options.prepare {
        return Ok(());
    }
    let races = Races { session, corpus, recorder, files };
    if corpus.dna {
        session.attempt(BOTH_STRANDS, races.both_strands());
        session.attempt(UNIQUE_LOCATE, races.unique_locate());
    }
    for (measure, words, variants, size) in [
        (LONG_COUNT, &["count"][..], STORED, (500_000, 200)),
        (SHORT_NEXT, &["count", "--next"], BIDIRECTIONAL, (100_000, 20)),
        (LONG_NEXT, &["count", "--next"], BIDIRECTIONAL, (20_000, 2_000)),
    ] {
        session.attempt(measure, races.race(measure, words, variants, size, |all| Ok(all)));
    }
    Ok(())
}
