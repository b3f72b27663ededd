//! The request that searches for documents.

use alloc::vec::Vec;

use bwix::documents::Search;
use bwix::{Index, Result};

use crate::host::all;
use crate::values::{Reply, Request};

/// Replies with the total, and whether it is an estimate. Then for each result: its number, its name
/// or its group's value, its title, its hits and its score. With a context there follow its snippet's
/// document and the hit's offset; the text before, in and after the hit; the number of marks; and the
/// text cut at the marks.
pub fn search(index: &Index, mut request: Request, reply: &mut Reply) -> Result<()> {
    let mut list = || Vec::from_iter((0..request.number()).map(|_| request.bytes()));
    let (terms, excluded) = (list(), list());
    let mut search = excluded.into_iter().fold(Search::new(terms), Search::without);
    search = search.any(request.flag()).both_strands(request.flag());
    let is_ranked = request.flag();
    search = search.ranked(is_ranked).page(request.number()..request.number());
    search = search.max_hits(request.number());
    let mut title_field = &b"title"[..];
    if request.flag() {
        title_field = request.bytes();
        search = search.title_field(title_field);
    }
    if request.flag() {
        search = search.context(request.number());
    }
    let groups = request.flag().then(|| index.groups(request.bytes())).transpose()?;

    let results = groups.as_ref().map_or_else(|| index.search(&search), |it| it.search(&search))?;
    reply.number(results.total);
    reply.number(results.is_estimate);
    let has_titles = is_ranked && groups.is_none();
    let title = |doc| if has_titles { index.document_field(doc, title_field) } else { Ok(&[][..]) };
    let titles = all(results.found.iter().map(|found| title(found.doc)))?;
    for (number, found) in results.found.iter().enumerate() {
        reply.number(found.doc);
        reply.bytes(match &groups {
            Some(groups) => groups.values()[found.doc as usize],
            None => index.document_name(found.doc)?,
        });
        reply.bytes(titles[number]);
        reply.number(found.hits);
        reply.float(found.score);
        if let Some(snippet) = results.snippets.get(number) {
            reply.number(snippet.doc);
            reply.number(snippet.offset + snippet.hit.start as u64);
            let (before, rest) = snippet.text.split_at(snippet.hit.start);
            let (matched, after) = rest.split_at(snippet.hit.len());
            [before, matched, after].into_iter().for_each(|text| reply.bytes(text));
            reply.number(snippet.marks.len() as u64);
            let mut done = 0;
            for mark in &snippet.marks {
                reply.bytes(&snippet.text[done..mark.start]);
                reply.bytes(&snippet.text[mark.clone()]);
                done = mark.end;
            }
            reply.bytes(&snippet.text[done..]);
        }
    }
    Ok(())
}
