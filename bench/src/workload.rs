//! Patterns and pieces to ask for: the same in every run.

use crate::corpus::Corpus;
use crate::reader::Reader;
use anyhow::{Result, ensure};
use bench_abi::Place;
use std::collections::HashMap;
use std::ops::RangeInclusive;

pub const PIECE_LEN: usize = 512;
pub const READ_LEN: usize = 150;
/// Enough for the fastest index to fill a pass; slower ones take the first so many.
const POOL: usize = 1_000_000;

/// SplitMix64's scrambler.
pub fn mix(mut value: u64) -> u64 {
    value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        ((u128::from(mix(self.0)) * bound as u128) >> 64) as usize
    }
}

/// Uniformly random starts of `len` bytes of the flat text that cross no seam.
pub fn starts(corpus: &Corpus, len: usize, count: usize) -> Result<Vec<usize>> {
    let room: usize = corpus.runs.iter().map(|run| (run.flat.len() + 1).saturating_sub(len)).sum();
    ensure!(
        room * 1000 > corpus.flat.len(),
        "{} has too few unbroken stretches of {len} bytes",
        corpus.name
    );
    let mut random = Random(len as u64);
    let draws = std::iter::repeat_with(|| random.below(corpus.flat.len()));
    Ok(draws.filter(|&start| corpus.place(start, len).is_some()).take(count).collect())
}

/// Where bwix has what [`starts`] gives.
pub fn places(corpus: &Corpus, starts: &[usize]) -> Vec<Place> {
    let places = starts.iter().filter_map(|&start| corpus.place(start, 1));
    places.map(|(doc, offset)| Place { doc, offset }).collect()
}

pub fn usual_len(corpus: &Corpus) -> usize {
    if corpus.dna { 32 } else { 20 }
}

fn short_len(corpus: &Corpus) -> usize {
    if corpus.dna { 10 } else { 5 }
}

pub fn substrings(corpus: &Corpus, len: usize, count: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(len * count);
    for start in starts(corpus, len, count)? {
        bytes.extend_from_slice(&corpus.flat[start..start + len]);
    }
    Ok(bytes)
}

/// Replaces so many symbols in a hundred by different ones, drawn from the text.
pub fn substituted(corpus: &Corpus, mut bytes: Vec<u8>, percent: usize) -> Vec<u8> {
    let mut random = Random(8);
    for byte in &mut bytes {
        if random.below(100) < percent {
            let mut draws = (0..100).map(|_| corpus.flat[random.below(corpus.flat.len())]);
            *byte = draws.find(|other| other != byte).unwrap_or(*byte);
        }
    }
    bytes
}

pub fn reverse_complement(bases: &[u8]) -> Vec<u8> {
    let complement = |base: &u8| match base {
        b'A' => b'T',
        b'C' => b'G',
        b'G' => b'C',
        b'T' => b'A',
        other => *other,
    };
    bases.iter().rev().map(complement).collect()
}

/// Turns every second piece to the other strand, since a sequencer reads both.
pub fn from_both_strands(mut bases: Vec<u8>, len: usize) -> Vec<u8> {
    for piece in bases.chunks_mut(len).step_by(2) {
        piece.copy_from_slice(&reverse_complement(piece));
    }
    bases
}

/// Reads from the records as they are, with their case and their Ns: 2% substitutions, 0.5% insertions and
/// 0.5% deletions. One in ten runs over the end of a record into the next, which no match may do.
pub fn reads_with_indels(corpus: &Corpus, count: usize) -> Result<Vec<Vec<u8>>> {
    let mut text = Vec::new();
    let mut ends = Vec::new();
    for record in &corpus.documents {
        text.extend_from_slice(&record.bytes);
        ends.push(text.len());
    }
    ensure!(text.len() >= READ_LEN, "{} is shorter than a read", corpus.name);
    let mut random = Random(9);
    let read = |number| {
        let mut at = match number % 10 {
            0 => ends[random.below(ends.len())] + text.len() - 1 - random.below(READ_LEN - 1),
            _ => random.below(text.len()),
        };
        let mut read = Vec::new();
        while read.len() < READ_LEN {
            let base = text[at % text.len()];
            let turn = random.below(200);
            let others = b"ACGT".iter().filter(|other| !other.eq_ignore_ascii_case(&base));
            match turn {
                0 => read.push(b"ACGT"[random.below(4)]),
                1 => {}
                2..6 => read.extend(others.skip(random.below(3)).take(1)),
                _ => read.push(base),
            }
            at += usize::from(turn > 0);
        }
        read
    };
    Ok((0..count).map(read).collect())
}

/// Patterns of one length, end to end.
pub struct Patterns {
    pub bytes: Vec<u8>,
    pub len: usize,
    /// How often each occurs across a seam, where only the peers find it.
    pub across_seams: Vec<u64>,
}

impl Patterns {
    fn new(corpus: &Corpus, bytes: Vec<u8>, len: usize) -> Self {
        let mut seams: HashMap<&[u8], u64> = HashMap::new();
        for stretch in corpus.across_seams(len) {
            *seams.entry(stretch).or_default() += 1;
        }
        let across_seams =
            bytes.chunks(len).map(|pattern| seams.get(pattern).copied().unwrap_or(0)).collect();
        Self { bytes, len, across_seams }
    }

    pub fn count(&self) -> usize {
        self.across_seams.len()
    }

    pub fn first(&self, count: usize) -> &[u8] {
        &self.bytes[..count * self.len]
    }

    pub fn present(corpus: &Corpus) -> Result<Self> {
        let len = usual_len(corpus);
        Ok(Self::new(corpus, substrings(corpus, len, POOL)?, len))
    }

    pub fn short(corpus: &Corpus) -> Result<Self> {
        let len = short_len(corpus);
        Ok(Self::new(corpus, substrings(corpus, len, POOL)?, len))
    }

    /// Substrings with one symbol changed, so that a search ends anywhere along the pattern.
    pub fn absent(corpus: &Corpus, reader: &Reader) -> Result<Self> {
        let len = usual_len(corpus);
        let mut bytes = substrings(corpus, len, POOL / 2)?;
        let mut random = Random(1);
        for pattern in bytes.chunks_mut(len) {
            pattern[random.below(len)] = corpus.flat[random.below(corpus.flat.len())];
        }
        let kept = with_hits(reader, &bytes, len, 0..=0)?;
        Ok(Self::new(corpus, kept.iter().flat_map(|(_, pattern)| *pattern).copied().collect(), len))
    }

    /// Reads of 150 bases in which each base is another with probability 1%.
    pub fn reads(corpus: &Corpus) -> Result<Self> {
        let mut bytes = substrings(corpus, READ_LEN, POOL / 5)?;
        let mut random = Random(2);
        for base in &mut bytes {
            if random.below(100) == 0 {
                let others: Vec<u8> =
                    b"ACGT".iter().copied().filter(|other| other != base).collect();
                *base = others[random.below(3)];
            }
        }
        Ok(Self::new(corpus, bytes, READ_LEN))
    }

    pub fn to_locate(corpus: &Corpus, reader: &Reader) -> Result<Self> {
        Self::stratified(corpus, reader, usual_len(corpus), 1..=1000)
    }

    pub fn with_many_hits(corpus: &Corpus, reader: &Reader) -> Result<Self> {
        Self::stratified(corpus, reader, short_len(corpus), 200..=2000)
    }

    /// Orders the patterns so that every prefix has about the same mix of few and many hits.
    /// In random order, one frequent pattern could fill a slow index's whole pass.
    fn stratified(
        corpus: &Corpus,
        reader: &Reader,
        len: usize,
        hits: RangeInclusive<u64>,
    ) -> Result<Self> {
        let bytes = substrings(corpus, len, POOL / 10)?;
        let mut kept = with_hits(reader, &bytes, len, hits)?;
        kept.sort_by_key(|&(count, _)| count);
        let total = kept.len();
        // Steps of the golden ratio spread evenly; a step with no factor in common visits everything.
        let coprime =
            |&step: &usize| (2..=step).all(|factor| step % factor != 0 || total % factor != 0);
        let step = (total * 618_034 / 1_000_000..).find(coprime).unwrap_or(1);
        let spread = (1..=total).flat_map(|turn| kept[turn * step % total].1);
        Ok(Self::new(corpus, spread.copied().collect(), len))
    }
}

fn with_hits<'a>(
    reader: &Reader,
    bytes: &'a [u8],
    len: usize,
    hits: RangeInclusive<u64>,
) -> Result<Vec<(u64, &'a [u8])>> {
    let counts = reader.counts(bytes, len)?;
    Ok(counts
        .into_iter()
        .zip(bytes.chunks(len))
        .filter(|(count, _)| hits.contains(count))
        .collect())
}
