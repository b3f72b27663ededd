//! Seeded collections of documents with fields, and their indexes in every form that has to give
//! the same answers about documents.

use bwix::unstable::{Overrides, join};
use bwix::{Builder, Index};
use fastrand::Rng;

use crate::sources::try_open;
use crate::texts::{ALL_ENCODINGS, Encoding};

pub struct Collection {
    pub texts: Vec<Vec<u8>>,
    /// Each document's value for the field `sample`.
    pub samples: Vec<Vec<u8>>,
    /// Each document's value for the field `title`.
    pub titles: Vec<Vec<u8>>,
    pub folds: bool,
}

impl Collection {
    /// Documents of about `len` bytes in all, made of `words`, of which the first are the commonest.
    pub fn random(rng: &mut Rng, words: &[&str], len: usize) -> Self {
        let word = |rng: &mut Rng| words[rng.usize(..words.len()).min(rng.usize(..words.len()))];
        let count = [1, 3, 20, 300][rng.usize(..4)];
        let mut phrase = |most: usize| {
            let len = rng.usize(..=most) >> (4 * rng.u32(..2));
            (0..len).flat_map(|_| word(rng).bytes()).collect::<Vec<u8>>()
        };
        let texts = Vec::from_iter((0..count).map(|_| phrase(len / count)));
        let titles = Vec::from_iter((0..count).map(|_| phrase(4)));
        let sample = |doc: usize| ["", "K-12", "O157", "B"][(doc / 3 + rng.usize(..2)) % 4].into();
        Self { texts, titles, samples: (0..count).map(sample).collect(), folds: rng.u8(..3) == 0 }
    }

    pub fn fold(&self, bytes: &[u8]) -> Vec<u8> {
        if self.folds { bytes.to_ascii_uppercase() } else { bytes.to_vec() }
    }

    /// The offsets of `pattern` in a document.
    pub fn scan(&self, doc: usize, pattern: &[u8]) -> Vec<usize> {
        let is_hit =
            |text: &[u8]| text == pattern || self.folds && text.eq_ignore_ascii_case(pattern);
        let windows = self.texts[doc].windows(pattern.len()).enumerate();
        windows.filter(|(_, text)| is_hit(text)).map(|(at, _)| at).collect()
    }

    /// The documents of each key: each alone, or those of each sample, by first document.
    pub fn keys(&self, by_sample: bool) -> Vec<Vec<usize>> {
        let mut keys: Vec<Vec<usize>> = Vec::new();
        for (doc, sample) in self.samples.iter().enumerate() {
            match keys.iter_mut().find(|docs| by_sample && self.samples[docs[0]] == *sample) {
                Some(docs) => docs.push(doc),
                None => keys.push(vec![doc]),
            }
        }
        keys
    }

    /// A piece of some document, mostly short, and never empty.
    pub fn piece(&self, rng: &mut Rng) -> Vec<u8> {
        let text = rng.choice(&self.texts).unwrap();
        let start = rng.usize(..=text.len());
        let len = [1, 2, 3, 5, 9, 30][rng.usize(..6)];
        let piece = &text[start..text.len().min(start + len)];
        if piece.is_empty() { b"GGGGGGGGGGGGGGGGG".into() } else { piece.into() }
    }

    pub fn build(&self, builder: Builder, docs: std::ops::Range<usize>) -> Vec<u8> {
        let mut builder = builder.fold_case(self.folds).threads(1);
        for doc in docs {
            let fields = [("sample", &self.samples[doc][..]), ("title", &self.titles[doc])];
            builder.add_with_fields(doc.to_string(), &self.texts[doc][..], &fields).unwrap();
        }
        builder.write_to_vec().unwrap()
    }

    /// A file with the document array, a file and a set with random options, and a remote file.
    pub fn indexes(&self, rng: &mut Rng) -> Vec<Index<'static>> {
        let count = self.texts.len();
        let array = Builder::new().document_array(true).store_text(rng.bool());
        let [a, b] = [rng.usize(..=count), rng.usize(..=count)];
        let mut file = |docs| self.build(random_builder(rng), docs);
        let parts = [0..a.min(b), a.min(b)..a.max(b), a.max(b)..count];
        let shards = parts.map(|docs| Index::from_bytes(file(docs)).unwrap());
        let indexes = vec![
            Index::from_bytes(self.build(array, 0..count)).unwrap(),
            Index::from_bytes(file(0..count)).unwrap(),
            join(shards.into()).unwrap(),
            try_open(&file(0..count), 64 << 20).unwrap().0,
        ];
        indexes.iter().for_each(|index| index.verify().unwrap());
        indexes
    }
}

fn random_builder(rng: &mut Rng) -> Builder {
    let encoding = rng.choice(ALL_ENCODINGS).unwrap();
    let overrides = Overrides { wide_entries: rng.bool(), ..Overrides::default() };
    let builder = encoding.builder(overrides).sample_rate([2, 32, 100][rng.usize(..3)]);
    if encoding == Encoding::Runs {
        return builder;
    }
    let builder = builder.store_text(rng.bool()).for_hosting(rng.u8(..3) == 0);
    let builder = builder.bidirectional(rng.bool());
    match rng.u8(..6) {
        0 => builder.document_array(true),
        1 | 2 => builder.document_array_by("sample"),
        3 => builder.document_array_by("title"),
        _ => builder,
    }
}
