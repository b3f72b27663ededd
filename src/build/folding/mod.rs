//! From a list such as `case,accents,I=L` to a table of folding. Only here does bwix know Unicode.

mod list;
mod unicode;

use std::collections::BTreeMap;

pub(super) use list::FoldList;
use unicode::single;

use crate::sections::fold::{Folding, Shape};

/// The table for `list`. With `folds_ascii`, ASCII letters are to be folded afterwards.
pub(super) fn table(list: &FoldList, folds_ascii: bool) -> Folding {
    let named = list.named;
    let equal = equal_characters(list, folds_ascii);
    let fold = |text: &str| {
        let folded = unicode::fold(named, text);
        String::from_iter(folded.chars().map(|it| equal.get(&it).copied().unwrap_or(it)))
    };

    let mut mappings = BTreeMap::new();
    let mut own = [0; 4];
    for character in unicode::changing_characters(named).chain(equal.keys().copied()) {
        let own = character.encode_utf8(&mut own);
        let folded = fold(own);
        mappings.extend((folded != *own).then_some((character, folded)));
    }
    let mut pairs = BTreeMap::new();
    for [first, second] in unicode::composing_pairs(named) {
        let are_kept = ![first, second].iter().any(|it| mappings.contains_key(it));
        let folded = fold(&String::from_iter([first, second]));
        pairs.extend(single(&folded).filter(|_| are_kept).map(|result| ((second, first), result)));
    }
    let flags = [
        (named.space, Shape::COLLAPSES),
        (named.composes(), Shape::HANGUL),
        (named.case, Shape::CASE),
    ];
    let flags = flags.into_iter().map(|(is_set, flag)| u8::from(is_set) * flag).sum();
    Folding::new(list.name.clone(), flags, &mappings, &pairs)
}

/// For each character that the list's pairs make equal to another, the one that stands for all of them.
fn equal_characters(list: &FoldList, folds_ascii: bool) -> BTreeMap<char, char> {
    let mut equal = BTreeMap::new();
    for pair in &list.pairs {
        let [from, to] = pair.map(|character| {
            let character = if folds_ascii { character.to_ascii_lowercase() } else { character };
            equal.get(&character).copied().unwrap_or(character)
        });
        equal.values_mut().filter(|it| **it == from).for_each(|it| *it = to);
        equal.extend((from != to).then_some((from, to)));
    }
    let capitals = equal.iter().filter(|(from, _)| folds_ascii && from.is_ascii_lowercase());
    let capitals = capitals.map(|(from, to)| (from.to_ascii_uppercase(), to.to_ascii_uppercase()));
    equal.extend(Vec::from_iter(capitals));
    equal
}
