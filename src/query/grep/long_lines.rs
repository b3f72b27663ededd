//! The lines that are long enough for a match, from the line starts alone.

use std::ops::Range;

use crate::engine::View;
use crate::error::Fallible;

/// Number of positions at which `estimate_bytes` samples the length of a line.
const SAMPLES: u64 = 256;

/// Yields the lines that have at least `least` bytes. A line here runs from one line feed to the
/// next, and so may span several documents.
pub(super) struct LongLines<'a> {
    view: View<'a>,
    least: u64,
    /// Number of line feeds before the next line.
    number: u64,
    /// The position at which the next line starts.
    start: u64,
    /// The end positions of the next line and of some lines after it, in reverse order.
    ends: Vec<u64>,
}

impl<'a> LongLines<'a> {
    pub fn new(view: View<'a>, least: u64) -> Self {
        Self { view, least, number: 0, start: 0, ends: Vec::new() }
    }

    /// Estimated number of bytes that lie in lines of at least `least` bytes.
    pub fn estimate_bytes(view: View, least: u64) -> Fallible<u64> {
        let mut long = 0;
        for sample in 0..SAMPLES {
            let line = view.line_feeds_before(view.rows() * sample / SAMPLES)?;
            let start = line.checked_sub(1).map_or(Ok(None), |last| view.after_line_feed(last))?;
            let end = view.after_line_feed(line)?.unwrap_or(view.rows());
            long += u64::from(end.saturating_sub(start.unwrap_or(0)) > least);
        }
        Ok(view.rows() * long / SAMPLES)
    }

    /// The next line that is long enough: the number of line feeds before it, and its positions.
    pub fn next(&mut self) -> Fallible<Option<(u64, Range<u64>)>> {
        let rows = self.view.rows();
        while self.start < rows {
            if self.ends.is_empty() {
                self.view.after_line_feeds(self.number, &mut self.ends)?;
                self.ends.reverse();
            }
            let line = self.start..self.ends.pop().unwrap_or(rows).clamp(self.start, rows);
            self.start = line.end;
            self.number += 1;
            // The line's last position is a line feed or a terminator, which does not count.
            if line.end - line.start > self.least {
                return Ok(Some((self.number - 1, line)));
            }
        }
        Ok(None)
    }
}
