//! Builds the Ψ/B_k levels from a suffix array.

use std::borrow::Cow;

use rayon::prelude::*;

use super::Samples;
use crate::format::{Kind, Out};
use crate::sections::bits::{BitBuffer, EliasFanoEncoder, Plain};

/// The entries whose list values are gathered at a time, which bounds the memory for them.
const WINDOW: usize = 1 << 22;

/// The bytes that the levels take beside the suffix array.
#[derive(Default)]
pub(crate) struct LevelsMemory {
    /// For ordinary text.
    pub usual: u64,
    /// Upper bound while the levels are being built.
    pub worst_work: u64,
    /// Upper bound on the finished sections.
    pub worst_sections: u64,
}

pub(crate) fn levels_memory(rows: u64, documents: u64, entry: u64) -> LevelsMemory {
    // `next` and `index_of`, each half of the suffix array.
    let halves = rows * entry;
    // For one chunk of `WINDOW` entries: `successors` in `encode_levels`, as they are gathered and
    // collected, and their `values`.
    let window = 20 * (rows / 2).min(WINDOW as u64);
    // A level is held twice while it is written. Each document may start a list of its own.
    let worst_sections = rows * (entry + 6) / 4 + documents * entry;
    LevelsMemory {
        usual: halves + 3 * rows,
        worst_work: halves + window + worst_sections,
        worst_sections,
    }
}

/// The sections of `count` levels and of the samples below them. `sa` may be any permutation.
pub(crate) fn encode_levels<E>(sa: &[E], count: u32) -> Vec<Out>
where
    E: Copy + Default + Send + Sync + Into<u64> + TryFrom<u64>,
{
    // Every value that is converted is below the length of `sa`, as its entries are.
    let entry = |value: u64| E::try_from(value).unwrap_or_default();
    let mut sections = Vec::new();
    let mut current = Cow::Borrowed(sa);
    for level in 0..count {
        let mut out = Out::numbered(Kind::Level, level as u16);
        let even_bits = |entries: &[E]| {
            entries.iter().rev().fold(0, |word, &value| word << 1 | !value.into() & 1)
        };
        let words = current.par_chunks(64).map(even_bits).collect();
        Plain::write(&mut out, &BitBuffer { words, len: current.len() as u64 });

        let mut next = Vec::with_capacity(current.len().div_ceil(2));
        for window in current.chunks(WINDOW) {
            next.par_extend(halves(window, 0).map(entry));
        }
        let index_of = invert(&next, entry);
        let mut lists = EliasFanoEncoder::new(next.len() as u64);
        for window in current.chunks(WINDOW) {
            let successors: Vec<u64> = halves(window, 1).collect();
            // Gathering in a loop of its own keeps many cache misses in flight.
            let index = |&half: &u64| *index_of.get(half as usize + 1).unwrap_or(&index_of[0]);
            let values: Vec<E> = successors.par_iter().map(index).collect();
            values.into_iter().for_each(|value| lists.push(value.into()));
        }
        lists.write(&mut out);
        sections.push(out);
        current = Cow::Owned(next);
    }
    sections.push(Samples::write(
        &Default::default(),
        sa.len() as u64,
        1 << count,
        current.iter().map(|&e| e.into()),
    ));
    sections
}

/// The entries that have this parity, halved.
fn halves<E: Copy + Sync + Into<u64>>(
    entries: &[E],
    parity: u64,
) -> impl ParallelIterator<Item = u64> {
    entries.par_chunks(1 << 14).flat_map_iter(move |chunk| {
        let mut kept = vec![0; chunk.len()];
        let mut len = 0;
        for &value in chunk {
            kept[len] = value.into() / 2;
            len += usize::from(value.into() % 2 == parity);
        }
        kept.into_iter().take(len)
    })
}

fn invert<E>(permutation: &[E], entry: impl Fn(u64) -> E + Sync) -> Vec<E>
where
    E: Copy + Default + Send + Sync + Into<u64>,
{
    let mut inverse = vec![E::default(); permutation.len()];
    // Each thread reads the whole permutation, and writes only the entries in its part of the
    // inverse.
    let size = permutation.len().div_ceil(rayon::current_num_threads()).max(1);
    inverse.par_chunks_mut(size).enumerate().for_each(|(number, part)| {
        for (index, &value) in (0..).zip(permutation) {
            if let Some(slot) = part.get_mut((value.into() as usize).wrapping_sub(number * size)) {
                *slot = entry(index);
            }
        }
    });
    inverse
}
