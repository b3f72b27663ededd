//! Rank, select and Elias-Fano access against the sux and succinct crates.

use succinct::{BinSearchSelect, BitRankSupport, BitVecPush, BitVector, Rank9, Select1Support};
use sux::prelude::{BitVec, EliasFanoBuilder, Rank, Select, SelectAdapt};
use sux::traits::IndexedSeq;

use super::*;
use crate::format::{Kind, Out, testing::with_section};

/// Bit strings that call for each form of chunk: sparse, dense, random, in bursts and in runs.
fn bit_strings() -> Vec<Vec<bool>> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut strings = Vec::new();
    for len in [0, 1, 254, 255, 256, 447, 448, 449, 6629, 6630, 6631, 15_000] {
        for ones in [0.0, 0.01, 0.12, 0.5, 0.9, 1.0] {
            strings.push((0..len).map(|_| rng.f64() < ones).collect());
        }
        for fill in [false, true] {
            strings.push((0..len).map(|i| if i % 300 < 70 { rng.bool() } else { fill }).collect());
        }
        let flip = |bit: &mut bool, _| {
            *bit ^= rng.u8(..12) == 0;
            Some(*bit)
        };
        strings.push((0..len).scan(true, flip).collect());
    }
    strings
}

/// Checks `access`, which gives a bit and its rank, and `select`.
fn check_bits(
    bits: &[bool],
    access: impl Fn(u64) -> (bool, u64),
    select: impl Fn(u64, u64) -> u64,
) {
    let sux = SelectAdapt::new(sux::prelude::Rank9::new(bits.iter().copied().collect::<BitVec>()));
    let mut vector = BitVector::<u64>::new();
    bits.iter().for_each(|&bit| vector.push_bit(bit));
    let succinct = BinSearchSelect::new(Rank9::new(vector));
    let ones = sux.rank(bits.len()) as u64;
    assert_eq!(access(bits.len() as u64).1, ones);
    for (at, &bit) in (0..).zip(bits) {
        let rank = sux.rank(at as usize) as u64;
        assert_eq!(access(at), (bit, rank));
        // succinct's rank includes the position.
        assert_eq!(succinct.rank1(at), rank + u64::from(bit));
    }
    for rank in (0..ones).step_by(7) {
        assert_eq!(Some(select(rank, ones) as usize), sux.select(rank as usize));
        assert_eq!(Some(select(rank, ones)), succinct.select1(rank));
    }
}

#[test]
fn plain_bit_vectors() {
    for bits in bit_strings() {
        let mut out = Out::new(Kind::Level);
        Plain::write(&mut out, &bits.iter().copied().collect());
        with_section(
            out,
            |f| Plain::read(f, bits.len() as u64),
            |pages, plain| {
                assert_eq!(
                    plain.check(pages).unwrap(),
                    bits.iter().filter(|&&bit| bit).count() as u64
                );
                let select = |rank, ones| plain.select(pages, rank, ones).unwrap();
                check_bits(&bits, |at| plain.access(pages, at).unwrap(), select);
            },
        );
    }
}

#[test]
fn hybrid_bit_vectors() {
    for bits in bit_strings() {
        let mut out = Out::new(Kind::Marks);
        let len = bits.len() as u64;
        Hybrid::write(&mut out, &bits.iter().copied().collect());
        with_section(
            out,
            |f| Hybrid::read(f, len),
            |pages, hybrid| {
                assert_eq!(
                    hybrid.check(pages).unwrap(),
                    bits.iter().filter(|&&bit| bit).count() as u64
                );
                for start in [0, len / 3] {
                    let expected: BitBuffer = bits[start as usize..].iter().copied().collect();
                    assert_eq!(hybrid.bits(pages, start..len).unwrap().words, expected.words);
                }
                for (_, cpu) in Cpu::all() {
                    let access = |at| {
                        dispatch!(cpu, avx512 if true, |k| {
                            let chunk = hybrid.seek(k, pages, at).unwrap();
                            let found = chunk.access(k, pages).unwrap();
                            assert_eq!(chunk.access_sparse(k, pages).unwrap(), found);
                            assert_eq!(chunk.bit_sparse(k, pages).unwrap(), found.0);
                            found
                        })
                    };
                    let select =
                        |rank, ones| last_at_most(0..len, 0..ones, rank, |at| Ok(access(at).1));
                    check_bits(&bits, access, |rank, ones| select(rank, ones).unwrap());
                }
            },
        );
    }
}

#[test]
fn quad_lines() {
    let mut rng = fastrand::Rng::with_seed(2);
    for kinds in [1, 2, 4, 4, 4] {
        let digits: Vec<u8> = (0..224).map(|_| 3 - rng.u8(..kinds)).collect();
        let line = quad::encode(&digits, &mut [65_535, 1, 2, 3]);
        assert!((0..224).all(|at| quad::digit(&line, at) == usize::from(digits[at as usize])));
        for digit in 0..4 {
            let matches: BitVec = digits.iter().map(|&d| usize::from(d) == digit).collect();
            let sux = sux::prelude::Rank9::new(matches);
            for ((_, cpu), at) in Cpu::all().flat_map(|cpu| (0..224).map(move |at| (cpu, at))) {
                let expected = [at, 223 - at].map(|at| sux.rank(at as usize) as u32);
                assert_eq!(
                    dispatch!(cpu, avx512 if true, |k| k.count_digit(&line, digit, at)),
                    expected[0]
                );
                let both = dispatch!(cpu, avx512 if true, |k| k.count_digit_twice([&line; 2], digit, [at, 223 - at]));
                assert_eq!(both, expected);
            }
        }
    }
}

#[test]
fn elias_fano_sequences() {
    let mut rng = fastrand::Rng::with_seed(3);
    for (len, gap_bits) in
        [1, 2, 127, 128, 129, 1000].into_iter().flat_map(|l| [0, 1, 7, 30].map(|g| (l, g)))
    {
        let step = |sum: &mut u64, _| {
            *sum += rng.u64(..1 << gap_bits) >> rng.u32(..=gap_bits);
            Some(*sum)
        };
        let values: Vec<u64> = (0..len).scan(5, step).collect();
        let mut sux = EliasFanoBuilder::new(len, values[len - 1]);
        let mut encoder = EliasFanoEncoder::new(0);
        let mut out = Out::new(Kind::Case);
        for &value in &values {
            sux.push(value);
            encoder.push(value);
        }
        encoder.write(&mut out);
        let sux = sux.build_with_seq();
        with_section(
            out,
            |f| EliasFano::read(f, len as u64),
            |pages, sequence| {
                sequence.check(pages).unwrap();
                let mut read = Vec::new();
                for (i, &value) in values.iter().enumerate() {
                    sequence.read_from(pages, i as u64, &mut read).unwrap();
                    assert_eq!(read, values[i..len.min((i + 1).next_multiple_of(128))]);
                    for value in [value - 1, value] {
                        let rank = sequence.rank(Portable, pages, value, values[len - 1] + 1);
                        assert_eq!(rank.unwrap(), values.partition_point(|&v| v <= value) as u64);
                    }
                }
                for ((_, cpu), i) in Cpu::all().flat_map(|cpu| (0..len).map(move |i| (cpu, i))) {
                    assert_eq!(
                        dispatch!(cpu, avx512 if true, |k| sequence.get(k, pages, i as u64))
                            .unwrap(),
                        sux.get(i)
                    );
                }
            },
        );
    }
}

#[test]
fn packed_arrays_of_every_width() {
    let mut rng = fastrand::Rng::with_seed(4);
    for bits in 1..=56 {
        let values: Vec<u64> = (0..70).map(|_| rng.u64(..1 << bits)).collect();
        let mut out = Out::new(Kind::Samples);
        Packed::write(&mut out, values.iter().copied(), bits);
        with_section(
            out,
            |f| Packed::read(f, 70, bits),
            |pages, packed| {
                assert!((0..70).map(|i| packed.get(pages, i).unwrap()).eq(values.iter().copied()));
                assert!(packed.get(pages, 70).is_err());
            },
        );
    }
}

#[test]
fn scattering_fills_the_places_of_a_mask_in_order() {
    let mut rng = fastrand::Rng::with_seed(5);
    let values: [u32; 64] = core::array::from_fn(|i| u32::MAX - i as u32);
    for mask in (0..200).map(|_| rng.u64(..) & rng.u64(..)).chain([0, 1 << 63, u64::MAX]) {
        let mut next = values.iter();
        let expected =
            core::array::from_fn(|i| if mask >> i & 1 == 1 { *next.next().unwrap() } else { 7 });
        for (_, cpu) in Cpu::all() {
            let mut out = [7; 64];
            dispatch!(cpu, avx512 if true, |k| k.scatter(mask, &values, &mut out));
            assert_eq!(out, expected);
        }
    }
}

#[test]
fn every_kernel_spreads_bits_around_holes() {
    let mut rng = fastrand::Rng::with_seed(27);
    for round in 0..3000 {
        let holes = (0..round % 4).fold(rng.u64(..), |holes, _| holes & rng.u64(..));
        let bits = rng.u64(..);
        let places = (0..64).filter(|place| holes >> place & 1 == 0).enumerate();
        let expected: u64 = places.map(|(bit, place)| (bits >> bit & 1) << place).sum();
        for (_, cpu) in Cpu::all() {
            assert_eq!(dispatch!(cpu, |k| k.spread(bits, holes)), expected);
        }
    }
}

#[test]
fn a_guess_lies_as_far_into_one_range_as_a_value_into_another() {
    let guess = |value| search::part_way(&(1000..1400), search::share_of(value, &(10..110)));
    for value in 10..110 {
        assert!((0..4).contains(&(guess(value) - 1000 - 4 * (value - 10))), "{value}");
    }
    assert_eq!([guess(0), guess(500)], [1000, 1399]);
}
