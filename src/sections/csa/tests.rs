//! Grossi and Vitter's example of 32 symbols, through the real encoder and view.
//!
//! The example counts from 1, ranks inclusively and sorts `a < # < b`. Its entries are taken
//! modulo the length here, which keeps each one's parity and successor.

use super::*;
use crate::format::testing::with_file;
use crate::sections::bits::{Cpu, Portable};

const TEXT: &[u8; 32] = b"abbabbabbabbabaaabababbabbbabba#";

const SA: [&str; 4] = [
    "15 16 31 13 17 19 28 10 7 4 1 21 24 32 14 30 12 18 27 9 6 3 20 23 29 11 26 8 5 2 22 25",
    "8 14 5 2 12 16 7 15 6 9 3 10 13 4 1 11",
    "4 7 1 6 8 3 5 2",
    "2 3 4 1",
];
const B: [&str; 3] = [
    "0 1 0 0 0 0 1 1 0 1 0 0 1 1 1 1 1 1 0 0 1 0 1 0 0 0 1 1 0 1 1 0",
    "1 1 0 1 1 1 0 0 1 0 0 1 0 1 0 0",
    "1 0 0 1 1 0 0 1",
];
const RANK: [&str; 3] = [
    "0 1 1 1 1 1 2 3 3 4 4 4 5 6 7 8 9 10 10 10 11 11 12 12 12 12 13 14 14 15 16 16",
    "1 2 2 3 4 5 5 5 6 6 6 7 7 8 8 8",
    "1 1 1 2 3 3 3 4",
];
const PSI: [&str; 3] = [
    "2 2 14 15 18 23 7 8 28 10 30 31 13 14 15 16 17 18 7 8 21 10 23 13 16 17 27 28 21 30 31 27",
    "1 2 9 4 5 6 1 6 9 12 14 12 2 14 4 5",
    "1 5 8 4 5 1 4 8",
];
/// Each list under the 2^k symbols that come before its entries' suffixes.
const LISTS: [&[(&str, &str)]; 3] = [
    &[("a", "2 14 15 18 23 28 30 31"), ("b", "7 8 10 13 16 17 21 27")],
    &[("ab", "9"), ("ba", "1 6 12 14"), ("bb", "2 4 5")],
    &[("abba", "5 8"), ("baba", "1"), ("babb", "4")],
];

fn numbers(table: &str) -> Vec<u64> {
    table.split(' ').map(|number| number.parse().unwrap()).collect()
}

#[test]
fn the_32_symbol_example() {
    let order = |&symbol: &u8| b"a#b".iter().position(|&s| s == symbol);
    let mut sa: Vec<u64> = (1..=32).collect();
    sa.sort_by_key(|&start| TEXT[start as usize - 1..].iter().map(order).collect::<Vec<_>>());
    let sa: Vec<u32> = sa.iter().map(|start| (start % 32) as u32).collect();
    let mut sections = encode_levels(&sa, 3);
    sections.push(RowSamples::write(&Default::default(), Kind::Inverse, 32, 32, [13].into_iter()));

    with_file(&sections, |pages| {
        let locator = Locator::open(pages, 32).unwrap().unwrap();
        locator.check(pages).unwrap();
        let Locator::Levels { levels, samples, .. } = &locator else { panic!("no levels") };
        let lookup = |k: usize, rows: &[u64]| -> Vec<u64> {
            let mut values = rows.to_vec();
            lookup_by_levels(Cpu::best(), pages, &levels[k..], *samples, &mut values).unwrap();
            values.iter().map(|&value| if value == 0 { 32 >> k } else { value }).collect()
        };
        assert_eq!(lookup(0, &[5 - 1]), [17]);
        for (k, sa) in SA.into_iter().enumerate() {
            assert_eq!(lookup(k, &(0..32 >> k).collect::<Vec<_>>()), numbers(sa));
        }

        for (k, level) in levels.iter().enumerate() {
            let table = |value: &dyn Fn(u64) -> u64| (0..32 >> k).map(value).collect::<Vec<_>>();
            let access = |row| level.even.access(pages, row).unwrap();
            let psi = |row| level.psi(Portable, pages, row).unwrap() + 1;
            assert_eq!(table(&|row| access(row).0.into()), numbers(B[k]));
            assert_eq!(table(&|row| access(row + 1).1), numbers(RANK[k]));
            assert_eq!(table(&psi), numbers(PSI[k]));

            let mut lists = Vec::new();
            for row in (0..32 >> k).filter(|&row| !access(row).0) {
                let start = (lookup(k, &[row])[0] as usize) << k;
                lists.push((&TEXT[start - 1..][..1 << k], psi(row)));
            }
            let entries = |&(symbols, list): &(&'static str, &str)| {
                numbers(list).into_iter().map(move |entry| (symbols.as_bytes(), entry))
            };
            assert_eq!(lists, LISTS[k].iter().flat_map(entries).collect::<Vec<_>>());
        }
    });
}
