//! A stretch of a folded file in both its texts, made from pages of text alone (spec: "TXTP"). Each
//! page repeats the edits that `ORIG` has for it, which a remote reader would take several round
//! trips to find there.
//!
//! ```text
//! original   the original position of the page's start
//! edits      for each, the gap before it, its indexed length, and its original length and bytes
//! ```

use alloc::vec::Vec;

use super::{Edit, Folded};
use crate::sections::bits::{take_string, take_varint};

#[derive(Default, PartialEq)]
pub(crate) struct Excerpt {
    /// The original position of the excerpt's start.
    pub original_start: u64,
    pub original: Vec<u8>,
    /// The indexed text in its own case, and the edits, whose offsets count from the excerpt's start.
    pub folded: Folded,
}

impl Excerpt {
    /// Appends the next page. Gives `None` if it has no edits, or malformed ones.
    pub fn push(&mut self, mut text: &[u8], mut edits: &[u8]) -> Option<()> {
        let start = take_varint(&mut edits)?;
        if self.folded.text.is_empty() {
            self.original_start = start;
        }
        self.folded.text.extend_from_slice(text);
        while !edits.is_empty() {
            let gap = take_varint(&mut edits)?.try_into().ok()?;
            self.original.extend_from_slice(text.split_off(..gap)?);
            let len = take_varint(&mut edits)?;
            let starts = [self.folded.text.len() - text.len(), self.original.len()];
            let [indexed, original] = starts.map(|start| start as u64);
            text.split_off(..len.try_into().ok()?)?;
            self.original.extend_from_slice(take_string(&mut edits)?);
            let original = original..self.original.len() as u64;
            self.folded.edits.push(Edit { indexed: indexed..indexed + len, original });
        }
        self.original.extend_from_slice(text);
        Some(())
    }
}
