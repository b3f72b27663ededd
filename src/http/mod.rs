//! Indexes at `http://` and `https://` URLs.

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

use crate::format::manifest::{self, Entry};
use crate::{Error, Index, Result, sys::interrupt, sys::jobs};
use client::{Client, Counters};
use exchange::Wanted;
use file::HttpFile;

/// Opens indexes on a web server or object store that answers range requests. Such an index
/// fetches only the pages that its queries need: see [`Index::from_source`].
///
/// Answers with status 429 or 5xx, and those that are cut off or time out, are asked for again, four
/// times, after longer and longer waits. Certificates are checked against the system's store and
/// Mozilla's roots, or against the file that `SSL_CERT_FILE` names. `http_proxy`, `https_proxy`,
/// `all_proxy` and `no_proxy` are followed. A forked process makes its own connections.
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

/// What the indexes that one [`Http`] has opened have fetched so far.
///
/// ```
/// assert_eq!(bwix::Http::new().traffic().requests, 0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traffic {
    /// All requests, with redirects and retries.
    pub requests: u64,
    /// The most requests of which each was sent after the answer to the one before had come.
    pub round_trips: u64,
    /// The bytes in the answers' bodies.
    pub bytes: u64,
}

impl Http {
    /// With 32 connections, a time-out of 30 seconds and a cache of 256 MiB.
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
            text.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start))
        };
        starts_with("http://") || starts_with("https://")
    }

    /// Adds a header to every request to the origin of the URL that is opened. It is not sent to
    /// another origin that a redirect leads to.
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

    /// Sets how long a server may stay silent: while connecting, before its answer, or within it.
    #[must_use]
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.settings.timeout = timeout;
        self
    }

    /// Sets the bytes of pages that an index keeps. A set's shards share them out, but each gets at
    /// least 1 MiB.
    #[must_use]
    pub fn cache(mut self, bytes: u64) -> Self {
        self.cache_bytes = bytes;
        self
    }

    /// Has `tell` called with a file's size before a query reads most of it: once for each file, and
    /// only for one of 16 MiB or more.
    #[must_use]
    pub fn on_large_read(mut self, tell: impl Fn(u64) + Send + Sync + 'static) -> Self {
        self.settings.on_large_read = Arc::new(tell);
        self
    }

    /// Runs `query` so that it can be given up, as for Ctrl-C. While the query opens a URL or waits
    /// for a server, `should_stop` is called on this thread about 20 times a second. Once it returns
    /// true, the query's requests fail with [`Error::Io`]. Other queries go on, and the index stays
    /// usable.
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

    /// What has been fetched so far.
    pub fn traffic(&self) -> Traffic {
        self.counters.traffic()
    }

    /// Opens the index file at `url`, or the set whose directory or `MANIFEST` is there.
    /// [`Index::path`] gives the URL.
    pub fn open(&self, url: &str) -> Result<Index<'static>> {
        let place = url::parse(url)?;
        let client = Arc::new(Client::new(&self.settings, &place, self.counters.clone())?);
        let open_file = || {
            let file = HttpFile::open(client.clone(), place.clone())?;
            Index::from_source(file, self.cache_bytes)
        };
        let folder = url::folder(&place, manifest::FILE_NAME);
        let index = match url::names_set(&place, manifest::FILE_NAME) {
            true => self.open_set(&client, &folder, read_manifest(&client, &folder)?),
            // A directory shows only in that its URL gives a listing, or nothing.
            false => open_file().or_else(|error| match may_be_directory(&error) {
                true => match read_manifest(&client, &folder) {
                    Err(Error::Io(_) | Error::NotAnIndex { .. }) => Err(error),
                    entries => self.open_set(&client, &folder, entries?),
                },
                false => Err(error),
            }),
        };
        Ok(index?.with_path(url.into()))
    }

    fn open_set(
        &self,
        client: &Arc<Client>,
        folder: &url::Folder,
        entries: Vec<Entry>,
    ) -> Result<Index<'static>> {
        let open_shard = |entry: &Entry| {
            let place = folder.join(&entry.name)?;
            let file = match HttpFile::open(client.clone(), place.clone()) {
                Err(Error::Io(error)) if error.kind() == io::ErrorKind::NotFound => None,
                file => Some(file?),
            };
            let share = self.cache_bytes / entries.len() as u64;
            Ok(Index::from_listed(file, entry, share)?.with_path(place.to_string().into()))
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

fn may_be_directory(error: &Error) -> bool {
    use io::ErrorKind::{NotFound, PermissionDenied, Unsupported};
    match error {
        Error::Io(error) => matches!(error.kind(), NotFound | PermissionDenied | Unsupported),
        error => matches!(error, Error::NotAnIndex { .. }),
    }
}

fn read_manifest(client: &Client, folder: &url::Folder) -> Result<Vec<Entry>> {
    let url = folder.join(manifest::FILE_NAME)?;
    let mut requests = client.sequence();
    let (_, answer) = retry::with_retries(|| requests.get((&url).into(), Wanted::Manifest))?;
    manifest::parse(answer.body())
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
