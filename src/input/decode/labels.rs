//! The names of encodings, as the web, Python, iconv and Windows spell them.
//!
//! `encoding_rs` knows only the web's labels, and reads `ascii` as windows-1252. 0.1.1 accepts
//! names such as `cp932` and `utf-8-sig` too, and refuses bytes above 0x7f in ASCII.

use encoding_rs::{UTF_16LE, WINDOWS_874, WINDOWS_1252, WINDOWS_1254};

pub type Codec = &'static encoding_rs::Encoding;

/// The encoding that the user has named for the input.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    /// Nothing is decoded, whatever it looks like.
    Bytes,
    Ascii,
    /// UTF-16 in the byte order that the text shows, and otherwise little-endian.
    Utf16,
    /// An ISO encoding, which is read as the Windows one that fills its gap from 0x80 to 0x9f.
    Iso {
        name: &'static str,
        read_as: Codec,
    },
    Named(Codec),
}

/// Pairs of a WHATWG label and the other names of its encoding, which are given without
/// punctuation.
const ALIASES: [(&str, &[&str]); 24] = [
    ("utf-8", &["utf8sig", "utf8bom", "u8", "cp65001"]),
    ("utf-16", &["utf16", "u16", "ucs2"]),
    ("utf-16le", &["utf16le", "ucs2le", "cp1200"]),
    ("utf-16be", &["utf16be", "ucs2be", "cp1201"]),
    ("ascii", &["usascii", "646", "iso646us", "cp20127"]),
    ("iso-8859-1", &["latin", "cp28591"]),
    ("iso-8859-13", &["latin7"]),
    ("iso-8859-14", &["latin8"]),
    ("iso-8859-15", &["latin9"]),
    ("iso-8859-16", &["iso885916", "latin10"]),
    ("tis-620", &["tis620"]),
    ("windows-874", &["cp874"]),
    ("shift_jis", &["shiftjis", "cp932", "windows31j", "mskanji"]),
    ("euc-jp", &["eucjp", "ujis"]),
    ("iso-2022-jp", &["iso2022jp"]),
    ("gbk", &["cp936", "ms936", "euccn"]),
    ("gb18030", &["cp54936"]),
    ("big5", &["cp950", "ms950", "big5hkscs"]),
    ("euc-kr", &["euckr", "cp949", "ms949", "uhc"]),
    ("koi8-r", &["koi8r"]),
    ("koi8-u", &["koi8u"]),
    ("macintosh", &["macroman"]),
    ("x-mac-cyrillic", &["maccyrillic"]),
    ("ibm866", &["dos866"]),
];

impl Encoding {
    pub fn parse(label: &str) -> Option<Self> {
        let label = label.trim().to_ascii_lowercase();
        let bare = label.replace(['-', '_', ' '], "");
        let code_page = bare.replace("windows", "cp");
        if bare == "none" {
            return Some(Self::Bytes);
        }
        let alias = ALIASES
            .iter()
            .find(|(_, others)| others.contains(&&*bare) || others.contains(&&*code_page));
        let by_alias = alias.and_then(|(web_label, _)| Self::of_label(web_label));
        by_alias.or_else(|| [&*label, &bare, &code_page].into_iter().find_map(Self::of_label))
    }

    /// Looks up a WHATWG label. That standard maps some labels, such as `latin1` and `ascii`, to a
    /// wider encoding than the one that they name, so those are told apart here.
    fn of_label(label: &str) -> Option<Self> {
        let codec = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())?;
        let iso = [
            (WINDOWS_1252, "1252", "ISO-8859-1"),
            (WINDOWS_1254, "1254", "ISO-8859-9"),
            (WINDOWS_874, "874", "ISO-8859-11"),
        ];
        let iso = iso.iter().find(|(windows, page, _)| *windows == codec && !label.ends_with(page));
        Some(match (label, iso) {
            ("ascii" | "us-ascii" | "ansi_x3.4-1968", _) => Self::Ascii,
            (_, Some(&(read_as, _, name))) => Self::Iso { name, read_as },
            ("utf-16le" | "unicodefeff", _) => Self::Named(codec),
            _ if codec == UTF_16LE => Self::Utf16,
            _ => Self::Named(codec),
        })
    }
}
