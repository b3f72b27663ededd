//! Steps through the lines of the formats in which each line is a record.

use std::ops::Range;

use memchr::memchr;

use crate::input::decode::lines::{LineBlock, LineBlocks};
use crate::input::decode::text::warn_of_invalid_utf8;
use crate::input::error::Result;
use crate::input::warning::Warnings;

pub struct Lines<'a> {
    blocks: LineBlocks<'a>,
    block: LineBlock,
    /// The number and the place of the next line in `block` that holds a record.
    upcoming: Option<(u64, Range<usize>)>,
    is_record: fn(&[u8]) -> bool,
    /// Receives the warning about the first line that is not UTF-8; `None` turns that warning off.
    encoding_warnings: Option<Warnings>,
}

impl<'a> Lines<'a> {
    /// A reader of the lines in `blocks` that pass `is_record`.
    pub fn new(
        blocks: LineBlocks<'a>,
        is_record: fn(&[u8]) -> bool,
        encoding_warnings: Option<Warnings>,
    ) -> Self {
        Self { blocks, block: LineBlock::default(), upcoming: None, is_record, encoding_warnings }
    }

    /// The next line's number and bytes.
    pub fn next(&mut self) -> Result<Option<(u64, &[u8])>> {
        loop {
            if let Some((number, line)) = self.upcoming.take() {
                self.find_record(number + 1, line.end + 1);
                return Ok(Some((number, &self.block.bytes()[line])));
            }
            // A memory budget allows for one block at a time.
            self.block = LineBlock::default();
            let Some(block) = self.blocks.next() else { return Ok(None) };
            self.block = block?;
            if let Some(warnings) = &self.encoding_warnings
                && let Some(line) = self.block.first_invalid_line()
            {
                warn_of_invalid_utf8(warnings, line);
                self.encoding_warnings = None;
            }
            self.find_record(self.block.first_line(), 0);
        }
    }

    /// Whether the next call of `next` has to read, and so may wait for a pipe.
    pub fn is_block_finished(&self) -> bool {
        self.upcoming.is_none()
    }

    /// Sets `upcoming`, searching from the line with this number, which starts at `start`.
    fn find_record(&mut self, mut number: u64, mut start: usize) {
        let bytes = self.block.bytes();
        while let Some(len) = memchr(b'\n', &bytes[start..]) {
            if (self.is_record)(&bytes[start..][..len]) {
                self.upcoming = Some((number, start..start + len));
                return;
            }
            number += 1;
            start += len + 1;
        }
    }
}
