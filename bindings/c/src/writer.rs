//! Writing an index of documents in memory.

use std::ffi::c_char;

use bwix::{Builder, Profile, ShardWriter};

use crate::pointers::{self, check_flags, input, null, Bytes};
use crate::status::{guard, Failure, Result, Status};

/// `--profile small`.
pub const BWIX_BUILD_SMALL: u32 = 1;
/// `--profile runs`.
pub const BWIX_BUILD_RUNS: u32 = 2;
/// `--store-text`.
pub const BWIX_BUILD_STORE_TEXT: u32 = 4;
/// `--bidirectional`.
pub const BWIX_BUILD_BIDIRECTIONAL: u32 = 8;
/// `--document-array`.
pub const BWIX_BUILD_DOCUMENT_ARRAY: u32 = 16;
/// `--for-hosting`.
pub const BWIX_BUILD_FOR_HOSTING: u32 = 32;
/// `--lcp`.
pub const BWIX_BUILD_LCP: u32 = 64;
/// `--fold-case`.
pub const BWIX_BUILD_FOLD_CASE: u32 = 128;
/// `--no-line-numbers`.
pub const BWIX_BUILD_NO_LINE_NUMBERS: u32 = 256;
/// `--one-file`.
pub const BWIX_BUILD_ONE_FILE: u32 = 512;

/// A document to index.
#[repr(C)]
pub struct Document {
    pub name: Bytes,
    pub text: Bytes,
}

/// The options of `bwix build` that bwix_build() has. Start from zeros, and set what is needed.
#[repr(C)]
pub struct BuildOptions {
    /// Any BWIX_BUILD flags, joined by `|`.
    pub flags: u32,
    /// `--sample`; 0 for the default.
    pub sample_rate: u32,
    /// `--fold`, such as "case,accents,space"; empty for none.
    pub fold: Bytes,
    /// `--max-memory` in bytes, apart from the documents; 0 for no limit.
    pub max_memory: u64,
    /// `--threads`; 0 for one on each core.
    pub threads: usize,
}

/// Writes the index of `n` documents to `path`. After a failure, `path` is as it was.
#[no_mangle]
pub unsafe extern "C" fn bwix_build(
    path: *const c_char,
    documents: *const Document,
    n: usize,
    options: *const BuildOptions,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, also the one in the options.
        let (path, documents, options, fold) = unsafe {
            let options = options.as_ref().ok_or_else(|| null("options"))?;
            let fold = options.fold.get("fold")?;
            (pointers::path(path)?, input(documents, n, "documents")?, options, fold)
        };
        let builder = builder(options, fold)?;
        let budget = Some(options.max_memory).filter(|&bytes| bytes > 0);
        let is_one_file = options.flags & BWIX_BUILD_ONE_FILE != 0;
        let start = if is_one_file { ShardWriter::create_one_file } else { ShardWriter::create };
        let at_path = |error| Failure::from(error).about(path.display());
        let mut writer = start(builder, path, budget).map_err(at_path)?;
        for (number, Document { name, text }) in documents.iter().enumerate() {
            // SAFETY: the contract covers the pointers in the array too.
            let mut add = || unsafe { Ok(writer.add(name.get("name")?, text.get("text")?)?) };
            add().map_err(|failure: Failure| failure.about(format_args!("document {number}")))?;
        }
        writer.finish().map_err(at_path)
    })
}

fn builder(options: &BuildOptions, fold: &[u8]) -> Result<Builder> {
    let has = |flag| options.flags & flag != 0;
    let other_profile = if has(BWIX_BUILD_SMALL) { BWIX_BUILD_RUNS } else { 0 };
    check_flags(options.flags, 2 * BWIX_BUILD_ONE_FILE - 1 - other_profile)?;
    // An option that is not given stays unset, since one may turn on others.
    type Setter = fn(Builder) -> Builder;
    let setters: [(u32, Setter); 8] = [
        (BWIX_BUILD_SMALL, |builder| builder.profile(Profile::Small)),
        (BWIX_BUILD_RUNS, |builder| builder.profile(Profile::Runs)),
        (BWIX_BUILD_STORE_TEXT, |builder| builder.store_text(true)),
        (BWIX_BUILD_BIDIRECTIONAL, |builder| builder.bidirectional(true)),
        (BWIX_BUILD_DOCUMENT_ARRAY, |builder| builder.document_array(true)),
        (BWIX_BUILD_FOR_HOSTING, |builder| builder.for_hosting(true)),
        (BWIX_BUILD_LCP, |builder| builder.lcp(true)),
        (BWIX_BUILD_FOLD_CASE, |builder| builder.fold_case(true)),
    ];
    let mut builder =
        Builder::new().threads(options.threads).line_numbers(!has(BWIX_BUILD_NO_LINE_NUMBERS));
    for (_, set) in setters.into_iter().filter(|&(flag, _)| has(flag)) {
        builder = set(builder);
    }
    if options.sample_rate > 0 {
        builder = builder.sample_rate(options.sample_rate);
    }
    Ok(if fold.is_empty() { builder } else { builder.fold(&String::from_utf8_lossy(fold))? })
}
