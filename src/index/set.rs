//! The shards of a set (spec: "Sets of shards").

use alloc::{string::String, vec::Vec};

use super::{Index, Store};
use crate::Result;
use crate::format::manifest::ShardEntry;

pub(crate) struct Set<'a> {
    pub shards: Vec<Index<'a>>,
    pub names: Vec<String>,
    pub first_docs: Vec<u64>,
    pub documents: u64,
    pub rows: u64,
    /// The bytes that occur in any shard.
    pub alphabet: Vec<u8>,
    pub order_cache: super::order_cache::SuffixOrderCache,
}

impl<'a> Set<'a> {
    fn new(shards: Vec<Index<'a>>, names: Vec<String>) -> Self {
        let mut first_docs = Vec::new();
        let mut documents = 0;
        let mut occurs = [false; 256];
        for shard in &shards {
            first_docs.push(documents);
            documents += shard.document_count();
            shard.alphabet().iter().for_each(|&byte| occurs[usize::from(byte)] = true);
        }
        let alphabet = (0..=255).filter(|&byte| occurs[usize::from(byte)]).collect();
        let rows = shards.iter().map(Index::rows).sum();
        let order_cache = Default::default();
        Self { shards, names, first_docs, documents, rows, alphabet, order_cache }
    }
}

impl Index<'static> {
    /// Joins the shards that `entries` list, and checks rules Q7 and Q8.
    pub(crate) fn of_shards(shards: Vec<Self>, entries: &[ShardEntry]) -> Result<Self> {
        for (shard, entry) in shards.iter().zip(entries) {
            shard.check_folds_like(&shards[0], entry)?;
        }
        let set = Set::new(shards, entries.iter().map(|entry| entry.name.clone()).collect());
        Ok(Self {
            store: Store::Set(set),
            threads: Default::default(),
            memory: Default::default(),
            #[cfg(feature = "mmap")]
            path: None,
        })
    }
}
