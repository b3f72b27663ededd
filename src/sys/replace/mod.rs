//! Replaces files atomically, keeping their access rights.

#[cfg_attr(not(unix), path = "no_access.rs")]
mod access;
pub(crate) mod atomic;
mod destination;
mod scratch;

pub(crate) use access::Access;
pub(crate) use destination::{Destination, Stream};
pub(crate) use scratch::ScratchDir;

/// A function that writes a file's contents to a sink.
pub(crate) type Contents<'a> = &'a dyn Fn(&mut dyn std::io::Write) -> std::io::Result<()>;
