//! Reads text back out of the BWT (spec: "Extraction"). A range is cut at the inverse's samples,
//! and the stretches are walked side by side.

use alloc::vec::Vec;
use core::ops::Range;

use super::View;
use crate::bwt::{Scratch, Walk};
use crate::error::{Fallible, reserved};

const LANES: usize = 128;

/// A walk that has `left` steps to go, of which the last ones fill `bytes` from the back.
struct Stretch<'b> {
    left: usize,
    bytes: &'b mut [u8],
}

#[derive(Default)]
struct Batch<'b> {
    stretches: Vec<Stretch<'b>>,
    walks: Vec<Walk>,
    scratch: Scratch,
}

impl View<'_> {
    /// The bytes of each range of offsets in a document.
    pub fn extract_many(self, pieces: &[(u64, Range<u64>)]) -> Fallible<Vec<Vec<u8>>> {
        let mut texts: Vec<Vec<u8>> = reserved(pieces.len() as u64)?;
        for (_, range) in pieces {
            let mut text = reserved(range.end - range.start)?;
            text.resize((range.end - range.start) as usize, 0);
            texts.push(text);
        }
        self.pages.expect(texts.iter().map(|text| text.len() as u64).sum());

        let mut batch = Batch::default();
        for ((doc, range), text) in pieces.iter().zip(&mut texts) {
            let document = self.parts.documents.range(self.pages, *doc)?;
            let (mut start, mut rest) = (document.start + range.start, &mut text[..]);
            while !rest.is_empty() {
                let (anchor, row) = self.anchor(start + 1, *doc, document.end)?;
                let left = (anchor - start) as usize;
                let bytes;
                (bytes, rest) = rest.split_at_mut(left.min(rest.len()));
                self.parts.bwt.prefetch(self.pages, row);
                batch.walks.push(Walk::new(row, batch.stretches.len()));
                batch.stretches.push(Stretch { left, bytes });
                start = anchor;
                if batch.walks.len() == LANES {
                    self.walk_stretches(&mut batch)?;
                }
            }
        }
        self.walk_stretches(&mut batch)?;

        if let Some(case) = self.parts.case {
            for ((doc, range), text) in pieces.iter().zip(&mut texts) {
                let start = self.parts.documents.range(self.pages, *doc)?.start + range.start;
                case.restore(self.pages, start, text)?;
            }
        }
        Ok(texts)
    }

    fn walk_stretches(self, batch: &mut Batch) -> Fallible<()> {
        let mut walks = &mut batch.walks[..];
        while !walks.is_empty() {
            self.parts.bwt.lf_many(self.cpu, self.pages, walks, &mut batch.scratch)?;
            let mut live = 0;
            for i in 0..walks.len() {
                let walk = walks[i];
                let Some(byte) = self.parts.alphabet.byte(walk.symbol) else {
                    return Err(self
                        .pages
                        .nonsense(0, "a document holds a symbol that is no byte"));
                };
                let stretch = &mut batch.stretches[walk.lane as usize];
                stretch.left -= 1;
                if let Some(slot) = stretch.bytes.get_mut(stretch.left) {
                    *slot = byte;
                }
                walks[live] = walk;
                live += usize::from(stretch.left > 0);
            }
            walks = &mut walks[..live];
        }
        batch.walks.clear();
        batch.stretches.clear();
        Ok(())
    }
}
