//! Two slow, simple suffix sorters for the tests. Both imply a sentinel at the end.

/// Sorts by ranks of prefixes whose length doubles each round.
pub fn prefix_doubling(text: &[usize]) -> Vec<usize> {
    let mut ranks = text.to_vec();
    let mut sa: Vec<usize> = (0..text.len()).collect();
    for step in (0..).map(|round| 1 << round) {
        let key = |&i: &usize| (ranks[i], ranks.get(i + step).copied());
        sa.sort_by_key(key);
        let mut next = vec![0; text.len()];
        let mut distinct = 0;
        for group in sa.chunk_by(|a, b| key(a) == key(b)) {
            group.iter().for_each(|&i| next[i] = distinct);
            distinct += 1;
        }
        if distinct == text.len() {
            break;
        }
        ranks = next;
    }
    sa
}

/// The DC3 algorithm: sorts two thirds of the suffixes by recursion, and all suffixes by the ranks
/// of that sample.
pub fn dc3(text: &[usize]) -> Vec<usize> {
    let len = text.len();
    if len < 4 {
        let mut sa: Vec<usize> = (0..len).collect();
        sa.sort_by_key(|&i| &text[i..]);
        return sa;
    }
    // Taking in the empty suffix makes each half of the sample end in a unique name.
    let sample: Vec<usize> = (1..=len).step_by(3).chain((2..=len).step_by(3)).collect();
    let triple = |i: usize| &text[i..len.min(i + 3)];
    let mut triples: Vec<_> = sample.iter().map(|&i| triple(i)).collect();
    triples.sort();
    let name = |&i: &usize| triples.partition_point(|&other| other < triple(i));
    let names: Vec<usize> = sample.iter().map(name).collect();

    let mut ranks = vec![0; len + 3];
    for (rank, number) in dc3(&names).into_iter().enumerate() {
        ranks[sample[number]] = rank + 1;
    }
    let mut sa: Vec<usize> = (0..len).collect();
    sa.sort_by(|&a, &b| {
        let sampled = |i: usize| !i.is_multiple_of(3);
        let shift = (0..3).find(|s| sampled(a + s) && sampled(b + s)).unwrap();
        let key = |i: usize| (&text[i..len.min(i + shift)], ranks[i + shift]);
        key(a).cmp(&key(b))
    });
    sa
}
