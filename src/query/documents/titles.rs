//! Finds the results whose titles have a term, for ranking.

use alloc::{vec, vec::Vec};

use super::Tally;
use super::counter::{hits_of, in_shard};
use crate::engine::{TitleMatches, View};
use crate::error::Fallible;
use crate::index::{Shard, append};
use crate::sections::hosting::TITLE_FIELD;
use crate::sys::finder::Finder;
use crate::sys::sort::sort_words;
use crate::{Index, Result};

/// For each of `terms`, which are folded and in upper case, the documents of `kept` whose value for
/// `field` has the term, in order.
pub(super) fn with_terms(
    index: &Index,
    field: &[u8],
    terms: &[&[u8]],
    kept: &Tally,
) -> Result<Vec<Vec<u64>>> {
    let mut all = vec![Vec::new(); terms.len()];
    let work = |shard| of_shard(shard, field, terms, in_shard(kept, shard));
    let join = |more: Vec<_>| all.iter_mut().zip(more).for_each(|(all, more)| append(all, more));
    index.each_shard(|| kept.len() as u64, work, join)?;
    Ok(all)
}

fn of_shard(
    Shard { view, first_doc, .. }: Shard,
    field: &[u8],
    terms: &[&[u8]],
    kept: &[(u64, u64)],
) -> Fallible<Vec<Vec<u64>>> {
    let mut found = vec![Vec::new(); terms.len()];
    let may_look_up = field == TITLE_FIELD.as_bytes() && !kept.is_empty();
    // The terms that have to be looked for in the titles themselves, and those titles' documents.
    let (mut open_terms, mut unread) = (Vec::new(), Vec::new());
    match may_look_up.then(|| view.title_matches(terms)).transpose()?.flatten() {
        Some(matches) => {
            for (term, TitleMatches { docs, is_certain }) in matches.into_iter().enumerate() {
                let docs = docs.into_iter().map(|doc| first_doc + doc);
                let list = if is_certain { &mut found[term] } else { &mut unread };
                list.extend(docs.filter(|&doc| hits_of(kept, doc).is_some()));
                open_terms.extend((!is_certain).then_some(term));
            }
            sort_words(&mut unread);
            unread.dedup();
        }
        None => {
            open_terms.extend(0..terms.len());
            unread.extend(kept.iter().map(|&(doc, _)| doc));
        }
    }
    let finders = Vec::from_iter(open_terms.iter().map(|&term| Finder::new(terms[term])));
    let read =
        |view: View, item: usize| view.document_field(unread[item] - first_doc, field).map(drop);
    view.for_each_warmed(unread.len(), &read, |item| {
        let title = view.document_field(unread[item] - first_doc, field)?;
        let title = view.fold_text(title)?.to_ascii_uppercase();
        for (&term, finder) in open_terms.iter().zip(&finders) {
            found[term].extend(finder.find(&title).map(|_| unread[item]));
        }
        Ok(())
    })?;
    Ok(found)
}
