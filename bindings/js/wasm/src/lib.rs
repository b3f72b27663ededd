//! The reader as a WebAssembly module, which holds one index. Its only caller is `worker/engine.ts`.
//!
//! A request and its reply are each a list of numbers and byte strings. That takes two exports and
//! two imports, so Cargo alone builds it, and each index can have an instance of its own.
#![cfg_attr(not(feature = "patterns"), no_std)]

extern crate alloc;

#[cfg(not(feature = "verify"))]
mod documents;
mod host;
mod memory;
#[cfg(not(feature = "verify"))]
mod open;
#[cfg(feature = "patterns")]
mod patterns;
#[cfg(not(feature = "verify"))]
mod queries;
#[cfg(feature = "patterns")]
mod read_ahead;
mod values;

use alloc::{vec, vec::Vec};
use core::cell::RefCell;

use bwix::{Error, Index, Result};

use memory::Aligned;
use values::{Reply, Request};

struct State {
    /// A file that the caller is writing into the module's memory.
    coming: Option<Aligned>,
    index: Option<Index<'static>>,
}

struct OneThread<T>(RefCell<T>);

// SAFETY: the module is built without shared memory, so an instance has only one thread.
unsafe impl<T> Sync for OneThread<T> {}

static STATE: OneThread<State> = OneThread(RefCell::new(State { coming: None, index: None }));
/// The request, and then its reply.
static MESSAGE: OneThread<Vec<u8>> = OneThread(RefCell::new(Vec::new()));

/// The messages of panics would be a tenth of the download.
#[cfg(not(feature = "patterns"))]
#[panic_handler]
fn trap(_: &core::panic::PanicInfo) -> ! {
    core::arch::wasm32::unreachable()
}

/// Where the caller is to write a request of `len` bytes.
// SAFETY: nothing else in the module has this name.
#[unsafe(no_mangle)]
extern "C" fn bwix_request(len: usize) -> *mut u8 {
    let mut message = MESSAGE.0.borrow_mut();
    *message = vec![0; len];
    message.as_mut_ptr()
}

/// Answers the request. The reply starts with the class of the error, which is empty if there is none.
// SAFETY: nothing else in the module has this name.
#[unsafe(no_mangle)]
extern "C" fn bwix_answer() -> *const u8 {
    let mut message = MESSAGE.0.borrow_mut();
    let mut reply = Reply::new("");
    if let Err(error) = answer(&mut STATE.0.borrow_mut(), Request::new(&message), &mut reply) {
        let (class, rule) = classify(&error);
        reply = Reply::new(class);
        reply.bytes(rule.unwrap_or_default());
        // The package has no builder, so its users build with the program.
        reply.bytes(error.message(bwix::internal::as_flag));
    }
    *message = reply.finish();
    message.as_ptr()
}

fn answer(state: &mut State, mut request: Request, reply: &mut Reply) -> Result<()> {
    let index = match (request.bytes(), &state.index) {
        (b"allocate", _) => {
            reply.number(state.coming.insert(Aligned::new(request.number())?).address());
            return Ok(());
        }
        (b"openAllocated", _) => Index::from_bytes(state.coming.take().expect("a file"))?,
        #[cfg(feature = "verify")]
        (b"verify", Some(index)) => return index.verify_with(host::report),
        #[cfg(feature = "verify")]
        (b"verifyChecksums", Some(index)) => return index.verify_checksums(),
        #[cfg(not(feature = "verify"))]
        (b"shardNames", _) => return open::shard_names(request, reply),
        #[cfg(not(feature = "verify"))]
        (b"openFile", _) => open::file(request)?,
        #[cfg(not(feature = "verify"))]
        (b"openSet", _) => open::set(request)?,
        #[cfg(not(feature = "verify"))]
        (verb, Some(index)) => return queries::answer(index, verb, request, reply),
        _ => unreachable!("no such request"),
    };
    reply.number(index.size());
    reply.number(index.document_count());
    reply.number(index.folds_case());
    reply.number(index.can_locate());
    reply.bytes(index.folding().unwrap_or_default());
    let _opened = state.index.insert(index);
    // With the standard library, a query would try to start threads.
    #[cfg(feature = "patterns")]
    _opened.set_threads(1);
    Ok(())
}

/// The class, as the specification names it, and the broken rule.
fn classify(error: &Error) -> (&'static str, Option<&'static str>) {
    match error {
        Error::Shard { error, .. } => classify(error),
        Error::NotAnIndex { .. } => ("not-an-index", None),
        Error::UnsupportedVersion { .. } => ("unsupported-version", None),
        Error::UnsupportedSection { .. } => ("unsupported-section", None),
        Error::Truncated { .. } => ("truncated", None),
        Error::Checksum { .. } => ("checksum", None),
        Error::Invalid { rule, .. } => ("invalid", *rule),
        Error::MissingSection { .. } => ("missing-section", None),
        Error::BadArgument(_) => ("bad-argument", None),
        Error::OutOfMemory { .. } => ("out-of-memory", None),
        _ => ("io", None),
    }
}
