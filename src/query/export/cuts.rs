//! The ranges that an export leaves out.

use std::ops::Range;

use crate::sys::sort::sort_by_key;
use crate::{Index, Piece, Result};

/// Documents and ranges of offsets, in order. No range is empty, and no two touch.
#[derive(Clone, Debug, Default)]
pub(super) struct Cuts(Vec<(u64, Range<u64>)>);

impl Cuts {
    /// Adds `ranges` to the cuts. The ranges may come in any order.
    pub fn and(mut self, index: &Index, mut ranges: Vec<(u64, Range<u64>)>) -> Result<Self> {
        ranges.iter().try_for_each(|(doc, range)| index.check_range(*doc, range))?;
        ranges.append(&mut self.0);
        ranges.retain(|(_, range)| !range.is_empty());
        sort_by_key(&mut ranges, |(doc, range)| (*doc, range.start));
        ranges.dedup_by(|(doc, next), (kept_doc, kept)| {
            let is_joined = doc == kept_doc && next.start <= kept.end;
            if is_joined {
                kept.end = kept.end.max(next.end);
            }
            is_joined
        });
        Ok(Self(ranges))
    }

    /// The parts of a piece that are kept, as ranges in its text. Two neighbouring parts have a cut
    /// between them, so a part is empty where a cut reaches the piece's start or end.
    pub fn kept(&self, piece: &Piece) -> Vec<Range<usize>> {
        let end = piece.offset + piece.text.len() as u64;
        let first =
            self.0.partition_point(|(doc, cut)| (*doc, cut.end) <= (piece.doc, piece.offset));
        let cuts =
            self.0[first..].iter().take_while(|(doc, cut)| *doc == piece.doc && cut.start < end);
        let in_text = |offset: u64| (offset.clamp(piece.offset, end) - piece.offset) as usize;
        let mut parts = Vec::new();
        let mut start = 0;
        for (_, cut) in cuts {
            parts.push(start..in_text(cut.start));
            start = in_text(cut.end);
        }
        parts.push(start..piece.text.len());
        parts
    }

    /// Removes the cut bytes from a piece's text.
    pub fn remove_from(&self, piece: &mut Piece) {
        let mut len = 0;
        for part in self.kept(piece) {
            if part.start > len {
                piece.text.copy_within(part.clone(), len);
            }
            len += part.len();
        }
        piece.text.truncate(len);
    }

    /// Whether a cut starts or ends at this offset.
    pub fn has_edge_at(&self, doc: u64, offset: u64) -> bool {
        let first = self.0.partition_point(|(other, cut)| (*other, cut.end) < (doc, offset));
        self.0
            .get(first)
            .is_some_and(|(other, cut)| *other == doc && [cut.start, cut.end].contains(&offset))
    }
}
