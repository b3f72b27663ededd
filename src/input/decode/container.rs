//! Recognizes the formats that hold text in a form that cannot be searched, and that are not read.
//!
//! The `infer` crate cannot replace the table of signatures. 0.1.1 answers each line of a pattern
//! list in a pipe before the next arrives, where `infer` wants a whole buffer. It also reads lines
//! that merely contain `%PDF` without a warning, and names Parquet, Arrow, BAM and the other
//! formats of tables and sequences, which `infer` does not know.

use std::fmt;
use std::io::{self, Read};

use super::peek::Peek;
use crate::input::diagnostic::{Message, message};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Container {
    Zip,
    Office,
    Pdf,
    Rtf,
    Tar,
    /// An archive of several files, with the name of its format.
    Archive(&'static str),
    /// A compressed file, with the name of its compression.
    Compressed(&'static str),
    /// A table or a database, with the name of its format.
    Tabular(&'static str),
    /// Sequencing reads, with the name of their format.
    Reads(&'static str),
    TwoBit,
    Index,
    /// The file that Git has in place of a large file that was not downloaded.
    LfsPointer,
    /// Text within a syntax such as JSON, with a description of the syntax and of how to remove it.
    Structured(&'static str),
}

/// The bytes that each format starts with. A signature of plain letters includes the byte after
/// them, which text would not have.
const SIGNATURES: [(&[u8], Container); 33] = [
    (b"\x89BWX\r\n\x1a\n", Container::Index),
    (b"version https://git-lfs.github.com/spec/", Container::LfsPointer),
    (b"PK\x03\x04", Container::Zip),
    (b"\xd0\xcf\x11\xe0\xa1\xb1", Container::Office),
    (b"%PDF-1.", Container::Pdf),
    (b"%PDF-2.", Container::Pdf),
    (b"{\\rtf1", Container::Rtf),
    (b"7z\xbc\xaf\x27\x1c", Container::Archive("7z")),
    (b"Rar!\x1a\x07", Container::Archive("RAR")),
    (b"MSCF\0\0\0\0", Container::Archive("CAB")),
    (b"!<arch>\ndebian", Container::Archive("Debian")),
    (b"\xed\xab\xee\xdb", Container::Archive("RPM")),
    (b"\x04\x22\x4d\x18", Container::Compressed("lz4")),
    (b"\x02\x21\x4c\x18", Container::Compressed("lz4")),
    (b"\x1f\x9d\x90", Container::Compressed("compress (.Z)")),
    (b"LZIP\x01", Container::Compressed("lzip")),
    (b"\x5d\0\0", Container::Compressed("lzma")),
    (b"\x89LZO\0", Container::Compressed("lzop")),
    (b"\xff\x06\0\0sNaPpY", Container::Compressed("Snappy")),
    (b"\x78\x9c", Container::Compressed("zlib")),
    (b"PAR1\x15", Container::Tabular("Parquet")),
    (b"ARROW1\0", Container::Tabular("Arrow")),
    (b"FEA1\0", Container::Tabular("Feather")),
    (b"Obj\x01", Container::Tabular("Avro")),
    (b"SQLite format 3\0", Container::Tabular("SQLite")),
    (b"\x89HDF\r\n", Container::Tabular("HDF5")),
    (b"BAM\x01", Container::Reads("BAM")),
    (b"CRAM\x02", Container::Reads("CRAM")),
    (b"CRAM\x03", Container::Reads("CRAM")),
    (b"NCBI.sra\x88", Container::Reads("SRA")),
    (b"BCF\x02", Container::Tabular("BCF")),
    (b"\x43\x27\x41\x1a", Container::TwoBit),
    (b"\x1a\x41\x27\x43", Container::TwoBit),
];

impl Container {
    /// Recognizes a format by its signature. It waits for no more than the first line of a pipe,
    /// unless that line is the start of a signature.
    pub fn by_content(start: &mut Peek<impl Read>) -> io::Result<Option<Self>> {
        for (signature, container) in SIGNATURES {
            if start.has(0, signature)? {
                return Ok(Some(container));
            }
        }
        const TAR_SIGNATURE_AT: usize = 257;
        for at in 0..TAR_SIGNATURE_AT {
            if matches!(start.byte(at)?, None | Some(b'\n' | b'\r')) {
                return Ok(None);
            }
        }
        let is_tar = start.has(TAR_SIGNATURE_AT, b"ustar\0")?
            || start.has(TAR_SIGNATURE_AT, b"ustar  \0")?;
        Ok(is_tar.then_some(Self::Tar))
    }

    /// Recognizes the binary formats whose signature is weak or missing.
    pub fn by_extension(extension: &str) -> Option<Self> {
        Some(match extension {
            "br" => Self::Compressed("Brotli"),
            "snappy" => Self::Compressed("Snappy"),
            "deflate" | "zz" => Self::Compressed("zlib"),
            "arrow" | "arrows" => Self::Tabular("Arrow"),
            "orc" => Self::Tabular("ORC"),
            "parquet" => Self::Tabular("Parquet"),
            _ => return None,
        })
    }

    /// Recognizes the formats that are text within a syntax. Such files are ordinary members of a
    /// source tree, so only a file that the user names gets a warning.
    pub fn structured(extension: &str) -> Option<Self> {
        Some(Self::Structured(match extension {
            "json" | "geojson" | "ipynb" => {
                "JSON, with keys and escapes; `jq -c '.[]'` turns an array of records into JSON Lines"
            }
            "htm" | "html" | "xhtml" if cfg!(feature = "html") => {
                "HTML or XML, with tags and entities; the format `html` reads a page's visible text"
            }
            "htm" | "html" | "xhtml" | "xml" => {
                "HTML or XML, with tags and entities; save it as plain text"
            }
            "csv" | "tab" | "tsv" => {
                "a table, with all its columns and quotes; export it as JSON Lines or Parquet to have a document for each row"
            }
            "embl" | "gb" | "gbff" | "gbk" => {
                "a flat file of sequences, with numbers and blanks among them; convert it to FASTA first"
            }
            _ => return None,
        }))
    }

    /// The warning that a file of this format is indexed or searched for as bytes.
    pub fn warning(self) -> Message {
        if self == Self::Tabular("Parquet") && cfg!(feature = "parquet") {
            message!(
                "its bytes are taken as they are, but it is Parquet data; {} reads its rows",
                "format" = "parquet"
            )
        } else {
            format!("its bytes are taken as they are, but {self}").into()
        }
    }

    /// Whether the format is refused even as lines. Files of the other formats may hold lines that
    /// are worth having, or have a signature that a pattern could start with.
    pub fn is_never_lines(self) -> bool {
        matches!(self, Self::Zip | Self::Office | Self::Archive("7z") | Self::Compressed("lz4"))
    }
}

/// Says what the file is, and how to get at its text.
impl fmt::Display for Container {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Zip => f.write_str(
                "it is a zip archive or an office document; unpack it, or save it as text",
            ),
            Self::Office => f.write_str("it is an office document; save it as text"),
            Self::Pdf => f.write_str("it is a PDF document; save it as text"),
            Self::Rtf => f.write_str("it is rich text (RTF); save it as plain text"),
            Self::Tar => f.write_str("it is a tar archive; unpack it to have each file apart"),
            Self::Archive(name) => write!(f, "it is a {name} archive; unpack it first"),
            Self::Compressed(name) => write!(f, "it is {name} data; decompress it first"),
            Self::Tabular("Parquet") if cfg!(feature = "parquet") => {
                f.write_str("it is Parquet data; choose that format")
            }
            Self::Tabular(name) => write!(f, "it is {name} data; export its text as JSON Lines"),
            Self::Reads(name) => write!(f, "it is {name} data; convert it to FASTQ first"),
            Self::TwoBit => f.write_str("it is 2bit data; convert it to FASTA first"),
            Self::Index => f.write_str("it is a bwix index; `bwix manifest` joins indexes into a set that is searched as one"),
            Self::LfsPointer => f.write_str("it is a Git LFS pointer, not the file itself; `git lfs pull` downloads that"),
            Self::Structured(description) => write!(f, "it is {description}"),
        }
    }
}
