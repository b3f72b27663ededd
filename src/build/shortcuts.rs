//! Chooses and fills the tables that spare a search its first steps.

use std::io;

use rayon::prelude::*;

use super::options::Options;
use crate::Profile;
use crate::engine::View;
use crate::error::Fallible;
use crate::format::Out;
use crate::sections::tables::{Grams, Kmers};
use crate::sys::spool::{Spool, TAIL};

/// The lengths of the strings in the k-gram tables, and each one's share of the slots in eighths.
const GRAMS: [(usize, u64); 3] = [(8, 5), (5, 2), (3, 1)];
/// How many strings are drawn from the text for each slot.
const DRAWS: u64 = 8;

/// Bytes that the k-mer or k-gram tables and the strings chosen for their slots take in most
/// builds.
pub(super) fn usual_bytes(rows: u64) -> u64 {
    rows / 16
}

/// Bytes of the keys in `TablePlan::Grams`: each slot's string, packed into a word. The tables take
/// at most 3/8 bit a row, and half of each slot is its key.
pub(super) fn key_bytes(rows: u64) -> u64 {
    rows / 40
}

/// Peak bytes while the tables are filled by searching a copy of the alphabet, documents and BWT
/// sections, which take `core` bytes. The unencoded BWT has been freed by then, which releases more
/// than the tables take.
pub(super) fn filling_bytes(core: u64, rows: u64, documents: u64) -> u64 {
    2 * core + 4 * documents - rows / 2
}

/// The bits that the tables may take in the fast or the small profile. `main` has the four main
/// symbols if the text is like DNA.
pub(super) fn table_bits(options: &Options, rows: u64, main: Option<[u16; 4]>) -> u64 {
    options.table_bits.unwrap_or(match (options.layout.profile, main) {
        (Profile::Small, Some(_)) => rows / 6,
        (Profile::Small, None) => rows / 32,
        (_, Some(_)) => rows / 8 * 5,
        (_, None) => rows / 8 * 3,
    })
}

/// Upper bounds on the bytes for the tables, while their strings are chosen and from when they are
/// filled.
pub(super) struct TableMemory {
    pub planning: u64,
    pub filling: u64,
    pub sections: u64,
}

impl TableMemory {
    pub fn new(options: &Options, rows: u64, main: Option<[u16; 4]>) -> Self {
        let bits = table_bits(options, rows, main);
        // Each string has a range of two words. The k-mers' come from those of shorter k-mers.
        let (planning, ranges) = match TablePlan::kmers(rows, main, bits) {
            Some(TablePlan::Kmers { k, .. }) => (0, 20 << (2 * k)),
            _ => ((8 * DRAWS + 16) * (bits / 128) * GRAMS[0].1 / 8, 16 * (bits / 128)),
        };
        Self { planning, filling: ranges + bits / 8, sections: bits / 8 }
    }
}

/// The k-mer table or the k-gram tables that an index will have, before their rows are known.
pub(super) enum TablePlan {
    Kmers {
        symbols: [u16; 4],
        k: usize,
    },
    /// For each table, its k and the key of each slot.
    Grams(Vec<(usize, Vec<u64>)>),
}

impl TablePlan {
    /// Plans tables of at most `bits` in all. `main` has the four main symbols if the text is like
    /// DNA.
    pub fn new(text: &Spool, main: Option<[u16; 4]>, bits: u64) -> io::Result<Self> {
        if let Some(kmers) = Self::kmers(text.len(), main, bits) {
            return Ok(kmers);
        }
        let slots = |share: u64| (bits / 128 * share / 8).min(u32::MAX.into());
        let tables =
            GRAMS.into_iter().filter(|&(k, share)| slots(share) > 0 && (k as u64) < text.len());
        let tables = tables.map(|(k, share)| Ok((k, frequent_keys(text, k, slots(share))?)));
        Ok(Self::Grams(tables.collect::<io::Result<_>>()?))
    }

    /// Plans a k-mer table of at most `bits`, without reading the text. Returns `None` unless
    /// `main` has four symbols.
    pub fn kmers(rows: u64, main: Option<[u16; 4]>, bits: u64) -> Option<Self> {
        let symbols = main.filter(|symbols| !symbols.contains(&0))?;
        Some(Self::Kmers { symbols, k: Kmers::fitting(rows, bits).min(rows.ilog(4) as usize) })
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Kmers { k: ..2, .. }) || matches!(self, Self::Grams(t) if t.is_empty())
    }

    /// Returns the tables' sections, filled by searching `view`, an index that has no such tables
    /// yet.
    pub fn fill(&self, view: View) -> Fallible<Vec<Out>> {
        match self {
            Self::Kmers { symbols, k } => {
                Ok(vec![Kmers::write(view.rows(), *symbols, &view.all_kmers(*symbols, *k)?)])
            }
            Self::Grams(tables) => {
                tables.iter().map(|(k, keys)| fill_grams(view, *k, keys)).collect()
            }
        }
    }
}

/// For each slot, the key that came up most often among strings drawn from all over the text.
fn frequent_keys(text: &Spool, k: usize, slots: u64) -> io::Result<Vec<u64>> {
    let starts = text.len() - k as u64;
    let mut keys = vec![0; (DRAWS * slots).min(starts) as usize];
    let step = starts / keys.len() as u64;
    let piece_draws = (TAIL as u64).div_ceil(step);
    keys.par_chunks_mut(piece_draws as usize).enumerate().try_for_each(|(piece, keys)| {
        let first = piece as u64 * piece_draws;
        let bytes = text.read(first * step..(first + piece_draws) * step + k as u64)?;
        for (number, key) in (first..).zip(keys) {
            // Evenly spaced draws could fall into step with a text of fixed-width records.
            let start = (number - first) * step + Grams::slot(number, step.min(u32::MAX.into()));
            *key = Grams::key(Grams::tail(&bytes[start as usize..][..k], false), k);
        }
        io::Result::Ok(())
    })?;
    keys.par_sort_unstable();
    let mut best = vec![(0, 0); slots as usize];
    for run in keys.chunk_by(|a, b| a == b) {
        let slot = &mut best[Grams::slot(run[0], slots) as usize];
        *slot = (run.len(), run[0]).max(*slot);
    }
    Ok(best.iter().map(|&(_, key)| key).collect())
}

fn fill_grams(view: View, k: usize, keys: &[u64]) -> Fallible<Out> {
    const GROUP: usize = 4096;
    let mut ranges = vec![[0, 0]; keys.len()];
    ranges.par_chunks_mut(GROUP).zip(keys.par_chunks(GROUP)).try_for_each(|(ranges, keys)| {
        let strings: Vec<[u8; 8]> = keys.iter().map(|key| key.to_le_bytes()).collect();
        let patterns: Vec<&[u8]> = strings.iter().map(|string| &string[..k]).collect();
        view.search_many(&patterns, ranges)
    })?;
    Ok(Grams::write(k, view.rows(), keys, &ranges))
}
