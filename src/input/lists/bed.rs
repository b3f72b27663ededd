//! Reads the regions of a BED file.

use std::io;
use std::path::Path;

use crate::index::names::{Named, shown};
use crate::input::Format;
use crate::input::decode::lines::LineBlocks;
use crate::input::decode::text::trim;
use crate::input::error::{Error, ErrorKind};
use crate::input::origin::Origin;
use crate::{Index, Region};

/// Other spellings of the reverse strand, which must not be read as the forward one.
const REVERSE_WORDS: [&str; 5] = ["-1", "minus", "reverse", "\u{2212}", "\u{2013}"];

/// A line of a BED file. [`read_bed`] has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Interval {
    /// The first three columns. The region is on the reverse strand if the sixth column is `-`.
    pub region: Region,
    /// The name by which the first column has found the document. It may be a
    /// [qualified](Index::qualified_name) one.
    pub name: Vec<u8>,
    /// The fourth column, which is empty if the line has none.
    pub label: Vec<u8>,
    /// The sixth column, if it is `+`, `-` or `.`.
    pub strand: Option<char>,
}

/// Reads a BED file, or `-` for standard input, and looks its names up in `index`. It may be
/// compressed. Comments and the lines of a genome browser are passed over. A name that the index
/// lacks, and a range that leaves its document, are errors.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("chr1", b"GATTACA")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("hits.bed");
/// std::fs::write(&path, "chr1\t1\t4\tguide\t0\t-\n")?;
/// let intervals = bwix::input::read_bed(&path, &index)?;
/// assert_eq!(index.extract_regions(&[intervals[0].region], 1)?[0].1, b"TAATC");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_bed(path: impl AsRef<Path>, index: &Index) -> Result<Vec<Interval>, Error> {
    let origin = Origin::new(path.as_ref());
    read_intervals(&origin, index).map_err(|error| in_list(error, &origin))
}

/// Names the list's file in an error, unless the index is at fault.
pub(super) fn in_list(error: Error, origin: &Origin) -> Error {
    if error.kind() == ErrorKind::Index { error } else { Error::in_file(error, origin.path()) }
}

fn read_intervals(origin: &Origin, index: &Index) -> Result<Vec<Interval>, Error> {
    let mut lines = Vec::new();
    visit_lines(origin, &mut |number, line| {
        // A name may start with `track`, but a line with `#` has been commented out.
        if let Some((name, interval)) = parse_range(number, line)?
            && !line.starts_with(b"#")
        {
            lines.try_reserve(1).map_err(io::Error::from)?;
            lines.push((number, BedName::new(name), interval));
        }
        Ok(())
    })?;
    let named = Named::find(index, lines.iter().flat_map(|(_, name, _)| name.spellings()))?;

    let mut intervals = Vec::with_capacity(lines.len());
    for (number, name, interval) in &lines {
        let name = name.meant(&named);
        let bad = |error| at_line(error, *number);
        let doc = named.only(name).map_err(bad)?;
        check_end(index, doc, name, interval.region.end).map_err(bad)?;
        let region = Region { doc, ..interval.region };
        intervals.push(Interval { region, name: name.into(), ..interval.clone() });
    }
    Ok(intervals)
}

/// The first column of a line, which has not been looked up in the index yet.
pub(super) struct BedName {
    pub printed: Vec<u8>,
    unescaped: Option<Vec<u8>>,
}

impl BedName {
    pub fn new(printed: &[u8]) -> Self {
        Self { printed: printed.into(), unescaped: unescape(printed) }
    }

    /// The names that the column may mean.
    pub fn spellings(&self) -> impl Iterator<Item = &[u8]> {
        [&self.printed].into_iter().chain(&self.unescaped).flat_map(|name| [name, trim(name)])
    }

    /// The name that the column means, given the documents that have its `spellings`.
    pub fn meant(&self, named: &Named) -> &[u8] {
        let name = self.unescaped.as_ref().filter(|name| named.has(name)).unwrap_or(&self.printed);
        // Columns may be lined up with blanks before their tabs.
        if named.has(name) { name } else { trim(name) }
    }
}

/// Makes the index's refusal of what a line says a fault of that line.
pub(super) fn at_line(error: crate::Error, number: u64) -> Error {
    match error {
        crate::Error::BadArgument(cause) => Error::malformed(cause).at_line(number),
        other => other.into(),
    }
}

pub(super) fn check_end(index: &Index, doc: u64, name: &[u8], end: u64) -> crate::Result<()> {
    let len = index.document_len(doc)?;
    if end > len {
        let cause = format!("it goes past the end of `{}`, at {len}", shown(name));
        return Err(crate::Error::BadArgument(cause));
    }
    Ok(())
}

/// Takes a line's number and its bytes.
type Visit<'a> = &'a mut dyn FnMut(u64, &[u8]) -> Result<(), Error>;

pub(super) fn visit_lines(origin: &Origin, visit: Visit) -> Result<(), Error> {
    let text = origin.decode(origin.open()?, None, u64::MAX)?;
    text.check_container(Format::Lines, false)?;
    for block in LineBlocks::new(text, 64 << 10, u64::MAX) {
        block?.lines().try_for_each(|(number, line)| visit(number, line))?;
    }
    Ok(())
}

/// A line's name and interval, or `None` for a blank line or a header that is no interval.
pub(super) fn parse_range(number: u64, line: &[u8]) -> Result<Option<(&[u8], Interval)>, Error> {
    let is_header = [&b"#"[..], b"track", b"browser"].iter().any(|start| line.starts_with(start));
    match parse_line(line) {
        Err(cause) if !is_header && !trim(line).is_empty() => {
            Err(Error::malformed(cause).at_line(number))
        }
        parsed => Ok(parsed.ok()),
    }
}

/// Tabs separate the columns, so that a name may have blanks. Where that gives no interval, or
/// doubled tabs have pushed the strand out of its column, any run of blanks and tabs does.
fn parse_line(line: &[u8]) -> Result<(&[u8], Interval), String> {
    let cells = Vec::from_iter(line.split(|&byte| byte == b'\t'));
    let by_runs = || {
        parse_cells(&Vec::from_iter(
            line.split(|byte| b" \t".contains(byte)).filter(|cell| !cell.is_empty()),
        ))
    };
    match parse_cells(&cells) {
        Err(_) if cells.len() < 3 => by_runs(),
        Err(cause) => by_runs().or(Err(cause)),
        Ok(by_tabs)
            if by_tabs.1.strand.is_none() && cells.len() > 6 && cells[..6].contains(&&[][..]) =>
        {
            Ok(by_runs()
                .ok()
                .filter(|(name, interval)| *name == by_tabs.0 && interval.strand.is_some())
                .unwrap_or(by_tabs))
        }
        by_tabs => by_tabs,
    }
}

fn parse_cells<'a>(cells: &[&'a [u8]]) -> Result<(&'a [u8], Interval), String> {
    let [name, start, end, rest @ ..] = cells else {
        return Err("BED has a name, a start and an end, with tabs between".into());
    };
    let offset = |cell: &[u8]| {
        let number = str::from_utf8(trim(cell)).ok().and_then(|text| text.parse().ok());
        number.ok_or_else(|| format!("`{}` is no offset; a header starts with `#`", shown(cell)))
    };
    let strand = match rest.get(2).map(|cell| trim(cell)) {
        Some(&[strand @ (b'+' | b'-' | b'.')]) => Some(char::from(strand)),
        Some(other)
            if REVERSE_WORDS.iter().any(|word| other.eq_ignore_ascii_case(word.as_bytes())) =>
        {
            return Err(format!(
                "the sixth column is the strand, not `{}`; `cut -f 1-5` drops it",
                shown(other)
            ));
        }
        // As in bedtools, anything else is no strand. `locate` may print the matched text there.
        _ => None,
    };
    let region =
        Region { doc: 0, start: offset(start)?, end: offset(end)?, reverse: strand == Some('-') };
    if region.end < region.start {
        return Err("it ends before it starts".into());
    }
    let label = rest.first().copied().unwrap_or_default().into();
    Ok((name, Interval { region, name: Vec::new(), label, strand }))
}

/// The name that `bwix locate` would print as `printed`, if `printed` has escapes.
pub(in crate::input) fn unescape(printed: &[u8]) -> Option<Vec<u8>> {
    printed.contains(&b'\\').then_some(())?;
    let mut name = Vec::new();
    let mut rest = printed;
    while !rest.is_empty() {
        let (byte, len) = match rest {
            [b'\\', b'\\', ..] => (b'\\', 2),
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b'r', ..] => (b'\r', 2),
            [b'\\', b'x', _, _, ..] => {
                (u8::from_str_radix(str::from_utf8(&rest[2..4]).ok()?, 16).ok()?, 4)
            }
            _ => (rest[0], 1),
        };
        name.push(byte);
        rest = &rest[len..];
    }
    Some(name)
}
