//! The NEON kernel, for 64-bit Arm. Two of its vectors hold one bit plane of a quad line.
#![allow(unsafe_code)]

use core::arch::aarch64::*;

use bytemuck::cast_slice;

use super::kernel::{Kernel, LEN, LIST_PADDING, Listed, PLAIN, WIDE_FLIPS, prefix_mask};
use crate::format::CacheLine;

/// This module is compiled only for targets that have NEON, which is what every `unsafe` block in
/// it needs. Only `load` touches memory.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Neon;

type Halves = [uint8x16_t; 2];

/// The first 32 bytes of `bytes`.
#[inline(always)]
fn load(bytes: &[u8]) -> Halves {
    let bytes = &bytes[..32];
    // SAFETY: the target has NEON, and the loads read the 32 bytes just sliced, unaligned.
    unsafe { [vld1q_u8(bytes.as_ptr()), vld1q_u8(bytes[16..].as_ptr())] }
}

/// Zeros in the first `len` bytes and ones in the rest.
#[inline(always)]
fn padding(len: u32) -> Halves {
    load(&LIST_PADDING.as_flattened()[32 - len.min(32) as usize..])
}

/// A list whose entries from `len` on are 255.
#[inline(always)]
fn padded(list: &[u8; 32], len: u32) -> Halves {
    let list = load(list);
    let padding = padding(len);
    // SAFETY: the target has NEON.
    unsafe { [vorrq_u8(list[0], padding[0]), vorrq_u8(list[1], padding[1])] }
}

/// Ones where a quad line has `digit`.
#[inline(always)]
fn matches(line: &CacheLine, digit: usize) -> Halves {
    let low = load(line);
    let high = load(&line[28..]);
    let [low_flip, high_flip] = WIDE_FLIPS.0[digit & 3].each_ref().map(|flips| load(flips)[0]);
    // SAFETY: the target has NEON.
    [0, 1].map(|i| unsafe { vandq_u8(veorq_u8(low[i], low_flip), veorq_u8(high[i], high_flip)) })
}

/// The number of ones among the first `len` bits. It is below 256, so one byte holds the sum.
#[inline(always)]
fn count_prefix(bits: Halves, len: u32) -> u32 {
    let mask = load(cast_slice(prefix_mask(len)));
    // SAFETY: the target has NEON.
    unsafe {
        let [low, high] = [0, 1].map(|i| vcntq_u8(vandq_u8(bits[i], mask[i])));
        vaddvq_u8(vaddq_u8(low, high)).into()
    }
}

#[inline(always)]
fn sum(bytes: Halves) -> u32 {
    // SAFETY: the target has NEON.
    unsafe { vaddvq_u16(vpadalq_u8(vpaddlq_u8(bytes[0]), bytes[1])).into() }
}

/// The number of bytes that a comparison has set to 255.
#[inline(always)]
fn count_true(flags: Halves) -> u32 {
    // SAFETY: the target has NEON.
    unsafe { vaddvq_u8(vaddq_u8(flags[0], flags[1])).wrapping_neg().into() }
}

impl Neon {
    /// Calls `run`. It is kept out of line, like the other kernels' `enter`, so that the body is
    /// not inlined into the caller.
    #[inline(never)]
    pub fn enter<T>(self, run: impl FnOnce(Self) -> T) -> T {
        run(self)
    }
}

impl Kernel for Neon {
    #[inline(always)]
    fn count_digit(self, line: &CacheLine, digit: usize, len: u32) -> u32 {
        count_prefix(matches(line, digit), len)
    }

    #[inline(always)]
    fn count_ones(self, bits: &[u8; 32], len: u32) -> u32 {
        count_prefix(load(bits), len)
    }

    #[inline(always)]
    fn sum_chunks(self, line: &CacheLine, len: u32) -> [u32; 2] {
        let padding = padding(len);
        let ones = load(line);
        let forms = load(&line[32..]);
        // SAFETY: the target has NEON.
        unsafe {
            let lens = [0, 1].map(|i| {
                let forms = vbicq_u8(forms[i], padding[i]);
                vsubq_u8(vandq_u8(forms, vdupq_n_u8(LEN)), vceqq_u8(forms, vdupq_n_u8(PLAIN)))
            });
            [sum([0, 1].map(|i| vbicq_u8(ones[i], padding[i]))), sum(lens)]
        }
    }

    #[inline(always)]
    fn search_list(self, list: &[u8; 32], len: u32, position: u8) -> Listed {
        let list = padded(list, len);
        // SAFETY: the target has NEON.
        unsafe {
            let position = vdupq_n_u8(position);
            Listed {
                below: count_true(list.map(|half| vcltq_u8(half, position))),
                through: count_true(list.map(|half| vcleq_u8(half, position))),
            }
        }
    }

    #[inline(always)]
    fn count_flipped(self, list: &[u8; 32], len: u32, position: u8) -> u32 {
        // SAFETY: the target has NEON.
        unsafe {
            let [low, high] = padded(list, len).map(|half| vminq_u8(half, vdupq_n_u8(position)));
            vaddlvq_u8(vabdq_u8(vuzp1q_u8(low, high), vuzp2q_u8(low, high))).into()
        }
    }
}
