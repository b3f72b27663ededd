//! What each index that a release wrote was built from, and with which options.
//! `VERSION/write-indexes` has the commands.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use bwix::Profile;

use crate::support::{entries, root};

pub struct Document {
    pub name: String,
    pub text: Vec<u8>,
    /// The values that are not empty, by the field's name.
    pub fields: BTreeMap<String, String>,
}

impl Document {
    pub fn new(name: &str, text: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), text: text.into(), fields: BTreeMap::new() }
    }
}

/// What an index was built from, and with which options.
pub struct Kept {
    pub release: &'static str,
    pub name: &'static str,
    pub documents: fn() -> Vec<Document>,
    pub profile: Profile,
    pub sample_rate: u32,
    pub levels: u32,
    pub folds_case: bool,
    pub lines: bool,
    pub lcp: bool,
    pub metadata: &'static [(&'static str, &'static [u8])],
    pub stores_text: bool,
}

impl Kept {
    pub fn path(&self) -> PathBuf {
        root().join(self.release).join("indexes").join(self.name)
    }
}

const TEXT: Kept = Kept {
    release: "0.1.0",
    name: "text.bwix",
    documents: texts,
    profile: Profile::Fast,
    sample_rate: 32,
    levels: 0,
    folds_case: false,
    lines: true,
    lcp: false,
    metadata: &[],
    stores_text: false,
};
const DNA: Kept = Kept { documents: genome, folds_case: true, lines: false, ..TEXT };
const OF_0_1_0: [Kept; 11] = [
    Kept { metadata: &[("source", "café".as_bytes()), ("year", b"1999")], ..TEXT },
    Kept { name: "text-small.bwix", profile: Profile::Small, lines: false, ..TEXT },
    Kept { name: "text-levels.bwix", sample_rate: 8, levels: 3, ..TEXT },
    Kept { name: "text-lcp.bwix", lcp: true, ..TEXT },
    Kept { name: "text-no-samples.bwix", sample_rate: 0, lines: false, ..TEXT },
    Kept { name: "dna.bwix", ..DNA },
    Kept { name: "dna-small.bwix", profile: Profile::Small, sample_rate: 5, lcp: true, ..DNA },
    Kept { name: "dna-appended.bwix", documents: genome_and_plasmid, ..DNA },
    Kept { name: "joined.bwix", ..TEXT },
    Kept { name: "appended.bwix", sample_rate: 7, metadata: &[("year", b"1999")], ..TEXT },
    Kept {
        name: "budget.bwix",
        documents: runs,
        profile: Profile::Small,
        sample_rate: 1024,
        ..TEXT
    },
];

const STORED: Kept = Kept { release: "0.1.1", documents: harbour_texts, stores_text: true, ..TEXT };
const STORED_DNA: Kept =
    Kept { documents: described_genome, folds_case: true, lines: false, ..STORED };
const RUNS: Kept = Kept { release: "0.1.1", documents: versions, profile: Profile::Runs, ..TEXT };
const OF_0_1_1: [Kept; 12] = [
    Kept { metadata: &[("year", b"2000")], ..STORED },
    Kept { name: "text-folded.bwix", folds_case: true, lcp: true, stores_text: false, ..STORED },
    Kept { name: "text-small.bwix", profile: Profile::Small, sample_rate: 8, ..STORED },
    Kept { name: "dna.bwix", lcp: true, ..STORED_DNA },
    Kept { name: "dna-levels.bwix", sample_rate: 4, levels: 2, ..STORED_DNA },
    Kept { name: "runs.bwix", sample_rate: 4, metadata: &[("year", b"2000")], ..RUNS },
    Kept { name: "runs-no-lines.bwix", lines: false, ..RUNS },
    Kept { name: "runs-no-samples.bwix", sample_rate: 0, lines: false, ..RUNS },
    Kept { name: "runs-merged.bwix", documents: strains, folds_case: true, lines: false, ..RUNS },
    Kept { name: "fields.bwix", documents: corpus, lcp: true, stores_text: false, ..STORED },
    Kept { name: "fields-appended.bwix", documents: longer_corpus, ..STORED },
    // Only the first shard has these options. The others are in the runs and the small profile.
    Kept { name: "mixed.bwix", profile: Profile::Fast, ..RUNS },
];

// The inputs that these share with 0.1.1 are copies.
const BOTH_WAYS: Kept = Kept { release: "0.1.2", name: "both-ways.bwix", ..STORED };
const ARRAY: Kept = Kept { name: "array.bwix", documents: corpus, stores_text: false, ..BOTH_WAYS };
const OF_0_1_2: [Kept; 6] = [
    BOTH_WAYS,
    Kept { name: "both-ways-small.bwix", profile: Profile::Small, stores_text: false, ..BOTH_WAYS },
    Kept { release: "0.1.2", name: "both-ways-dna.bwix", stores_text: false, ..STORED_DNA },
    ARRAY,
    Kept { name: "array-by.bwix", ..ARRAY },
    Kept { name: "hosted.bwix", ..BOTH_WAYS },
];

/// The indexes of each release.
pub const RELEASES: [&[Kept]; 3] = [&OF_0_1_0, &OF_0_1_1, &OF_0_1_2];

/// Indexes that no scan of their input can check: the transcripts hold the answers of the folded ones.
pub const OTHERS: [&str; 3] = ["0.1.2/indexes/folded.bwix", "0.1.2/indexes/site.bwix", TOKENS];
pub const TOKENS: &str = "0.1.2/indexes/tokens.bwix";

fn input(release: &str, name: &str) -> Vec<u8> {
    fs::read(root().join(release).join("inputs").join(name)).unwrap()
}

/// The files of a folder.
fn files(release: &str, folder: &str) -> Vec<Document> {
    let document = |path: &PathBuf| {
        let name = format!("{folder}/{}", path.file_name().unwrap().display());
        Document::new(&name, fs::read(path).unwrap())
    };
    entries(&root().join(release).join("inputs").join(folder)).iter().map(document).collect()
}

fn fasta(release: &str, name: &str) -> Vec<Document> {
    let file = String::from_utf8(input(release, name)).unwrap();
    let parse = |record: &str| {
        let (header, lines) = record.split_once('\n').unwrap();
        let mut document = Document::new(header, lines.replace('\n', ""));
        if let Some((name, description)) = header.split_once(' ') {
            document.name = name.into();
            // 0.1.0 had no fields.
            if release != "0.1.0" {
                document.fields.insert("description".into(), description.into());
            }
        }
        document
    };
    file.split('>').skip(1).map(parse).collect()
}

/// JSON Lines, of which every key but `id` and `text` was kept as a field.
fn records(name: &str) -> Vec<Document> {
    let file = String::from_utf8(input("0.1.1", name)).unwrap();
    let parse = |line| {
        let mut fields: BTreeMap<String, String> = serde_json::from_str(line).unwrap();
        let [name, text] = ["id", "text"].map(|key| fields.remove(key).unwrap());
        fields.retain(|_, value| !value.is_empty());
        Document { name, text: text.into(), fields }
    };
    file.lines().map(parse).collect()
}

fn texts() -> Vec<Document> {
    files("0.1.0", "texts")
}

fn genome() -> Vec<Document> {
    fasta("0.1.0", "genome.fa")
}

fn genome_and_plasmid() -> Vec<Document> {
    genome().into_iter().chain(fasta("0.1.0", "plasmid.fa")).collect()
}

/// Too much for one shard of the least budget, yet next to nothing as an index.
fn runs() -> Vec<Document> {
    ["a", "b", "c"].map(|name| Document::new(name, format!("<{}>", name.repeat(300_000)))).into()
}

fn harbour_texts() -> Vec<Document> {
    files("0.1.1", "texts")
}

fn versions() -> Vec<Document> {
    files("0.1.1", "versions")
}

fn described_genome() -> Vec<Document> {
    fasta("0.1.1", "genome.fa")
}

fn strains() -> Vec<Document> {
    ["strains.fa", "strains-new.fa"].iter().flat_map(|name| fasta("0.1.1", name)).collect()
}

fn corpus() -> Vec<Document> {
    records("corpus.jsonl")
}

fn longer_corpus() -> Vec<Document> {
    corpus().into_iter().chain(records("corpus-new.jsonl")).collect()
}
