//! The row and the symbol of every position of any file, in pieces, on several threads.
//!
//! An *anchor* is a position whose row is known, and a *stretch* runs from one anchor up to the
//! next. The samples of the inverse serve as anchors. Where they are missing or far apart, anchors
//! are found by following LF's cycle once.

use alloc::vec::Vec;
use core::ops::Range;

use super::View;
use super::walker::Walker;
use crate::error::{Fallible, reserved};
use crate::sections::bwt::TERMINATOR;
use crate::sections::csa::RowSamples;
use crate::sys::jobs;
use crate::sys::lock::Lock;

/// The least and the most positions that a piece is planned to have.
const PIECE_LEN: [u64; 2] = [1 << 16, 1 << 19];
/// The longest stretch between samples that leaves a piece enough lanes.
const MAX_SAMPLE_GAP: u64 = 1 << 14;
/// The longest stretch between anchors that were found in the cycle.
const MAX_FOUND_GAP: u64 = 1 << 9;

/// A walk through the whole text, which can be run any number of times.
pub(crate) struct TextWalk<'a> {
    view: View<'a>,
    anchors: Anchors,
}

enum Anchors {
    Sampled(RowSamples),
    /// In the order of the text. The first is at position 0.
    Found(Vec<Anchor>),
}

#[derive(Clone, Copy)]
struct Anchor {
    position: u64,
    row: u64,
}

/// A thread's buffers, which are kept from one piece for the next.
#[derive(Default)]
struct Piece {
    anchors: Vec<Anchor>,
    rows: Vec<u64>,
    symbols: Vec<u16>,
    walker: Walker,
}

impl<'a> TextWalk<'a> {
    /// Without close samples this takes as long as a run, on `threads` threads (0 for all cores),
    /// and needs about a sixth of a byte for each position.
    pub fn new(view: View<'a>, threads: usize) -> Fallible<Self> {
        view.advise_reads(view.rows());
        let anchors = match view.sections.inverse {
            Some(inverse) if inverse.rate <= MAX_SAMPLE_GAP => Anchors::Sampled(inverse),
            _ => Anchors::Found(find_anchors(view, threads)?),
        };
        Ok(Self { view, anchors })
    }

    /// Calls `work` on `threads` threads (0 for all cores) for each piece of the text, with its
    /// first position, and the row and the symbol of each of its positions. `take` gets the results
    /// in the order of the text.
    ///
    /// `work` sees only rows and symbols that exist, and terminators exactly at the documents'
    /// ends. If `verify_structures` has passed, a run without an error has met each row once, and
    /// the BWT is that of the text which the run gave.
    pub fn run<T: Send>(
        &self,
        threads: usize,
        work: impl Fn(u64, &[u64], &[u16]) -> Fallible<T> + Sync,
        take: impl FnMut(T) -> Fallible<()> + Send,
    ) -> Fallible<()> {
        let (count, gap) = match &self.anchors {
            Anchors::Sampled(inverse) => (inverse.rows.len, inverse.rate),
            Anchors::Found(anchors) => (anchors.len() as u64, MAX_FOUND_GAP),
        };
        let piece_len = (Walker::lanes(self.view) as u64 * gap).clamp(PIECE_LEN[0], PIECE_LEN[1]);
        let stretches = piece_len / gap;
        let spare = Lock::<Vec<Piece>>::default();
        let walk = |job: u64| {
            let mut piece = spare.with(Vec::pop).unwrap_or_default();
            self.fill(&mut piece, job * stretches..count.min((job + 1) * stretches))?;
            let result = work(piece.anchors[0].position, &piece.rows, &piece.symbols);
            spare.with(|spare| spare.push(piece));
            result
        };
        jobs::in_order(threads, 0..count.div_ceil(stretches), walk, take)
    }

    /// The anchor after the last stands at the text's end, and has the row of position 0, since LF
    /// wraps around.
    fn anchor(&self, number: u64) -> Fallible<Anchor> {
        let view = self.view;
        match &self.anchors {
            Anchors::Sampled(inverse) => {
                let sample = if number < inverse.rows.len { number } else { 0 };
                let row = view.checked_row(inverse.rows.get(view.pages, sample)?)?;
                Ok(Anchor { position: view.rows().min(number * inverse.rate), row })
            }
            Anchors::Found(anchors) => {
                let end = Anchor { position: view.rows(), ..anchors[0] };
                Ok(anchors.get(number as usize).copied().unwrap_or(end))
            }
        }
    }

    /// Walks the stretches with these numbers, and checks them.
    fn fill(&self, piece: &mut Piece, numbers: Range<u64>) -> Fallible<()> {
        let view = self.view;
        let Piece { anchors, rows, symbols, walker } = piece;
        anchors.clear();
        for number in numbers.start..=numbers.end {
            anchors.push(self.anchor(number)?);
        }
        let first = anchors[0].position;
        let len = (anchors[anchors.len() - 1].position - first) as usize;
        rows.resize(len, 0);
        symbols.resize(len, 0);
        let (rows, symbols) = (&mut rows[..len], &mut symbols[..len]);

        let lanes = Walker::lanes(view);
        for (starts, ends) in anchors.chunks(lanes).zip(anchors[1..].chunks(lanes)) {
            for (start, end) in starts.iter().zip(ends) {
                walker.add(view, end.row, end.position - start.position);
            }
            walker.run(
                view,
                #[inline(always)]
                |steps, walk| {
                    let at = (ends[walk.lane as usize].position - first - steps) as usize;
                    rows[at] = view.checked_row(walk.row)?;
                    symbols[at] = walk.symbol;
                    Ok(())
                },
            )?;
        }

        let is_met = |start: &Anchor| rows[(start.position - first) as usize] == start.row;
        let highest = symbols.iter().copied().fold(TERMINATOR, u16::max);
        if !anchors[..anchors.len() - 1].iter().all(is_met)
            || usize::from(highest) >= view.alphabet().len()
        {
            return Err(view.not_a_text());
        }
        check_terminators(view, first, rows, symbols)
    }
}

/// Checks that the terminators of a piece are those at its documents' ends, each in its row.
fn check_terminators(view: View, first: u64, rows: &[u64], symbols: &[u16]) -> Fallible<()> {
    let len = symbols.len() as u64;
    let mut ends = 0;
    for doc in view.document_at(first)?.0..view.document_count() {
        let at = view.document_range(doc)?.end.wrapping_sub(first);
        if at >= len {
            break;
        }
        if symbols[at as usize] != TERMINATOR || rows[at as usize] != doc {
            return Err(view.not_a_text());
        }
        ends += 1;
    }
    let is_closed = first + len < view.rows() || symbols.last() == Some(&TERMINATOR);
    if is_closed && symbols.iter().filter(|&&symbol| symbol == TERMINATOR).count() == ends {
        Ok(())
    } else {
        Err(view.not_a_text())
    }
}

/// Anchors at most `MAX_FOUND_GAP` apart, and no more of them than that needs.
fn find_anchors(view: View, threads: usize) -> Fallible<Vec<Anchor>> {
    // Any two neighbouring stretches are longer than the gap together.
    let mut anchors: Vec<Anchor> = reserved(2 * view.rows() / MAX_FOUND_GAP + 3)?;
    let mut add = |position: u64, row: u64| {
        if let [.., above, _] = anchors[..]
            && above.position - position <= MAX_FOUND_GAP
        {
            anchors.pop();
        }
        anchors.push(Anchor { position, row });
    };
    let mut lowest = None;
    view.follow_cycle(threads, MAX_FOUND_GAP, &|_| {}, &mut |position, row| {
        lowest = Some(Anchor { position, row });
        add(position, row);
    })?;
    if let Some(Anchor { position: position @ 1.., row }) = lowest {
        let mut walker = Walker::default();
        let mut first_row = row;
        walker.add(view, row, position);
        walker.run(view, |_, walk| view.checked_row(walk.row).map(|row| first_row = row))?;
        add(0, first_row);
    }
    anchors.reverse();
    Ok(anchors)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Builder, Index, Profile};

    #[test]
    fn every_file_gives_its_text_and_rows() {
        let mut rng = fastrand::Rng::with_seed(27);
        let mut random = |len| Vec::from_iter((0..len).map(|_| rng.u8(0..4)));
        // With 256 copies, all stops but the terminators lie in the first copy.
        let collections = [
            vec![],
            vec![vec![]],
            vec![random(150_000)],
            vec![random(1500); 256],
            vec![vec![], random(70_000), vec![], vec![], vec![7; 3000], random(1), vec![]],
        ];
        for documents in &collections {
            let ended =
                |text: &Vec<u8>| Vec::from_iter(text.iter().copied().map(Some).chain([None]));
            let text = Vec::from_iter(documents.iter().flat_map(ended));
            let mut expected_rows = None;
            for profile in [Profile::Fast, Profile::Small, Profile::Runs] {
                for rate in [1, 0, 48, 1 << 15] {
                    let mut builder = Builder::new().profile(profile).sample_rate(rate);
                    for text in documents {
                        builder.add("", text).unwrap();
                    }
                    let index = Index::from_bytes(builder.write_to_vec().unwrap()).unwrap();
                    let view = index.view().unwrap();
                    let (mut rows, mut bytes) = (Vec::new(), Vec::new());
                    let copy = |first, rows: &[u64], symbols: &[u16]| {
                        assert!(rows.len() as u64 <= PIECE_LEN[1]);
                        Ok((first, rows.to_vec(), symbols.to_vec()))
                    };
                    let take = |(first, more, symbols): (u64, Vec<u64>, Vec<u16>)| {
                        assert_eq!(first, rows.len() as u64);
                        rows.extend(more);
                        bytes.extend(symbols.iter().map(|&symbol| view.alphabet().byte(symbol)));
                        Ok(())
                    };
                    assert!(
                        TextWalk::new(view, 2).and_then(|walk| walk.run(2, copy, take)).is_ok()
                    );
                    assert!(bytes == text, "{profile:?} at {rate}");
                    let expected = expected_rows.get_or_insert_with(|| {
                        let row = |position| view.inverse_lookup(position).ok().unwrap();
                        Vec::from_iter((0..view.rows()).map(row))
                    });
                    assert!(rows == *expected, "{profile:?} at {rate}");
                }
            }
        }
    }
}
