//! Reads the ranges that an export is to leave out, as `bwix repeats` prints them.

use std::io;
use std::ops::Range;
use std::path::Path;

use serde_json::Value;

use super::bed::{self, BedName};
use crate::Index;
use crate::index::names::{Named, shown};
use crate::input::decode::text::trim;
use crate::input::error::Error;
use crate::input::origin::Origin;

/// Reads ranges for [`Export::cut`](crate::Export::cut) from a file, or `-` for standard input.
///
/// The file is BED, as for [`read_bed`](crate::input::read_bed), except that a line which starts
/// with `#` is a range if a document has that name. A line may also be an object of
/// `bwix repeats --json`, whose `doc` tells apart documents of one name.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("cut.bed");
/// std::fs::write(&path, "fruit\t3\t6\n")?;
/// assert_eq!(bwix::input::read_cuts(&path, &index)?, [(0, 3..6)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_cuts(path: impl AsRef<Path>, index: &Index) -> Result<Vec<(u64, Range<u64>)>, Error> {
    let origin = Origin::new(path.as_ref());
    read(&origin, index).map_err(|error| bed::in_list(error, &origin))
}

/// Consecutive lines of BED with one name, which is stored and looked up once for all of them.
struct Run {
    name: BedName,
    /// The indexes of its ranges among those of all lines.
    ranges: Range<usize>,
    /// The highest end of its ranges, and the number of a line that has it.
    furthest: (u64, u64),
}

fn read(origin: &Origin, index: &Index) -> Result<Vec<(u64, Range<u64>)>, Error> {
    /// The document of a range whose name has not been found. It stays so in a comment.
    const NO_DOCUMENT: u64 = u64::MAX;
    let mut ranges = Vec::new();
    let mut runs: Vec<Run> = Vec::new();
    bed::visit_lines(origin, &mut |number, line| {
        ranges.try_reserve(1).map_err(io::Error::from)?;
        if let Some(object) = parse_object(line) {
            ranges
                .push(numbered_range(&object, index).map_err(|error| bed::at_line(error, number))?);
        } else if let Some((name, interval)) = bed::parse_range(number, line)? {
            let (at, region) = (ranges.len(), interval.region);
            ranges.push((NO_DOCUMENT, region.start..region.end));
            match runs.last_mut() {
                Some(run) if run.name.printed == name && run.ranges.end == at => {
                    run.ranges.end += 1;
                    run.furthest = run.furthest.max((region.end, number));
                }
                _ => {
                    runs.try_reserve(1).map_err(io::Error::from)?;
                    let name = BedName::new(name);
                    runs.push(Run { name, ranges: at..at + 1, furthest: (region.end, number) });
                }
            }
        }
        Ok(())
    })?;

    let named = Named::find(index, runs.iter().flat_map(|run| run.name.spellings()))?;
    for run in &runs {
        let (name, (end, number)) = (run.name.meant(&named), run.furthest);
        if run.name.printed.starts_with(b"#") && !named.has(name) {
            continue;
        }
        let advice =
            if named.has(name) { "; `bwix repeats --json` prints their numbers" } else { "" };
        let doc = named.only(name).map_err(|error| match error {
            crate::Error::BadArgument(cause) => Error::malformed(cause + advice).at_line(number),
            other => other.into(),
        })?;
        bed::check_end(index, doc, name, end).map_err(|error| bed::at_line(error, number))?;
        ranges[run.ranges.clone()].iter_mut().for_each(|range| range.0 = doc);
    }
    ranges.retain(|range| range.0 != NO_DOCUMENT);
    Ok(ranges)
}

/// A line that is a JSON object. No line of BED is one, though its name may start like one.
fn parse_object(line: &[u8]) -> Option<Value> {
    serde_json::from_slice(Some(trim(line)).filter(|line| line.starts_with(b"{"))?).ok()
}

fn numbered_range(object: &Value, index: &Index) -> crate::Result<(u64, Range<u64>)> {
    let bad = |cause: String| Err(crate::Error::BadArgument(cause));
    let [Some(doc), Some(start), Some(end)] =
        ["doc", "start", "end"].map(|key| object[key].as_u64())
    else {
        return bad("a range in JSON has the numbers `doc`, `start` and `end`".into());
    };
    // Numbers change when documents are removed, so the ranges may be those of another index.
    let name = index.document_name(doc)?;
    if let Some(given) = object["name"].as_str()
        && given != String::from_utf8_lossy(name)
    {
        let (name, given) = (shown(name), shown(given.as_bytes()));
        return bad(format!("document {doc} is named `{name}`, not `{given}`"));
    }
    if end < start {
        return bad("it ends before it starts".into());
    }
    bed::check_end(index, doc, name, end)?;
    Ok((doc, start..end))
}
