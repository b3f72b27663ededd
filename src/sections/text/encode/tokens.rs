//! Writes the text as tokens: each segment by itself, in parallel.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::dictionary::Dictionary;
use crate::format::Out;

/// A block has `1 << BLOCK_SHIFT` positions. Each block costs about five bytes, and a read skips
/// half a block on average.
const BLOCK_SHIFT: u32 = 9;
/// The most positions that share a dictionary. With fewer, a dictionary fits its text better but
/// takes a greater share of the space. The total size changes little from a third of this value to
/// twice this value.
pub(super) const SEGMENT: usize = 48 << 20;
/// The blocks that a thread parses at a time.
const JOB_BLOCKS: usize = 2048;

/// The tokens of some blocks, and how many each block has.
struct Parsed {
    tokens: Vec<[u8; 2]>,
    counts: Vec<u32>,
}

struct Segment {
    parts: Vec<Parsed>,
    entries: Vec<[u8; 4]>,
    strings: Vec<u8>,
}

impl Segment {
    fn new(text: &[u8], block: usize) -> Self {
        let dictionary = Dictionary::train(text);
        let parse = |text: &[u8]| {
            let mut tokens = Vec::new();
            let parse_block = |block| {
                let before = tokens.len();
                dictionary.parse(block, |token, _| tokens.push(token.to_le_bytes()));
                (tokens.len() - before) as u32
            };
            let counts = text.chunks(block).map(parse_block).collect();
            tokens.shrink_to_fit();
            Parsed { tokens, counts }
        };
        let mut parts: Vec<Parsed> = text.par_chunks(JOB_BLOCKS * block).map(parse).collect();
        let used = renumber(&mut parts, &dictionary.strings);
        let (entries, strings) = lay_out(&used);
        Self { parts, entries, strings }
    }

    /// The segment's numbers of tokens, dictionary entries and string bytes.
    fn sizes(&self) -> [u64; 3] {
        let tokens: usize = self.parts.iter().map(|part| part.tokens.len()).sum();
        [tokens, self.entries.len(), self.strings.len()].map(|size| size as u64)
    }

    fn starts(&self) -> Vec<[u8; 4]> {
        let counts = self.parts.iter().flat_map(|part| &part.counts);
        let start = |next: &mut u32, count| Some(std::mem::replace(next, *next + count));
        counts.scan(0, start).map(u32::to_le_bytes).collect()
    }
}

/// Returns the strings that are used, the commonest first, and renumbers the tokens in `parts` to
/// match. This keeps the part of the dictionary that most reads need in few cache lines and pages.
fn renumber<'a>(parts: &mut [Parsed], strings: &[&'a [u8]]) -> Vec<&'a [u8]> {
    let number = |token: &[u8; 2]| usize::from(u16::from_le_bytes(*token));
    let mut uses = vec![0u32; strings.len()];
    parts.iter().flat_map(|part| &part.tokens).for_each(|token| uses[number(token)] += 1);
    let mut order: Vec<usize> = (0..strings.len()).filter(|&old| uses[old] > 0).collect();
    order.sort_by_key(|&old| Reverse(uses[old]));
    let mut tokens = vec![[0; 2]; strings.len()];
    order.iter().enumerate().for_each(|(new, &old)| tokens[old] = (new as u16).to_le_bytes());
    for part in parts {
        part.tokens.iter_mut().for_each(|token| *token = tokens[number(token)]);
    }
    order.into_iter().map(|old| strings[old]).collect()
}

/// Lays out the dictionary: an entry of offset and length for each string, and the bytes that the
/// entries point into. A string that is a prefix of another shares that string's bytes.
fn lay_out(strings: &[&[u8]]) -> (Vec<[u8; 4]>, Vec<u8>) {
    let mut hosts: Vec<usize> = (0..strings.len()).collect();
    let mut sorted = hosts.clone();
    sorted.sort_unstable_by_key(|&token| strings[token]);
    for &[token, next] in sorted.array_windows().rev() {
        if strings[next].starts_with(strings[token]) {
            hosts[token] = hosts[next];
        }
    }
    let mut offsets = vec![None; strings.len()];
    let mut bytes = Vec::new();
    let entry = |(string, host): (&&[u8], usize)| {
        let offset = *offsets[host].get_or_insert_with(|| {
            bytes.extend_from_slice(strings[host]);
            bytes.len() - strings[host].len()
        });
        ((offset << 8 | string.len()) as u32).to_le_bytes()
    };
    (strings.iter().zip(hosts).map(entry).collect(), bytes)
}

/// Writes `text` as tokens. `blocks` overrides `BLOCK_SHIFT` and the number of blocks in a segment.
pub(super) fn write(out: &mut Out, text: &[u8], blocks: Option<(u32, usize)>) {
    // Segments of equal size, since a short last one would pay much for its dictionary.
    let even = text.len().div_ceil(1 << BLOCK_SHIFT).div_ceil(text.len().div_ceil(SEGMENT).max(1));
    let (shift, segment_blocks) = blocks.unwrap_or((BLOCK_SHIFT, even.max(1)));
    let encode = |text| Segment::new(text, 1 << shift);
    let segments: Vec<Segment> = text.par_chunks(segment_blocks << shift).map(encode).collect();

    let mut totals = [0; 3];
    let mut firsts = vec![totals];
    for sizes in segments.iter().map(Segment::sizes) {
        totals = std::array::from_fn(|i| totals[i] + sizes[i]);
        firsts.push(totals);
    }
    let starts: Vec<[u8; 4]> = segments.iter().flat_map(Segment::starts).collect();
    out.number(shift.into());
    out.number(segment_blocks as u64);
    out.words(&totals);
    out.words(firsts.as_flattened());
    out.bytes(starts.as_flattened());
    out.joined(segments.iter().map(|segment| segment.entries.as_flattened()));
    out.joined(segments.iter().map(|segment| &segment.strings[..]));
    let parts = segments.iter().flat_map(|segment| &segment.parts);
    out.joined(parts.map(|part| part.tokens.as_flattened()));
}
