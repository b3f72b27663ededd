//! What each byte of a pattern matches: itself, its complement, or the bases of an IUPAC code.

use alloc::vec::Vec;

use super::{PamSide, Query};
use crate::Result;
use crate::query::nucleotides::{CODES, codes};
use crate::sections::bwt::Alphabet;

/// The symbols of the text that one byte of a pattern matches.
#[derive(Clone, Copy, Default)]
pub(super) struct Class {
    /// The symbols, padded with zeros. N has the most: A, C, G, T, U and itself.
    symbols: [u16; 6],
    /// How many of the four bases the byte stands for; 1 if it is not an ambiguity code.
    pub bases: u8,
    /// Whether the byte matches no byte of the text but itself.
    pub is_literal: bool,
}

impl Class {
    /// The class of `pattern_byte`, which matches `bytes`. `bytes` includes `pattern_byte`.
    fn new(
        alphabet: &Alphabet,
        pattern_byte: u8,
        bytes: impl Iterator<Item = u8>,
        bases: u8,
    ) -> Self {
        let mut symbols = bytes.filter_map(|byte| alphabet.symbol(byte));
        let symbols: [u16; 6] = core::array::from_fn(|_| symbols.next().unwrap_or(0));
        let is_literal = symbols[..2] == [alphabet.symbol(pattern_byte).unwrap_or(0), 0];
        Self { symbols, bases, is_literal }
    }

    #[inline(always)]
    pub fn symbols(&self) -> impl Iterator<Item = u16> {
        self.symbols.iter().copied().take_while(|&symbol| symbol != 0)
    }

    /// Whether the class has `symbol`, which must not be the terminator.
    #[inline(always)]
    pub fn contains(&self, symbol: u16) -> bool {
        if self.is_literal { self.symbols[0] == symbol } else { self.symbols.contains(&symbol) }
    }
}

/// The bases beside a strand that have to match without an error.
#[derive(Default)]
pub(super) struct Pam {
    pub classes: Vec<Class>,
    /// Whether the PAM comes before the strand in the text, and not after it.
    is_before: bool,
}

impl Pam {
    pub fn before(&self) -> &[Class] {
        if self.is_before { &self.classes } else { &[] }
    }

    pub fn after(&self) -> &[Class] {
        if self.is_before { &[] } else { &self.classes }
    }
}

/// The patterns of queries that have the same options, and their reverse complements if those are
/// asked for.
pub(super) struct Strands<'a> {
    /// The first query, whose options all the queries share.
    pub options: Query<'a>,
    alphabet: &'a Alphabet,
    /// The bytes of all strands, concatenated, in upper case if the index folds case.
    bytes: Vec<u8>,
    /// The offset of each strand in `bytes`, and then the end of the last.
    starts: Vec<usize>,
    /// The class of each byte value. A byte that is in no strand has an empty class, with no bases.
    classes: [Class; 256],
    /// The PAM of the patterns, and the PAM of their reverse complements.
    pams: [Pam; 2],
}

impl<'a> Strands<'a> {
    /// The strands of `queries`, which must not be empty. Fails if a query is invalid.
    pub fn new(alphabet: &'a Alphabet, queries: &[Query<'a>]) -> Result<Self> {
        let options = queries[0];
        let is_dna = options.is_for_dna();
        let len: usize = queries.iter().map(|query| query.pattern.len()).sum();
        let mut bytes = Vec::with_capacity(len * options.strand_count());
        let mut starts = Vec::with_capacity(1 + queries.len() * options.strand_count());
        starts.push(0);
        for query in queries {
            query.validate()?;
            if !is_dna {
                bytes.extend(query.pattern);
                starts.push(bytes.len());
                continue;
            }
            let codes = codes(query.pattern, "a pattern")?;
            bytes.extend(codes.clone().map(|[code, _]| code));
            starts.push(bytes.len());
            if options.both_strands {
                bytes.extend(codes.rev().map(|[_, complement]| complement));
                starts.push(bytes.len());
            }
        }
        if alphabet.folded {
            bytes.make_ascii_uppercase();
        }
        let mut classes = [Class::default(); 256];
        for &byte in &bytes {
            let class = &mut classes[usize::from(byte)];
            if class.bases == 0 {
                *class = if is_dna {
                    nucleotide_class(alphabet, byte, options.iupac)
                } else {
                    Class::new(alphabet, byte, [byte].into_iter(), 1)
                };
            }
        }
        let pam = codes(options.pam, "the PAM")?;
        let class = |code: u8| {
            let code = if alphabet.folded { code.to_ascii_uppercase() } else { code };
            nucleotide_class(alphabet, code, true)
        };
        let is_before = options.pam_side == PamSide::FivePrime;
        let pams = [
            Pam { classes: pam.clone().map(|codes| class(codes[0])).collect(), is_before },
            Pam {
                classes: pam.rev().map(|codes| class(codes[1])).collect(),
                is_before: !is_before,
            },
        ];
        Ok(Self { options, alphabet, bytes, starts, classes, pams })
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The bytes of a strand. Strands are numbered by query, each pattern before its reverse
    /// complement.
    pub fn get(&self, strand: usize) -> &[u8] {
        &self.bytes[self.starts[strand]..self.starts[strand + 1]]
    }

    pub fn pam(&self, strand: usize) -> &Pam {
        &self.pams[strand % self.options.strand_count()]
    }

    /// The length of a strand and its PAM.
    pub fn full_len(&self, strand: usize) -> usize {
        self.get(strand).len() + self.options.pam.len()
    }

    /// Whether `text`, which is folded, starts with one byte of each class.
    pub fn starts_with(&self, text: &[u8], classes: &[Class]) -> bool {
        let matches = |(class, &byte): (&Class, &u8)| {
            self.alphabet.symbol(byte).is_some_and(|symbol| class.contains(symbol))
        };
        text.len() >= classes.len() && classes.iter().zip(text).all(matches)
    }

    /// The class of `byte`, which must occur in a strand.
    #[inline(always)]
    pub fn class(&self, byte: u8) -> &Class {
        &self.classes[usize::from(byte)]
    }

    /// Whether `byte` of a strand matches `text_byte`, which is in upper case if the index folds
    /// case.
    #[inline(always)]
    pub fn matches(&self, byte: u8, text_byte: u8) -> bool {
        let class = self.class(byte);
        let in_class =
            || self.alphabet.symbol(text_byte).is_some_and(|symbol| class.contains(symbol));
        byte == text_byte || (!class.is_literal && in_class())
    }
}

/// The class of a nucleotide code, whose letters have the same case as `code`. T and U always match
/// each other, so that an answer does not depend on which of them occurs elsewhere in the text.
fn nucleotide_class(alphabet: &Alphabet, code: u8, iupac: bool) -> Class {
    let bases = CODES.iter().position(|known| known.eq_ignore_ascii_case(&code)).unwrap_or(0);
    let singles =
        [1, 2, 4, 8].into_iter().filter(|base| iupac && bases & base != 0 && bases != *base);
    let letters = singles.chain([bases]).map(|bases| CODES[bases]);
    let uracil = letters.clone().filter(|&letter| letter == b'T').map(|_| b'U');
    let in_case =
        |letter: u8| if code.is_ascii_lowercase() { letter.to_ascii_lowercase() } else { letter };
    let count = if iupac { bases.count_ones().max(1) } else { 1 };
    Class::new(alphabet, code, letters.chain(uracil).map(in_case), count as u8)
}
