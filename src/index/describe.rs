//! What an index holds, and how it was built.

use alloc::vec::Vec;

use super::{File, Index, Shard, Store, below};
use crate::engine::View;
use crate::error::Fallible;
use crate::sections::bwt::Profile;
use crate::sys::sorted_map::SortedMap;
use crate::{Result, Section};

/// # Documents, and what the index holds
impl Index<'_> {
    /// The number of rows, and of positions: the bytes of all documents, and one more for each.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.rows(), 7);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn rows(&self) -> u64 {
        self.set().map_or_else(|| self.shard(0).view.alphabet().rows(), |set| set.rows)
    }

    /// The number of documents.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.document_count(), 1);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn document_count(&self) -> u64 {
        self.set().map_or_else(|| self.shard(0).view.document_count(), |set| set.documents)
    }

    /// The length of a document in bytes.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.document_len(0)?, 6);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn document_len(&self, doc: u64) -> Result<u64> {
        let (shard, doc) = self.shard_of(doc)?;
        shard.name_in_error(shard.view.original_len(doc))
    }

    /// The name of a document. Names are any bytes, and may repeat.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.document_name(0)?, b"fruit");
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn document_name(&self, doc: u64) -> Result<&[u8]> {
        let (shard, doc) = self.shard_of(doc)?;
        shard.name_in_error(shard.view.document_name(doc))
    }

    /// The names of the [fields](crate::Builder::add_with_fields) that the documents have.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// builder.add_with_fields("fruit", &b"banana"[..], &[("colour", b"yellow")])?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.field_names()?, [b"colour"]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn field_names(&self) -> Result<Vec<&[u8]>> {
        let mut names = Vec::new();
        let mut last_shards = SortedMap::default();
        for shard in self.all_shards() {
            let in_shard = shard.name_in_error(shard.view.field_names())?;
            let is_new = |&name: &_| last_shards.insert(name, shard.number as u64).is_none();
            names.extend(in_shard.into_iter().filter(is_new));
        }
        Ok(names)
    }

    /// A document's value for a [field](crate::Builder::add_with_fields). It is empty if the
    /// document has none, or the index has no such field.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// builder.add_with_fields("fruit", &b"banana"[..], &[("colour", b"yellow")])?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.document_field(0, "colour")?, b"yellow");
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn document_field(&self, doc: u64, name: impl AsRef<[u8]>) -> Result<&[u8]> {
        let (shard, doc) = self.shard_of(doc)?;
        shard.name_in_error(shard.view.document_field(doc, name.as_ref()))
    }

    /// The number, from 1, of the line of document `doc` that has the byte at `offset`. It needs
    /// an index with [`line_numbers`](crate::Builder::line_numbers).
    ///
    /// ```
    /// let mut builder = bwix::Builder::new().line_numbers(true);
    /// builder.add("list", "apple\nbanana\n")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let hit = index.locate("ban")?.next().unwrap()?;
    /// assert_eq!(index.line_number(hit.doc, hit.offset)?, 2);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn line_number(&self, doc: u64, offset: u64) -> Result<u64> {
        let (shard, doc) = self.shard_of(doc)?;
        shard.name_in_error(line_number(shard.view, doc, offset))
    }

    /// The bytes that occur in the documents, in order; after folding, if the index folds case.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.alphabet(), b"abn");
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn alphabet(&self) -> &[u8] {
        self.set().map_or_else(|| self.shard(0).view.alphabet().bytes(), |set| &set.alphabet)
    }

    /// Whether searches ignore the case of ASCII letters.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert!(!index.folds_case());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn folds_case(&self) -> bool {
        self.shard(0).view.alphabet().folded
    }

    /// The profile that it was built with; of a set, that of the first shard.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.profile(), bwix::Profile::Fast);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn profile(&self) -> Profile {
        self.shard(0).view.profile()
    }

    /// One position in this many has its row sampled; 0 if the index cannot locate. Of a set it is
    /// the highest rate, or 0 if any shard has no samples.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.sample_rate(), 32);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn sample_rate(&self) -> u32 {
        let rate = |shard: Shard| Some(shard.view.sample_rate()? as u32);
        self.all_shards().try_fold(0, |most, shard| Some(rate(shard)?.max(most))).unwrap_or(0)
    }

    /// Whether it can tell where a pattern occurs: whether every shard has samples.
    ///
    /// ```
    /// let bytes = bwix::Builder::new().sample_rate(0).write_to_vec()?;
    /// assert!(!bwix::Index::from_bytes(bytes)?.can_locate());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn can_locate(&self) -> bool {
        self.sample_rate() > 0
    }

    /// Whether every shard has the line starts that [`line_number`](Self::line_number) needs.
    ///
    /// ```
    /// let bytes = bwix::Builder::new().line_numbers(true).write_to_vec()?;
    /// assert!(bwix::Index::from_bytes(bytes)?.has_line_numbers());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn has_line_numbers(&self) -> bool {
        self.all_shards().all(|shard| shard.view.has_line_starts())
    }

    /// Whether every shard has the [`lcp`](Self::lcp) array and the suffix tree.
    ///
    /// ```
    /// let bytes = bwix::Builder::new().lcp(true).write_to_vec()?;
    /// assert!(bwix::Index::from_bytes(bytes)?.has_lcp());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn has_lcp(&self) -> bool {
        self.all_shards().all(|shard| shard.view.has_lcp())
    }

    /// Whether every shard has [the reversed text's BWT](crate::Builder::bidirectional), which has an
    /// example.
    pub fn is_bidirectional(&self) -> bool {
        self.all_shards().all(|shard| shard.view.reversed().is_some())
    }

    /// Whether every shard is laid out [for hosting](crate::Builder::for_hosting), which has an
    /// example.
    pub fn is_for_hosting(&self) -> bool {
        self.all_shards().all(|shard| shard.view.is_for_hosting())
    }

    /// Whether every shard has [the text itself](crate::Builder::store_text).
    ///
    /// ```
    /// let bytes = bwix::Builder::new().store_text(true).write_to_vec()?;
    /// assert!(bwix::Index::from_bytes(bytes)?.has_stored_text());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn has_stored_text(&self) -> bool {
        self.all_shards().all(|shard| shard.view.has_text())
    }

    /// Whether every shard has a [document array](crate::Builder::document_array) of documents.
    ///
    /// ```
    /// let bytes = bwix::Builder::new().document_array(true).write_to_vec()?;
    /// assert!(bwix::Index::from_bytes(bytes)?.has_document_array());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn has_document_array(&self) -> bool {
        self.all_shards().all(|shard| shard.view.passages().is_some())
    }

    /// The field whose groups the [document array](crate::Builder::document_array_by) has, if it
    /// has groups; of a set, that of the first shard.
    ///
    /// ```
    /// let bytes = bwix::Builder::new().document_array_by("sample").write_to_vec()?;
    /// assert_eq!(bwix::Index::from_bytes(bytes)?.document_array_field()?, Some(&b"sample"[..]));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn document_array_field(&self) -> Result<Option<&[u8]>> {
        let shard = self.shard(0);
        shard.name_in_error(shard.view.document_array().map_or(Ok(None), |array| array.field()))
    }

    /// The keys and values that were given to the builder, in the order of the keys; of a set,
    /// those of the first shard.
    ///
    /// ```
    /// let builder = bwix::Builder::new().metadata("release", "2026-12");
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.metadata()?, [("release", &b"2026-12"[..])]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn metadata(&self) -> Result<Vec<(&str, &[u8])>> {
        self.shard(0).name_in_error(self.first_file().metadata(self.shard(0).view))
    }

    /// The file's sections, in their order. A set has none: its [`shards`](Self::shards) do.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let bwt = index.sections().into_iter().find(|section| section.name == "bwt").unwrap();
    /// assert!(bwt.required && bwt.offset + bwt.len < index.size());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn sections(&self) -> Vec<Section> {
        if self.set().is_some() { Vec::new() } else { self.shard(0).view.section_list() }
    }

    /// The size of the file in bytes; of a set, the sum over its shards.
    ///
    /// ```
    /// let bytes = bwix::Builder::new().write_to_vec()?;
    /// assert_eq!(bwix::Index::from_bytes(&bytes)?.size(), bytes.len() as u64);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn size(&self) -> u64 {
        self.all_shards().map(|shard| shard.view.file_len()).sum()
    }

    #[inline]
    fn first_file(&self) -> &File<'_> {
        match &self.store {
            Store::File(file) => file,
            Store::Set(set) => set.shards[0].first_file(),
        }
    }
}

impl File<'_> {
    #[cfg(feature = "mmap")]
    fn metadata<'a>(&'a self, view: View<'a>) -> Fallible<Vec<(&'a str, &'a [u8])>> {
        let pairs = view.metadata(|key| String::from_utf8(key.to_vec()).ok())?;
        let (keys, values): (_, Vec<_>) = pairs.into_iter().unzip();
        let keys = self.metadata_keys.get_or_init(|| keys);
        Ok(keys.iter().map(|key| &**key).zip(values).collect())
    }

    /// Without the feature `mmap` no other process can change the bytes, so the metadata's keys are
    /// borrowed.
    #[cfg(not(feature = "mmap"))]
    fn metadata<'a>(&self, view: View<'a>) -> Fallible<Vec<(&'a str, &'a [u8])>> {
        view.metadata(|key| str::from_utf8(key).ok())
    }
}

fn line_number(view: View, doc: u64, offset: u64) -> Fallible<u64> {
    let start = view.original_range(doc)?.start;
    let len = view.original_len(doc)?;
    if offset < len {
        view.warm_line_numbers(start + offset)?;
    }
    let earlier = view.line_feeds_before_document(doc)?;
    let offset = below(offset, len, "offset")?;
    Ok(view.line_feeds_before(start + offset)?.saturating_sub(earlier) + 1)
}
