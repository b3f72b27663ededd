//! How much memory the readers may hold, and their error when that is too little.

use std::{fmt, io};

/// In bytes. The default is no limit.
#[derive(Clone, Copy, PartialEq)]
pub struct Limits {
    /// For a decompressor's window and tables, or for the footer and pages of Parquet.
    pub decoder: u64,
    /// The longest line, in the formats that hold one whole.
    pub line: u64,
    /// For noticing repeated names.
    pub names: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { decoder: u64::MAX, line: u64::MAX, names: u64::MAX }
    }
}

/// What went over its limit, with the bytes that it needs.
#[derive(Clone, Copy, Debug)]
pub enum Excess {
    Decoder(u64),
    /// All that reading a Parquet file holds, and the part of the file that most of it is for.
    #[cfg_attr(not(feature = "parquet"), allow(dead_code))]
    Parquet {
        bytes: u64,
        largest_part: &'static str,
    },
    Line {
        number: u64,
        len: u64,
    },
    #[cfg_attr(not(feature = "parquet"), allow(dead_code))]
    Row {
        number: u64,
        len: u64,
    },
}

impl Excess {
    pub fn bytes(self) -> u64 {
        match self {
            Self::Decoder(bytes) | Self::Parquet { bytes, .. } => bytes,
            Self::Line { len, .. } | Self::Row { len, .. } => len,
        }
    }

    pub fn of(error: &io::Error) -> Option<Self> {
        error.get_ref()?.downcast_ref().copied()
    }
}

impl fmt::Display for Excess {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Decoder(bytes) => {
                write!(f, "decompressing it takes {} MiB", bytes.div_ceil(1 << 20))
            }
            Self::Parquet { bytes, largest_part } => {
                write!(
                    f,
                    "reading it takes {} MiB, mostly for {largest_part}",
                    bytes.div_ceil(1 << 20)
                )
            }
            Self::Line { number, len } => write!(f, "line {number} has {len} bytes"),
            Self::Row { number, len } => write!(f, "row {number} takes {len} bytes"),
        }
    }
}

impl std::error::Error for Excess {}

impl From<Excess> for io::Error {
    fn from(excess: Excess) -> Self {
        Self::other(excess)
    }
}
