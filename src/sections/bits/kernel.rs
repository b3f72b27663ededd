//! The few operations that gain from special instructions.

use super::word_at;
use crate::format::CacheLine;

/// For each digit, what to XOR its low and its high bit plane with to get ones where they match.
pub(super) static FLIPS: [[u64; 2]; 4] = [[!0, !0], [0, !0], [!0, 0], [0, 0]];

/// `FLIPS` as vectors.
#[allow(dead_code, reason = "some targets have only the portable kernel")]
pub(super) static WIDE_FLIPS: Aligned<[[[u8; 32]; 2]; 4]> =
    Aligned([[[!0; 32], [!0; 32]], [[0; 32], [!0; 32]], [[!0; 32], [0; 32]], [[0; 32], [0; 32]]]);

/// The bits of a hybrid chunk's form byte that give its length in bytes.
pub(super) const LEN: u8 = 0x1f;
/// The form byte of a plain hybrid chunk, which is one byte longer than its `LEN` bits say.
pub(super) const PLAIN: u8 = 0xdf;

/// The result of searching a sorted list of positions for one position.
pub(crate) struct Listed {
    /// The number of entries below the position.
    pub below: u32,
    /// The number of entries up to and including the position.
    pub through: u32,
}

/// The default methods are the portable kernel, and define what the others compute.
pub(crate) trait Kernel: Copy {
    /// How often `digit` occurs among the first `len` digits of a quad line, `len < 224`.
    #[cfg_attr(not(small_code), inline(always))]
    fn count_digit(self, line: &CacheLine, digit: usize, len: u32) -> u32 {
        let [low, high] = FLIPS[digit & 3];
        let matches = |i: usize| (word_at(line, 8 * i) ^ low) & (word_at(line, 28 + 8 * i) ^ high);
        count_prefix([matches(0), matches(1), matches(2), matches(3)], len)
    }

    /// `count_digit` in two lines at once.
    #[inline(always)]
    fn count_digit_twice(self, lines: [&CacheLine; 2], digit: usize, lens: [u32; 2]) -> [u32; 2] {
        [self.count_digit(lines[0], digit, lens[0]), self.count_digit(lines[1], digit, lens[1])]
    }

    /// The ones among the first `len` bits, `len < 256`.
    #[cfg_attr(not(small_code), inline(always))]
    fn count_ones(self, bits: &[u8; 32], len: u32) -> u32 {
        count_prefix([0, 8, 16, 24].map(|at| word_at(bits, at)), len)
    }

    /// The number of ones and the number of payload bytes in the first `len` chunks of a hybrid bit
    /// vector's directory line, `len < 32`.
    #[inline(always)]
    fn sum_chunks(self, line: &CacheLine, len: u32) -> [u32; 2] {
        const EVEN: u64 = 0x00ff_00ff_00ff_00ff;
        const EACH: u64 = 0x0101_0101_0101_0101;
        let mut sums = [0u64; 2];
        for (i, mask) in prefix_mask(8 * len).iter().enumerate() {
            let first = word_at(line, 8 * i) & mask;
            let forms = word_at(line, 32 + 8 * i) & mask;
            // Only the plain form has both of the top bits.
            let second = (forms & (EACH * u64::from(LEN))) + (forms >> 7 & forms >> 6 & EACH);
            sums[0] += (first & EVEN) + (first >> 8 & EVEN);
            sums[1] += (second & EVEN) + (second >> 8 & EVEN);
        }
        sums.map(|sum| (sum.wrapping_mul(0x0001_0001_0001_0001) >> 48) as u32)
    }

    /// Looks `position`, which is below 255, up in the first `len` bytes of `list`.
    #[cfg_attr(not(small_code), inline(always))]
    fn search_list(self, list: &[u8; 32], len: u32, position: u8) -> Listed {
        let list = pad_list(list, len);
        let mut below = 0u8;
        let mut through = 0u8;
        for entry in list {
            below += u8::from(entry < position);
            through += u8::from(entry <= position);
        }
        Listed { below: below.into(), through: through.into() }
    }

    /// Whether `position`, which is below 255, is among the first `len` bytes of `list`,
    /// `len <= 16`.
    #[inline(always)]
    fn is_listed(self, list: &[u8; 16], len: u32, position: u8) -> bool {
        let padding = &LIST_PADDING.as_flattened()[32 - len.min(16) as usize..][..16];
        list.iter()
            .zip(padding)
            .fold(false, |found, (entry, pad)| found | (entry | pad == position))
    }

    /// How many positions below `position` lie in `list[0]..list[1]`, `list[2]..list[3]` and so
    /// on, where entries from `len` on count as 255.
    #[inline(always)]
    fn count_flipped(self, list: &[u8; 32], len: u32, position: u8) -> u32 {
        let list = pad_list(list, len).map(|entry| entry.min(position));
        let runs = list.as_chunks::<2>().0.iter();
        runs.map(|run| u16::from(run[1].abs_diff(run[0]))).sum::<u16>().into()
    }

    /// How many of the first `len` 16-bit values are at most `value`, `len <= 16`.
    #[inline(always)]
    fn count_at_most(self, values: &[u8; 32], len: u32, value: u16) -> u32 {
        let values = (0..).zip(values.as_chunks().0);
        let counts =
            |(i, &stored)| u16::from((i < len as u16) & (u16::from_le_bytes(stored) <= value));
        values.map(counts).sum::<u16>().into()
    }

    /// A mask with bit `i` set where `bytes[i] == byte`.
    #[cfg_attr(not(small_code), inline(always))]
    fn match_bytes(self, bytes: &[u8; 32], byte: u8) -> u32 {
        const SEVENS: u64 = 0x7f7f_7f7f_7f7f_7f7f;
        let eight = |i: usize| {
            let word = word_at(bytes, 8 * i) ^ u64::from_le_bytes([byte; 8]);
            let zeros = !(((word & SEVENS) + SEVENS) | word | SEVENS);
            ((zeros >> 7).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
        };
        u32::from_le_bytes([0, 1, 2, 3].map(eight))
    }

    /// The position of the one that has `rank` ones below it, or 64 if there is none.
    #[inline(always)]
    fn select_in_word(self, mut word: u64, rank: u32) -> u32 {
        for _ in 0..rank {
            word &= word.wrapping_sub(1);
        }
        word.trailing_zeros()
    }

    /// Moves `bits` apart, so that the result has a zero at each one of `holes`.
    #[cfg(feature = "build")]
    #[inline(always)]
    fn spread(self, mut bits: u64, mut holes: u64) -> u64 {
        while holes != 0 {
            // Adding the bits from the lowest hole on to themselves shifts them up by one.
            bits = bits.wrapping_add(bits & (holes | holes.wrapping_neg()));
            holes &= holes - 1;
        }
        bits
    }

    /// Writes successive `values` to the slots of `out` whose bit in `mask` is set.
    #[inline(always)]
    fn scatter(self, mask: u64, values: &[u32; 64], out: &mut [u32; 64]) {
        scatter_bits(mask, values, out);
    }
}

/// `Kernel::scatter` for items of any type. `out` must reach to the highest one of `mask`.
#[inline(always)]
pub(crate) fn scatter_bits<T: Copy>(mut mask: u64, values: &[T], out: &mut [T]) {
    for &value in &values[..mask.count_ones() as usize] {
        out[mask.trailing_zeros() as usize] = value;
        mask &= mask - 1;
    }
}

/// A table whose rows each lie within one cache line.
#[repr(align(64))]
pub(super) struct Aligned<T>(pub T);

/// 256 bits of which the first `len` are set, `len < 256`.
#[inline(always)]
pub(super) fn prefix_mask(len: u32) -> &'static [u64; 4] {
    static MASKS: Aligned<[[u64; 4]; 256]> = {
        let mut masks = [[0; 4]; 256];
        let mut len = 1;
        while len < 256 {
            masks[len] = masks[len - 1];
            masks[len][(len - 1) / 64] |= 1 << ((len - 1) % 64);
            len += 1;
        }
        Aligned(masks)
    };
    &MASKS.0[len as usize % 256]
}

#[inline(always)]
fn count_prefix(words: [u64; 4], len: u32) -> u32 {
    let mask = prefix_mask(len);
    (0..4).map(|i| (words[i] & mask[i]).count_ones()).sum()
}

/// 32 zeros and 32 bytes of 255. ORing a list with the 32 bytes from `32 - len` on sets all but its
/// first `len` entries to 255.
pub(super) static LIST_PADDING: [[u8; 32]; 2] = [[0; 32], [255; 32]];

#[cfg_attr(not(small_code), inline(always))]
fn pad_list(list: &[u8; 32], len: u32) -> [u8; 32] {
    let padding = &LIST_PADDING.as_flattened()[32 - len.min(32) as usize..][..32];
    core::array::from_fn(|i| list[i] | padding[i])
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Portable;

impl Kernel for Portable {}

impl Portable {
    /// Calls `run`. It is kept out of line, like the other kernels' `enter`, so that the body is
    /// not inlined into the caller.
    #[inline(never)]
    pub fn enter<T>(self, run: impl FnOnce(Self) -> T) -> T {
        run(self)
    }
}
