//! genedex's variants: which fit in memory, and which one a result is held against.

use crate::corpus::Corpus;
use crate::indexes::{self, Variant};
use crate::peers::{self, GENEDEX, Peer};
use crate::results::Results;
use crate::session::Session;
use anyhow::{Context, Result};
use bench_abi::Kind;
use std::rc::Rc;

/// The bits of rank support for each symbol of a text, which has a terminator too.
fn rank_bits(kind: Kind, distinct_symbols: u64) -> f64 {
    let symbols = (distinct_symbols + 1) as f64;
    // Every block has a count of 16 bits for each symbol. In a flat one, that takes from its bits.
    match kind {
        Kind::GenedexFlat64 => symbols * 64.0 / 48.0,
        Kind::GenedexFlat512 => symbols * 512.0 / 496.0,
        Kind::GenedexCondensed64 => symbols.log2().ceil() + symbols * 16.0 / 64.0,
        _ => symbols.log2().ceil() + symbols * 16.0 / 512.0,
    }
}

fn available_memory() -> Result<f64> {
    let info = std::fs::read_to_string("/proc/meminfo")?;
    let rest = info.lines().find_map(|line| line.strip_prefix("MemAvailable:"));
    let kibibytes = rest.and_then(|rest| rest.split_whitespace().next()?.parse::<f64>().ok());
    Ok(1024.0 * kibibytes.context("/proc/meminfo has no MemAvailable")?)
}

/// A variant, unless memory lacks so many bytes for each symbol.
pub fn open_if_it_fits(
    session: &Session,
    corpus: &Corpus,
    kind: Kind,
    each: f64,
) -> Result<Option<Rc<Peer>>> {
    let needed = each * corpus.flat.len() as f64 + corpus.table_bytes() as f64;
    if session.loaded(kind).is_some() || needed <= available_memory()? {
        return indexes::peer(session, corpus, kind).map(Some);
    }
    let name = peers::name(kind);
    eprintln!("{}: {name} is left out, as it needs {:.1} GB", corpus.name, needed / 1e9);
    let recorder = session.recorder("size", &corpus.name);
    recorder.record("left out for lack of memory", "GB needed", name, needed / 1e9)?;
    Ok(None)
}

/// Every variant that fits in memory beside the others.
pub fn open_all(session: &Session, corpus: &Corpus) -> Result<Vec<Rc<Peer>>> {
    let symbols = corpus.distinct_symbols();
    // Beside the index: a build's text and suffix array, or else the other entrants.
    let open = |kind| open_if_it_fits(session, corpus, kind, rank_bits(kind, symbols) / 8.0 + 8.0);
    GENEDEX.into_iter().filter_map(|kind| open(kind).transpose()).collect()
}

/// A variant's result.
pub struct Rival {
    pub name: &'static str,
    pub time: f64,
    /// In bits a symbol.
    pub size: f64,
}

/// Where to look for results: the suite, the measure, the corpus, and whether they are batched.
pub type Contest<'a> = (&'a str, &'a str, &'a str, bool);

fn rivals(results: &Results, (suite, measure, corpus, batched): Contest) -> Vec<Rival> {
    let rival = |name| {
        let row = if batched { format!("{name}, batched") } else { String::from(name) };
        let time = results.get(suite, measure, corpus, &row)?;
        Some(Rival { name, time, size: results.get("size", "size", corpus, name)? })
    };
    GENEDEX.into_iter().map(peers::name).filter_map(rival).collect()
}

pub fn fastest(results: &Results, contest: Contest) -> Option<Rival> {
    rivals(results, contest).into_iter().min_by(|a, b| a.time.total_cmp(&b.time))
}

/// The variant nearest in size to bwix's fast profile.
pub fn nearest(results: &Results, contest: Contest) -> Option<Rival> {
    let ours = results.get("size", "size", contest.2, Variant::Fast.name())?;
    let distance = |rival: &Rival| (rival.size - ours).abs();
    rivals(results, contest).into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))
}
