//! Chooses the bytes for the section of copies, and writes it.

use std::io;
use std::ops::Range;

use super::{Kind, LINE, Out};

/// The longest table that is copied. A query needs only a few pages of a longer one.
const MAX_TABLE_BYTES: u64 = 48 << 10;

/// Ranges of some sections, each with its section's index.
pub(super) struct CopyPlan(Vec<(usize, Range<u64>)>);

impl CopyPlan {
    pub fn new(sections: &[&Out]) -> Self {
        let mut ranges: Vec<(usize, Range<u64>)> = Vec::new();
        for (number, section) in sections.iter().enumerate() {
            ranges.push((number, 0..LINE.min(section.len())));
            for range in &section.opening {
                match ranges.last_mut() {
                    Some((_, last)) if range.start <= last.end => {
                        last.end = last.end.max(range.end)
                    }
                    _ => ranges.push((number, range.clone())),
                }
            }
        }
        for (number, section) in sections.iter().enumerate() {
            if (1..=MAX_TABLE_BYTES).contains(&section.tables_end) {
                // The last value of a packed array is read with the bytes that follow it.
                ranges.push((number, 0..section.len().min(section.tables_end + 16)));
            }
        }
        Self(ranges)
    }

    /// The section, where the copied sections lie at `offsets`. Its length does not depend on them.
    pub fn write(&self, sections: &[&Out], offsets: &[u64]) -> io::Result<Out> {
        let mut out = Out::new(Kind::Copies);
        out.number(self.0.len() as u64);
        for (number, range) in &self.0 {
            out.words(&[offsets[*number] + range.start, range.end - range.start]);
        }
        for (number, range) in &self.0 {
            let mut bytes = vec![0; (range.end - range.start) as usize];
            sections[*number].read_into(range.start, &mut bytes)?;
            out.bytes(&bytes);
        }
        Ok(out)
    }
}
