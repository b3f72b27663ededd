//! The keys and values that the user gave the builder (spec: "META"). Opening an index does not
//! read them.
//!
//! ```text
//! count   one word
//! pairs   in the order of the keys: a length and the key's bytes, a length and the value's
//! ```

use alloc::{string::String, vec::Vec};

use crate::error::Fallible;
use crate::format::{Fields, Kind, Pages};
use crate::sections::bits::MASK_48;

/// Reads all keys and values. Each key is copied before it is checked for UTF-8.
pub(crate) fn read(pages: Pages<'_>) -> Fallible<Vec<(String, &[u8])>> {
    read_with(pages, |key| String::from_utf8(key.to_vec()).ok())
}

/// Reads all keys and values. `decode` converts each key, and returns `None` if the key is not
/// UTF-8.
pub(crate) fn read_with<'a, K: Ord>(
    pages: Pages<'a>,
    decode: impl Fn(&'a [u8]) -> Option<K>,
) -> Fallible<Vec<(K, &'a [u8])>> {
    let Some(entry) = pages.table().find(Kind::Metadata) else { return Ok(Vec::new()) };
    Fields::read(pages, entry, "M1", |fields| {
        let mut pairs: Vec<(K, &[u8])> = Vec::new();
        for _ in 0..fields.number(0..=MASK_48, "there are too many keys")? {
            let at = fields.at;
            let key = decode(string(fields)?);
            let value = string(fields)?;
            match key {
                Some(key) if pairs.last().is_none_or(|last| last.0 < key) => {
                    pairs.push((key, value));
                }
                _ => return Err(pages.broken("M2", at, "a key is out of order or not UTF-8")),
            }
        }
        Ok(pairs)
    })
}

fn string<'a>(fields: &mut Fields<'a>) -> Fallible<&'a [u8]> {
    let len = fields.number(0..=MASK_48, "a key or a value is too long")?;
    let start = fields.bytes(len)?;
    fields.pages.lend(start..start + len)
}

#[cfg(feature = "build")]
pub(crate) fn write(pairs: &std::collections::BTreeMap<String, Vec<u8>>) -> crate::format::Out {
    let mut out = crate::format::Out::new(Kind::Metadata);
    out.number(pairs.len() as u64);
    for string in pairs.iter().flat_map(|(key, value)| [key.as_bytes(), value]) {
        out.words(&[string.len() as u64]);
        out.bytes(string);
    }
    out
}
