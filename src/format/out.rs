//! A section while it is being encoded.

use std::{io, mem, ops::Range};

use super::{Kind, LINE, PAGE};
use crate::sys::spool::{Spool, TAIL};

/// A section being written: the counterpart of `Fields`. Its bytes are in memory, unless it is made
/// [`beside`](Self::beside) a spool that has a temporary file.
pub(crate) struct Out {
    kind: Kind,
    pub(super) number: u16,
    /// The bytes before those of `open`.
    closed: Vec<Spool>,
    open: Spool,
    /// The bytes that a reader takes to open the section, in order.
    pub(super) opening: Vec<Range<u64>>,
    /// The end of the tables at the section's start that a search for documents reads all over.
    pub(super) tables_end: u64,
}

impl Out {
    pub fn new(kind: Kind) -> Self {
        Self::numbered(kind, 0)
    }

    pub fn numbered(kind: Kind, number: u16) -> Self {
        Self {
            kind,
            number,
            closed: Vec::new(),
            open: Spool::default(),
            opening: Vec::new(),
            tables_end: 0,
        }
    }

    /// A section that keeps its bytes where `spool` does.
    pub fn beside(spool: &Spool, kind: Kind) -> Self {
        Self { open: spool.sibling(), ..Self::new(kind) }
    }

    /// Moves a finished section's bytes to where `spool` keeps its own.
    pub fn moved_beside(self, spool: &Spool) -> io::Result<Self> {
        let Self { number, opening, tables_end, .. } = self;
        let mut moved = Self { number, opening, tables_end, ..Self::beside(spool, self.kind) };
        for part in self.closed.into_iter().chain([self.open]) {
            let mut copy = moved.array();
            copy.push_owned(part.into_vec()?);
            moved.closed.push(copy);
        }
        Ok(moved)
    }

    pub fn with_kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    pub fn kind(&self) -> Kind {
        self.kind
    }

    pub fn len(&self) -> u64 {
        self.parts().map(Spool::len).sum()
    }

    fn parts(&self) -> impl Iterator<Item = &Spool> {
        self.closed.iter().chain([&self.open])
    }

    /// Fills `buffer` with the bytes from `start` on, which the section must have.
    pub(super) fn read_into(&self, mut start: u64, mut buffer: &mut [u8]) -> io::Result<()> {
        for part in self.parts() {
            let len = part.len().saturating_sub(start).min(buffer.len() as u64);
            if len > 0 {
                let filled;
                (filled, buffer) = buffer.split_at_mut(len as usize);
                part.read_into(start, filled)?;
            }
            start = start.saturating_sub(part.len());
        }
        Ok(())
    }

    /// Fails if a temporary file has lost any of the section's bytes.
    pub fn check(&self) -> io::Result<()> {
        self.parts().try_for_each(Spool::check)
    }

    /// Writes a word that `Fields::number` reads when the file is opened.
    pub fn number(&mut self, value: u64) {
        self.opening.push(self.len()..self.len() + 8);
        self.open.push(&value.to_le_bytes());
    }

    /// Says that opening reads all of the section up to `end`, and nothing after that.
    pub fn end_opening(&mut self, end: u64) {
        self.opening = std::iter::once(0..end).collect();
    }

    /// Says that the bytes so far are tables which a search for documents reads all over.
    pub fn end_tables(&mut self) {
        self.tables_end = self.len();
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

    /// Pads to a multiple of `unit`, which is at most a page.
    pub fn pad(&mut self, unit: u64) {
        self.open.push(&[0; PAGE as usize][..(self.len().wrapping_neg() % unit) as usize]);
    }
}
