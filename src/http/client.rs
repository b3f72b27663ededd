//! Requests on behalf of one index, with their headers and redirects.

use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use ureq::http::{HeaderName, HeaderValue, Uri};

use super::connections::{Connections, Roots, Way};
use super::exchange::{Answer, Wanted, exchange, interrupted};
use super::proxy::Proxies;
use super::{Traffic, retry, url};
use crate::sys::atomic::AtomicU64;
use crate::sys::process::PerProcess;
use crate::{Error, Result};

const MAX_CONNECTIONS: usize = 1024;
const MAX_REDIRECTS: usize = 10;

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
    pub settings: Settings,
    /// The user's headers, and the one origin that gets them.
    headers: Vec<(HeaderName, HeaderValue)>,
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
        Ok(Self {
            settings: settings.clone(),
            headers: settings.headers.iter().map(header).collect::<Result<_>>()?,
            origin: url::origin(first),
            counters,
            proxies: Proxies::from_environment(),
            roots: Roots::default(),
            connections: PerProcess::default(),
        })
    }

    /// Starts a sequence of requests, which come after all round trips so far.
    pub fn sequence(&self) -> Sequence<'_> {
        Sequence { client: self, round_trips: self.counters.round_trips.load(Relaxed) }
    }
}

/// Requests of which each is sent after the answer to the one before.
#[derive(Clone)]
pub(super) struct Sequence<'a> {
    client: &'a Client,
    round_trips: u64,
}

impl Sequence<'_> {
    /// Follows redirects to an answer with the status 200, 206 or 416. Any other is an error.
    pub fn get(&mut self, mut target: Target, wanted: Wanted) -> io::Result<(Target, Answer)> {
        while target.redirects <= MAX_REDIRECTS {
            let answer = self.send(&target.url, wanted.clone())?;
            match redirected(&target, &answer)? {
                Some(next) => target = next,
                None => return Ok((target, answer)),
            }
        }
        Err(io::Error::other(format!("the server redirects more than {MAX_REDIRECTS} times")))
    }

    /// Where at most `redirects` redirects lead from `url`, if no range is asked for. The last URL
    /// is not requested, since it would send the whole file.
    pub fn resolve(&mut self, url: &Uri, redirects: usize) -> io::Result<Target> {
        let mut target = Target::from(url);
        while target.redirects < redirects
            && let Some(next) = redirected(&target, &self.send(&target.url, Wanted::Location)?)?
        {
            target = next;
        }
        Ok(target)
    }

    fn send(&mut self, url: &Uri, wanted: Wanted) -> io::Result<Answer> {
        let Client { settings, headers, origin, counters, proxies, roots, connections } =
            self.client;
        let connections = connections.own();
        let way = Way { is_secure: url::is_secure(url), proxy: proxies.for_url(url)? };
        let proxy = way.proxy.clone();
        let agent = connections.agent(way, roots, settings.connections, settings.timeout)?;
        let mut request = agent.get(url);
        for (name, value) in headers.iter().filter(|_| url::origin(url) == *origin) {
            request = request.header(name, value);
        }
        let _slot = connections.slot(settings.connections).ok_or_else(interrupted)?;
        self.round_trips += 1;
        counters.requests.fetch_add(1, Relaxed);
        let answer = exchange(request, wanted);
        counters.round_trips.fetch_max(self.round_trips, Relaxed);
        let answer = answer.map_err(|error| {
            let Some(proxy) = proxy else { return error };
            let (host, port) = (proxy.host(), proxy.port());
            io::Error::new(error.kind(), format!("through the proxy {host}:{port}: {error}"))
        })?;
        counters.bytes.fetch_add(answer.body().len() as u64, Relaxed);
        Ok(answer)
    }
}

/// Where an answer redirects to, or `None` if it is a final one that is of use.
fn redirected(from: &Target, answer: &Answer) -> io::Result<Option<Target>> {
    match (answer.status().as_u16(), answer.header("location")) {
        (200 | 206 | 416, _) => Ok(None),
        (301..=303 | 307 | 308, Some(location)) => {
            let url = url::resolve(&from.url, location)?;
            Ok(Some(Target { url, redirects: from.redirects + 1 }))
        }
        _ => Err(retry::refusal(answer)),
    }
}
