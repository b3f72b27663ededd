//! The four encodings of the BWT, behind the few questions that queries ask of it.

mod alphabet;
mod dna;
#[cfg(feature = "build")]
mod encode;
mod in_order;
mod lanes;
mod profile;
mod runs;
mod tree;

use core::ops::Range;

pub(crate) use alphabet::{Alphabet, TERMINATOR};
#[cfg(feature = "build")]
pub(crate) use encode::{Layout, StreamingMemory, encode, encoder_bytes, most_section_bytes};
pub(crate) use in_order::{Cell, Move};
pub(crate) use lanes::{Scratch, Step, Walk};
pub use profile::Profile;
pub(crate) use runs::{DocumentStretch, Runs, Visit};
#[cfg(feature = "build")]
pub(crate) use {
    runs::{Run, encode_runs},
    tree::huffman,
};

use crate::error::Fallible;
use crate::format::{Fields, Kind, Pages};
use crate::sections::bits::{Cpu, Hybrid, Kernel, dispatch, quad::QuadLines};
use crate::sys::small_code::OtherProfile;
use crate::sys::work;
use dna::Dna;
use tree::Tree;

/// A half-open range of rows. One whose start is not below its end is empty, and where it lies
/// means nothing.
pub(crate) type Rows = [u64; 2];

/// The bounds of a select: the answer is among `rows`, whose occurrences of the symbol LF moves to
/// `targets`.
#[derive(Clone)]
pub(crate) struct Bracket {
    pub rows: Range<u64>,
    pub targets: Range<u64>,
}

/// The number of steps whose lines a search prefetches at a time. Prefetches past the point where
/// the pattern fails are wasted.
const WINDOW: usize = 24;

/// One encoding of the BWT. Rows that these methods return are below 2^49, but in a forged file
/// they may lie outside the index: callers check them before they trust them.
trait Encoding {
    /// One step of backward search: the rows that start with `symbol` followed by the string of
    /// `rows`.
    fn step<K: Kernel>(&self, k: K, pages: Pages, symbol: u16, rows: Rows) -> Fallible<Rows>;

    /// Prefetches the lines that a search from `row` through `symbols` is likely to read, so that
    /// its cache misses overlap.
    #[inline(always)]
    fn prefetch_path(&self, _pages: Pages, _row: u64, _symbols: impl Iterator<Item = u16>) {}

    /// Takes one step of each search, with prefetching. Unlike in `step`, an empty range ends up at
    /// the row where its string would sort.
    fn step_many<K: Kernel>(
        &self,
        k: K,
        pages: Pages,
        steps: &mut [Step],
        scratch: &mut Scratch,
    ) -> Fallible<()>;

    /// Gives each walk the BWT's symbol at its row, and moves it to
    /// `C[symbol] + rank(symbol, row)`, prefetching for the next move.
    fn lf_many<K: Kernel>(
        &self,
        k: K,
        pages: Pages,
        walks: &mut [Walk],
        scratch: &mut Scratch,
    ) -> Fallible<()>;

    /// The inverse of LF: the row that holds `symbol` and moves to `target`.
    fn select<K: Kernel>(
        &self,
        k: K,
        pages: Pages,
        symbol: u16,
        target: u64,
        bracket: Bracket,
    ) -> Fallible<u64>;

    /// Prefetches what a search step or LF from `row` reads first.
    fn prefetch(&self, pages: Pages, row: u64);

    /// Requests the pages of a remote file that a step by `symbol` from `row`, or without a symbol
    /// LF, is likely to read, as far as the cached pages show. Returns an estimate of the row that
    /// the step leads to, if they show that too. It is for `Pages::look_ahead`.
    fn want(&self, pages: Pages, symbol: Option<u16>, row: u64) -> Fallible<Option<u64>>;
}

#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "there is one for each open index")]
pub(crate) enum Bwt {
    Dna(Dna),
    Fast(Tree<QuadLines>),
    Small(Tree<Hybrid>, OtherProfile),
    Runs(Runs),
}

/// Evaluates `$body` with `$encoding` bound to the BWT's encoding, and `$k` to the CPU's kernel.
macro_rules! with_kernel {
    ($bwt:expr, $cpu:expr, |$encoding:ident, $k:ident| $body:expr) => {
        match $bwt {
            Bwt::Dna($encoding) => dispatch!($cpu, avx512 if true, |$k| $body),
            Bwt::Fast($encoding) => dispatch!($cpu, avx512 if true, |$k| $body),
            Bwt::Small($encoding, _) => dispatch!($cpu, avx512 if true, |$k| $body),
            // Runs have no bit vectors to count in.
            Bwt::Runs($encoding) => dispatch!($cpu, |$k| $body),
        }
    };
}

macro_rules! with_encoding {
    ($bwt:expr, |$encoding:ident| $body:expr) => {
        match $bwt {
            Bwt::Dna($encoding) => $body,
            Bwt::Fast($encoding) => $body,
            Bwt::Small($encoding, _) => $body,
            Bwt::Runs($encoding) => $body,
        }
    };
}

impl Bwt {
    pub const REVERSED_KINDS: [Kind; 3] =
        [Kind::ReversedDnaBwt, Kind::ReversedFastBwt, Kind::ReversedSmallBwt];

    /// Opens the file's BWT section, or gives `None` unless there is exactly one.
    pub fn open(pages: Pages, alphabet: &Alphabet) -> Fallible<Option<Self>> {
        Self::open_among(pages, alphabet, [Kind::DnaBwt, Kind::FastBwt, Kind::SmallBwt])
    }

    /// `open` for the reversed text's BWT, which a file with runs cannot have.
    pub fn open_reversed(pages: Pages, alphabet: &Alphabet) -> Fallible<Option<Self>> {
        let bwt = Self::open_among(pages, alphabet, Self::REVERSED_KINDS)?;
        Ok(bwt.filter(|bwt| bwt.as_runs().is_none()))
    }

    fn open_among(
        pages: Pages,
        alphabet: &Alphabet,
        [dna, fast, small]: [Kind; 3],
    ) -> Fallible<Option<Self>> {
        let rows = alphabet.rows();
        let find = |kind| pages.table().find(kind);
        Ok(Some(match [dna, fast, small, Kind::RunsBwt].map(find) {
            [Some(entry), None, None, None] => {
                Self::Dna(Fields::read(pages, entry, "N1", |f| Dna::read(f, alphabet))?)
            }
            [None, Some(entry), None, None] => {
                Self::Fast(Fields::read(pages, entry, "T1", |f| Tree::read(f, alphabet, rows))?)
            }
            [None, None, Some(entry), None] => {
                let mark = OtherProfile::mark();
                Self::Small(
                    Fields::read(pages, entry, "T1", |f| Tree::read(f, alphabet, rows))?,
                    mark,
                )
            }
            [None, None, None, Some(entry)] => {
                Self::Runs(Fields::read(pages, entry, "J1", |f| Runs::read(f, alphabet))?)
            }
            _ => return Ok(None),
        }))
    }

    pub fn profile(&self) -> Profile {
        match self {
            Self::Dna(_) | Self::Fast(_) => Profile::Fast,
            Self::Small(..) => Profile::Small,
            Self::Runs(_) => Profile::Runs,
        }
    }

    pub fn as_runs(&self) -> Option<&Runs> {
        if let Self::Runs(runs) = self { Some(runs) } else { None }
    }

    /// Steps through `pattern` from its end, until it is used up or no row is left.
    pub fn search(
        &self,
        cpu: Cpu,
        pages: Pages,
        alphabet: &Alphabet,
        mut rows: Rows,
        pattern: &[u8],
    ) -> Fallible<Rows> {
        with_kernel!(self, cpu, |bwt, k| {
            let pages = pages.reborrow();
            for window in pattern.rchunks(WINDOW) {
                work::count(window.len());
                let symbols = window.iter().rev().map(|&byte| alphabet.symbol(byte));
                bwt.prefetch_path(pages, rows[0], symbols.clone().map_while(|symbol| symbol));
                for symbol in symbols {
                    match symbol {
                        Some(symbol) if rows[0] < rows[1] => {
                            rows = bwt.step(k, pages, symbol, rows)?;
                        }
                        _ => return Ok([0, 0]),
                    }
                }
            }
            Ok(rows)
        })
    }

    /// How many searches are best moved together.
    pub fn lanes(&self) -> usize {
        match self {
            Self::Dna(_) => lanes::STREAM / 2,
            Self::Fast(_) => lanes::STREAM,
            Self::Small(..) | Self::Runs(_) => 256,
        }
    }

    /// Unpacking LF pays for a walk of more steps than the number of rows divided by this.
    pub fn unpacking_share(&self) -> u64 {
        match self {
            Self::Dna(_) | Self::Runs(_) => 2,
            Self::Fast(_) => 4,
            Self::Small(..) => 12,
        }
    }

    pub fn step_many(
        &self,
        cpu: Cpu,
        pages: Pages,
        steps: &mut [Step],
        scratch: &mut Scratch,
    ) -> Fallible<()> {
        work::count(steps.len());
        with_kernel!(self, cpu, |bwt, k| bwt.step_many(k, pages.reborrow(), steps, scratch))
    }

    pub fn lf_many(
        &self,
        cpu: Cpu,
        pages: Pages,
        walks: &mut [Walk],
        scratch: &mut Scratch,
    ) -> Fallible<()> {
        work::count(walks.len());
        with_kernel!(self, cpu, |bwt, k| bwt.lf_many(k, pages.reborrow(), walks, scratch))
    }

    /// Fills `out` with the symbol and LF of each row from `first` on. `spare` is at least as long.
    pub fn read<C: Cell>(
        &self,
        cpu: Cpu,
        pages: Pages,
        first: u64,
        out: &mut [C],
        spare: &mut [C],
    ) -> Fallible<()> {
        work::count(out.len());
        with_encoding!(self, |bwt| bwt.read_rows(cpu, pages, first, out, spare))
    }

    pub fn select(
        &self,
        cpu: Cpu,
        pages: Pages,
        symbol: u16,
        target: u64,
        bracket: Bracket,
    ) -> Fallible<u64> {
        work::count(1);
        with_encoding!(self, |bwt| dispatch!(cpu, |k| bwt
            .select(k, pages, symbol, target, bracket)))
    }

    #[inline(always)]
    pub fn prefetch(&self, pages: Pages, row: u64) {
        with_encoding!(self, |bwt| bwt.prefetch(pages, row));
    }

    pub fn want(&self, pages: Pages, symbol: Option<u16>, row: u64) -> Fallible<Option<u64>> {
        with_encoding!(self, |bwt| bwt.want(pages, symbol, row))
    }

    /// Checks that rank, access and the C array all describe one sequence.
    pub fn check(&self, pages: Pages, alphabet: &Alphabet) -> Fallible<()> {
        match self {
            Self::Dna(dna) => dna.check(pages, alphabet),
            Self::Fast(tree) => tree.check(pages, alphabet, &[]),
            Self::Small(tree, _) => tree.check(pages, alphabet, &[]),
            Self::Runs(runs) => runs.check(pages, alphabet),
        }
    }
}
