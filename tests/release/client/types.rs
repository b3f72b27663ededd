//! The fields, variants and traits of the types that need no feature.

extern crate alloc;

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::Display;
use core::hash::Hash;
use core::iter::FusedIterator;
use core::ops::Deref;
use core::panic::{RefUnwindSafe, UnwindSafe};

use bwix::tokens::{TokenCursor, Tokens};
use bwix::{
    Alignment, Anchor, BiCursor, Children, Cursor, Difference, Error, ErrorKind, Estimate, Factor,
    Factors, Hit, Hits, Index, Level, Match, MatchOptions, MaximalMatch, Node, Overlap,
    OverlapOptions, PamSide, Piece, Pieces, Profile, Progress, Query, Region, Repeat, Result,
    Section, SortedHits, SourceError, Spelling, Texts,
};

fields! {
    Factor { start: Hit, source: Option<Hit>, len: u64, byte: u8 }
    Hit { doc: u64, offset: u64 }
    Match { doc: u64, start: u64, end: u64, reverse: bool, errors: u32 }
    MaximalMatch { start: u64, end: u64, count: u64, hit: Option<Hit> }
    Progress { stage: &'static str, done: u64, total: u64 }
    Repeat { len: u64, first: Hit, second: Hit }
    Section { tag: [u8; 4], name: String, required: bool, offset: u64, len: u64 }

    Error::NotAnIndex { hint: &'static str }
    Error::UnsupportedVersion { version: u32 }
    Error::UnsupportedSection { section: String, offset: u64 }
    Error::Truncated { expected: u64, actual: u64 }
    Error::Checksum { section: String, offset: u64 }
    Error::Invalid { rule: Option<&'static str>, section: String, offset: u64, detail: &'static str }
    Error::MissingSection { section: &'static str, option: &'static str }
    Error::Shard { name: String, error: Box<Error> }
    Error::OutOfMemory { needed: u64, available: Option<u64> }
}

fn bad_argument(message: String) -> Error {
    Error::BadArgument(message)
}

fn result_alias<T, E>(own: Result<T>, other: Result<T, E>) {
    let _: core::result::Result<T, Error> = own;
    let _: core::result::Result<T, E> = other;
}

// A program can cast these, so their numbers are public too.
const _: () = {
    assert!(Anchor::Anywhere as u8 == 0);
    assert!(Anchor::Start as u8 == 1);
    assert!(Anchor::End as u8 == 2);
    assert!(Anchor::Whole as u8 == 3);
    assert!(Profile::Fast as u8 == 0);
    assert!(Profile::Small as u8 == 1);
};

implements!(Anchor, Profile: Copy + Default + Eq + UnwindSafe + RefUnwindSafe);
implements!(Hit, Match: Copy + Hash + Ord + UnwindSafe + RefUnwindSafe);
implements!(Factor, MaximalMatch, Repeat: Copy + Eq + Hash + UnwindSafe + RefUnwindSafe);
implements!(Progress: Copy + Eq + UnwindSafe + RefUnwindSafe);
implements!(Section: Clone + Eq + UnwindSafe + RefUnwindSafe);
implements!(Query<'a>: Copy + UnwindSafe + RefUnwindSafe);
implements!(Error: core::error::Error);
implements!(Index<'a>: Sized);
implements!(Cursor<'a>, Level<'a>: Copy);
implements!(Node<'a>: Copy + Eq);
implements!(Children<'a>: Clone + FusedIterator<Item = Result<Node<'a>>>);
implements!(Factors<'a>: FusedIterator<Item = Result<Factor>>);
implements!(Hits<'a>: FusedIterator<Item = Result<Hit>>);
implements!(Texts<'a>: FusedIterator<Item = Result<Vec<u8>>>);

covariant!(Children, Cursor, Factors, Hits, Index, Level, Node, Query, Texts);

// 0.1.1

fields! {
    Alignment { text: Vec<u8>, differences: Vec<Difference> }
    Difference { offset: u64, expected: Option<u8>, found: Option<u8> }
    Estimate { seconds: f64, matches: f64 }
    Overlap { len: u64, covered: u64, longest: Option<MaximalMatch>, is_partial: bool }
    Overlap { documents: Vec<(u64, u64)> }
    Piece { doc: u64, offset: u64, text: Vec<u8> }
}

/// A program can make a `Region`, so the struct cannot gain a field.
fn region(doc: u64, start: u64, end: u64, reverse: bool) -> Region {
    Region { doc, start, end, reverse }
}

/// A program can match a `PamSide` without a wildcard, so the enum cannot gain a variant.
fn pam_side(side: PamSide) {
    match side {
        PamSide::ThreePrime | PamSide::FivePrime => {}
    }
}

fn source_error(cause: impl Into<Box<dyn core::error::Error + Send + Sync>>) -> Error {
    Error::Source(SourceError::from(cause))
}

fn spelling(spell: fn(&str, Option<&str>) -> String) -> Spelling {
    spell
}

const _: () = {
    assert!(PamSide::ThreePrime as u8 == 0);
    assert!(PamSide::FivePrime as u8 == 1);
    assert!(Profile::Runs as u8 == 2);
    let _: u32 = bwix::FORMAT_VERSION;
};

implements!(Alignment, Overlap, Piece: Clone + Eq + UnwindSafe + RefUnwindSafe);
implements!(Difference, PamSide: Copy + Eq + UnwindSafe + RefUnwindSafe);
implements!(Estimate: Copy + Display + PartialEq + UnwindSafe + RefUnwindSafe);
implements!(MatchOptions: Copy + UnwindSafe + RefUnwindSafe);
implements!(Region: Copy + From<Match> + Hash + Ord + UnwindSafe + RefUnwindSafe);
implements!(SourceError: Deref<Target = dyn core::error::Error + Send + Sync>);
implements!(SourceError: UnwindSafe + RefUnwindSafe);
implements!(Pieces<'a>: FusedIterator<Item = Result<Piece>>);
implements!(SortedHits<'a>: FusedIterator<Item = Result<(usize, Hit)>>);

covariant!(Pieces, SortedHits);

// 0.1.2

fields! {
    Overlap { is_longest_reverse: bool }
    Repeat { second_len: u64 }
}

const _: [ErrorKind; 8] = {
    use ErrorKind::*;
    [NotAnIndex, Unsupported, Damaged, MissingSection, BadRegex, BadArgument, OutOfMemory, Io]
};

fn kind(error: &Error) -> ErrorKind {
    error.kind()
}

implements!(ErrorKind: Copy + Eq + Hash);
implements!(OverlapOptions, Tokens<'a>: Copy);
implements!(BiCursor<'a>, TokenCursor<'a>: Clone);

covariant!(BiCursor, TokenCursor, Tokens);
