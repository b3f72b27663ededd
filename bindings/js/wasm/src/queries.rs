//! Requests to an open index.
//!
//! A query ends at its first read of bytes that are not at hand. So where parts of a request do not
//! depend on each other, all are tried before an error is returned, and they share their round trips.

use alloc::vec::Vec;

use bwix::{Index, Region, Result};

use crate::host::all;
use crate::values::{Reply, Request};

pub fn answer(index: &Index, verb: &[u8], mut request: Request, reply: &mut Reply) -> Result<()> {
    // With no other request to answer, the box's module has room for folding.
    let verb = if cfg!(feature = "box") { b"search" } else { verb };
    match verb {
        b"count" => {
            let counts = count(index, &request.rest(Request::bytes))?;
            counts.into_iter().for_each(|count| reply.number(count));
        }
        b"locate" => {
            for Region { doc, start, .. } in locate(index, request.bytes(), &mut request)? {
                reply.number(doc);
                reply.number(start);
            }
        }
        b"search" => crate::documents::search(index, request, reply)?,
        #[cfg(feature = "patterns")]
        b"find" => crate::patterns::find(index, request, reply)?,
        #[cfg(feature = "patterns")]
        b"grep" => crate::patterns::grep(index, request, reply)?,
        b"snippets" => snippets(index, request, reply)?,
        b"extract" => {
            reply.bytes(index.extract(request.number(), request.number()..request.number())?)
        }
        b"length" => reply.number(index.document_len(request.number())?),
        b"documents" => documents(index, &request.rest(Request::number), reply)?,
        b"fieldNames" => index.field_names()?.into_iter().for_each(|name| reply.bytes(name)),
        b"metadata" => {
            for (key, value) in index.metadata()? {
                reply.bytes(key);
                reply.bytes(value);
            }
        }
        b"lineNumber" => reply.number(index.line_number(request.number(), request.number())?),
        _ => unreachable!("no such request"),
    }
    Ok(())
}

/// The shards of a set, which a query takes one after the other; none of a file.
fn shards<'a>(index: &'a Index<'a>) -> &'a [Index<'a>] {
    if index.shards().len() > 1 { index.shards() } else { &[] }
}

fn count(index: &Index, patterns: &[&[u8]]) -> Result<Vec<u64>> {
    let try_each = |_: &_| shards(index).iter().for_each(|shard| drop(shard.count_many(patterns)));
    index.count_many(patterns).inspect_err(try_each)
}

/// `request` goes on with the most hits, whether they are to be random, and if so the seed.
fn locate(index: &Index, pattern: &[u8], request: &mut Request) -> Result<Vec<Region>> {
    let limit = request.number();
    if request.flag() {
        return index.locate_random_regions(pattern, limit, request.number());
    }
    index.locate_some_regions(pattern, limit).inspect_err(|_| {
        let counts = all(shards(index).iter().map(|shard| shard.count_many(&[pattern])));
        let mut left = limit;
        for (shard, count) in shards(index).iter().zip(counts.unwrap_or_default()) {
            drop(shard.locate_some_regions(pattern, left));
            left = left.saturating_sub(count[0]);
        }
    })
}

/// For each hit: its document and offset, the name, the line or 0, and the text before, in and after it.
fn snippets(index: &Index, mut request: Request, reply: &mut Reply) -> Result<()> {
    let pattern = request.bytes();
    let hits = locate(index, pattern, &mut request)?;
    let context = request.number();
    let ranges: Vec<_> = hits.iter().map(|hit| (hit.doc, hit.start..hit.end)).collect();

    let names = all(hits.iter().map(|hit| index.document_name(hit.doc)));
    let lines = all(hits.iter().map(|hit| match index.has_line_numbers() && !pattern.is_empty() {
        true => index.line_number(hit.doc, hit.start),
        false => Ok(0),
    }));
    let pieces = index.snippets(&ranges, context, true).inspect_err(|_| {
        let of_a_set = ranges.chunks(1).filter(|_| !shards(index).is_empty());
        of_a_set.for_each(|one| drop(index.snippets(one, context, true)));
    });
    for (((hit, name), line), piece) in hits.iter().zip(names?).zip(lines?).zip(pieces?) {
        reply.number(hit.doc);
        reply.number(hit.start);
        reply.bytes(name);
        reply.number(line);
        let (before, rest) = piece.text.split_at((hit.start - piece.offset) as usize);
        let (matched, after) = rest.split_at((hit.end - hit.start) as usize);
        [before, matched, after].into_iter().for_each(|text| reply.bytes(text));
    }
    Ok(())
}

/// The number of fields and their names. Then for each document its number, name, length and values.
fn documents(index: &Index, docs: &[u64], reply: &mut Reply) -> Result<()> {
    let names = all(docs.iter().map(|&doc| index.document_name(doc)));
    let lengths = all(docs.iter().map(|&doc| index.document_len(doc)));
    let fields = index.field_names()?;
    let values = |&doc: &u64| all(fields.iter().map(|field| index.document_field(doc, field)));
    let values = all(docs.iter().map(values));
    reply.number(fields.len() as u64);
    fields.iter().for_each(|field| reply.bytes(field));
    for (((&doc, name), length), values) in docs.iter().zip(names?).zip(lengths?).zip(values?) {
        reply.number(doc);
        reply.bytes(name);
        reply.number(length);
        values.into_iter().for_each(|value| reply.bytes(value));
    }
    Ok(())
}
