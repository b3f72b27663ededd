//! Combines the tallies of a search's terms into its results.

use alloc::{borrow::Cow, vec::Vec};

use super::counter::combine;
use super::terms::Terms;
use super::{Groups, Search, Snippet, Tally, first_hits, rank};
use crate::error::reserved;
use crate::query::nucleotides::Spelling;
use crate::sys::sort::sort_by_key;
use crate::{Error, Index, Result};

/// The answer to a [`Search`], which has an example.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Results {
    /// The number of results on all pages.
    pub total: u64,
    /// The results on the [`page`](Search::page), which by default are all.
    pub found: Vec<Found>,
    /// A snippet for each of `found`, if the search has a [`context`](Search::context).
    pub snippets: Vec<Snippet>,
    /// Whether [`max_hits`](Search::max_hits) has cut the work. Every result still has the terms,
    /// but some may be missing, so `total` is a lower bound. Hits and scores are approximate, and a
    /// snippet need not show the first hit.
    pub is_estimate: bool,
}

/// A document that a [`Search`] has found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Found {
    /// The document's number; from [`Groups::search`], the group's.
    pub doc: u64,
    /// How often the terms occur in the document, all together.
    pub hits: u64,
    /// The document's BM25 score in a [`ranked`](Search::ranked) search, and otherwise 0.
    ///
    /// Each term adds `idf · (f·2.2 / (f + 1.2·(0.25 + 0.75·len / mean)) + title)`. The term has `f`
    /// hits in the document, whose length in bytes is `len`, and `mean` is the mean of all lengths.
    /// `idf` is `ln(1 + (n − df + 0.5) / (df + 0.5))`, where `df` of the `n` documents have the
    /// term. `title` is 2 if the [title](Search::title_field) has the term too, whatever the case
    /// of its ASCII letters, and otherwise 0.
    pub score: f64,
}

/// # Searching for documents
impl Index<'_> {
    /// The documents that have some terms: which, how many, or the best. It needs samples.
    /// [`Search`] has an example.
    ///
    /// With the [document array](crate::Builder::document_array) it takes a nanosecond or two a
    /// hit. Without, it starts from the rarest term, and for each term either locates the hits or
    /// reads the documents that are still in question, whichever is faster. Reading is fast only if
    /// the text is [stored](crate::Builder::store_text).
    pub fn search(&self, search: &Search) -> Result<Results> {
        run(self, None, search)
    }
}

impl Groups<'_> {
    /// [`Index::search`] with each group as one document, so a group may have its terms in
    /// different documents. [`Found::doc`] is then a group's number. Groups have no titles.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// for (sample, contig) in [("K-12", "GATT"), ("O157", "GATT"), ("O157", "ACA")] {
    ///     builder.add_with_fields("contig", contig.as_bytes(), &[("sample", sample.as_bytes())])?;
    /// }
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let samples = index.groups("sample")?;
    /// let found = samples.search(&bwix::documents::Search::new(["GATT", "ACA"]))?.found;
    /// assert_eq!((found.len(), samples.values()[found[0].doc as usize]), (1, &b"O157"[..]));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn search(&self, search: &Search) -> Result<Results> {
        run(self.index, Some(self), search)
    }
}

fn run(index: &Index, groups: Option<&Groups>, search: &Search) -> Result<Results> {
    index.require_samples()?;
    if let Some(field) = &search.title_field {
        index.require_field(field)?;
    }
    let (mut terms, wanted) = search_terms(index, search)?;
    let rarest_first = terms.rarest_first(wanted);
    // If a term is absent there are no results, and that is no estimate.
    let is_hopeless = !search.is_any && rarest_first.first().is_some_and(|&it| terms.hits(it) == 0);
    if !is_hopeless {
        terms.sample(&rarest_first, search.max_hits);
        if search.is_ranked {
            terms.warm(0..wanted, groups)?;
        }
    }

    let (mut kept, tallies) = if wanted == 0 {
        (all_keys(groups.map_or(index.document_count(), |it| it.values().len() as u64))?, [].into())
    } else if search.is_any {
        let tallies = terms.tally(0..wanted, groups, None)?;
        let mut kept = tallies.concat();
        combine(&mut kept);
        (kept, tallies)
    } else {
        with_all_terms(&terms, &rarest_first, groups, search.is_ranked)?
    };
    for term in wanted..terms.len() {
        if !kept.is_empty() {
            let excluded = terms.tally(term..term + 1, groups, Some(&kept))?;
            retain_by(&mut kept, &excluded[0], |_, excluded| excluded.is_none());
        }
    }

    let total = kept.len() as u64;
    let end = search.page.end.min(total) as usize;
    let page = end.min(search.page.start.min(total) as usize)..end;
    let found: Vec<Found> = if search.is_ranked && !page.is_empty() {
        let scores = rank::scores(index, groups, search, &terms, &tallies, &kept)?;
        let best = rank::best(&scores, page.end).into_iter().skip(page.start);
        best.map(|at| Found { doc: kept[at].0, hits: kept[at].1, score: scores[at] }).collect()
    } else {
        Vec::from_iter(kept[page].iter().map(|&(doc, hits)| Found { doc, hits, score: 0.0 }))
    };
    let snippets = search.context.map(|context| {
        let keys = Vec::from_iter(found.iter().map(|found| found.doc));
        let leads = rarest_first.iter().map(|&term| (term, &tallies[term]));
        first_hits::snippets(index, groups, &keys, &terms, &Vec::from_iter(leads), context)
    });
    let snippets = snippets.transpose()?.unwrap_or_default();
    // This comes after the snippets, whose pages may have brought the names along.
    if groups.is_none() {
        index.warm_names(found.len(), &|result| found[result].doc)?;
    }
    let is_estimate = (0..wanted).any(|term| terms.weight(term).is_some());
    Ok(Results { total, found, snippets, is_estimate })
}

/// Finds the rows of the distinct terms: first the wanted ones, whose number it returns too, and
/// then the excluded ones.
fn search_terms<'a>(index: &'a Index, search: &Search) -> Result<(Terms<'a>, usize)> {
    let strands = if search.both_strands { 2 } else { 1 };
    let mut strings = Vec::new();
    let mut add = |terms: &[Vec<u8>]| {
        let folded = |term: &Vec<u8>| Ok(index.shard(0).view.folded(&index.fold_pattern(term)?));
        let mut terms = terms.iter().map(folded).collect::<Result<Vec<_>>>()?;
        sort_by_key(&mut terms, Vec::clone);
        terms.dedup();
        for term in terms {
            if term.is_empty() {
                return Err(Error::BadArgument("a term is empty".into()));
            } else if search.both_strands {
                strings.extend(
                    Spelling::of(index.alphabet()).strands(&term, "a term")?.map(Cow::Owned),
                );
            } else {
                strings.push(Cow::Owned(term));
            }
        }
        Ok(strings.len() / strands)
    };
    let wanted = add(&search.terms)?;
    add(&search.excluded)?;
    Ok((Terms::search(index, strings, strands)?, wanted))
}

/// The keys that have every term, with their hits, and the tally of each term. Unless
/// `needs_whole_tallies`, a term is looked for only in the documents that have the rarer terms.
fn with_all_terms(
    terms: &Terms,
    rarest_first: &[usize],
    groups: Option<&Groups>,
    needs_whole_tallies: bool,
) -> Result<(Tally, Vec<Tally>)> {
    let mut tallies = alloc::vec![Tally::new(); rarest_first.len()];
    let mut kept: Option<Tally> = None;
    for &term in rarest_first {
        let among = kept.as_ref().filter(|_| !needs_whole_tallies);
        tallies[term] = terms.tally(term..term + 1, groups, among)?.swap_remove(0);
        match &mut kept {
            None => kept = Some(tallies[term].clone()),
            Some(kept) => retain_by(kept, &tallies[term], |hits, more| {
                *hits += more.unwrap_or(0);
                more.is_some()
            }),
        }
        if kept.as_ref().is_some_and(Vec::is_empty) {
            break;
        }
    }
    Ok((kept.unwrap_or_default(), tallies))
}

/// Keeps the keys of `tally` for which `keeps` is true. It gets their hits, and their hits in
/// `other`.
fn retain_by(tally: &mut Tally, other: &Tally, keeps: impl Fn(&mut u64, Option<u64>) -> bool) {
    let mut other = other.iter().peekable();
    tally.retain_mut(|(key, hits)| {
        while other.next_if(|pair| pair.0 < *key).is_some() {}
        keeps(hits, other.peek().filter(|pair| pair.0 == *key).map(|pair| pair.1))
    });
}

fn all_keys(count: u64) -> Result<Tally> {
    let mut keys = reserved(count)?;
    keys.extend((0..count).map(|key| (key, 0)));
    Ok(keys)
}
