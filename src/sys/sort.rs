//! Sorts that cost little code. The standard ones are compiled anew for each caller's key, which
//! takes 4 KB of WebAssembly, and a fifth of a second in a release build, each time.

use super::small_code::SMALL_CODE;

pub(crate) fn sort_words(words: &mut [u64]) {
    if SMALL_CODE { heap_sort(words, |&word| word) } else { words.sort_unstable() }
}

/// A stable sort by two words. All callers share the code that sorts the keys.
pub(crate) fn sort_by_pair<T>(items: &mut [T], key: impl Fn(&T) -> [u64; 2]) {
    items.sort_by_cached_key(key);
}

/// An unstable sort in place, for hot loops and for what the WebAssembly reader calls.
#[inline]
pub(crate) fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    if SMALL_CODE { heap_sort(items, key) } else { items.sort_unstable_by_key(key) }
}

fn heap_sort<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    let len = items.len();
    // The first rounds build the heap; each later round swaps the maximum to the heap's end.
    for round in (0..len + len / 2).rev() {
        let end = round.min(len);
        let mut node = round - end;
        if round < len {
            items.swap(0, end);
        }
        loop {
            let children = 2 * node + 1..end.min(2 * node + 3);
            match children.max_by_key(|&child| key(&items[child])) {
                Some(child) if key(&items[child]) > key(&items[node]) => {
                    items.swap(node, child);
                    node = child;
                }
                _ => break,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn heap_sort_agrees_with_the_standard_one() {
        let mut rng = fastrand::Rng::with_seed(1);
        for len in 0..200 {
            let mut items: Vec<u8> = (0..len).map(|_| rng.u8(..50)).collect();
            let mut expected = items.clone();
            expected.sort();
            super::heap_sort(&mut items, |&item| item);
            assert_eq!(items, expected);
        }
    }
}
