//! Looks at the start of a stream that can be read only once.

use std::io::{self, Read};

/// A reader whose first bytes can be inspected. Reading it still gives every byte.
pub struct Peek<R> {
    inner: R,
    /// The bytes that have been fetched for inspection.
    start: Vec<u8>,
    /// The number of bytes of `start` that have been read or skipped.
    consumed: usize,
    /// Whether `inner` has ended. A terminal that is read after its end waits for more input.
    has_ended: bool,
}

impl<R: Read> Peek<R> {
    pub fn new(inner: R) -> Self {
        Self { inner, start: Vec::new(), consumed: 0, has_ended: false }
    }

    /// The byte at offset `at`. It waits for no later byte, since a pipe may send no more until its
    /// first line is answered.
    pub fn byte(&mut self, at: usize) -> io::Result<Option<u8>> {
        while self.start.len() <= at && !self.has_ended {
            let mut buffer = [0; 1024];
            let len = match self.inner.read(&mut buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                len => len?,
            };
            self.start.extend_from_slice(&buffer[..len]);
            self.has_ended = len == 0;
        }
        Ok(self.start.get(at).copied())
    }

    /// Whether the stream has `bytes` at offset `at`.
    pub fn has(&mut self, at: usize, bytes: &[u8]) -> io::Result<bool> {
        for (at, &byte) in (at..).zip(bytes) {
            if self.byte(at)? != Some(byte) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Leaves out the first `len` bytes, which must have been looked at.
    pub fn skip(&mut self, len: usize) {
        self.consumed = len;
    }
}

impl<R: Read> Read for Peek<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.consumed == self.start.len() && !self.has_ended {
            return self.inner.read(buffer);
        }
        let len = (&self.start[self.consumed..]).read(buffer)?;
        self.consumed += len;
        Ok(len)
    }
}
