//! The set of LCP values that no smaller value has followed yet, from which each row's key follows.

use alloc::vec::Vec;

/// The LCP values that no smaller value has followed yet. They are held as a sparse bit vector, so
/// most rows need no branch, and even the deepest tree needs little memory.
#[derive(Default)]
pub(super) struct Heights {
    /// The number of the highest word that has a value, and its bits.
    top: (u64, u64),
    /// The number and the bits of each lower word, as a stack.
    lower: Vec<(u64, u64)>,
    /// Number of values in the set.
    pub height: u64,
}

impl Heights {
    /// Takes the next row's LCP value, and gives its key.
    #[inline(always)]
    pub fn push(&mut self, value: u64) -> u64 {
        if self.top.0 != value / 64 {
            self.move_top_to(value / 64);
        }
        let bits = self.top.1;
        let bit = 1 << (value % 64);
        let opens = u64::from(bits & bit == 0);
        self.height = self.height + opens - u64::from((bits >> (value % 64) >> 1).count_ones());
        self.top.1 = bits & (bit - 1) | bit;
        2 * self.height - opens
    }

    /// Makes `word` the top word, and removes the values in higher words.
    #[inline(always)]
    fn move_top_to(&mut self, word: u64) {
        while self.top.0 > word {
            self.height -= u64::from(self.top.1.count_ones());
            self.top = self.lower.pop().unwrap_or_default();
        }
        if self.top.0 < word {
            self.lower.push(core::mem::replace(&mut self.top, (word, 0)));
        }
    }
}
