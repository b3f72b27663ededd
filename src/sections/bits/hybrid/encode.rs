//! Writes a hybrid bit vector.

use super::{CHUNK, CHUNKS, Hybrid, INVERTED, LEN, LINE_BITS, MASKED, PLAIN, RUNS};
use crate::format::{CacheLine, Out};
use crate::sections::bits::BitBuffer;
use crate::sys::waves::in_waves;

/// The directory lines in one parallel job.
const JOB_LINES: u64 = 64;

impl Hybrid {
    pub fn write(out: &mut Out, bits: &BitBuffer) {
        let count = bits.len / LINE_BITS + 1;
        let encode = |job: u64| {
            let lines = job * JOB_LINES..count.min((job + 1) * JOB_LINES);
            Vec::from_iter(lines.map(|line| encode_line(bits, line * LINE_BITS)))
        };
        let mut directory = out.array();
        let mut payload = out.array();
        let mut ones = 0u64;
        in_waves(count.div_ceil(JOB_LINES), 4, encode, |lines| {
            for (mut line, bytes) in lines {
                line[26..32].copy_from_slice(&ones.to_le_bytes()[..6]);
                line[58..].copy_from_slice(&payload.len().to_le_bytes()[..6]);
                directory.push(&line);
                payload.push(&bytes);
                ones += line[..26].iter().map(|&count| u64::from(count)).sum::<u64>();
            }
        });
        out.number(payload.len());
        out.align();
        out.append(directory);
        out.append(payload);
    }
}

/// Encodes the chunks from bit `start` on: their directory line, without the counts of ones and
/// bytes before the line, and their payload.
fn encode_line(bits: &BitBuffer, start: u64) -> (CacheLine, Vec<u8>) {
    let mut line = [0; 64];
    let mut payload = Vec::new();
    for chunk in 0..CHUNKS as usize {
        let words = [0, 64, 128, 192].map(|at| bits.window(start + CHUNK * chunk as u64 + at));
        line[chunk] = count(trim(words)) as u8;
        line[32 + chunk] = encode_chunk(trim(words), &mut payload);
    }
    (line, payload)
}

fn trim(mut words: [u64; 4]) -> [u64; 4] {
    words[3] &= u64::MAX >> 1;
    words
}

fn count(words: [u64; 4]) -> u32 {
    words.iter().map(|word| word.count_ones()).sum()
}

fn bytes(words: [u64; 4]) -> [u8; 32] {
    bytemuck::cast(words.map(u64::to_le_bytes))
}

/// Appends the shortest form of a chunk, and returns its form byte.
fn encode_chunk(words: [u64; 4], payload: &mut Vec<u8>) -> u8 {
    let first = words[0] & 1;
    let carry = |i: usize| if i == 0 { first } else { words[i - 1] >> 63 };
    let changes = trim([0, 1, 2, 3].map(|i| words[i] ^ (words[i] << 1 | carry(i))));
    let zeros = trim(words.map(|word| !word));
    let masked_len = |words| 4 + bytes(words).iter().filter(|&&byte| byte != 0).count() as u32;
    let forms = [
        (count(words), 0, words),
        (count(zeros), INVERTED, zeros),
        (count(changes), RUNS | (first as u8 * INVERTED), changes),
        (masked_len(words), MASKED, words),
        (masked_len(zeros), MASKED | INVERTED, zeros),
    ];
    let (len, flags, stored) = forms.into_iter().min_by_key(|form| form.0).unwrap_or(forms[0]);
    if len > LEN.into() {
        payload.extend(bytes(words));
        return PLAIN;
    }
    if flags & MASKED != 0 {
        let mask = bytes(stored).iter().rfold(0u32, |mask, &byte| mask << 1 | u32::from(byte != 0));
        payload.extend(mask.to_le_bytes());
        payload.extend(bytes(stored).iter().filter(|&&byte| byte != 0));
    } else {
        for (i, mut word) in stored.into_iter().enumerate() {
            while word != 0 {
                payload.push((64 * i as u32 + word.trailing_zeros()) as u8);
                word &= word - 1;
            }
        }
    }
    flags | len as u8
}
