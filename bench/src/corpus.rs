//! A corpus in two forms: documents for bwix, and one flat text for the peers.
//!
//! Some peers take only one text, of `ACGT` for DNA and otherwise without NUL or 0xFF. So the flat
//! text joins the documents and leaves the other bytes out. What remains is a list of runs
//! that are the same in both forms; a match across a seam between runs exists only for the peers.

use anyhow::{Context, Result, ensure};
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

pub struct Corpus {
    pub name: String,
    pub path: PathBuf,
    /// The name and a checksum, under which its indexes are saved.
    pub key: String,
    pub fasta: bool,
    pub dna: bool,
    pub documents: Vec<Document>,
    pub flat: Vec<u8>,
    pub runs: Vec<Run>,
}

pub struct Document {
    pub name: String,
    pub bytes: Vec<u8>,
}

pub struct Run {
    pub flat: Range<usize>,
    pub doc: u64,
    pub offset: u64,
}

fn fasta_records(bytes: &[u8]) -> Vec<Document> {
    let mut records: Vec<Document> = Vec::new();
    for line in bytes.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii) {
        if let Some(header) = line.strip_prefix(b">") {
            let name =
                String::from_utf8_lossy(header).split_whitespace().next().unwrap_or("").into();
            records.push(Document { name, bytes: Vec::new() });
        } else if let Some(record) = records.last_mut() {
            record.bytes.extend_from_slice(line);
        }
    }
    records
}

fn is_base(byte: u8) -> bool {
    matches!(byte.to_ascii_uppercase(), b'A' | b'C' | b'G' | b'T')
}

fn is_mostly_bases(documents: &[Document]) -> bool {
    let sample = documents.iter().flat_map(|document| document.bytes.iter().step_by(101));
    let known = sample.filter(|byte| !byte.eq_ignore_ascii_case(&b'N'));
    known.clone().filter(|&&byte| is_base(byte)).count() * 10 > known.count() * 9
}

/// The regular files under a directory and their lengths, in path order.
pub fn files_under(dir: &Path) -> Result<Vec<(PathBuf, u64)>> {
    let entries = fs::read_dir(dir).with_context(|| format!("reading {}", dir.display()))?;
    let mut entries = entries.collect::<Result<Vec<_>, _>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    let mut files = Vec::new();
    for entry in entries {
        let metadata = entry.metadata()?;
        if metadata.is_dir() {
            files.extend(files_under(&entry.path())?);
        } else if metadata.is_file() {
            files.push((entry.path(), metadata.len()));
        }
    }
    Ok(files)
}

impl Corpus {
    pub fn distinct_symbols(&self) -> u64 {
        let mut seen = [false; 256];
        self.flat.iter().for_each(|&byte| seen[usize::from(byte)] = true);
        seen.iter().filter(|&&seen| seen).count() as u64
    }

    /// The bytes of the lookup tables of every depth, in genedex and in the quadrank loop.
    pub fn table_bytes(&self) -> u64 {
        let symbols = if self.dna { 4 } else { self.distinct_symbols() };
        (0..=bench_abi::table_depth(self.dna) as u32).map(|depth| 8 * symbols.pow(depth)).sum()
    }

    pub fn load(name: &str, path: &Path, crc32: impl Fn(&[u8]) -> u32) -> Result<Self> {
        let corpus = Self::load_of_any_size(name, path, crc32)?;
        let fits = corpus.symbols() + corpus.documents.len() < i32::MAX as usize;
        ensure!(fits, "{name} is too big for the peers' 32-bit indexes");
        Ok(corpus)
    }

    pub fn load_of_any_size(name: &str, path: &Path, crc32: impl Fn(&[u8]) -> u32) -> Result<Self> {
        let bytes = fs::read(path).with_context(|| format!("reading {}", path.display()))?;
        let key = format!("{name}-{:08x}", crc32(&bytes));
        let fasta = bytes.starts_with(b">");
        let documents =
            if fasta { fasta_records(&bytes) } else { vec![Document { name: name.into(), bytes }] };
        let dna = fasta && is_mostly_bases(&documents);

        let left_out: [bool; 256] =
            std::array::from_fn(
                |byte| {
                    if dna { !is_base(byte as u8) } else { byte == 0 || byte == 0xFF }
                },
            );
        let mut flat = Vec::new();
        let mut runs = Vec::new();
        for (document, doc) in documents.iter().zip(0..) {
            let mut offset = 0;
            for run in document.bytes.split(|&byte| left_out[usize::from(byte)]) {
                if !run.is_empty() {
                    runs.push(Run { flat: flat.len()..flat.len() + run.len(), doc, offset });
                    flat.extend_from_slice(run);
                }
                offset += run.len() as u64 + 1;
            }
        }
        ensure!(!flat.is_empty(), "{name} is empty");
        if fasta {
            flat.make_ascii_uppercase();
        }
        Ok(Self { name: name.into(), path: path.into(), key, fasta, dna, documents, flat, runs })
    }

    /// The flat text as a corpus of one document, unless this is one already.
    pub fn flattened(&self) -> Option<Self> {
        (self.fasta || self.symbols() != self.flat.len()).then(|| Self {
            name: self.name.clone(),
            path: self.path.clone(),
            key: format!("{}.flat", self.key),
            fasta: false,
            dna: self.dna,
            documents: vec![Document { name: self.name.clone(), bytes: self.flat.clone() }],
            flat: self.flat.clone(),
            runs: vec![Run { flat: 0..self.flat.len(), doc: 0, offset: 0 }],
        })
    }

    /// How many symbols bwix indexes.
    pub fn symbols(&self) -> usize {
        self.documents.iter().map(|document| document.bytes.len()).sum()
    }

    /// The document and offset of `len` bytes of the flat text, unless they cross a seam.
    pub fn place(&self, start: usize, len: usize) -> Option<(u64, u64)> {
        let run = self.runs.get(self.runs.partition_point(|run| run.flat.end <= start))?;
        (start + len <= run.flat.end)
            .then(|| (run.doc, run.offset + (start - run.flat.start) as u64))
    }

    /// Every stretch of `len` bytes of the flat text that crosses a seam, once.
    pub fn across_seams(&self, len: usize) -> impl Iterator<Item = &[u8]> {
        let starts = move |run: &Run| {
            run.flat.start.max((run.flat.end + 1).saturating_sub(len))..run.flat.end
        };
        self.runs.iter().flat_map(starts).filter_map(move |start| self.flat.get(start..start + len))
    }
}
