//! Hooks for the project's own tests, fuzzers and benchmark. They may change in any release.

use crate::build::{phi::PermutedLcp, sais};
use crate::format::{manifest::ShardEntry, write_file};
use crate::sections::bits::Cpu;
use crate::sections::bwt::{self, Alphabet};
use crate::sections::tables::Catalog;
use crate::sections::text::TextLayout;
use crate::{Builder, Index, Profile};

#[cfg(feature = "input")]
pub use crate::input::harness::check_readers;
#[cfg(feature = "regex")]
pub use crate::query::grep::explain::{GrepPlan, grep_plan};

/// The names of the kernels that this CPU can run, the best last.
pub fn kernels() -> Vec<&'static str> {
    Cpu::all().map(|(name, _)| name).collect()
}

/// Makes an index use one of [`kernels`].
pub fn set_kernel(index: &mut Index, name: &str) {
    index.set_cpu(Cpu::all().find(|kernel| kernel.0 == name).expect("a kernel of this CPU").1);
}

/// A set of indexes that are already open.
pub fn join(shards: Vec<Index<'static>>) -> crate::Result<Index<'static>> {
    let entry = |number: usize| ShardEntry { size: 0, crc: 0, name: number.to_string() };
    let entries: Vec<ShardEntry> = (0..shards.len()).map(entry).collect();
    Index::of_shards(shards, &entries)
}

/// The number of steps in the BWT, plus bytes read by matchers, that `query` takes on this thread.
pub fn work_of(query: impl FnOnce()) -> u64 {
    let before = crate::sys::work::DONE.get();
    query();
    crate::sys::work::DONE.get() - before
}

/// The hits of `string` by document in the first shard, from the stored text's tokens, which a
/// planner would choose only for a large text. A document may be listed several times in a row.
pub fn count_in_tokens(index: &Index, string: &[u8]) -> crate::Result<Vec<(u64, u64)>> {
    Ok(index.shard(0).view.count_in_tokens(string)?)
}

/// The suffix array of `text`, without an entry for the empty suffix.
pub fn suffix_sort(text: &[u8], sa: &mut [u32]) {
    sais::sort(text, 256, sais::Ends::Implied, sa);
}

/// The LCP array's construction, stage by stage.
pub struct LcpBuild(PermutedLcp);

impl LcpBuild {
    /// The encoded LCP values of `text`, computed on the current rayon pool from what
    /// [`suffix_sort`] gives.
    pub fn new(text: &[u8], sa: &[u32]) -> Self {
        let values = PermutedLcp::new(text, sais::Ends::Implied, sa).expect("memory for Φ");
        std::hint::black_box(values.encode::<u32>());
        Self(values)
    }

    /// Writes the LCP values to `out` in the order of the rows.
    pub fn values(&self, sa: &[u32], mut out: &mut [u32]) {
        self.0.by_rows(sa, |values| {
            let part = out.split_off_mut(..values.len()).expect("room for each row");
            part.iter_mut().zip(values).for_each(|(out, &value)| *out = value as u32);
        });
    }

    /// Encodes the suffix tree's shape, which a build does instead of [`values`](Self::values).
    pub fn shape(&self, sa: &[u32]) {
        std::hint::black_box(self.0.shape(sa).finish());
    }
}

/// Choices that the writer otherwise makes from the text.
#[derive(Clone, Copy, Debug, Default)]
pub struct Overrides {
    /// Whether the text counts as DNA.
    pub dna: Option<bool>,
    /// The shift that gives the size of the trees' blocks.
    pub block_shift: Option<u32>,
    /// The bits that the k-mer or k-gram tables may take.
    pub table_bits: Option<u64>,
    /// Whether to sort with 64-bit entries.
    pub wide_entries: bool,
    /// For stored text that is not DNA, the shift of its blocks and the blocks in a segment.
    pub text_blocks: Option<(u32, usize)>,
    /// Builds by merging batches of this length, wherever a merge can build what is asked for.
    pub batch_rows: Option<u64>,
}

impl Overrides {
    /// Imposes the choices on a builder.
    pub fn apply(self, mut builder: Builder) -> Builder {
        let options = &mut builder.options;
        options.layout.dna = self.dna;
        options.layout.block_shift = self.block_shift;
        options.table_bits = self.table_bits;
        options.batch_rows = self.batch_rows;
        options.wide_entries = self.wide_entries;
        options.text_layout = TextLayout { bases: self.dna, blocks: self.text_blocks };
        builder
    }
}

/// A BWT that is known without sorting, of one document.
pub struct KnownBwt<'a> {
    /// The bytes that occur, in order, and how often.
    pub counts: &'a [(u8, u64)],
    /// Fills a buffer with symbols from a row on: 0 for the terminator, and then 1 and up.
    pub symbols: &'a (dyn Fn(u64, &mut [u16]) + Sync),
    /// The sample rate of both the suffix array and its inverse.
    pub rate: u64,
    /// The row of a position.
    pub row_of: &'a dyn Fn(u64) -> u64,
}

impl KnownBwt<'_> {
    /// Writes the index of this BWT to `sink`.
    pub fn write(
        &self,
        profile: Profile,
        dna: bool,
        sink: &mut dyn std::io::Write,
    ) -> std::io::Result<()> {
        use crate::format::{Kind, Out};
        use crate::sections::bits::{BitBuffer, Hybrid};
        use crate::sections::csa::{RowSamples, Samples};

        let mut c = vec![0, 1];
        self.counts.iter().for_each(|(_, count)| c.push(c[c.len() - 1] + count));
        let alphabet = Alphabet::new(self.counts.iter().map(|pair| pair.0).collect(), c, false);
        let rows = alphabet.rows();
        let rate = self.rate;
        let catalog = Catalog {
            starts: vec![0, rows],
            name_starts: vec![0, 0],
            ..Catalog::new(Default::default())
        };
        let layout = bwt::Layout { profile, dna: Some(dna), block_shift: None };

        let inverse = || (0..rows.div_ceil(rate)).map(|sample| (self.row_of)(sample * rate));
        let mut sampled: Vec<(u64, u64)> = inverse().zip(0..).collect();
        sampled.sort_unstable();
        let mut bits = BitBuffer { words: vec![0; rows.div_ceil(64) as usize], len: rows };
        inverse().for_each(|row| bits.words[row as usize / 64] |= 1 << (row % 64));
        let mut marks = Out::new(Kind::Marks);
        Hybrid::write(&mut marks, &bits);
        let home = crate::sys::spool::Spool::default();
        let sections = [
            alphabet.write(),
            catalog.write(&[0]),
            bwt::encode(self.symbols, &alphabet, layout, &home),
            marks,
            Samples::write(&home, rows, rate, sampled.iter().map(|pair| pair.1)),
            RowSamples::write(&home, Kind::Inverse, rows, rate, inverse()),
        ];
        write_file(&sections, sink)
    }
}
