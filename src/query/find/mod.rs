//! Patterns with errors, ambiguity codes, two strands or anchors.
//!
//! Queries with the same options go through each stage together: `strand` spells them out, `filter`
//! finds the rows where they may start, and `check` locates those and compares them with the text.

mod align;
mod batch;
mod check;
mod filter;
mod plan;
mod search;
mod strand;

use alloc::{format, vec::Vec};

use crate::index::steps_of;
use crate::{Error, Index, Result};

const MAX_ERRORS: u32 = 3;

/// Where in its document a match has to lie.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// let query = bwix::Query::new("ana").anchor(bwix::Anchor::End);
/// assert_eq!(index.find(&query)?[0].start, 3);
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Anchor {
    /// Anywhere.
    #[default]
    Anywhere,
    /// At the start.
    Start,
    /// At the end.
    End,
    /// From the start to the end.
    Whole,
}

/// A pattern and how loosely to match it, for [`Index::find`].
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// let matches = index.find(&bwix::Query::new("band").mismatches(1))?;
/// assert_eq!((matches[0].start, matches[0].end, matches[0].errors), (0, 4, 1));
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Query<'p> {
    pattern: &'p [u8],
    errors: u32,
    edits: bool,
    both_strands: bool,
    iupac: bool,
    anchor: Anchor,
}

/// A place where a [`Query`] matches. Matches order by document, start and end.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// let bwix::Match { doc, start, end, .. } = index.find(&bwix::Query::new("nan"))?[0];
/// assert_eq!(index.extract(doc, start..end)?, b"nan");
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Match {
    /// The document's number.
    pub doc: u64,
    /// The offset of the first byte.
    pub start: u64,
    /// The offset after the last byte.
    pub end: u64,
    /// Whether it is the pattern's reverse complement that stands here.
    pub reverse: bool,
    /// The mismatches or edits.
    pub errors: u32,
}

impl<'p> Query<'p> {
    /// A query for exactly these bytes.
    ///
    /// ```
    /// let query = bwix::Query::new(b"ACGT");
    /// ```
    pub fn new(pattern: &'p (impl AsRef<[u8]> + ?Sized)) -> Self {
        let pattern = pattern.as_ref();
        let anchor = Anchor::Anywhere;
        Self { pattern, errors: 0, edits: false, both_strands: false, iupac: false, anchor }
    }

    /// Lets up to `most` bytes differ, in place of any earlier allowance. `most` is at most 3, and
    /// less than the pattern's length.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.count_matches(&bwix::Query::new("nan").mismatches(1))?, 2); // and "ban"
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn mismatches(self, most: u32) -> Self {
        Self { errors: most, edits: false, ..self }
    }

    /// Like [`mismatches`](Self::mismatches), but bytes may also be inserted or left out.
    ///
    /// An occurrence can then be aligned in many ways, and is reported once. A start counts only if
    /// neither of its neighbours has fewer edits. It gets the end with the fewest edits, and of
    /// the matches that share an end the one with the fewest stays. Ties go to the length nearest
    /// the pattern's, and then to the shorter.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let matches = index.find(&bwix::Query::new("baanana").edits(1))?;
    /// assert_eq!((matches.len(), matches[0].end, matches[0].errors), (1, 6, 1));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn edits(self, most: u32) -> Self {
        Self { errors: most, edits: most > 0, ..self }
    }

    /// Also finds the pattern's reverse complement, with offsets on the stored strand. The pattern
    /// has to consist of IUPAC nucleotide codes, and T and U match each other. One that is its own
    /// reverse complement matches once on each strand.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// builder.add("chr", b"TTGGCAAAAA")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let found = index.find(&bwix::Query::new("TGCC").both_strands(true))?[0];
    /// assert_eq!((found.start, found.end, found.reverse), (2, 6, true));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn both_strands(self, both_strands: bool) -> Self {
        Self { both_strands, ..self }
    }

    /// Lets each IUPAC ambiguity code in the pattern match its bases as well as itself. The
    /// pattern has to consist of IUPAC nucleotide codes, and T and U match each other.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// builder.add("chr", b"ACTGCT")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.count_matches(&bwix::Query::new("RCT").iupac(true))?, 2);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn iupac(self, iupac: bool) -> Self {
        Self { iupac, ..self }
    }

    /// Keeps only the matches at a document's start or end, as it is stored. It cannot be combined
    /// with [`edits`](Self::edits).
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.count_matches(&bwix::Query::new("ban").anchor(bwix::Anchor::Whole))?, 0);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn anchor(self, anchor: Anchor) -> Self {
        Self { anchor, ..self }
    }

    fn at_start(self) -> bool {
        matches!(self.anchor, Anchor::Start | Anchor::Whole)
    }

    fn at_end(self) -> bool {
        matches!(self.anchor, Anchor::End | Anchor::Whole)
    }

    fn strand_count(self) -> usize {
        1 + usize::from(self.both_strands)
    }

    fn has_options_of(self, other: Query) -> bool {
        let options = |q: Query| (q.errors, q.edits, q.both_strands, q.iupac, q.anchor);
        options(self) == options(other)
    }

    /// Refuses options that do not go with each other, or with the pattern's length.
    fn validate(self) -> Result<()> {
        let errors = self.errors;
        let len = self.pattern.len();
        let refusal = if errors > MAX_ERRORS {
            format!("{errors} errors are too many: the most is {MAX_ERRORS}")
        } else if errors > 0 && len <= errors as usize {
            format!("a pattern of {len} bytes with {errors} errors would match everywhere")
        } else if self.edits && self.anchor != Anchor::Anywhere {
            "a match with edits cannot be anchored".into()
        } else {
            return Ok(());
        };
        Err(Error::BadArgument(refusal))
    }

    /// A guess at what the query takes in all shards, with its branches and its hits.
    fn steps(self, index: &Index) -> u64 {
        steps_of(index, &[self.pattern]).saturating_mul(16 << (2 * self.errors.min(MAX_ERRORS)))
    }
}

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
        self.gather(|| query.steps(self), |shard| batch::find_one(shard, *query))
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
