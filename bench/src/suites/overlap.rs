//! `bwix overlap` on the Linux manual against the release, as whole processes on one thread.

use super::folding::MANUAL;
use crate::corpus::files_under;
use crate::indexes::{self, Variant};
use crate::programs::{self, Program, whole_lines};
use crate::query_files::{self, Format};
use crate::session::Session;
use crate::workload::Random;
use anyhow::{Result, ensure};
use std::fs;

pub const COPIED: &str = "5,000 of 300 bytes, copied";
pub const EDITED: &str = "5,000 of 300 bytes, edited";
pub const FOREIGN: &str = "20,000 of 300 bytes, from another text";
const LEN: usize = 300;

const VARIANTS: [Variant; 4] = [
    Variant::Bidirectional,
    Variant::BidirectionalDocuments,
    Variant::ReleaseStored,
    Variant::ReleaseStoredLcp,
];

/// Uniformly random pieces that lie within a document and are UTF-8.
fn pieces(documents: &[Vec<u8>], count: usize) -> Result<Vec<Vec<u8>>> {
    // No UTF-8 has this byte, so no piece crosses it.
    let text = documents.join(&0xFF);
    ensure!(text.len() >= LEN, "the text is shorter than a query");
    let mut random = Random(30);
    let draws = (0..100 * count).map(|_| &text[random.below(text.len() - LEN + 1)..][..LEN]);
    let valid = draws.filter(|piece| str::from_utf8(piece).is_ok());
    let pieces = Vec::from_iter(valid.take(count).map(Vec::from));
    ensure!(pieces.len() == count, "too little of the text is UTF-8");
    Ok(pieces)
}

/// Replaces one ASCII byte in a hundred by a random letter.
fn edited(mut pieces: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
    let mut random = Random(31);
    for byte in pieces.iter_mut().flatten().filter(|byte| byte.is_ascii()) {
        if random.below(100) == 0 {
            *byte = b'a' + random.below(26) as u8;
        }
    }
    pieces
}

pub fn run(session: &Session) -> Result<()> {
    let tree = session.document_corpus(MANUAL)?;
    let recorder = session.recorder("overlap", MANUAL);
    let files = indexes::warm_files(session, recorder, &VARIANTS, |variant| {
        indexes::built_by_program(session, variant, &tree, MANUAL)
    });
    let pages = files_under(&tree)?.into_iter().map(|file| fs::read(file.0));
    let copied = pieces(&pages.collect::<Result<Vec<_>, _>>()?, 5_000)?;
    let foreign = pieces(&[fs::read(session.standard("english")?)?], 20_000)?;
    for (measure, queries) in
        [(COPIED, copied.clone()), (EDITED, edited(copied)), (FOREIGN, foreign)]
    {
        if !measure.contains(&session.options.search) {
            continue;
        }
        let list =
            query_files::write(session, Format::JsonLines, queries.iter().map(Vec::as_slice))?;
        let mut programs = Vec::new();
        for (variant, path) in &files {
            let mut command = variant.program(session)?;
            command.arg("overlap").arg(path).arg("--threads=1").arg("-f").arg(&list.0);
            // Where the limit applies, the document array follows more hits and names other documents.
            command.arg("--max-hits=1000000000");
            programs.push(Program::new(variant.name(), command, whole_lines));
        }
        programs::race(session, recorder, measure, "ms", programs);
    }
    Ok(())
}
