//! Suffix sorting, the LCP array, the whole build and the checksum pass.

use super::machine::memory;
use crate::corpus::Corpus;
use crate::indexes::{self, Variant};
use crate::session::Session;
use crate::timing::{alternate, timed};
use anyhow::{Result, ensure};
use bench_abi::Kind;
use bwix::unstable::LcpBuild;
use memmap2::{Advice, Mmap};

/// Both sorters read the same text and fill the same array, in huge pages that are already mapped.
pub fn sort(session: &Session, corpus: &Corpus) -> Result<()> {
    let mut text = memory(corpus.flat.len(), Advice::HugePage)?;
    text.copy_from_slice(&corpus.flat);
    let mut array = memory(4 * text.len(), Advice::HugePage)?;
    let mut first_checksum = None;
    let times = alternate(session.options.long_rounds, 2, |turn| {
        array.fill(0);
        let sa = bytemuck::cast_slice_mut(&mut array);
        let (seconds, ()) = timed(|| match turn {
            0 => bwix::unstable::suffix_sort(&text, sa),
            _ => session.peers.suffix_sort(&text, sa),
        });
        let checksum = session.peers.crc32(&array);
        ensure!(
            *first_checksum.get_or_insert(checksum) == checksum,
            "the suffix arrays of {} differ",
            corpus.name
        );
        Ok(seconds)
    })?;
    session.slow_recorder("sort", &corpus.name).record_all(
        "suffix sorting",
        "s",
        &["bwix", "libsais"],
        &times,
    )
}

/// The text, the suffix array and the output are shared, in huge pages that are already mapped.
/// So is libsais's work array, but for the last row; bwix always allocates its own on the clock.
pub fn lcp(session: &Session, corpus: &Corpus) -> Result<()> {
    let mut text = memory(corpus.flat.len(), Advice::HugePage)?;
    text.copy_from_slice(&corpus.flat);
    let array = || memory(4 * text.len(), Advice::HugePage);
    let mut sa = array()?;
    let mut work = array()?;
    let mut output = array()?;
    session.peers.suffix_sort(&text, bytemuck::cast_slice_mut(&mut sa));
    let sa: &[u32] = bytemuck::cast_slice(&sa);
    work.fill(0);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    let libsais = |work: &mut [u8], values: &mut [u32]| {
        // SAFETY: libsais has just made `sa` from this text.
        unsafe { session.peers.lcp(&text, sa, bytemuck::cast_slice_mut(work), values) }
    };

    let rows = ["bwix", "bwix, to the tree's shape", "libsais", "libsais, allocating"];
    let mut first_checksum = None;
    let times = alternate(session.options.long_rounds, rows.len(), |turn| {
        output.fill(0xFF);
        let values = bytemuck::cast_slice_mut(&mut output);
        let seconds = match turn {
            0 => timed(|| pool.install(|| LcpBuild::new(&text, sa).values(sa, values))).0,
            1 => return Ok(timed(|| pool.install(|| LcpBuild::new(&text, sa).shape(sa))).0),
            2 => timed(|| libsais(&mut work, values)).0,
            _ => {
                let (seconds, outcome) =
                    timed(|| array().map(|mut work| libsais(&mut work, values)));
                outcome.map(|()| seconds)?
            }
        };
        let checksum = session.peers.crc32(&output);
        ensure!(
            *first_checksum.get_or_insert(checksum) == checksum,
            "the LCP arrays of {} differ",
            corpus.name
        );
        Ok(seconds)
    })?;
    session.slow_recorder("lcp", &corpus.name).record_all("LCP construction", "s", &rows, &times)
}

pub fn build(session: &Session, corpus: &Corpus) -> Result<()> {
    // On text, a flat variant would spend its time filling a bit vector for each symbol.
    let kind = if corpus.dna { Kind::GenedexFlat64 } else { Kind::GenedexCondensed512 };
    let times = alternate(session.options.long_rounds, 2, |turn| {
        if turn == 0 {
            let file = session.scratch("build.bwix");
            let (seconds, outcome) =
                timed(|| indexes::write(Variant::Fast.builder().threads(2), corpus, &file.0));
            outcome.map(|()| seconds)
        } else {
            let (seconds, outcome) = timed(|| session.peers.build(kind, corpus, 2));
            outcome.map(|_| seconds)
        }
    })?;
    let rows = ["bwix, to a file", "genedex, in memory"];
    session.slow_recorder("build", &corpus.name).record_all(
        "build on two threads",
        "s",
        &rows,
        &times,
    )
}

pub fn checksum(session: &Session, corpus: &Corpus) -> Result<()> {
    let path = indexes::file(session, corpus, Variant::Fast)?;
    let index = bwix::Index::open(&path)?;
    // SAFETY: saved indexes are replaced by renaming, never changed in place.
    let bytes = unsafe { Mmap::map(&std::fs::File::open(&path)?)? };
    let pass = |turn| {
        let (seconds, outcome) = timed(|| match turn {
            0 => index.verify_checksums().map(|_| 0),
            _ => Ok(session.peers.crc32(&bytes)),
        });
        outcome?;
        Ok(seconds * 1e3)
    };
    // The first round pays for both mappings' page faults.
    alternate(1, 2, pass)?;
    let times = alternate(3 * session.options.rounds, 2, pass)?;
    session.recorder("checksum", &corpus.name).record_all(
        "checksum pass",
        "ms",
        &["bwix", "crc32fast"],
        &times,
    )
}
