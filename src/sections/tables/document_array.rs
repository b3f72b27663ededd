//! The document array: for each row, the *unit* of the text in which its suffix starts (spec:
//! "DOCA"). A unit is a passage of one document, or the group of all documents that have the same
//! value for a field.
//!
//! ```text
//! name     the field whose groups the units are; empty for passages
//! owners   for each unit, its document, or the first document of its group
//! units    for each row, its unit
//! ```
//!
//! Passages are cut at documents' starts and at the multiples of `2^shift`, so position `p` of
//! document `d` is in unit `(p >> shift) + d`.

use alloc::{collections::BTreeMap, vec::Vec};
use core::ops::Range;

use super::fields::MAX_FIELD_NAME_LEN;
use super::{Documents, FieldTable};
use crate::error::{Fallible, reserved};
use crate::format::{Fields, Kind, Pages};
use crate::sections::bits::{Packed, width};

/// The shift at which no document is cut, since no position has more bits.
pub(super) const UNCUT: u32 = 40;

#[derive(Clone, Copy, Debug)]
pub(crate) struct DocumentArray {
    name: u64,
    name_len: u64,
    shift: u32,
    documents: u64,
    owners: Packed,
    units: Packed,
}

/// The number of passages in a text of `rows` positions.
pub(super) fn passage_count(rows: u64, documents: u64, shift: u32) -> u64 {
    (rows.saturating_sub(1) >> shift) + documents
}

/// The bits that a row takes in an array of `count` units.
pub(super) fn unit_width(count: u64) -> u32 {
    width(count.saturating_sub(1))
}

impl DocumentArray {
    pub fn read(fields: &mut Fields, rows: u64, documents: u64) -> Fallible<Self> {
        let sampled = fields.pages.table().find(Kind::Inverse).is_some();
        fields.require(sampled, "an index without samples has a document array")?;
        let name_len =
            fields.number(0..=MAX_FIELD_NAME_LEN as u64, "the field's name is too long")?;
        let least_shift = if name_len == 0 { 0 } else { UNCUT.into() };
        let shift = fields.number(least_shift..=UNCUT.into(), "the shift is out of range")? as u32;
        let most = passage_count(rows, documents, shift);
        let least = if name_len == 0 { most } else { most.min(1) };
        let count = fields.number(least..=most, "the number of units is out of range")?;
        Ok(Self {
            name: fields.bytes(name_len)?,
            name_len,
            shift,
            documents,
            owners: Packed::read(fields, count, width(documents))?,
            units: Packed::read(fields, rows, unit_width(count))?,
        })
    }

    /// The number of units.
    pub fn count(self) -> u64 {
        self.owners.len
    }

    pub fn has_passages(self) -> bool {
        self.name_len == 0
    }

    /// The name of the field whose groups the units are. It is empty for passages.
    pub fn field(self, pages: Pages<'_>) -> Fallible<&[u8]> {
        pages.lend(self.name..self.name + self.name_len)
    }

    /// The document of a passage, or the first document of a group.
    #[inline]
    pub fn owner(self, pages: Pages, unit: u64) -> Fallible<u64> {
        // Where no document is cut or grouped, each is its own unit.
        if self.count() == self.documents {
            return Ok(unit);
        }
        let doc = self.owners.get(pages, unit)?;
        pages.require(doc < self.documents, "DA2", self.owners.offset(unit), WRONG_OWNER)?;
        Ok(doc)
    }

    /// The positions between the two cuts around passage `unit` of document `doc`. The passage is
    /// the part of them that lies in the document.
    pub fn cuts_around(self, unit: u64, doc: u64) -> Range<u64> {
        let start = unit.saturating_sub(doc).saturating_mul(1 << self.shift);
        start..start.saturating_add(1 << self.shift)
    }

    #[inline]
    pub fn prefetch(self, pages: Pages, row: u64) {
        self.units.prefetch(pages, row);
    }

    /// The offsets of the bytes that hold the units of `rows`.
    pub fn bytes_of(self, rows: Range<u64>) -> Range<u64> {
        self.units.bytes_of(rows)
    }

    /// Replaces `units` with those of `rows`.
    #[inline]
    pub fn read_units(self, pages: Pages, rows: Range<u64>, units: &mut Vec<u64>) -> Fallible<()> {
        let at = self.units.offset(rows.start);
        self.units.read_range(pages, rows, units)?;
        // A fold has no early exit, and so is compiled to vector instructions.
        let count = self.count();
        let all_exist = units.iter().fold(true, |all, &unit| all & (unit < count));
        pages.require(all_exist, "DA3", at, WRONG_UNIT)
    }

    /// Checks the owners. Returns the number that each document adds to `position >> shift` to give
    /// a position's unit, for `check_rows`.
    pub fn check_owners(
        self,
        pages: Pages,
        documents: &Documents,
        fields: Option<FieldTable>,
    ) -> Fallible<Vec<u64>> {
        let require_owner = |unit: u64, doc: u64| {
            let is_right = unit < self.count() && self.owners.get(pages, unit)? == doc;
            pages.require(is_right, "DA2", self.owners.offset(unit), WRONG_OWNER)
        };
        let mut addends = reserved(documents.count)?;
        let mut groups = BTreeMap::new();
        for doc in 0..documents.count {
            if self.has_passages() {
                let Range { start, end } = documents.range(pages, doc)?;
                let next = self.count().min(((end + 1) >> self.shift) + doc + 1);
                ((start >> self.shift) + doc..next)
                    .try_for_each(|unit| require_owner(unit, doc))?;
                addends.push(doc);
                continue;
            }
            let name = self.field(pages)?;
            let value = fields.map_or(Ok(&[][..]), |fields| fields.value(pages, doc, name))?;
            let new_group = groups.len() as u64;
            let group = *groups.entry(value).or_insert(new_group);
            if group == new_group {
                require_owner(group, doc)?;
            }
            addends.push(group);
        }
        let is_complete = self.has_passages() || groups.len() as u64 == self.count();
        pages.require(is_complete, "DA2", self.owners.start, "a group has no document")?;
        Ok(addends)
    }

    /// Checks the units of `rows`, which are the rows of the positions from `first` on. `addends`
    /// come from `check_owners`.
    pub fn check_rows(
        self,
        pages: Pages,
        documents: &Documents,
        addends: &[u64],
        first: u64,
        rows: &[u64],
    ) -> Fallible<()> {
        let mut docs = Vec::with_capacity(rows.len());
        let positions = first..first + rows.len() as u64;
        documents.find_rising(pages, positions.clone(), |doc, _| docs.push(doc))?;
        for (number, (position, doc)) in positions.zip(docs).enumerate() {
            if let Some(&later) = rows.get(number + 16) {
                self.prefetch(pages, later);
            }
            let row = rows[number];
            let expected = (position >> self.shift) + addends[doc as usize];
            let is_right = self.units.get(pages, row)? == expected;
            pages.require(is_right, "DA3", self.units.offset(row), WRONG_UNIT)?;
        }
        Ok(())
    }
}

const WRONG_OWNER: &str = "a unit has the wrong document";
const WRONG_UNIT: &str = "a row has the wrong unit";
