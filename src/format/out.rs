//! A section while it is being encoded.

use std::{io, mem};

use super::{Kind, LINE};
use crate::sys::spool::{Spool, TAIL};

/// A section being written: the counterpart of `Fields`. Its bytes are in memory, unless it is made
/// [`beside`](Self::beside) a spool that has a temporary file.
pub(crate) struct Out {
    kind: Kind,
    pub(super) number: u16,
    /// The bytes before those of `open`.
    closed: Vec<Spool>,
    open: Spool,
}

impl Out {
    pub fn new(kind: Kind) -> Self {
        Self::numbered(kind, 0)
    }

    pub fn numbered(kind: Kind, number: u16) -> Self {
        Self { kind, number, closed: Vec::new(), open: Spool::default() }
    }

    /// A section that keeps its bytes where `spool` does.
    pub fn beside(spool: &Spool, kind: Kind) -> Self {
        Self { open: spool.sibling(), ..Self::new(kind) }
    }

    /// Moves a finished section's bytes to where `spool` keeps its own.
    pub fn moved_beside(self, spool: &Spool) -> io::Result<Self> {
        let mut moved = Self { number: self.number, ..Self::beside(spool, self.kind) };
        for part in self.closed.into_iter().chain([self.open]) {
            let mut copy = moved.array();
            copy.push_owned(part.into_vec()?);
            moved.closed.push(copy);
        }
        Ok(moved)
    }

    pub fn kind(&self) -> Kind {
        self.kind
    }

    pub fn len(&self) -> u64 {
        self.parts().map(Spool::len).sum()
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = &Spool> {
        self.closed.iter().chain([&self.open])
    }

    /// Fails if a temporary file has lost any of the section's bytes.
    pub fn check(&self) -> io::Result<()> {
        self.parts().try_for_each(Spool::check)
    }

    pub fn number(&mut self, value: u64) {
        self.open.push(&value.to_le_bytes());
    }

    pub fn words(&mut self, words: &[u64]) {
        for words in words.chunks(TAIL / 8) {
            let bytes: Vec<[u8; 8]> = words.iter().map(|word| word.to_le_bytes()).collect();
            self.open.push(bytes.as_flattened());
        }
    }

    /// Writes `bytes` and pads them to a whole word.
    pub fn bytes(&mut self, bytes: &[u8]) {
        self.open.push(bytes);
        self.pad(8);
    }

    /// An empty array for `append`, in which to collect bytes before their turn has come.
    pub fn array(&self) -> Spool {
        self.open.sibling()
    }

    /// Writes `array` without copying it, and pads it to a whole word.
    pub fn append(&mut self, array: Spool) {
        let next = self.array();
        self.closed.extend([mem::replace(&mut self.open, next), array]);
        self.pad(8);
    }

    /// Pads to the start of a line.
    pub fn align(&mut self) {
        self.pad(LINE);
    }

    fn pad(&mut self, unit: u64) {
        self.open.push(&[0; LINE as usize][..(self.len().wrapping_neg() % unit) as usize]);
    }
}
