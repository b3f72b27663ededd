//! Checks the LCP array, its shape and the samples of Ψ against the BWT (spec: rules V3, X3 to X5
//! and Y2).
//!
//! No two suffixes are compared. Take two successive occurrences of a byte in the BWT: LF moves
//! their rows to adjacent rows, whose common prefix is one byte longer than theirs. The first row
//! of each byte and the rows of terminators have the value 0. Only the true values fit these
//! equations.

use alloc::{boxed::Box, vec, vec::Vec};
use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::super::{Stretches, View};
use crate::error::{Error, Fallible};
use crate::progress::{Report, Stage};
use crate::sections::bits::width;
use crate::sections::bwt::{Scratch, TERMINATOR, Walk};
use crate::sections::csa::RowSamples;
use crate::sections::lcp::{BLOCK, Lcp};
use crate::sys::prefetch::prefetch;

/// The LCP values in the order of the rows, in as few bytes as the greatest needs.
struct LcpValues {
    bytes: Box<[AtomicU8]>,
    size: usize,
}

impl LcpValues {
    fn new(rows: u64, greatest: u64) -> Fallible<Self> {
        let size = width(greatest).div_ceil(8) as usize;
        let needed = rows * size as u64;
        let bytes = usize::try_from(needed).map(bytemuck::try_zeroed_slice_box);
        let Ok(Ok(bytes)) = bytes else {
            return Err(Error::OutOfMemory { needed, available: None }.into());
        };
        Ok(Self { bytes, size })
    }

    #[inline]
    fn of(&self, row: u64) -> &[AtomicU8] {
        &self.bytes[row as usize * self.size..][..self.size]
    }

    #[inline]
    fn get(&self, row: u64) -> u64 {
        self.of(row).iter().rev().fold(0, |value, byte| value << 8 | u64::from(byte.load(Relaxed)))
    }
}

impl View<'_> {
    pub(super) fn check_lcp(self, lcp: &Lcp, report: Report) -> Fallible<()> {
        let values = self.lcp_by_rows(lcp, report)?;
        self.run_checks(2, Stage::CheckingLcp, report, |job| match job {
            0 => self.check_equations(lcp, &values),
            _ => lcp.shape.check_keys(self.pages, self.cpu, |row| values.get(row)),
        })
    }

    fn lcp_by_rows(self, lcp: &Lcp, report: Report) -> Fallible<LcpValues> {
        let plcp = lcp.plcp;
        let mut greatest = 0;
        plcp.scan(self.pages, 0..plcp.blocks(), |_, value| {
            greatest = value.max(greatest);
            Ok(())
        })?;
        let values = LcpValues::new(self.rows(), greatest)?;
        let groups = Stretches::new(self)?.groups();
        self.run_checks(groups, Stage::SortingLcp, report, |group| {
            let mut stretches = Stretches::new(self)?;
            let first = stretches.walk_group(group)?;
            let rows = &stretches.rows;
            let blocks = first / BLOCK..(first + rows.len() as u64).div_ceil(BLOCK);
            plcp.scan(self.pages, blocks, |position, value| {
                let Some([row, later @ ..]) = rows.get(position.wrapping_sub(first) as usize..)
                else {
                    return Ok(());
                };
                if let Some(&row) = later.get(32) {
                    prefetch(&values.bytes, row as usize * values.size);
                }
                let bytes = values.of(*row).iter().zip(value.to_le_bytes());
                bytes.for_each(|(byte, value)| byte.store(value, Relaxed));
                Ok(())
            })
        })?;
        Ok(values)
    }

    fn check_equations(self, lcp: &Lcp, values: &LcpValues) -> Fallible<()> {
        // For each symbol, the row after its latest occurrence in the BWT.
        let mut after_last = vec![None; self.sections.alphabet.len()];
        // The rows so far whose values are below all later ones, with those values.
        let mut minima: Vec<(u64, u64)> = Vec::new();
        self.scan_bwt(|row, found| {
            let value = values.get(row);
            while minima.pop_if(|last| last.1 >= value).is_some() {}
            minima.push((row, value));
            let least_from = |first| minima[minima.partition_point(|pair| pair.0 < first)];

            let expected = match after_last[usize::from(found.symbol())] {
                _ if found.symbol() == TERMINATOR => 0,
                None => 0,
                Some(first) if first == row => value + 1,
                Some(first) => least_from(first).1 + 1,
            };
            if values.get(found.row()) != expected {
                let at = lcp.plcp.offset(self.lookup(found.row())?);
                return Err(self.pages.broken("V3", at, "an LCP value is wrong"));
            }
            if minima.len() >= 4096 {
                // Later rows can ask for only one minimum for each symbol, so drop the others.
                let mut needed: Vec<_> =
                    after_last.iter().flatten().map(|&at| least_from(at)).collect();
                needed.sort_unstable();
                needed.dedup();
                minima = needed;
            }
            after_last[usize::from(found.symbol())] = Some(row + 1);
            Ok(())
        })
    }

    pub(super) fn check_psi(self, samples: RowSamples) -> Fallible<()> {
        const LANES: u64 = 128;
        let mut walks = Vec::new();
        let mut scratch = Scratch::default();
        let wrong = |i| self.pages.broken("Y2", samples.rows.offset(i), "a sample of Ψ is wrong");
        for first in (0..samples.rows.len).step_by(LANES as usize) {
            walks.clear();
            for i in first..samples.rows.len.min(first + LANES) {
                let row =
                    self.checked_row(samples.rows.get(self.pages, i)?).map_err(|_| wrong(i))?;
                walks.push(Walk::new(row, 0));
            }
            self.lf_many(&mut walks, &mut scratch)?;
            if let Some((i, _)) = (first..).zip(&walks).find(|(i, w)| w.row != i * samples.rate) {
                return Err(wrong(i));
            }
        }
        Ok(())
    }
}
