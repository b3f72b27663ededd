//! The LCP array in linear time, by the Φ method of Kärkkäinen, Manzini and Puglisi.
//!
//! Φ gives each suffix the one in the row before. In the order of the text, a suffix shares at
//! most one symbol less with its Φ than the suffix before did, so comparisons resume there.

use memmap2::MmapMut;
use rayon::prelude::*;

use super::sais::{Ends, Entry, Symbol};
use crate::Result;
use crate::bits::prefetch;
use crate::format::Out;
use crate::lcp::{Reaches, ShapeEncoder};
use crate::system::map::buffer;

/// How many items ahead of a random access its prefetch is issued.
const AHEAD: usize = 64;

/// The LCP values in the order of the text, as entries of the suffix array's type.
pub(crate) struct Permuted(MmapMut);

impl Permuted {
    /// If the end of `text` is implied, `sa` may have an entry for it.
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
        // Few parts, since each starts its comparisons from nothing.
        let part = phi.len().div_ceil(4 * rayon::current_num_threads()).max(1 << 12);
        let work = |(number, phi)| compare(text, ends, number * part, phi);
        phi.par_chunks_mut(part).enumerate().for_each(work);
        Ok(Self(entries))
    }

    /// The section of the values.
    pub fn encode<E: Entry + Into<u64>>(&self) -> Out {
        Reaches::write::<E>(bytemuck::cast_slice(&self.0))
    }

    /// Gives `take` the values in the order of the rows, in lines of the shape. The last is short.
    pub fn by_rows<E: Entry>(&self, sa: &[E], mut take: impl FnMut(&[u64])) {
        const LINE: usize = ShapeEncoder::ROWS;
        let (values, mut line): (&[E], _) = (bytemuck::cast_slice(&self.0), [0; LINE]);
        for start in (0..=sa.len()).step_by(LINE) {
            let (rest, len) = (&sa[start..], LINE.min(sa.len() - start));
            for (i, value) in line[..len].iter_mut().enumerate() {
                if let Some(later) = rest.get(i + AHEAD) {
                    prefetch(values, later.index());
                }
                *value = values[rest[i].index()].index() as u64;
            }
            take(&line[..len]);
        }
    }

    /// The section of the shape, once `finish` is called: by then the values can be dropped.
    pub fn shape<E: Entry>(&self, sa: &[E]) -> ShapeEncoder {
        let mut encoder = ShapeEncoder::new(sa.len());
        self.by_rows(sa, |values| encoder.push(values));
        encoder
    }
}

/// Replaces the entries of Φ, from position `first` on, with their LCP values.
fn compare<S: Symbol, E: Entry>(text: &[S], ends: Ends, first: usize, phi: &mut [E]) {
    let mut shared = 0;
    for i in 0..phi.len() {
        if let Some(later) = phi.get(i + AHEAD) {
            // Where that comparison will start, if it goes on from this one or starts afresh.
            prefetch(text, later.index() + shared.max(AHEAD + 8) - AHEAD);
            prefetch(text, later.index() + shared.min(32));
        }
        shared += common_prefix(text, ends, first + i + shared, phi[i].index() + shared);
        phi[i] = E::new(shared);
        shared = shared.saturating_sub(1);
    }
}

/// The symbols that two suffixes share, compared a word at a time.
#[inline(always)]
fn common_prefix<S: Symbol>(text: &[S], ends: Ends, a: usize, b: usize) -> usize {
    let (bytes, bits): (&[u8], _) = (bytemuck::cast_slice(text), 8 * size_of::<S>());
    let word = |at: usize| Some(u64::from_le_bytes(*bytes.get(at * bits / 8..)?.first_chunk()?));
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
