//! Joins the common prefixes of a long alternation, such as a list of words, into a trie.
//!
//! A state of a DFA is a set of NFA states. In a flat list of n words every such set holds the
//! first letters of all n, and there are about as many sets as letters, so building them takes time
//! quadratic in the list. The regex engine avoids that only for plain literals, and a word that
//! ignores case is a sequence of classes.

use std::borrow::Cow;
use std::collections::HashMap;

use regex_syntax::hir::{Class, Hir, HirKind, Repetition};

/// An alternation of at most this many branches is left to the regex engine, whose search for
/// literals does best on a flat list.
const FEW_BRANCHES: usize = 64;

/// The most characters that fold to one letter, as for θ, Θ, ϑ and ϴ.
const MOST_CASES: usize = 4;

/// The deepest nesting of alternations in a trie. The regex engine compiles them by recursion.
const MOST_DEPTH: usize = 32;

/// A pattern with the same matches and preferences as `hir`, in which long alternations are tries.
/// `hir` has no groups.
pub(super) fn factored(hir: &Hir) -> Cow<'_, Hir> {
    if !has_long_alternation(hir) {
        return Cow::Borrowed(hir);
    }
    let all = |subs: &[Hir]| subs.iter().map(|sub| factored(sub).into_owned()).collect();
    Cow::Owned(match hir.kind() {
        HirKind::Alternation(branches) if branches.len() > FEW_BRANCHES => {
            let mut letters = Letters::default();
            let branches = Vec::from_iter(branches.iter().map(|branch| letters.split(branch)));
            letters.trie(Vec::from_iter(&branches), 0, 0)
        }
        HirKind::Alternation(branches) => Hir::alternation(all(branches)),
        HirKind::Concat(items) => Hir::concat(all(items)),
        HirKind::Repetition(repetition) => {
            let sub = Box::new(factored(&repetition.sub).into_owned());
            Hir::repetition(Repetition { sub, ..*repetition })
        }
        _ => hir.clone(),
    })
}

fn has_long_alternation(hir: &Hir) -> bool {
    matches!(hir.kind(), HirKind::Alternation(branches) if branches.len() > FEW_BRANCHES)
        || hir.kind().subs().iter().any(has_long_alternation)
}

/// A branch of the alternation: the numbers of its first letters, and what follows them.
struct Branch {
    letters: Vec<usize>,
    tail: Hir,
}

/// The *letters* seen so far: single characters and small classes, no two of which share a
/// character. Branches that continue with different letters therefore never both match, and may be
/// reordered.
#[derive(Default)]
struct Letters {
    patterns: Vec<Hir>,
    characters: Vec<Vec<char>>,
    numbers: HashMap<char, usize>,
}

impl Letters {
    /// The number of the letter that has exactly these characters, which is added if it is new;
    /// `None` if they overlap a different letter.
    fn number(&mut self, characters: &[char], pattern: impl FnOnce() -> Hir) -> Option<usize> {
        if let Some(&known) = characters.iter().find_map(|character| self.numbers.get(character)) {
            return (self.characters[known] == characters).then_some(known);
        }
        let number = self.patterns.len();
        self.numbers.extend(characters.iter().map(|&character| (character, number)));
        self.characters.push(characters.into());
        self.patterns.push(pattern());
        Some(number)
    }

    /// Splits a branch into its leading letters and the rest.
    fn split(&mut self, branch: &Hir) -> Branch {
        let mut items = match branch.kind() {
            HirKind::Concat(items) => items,
            _ => std::slice::from_ref(branch),
        };
        let mut letters = Vec::new();
        while let Some(numbers) = items.first().and_then(|item| self.spell(item)) {
            letters.extend(numbers);
            items = &items[1..];
        }
        Branch { letters, tail: Hir::concat(items.into()) }
    }

    /// The letters of a literal or a small class; `None` for anything else.
    fn spell(&mut self, item: &Hir) -> Option<Vec<usize>> {
        match item.kind() {
            HirKind::Literal(literal) => {
                let number = |c: char| self.number(&[c], || Hir::literal(c.to_string().as_bytes()));
                str::from_utf8(&literal.0).ok()?.chars().map(number).collect()
            }
            HirKind::Class(Class::Unicode(class)) => {
                let characters = class.iter().flat_map(|range| range.start()..=range.end());
                let characters = Vec::from_iter(characters.take(MOST_CASES + 1));
                let is_small = (1..=MOST_CASES).contains(&characters.len());
                Some(vec![self.number(Some(&characters).filter(|_| is_small)?, || item.clone())?])
            }
            _ => None,
        }
    }

    /// A trie for the alternation of `branches` without their first `shared` letters, which are the
    /// same in all.
    fn trie(&self, mut branches: Vec<&Branch>, shared: usize, depth: usize) -> Hir {
        let spelled = |letters: &[usize], tail: Hir| {
            let letters = letters.iter().map(|&letter| self.patterns[letter].clone());
            Hir::concat(letters.chain([tail]).collect())
        };
        let mut alternatives = Vec::new();
        // A branch with no further letter may match where any other does, so no branch is reordered
        // across it.
        let goes_on = |branch: &Branch| branch.letters.len() > shared && depth < MOST_DEPTH;
        for run in branches.chunk_by_mut(|a, b| goes_on(a) && goes_on(b)) {
            run.sort_by_key(|branch| branch.letters.get(shared));
            for group in run.chunk_by(|a, b| a.letters[shared] == b.letters[shared]) {
                let first = group[0];
                if group.len() == 1 {
                    alternatives.push(spelled(&first.letters[shared..], first.tail.clone()));
                    continue;
                }
                let agrees = |&at: &usize| {
                    group.iter().all(|other| other.letters.get(at) == Some(&first.letters[at]))
                };
                let end = shared + (shared..first.letters.len()).take_while(agrees).count();
                let rest = self.trie(group.into(), end, depth + 1);
                alternatives.push(spelled(&first.letters[shared..end], rest));
            }
        }
        Hir::alternation(alternatives)
    }
}

#[cfg(test)]
mod tests {
    use regex_automata::meta::Regex;

    use super::*;

    fn widest_alternation(hir: &Hir) -> usize {
        let subs = hir.kind().subs();
        let width = if matches!(hir.kind(), HirKind::Alternation(_)) { subs.len() } else { 0 };
        subs.iter().map(widest_alternation).fold(width, usize::max)
    }

    #[test]
    fn a_trie_finds_the_matches_of_the_flat_list() {
        let mut rng = fastrand::Rng::with_seed(1);
        let atoms = ["a", "b", "c", "é", "(?i:k)", "(?i:k)", "k", "[ab]", "a+", r"\b", "c?"];
        for round in 0..100 {
            let kinds = [3, 6, atoms.len()][round % 3];
            let word =
                |_| String::from_iter((0..rng.usize(2..7)).map(|_| atoms[rng.usize(..kinds)]));
            let list = Vec::from_iter((0..100).map(word)).join("|");
            let flat = regex_syntax::parse(&format!("(?:{list}){}", ["", "+"][round % 2])).unwrap();
            let letters = ['a', 'b', 'c', 'é', 'k', 'K', ' '];
            let text = String::from_iter((0..300).map(|_| letters[rng.usize(..letters.len())]));
            let [expected, found] = [&flat, &*factored(&flat)].map(|hir| {
                Vec::from_iter(Regex::builder().build_from_hir(hir).unwrap().find_iter(&text))
            });
            assert!(!expected.is_empty() && found == expected, "{list} in {text}");
        }
    }

    #[test]
    fn a_list_that_ignores_case_branches_only_by_letters() {
        let word = |number: u32| {
            String::from_iter(number.to_string().bytes().map(|digit| char::from(digit + 49)))
        };
        let list = Vec::from_iter((1000..3000).map(word)).join("|");
        let flat = regex_syntax::parse(&format!(r"(?i)\b(?:{list})\b")).unwrap();
        assert_eq!([&flat, &*factored(&flat)].map(widest_alternation), [2000, 10]);
    }
}
