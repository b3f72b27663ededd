//! From the LCP values, a directory line's worth at a time, to their shape.

use super::heights::Heights;
use super::minima::next_tier;
use super::{GROUP, MAX_CLOSING_BYTES, ROWS, WIDE, floor};
use crate::format::{Kind, Out};
use crate::sections::bits::{Cpu, dispatch};

pub(crate) struct ShapeEncoder {
    cpu: Cpu,
    heights: Heights,
    directory: Vec<u8>,
    keys: Vec<u64>,
    minima: Vec<u64>,
    closings: Vec<u8>,
}

impl ShapeEncoder {
    /// Number of LCP values that `push` takes at a time.
    pub const ROWS: usize = ROWS as usize;

    pub fn new(rows: usize) -> Self {
        let lines = rows / Self::ROWS + 1;
        Self {
            cpu: Cpu::best(),
            heights: Heights::default(),
            directory: Vec::with_capacity(64 * lines),
            keys: Vec::new(),
            minima: Vec::with_capacity(lines),
            closings: Vec::with_capacity(rows / 4 + lines + 2 * MAX_CLOSING_BYTES as usize),
        }
    }

    /// Adds the values of one line. The last line has fewer, and may have none.
    pub fn push(&mut self, values: &[u64]) {
        // Dispatched so that the CPU's population count instruction is used.
        dispatch!(self.cpu, |_k| self.push_line(values));
    }

    #[inline(always)]
    fn push_line(&mut self, values: &[u64]) {
        let before = self.heights.height;
        let mut keys = [0; Self::ROWS];
        let mut heights = std::mem::take(&mut self.heights);
        for (key, &value) in keys.iter_mut().zip(values) {
            *key = heights.push(value);
        }
        self.heights = heights;

        let mut line = [0; 64];
        let mut least = u64::MAX;
        let mut string = [0u64; MAX_CLOSING_BYTES as usize / 8];
        let mut word = 0;
        let mut index = 0;
        // In the string of closings, a row's 1 comes after a 1 for each earlier row and a 0 for
        // each height closed so far. That is `passed`, the height before the line plus the earlier
        // rows and the heights they opened, less `key / 2`.
        let mut passed = before;
        let mut bit = 0;
        for (number, group) in keys.chunks(GROUP as usize).enumerate() {
            let mut opens = 0u64;
            for &key in group {
                bit = passed - key / 2;
                word = if bit / 64 == index { word } else { 0 } | 1 << (bit % 64);
                index = bit / 64;
                string[index as usize % string.len()] = word;
                opens = opens >> 1 | key << 63;
                passed += 1 + key % 2;
            }
            let group_least = group.iter().fold(u64::MAX, |least, &key| least.min(key));
            line[8 * number..][..8].copy_from_slice(&opens.to_le_bytes());
            line[58 + number] = floor(group_least, before);
            least = least.min(group_least);
        }

        let mut place = self.closings.len() as u64;
        if bit < 8 * MAX_CLOSING_BYTES {
            let bytes = string.map(u64::to_le_bytes);
            self.closings.extend_from_slice(&bytes.as_flattened()[..=bit as usize / 8]);
        } else {
            place = WIDE + self.keys.len() as u64 / ROWS;
            line[..48].fill(0);
            self.keys.extend(keys);
        }
        line[48..53].copy_from_slice(&before.to_le_bytes()[..5]);
        line[53..58].copy_from_slice(&place.to_le_bytes()[..5]);
        self.directory.extend(line);
        self.minima.push(least);
    }

    pub fn finish(self) -> Out {
        let most = self.keys.iter().chain(&self.minima).fold(0, |most, &key| key.max(most));
        let size = [2, 4].into_iter().find(|size| most >> (8 * size) == 0).unwrap_or(8);
        let entries = |out: &mut Out, keys: &[u64]| {
            let bytes = |key: &u64| key.to_le_bytes().into_iter().take(size as usize);
            out.bytes(&keys.iter().flat_map(bytes).collect::<Vec<u8>>());
            out.align();
        };
        let mut out = Out::new(Kind::Tree);
        out.words(&[size, self.closings.len() as u64, self.keys.len() as u64 / ROWS]);
        out.align();
        out.bytes(&self.directory);
        entries(&mut out, &self.keys);
        let mut tier = self.minima;
        entries(&mut out, &tier);
        while tier.len() as u64 > 64 / size {
            tier = next_tier(&tier, size);
            entries(&mut out, &tier);
        }
        out.bytes(&self.closings);
        out
    }
}
