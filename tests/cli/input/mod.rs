//! How files become documents and patterns.

mod archives;
mod datasets;
#[cfg(unix)]
mod directories;
mod encodings;
mod fasta;
#[cfg(target_os = "linux")]
mod growth;
mod html;
#[cfg(target_os = "linux")]
mod limits;
mod lists;
mod packed;
mod records;

use std::io::Write;

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}
