//! Lists of patterns and of regions, as a user hands them to a search.

use std::path::Path;
use std::sync::LazyLock;

use bwix::input::{Options, Patterns, read_bed};
use bwix::{Builder, Index};

use crate::model::{self, Model};

/// Each format's extension, and a file to start from.
pub const SAMPLES: [(&str, &str); 8] = [
    ("txt", "GATTACA\na,b\n\nACGT"),
    ("fa", ">a b\r\nACgt\n;c\n>d\n"),
    ("fq", "@a\nACGT\n+\nIIII\n"),
    ("jsonl", "{\"text\":\"a\\u00e9\",\"id\":1}\n"),
    ("csv", "name,text\nx,\"a,b\"\n"),
    ("tsv", "name\ttext\nx\tACGT\n"),
    ("bed", "track x\ndoc0\t1\t5\tname\t0\t-\ndoc1 0 9\n"),
    ("bed", "doc0:1-5"),
];

const DOCS: [&str; 2] = ["GATTACA gattaca\na,b\t\"é\"", "ACGTNACGT"];

static INDEX: LazyLock<Index> = LazyLock::new(|| model::index(Builder::new(), &DOCS));
static MODEL: LazyLock<Model> = LazyLock::new(|| Model::new(DOCS.map(Vec::from).into(), false));

/// A byte for the format, one for the options, and then a file, which is written into `folder`.
/// Returns the number of patterns or regions.
pub fn list(folder: &Path, data: &[u8]) -> usize {
    let Some((&[format, flags], text)) = data.split_first_chunk() else { return 0 };
    let extension = SAMPLES[usize::from(format) % SAMPLES.len()].0;
    let path = folder.join("list").with_extension(extension);
    std::fs::write(&path, text).unwrap();
    if extension == "bed" {
        return regions(&path, text);
    }
    let whole = read(&path, flags, 1 << 20);
    assert_eq!(whole, read(&path, flags, 1 + usize::from(flags >> 4)), "in small batches");
    let Ok(patterns) = whole else { return 0 };
    // Other bytes can be a byte order mark, an archive's signature or another line ending.
    if extension == "txt"
        && flags & 1 == 0
        && text.iter().all(|&b| b == b'\n' || b.is_ascii_graphic())
    {
        let lines = (1..).zip(text.split(|&byte| byte == b'\n')).filter(|line| !line.1.is_empty());
        let expected: Vec<_> = lines.map(|(at, line)| (line.to_vec(), None, Some(at))).collect();
        assert_eq!(patterns, expected);
    }
    patterns.len()
}

/// Each pattern's text, name and line.
type Found = Vec<(Vec<u8>, Option<Vec<u8>>, Option<u64>)>;

fn read(path: &Path, flags: u8, batch_bytes: usize) -> Result<Found, String> {
    let flag = |bit: u8| flags >> bit & 1 == 1;
    let mut options = Options::default();
    options.header = flag(2).then_some(flag(3));
    let mut list =
        Patterns::open(path, &options, batch_bytes).map_err(|error| error.to_string())?;
    if flag(0) {
        list = list.trim_blanks();
    }
    if flag(1) {
        list = list.keep_empty();
    }
    let mut found = Found::new();
    for batch in list.by_ref() {
        let batch = batch.map_err(|error| error.to_string())?;
        let patterns = batch.patterns();
        for (pattern, count) in patterns.iter().zip(INDEX.count_many(&patterns).unwrap()) {
            assert_eq!(count, MODEL.hits(pattern.text).len() as u64);
            found.push((pattern.text.into(), pattern.name.map(Vec::from), pattern.line));
        }
    }
    assert!(list.take_warnings().iter().all(|warning| !warning.to_string().is_empty()));
    Ok(found)
}

/// What is accepted, as BED or in samtools' notation, has to lie within its document.
fn regions(path: &Path, text: &[u8]) -> usize {
    let intervals = read_bed(path, &INDEX).unwrap_or_default();
    let mut regions: Vec<_> = intervals.iter().map(|interval| interval.region).collect();
    regions.extend(INDEX.parse_regions(&[text]).unwrap_or_default());
    for (region, bytes) in INDEX.extract_regions(&regions, 0).unwrap() {
        let own = &DOCS[region.doc as usize].as_bytes()[region.start as usize..region.end as usize];
        assert!(bytes == own || region.reverse && bytes.len() == own.len());
    }
    regions.len()
}
