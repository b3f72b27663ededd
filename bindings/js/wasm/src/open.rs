//! Opening a file or a set that JavaScript reads in ranges.

use bwix::{Index, Result, Source};

use crate::host::File;
use crate::values::{Reply, Request};

#[allow(clippy::let_and_return, reason = "one module wraps the file")]
fn source(number: usize, size: u64) -> impl Source {
    let file = File { number, size };
    #[cfg(feature = "patterns")]
    let file = crate::read_ahead::ReadAhead::new(file);
    file
}

pub fn shard_names(mut request: Request, reply: &mut Reply) -> Result<()> {
    Index::shard_names(request.bytes())?.iter().for_each(|name| reply.bytes(name));
    Ok(())
}

pub fn file(mut request: Request) -> Result<Index<'static>> {
    let cache_bytes = request.number();
    Index::from_source(source(0, request.number()), cache_bytes)
}

pub fn set(mut request: Request) -> Result<Index<'static>> {
    let cache_bytes = request.number();
    let manifest = request.bytes();
    // A missing shard has no size.
    let sizes = request.rest(|rest| Some(rest.number()).filter(|&size| size != u64::MAX));
    let file = |(number, size): (usize, Option<u64>)| size.map(|size| source(number, size));
    let mut next = sizes.into_iter().enumerate().map(file);
    Index::from_sources(manifest, cache_bytes, |_| Ok(next.next().flatten())).inspect_err(|_| {
        // So that the later shards' reads share the round trip.
        next.flatten().for_each(|file| drop(Index::from_source(file, 0)));
    })
}
