//! Named values for each document, such as a FASTA description (spec: "FLDS").
//!
//! ```text
//! starts   where each cell starts: first the fields' names, then each document's values
//! cells    their bytes
//! ```

use alloc::vec::Vec;

use crate::error::Fallible;
use crate::format::{Fields, Pages};
use crate::sections::bits::{MASK_48, Packed, width};

pub(crate) const MAX_FIELDS: u64 = 64;
pub(crate) const MAX_FIELD_NAME_LEN: usize = 255;

#[derive(Clone, Copy, Debug)]
pub(crate) struct FieldTable {
    count: u64,
    starts: Packed,
    cells: u64,
    size: u64,
}

impl FieldTable {
    pub fn read(fields: &mut Fields, documents: u64) -> Fallible<Self> {
        let count = fields.number(1..=MAX_FIELDS, "the number of fields is not from 1 to 64")?;
        let size = fields.number(0..=MASK_48, "the fields are too long")?;
        let starts = Packed::read(fields, count * (documents + 1) + 1, width(size))?;
        Ok(Self { count, starts, cells: fields.bytes(size)?, size })
    }

    fn cell(self, pages: Pages<'_>, cell: u64) -> Fallible<&[u8]> {
        pages.lend(self.cell_range(pages, cell)?)
    }

    fn cell_range(self, pages: Pages, cell: u64) -> Fallible<core::ops::Range<u64>> {
        let start = self.starts.get(pages, cell)?;
        let end = self.starts.get(pages, cell + 1)?;
        let valid = start <= end && end <= self.size;
        pages.require(valid, "U2", self.starts.offset(cell), "a field's bounds are wrong")?;
        Ok(self.cells + start..self.cells + end)
    }

    pub fn names(self, pages: Pages<'_>) -> Fallible<Vec<&[u8]>> {
        (0..self.count).map(|field| self.cell(pages, field)).collect()
    }

    /// The value of the field `name` for a document. It is empty if the file has no such field.
    pub fn value<'a>(self, pages: Pages<'a>, doc: u64, name: &[u8]) -> Fallible<&'a [u8]> {
        for field in 0..self.count {
            if self.cell(pages, field)? == name {
                return self.cell(pages, self.count * (doc + 1) + field);
            }
        }
        Ok(&[])
    }

    pub fn check(self, pages: Pages) -> Fallible<()> {
        let cells = self.starts.len - 1;
        let whole = [self.starts.get(pages, 0)?, self.starts.get(pages, cells)?] == [0, self.size];
        pages.require(whole, "U2", self.starts.start, "the fields do not fill their bytes")?;
        (0..cells).try_for_each(|cell| self.cell_range(pages, cell).map(drop))?;
        let names = self.names(pages)?;
        let is_valid = |(field, name): (usize, &&[u8])| {
            (1..=MAX_FIELD_NAME_LEN).contains(&name.len()) && !names[..field].contains(name)
        };
        let valid = names.iter().enumerate().all(is_valid);
        pages.require(valid, "U3", self.cells, "a field's name is empty, too long or repeated")
    }
}

#[cfg(feature = "build")]
pub(crate) use collect::{FieldValues, NamedValues};

#[cfg(feature = "build")]
mod collect {
    use std::collections::TryReserveError;

    use super::{MAX_FIELD_NAME_LEN, MAX_FIELDS};
    use crate::format::{Kind, Out};
    use crate::sections::bits::{Packed, width};
    use crate::{Error, Result};

    /// The fields of one document.
    pub type NamedValues<'a> = &'a [(&'a str, &'a [u8])];

    /// The field values that a build has collected. Empty values take no memory, so the number of
    /// fields need not be known before the last document.
    #[derive(Default)]
    pub struct FieldValues {
        names: Vec<String>,
        /// For each value, its key `MAX_FIELDS * doc + field` and its end in `bytes`. Both rise.
        values: Vec<[u64; 2]>,
        bytes: Vec<u8>,
    }

    impl FieldValues {
        /// Bytes of memory for `values` values whose lengths add up to `bytes`.
        pub fn bytes(values: u64, bytes: u64) -> u64 {
            16 * values + bytes
        }

        /// Upper bound on the bytes of the section and of the temporary memory for writing it.
        pub fn section_bytes(fields: u64, documents: u64, bytes: u64) -> u64 {
            fields * (12 * (documents + 1) + MAX_FIELD_NAME_LEN as u64) + bytes
        }

        /// Upper bound on the bytes of the collected values and their section together.
        pub fn worst_bytes(&self, documents: u64) -> u64 {
            let section =
                Self::section_bytes(self.names.len() as u64, documents, self.value_bytes());
            Self::bytes(self.values.len() as u64, self.value_bytes()) + section
        }

        pub fn value_bytes(&self) -> u64 {
            self.bytes.len() as u64
        }

        /// A collection with the same field names and no values, for the next shard.
        pub fn without_values(&self) -> Self {
            Self { names: self.names.clone(), ..Self::default() }
        }

        /// Number of distinct fields if a document with `fields` were added. Fails if a name is
        /// empty, too long or repeated, or if there would be too many fields.
        pub fn count_with(&self, fields: NamedValues) -> Result<u64> {
            let mut count = self.names.len() as u64;
            for (i, (name, _)) in fields.iter().enumerate() {
                count += u64::from(self.number(name).is_none());
                let refusal = if !(1..=MAX_FIELD_NAME_LEN).contains(&name.len()) {
                    let len = name.len();
                    format!("a field's name has {len} bytes: it takes 1 to {MAX_FIELD_NAME_LEN}")
                } else if fields[..i].iter().any(|other| other.0 == *name) {
                    format!("the field `{name}` is given twice")
                } else if count > MAX_FIELDS {
                    format!("an index has at most {MAX_FIELDS} fields")
                } else {
                    continue;
                };
                return Err(Error::BadArgument(refusal));
            }
            Ok(count)
        }

        fn number(&self, name: &str) -> Option<usize> {
            self.names.iter().position(|known| known == name)
        }

        /// Makes room, so that `push` cannot fail.
        pub fn reserve(&mut self, fields: NamedValues) -> Result<(), TryReserveError> {
            self.values.try_reserve(fields.len())?;
            self.bytes.try_reserve(fields.iter().map(|field| field.1.len()).sum())
        }

        /// Adds the values of document `doc`. `count_with` must have accepted `fields`.
        pub fn push(&mut self, doc: u64, fields: NamedValues) {
            if fields.is_empty() {
                return;
            }
            for (name, _) in fields {
                if self.number(name).is_none() {
                    self.names.push((*name).into());
                }
            }
            for (field, name) in (0..).zip(&self.names) {
                if let Some((_, value @ [_, ..])) = fields.iter().find(|given| given.0 == name) {
                    self.bytes.extend_from_slice(value);
                    self.values.push([MAX_FIELDS * doc + field, self.bytes.len() as u64]);
                }
            }
        }

        pub fn has(&self, name: &str) -> bool {
            self.number(name).is_some()
        }

        /// A document's value for a field. It is empty if no document has the field.
        pub fn value(&self, doc: u64, name: &str) -> &[u8] {
            let value = |field: usize| {
                let key = MAX_FIELDS * doc + field as u64;
                let found = self.values.binary_search_by_key(&key, |value| value[0]).ok()?;
                let start = found.checked_sub(1).map_or(0, |before| self.values[before][1]);
                Some(&self.bytes[start as usize..self.values[found][1] as usize])
            };
            self.number(name).and_then(value).unwrap_or_default()
        }

        /// A document's value for every field.
        pub fn of(&self, doc: u64) -> Vec<(&str, &[u8])> {
            self.names.iter().map(|name| (&**name, self.value(doc, name))).collect()
        }

        /// Encodes the section, or returns `None` if no document has had a field.
        pub fn write(&self, documents: u64) -> Option<Out> {
            let count = Some(self.names.len() as u64).filter(|&count| count > 0)?;
            let names = self.names.concat().into_bytes();
            let first_value = names.len() as u64;
            let size = first_value + self.value_bytes();
            let name_ends = self.names.iter().scan(0, |end, name| {
                *end += name.len() as u64;
                Some(*end)
            });
            let mut values = self.values.iter().peekable();
            let mut end = 0;
            let value_ends = (0..documents * count).map(|cell| {
                let key = MAX_FIELDS * (cell / count) + cell % count;
                end = values.next_if(|value| value[0] == key).map_or(end, |value| value[1]);
                first_value + end
            });

            let mut out = Out::new(Kind::Fields);
            out.number(count);
            out.number(size);
            Packed::write(
                &mut out,
                [0].into_iter().chain(name_ends).chain(value_ends),
                width(size),
            );
            out.append([&names[..], &self.bytes].concat().into());
            Some(out)
        }
    }
}
