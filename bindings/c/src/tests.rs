//! What a C program cannot bring about: panics. `tests/interface.c` has the other tests.

use std::ffi::CStr;
use std::mem::MaybeUninit;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::Arc;

use bwix::Index;

use crate::contents::*;
use crate::handle::*;
use crate::pointers::Bytes;
use crate::rows::*;
use crate::search::*;
use crate::status::*;

/// An index's bytes, which panic when they are read or dropped while the flag is set.
struct Trap(Arc<AtomicBool>);

impl AsRef<[u8]> for Trap {
    fn as_ref(&self) -> &[u8] {
        assert!(!self.0.load(Relaxed), "trapped in a read");
        include_bytes!("../../../spec/conformance/valid/bwix-banana-lines.bwix")
    }
}

impl Drop for Trap {
    fn drop(&mut self) {
        assert!(!self.0.load(Relaxed), "trapped in a drop");
    }
}

fn message() -> String {
    // SAFETY: it is a C string until this thread's next failure.
    unsafe { CStr::from_ptr(bwix_error_message()) }.to_str().unwrap().into()
}

/// A panic that left an `extern "C"` function would abort the tests.
#[test]
fn a_panic_in_the_reader_is_an_error_and_leaves_the_index_usable() {
    let armed = Arc::new(AtomicBool::new(false));
    let index = Handle::into_raw(Index::from_bytes(Trap(armed.clone())).unwrap());
    let trapped = |status| {
        assert_eq!(status, Status::BwixErrorInternal);
        assert_eq!(message(), "a bug in bwix: trapped in a read");
    };
    fn out<T>(place: &mut MaybeUninit<T>) -> *mut T {
        place.as_mut_ptr()
    }
    let ana = Bytes::from(&b"ana"[..]);
    let mut number = 0;
    let mut size = 0;

    armed.store(true, Relaxed);
    // SAFETY: the index is open until the last call, and all else is live and of the stated size.
    unsafe {
        trapped(bwix_verify(index));
        trapped(bwix_verify_within(index, 99, &mut number));
        trapped(bwix_verify_checksums(index));
        trapped(bwix_document_len(index, 0, &mut number));
        trapped(bwix_document_name(index, 0, out(&mut MaybeUninit::uninit())));
        trapped(bwix_extract(index, 0, 0, [0u8; 2].as_mut_ptr().cast(), 2));
        trapped(bwix_line_number(index, 0, 0, &mut number));
        trapped(bwix_metadata(index, &mut std::ptr::null(), &mut size));
        trapped(bwix_count(index, ana.data.cast(), 3, &mut number));
        trapped(bwix_count_many(index, &ana, 1, &mut number));
        trapped(bwix_locate(
            index,
            ana.data.cast(),
            3,
            &mut Hit { doc: 0, offset: 0 },
            1,
            &mut size,
        ));
        trapped(bwix_lookup(index, BWIX_TABLE_SA, 0, &mut number));
        trapped(bwix_lookup_many(index, BWIX_TABLE_SA, &0, 1, &mut number));
        trapped(bwix_common_ancestor(index, 0, 1, out(&mut MaybeUninit::uninit())));

        armed.store(false, Relaxed);
        assert_eq!(bwix_count(index, ana.data.cast(), 3, &mut number), Status::BwixOk);
        assert_eq!(number, 2);

        armed.store(true, Relaxed);
        bwix_close(index);
    }
    assert_eq!(message(), "a bug in bwix: trapped in a drop");
}

#[test]
fn a_panic_in_opening_gives_no_index_and_a_whole_message() {
    let mut index = std::ptr::dangling_mut();
    // SAFETY: the output is a local variable.
    let status = unsafe { create(&mut index, || panic!("before{}after", char::from(0))) };
    assert_eq!((status, index.is_null()), (Status::BwixErrorInternal, true));
    assert_eq!(message(), "a bug in bwix: before\\0after");
}
