//! Folds a batch of documents that is in memory, and counts a document as it will be folded.

use std::io::{self, Write};
use std::sync::Arc;

use super::estimate::Tally;
use super::options::Options;
use crate::Result;
use crate::error::grow;
use crate::format::Out;
use crate::sections::fold::{FoldStream, Folding, OriginalEncoder};
use crate::sections::tables::Catalog;
use crate::sys::spool::{Spool, TAIL};

/// Replaces the documents with their folded copies, if the options ask for that, and returns the
/// sections that lead back. `text` has a zero in place of each terminator.
pub(super) fn fold_documents(
    options: &Options,
    text: &mut Vec<u8>,
    catalog: &mut Catalog,
) -> Result<Vec<Out>> {
    let Some(folding) = options.folding() else { return Ok(Vec::new()) };
    let mut encoder = OriginalEncoder::new(&Spool::default(), options.has_original_lines());
    let original = std::mem::take(text);
    grow(text, original.len() as u64)?;
    let mut start = 0;
    for next in &mut catalog.starts[1..] {
        for part in original[start..*next as usize - 1].chunks(TAIL) {
            grow(text, part.len() as u64)?;
            encoder.push(folding.table(), part, false, text);
        }
        encoder.push(folding.table(), &[], true, text);
        text.push(0);
        start = std::mem::replace(next, text.len() as u64) as usize;
    }
    Ok(encoder.finish(folding)?)
}

/// Counts a document that arrives in parts, as it will be indexed.
pub(super) struct DocumentTally {
    pub tally: Tally,
    folding: Option<Arc<Folding>>,
    stream: FoldStream,
    folded: Vec<u8>,
}

impl DocumentTally {
    /// `tally` is that of the document without its text.
    pub fn new(options: &Options, tally: Tally) -> Self {
        let folding = options.folding().cloned();
        let tally = Tally { original_rows: folding.is_some().into(), ..tally };
        Self { tally, folding, stream: FoldStream::default(), folded: Vec::new() }
    }

    pub fn count(&mut self, part: &[u8], is_last: bool) {
        let Self { tally, folding: Some(folding), stream, folded } = self else {
            return self.tally.count(part);
        };
        tally.original_rows += part.len() as u64;
        tally.original_line_feeds += memchr::memchr_iter(b'\n', part).count() as u64;
        folded.clear();
        stream.push(folding.table(), (part, is_last), folded, &mut |_, bytes| {
            tally.edits += 1;
            tally.edited_bytes += bytes.len() as u64;
        });
        tally.count(folded);
    }

    pub fn finish(mut self) -> Tally {
        self.count(&[], true);
        self.tally
    }
}

impl Write for DocumentTally {
    fn write(&mut self, part: &[u8]) -> io::Result<usize> {
        self.count(part, false);
        Ok(part.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
