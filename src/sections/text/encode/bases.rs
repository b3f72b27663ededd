//! Writes the text in two bits a position.

use std::cmp::Reverse;

use rayon::prelude::*;

use crate::format::Out;
use crate::sections::bwt::Alphabet;
use crate::sections::text::bases::{BLOCK, Run};

/// Marks a byte that is not one of the four commonest. Its low two bits are written as the byte's
/// digit, which a reader overwrites from the runs.
const NO_DIGIT: u8 = 4;

pub(super) struct Encoder<'a> {
    text: &'a [u8],
    letters: [u8; 4],
    digits: [u8; 256],
    firsts: Vec<u64>,
    runs: Vec<[u8; 4]>,
}

impl<'a> Encoder<'a> {
    /// An encoder for `text`, or `None` if the text has more than `max_runs` runs of bytes other
    /// than the commonest four.
    pub fn new(text: &'a [u8], alphabet: &Alphabet, max_runs: usize) -> Option<Self> {
        let mut commonest = alphabet.bytes().to_vec();
        commonest.sort_by_key(|&byte| Reverse(alphabet.symbol(byte).map(|s| alphabet.count(s))));
        let mut letters = [0; 4];
        let mut digits = [NO_DIGIT; 256];
        for (digit, &byte) in commonest.iter().take(4).enumerate() {
            letters[digit] = byte;
            digits[usize::from(byte)] = digit as u8;
        }
        // If no document has a zero byte, every zero is a terminator, which may be stored as any
        // byte.
        if alphabet.symbol(0).is_none() {
            digits[0] = 0;
        }

        let mut firsts = vec![0];
        let mut runs = Vec::new();
        let lacks_digit = |byte: &u8| digits[usize::from(*byte)] == NO_DIGIT;
        for block in text.chunks(BLOCK as usize) {
            let mut end = 0;
            while let Some(skip) = block[end..].iter().position(lacks_digit) {
                let start = end + skip;
                let byte = block[start];
                end = start + block[start..].iter().take_while(|&&other| other == byte).count();
                runs.push(Run { places: start as u64..end as u64, byte }.pack());
            }
            if runs.len() > max_runs {
                return None;
            }
            firsts.push(runs.len() as u64);
        }
        Some(Self { text, letters, digits, firsts, runs })
    }

    pub fn write(self, out: &mut Out) {
        let pack = |four: &[u8]| {
            four.iter().rev().fold(0, |bits, &byte| bits << 2 | self.digits[usize::from(byte)] & 3)
        };
        let digits: Vec<u8> = self.text.par_chunks(4).map(pack).collect();
        out.bytes(&self.letters);
        out.number(self.runs.len() as u64);
        out.words(&self.firsts);
        out.bytes(self.runs.as_flattened());
        out.bytes(&digits);
    }
}
