//! The original documents of a folded file from one walk through its BWT, for `verify` and for a
//! merge. It needs no samples.

use alloc::vec::Vec;

use super::{TextWalk, View};
use crate::error::Fallible;
use crate::progress::{Report, Stage};
use crate::sections::fold::{Edit, Fold, FoldStream};

/// The most original bytes that are restored at a time. One edit may stand for any number.
const PART: u64 = 1 << 18;

/// Takes a document's number, the next part of its original bytes, and whether that is its last.
pub(crate) type TakePart<'a> = &'a mut (dyn FnMut(u64, &[u8], bool) -> Fallible<()> + Send);

impl View<'_> {
    /// The bytes of a walk's `symbols`, which are the text from position `first` on, in their
    /// original ASCII case. A terminator becomes a zero.
    pub fn bytes_of_walk(self, first: u64, symbols: &[u16]) -> Fallible<Vec<u8>> {
        let mut table = [0; 512];
        table[1..self.alphabet().len()].copy_from_slice(self.alphabet().bytes());
        let mut bytes = Vec::from_iter(symbols.iter().map(|&it| table[usize::from(it) % 512]));
        if let Some(case) = self.sections.case {
            case.restore(self.cpu, self.pages, first, &mut bytes)?;
        }
        Ok(bytes)
    }

    /// Gives `take` the original documents in order, and `take_indexed` each piece of the indexed
    /// text before the parts that come from it. The file has passed `verify_structures`.
    pub fn walk_original(
        self,
        fold: &Fold,
        threads: usize,
        take_indexed: &mut (dyn FnMut(u64, &[u8]) + Send),
        take: TakePart,
    ) -> Fallible<()> {
        let original = &fold.original;
        let decode =
            |first, _: &[u64], symbols: &[u16]| Ok((first, self.bytes_of_walk(first, symbols)?));
        // The document and the original position that come next.
        let (mut doc, mut done) = (0, 0);
        let mut part = Vec::new();
        TextWalk::new(self, threads)?.run(
            threads,
            decode,
            |(first, indexed): (u64, Vec<u8>)| {
                take_indexed(first, &indexed);
                let mut cursor = original.cursor(self.pages);
                let last = first + indexed.len() as u64 - 1;
                let reach = cursor.original_unit(last)?.end;
                while done < reach && doc < self.document_count() {
                    let end = original.document_range(self.pages, doc)?.end;
                    let to = reach.min(end).min(done + PART).max(done);
                    part.clear();
                    cursor.restore(done..to, (first, &indexed), &mut part)?;
                    let is_last = to >= end && end < reach;
                    take(doc, &part, is_last)?;
                    (doc, done) = (doc + u64::from(is_last), to + u64::from(is_last));
                }
                Ok(())
            },
        )?;
        let is_whole = [doc, done] == [self.document_count(), original.rows()];
        self.pages.require(is_whole, "OR3", 0, "the edits do not lead to the original's length")
    }

    /// Checks that folding the original documents gives the indexed text and the stored edits, and
    /// that the lines start where they are said to.
    pub(super) fn check_folding(self, fold: &Fold, report: Report) -> Fallible<()> {
        let pages = self.pages;
        let table = fold.table(pages)?;
        let wrong =
            |is_right| pages.require(is_right, "OR3", 0, "the edits are not those of the folding");
        // The indexed text that no refolded text has been compared with yet.
        let waiting = crate::sys::lock::Lock::<alloc::collections::VecDeque<u8>>::default();
        let mut take_indexed = |first, indexed: &[u8]| {
            report(Stage::CheckingFolding.at(first, self.rows()));
            waiting.with(|waiting| waiting.extend(indexed));
        };
        let mut stream = FoldStream::default();
        let (mut folded, mut edits) = (Vec::new(), Vec::new());
        // The refolded text that the walk has not come to: the rest of an edit across two pieces.
        let mut ahead = Vec::new();
        // The lengths so far of the refolded text and of the original, and the last edit.
        let (mut lens, mut last) = ([0u64; 2], Edit::default());
        let mut feeds = 0;
        let mut stored = fold.original.cursor(pages);
        self.walk_original(
            fold,
            self.check_threads(),
            &mut take_indexed,
            &mut |doc, part, is_last| {
                if let Some(lines) = self.sections.lines {
                    let found = Vec::from_iter(
                        memchr::memchr_iter(b'\n', part).map(|at| lens[1] + at as u64),
                    );
                    lines.check_run(self.cpu, pages, &found)?;
                    feeds += found.len() as u64;
                }
                folded.clear();
                stream.push(table, (part, is_last), &mut folded, &mut |at, bytes| {
                    edits.push((at, bytes.len() as u64))
                });
                for (at, len) in edits.drain(..) {
                    let indexed = lens[0] + at.start..lens[0] + at.end;
                    let start = last.original.end + indexed.start - last.indexed.end;
                    last = Edit { indexed, original: start..start + len };
                    wrong(stored.step()? && stored.edit == last)?;
                }
                folded.extend(is_last.then_some(0));
                lens = [
                    lens[0] + folded.len() as u64,
                    lens[1] + part.len() as u64 + u64::from(is_last),
                ];
                ahead.extend_from_slice(&folded);
                let is_same = waiting.with(|waiting| {
                    let len = ahead.len().min(waiting.len());
                    waiting.drain(..len).eq(ahead.drain(..len))
                });
                wrong(is_same && (!is_last || self.document_range(doc)?.end + 1 == lens[0]))
            },
        )?;
        wrong(!stored.step()? && ahead.is_empty())?;
        let lines = self.sections.lines.map_or(0, |lines| lines.count());
        pages.require(feeds == lines, "OL2", 0, "there are more line starts than line feeds")
    }
}
