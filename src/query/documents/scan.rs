//! Reads the text of many documents, on all threads, and measures each.

use alloc::vec::Vec;
use core::ops::Range;

use super::Tally;
use super::counter::combine;
use crate::engine::{Decoder, View};
use crate::error::Fallible;
use crate::sys::finder::Finder;
use crate::sys::small_code::SMALL_CODE;

/// The bytes of text in a job. They stay in a core's cache between decoding and measuring.
const JOB_BYTES: u64 = 96 << 10;
/// `JOB_BYTES` without stored text, where a job needs many stretches to walk side by side.
const WALKED_JOB_BYTES: u64 = 1 << 20;

/// The documents whose starts are read together.
const STARTS: u64 = 1024;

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
    /// The whole original document, if its length lies between these two, inclusive.
    #[cfg(feature = "regex")]
    Whole([u64; 2]),
}

impl Parts {
    fn are_original(self) -> bool {
        !matches!(self, Self::Overlapping(_))
    }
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

    /// For each document, the sum of `measure` over its parts, unless that is 0. With a `needed`
    /// string, `measure` gets only the parts that have the string, and the offset of its first hit.
    /// Without one, the offset is 0.
    pub fn scan(
        &self,
        parts: Parts,
        needed: Option<&Finder>,
        measure: &(dyn Fn(&[u8], usize) -> u64 + Sync),
    ) -> Fallible<Tally> {
        self.view.advise_extraction(self.bytes);
        let mut decoder = Decoder::new(self.view);
        if !SMALL_CODE {
            decoder.expect_bytes(self.bytes, 0)?;
        }
        let view = decoder.view();
        let is_original = parts.are_original();
        let work = |job: Fallible<Job>| {
            let pieces = job?;
            let (text, offsets) = if is_original {
                view.read_original_pieces(&pieces)
            } else {
                view.read_pieces(&pieces, false)
            }?;
            let mut tally = Tally::new();
            // One search goes through many short parts, and so starts up only once for each hit.
            let find = |from: usize| needed.map_or(Some(0), |it| it.find(&text[from..]));
            let needed_len = needed.map_or(0, |finder| finder.needle().len());
            let mut next_hit = None;
            for ((doc, positions), start) in pieces.iter().zip(offsets) {
                let end = start + (positions.end - positions.start) as usize;
                if end - start < needed_len {
                    continue;
                }
                if next_hit.is_none_or(|hit| hit < start) {
                    let Some(at) = find(start) else { break };
                    next_hit = Some(start + at);
                }
                if let Some(hit) = next_hit.filter(|hit| hit + needed_len <= end) {
                    let value = measure(&text[start..end], hit - start);
                    tally.extend((value > 0).then_some((*doc, value)));
                }
            }
            Fallible::Ok(tally)
        };
        let mut jobs = Jobs { scope: self, parts, next: 0, rest: None, starts: Vec::new() };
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
    /// In a scope of all documents, the starts of the group that holds the last document.
    starts: Vec<u64>,
}

impl Jobs<'_> {
    /// The scope's next document, and its positions.
    #[inline]
    fn next_document(&mut self) -> Fallible<(u64, Range<u64>)> {
        let Scope { view, chosen, count, .. } = *self.scope;
        let number = self.next;
        self.next += 1;
        if self.parts.are_original() && view.fold().is_some() {
            let doc = chosen.map_or(number, |docs| docs[number as usize]);
            return Ok((doc, view.original_range(doc)?));
        }
        if let Some(docs) = chosen {
            return Ok((docs[number as usize], view.document_range(docs[number as usize])?));
        }
        let in_group = (number % STARTS) as usize;
        if in_group == 0 {
            view.document_starts(number..count.min(number + STARTS), &mut self.starts)?;
        }
        Ok((number, self.starts[in_group]..self.starts[in_group + 1] - 1))
    }

    fn next_job(&mut self) -> Fallible<Option<Job>> {
        let Scope { view, count, .. } = *self.scope;
        let job_bytes = if view.has_text() { JOB_BYTES } else { WALKED_JOB_BYTES };
        let mut job = Vec::with_capacity(count.min(STARTS) as usize);
        let mut bytes = 0;
        while bytes < job_bytes {
            let (doc, mut positions) = match self.rest.take() {
                Some(rest) => rest,
                None if self.next == count => break,
                None => self.next_document()?,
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
