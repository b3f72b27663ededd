//! A set of shards answers as one file of its documents does, which the model vouches for.

use std::cell::Cell;
use std::fmt::Debug;
use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bwix::{Anchor, Builder, Error, Grep, Index, Levels, Profile, Query, Result};
use fastrand::Rng;

use crate::model::{Model, check_some_hits, index};
use crate::scans::random_regex;
use crate::texts::{cut, genome, text};

/// Writes a shard for each of `sizes`, with so many documents, named as `model::build` does.
pub fn write_set(
    folder: &Path,
    docs: &[Vec<u8>],
    sizes: &[usize],
    mut options: impl FnMut() -> Builder,
) {
    let (mut docs, mut names) = (docs.iter().enumerate(), Vec::new());
    for (shard, &size) in sizes.iter().enumerate() {
        let mut builder = options();
        for (number, doc) in docs.by_ref().take(size) {
            builder.add(format!("doc{number}"), doc).unwrap();
        }
        names.push(format!("{shard}.bwix"));
        builder.write_to_path(folder.join(&names[shard])).unwrap();
    }
    assert!(docs.next().is_none());
    bwix::write_manifest(folder, &names).unwrap();
}

fn all<T>(items: Result<impl Iterator<Item = Result<T>>>) -> Result<Vec<T>> {
    items?.collect()
}

/// A file, a set, and how many queries both have answered and refused.
struct Both<'a>([&'a Index<'a>; 2], [Cell<u32>; 2]);

impl<'a> Both<'a> {
    #[track_caller]
    fn agree<T: PartialEq + Debug>(&self, query: impl Fn(&'a Index<'a>) -> Result<T>) {
        // Only an argument can be at fault here.
        let refusal = |error| match error {
            Error::BadArgument(message) => message,
            other => panic!("{other}"),
        };
        let [file, set] = self.0.map(|index| query(index).map_err(refusal));
        self.1[usize::from(file.is_err())].update(|count| count + 1);
        assert!(file == set, "{:.600}\n{:.600}", format!("{file:?}"), format!("{set:?}"));
    }

    fn check(&self, model: &Model, rng: &mut Rng) {
        model.check_text(self.0[1], rng, 30);
        self.agree(|index| Ok((index.rows(), index.document_count(), index.alphabet())));
        for doc in 0..=model.docs.len() as u64 {
            self.agree(|index| Ok((index.document_name(doc)?, index.document_len(doc)?)));
            self.agree(|index| index.line_number(doc, 30));
            self.agree(|index| {
                let mut text = Vec::new();
                index.extract_to(doc, 2..40, &mut text).map(|()| text)
            });
        }
        let patterns = model.patterns(rng, 25);
        self.agree(|index| index.count_many(&patterns));
        self.agree(|index| index.locate_many(&patterns));
        let queries: Vec<_> = patterns.chunks(3).map(|some| some.concat()).collect();
        let min_len = rng.u64(..6);
        self.agree(|index| index.maximal_matches_many(&queries, min_len));
        queries.iter().for_each(|query| self.agree(|index| index.matching_statistics(query)));
        for pattern in &patterns {
            assert_eq!(self.0[1].count(pattern).unwrap(), model.hits(pattern).len() as u64);
            self.agree(|index| all(index.locate(pattern)));
            if self.0[1].can_locate() {
                check_some_hits(self.0[1], pattern, &model.hits(pattern), rng.usize(..40));
            }
            let plain = Query::new(&pattern[..pattern.len().min(30)]);
            let loose = [plain.mismatches(1), plain.edits(1), plain.both_strands(true)];
            let anchored = [Anchor::Start, Anchor::End].map(|anchor| plain.anchor(anchor));
            for query in [rng.choice(loose).unwrap(), rng.choice(anchored).unwrap()] {
                self.agree(|index| index.find(&query));
                self.agree(|index| index.count_matches(&query));
                self.agree(|index| index.count_by_document(&query));
            }
        }
        let text = model.docs.concat();
        for _ in 0..5 {
            let grep = Grep::new(random_regex(rng, &text, 1)).context(rng.u64(..2), rng.u64(..2));
            self.agree(|index| all(index.grep(&grep)));
        }
        let [answered, refused] = self.1.each_ref().map(Cell::get);
        assert!(answered > refused, "{answered} answered, {refused} refused");
    }
}

fn check(docs: Vec<Vec<u8>>, sizes: &[usize], fold: bool, rng: &mut Rng) {
    let (folder, plain) =
        (tempfile::tempdir().unwrap(), || Builder::new().fold_case(fold).line_numbers(true));
    // Shards may differ in anything else.
    write_set(folder.path(), &docs, sizes, || match rng.u8(..5) {
        3 => plain().profile(Profile::Runs).sample_rate(5),
        0 => plain().profile(Profile::Small).sample_rate(3),
        1 => plain().levels(Levels::Count(2)),
        2 => plain().lcp(true).sample_rate(7),
        _ => plain(),
    });
    let mut set =
        if rng.bool() { Index::open(folder.path()) } else { Index::load(folder.path()) }.unwrap();
    set.set_threads(rng.usize(..4));
    assert!(
        set.shards().iter().map(|shard| shard.document_count() as usize).eq(sizes.iter().copied())
    );
    set.verify().unwrap();
    Both([&index(plain(), &docs), &set], Default::default()).check(&Model::new(docs, fold), rng);
}

#[test]
fn any_cut_into_shards_gives_the_same_answers_in_the_same_order() {
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let len = rng.usize(10..4000);
        let mut all = match seed % 5 {
            0 => genome(&mut rng, len),
            kind => text(&mut rng, [1, 2, 5, 256][kind as usize - 1], len),
        };
        (0..seed).for_each(|_| all[rng.usize(..len)] = b'\n');
        let mut sizes: Vec<usize> = (0..1 + seed % 7).map(|_| rng.usize(..4)).collect();
        *rng.choice(&mut sizes).unwrap() += 1;
        check(cut(&mut rng, &all, sizes.iter().sum()), &sizes, seed % 2 == 0, &mut rng);
    }
}

/// Their suffixes differ only far on, or in their terminators.
#[test]
fn copies_of_a_long_document() {
    let mut rng = Rng::with_seed(1);
    let long = genome(&mut rng, 12_000);
    let (mut changed, shifted) = (long.clone(), [b"TT", &long[..11_000]].concat());
    changed[6000] = b'!';
    let docs = vec![long.clone(), changed, long.to_ascii_lowercase(), shifted, long];
    check(docs, &[1, 1, 2, 1], true, &mut rng);
}

#[test]
fn t_and_u_match_each_other_whatever_else_a_shard_holds() {
    let docs = [b"GGAUUACA".to_vec(), b"ACGT".to_vec(), b"TGTAATC".to_vec()];
    for sizes in [&[3][..], &[1, 1, 1]] {
        let folder = tempfile::tempdir().unwrap();
        write_set(folder.path(), &docs, sizes, Builder::new);
        let set = Index::open(folder.path()).unwrap();
        for pattern in ["GAUUACA", "GATTACA", "GAUTACA"] {
            assert_eq!(set.count_matches(&Query::new(pattern).both_strands(true)).unwrap(), 2);
            assert_eq!(set.count_matches(&Query::new(pattern).iupac(true)).unwrap(), 1);
        }
        assert_eq!(set.count("GATTACA").unwrap(), 0);
    }
}

#[test]
fn many_shards() {
    let mut rng = Rng::with_seed(2);
    let all = text(&mut rng, 3, 3000);
    check(cut(&mut rng, &all, 150), &[1; 150], false, &mut rng);
}

fn fruit(sizes: &[usize], options: impl FnMut() -> Builder) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    write_set(folder.path(), &[b"banana".to_vec(), b"ananas".to_vec()], sizes, options);
    folder
}

#[test]
fn rows_and_repeats_belong_to_one_shard() {
    let with_lcp = || Builder::new().lcp(true).levels(Levels::Count(1));
    let questions = |index: &Index| {
        [
            index.lookup(0).map(drop),
            index.lookup_many(&[]).map(drop),
            index.inverse_lookup(0).map(drop),
            index.lf(0).map(drop),
            index.psi(0).map(drop),
            index.resolve(0).map(drop),
            index.cursor().extend(b'a').map(drop),
            index.cursor().locate().map(drop),
            index.level(0).map(drop),
            index.lcp(0).map(drop),
            index.common_extension(0, 1).map(drop),
            index.root().map(drop),
            index.node(0..1).map(drop),
            index.lower_bound("a").map(drop),
            index.longest_repeat().map(drop),
            index.distinct_substrings().map(drop),
            index.repeats(1).map(drop),
            index.bwt_runs().map(drop),
            index.factors().map(drop),
        ]
    };
    let (two, one) = (fruit(&[1, 1], with_lcp), fruit(&[2], with_lcp));
    let set = Index::open(two.path()).unwrap();
    for error in questions(&set).map(Result::unwrap_err) {
        assert!(
            matches!(&error, Error::BadArgument(text) if text.contains("one shard")),
            "{error}"
        );
    }
    assert_eq!(set.shards()[1].path(), Some(&*two.path().join("1.bwix")));
    assert!(set.is_set() && Index::open(one.path()).unwrap().is_set() && !set.shards()[1].is_set());
    assert!(questions(&set.shards()[1]).iter().all(Result::is_ok));
    assert!(questions(&Index::open(one.path()).unwrap()).iter().all(Result::is_ok));
}

#[track_caller]
fn fault_of_second<T: Debug>(result: Result<T>) -> Error {
    let kind = result.as_ref().err().map(Error::kind);
    match result {
        Err(Error::Shard { name, error, .. }) if name == "1.bwix" => {
            assert_eq!(kind, Some(error.kind()));
            *error
        }
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_shard_without_samples_stops_locating_but_not_counting() {
    let mut rates = [32, 0].into_iter();
    let folder = fruit(&[1, 1], || Builder::new().sample_rate(rates.next().unwrap()));
    let set = Index::open(folder.path()).unwrap();
    assert_eq!((set.sample_rate(), set.count("ana").unwrap()), (0, 4));
    assert!(matches!(fault_of_second(set.locate("b")), Error::MissingSection { .. }));
    assert!(matches!(fault_of_second(set.locate_many(&["b"])), Error::MissingSection { .. }));
    let found = set.maximal_matches("nan", 1).unwrap()[0];
    assert_eq!((found.count, found.hit), (2, None));
}

#[test]
fn a_missing_or_swapped_shard_is_an_error() {
    let folder = fruit(&[1, 1], Builder::new);
    let (first, second) = (folder.path().join("0.bwix"), folder.path().join("1.bwix"));
    let rule = || match fault_of_second(Index::open(folder.path())) {
        Error::Invalid { rule, .. } => rule,
        other => panic!("{other}"),
    };
    fs::copy(first, &second).unwrap();
    assert_eq!(rule(), Some("Q6"));
    fs::remove_file(second).unwrap();
    assert_eq!(rule(), Some("Q5"));
}

#[test]
fn damage_in_a_shard_gives_the_right_answer_or_names_it() {
    let (mut rng, folder) = (Rng::with_seed(3), tempfile::tempdir().unwrap());
    let docs = [text(&mut rng, 9, 500), text(&mut rng, 30, 40_000)];
    write_set(folder.path(), &docs, &[1, 1], || Builder::new().line_numbers(true));
    let (path, pattern) = (folder.path().join("1.bwix"), &docs[1][500..503]);
    let answers = |index: &Index| {
        [
            index.count(pattern).map(|count| format!("{count}")),
            all(index.locate(pattern)).map(|hits| format!("{hits:?}")),
            all(index.grep(&Grep::new(pattern).literal(true))).map(|lines| format!("{lines:?}")),
            index.maximal_matches(pattern, 1).map(|found| format!("{found:?}")),
            index.extract_many(&[(1, 5..90), (0, 0..9)]).map(|texts| format!("{texts:?}")),
        ]
    };
    let right = answers(&Index::load(folder.path()).unwrap()).map(Result::unwrap);
    let (whole, mut errors) = (fs::read(&path).unwrap(), 0);
    for at in (0..whole.len()).step_by(1500) {
        let mut damaged = whole.clone();
        damaged[at] ^= 4;
        fs::write(&path, damaged).unwrap();
        let set = Index::load(folder.path());
        let Ok(set) = set else {
            fault_of_second(set);
            continue;
        };
        fault_of_second(set.verify());
        for (answer, right) in answers(&set).into_iter().zip(&right) {
            if answer.as_ref().ok() != Some(right) {
                assert!(matches!(fault_of_second(answer), Error::Checksum { .. }));
                errors += 1;
            }
        }
    }
    assert!(errors > 10);
}

#[test]
fn a_reader_sees_the_old_set_or_the_new() {
    let (folder, done) = (tempfile::tempdir().unwrap(), AtomicBool::new(false));
    let shard = crate::model::build(Builder::new(), &["banana"]);
    let names = |round: u32| (0..20 + round % 2).map(move |shard| format!("{round}-{shard}.bwix"));
    let publish = |round| {
        names(round).for_each(|name| fs::write(folder.path().join(name), &shard).unwrap());
        bwix::write_manifest(folder.path(), &names(round).collect::<Vec<_>>()).unwrap();
    };
    publish(0);
    std::thread::scope(|scope| {
        let reader = scope.spawn(|| {
            while !done.load(Relaxed) {
                let count = Index::open(folder.path()).unwrap().count("b").unwrap();
                assert!((20..=21).contains(&count));
            }
        });
        for round in (1..100).take_while(|_| !reader.is_finished()) {
            publish(round);
            names(round - 1)
                .rev()
                .for_each(|name| fs::remove_file(folder.path().join(name)).unwrap());
        }
        done.store(true, Relaxed);
    });
}
