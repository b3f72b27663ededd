//! Stands in for what bwix uses of `crc32fast`, whose tables would add 16 KB that do not compress
//! to each download. These are worked out when they are first needed.
#![no_std]

use core::sync::atomic::{AtomicU32, Ordering};

const POLYNOMIAL: u32 = 0xedb8_8320;

/// Entry `b` of table `k` is the remainder of byte `b` with `k` zero bytes after it.
static TABLES: [[AtomicU32; 256]; 8] = [const { [const { AtomicU32::new(0) }; 256] }; 8];

fn fill_tables() {
    for byte in 0..256 {
        let mut rest = byte as u32;
        for table in &TABLES {
            rest = (0..8).fold(rest, |rest, _| (rest >> 1) ^ (POLYNOMIAL * (rest & 1)));
            table[byte].store(rest, Ordering::Release);
        }
    }
}

#[derive(Clone, Default)]
pub struct Hasher(u32);

impl Hasher {
    pub fn new() -> Self {
        Self(0)
    }

    pub fn update(&mut self, bytes: &[u8]) {
        // That entry is filled last, and is not 0 then.
        if TABLES[7][255].load(Ordering::Acquire) == 0 {
            fill_tables();
        }
        macro_rules! entries {
            ($word:expr, $($at:literal)*) => {
                0 $(^ TABLES[7 - $at][($word >> (8 * $at)) as usize & 255].load(Ordering::Relaxed))*
            };
        }
        let (words, tail) = bytes.as_chunks();
        let mut rest = !self.0;
        for word in words {
            let word = u64::from_le_bytes(*word) ^ u64::from(rest);
            rest = entries!(word, 0 1 2 3 4 5 6 7);
        }
        for &byte in tail {
            rest = (rest >> 8) ^ TABLES[0][usize::from(rest as u8 ^ byte)].load(Ordering::Relaxed);
        }
        self.0 = !rest;
    }

    pub fn finalize(self) -> u32 {
        self.0
    }
}

pub fn hash(bytes: &[u8]) -> u32 {
    let mut hasher = Hasher::new();
    hasher.update(bytes);
    hasher.finalize()
}
