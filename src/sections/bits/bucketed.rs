//! Rising integers that are searched by value (spec: "Bucketed list").
//!
//! ```text
//! firsts   for each bucket of 2^shift possible values, how many values lie before it
//! lows     the lowest 16 bits of each value, which a vector compares 16 at a time
//! highs    as many further bits as the list keeps; mostly none
//! ```

use core::hint::select_unpredictable;

use super::{Kernel, Packed, first_above, width};
use crate::error::Fallible;
use crate::format::{Fields, Pages, Reader, spare};

const LOW_BITS: u32 = 16;
const MAX_BITS: u64 = 40;
/// The number of lows that are compared at once.
const WINDOW: u64 = 16;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bucketed {
    pub len: u64,
    /// An exclusive bound on the values.
    end: u64,
    shift: u32,
    /// How many low bits of each value are stored, in `lows` and `highs` together.
    bits: u32,
    firsts: Packed,
    /// The offset of the first low.
    lows: u64,
    highs: Packed,
}

/// The range of indexes of one bucket's values.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bucket {
    pub first: u64,
    end: u64,
}

/// The neighbours of a searched value in the list. In a forged file the fields may be any numbers.
#[derive(Clone, Copy)]
pub(crate) struct Around {
    /// The number of the list's values that are at most the searched value.
    pub through: u64,
    /// The stored bits of the value at index `through - 1`, if there is one.
    pub before: u64,
    /// The stored bits of the value at index `through`, if there is one.
    pub after: u64,
}

impl Bucketed {
    pub fn read(fields: &mut Fields, len: u64, end: u64) -> Fallible<Self> {
        let shift = fields.number(0..=MAX_BITS, "a list's buckets are too wide")?;
        let least = shift.max(LOW_BITS.into());
        let bits = fields.number(least..=MAX_BITS, "a list keeps too few or too many bits")? as u32;
        Ok(Self {
            len,
            end,
            shift: shift as u32,
            bits,
            firsts: Packed::read(fields, end.div_ceil(1 << shift) + 1, width(len))?,
            lows: fields.bytes(2 * len)?,
            highs: Packed::read(fields, len, bits - LOW_BITS)?,
        })
    }

    /// The offset of the low of value number `index`.
    #[inline(always)]
    pub fn offset(&self, index: u64) -> u64 {
        self.lows.wrapping_add(index.wrapping_mul(2))
    }

    /// The greatest distance that `distance` can return.
    #[inline(always)]
    pub fn most_distance(&self) -> u64 {
        (1 << self.bits) - 1
    }

    /// `to - from`, modulo `2^bits`, so only the stored bits of each have to be known.
    #[inline(always)]
    pub fn distance(&self, from: u64, to: u64) -> u64 {
        to.wrapping_sub(from) & self.most_distance()
    }

    /// The stored bits of the value at `index`.
    #[inline(always)]
    fn stored_bits(&self, pages: Pages, index: u64) -> Fallible<u64> {
        let low = u64::from(u16::from_le_bytes(pages.copy(self.offset(index))?));
        Ok(low | self.highs.get(pages, index)? << LOW_BITS)
    }

    #[inline(always)]
    pub fn prefetch_bucket<'a>(&self, pages: impl Reader<'a>, value: u64) {
        self.firsts.prefetch(pages, value >> self.shift);
    }

    /// The bucket where `value` belongs. Prefetches the bucket's lows.
    #[cfg_attr(not(small_code), inline(always))]
    pub fn bucket<'a>(&self, pages: impl Reader<'a>, value: u64) -> Fallible<Bucket> {
        let [first, end] = self.firsts.get_pair(pages, value >> self.shift)?;
        pages.prefetch(self.offset(first));
        Ok(Bucket { first, end })
    }

    /// The neighbours of `value`, which belongs in `bucket`, in the list.
    #[cfg_attr(not(small_code), inline(always))]
    pub fn around<'a, K: Kernel>(
        &self,
        k: K,
        pages: impl Reader<'a>,
        bucket: Bucket,
        value: u64,
    ) -> Fallible<Around> {
        if self.bits > LOW_BITS {
            return self.around_by_halving(pages.pages(), bucket, value);
        }
        let mut first = bucket.first;
        let mut len = bucket.end.wrapping_sub(first);
        while len > WINDOW {
            let half = len / 2;
            let low = u16::from_le_bytes(pages.copy(self.offset(first.wrapping_add(half)))?);
            first = first.wrapping_add(select_unpredictable(low <= value as u16, half, 0));
            len -= half;
        }
        // Read the low bits of `WINDOW` values from `first` on, and of one value on either side.
        let room = &mut spare();
        let lows: &[u8; 36] = pages.array(self.offset(first).wrapping_sub(2), room)?;
        let window = lows[2..].first_chunk().expect("the window lies within");
        let count = k.count_at_most(window, len as u32, value as u16).min(WINDOW as u32) as usize;
        let low = |at: usize| u16::from_le_bytes([lows[2 * at], lows[2 * at + 1]]).into();
        Ok(Around {
            through: first.wrapping_add(count as u64),
            before: low(count),
            after: low(count + 1),
        })
    }

    #[inline(never)]
    fn around_by_halving(&self, pages: Pages, bucket: Bucket, value: u64) -> Fallible<Around> {
        let stored_bits =
            |index| if index < self.len { self.stored_bits(pages, index) } else { Ok(0) };
        let through =
            first_above(bucket.first..bucket.end, value & self.most_distance(), stored_bits)?;
        Ok(Around {
            through,
            before: stored_bits(through.wrapping_sub(1))?,
            after: stored_bits(through)?,
        })
    }

    /// The index of the first value that is at least `value`, and its distance from `value`, if it
    /// is in `bucket`.
    #[inline(always)]
    pub fn next<'a, K: Kernel>(
        &self,
        k: K,
        pages: impl Reader<'a>,
        bucket: Bucket,
        value: u64,
    ) -> Fallible<Option<(u64, u64)>> {
        let Around { through, before, after } = self.around(k, pages, bucket, value)?;
        if self.distance(before, value) == 0 && through > bucket.first {
            return Ok(Some((through - 1, 0)));
        }
        Ok((through < bucket.end).then(|| (through, self.distance(value, after))))
    }

    /// Gives `visit` each value in order, with its number, and checks the list on the way.
    pub fn for_each(
        &self,
        pages: Pages,
        visit: &mut dyn FnMut(u64, u64) -> Fallible<()>,
    ) -> Fallible<()> {
        let buckets = self.firsts.len - 1;
        let whole = [self.firsts.get(pages, 0)?, self.firsts.get(pages, buckets)?] == [0, self.len];
        pages.require(whole, "B1", self.firsts.start, "the buckets do not hold the whole list")?;
        let mut least = 0;
        for number in 0..buckets {
            let [first, end] = self.firsts.get_pair(pages, number)?;
            let rises = first <= end && end <= self.len;
            pages.require(rises, "B1", self.firsts.offset(number), "the buckets overlap")?;
            for index in first..end {
                let stored_bits = self.stored_bits(pages, index)?;
                let value = number << self.shift | stored_bits & ((1 << self.shift) - 1);
                let right =
                    (least..self.end).contains(&value) && self.distance(stored_bits, value) == 0;
                let detail = "a list's value is out of order, or not in its bucket";
                pages.require(right, "B1", self.offset(index), detail)?;
                visit(index, value)?;
                least = value + 1;
            }
        }
        Ok(())
    }

    /// Writes `len` values below `end`, so that `distance` is exact at least up to `most_distance`.
    #[cfg(feature = "build")]
    pub fn write(
        out: &mut crate::format::Out,
        values: impl Iterator<Item = u64> + Clone,
        [len, end]: [u64; 2],
        most_distance: u64,
    ) {
        // With four to eight values a bucket on average, few buckets exceed `WINDOW` even where
        // values cluster.
        let shift = width(4 * end / len.max(1)).min(MAX_BITS as u32);
        let bits = shift.max(LOW_BITS).max(width(most_distance));
        out.number(shift.into());
        out.number(bits.into());
        let mut rest = values.clone().peekable();
        let mut before = 0;
        let first = |bucket: u64| {
            while rest.next_if(|&value| value >> shift < bucket).is_some() {
                before += 1;
            }
            before
        };
        Packed::write(out, (0..=end.div_ceil(1 << shift)).map(first), width(len));
        Packed::write(out, values.clone().map(|value| value % (1 << LOW_BITS)), LOW_BITS);
        Packed::write(out, values.map(|value| (value % (1 << bits)) >> LOW_BITS), bits - LOW_BITS);
    }
}
