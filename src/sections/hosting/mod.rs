//! The sections that let a reader at a URL search in a few requests (spec: "Hosting"). They repeat
//! what other sections hold. The same page of the spec has `format/copies.rs` and `text/paged.rs`.

mod blocks;
mod separators;
mod strings;
mod titles;

#[cfg(feature = "build")]
pub(crate) use blocks::BlockEncoder;
pub(crate) use blocks::Blocks;
pub(crate) use separators::{Bound, Separators};
#[cfg(feature = "build")]
pub(crate) use separators::{Separator, after};
pub(crate) use titles::{TITLE_FIELD, TitleKeys, Titles};
