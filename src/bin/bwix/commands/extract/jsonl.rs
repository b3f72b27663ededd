//! `bwix extract --jsonl`.

use std::io::{self, Write};

use anyhow::Result;
use bwix::Export;

use crate::output::{counted, note, print};

/// Prints the documents with `fields`, or with all fields if there are none, and notes what a
/// reader of the output may not expect.
pub fn print_all(export: Export, fields: &[String]) -> Result<()> {
    let export = if fields.is_empty() { export } else { export.fields(fields)? };
    let mut out = Printer { result: Ok(()) };
    let exported = export.write_jsonl(&mut out);
    out.result?;
    let exported = exported?;
    for (usual, key) in [("name", &exported.name_key), ("text", &exported.text_key)] {
        if key != usual {
            note(format_args!(
                "a field is called `{usual}`, so each document's {usual} is in `{key}`"
            ));
        }
    }
    if exported.emptied > 0 {
        let documents = counted(exported.emptied, "document");
        note(format_args!("the cuts leave {documents} with an empty text"));
    }
    if exported.replaced > 0 {
        let places = counted(exported.replaced, "place");
        note(format_args!("U+FFFD stands for bytes that are not UTF-8, in {places}"));
    }
    Ok(())
}

/// Standard output. It keeps the error of `print`, which the library would report as the index's.
struct Printer {
    result: Result<()>,
}

impl Write for Printer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.result.is_ok() {
            self.result = print(bytes);
        }
        if self.result.is_ok() { Ok(bytes.len()) } else { Err(io::ErrorKind::Other.into()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
