//! Batches that are large enough to be streamed, in every encoding and kernel, against the model.

use bwix::unstable::{Overrides, kernels, set_kernel};
use fastrand::Rng;

use crate::model::{Model, index};
use crate::texts::{ALL_ENCODINGS, cut, genome, text};

/// Pieces of every length, some with a byte changed, so that ranges of all widths start and end.
fn patterns(rng: &mut Rng, text: &[u8], count: usize) -> Vec<Vec<u8>> {
    let piece = |_| {
        let start = rng.usize(..text.len());
        let mut piece = text[start..text.len().min(start + rng.usize(1..40))].to_vec();
        if rng.u8(..4) == 0 {
            let at = rng.usize(..piece.len());
            piece[at] = if rng.u8(..9) == 0 { rng.u8(..) } else { text[rng.usize(..text.len())] };
        }
        piece
    };
    (0..count).map(piece).collect()
}

#[test]
fn counts_and_lookups_are_those_of_the_sorted_suffixes() {
    let mut rng = Rng::with_seed(1);
    for (round, sigma) in [0, 0, 2, 5, 20, 256].into_iter().enumerate() {
        let len = [70_000, 9000][round % 2];
        let all = if sigma == 0 { genome(&mut rng, len) } else { text(&mut rng, sigma, len) };
        let model = Model::new(cut(&mut rng, &all, 9), sigma == 0);
        let patterns = patterns(&mut rng, &all, 5000);
        let count = |pattern: &Vec<u8>| {
            let pattern = &model.folded(pattern)[..];
            let first = model.sa.partition_point(|&at| model.suffix(at) < pattern);
            model.sa[first..].partition_point(|&at| model.suffix(at).starts_with(pattern)) as u64
        };
        let counts: Vec<u64> = patterns.iter().map(count).collect();
        let rows: Vec<u64> = (0..5000).map(|_| rng.u64(..model.sa.len() as u64)).collect();
        let positions: Vec<u64> = rows.iter().map(|&row| model.sa[row as usize]).collect();
        for encoding in ALL_ENCODINGS {
            let block_shift = Some(rng.u32(..9));
            let builder = encoding.builder(Overrides { block_shift, ..Overrides::default() });
            let builder = builder.fold_case(sigma == 0).sample_rate([3, 16, 32][round % 3]);
            let mut index = index(builder, &model.docs);
            for kernel in kernels() {
                println!("{sigma} bytes, {encoding:?}, {kernel}");
                set_kernel(&mut index, kernel);
                for len in [95, 96, 113, 5000] {
                    assert!(index.count_many(&patterns[..len]).unwrap() == counts[..len]);
                    assert!(index.lookup_many(&rows[..len]).unwrap() == positions[..len]);
                }
            }
        }
    }
}
