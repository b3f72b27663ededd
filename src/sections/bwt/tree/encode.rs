//! Builds the trees: each block by itself, in parallel, and then the tables that join them.

use std::collections::VecDeque;

use super::huffman::{self, Subtree};
use super::{ABSENT, Digits, Edge, MAX_SKIP};
use crate::format::{CacheLine, Out};
use crate::sections::bits::quad::{self, QuadLines};
use crate::sections::bits::{BitBuffer, Hybrid, gather_bits};
use crate::sections::bwt::in_order::Symbols;
use crate::sys::spool::Spool;
use crate::sys::waves::in_waves;

/// The blocks that each thread encodes in one wave.
pub(in crate::sections::bwt) const WAVE_BLOCKS: usize = 4;

/// Upper bound on the bytes that `encode` takes for the nodes and tables of trees over `rows`
/// symbols of `alphabet` kinds. The section has no more bytes than this besides its digits.
pub(in crate::sections::bwt) fn table_bytes<D: Store>(rows: u64, alphabet: u64, shift: u32) -> u64 {
    let nodes = alphabet.div_ceil(D::ARITY - 1);
    // A node has its edges, and may pad its digits by a line.
    let node_bytes = size_of::<Node>() as u64 + 8 * D::ARITY + 64;
    (rows / (D::UNIT << shift) + 1) * (nodes * node_bytes + 4 * alphabet + 64)
}

/// The writing side of `Digits`.
pub(crate) trait Store: Digits {
    type Packed: Send;
    /// The digits of many nodes, one after the other.
    type Sequence: Send;
    /// Whether rank counts from the start of the sequence, rather than of the node.
    const RUNNING_RANKS: bool;

    /// Packs a node's digits, one a byte, into `span` positions.
    fn pack(digits: &[u8], span: u64) -> Self::Packed;

    /// An empty sequence that is to be written to `out`.
    fn sequence(out: &Out) -> Self::Sequence;

    fn push(sequence: &mut Self::Sequence, node: &Self::Packed);

    fn write(out: &mut Out, roots: Self::Sequence, others: Self::Sequence);
}

impl Store for QuadLines {
    type Packed = Vec<CacheLine>;
    type Sequence = Spool;
    const RUNNING_RANKS: bool = false;

    fn pack(digits: &[u8], span: u64) -> Vec<CacheLine> {
        let mut chunks = digits.chunks(quad::DIGITS as usize);
        let mut counts = [0; 4];
        let next = |_| quad::encode(chunks.next().unwrap_or(&[]), &mut counts);
        (0..span / quad::DIGITS).map(next).collect()
    }

    fn sequence(out: &Out) -> Spool {
        out.array()
    }

    fn push(sequence: &mut Spool, node: &Vec<CacheLine>) {
        sequence.push(node.as_flattened());
    }

    fn write(out: &mut Out, roots: Spool, others: Spool) {
        out.align();
        out.append(roots);
        out.append(others);
    }
}

impl Store for Hybrid {
    type Packed = BitBuffer;
    type Sequence = BitBuffer;
    const RUNNING_RANKS: bool = true;

    fn pack(digits: &[u8], span: u64) -> BitBuffer {
        let word = |bits: &[u8]| {
            bits.chunks(8).rev().fold(0, |word, eight| word << 8 | u64::from(gather_bits(eight, 0)))
        };
        BitBuffer { words: digits.chunks(64).map(word).collect(), len: span }
    }

    fn sequence(_: &Out) -> BitBuffer {
        BitBuffer::default()
    }

    fn push(sequence: &mut BitBuffer, node: &BitBuffer) {
        sequence.append(node);
    }

    fn write(out: &mut Out, mut roots: BitBuffer, others: BitBuffer) {
        roots.append(&others);
        drop(others);
        Hybrid::write(out, &roots);
    }
}

#[derive(Clone, Copy)]
struct Node {
    span: u32,
    /// For each digit, how often it occurs and the target of its edge.
    counts: [u32; 4],
    targets: [u16; 4],
    /// The digits on the path from the root to this node, the first in the lowest bits.
    code: u16,
    depth: u32,
}

/// A block's nodes in breadth-first order, each with its digits.
fn build_block<D: Store>(symbols: Vec<u16>, root_span: u64) -> Vec<(Node, D::Packed)> {
    let counts = histogram(&symbols);
    let root = huffman::code(&counts, D::ARITY as usize, D::MAX_DEPTH);
    let mut queue = VecDeque::from([(root, symbols, root_span, 0, 0)]);
    let mut nodes = Vec::new();
    while let Some((children, symbols, span, code, depth)) = queue.pop_front() {
        let mut digit_of = [0u8; 512];
        let mut totals = [0; 4];
        let mut targets = [0; 4];
        for (digit, child) in children.iter().enumerate() {
            child.for_each_symbol(&mut |symbol| {
                digit_of[usize::from(symbol)] = digit as u8;
                totals[digit] += counts[usize::from(symbol)];
            });
        }
        let digits: Vec<u8> = symbols.iter().map(|&s| digit_of[usize::from(s) % 512]).collect();
        for (digit, child) in children.into_iter().enumerate() {
            targets[digit] = match child {
                Subtree::Leaf(symbol) => Edge::LEAF | symbol,
                Subtree::Node(children) => {
                    let below = filter(&symbols, &digits, digit as u8, totals[digit] as usize);
                    let code = code | (digit as u16) << (D::BITS * depth);
                    let span = D::span(totals[digit].into());
                    queue.push_back((children, below, span, code, depth + 1));
                    queue.len() as u16
                }
            };
        }
        let node = Node { span: span as u32, counts: totals, targets, code, depth };
        nodes.push((node, D::pack(&digits, span)));
    }
    nodes
}

fn histogram(symbols: &[u16]) -> Vec<u32> {
    // Four tables, because a BWT's runs would make every addition wait for the one before.
    let mut counts = [[0u32; 512]; 4];
    for four in symbols.chunks(4) {
        for (table, &symbol) in counts.iter_mut().zip(four) {
            table[usize::from(symbol) % 512] += 1;
        }
    }
    (0..=256).map(|symbol| counts.iter().map(|table| table[symbol]).sum()).collect()
}

/// The `len` symbols whose digit is `wanted`.
fn filter(symbols: &[u16], digits: &[u8], wanted: u8, len: usize) -> Vec<u16> {
    let mut kept = vec![0; len + 1];
    let mut next = 0;
    for (&symbol, &digit) in symbols.iter().zip(digits) {
        kept[next] = symbol;
        next += usize::from(digit == wanted);
    }
    kept.truncate(len);
    kept
}

/// Writes trees over the `rows` symbols of `source`. `first_rows` has, for each symbol, the row
/// that LF leads to from its first occurrence.
pub(in crate::sections::bwt) fn encode<D: Store>(
    out: &mut Out,
    source: Symbols,
    rows: u64,
    first_rows: &[u64],
    shift: u32,
) {
    let size = D::UNIT << shift;
    let build = |block: u64| {
        let start = block * size;
        let mut symbols = vec![0; size.min(rows - start) as usize];
        source(start, &mut symbols);
        build_block::<D>(symbols, size.min(D::span(rows) - start))
    };
    let mut blocks: Vec<Box<[Node]>> = Vec::new();
    // The digits of the roots, and those of the other nodes.
    let mut digits = [D::sequence(out), D::sequence(out)];
    in_waves(rows / size + 1, WAVE_BLOCKS, build, |block| {
        for (node, packed) in &block {
            D::push(&mut digits[usize::from(node.depth > 0)], packed);
        }
        blocks.push(block.iter().map(|(node, _)| *node).collect());
    });

    let add = |sum: [u64; 4], node: &Node| {
        if D::RUNNING_RANKS {
            core::array::from_fn(|digit| sum[digit] + u64::from(node.counts[digit]))
        } else {
            sum
        }
    };
    // The ranks before the next root, and before the next node that is no root.
    let mut ranks = [[0; 4], blocks.iter().map(|nodes| &nodes[0]).fold([0; 4], add)];
    let mut position = D::span(rows);
    let mut next_rows = first_rows.to_vec();
    let mut firsts = Vec::new();
    let mut edges = Vec::new();
    let mut codes = vec![ABSENT; first_rows.len() * blocks.len()];
    for (block, nodes) in blocks.iter().enumerate() {
        firsts.push(edges.len() as u64 / D::ARITY);
        for node in nodes {
            let before = &mut ranks[usize::from(node.depth > 0)];
            for (digit, &rank) in before[..D::ARITY as usize].iter().enumerate() {
                let target = node.targets[digit];
                let count = u64::from(node.counts[digit]);
                let (next, len) = if target & Edge::LEAF != 0 {
                    let symbol = usize::from(target & !Edge::LEAF);
                    let code = node.code | (digit as u16) << (D::BITS * node.depth);
                    codes[symbol * blocks.len() + block] = code;
                    (&mut next_rows[symbol], count)
                } else if count > 0 {
                    (&mut position, D::span(count))
                } else {
                    edges.push(Edge::UNUSED.0);
                    continue;
                };
                edges.push(Edge::new(target, *next, rank).0);
                *next += len;
            }
            *before = add(*before, node);
        }
    }
    codes.chunks_mut(blocks.len()).for_each(fill_skips);

    out.number(shift.into());
    out.number(edges.len() as u64 / D::ARITY);
    out.number(blocks.iter().flatten().map(|node| u64::from(node.span)).sum());
    out.words(&firsts);
    out.bytes(&codes.iter().flat_map(|code| code.to_le_bytes()).collect::<Vec<u8>>());
    out.align();
    out.words(&edges);
    let [roots, others] = digits;
    D::write(out, roots, others);
}

fn fill_skips(codes: &mut [u16]) {
    let mut skip = 0;
    for code in codes.iter_mut().rev() {
        skip = if *code == ABSENT { MAX_SKIP.min(skip + 1) } else { 0 };
        *code |= skip;
    }
}
