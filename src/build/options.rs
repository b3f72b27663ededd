//! What a build is told, and what follows from it.

use std::collections::BTreeMap;

use crate::bwt::Layout;
use crate::csa::{MAX_LEVELS, MAX_SAMPLE_RATE};
use crate::{Error, Progress, Result};

/// How many Ψ/B_k levels to store. With K levels a lookup takes K steps, where plain sampling at
/// the same rate, 2^K, takes up to 2^K; they cost several bits a byte.
///
/// ```
/// let mut builder = bwix::Builder::new().levels(bwix::Levels::Auto);
/// builder.add("fruit", b"banana")?;
/// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// assert_eq!(index.level_count(), 2);
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Levels {
    /// This many, at most 16. The default is 0: plain sampling.
    Count(u32),
    /// ⌈log log n⌉ for n rows, and at least one.
    Auto,
}

pub(crate) struct Options {
    pub layout: Layout,
    pub sample_rate: Option<u32>,
    pub levels: Levels,
    pub fold_case: bool,
    pub line_numbers: bool,
    pub lcp: bool,
    pub threads: usize,
    pub metadata: BTreeMap<String, Vec<u8>>,
    pub progress: Box<dyn Fn(Progress) + Send + Sync>,
    /// What is otherwise chosen by the text's size, so that tests can have it on small texts.
    pub wide_entries: bool,
    pub table_bits: Option<u64>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            layout: Layout::default(),
            sample_rate: None,
            levels: Levels::Count(0),
            fold_case: false,
            line_numbers: false,
            lcp: false,
            threads: 0,
            metadata: BTreeMap::new(),
            progress: Box::new(|_| {}),
            wide_entries: false,
            table_bits: None,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Sampling {
    /// 0 for no samples.
    pub rate: u64,
    pub levels: u32,
}

impl Options {
    pub(super) fn sampling(&self, rows: u64) -> Result<Sampling> {
        let ceil_log = |value: u64| value.max(2).next_power_of_two().ilog2();
        let levels = match self.levels {
            Levels::Count(count) => count,
            Levels::Auto => ceil_log(ceil_log(rows).into()),
        };
        let refuse = |message| Err(Error::BadArgument(message));
        let rate = match (levels, self.sample_rate) {
            (0, rate) => rate.unwrap_or(32),
            _ if levels > MAX_LEVELS => {
                return refuse(format!("{levels} levels are too many: the most is {MAX_LEVELS}"));
            }
            (_, Some(rate)) if rate != 1 << levels => {
                let implied = 1 << levels;
                return refuse(format!(
                    "{levels} levels mean a sample rate of {implied}, not {rate}"
                ));
            }
            _ => 1 << levels,
        };
        if rate > MAX_SAMPLE_RATE {
            return refuse(format!(
                "a sample rate of {rate} is too high: the most is {MAX_SAMPLE_RATE}"
            ));
        }
        if rate == 0 && self.lcp {
            return refuse("the LCP array needs samples: the sample rate cannot be 0".into());
        }
        Ok(Sampling { rate: rate.into(), levels })
    }
}
