//! The list of a set's shards (spec: "Manifest").

#[cfg(feature = "mmap")]
mod files;

use alloc::{string::String, vec::Vec};

#[cfg(feature = "build")]
pub(crate) use files::is_index_file;
#[cfg(feature = "mmap")]
pub(crate) use files::read;
#[cfg(feature = "http")]
pub(crate) use files::read_bytes;

use crate::sys::sorted_map::SortedMap;
use crate::{Error, Result};

/// The manifest's name in the set's directory.
pub(crate) const FILE_NAME: &str = "MANIFEST";
pub(crate) const MAX_SHARDS: usize = 1 << 20;

const START: &[u8] = b"bwix set ";
const MAX_NAME_LEN: usize = 255;

/// One shard, as the manifest lists it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ShardEntry {
    pub size: u64,
    /// The CRC-32 in the shard's header, which through the salt covers every byte.
    pub crc: u32,
    pub name: String,
}

impl ShardEntry {
    /// Checks that the file that starts with `shard` and has `size` bytes is the one that is
    /// listed.
    pub fn check(&self, shard: &[u8], size: u64) -> Result<()> {
        if size != self.size {
            return Err(self.broken("Q6", "a shard does not have the size that the manifest lists"));
        }
        if header_crc(shard) != Some(self.crc) {
            return Err(self.broken("Q6", "a shard is not the one that the manifest lists"));
        }
        Ok(())
    }

    /// The error for a shard that is not in the directory.
    pub fn missing(&self) -> Error {
        self.broken("Q5", "a shard that the manifest lists is missing")
    }

    /// The error for a shard that breaks a rule of sets.
    pub fn broken(&self, rule: &'static str, detail: &'static str) -> Error {
        Error::Invalid { rule: Some(rule), section: self.name.clone(), offset: 0, detail }
    }

    fn parse(line: &[u8]) -> Option<Self> {
        let mut fields = line.splitn(3, |&byte| byte == b' ');
        let size = fields.next()?;
        let crc = parse_crc(fields.next()?)?;
        let name = str::from_utf8(fields.next()?).ok()?;
        let is_plain = is_decimal(size) && !matches!(size, [b'0', _, ..]);
        let size = str::from_utf8(size).ok()?.parse().ok()?;
        (is_plain && is_valid_name(name)).then(|| Self { size, crc, name: name.into() })
    }
}

/// The CRC-32 field of the header that `shard` starts with.
pub(crate) fn header_crc(shard: &[u8]) -> Option<u32> {
    Some(u32::from_le_bytes(*shard.get(12..)?.first_chunk()?))
}

/// Whether `name` is a file in the directory itself on every system.
pub(crate) fn is_valid_name(name: &str) -> bool {
    let is_refused = |byte: u8| matches!(byte, b'/' | b'\\' | b':') || byte.is_ascii_control();
    (1..=MAX_NAME_LEN).contains(&name.len())
        && !name.bytes().any(is_refused)
        && !matches!(name, "." | "..")
}

/// Checks rules Q1 to Q4, in this order.
pub(crate) fn parse(bytes: &[u8]) -> Result<Vec<ShardEntry>> {
    let Some(rest) = bytes.strip_prefix(START) else {
        return Err(Error::NotAnIndex { hint: "its MANIFEST does not start with `bwix set`" });
    };
    let version = rest.split(|&byte| byte == b'\n').next().unwrap_or(rest);
    check_version(version)?;
    let body = checked_body(bytes)?;

    let mut entries = Vec::new();
    let mut names = SortedMap::default();
    let mut at = START.len() + version.len() + 1;
    for line in body[at..].split_inclusive(|&byte| byte == b'\n') {
        let Some(entry) = ShardEntry::parse(&line[..line.len() - 1]) else {
            return Err(broken("Q4", at, "a shard's line is not a size, a checksum and a name"));
        };
        if entries.len() == MAX_SHARDS {
            return Err(broken("Q4", at, "more than 2^20 shards are listed"));
        }
        if names.insert(&line[line.len() - 1 - entry.name.len()..], at as u64).is_some() {
            return Err(broken("Q4", at, "a shard is listed twice"));
        }
        entries.push(entry);
        at += line.len();
    }
    if entries.is_empty() {
        return Err(broken("Q4", at, "no shard is listed"));
    }
    Ok(entries)
}

fn check_version(digits: &[u8]) -> Result<()> {
    if digits == b"1" {
        return Ok(());
    }
    if !is_decimal(digits) {
        let detail = if digits.ends_with(b"\r") {
            "the manifest's line endings were converted; copy it again as binary"
        } else {
            "the manifest's version is not a number"
        };
        return Err(broken("Q2", START.len(), detail));
    }
    let add = |sum: u32, digit: &u8| sum.saturating_mul(10).saturating_add((digit - b'0').into());
    Err(Error::UnsupportedVersion { version: digits.iter().fold(0, add) })
}

/// The lines before the last, or an error unless the last line holds their checksum.
fn checked_body(bytes: &[u8]) -> Result<&[u8]> {
    let (body, last) = bytes.split_at(bytes.len().saturating_sub("end 01234567\n".len()));
    let stored = last.strip_prefix(b"end ").and_then(|rest| parse_crc(rest.strip_suffix(b"\n")?));
    if body.ends_with(b"\n") && stored == Some(crc32fast::hash(body)) {
        return Ok(body);
    }
    Err(Error::Checksum { section: FILE_NAME.into(), offset: 0 })
}

fn is_decimal(digits: &[u8]) -> bool {
    !digits.is_empty() && digits.iter().all(u8::is_ascii_digit)
}

fn parse_crc(digits: &[u8]) -> Option<u32> {
    let is_digit = |digit: &u8| matches!(digit, b'0'..=b'9' | b'a'..=b'f');
    let crc = u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()?;
    (digits.len() == 8 && digits.iter().all(is_digit)).then_some(crc)
}

fn broken(rule: &'static str, offset: usize, detail: &'static str) -> Error {
    Error::Invalid { rule: Some(rule), section: FILE_NAME.into(), offset: offset as u64, detail }
}

/// The text of the manifest that lists `entries`, which must obey rule Q4.
#[cfg(feature = "build")]
pub(crate) fn print(entries: &[ShardEntry]) -> String {
    let mut text = String::from("bwix set 1\n");
    for ShardEntry { size, crc, name } in entries {
        text += &format!("{size} {crc:08x} {name}\n");
    }
    text += &format!("end {:08x}\n", crc32fast::hash(text.as_bytes()));
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The last checksum is from Python's zlib.
    const TWO: &str = "bwix set 1\n580 0000abcd a.bwix\n0 ffffffff  é b \nend 7bdc5c75\n";

    fn sealed(lines: impl AsRef<[u8]>) -> Vec<u8> {
        let body = [b"bwix set 1\n", lines.as_ref()].concat();
        [&body, format!("end {:08x}\n", crc32fast::hash(&body)).as_bytes()].concat()
    }

    fn rule<T: std::fmt::Debug>(result: Result<T>) -> &'static str {
        match result.unwrap_err() {
            Error::NotAnIndex { .. } => "Q1",
            Error::UnsupportedVersion { .. } => "version",
            Error::Checksum { .. } => "Q3",
            Error::Invalid { rule: Some(rule), .. } => rule,
            other => panic!("{other}"),
        }
    }

    #[test]
    fn a_known_manifest_is_parsed_and_printed() {
        let entries = [
            ShardEntry { size: 580, crc: 0xabcd, name: "a.bwix".into() },
            ShardEntry { size: 0, crc: u32::MAX, name: " é b ".into() },
        ];
        assert_eq!(parse(TWO.as_bytes()).unwrap(), entries);
        assert_eq!(print(&entries), TWO);
    }

    #[test]
    fn the_first_line_is_judged_before_the_checksum() {
        for (text, expected) in [
            ("", "Q1"),
            ("bwix set", "Q1"),
            ("include *.py\n", "Q1"),
            ("bwix set ", "Q2"),
            ("bwix set 1\r\n", "Q2"),
            ("bwix set +1\n", "Q2"),
            ("bwix set 2\n", "version"),
            ("bwix set 01\n", "version"),
            ("bwix set 99999999999999999999999", "version"),
            ("bwix set 1", "Q3"),
            ("bwix set 1\nnonsense\n", "Q3"),
        ] {
            assert_eq!(rule(parse(text.as_bytes())), expected, "{text:?}");
        }
    }

    #[test]
    fn every_cut_and_every_flipped_bit_is_refused() {
        for at in "bwix set 1\n".len()..TWO.len() {
            assert_eq!(rule(parse(&TWO.as_bytes()[..at])), "Q3");
            for bit in 0..8 {
                let mut bytes = TWO.as_bytes().to_vec();
                bytes[at] ^= 1 << bit;
                assert_eq!(rule(parse(&bytes)), "Q3");
            }
        }
        assert_eq!(rule(parse(&sealed("1 00000000 a"))), "Q3");
        assert_eq!(rule(parse(format!("{TWO}\n").as_bytes())), "Q3");
    }

    #[test]
    fn malformed_lines_are_refused() {
        let starts = ["01 00000000", "+1 00000000", "18446744073709551616 00000000", " 00000000"];
        let crcs = ["1 0000000", "1 000000000", "1 0000000A", "1 +0000000", "1  00000000"];
        for start in starts.into_iter().chain(crcs) {
            assert_eq!(rule(parse(&sealed(format!("{start} a\n")))), "Q4", "{start}");
        }
        for name in ["", ".", "..", "a/b", "a\\b", "c:a", "a\r", "\0", "\x7f", &"é".repeat(128)] {
            assert_eq!(rule(parse(&sealed(format!("1 00000000 {name}\n")))), "Q4", "{name}");
        }
        for lines in [&b""[..], b"\n", b"1 00000000 \xff\n", b"1 00000000 a\n2 00000001 a\n"] {
            assert_eq!(rule(parse(&sealed(lines))), "Q4");
        }
        assert!(parse(&sealed(format!("1 00000000 {}\n", "a".repeat(255)))).is_ok());
    }

    #[test]
    fn the_number_of_shards_is_limited() {
        let lines: String = (0..MAX_SHARDS).map(|n| format!("1 00000000 {n}\n")).collect();
        assert_eq!(parse(&sealed(&lines)).unwrap().len(), 1 << 20);
        assert_eq!(rule(parse(&sealed(lines + "1 00000000 more\n"))), "Q4");
    }

    #[test]
    fn a_shard_is_held_against_its_entry() {
        let shard = b"signaturever\x04\x03\x02\x01rest";
        let entry = |size, crc| ShardEntry { size, crc, name: "a".into() };
        assert!(entry(20, 0x0102_0304).check(shard, 20).is_ok());
        assert_eq!(rule(entry(21, 0x0102_0304).check(shard, 20)), "Q6");
        assert_eq!(rule(entry(20, 0x0403_0201).check(shard, 20)), "Q6");
        assert_eq!(rule(entry(3, 0).check(b"cut", 3)), "Q6");
    }
}
