//! Writes the text in two bits a position.

use std::cmp::Reverse;
use std::io;

use crate::format::Out;
use crate::sections::bwt::Alphabet;
use crate::sections::text::bases::{BLOCK, Run};
use crate::sys::spool::Spool;
use crate::sys::waves::try_in_waves;

/// Marks a byte that is not one of the four commonest. Its low two bits are written as the byte's
/// digit, which a reader overwrites from the runs.
const NO_DIGIT: u8 = 4;

/// The positions in one parallel job.
const JOB: u64 = 16 * BLOCK;

pub(super) struct Encoder {
    letters: [u8; 4],
    firsts: Vec<u64>,
    runs: Spool,
    digits: Spool,
}

/// Why the text is not encoded.
enum Stop {
    TooManyRuns,
    Failed(io::Error),
}

impl Encoder {
    /// Encodes `text`, or gives `None` if the text has more than `max_runs` runs of bytes other
    /// than the commonest four.
    pub fn new(text: &Spool, alphabet: &Alphabet, max_runs: u64) -> io::Result<Option<Self>> {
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

        let encode = |job: u64| {
            let text = text.read(job * JOB..(job + 1) * JOB).map_err(Stop::Failed)?;
            let runs: Vec<_> = text.chunks(BLOCK as usize).map(|it| runs_of(it, &digits)).collect();
            let pack = |four: &[u8]| {
                four.iter().rev().fold(0, |bits, &byte| bits << 2 | digits[usize::from(byte)] & 3)
            };
            Ok((runs, text.chunks(4).map(pack).collect::<Vec<u8>>()))
        };
        let mut all =
            Self { letters, firsts: vec![0], runs: text.sibling(), digits: text.sibling() };
        let encoded = try_in_waves(text.len().div_ceil(JOB), 2, encode, |(blocks, digits)| {
            for runs in blocks {
                all.runs.push(runs.as_flattened());
                all.firsts.push(all.run_count());
            }
            all.digits.push(&digits);
            if all.run_count() > max_runs { Err(Stop::TooManyRuns) } else { Ok(()) }
        });
        match encoded {
            Ok(()) => Ok(Some(all)),
            Err(Stop::TooManyRuns) => Ok(None),
            Err(Stop::Failed(error)) => Err(error),
        }
    }

    fn run_count(&self) -> u64 {
        self.runs.len() / 4
    }

    pub fn write(self, out: &mut Out) {
        out.bytes(&self.letters);
        out.number(self.run_count());
        out.words(&self.firsts);
        out.append(self.runs);
        out.append(self.digits);
    }
}

/// The runs of the bytes in `block` that have no digit.
fn runs_of(block: &[u8], digits: &[u8; 256]) -> Vec<[u8; 4]> {
    let mut runs = Vec::new();
    let mut end = 0;
    let lacks_digit = |byte: &u8| digits[usize::from(*byte)] == NO_DIGIT;
    while let Some(skip) = block[end..].iter().position(lacks_digit) {
        let start = end + skip;
        let byte = block[start];
        end = start + block[start..].iter().take_while(|&&other| other == byte).count();
        runs.push(Run { places: start as u64..end as u64, byte }.pack());
    }
    runs
}
