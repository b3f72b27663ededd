//! Overlaps and maximal matches by group.

use alloc::vec::Vec;

use super::folded::match_folded;
use super::{MatchOptions, MaximalMatch, Overlap, OverlapOptions};
use crate::query::documents::{Groups, counts};
use crate::query::nucleotides::Spelling;
use crate::{Query, Result};

impl Groups<'_> {
    /// [`Index::overlap_with`](crate::Index::overlap_with) by group: [`Overlap::documents`] has
    /// groups' numbers, each with the bytes of `query` that all of its documents cover together.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// for (sample, contig) in [("K-12", "GATTC"), ("O157", "GATTG"), ("O157", "CTGTA")] {
    ///     builder.add_with_fields("contig", contig.as_bytes(), &[("sample", sample.as_bytes())])?;
    /// }
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let options = bwix::OverlapOptions::new(4).both_strands(true);
    /// let overlap = index.groups("sample")?.overlap_with("GATTACAG", &options)?;
    /// assert_eq!(overlap.documents, [(1, 8), (0, 4)]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn overlap_with(
        &self,
        query: impl AsRef<[u8]>,
        options: &OverlapOptions,
    ) -> Result<Overlap> {
        self.index.find_overlap(query.as_ref(), *options, Some(self))
    }

    /// [`Index::maximal_matches_with`](crate::Index::maximal_matches_with) by group: each match
    /// comes with the groups that have it, in order, and its number of occurrences in each. Matches
    /// are maximal in the whole index, so a group that has only a part of one is not listed.
    /// [`overlap_with`](Self::overlap_with) measures each group by itself.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// for (sample, contig) in [("K-12", "GATTC"), ("O157", "GATTACA")] {
    ///     builder.add_with_fields("contig", contig.as_bytes(), &[("sample", sample.as_bytes())])?;
    /// }
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let options = bwix::MatchOptions::new(4);
    /// let (found, groups) = &index.groups("sample")?.maximal_matches_with(&["GATTAG"], &options)?[0][0];
    /// assert_eq!((found.start..found.end, &groups[..]), (0..5, &[(1, 1)][..]));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[allow(clippy::type_complexity, reason = "for each query, its matches with their groups")]
    pub fn maximal_matches_with(
        &self,
        queries: &[impl AsRef<[u8]>],
        options: &MatchOptions,
    ) -> Result<Vec<Vec<(MaximalMatch, Vec<(u64, u64)>)>>> {
        match_folded(self.index, queries, |queries| self.match_by_group(queries, options))
    }

    #[allow(clippy::type_complexity, reason = "as above")]
    fn match_by_group(
        &self,
        queries: &[&[u8]],
        options: &MatchOptions,
    ) -> Result<Vec<Vec<(MaximalMatch, Vec<(u64, u64)>)>>> {
        let found = self.index.match_indexed(queries, &options.max_hits(0))?;
        let spelling = Spelling::of(self.index.alphabet());
        let mut strings = Vec::new();
        for (query, matches) in queries.iter().zip(&found) {
            for (MaximalMatch { start, end, .. }, _) in matches {
                let text = &query[*start as usize..*end as usize];
                if options.both_strands {
                    strings.extend(spelling.strands(text, "a pattern")?);
                } else {
                    strings.push(text.to_vec());
                }
            }
        }
        let strings = Vec::from_iter(strings.iter().map(Query::new));
        let mut tallies = counts(self.index, Some(self), &strings, true);
        let mut with_groups = |(found, _): (MaximalMatch, _)| {
            let mut tally = Vec::new();
            for of_strand in tallies.by_ref().take(1 + usize::from(options.both_strands)) {
                tally.extend(of_strand?);
            }
            crate::query::documents::combine(&mut tally);
            Ok((found, tally))
        };
        found
            .into_iter()
            .map(|matches| matches.into_iter().map(&mut with_groups).collect())
            .collect()
    }
}
