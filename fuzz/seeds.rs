//! Writes a target's first inputs into a folder. Usage: seeds TARGET FOLDER

use std::fs;
use std::path::{Path, PathBuf};

use bwix_fuzz::harness::{lists, manifests};
// The library is instrumented, and so needs its symbols.
use libfuzzer_sys as _;

const PAGE: &str = "<meta charset=gbk><title>a - b</title><nav>c</nav><main><h1>a<a href=#a>#</a></h1>\
                    <p hidden>d<p>&eacute;<b>e<br/><table><td><pre> f\n</table><svg><desc>g</svg>";

fn main() -> std::io::Result<()> {
    let [_, target, folder] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err(std::io::Error::other("usage: seeds TARGET FOLDER"));
    };
    let seeds: Vec<Vec<u8>> = match target.as_str() {
        "built" | "merged" => Vec::new(),
        "input" => {
            lists::SAMPLES.iter().map(|sample| sample.1).chain([PAGE]).map(Vec::from).collect()
        }
        "list" => {
            let formats = (0..).zip(lists::SAMPLES);
            formats.map(|(format, (_, text))| [&[format, 0], text.as_bytes()].concat()).collect()
        }
        "manifest" => (1..16).map(manifests::listing).collect(),
        // Opening reads the first page, so only a file of several has any to damage or to fetch.
        "damaged" | "source" => suite_files(8192..65_000)?,
        _ => suite_files(0..16_000)?,
    };
    fs::create_dir_all(folder)?;
    let path = |number: usize| Path::new(folder).join(format!("seed-{number}"));
    seeds.iter().enumerate().try_for_each(|(number, seed)| fs::write(path(number), seed))
}

/// The conformance suite's files of these sizes, and an index of tokens, each with a query of its own.
fn suite_files(sizes: std::ops::Range<usize>) -> std::io::Result<Vec<Vec<u8>>> {
    let suite = Path::new(env!("CARGO_MANIFEST_DIR")).join("../spec/conformance");
    let mut paths: Vec<PathBuf> = Vec::new();
    for folder in ["valid", "invalid", "huge"] {
        for entry in fs::read_dir(suite.join(folder))? {
            paths.push(entry?.path());
        }
    }
    paths.sort();
    // The suite has no tokens, and few queries ask for them.
    paths.extend(vec![suite.join("../../tests/release/0.1.2/indexes/tokens.bwix"); 300]);
    let mut rng = fastrand::Rng::with_seed(0);
    let mut files = paths.iter().map(fs::read).collect::<Result<Vec<_>, _>>()?;
    files.retain(|file| sizes.contains(&file.len()));
    files.iter_mut().for_each(|file| file.extend(rng.u64(..).to_le_bytes()));
    Ok(files)
}
