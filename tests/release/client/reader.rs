//! The functions that need no feature.

extern crate alloc;

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use bwix::tokens::{TokenCursor, Tokens};
use bwix::{
    Alignment, Anchor, BiCursor, Children, Cursor, Difference, Error, Estimate, Factors, Hit, Hits,
    Index, Level, Match, MatchOptions, MaximalMatch, Node, Overlap, OverlapOptions, PamSide, Piece,
    Pieces, Profile, Progress, Query, Region, Repeat, Result, Section, SortedHits, Source,
    Spelling, Texts,
};

functions! {
    Cursor::count(cursor: Cursor<'a>) -> u64;
    Cursor::extend(cursor: Cursor<'a>, byte: u8) -> Result<Cursor<'a>>;
    Cursor::locate(cursor: Cursor<'a>) -> Result<Hits<'a>>;
    Cursor::rows(cursor: Cursor<'a>) -> Range<u64>;

    Index::alphabet(index: &'i Index<'a>) -> &'i [u8];
    Index::bwt_runs(index: &Index<'a>) -> Result<u64>;
    Index::common_extension(index: &Index<'a>, position: u64, other: u64) -> Result<u64>;
    Index::count(index: &Index<'a>, pattern: impl AsRef<[u8]>) -> Result<u64>;
    Index::count_by_document(index: &Index<'a>, query: &Query<'b>) -> Result<Vec<(u64, u64)>>;
    Index::count_many(index: &Index<'a>, patterns: &[impl AsRef<[u8]>]) -> Result<Vec<u64>>;
    Index::count_matches(index: &Index<'a>, query: &Query<'b>) -> Result<u64>;
    Index::cursor(index: &'i Index<'a>) -> Cursor<'i>;
    Index::distinct_substrings(index: &Index<'a>) -> Result<u128>;
    Index::document_count(index: &Index<'a>) -> u64;
    Index::document_len(index: &Index<'a>, doc: u64) -> Result<u64>;
    Index::document_name(index: &'i Index<'a>, doc: u64) -> Result<&'i [u8]>;
    Index::extract(index: &Index<'a>, doc: u64, range: Range<u64>) -> Result<Vec<u8>>;
    Index::extract_many(index: &Index<'a>, pieces: &[(u64, Range<u64>)]) -> Result<Vec<Vec<u8>>>;
    Index::factors(index: &'i Index<'a>) -> Result<Factors<'i>>;
    Index::find(index: &Index<'a>, query: &Query<'b>) -> Result<Vec<Match>>;
    Index::folds_case(index: &Index<'a>) -> bool;
    Index::from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'a) -> Result<Index<'a>>;
    Index::inverse_lookup(index: &Index<'a>, position: u64) -> Result<u64>;
    Index::invert(index: &'i Index<'a>) -> Texts<'i>;
    Index::lcp(index: &Index<'a>, row: u64) -> Result<u64>;
    Index::lcp_many(index: &Index<'a>, rows: &[u64]) -> Result<Vec<u64>>;
    Index::level(index: &'i Index<'a>, k: u32) -> Result<Level<'i>>;
    Index::level_count(index: &Index<'a>) -> u32;
    Index::lf(index: &Index<'a>, row: u64) -> Result<u64>;
    Index::line_number(index: &Index<'a>, doc: u64, offset: u64) -> Result<u64>;
    Index::locate(index: &'i Index<'a>, pattern: impl AsRef<[u8]>) -> Result<Hits<'i>>;
    Index::locate_many(index: &Index<'a>, patterns: &[impl AsRef<[u8]>]) -> Result<Vec<Vec<Hit>>>;
    Index::longest_repeat(index: &Index<'a>) -> Result<Option<Repeat>>;
    Index::lookup(index: &Index<'a>, row: u64) -> Result<u64>;
    Index::lookup_many(index: &Index<'a>, rows: &[u64]) -> Result<Vec<u64>>;
    Index::lower_bound(index: &Index<'a>, string: impl AsRef<[u8]>) -> Result<u64>;
    Index::matching_statistics(index: &Index<'a>, query: impl AsRef<[u8]>) -> Result<Vec<u64>>;
    Index::maximal_matches(index: &Index<'a>, query: impl AsRef<[u8]>, min_len: u64)
        -> Result<Vec<MaximalMatch>>;
    Index::maximal_matches_many(index: &Index<'a>, queries: &[impl AsRef<[u8]>], min_len: u64)
        -> Result<Vec<Vec<MaximalMatch>>>;
    Index::metadata(index: &'i Index<'a>) -> Result<Vec<(&'i str, &'i [u8])>>;
    Index::node(index: &'i Index<'a>, rows: Range<u64>) -> Result<Node<'i>>;
    Index::profile(index: &Index<'a>) -> Profile;
    Index::psi(index: &Index<'a>, row: u64) -> Result<u64>;
    Index::repeats(index: &Index<'a>, min_len: u64) -> Result<Vec<(u64, Range<u64>)>>;
    Index::resolve(index: &Index<'a>, position: u64) -> Result<Hit>;
    Index::root(index: &'i Index<'a>) -> Result<Node<'i>>;
    Index::rows(index: &Index<'a>) -> u64;
    Index::sample_rate(index: &Index<'a>) -> u32;
    Index::sections(index: &Index<'a>) -> Vec<Section>;
    Index::shards(index: &'i Index<'a>) -> &'i [Index<'a>];
    Index::verify(index: &Index<'a>) -> Result<()>;
    Index::verify_checksums(index: &Index<'a>) -> Result<()>;
    Index::verify_with(index: &Index<'a>, report: impl Fn(Progress) + Sync) -> Result<()>;

    Level::is_even(level: &Level<'a>, row: u64) -> Result<bool>;
    Level::lookup(level: &Level<'a>, row: u64) -> Result<u64>;
    Level::psi(level: &Level<'a>, row: u64) -> Result<u64>;
    Level::rank(level: &Level<'a>, row: u64) -> Result<u64>;
    Level::rows(level: &Level<'a>) -> u64;

    Node::child(node: Node<'a>, byte: u8) -> Result<Option<Node<'a>>>;
    Node::children(node: Node<'a>) -> Children<'a>;
    Node::common_ancestor(node: Node<'a>, other: Node<'b>) -> Result<Node<'a>>;
    Node::depth(node: Node<'a>) -> Result<u64>;
    Node::is_leaf(node: Node<'a>) -> bool;
    Node::leaf_count(node: Node<'a>) -> u64;
    Node::parent(node: Node<'a>) -> Result<Option<Node<'a>>>;
    Node::rows(node: Node<'a>) -> Range<u64>;
    Node::suffix_link(node: Node<'a>) -> Result<Option<Node<'a>>>;

    Query::anchor(query: Query<'a>, anchor: Anchor) -> Query<'a>;
    Query::both_strands(query: Query<'a>, both_strands: bool) -> Query<'a>;
    Query::edits(query: Query<'a>, most: u32) -> Query<'a>;
    Query::iupac(query: Query<'a>, iupac: bool) -> Query<'a>;
    Query::mismatches(query: Query<'a>, most: u32) -> Query<'a>;
    Query::new(pattern: &'a (impl AsRef<[u8]> + ?Sized)) -> Query<'a>;

    Section::list(bytes: &[u8]) -> Result<Vec<Section>>;
}

// 0.1.1

functions! {
    Cursor::extend_by(cursor: Cursor<'a>, prefix: impl AsRef<[u8]>) -> Result<Cursor<'a>>;

    Error::message(error: &Error, spell: Spelling) -> String;

    Index::align(index: &Index<'a>, query: &Query<'b>, matches: &[Match]) -> Result<Vec<Alignment>>;
    Index::can_locate(index: &Index<'a>) -> bool;
    Index::count_next(index: &Index<'a>, pattern: impl AsRef<[u8]>, whole_characters: bool)
        -> Result<Vec<(Vec<u8>, u64)>>;
    Index::document_field(index: &'i Index<'a>, doc: u64, name: impl AsRef<[u8]>)
        -> Result<&'i [u8]>;
    Index::document_numbers(index: &Index<'a>, names: &[impl AsRef<[u8]>]) -> Result<Vec<u64>>;
    Index::estimate(index: &Index<'a>, query: &Query<'b>) -> Result<Estimate>;
    Index::extract_pieces(
        index: &'i Index<'a>,
        ranges: impl IntoIterator<Item = (u64, Range<u64>), IntoIter: Send + Sync + 'i>
    ) -> Pieces<'i>;
    Index::extract_regions(index: &Index<'a>, regions: &[Region], flank: u64)
        -> Result<Vec<(Region, Vec<u8>)>>;
    Index::field_names(index: &'i Index<'a>) -> Result<Vec<&'i [u8]>>;
    Index::find_many(index: &'i Index<'i>, queries: &'i [Query<'i>])
        -> impl Iterator<Item = Result<Vec<Match>>> + Send + Sync + Unpin + 'i;
    Index::from_source(source: impl Source + 'static, cache_bytes: u64) -> Result<Index<'static>>;
    Index::has_lcp(index: &Index<'a>) -> bool;
    Index::has_line_numbers(index: &Index<'a>) -> bool;
    Index::has_stored_text(index: &Index<'a>) -> bool;
    Index::later_repeats(index: &Index<'a>, min_len: u64) -> Result<Vec<(u64, Range<u64>)>>;
    Index::locate_some(index: &Index<'a>, pattern: impl AsRef<[u8]>, limit: u64)
        -> Result<Vec<Hit>>;
    Index::locate_sorted(index: &'i Index<'a>, patterns: &[impl AsRef<[u8]>])
        -> Result<SortedHits<'i>>;
    Index::maximal_matches_with(
        index: &Index<'a>,
        queries: &[impl AsRef<[u8]>],
        options: &MatchOptions
    ) -> Result<Vec<Vec<(MaximalMatch, Vec<Match>)>>>;
    Index::overlap(index: &Index<'a>, query: impl AsRef<[u8]>, min_len: u64, max_hits: u64)
        -> Result<Overlap>;
    Index::parse_regions(index: &Index<'a>, texts: &[impl AsRef<[u8]>]) -> Result<Vec<Region>>;
    Index::set_max_memory(index: &mut Index<'a>, bytes: u64) -> ();
    Index::shard_names(manifest: &[u8]) -> Result<Vec<String>>;
    Index::size(index: &Index<'a>) -> u64;
    Index::snippets(index: &Index<'a>, ranges: &[(u64, Range<u64>)], context: u64, whole: bool)
        -> Result<Vec<Piece>>;
    Index::verify_steps(index: &Index<'a>) -> u64;
    Index::verify_within(index: &Index<'a>, max_steps: u64, report: impl Fn(Progress) + Sync)
        -> Result<()>;
    Index::whole_characters(index: &Index<'a>, ranges: &[(u64, Range<u64>)])
        -> Result<Vec<(u64, Range<u64>)>>;

    MatchOptions::both_strands(options: MatchOptions, both_strands: bool) -> MatchOptions;
    MatchOptions::max_hits(options: MatchOptions, max_hits: u64) -> MatchOptions;
    MatchOptions::new(min_len: u64) -> MatchOptions;
    MatchOptions::whole_characters(options: MatchOptions, whole_characters: bool) -> MatchOptions;

    Overlap::fraction(overlap: &Overlap) -> f64;

    Query::force(query: Query<'a>, is_forced: bool) -> Query<'a>;
    Query::pam(query: Query<'a>, codes: &'a (impl AsRef<[u8]> + ?Sized), side: PamSide)
        -> Query<'a>;

    Source::read(source: &dyn Source, ranges: &mut [(u64, &mut [u8])]) -> Result<()>;
    Source::size(source: &dyn Source) -> u64;
    Source::will_read_most(source: &dyn Source) -> ();
}

fn from_sources<S: Source + 'static>(
    manifest: &[u8],
    cache_bytes: u64,
    open: impl FnMut(&str) -> Result<Option<S>>,
) -> Result<Index<'static>> {
    Index::from_sources::<S>(manifest, cache_bytes, open)
}

/// A source needs these two methods, and no trait but `Send` and `Sync`.
struct LeastSource<T>(T);

impl<T: Send + Sync> Source for LeastSource<T> {
    fn size(&self) -> u64 {
        0
    }

    fn read(&self, _: &mut [(u64, &mut [u8])]) -> Result<()> {
        Ok(())
    }
}

fn source_is_shareable(source: impl Source) -> impl Send + Sync {
    source
}

// 0.1.2

functions! {
    BiCursor::count(cursor: &BiCursor<'a>) -> u64;
    BiCursor::extend_left(cursor: &BiCursor<'a>, bytes: impl AsRef<[u8]>) -> Result<BiCursor<'a>>;
    BiCursor::extend_right(cursor: &BiCursor<'a>, bytes: impl AsRef<[u8]>) -> Result<BiCursor<'a>>;
    BiCursor::left_bytes(cursor: &BiCursor<'a>) -> Result<Vec<(u8, u64)>>;
    BiCursor::locate(cursor: &BiCursor<'a>) -> Result<Hits<'a>>;
    BiCursor::right_bytes(cursor: &BiCursor<'a>) -> Result<Vec<(u8, u64)>>;
    Difference::expected_bytes(difference: &'i Difference) -> &'i [u8];
    Difference::found_bytes(difference: &'i Difference) -> &'i [u8];
    Hits::limit(hits: Hits<'a>, limit: u64) -> Hits<'a>;
    Hits::regions(hits: Hits<'a>) -> impl Iterator<Item = Result<Region>> + Send + 'a;
    Index::bi_cursor(index: &'i Index<'a>, pattern: impl AsRef<[u8]>) -> Result<BiCursor<'i>>;
    Index::count_matches_many(index: &'i Index<'i>, queries: &'i [Query<'i>])
        -> impl Iterator<Item = Result<u64>> + Send + 'i;
    Index::count_next_many(index: &Index<'a>, patterns: &[impl AsRef<[u8]>], whole_characters: bool)
        -> Result<Vec<Vec<(Vec<u8>, u64)>>>;
    Index::document_array_field(index: &'i Index<'a>) -> Result<Option<&'i [u8]>>;
    Index::find_random(index: &Index<'a>, query: &Query<'b>, count: u64, seed: u64)
        -> Result<Vec<Match>>;
    Index::folding(index: &'i Index<'a>) -> Option<&'i str>;
    Index::has_document_array(index: &Index<'a>) -> bool;
    Index::is_bidirectional(index: &Index<'a>) -> bool;
    Index::is_for_hosting(index: &Index<'a>) -> bool;
    Index::is_set(index: &Index<'a>) -> bool;
    Index::locate_random(index: &Index<'a>, pattern: impl AsRef<[u8]>, count: u64, seed: u64)
        -> Result<Vec<Hit>>;
    Index::locate_random_regions(
        index: &Index<'a>,
        pattern: impl AsRef<[u8]>,
        count: u64,
        seed: u64
    ) -> Result<Vec<Region>>;
    Index::locate_some_regions(index: &Index<'a>, pattern: impl AsRef<[u8]>, limit: u64)
        -> Result<Vec<Region>>;
    Index::overlap_with(index: &Index<'a>, query: impl AsRef<[u8]>, options: &OverlapOptions)
        -> Result<Overlap>;
    Index::qualified_name(index: &Index<'a>, doc: u64, field: impl AsRef<[u8]>) -> Result<Vec<u8>>;
    Index::tokens(index: &'i Index<'a>) -> Result<Tokens<'i>>;
    MatchOptions::longest_only(options: MatchOptions, longest_only: bool) -> MatchOptions;
    OverlapOptions::both_strands(options: OverlapOptions, both_strands: bool) -> OverlapOptions;
    OverlapOptions::max_hits(options: OverlapOptions, max_hits: u64) -> OverlapOptions;
    OverlapOptions::new(min_len: u64) -> OverlapOptions;
    Query::characters(query: Query<'a>, characters: bool) -> Query<'a>;
    SortedHits::regions(hits: SortedHits<'a>)
        -> impl Iterator<Item = Result<(usize, Region)>> + Send + 'a;
    TokenCursor::count(cursor: &TokenCursor<'a>) -> u64;
    TokenCursor::extend(cursor: &TokenCursor<'a>, id: u32) -> Result<TokenCursor<'a>>;
    TokenCursor::locate(cursor: &TokenCursor<'a>)
        -> Result<impl Iterator<Item = Result<Hit>> + Send + 'a>;
    TokenCursor::next_tokens(cursor: &TokenCursor<'a>) -> Result<Vec<(u32, u64)>>;
    Tokens::count(tokens: Tokens<'a>, ids: &[u32]) -> Result<u64>;
    Tokens::cursor(tokens: Tokens<'a>, ids: &[u32]) -> Result<TokenCursor<'a>>;
    Tokens::document_len(tokens: Tokens<'a>, doc: u64) -> Result<u64>;
    Tokens::extract(tokens: Tokens<'a>, doc: u64, range: Range<u64>) -> Result<Vec<u32>>;
    Tokens::locate(tokens: Tokens<'a>, ids: &[u32])
        -> Result<impl Iterator<Item = Result<Hit>> + Send + 'a>;
    Tokens::longest_suffix(tokens: Tokens<'a>, ids: &[u32]) -> Result<usize>;
    Tokens::next_tokens(tokens: Tokens<'a>, ids: &[u32]) -> Result<Vec<(u32, u64)>>;
}
