//! Cuts a structured file into documents.

use std::io::Read;

use super::error::Result;
use super::fields::{DESCRIPTION, Fields, Record};
use super::file_warning::FileWarning;
use super::lines::Blocks;
use super::options::Reading;
use super::problem::Malformed;
use super::sequences::Sequences;
use super::text::{Text, is_utf8_text};
use super::{Format, jsonl};
use crate::sections::tables::NamedValues;

const BLOCK_BYTES: usize = 64 << 10;

/// Takes a document's name, text and fields.
pub type Take<'a> = &'a mut dyn FnMut(&[u8], &mut dyn Read, NamedValues) -> Result<()>;

/// Where the records of a file go.
pub struct Sink<'a> {
    pub take: Take<'a>,
    /// Is told of each bad record, if those are left out.
    pub skip: Option<&'a mut dyn FnMut(Malformed)>,
    /// What goes before its number, to name a record that has no name.
    pub prefix: &'a [u8],
}

impl Sink<'_> {
    pub fn take_record(&mut self, number: u64, record: &Record, fields: &Fields) -> Result<()> {
        let numbered = || self.numbered(number).into();
        let name = record.name.clone().unwrap_or_else(numbered);
        (self.take)(&name, &mut &*record.text, &record.kept(fields))
    }

    pub fn take_fault(&mut self, fault: Malformed) -> Result<()> {
        match &mut self.skip {
            Some(skip) if fault.problem.is_of_record() => skip(fault),
            _ => return Err(std::io::Error::from(fault).into()),
        }
        Ok(())
    }

    fn numbered(&self, number: u64) -> Vec<u8> {
        [self.prefix, number.to_string().as_bytes()].concat()
    }
}

pub fn read(
    text: Text,
    format: Format,
    options: &Reading,
    mut sink: Sink,
) -> Result<Vec<FileWarning>> {
    text.check_container(format, true)?;
    let warnings = text.warnings();
    let warn_of_encoding = |line| {
        if options.encoding.is_none() {
            warnings.add(FileWarning::Foreign { line });
        }
    };
    if format.holds_sequences() {
        let is_asked_for = options.fields.kept.iter().any(|field| field == DESCRIPTION);
        let mut records = Sequences::new(text, format, sink.prefix);
        let mut description = Vec::new();
        while let Some(name) = records.next_name()? {
            if !is_utf8_text(&name) {
                warn_of_encoding(records.header_line());
            }
            // Those of reads are many, and can outweigh their bases.
            if format == Format::Fasta || is_asked_for {
                records.description().clone_into(&mut description);
            }
            let fields =
                (is_asked_for || !description.is_empty()).then_some((DESCRIPTION, &*description));
            (sink.take)(&name, &mut records, fields.as_slice())?;
        }
        return Ok(warnings.all());
    }
    for block in Blocks::new(text, BLOCK_BYTES, options.limits.line) {
        let block = block?;
        if format == Format::Lines
            && let Some(line) = block.foreign_line()
        {
            warn_of_encoding(line);
        }
        for (number, mut line) in block.lines().filter(|(_, line)| !line.is_empty()) {
            if format == Format::Lines {
                let name = sink.numbered(number);
                (sink.take)(&name, &mut line, &[])?;
                continue;
            }
            let take = |record: Record| sink.take_record(number, &record, &options.fields);
            match jsonl::read(&options.fields, number, line, &warnings, take) {
                Ok(taken) => taken.unwrap_or(Ok(()))?,
                Err(problem) => sink.take_fault(Malformed { line: Some(number), problem })?,
            }
        }
    }
    Ok(warnings.all())
}
