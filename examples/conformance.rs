//! The library behind the conformance suite's protocol (`spec/conformance/README.md`).
//!
//! ```sh
//! cargo build --example conformance
//! python3 spec/conformance/run.py --level full --claim fold,reversed,runs,sets,spans,verify -- target/debug/examples/conformance
//! ```

use std::io::{self, BufRead, Write};

use bwix::{Error, Index, Query, Result};

fn main() -> io::Result<()> {
    let mut index = None;
    let mut out = io::stdout().lock();
    for line in io::stdin().lock().lines() {
        match answer(&mut index, &line?.split(' ').collect::<Vec<_>>()) {
            Ok(Some(words)) => writeln!(out, "{}", [vec!["ok".into()], words].concat().join(" "))?,
            Ok(None) => writeln!(out, "unsupported")?,
            Err(error) => writeln!(out, "error {}", class(&error))?,
        }
    }
    Ok(())
}

fn answer(open: &mut Option<Index<'static>>, request: &[&str]) -> Result<Option<Vec<String>>> {
    if let ["open", path] = request {
        *open = None;
        *open = Some(Index::open(String::from_utf8(bytes(path)?).map_err(|_| bad(path))?)?);
        return Ok(Some(Vec::new()));
    }
    let index = open.as_ref().ok_or_else(|| bad("no open file"))?;
    Ok(Some(match *request {
        ["verify"] => index.verify().map(|()| Vec::new())?,
        ["documents"] => vec![index.document_count().to_string()],
        ["name", doc] => vec![hex(index.document_name(number(doc)?)?)],
        ["length", doc] => vec![index.document_len(number(doc)?)?.to_string()],
        ["count", pattern] => vec![index.count(bytes(pattern)?)?.to_string()],
        ["locate", pattern] => {
            let mut hits = index.locate(bytes(pattern)?)?.collect::<Result<Vec<_>>>()?;
            hits.sort();
            hits.iter().map(|hit| format!("{}:{}", hit.doc, hit.offset)).collect()
        }
        ["spans", pattern] => {
            let mut spans = index.locate(bytes(pattern)?)?.regions().collect::<Result<Vec<_>>>()?;
            spans.sort();
            spans.iter().map(|span| format!("{}:{}:{}", span.doc, span.start, span.end)).collect()
        }
        ["by-document", pattern] => {
            let counts = index.count_by_document(&Query::new(&bytes(pattern)?))?;
            counts.iter().map(|(doc, count)| format!("{doc}:{count}")).collect()
        }
        ["by-field", name, pattern] => by_field(index, &bytes(name)?, &bytes(pattern)?)?,
        ["extract", doc, start, end] => {
            vec![hex(&index.extract(number(doc)?, number(start)?..number(end)?)?)]
        }
        ["lookup", row] => vec![index.lookup(number(row)?)?.to_string()],
        ["inverse", position] => vec![index.inverse_lookup(number(position)?)?.to_string()],
        ["lf", row] => vec![index.lf(number(row)?)?.to_string()],
        ["psi", row] => vec![index.psi(number(row)?)?.to_string()],
        ["lcp", row] => vec![index.lcp(number(row)?)?.to_string()],
        ["ancestor", row, other] => {
            let row = number(row)?;
            let other = number(other)?;
            let rows = index.node(row.min(other)..row.max(other).saturating_add(1))?.rows();
            vec![rows.start.to_string(), rows.end.to_string()]
        }
        ["line", doc, offset] => {
            vec![(index.line_number(number(doc)?, number(offset)?)? - 1).to_string()]
        }
        ["fields"] => index.field_names()?.into_iter().map(hex).collect(),
        ["field", doc, name] => vec![hex(index.document_field(number(doc)?, bytes(name)?)?)],
        ["metadata"] => index
            .metadata()?
            .iter()
            .flat_map(|(key, value)| [key.as_bytes(), value])
            .map(hex)
            .collect(),
        _ => return Ok(None),
    }))
}

fn by_field(index: &Index, name: &[u8], pattern: &[u8]) -> Result<Vec<String>> {
    let query = [Query::new(pattern)];
    // The library refuses a field that the index lacks, where the protocol has one empty value.
    if !index.field_names()?.contains(&name) {
        let count: u64 = index.count_by_document(&query[0])?.iter().map(|pair| pair.1).sum();
        return Ok(Vec::from_iter((count > 0).then(|| format!("-:{count}"))));
    }
    let groups = index.groups(name)?;
    let counts = groups.count_many(&query).collect::<Result<Vec<_>>>()?.concat();
    let word =
        |&(group, count): &(u64, u64)| format!("{}:{count}", hex(groups.values()[group as usize]));
    Ok(counts.iter().map(word).collect())
}

fn class(error: &Error) -> String {
    match error {
        Error::Shard { error, .. } => class(error),
        Error::NotAnIndex { .. } => "not-an-index".into(),
        Error::UnsupportedVersion { .. } => "unsupported-version".into(),
        Error::Truncated { .. } => "truncated C6".into(),
        Error::Checksum { .. } => "checksum".into(),
        Error::UnsupportedSection { .. } => "unsupported-section C10".into(),
        Error::Invalid { rule: Some(rule), .. } => format!("invalid {rule}"),
        Error::Invalid { .. } => "invalid".into(),
        Error::MissingSection { .. } => "missing-section".into(),
        Error::BadArgument(_) => "bad-argument".into(),
        other => panic!("the protocol has no class for: {other}"),
    }
}

fn bad(word: &str) -> Error {
    Error::BadArgument(word.into())
}

fn number(word: &str) -> Result<u64> {
    word.parse().map_err(|_| bad(word))
}

fn bytes(word: &str) -> Result<Vec<u8>> {
    let digits = if word == "-" { "" } else { word };
    let byte = |at| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok();
    (0..digits.len()).step_by(2).map(byte).collect::<Option<_>>().ok_or_else(|| bad(word))
}

fn hex(bytes: &[u8]) -> String {
    if bytes.is_empty() { "-".into() } else { bytes.iter().map(|b| format!("{b:02x}")).collect() }
}
