//! Cuts the regions of a shard into jobs. A *job* is a list of *parts*, ranges of the documents'
//! text, that one thread decodes and matches.

use std::ops::Range;

use super::costs::{LONG_PART, SHORT_PART};
use super::regions::{LineRange, LineRanges};
use crate::engine::View;
use crate::error::Fallible;
use crate::index::Cutter;

/// The sizes in bytes of the first job and of the largest. The first is small so that lines come
/// soon, and the text of the largest is still in the second-level cache when it is matched.
const JOB_BYTES: Range<u64> = 16 << 10..LONG_PART;

/// A region of lines, or a slice of a long region. A slice may start or end within a line.
pub(super) struct Part {
    pub doc: u64,
    /// Offsets in the document.
    pub bytes: Range<u64>,
    /// The number of the part's first line, if the part starts its region.
    pub line: Option<u64>,
    pub ends_region: bool,
}

pub(super) struct Jobs<'a> {
    regions: LineRanges<'a>,
    cutter: Cutter,
    /// The region that the most recent part was cut from.
    open: Option<LineRange>,
    job_bytes: u64,
    pub have_ended: bool,
}

impl<'a> Jobs<'a> {
    pub fn new(view: View, regions: LineRanges<'a>, leaves_early: bool) -> Self {
        let part_bytes = if regions.scope.is_multiline {
            u64::MAX
        } else if leaves_early && view.has_text() {
            SHORT_PART
        } else {
            LONG_PART
        };
        let cutter = Cutter::new([view].into_iter(), part_bytes);
        Self { regions, cutter, open: None, job_bytes: JOB_BYTES.start, have_ended: false }
    }

    /// The approximate size of the next job, in bytes.
    pub fn job_bytes(&self) -> u64 {
        self.job_bytes
    }

    /// The next job. It skips what is left of the documents numbered below `first_wanted`.
    pub fn next(&mut self, first_wanted: u64) -> Option<Fallible<Vec<Part>>> {
        let job = self.cut(first_wanted);
        self.have_ended = job.as_ref().is_ok_and(Vec::is_empty);
        (!self.have_ended).then_some(job)
    }

    fn cut(&mut self, first_wanted: u64) -> Fallible<Vec<Part>> {
        if self.open.as_ref().is_some_and(|region| region.doc < first_wanted) {
            self.cutter.drop_rest();
        }
        let mut started = Vec::new();
        let pieces = self.cutter.next_job(self.job_bytes, || {
            while let Some(region) = self.regions.next()? {
                if region.doc >= first_wanted && !region.bytes.is_empty() {
                    started.push(region.clone());
                    return Fallible::Ok(Some((region.doc, region.bytes)));
                }
            }
            Ok(None)
        })?;
        self.job_bytes = JOB_BYTES.end.min(2 * self.job_bytes);

        let mut started = started.into_iter().peekable();
        let part = |(doc, bytes): (u64, Range<u64>)| {
            let new = started.next_if(|new| (new.doc, new.bytes.start) == (doc, bytes.start));
            let line = new.map(|new| self.open.insert(new).line);
            let ends_region = self.open.as_ref().is_none_or(|open| open.bytes.end == bytes.end);
            Part { doc, bytes, line, ends_region }
        };
        Ok(pieces.into_iter().map(part).collect())
    }
}
