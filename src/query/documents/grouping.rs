//! The groups of a field, and which of them each document is in.

use alloc::{format, vec::Vec};
use core::fmt;

use crate::engine::{ArrayView, View};
use crate::error::{Fallible, reserved};
use crate::index::Shard;
use crate::index::names::shown;
use crate::sys::sorted_map::SortedMap;
use crate::{Error, Index, Result};

/// The documents of an index, grouped by their value for a field, to ask which *samples*, authors
/// or sites have something. Groups are numbered from 0, in the order of their first documents. The
/// documents without a value form one group, whose value is empty.
///
/// ```
/// let mut builder = bwix::Builder::new().document_array_by("sample");
/// for (sample, contig) in [("K-12", "GATTACA"), ("O157", "TTTT"), ("K-12", "ACATT")] {
///     builder.add_with_fields("contig", contig.as_bytes(), &[("sample", sample.as_bytes())])?;
/// }
/// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
///
/// let samples = index.groups("sample")?;
/// assert_eq!(samples.values(), [b"K-12", b"O157"]);
/// let queries = ["ACA", "TT"].map(bwix::Query::new);
/// let counts = samples.count_many(&queries).collect::<bwix::Result<Vec<_>>>()?;
/// assert_eq!(counts, [vec![(0, 2)], vec![(0, 2), (1, 3)]]);
/// # Ok::<(), bwix::Error>(())
/// ```
pub struct Groups<'a> {
    pub(in crate::query) index: &'a Index<'a>,
    field: Vec<u8>,
    values: Vec<&'a [u8]>,
    numbers: SortedMap<&'a [u8], u64>,
    shards: Vec<ShardGroups>,
}

#[derive(Default)]
struct ShardGroups {
    /// The group of each of the shard's documents. It is empty if the shard's document array has
    /// these groups, since then only each group's first document has to be read.
    of_documents: Vec<u64>,
    /// The group of each unit of the shard's document array; `None` if there is no array, or one
    /// for another field.
    of_units: Option<Vec<u64>>,
}

/// # Groups of documents
impl Index<'_> {
    /// Groups the documents by their value for a [field](crate::Builder::add_with_fields), which
    /// the index must have. It reads every document's value, unless the
    /// [document array](crate::Builder::document_array_by) is for this field. So keep the result
    /// for further questions. [`Groups`] has an example.
    pub fn groups(&self, field: impl AsRef<[u8]>) -> Result<Groups<'_>> {
        let field = field.as_ref();
        self.require_field(field)?;
        let mut groups = Groups {
            index: self,
            field: field.into(),
            values: Vec::new(),
            numbers: SortedMap::default(),
            shards: Vec::new(),
        };
        for shard in self.all_shards() {
            let of_shard = shard.name_in_error(groups.read_shard(shard.view))?;
            groups.shards.push(of_shard);
        }
        Ok(groups)
    }

    pub(super) fn require_field(&self, field: &[u8]) -> Result<()> {
        if self.field_names()?.contains(&field) {
            return Ok(());
        }
        Err(Error::BadArgument(format!("the index has no field `{}`", shown(field))))
    }
}

impl<'a> Groups<'a> {
    /// The field's value for each group.
    pub fn values(&self) -> &[&'a [u8]] {
        &self.values
    }

    /// The number of the group that a document is in.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// for lang in [b"en", b"de", b"en"] {
    ///     builder.add_with_fields("page", &b"Butter"[..], &[("lang", lang)])?;
    /// }
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.groups("lang")?.of_document(2)?, 0);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn of_document(&self, doc: u64) -> Result<u64> {
        let (shard, doc) = self.index.shard_of(doc)?;
        shard.name_in_error(self.in_shard(shard, doc))
    }

    /// The group of a document that has the number `doc` in its shard.
    #[inline]
    pub(super) fn in_shard(&self, shard: Shard, doc: u64) -> Fallible<u64> {
        if let Some(&group) = self.shards[shard.number].of_documents.get(doc as usize) {
            return Ok(group);
        }
        let group = self.numbers.get(&shard.view.document_field(doc, &self.field)?).copied();
        group.ok_or_else(|| shard.view.inconsistent("a document is in no group"))
    }

    /// Gives `take` the number in `shard` of each of its documents, and the document's group.
    pub(super) fn for_each_document(
        &self,
        shard: Shard,
        take: &mut dyn FnMut(u64, u64) -> Fallible<()>,
    ) -> Fallible<()> {
        let read = |view: View, doc: usize| {
            let value = || view.document_field(doc as u64, &self.field).map(drop);
            view.side_by_side(&[&value, &|| view.document_len(doc as u64).map(drop)])
        };
        shard.view.for_each_warmed(shard.view.document_count() as usize, &read, |doc| {
            take(doc as u64, self.in_shard(shard, doc as u64)?)
        })
    }

    /// The shard's document array and the group of each of its units, if the array tells the groups.
    pub(super) fn array<'s>(&self, shard: Shard<'s>) -> Option<(ArrayView<'s>, &[u64])> {
        shard.view.document_array().zip(self.shards[shard.number].of_units.as_deref())
    }

    /// Whether every shard's document array tells the groups.
    pub(in crate::query) fn have_arrays(&self) -> bool {
        self.shards.iter().all(|shard| shard.of_units.is_some())
    }

    fn read_shard(&mut self, view: View<'a>) -> Fallible<ShardGroups> {
        let owners = |array: ArrayView| {
            let mut owners = reserved(array.count())?;
            owners.extend(0..array.count());
            array.to_owners(&mut owners, |unit| unit).map(|()| owners)
        };
        if let Some(array) = view.document_array()
            && array.field()? == Some(&self.field)
        {
            let firsts = owners(array)?;
            let of_units = self.number_groups(view, firsts.len(), &|item| firsts[item])?;
            return Ok(ShardGroups { of_documents: Vec::new(), of_units: Some(of_units) });
        }
        let count = view.document_count() as usize;
        let of_documents = self.number_groups(view, count, &|doc| doc as u64)?;
        let mut of_units = view.passages().map(owners).transpose()?;
        of_units.iter_mut().flatten().for_each(|owner| *owner = of_documents[*owner as usize]);
        Ok(ShardGroups { of_documents, of_units })
    }

    /// The groups of the documents `doc_of(0..count)`. A value that is new starts a group.
    fn number_groups(
        &mut self,
        view: View<'a>,
        count: usize,
        doc_of: &dyn Fn(usize) -> u64,
    ) -> Fallible<Vec<u64>> {
        let Self { field, values, numbers, .. } = self;
        let mut groups: Vec<u64> = reserved(count as u64)?;
        let read = |view: View, item| view.document_field(doc_of(item), field).map(drop);
        view.for_each_warmed(count, &read, |item| {
            let value = view.document_field(doc_of(item), field)?;
            // A group's documents mostly follow each other.
            let same = groups.last().copied().filter(|&last| values[last as usize] == value);
            groups.push(same.or_else(|| numbers.get(&value).copied()).unwrap_or_else(|| {
                numbers.insert(value, values.len() as u64);
                values.push(value);
                values.len() as u64 - 1
            }));
            Ok(())
        })?;
        Ok(groups)
    }
}

impl fmt::Debug for Groups<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut groups = f.debug_struct("Groups");
        groups.field("field", &shown(&self.field)).field("count", &self.values.len());
        groups.finish_non_exhaustive()
    }
}
