//! A DNS cache. ureq resolves the host before every request, even on a kept-alive
//! connection, and each lookup may be a round trip of its own.

use std::collections::HashMap;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use ureq::config::Config;
use ureq::http::Uri;
use ureq::unversioned::resolver::{ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{self, NextTimeout};

use super::url::{self, Origin};

/// How long addresses are cached. The system's resolver does not tell their TTL, and object stores
/// change addresses often.
pub(super) const LIFETIME: Duration = Duration::from_secs(30);

type Addresses = Result<ResolvedSocketAddrs, ureq::Error>;

#[derive(Debug)]
pub(super) struct CachingResolver<R> {
    inner: Arc<R>,
    lifetime: Duration,
    cache: Mutex<HashMap<Origin, (Instant, ResolvedSocketAddrs)>>,
}

impl<R: Resolver> CachingResolver<R> {
    pub fn new(inner: R, lifetime: Duration) -> Self {
        Self { inner: Arc::new(inner), lifetime, cache: Mutex::default() }
    }

    /// Resolves on a new thread, since a lookup cannot be interrupted at its time-out. ureq's own
    /// time-out would detach such a thread at once, and glibc can crash if a thread ends just then.
    fn look_up(&self, uri: &Uri, config: &Config, timeout: NextTimeout) -> Addresses {
        let inner = self.inner.clone();
        let uri = uri.clone();
        let config = config.clone();
        let endless = NextTimeout { after: transport::time::Duration::NotHappening, ..timeout };
        let (running, finished) = mpsc::channel::<()>();
        let thread = thread::Builder::new().spawn(move || {
            let _running = running;
            inner.resolve(&uri, &config, endless)
        })?;
        if finished.recv_timeout(*timeout.after) == Err(RecvTimeoutError::Timeout) {
            return Err(ureq::Error::Timeout(timeout.reason));
        }
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

impl<R: Resolver> Resolver for CachingResolver<R> {
    fn resolve(&self, uri: &Uri, config: &Config, timeout: NextTimeout) -> Addresses {
        let origin = url::origin(uri);
        let cache = || {
            let mut cache = self.cache.lock().unwrap_or_else(PoisonError::into_inner);
            cache.retain(|_, (since, _)| since.elapsed() < self.lifetime);
            cache
        };
        if let Some((_, addresses)) = cache().get(&origin) {
            return Ok(addresses.clone());
        }
        let addresses = self.look_up(uri, config, timeout)?;
        cache().insert(origin, (Instant::now(), addresses.clone()));
        Ok(addresses)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU16, Ordering::Relaxed};

    use super::*;

    /// Gives the number of its answers so far as the port.
    #[derive(Debug, Default)]
    struct Counting(AtomicU16);

    impl Resolver for Counting {
        fn resolve(&self, uri: &Uri, _: &Config, _: NextTimeout) -> Addresses {
            match uri.host() {
                Some("unknown") => return Err(ureq::Error::HostNotFound),
                Some("slow") => thread::sleep(Duration::from_secs(60)),
                _ => {}
            }
            let mut addresses = self.empty();
            addresses.push(([127, 0, 0, 1], self.0.fetch_add(1, Relaxed) + 1).into());
            Ok(addresses)
        }
    }

    fn answer(resolver: &impl Resolver, url: &str, seconds: u64) -> Result<u16, ureq::Error> {
        let after = transport::time::Duration::from_secs(seconds);
        let reason = ureq::Timeout::Global;
        let timeout = NextTimeout { after, reason, per_read: None, per_write: None };
        Ok(resolver.resolve(&url.parse().unwrap(), &Config::default(), timeout)?[0].port())
    }

    #[test]
    fn each_origin_is_looked_up_once_until_its_answer_is_old() {
        let urls = ["http://a/x", "http://a/y", "https://a/x", "http://b/x", "http://a/x"];
        for (lifetime, expected) in [(LIFETIME, [1, 1, 2, 3, 1]), (Duration::ZERO, [1, 2, 3, 4, 5])]
        {
            let resolver = CachingResolver::new(Counting::default(), lifetime);
            assert_eq!(urls.map(|url| answer(&resolver, url, 20).unwrap()), expected);
        }
    }

    #[test]
    fn a_failed_or_slow_lookup_is_an_error() {
        let resolver = CachingResolver::new(Counting::default(), LIFETIME);
        assert!(matches!(answer(&resolver, "http://unknown/", 20), Err(ureq::Error::HostNotFound)));
        assert!(matches!(answer(&resolver, "http://slow/", 0), Err(ureq::Error::Timeout(_))));
    }
}
