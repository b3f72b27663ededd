//! Reads a page into memory, and has it parsed in the encoding that applies to it.

use std::io::{BufRead, BufReader, Read};

use encoding_rs::UTF_8;
use memchr::memchr_iter;
use scraper::Html;

use super::{memory, tree};
use crate::input::decode::encoding::decode;
use crate::input::decode::labels::Encoding;
use crate::input::decode::text::{Text, is_utf8_text};
use crate::input::diagnostic::message;
use crate::input::error::{Error, Result};
use crate::input::formats::settings::Settings;
use crate::input::warning::WarningKind;

/// The most bytes of a page. The parser's strings hold less than 4 GiB, and may be three times as
/// long as their source.
const LONGEST_PAGE: u64 = 256 << 20;

/// Parses `source`, which has been converted already if it has a byte order mark, or if the user
/// has named an encoding.
pub fn parse(source: Text, is_xml: bool, settings: &Settings) -> Result<Html> {
    let (warnings, limit) = (source.warnings(), settings.limits.line);
    let parse = |bytes: &[u8]| tree::parse(&String::from_utf8_lossy(bytes), is_xml, limit);
    let bytes = read_whole(source, limit)?;
    let (page, declared) = parse(&bytes)?;
    // A page that has been converted to UTF-8 often still declares its old encoding. ISO-2022-JP is
    // valid UTF-8 without any conversion, since all its bytes are ASCII.
    let is_unconverted =
        str::from_utf8(&bytes).is_err() || (bytes.is_ascii() && bytes.contains(&0x1b));
    if let Some(codec) = declared.filter(|&codec| codec != UTF_8)
        && settings.encoding.is_none()
        && is_unconverted
    {
        drop(page);
        let converted = decode(&bytes[..], Some(Encoding::Named(codec)), &warnings)?;
        return Ok(parse(&read_whole(converted, limit)?)?.0);
    }
    if !is_utf8_text(&bytes) {
        let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        let before = valid.split('\0').next().unwrap_or(valid);
        let line = 1 + memchr_iter(b'\n', before.as_bytes()).count() as u64;
        let message = message!(
            "it is not UTF-8 text, so characters are lost; name its encoding in `<meta charset>` or \
             with {}",
            "encoding"
        );
        warnings.add_at(WarningKind::Encoding, line, message);
    }
    Ok(page)
}

/// Reads a page whose parsing may take `limit` bytes of memory. A larger page is measured to its
/// end without being kept, so that the error can name a budget that is enough.
fn read_whole(source: impl Read, limit: u64) -> Result<Vec<u8>> {
    let mut source = BufReader::new(source);
    let (mut bytes, mut len, mut need) = (Vec::new(), 0, 0);
    while let part @ [_, ..] = source.fill_buf()? {
        len += part.len() as u64;
        if len > LONGEST_PAGE {
            let message = format!("the page is longer than {} MiB", LONGEST_PAGE >> 20);
            return Err(Error::too_large(message));
        }
        need += memory::estimate(part);
        if need <= limit {
            bytes.try_reserve(part.len()).map_err(|_| Error::no_memory_for_text())?;
            bytes.extend_from_slice(part);
        }
        let read = part.len();
        source.consume(read);
    }
    memory::require(need, limit)?;
    Ok(bytes)
}
