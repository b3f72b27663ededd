//! Queries on a file that is not in the page cache.

use crate::corpus::Corpus;
use crate::indexes::{self, Variant};
use crate::page_cache::{PAGE, cached_pages, evict, read_through};
use crate::session::Session;
use crate::timing::{alternate, timed};
use crate::workload;
use anyhow::{Result, ensure};
use bwix::Index;

const BATCH: usize = 100_000;

pub fn run(session: &Session, corpus: &Corpus) -> Result<()> {
    // A copy, since the saved index cannot be evicted while anything has it mapped.
    let saved = indexes::file(session, corpus, Variant::Fast)?;
    let copy = session.scratch("cold.bwix");
    let path = &copy.0;
    let bytes = std::fs::copy(&saved, path)?;
    let len = workload::usual_len(corpus);
    let text = workload::substrings(corpus, len, BATCH)?;
    let patterns: Vec<&[u8]> = text.chunks(len).collect();
    let expected = Index::open(&saved)?.count_many(&patterns)?;
    let recorder = session.slow_recorder("cold", &corpus.name);
    let rounds = session.options.long_rounds;

    let mut pages = Vec::new();
    let time = alternate(rounds, 1, |_| {
        let number = pages.len() % BATCH;
        evict(path)?;
        let (seconds, count) = timed(|| Index::open(path)?.count(patterns[number]));
        ensure!(count? == expected[number], "the cold count differs from the warm one");
        pages.push(cached_pages(path)? as f64);
        Ok(seconds * 1e3)
    })?;
    recorder.record("one count on a cold file", "ms", "open and count", time[0])?;
    let read = [crate::timing::median(pages), (bytes as usize).div_ceil(PAGE) as f64];
    recorder.record_all(
        "what it reads",
        "4 KiB pages",
        &["open and count", "the whole file"],
        &read,
    )?;

    let times = alternate(rounds, 2, |turn| {
        evict(path)?;
        let (seconds, counts) = timed(|| {
            if turn == 0 {
                read_through(path)?;
            }
            anyhow::Ok(Index::open(path)?.count_many(&patterns)?)
        });
        ensure!(counts? == expected, "the cold counts differ from the warm ones");
        Ok(seconds * 1e3)
    })?;
    recorder.record_all(
        "a big batch on a cold file",
        "ms",
        &["after reading the file", "at once"],
        &times,
    )
}
