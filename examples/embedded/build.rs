//! Indexes the files in `texts/`, for `src/main.rs` to embed.

use std::{env, error::Error, fs, path::Path};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=texts");
    let mut files = fs::read_dir("texts")?.collect::<Result<Vec<_>, _>>()?;
    // A directory has no fixed order, and every build should give the same bytes.
    files.sort_by_key(fs::DirEntry::file_name);

    let mut builder = bwix::Builder::new();
    for file in files {
        builder.add(file.file_name().as_encoded_bytes(), fs::read(file.path())?)?;
    }
    Ok(builder.write_to_path(Path::new(&env::var("OUT_DIR")?).join("texts.bwix"))?)
}
