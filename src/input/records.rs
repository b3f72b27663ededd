//! Cuts a structured file into documents.

use std::io::Read;

use anyhow::Result;

use super::jsonl::{Object, without_python_numbers};
use super::lines::Blocks;
use super::sequences::Sequences;
use super::text::{Text, is_utf8_text, malformed};
use super::{Encoding, Format, Limits};

const BLOCK_BYTES: usize = 64 << 10;

/// How the user wants files read.
#[derive(Default)]
pub struct Options {
    /// Without one, each argument's extension decides.
    pub format: Option<Format>,
    /// For raw input. The other formats always are.
    pub decompress: bool,
    pub encoding: Option<Encoding>,
    pub text_field: Option<String>,
    pub name_field: Option<String>,
    pub limits: Limits,
}

/// Takes a document's name and text.
pub type Take<'a> = &'a mut dyn FnMut(&[u8], &mut dyn Read) -> Result<()>;

/// A document with no name of its own gets `prefix` and its line's number. Gives the first line
/// that was kept though it is not UTF-8.
pub fn read(
    text: Text,
    format: Format,
    options: &Options,
    prefix: &[u8],
    take: Take,
) -> Result<Option<u64>> {
    let mut foreign_line = None;
    if format.holds_sequences() {
        let mut records = Sequences::new(text, format);
        while let Some(name) = records.next_name()? {
            foreign_line = foreign_line.or((!is_utf8_text(&name)).then(|| records.header_line()));
            take(&name, &mut records)?;
        }
        return Ok(foreign_line);
    }
    let mut numbered = prefix.to_vec();
    for block in Blocks::new(text, BLOCK_BYTES, options.limits.line) {
        let block = block?;
        if format == Format::Lines {
            foreign_line = foreign_line.or_else(|| block.foreign_line());
        }
        for (number, mut line) in block.lines().filter(|(_, line)| !line.is_empty()) {
            numbered.truncate(prefix.len());
            numbered.extend_from_slice(number.to_string().as_bytes());
            if format == Format::Lines {
                take(&numbered, &mut line)?;
            } else if let Some((name, text)) =
                json_record(line, options).map_err(|cause| malformed(number, cause))?
            {
                take(name.as_ref().map_or(&numbered, String::as_bytes), &mut text.as_bytes())?;
            }
        }
    }
    Ok(foreign_line)
}

/// The name, if a field is chosen for it, and the text.
fn json_record(line: &[u8], options: &Options) -> Result<Option<(Option<String>, String)>, String> {
    let line = without_python_numbers(line);
    let text_field = options.text_field.as_deref().unwrap_or("text");
    let fields = [text_field, options.name_field.as_deref().unwrap_or_default()];
    let Some(object) = Object::parse(&line, fields)? else { return Ok(None) };
    // Tables are exported with null for an empty cell.
    let text = object.text(text_field, "--text-field")?;
    let name = |field| match object.text(field, "--name-field")? {
        None => Err(format!("the name, `{field}`, is null")),
        Some(name) if name.len() > u16::MAX.into() => {
            Err("the name is longer than 65535 bytes".into())
        }
        Some(name) => Ok(name),
    };
    Ok(Some((options.name_field.as_deref().map(name).transpose()?, text.unwrap_or_default())))
}
