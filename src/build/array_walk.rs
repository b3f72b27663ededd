//! Builds the document array without a suffix array, by walking the finished BWT.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use zerocopy::FromBytes;

use super::merge_plan::MergePlan;
use super::options::Options;
use crate::Result;
use crate::engine::{TextWalk, View};
use crate::format::{Kind, Out};
use crate::progress::Stage;
use crate::sections::tables::{ArrayEncoder, Catalog, Units};
use crate::sys::map::buffer;
use crate::sys::prefetch::prefetch;
use crate::sys::spool::Spool;

/// How many rows ahead of its store a word is prefetched.
const AHEAD: usize = 32;

/// The section for `view`, which has the BWT and samples, kept where `home` keeps its bytes. Each
/// walk fills as many rows as the plan has memory for.
pub(super) fn encode(
    options: &Options,
    plan: &MergePlan,
    (view, catalog): (View, &Catalog),
    units: &Units,
    home: &Spool,
) -> Result<Out> {
    let mut out = Out::beside(home, Kind::DocumentArray);
    let encoder = ArrayEncoder::start(units, catalog, &mut out);
    let bits = u64::from(encoder.bits);
    let rows = view.rows();
    // A multiple of 64 rows fills whole words.
    let window = 64 * (plan.array_bytes / (8 * bits.max(1))).clamp(1, rows / 64 + 1);
    let walk = TextWalk::new(view, plan.threads)?;
    let mut packed = out.array();
    let mut progress = Stage::ListingDocuments.at(0, rows * rows.div_ceil(window));
    for first_row in (0..rows).step_by(window as usize).filter(|_| bits > 0) {
        let len = window.min(rows - first_row);
        let mut bytes = buffer(8 * (len * bits).div_ceil(64))?;
        let words = <[AtomicU32]>::mut_from_bytes(&mut bytes).expect("a map is aligned");
        let words = &*words;
        let fill = |first: u64, rows: &[u64], _: &[u16]| {
            let bit_of = |row: u64| row.wrapping_sub(first_row).min(len) * bits;
            for (i, &row) in rows.iter().enumerate() {
                rows.get(i + AHEAD).inspect(|&&row| prefetch(words, (bit_of(row) / 32) as usize));
                if row.wrapping_sub(first_row) < len {
                    set(words, bit_of(row), encoder.unit_at(first + i as u64));
                }
            }
            Ok(rows.len() as u64)
        };
        walk.run(plan.threads, fill, |walked| {
            progress.done += walked;
            (options.progress)(progress);
            Ok((options.check_cancelled)().map_err(crate::Error::from)?)
        })?;
        packed.push(&bytes);
        packed.check()?;
    }
    out.append(packed);
    Ok(out)
}

/// Sets the ones of `value` from `bit` on, in words that are little-endian in memory.
#[inline]
fn set(words: &[AtomicU32], bit: u64, value: u64) {
    let mut rest = u128::from(value) << (bit % 32);
    for word in &words[(bit / 32) as usize..] {
        if rest == 0 {
            break;
        }
        word.fetch_or((rest as u32).to_le(), Relaxed);
        rest >>= 32;
    }
}
