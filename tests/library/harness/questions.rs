//! One query of every kind that the library has, with arguments drawn from a seed.
//!
//! Arguments depend only on what opening has read, or on answers whose errors are passed on. So a
//! damaged file is asked what the whole one is.

use std::fmt::Debug;
use std::ops::Range;

use bwix::documents::{Filter, Search};
use bwix::{
    Anchor, Case, Grep, Index, MatchOptions, Node, OverlapOptions, PamSide, Query, Region, Result,
    Selection,
};
use fastrand::Rng;

/// Indexes with more rows are not read whole, which keeps each input quick.
pub const MOST_ROWS: u64 = 8000;

/// A small file of runs can ask any work of `verify`.
pub const MOST_STEPS: u64 = 1 << 17;

/// It is printed only where two are compared.
pub type Answer<'a> = Result<Box<dyn Debug + 'a>>;

type Question = for<'a> fn(&'a Index<'a>, &mut Draw<'a>) -> Answer<'a>;

macro_rules! questions {
    (|$index:ident, $draw:ident| $($query:expr),* $(,)?) => {
        &[$(#[allow(unused_variables)] |$index, $draw| Ok(Box::new($query?))),*]
    };
}

/// Their work does not grow with the text.
const LOCAL: &[Question] = questions! { |index, draw|
    index.count(draw.pattern()?),
    index.count_many(&draw.patterns(40)?),
    draw.pattern()?.iter().try_rfold(index.cursor(), |at, &byte| at.extend(byte)).map(|at| at.rows()),
    first(3, index.cursor().extend_by(draw.pattern()?)?.locate()?),
    draw.both_ways(),
    draw.tokens(),
    index.count_next_many(&draw.patterns(5)?, draw.rng.bool()),
    first(draw.up_to(80), index.locate(draw.pattern()?)?.regions()),
    index.locate_some(draw.pattern()?, draw.up_to(80)),
    index.locate_random(draw.pattern()?, draw.up_to(40), draw.rng.u64(..)),
    index.locate_many(&draw.rare_patterns()?),
    first(200, index.locate_sorted(&draw.rare_patterns()?)?),
    index.count_matches(&Query::new(&draw.pattern()?).anchor(Anchor::End)),
    index.count_next(draw.pattern()?, draw.rng.bool()),
    index.estimate(&Query::new(&draw.pattern()?).edits(draw.up_to(3) as u32)),
    index.estimate(&Query::new(&draw.pattern()?).edits(draw.up_to(3) as u32).characters(true))
        // The time depends on where the file is.
        .map(|estimate| estimate.matches),
    index.lookup(draw.row()),
    index.lookup_many(&draw.many(70, Draw::row)),
    index.inverse_lookup(draw.row()),
    index.resolve(draw.row()),
    index.lf(draw.row()),
    index.psi(draw.row()),
    index.lcp(draw.row()),
    index.lcp_many(&draw.many(20, Draw::row)),
    index.common_extension(draw.row(), draw.row()),
    draw.node()?.depth(),
    draw.node()?.parent(),
    draw.node()?.suffix_link(),
    draw.node()?.child(draw.byte()),
    draw.node()?.common_ancestor(draw.node()?),
    first(9, draw.node()?.children()),
    draw.level_row(),
    draw.piece().and_then(|(doc, range)| index.extract(doc, range)),
    index.extract_many(&draw.pieces()?),
    first(20, index.extract_pieces(draw.pieces()?)),
    draw.extract_to(),
    index.extract_regions(&[draw.region()?], draw.up_to(40)),
    index.snippets(&draw.pieces()?, draw.up_to(40), draw.rng.bool()),
    draw.piece().and_then(|(doc, range)| index.line_number(doc, range.start)),
    index.document_name(draw.doc()),
    draw.field(),
    index.metadata(),
    draw.description(),
    index.matching_statistics(draw.query()?),
    index.maximal_matches(draw.query()?, draw.up_to(6)),
    index.maximal_matches_many(&draw.patterns(6)?, draw.up_to(6)),
};

/// They may read all of the text, or all documents' names.
const WHOLE: &[Question] = questions! { |index, draw|
    index.verify_within(MOST_STEPS, |_| {}),
    first(MOST_ROWS, index.invert()),
    index.lower_bound(draw.query()?),
    draw.find(),
    draw.find_many(),
    draw.find_guide(),
    draw.grep(),
    index.search(&draw.search()?),
    draw.by_group(),
    // No planner would choose this way for so small a text.
    bwix::unstable::count_in_tokens(index, &draw.pattern()?),
    index.filter(&draw.filter()?),
    index.overlap(draw.query()?, 1 + draw.up_to(6), draw.up_to(50)),
    index.maximal_matches_with(&[draw.query()?], &draw.match_options()),
    index.whole_characters(&draw.pieces()?),
    index.repeats(1 + draw.up_to(20)),
    index.later_repeats(1 + draw.up_to(20)),
    index.longest_repeat(),
    index.distinct_substrings(),
    index.bwt_runs(),
    first(MOST_ROWS, index.factors()?),
    index.document_numbers(&[index.document_name(draw.doc())?]),
    index.parse_regions(&[[index.document_name(draw.doc())?, b":2-9"].concat()]),
    index.select(&Selection::new().path(index.document_name(draw.doc())?), drop),
};

pub const KINDS: usize = LOCAL.len() + WHOLE.len();

pub fn ask<'a>(index: &'a Index<'a>, kind: usize, seed: u64) -> Answer<'a> {
    let question = match kind.checked_sub(LOCAL.len()) {
        Some(whole) if index.rows() <= MOST_ROWS => WHOLE[whole],
        _ => LOCAL[kind % LOCAL.len()],
    };
    question(index, &mut Draw { index, rng: Rng::with_seed(seed) })
}

/// The answer as text, or `None` for an error.
pub fn printed(answer: Answer) -> Option<String> {
    answer.ok().map(|answer| format!("{answer:?}"))
}

/// The answers to a fixed list of queries of every kind.
pub fn answers(index: &Index) -> Vec<Option<String>> {
    let kinds = (0..KINDS).chain(0..LOCAL.len());
    kinds.zip(index.rows()..).map(|(kind, seed)| printed(ask(index, kind, seed))).collect()
}

fn first<T>(most: u64, items: impl Iterator<Item = Result<T>>) -> Result<Vec<T>> {
    items.take(most as usize).collect()
}

struct Draw<'a> {
    index: &'a Index<'a>,
    rng: Rng,
}

impl<'a> Draw<'a> {
    /// Small numbers are the likeliest.
    fn up_to(&mut self, most: u64) -> u64 {
        self.rng.u64(..=most) >> self.rng.u32(..4)
    }

    /// Often at an edge, and now and then past the end.
    fn below(&mut self, end: u64) -> u64 {
        match self.rng.u8(..32) {
            0 => end,
            1..4 => 0,
            4..8 => end.saturating_sub(1 + self.up_to(3)),
            _ => self.rng.u64(..end.max(1)),
        }
    }

    fn many<T>(&mut self, most: u64, mut one: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..=self.up_to(most - 1)).map(|_| one(self)).collect()
    }

    fn row(&mut self) -> u64 {
        self.below(self.index.rows())
    }

    fn doc(&mut self) -> u64 {
        self.below(self.index.document_count())
    }

    fn byte(&mut self) -> u8 {
        let known = self.rng.choice(self.index.alphabet()).filter(|_| self.rng.u8(..32) > 0);
        known.copied().unwrap_or_else(|| self.rng.u8(..))
    }

    fn piece(&mut self) -> Result<(u64, Range<u64>)> {
        self.piece_of(300)
    }

    fn piece_of(&mut self, most: u64) -> Result<(u64, Range<u64>)> {
        let doc = self.rng.u64(..self.index.document_count().max(1));
        let len = self.index.document_len(doc)?;
        // Without samples, extraction walks from the document's end.
        let reach = if self.index.can_locate() { len } else { len.min(300) };
        let end = len - self.below(reach);
        Ok((doc, end.saturating_sub(self.up_to(most))..end))
    }

    fn pieces(&mut self) -> Result<Vec<(u64, Range<u64>)>> {
        self.many(6, Self::piece).into_iter().collect()
    }

    fn region(&mut self) -> Result<Region> {
        let (doc, Range { start, end }) = self.piece()?;
        Ok(Region { doc, start, end, reverse: self.rng.bool() })
    }

    fn pattern(&mut self) -> Result<Vec<u8>> {
        Ok(self.patterns(1)?.remove(0))
    }

    /// Made-up patterns seldom occur if they are long, so half the time they come from the text.
    fn patterns(&mut self, most: u64) -> Result<Vec<Vec<u8>>> {
        if self.rng.bool() || !self.index.can_locate() {
            return Ok(self.many(most, |draw| (0..draw.up_to(12)).map(|_| draw.byte()).collect()));
        }
        let (doc, range) = self.piece_of(60)?;
        let text = self.index.extract(doc, range)?;
        Ok(self.many(most, |draw| text[draw.rng.usize(..=text.len() / 2)..].to_vec()))
    }

    fn rare_patterns(&mut self) -> Result<Vec<Vec<u8>>> {
        let patterns = self.patterns(8)?;
        let counts = self.index.count_many(&patterns)?;
        Ok(patterns.into_iter().zip(counts).filter(|one| one.1 < 100).map(|one| one.0).collect())
    }

    /// A string that matches in parts.
    fn query(&mut self) -> Result<Vec<u8>> {
        Ok(self.patterns(4)?.concat())
    }

    /// A few steps from some rows, since a forged tree may give a node that no rows lead to.
    fn node(&mut self) -> Result<Node<'a>> {
        let start = self.row();
        let len = 1 << self.up_to(12);
        let mut node = self.index.node(start..self.index.rows().min(start + len))?;
        for _ in 0..self.up_to(3) {
            node =
                if self.rng.bool() { node.parent() } else { node.suffix_link() }?.unwrap_or(node);
        }
        Ok(node)
    }

    /// A cursor that grows on either side, mostly by bytes that can come next.
    fn both_ways(&mut self) -> Result<impl Debug + use<>> {
        let pattern = self.pattern()?;
        let mut cursor = self.index.bi_cursor(&pattern[..pattern.len().min(2)])?;
        for _ in 0..self.up_to(6) {
            let is_right = self.rng.bool() && self.index.is_bidirectional();
            let next = if is_right { cursor.right_bytes() } else { cursor.left_bytes() }?;
            let byte = [self.rng.choice(next).map_or(self.byte(), |next| next.0)];
            cursor = if is_right { cursor.extend_right(byte) } else { cursor.extend_left(byte) }?;
        }
        Ok((cursor.count(), first(3, cursor.locate()?)?))
    }

    /// `None` for an index of text.
    fn tokens(&mut self) -> Result<Option<impl Debug + use<>>> {
        if !self.index.metadata()?.iter().any(|pair| pair.0 == "bwix.tokens") {
            return Ok(None);
        }
        let (tokens, doc) = (self.index.tokens()?, self.doc());
        let len = tokens.document_len(doc)?;
        let start = if self.index.can_locate() { self.below(len) } else { len.min(9) };
        let mut ids = tokens.extract(doc, start..len.min(start + self.up_to(5)))?;
        let cursor = tokens.cursor(&ids)?;
        // What follows a frequent sequence may be as long as the text.
        let next = if cursor.count() < MOST_ROWS { cursor.next_tokens()? } else { Vec::new() };
        let longer =
            cursor.extend(self.rng.choice(&next).map_or(self.rng.u32(..), |next| next.0))?;
        ids.insert(0, self.rng.u32(..) >> self.rng.u32(..32));
        Ok(Some((next, tokens.longest_suffix(&ids)?, first(3, longer.locate()?)?)))
    }

    fn level_row(&mut self) -> Result<impl Debug + use<>> {
        let level = self.index.level(self.rng.u32(..=self.index.level_count()))?;
        let row = self.below(level.rows());
        Ok((level.lookup(row)?, level.is_even(row)?, level.rank(row)?, level.psi(row)?))
    }

    fn extract_to(&mut self) -> Result<Vec<u8>> {
        let (doc, range) = self.piece_of(3000)?;
        let mut bytes = Vec::new();
        self.index.extract_to(doc, range, &mut bytes)?;
        Ok(bytes)
    }

    fn field(&mut self) -> Result<&'a [u8]> {
        let name = self.rng.choice(self.index.field_names()?).unwrap_or_default();
        self.index.document_field(self.doc(), name)
    }

    fn description(&mut self) -> Result<impl Debug + use<>> {
        let index = self.index;
        let has = [
            index.has_lcp(),
            index.is_bidirectional(),
            index.has_line_numbers(),
            index.has_stored_text(),
            index.has_document_array(),
        ];
        let sizes = [index.size(), index.verify_steps(), index.document_len(self.doc())?];
        Ok((index.sections(), index.profile(), index.sample_rate(), has, sizes))
    }

    fn loose<'p>(&mut self, pattern: &'p [u8]) -> Query<'p> {
        let errors = self.up_to(2).min(pattern.len() as u64 / 4) as u32;
        let kind = self.rng.u8(..4);
        let query = Query::new(pattern).both_strands(kind == 0).characters(kind == 1);
        let query = if self.rng.bool() { query.edits(errors) } else { query.mismatches(errors) };
        match self.rng.u8(..6) {
            0 => query.anchor(Anchor::Start),
            1 => query.anchor(Anchor::End),
            2 => query.iupac(true),
            _ => query,
        }
    }

    fn find(&mut self) -> Result<impl Debug + use<>> {
        let pattern = self.pattern()?;
        let query = self.loose(&pattern);
        Ok(match self.rng.u8(..4) {
            0 => (Vec::new(), self.index.count_by_document(&query)?),
            _ => (self.index.find(&query)?, Vec::new()),
        })
    }

    fn find_many(&mut self) -> Result<impl Debug + use<>> {
        let patterns = self.patterns(4)?;
        let queries: Vec<Query> = patterns.iter().map(|pattern| self.loose(pattern)).collect();
        first(4, self.index.find_many(&queries))
    }

    fn find_guide(&mut self) -> Result<impl Debug + use<>> {
        let pattern = self.pattern()?;
        let side = if self.rng.bool() { PamSide::ThreePrime } else { PamSide::FivePrime };
        let query = self.loose(&pattern);
        let query =
            if self.rng.u8(..4) == 0 { query } else { query.characters(false).pam("NG", side) };
        let found = self.index.find(&query)?;
        self.index.align(&query, &found[..found.len().min(9)])
    }

    fn match_options(&mut self) -> MatchOptions {
        let options = MatchOptions::new(1 + self.up_to(6)).max_hits(self.up_to(9));
        options.both_strands(self.rng.u8(..4) == 0).whole_characters(self.rng.bool())
    }

    fn search(&mut self) -> Result<Search> {
        let mut terms = self.patterns(4)?;
        terms.iter_mut().for_each(|term| term.truncate(1 + self.up_to(5) as usize));
        let excluded = terms.pop_if(|_| self.rng.u8(..4) == 0);
        let search = excluded.into_iter().fold(Search::new(terms), Search::without);
        let search = search.any(self.rng.bool()).ranked(self.rng.bool());
        let search = if self.rng.u8(..4) == 0 { search.max_hits(self.up_to(200)) } else { search };
        Ok(search.page(self.up_to(2)..self.up_to(40)).context(self.up_to(20)))
    }

    fn by_group(&mut self) -> Result<String> {
        let drawn = self.rng.choice(self.index.field_names()?).unwrap_or_default();
        let groups = self.index.groups(self.index.document_array_field()?.unwrap_or(drawn))?;
        let query = self.query()?;
        Ok(match self.rng.u8(..4) {
            0 => format!("{:?}", groups.search(&self.search()?)?),
            1 => format!("{:?}", first(1, groups.count_many(&[self.loose(&query)]))?),
            2 => format!("{:?}", groups.overlap_with(query, &OverlapOptions::new(3))?),
            _ => format!("{:?}", groups.maximal_matches_with(&[query], &self.match_options())?),
        })
    }

    fn filter(&mut self) -> Result<Filter> {
        let text =
            |part: &Vec<u8>| String::from_utf8_lossy(&part[..part.len().min(4)]).into_owned();
        let parts = Vec::from_iter(self.patterns(3)?.iter().map(text));
        let [start, joint, end] = [(); 3].map(|()| self.rng.choice(["%", "%", "_", ""]).unwrap());
        let pattern = [start, &parts.join(joint), end].concat();
        Ok(if self.rng.bool() { Filter::new().like(pattern) } else { Filter::new().ilike(pattern) })
    }

    fn grep(&mut self) -> Result<impl Debug + use<>> {
        let escaped = |bytes: &[u8]| -> String {
            let within_a_line = bytes.iter().filter(|&&byte| byte != b'\n');
            within_a_line.take(12).map(|byte| format!(r"\x{byte:02x}")).collect()
        };
        let parts: Vec<String> = self.patterns(2)?.iter().map(|part| escaped(part)).collect();
        let joint = self.rng.choice(["|", ".*", "[A-Z]?", r"\n?"]).unwrap();
        let grep = Grep::new(format!("(?-u){}", parts.join(joint))).multiline(joint == r"\n?");
        let grep = match self.rng.u8(..12) {
            0 => grep.case(Case::Smart),
            1 => grep.whole_words(true),
            2 => grep.whole_lines(true).crlf(true),
            3 => grep.invert(true),
            4 => grep.documents([self.doc()]),
            5 => grep.max_count(self.up_to(3)),
            6 | 7 => grep.context(self.up_to(3), self.up_to(3)),
            _ => grep,
        };
        first(MOST_ROWS, self.index.grep(&grep)?)
    }
}
