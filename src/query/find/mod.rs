//! Patterns with errors, ambiguity codes, two strands, a PAM or anchors.
//!
//! A *strand* is a pattern or its reverse complement. Queries with the same options go through each
//! stage together: `strand` lists their strands, `filter` finds the *candidates*, which are the
//! rows where a match may start, and `check` locates the candidates and compares them with the
//! text. Errors that count characters have a search of their own, in `by_characters`.

mod align;
mod batch;
mod by_characters;
mod check;
mod differences;
mod estimate;
mod filter;
mod halves;
mod lanes;
mod pam;
pub(super) mod plain;
mod plan;
mod query;
mod search;
mod seeds;
mod strand;

use alloc::vec::Vec;

pub use differences::{Alignment, Difference};
pub use estimate::Estimate;
pub use query::{Anchor, Match, PamSide, Query};

use crate::index::steps_of;
use crate::{Index, Result};

const MAX_ERRORS: u32 = 6;
/// With at most this many errors, a search's automaton fits in 32 bits, and a query is never
/// refused for its estimated cost.
const FEW_ERRORS: u32 = 3;

/// # Searching with errors
impl Index<'_> {
    /// Every match of `query`, once, in order.
    ///
    /// A pattern with K errors is cut into K + 1 pieces. Each is searched exactly and extended to
    /// the left, allowing more errors as it goes, and the resulting candidates are compared with
    /// the text. Where candidates are too many, as for short patterns and in repeats, pieces are
    /// joined and searched with errors.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let matches = index.find(&bwix::Query::new("ana"))?;
    /// let starts: Vec<u64> = matches.iter().map(|m| m.start).collect();
    /// assert_eq!(starts, [1, 3]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn find(&self, query: &Query) -> Result<Vec<Match>> {
        estimate::refuse_hopeless(self, query)?;
        let pattern = self.fold_pattern(query.pattern)?;
        let query = query.with_pattern(&pattern);
        let mut matches =
            self.concat_shards(|| query.steps(self), |shard| batch::find_one(shard, query))?;
        batch::to_original(self, core::slice::from_mut(&mut matches))?;
        Ok(matches)
    }

    /// The result of [`find`](Self::find) for each query, in order. An index of one file is
    /// searched on the calling thread. Neighbouring queries with the same options are searched
    /// together, which is faster than a loop. The iterator holds at most about half a million
    /// matches, or the matches of one query.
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
        let pattern = self.fold_pattern(query.pattern)?;
        let query = query.with_pattern(&pattern);
        let steps = || match query.errors {
            0 => steps_of(self, &[query.pattern]),
            _ => query.steps(self),
        };
        let mut total = 0;
        self.each_shard(steps, |shard| batch::count_one(shard, query), |count| total += count)?;
        Ok(total)
    }

    /// The result of [`count_matches`](Self::count_matches) for each query, in order. Neighbouring
    /// exact queries with the same options, such as both strands, are searched for in batches.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("chr", b"GATTACA")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let queries = ["TA", "TGT"].map(|bases| bwix::Query::new(bases).both_strands(true));
    /// assert_eq!(index.count_matches_many(&queries).collect::<bwix::Result<Vec<_>>>()?, [2, 1]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn count_matches_many<'q>(
        &'q self,
        queries: &'q [Query<'q>],
    ) -> impl Iterator<Item = Result<u64>> + Send + 'q {
        plain::batches(queries).flat_map(|batch| plain::counts(self, batch))
    }
}
