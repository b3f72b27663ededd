//! A compressed bit vector (spec: "Hybrid bit vector"). Each chunk of 255 bits takes the shortest
//! of four forms: plain, a list of its rarer bits, a list of the places where its runs start, or
//! only those bytes that are not filled with its commoner bit.
//!
//! ```text
//! directory line, for 26 chunks
//!   bytes  0..26   the ones in each chunk     bytes 26..32   the ones before the line
//!   bytes 32..58   the form of each chunk     bytes 58..64   the payload bytes before the line
//! payload          the chunks' bytes, one after the other
//! ```

#[cfg(feature = "build")]
mod encode;

use core::hint::select_unpredictable as select;
use core::ops::Range;

use super::kernel::{LEN, PLAIN};
use super::{BitBuffer, Kernel, MASK_48, Portable, bit_at, word_at};
use crate::error::Fallible;
use crate::format::{CacheLine, Fields, Pages, spare};

/// The bits in a chunk: the most for which a count of ones fits in a byte.
const CHUNK: u64 = 255;
/// The chunks that one directory line describes.
const CHUNKS: u64 = 26;
const LINE_BITS: u64 = CHUNK * CHUNKS;

/// Flags in a chunk's form byte. `INVERTED`: the bytes describe the chunk's complement.
const INVERTED: u8 = 0x20;
/// A flag in a chunk's form byte: its bytes list where its runs start. A plain chunk has both this
/// flag and `MASKED`.
const RUNS: u8 = 0x40;
/// A flag in a chunk's form byte: it stores a mask, and then only the bytes that the mask names.
const MASKED: u8 = 0x80;

/// The longest list that `bit_sparse` searches by itself. At the default sample rate, hardly a
/// chunk of marks has more ones.
const SHORT_LIST: usize = 16;

fn chunk_len(form: u8) -> u64 {
    u64::from(form & LEN) + u64::from(form == PLAIN)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Hybrid {
    /// Where the directory starts, counted in 64-byte lines of the file.
    directory: u64,
    /// The offset and the length of the chunks' bytes.
    payload: u64,
    payload_len: u64,
    len: u64,
}

/// A position resolved through the directory: its chunk, and its place there.
#[derive(Clone, Copy, Default)]
pub(crate) struct ChunkPos {
    /// The number of ones before the chunk.
    before: u64,
    /// The offset of the chunk's bytes.
    offset: u64,
    form: u8,
    /// The position's bit number within the chunk.
    at: u8,
}

impl Hybrid {
    pub fn read(fields: &mut Fields, len: u64) -> Fallible<Self> {
        let payload_len = fields.number(0..=MASK_48, "a bit vector's payload is too long")?;
        let directory = fields.lines(len / LINE_BITS + 1)?;
        Ok(Self { directory, payload: fields.bytes(payload_len)?, payload_len, len })
    }

    /// The offset of the directory line for `position`.
    #[inline(always)]
    pub fn offset(self, position: u64) -> u64 {
        (self.directory + position / LINE_BITS) * 64
    }

    #[inline(always)]
    pub fn prefetch(self, pages: Pages, position: u64) {
        pages.prefetch(self.offset(position));
    }

    /// The first half of a query, which reads the directory.
    #[cfg_attr(not(small_code), inline(always))]
    pub fn seek<K: Kernel>(self, k: K, pages: Pages, position: u64) -> Fallible<ChunkPos> {
        let room = &mut spare();
        let line = pages.line(self.directory + position / LINE_BITS, room)?;
        let inside = (position % LINE_BITS) as u32;
        let chunk = inside / CHUNK as u32;
        let [ones, bytes] = k.sum_chunks(line, chunk);
        let [before, start] = line_bases(line);
        let offset = self.payload + start + u64::from(bytes);
        let form = line[32 + chunk as usize];
        let at = (inside % CHUNK as u32) as u8;
        Ok(ChunkPos { before: before + u64::from(ones), offset, form, at })
    }

    /// The bit at `position`, and the ones before it.
    #[inline(always)]
    pub fn access<K: Kernel>(self, k: K, pages: Pages, position: u64) -> Fallible<(bool, u64)> {
        self.seek(k, pages, position)?.access(k, pages)
    }

    /// The ones before `position`, in a vector whose chunks are mostly lists of ones.
    #[cfg_attr(not(small_code), inline(always))]
    pub fn rank_sparse<K: Kernel>(self, k: K, pages: Pages, position: u64) -> Fallible<u64> {
        Ok(self.seek(k, pages, position)?.access_sparse(k, pages)?.1)
    }

    /// The bits at `positions`.
    pub fn bits(self, pages: Pages, positions: Range<u64>) -> Fallible<BitBuffer> {
        let mut bits = BitBuffer::default();
        let mut position = positions.start;
        while position < positions.end {
            let chunk = self.seek(Portable, pages, position)?;
            let at = usize::from(chunk.at);
            let len = (CHUNK - at as u64).min(positions.end - position);
            bits.push_bytes(
                &unpack(pages.array(chunk.offset, &mut spare())?, chunk.form),
                at..at + len as usize,
            );
            position += len;
        }
        Ok(bits)
    }

    /// Checks the directory against the chunks, and returns the number of ones.
    pub fn check(self, pages: Pages) -> Fallible<u64> {
        let mut ones = 0;
        let mut bytes = 0;
        for position in (0..=self.len).step_by(LINE_BITS as usize) {
            let room = &mut spare();
            let line = pages.line(self.offset(position) / 64, room)?;
            let at = self.offset(position);
            pages.require(line_bases(line)[1] == bytes, "H1", at, "a payload offset is wrong")?;
            pages.require(
                line_bases(line)[0] == ones,
                "H3",
                at,
                "a count differs from the bits",
            )?;
            for (&count, &form) in line[..CHUNKS as usize].iter().zip(&line[32..]) {
                let start = self.payload + bytes;
                bytes += chunk_len(form);
                pages.require(bytes <= self.payload_len, "H1", at, "a chunk ends outside")?;
                let found = check_chunk(pages, start, form)?;
                pages.require(
                    found == u32::from(count),
                    "H3",
                    at,
                    "a count differs from the bits",
                )?;
                ones += u64::from(count);
            }
        }
        pages.require(bytes == self.payload_len, "H1", self.payload, "payload is left over")?;
        Ok(self.access(Portable, pages, self.len)?.1)
    }
}

/// The number of ones and the number of payload bytes before a directory line.
#[inline(always)]
fn line_bases(line: &CacheLine) -> [u64; 2] {
    [word_at(line, 24) >> 16, word_at(line, 56) >> 16]
}

/// Checks that a chunk is well formed, and returns the number of its ones.
fn check_chunk(pages: Pages, offset: u64, form: u8) -> Fallible<u32> {
    let room = &mut spare();
    let bytes = pages.array::<32>(offset, room)?;
    let stored = &bytes[..chunk_len(form) as usize];
    let well_formed = match form & (MASKED | RUNS) {
        0 | RUNS => stored.is_sorted_by(|a, b| a < b) && !stored.contains(&255),
        MASKED => stored.len() == 4 + mask(bytes).count_ones() as usize,
        _ => form == PLAIN,
    };
    pages.require(well_formed, "H2", offset, "a chunk of a bit vector is malformed")?;
    let (last, ones) = decode(Portable, bytes, form, CHUNK as u8 - 1);
    Ok(ones + u32::from(last))
}

/// The mask at the start of a masked chunk: a bit for each of its 32 bytes that is stored.
#[inline(always)]
fn mask(bytes: &[u8; 32]) -> u32 {
    word_at(bytes, 0) as u32
}

/// Converts a chunk of any form to plain bits.
fn unpack(bytes: &[u8; 32], form: u8) -> [u8; 32] {
    let mut bits = [0; 32];
    if form & MASKED == 0 {
        for &place in &bytes[..usize::from(form & LEN)] {
            bits[usize::from(place / 8)] |= 1 << (place % 8);
        }
    } else if form & RUNS == 0 {
        let present = (0..32).filter(|i| mask(bytes) >> i & 1 == 1);
        present.zip(&bytes[4..]).for_each(|(i, &byte)| bits[i] = byte);
    } else {
        bits = *bytes;
    }
    let mut flip = if form & INVERTED == 0 { 0 } else { u64::MAX };
    for eight in bits.as_chunks_mut::<8>().0 {
        let mut word = u64::from_le_bytes(*eight);
        if form & (MASKED | RUNS) == RUNS {
            // Each listed place flips all bits from there on.
            word = [1, 2, 4, 8, 16, 32].into_iter().fold(word, |word, by| word ^ word << by);
            *eight = (word ^ flip).to_le_bytes();
            flip ^= (word as i64 >> 63) as u64;
        } else {
            *eight = (word ^ flip).to_le_bytes();
        }
    }
    bits
}

/// The bit at `at` of a chunk and the number of ones before it. It decodes the bytes as every form
/// and then selects one result, which costs less than the mispredicted branches would.
#[cfg_attr(not(small_code), inline(always))]
fn decode<K: Kernel>(k: K, bytes: &[u8; 32], form: u8, at: u8) -> (bool, u32) {
    let len = u32::from(form & LEN);
    let runs = form & RUNS != 0;
    let masked = form & MASKED != 0;
    let listed = k.search_list(bytes, len, at);
    let list_bit = select(runs, listed.through & 1, listed.through - listed.below);
    let list_ones = select(runs, k.count_flipped(bytes, len, at), listed.below);

    // A plain chunk is like a masked one that has every byte, and no mask in front of them.
    let mask = mask(bytes);
    let place = u32::from(at);
    let present = select(runs, 1, mask >> (place / 8) & 1);
    let byte = 4 + (mask & !(u32::MAX << (place / 8))).count_ones();
    let place = select(runs, place, (8 * byte + place % 8 * present) % 256);
    let raw_bit = bit_at(bytes, place as usize) as u32 & present;
    let raw_ones = k.count_ones(bytes, place).wrapping_sub(select(runs, 0, mask.count_ones()));

    let bit = select(masked, raw_bit, list_bit);
    let ones = select(masked, raw_ones, list_ones);
    let inverted = form & INVERTED != 0;
    ((bit != 0) != inverted, select(inverted, u32::from(at).wrapping_sub(ones), ones))
}

impl ChunkPos {
    #[inline(always)]
    pub fn prefetch(self, pages: Pages) {
        pages.prefetch(self.offset);
        pages.prefetch(self.offset + 31);
    }

    /// The second half of a query: the bit here, and the ones before it.
    #[cfg_attr(not(small_code), inline(always))]
    pub fn access<K: Kernel>(self, k: K, pages: Pages) -> Fallible<(bool, u64)> {
        let (bit, ones) = decode(k, pages.array(self.offset, &mut spare())?, self.form, self.at);
        Ok((bit, self.before + u64::from(ones)))
    }

    /// `access` for a vector whose chunks are mostly lists of ones.
    #[cfg_attr(not(small_code), inline(always))]
    pub fn access_sparse<K: Kernel>(self, k: K, pages: Pages) -> Fallible<(bool, u64)> {
        if self.form > LEN {
            return self.access(k, pages);
        }
        let listed =
            k.search_list(pages.array(self.offset, &mut spare())?, self.form.into(), self.at);
        Ok((listed.through != listed.below, self.before + u64::from(listed.below)))
    }

    /// Prefetches the bytes that `bit_sparse` reads for a short list.
    #[inline(always)]
    pub fn prefetch_sparse(self, pages: Pages) {
        pages.prefetch(self.offset);
        pages.prefetch(self.offset + SHORT_LIST as u64 - 1);
    }

    /// The bit that `access_sparse` gives, without the rank. It reads half as many bytes of a short
    /// list.
    #[inline(always)]
    pub fn bit_sparse<K: Kernel>(self, k: K, pages: Pages) -> Fallible<bool> {
        if usize::from(self.form) > SHORT_LIST {
            return Ok(self.access_sparse(k, pages)?.0);
        }
        Ok(k.is_listed(
            pages.array::<SHORT_LIST>(self.offset, &mut spare())?,
            self.form.into(),
            self.at,
        ))
    }

    /// The position `distance` further on, if that is in the same chunk.
    #[inline(always)]
    pub fn advance(self, distance: u64) -> Option<Self> {
        (distance < CHUNK - u64::from(self.at))
            .then(|| Self { at: self.at + distance as u8, ..self })
    }
}
