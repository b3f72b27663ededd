//! How a strand is cut into pieces, and what its searches are likely to cost.
//!
//! This is a suffix filter (Kärkkäinen and Na), turned around for backward search. Cut a pattern
//! with at most K errors into pieces 0 to K, and take the first `i` for which pieces 0 to `i` have
//! at most `i` errors. Going left from the end of piece `i`, which has none, each piece allows one
//! more. So there is one search for each `i`, and all end where the pattern starts.
//!
//! That holds for empty pieces too. Joining the first few makes the searches branch sooner, but
//! lets fewer places through. With all of them joined, it is plain backtracking.

use super::strand::Strands;
use super::{MAX_ERRORS, pam};
use crate::engine::View;

const MOST_PIECES: usize = MAX_ERRORS as usize + 1;

/// Costs are in steps of a plain walk. One of a branching search costs about this many.
pub(super) const SEARCH_STEP: u64 = 4;

/// One backward search of a strand.
#[derive(Clone, Copy)]
pub(super) struct Search {
    /// It takes the bytes before this place.
    pub end: usize,
    /// After `e` errors, another is allowed among the first `loose[e]` bytes.
    pub loose: [usize; MOST_PIECES],
}

/// Where each piece of a strand ends.
#[derive(Clone, Copy)]
pub(super) struct Pieces {
    ends: [usize; MOST_PIECES],
    last: usize,
    /// How many of the others the first piece has taken in.
    joined: usize,
}

impl Pieces {
    fn searches_with(self, joined: usize) -> impl Iterator<Item = Search> {
        let end = move |piece: usize| self.ends[piece.max(joined)];
        // A search finds all that one for an earlier piece would find from the same place.
        let needed = (0..=self.last).filter(move |&i| i == self.last || end(i) < end(i + 1));
        needed.map(move |piece| Search {
            end: end(piece),
            loose: core::array::from_fn(|errors| piece.checked_sub(errors + 1).map_or(0, end)),
        })
    }

    pub fn searches(self) -> impl Iterator<Item = Search> {
        self.searches_with(self.joined)
    }
}

/// An index as a text of random symbols, with the costs of its primitives.
pub(super) struct Model<'a> {
    view: View<'a>,
    strands: &'a Strands<'a>,
    /// The number of equally likely symbols of which two would agree as often as two of the text.
    symbols: f64,
    /// A piece of this length is unlikely to occur by chance.
    unique_len: usize,
}

impl<'a> Model<'a> {
    pub fn new(view: View<'a>, strands: &'a Strands) -> Self {
        let alphabet = view.alphabet();
        let rows = view.rows() as f64;
        let counts = (0..alphabet.len() as u16).map(|symbol| alphabet.count(symbol) as f64);
        let pairs: f64 = counts.map(|count| count * count).sum();
        let symbols = (rows * rows / pairs.max(1.0)).max(2.0);
        // In its context, a byte of most texts tells no more than a base does.
        let bits = if symbols < 3.0 { 1 } else { 2 };
        let unique_len = (view.rows().max(1).ilog2() / bits + 3) as usize;
        Self { view, strands, symbols, unique_len }
    }

    /// What it costs to locate a row and compare `len` bytes there.
    pub fn check_cost(&self, len: usize) -> u64 {
        let view = self.view;
        // Half of the way between two samples, and a mark to read at each step.
        let locating = view.sample_rate().unwrap_or(0);
        if view.has_text() {
            // Reading and comparing a short piece takes as long as a dozen steps in a batch.
            return locating + 12 + len as u64 / 16;
        }
        let seeking = view.seek_distance().unwrap_or(view.rows() / view.document_count().max(1));
        locating + seeking / 2 + len as u64
    }

    /// How much of the strand to search for; the rest is compared with the text.
    ///
    /// A backward search that begins in a run of N follows nearly every row before it can rule any
    /// out. It is cheaper to begin to the left of such a run.
    fn searched_len(&self, strand: &[u8]) -> usize {
        /// Trying every place would take time quadratic in the pattern.
        const MOST_CUTS: usize = 64;

        let len = strand.len();
        let options = self.strands.options;
        if !options.iupac || options.at_end() || self.view.sample_rate().is_none() {
            return len;
        }
        let bases = |at: usize| self.strands.class(strand[at]).bases;
        // The steps to be expected in a text of random bases.
        let cost = |end: usize| {
            let mut strings = 1.0;
            let mut rows = self.view.rows() as f64;
            let mut steps = 0.0;
            for bases in (0..end).rev().map(bases) {
                strings *= f64::from(bases);
                rows *= f64::from(bases) / 4.0;
                steps += rows.min(strings);
            }
            let comparison = if end < len { self.check_cost(len) } else { 0 };
            steps + rows.max(1.0) * comparison as f64
        };
        let cuts = (options.errors as usize + 1..len).rev();
        let cuts = cuts.filter(|&end| bases(end) > bases(end - 1)).take(MOST_CUTS);
        let costs = [len].into_iter().chain(cuts).map(|end| (end, cost(end)));
        costs.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(len, |(end, _)| end)
    }

    /// The pieces to try first.
    pub fn pieces(&self, number: usize) -> Pieces {
        let strand = self.strands.get(number);
        let len = self.searched_len(strand);
        let last = self.strands.options.errors as usize;
        let mut pieces = Pieces { ends: [len; MOST_PIECES], last, joined: 0 };
        if last == 0 {
            return pieces;
        }
        // An N rules nothing out, so it does not count towards a piece's length.
        let counted = (0..len).rev().filter(|&at| self.strands.class(strand[at]).bases < 4);
        let count = counted.clone().count();
        // Piece 0 is twice as long as the others, as its search has nothing else to go by.
        for piece in 0..last {
            let after = ((last - piece) * count).div_ceil(last + 2);
            pieces.ends[piece] = counted.clone().nth(after).map_or(0, |at| at + 1);
        }
        // Otherwise joining gains nothing in a random text, which spares working out the costs.
        if pieces.ends[0] < self.unique_len {
            pieces.joined = self.cheapest(number, pieces, 0).map_or(0, |(joined, _)| joined);
        }
        pieces
    }

    /// The same pieces with more of them joined, if that is likely to cost well below `cost`.
    pub fn stricter(&self, strand: usize, pieces: Pieces, cost: u64) -> Option<Pieces> {
        let (joined, own) = self.cheapest(strand, pieces, pieces.joined + 1)?;
        (2.0 * own < cost as f64).then_some(Pieces { joined, ..pieces })
    }

    /// What finding a strand is expected to cost, and the matches that it has by chance.
    pub fn estimate(&self, strand: usize) -> (f64, f64) {
        let pieces = self.pieces(strand);
        let cost = self.cheapest(strand, pieces, 0).map_or(0.0, |(_, cost)| cost);
        let len = self.strands.get(strand).len();
        let errors = self.strands.options.errors as usize;
        let loose = core::array::from_fn(|used| if used < errors { len } else { 0 });
        let matches = self.expect(strand, Search { end: len, loose }).passed;
        (cost + matches * self.check_cost(len) as f64, matches)
    }

    /// The best number of pieces to join, from `least` on, and the cost then.
    fn cheapest(&self, strand: usize, pieces: Pieces, least: usize) -> Option<(usize, f64)> {
        let cost = |joined| pieces.searches_with(joined).map(|s| self.cost(strand, s)).sum::<f64>();
        let costs = (least..=pieces.last).map(|joined| (joined, cost(joined)));
        costs.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// What a search is expected to cost, with the checks of what it lets through by chance.
    fn cost(&self, strand: usize, search: Search) -> f64 {
        /// Patterns come from texts that repeat themselves, and occur more often than random ones.
        const REPEATS: f64 = 4.0;

        let Expected { steps, passed } = self.expect(strand, search);
        let len = self.strands.get(strand).len();
        // What a whole search passes are matches, which every plan has to locate.
        let passed = if search.end < len { passed } else { 0.0 };
        SEARCH_STEP as f64 * steps + REPEATS * passed * self.check_cost(len) as f64
    }

    fn expect(&self, number: usize, search: Search) -> Expected {
        let strand = self.strands.get(number);
        let pam = self.strands.pam(number);
        let options = self.strands.options;
        let tried = (self.view.alphabet().len() - 1) as f64;
        // The nodes with each number of errors, and the rows of one.
        let mut nodes = [0.0; MOST_PIECES];
        let nodes = &mut nodes[..=options.errors as usize];
        let is_whole = search.end == strand.len();
        let after = if is_whole { pam.after() } else { &[] };
        let (first, last) =
            if pam::is_searched(after) { (after, &[][..]) } else { (&[][..], after) };
        let rows = (self.view.rows() as f64 * pam::share(first)).max(1.0);
        nodes[0] = pam::strings(first);
        let mut width = (rows / nodes[0]).max(1.0);
        // One path is taken to reach the start.
        let mut steps = search.end as f64;
        for at in (0..search.end).rev() {
            let right = f64::from(self.strands.class(strand[at]).bases).min(self.symbols);
            // An insertion or a deletion instead gives about as many new strings again.
            let wrong = self.symbols - right + if options.edits { self.symbols } else { 0.0 };
            let occurring = (width / self.symbols).min(1.0);
            for errors in (0..nodes.len()).rev() {
                let own = nodes[errors];
                nodes[errors] = own * right * occurring;
                if at < search.loose[errors] {
                    nodes[errors + 1] += own * wrong * occurring;
                    steps += own * width.min(tried);
                } else {
                    steps += own * width.min(right);
                }
            }
            width = (width / self.symbols).max(1.0);
            let reached = nodes.iter().sum::<f64>() * width;
            if reached < 0.01 {
                break;
            }
            // With many edits, most strings have several alignments, and are still one node each.
            let mut excess = (reached - rows) / width;
            for own in nodes.iter_mut().rev() {
                let dropped = excess.clamp(0.0, *own);
                *own -= dropped;
                excess -= dropped;
            }
        }
        let reached = nodes.iter().sum::<f64>();
        let passed = reached * width * pam::share(pam.before()) * pam::share(last);
        Expected { steps: steps + reached * pam.before().len().min(3) as f64, passed }
    }
}

/// What a search takes in a random text, and the rows that it lets through.
struct Expected {
    steps: f64,
    passed: f64,
}
