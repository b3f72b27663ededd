//! The request that searches for documents.

use alloc::vec::Vec;

use bwix::documents::Search;
use bwix::{Index, Result};

use crate::values::{Reply, Request};

/// Replies with the total. Then for each result: its number, its name or its group's value, its
/// hits and its score; and with a context, its snippet's document and the hit's offset, and the text
/// before, in and after the hit.
pub fn search(index: &Index, mut request: Request, reply: &mut Reply) -> Result<()> {
    let mut list = || Vec::from_iter((0..request.number()).map(|_| request.bytes()));
    let (terms, excluded) = (list(), list());
    let mut search = excluded.into_iter().fold(Search::new(terms), Search::without);
    search = search.any(request.flag()).both_strands(request.flag()).ranked(request.flag());
    search = search.page(request.number()..request.number());
    if request.flag() {
        search = search.title_field(request.bytes());
    }
    if request.flag() {
        search = search.context(request.number());
    }
    let groups = request.flag().then(|| index.groups(request.bytes())).transpose()?;

    let results = groups.as_ref().map_or_else(|| index.search(&search), |it| it.search(&search))?;
    reply.number(results.total);
    for (number, found) in results.found.iter().enumerate() {
        reply.number(found.doc);
        reply.bytes(match &groups {
            Some(groups) => groups.values()[found.doc as usize],
            None => index.document_name(found.doc)?,
        });
        reply.number(found.hits);
        reply.float(found.score);
        if let Some(snippet) = results.snippets.get(number) {
            reply.number(snippet.doc);
            reply.number(snippet.offset + snippet.hit.start as u64);
            let (before, rest) = snippet.text.split_at(snippet.hit.start);
            let (matched, after) = rest.split_at(snippet.hit.len());
            [before, matched, after].into_iter().for_each(|text| reply.bytes(text));
        }
    }
    Ok(())
}
