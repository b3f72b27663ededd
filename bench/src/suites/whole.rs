//! `bwix extract` and `bwix verify` of a whole index against the release's, each on the cores that
//! it takes by default.

use crate::corpus::Corpus;
use crate::indexes::{self, Variant};
use crate::page_cache;
use crate::programs::{self, Answer, Program};
use crate::session::Session;
use anyhow::{Result, ensure};

pub fn run(session: &Session, corpus: &Corpus) -> Result<()> {
    let is_the_text = |output: &[u8]| {
        let rest = (corpus.documents.iter())
            .try_fold(output, |rest, document| rest.strip_prefix(document.bytes.as_slice()));
        ensure!(rest.is_some_and(<[u8]>::is_empty), "its output is not the text");
        Ok(Answer::default())
    };
    let is_ok = |output: &[u8]| {
        ensure!(output.ends_with(b": ok\n"), "it printed {}", String::from_utf8_lossy(output));
        Ok(Answer::default())
    };

    let mut extracting = Vec::new();
    let mut verifying = Vec::new();
    for variant in [Variant::Fast, Variant::Stored, Variant::Release] {
        let mut enter = || {
            let path = indexes::file(session, corpus, variant)?;
            page_cache::settle(&path)?;
            let command = |verb| {
                let mut command = variant.program(session)?;
                command.arg(verb).arg(&path);
                anyhow::Ok(command)
            };
            extracting.push(Program::new(variant.name(), command("extract")?, is_the_text));
            verifying.push(Program::new(variant.name(), command("verify")?, is_ok));
            Ok(())
        };
        session.attempt(variant.name(), enter());
    }
    let recorder = session.recorder("whole", &corpus.name);
    programs::race(session, recorder, "whole extract", "s", extracting);
    programs::race(session, recorder, "verify", "s", verifying);
    Ok(())
}
