//! A search scheme for a short strand with many mismatches, in a file that has both directions (Lam
//! and others, 2009).
//!
//! Cut the strand in two. If a match with at most K mismatches has more than E in its right half,
//! it has fewer than K − E in its left. So one search starts at the right end and allows E in that
//! half, and another starts at the left end, in the reversed text's BWT. Each branches widely only
//! where few rows are left. Both cover the whole strand, so no candidate is located in vain, which
//! is most of what the suffix filter costs on such a strand.

use alloc::vec::Vec;
use core::ops::ControlFlow;

use super::MAX_ERRORS;
use super::strand::{Class, Strands};
use crate::engine::View;
use crate::error::Fallible;
use crate::index::search_all;
use crate::query::explore::explore;
use crate::sections::bits::width;
use crate::sections::bwt::Rows;

/// One place of a strand with its PAM, in the order in which a search takes them.
#[derive(Clone, Copy)]
struct Place {
    class: Class,
    /// The most mismatches that a string may have if this place is one. It is 0 in a PAM.
    most_errors: u8,
}

/// The state of a search at one node of `explore`.
#[derive(Clone, Copy)]
struct State {
    /// The symbols taken so far, the last in the lowest bits.
    path: [u64; 2],
    taken: u8,
    errors: u8,
}

/// The places of the search from the right end, and of the search from the left.
pub(super) struct Halves([Vec<Place>; 2]);

fn symbol_bits(view: View) -> u32 {
    width(view.alphabet().len() as u64 - 1)
}

impl Halves {
    /// Whether the scheme can serve strand `number`.
    pub fn suits(view: View, strands: &Strands, number: usize) -> bool {
        let options = strands.options;
        let is_plain = !options.edits && !options.at_start() && !options.at_end();
        // A search spells its strings in two words.
        let is_short = strands.full_len(number) * symbol_bits(view) as usize <= 128;
        view.reversed().is_some() && is_plain && is_short && options.errors >= 2
    }

    /// The cheapest way to cut strand `number`, and its expected steps in a random text whose
    /// alphabet has the effective size `symbols`.
    pub fn plan(view: View, strands: &Strands, number: usize, symbols: f64) -> (Self, f64) {
        let (pam, errors) = (strands.pam(number), strands.options.errors as u8);
        let strand = strands.get(number);
        let exact = |&class: &Class| Place { class, most_errors: 0 };
        // The places from the left, if the strand's offsets `limited` allow only `most` errors.
        let places = |limited: core::ops::Range<usize>, most: u8| {
            let place = |(at, &byte): (usize, &u8)| Place {
                class: *strands.class(byte),
                most_errors: if limited.contains(&at) { most } else { errors },
            };
            let inner = strand.iter().enumerate().map(place);
            let all = pam.before().iter().map(exact).chain(inner);
            Vec::from_iter(all.chain(pam.after().iter().map(exact)))
        };
        let plan = |cut: usize, in_right: u8| {
            let mut from_right = places(cut..strand.len(), in_right);
            from_right.reverse();
            let searches = [from_right, places(0..cut, errors - in_right - 1)];
            let steps = searches.iter().map(|it| expected_steps(view, it, symbols)).sum::<f64>();
            (Self(searches), steps)
        };
        // The best plans share out the errors evenly.
        let shares = [(errors - 1) / 2, errors / 2];
        let cuts = strand.len() / 4..=strand.len() * 3 / 4;
        let plans = cuts.flat_map(|cut| shares.map(|in_right| plan(cut, in_right)));
        plans.min_by(|a, b| a.1.total_cmp(&b.1)).expect("there is a cut")
    }

    /// The rows of every string that matches, each once, with its number of mismatches.
    pub fn search(&self, view: View, reversed: View) -> Fallible<Vec<(Rows, u32)>> {
        let mut found = Vec::new();
        run(view, &self.0[0], |rows, state| found.push((rows, state.errors.into())))?;
        // The reversed text's rows cannot be located, so their strings are searched for again.
        let (bits, len) = (symbol_bits(view), self.0[1].len());
        let (mut strings, mut errors) = (Vec::new(), Vec::new());
        run(reversed, &self.0[1], |_, state| {
            let path = u128::from(state.path[1]) << 64 | u128::from(state.path[0]);
            let symbol = |after: u32| (path >> (bits * after)) as u16 & ((1 << bits) - 1);
            let byte = |after| view.alphabet().byte(symbol(after)).unwrap_or(0);
            strings.extend((0..len as u32).rev().map(byte));
            errors.push(u32::from(state.errors));
        })?;
        found.extend(
            search_all(view, &Vec::from_iter(strings.chunks(len)))?.into_iter().zip(errors),
        );
        Ok(found)
    }
}

/// Calls `take` with each string that the search through `places` finds.
fn run(view: View, places: &[Place], mut take: impl FnMut(Rows, State)) -> Fallible<()> {
    let bits = symbol_bits(view);
    let root = ([0, view.rows()], State { path: [0; 2], taken: 0, errors: 0 });
    let flow = explore(
        view,
        [root].into(),
        #[inline(always)]
        |rows, state, branches| {
            let Some(Place { class, most_errors }) = places.get(usize::from(state.taken)) else {
                take(rows, state);
                return ControlFlow::Continue(());
            };
            let [low, high] = state.path;
            let after = |symbol: u16| State {
                path: [low << bits | u64::from(symbol), high << bits | low >> (64 - bits)],
                taken: state.taken + 1,
                errors: state.errors + u8::from(!class.contains(symbol)),
            };
            if state.errors < *most_errors {
                branches.take_all(state, after);
            } else if branches.is_lone() {
                let symbol = branches.symbols.clone().next();
                symbol.filter(|&it| class.contains(it)).inspect(|&it| branches.take(it, after(it)));
            } else {
                class.symbols().for_each(|symbol| branches.take(symbol, after(symbol)));
            }
            ControlFlow::Continue(())
        },
    );
    flow.map(drop)
}

/// The expected steps of a search through `places`, in a random text.
fn expected_steps(view: View, places: &[Place], symbols: f64) -> f64 {
    // The number of strings with each number of errors, and the rows that each is expected to have.
    let mut strings = [0.0; MAX_ERRORS as usize + 2];
    strings[0] = 1.0;
    let (mut rows, mut steps) = (view.rows() as f64, 0.0);
    for Place { class, most_errors } in places {
        let right = f64::from(class.bases).min(symbols);
        for errors in (0..=MAX_ERRORS as usize).rev() {
            let may_err = errors < usize::from(*most_errors);
            // A node of one row takes one step, whatever it tries.
            let tried = if may_err && rows > 1.0 { symbols } else { right };
            steps += strings[errors] * rows.min(1.0) * tried;
            strings[errors + 1] += if may_err { strings[errors] * (symbols - right) } else { 0.0 };
            strings[errors] *= right;
        }
        rows /= symbols;
    }
    steps
}
