//! Cuts the regions of a shard into jobs.

use std::ops::Range;

use super::costs::{LONG_PART, SHORT_PART};
use super::regions::{Region, Regions};
use crate::engine::View;
use crate::error::Fallible;
use crate::index::Cutter;

/// The bytes of the first job, which is small so that lines come soon, and of the largest, whose
/// text is still in the second-level cache when it is matched.
const JOB_BYTES: Range<u64> = 16 << 10..LONG_PART;

/// A region, or some of one.
pub(super) struct Part {
    pub doc: u64,
    /// Offsets in the document.
    pub bytes: Range<u64>,
    /// The number of its first line, if it starts its region.
    pub line: Option<u64>,
    pub ends_region: bool,
}

pub(super) struct Jobs<'a> {
    regions: Regions<'a>,
    cutter: Cutter,
    /// The region that was cut last.
    open: Option<Region>,
    job_bytes: u64,
    pub have_ended: bool,
}

impl<'a> Jobs<'a> {
    pub fn new(view: View, regions: Regions<'a>, leaves_early: bool) -> Self {
        let part_bytes = match leaves_early && view.has_text() {
            _ if regions.scope.is_multiline => u64::MAX,
            true => SHORT_PART,
            false => LONG_PART,
        };
        let cutter = Cutter::new([view].into_iter(), part_bytes);
        Self { regions, cutter, open: None, job_bytes: JOB_BYTES.start, have_ended: false }
    }

    /// About the bytes of the next job.
    pub fn job_bytes(&self) -> u64 {
        self.job_bytes
    }

    /// The next job, without any more of the documents below `first_wanted`.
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
