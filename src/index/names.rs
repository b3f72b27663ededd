//! From documents' names to their numbers.

use alloc::{collections::BTreeMap, format, string::String, string::ToString, vec::Vec};

use crate::{Error, Index, Result};

/// The most document numbers that an error message lists.
const MAX_LISTED: usize = 10;

/// What joins a field's value to a name, as in the pangenome convention PanSN.
const QUALIFIER: u8 = b'#';

/// The most bytes in a glob that chooses documents or files: as many as a path can have. This also
/// bounds the nesting of braces, which the glob parser follows by recursion.
#[cfg(feature = "input")]
pub(crate) const LONGEST_GLOB: usize = 4096;

/// For each of a set of names, the documents that have that name.
pub(crate) struct Named<'a> {
    index: &'a Index<'a>,
    docs: BTreeMap<&'a [u8], Vec<u64>>,
}

impl<'a> Named<'a> {
    /// Finds the documents that have each of `names`, in one pass over all names of the index.
    pub fn find(index: &'a Index, names: impl Iterator<Item = &'a [u8]>) -> Result<Self> {
        let mut docs: BTreeMap<_, _> = names.map(|name| (name, Vec::new())).collect();
        for doc in 0..index.document_count() {
            if let Some(numbers) = docs.get_mut(index.document_name(doc)?) {
                numbers.push(doc);
            }
        }
        let mut named = Self { index, docs };
        named.find_qualified()?;
        Ok(named)
    }

    /// Tries each name that no document has as a qualified name, with every field.
    fn find_qualified(&mut self) -> Result<()> {
        let is_open =
            |(name, docs): &(&&[u8], &mut Vec<u64>)| docs.is_empty() && name.contains(&QUALIFIER);
        let open = self.docs.iter_mut().filter(is_open);
        let mut open = BTreeMap::from_iter(open.map(|(&name, docs)| (name, docs)));
        let fields = if open.is_empty() { return Ok(()) } else { self.index.field_names()? };
        for doc in 0..self.index.document_count() {
            for field in &fields {
                let docs = open.get_mut(&*self.index.qualified_name(doc, field)?);
                if let Some(docs) = docs.filter(|docs| docs.last() != Some(&doc)) {
                    docs.push(doc);
                }
            }
        }
        Ok(())
    }

    /// A qualified name that tells the first two of `docs` apart, as advice.
    fn qualified_example(&self, docs: &[u64]) -> Result<Option<String>> {
        // The file's name is the likeliest to be meant, and as `@file` it sorts before words.
        let mut fields = self.index.field_names()?;
        fields.sort_unstable();
        for field in fields {
            let name = self.index.qualified_name(docs[0], field)?;
            if name != self.index.qualified_name(docs[1], field)? {
                return Ok(Some(format!("; the first is also `{}`", shown(&name))));
            }
        }
        Ok(None)
    }

    pub fn all(&self, name: &[u8]) -> &[u64] {
        self.docs.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn has(&self, name: &[u8]) -> bool {
        !self.all(name).is_empty()
    }

    /// The only document of this name. Fails if there is none, or several.
    pub fn only(&self, name: &[u8]) -> Result<u64> {
        let message = match self.all(name) {
            [doc] => return Ok(*doc),
            [] => {
                let hint =
                    self.similar(name)?.map(|other| format!(", but one is `{}`", shown(other)));
                format!("no document is named `{}`{}", shown(name), hint.unwrap_or_default())
            }
            docs => {
                let first: Vec<String> = docs.iter().take(MAX_LISTED).map(u64::to_string).collect();
                let more = if docs.len() > MAX_LISTED { " and more" } else { "" };
                let numbers = first.join(", ");
                let advice = self.qualified_example(docs)?.unwrap_or_default();
                let (count, name) = (docs.len(), shown(name));
                format!("{count} documents are named `{name}`: {numbers}{more}{advice}")
            }
        };
        Err(Error::BadArgument(message))
    }

    fn similar(&self, name: &[u8]) -> Result<Option<&'a [u8]>> {
        let mut best = None;
        for doc in 0..self.index.document_count() {
            let other = self.index.document_name(doc)?;
            if are_similar(name, other) && best.is_none_or(|best: &[u8]| other.len() < best.len()) {
                best = Some(other);
            }
        }
        Ok(best)
    }
}

/// Whether two names differ only in case, in leading folders, or in the `chr` prefix of a
/// chromosome.
pub(crate) fn are_similar(one: &[u8], other: &[u8]) -> bool {
    let (short, long) = if one.len() <= other.len() { (one, other) } else { (other, one) };
    let (start, rest) = long.split_at(long.len() - short.len());
    let is_prefix = matches!(start, [] | [.., b'/']) || start.eq_ignore_ascii_case(b"chr");
    is_prefix && !short.is_empty() && rest.eq_ignore_ascii_case(short)
}

/// A name as text for an error message, cut to 300 bytes.
pub(crate) fn shown(name: &[u8]) -> String {
    String::from_utf8_lossy(&name[..name.len().min(300)]).into()
}

/// # Documents by name
impl Index<'_> {
    /// A document's value for a field, `#`, and its name. It tells apart documents of one name,
    /// such as the `contig_1` of two assemblies. [`document_numbers`](Self::document_numbers),
    /// regions and BED files take such names, with any field, unless some document has just that name.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// builder.add_with_fields("contig_1", &b"GATT"[..], &[("sample", b"K-12")])?;
    /// builder.add_with_fields("contig_1", &b"ACA"[..], &[("sample", b"O157")])?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.qualified_name(0, "sample")?, b"K-12#contig_1");
    /// assert_eq!(index.document_numbers(&["O157#contig_1"])?, [1]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn qualified_name(&self, doc: u64, field: impl AsRef<[u8]>) -> Result<Vec<u8>> {
        Ok([self.document_field(doc, field)?, &[QUALIFIER], self.document_name(doc)?].concat())
    }

    /// The number of the document of each name. It reads all names of the index once, so ask for
    /// many together. A name that no document has, or several, is an [`Error::BadArgument`].
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.document_numbers(&["fruit"])?, [0]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn document_numbers(&self, names: &[impl AsRef<[u8]>]) -> Result<Vec<u64>> {
        let named = Named::find(self, names.iter().map(AsRef::as_ref))?;
        names.iter().map(|name| named.only(name.as_ref())).collect()
    }
}
