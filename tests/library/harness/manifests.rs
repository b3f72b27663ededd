//! Manifests, against a reading of the specification's table.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use bwix::{Builder, Index};
use regex::bytes::Regex;

use super::faults::Faulty;
use crate::model::build;

/// The files that a manifest can list: each one's name, bytes and one document.
static SHARDS: LazyLock<[(&str, Vec<u8>, &str); 4]> = LazyLock::new(|| {
    let shard = |name, folds, text| (name, build(Builder::new().fold_case(folds), &[text]), text);
    [
        shard("a", false, "banana"),
        shard("b c", false, "ananas"),
        shard("é", false, ""),
        shard("folded", true, "Havana"),
    ]
});

fn line_of((name, file, _): &(&str, Vec<u8>, &str)) -> String {
    let crc = u32::from_le_bytes(file[12..16].try_into().unwrap());
    format!("{} {crc:08x} {name}\n", file.len())
}

/// The start of a manifest with the shards whose bit is set.
pub fn listing(shards: u8) -> Vec<u8> {
    let chosen = SHARDS.iter().enumerate().filter(|(bit, _)| shards >> bit & 1 == 1);
    chosen.fold("bwix set 1\n".to_owned(), |text, (_, shard)| text + &line_of(shard)).into()
}

/// Any bytes, as they are and with a last line that fits. Says whether a set has opened.
pub fn manifest(data: &[u8]) -> bool {
    let ended = [data, format!("end {:08x}\n", crc32fast::hash(data)).as_bytes()].concat();
    check(data) | check(&ended)
}

fn check(manifest: &[u8]) -> bool {
    let lines = naive_lines(manifest);
    let names = lines.as_ref().map(|all| all.iter().map(|one| one.1.to_owned()).collect());
    assert_eq!(Index::shard_names(manifest).ok(), names);

    let named = |name: &str| SHARDS.iter().find(|shard| shard.0 == name);
    let opened = Index::from_sources(manifest, 0, |name| {
        Ok(named(name).map(|shard| Faulty::new(&shard.1, 0)))
    });
    let listed =
        |(line, name): (&[u8], &str)| named(name).filter(|it| line_of(it).as_bytes() == line);
    let shards: Option<Vec<_>> = lines.and_then(|all| all.into_iter().map(listed).collect());
    let fold_alike =
        |all: &Vec<&(&str, _, _)>| all.len() == 1 || all.iter().all(|it| it.0 != "folded");
    let texts = shards.filter(fold_alike).map(|all| all.iter().map(|it| it.2.into()).collect());
    let found = opened.ok().map(|index| index.invert().map(Result::unwrap).collect::<Vec<_>>());
    assert_eq!(found, texts);
    found.is_some()
}

/// Each shard's line and name, if the manifest keeps Q1 to Q4.
fn naive_lines(manifest: &[u8]) -> Option<Vec<(&[u8], &str)>> {
    static SHARD: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"\A(0|[1-9][0-9]*) [0-9a-f]{8} ([^/\\:\x00-\x1f\x7f]+)\n\z").unwrap()
    });
    let lines: Vec<&[u8]> = manifest.split_inclusive(|&byte| byte == b'\n').collect();
    let [b"bwix set 1\n", shards @ .., last] = &lines[..] else { return None };
    let crc = crc32fast::hash(&manifest[..manifest.len() - last.len()]);
    if shards.is_empty() || *last != format!("end {crc:08x}\n").as_bytes() {
        return None;
    }
    let mut names = BTreeSet::new();
    let mut listed = Vec::new();
    for &line in shards {
        let (_, [size, name]) = SHARD.captures(line)?.extract();
        str::from_utf8(size).unwrap().parse::<u64>().ok()?;
        let name = str::from_utf8(name).unwrap();
        if name.len() > 255 || name == "." || name == ".." || !names.insert(name) {
            return None;
        }
        listed.push((line, name));
    }
    Some(listed)
}
