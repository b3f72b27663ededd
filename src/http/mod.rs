//! Indexes at `http://` and `https://` URLs.
//!
//! [`Http`] opens an index on a `file::HttpFile`, which turns reads into range requests. Below it,
//! `retry` repeats failed requests, `client` adds headers and follows redirects, and `exchange`
//! sends one request, on a connection from the pools in `connections`.

mod client;
mod connections;
mod exchange;
mod file;
mod proxy;
mod resolver;
mod retry;
mod url;

use std::fmt;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use ureq::http::Uri;

use crate::format::manifest::{self, ShardEntry};
use crate::{Error, Index, Result, sys::interrupt, sys::jobs};
use client::{Client, Counters};
use exchange::Wanted;
use file::HttpFile;

/// Opens indexes on a web server or object store that answers range requests. Such an index
/// fetches only the pages that its queries need: see [`Index::from_source`].
///
/// A request is retried up to four times, after growing waits, if its response has status 429 or
/// 5xx, is cut off or times out. Certificates are checked against the system's store and Mozilla's
/// roots, or against the file that `SSL_CERT_FILE` names. `http_proxy`, `https_proxy`, `all_proxy`
/// and `no_proxy` are followed. A forked process makes its own connections.
///
/// ```no_run
/// let http = bwix::Http::new().header("Authorization", "Bearer 123");
/// let index = http.open("https://example.org/genome.bwix")?;
/// println!("{} hits, for {} bytes", index.count("GATTACA")?, http.traffic().bytes);
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone)]
pub struct Http {
    settings: client::Settings,
    cache_bytes: u64,
    counters: Arc<Counters>,
}

/// The network traffic so far of all indexes that one [`Http`] has opened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traffic {
    /// The number of requests, including redirects and retries.
    pub requests: u64,
    /// The length of the longest chain of requests in which each waited for the previous response.
    pub round_trips: u64,
    /// The total size of the response bodies.
    pub bytes: u64,
}

impl Http {
    /// The default settings: 32 connections, a time-out of 30 seconds and a cache of 256 MiB.
    pub fn new() -> Self {
        Self {
            settings: client::Settings::default(),
            cache_bytes: 256 << 20,
            counters: Arc::default(),
        }
    }

    /// Whether `text` starts with `http://` or `https://`, in any case.
    ///
    /// ```
    /// assert!(bwix::Http::is_url("https://example.org/a.bwix") && !bwix::Http::is_url("a.bwix"));
    /// ```
    pub fn is_url(text: &str) -> bool {
        let starts_with = |start: &str| {
            text.get(..start.len()).is_some_and(|prefix| prefix.eq_ignore_ascii_case(start))
        };
        starts_with("http://") || starts_with("https://")
    }

    /// Adds a header to every request to the origin of the URL that is opened. The header is not
    /// sent to another origin that a redirect leads to.
    #[must_use]
    pub fn header(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.settings.headers.push((name.into(), value.into()));
        self
    }

    /// Sets the most requests that an index has under way at a time, from 1 to 1,024.
    #[must_use]
    pub fn connections(mut self, connections: usize) -> Self {
        self.settings.connections = connections;
        self
    }

    /// Sets how long a server may stay silent: while connecting, before its response, or within it.
    #[must_use]
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.settings.timeout = timeout;
        self
    }

    /// Sets the size of an index's page cache. The shards of a set divide it evenly, but each gets
    /// at least 1 MiB.
    #[must_use]
    pub fn cache(mut self, bytes: u64) -> Self {
        self.cache_bytes = bytes;
        self
    }

    /// Calls `tell` with a file's size before a query reads most of that file: at most once for
    /// each file, and only for files of 16 MiB or more.
    #[must_use]
    pub fn on_large_read(mut self, tell: impl Fn(u64) + Send + Sync + 'static) -> Self {
        self.settings.on_large_read = Arc::new(tell);
        self
    }

    /// Runs `query` so that it can be cancelled, as for Ctrl-C. While the query opens a URL or
    /// waits for a server, `should_stop` is called on this thread about 20 times a second. Once it
    /// returns true, the query's requests fail with [`Error::Io`]. Other queries go on, and the
    /// index stays usable.
    ///
    /// ```no_run
    /// use std::time::{Duration, Instant};
    ///
    /// let index = bwix::Http::new().open("https://example.org/genome.bwix")?;
    /// let deadline = Instant::now() + Duration::from_secs(2);
    /// let is_late = move || Instant::now() > deadline;
    /// println!("{}", bwix::Http::interruptible(is_late, || index.count("GATTACA"))?);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn interruptible<T>(
        should_stop: impl Fn() -> bool + 'static,
        query: impl FnOnce() -> T,
    ) -> T {
        interrupt::watch(Box::new(should_stop), query)
    }

    /// The traffic so far of all indexes that this value and its clones have opened.
    pub fn traffic(&self) -> Traffic {
        self.counters.traffic()
    }

    /// Opens the index file at `url`, or the set whose directory or `MANIFEST` is there.
    /// [`Index::path`] gives the URL.
    pub fn open(&self, url: &str) -> Result<Index<'static>> {
        let uri = url::parse(url)?;
        let client = Arc::new(Client::new(&self.settings, &uri, self.counters.clone())?);
        let folder = url::folder(&uri, manifest::FILE_NAME);
        let index = if url::names_set(&uri, manifest::FILE_NAME) {
            self.open_set(&client, &folder, read_manifest(&client, &folder)?)
        } else {
            self.open_file_or_set(&client, uri, &folder)
        };
        Ok(index?.with_path(url.into()))
    }

    /// Opens `uri` as a file, and failing that as a set's directory. HTTP has no way to ask which
    /// it is: a directory's URL just gives a listing or an error.
    fn open_file_or_set(
        &self,
        client: &Arc<Client>,
        uri: Uri,
        folder: &url::Folder,
    ) -> Result<Index<'static>> {
        let file = HttpFile::open(client.clone(), uri);
        let file_error = match file.and_then(|file| Index::from_source(file, self.cache_bytes)) {
            Err(error) if may_be_directory(&error) => error,
            result => return result,
        };
        match read_manifest(client, folder) {
            Err(Error::Io(_) | Error::NotAnIndex { .. }) => Err(file_error),
            entries => self.open_set(client, folder, entries?),
        }
    }

    fn open_set(
        &self,
        client: &Arc<Client>,
        folder: &url::Folder,
        entries: Vec<ShardEntry>,
    ) -> Result<Index<'static>> {
        let open_shard = |entry: &ShardEntry| {
            let uri = folder.join(&entry.name)?;
            let file = match HttpFile::open(client.clone(), uri.clone()) {
                Err(Error::Io(error)) if error.kind() == io::ErrorKind::NotFound => None,
                file => Some(file?),
            };
            let cache_bytes = self.cache_bytes / entries.len() as u64;
            Ok(Index::from_listed(file, entry, cache_bytes)?.with_path(uri.to_string().into()))
        };
        let mut shards = Vec::new();
        let open = |entry| open_shard(entry).map_err(|error: Error| error.in_shard(&entry.name));
        jobs::in_order(self.settings.connections, entries.iter(), open, |shard| {
            shards.push(shard);
            Ok(())
        })?;
        Index::of_shards(shards, &entries)
    }
}

/// Whether opening a directory's URL as an index file could give this error.
fn may_be_directory(error: &Error) -> bool {
    use io::ErrorKind::{NotFound, PermissionDenied, Unsupported};
    match error {
        Error::Io(error) => matches!(error.kind(), NotFound | PermissionDenied | Unsupported),
        error => matches!(error, Error::NotAnIndex { .. }),
    }
}

fn read_manifest(client: &Client, folder: &url::Folder) -> Result<Vec<ShardEntry>> {
    let url = folder.join(manifest::FILE_NAME)?;
    let mut requests = client.sequence();
    let (_, response) = retry::with_retries(|| requests.get((&url).into(), Wanted::Manifest))?;
    manifest::parse(response.body())
}

impl Default for Http {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Http {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Headers may hold secrets.
        f.debug_struct("Http").field("traffic", &self.traffic()).finish_non_exhaustive()
    }
}
