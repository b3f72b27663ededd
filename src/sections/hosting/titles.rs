//! Tells which documents' titles have a string, without reading the titles (spec: "TITL"). It is a
//! suffix array of the folded titles, in which each suffix is stored as a *key*: its first `k`
//! bytes.

use alloc::vec::Vec;

use super::strings::{MAX_STRING_LEN, StringList, scan};
use crate::error::{Fallible, grow};
use crate::format::{Fields, Kind, Pages};
use crate::sys::sort::sort_words;

/// The field that holds a document's title, for the sections that know of titles.
pub(crate) const TITLE_FIELD: &str = "title";

#[derive(Debug)]
pub(crate) struct Titles {
    /// The most bytes in a key.
    pub k: usize,
    list: StringList,
}

/// Folded titles, from which the section is written or checked.
#[derive(Default)]
pub(crate) struct TitleKeys {
    text: Vec<u8>,
    /// For each title that is not empty, its document and its end in `text`.
    ends: Vec<(u64, usize)>,
}

impl TitleKeys {
    pub fn push(&mut self, doc: u64, folded: &[u8]) -> Fallible<()> {
        grow(&mut self.text, folded.len() as u64)?;
        self.text.extend(folded.iter().map(u8::to_ascii_uppercase));
        self.ends.extend((!folded.is_empty()).then_some((doc, self.text.len())));
        Ok(())
    }

    /// The number of bytes in all titles.
    #[cfg(feature = "build")]
    pub fn len(&self) -> u64 {
        self.text.len() as u64
    }

    /// The distinct pairs of a key and a document, in order.
    fn sorted(&self, k: usize) -> Fallible<Vec<(&[u8], u64)>> {
        let mut pairs = crate::error::reserved(self.text.len() as u64)?;
        let mut start = 0;
        for &(doc, end) in &self.ends {
            pairs.extend((start..end).map(|at| (&self.text[at..end.min(at + k)], doc)));
            start = end;
        }
        pairs.sort_unstable();
        pairs.dedup();
        Ok(pairs)
    }

    #[cfg(feature = "build")]
    pub fn write(&self) -> Fallible<crate::format::Out> {
        // Few words are longer, and a longer term leaves few titles to read.
        const K: usize = 16;
        let pairs = self.sorted(K)?;
        let mut out = crate::format::Out::new(Kind::Titles);
        out.number(K as u64);
        StringList::write(&mut out, pairs.len(), |index, _| (pairs[index].0, [pairs[index].1]));
        Ok(out)
    }
}

impl Titles {
    pub fn read(fields: &mut Fields) -> Fallible<Self> {
        let k = fields.number(1..=MAX_STRING_LEN as u64, "the keys' length is out of range")?;
        Ok(Self { k: k as usize, list: StringList::read(fields)? })
    }

    /// The documents whose titles have the first `k` bytes of `string`, which is in upper case, in
    /// order.
    pub fn documents(&self, pages: Pages, string: &[u8]) -> Fallible<Vec<u64>> {
        let string = &string[..self.k.min(string.len())];
        let first = self.list.last_leaf(pages, &|key| key < string)?;
        let last = self.list.last_leaf(pages, &|key| key < string || key.starts_with(string))?;
        let mut docs = Vec::new();
        scan(pages, first.start..last.end, &mut |entry| {
            let doc = entry.varint()?;
            docs.extend(entry.string.starts_with(string).then_some(doc));
            Ok(true)
        })?;
        sort_words(&mut docs);
        docs.dedup();
        Ok(docs)
    }

    pub fn check(&self, pages: Pages, keys: &TitleKeys) -> Fallible<()> {
        let at = pages.table().find(Kind::Titles).map_or(0, |entry| entry.offset);
        let require = |holds| pages.require(holds, "TI2", at, "the titles' keys are wrong");
        let mut expected = keys.sorted(self.k)?.into_iter();
        self.list.check(pages, &mut |entry, _| {
            let doc = entry.varint()?;
            require(expected.next() == Some((&entry.string, doc)))
        })?;
        require(expected.next().is_none())
    }
}
