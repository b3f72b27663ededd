//! Estimates the time and the matches of a search beforehand, and refuses a search that is too
//! costly.

use alloc::{format, string::String};
use core::fmt;

use super::plan::CostModel;
use super::strand::Strands;
use super::{FEW_ERRORS, Query, by_characters};
use crate::{Error, Index, Result};

/// The time of the cost model's unit: a batched step in an index that is larger than the caches.
const STEP_SECONDS: f64 = 10e-9;
const HOPELESS_SECONDS: f64 = 600.0;
/// So many matches would take gigabytes of memory.
const HOPELESS_MATCHES: f64 = 50e6;

/// The time and the matches that a [`Query`] would have in a random text with the index's size and
/// byte frequencies. A pattern from a repeat takes more. It prints as, say, `about 3 minutes and
/// 2000000 matches`.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// assert!(index.estimate(&bwix::Query::new("bandana").edits(2))?.seconds < 1.0);
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The time on one thread of a common server. It may be off by several times.
    pub seconds: f64,
    /// The number of matches expected by chance.
    pub matches: f64,
}

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time: String = match self.seconds as u64 {
            ..2 => "a second".into(),
            seconds @ 2..120 => format!("{seconds} seconds"),
            seconds @ 120..7200 => format!("{} minutes", seconds / 60),
            seconds => format!("{} hours", seconds / 3600),
        };
        // Round down to two significant digits, since the estimate is no more accurate.
        let matches = self.matches as u64;
        let unit = 10u64.pow(matches.max(10).ilog10() - 1);
        write!(f, "about {time} and {} matches", matches / unit * unit)
    }
}

/// # The cost of a search with errors
impl Index<'_> {
    /// Estimates the time and the matches of [`find`](Self::find), in microseconds and without a
    /// search.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let estimate = index.estimate(&bwix::Query::new("bandana").mismatches(4))?;
    /// assert!(estimate.to_string().starts_with("about a second and "));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn estimate(&self, query: &Query) -> Result<Estimate> {
        let pattern = self.fold_pattern(query.pattern)?;
        let query = &query.with_pattern(&pattern);
        let mut all = Estimate { seconds: 0.0, matches: 0.0 };
        for shard in self.all_shards() {
            if by_characters::is_needed(shard.view, query) {
                let (steps, matches) = by_characters::estimate(shard.view, *query)?;
                all.seconds += steps * STEP_SECONDS;
                all.matches += matches;
                continue;
            }
            let strands = Strands::new(shard.view.alphabet(), &[*query])?;
            let model = CostModel::new(shard.view, &strands);
            for (steps, matches) in (0..strands.len()).map(|strand| model.estimate(strand)) {
                all.seconds += steps * STEP_SECONDS;
                all.matches += matches;
            }
        }
        Ok(all)
    }
}

/// Fails if a query has more than `FEW_ERRORS` errors, is not forced, and has an estimate over
/// `HOPELESS_SECONDS` or `HOPELESS_MATCHES`.
pub(super) fn refuse_hopeless(index: &Index, query: &Query) -> Result<()> {
    if query.errors <= FEW_ERRORS || query.is_forced {
        return Ok(());
    }
    let estimate = index.estimate(query)?;
    if estimate.seconds <= HOPELESS_SECONDS && estimate.matches <= HOPELESS_MATCHES {
        return Ok(());
    }
    let (len, unit) = query.len_and_unit();
    Err(Error::BadArgument(format!(
        "with {} errors in {len} {unit} the search is hopeless, at an estimate of {estimate}: \
         allow fewer errors, or force it",
        query.errors
    )))
}
