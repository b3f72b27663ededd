//! The INDEX argument with its options for URLs, and how a command opens that index.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use bwix::{Http, Index, Traffic};

use super::numbers::parse_size;
use crate::output::{counted, note};

/// `--max-memory`, for the commands that may read all of the text.
#[derive(clap::Args)]
pub struct MemoryArgs {
    /// Cap the optional table that speeds up reading much of the text, such as 512M or 0 [default:
    /// half of the free memory]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_memory: Option<u64>,
}

/// The path or URL of an index, and the options for a URL.
#[derive(clap::Args)]
pub struct IndexArgs {
    /// The index: a file, a directory of shards, or the http:// or https:// URL of either
    #[arg(id = "index", value_name = "INDEX")]
    pub path: PathBuf,
    /// Print the requests, round trips and bytes to standard error at the end
    #[arg(long, help_heading = HEADING)]
    stats: bool,
    /// Send a header, such as 'Authorization: Bearer 123', but not after a redirect to another
    /// origin; may be repeated
    #[arg(long, value_name = "NAME: VALUE", value_parser = parse_header, help_heading = HEADING)]
    http_header: Vec<(String, String)>,
    /// The most requests at a time [default: 32]
    #[arg(long, value_name = "N", help_heading = HEADING)]
    http_connections: Option<usize>,
    /// How long the server may stay silent [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, help_heading = HEADING)]
    http_timeout: Option<Duration>,
    /// The memory for fetched pages [default: 256M]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = HEADING)]
    http_cache: Option<u64>,
}

const HEADING: &str = "An index at a URL";

fn parse_header(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once(':').ok_or("expected a name, `:` and a value")?;
    Ok((name.trim().into(), value.trim().into()))
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|number| Duration::try_from_secs_f64(number).ok());
    let range = Duration::from_millis(1)..=Duration::from_secs(86_400);
    seconds.filter(|seconds| range.contains(seconds)).ok_or("expected seconds, from 0.001 to 86400")
}

impl IndexArgs {
    /// The index's URL, or `None` if the index is local.
    pub fn url(&self) -> Option<&str> {
        self.path.to_str().filter(|text| Http::is_url(text))
    }

    /// Opens the index and runs `work` on it. The library's errors get the path added, which they
    /// do not know, and `--stats` prints the traffic even after an error.
    pub fn with_index<T>(&self, work: impl FnOnce(&Index) -> Result<T>) -> Result<T> {
        self.with_limited_index(0, None, work)
    }

    /// Like `with_index`, with limits on the library's threads and on its optional tables.
    pub fn with_limited_index<T>(
        &self,
        threads: usize,
        max_memory: Option<u64>,
        work: impl FnOnce(&Index) -> Result<T>,
    ) -> Result<T> {
        let http = self.http();
        let opened = match self.url() {
            Some(url) => http.open(url),
            None => Index::open(&self.path).inspect_err(|error| self.hint_at_argument_order(error)),
        };
        let path = || self.path.display().to_string();
        let result = opened.with_context(path).and_then(|mut index| {
            index.set_threads(threads);
            if let Some(bytes) = max_memory {
                index.set_max_memory(bytes);
            }
            work(&index).map_err(|error| {
                if error.is::<bwix::Error>() { error.context(path()) } else { error }
            })
        });
        if self.stats {
            let Traffic { requests, round_trips, bytes, .. } = http.traffic();
            let requests = counted(requests, "request");
            let round_trips = counted(round_trips, "round trip");
            note(format_args!("{requests}, {round_trips}, {}", counted(bytes, "byte")));
        }
        result
    }

    fn http(&self) -> Http {
        let mut http = Http::new().on_large_read(|bytes| {
            let size = bytes / 1_000_000;
            note(format_args!(
                "this reads much of a file of {size} MB, perhaps more than once; a download may be faster"
            ));
        });
        for (name, value) in &self.http_header {
            http = http.header(name, value);
        }
        if let Some(connections) = self.http_connections {
            http = http.connections(connections);
        }
        if let Some(timeout) = self.http_timeout {
            http = http.timeout(timeout);
        }
        if let Some(bytes) = self.http_cache {
            http = http.cache(bytes);
        }
        http
    }

    /// If INDEX is no index but another argument is one, prints a note that the index comes first.
    fn hint_at_argument_order(&self, error: &bwix::Error) {
        let mut words = std::env::args_os().skip(2).map(PathBuf::from);
        // Only files and directories are tried, since opening a pipe would consume it.
        let is_index = |word: &PathBuf| {
            (word.is_file() || word.is_dir()) && *word != self.path && Index::open(word).is_ok()
        };
        if matches!(error, bwix::Error::NotAnIndex { .. } | bwix::Error::Io(_))
            && let Some(index) = words.find(is_index)
        {
            note(format_args!("the index, {}, comes before patterns and paths", index.display()));
        }
    }
}

/// Refuses an index that cannot locate, so that a command fails whether or not its patterns occur.
pub fn require_samples(index: &Index) -> Result<()> {
    let Some(shard) = index.shards().iter().find(|shard| !shard.can_locate()) else {
        return Ok(());
    };
    let file = shard.path().unwrap_or(Path::new("-")).display();
    anyhow::bail!("{file}: the index has no samples section: build it with --sample 1 or more")
}
