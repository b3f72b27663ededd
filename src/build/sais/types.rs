//! Which suffixes are S, which L and which LMS.

use super::{Ends, Symbol};

/// One bit per suffix, set if the suffix is of type S.
pub struct Types {
    words: Vec<u64>,
    lms_count: usize,
}

impl Types {
    /// Classifies the suffixes of a text that is not empty. Every terminator counts as S.
    pub fn of<S: Symbol>(text: &[S], ends: Ends) -> Self {
        let last = text.len() - 1;
        let mut words = vec![0; last / 64 + 1];
        let mut is_s = ends == Ends::Zeros;
        words[last / 64] = u64::from(is_s) << (last % 64);
        for i in (last / 64 * 64..last).rev() {
            is_s = text[i] < text[i + 1] || (text[i] == text[i + 1] && is_s);
            words[i / 64] |= u64::from(is_s) << (i % 64);
        }
        for (number, word) in words[..last / 64].iter_mut().enumerate().rev() {
            *word = classify(&text[number * 64..][..65], is_s);
            is_s = *word & 1 == 1;
        }
        let mut types = Self { words, lms_count: 0 };
        types.lms_count = types.lms_words().map(|w| w.count_ones() as usize).sum();
        types
    }

    #[inline(always)]
    pub fn is_s(&self, position: usize) -> bool {
        self.words[position / 64] >> (position % 64) & 1 == 1
    }

    pub fn lms_count(&self) -> usize {
        self.lms_count
    }

    /// Visits the LMS suffixes in text order, with their number and position.
    #[inline(always)]
    pub fn for_each_lms(&self, mut visit: impl FnMut(usize, usize)) {
        for (number, position) in self.lms().enumerate() {
            visit(number, position);
        }
    }

    /// The positions of the LMS suffixes, in text order.
    #[inline(always)]
    pub fn lms(&self) -> impl Iterator<Item = usize> {
        let mut words = self.lms_words().enumerate();
        let mut number = 0;
        let mut word = 0;
        std::iter::from_fn(move || {
            while word == 0 {
                (number, word) = words.next()?;
            }
            let bit = word.trailing_zeros() as usize;
            word &= word - 1;
            Some(number * 64 + bit)
        })
    }

    #[inline(always)]
    fn lms_words(&self) -> impl Iterator<Item = u64> {
        // The first suffix follows no L suffix.
        let mut carry = 1;
        self.words.iter().map(move |&word| {
            let after_s = word << 1 | carry;
            carry = word >> 63;
            word & !after_s
        })
    }
}

/// The types of the first 64 of 65 symbols, given the type of the last.
#[inline(always)]
fn classify<S: Symbol>(window: &[S], last_is_s: bool) -> u64 {
    let less = compare_neighbours(window, |a, b| a < b);
    let mut equal = compare_neighbours(window, |a, b| a == b);
    let mut is_s = less | (equal & u64::from(last_is_s) << 63);
    // A run of equal symbols takes the type of its end: spread it in doubling steps.
    for step in [1, 2, 4, 8, 16, 32] {
        is_s |= equal & is_s >> step;
        equal &= equal >> step;
    }
    is_s
}

/// Bit `i` is `test(window[i], window[i + 1])`. Collecting the results as bytes first lets the
/// comparisons be vectorized.
#[inline(always)]
fn compare_neighbours<S: Symbol>(window: &[S], test: impl Fn(S, S) -> bool) -> u64 {
    const LOW_BITS_TO_TOP_BYTE: u64 = 0x0102_0408_1020_4080;
    let mut flags = [[0u8; 8]; 8];
    for (i, flag) in flags.as_flattened_mut().iter_mut().enumerate() {
        *flag = u8::from(test(window[i], window[i + 1]));
    }
    flags.iter().rev().fold(0, |bits, &group| {
        bits << 8 | u64::from_le_bytes(group).wrapping_mul(LOW_BITS_TO_TOP_BYTE) >> 56
    })
}
