//! Count, locate and extract against the peers and the release.

use crate::corpus::Corpus;
use crate::entrants::Field;
use crate::genedex;
use crate::indexes::{self, Bwix, Variant};
use crate::peers::Peer;
use crate::session::Session;
use crate::workload::Patterns;
use anyhow::Result;
use bench_abi::Kind;
use std::rc::Rc;

const FAST: &[Variant] = &[Variant::Fast, Variant::Release];

/// Opens one more index of bwix. The race can go on without the release.
fn enter(field: &mut Field, variant: Variant, kernel: Option<&str>) -> Result<()> {
    let bwix = Bwix::open(field.session, field.corpus, variant, kernel);
    let bwix = match variant.is_release() {
        true => field.session.attempt(variant.name(), bwix),
        false => Some(bwix?),
    };
    field.ours.extend(bwix);
    Ok(())
}

pub fn field<'a>(
    session: &'a Session,
    suite: &'a str,
    corpus: &'a Corpus,
    variants: &[Variant],
    peers: Vec<Rc<Peer>>,
) -> Result<Field<'a>> {
    let mut field = Field { session, suite, corpus, ours: Vec::new(), peers, singles: true };
    variants.iter().try_for_each(|&variant| enter(&mut field, variant, None))?;
    Ok(field)
}

fn peers(session: &Session, corpus: &Corpus, kinds: &[Kind]) -> Result<Vec<Rc<Peer>>> {
    kinds.iter().map(|&kind| indexes::peer(session, corpus, kind)).collect()
}

pub fn usual_locate(field: &Field) -> Result<()> {
    field.locate("locate", &Patterns::to_locate(field.corpus, &field.ours[0].reader)?, 144)
}

pub fn usual_count(field: &Field) -> Result<()> {
    field.count("count", &Patterns::present(field.corpus)?)
}

fn every_query(field: &Field) -> Result<()> {
    usual_count(field)?;
    usual_locate(field)?;
    field.extract()
}

fn fastest_peers(session: &Session, corpus: &Corpus) -> Result<Vec<Rc<Peer>>> {
    let mut peers = genedex::open_all(session, corpus)?;
    if corpus.dna {
        peers.push(indexes::peer(session, corpus, Kind::Quadrank)?);
    }
    peers.push(indexes::peer(session, corpus, Kind::SuffixArray)?);
    Ok(peers)
}

pub fn count(session: &Session, corpus: &Corpus) -> Result<()> {
    usual_count(&field(session, "count", corpus, FAST, fastest_peers(session, corpus)?)?)
}

pub fn locate(session: &Session, corpus: &Corpus) -> Result<()> {
    let mut rivals = genedex::open_all(session, corpus)?;
    // sdsl in text order is the one fast peer that samples positions, as bwix does.
    rivals.extend(peers(session, corpus, &[Kind::SdslHuffText, Kind::SuffixArray])?);
    usual_locate(&field(session, "locate", corpus, FAST, rivals)?)
}

pub fn extract(session: &Session, corpus: &Corpus) -> Result<()> {
    field(session, "extract", corpus, FAST, peers(session, corpus, &[Kind::SdslHuff])?)?.extract()
}

pub fn small(session: &Session, corpus: &Corpus) -> Result<()> {
    let peers = peers(session, corpus, &[Kind::SdslRrr, Kind::SdslRrrText])?;
    every_query(&field(session, "small", corpus, &[Variant::Small, Variant::ReleaseSmall], peers)?)
}

pub fn patterns(session: &Session, corpus: &Corpus) -> Result<()> {
    let mut field = field(session, "patterns", corpus, FAST, fastest_peers(session, corpus)?)?;
    // Elsewhere the default is the best that the CPU has, so this would be the same row again.
    if bwix::unstable::kernels().contains(&"avx512") {
        enter(&mut field, Variant::Fast, Some("avx2"))?;
    }
    let reader = &field.ours[0].reader;
    field.count("count, absent", &Patterns::absent(corpus, reader)?)?;
    field.count("count, short", &Patterns::short(corpus)?)?;
    if corpus.dna {
        field.count("count, reads", &Patterns::reads(corpus)?)?;
    }
    field.locate("locate, many hits", &Patterns::with_many_hits(corpus, reader)?, 8)
}

pub fn kernels(session: &Session, corpus: &Corpus) -> Result<()> {
    let mut field = field(session, "kernels", corpus, &[], genedex::open_all(session, corpus)?)?;
    field.singles = false;
    for kernel in bwix::unstable::kernels() {
        FAST.iter().try_for_each(|&variant| enter(&mut field, variant, Some(kernel)))?;
    }
    every_query(&field)
}

pub fn others(session: &Session, corpus: &Corpus) -> Result<()> {
    let mut kinds = vec![Kind::SdslHuff, Kind::SdslHuffText, Kind::SdslSada, Kind::SdslSadaText];
    kinds.extend(corpus.dna.then_some(Kind::Sview));
    let peers = peers(session, corpus, &kinds)?;
    every_query(&field(session, "others", corpus, &[Variant::Fast], peers)?)
}

pub fn fm_index(session: &Session, corpus: &Corpus) -> Result<()> {
    let peers = peers(session, corpus, &[Kind::FmIndex])?;
    let field = field(session, "fm-index", corpus, &[Variant::Fast], peers)?;
    usual_count(&field)?;
    usual_locate(&field)
}
