//! Search with errors, and regular expressions. `src/patterns.ts` has the other side.

use bwix::find::{Anchor, PamSide, Query};
use bwix::grep::{Case, Grep};
use bwix::{Error, Index, Result};

use crate::host::all;
use crate::values::{Reply, Request};

/// For each match: its document, start, end and errors, and whether it is reverse.
pub fn find(index: &Index, mut request: Request, reply: &mut Reply) -> Result<()> {
    let query = Query::new(request.bytes());
    let has_edits = request.flag();
    let errors = request.number().try_into().unwrap_or(u32::MAX);
    let query = if has_edits { query.edits(errors) } else { query.mismatches(errors) };
    let query = query.characters(request.flag()).both_strands(request.flag()).iupac(request.flag());
    let query = query.force(request.flag()).anchor(match request.bytes() {
        b"" => Anchor::Anywhere,
        b"start" => Anchor::Start,
        b"end" => Anchor::End,
        b"whole" => Anchor::Whole,
        _ => return Err(Error::BadArgument("anchor must be start, end or whole".into())),
    });
    let pam = request.bytes();
    let side = match request.number() {
        3 => PamSide::ThreePrime,
        5 => PamSide::FivePrime,
        _ => return Err(Error::BadArgument("pamSide must be 3 or 5".into())),
    };
    for found in index.find(&query.pam(pam, side))? {
        [found.doc, found.start, found.end].into_iter().for_each(|number| reply.number(number));
        reply.number(found.errors);
        reply.number(found.reverse);
    }
    Ok(())
}

/// For each line: its document, that document's name, its number and offset, whether it is context,
/// the number of its matches, and its text cut at both ends of each.
pub fn grep(index: &Index, mut request: Request, reply: &mut Reply) -> Result<()> {
    let grep = Grep::new(request.bytes()).literal(request.flag()).ignore_case(request.flag());
    let grep = if request.flag() { grep.case(Case::Smart) } else { grep };
    let grep = grep.whole_words(request.flag()).whole_lines(request.flag()).invert(request.flag());
    let grep = grep.multiline(request.flag()).crlf(request.flag());
    let (context, limit) = (request.number(), request.number());
    let grep = grep.context(context, context);
    let grep = if request.flag() { grep.documents(request.rest(Request::number)) } else { grep };

    let lines = index.grep(&grep)?.take(limit.try_into().unwrap_or(usize::MAX));
    let lines = lines.collect::<Result<Vec<_>>>()?;
    let names = all(lines.iter().map(|line| index.document_name(line.doc)))?;
    for (line, name) in lines.iter().zip(names) {
        reply.number(line.doc);
        reply.bytes(name);
        reply.number(line.number);
        reply.number(line.offset);
        reply.number(line.is_context);
        reply.number(line.matches.len() as u64);
        let mut start = 0;
        for end in line.matches.iter().flat_map(|it| [it.start, it.end]).chain([line.text.len()]) {
            reply.bytes(&line.text[start..end]);
            start = end;
        }
    }
    Ok(())
}
