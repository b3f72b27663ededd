//! Looks at the start of a stream that can be read only once.

use std::io::{self, Read};

/// Reading gives every byte, those that were looked at too.
pub struct Peek<R> {
    inner: R,
    start: Vec<u8>,
    given: usize,
    /// A terminal would wait again after its end.
    ended: bool,
}

impl<R: Read> Peek<R> {
    pub fn new(inner: R) -> Self {
        Self { inner, start: Vec::new(), given: 0, ended: false }
    }

    /// Waits for no byte after this one: a pipe may have no more until its first line is answered.
    pub fn byte(&mut self, at: usize) -> io::Result<Option<u8>> {
        while self.start.len() <= at && !self.ended {
            let mut buffer = [0; 1024];
            let len = match self.inner.read(&mut buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                len => len?,
            };
            self.start.extend_from_slice(&buffer[..len]);
            self.ended = len == 0;
        }
        Ok(self.start.get(at).copied())
    }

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
        self.given = len;
    }
}

impl<R: Read> Read for Peek<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.given == self.start.len() && !self.ended {
            return self.inner.read(buffer);
        }
        let len = (&self.start[self.given..]).read(buffer)?;
        self.given += len;
        Ok(len)
    }
}
