//! The row and the symbol of every position, for many stretches of the text at once. Stretch `s`
//! runs from sample `s` of the inverse up to the next.

use alloc::vec::Vec;
use core::ops::Range;

use super::walker::Walker;
use super::{Decoder, View};
use crate::error::{Fallible, reserved};

pub(crate) struct Stretches<'a> {
    decoder: Decoder<'a>,
    /// The positions in a stretch, the stretches in the text, and how many are best walked together.
    pub len: u64,
    pub count: u64,
    pub lanes: u64,
    /// For the stretches that were walked last, one after the other.
    pub rows: Vec<u64>,
    pub symbols: Vec<u16>,
    walker: Walker,
}

impl<'a> Stretches<'a> {
    pub fn new(view: View<'a>) -> Fallible<Self> {
        Self::with_decoder(Decoder::new(view))
    }

    /// For a caller that walks all of them, on one thread.
    pub fn for_whole_walk(view: View<'a>) -> Fallible<Self> {
        Self::with_decoder(Decoder::for_whole_walk(view)?)
    }

    fn with_decoder(decoder: Decoder<'a>) -> Fallible<Self> {
        let inverse = decoder.view().inverse()?;
        Ok(Self {
            len: inverse.rate,
            count: inverse.rows.len,
            // Fewer where they are long, which bounds the memory.
            lanes: ((1 << 20) / inverse.rate).clamp(16, Walker::lanes(decoder.view()) as u64),
            rows: Vec::new(),
            symbols: Vec::new(),
            walker: Walker::default(),
            decoder,
        })
    }

    /// Walks the stretches with these numbers, which rise.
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

    /// The lots of consecutive stretches.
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
        // The last stretch comes from position 0, whose predecessor is the text's end.
        let row = inverse.rows.get(self.pages, (number + 1) % inverse.rows.len)?;
        Ok((row, number * inverse.rate..self.rows().min((number + 1) * inverse.rate)))
    }
}
