//! Which stretches of a case-folded text were in lower case (spec: "CASE").
//!
//! ```text
//! count    one word
//! bounds   an Elias-Fano sequence: start, end, start, end, ...
//! ```

use crate::error::Fallible;
use crate::format::{Fields, Pages};
use crate::sections::bits::{Cpu, EliasFano, dispatch};
#[cfg(feature = "build")]
use crate::{format::Kind, format::Out, sections::bits::EliasFanoEncoder};

/// The ranges of positions whose letters were in lower case before the text was case-folded. The
/// start and the end of each range are stored in one rising sequence.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Case {
    bounds: EliasFano,
    rows: u64,
}

impl Case {
    pub fn read(fields: &mut Fields, rows: u64, folded: bool) -> Fallible<Self> {
        fields.require(folded, "an index that is not case-folded has lower-case stretches")?;
        let stretches = fields.number(0..=rows / 2, "there are too many lower-case stretches")?;
        Ok(Self { bounds: EliasFano::read(fields, 2 * stretches)?, rows })
    }

    /// Restores the case of `bytes`, which are the text from position `start` on.
    pub fn restore(self, cpu: Cpu, pages: Pages, start: u64, bytes: &mut [u8]) -> Fallible<()> {
        let end = start + bytes.len() as u64;
        let mut done = start;
        dispatch!(cpu, |k| {
            for stretch in self.bounds.rank(k, pages, start, self.rows)? / 2..self.bounds.len / 2 {
                let from = self.bounds.get(k, pages, 2 * stretch)?.max(done);
                let to = self.bounds.get(k, pages, 2 * stretch + 1)?.min(end);
                if from >= to {
                    break;
                }
                bytes[(from - start) as usize..(to - start) as usize].make_ascii_lowercase();
                done = to;
            }
            Ok(())
        })
    }

    pub fn check(self, pages: Pages) -> Fallible<()> {
        self.bounds.check_rising(pages, self.rows, "F2")
    }

    #[cfg(feature = "build")]
    pub fn bound_count(self) -> u64 {
        self.bounds.len
    }

    /// The start and the end of each stretch.
    #[cfg(feature = "build")]
    pub fn bounds(self, pages: Pages) -> Fallible<Vec<u64>> {
        let mut all = Vec::new();
        let mut block = Vec::new();
        while (all.len() as u64) < self.bounds.len {
            self.bounds.read_from(pages, all.len() as u64, &mut block)?;
            all.extend(&block);
        }
        Ok(all)
    }
}

/// Turns a text to upper case, a part at a time, and tells where its lower-case stretches start and
/// end. A stretch continues over bytes that are not letters, so that there are fewer stretches.
#[cfg(feature = "build")]
#[derive(Default)]
pub(crate) struct CaseFolder {
    is_in_stretch: bool,
}

#[cfg(feature = "build")]
impl CaseFolder {
    /// A folder for the text after a part whose last stretch has not ended.
    pub fn in_stretch() -> Self {
        Self { is_in_stretch: true }
    }

    /// Folds `part`, the text from position `start` on, and calls `push` with each bound in it.
    pub fn fold(&mut self, start: u64, part: &mut [u8], mut push: impl FnMut(u64)) {
        const CHUNK: usize = 64;
        for (start, chunk) in (start..).step_by(CHUNK).zip(part.chunks_mut(CHUNK)) {
            let is_bound = |byte: u8, is_in_stretch: bool| {
                byte.wrapping_sub(if is_in_stretch { b'A' } else { b'a' }) < 26
            };
            // Without an early exit this test is vectorized.
            if chunk.iter().fold(false, |any, &byte| any | is_bound(byte, self.is_in_stretch)) {
                for (position, &byte) in (start..).zip(&*chunk) {
                    if is_bound(byte, self.is_in_stretch) {
                        self.is_in_stretch = !self.is_in_stretch;
                        push(position);
                    }
                }
            }
            chunk.make_ascii_uppercase();
        }
    }

    /// Ends the open stretch, and tells whether there was one. If so, the position of the
    /// terminator that has been reached is a bound.
    pub fn end_stretch(&mut self) -> bool {
        core::mem::take(&mut self.is_in_stretch)
    }
}

/// Encodes the bounds that a `CaseFolder` gives.
#[cfg(feature = "build")]
pub(crate) struct CaseEncoder {
    bounds: EliasFanoEncoder,
    count: u64,
}

#[cfg(feature = "build")]
impl CaseEncoder {
    pub fn new() -> Self {
        Self { bounds: EliasFanoEncoder::new(0), count: 0 }
    }

    pub fn push(&mut self, bound: u64) {
        self.bounds.push(bound);
        self.count += 1;
    }

    /// The section, or `None` if nothing was in lower case.
    pub fn finish(self) -> Option<Out> {
        let mut out = Out::new(Kind::Case);
        out.number(self.count / 2);
        self.bounds.write(&mut out);
        (self.count > 0).then_some(out)
    }
}
