//! How a strand is cut into pieces, and what its searches are likely to cost.
//!
//! This is a suffix filter (Kärkkäinen and Na), turned around for backward search. Cut a pattern
//! with at most K errors into pieces 0 to K, and take the first `i` for which pieces 0 to `i` have
//! at most `i` errors. Going left from the end of piece `i`, which has none, each piece allows one
//! more. So there is one search for each `i`, and all end where the pattern starts.
//!
//! The argument holds for empty pieces too. Joining the first few pieces makes the searches branch
//! sooner, but gives fewer candidates. With all pieces joined, the method is plain backtracking.

use super::halves::Halves;
use super::strand::Strands;
use super::{MAX_ERRORS, pam};
use crate::engine::View;

const MOST_PIECES: usize = MAX_ERRORS as usize + 1;

/// The cost of one step of a branching search. Costs are measured in steps of a plain walk.
pub(super) const SEARCH_STEP: u64 = 4;

/// One backward search of a strand.
#[derive(Clone, Copy)]
pub(super) struct Search {
    /// The search matches the strand's bytes before this offset, from right to left.
    pub end: usize,
    /// After `e` errors, another is allowed only among the strand's first `error_limits[e]` bytes.
    pub error_limits: [usize; MOST_PIECES],
}

/// A strand's division into pieces.
#[derive(Clone, Copy)]
pub(super) struct Pieces {
    /// The offset in the strand at which each piece ends.
    ends: [usize; MOST_PIECES],
    /// The index of the last piece, which is the number of errors allowed.
    last: usize,
    /// Number of following pieces that are joined to the first piece.
    joined: usize,
}

impl Pieces {
    /// The searches that are needed if `joined` following pieces are joined to the first.
    fn searches_with(self, joined: usize) -> impl Iterator<Item = Search> {
        let end = move |piece: usize| self.ends[piece.max(joined)];
        // Of pieces that end at the same offset only the last needs a search, which finds all that
        // the earlier pieces' searches would.
        let needed = (0..=self.last).filter(move |&i| i == self.last || end(i) < end(i + 1));
        needed.map(move |piece| Search {
            end: end(piece),
            error_limits: core::array::from_fn(|errors| {
                piece.checked_sub(errors + 1).map_or(0, end)
            }),
        })
    }

    pub fn searches(self) -> impl Iterator<Item = Search> {
        self.searches_with(self.joined)
    }
}

/// A cost model that treats the index as a text of random symbols.
pub(super) struct CostModel<'a> {
    view: View<'a>,
    strands: &'a Strands<'a>,
    /// The effective size of the alphabet: the inverse of the probability that two random symbols
    /// of the text are equal.
    symbols: f64,
    /// A piece of this length is unlikely to occur by chance.
    pub unique_len: usize,
}

impl<'a> CostModel<'a> {
    pub fn new(view: View<'a>, strands: &'a Strands) -> Self {
        let alphabet = view.alphabet();
        let rows = view.rows() as f64;
        let counts = (0..alphabet.len() as u16).map(|symbol| alphabet.count(symbol) as f64);
        let pairs: f64 = counts.map(|count| count * count).sum();
        let symbols = (rows * rows / pairs.max(1.0)).max(2.0);
        // Bits of information in a byte. Given its context, a byte of most texts has no more than
        // the two bits of a DNA base.
        let bits = if symbols < 3.0 { 1 } else { 2 };
        let unique_len = (view.rows().max(1).ilog2() / bits + 3) as usize;
        Self { view, strands, symbols, unique_len }
    }

    /// What it costs to locate a row and compare `len` bytes there.
    pub fn check_cost(&self, len: usize) -> u64 {
        let view = self.view;
        // On average half the sample rate in steps, each of which also reads a mark.
        let locating = view.sample_rate().unwrap_or(0);
        if view.has_text() {
            // Reading and comparing a few bytes of stored text takes as long as a dozen batched
            // steps.
            return locating + 12 + len as u64 / 16;
        }
        let seeking = view.seek_distance().unwrap_or(view.rows() / view.document_count().max(1));
        locating + seeking / 2 + len as u64
    }

    /// Length of the strand's prefix to search for. The rest is compared with the text.
    ///
    /// A backward search that begins in a run of N follows nearly every row before it can rule any
    /// out. It is cheaper to begin to the left of such a run.
    fn searched_len(&self, strand: &[u8]) -> usize {
        /// The most prefix lengths to try. Trying all would take time quadratic in the pattern.
        const MOST_CUTS: usize = 64;

        let len = strand.len();
        let options = self.strands.options;
        if !options.iupac || options.at_end() || self.view.sample_rate().is_none() {
            return len;
        }
        let bases = |at: usize| self.strands.class(strand[at]).bases;
        // The expected steps, in a text of random bases, if the search covers the first `end`
        // bytes.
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

    /// The pieces for the first attempt at strand `number`.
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
        // Piece 0 is twice as long as the others, since its search has no further piece to filter
        // by.
        for piece in 0..last {
            let after = ((last - piece) * count).div_ceil(last + 2);
            pieces.ends[piece] = counted.clone().nth(after).map_or(0, |at| at + 1);
        }
        // If piece 0 is too long to occur by chance, joining gains nothing in a random text, and
        // the costs need not be worked out.
        if pieces.ends[0] < self.unique_len {
            pieces.joined = self.cheapest(number, pieces, 0).map_or(0, |(joined, _)| joined);
        }
        pieces
    }

    /// The search scheme for a strand, if it is likely to cost less than the suffix filter.
    pub fn halves(&self, strand: usize) -> Option<Halves> {
        /// A search that costs less than this is not worth a second plan.
        const CHEAP: f64 = 4000.0;

        if !Halves::suits(self.view, self.strands, strand) {
            return None;
        }
        let (_, cost) = self.cheapest(strand, self.pieces(strand), 0).filter(|it| it.1 > CHEAP)?;
        let (halves, steps) = Halves::plan(self.view, self.strands, strand, self.symbols);
        (SEARCH_STEP as f64 * steps < cost).then_some(halves)
    }

    /// The same pieces with more of them joined, if that is likely to cost well below `cost`.
    pub fn stricter(&self, strand: usize, pieces: Pieces, cost: u64) -> Option<Pieces> {
        let (joined, joined_cost) = self.cheapest(strand, pieces, pieces.joined + 1)?;
        (2.0 * joined_cost < cost as f64).then_some(Pieces { joined, ..pieces })
    }

    /// The expected cost of finding a strand, and its expected number of matches by chance.
    pub fn estimate(&self, strand: usize) -> (f64, f64) {
        let pieces = self.pieces(strand);
        let cost = self.cheapest(strand, pieces, 0).map_or(0.0, |(_, cost)| cost);
        let len = self.strands.get(strand).len();
        let errors = self.strands.options.errors as usize;
        let error_limits = core::array::from_fn(|used| if used < errors { len } else { 0 });
        let matches = self.expect(strand, Search { end: len, error_limits }).passed;
        (cost + matches * self.check_cost(len) as f64, matches)
    }

    /// The cheapest number of pieces to join that is at least `least`, and its cost.
    fn cheapest(&self, strand: usize, pieces: Pieces, least: usize) -> Option<(usize, f64)> {
        let cost = |joined| pieces.searches_with(joined).map(|s| self.cost(strand, s)).sum::<f64>();
        let costs = (least..=pieces.last).map(|joined| (joined, cost(joined)));
        costs.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The expected cost of a search, including the checks of the candidates that it finds by
    /// chance.
    fn cost(&self, strand: usize, search: Search) -> f64 {
        /// Patterns come from texts that repeat themselves, and occur more often than random ones.
        const REPEATS: f64 = 4.0;

        let ExpectedWork { steps, passed } = self.expect(strand, search);
        let len = self.strands.get(strand).len();
        // A search of the whole strand finds only matches, which every plan has to locate.
        let passed = if search.end < len { passed } else { 0.0 };
        SEARCH_STEP as f64 * steps + REPEATS * passed * self.check_cost(len) as f64
    }

    /// Models a search of strand `number` in a random text.
    fn expect(&self, number: usize, search: Search) -> ExpectedWork {
        let strand = self.strands.get(number);
        let pam = self.strands.pam(number);
        let options = self.strands.options;
        let tried = (self.view.alphabet().len() - 1) as f64;
        // The expected number of nodes with each number of errors. Each node has `width` rows.
        let mut nodes = [0.0; MOST_PIECES];
        let nodes = &mut nodes[..=options.errors as usize];
        let is_whole = search.end == strand.len();
        let after = if is_whole { pam.after() } else { &[] };
        let (first, last) =
            if pam::is_searched(after) { (after, &[][..]) } else { (&[][..], after) };
        let rows = (self.view.rows() as f64 * pam::share(first)).max(1.0);
        nodes[0] = pam::strings(first);
        let mut width = (rows / nodes[0]).max(1.0);
        // Assume that one path runs all the way to the strand's start.
        let mut steps = search.end as f64;
        for at in (0..search.end).rev() {
            let right = f64::from(self.strands.class(strand[at]).bases).min(self.symbols);
            // Insertions and deletions give about as many new strings again as substitutions do.
            let wrong = self.symbols - right + if options.edits { self.symbols } else { 0.0 };
            let occurring = (width / self.symbols).min(1.0);
            for errors in (0..nodes.len()).rev() {
                let count = nodes[errors];
                nodes[errors] = count * right * occurring;
                if at < search.error_limits[errors] {
                    nodes[errors + 1] += count * wrong * occurring;
                    steps += count * width.min(tried);
                } else {
                    steps += count * width.min(right);
                }
            }
            width = (width / self.symbols).max(1.0);
            let reached = nodes.iter().sum::<f64>() * width;
            if reached < 0.01 {
                break;
            }
            // With many edits, most strings have several alignments but are one node each. So drop
            // the nodes that would exceed the number of rows.
            let mut excess = (reached - rows) / width;
            for count in nodes.iter_mut().rev() {
                let dropped = excess.clamp(0.0, *count);
                *count -= dropped;
                excess -= dropped;
            }
        }
        let reached = nodes.iter().sum::<f64>();
        let passed = reached * width * pam::share(pam.before()) * pam::share(last);
        ExpectedWork { steps: steps + reached * pam.before().len().min(3) as f64, passed }
    }
}

/// The expected steps of a search in a random text, and its expected number of candidate rows.
struct ExpectedWork {
    steps: f64,
    passed: f64,
}
