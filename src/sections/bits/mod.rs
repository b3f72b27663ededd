//! Packed integers and sequences with rank (spec: "Building blocks"), and the CPU kernels.

mod bucketed;
mod buffer;
mod cpu;
mod elias_fano;
mod hybrid;
mod kernel;
mod multiples;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod neon;
mod packed;
mod plain;
pub(crate) mod quad;
mod search;
#[cfg(test)]
mod tests;
mod varint;
// A target with soft floats has no vector registers, and the compiler cannot enable them there.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod x86;

pub(crate) use bucketed::{Around, Bucket, Bucketed};
pub(crate) use buffer::{BitBuffer, gather_bits};
pub(crate) use cpu::{Cpu, dispatch};
pub(crate) use elias_fano::EliasFano;
#[cfg(feature = "build")]
pub(crate) use elias_fano::EliasFanoEncoder;
pub(crate) use hybrid::{ChunkPos, Hybrid};
pub(crate) use kernel::{Kernel, Portable, scatter_bits};
pub(crate) use multiples::Multiples;
pub(crate) use packed::{Packed, width};
pub(crate) use plain::Plain;
pub(crate) use search::{first_above, last_at_most, part_way, share_of};
pub(crate) use varint::{MAX_VARINT_BYTES, take_string, take_varint, varint};

/// Stored counts and positions have at most 48 bits, so sums of a few cannot overflow.
pub(crate) const MASK_48: u64 = (1 << 48) - 1;

/// The little-endian word at byte `at`.
#[inline(always)]
pub(crate) fn word_at<const N: usize>(bytes: &[u8; N], at: usize) -> u64 {
    let mut word = [0; 8];
    word.copy_from_slice(&bytes[at..at + 8]);
    u64::from_le_bytes(word)
}

/// Bit `at` of `bytes`, as 0 or 1.
#[inline(always)]
pub(crate) fn bit_at(bytes: &[u8], at: usize) -> usize {
    usize::from(bytes[at / 8] >> (at % 8) & 1)
}
