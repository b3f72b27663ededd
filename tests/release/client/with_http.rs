//! What the feature `http` adds.

extern crate std;

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::string::String;
use std::time::Duration;

use bwix::{Http, Index, Result, Traffic};

// 0.1.1

functions! {
    Http::cache(http: Http, bytes: u64) -> Http;
    Http::connections(http: Http, connections: usize) -> Http;
    Http::header(http: Http, name: impl Into<String>, value: impl Into<String>) -> Http;
    Http::is_url(text: &str) -> bool;
    Http::new() -> Http;
    Http::on_large_read(http: Http, tell: impl Fn(u64) + Send + Sync + 'static) -> Http;
    Http::open(http: &Http, url: &str) -> Result<Index<'static>>;
    Http::timeout(http: Http, timeout: Duration) -> Http;
    Http::traffic(http: &Http) -> Traffic;
}

fields! {
    Traffic { requests: u64, round_trips: u64, bytes: u64 }
}

implements!(Http: Clone + Default);
implements!(Traffic: Copy + Eq + UnwindSafe + RefUnwindSafe);

// 0.1.2

fn interruptible<T>(should_stop: impl Fn() -> bool + 'static, query: impl FnOnce() -> T) -> T {
    Http::interruptible(should_stop, query)
}
