//! Puts the hits of one frequent pattern in the order of the text.

use std::iter;
use std::ops::Range;

use anyhow::{Result, anyhow};
use bwix::Index;

use super::parallel;

const ROWS_IN_A_JOB: u64 = 8192;

/// The positions of `rows`, rising. They are held as a list or as a bit for each position of the
/// text, whichever is smaller, so they never take more than an eighth of the text's size.
pub fn sorted(
    index: &Index,
    rows: Range<u64>,
    threads: usize,
) -> Result<Box<dyn Iterator<Item = u64> + Send>> {
    let (count, words) = (rows.end - rows.start, index.rows().div_ceil(64));
    let mut store = reserved(count.min(words))?;
    if count <= words {
        look_up(index, rows, threads, |positions| {
            store.extend(positions);
            Ok(())
        })?;
        store.sort_unstable();
        return Ok(Box::new(store.into_iter()));
    }
    store.resize(words as usize, 0);
    look_up(index, rows, threads, |positions| {
        for position in positions {
            match store.get_mut((position / 64) as usize) {
                Some(word) => *word |= 1 << (position % 64),
                // Only a forged index has such a position, and the library has the words for it.
                None => _ = index.resolve(position)?,
            }
        }
        Ok(())
    })?;
    Ok(Box::new((0..).step_by(64).zip(store).flat_map(|(start, word)| ones(start, word))))
}

fn look_up(
    index: &Index,
    rows: Range<u64>,
    threads: usize,
    take: impl FnMut(Vec<u64>) -> Result<()> + Send,
) -> Result<()> {
    let end = rows.end;
    let work = |start: u64| {
        let rows: Vec<u64> = (start..end.min(start + ROWS_IN_A_JOB)).collect();
        Ok(index.lookup_many(&rows)?)
    };
    parallel::in_order(threads, rows.step_by(ROWS_IN_A_JOB as usize).map(Ok), work, take)
}

/// Where `word` has a bit set, counting from `start`.
fn ones(start: u64, mut word: u64) -> impl Iterator<Item = u64> {
    iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros())?;
        word &= word - 1;
        Some(start + u64::from(bit))
    })
}

fn reserved(len: u64) -> Result<Vec<u64>> {
    let mut words = Vec::new();
    match usize::try_from(len).map(|len| words.try_reserve_exact(len)) {
        Ok(Ok(())) => Ok(words),
        _ => Err(anyhow!(
            "not enough memory: sorting a pattern's hits needs {} MiB; --max-hits asks for fewer",
            (8 * len).div_ceil(1 << 20)
        )),
    }
}
