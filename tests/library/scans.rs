//! Approximate search and grep, held against plain dynamic programming and the regex crate.

use std::collections::BTreeSet;

use std::ops::Range;

use bwix::{Anchor, Grep, Index, Match, PamSide, Query};
use fastrand::Rng;

/// A query in a form that the scan can read.
#[derive(Clone, Debug, Default)]
pub struct Loose {
    pub pattern: Vec<u8>,
    pub errors: usize,
    pub edits: bool,
    pub both_strands: bool,
    pub iupac: bool,
    pub anchor: Anchor,
    pub pam: Vec<u8>,
    pub pam_is_before: bool,
}

/// The rule that picks a document's matches from all alignments, whether errors count bytes or
/// characters.
pub struct Picking {
    pub errors: usize,
    pub edits: bool,
    pub anchor: Anchor,
}

impl Picking {
    /// The start, end and errors of each match. `distances` gives the errors between the pattern
    /// and each prefix of the text from a start on.
    pub fn matches(
        &self,
        pattern_len: usize,
        text_len: usize,
        distances: impl Fn(usize) -> Vec<usize>,
    ) -> Vec<(usize, usize, usize)> {
        let rank = |&(start, end, errors): &(usize, usize, usize)| {
            (errors, usize::abs_diff(end - start, pattern_len), end - start)
        };
        let best = |start: usize| {
            let ends = (start..).zip(distances(start));
            ends.map(|(end, errors)| (start, end, errors)).min_by_key(rank).unwrap()
        };
        let all: Vec<_> = (0..=text_len).map(best).collect();
        let mut found = all.clone();
        found.retain(|&(start, end, errors)| {
            let near = &all[start.saturating_sub(1)..all.len().min(start + 2)];
            errors <= self.errors
                && (!self.edits || near.iter().all(|other| other.2 >= errors))
                && (start == 0 || !matches!(self.anchor, Anchor::Start | Anchor::Whole))
                && (end == text_len || !matches!(self.anchor, Anchor::End | Anchor::Whole))
        });
        found.sort_by_key(|found| (found.1, rank(found)));
        found.dedup_by_key(|found| found.1);
        found
    }
}

const CODES: &[u8] = b"ACGTRYSWKMBDHVN";
const COMPLEMENTS: &[u8] = b"TGCAYRSWMKVHDBN";
const BASES: [&str; 15] =
    ["A", "C", "G", "T", "AG", "CT", "CG", "AT", "GT", "AC", "CGT", "AGT", "ACT", "ACG", "ACGT"];

fn code(byte: u8) -> Option<usize> {
    CODES.iter().position(|&code| code == byte)
}

pub fn other_strand(bases: &[u8]) -> Vec<u8> {
    let complement =
        |&byte: &u8| match code(byte.to_ascii_uppercase()).or((byte | 32 == b'u').then_some(3)) {
            Some(code) => COMPLEMENTS[code] | byte & 32,
            None => byte,
        };
    bases.iter().rev().map(complement).collect()
}

impl Loose {
    /// A piece of `text` with a few changes, and random options.
    pub fn random(rng: &mut Rng, text: &[u8]) -> Self {
        Self::of_len(rng, text, 0..24)
    }

    /// `random` for a piece with one of these lengths, unless the text ends first.
    pub fn of_len(rng: &mut Rng, text: &[u8], lens: Range<usize>) -> Self {
        let start = rng.usize(..=text.len());
        let mut pattern = text[start..text.len().min(start + rng.usize(lens))].to_vec();
        for _ in 0..rng.usize(..4).min(pattern.len() / 3) {
            let (at, byte) = (rng.usize(..pattern.len()), text[rng.usize(..text.len())]);
            match rng.u8(..3) {
                0 => pattern[at] = byte,
                1 => pattern.insert(at, byte),
                _ => _ = pattern.remove(at),
            }
        }
        let dna = pattern.iter().all(|&byte| byte == b'U' || code(byte).is_some());
        let iupac = dna && rng.bool();
        for byte in pattern.iter_mut().filter(|_| iupac) {
            *byte = if rng.u8(..5) == 0 { CODES[rng.usize(..15)] } else { *byte };
        }
        if iupac && rng.u8(..3) == 0 {
            let at = rng.usize(..=pattern.len());
            pattern[at..].iter_mut().take(rng.usize(..12)).for_each(|byte| *byte = b'N');
        }
        let most = if rng.u8(..4) == 0 { 6 } else { 3 };
        let (errors, edits) = (rng.usize(..=most).min(pattern.len().saturating_sub(1)), rng.bool());
        let anchors = [Anchor::Start, Anchor::End, Anchor::Whole];
        let anchor = anchors.get(rng.usize(..6)).filter(|_| !edits).copied().unwrap_or_default();
        let pams = ["NGG", "N", "TTV", "RG", "NNNNNT", "A"];
        let pam = pams.get(rng.usize(..12)).filter(|_| dna && anchor == Anchor::Anywhere);
        let (pam, pam_is_before) = (pam.copied().unwrap_or_default().into(), rng.bool());
        Self {
            pattern,
            errors,
            edits,
            both_strands: dna && rng.bool(),
            iupac,
            anchor,
            pam,
            pam_is_before,
        }
    }

    pub fn query(&self) -> Query<'_> {
        let query = Query::new(&self.pattern).both_strands(self.both_strands).iupac(self.iupac);
        let side = if self.pam_is_before { PamSide::FivePrime } else { PamSide::ThreePrime };
        let query = query.anchor(self.anchor).pam(&self.pam, side);
        let errors = self.errors as u32;
        if self.edits { query.edits(errors) } else { query.mismatches(errors) }
    }

    /// The errors between `pattern` and each prefix of `text`.
    fn distances(&self, pattern: &[u8], text: &[u8]) -> Vec<usize> {
        let text = &text[..text.len().min(pattern.len() + 7)];
        let differ = |p: u8, t: u8| {
            usize::from(p != t && !(self.iupac && BASES[code(p).unwrap()].contains(char::from(t))))
        };
        let gap = if self.edits { 1 } else { 100 };
        let mut row: Vec<usize> = (0..=text.len()).map(|len| len * gap).collect();
        for &byte in pattern {
            let mut next = vec![row[0] + gap];
            for (j, &other) in text.iter().enumerate() {
                next.push((row[j] + differ(byte, other)).min(row[j + 1] + gap).min(next[j] + gap));
            }
            row = next;
        }
        row
    }

    /// The start, end and errors of each match in a document.
    fn scan(&self, pattern: &[u8], text: &[u8]) -> Vec<(usize, usize, usize)> {
        let rule = Picking { errors: self.errors, edits: self.edits, anchor: self.anchor };
        rule.matches(pattern.len(), text.len(), |start| self.distances(pattern, &text[start..]))
    }

    /// `scan` for a pattern beside a PAM: the best alignment at each place of that.
    fn scan_beside(
        &self,
        pattern: &[u8],
        pam: &[u8],
        is_before: bool,
        text: &[u8],
    ) -> Vec<(usize, usize, usize)> {
        let turned = |bytes: &[u8]| Vec::from_iter(bytes.iter().rev().copied());
        let matches =
            |(&p, &t): (&u8, &u8)| p == t || BASES[code(p).unwrap()].contains(char::from(t));
        let sites = text.windows(pam.len()).enumerate();
        let best = |(at, _): (usize, _)| {
            let distances = match is_before {
                true => self.distances(pattern, &text[at + pam.len()..]),
                false => self.distances(
                    &turned(pattern),
                    &turned(&text[at.saturating_sub(pattern.len() + 7)..at]),
                ),
            };
            let rank = |&(len, errors): &(usize, usize)| (errors, len.abs_diff(pattern.len()), len);
            let (len, errors) = distances.into_iter().enumerate().min_by_key(rank).unwrap();
            let start = if is_before { at } else { at - len };
            (start, start + len + pam.len(), errors)
        };
        let sites = sites.filter(|(_, site)| pam.iter().zip(*site).all(matches));
        sites.map(best).filter(|found| found.2 <= self.errors).collect()
    }

    /// Each alignment has the match's text and as many differences as it has errors, and making
    /// them in the pattern gives that text.
    fn check_alignments(&self, index: &Index, docs: &[Vec<u8>], matches: &[Match]) {
        let matches = &matches[..matches.len().min(50)];
        for (found, alignment) in matches.iter().zip(index.align(&self.query(), matches).unwrap()) {
            let stored = &docs[found.doc as usize][found.start as usize..found.end as usize];
            assert_eq!(
                alignment.text,
                if found.reverse { other_strand(stored) } else { stored.to_vec() }
            );
            assert_eq!(
                alignment.differences.len(),
                found.errors as usize,
                "{self:?} {alignment:?}"
            );
            let mut made = Vec::from_iter(self.pattern.iter().map(|_| None));
            for difference in alignment.differences.iter().rev() {
                let at = difference.offset as usize;
                assert!(difference.expected.is_none_or(|byte| byte == self.pattern[at]));
                made.splice(
                    at..at + usize::from(difference.expected.is_some()),
                    difference.found.map(Some),
                );
            }
            let body = &alignment.text[if self.pam_is_before { self.pam.len() } else { 0 }..];
            assert_eq!(made.len() + self.pam.len(), stored.len());
            assert!(
                made.iter().zip(body).all(|(made, byte)| made.is_none_or(|made| made == *byte))
            );
        }
    }

    /// Returns the number of matches.
    pub fn check(&self, index: &Index, docs: &[Vec<u8>]) -> usize {
        let case = |bytes: &[u8]| {
            let fold =
                |&byte: &u8| if index.folds_case() { byte.to_ascii_uppercase() } else { byte };
            let is_dna = self.iupac || self.both_strands || !self.pam.is_empty();
            let thymine = |byte| if is_dna && byte == b'U' { b'T' } else { byte };
            bytes.iter().map(fold).map(thymine).collect::<Vec<u8>>()
        };
        let mut strands = vec![case(&self.pattern)];
        if self.both_strands {
            strands.push(other_strand(&strands[0]));
        }
        let mut expected = Vec::new();
        for (doc, text) in (0..).zip(docs) {
            for (pattern, reverse) in strands.iter().zip([false, true]) {
                let entry =
                    |(start, end, errors)| (doc, start as u64, end as u64, reverse, errors as u32);
                let pam = if reverse { other_strand(&self.pam) } else { self.pam.clone() };
                let found = match pam.is_empty() {
                    true => self.scan(pattern, &case(text)),
                    false => {
                        self.scan_beside(pattern, &pam, self.pam_is_before != reverse, &case(text))
                    }
                };
                expected.extend(found.into_iter().map(entry));
            }
        }
        expected.sort();

        let query = self.query();
        if index.sample_rate() > 0 || (self.errors == 0 && self.pam.len() < 5) {
            assert_eq!(index.count_matches(&query).unwrap(), expected.len() as u64, "{self:?}");
        }
        if index.sample_rate() > 0 {
            let matches = index.find(&query).unwrap();
            let found: Vec<_> =
                matches.iter().map(|m| (m.doc, m.start, m.end, m.reverse, m.errors)).collect();
            assert_eq!(found, expected, "{self:?}");
            self.check_alignments(index, docs, &matches);
            let counts =
                expected.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, run.len() as u64));
            assert!(index.count_by_document(&query).unwrap().into_iter().eq(counts));
        }
        expected.len()
    }
}

/// An expression made of pieces of `text`, classes, assertions and operators.
pub fn random_regex(rng: &mut Rng, text: &[u8], depth: u32) -> String {
    const ATOMS: [&str; 12] = [
        "^",
        "$",
        r"\b",
        r"\B",
        ".",
        r"(?-u:\w)",
        "[a-m]",
        "[^ a-c]",
        r"\s",
        "[0-9]",
        "(?i:k)",
        "é",
    ];
    let start = rng.usize(..=text.len());
    let mut bytes = text[start..].iter().filter(|&&byte| byte != b'\n');
    let mut item = |rng: &mut Rng| match (rng.u8(..12), bytes.next()) {
        (0 | 1, _) if depth > 0 => {
            let [a, b] = [(); 2].map(|()| random_regex(rng, text, depth - 1));
            let operator = ["", "", "?", "*", "+", "{2}"][rng.usize(..6)];
            if rng.bool() { format!("({a}|{b}){operator}") } else { format!("({a}){operator}") }
        }
        (2 | 3, _) | (_, None) => ATOMS[rng.usize(..ATOMS.len())].to_string(),
        (4, _) => [".*", "[a-z]+", r"\S{1,3}"][rng.usize(..3)].to_string(),
        (_, Some(byte)) => format!(r"(?-u:\x{byte:02x})"),
    };
    (0..rng.usize(1..10)).map(|_| item(rng)).collect()
}

/// Greps with random options, and returns the number of lines.
pub fn check_grep(index: &Index, docs: &[Vec<u8>], pattern: &str, rng: &mut Rng) -> usize {
    let (ignore_case, words) = (rng.u8(..3) == 0, rng.u8(..5) == 0);
    let [before, after] = [(); 2].map(|()| rng.usize(..6).saturating_sub(3));
    let grep = Grep::new(pattern).ignore_case(ignore_case).whole_words(words);
    // Only a folded index's table tells what its default is.
    let is_sensitive = index.folding().is_some() && !ignore_case;
    let grep = if is_sensitive { grep.case(bwix::Case::Sensitive) } else { grep };
    let spans = rng.u8(..4) > 0;
    let most = (rng.u8(..4) == 0).then(|| rng.usize(..4) << (4 * rng.u8(..3)));
    let grep = grep.context(before as u64, after as u64).spans(spans);
    let grep = most.into_iter().fold(grep, |grep, most| grep.max_count(most as u64));
    let inverts = rng.u8(..6) == 0;
    let chosen = (rng.u8(..4) == 0)
        .then(|| BTreeSet::from_iter((0..docs.len() as u64).filter(|_| rng.bool())));
    let grep = chosen.clone().into_iter().fold(grep.invert(inverts), Grep::documents);
    // Some lines by the iterator, and the others by a visit.
    let mut lines = index.grep(&grep).unwrap();
    let count = [0, 1, usize::MAX][rng.usize(..3)];
    let mut found: Vec<_> = lines.by_ref().take(count).map(Result::unwrap).collect();
    let keep = |line: &bwix::Line| {
        assert_eq!(line.is_context, line.matches.is_empty() != inverts);
        found.push(line.clone());
        bwix::Result::<()>::Ok(())
    };
    lines.visit(keep).unwrap();
    let found = found.into_iter().map(|l| (l.doc, l.number, l.offset, l.text, l.matches));

    let pattern = if words {
        format!(r"\b{{start-half}}(?:{pattern})\b{{end-half}}")
    } else {
        pattern.into()
    };
    let mut regex = regex::bytes::RegexBuilder::new(&pattern);
    let regex = regex
        .case_insensitive(ignore_case || (index.folds_case() && !is_sensitive))
        .build()
        .unwrap();
    let mut expected = Vec::new();
    for (doc, text) in
        (0..).zip(docs).filter(|(doc, _)| chosen.as_ref().is_none_or(|all| all.contains(doc)))
    {
        let mut lines = Vec::new();
        for (number, line) in (1..).zip(text.split_inclusive(|&byte| byte == b'\n')) {
            let line = line.strip_suffix(b"\n").unwrap_or(line);
            let line =
                line.strip_prefix("\u{feff}".as_bytes()).filter(|_| number == 1).unwrap_or(line);
            let matches: Vec<_> = match spans {
                true => regex.find_iter(line).map(|found| found.range()).collect(),
                false => regex.find(line).map(|_| 0..line.len()).into_iter().collect(),
            };
            let offset = (line.as_ptr().addr() - text.as_ptr().addr()) as u64;
            lines.push((doc, number, offset, line.to_vec(), matches));
        }
        let hits = (0..lines.len()).filter(|&i| lines[i].4.is_empty() == inverts);
        let near = |i: usize| i.saturating_sub(before)..lines.len().min(i + after + 1);
        let wanted: BTreeSet<_> = hits.take(most.unwrap_or(usize::MAX)).flat_map(near).collect();
        expected.extend(wanted.into_iter().map(|i| lines[i].clone()));
    }
    assert_eq!(found.collect::<Vec<_>>(), expected, "{pattern}: {grep:?}");
    let expected_docs = BTreeSet::from_iter(expected.iter().map(|line| line.0));
    assert_eq!(grep_documents(index, &grep), Vec::from_iter(expected_docs), "{pattern}: {grep:?}");
    expected.len()
}

pub fn grep_documents(index: &Index, grep: &Grep) -> Vec<u64> {
    let mut docs = Vec::new();
    let keep = |doc| {
        docs.push(doc);
        bwix::Result::<()>::Ok(())
    };
    index.grep_documents(grep, keep).unwrap();
    docs
}
