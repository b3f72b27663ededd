//! What the named foldings do to a few characters, by Unicode's data.

use std::collections::BTreeSet;
use std::iter::once;

use caseless::Caseless;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{decompose_canonical, decompose_compatible, is_combining_mark};

/// The foldings that have names.
#[derive(Clone, Copy, Default)]
pub(crate) struct NamedFoldings {
    pub case: bool,
    pub accents: bool,
    pub forms: bool,
    pub space: bool,
}

impl NamedFoldings {
    /// Whether canonically equivalent texts, composed or not, become equal.
    pub fn composes(self) -> bool {
        self.accents || self.forms
    }
}

/// Later planes have only ideographs without mappings, tags and private use.
const LAST_CHANGING: char = '\u{2ffff}';
const SYLLABLES: std::ops::RangeInclusive<char> = '\u{ac00}'..='\u{d7a3}';

/// Whether a character is a mark that readers take as an addition to its letter: those of Latin,
/// Greek and Cyrillic, and the points of Hebrew, Arabic and Syriac. In the other scripts a mark is
/// a vowel or makes another letter. So does the stroke of `≠`.
fn is_accent(character: char) -> bool {
    is_combining_mark(character)
        && matches!(character,
            '\u{300}'..='\u{337}' | '\u{339}'..='\u{77f}' | '\u{870}'..='\u{8ff}'
            | '\u{1ab0}'..='\u{1aff}' | '\u{1dc0}'..='\u{1dff}' | '\u{20d0}'..='\u{20ff}'
            | '\u{2de0}'..='\u{2dff}' | '\u{a66f}'..='\u{a69f}' | '\u{fb1e}' | '\u{fe20}'..='\u{fe2f}')
}

fn plain_punctuation(character: char) -> char {
    match character {
        '‘' | '’' | '‚' | '‛' | '‹' | '›' => '\'',
        '“' | '”' | '„' | '‟' | '«' | '»' => '"',
        '‐'..='―' | '−' => '-',
        other => other,
    }
}

/// `text` after the list's named foldings, which leave the case of ASCII letters as it is.
pub(super) fn fold(list: NamedFoldings, text: &str) -> String {
    let mut text = text.to_string();
    // One folding can give a character that another changes, as `℡` gives capitals.
    loop {
        let mut next = match (list.forms, list.accents) {
            (true, _) => text.nfkd().map(plain_punctuation).collect(),
            (_, true) => text.nfd().collect(),
            _ => text.clone(),
        };
        if list.case {
            let folded = |it: char| {
                if it.is_ascii() {
                    it.into()
                } else {
                    String::from_iter(once(it).default_case_fold())
                }
            };
            next = next.chars().map(folded).collect();
        }
        next.retain(|character| !(list.accents && is_accent(character)));
        if list.space {
            next = next.replace(char::is_whitespace, " ");
        }
        if list.composes() {
            next = composed(list, &next);
        }
        if next == text {
            return text;
        }
        text = next;
    }
}

/// The character of a text that has just one.
pub(super) fn single(text: &str) -> Option<char> {
    text.chars().next().filter(|first| first.len_utf8() == text.len())
}

/// NFC. With `case`, an ASCII capital before a mark is taken as the small letter, since it is folded
/// only after the marks have composed.
fn composed(list: NamedFoldings, text: &str) -> String {
    let nexts = text.chars().skip(1).map(Some).chain([None]);
    let lower = |(character, next): (char, Option<char>)| {
        if list.case && next.is_some_and(is_combining_mark) {
            character.to_ascii_lowercase()
        } else {
            character
        }
    };
    text.chars().zip(nexts).map(lower).nfc().collect()
}

/// Every character that `fold` may change by itself.
pub(super) fn changing_characters(list: NamedFoldings) -> impl Iterator<Item = char> {
    let is_named = list.case || list.space || list.composes();
    let may_change = |&character: &char| {
        let mut decomposes = false;
        decompose_compatible(character, |part| decomposes |= part != character);
        (decomposes && !SYLLABLES.contains(&character))
            || once(character).default_case_fold().ne([character])
            || character.is_whitespace()
            || is_accent(character)
            || plain_punctuation(character) != character
    };
    ('\0'..=LAST_CHANGING).take_while(move |_| is_named).filter(may_change)
}

/// Every two characters that may compose, apart from Korean jamo. A letter may have any one of a
/// composed character's marks still to come, as `ê` has the dot of `ệ`.
pub(super) fn composing_pairs(list: NamedFoldings) -> BTreeSet<[char; 2]> {
    let mut pairs = BTreeSet::new();
    let all = ('\0'..=LAST_CHANGING).take_while(|_| list.composes());
    let mut parts = Vec::new();
    for character in all.filter(|character| !SYLLABLES.contains(character)) {
        parts.clear();
        decompose_canonical(character, |part| parts.push(part));
        for (place, &second) in parts.iter().enumerate().skip(1) {
            let others = parts[..place].iter().chain(&parts[place + 1..]).copied();
            if let [first] = Vec::from_iter(others.nfc())[..] {
                pairs.extend([first, first.to_ascii_uppercase()].map(|first| [first, second]));
            }
        }
    }
    pairs
}
