//! The input formats, and how names and first lines point to them.

use std::fmt;
use std::path::Path;

use super::archive::Archive;
use super::encoding::BYTE_ORDER_MARK;
use super::sequences::is_residue;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Raw,
    Fasta,
    Fastq,
    Lines,
    Jsonl,
}

impl Format {
    /// Looks past an archive's extension.
    pub(super) fn by_extension(path: &Path) -> Self {
        let stem = Archive::by_extension(path).and(path.file_stem());
        let extension = stem.map_or(path, Path::new).extension().unwrap_or_default();
        match extension.to_ascii_lowercase().to_str().unwrap_or_default() {
            "fa" | "faa" | "fas" | "fasta" | "ffn" | "fna" | "frn" | "fsa" | "mfa" => Self::Fasta,
            "fastq" | "fq" => Self::Fastq,
            "jsonl" | "ndjson" => Self::Jsonl,
            _ => Self::Raw,
        }
    }

    /// Whether a file's start looks like FASTA or FASTQ: good enough for a note, and for no more.
    pub(super) fn by_look(start: &[u8]) -> Option<Self> {
        let start = start.strip_prefix(BYTE_ORDER_MARK).unwrap_or(start);
        let lines = start.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii);
        let mut lines = lines.filter(|line| !line.is_empty() && line[0] != b';').take(20);
        let is_sequence = |line: &[u8]| line.iter().all(|&byte| is_residue(byte));
        match lines.next()?[0] {
            b'>' => {
                let mut rest = lines.filter(|line| line[0] != b'>').peekable();
                (rest.peek().is_some() && rest.all(is_sequence)).then_some(Self::Fasta)
            }
            b'@' => {
                let sequence = lines.next().filter(|line| is_sequence(line))?;
                // A long read goes on past the start that is at hand.
                let after = lines.find(|line| !is_sequence(line));
                after.map_or(sequence.len() > 200, |line| line[0] == b'+').then_some(Self::Fastq)
            }
            _ => None,
        }
    }

    pub(super) fn holds_sequences(self) -> bool {
        matches!(self, Self::Fasta | Self::Fastq)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Raw => "raw",
            Self::Fasta => "FASTA",
            Self::Fastq => "FASTQ",
            Self::Lines => "lines",
            Self::Jsonl => "JSON Lines",
        })
    }
}
