//! Notices a list whose lines are probably not the patterns that the user meant.

use crate::input::Format;
use crate::input::decode::lines::LineBlock;
use crate::input::decode::text::is_blank;
use crate::input::diagnostic::{Message, message};
use crate::input::formats::guess::{first_lines, has_columns, record_format, starts_object};
use crate::input::origin::Origin;
use crate::input::warning::{WarningKind, Warnings};

/// Warns of the first mistake in a block of the list from `origin`, and returns whether there is
/// one.
pub fn warn_of_first(block: &LineBlock, origin: &Origin, warnings: &Warnings) -> bool {
    if block.first_line() == 1
        && let Some(message) = other_format(block.bytes(), origin)
    {
        warnings.add(WarningKind::Format, message);
        return true;
    }
    let Some((line, fault)) = first_hidden_blank(block) else { return false };
    let message = message!(
        "it {fault}, which is searched for too; if that is meant, {} silences this",
        "format" = "lines"
    );
    warnings.add_at(WarningKind::Blanks, line, message);
    true
}

/// The warning for a list that starts with `start`, if it looks like records, JSON or a table.
pub fn other_format(start: &[u8], origin: &Origin) -> Option<Message> {
    const AS_LINES: &str = "but each line is taken as a pattern";
    let json = message!(
        "it looks like JSON, {AS_LINES}; `jq -c '.[]'` turns an array of objects into {}, and \
         `jq -r '.[]'` one of strings into lines",
        "format" = "jsonl"
    );
    let mut visible = start.iter().filter(|byte| !byte.is_ascii_whitespace());
    let first_two = [visible.next(), visible.next()];
    if matches!(first_two, [Some(b'['), Some(b'"' | b'{' | b'[')]) {
        return Some(json);
    }
    let lines = first_lines(start);
    // A title or a comment may come before the records.
    let has_object = lines.iter().any(|line| starts_object(line) && line.ends_with(b"}"));
    let extension = origin.extension();
    match record_format(start, origin).or(has_object.then_some(Format::Jsonl)) {
        Some(Format::Jsonl) => Some(message!(
            "it looks like JSON Lines, {AS_LINES}; {} reads its records, and {} chooses their text",
            "format" = "jsonl",
            "text_field"
        )),
        Some(format) => Some(message!(
            "it looks like {format}, {AS_LINES}; {} reads its records",
            "format" = format.keyword()
        )),
        None if first_two == [Some(&b'{'), Some(&b'"')] || extension == "json" => Some(json),
        None if is_table(&lines) => Some(message!(
            "it looks like CSV or TSV, {AS_LINES}, with its header, quotes and other columns; {} \
             or tsv reads its rows, and {} silences this",
            "format" = "csv",
            "format" = "lines"
        )),
        None => None,
    }
}

/// Whether there are several lines, which have columns or are all quoted.
fn is_table(lines: &[&[u8]]) -> bool {
    let is_quoted = |line: &&[u8]| matches!(line, [b'"', .., b'"']);
    lines.len() >= 2 && (has_columns(lines, b"\t,;") || lines.iter().all(is_quoted))
}

/// The first line that starts or ends with a character that editors do not show, and its fault.
fn first_hidden_blank(block: &LineBlock) -> Option<(u64, String)> {
    // Most lists have no blank at all. The fold has no early exit, so it compiles to vector code.
    let is_plain = |byte: u8| (byte == b'\n') | byte.is_ascii_graphic();
    if block.bytes().iter().fold(true, |all, &byte| all & is_plain(byte)) {
        return None;
    }
    block.lines().find_map(|(number, line)| match line {
        [.., b' ' | b'\t'] => Some((number, "ends in a blank".into())),
        [b' ' | b'\t', ..] => Some((number, "starts with a blank".into())),
        [] | [b'!'..=b'~', .., b'!'..=b'~'] => None,
        _ => {
            let mut characters = str::from_utf8(line).ok()?.chars();
            let ends = [characters.next(), characters.next_back()];
            let blank = ends.into_iter().flatten().find(|&end| is_blank(end))?;
            Some((number, format!("has an invisible U+{:04X}", u32::from(blank))))
        }
    })
}
