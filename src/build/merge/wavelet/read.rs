//! Decodes consecutive rows of the tree.

use std::ops::Range;

use super::insert::UNIT;
use super::node::Node;
use crate::build::merge::column::SYMBOLS;
use crate::sections::bits::quad::DIGITS;
use crate::sections::bits::{Cpu, Portable, dispatch, scatter_bits, word_at};

impl Node {
    /// The symbols in the lines that hold `positions`, renamed by `numbers`, and how many of them
    /// precede `positions`.
    pub fn read(
        &self,
        cpu: Cpu,
        positions: Range<u64>,
        numbers: &[u16; SYMBOLS],
    ) -> (Vec<u16>, usize) {
        let start = positions.start / DIGITS * DIGITS;
        let lines =
            &self.lines()[(start / DIGITS) as usize..positions.end.div_ceil(DIGITS) as usize];
        let mut symbols = vec![0; lines.len() * DIGITS as usize];
        let leaves = self.leaves.map(|leaf| leaf.map_or(0, |symbol| numbers[usize::from(symbol)]));
        if self.leaves.iter().any(Option::is_some) {
            dispatch!(cpu, |_k| {
                for (line, symbols) in lines.iter().zip(symbols.as_chunks_mut::<224>().0) {
                    let planes = line.as_chunks::<2>().0;
                    for (i, sixteen) in symbols.as_chunks_mut::<16>().0.iter_mut().enumerate() {
                        let [low, high] = [planes[i], planes[14 + i]].map(u16::from_le_bytes);
                        for (bit, symbol) in sixteen.iter_mut().enumerate() {
                            let pick = |bits: u16, [zero, one]: [u16; 2]| {
                                if bits & 1 << bit == 0 { zero } else { one }
                            };
                            let pairs = [
                                pick(low, [leaves[0], leaves[1]]),
                                pick(low, [leaves[2], leaves[3]]),
                            ];
                            *symbol = pick(high, pairs);
                        }
                    }
                }
            });
        }

        for (digit, child) in self.children.iter().enumerate() {
            let below =
                self.rank(Portable, digit, start)..self.rank(Portable, digit, positions.end);
            let Some(child) = child.as_ref().filter(|_| !below.is_empty()) else { continue };
            let (values, skipped) = child.read(cpu, below, numbers);
            let mut values = &values[skipped..];
            let flips = [digit & 1, digit >> 1].map(|bit| (bit as u64).wrapping_sub(1));
            let units = (start..positions.end).step_by(UNIT as usize);
            dispatch!(cpu, |_k| {
                for (i, (first, out)) in units.zip(symbols.chunks_mut(UNIT as usize)).enumerate() {
                    let plane = |plane: usize| {
                        word_at(&lines[i / 4], 28 * plane + 7 * (i % 4)) ^ flips[plane]
                    };
                    let mask = plane(0) & plane(1) & ((1 << UNIT.min(positions.end - first)) - 1);
                    scatter_bits(mask, values, out);
                    values = &values[mask.count_ones() as usize..];
                }
            });
        }
        (symbols, (positions.start - start) as usize)
    }
}
