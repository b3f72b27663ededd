//! The shards of a set (spec: "Sets of shards"), and the threads that query them side by side.

use alloc::{string::String, vec::Vec};

use super::{Index, Shard};
use crate::Result;

pub(crate) struct Set<'a> {
    pub shards: Vec<Index<'a>>,
    pub names: Vec<String>,
    pub first_docs: Vec<u64>,
    pub documents: u64,
    pub rows: u64,
    /// The bytes that occur in any shard.
    pub alphabet: Vec<u8>,
    #[cfg(feature = "std")]
    pub crew: super::crew::Crew,
    #[cfg(feature = "std")]
    pub twins: super::twins::Twins,
}

impl<'a> Set<'a> {
    #[cfg(feature = "mmap")]
    pub fn new(shards: Vec<Index<'a>>, names: Vec<String>) -> Self {
        let (mut first_docs, mut documents, mut occurs) = (Vec::new(), 0, [false; 256]);
        for shard in &shards {
            first_docs.push(documents);
            documents += shard.document_count();
            shard.alphabet().iter().for_each(|&byte| occurs[usize::from(byte)] = true);
        }
        let alphabet = (0..=255).filter(|&byte| occurs[usize::from(byte)]).collect();
        let (rows, (crew, twins)) = (shards.iter().map(Index::rows).sum(), Default::default());
        Self { shards, names, first_docs, documents, rows, alphabet, crew, twins }
    }

    /// See `Index::each_shard`.
    pub fn each<'s, T: Send>(
        &'s self,
        steps: u64,
        work: &(dyn Fn(Shard<'s>) -> Result<T> + Sync),
        take: &mut dyn FnMut(T),
    ) -> Result<()> {
        let job = |number| work(self.shard(number));
        #[cfg(feature = "std")]
        return self.crew.run(self.shards.len(), steps, &job, take);
        #[cfg(not(feature = "std"))]
        {
            let _ = steps;
            (0..self.shards.len()).try_for_each(|number| job(number).map(&mut *take))
        }
    }
}
