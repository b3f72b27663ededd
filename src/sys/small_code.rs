//! With `--cfg small_code` the reader gives up speed for size, as the JavaScript package needs for
//! its download. The loops for large batches are left out, and what most loops call is not inlined.
//! The answers are the same.

pub(crate) const SMALL_CODE: bool = cfg!(small_code);

/// An unstable sort. That of `core` takes 4 KB of WebAssembly for each use.
#[inline]
pub(crate) fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    if SMALL_CODE { heap_sort(items, key) } else { items.sort_unstable_by_key(key) }
}

fn heap_sort<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    let len = items.len();
    // The first rounds build the heap, and each of the others moves its top behind it.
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
