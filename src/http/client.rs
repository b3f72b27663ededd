//! One request, with its redirects and retries.

use std::io::{self, ErrorKind, Read};
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use ureq::http::{HeaderName, HeaderValue, Response, StatusCode, Uri};
use ureq::tls::{PemItem, RootCerts, TlsConfig};
use ureq::unversioned::resolver::DefaultResolver;
use ureq::unversioned::transport::DefaultConnector;
use ureq::{Agent, Body};

use super::resolver::{CachingResolver, LIFETIME};
use super::{Traffic, url};
use crate::atomic::AtomicU64;
use crate::{Error, Result};

const MAX_CONNECTIONS: usize = 1024;
const MAX_REDIRECTS: usize = 10;
const RETRIES: u32 = 4;
/// The wait before the first retry, which each further one triples; and the most that a server's
/// `Retry-After` is followed for.
const FIRST_WAIT: Duration = Duration::from_millis(100);
const LONGEST_WAIT: Duration = Duration::from_secs(30);

#[derive(Clone)]
pub(super) struct Settings {
    pub headers: Vec<(String, String)>,
    pub connections: usize,
    pub timeout: Duration,
    pub on_large_read: Arc<dyn Fn(u64) + Send + Sync>,
}

impl Default for Settings {
    fn default() -> Self {
        let timeout = Duration::from_secs(30);
        Self { headers: Vec::new(), connections: 32, timeout, on_large_read: Arc::new(|_| {}) }
    }
}

#[derive(Default)]
pub(super) struct Counters {
    requests: AtomicU64,
    round_trips: AtomicU64,
    bytes: AtomicU64,
}

impl Counters {
    pub fn traffic(&self) -> Traffic {
        let [requests, round_trips, bytes] =
            [&self.requests, &self.round_trips, &self.bytes].map(|count| count.load(Relaxed));
        Traffic { requests, round_trips, bytes }
    }
}

pub(super) struct Client {
    agent: Agent,
    pub settings: Settings,
    /// The user's headers, and the one origin that gets them.
    headers: Vec<(HeaderName, HeaderValue)>,
    origin: url::Origin,
    counters: Arc<Counters>,
    /// The requests under way, from all threads and shards.
    busy: (Mutex<usize>, Condvar),
}

/// An answer that is no redirect, and no error but perhaps for a range past the end.
pub(super) struct Answer<'a> {
    /// Where the redirects have led.
    pub url: Uri,
    response: Response<Body>,
    counters: &'a Counters,
}

/// Counts what is read from it.
pub(super) struct Counted<'a>(ureq::BodyReader<'static>, &'a Counters);

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.0.read(buffer).map_err(|error| from_ureq(error.into()))?;
        self.1.bytes.fetch_add(len as u64, Relaxed);
        Ok(len)
    }
}

impl<'a> Answer<'a> {
    pub fn status(&self) -> StatusCode {
        self.response.status()
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.response.headers().get(name)?.to_str().ok()
    }

    pub fn into_body(self) -> io::Result<Counted<'a>> {
        if let Some(coding) =
            self.header("content-encoding").filter(|own| !own.eq_ignore_ascii_case("identity"))
        {
            let message = format!(
                "the server compresses the file ({coding}), so its ranges are of no use: serve it as it is"
            );
            return Err(io::Error::new(ErrorKind::Unsupported, message));
        }
        Ok(Counted(self.response.into_body().into_reader(), self.counters))
    }
}

/// A status that is worth asking again for, and how long the server wants that to wait.
#[derive(Debug)]
struct Busy(StatusCode, Option<Duration>);

impl std::fmt::Display for Busy {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "the server answers {}", self.0)
    }
}

impl std::error::Error for Busy {}

fn from_ureq(error: ureq::Error) -> io::Error {
    match error {
        ureq::Error::Timeout(_) => {
            io::Error::new(ErrorKind::TimedOut, "the server does not answer in time")
        }
        ureq::Error::Io(error) if error.kind() == ErrorKind::UnexpectedEof => cut_off(),
        ureq::Error::Io(error) => error,
        other => io::Error::other(other.to_string()),
    }
}

pub(super) fn cut_off() -> io::Error {
    io::Error::new(ErrorKind::UnexpectedEof, "the server's answer is cut off")
}

/// How long to wait before retry number `retry`; `None` if that error would only come again.
fn wait_after(error: &io::Error, retry: u32) -> Option<Duration> {
    use ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, TimedOut, UnexpectedEof};
    let usual = FIRST_WAIT * 3u32.pow(retry);
    match error.get_ref().and_then(|inner| inner.downcast_ref()) {
        Some(Busy(_, asked)) => Some(asked.map_or(usual, |asked| asked.clamp(usual, LONGEST_WAIT))),
        None => matches!(
            error.kind(),
            BrokenPipe | ConnectionAborted | ConnectionReset | TimedOut | UnexpectedEof
        )
        .then_some(usual),
    }
}

fn root_certificates() -> Result<RootCerts> {
    let Some(path) = std::env::var_os("SSL_CERT_FILE").filter(|path| !path.is_empty()) else {
        return Ok(RootCerts::WebPki);
    };
    let blame = |cause: &dyn std::fmt::Display| {
        io::Error::other(format!("SSL_CERT_FILE, {}: {cause}", path.display()))
    };
    let mut roots = Vec::new();
    for item in ureq::tls::parse_pem(&std::fs::read(&path).map_err(|error| blame(&error))?) {
        if let PemItem::Certificate(root) = item.map_err(|error| blame(&error))? {
            roots.push(root);
        }
    }
    Ok(RootCerts::new_with_certs(&roots))
}

/// A request that counts as under way until this is dropped.
struct Slot<'a>(&'a (Mutex<usize>, Condvar));

impl Drop for Slot<'_> {
    fn drop(&mut self) {
        *self.0.0.lock().unwrap_or_else(PoisonError::into_inner) -= 1;
        self.0.1.notify_one();
    }
}

impl Client {
    /// `first` is the URL that the user gave.
    pub fn new(settings: &Settings, first: &Uri, counters: Arc<Counters>) -> Result<Self> {
        if !(1..=MAX_CONNECTIONS).contains(&settings.connections) {
            return Err(Error::BadArgument(format!(
                "the connections must be from 1 to {MAX_CONNECTIONS}"
            )));
        }
        let header = |(name, value): &(String, String)| {
            let header = name.parse().ok().zip(value.parse().ok());
            header.ok_or_else(|| {
                Error::BadArgument(format!(
                    "the header `{}` is not well formed",
                    name.escape_debug()
                ))
            })
        };
        #[allow(deprecated, reason = "it lacks post-quantum key exchange, but builds in seconds")]
        let ring = Arc::new(rustls::crypto::ring::default_provider());
        let tls = TlsConfig::builder().unversioned_rustls_crypto_provider(ring);
        let config = Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .max_idle_connections(2 * settings.connections)
            .max_idle_connections_per_host(settings.connections)
            .input_buffer_size(72 << 10)
            .output_buffer_size(32 << 10)
            .timeout_global(Some(settings.timeout))
            .accept_encoding("identity")
            .user_agent(concat!("bwix/", env!("CARGO_PKG_VERSION")))
            .tls_config(tls.root_certs(root_certificates()?).build());
        let resolver = CachingResolver::new(DefaultResolver::default(), LIFETIME);
        Ok(Self {
            agent: Agent::with_parts(config.build(), DefaultConnector::default(), resolver),
            settings: settings.clone(),
            headers: settings.headers.iter().map(header).collect::<Result<_>>()?,
            origin: url::origin(first),
            counters,
            busy: Default::default(),
        })
    }

    /// The round trips so far, after which a request that is made now comes.
    pub fn round_trips(&self) -> u64 {
        self.counters.round_trips.load(Relaxed)
    }

    /// Gives `read` the answer for `url`, or for a range of it, until that passes.
    pub fn get<T>(
        &self,
        url: &Uri,
        range: Option<Range<u64>>,
        read: impl FnMut(Answer) -> io::Result<T>,
    ) -> io::Result<T> {
        self.get_after(&mut self.round_trips(), url, range, read)
    }

    /// `get`, after so many round trips, to which it adds its own.
    pub fn get_after<T>(
        &self,
        trips: &mut u64,
        url: &Uri,
        range: Option<Range<u64>>,
        mut read: impl FnMut(Answer) -> io::Result<T>,
    ) -> io::Result<T> {
        let _slot = self.slot();
        let mut retry = 0;
        loop {
            let result = self.follow(trips, url.clone(), range.as_ref()).and_then(&mut read);
            self.counters.round_trips.fetch_max(*trips, Relaxed);
            let Some(wait) = result.as_ref().err().and_then(|error| wait_after(error, retry))
            else {
                return result;
            };
            if retry == RETRIES {
                return result.map_err(|error| {
                    io::Error::new(error.kind(), format!("{error}, {} times in a row", RETRIES + 1))
                });
            }
            std::thread::sleep(wait);
            retry += 1;
        }
    }

    fn slot(&self) -> Slot<'_> {
        let busy = self.busy.0.lock().unwrap_or_else(PoisonError::into_inner);
        let free = self.busy.1.wait_while(busy, |busy| *busy >= self.settings.connections);
        *free.unwrap_or_else(PoisonError::into_inner) += 1;
        Slot(&self.busy)
    }

    fn follow(
        &self,
        trips: &mut u64,
        mut url: Uri,
        range: Option<&Range<u64>>,
    ) -> io::Result<Answer<'_>> {
        for _ in 0..=MAX_REDIRECTS {
            let mut request = self.agent.get(&url);
            for (name, value) in self.headers.iter().filter(|_| url::origin(&url) == self.origin) {
                request = request.header(name, value);
            }
            if let Some(range) = range {
                request =
                    request.header("Range", format!("bytes={}-{}", range.start, range.end - 1));
            }
            *trips += 1;
            self.counters.requests.fetch_add(1, Relaxed);
            let response = request.call().map_err(from_ureq)?;
            let answer = Answer { url, response, counters: &self.counters };
            let status = answer.status();
            let kind = match (status.as_u16(), answer.header("location")) {
                (200 | 206 | 416, _) => return Ok(answer),
                (301..=303 | 307 | 308, Some(location)) => {
                    url = url::resolve(&answer.url, location)?;
                    continue;
                }
                (408 | 429 | 500.., _) => {
                    let seconds = answer.header("retry-after").and_then(|text| text.parse().ok());
                    return Err(io::Error::other(Busy(status, seconds.map(Duration::from_secs))));
                }
                (404 | 410, _) => ErrorKind::NotFound,
                (401 | 403, _) => ErrorKind::PermissionDenied,
                _ => ErrorKind::Other,
            };
            return Err(io::Error::new(kind, format!("the server answers {status}")));
        }
        Err(io::Error::other(format!("the server redirects more than {MAX_REDIRECTS} times")))
    }
}
