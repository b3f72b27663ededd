//! An index as a list of shards, so that a query is written once for a file and for a set.

use alloc::{format, string::String, vec::Vec};
use core::ops::Range;

use super::hit::Hit;
use super::set::Set;
use super::{Index, Store, below};
use crate::engine::View;
use crate::error::{Fallible, Fault};
use crate::sys::jobs;
use crate::{Error, Result};

/// One file of an index, for the length of a query.
#[derive(Clone, Copy)]
pub(crate) struct Shard<'a> {
    pub view: View<'a>,
    pub number: usize,
    /// The number that the shard's first document has in the whole index.
    pub first_doc: u64,
    /// The shard's file name; `None` for an index that is one file.
    name: Option<&'a str>,
}

impl Shard<'_> {
    /// Adds the shard's name to an error, unless the cause is a bad argument or a lack of memory.
    #[inline]
    pub fn name_in_error<T>(self, result: Fallible<T>) -> Result<T> {
        result.map_err(|fault| error_in(self.name, fault))
    }

    /// The numbers that the shard's documents have in the whole index.
    pub fn docs(self) -> Range<u64> {
        self.first_doc..self.first_doc + self.view.document_count()
    }

    /// Selects this shard's documents from `docs`, a sorted list of numbers in the whole index, and
    /// returns their numbers within the shard.
    #[cfg(feature = "regex")]
    pub fn docs_among(self, docs: &[u64]) -> Vec<u64> {
        let from = |first| docs.partition_point(|&doc| doc < first);
        let held = &docs[from(self.first_doc)..from(self.docs().end)];
        held.iter().map(|doc| doc - self.first_doc).collect()
    }

    /// Converts a position in the shard to a document of the whole index and an offset.
    pub fn hit(self, position: u64) -> Fallible<Hit> {
        let Hit { doc, offset } = Hit::at(self.view, position)?;
        Ok(Hit { doc: self.first_doc + doc, offset })
    }

    /// Calls `take` with the `hit` of each of `positions`, which are sorted.
    #[inline]
    pub fn hits(self, positions: &[u64], mut take: impl FnMut(Hit)) -> Fallible<()> {
        self.view
            .documents_at(positions, |doc, offset| take(Hit { doc: self.first_doc + doc, offset }))
    }
}

/// The error path of `Shard::name_in_error`, kept apart so that it is compiled once and not for
/// each type of result.
#[cold]
fn error_in(shard_name: Option<&str>, fault: Fault) -> Error {
    match (shard_name, Error::from(fault)) {
        (_, error @ (Error::BadArgument(_) | Error::OutOfMemory { .. })) | (None, error) => error,
        (Some(name), error) => error.in_shard(name),
    }
}

/// # Sets
impl<'a> Index<'a> {
    /// The files of a set in order, each an index of its own with rows, positions and document
    /// numbers from 0. An index that is one file is its own only shard.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.shards().len(), 1);
    /// assert_eq!(index.shards()[0].count("ana")?, 2);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn shards(&self) -> &[Self] {
        self.set().map_or(core::slice::from_ref(self), |set| &set.shards)
    }

    /// Whether the index is a set, even one of a single shard, and not a file.
    ///
    /// ```
    /// let file = bwix::Index::from_bytes(bwix::Builder::new().write_to_vec()?)?;
    /// assert!(!file.is_set());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn is_set(&self) -> bool {
        self.set().is_some()
    }

    #[inline]
    pub(crate) fn set(&self) -> Option<&Set<'a>> {
        match &self.store {
            Store::File(_) => None,
            Store::Set(set) => Some(set),
        }
    }

    #[inline]
    pub(crate) fn shard(&self, number: usize) -> Shard<'_> {
        match &self.store {
            Store::File(file) => Shard {
                view: file.view(&self.threads, &self.memory),
                number,
                first_doc: 0,
                name: None,
            },
            Store::Set(set) => {
                let mut view = set.shards[number].shard(0).view;
                view.threads = &self.threads;
                view.memory = &self.memory;
                let name = Some(&*set.names[number]);
                Shard { view, number, first_doc: set.first_docs[number], name }
            }
        }
    }

    pub(crate) fn all_shards(&self) -> impl Iterator<Item = Shard<'_>> {
        (0..self.shards().len()).map(|number| self.shard(number))
    }

    /// Whether the index's pages come from a `Source`.
    pub(crate) fn is_remote(&self) -> bool {
        self.all_shards().next().is_some_and(|shard| shard.view.is_remote())
    }

    /// The shard that holds a document, and the document's number there.
    #[inline]
    pub(crate) fn shard_of(&self, doc: u64) -> Result<(Shard<'_>, u64)> {
        below(doc, self.document_count(), "document")?;
        let shard = self.shard(self.shard_number(doc));
        Ok((shard, doc - shard.first_doc))
    }

    /// The number of the shard that holds a document; of the last shard if there is no such
    /// document.
    #[inline]
    pub(crate) fn shard_number(&self, doc: u64) -> usize {
        let firsts = self.set().map_or(&[0][..], |set| &set.first_docs[..set.shards.len()]);
        firsts.partition_point(|&first| first <= doc) - 1
    }

    /// The only shard, for a question that cannot be put to several.
    #[inline]
    pub(crate) fn view(&self) -> Result<View<'_>> {
        match self.shards().len() {
            1 => Ok(self.shard(0).view),
            count => Err(Error::BadArgument(one_shard_only(count))),
        }
    }

    /// Refuses an index that cannot locate in every shard.
    pub(crate) fn require_samples(&self) -> Result<()> {
        self.all_shards().try_for_each(|shard| shard.name_in_error(shard.view.require_samples()))
    }

    /// Selects the `need` rows whose suffixes sort first from `ranges`, which are pairs of a
    /// shard's number and rows, and returns how many come from each range. All the suffixes start
    /// with the same `prefix_len` bytes.
    pub(crate) fn first_rows(
        &self,
        ranges: &[(usize, Range<u64>)],
        prefix_len: u64,
        need: u64,
    ) -> Result<Vec<u64>> {
        if ranges.len() > 1 {
            return self.merge_rows(ranges, prefix_len, need);
        }
        Ok(alloc::vec![need])
    }

    /// Gives `take` the result of `work` for each shard in order, up to the first error. `steps`
    /// estimates the BWT steps of all shards together, which decides the number of threads.
    #[inline]
    pub(crate) fn each_shard<'s, T: Send>(
        &'s self,
        steps: impl FnOnce() -> u64,
        work: impl Fn(Shard<'s>) -> Fallible<T> + Sync,
        mut take: impl FnMut(T) + Send,
    ) -> Result<()> {
        if self.set().is_none() {
            take(work(self.shard(0))?);
            return Ok(());
        }
        self.each_shard_of_set(steps(), &work, &mut take)
    }

    fn each_shard_of_set<'s, T: Send>(
        &'s self,
        steps: u64,
        work: &(dyn Fn(Shard<'s>) -> Fallible<T> + Sync),
        take: &mut (dyn FnMut(T) + Send),
    ) -> Result<()> {
        let count = self.shards().len();
        let acquired = self.threads.for_jobs(count, steps, self.is_remote());
        let work = |number| {
            let shard = self.shard(number);
            shard.name_in_error(work(shard))
        };
        jobs::in_order(acquired.count(), 0..count, work, |result| {
            take(result);
            Ok(())
        })
    }

    /// Splits `items` by their shards' numbers. `work` gets the items of each shard that has any,
    /// and gives a result for each item. The results come back in the order of `items`.
    pub(crate) fn map_by_shard<'s, I: Sync, T: Default + Send>(
        &'s self,
        items: &[I],
        shard_of: impl Fn(&I) -> usize,
        steps: u64,
        work: impl Fn(Shard<'s>, &[&I]) -> Fallible<Vec<T>> + Sync,
    ) -> Result<Vec<T>> {
        let numbers = self.split_by_shard(items.len(), &|item| shard_of(&items[item]));
        let work = |shard: Shard<'s>| {
            let chosen: Vec<&I> = numbers[shard.number].iter().map(|&item| &items[item]).collect();
            if chosen.is_empty() { Ok(Vec::new()) } else { work(shard, &chosen) }
        };
        let mut results = Vec::new();
        results.resize_with(items.len(), T::default);
        let mut lists = numbers.iter();
        self.each_shard(
            || steps,
            work,
            |found| {
                for (&item, result) in lists.next().expect("one for each shard").iter().zip(found) {
                    results[item] = result;
                }
            },
        )?;
        Ok(results)
    }

    /// For each shard, the items among `0..count` that `shard_of` assigns to it, in order.
    pub(super) fn split_by_shard(
        &self,
        count: usize,
        shard_of: &dyn Fn(usize) -> usize,
    ) -> Vec<Vec<usize>> {
        let mut numbers = alloc::vec![Vec::new(); self.shards().len()];
        (0..count).for_each(|item| numbers[shard_of(item)].push(item));
        numbers
    }

    /// If the index is remote, fetches together what `read` needs of the documents
    /// `doc_of(0..count)`, which need not exist. `read` gets a document's number in its shard.
    pub(crate) fn warm_documents(
        &self,
        count: usize,
        doc_of: &(dyn Fn(usize) -> u64 + Sync),
        read: &(dyn Fn(View, u64) -> Fallible<()> + Sync),
    ) -> Result<()> {
        if !self.is_remote() {
            return Ok(());
        }
        let items = self.split_by_shard(count, &|item| self.shard_number(doc_of(item)));
        let warm = |shard: Shard| {
            let items = &items[shard.number];
            let read = |view: View, number: usize| {
                let doc = doc_of(items[number]) - shard.first_doc;
                if doc < view.document_count() { read(view, doc) } else { Ok(()) }
            };
            shard.view.warm(items.len(), &read).map(drop)
        };
        self.each_shard(|| 0, warm, drop)
    }

    /// `warm_documents` for the names of documents that are about to be shown.
    pub(crate) fn warm_names(
        &self,
        count: usize,
        doc_of: &(dyn Fn(usize) -> u64 + Sync),
    ) -> Result<()> {
        self.warm_documents(count, doc_of, &|view, doc| view.document_name(doc).map(drop))
    }

    /// `each_shard` for results that are lists to be joined.
    pub(crate) fn concat_shards<'s, T: Send>(
        &'s self,
        steps: impl FnOnce() -> u64,
        work: impl Fn(Shard<'s>) -> Fallible<Vec<T>> + Sync,
    ) -> Result<Vec<T>> {
        let mut all = Vec::new();
        self.each_shard(steps, work, |part| append(&mut all, part))?;
        Ok(all)
    }
}

/// Joins two lists, without a copy if the first is empty.
pub(crate) fn append<T>(all: &mut Vec<T>, mut more: Vec<T>) {
    if all.is_empty() { *all = more } else { all.append(&mut more) }
}

#[cold]
fn one_shard_only(count: usize) -> String {
    format!(
        "rows, positions and repeats belong to one shard, and this set has {count}: \
         `bwix merge` makes one file of it; asking one of its files misses any repeat whose copies \
         lie in different shards"
    )
}
