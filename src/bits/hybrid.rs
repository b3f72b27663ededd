//! A compressed bit vector: each chunk of 255 bits is plain, a list of its ones or its zeros, or
//! a list of the places where its runs start (spec: "Hybrid bit vector").

use core::hint::select_unpredictable as select;

use super::{Kernel, MASK_48, Portable, bit_at, prefetch, word_at};
use crate::error::Fallible;
use crate::format::{Fields, Line, Pages};

/// The bits in a chunk: the most for which a count of ones fits in a byte.
const CHUNK: u64 = 255;
/// The chunks that one directory line describes.
const CHUNKS: u64 = 26;
const LINE_BITS: u64 = CHUNK * CHUNKS;

/// A chunk's form byte: its length in bytes, and two flags for what a list means.
const LEN: u8 = 0x3f;
const INVERTED: u8 = 0x40;
const RUNS: u8 = 0x80;
/// The form of a plain chunk, which is longer than any list.
const PLAIN: u8 = 32;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Hybrid {
    /// The index of the first directory line.
    directory: u64,
    /// The offset and the length of the chunks' bytes.
    payload: u64,
    payload_len: u64,
    len: u64,
}

/// A position, as far as the directory resolves it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Spot {
    /// The ones before its chunk.
    before: u64,
    /// The offset of the chunk's bytes.
    offset: u64,
    form: u8,
    /// Its place in the chunk.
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
        prefetch(pages.addresses(), self.offset(position) as usize);
    }

    /// The first half of a query: reads the directory, and asks for the chunk.
    #[inline(always)]
    pub fn seek<K: Kernel>(self, k: K, pages: Pages, position: u64) -> Fallible<Spot> {
        let line = pages.line(self.directory + position / LINE_BITS)?;
        let inside = (position % LINE_BITS) as u32;
        let chunk = inside / CHUNK as u32;
        let [ones, bytes] = k.sum_halves(line, chunk);
        let [before, start] = line_bases(line);
        let offset = self.payload + start + u64::from(bytes);
        prefetch(pages.addresses(), offset as usize);
        prefetch(pages.addresses(), offset as usize + 31);
        let (form, at) = (line[32 + chunk as usize], (inside % CHUNK as u32) as u8);
        Ok(Spot { before: before + u64::from(ones), offset, form, at })
    }

    /// The bit at `position`, and the ones before it.
    #[inline(always)]
    pub fn access<K: Kernel>(self, k: K, pages: Pages, position: u64) -> Fallible<(bool, u64)> {
        self.seek(k, pages, position)?.access(k, pages)
    }

    /// Checks the directory against the chunks, and returns the number of ones.
    pub fn check(self, pages: Pages) -> Fallible<u64> {
        let (mut ones, mut bytes) = (0, 0);
        for position in (0..=self.len).step_by(LINE_BITS as usize) {
            let (line, at) = (pages.line(self.offset(position) / 64)?, self.offset(position));
            pages.require(line_bases(line)[1] == bytes, "H1", at, "a payload offset is wrong")?;
            pages.require(
                line_bases(line)[0] == ones,
                "H3",
                at,
                "a count differs from the bits",
            )?;
            for (&count, &form) in line[..CHUNKS as usize].iter().zip(&line[32..]) {
                let start = self.payload + bytes;
                bytes += u64::from(form & LEN);
                pages.require(bytes <= self.payload_len, "H1", at, "a chunk ends outside")?;
                let found = check_chunk(pages, start, form)?;
                pages.require(found == count.into(), "H3", at, "a count differs from the bits")?;
                ones += u64::from(count);
            }
        }
        pages.require(bytes == self.payload_len, "H1", self.payload, "payload is left over")?;
        Ok(self.access(Portable, pages, self.len)?.1)
    }
}

/// The ones and the payload bytes before a directory line.
#[inline(always)]
fn line_bases(line: &Line) -> [u64; 2] {
    [word_at(line, 24) >> 16, word_at(line, 56) >> 16]
}

/// Checks that a chunk is well formed, and returns the number of its ones.
fn check_chunk(pages: Pages, offset: u64, form: u8) -> Fallible<u32> {
    let bytes = pages.array::<32>(offset)?;
    let well_formed = match bytes.get(..usize::from(form & LEN)) {
        Some(list) if list.len() < 32 => list.is_sorted_by(|a, b| a < b) && !list.contains(&255),
        _ => form == PLAIN,
    };
    pages.require(well_formed, "H2", offset, "a chunk of a bit vector is malformed")?;
    let (last, ones) = decode(Portable, bytes, form, CHUNK as u8 - 1);
    Ok(ones + u32::from(last))
}

/// The bit at `at` of a chunk and the ones before it. It works out every form and then chooses,
/// which costs less than the mispredicted branches would.
#[inline(always)]
fn decode<K: Kernel>(k: K, bytes: &[u8; 32], form: u8, at: u8) -> (bool, u32) {
    let (len, runs, inverted) = (u32::from(form & LEN), form & RUNS != 0, form & INVERTED != 0);
    let listed = k.search_list(bytes, len, at);
    let bit = select(runs, listed.through & 1 == 1, listed.through != listed.below) != inverted;
    let ones = select(runs, k.count_flipped(bytes, len, at), listed.below);
    let ones = select(inverted, u32::from(at).wrapping_sub(ones), ones);
    let plain = form == PLAIN;
    let bit = select(plain, bit_at(bytes, at.into()) == 1, bit);
    (bit, select(plain, k.count_ones(bytes, at.into()), ones))
}

impl Spot {
    /// The second half of a query: the bit here, and the ones before it.
    #[inline(always)]
    pub fn access<K: Kernel>(self, k: K, pages: Pages) -> Fallible<(bool, u64)> {
        let (bit, ones) = decode(k, pages.array(self.offset)?, self.form, self.at);
        Ok((bit, self.before + u64::from(ones)))
    }

    /// `access` for a vector whose chunks are mostly lists of ones.
    #[inline(always)]
    pub fn access_sparse<K: Kernel>(self, k: K, pages: Pages) -> Fallible<(bool, u64)> {
        if self.form >= PLAIN {
            return self.access(k, pages);
        }
        let listed = k.search_list(pages.array(self.offset)?, self.form.into(), self.at);
        Ok((listed.through != listed.below, self.before + u64::from(listed.below)))
    }

    /// The spot `distance` further on, if that is in the same chunk.
    #[inline(always)]
    pub fn advance(self, distance: u64) -> Option<Self> {
        (distance < CHUNK - u64::from(self.at))
            .then(|| Self { at: self.at + distance as u8, ..self })
    }
}

#[cfg(feature = "build")]
mod encode {
    use rayon::prelude::*;

    use super::*;
    use crate::bits::BitBuffer;
    use crate::format::Out;

    impl Hybrid {
        pub fn write(out: &mut Out, bits: &BitBuffer) {
            let lines = (0..bits.len / LINE_BITS + 1).into_par_iter();
            let lines: Vec<_> = lines.map(|line| encode_line(bits, line * LINE_BITS)).collect();
            let payload: Vec<&[u8]> = lines.iter().map(|(_, bytes)| &bytes[..]).collect();
            let payload = payload.concat();
            out.number(payload.len() as u64);
            out.align();
            let (mut ones, mut bytes) = (0u64, 0u64);
            for (mut line, payload) in lines {
                line[26..32].copy_from_slice(&ones.to_le_bytes()[..6]);
                line[58..].copy_from_slice(&bytes.to_le_bytes()[..6]);
                out.bytes(&line);
                ones += line[..26].iter().map(|&count| u64::from(count)).sum::<u64>();
                bytes += payload.len() as u64;
            }
            out.bytes(&payload);
        }
    }

    /// A directory line without its two bases, and its chunks' bytes.
    fn encode_line(bits: &BitBuffer, start: u64) -> (Line, Vec<u8>) {
        let (mut line, mut payload) = ([0; 64], Vec::new());
        for chunk in 0..CHUNKS as usize {
            let words = [0, 64, 128, 192].map(|at| bits.window(start + CHUNK * chunk as u64 + at));
            line[chunk] = count(trim(words)) as u8;
            line[32 + chunk] = encode_chunk(trim(words), &mut payload);
        }
        (line, payload)
    }

    fn trim(mut words: [u64; 4]) -> [u64; 4] {
        words[3] &= u64::MAX >> 1;
        words
    }

    fn count(words: [u64; 4]) -> u32 {
        words.iter().map(|word| word.count_ones()).sum()
    }

    /// Appends the shortest form of a chunk, and returns its form byte.
    fn encode_chunk(words: [u64; 4], payload: &mut Vec<u8>) -> u8 {
        let first = words[0] & 1;
        let carry = |i: usize| if i == 0 { first } else { words[i - 1] >> 63 };
        let changes = trim([0, 1, 2, 3].map(|i| words[i] ^ (words[i] << 1 | carry(i))));
        let forms = [
            (words, 0),
            (trim(words.map(|word| !word)), INVERTED),
            (changes, RUNS | (first as u8 * INVERTED)),
        ];
        let (listed, flags) = forms.into_iter().min_by_key(|form| count(form.0)).expect("three");
        if count(listed) >= PLAIN.into() {
            payload.extend(words.iter().flat_map(|word| word.to_le_bytes()));
            return PLAIN;
        }
        for (i, mut word) in listed.into_iter().enumerate() {
            while word != 0 {
                payload.push((64 * i as u32 + word.trailing_zeros()) as u8);
                word &= word - 1;
            }
        }
        flags | count(listed) as u8
    }
}
