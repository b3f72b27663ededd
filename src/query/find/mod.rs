//! Patterns with errors, ambiguity codes, two strands, a PAM or anchors.
//!
//! Queries with the same options go through each stage together: `strand` spells them out, `filter`
//! finds the rows where they may start, and `check` locates those and compares them with the text.

mod align;
mod batch;
mod check;
mod differences;
mod estimate;
mod filter;
mod lanes;
mod pam;
mod plan;
mod query;
mod search;
mod strand;

use alloc::vec::Vec;

pub use differences::{Alignment, Difference};
pub use estimate::Estimate;
pub use query::{Anchor, Match, PamSide, Query};

use crate::index::steps_of;
use crate::{Index, Result};

const MAX_ERRORS: u32 = 6;
/// With no more errors than these, a search keeps its states in 32 bits, and is never refused.
const FEW_ERRORS: u32 = 3;

/// # Searching with errors
impl Index<'_> {
    /// Every match of `query`, once, in order.
    ///
    /// A pattern with K errors is cut into K + 1 pieces. Each is searched exactly and extended to
    /// the left with a growing allowance, and what passes is compared with the text. Where too much
    /// passes, as for short patterns and in repeats, pieces are joined and searched with errors.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let starts: Vec<u64> = index.find(&bwix::Query::new("ana"))?.iter().map(|m| m.start).collect();
    /// assert_eq!(starts, [1, 3]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn find(&self, query: &Query) -> Result<Vec<Match>> {
        estimate::refuse_hopeless(self, query)?;
        self.concat_shards(|| query.steps(self), |shard| batch::find_one(shard, *query))
    }

    /// What [`find`](Self::find) gives for each query, in their order; in one file, on this thread.
    /// Neighbouring queries with the same options are searched together, which is faster than a
    /// loop. The iterator holds at most about half a million matches, or those of one query.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let queries = ["band", "nan"].map(|pattern| bwix::Query::new(pattern).mismatches(1));
    /// let matches = index.find_many(&queries).collect::<bwix::Result<Vec<_>>>()?;
    /// assert_eq!((matches[0].len(), matches[1].len()), (1, 2));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn find_many<'q>(
        &'q self,
        queries: &'q [Query<'q>],
    ) -> impl Iterator<Item = Result<Vec<Match>>> + Send + 'q {
        batch::Batches::new(self, queries)
    }

    /// The number of matches that [`find`](Self::find) gives. With no errors allowed it needs no
    /// samples.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.count_matches(&bwix::Query::new("a").anchor(bwix::Anchor::End))?, 1);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn count_matches(&self, query: &Query) -> Result<u64> {
        estimate::refuse_hopeless(self, query)?;
        let steps = || match query.errors {
            0 => steps_of(self, &[query.pattern]),
            _ => query.steps(self),
        };
        let mut all = 0;
        self.each_shard(steps, |shard| batch::count_one(shard, *query), |own| all += own)?;
        Ok(all)
    }

    /// The documents in which `query` matches, in order, each with its number of matches.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.count_by_document(&bwix::Query::new("an"))?, [(0, 2)]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn count_by_document(&self, query: &Query) -> Result<Vec<(u64, u64)>> {
        let count = |matches: &[Match]| (matches[0].doc, matches.len() as u64);
        Ok(self.find(query)?.chunk_by(|a, b| a.doc == b.doc).map(count).collect())
    }
}
