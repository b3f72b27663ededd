//! The bytes of requests and replies, as `src/values.ts` has them too.
//!
//! A value is a little-endian `f64`. One that is not negative is a number. `-1 - n` is followed by a
//! string of `n` bytes. A reply starts with the number of bytes that follow.
#![cfg_attr(feature = "verify", allow(dead_code, reason = "it takes no lists"))]

use alloc::{vec, vec::Vec};

/// The package writes these itself, so a malformed one is a fault of ours, and panics.
pub struct Request<'a>(&'a [u8]);

impl<'a> Request<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    fn float(&mut self) -> f64 {
        let (head, rest) = self.0.split_first_chunk().expect("a value");
        self.0 = rest;
        f64::from_le_bytes(*head)
    }

    /// `Infinity` becomes the largest number.
    pub fn number(&mut self) -> u64 {
        self.float() as u64
    }

    pub fn flag(&mut self) -> bool {
        self.number() > 0
    }

    pub fn bytes(&mut self) -> &'a [u8] {
        let len = (-1.0 - self.float()) as usize;
        self.0.split_off(..len).expect("a string")
    }

    /// What `read` makes of the values that are left.
    pub fn rest<T>(mut self, read: impl Fn(&mut Self) -> T) -> Vec<T> {
        core::iter::from_fn(|| (!self.0.is_empty()).then(|| read(&mut self))).collect()
    }
}

pub struct Reply(Vec<u8>);

impl Reply {
    pub fn new(first: &str) -> Self {
        let mut reply = Self(vec![0; 8]);
        reply.bytes(first);
        reply
    }

    pub fn number(&mut self, number: impl Into<u64>) {
        self.float(number.into() as f64);
    }

    /// `number` must not be negative.
    pub fn float(&mut self, number: f64) {
        self.0.extend(number.to_le_bytes());
    }

    pub fn bytes(&mut self, bytes: impl AsRef<[u8]>) {
        self.0.extend((-1.0 - bytes.as_ref().len() as f64).to_le_bytes());
        self.0.extend(bytes.as_ref());
    }

    pub fn finish(mut self) -> Vec<u8> {
        let len = (self.0.len() - 8) as f64;
        self.0[..8].copy_from_slice(&len.to_le_bytes());
        self.0
    }
}
