//! Races of each query among bwix, its release and the peers. Only the calls are timed, not the digests of their answers.

use crate::corpus::Corpus;
use crate::indexes::Bwix;
use crate::peers::{self, Peer};
use crate::race::{Entrant, Pass, Race};
use crate::reader::Reader;
use crate::session::Session;
use crate::timing::timed;
use crate::workload::{self, PIECE_LEN, Patterns, Random, mix};
use anyhow::{Result, bail, ensure};
use bench_abi::{Kind, Place, Query, Span};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

/// The indexes that meet in a suite.
pub struct Field<'a> {
    pub session: &'a Session<'a>,
    pub suite: &'a str,
    pub corpus: &'a Corpus,
    pub ours: Vec<Bwix>,
    pub peers: Vec<Rc<Peer>>,
    /// Whether to time one query a call as well as batches.
    pub singles: bool,
}

pub fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// Independent of the order, which differs between indexes.
fn digest_hits(hits: impl Iterator<Item = (u64, u64)>) -> u64 {
    hits.map(|(doc, offset)| mix(mix(doc + 1) ^ offset)).fold(0, u64::wrapping_add)
}

fn query(patterns: &Patterns, count: usize, batched: bool) -> Query<'_> {
    Query { bytes: Span::new(patterns.first(count)), len: patterns.len, batched }
}

/// Times one batched call, or one call for each query.
pub fn ask<Q, A>(
    queries: &[Q],
    batched: bool,
    many: impl Fn(&[Q]) -> Result<Vec<A>, bwix::Error>,
    one: impl Fn(&Q) -> Result<A, bwix::Error>,
) -> Result<(f64, Vec<A>)> {
    let (seconds, answers) =
        timed(|| if batched { many(queries) } else { queries.iter().map(one).collect() });
    Ok((seconds, answers?))
}

impl Field<'_> {
    pub fn count(&self, measure: &str, patterns: &Patterns) -> Result<()> {
        let ours = |reader: &Reader, batched, units: usize| {
            let (seconds, answers) = reader.count(&query(patterns, units, batched))?;
            Ok(Pass { seconds, units, answers })
        };
        let theirs = |peer: &Peer, batched, units: usize| {
            let mut answers = vec![u64::MAX; units];
            let (seconds, ()) =
                timed(|| peer.count(&query(patterns, units, batched), &mut answers));
            for (count, extra) in answers.iter_mut().zip(&patterns.across_seams) {
                *count = count.wrapping_sub(*extra);
            }
            Ok(Pass { seconds, units, answers })
        };
        let entrants = self.entrants(&ours, &theirs, |kind| !peers::is_in_text_order(kind));
        self.race(measure, "ns a pattern", Race { entrants, pool: patterns.count(), least: 256 })
    }

    pub fn locate(&self, measure: &str, patterns: &Patterns, least: usize) -> Result<()> {
        let expected = self.ours[0].reader.counts(&patterns.bytes, patterns.len)?;
        let ours = |reader: &Reader, batched, count: usize| {
            let units = expected[..count].iter().sum::<u64>() as usize;
            let mut counts = vec![u64::MAX; count];
            let mut hits = vec![Place::default(); units];
            let seconds =
                reader.locate(&query(patterns, count, batched), &mut counts, &mut hits)?;
            ensure!(counts == expected[..count], "the numbers of hits are not the counts");
            let mut hits = hits.iter().map(|hit| (hit.doc, hit.offset));
            let digest = |&count: &u64| digest_hits(hits.by_ref().take(count as usize));
            Ok(Pass { seconds, units, answers: counts.iter().map(digest).collect() })
        };
        let theirs = |peer: &Peer, batched, count: usize| {
            let units = expected[..count].iter().chain(&patterns.across_seams[..count]).sum::<u64>()
                as usize;
            let mut counts = vec![u64::MAX; count];
            let mut positions = vec![u64::MAX; units];
            let (seconds, ()) = timed(|| {
                peer.locate(&query(patterns, count, batched), &mut counts, &mut positions)
            });
            let found: u64 = counts.iter().sum();
            ensure!(
                found == units as u64,
                "{} found {found} hits, not {units}",
                peers::name(peer.kind)
            );
            let mut places =
                positions.iter().map(|&start| self.corpus.place(start as usize, patterns.len));
            let answers = counts
                .iter()
                .map(|&count| digest_hits(places.by_ref().take(count as usize).flatten()))
                .collect();
            Ok(Pass { seconds, units, answers })
        };
        let entrants = self.entrants(&ours, &theirs, |kind| kind != Kind::Quadrank);
        self.race(measure, "ns a hit", Race { entrants, pool: patterns.count(), least })
    }

    pub fn extract(&self) -> Result<()> {
        // Enough that passes over stored text do not fit in a cache.
        let starts = workload::starts(self.corpus, PIECE_LEN, 200_000)?;
        let places = workload::places(self.corpus, &starts);
        let flat_starts: Vec<u64> = starts.iter().map(|&start| start as u64).collect();
        // The text itself is the referee here.
        let checked = |seconds, mut bytes: Vec<u8>| {
            if self.corpus.fasta {
                bytes.make_ascii_uppercase();
            }
            for (piece, &start) in bytes.chunks(PIECE_LEN).zip(&starts) {
                ensure!(
                    piece == &self.corpus.flat[start..start + PIECE_LEN],
                    "the piece at {start} is not the text"
                );
            }
            Ok(Pass {
                seconds,
                units: bytes.len(),
                answers: bytes.chunks(PIECE_LEN).map(digest).collect(),
            })
        };
        let ours = |reader: &Reader, batched, count: usize| {
            let (seconds, bytes) = reader.extract(&places[..count], PIECE_LEN, batched)?;
            checked(seconds, bytes)
        };
        let theirs = |peer: &Peer, _, count: usize| {
            let mut bytes = vec![u8::MAX; count * PIECE_LEN];
            let (seconds, ()) = timed(|| peer.extract(&flat_starts[..count], &mut bytes));
            checked(seconds, bytes)
        };
        let entrants = self.entrants(&ours, &theirs, |kind| {
            matches!(kind, Kind::SdslRrr | Kind::SdslHuff | Kind::SdslSada)
        });
        self.race("extract", "ns a byte", Race { entrants, pool: starts.len(), least: 32 })
    }

    pub fn lookup(&self) -> Result<()> {
        let mut random = Random(4);
        let total = self.ours[0].reader.rows() as usize;
        let rows: Vec<u64> = (0..1_000_000).map(|_| random.below(total) as u64).collect();
        let ours = |reader: &Reader, batched, units: usize| {
            let (seconds, answers) = reader.lookup(&rows[..units], batched)?;
            Ok(Pass { seconds, units, answers })
        };
        let entrants =
            self.entrants(&ours, &|_, _, _| bail!("the peers' rows are not bwix's"), |_| false);
        self.race("lookup", "ns a row", Race { entrants, pool: rows.len(), least: 256 })
    }

    /// Every able index in every mode that it has. The calls take an index, whether to batch, and a number of queries.
    fn entrants<'b>(
        &'b self,
        ours: &'b dyn Fn(&Reader, bool, usize) -> Result<Pass>,
        theirs: &'b dyn Fn(&Peer, bool, usize) -> Result<Pass>,
        able: impl Fn(Kind) -> bool,
    ) -> Vec<Entrant<'b>> {
        let mut entrants = Vec::new();
        let modes: &[bool] = if self.singles { &[true, false] } else { &[true] };
        for &batched in modes {
            let suffix = if batched { ", batched" } else { "" };
            for Bwix { name, reader } in &self.ours {
                let run = Box::new(move |count| ours(reader, batched, count));
                entrants.push(Entrant { name: format!("{name}{suffix}"), run });
            }
            for peer in self.peers.iter().filter(|peer| able(peer.kind)) {
                if !batched || peers::has_batches(peer.kind) {
                    let run = Box::new(move |count| theirs(peer, batched, count));
                    entrants
                        .push(Entrant { name: format!("{}{suffix}", peers::name(peer.kind)), run });
                }
            }
        }
        entrants
    }

    fn race(&self, measure: &str, unit: &str, race: Race) -> Result<()> {
        race.record(self.session, self.suite, &self.corpus.name, measure, unit)
    }
}
