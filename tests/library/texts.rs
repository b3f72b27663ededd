//! Seeded texts, and builders for each encoding.

use bwix::unstable::Overrides;
use bwix::{Builder, Profile};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    Dna,
    Fast,
    Small,
    Runs,
}

/// Those that take every option; and all.
pub const ENCODINGS: [Encoding; 3] = [Encoding::Dna, Encoding::Fast, Encoding::Small];
pub const ALL_ENCODINGS: [Encoding; 4] =
    [Encoding::Dna, Encoding::Fast, Encoding::Small, Encoding::Runs];

impl Encoding {
    pub fn builder(self, overrides: Overrides) -> Builder {
        let (profile, dna) = match self {
            Self::Dna | Self::Fast => (Profile::Fast, Some(self == Self::Dna)),
            Self::Small => (Profile::Small, None),
            Self::Runs => (Profile::Runs, None),
        };
        Overrides { dna, ..overrides }.apply(Builder::new().profile(profile))
    }
}

/// A text over `sigma` bytes: uniform, skewed, or made of runs and copies.
pub fn text(rng: &mut fastrand::Rng, sigma: usize, len: usize) -> Vec<u8> {
    let mut bytes: Vec<u8> = (0..=255).collect();
    rng.shuffle(&mut bytes);
    let (style, mut text) = (rng.u8(..3), Vec::new());
    if len >= sigma {
        text.extend(&bytes[..sigma]);
    }
    while text.len() < len {
        let skewed =
            ((rng.u32(..) | 1 << 20).trailing_zeros() as usize * 3 + rng.usize(..3)) % sigma;
        let byte = bytes[if style == 1 { skewed } else { rng.usize(..sigma) }];
        text.push(byte);
        if style == 2 && rng.u8(..20) == 0 {
            let (start, copied) = (rng.usize(..text.len()), rng.usize(..200));
            (start..start + copied).for_each(|at| text.push(text[at]));
        }
    }
    text.truncate(len);
    text
}

/// Cuts a text into `count` documents, some perhaps empty.
pub fn cut(rng: &mut fastrand::Rng, text: &[u8], count: usize) -> Vec<Vec<u8>> {
    let mut cuts: Vec<usize> = (1..count).map(|_| rng.usize(..=text.len())).collect();
    cuts.extend([0, text.len()]);
    cuts.sort();
    cuts.windows(2).map(|pair| text[pair[0]..pair[1]].to_vec()).collect()
}

/// Bases with lower-case stretches, runs of N and a few IUPAC codes.
pub fn genome(rng: &mut fastrand::Rng, len: usize) -> Vec<u8> {
    let mut text: Vec<u8> = (0..len).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    for round in 0..len / 2000 + 3 {
        let start = rng.usize(..len);
        let stretch = &mut text[start..len.min(start + rng.usize(1..len.min(1000) / 8 + 2))];
        match round % 3 {
            0 => stretch.make_ascii_lowercase(),
            1 => stretch.fill(b'N'),
            _ => stretch[0] = b"RYKMUU"[rng.usize(..6)],
        }
    }
    text
}

/// Each a copy of an earlier one with a few edits, and now and then with one end cut off.
pub fn versions(rng: &mut fastrand::Rng, first: &[u8], count: usize) -> Vec<Vec<u8>> {
    let mut docs = vec![first.to_vec()];
    while docs.len() < count {
        let mut doc = rng.choice(&docs).unwrap().clone();
        for _ in 0..rng.usize(..3) {
            let at = rng.usize(..=doc.len());
            let new = rng.choose_multiple(first.iter().copied(), 2);
            let len = rng.usize(..=new.len());
            doc.splice(at..doc.len().min(at + rng.usize(..3)), new.into_iter().take(len));
        }
        doc.truncate(doc.len() - if rng.u8(..9) == 0 { rng.usize(..=doc.len() / 9) } else { 0 });
        docs.push(doc);
    }
    docs
}

/// Files of about `len` bytes of text that, between them, have every section and encoding.
pub fn sample_files(len: usize) -> Vec<Vec<u8>> {
    let mut rng = fastrand::Rng::with_seed(len as u64);
    let mut files = Vec::new();
    for encoding in ENCODINGS {
        let overrides =
            Overrides { block_shift: Some(1), table_bits: Some(2000), ..Overrides::default() };
        let builder = || encoding.builder(overrides).threads(1);
        let (bases, other) = (genome(&mut rng, len), text(&mut rng, 20, len));
        let other: Vec<u8> = other.iter().map(|&b| if b == other[1] { b'\n' } else { b }).collect();
        let mut add =
            |builder, text| files.push(crate::model::build(builder, &cut(&mut rng, text, 3)));
        add(builder().fold_case(true).sample_rate(5).lcp(true).metadata("key", "value"), &bases);
        add(builder().levels(bwix::Levels::Count(3)).line_numbers(true), &other);
        add(builder().sample_rate(0), &bases);
    }
    for encoding in [Encoding::Dna, Encoding::Fast] {
        let overrides = Overrides { text_blocks: Some((5, len / 100 + 1)), ..Overrides::default() };
        let builder = encoding.builder(overrides).threads(1).store_text(true).fold_case(true);
        let bases = genome(&mut rng, len);
        let mut builder = if encoding == Encoding::Dna {
            builder.document_array_by("sample")
        } else {
            builder.document_array(true)
        };
        for (number, doc) in cut(&mut rng, &bases, 3).iter().enumerate() {
            let fields = [("sample", &b"ab"[number % 2..])];
            builder.add_with_fields(format!("doc{number}"), &doc[..], &fields).unwrap();
        }
        files.push(builder.write_to_vec().unwrap());
    }
    for (rate, fold) in [(4, true), (3, false), (0, false)] {
        let overrides = Overrides { block_shift: Some(3), ..Overrides::default() };
        let builder = Encoding::Runs.builder(overrides).threads(1).sample_rate(rate);
        let mut first = if fold { genome(&mut rng, len / 6) } else { text(&mut rng, 20, len / 6) };
        first.iter_mut().step_by(37).filter(|_| !fold).for_each(|byte| *byte = b'\n');
        let builder = builder.fold_case(fold).line_numbers(!fold);
        files.push(crate::model::build(builder, &versions(&mut rng, &first, 6)));
    }
    // Pairs give a small table, so that a change is as likely to hit the edits.
    for has_text in [false, true] {
        let words = ["a", "B", "é", "Ж", "k", "ab", " ", "\n", " \t ", "\u{a0}"];
        let text = String::from_iter((0..len / 2).map(|_| rng.choice(words).unwrap()));
        let builder = Builder::new().threads(1).fold("space,é=e,k=ж").unwrap().line_numbers(true);
        let builder =
            builder.sample_rate(4).store_text(has_text).fold_case(has_text).lcp(!has_text);
        files.push(crate::model::build(builder, &cut(&mut rng, text.as_bytes(), 3)));
    }
    for folding in ["none", "space,é=e"] {
        let words = ["a", "B", "é", "ab", "  ", "\n", "k", "y", "z", "q"];
        let text = String::from_iter((0..len / 2).map(|_| rng.choice(words).unwrap()));
        let builder = Builder::new().threads(1).fold(folding).unwrap().fold_case(true);
        let mut builder = builder.sample_rate(4).for_hosting(true);
        for (number, doc) in cut(&mut rng, text.as_bytes(), 3).iter().enumerate() {
            let fields = [("title", &doc[..doc.len().min(20)])];
            builder.add_with_fields(format!("doc{number}"), &doc[..], &fields).unwrap();
        }
        files.push(builder.write_to_vec().unwrap());
    }
    for encoding in ENCODINGS {
        let builder = encoding.builder(Overrides::default()).threads(1).bidirectional(true);
        let builder = builder.sample_rate(4).store_text(encoding != Encoding::Small);
        let bases = genome(&mut rng, len);
        files.push(crate::model::build(builder, &cut(&mut rng, &bases, 3)));
    }
    let folder = tempfile::tempdir().unwrap();
    let (path, builder) = (folder.path().join("tokens"), Builder::new().threads(1).sample_rate(4));
    let mut writer = bwix::tokens::TokenWriter::create(builder, &path, 50_000, None).unwrap();
    for _ in 0..3 {
        writer.add("", &Vec::from_iter((0..len / 9).map(|_| 4001 * rng.u32(..12)))).unwrap();
    }
    writer.finish().unwrap();
    files.push(std::fs::read(path).unwrap());
    files
}

/// Uniformly random bases.
pub fn bases(rng: &mut fastrand::Rng, len: usize) -> Vec<u8> {
    (0..len).map(|_| b"ACGT"[rng.usize(..4)]).collect()
}
