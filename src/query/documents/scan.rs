//! Reads the text of many documents, on all threads, and measures each.

use alloc::vec::Vec;
use core::ops::Range;

use super::Tally;
use super::counter::combine;
use crate::engine::{Decoder, View};
use crate::error::Fallible;
use crate::sys::small_code::SMALL_CODE;

/// The bytes of text in a job. They stay in a core's cache between decoding and measuring.
const JOB_BYTES: u64 = 96 << 10;
/// `JOB_BYTES` without stored text, where a job needs many stretches to walk side by side.
const WALKED_JOB_BYTES: u64 = 1 << 20;

/// The documents of one file that a scan reads.
pub(in crate::query) struct Scope<'a> {
    view: View<'a>,
    /// The documents' numbers in the file, in order; `None` for all documents.
    chosen: Option<&'a [u64]>,
    count: u64,
    bytes: u64,
}

/// How much of each document `Scope::scan` gives to its function at a time.
#[derive(Clone, Copy)]
pub(in crate::query) enum Parts {
    /// Pieces of the text as it is indexed. Each repeats this many bytes of the piece before it.
    Overlapping(u64),
    /// The whole document in its original case, if its length lies between these two, inclusive.
    #[cfg(feature = "regex")]
    Whole([u64; 2]),
}

impl<'a> Scope<'a> {
    pub fn new(view: View<'a>, chosen: Option<&'a [u64]>) -> Fallible<Self> {
        let Some(docs) = chosen else {
            return Ok(Self { view, chosen, count: view.document_count(), bytes: view.rows() });
        };
        let mut bytes = 0u64;
        let read = |view: View, item: usize| view.document_len(docs[item]).map(drop);
        view.for_each_warmed(docs.len(), &read, |item| {
            bytes = bytes.saturating_add(view.document_len(docs[item])?);
            Ok(())
        })?;
        Ok(Self { view, chosen, count: docs.len() as u64, bytes })
    }

    /// The cost of a scan, in steps.
    pub fn cost(&self) -> u64 {
        self.view.reading_cost(self.count, self.bytes)
    }

    /// For each document, the sum of `measure` over its parts, unless that is 0.
    pub fn scan(&self, parts: Parts, measure: &(dyn Fn(&[u8]) -> u64 + Sync)) -> Fallible<Tally> {
        self.view.advise_extraction(self.bytes);
        let mut decoder = Decoder::new(self.view);
        if !SMALL_CODE {
            decoder.expect_bytes(self.bytes, 0)?;
        }
        let view = decoder.view();
        let restores_case = !matches!(parts, Parts::Overlapping(_));
        let work = |job: Fallible<Job>| {
            let pieces = job?;
            let (text, offsets) = view.read_pieces(&pieces, restores_case)?;
            let measured = pieces.iter().zip(offsets).map(|((doc, positions), offset)| {
                (*doc, measure(&text[offset..][..(positions.end - positions.start) as usize]))
            });
            Fallible::Ok(Tally::from_iter(measured.filter(|&(_, value)| value > 0)))
        };
        let mut jobs = Jobs { scope: self, parts, next: 0, rest: None };
        let jobs = core::iter::from_fn(|| jobs.next_job().transpose());
        let mut tally = Tally::new();
        view.threads.run(self.cost(), jobs, work, |part| {
            tally.extend(part);
            Ok(())
        })?;
        combine(&mut tally);
        Ok(tally)
    }
}

/// Documents, each with a range of positions.
type Job = Vec<(u64, Range<u64>)>;

/// Cuts a scope into jobs.
struct Jobs<'a> {
    scope: &'a Scope<'a>,
    parts: Parts,
    /// The index in the scope of the first document that has not been started.
    next: u64,
    /// What is left of a document that was cut.
    rest: Option<(u64, Range<u64>)>,
}

impl Jobs<'_> {
    fn next_job(&mut self) -> Fallible<Option<Job>> {
        let Scope { view, chosen, count, .. } = *self.scope;
        let job_bytes = if view.has_text() { JOB_BYTES } else { WALKED_JOB_BYTES };
        let mut job = Vec::new();
        let mut bytes = 0;
        while bytes < job_bytes {
            let (doc, mut positions) = match self.rest.take() {
                Some(rest) => rest,
                None if self.next == count => break,
                None => {
                    let doc = chosen.map_or(self.next, |docs| docs[self.next as usize]);
                    self.next += 1;
                    (doc, view.document_range(doc)?)
                }
            };
            let len = positions.end - positions.start;
            match self.parts {
                // A piece is at least twice its overlap, so no byte is read more than twice.
                Parts::Overlapping(overlap) if len > job_bytes + 2 * overlap => {
                    let end = positions.start + job_bytes + 2 * overlap;
                    self.rest = Some((doc, end - overlap..positions.end));
                    positions.end = end;
                }
                #[cfg(feature = "regex")]
                Parts::Whole([least, most]) if !(least..=most).contains(&len) => continue,
                _ => {}
            }
            // An empty document takes memory too.
            bytes += positions.end - positions.start + 16;
            job.push((doc, positions));
        }
        Ok((!job.is_empty()).then_some(job))
    }
}
