//! The module `documents`, which came with 0.1.2.

extern crate alloc;

use alloc::vec::Vec;
use core::ops::Range;

use bwix::documents::{Found, Groups, Results, Search, Snippet};
use bwix::{Index, MatchOptions, MaximalMatch, Overlap, OverlapOptions, Query, Result};

functions! {
    Groups::count_many(groups: &'i Groups<'i>, queries: &'i [Query<'i>])
        -> impl Iterator<Item = Result<Vec<(u64, u64)>>> + Send + 'i;
    Groups::maximal_matches_with(
        groups: &Groups<'a>,
        queries: &[impl AsRef<[u8]>],
        options: &MatchOptions
    ) -> Result<Vec<Vec<(MaximalMatch, Vec<(u64, u64)>)>>>;
    Groups::of_document(groups: &Groups<'a>, doc: u64) -> Result<u64>;
    Groups::overlap_with(groups: &Groups<'a>, query: impl AsRef<[u8]>, options: &OverlapOptions)
        -> Result<Overlap>;
    Groups::search(groups: &Groups<'a>, search: &Search) -> Result<Results>;
    Groups::values(groups: &'i Groups<'a>) -> &'i [&'a [u8]];
    Index::count_by_document_many(index: &'i Index<'i>, queries: &'i [Query<'i>])
        -> impl Iterator<Item = Result<Vec<(u64, u64)>>> + Send + 'i;
    Index::groups(index: &'i Index<'a>, field: impl AsRef<[u8]>) -> Result<Groups<'i>>;
    Index::search(index: &Index<'a>, search: &Search) -> Result<Results>;
    Search::any(search: Search, is_any: bool) -> Search;
    Search::both_strands(search: Search, both_strands: bool) -> Search;
    Search::context(search: Search, bytes: u64) -> Search;
    Search::max_hits(search: Search, hits: u64) -> Search;
    Search::new(terms: impl IntoIterator<Item: AsRef<[u8]>>) -> Search;
    Search::page(search: Search, page: Range<u64>) -> Search;
    Search::ranked(search: Search, is_ranked: bool) -> Search;
    Search::title_field(search: Search, field: impl AsRef<[u8]>) -> Search;
    Search::top(search: Search, count: u64) -> Search;
    Search::without(search: Search, term: impl AsRef<[u8]>) -> Search;
}

fields! {
    Found { doc: u64, hits: u64, score: f64 }
    Results { total: u64, is_estimate: bool, found: Vec<Found>, snippets: Vec<Snippet> }
    Snippet { doc: u64, offset: u64, text: Vec<u8>, hit: Range<usize>, marks: Vec<Range<usize>> }
}

implements!(Found: Copy + PartialEq);
implements!(Results, Search, Snippet: Clone);
implements!(Groups<'a>: Sized);
