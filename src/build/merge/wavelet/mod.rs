//! A growing BWT as one 4-ary wavelet tree, shaped by a Huffman code of the whole text's symbols.
//! It takes 8/7 of the code's bits: about 2.9 bits a base and 6.4 a byte of source code.
//!
//! A node's digits are in quad lines, as in the file. Their 16-bit counters restart in each *block*
//! of 256 lines, and `Node::bases` has the counts before each block. The digits past a node's
//! length are arbitrary.

mod insert;
mod node;
mod read;

use node::Node;

use super::column::{Column, LANES, SYMBOLS, row_of, symbol_of, symbol_of_byte};
use crate::Result;
use crate::sections::bits::{Cpu, dispatch};
use crate::sections::bwt::huffman::{self, Subtree};
use crate::sections::bwt::{Alphabet, TERMINATOR};

/// The levels that a code of 32 bits can describe.
const MAX_DEPTH: u32 = 16;

pub(in crate::build) struct Wavelet {
    root: Node,
    /// For each symbol, the digits that lead to its leaf, the first in the lowest bits.
    codes: [u32; SYMBOLS],
    /// For each symbol, its number in the index's alphabet.
    numbers: [u16; SYMBOLS],
    cpu: Cpu,
}

/// How often each symbol occurs in a text, and the children of its tree's root.
fn shape(alphabet: &Alphabet) -> ([u64; SYMBOLS], Vec<Subtree>) {
    let mut counts = [0; SYMBOLS];
    counts[usize::from(TERMINATOR)] = alphabet.documents();
    for &byte in alphabet.bytes() {
        counts[usize::from(symbol_of_byte(byte))] = alphabet.count_of_byte(byte);
    }
    let unit = alphabet.rows() / (1 << 30) + 1;
    (counts, huffman::code(&counts.map(|count| count.div_ceil(unit) as u32), 4, MAX_DEPTH))
}

impl Wavelet {
    /// An empty tree, with room for the whole BWT of a text with this alphabet.
    pub fn new(alphabet: &Alphabet) -> Result<Self> {
        let (counts, children) = shape(alphabet);
        let mut codes = [0; SYMBOLS];
        let root = Node::new(&children, &counts, 0, &mut codes)?;
        let mut numbers = [TERMINATOR; SYMBOLS];
        for (number, &byte) in (1..).zip(alphabet.bytes()) {
            numbers[usize::from(symbol_of_byte(byte))] = number;
        }
        Ok(Self { root, codes, numbers, cpu: Cpu::best() })
    }

    /// The bytes of the tree for a text with this alphabet.
    pub fn bytes(alphabet: &Alphabet) -> u64 {
        let (counts, children) = shape(alphabet);
        Node::bytes(&children, &counts)
    }

    /// Copies the symbols of the rows from `start` on into `out`, as the alphabet numbers them.
    pub fn fill(&self, start: u64, out: &mut [u16]) {
        let rows = start..start + out.len() as u64;
        let (symbols, skipped) = self.root.read(self.cpu, rows, &self.numbers);
        out.copy_from_slice(&symbols[skipped..][..out.len()]);
    }
}

/// A query on its way down the tree.
#[derive(Clone, Copy)]
struct Descent<'a> {
    node: &'a Node,
    /// The digits still to follow.
    code: u32,
    lane: u32,
}

impl Column for Wavelet {
    fn counts(&self) -> [u64; SYMBOLS] {
        let mut counts = [0; SYMBOLS];
        self.root.count_leaves(&mut counts);
        counts
    }

    fn rank_many(&self, cells: &mut [u64]) -> Result<()> {
        let mut descents = [Descent { node: &self.root, code: 0, lane: 0 }; LANES];
        dispatch!(self.cpu, avx512 if true, |k| {
            for (lane, (descent, cell)) in descents.iter_mut().zip(&mut *cells).enumerate() {
                descent.code = self.codes[usize::from(symbol_of(*cell))];
                descent.lane = lane as u32;
                *cell = row_of(*cell);
                self.root.prefetch(*cell);
            }
            // A level at a time. The queries that go on are collected without a branch.
            let mut count = cells.len();
            while count > 0 {
                let mut deeper = 0;
                for i in 0..count {
                    let Descent { node, code, lane } = descents[i % LANES];
                    let digit = code as usize % 4;
                    let position = &mut cells[lane as usize];
                    *position = node.rank(k, digit, *position);
                    let child = node.children[digit].as_deref();
                    let node = child.unwrap_or(node);
                    descents[deeper % LANES] = Descent { node, code: code >> 2, lane };
                    deeper += usize::from(child.is_some());
                }
                count = deeper;
                for descent in &descents[..count] {
                    descent.node.prefetch(cells[descent.lane as usize]);
                }
            }
        });
        Ok(())
    }

    fn insert(&mut self, cells: &mut [u64], spare: &mut [u64]) -> Result<()> {
        self.root.insert(self.cpu, &self.codes, cells, spare);
        Ok(())
    }
}
