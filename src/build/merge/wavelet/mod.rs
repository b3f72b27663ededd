//! A growing BWT as one 4-ary wavelet tree, shaped by a Huffman code of the whole text's symbols.
//! It takes 8/7 of the code's bits: about 2.9 bits a base and 6.4 a byte of source code.
//!
//! A node's digits are in quad lines, as in the file. Their 16-bit counters restart in each *block*
//! of 256 lines, and `Node::bases` has the counts before each block. The digits past a node's
//! length are arbitrary.

mod insert;
mod node;
mod read;

use node::{Node, ones};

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

impl Column for Wavelet {
    fn counts(&self) -> [u64; SYMBOLS] {
        let mut counts = [0; SYMBOLS];
        self.root.count_leaves(&mut counts);
        counts
    }

    fn rank_many(&self, cells: &mut [u64]) -> Result<()> {
        // For each query, its node and the digits that it has still to follow.
        let mut nodes = [&self.root; LANES];
        let mut codes = [0; LANES];
        // A bit for each query that has not reached its leaf. A list of them would make each load
        // wait for the address of the store before it.
        let mut active = [0u64; LANES / 64];
        dispatch!(self.cpu, avx512 if true, |k| {
            for (code, cell) in codes.iter_mut().zip(&mut *cells) {
                *code = self.codes[usize::from(symbol_of(*cell))];
                *cell = row_of(*cell);
                self.root.prefetch(*cell);
            }
            for (active, cells) in active.iter_mut().zip(cells.chunks(64)) {
                *active = u64::MAX >> (64 - cells.len());
            }
            // The groups take turns, a level at a time, so one's lines arrive while another works.
            while active != [0; LANES / 64] {
                for (first, active) in (0..).step_by(64).zip(&mut active) {
                    for bit in ones(*active) {
                        let lane = (first + bit) % LANES;
                        let (node, digit) = (nodes[lane], codes[lane] as usize % 4);
                        let child = node.children[digit].as_deref();
                        cells[lane] = node.rank(k, digit, cells[lane]);
                        (nodes[lane], codes[lane]) = (child.unwrap_or(node), codes[lane] >> 2);
                        *active ^= u64::from(child.is_none()) << bit;
                    }
                    ones(*active).for_each(|bit| nodes[first + bit].prefetch(cells[first + bit]));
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
