//! What the feature `build` adds.

extern crate std;

use std::io::{Read, Write};
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::string::String;
use std::vec::Vec;

use bwix::tokens::TokenWriter;
use bwix::{Builder, Index, Levels, Profile, Progress, Result, ShardWriter, write_manifest};

functions! {
    Builder::add(builder: &mut Builder, name: impl AsRef<[u8]>, text: impl AsRef<[u8]>)
        -> Result<u64>;
    Builder::add_reader(builder: &mut Builder, name: impl AsRef<[u8]>, text: impl Read)
        -> Result<u64>;
    Builder::check(builder: &Builder, bytes: u64, documents: u64) -> Result<()>;
    Builder::fold_case(builder: Builder, fold: bool) -> Builder;
    Builder::lcp(builder: Builder, store: bool) -> Builder;
    Builder::levels(builder: Builder, levels: Levels) -> Builder;
    Builder::line_numbers(builder: Builder, store: bool) -> Builder;
    Builder::metadata(builder: Builder, key: impl Into<String>, value: impl AsRef<[u8]>) -> Builder;
    Builder::new() -> Builder;
    Builder::profile(builder: Builder, profile: Profile) -> Builder;
    Builder::progress(builder: Builder, report: impl Fn(Progress) + Send + Sync + 'static)
        -> Builder;
    Builder::sample_rate(builder: Builder, rate: u32) -> Builder;
    Builder::threads(builder: Builder, threads: usize) -> Builder;
    Builder::write_to(builder: Builder, sink: impl Write) -> Result<()>;
    Builder::write_to_path(builder: Builder, path: impl AsRef<Path>) -> Result<()>;
    Builder::write_to_vec(builder: Builder) -> Result<Vec<u8>>;

    ShardWriter::add(writer: &mut ShardWriter, name: impl AsRef<[u8]>, text: impl AsRef<[u8]>)
        -> Result<u64>;
    ShardWriter::add_reader(writer: &mut ShardWriter, name: impl AsRef<[u8]>, text: impl Read)
        -> Result<u64>;
    ShardWriter::append(builder: Builder, path: impl AsRef<Path>, max_memory: Option<u64>)
        -> Result<ShardWriter>;
    ShardWriter::create(builder: Builder, path: impl AsRef<Path>, max_memory: Option<u64>)
        -> Result<ShardWriter>;
    ShardWriter::finish(writer: ShardWriter) -> Result<()>;

    write_manifest(directory: impl AsRef<Path>, shards: &[impl AsRef<Path>]) -> Result<()>;
}

implements!(Builder: Default);
implements!(ShardWriter: Sized);
implements!(Levels: Copy + Eq + UnwindSafe + RefUnwindSafe);

fn levels(count: u32) -> [Levels; 2] {
    [Levels::Count(count), Levels::Auto]
}

// 0.1.1

functions! {
    Builder::add_with_fields(
        builder: &mut Builder,
        name: impl AsRef<[u8]>,
        text: impl Read,
        fields: &[(&str, &[u8])]
    ) -> Result<u64>;
    Builder::store_text(builder: Builder, store: bool) -> Builder;

    Index::extract_files(index: &Index<'a>, docs: Range<u64>, directory: impl AsRef<Path>)
        -> Result<u64>;

    ShardWriter::add_with_fields(
        writer: &mut ShardWriter,
        name: impl AsRef<[u8]>,
        text: impl Read,
        fields: &[(&str, &[u8])]
    ) -> Result<u64>;
    ShardWriter::canceller(writer: &ShardWriter) -> impl Fn() + Send + Sync + 'static;
}

// 0.1.2

functions! {
    Builder::bidirectional(builder: Builder, is_bidirectional: bool) -> Builder;
    Builder::document_array(builder: Builder, store: bool) -> Builder;
    Builder::document_array_by(builder: Builder, field: impl Into<String>) -> Builder;
    Builder::fold(builder: Builder, list: &str) -> Result<Builder>;
    Builder::for_hosting(builder: Builder, is_hosted: bool) -> Builder;
    ShardWriter::append_one_file(builder: Builder, path: impl AsRef<Path>, max_memory: Option<u64>)
        -> Result<ShardWriter>;
    ShardWriter::create_one_file(builder: Builder, path: impl AsRef<Path>, max_memory: Option<u64>)
        -> Result<ShardWriter>;
    TokenWriter::add(writer: &mut TokenWriter, name: impl AsRef<[u8]>, ids: &[u32]) -> Result<u64>;
    TokenWriter::create(
        builder: Builder,
        path: impl AsRef<Path>,
        vocabulary_size: u64,
        max_memory: Option<u64>
    ) -> Result<TokenWriter>;
    TokenWriter::finish(writer: TokenWriter) -> Result<()>;
}

implements!(TokenWriter: Sized);
