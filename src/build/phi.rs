//! The LCP array in linear time, by the Φ method of Kärkkäinen, Manzini and Puglisi.
//!
//! Φ maps each suffix to the suffix in the previous row. In text order, a suffix's LCP value is at
//! least the previous suffix's minus one, so each comparison resumes where the last one ended.

use memmap2::MmapMut;
use rayon::prelude::*;

use super::sais::{Ends, Entry, Symbol};
use crate::Result;
use crate::format::Out;
use crate::sections::lcp::{Plcp, ShapeEncoder};
use crate::sys::map::buffer;
use crate::sys::prefetch::prefetch;

/// How many items ahead of a random access its prefetch is issued.
const AHEAD: usize = 64;

/// Bytes that the LCP stage needs besides the suffix array: `work` while it runs and `sections`
/// afterwards, for ordinary text (`usual`) and for any text (`worst`).
#[derive(Default)]
pub(super) struct LcpMemory {
    pub usual_work: u64,
    pub usual_sections: u64,
    pub worst_work: u64,
    pub worst_sections: u64,
}

pub(super) fn memory(rows: u64, entry: u64) -> LcpMemory {
    let phi = rows * entry;
    // A quarter of a byte a row for the values, and less than half a byte for their shape.
    let usual_sections = rows / 4 * 3;
    LcpMemory {
        usual_work: phi,
        usual_sections,
        // Φ and each row's key (which the suffix tree's shape has in place of its LCP value), or
        // the keys and two copies of the shape's section.
        worst_work: phi * 5 / 4 + rows * 13 / 2,
        // Tandem repeats can make three fifths of the shape's lines store a plain number for each
        // row.
        worst_sections: phi * 3 / 5 + rows * 3 / 4,
    }
}

/// The LCP values in the order of the text, as entries of the suffix array's type.
pub(crate) struct PermutedLcp(MmapMut);

impl PermutedLcp {
    /// Computes the LCP values of `text` from its suffix array. With `Ends::Implied`, `sa` may have
    /// an entry for the sentinel.
    pub fn new<S: Symbol, E: Entry>(text: &[S], ends: Ends, sa: &[E]) -> Result<Self> {
        let mut entries = buffer(size_of_val(sa) as u64)?;
        let phi: &mut [E] = bytemuck::cast_slice_mut(&mut entries);
        let mut before = E::new(text.len());
        for (row, &position) in sa.iter().enumerate() {
            if let Some(later) = sa.get(row + AHEAD) {
                prefetch(phi, later.index());
            }
            phi[position.index()] = std::mem::replace(&mut before, position);
        }
        // Use few parts, since each part's first comparison cannot resume an earlier one.
        let part = phi.len().div_ceil(4 * rayon::current_num_threads()).max(1 << 12);
        let work = |(number, phi)| compare(text, ends, number * part, phi);
        phi.par_chunks_mut(part).enumerate().for_each(work);
        Ok(Self(entries))
    }

    /// Encodes the values as the `PLCP` section.
    pub fn encode<E: Entry + Into<u64>>(&self) -> Out {
        Plcp::write::<E>(bytemuck::cast_slice(&self.0))
    }

    /// Calls `take` with the LCP values in row order, `ShapeEncoder::ROWS` at a time. The last call
    /// has fewer values, and may have none.
    pub fn by_rows<E: Entry>(&self, sa: &[E], mut take: impl FnMut(&[u64])) {
        const LINE: usize = ShapeEncoder::ROWS;
        let (values, mut line): (&[E], _) = (bytemuck::cast_slice(&self.0), [0; LINE]);
        for start in (0..=sa.len()).step_by(LINE) {
            let rest = &sa[start..];
            let len = LINE.min(sa.len() - start);
            for (i, value) in line[..len].iter_mut().enumerate() {
                if let Some(later) = rest.get(i + AHEAD) {
                    prefetch(values, later.index());
                }
                *value = values[rest[i].index()].index() as u64;
            }
            take(&line[..len]);
        }
    }

    /// Feeds the values to an encoder of the `TREE` section. The caller can drop the values before
    /// it calls the encoder's `finish`.
    pub fn shape<E: Entry>(&self, sa: &[E]) -> ShapeEncoder {
        let mut encoder = ShapeEncoder::new(sa.len());
        self.by_rows(sa, |values| encoder.push(values));
        encoder
    }
}

/// Replaces the entries of Φ, from position `first` on, with their LCP values.
///
/// Where Φ goes up by one from a position to the next, both suffixes have lost their first symbol,
/// and their common prefix ends where it did before. So only the other positions, the *jumps*, are
/// compared, and listing them first allows their text to be prefetched.
fn compare<S: Symbol, E: Entry>(text: &[S], ends: Ends, first: usize, phi: &mut [E]) {
    const BLOCK: usize = 4096;
    // Where the shared prefix of the last position ends. It never moves back.
    let mut reach = 0;
    let mut jumps = vec![0u16; BLOCK + 1];
    let mut reaches = vec![0; BLOCK];
    for (first, phi) in (first..).step_by(BLOCK).zip(phi.chunks_mut(BLOCK)) {
        let mut count = 1;
        for (i, pair) in (1..).zip(phi.windows(2)) {
            jumps[count] = i;
            count += usize::from(pair[0].index() + 1 != pair[1].index());
        }
        jumps[count] = phi.len() as u16;
        let fetch = |&i: &u16, reach: usize| {
            let start = phi[usize::from(i)].index() + reach.saturating_sub(first + usize::from(i));
            // Prefetch past `start`: `reach` has usually grown by the time of this comparison.
            prefetch(text, start + 4);
            prefetch(text, start + 32);
        };
        jumps[..count.min(AHEAD)].iter().for_each(|i| fetch(i, reach));
        for (number, run) in jumps[..=count].windows(2).enumerate() {
            jumps[..count].get(number + AHEAD).inspect(|i| fetch(i, reach));
            let mut i = usize::from(run[0]);
            // After a position that shares nothing, the next is a new pair of suffixes too.
            while i < usize::from(run[1]) {
                reach = reach.max(first + i);
                reach += common_prefix(text, ends, reach, phi[i].index() + reach - first - i);
                reaches[i] = reach;
                i = reach + 1 - first;
            }
        }
        // Stale entries of `reaches`, from earlier blocks, are too low to raise the running
        // maximum.
        let mut latest = 0;
        for ((position, value), &reach) in (first..).zip(phi).zip(&reaches) {
            latest = reach.max(latest);
            *value = E::new(latest - position);
        }
    }
}

/// Length of the common prefix of the suffixes at `a` and `b`, compared a word at a time. A
/// terminator matches nothing.
#[inline(always)]
fn common_prefix<S: Symbol>(text: &[S], ends: Ends, a: usize, b: usize) -> usize {
    let (bytes, bits): (&[u8], _) = (bytemuck::cast_slice(text), 8 * size_of::<S>());
    let word = |at: usize| Some(u64::from_le_bytes(*bytes.get(at * (bits / 8)..)?.first_chunk()?));
    let ones = u64::MAX / (u64::MAX >> (64 - bits));
    let highs = if ends == Ends::Zeros { ones << (bits - 1) } else { 0 };
    let mut len = 0;
    while let (Some(left), Some(right)) = (word(a + len), word(b + len)) {
        // The lowest bit of the second term lies in the first symbol that is zero.
        let stops = (left ^ right) | (left.wrapping_sub(ones) & !left & highs);
        if stops != 0 {
            return len + stops.trailing_zeros() as usize / bits;
        }
        len += 64 / bits;
    }
    let pairs = text[a + len..].iter().zip(&text[b + len..]);
    len + pairs.take_while(|(a, b)| a == b && (highs == 0 || a.index() != 0)).count()
}
