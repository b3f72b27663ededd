//! The AVX2 and AVX-512 kernels. They differ in how they count bits; both use 256-bit vectors,
//! which hold one bit plane of a quad line.
#![allow(unsafe_code)]

use core::arch::x86_64::*;

use bytemuck::cast_slice;

use super::kernel::{Kernel, LEN, LIST_PADDING, Listed, PLAIN, WIDE_FLIPS, prefix_mask};
use crate::format::CacheLine;

/// Proof that the CPU has AVX2, BMI1, BMI2 and POPCNT and, if `AVX512`, also AVX-512 F, VL, BW
/// and VPOPCNTDQ. Only `detect` makes one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct X86<const AVX512: bool>(());

/// For `scatter`: for each 8-bit mask and each bit, the number of ones below that bit, or -1 if the
/// bit is not set.
static SOURCES: [[u8; 8]; 256] = {
    let mut sources = [[255; 8]; 256];
    let mut at = 0;
    while at < 8 * 256 {
        let mask: usize = at / 8;
        let place = at % 8;
        if mask >> place & 1 == 1 {
            sources[mask][place] = (mask % (1 << place)).count_ones() as u8;
        }
        at += 1;
    }
    sources
};

/// Whether the CPU has all these features. Without the standard library there is no detection, and
/// the compiler's target decides.
macro_rules! has {
    ($($feature:tt),*) => {{
        #[cfg(feature = "std")]
        let found = [$(std::arch::is_x86_feature_detected!($feature)),*];
        #[cfg(not(feature = "std"))]
        let found = [$(cfg!(target_feature = $feature)),*];
        !found.contains(&false)
    }};
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn with_avx2<K, T>(kernel: K, run: impl FnOnce(K) -> T) -> T {
    run(kernel)
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt,avx512f,avx512vl,avx512bw,avx512vpopcntdq")]
fn with_avx512<K, T>(kernel: K, run: impl FnOnce(K) -> T) -> T {
    run(kernel)
}

impl<const AVX512: bool> X86<AVX512> {
    pub(super) fn detect() -> Option<Self> {
        let avx2 = has!("avx2", "bmi1", "bmi2", "popcnt");
        let avx512 = has!("avx512f", "avx512vl", "avx512bw", "avx512vpopcntdq");
        (avx2 && (avx512 || !AVX512)).then_some(Self(()))
    }

    /// The AVX2 kernel, which any CPU that has either kernel can run.
    #[inline(always)]
    pub(super) fn avx2(self) -> X86<false> {
        X86(())
    }

    /// Calls `run` from a function that is compiled with this kernel's instructions.
    #[inline(always)]
    pub fn enter<T>(self, run: impl FnOnce(Self) -> T) -> T {
        // SAFETY: `self` proves that the CPU has the features of the function that is chosen.
        unsafe { if AVX512 { with_avx512(self, run) } else { with_avx2(self, run) } }
    }

    /// The first 32 bytes of `bytes`.
    #[inline(always)]
    fn load(self, bytes: &[u8]) -> __m256i {
        let bytes = &bytes[..32];
        // SAFETY: `self` proves AVX2, and the load reads the 32 bytes just sliced, unaligned.
        unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
    }

    /// Zeros in the first `len` bytes and ones in the rest.
    #[inline(always)]
    fn padding(self, len: u32) -> __m256i {
        self.load(&LIST_PADDING.as_flattened()[32 - len.min(32) as usize..])
    }

    /// Ones where a quad line has `digit`.
    #[inline(always)]
    fn matches(self, line: &CacheLine, digit: usize) -> __m256i {
        let flips = &WIDE_FLIPS.0[digit & 3];
        // SAFETY: `self` proves AVX2, and `load` checks its bounds.
        unsafe {
            let low = _mm256_xor_si256(self.load(line), self.load(&flips[0]));
            let high = _mm256_xor_si256(self.load(&line[28..]), self.load(&flips[1]));
            _mm256_and_si256(low, high)
        }
    }

    /// For each 64-bit word, the number of its ones that lie among the first `len` bits of the
    /// vector.
    #[inline(always)]
    fn count_words(self, bits: __m256i, len: u32) -> __m256i {
        // SAFETY: `self` proves AVX2, and VPOPCNTDQ with VL where `AVX512` is set. `load` checks
        // its bounds.
        unsafe {
            let bits = _mm256_and_si256(bits, self.load(cast_slice(prefix_mask(len))));
            if AVX512 {
                return _mm256_popcnt_epi64(bits);
            }
            let ones = _mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4);
            let ones = _mm256_broadcastsi128_si256(ones);
            let nibble = _mm256_set1_epi8(15);
            let low = _mm256_shuffle_epi8(ones, _mm256_and_si256(bits, nibble));
            let high = _mm256_and_si256(_mm256_srli_epi16::<4>(bits), nibble);
            let bytes = _mm256_add_epi8(low, _mm256_shuffle_epi8(ones, high));
            _mm256_sad_epu8(bytes, _mm256_setzero_si256())
        }
    }

    #[inline(always)]
    fn sum(self, words: __m256i) -> u64 {
        // SAFETY: `self` proves AVX2, and nothing here touches memory.
        unsafe {
            let high = _mm256_extracti128_si256::<1>(words);
            let half = _mm_add_epi64(_mm256_castsi256_si128(words), high);
            _mm_cvtsi128_si64(_mm_add_epi64(half, _mm_unpackhi_epi64(half, half))) as u64
        }
    }

    /// The sum of the words of each vector, in one horizontal addition. Each sum must fit in 32
    /// bits.
    #[inline(always)]
    fn sum_both(self, first: __m256i, second: __m256i) -> [u32; 2] {
        // SAFETY: `self` proves AVX2, and nothing here touches memory.
        let both = self.sum(unsafe { _mm256_or_si256(first, _mm256_slli_epi64::<32>(second)) });
        [both as u32, (both >> 32) as u32]
    }
}

impl<const AVX512: bool> Kernel for X86<AVX512> {
    #[inline(always)]
    fn count_digit(self, line: &CacheLine, digit: usize, len: u32) -> u32 {
        self.sum(self.count_words(self.matches(line, digit), len)) as u32
    }

    #[inline(always)]
    fn count_digit_twice(self, lines: [&CacheLine; 2], digit: usize, lens: [u32; 2]) -> [u32; 2] {
        let first = self.count_words(self.matches(lines[0], digit), lens[0]);
        self.sum_both(first, self.count_words(self.matches(lines[1], digit), lens[1]))
    }

    #[inline(always)]
    fn count_ones(self, bits: &[u8; 32], len: u32) -> u32 {
        self.sum(self.count_words(self.load(bits), len)) as u32
    }

    #[inline(always)]
    fn sum_chunks(self, line: &CacheLine, len: u32) -> [u32; 2] {
        // SAFETY: `self` proves AVX2, and `load` checks its bounds.
        unsafe {
            let padding = self.padding(len);
            let zero = _mm256_setzero_si256();
            let first = _mm256_andnot_si256(padding, self.load(line));
            let forms = _mm256_andnot_si256(padding, self.load(&line[32..]));
            let plain = _mm256_cmpeq_epi8(forms, _mm256_set1_epi8(PLAIN as i8));
            let lens = _mm256_and_si256(forms, _mm256_set1_epi8(LEN as i8));
            let second = _mm256_sub_epi8(lens, plain);
            self.sum_both(_mm256_sad_epu8(first, zero), _mm256_sad_epu8(second, zero))
        }
    }

    #[inline(always)]
    fn search_list(self, list: &[u8; 32], len: u32, position: u8) -> Listed {
        // SAFETY: `self` proves AVX2, and `load` checks its bounds.
        unsafe {
            let list = _mm256_or_si256(self.load(list), self.padding(len));
            let position = _mm256_set1_epi8(position as i8);
            let least = _mm256_min_epu8(list, position);
            let not_below = _mm256_movemask_epi8(_mm256_cmpeq_epi8(least, position));
            let through = _mm256_movemask_epi8(_mm256_cmpeq_epi8(least, list));
            Listed { below: not_below.count_zeros(), through: through.count_ones() }
        }
    }

    #[inline(always)]
    fn is_listed(self, list: &[u8; 16], len: u32, position: u8) -> bool {
        // SAFETY: `self` proves AVX2 and BMI2, and the load reads the 16 bytes of `list`,
        // unaligned.
        unsafe {
            let list = _mm_loadu_si128(list.as_ptr().cast());
            let equal = _mm_movemask_epi8(_mm_cmpeq_epi8(list, _mm_set1_epi8(position as i8)));
            _bzhi_u32(equal as u32, len) != 0
        }
    }

    #[inline(always)]
    fn count_flipped(self, list: &[u8; 32], len: u32, position: u8) -> u32 {
        // SAFETY: `self` proves AVX2, and `load` checks its bounds.
        unsafe {
            let list = _mm256_or_si256(self.load(list), self.padding(len));
            let least = _mm256_min_epu8(list, _mm256_set1_epi8(position as i8));
            let starts = _mm256_and_si256(least, _mm256_set1_epi16(255));
            self.sum(_mm256_sad_epu8(_mm256_srli_epi16::<8>(least), starts)) as u32
        }
    }

    #[inline(always)]
    fn count_at_most(self, values: &[u8; 32], len: u32, value: u16) -> u32 {
        // SAFETY: `self` proves AVX2 and BMI2, and `load` checks its bounds.
        unsafe {
            let values = self.load(values);
            let least = _mm256_min_epu16(values, _mm256_set1_epi16(value as i16));
            let at_most = _mm256_movemask_epi8(_mm256_cmpeq_epi16(least, values));
            _bzhi_u32(at_most as u32, 2 * len).count_ones() / 2
        }
    }

    #[inline(always)]
    fn match_bytes(self, bytes: &[u8; 32], byte: u8) -> u32 {
        // SAFETY: `self` proves AVX2, and `load` checks its bounds.
        unsafe {
            let equal = _mm256_cmpeq_epi8(self.load(bytes), _mm256_set1_epi8(byte as i8));
            _mm256_movemask_epi8(equal) as u32
        }
    }

    #[inline(always)]
    fn select_in_word(self, word: u64, rank: u32) -> u32 {
        // SAFETY: `self` proves BMI2.
        unsafe { _pdep_u64(1u64.unbounded_shl(rank), word) }.trailing_zeros()
    }

    #[cfg(feature = "build")]
    #[inline(always)]
    fn spread(self, bits: u64, holes: u64) -> u64 {
        // SAFETY: `self` proves BMI2.
        unsafe { _pdep_u64(bits, !holes) }
    }

    #[inline(always)]
    fn scatter(self, mask: u64, values: &[u32; 64], out: &mut [u32; 64]) {
        for (i, out) in out.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            let used = (mask & ((1 << (8 * i)) - 1)).count_ones() as usize;
            let sources = SOURCES[usize::from((mask >> (8 * i)) as u8)];
            let values = self.load(cast_slice(&values[used..]));
            // SAFETY: `self` proves AVX2, `load` checks its bounds, and the store writes the 32
            // bytes of `out`, unaligned.
            unsafe {
                let sources = _mm256_cvtepi8_epi32(_mm_cvtsi64_si128(i64::from_le_bytes(sources)));
                let spread = _mm256_permutevar8x32_epi32(values, sources);
                let merged = _mm256_blendv_epi8(spread, self.load(cast_slice(out)), sources);
                _mm256_storeu_si256(out.as_mut_ptr().cast(), merged);
            }
        }
    }
}
