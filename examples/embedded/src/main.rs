//! Searches an index that is part of the program: `cargo run -- ana`.

/// Any alignment works, but at 64 bytes each line of the index is one cache line.
#[repr(C, align(64))]
struct Aligned<T: ?Sized>(T);

static INDEX: &Aligned<[u8]> = &Aligned(*include_bytes!(concat!(env!("OUT_DIR"), "/texts.bwix")));

fn main() -> bwix::Result<()> {
    assert_eq!(INDEX.0.as_ptr().addr() % 64, 0);
    // This copies nothing and takes constant time.
    let index = bwix::Index::from_bytes(&INDEX.0)?;

    for pattern in std::env::args().skip(1) {
        println!("{pattern}: {}", index.count(&pattern)?);
        let mut hits = index.locate(&pattern)?.collect::<bwix::Result<Vec<_>>>()?;
        hits.sort();
        for bwix::Hit { doc, offset, .. } in hits {
            let name = String::from_utf8_lossy(index.document_name(doc)?);
            let text = index.extract(doc, offset..index.document_len(doc)?.min(offset + 40))?;
            let text = String::from_utf8_lossy(&text);
            println!("  {name}:{offset}: {}", text.lines().next().unwrap_or(""));
        }
    }
    Ok(())
}
