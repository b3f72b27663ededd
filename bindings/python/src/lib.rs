//! `bwix._native`: the private half of the Python package. `python/bwix` is the public one.

mod arrays;
mod build;
mod cursor;
mod documents;
mod errors;
mod export;
mod files;
mod find;
mod frozen;
mod grep;
mod index;
mod patterns;
mod rows;
mod sharing;
mod source;
mod streams;
mod tokens;
mod waiting;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        build::{build, write_manifest},
        cursor::Cursor,
        documents::{Groups, count_by_document, filter, locate_random, search},
        export::write_jsonl,
        files::{build_from_files, merge, read_patterns},
        find::{estimate, extract_regions, find, parse_regions, read_bed, snippets},
        grep::{grep, select},
        index::{Index, list_shards},
        rows::{lcp_many, lookup_many, resolve, rows_of, table_entry},
        sharing::{count_next, matches_by_group, maximal_matches, overlap, repeats},
        streams::{Hits, Lines, SortedHits},
        tokens::{TokenCursor, Tokens, build_tokens},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
