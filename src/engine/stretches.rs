//! The row and the symbol of every position, for many stretches of the text at once. Stretch `s`
//! runs from sample `s` of the inverse up to the next.

use alloc::vec::Vec;
use core::ops::Range;

use super::walker::Walker;
use super::{Decoder, View};
use crate::error::{Fallible, reserved};

pub(crate) struct Stretches<'a> {
    decoder: Decoder<'a>,
    /// The number of positions in a stretch; the last may have fewer.
    pub len: u64,
    /// The number of stretches in the text.
    pub count: u64,
    /// How many stretches are best walked together.
    pub lanes: u64,
    /// The row of each position of the stretches that were walked last, one stretch after the
    /// other.
    pub rows: Vec<u64>,
    /// The symbol at each position of the stretches that were walked last.
    pub symbols: Vec<u16>,
    walker: Walker,
}

impl<'a> Stretches<'a> {
    pub fn new(view: View<'a>) -> Fallible<Self> {
        Self::with_decoder(Decoder::new(view))
    }

    /// For a caller that walks all stretches on one thread. It unpacks LF if that pays.
    pub fn for_whole_walk(view: View<'a>) -> Fallible<Self> {
        Self::with_decoder(Decoder::for_whole_walk(view)?)
    }

    fn with_decoder(decoder: Decoder<'a>) -> Fallible<Self> {
        let inverse = decoder.view().inverse()?;
        Ok(Self {
            len: inverse.rate,
            count: inverse.rows.len,
            // Fewer lanes for long stretches, which bounds the memory.
            lanes: ((1 << 20) / inverse.rate).clamp(16, Walker::lanes(decoder.view()) as u64),
            rows: Vec::new(),
            symbols: Vec::new(),
            walker: Walker::default(),
            decoder,
        })
    }

    /// Walks the stretches with these increasing `numbers`, and fills `rows` and `symbols`.
    pub fn walk(&mut self, numbers: impl Iterator<Item = u64>) -> Fallible<()> {
        let view = self.decoder.view();
        let mut total = 0;
        for number in numbers {
            let (row, positions) = view.stretch(number)?;
            self.walker.add(view, row, positions.end - positions.start);
            total += positions.end - positions.start;
        }
        if total > self.rows.capacity() as u64 {
            self.rows = reserved(total)?;
            self.symbols = reserved(total)?;
        }
        self.rows.resize(total as usize, 0);
        self.symbols.resize(total as usize, 0);
        let len = self.len;
        let rows = &mut self.rows[..];
        let symbols = &mut self.symbols[..rows.len()];
        self.walker.run(
            view,
            #[inline(always)]
            move |steps, walk| {
                let at = (total.min((u64::from(walk.lane) + 1) * len) - steps) as usize;
                rows[at] = view.checked_row(walk.row)?;
                symbols[at] = walk.symbol;
                Ok(())
            },
        )
    }

    /// The number of groups, each of up to `lanes` consecutive stretches.
    pub fn groups(&self) -> u64 {
        self.count.div_ceil(self.lanes)
    }

    /// The numbers of the stretches in a group.
    pub fn group(&self, group: u64) -> Range<u64> {
        group * self.lanes..self.count.min((group + 1) * self.lanes)
    }

    /// Walks a group, and gives its first position.
    pub fn walk_group(&mut self, group: u64) -> Fallible<u64> {
        self.walk(self.group(group))?;
        Ok(group * self.lanes * self.len)
    }
}

impl View<'_> {
    /// The row from which a stretch is walked, and its positions.
    pub(super) fn stretch(self, number: u64) -> Fallible<(u64, Range<u64>)> {
        let inverse = self.inverse()?;
        // The last stretch is walked from the row of position 0, since LF wraps around to the
        // text's end.
        let row = inverse.rows.get(self.pages, (number + 1) % inverse.rows.len)?;
        Ok((row, number * inverse.rate..self.rows().min((number + 1) * inverse.rate)))
    }
}
