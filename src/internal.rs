//! Hooks for the `bwix` program and the project's bindings. They may change in any release.

use alloc::string::String;

use crate::tokens::TokenCursor;
use crate::{BiCursor, Index};

pub use crate::error::NotFetched;
#[cfg(feature = "cli")]
pub use crate::index::CountedHits;
#[cfg(feature = "cli")]
pub use crate::sys::{heap::tune_allocator, jobs::in_order as run_in_order};

/// What has to be equal for two shards to fold alike, for a reader that opens them one by one.
pub fn folding_identity(index: &Index) -> Option<[u64; 2]> {
    index.folding_identity()
}

/// The count of each pattern, and the hits of those that have at most `most`, from one search.
#[cfg(feature = "cli")]
pub fn count_and_locate_few(
    index: &Index,
    patterns: &[impl AsRef<[u8]>],
    most: u64,
) -> crate::Result<alloc::vec::Vec<CountedHits>> {
    index.count_and_locate_few(patterns, most)
}

/// `cursor` with the lifetime of another reference to its index, for a binding whose cursors each
/// keep the index open.
pub fn rebound_cursor<'a>(cursor: &BiCursor, index: &'a Index) -> BiCursor<'a> {
    cursor.rebound(index)
}

/// `rebound_cursor` for tokens.
pub fn rebound_token_cursor<'a>(cursor: &TokenCursor, index: &'a Index) -> TokenCursor<'a> {
    cursor.rebound(index)
}

/// The [`Spelling`](crate::Spelling) of `bwix build`: an option of the library as the flag that
/// sets it, such as `--sample 1 or more`.
pub fn as_flag(option: &str, value: Option<&str>) -> String {
    let name = match option {
        "follow_links" => "follow",
        "globs" => "glob",
        "keep_fields" => "keep-field",
        "line_numbers" => return "without --no-line-numbers".into(),
        "sample_rate" => "sample",
        same => same,
    };
    let mut flag = String::from("--");
    flag.extend(name.chars().map(|letter| if letter == '_' { '-' } else { letter }));
    if let Some(value) = value {
        flag.extend([" ", value]);
    }
    flag
}
