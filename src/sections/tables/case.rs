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

#[cfg(feature = "build")]
impl Case {
    /// Turns `text`, whose last byte is not a letter, to upper case. Returns the section, or `None`
    /// if nothing was in lower case.
    pub fn fold(text: &mut [u8]) -> Option<Out> {
        Self::section(|push| Self::fold_with(text, push))
    }

    /// Like `fold`, but calls `push` with the start and then the end of each lower-case stretch.
    pub fn fold_with(text: &mut [u8], mut push: impl FnMut(u64)) {
        // A stretch continues over bytes that are not letters, so that there are fewer stretches.
        let mut at = 0;
        let last = text.len().saturating_sub(1);
        while let Some(skip) = text[at..].iter().position(u8::is_ascii_lowercase) {
            let start = at + skip;
            at = text[start..].iter().position(u8::is_ascii_uppercase).map_or(last, |n| start + n);
            text[start..at].make_ascii_uppercase();
            push(start as u64);
            push(at as u64);
        }
    }

    /// The section for the bounds from `fold_with`, or `None` if there are none.
    pub fn write(bounds: &[u64]) -> Option<Out> {
        Self::section(|push| bounds.iter().copied().for_each(push))
    }

    fn section(fill: impl FnOnce(&mut dyn FnMut(u64))) -> Option<Out> {
        let mut bounds = EliasFanoEncoder::new(0);
        let mut count = 0;
        fill(&mut |bound| {
            bounds.push(bound);
            count += 1;
        });
        let mut out = Out::new(Kind::Case);
        out.number(count / 2);
        bounds.write(&mut out);
        (count > 0).then_some(out)
    }
}
