//! Writes the text as tokens: each segment by itself, in parallel.

use std::cmp::Reverse;
use std::io;

use rayon::prelude::*;

use super::dictionary::Dictionary;
use crate::format::Out;
use crate::sys::spool::Spool;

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

/// The blocks in each segment of a text of `rows`. The segments are of equal size, since a short
/// last one would pay much for its dictionary.
fn even_blocks(rows: u64) -> u64 {
    rows.div_ceil(1 << BLOCK_SHIFT).div_ceil(rows.div_ceil(SEGMENT as u64).max(1)).max(1)
}

/// The positions in each segment of a text of `rows`.
pub(super) fn segment_len(rows: u64) -> u64 {
    even_blocks(rows) << BLOCK_SHIFT
}

/// Writes `text` as tokens, `at_once` segments at a time. `blocks` overrides `BLOCK_SHIFT` and the
/// number of blocks in a segment.
pub(super) fn write(
    out: &mut Out,
    text: &Spool,
    blocks: Option<(u32, usize)>,
    at_once: usize,
) -> io::Result<()> {
    let (shift, segment_blocks) = blocks.unwrap_or((BLOCK_SHIFT, even_blocks(text.len()) as usize));
    let len = segment_blocks << shift;
    let encode =
        |&start: &u64| Ok(Segment::new(&text.read(start..start + len as u64)?, 1 << shift));

    let mut totals = [0; 3];
    let mut firsts = vec![totals];
    let [mut starts, mut entries, mut strings, mut tokens] = std::array::from_fn(|_| out.array());
    for group in Vec::from_iter((0..text.len()).step_by(len)).chunks(at_once) {
        for segment in group.par_iter().map(encode).collect::<io::Result<Vec<Segment>>>()? {
            let sizes = segment.sizes();
            totals = std::array::from_fn(|i| totals[i] + sizes[i]);
            firsts.push(totals);
            starts.push(segment.starts().as_flattened());
            entries.push(segment.entries.as_flattened());
            strings.push(&segment.strings);
            segment.parts.into_iter().for_each(|part| tokens.push(part.tokens.as_flattened()));
        }
    }
    out.number(shift.into());
    out.number(segment_blocks as u64);
    out.words(&totals);
    out.words(firsts.as_flattened());
    [starts, entries, strings, tokens].into_iter().for_each(|array| out.append(array));
    Ok(())
}
