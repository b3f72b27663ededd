//! Requests on behalf of one index, with their headers and redirects.

use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use ureq::http::{HeaderName, HeaderValue, Uri};

use super::connections::{Connections, Roots, Route};
use super::exchange::{Response, Wanted, exchange, interrupted};
use super::proxy::Proxies;
use super::{Traffic, retry, url};
use crate::sys::atomic::AtomicU64;
use crate::sys::process::PerProcess;
use crate::{Error, Result};

const MAX_CONNECTIONS: usize = 1024;
const MAX_REDIRECTS: usize = 10;

/// The options of an `Http` that apply to requests.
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

/// The running totals behind [`Traffic`].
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

/// The HTTP client of one index. The shards of a set share it.
pub(super) struct Client {
    pub settings: Settings,
    /// The user's headers, parsed.
    headers: Vec<(HeaderName, HeaderValue)>,
    /// The only origin that is sent the user's headers, which may hold credentials.
    origin: url::Origin,
    counters: Arc<Counters>,
    proxies: Proxies,
    roots: Roots,
    connections: PerProcess<Connections>,
}

/// A URL, and the number of redirects that have led there.
#[derive(Clone)]
pub(super) struct Target {
    pub url: Uri,
    pub redirects: usize,
}

impl From<&Uri> for Target {
    fn from(url: &Uri) -> Self {
        Self { url: url.clone(), redirects: 0 }
    }
}

impl Client {
    pub fn new(settings: &Settings, index_url: &Uri, counters: Arc<Counters>) -> Result<Self> {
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
        Ok(Self {
            settings: settings.clone(),
            headers: settings.headers.iter().map(header).collect::<Result<_>>()?,
            origin: url::origin(index_url),
            counters,
            proxies: Proxies::from_environment(),
            roots: Roots::default(),
            connections: PerProcess::default(),
        })
    }

    /// Starts a chain of requests, whose round trips count on from the client's total so far.
    pub fn sequence(&self) -> Sequence<'_> {
        Sequence { client: self, round_trips: self.counters.round_trips.load(Relaxed) }
    }
}

/// A chain of requests, each sent after the previous response. The longest chain gives
/// [`Traffic::round_trips`].
#[derive(Clone)]
pub(super) struct Sequence<'a> {
    client: &'a Client,
    round_trips: u64,
}

impl Sequence<'_> {
    /// Follows redirects to a response with the status 200, 206 or 416. Any other status is an
    /// error.
    pub fn get(&mut self, mut target: Target, wanted: Wanted) -> io::Result<(Target, Response)> {
        while target.redirects <= MAX_REDIRECTS {
            let response = self.send(&target.url, wanted.clone())?;
            match redirected(&target, &response)? {
                Some(next) => target = next,
                None => return Ok((target, response)),
            }
        }
        Err(io::Error::other(format!("the server redirects more than {MAX_REDIRECTS} times")))
    }

    /// Follows at most `redirects` redirects from `url`, without a `Range` header. The URL that
    /// they lead to is not requested, since it would send the whole file.
    pub fn resolve(&mut self, url: &Uri, redirects: usize) -> io::Result<Target> {
        let mut target = Target::from(url);
        while target.redirects < redirects
            && let Some(next) = redirected(&target, &self.send(&target.url, Wanted::Location)?)?
        {
            target = next;
        }
        Ok(target)
    }

    fn send(&mut self, url: &Uri, wanted: Wanted) -> io::Result<Response> {
        let Client { settings, headers, origin, counters, proxies, roots, connections } =
            self.client;
        let connections = connections.for_this_process();
        let route = Route { is_secure: url::is_secure(url), proxy: proxies.for_url(url)? };
        let proxy = route.proxy.clone();
        let agent = connections.agent(route, roots, settings.connections, settings.timeout)?;
        let mut request = agent.get(url);
        for (name, value) in headers.iter().filter(|_| url::origin(url) == *origin) {
            request = request.header(name, value);
        }
        let _permit = connections.permit(settings.connections).ok_or_else(interrupted)?;
        self.round_trips += 1;
        counters.requests.fetch_add(1, Relaxed);
        let response = exchange(request, wanted);
        counters.round_trips.fetch_max(self.round_trips, Relaxed);
        let response = response.map_err(|error| {
            let Some(proxy) = proxy else { return error };
            let (host, port) = (proxy.host(), proxy.port());
            io::Error::new(error.kind(), format!("through the proxy {host}:{port}: {error}"))
        })?;
        counters.bytes.fetch_add(response.body().len() as u64, Relaxed);
        Ok(response)
    }
}

/// The target of a redirect, or `None` for status 200, 206 or 416. Any other status is an error.
fn redirected(from: &Target, response: &Response) -> io::Result<Option<Target>> {
    match (response.status().as_u16(), response.header("location")) {
        (200 | 206 | 416, _) => Ok(None),
        (301..=303 | 307 | 308, Some(location)) => {
            let url = url::resolve(&from.url, location)?;
            Ok(Some(Target { url, redirects: from.redirects + 1 }))
        }
        _ => Err(retry::status_error(response)),
    }
}
