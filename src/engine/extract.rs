//! Extracts text (spec: "Extraction"): from the stored text, or else by walking the BWT. A walk
//! starts at an *anchor*, a position whose row is known: a sample of the inverse suffix array, or a
//! document's terminator. A range is cut at the anchors, and its stretches are walked side by side.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::View;
use super::walker::Walker;
use crate::error::{Fallible, reserved};
use crate::sections::bwt::Walk;
use crate::sections::tables::Case;
use crate::sys::sort::sort_by_key;

/// A buffer to be filled with a piece of one document.
pub(crate) struct Target<'b> {
    doc: u64,
    /// The position of the piece's first byte.
    pub(super) start: u64,
    /// The position of the document's terminator.
    document_end: u64,
    pub(super) bytes: &'b mut [u8],
}

impl Target<'_> {
    /// The position after the target's last byte.
    fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }
}

/// The end of target `number`, which lies `steps` before the position `anchor`, whose row is `row`.
struct TargetEnd {
    anchor: u64,
    row: u64,
    steps: u64,
    number: usize,
}

/// Where a walk's bytes go: the last of its `len` steps fill `bytes` from the back.
pub(super) struct Segment<'b> {
    pub len: usize,
    pub bytes: &'b mut [u8],
}

/// The most samples that one walk passes. It is odd, as stretches a power of two apart would crowd
/// into few sets of the cache.
const MAX_SAMPLES: u64 = 15;

/// Pieces of stored text that are at most this far apart are decoded as one. A read starts at a
/// block of 512 bytes, so on average it decodes this much in vain anyway.
const NEAR_PIECES: u64 = 256;

/// Anchors at most this far apart are so near that sharing walks would not repay sorting the
/// targets.
const NEAR_ANCHORS: u64 = 256;

impl View<'_> {
    /// The bytes of each range of offsets in a document.
    pub fn extract_many(self, pieces: &[(u64, Range<u64>)]) -> Fallible<Vec<Vec<u8>>> {
        self.extract_by(pieces, Self::fill)
    }

    /// `extract_many` for the text as it is indexed, which in a folded index is upper case.
    pub fn extract_folded(self, pieces: &[(u64, Range<u64>)]) -> Fallible<Vec<Vec<u8>>> {
        self.extract_by(pieces, Self::fill_folded)
    }

    fn extract_by(
        self,
        pieces: &[(u64, Range<u64>)],
        fill: fn(Self, &mut [Target]) -> Fallible<()>,
    ) -> Fallible<Vec<Vec<u8>>> {
        if !pieces.is_empty() {
            self.require_text()?;
        }
        let mut texts: Vec<Vec<u8>> = reserved(pieces.len() as u64)?;
        let mut targets = Vec::new();
        self.advise_extraction(pieces.iter().map(|(_, range)| range.end - range.start).sum());
        for (_, range) in pieces {
            let mut text = reserved(range.end - range.start)?;
            text.resize((range.end - range.start) as usize, 0);
            texts.push(text);
        }
        for ((doc, range), text) in pieces.iter().zip(&mut texts) {
            targets.push(self.target(*doc, range.start, text)?);
        }
        fill(self, &mut targets)?;
        Ok(texts)
    }

    /// Reads many pieces into one buffer, where `extract_many` would allocate for each. A piece is
    /// a document and *positions* in it, and the pieces' starts rise. Returns the buffer, and the
    /// offset of each piece in it.
    pub fn read_pieces(
        self,
        pieces: &[(u64, Range<u64>)],
        restores_case: bool,
    ) -> Fallible<(Vec<u8>, Vec<usize>)> {
        self.require_text()?;
        let joins = self.has_text();
        let runs = pieces.chunk_by(|(_, a), (_, b)| {
            joins && b.start.checked_sub(a.end).is_some_and(|gap| gap <= NEAR_PIECES)
        });
        let len_of = |run: &[(u64, Range<u64>)]| run[run.len() - 1].1.end - run[0].1.start;
        let len = runs.clone().map(len_of).sum();
        let mut text = reserved(len)?;
        text.resize(len as usize, 0);
        let mut offsets = Vec::with_capacity(pieces.len());
        let mut targets = Vec::new();
        let mut rest = &mut text[..];
        for run in runs {
            let (doc, Range { start, .. }) = run[0];
            let offset = len as usize - rest.len();
            offsets.extend(run.iter().map(|(_, piece)| offset + (piece.start - start) as usize));
            let bytes;
            (bytes, rest) = rest.split_at_mut(len_of(run) as usize);
            // Only a walk needs the document, and without stored text a run is one piece.
            let document_end = if joins { self.rows() } else { self.document_range(doc)?.end };
            targets.push(Target { doc, start, document_end, bytes });
        }
        if restores_case { self.fill(&mut targets) } else { self.fill_folded(&mut targets) }?;
        Ok((text, offsets))
    }

    /// Announces that about `bytes` bytes are going to be extracted.
    pub fn advise_extraction(self, bytes: u64) {
        self.advise_reads(if self.has_text() { bytes / 256 } else { bytes });
    }

    /// A target that fills `bytes` with the text of `doc` from `offset` on.
    #[inline]
    pub fn target(self, doc: u64, offset: u64, bytes: &mut [u8]) -> Fallible<Target<'_>> {
        let document = self.document_range(doc)?;
        let start = document.start + offset;
        if start + bytes.len() as u64 > document.end {
            return Err(self.inconsistent("a piece of text leaves its document"));
        }
        Ok(Target { doc, start, document_end: document.end, bytes })
    }

    /// Fills the targets with the text in its original case, on this thread.
    pub fn fill(self, targets: &mut [Target]) -> Fallible<()> {
        self.fill_as_stored(targets)?;
        if self.case_to_restore().is_none() {
            return Ok(());
        }
        self.together(targets.len(), &mut |view, lane| view.restore_case(&mut targets[lane]))
    }

    fn fill_folded(self, targets: &mut [Target]) -> Fallible<()> {
        self.fill_as_stored(targets)?;
        targets.iter_mut().for_each(|target| self.fold_stored(target.bytes));
        Ok(())
    }

    /// Turns what `fill_as_stored` gives into the text as it is indexed.
    #[inline]
    fn fold_stored(self, bytes: &mut [u8]) {
        if self.text_pages().is_some() && self.alphabet().folded {
            bytes.make_ascii_uppercase();
        }
    }

    /// The stretches of lower case, unless what `fill_as_stored` gives has its own case.
    #[inline]
    fn case_to_restore(self) -> Option<Case> {
        self.sections.case.filter(|_| self.text_pages().is_none())
    }

    fn fill_as_stored(self, targets: &mut [Target]) -> Fallible<()> {
        match &self.sections.text {
            Some(text) => self.access().fill_stored(self, text, targets),
            None => self.fill_by_walking(targets),
        }
    }

    #[inline]
    pub(super) fn restore_case(self, to: &mut Target) -> Fallible<()> {
        let Some(case) = self.case_to_restore() else { return Ok(()) };
        case.restore(self.cpu, self.pages, to.start, to.bytes)
    }

    fn fill_by_walking(self, targets: &mut [Target]) -> Fallible<()> {
        let lanes = Walker::lanes(self);
        // If there is more than enough text for all lanes, each walk skips some samples, so that
        // fewer samples are read.
        let total: u64 = targets.iter().map(|target| target.bytes.len() as u64).sum();
        let skipped = self.seek_distance().map_or(0, |distance| {
            distance * ((total / distance / lanes as u64).min(MAX_SAMPLES) / 2 * 2)
        });
        self.advise_steps(self.seek_distance().unwrap_or(0));
        self.warm(targets.len(), &|view, number| {
            let Target { doc, start, document_end, .. } = targets[number];
            view.anchor(start + 1, doc, document_end).map(drop)
        })?;
        let end_rows = self.rows_at_ends(targets)?;
        let mut walker = Walker::default();
        let mut segments = Vec::new();
        for (number, target) in targets.iter_mut().enumerate() {
            let mut start = target.start;
            let end = target.end();
            let mut rest = &mut *target.bytes;
            while !rest.is_empty() {
                let least_end = start + (skipped + 1).min(rest.len() as u64);
                let (anchor, row) = self.anchor(least_end, target.doc, target.document_end)?;
                let (anchor, row) = match end_rows.get(number) {
                    Some(&Some(end_row)) if anchor > end => (end, end_row),
                    _ => (anchor, row),
                };
                let len = (anchor - start) as usize;
                let bytes;
                (bytes, rest) = rest.split_at_mut(len.min(rest.len()));
                walker.add(self, row, len as u64);
                segments.push(Segment { len, bytes });
                start = anchor;
                if walker.len() == lanes {
                    self.access().fill_walked(self, &mut walker, &mut segments)?;
                }
            }
        }
        self.access().fill_walked(self, &mut walker, &mut segments)
    }

    /// For each target that shares the anchor after its end with another target, the row at its
    /// end.
    ///
    /// An anchor can lie 65,536 positions away in the runs profile, and a whole document away
    /// without samples. One walk from the anchor passes the ends of all its targets, where a walk
    /// for each target would take time quadratic in the text. The list is empty if anchors are
    /// near.
    fn rows_at_ends(self, targets: &[Target]) -> Fallible<Vec<Option<u64>>> {
        if targets.len() < 2 || self.seek_distance().is_some_and(|gap| gap <= NEAR_ANCHORS) {
            return Ok(Vec::new());
        }
        let mut ends = Vec::new();
        for (number, target) in targets.iter().enumerate() {
            let (anchor, row) = self.anchor(target.end(), target.doc, target.document_end)?;
            if anchor > target.end() && !target.bytes.is_empty() {
                ends.push(TargetEnd { anchor, row, steps: anchor - target.end(), number });
            }
        }
        sort_by_key(&mut ends, |end| (end.anchor, end.steps));
        let mut lanes: Vec<&[TargetEnd]> =
            ends.chunk_by(|a, b| a.anchor == b.anchor).filter(|ends| ends.len() > 1).collect();
        let mut rows = vec![None; targets.len()];
        let mut walker = Walker::default();
        for lanes in lanes.chunks_mut(Walker::lanes(self)) {
            for ends in &*lanes {
                walker.add(self, ends[0].row, ends[ends.len() - 1].steps);
            }
            walker.run(self, |steps, walk| {
                let ends = &mut lanes[walk.lane as usize];
                while let Some((end, later)) = ends.split_first().filter(|e| e.0.steps == steps) {
                    rows[end.number] = Some(self.checked_row(walk.row)?);
                    *ends = later;
                }
                Ok(())
            })?;
        }
        Ok(rows)
    }

    /// The byte that a walk has just passed. `bytes` are the alphabet's.
    #[inline(always)]
    pub(super) fn byte_of(self, bytes: &[u8], walk: Walk) -> Fallible<u8> {
        match bytes.get(usize::from(walk.symbol).wrapping_sub(1)) {
            Some(&byte) => Ok(byte),
            None => Err(self.inconsistent("a document holds a symbol that is no byte")),
        }
    }

    /// Appends the stored text at `positions`, as it is indexed, with any byte for a terminator.
    #[inline]
    pub fn read_text(self, positions: Range<u64>, out: &mut Vec<u8>) -> Fallible<()> {
        let inside = positions.start <= positions.end && positions.end <= self.rows();
        let Some(text) = self.sections.text.as_ref().filter(|_| inside) else {
            return Err(self.inconsistent("a position lies outside the stored text"));
        };
        let before = out.len();
        out.resize(before + (positions.end - positions.start) as usize, 0);
        text.fill(self.pages, positions.start, &mut out[before..])?;
        self.fold_stored(&mut out[before..]);
        Ok(())
    }
}
