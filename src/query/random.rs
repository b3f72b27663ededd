//! Uniform samples of a pattern's hits. A pattern's hits are a range of rows, so a sample of them
//! is drawn before any is located.

use alloc::vec::Vec;

use super::nucleotides::Spelling;
use crate::sections::bwt::Rows;
use crate::sys::sort::{sort_by_key, sort_words};
use crate::{Hit, Index, Match, Query, Region, Result};

/// # Random hits
impl Index<'_> {
    /// A uniform sample of `count` hits of `pattern`, without repeats, by document and offset; or
    /// all hits if there are no more. It takes `count` lookups, however many hits there are. The
    /// same `seed` gives the same sample from the same documents in the same shards.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let hits = index.locate_random("a", 2, 7)?;
    /// assert!(hits.len() == 2 && hits[0] < hits[1]);
    /// assert_eq!(hits, index.locate_random("a", 2, 7)?);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn locate_random(
        &self,
        pattern: impl AsRef<[u8]>,
        count: u64,
        seed: u64,
    ) -> Result<Vec<Hit>> {
        let drawn = self.locate_random_regions(pattern, count, seed)?;
        Ok(drawn.into_iter().map(|found| Hit { doc: found.doc, offset: found.start }).collect())
    }

    /// The hits of [`locate_random`](Self::locate_random) with their ends. In a
    /// [folded](crate::Builder::fold) index, a hit's length may differ from the pattern's.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new().fold("accents")?;
    /// builder.add("menu", "café")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let regions = index.locate_random_regions("fe", 1, 7)?;
    /// assert_eq!((regions[0].start, regions[0].end), (2, 5));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn locate_random_regions(
        &self,
        pattern: impl AsRef<[u8]>,
        count: u64,
        seed: u64,
    ) -> Result<Vec<Region>> {
        let pattern = pattern.as_ref();
        self.draw_hits(&[pattern], count, Random::new(seed, pattern))
    }

    /// [`locate_random`](Self::locate_random) for the matches of a query. With errors, ambiguity
    /// codes, a PAM or an anchor, it [finds](Self::find) all matches first.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// builder.add("chr", b"AAAATTTT")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let matches = index.find_random(&bwix::Query::new("AAA").both_strands(true), 3, 7)?;
    /// assert!(!matches[0].reverse && matches[2].reverse);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn find_random(&self, query: &Query, count: u64, seed: u64) -> Result<Vec<Match>> {
        let mut random = Random::new(seed, query.pattern());
        let mut strings = Vec::new();
        if !query.push_strings(Spelling::of(self.alphabet()), &mut strings) {
            let all = self.find(query)?;
            let drawn = random.draw(count, all.len() as u64)?;
            return Ok(drawn.into_iter().map(|number| all[number as usize]).collect());
        }
        let strands = Vec::from_iter(strings.iter().map(AsRef::as_ref));
        let exact =
            |Region { doc, start, end, reverse }| Match { doc, start, end, reverse, errors: 0 };
        Ok(self.draw_hits(&strands, count, random)?.into_iter().map(exact).collect())
    }

    /// `count` of the hits of all `strings`, in order, each with its string's number.
    fn draw_hits(&self, strings: &[&[u8]], count: u64, mut random: Random) -> Result<Vec<Region>> {
        self.require_samples()?;
        let mut ranges = Vec::new();
        for (string, pattern) in strings.iter().enumerate() {
            let pattern = self.fold_pattern(pattern)?;
            let of_shards = self.search_shards(&pattern)?.into_iter().enumerate();
            let string = (pattern.len() as u64, string == 1);
            ranges.extend(of_shards.map(|(shard, rows)| (string, shard, rows)));
        }
        let total = ranges.iter().map(|(_, _, [start, end])| end - start).sum();
        let mut drawn = random.draw(count, total)?.into_iter().peekable();
        let mut rows: Vec<(usize, Rows)> = Vec::new();
        let mut strings = Vec::new();
        let mut earlier = 0;
        for (string, shard, [start, end]) in ranges {
            while let Some(number) = drawn.next_if(|&number| number - earlier < end - start) {
                let row = start + number - earlier;
                rows.push((shard, [row, row + 1]));
                strings.push(string);
            }
            earlier += end - start;
        }
        let hits = self.locate_ranges(&rows)?.into_iter().flatten().zip(strings);
        let mut regions =
            Vec::from_iter(hits.map(|(hit, (len, reverse))| Region { reverse, ..hit.region(len) }));
        self.to_original(&mut regions)?;
        sort_by_key(&mut regions, |&region| region);
        Ok(regions)
    }
}

/// The generator SplitMix64. A crate's generator could change its numbers in a later version, and
/// users' seeded samples with them.
struct Random(u64);

impl Random {
    /// The pattern is mixed in, so that patterns with equal counts get independent samples.
    fn new(seed: u64, pattern: &[u8]) -> Self {
        Self(Self(seed).next() ^ u64::from(crc32fast::hash(pattern)))
    }

    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    /// `count` distinct numbers below `end`, or all of them, in order.
    fn draw(&mut self, count: u64, end: u64) -> Result<Vec<u64>> {
        let count = count.min(end);
        let mut numbers = crate::error::reserved(count)?;
        if count > end / 2 {
            let mut left_out = self.draw(end - count, end)?.into_iter().peekable();
            numbers.extend((0..end).filter(|number| left_out.next_if_eq(number).is_none()));
            return Ok(numbers);
        }
        // At least half of the numbers are free, so each round about halves what is missing.
        while (numbers.len() as u64) < count {
            let below_end = || ((u128::from(self.next()) * u128::from(end)) >> 64) as u64;
            numbers.resize_with(count as usize, below_end);
            sort_words(&mut numbers);
            numbers.dedup();
        }
        Ok(numbers)
    }
}
