//! A count-only DNA index over the quadrank crate, by QuadFm's method: a table of
//! k-mers, then many searches in step, each prefetching the lines of its next ranks.

use crate::{Peer, cache::Cache, count_each, suffix_array};
use anyhow::Result;
use bench_abi::{Query, table_depth};
use quadrank::{QuadRank16, QuadRanker};
use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch, _pext_u64};

/// As in genedex, a pattern shorter than the deepest table is found in one of its own length.
const DEPTH: usize = table_depth(true);
const LANES: usize = 64;
/// The symbols in a cache line of `QuadRank16`.
const LINE: u32 = 224;

struct Quad {
    ranks: QuadRank16,
    /// The first row of each code's suffixes.
    first: [u32; 4],
    /// The row whose BWT symbol is the terminator, which is stored as code 0.
    terminator: u32,
    /// The rows of every string of each length up to `DEPTH`.
    tables: Vec<Vec<Rows>>,
}

type Rows = (u32, u32);

/// A, C, T and G become 0 to 3.
fn code(base: u8) -> u8 {
    (base >> 1) & 3
}

/// The codes of up to 16 bases, the first in the lowest bits.
#[inline(always)]
fn table_key(bases: &[u8]) -> usize {
    // SAFETY: quadrank itself needs AVX2, and every CPU with that has BMI2.
    let eight = |bases: &[u8; 8]| unsafe {
        _pext_u64(u64::from_le_bytes(*bases), 0x0606_0606_0606_0606) as usize
    };
    match (bases.first_chunk(), bases.last_chunk()) {
        // Where the two overlap, they agree.
        (Some(first), Some(last)) => eight(first) | eight(last) << (2 * (bases.len() - 8)),
        _ => bases.iter().rev().fold(0, |key, &base| key << 2 | usize::from(code(base))),
    }
}

/// The terminator's row, then the BWT at 32 codes a word.
fn packed_bwt(text: &[u8]) -> Vec<u64> {
    let sa = suffix_array(text);
    let mut words = vec![0; 2 + sa.len() / 32];
    for (row, &position) in sa.iter().enumerate() {
        match (position as usize).checked_sub(1) {
            Some(before) => words[1 + row / 32] |= u64::from(code(text[before])) << (row % 32 * 2),
            None => words[0] = row as u64,
        }
    }
    words
}

pub fn open(text: &[u8], cache: &Cache) -> Result<Box<dyn Peer>> {
    let path = cache.file("quadrank", |path| {
        Ok(std::fs::write(path, bytemuck::cast_slice(&packed_bwt(text)))?)
    })?;
    let bytes = std::fs::read(path)?;
    let words: Vec<u64> =
        bytes.as_chunks().0.iter().map(|&word| u64::from_ne_bytes(word)).collect();
    let rows = text.len() + 1;
    anyhow::ensure!(words.len() == 2 + rows / 32, "the saved BWT belongs to another text");
    let ranks = QuadRank16::new_packed(&words[1..]);
    // SAFETY: the words hold more than `rows` codes, as just checked.
    let [a, c, _, g] = unsafe { ranks.rank4_unchecked(rows) }.map(|total| total as u32);
    // The total of code 0 includes the terminator.
    let first = [1, a, a + c + g, a + c];
    let tables = vec![vec![(0, rows as u32)]];
    let mut quad = Quad { ranks, first, terminator: words[0] as u32, tables };
    for shorter in 0..DEPTH {
        let entry = |key: usize| quad.step(quad.tables[shorter][key >> 2], key as u8 & 3);
        let table = (0..4 << (2 * shorter)).map(entry).collect();
        quad.tables.push(table);
    }
    Ok(Box::new(quad))
}

impl Quad {
    #[inline(always)]
    fn step(&self, (start, end): Rows, code: u8) -> Rows {
        let lf = |row: u32| {
            // SAFETY: every range starts within 0..=rows and LF keeps it there; a code is below 4.
            let rank = unsafe { self.ranks.rank1_unchecked(row as usize, code) } as u32;
            self.first[usize::from(code)] + rank - u32::from((code == 0) & (row > self.terminator))
        };
        (lf(start), lf(end))
    }

    /// The table's entry for the end of a pattern, and how many bases are left.
    #[inline(always)]
    fn start(&self, pattern: &[u8]) -> (&Rows, usize) {
        let left = pattern.len().saturating_sub(DEPTH);
        let end = &pattern[left..];
        (&self.tables[end.len()][table_key(end)], left)
    }

    #[inline(always)]
    fn prefetch(&self, (start, end): Rows) {
        self.ranks.prefetch1(start as usize, 0);
        if start / LINE != end / LINE {
            self.ranks.prefetch1(end as usize, 0);
        }
    }

    fn count_one(&self, pattern: &[u8]) -> u64 {
        let (&(mut rows), left) = self.start(pattern);
        for &base in pattern[..left].iter().rev() {
            if rows.0 == rows.1 {
                break;
            }
            rows = self.step(rows, code(base));
        }
        (rows.1 - rows.0).into()
    }

    /// Counts up to `LANES` patterns of `len` bases.
    fn count_batch(&self, patterns: &[u8], len: usize, counts: &mut [u64]) {
        let mut lanes = [((0, 0), 0); LANES];
        let mut live = counts.len();
        let mut left = 0;
        let mut entries = [&self.tables[0][0]; LANES];
        for (entry, pattern) in entries.iter_mut().zip(patterns.chunks_exact(len)) {
            (*entry, left) = self.start(pattern);
            // SAFETY: a prefetch cannot fault, and every x86-64 has SSE.
            unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(*entry).cast()) };
        }
        for (number, (lane, &rows)) in lanes[..live].iter_mut().zip(entries).enumerate() {
            *lane = (rows, number);
            if left > 0 {
                self.prefetch(rows);
            }
        }
        while left > 0 && live > 0 {
            left -= 1;
            let mut kept = 0;
            for i in 0..live {
                let (rows, number) = lanes[i % LANES];
                let rows = self.step(rows, code(patterns[number * len + left]));
                self.prefetch(rows);
                // A search that has run out is overwritten by the next, without a branch.
                lanes[kept % LANES] = (rows, number);
                kept += usize::from(rows.0 != rows.1);
            }
            live = kept;
        }
        counts.fill(0);
        for &((start, end), number) in &lanes[..live] {
            counts[number] = (end - start).into();
        }
    }
}

impl Peer for Quad {
    fn size(&self) -> u64 {
        (self.ranks.size() + self.tables.iter().map(|table| size_of_val(&table[..])).sum::<usize>())
            as u64
    }

    fn count(&self, query: &Query, counts: &mut [u64]) {
        if query.batched {
            let batches = query.bytes.get().chunks(LANES * query.len);
            for (patterns, counts) in batches.zip(counts.chunks_mut(LANES)) {
                self.count_batch(patterns, query.len, counts);
            }
        } else {
            count_each(query, counts, |pattern| self.count_one(pattern));
        }
    }
}
