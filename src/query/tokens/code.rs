//! How token ids become bytes (spec: "Tokens").
//!
//! An id is a fixed number of digits, and each place has bytes of its own, so no match can straddle
//! two tokens. A document is stored backwards, so that a backward search grows a sequence at its
//! end, which is where a language model adds to it.

use alloc::{format, string::String, vec::Vec};
use core::ops::Range;

use crate::{Error, Result};

/// The key in the metadata whose value is the code's width.
pub(crate) const KEY: &str = "bwix.tokens";
/// The width that takes every id.
const MAX_WIDTH: u8 = 6;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Code {
    /// The number of bytes of each token.
    pub width: u8,
}

impl Code {
    /// The narrowest code for the ids below `vocabulary_size`.
    #[cfg(feature = "build")]
    pub fn for_vocabulary(vocabulary_size: u64) -> Result<Self> {
        let codes = (1..=MAX_WIDTH).map(|width| Self { width });
        let fitting =
            codes.filter(|_| vocabulary_size <= 1 << 32).find(|code| vocabulary_size <= code.ids());
        fitting
            .ok_or_else(|| Error::BadArgument(String::from("a vocabulary has at most 2^32 tokens")))
    }

    pub fn from_metadata(value: &[u8]) -> Result<Self> {
        match *value {
            [digit] if (b'1'..=b'0' + MAX_WIDTH).contains(&digit) => {
                Ok(Self { width: digit - b'0' })
            }
            _ => {
                let value = String::from_utf8_lossy(&value[..value.len().min(20)]);
                Err(Error::BadArgument(format!("the tokens have the unknown code {value:?}")))
            }
        }
    }

    #[cfg(feature = "build")]
    pub fn metadata(self) -> [u8; 1] {
        [b'0' + self.width]
    }

    /// The number of values of a digit.
    fn base(self) -> u64 {
        256 / u64::from(self.width)
    }

    /// The number of ids that the code can spell.
    #[cfg(feature = "build")]
    fn ids(self) -> u64 {
        self.base().pow(self.width.into())
    }

    /// The bytes of the digits at `place`. Place 0 is the most significant.
    pub fn bytes_at(self, place: u8) -> Range<u64> {
        u64::from(place) * self.base()..u64::from(place + 1) * self.base()
    }

    /// The number whose digits are those of `number` and then `byte`, if that is a byte of `place`.
    pub fn with_digit(self, number: u64, place: u8, byte: u8) -> Option<u64> {
        let bytes = self.bytes_at(place);
        bytes.contains(&byte.into()).then(|| number * self.base() + u64::from(byte) - bytes.start)
    }

    /// The stored bytes of a sequence, unless one of its ids is too large for the code.
    pub fn encode(self, ids: &[u32]) -> Option<Vec<u8>> {
        let base = self.base() as u32;
        let mut bytes = Vec::with_capacity(ids.len() * usize::from(self.width));
        for &id in ids.iter().rev() {
            let mut rest = id;
            for place in (0..self.width).rev() {
                bytes.push((u32::from(place) * base + rest % base) as u8);
                rest /= base;
            }
            if rest > 0 {
                return None;
            }
        }
        Some(bytes)
    }

    /// The sequence that is stored as `bytes`, if they are one.
    pub fn decode(self, bytes: &[u8]) -> Option<Vec<u32>> {
        let id = |token: &[u8]| {
            let mut digits = (0..).zip(token.iter().rev());
            let id = digits.try_fold(0, |id, (place, &byte)| self.with_digit(id, place, byte))?;
            u32::try_from(id).ok().filter(|_| token.len() == usize::from(self.width))
        };
        bytes.rchunks(self.width.into()).map(id).collect()
    }
}
