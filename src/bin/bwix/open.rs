//! Opens the index that a command names.

use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use bwix::{Http, Traffic};

use super::output::{counted, note};
use super::size::parse_size;

/// The option of the commands that may read all of the text.
#[derive(clap::Args, Default)]
pub struct Memory {
    /// Cap the optional table that speeds up reading much of the text, such as 512M or 0 [default:
    /// half of the free memory]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<u64>,
}

/// Where an index is, and how to get at one that is at a URL.
#[derive(clap::Args)]
pub struct Place {
    /// The index: a file, a directory of shards, or the http:// or https:// URL of either
    index: PathBuf,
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
    seconds.filter(|own| range.contains(own)).ok_or("expected seconds, from 0.001 to 86400")
}

impl Deref for Place {
    type Target = Path;

    fn deref(&self) -> &Path {
        &self.index
    }
}

impl Place {
    pub fn url(&self) -> Option<&str> {
        self.index.to_str().filter(|text| Http::is_url(text))
    }

    fn http(&self) -> Http {
        let tell = |bytes: u64| {
            let size = bytes / 1_000_000;
            note(format_args!(
                "this reads much of a file of {size} MB, perhaps more than once; a download may be faster"
            ));
        };
        let mut http = Http::new().on_large_read(tell);
        http = self.http_header.iter().fold(http, |http, (name, value)| http.header(name, value));
        http = self.http_connections.into_iter().fold(http, Http::connections);
        http = self.http_timeout.into_iter().fold(http, Http::timeout);
        self.http_cache.into_iter().fold(http, Http::cache)
    }
}

/// Opens an index for `work`. The library's errors do not know the path, so it is added here.
pub fn with_index<T>(path: &Place, work: impl FnOnce(&bwix::Index) -> Result<T>) -> Result<T> {
    with_threads(path, 0, work)
}

/// `with_index`, with a limit on the library's threads.
pub fn with_threads<T>(
    path: &Place,
    threads: usize,
    work: impl FnOnce(&bwix::Index) -> Result<T>,
) -> Result<T> {
    with_limits(path, threads, &Memory::default(), work)
}

/// `with_threads`, with a limit on the library's memory too.
pub fn with_limits<T>(
    path: &Place,
    threads: usize,
    memory: &Memory,
    work: impl FnOnce(&bwix::Index) -> Result<T>,
) -> Result<T> {
    let http = path.http();
    let opened = match path.url() {
        Some(url) => http.open(url).with_context(|| url.to_string()),
        None => open(path),
    };
    let result = opened.and_then(|mut index| {
        index.set_threads(threads);
        memory.max_memory.into_iter().for_each(|bytes| index.set_max_memory(bytes));
        work(&index).map_err(|error| match error.is::<bwix::Error>() {
            true => error.context(path.display().to_string()),
            false => error,
        })
    });
    if path.stats {
        let Traffic { requests, round_trips, bytes, .. } = http.traffic();
        let [requests, round_trips] = [(requests, "request"), (round_trips, "round trip")]
            .map(|(count, what)| counted(count, what));
        note(format_args!("{requests}, {round_trips}, {}", counted(bytes, "byte")));
    }
    result
}

fn open(path: &Path) -> Result<bwix::Index<'static>> {
    let opened = bwix::Index::open(path).inspect_err(|error| {
        let is_other = matches!(error, bwix::Error::NotAnIndex { .. } | bwix::Error::Io(_));
        let mut words = std::env::args_os().skip(2).map(PathBuf::from);
        // Only what is plainly an index is opened: a pipe could not be read again.
        let is_index = |word: &PathBuf| {
            (word.is_file() || word.is_dir()) && word != path && bwix::Index::open(word).is_ok()
        };
        if is_other && let Some(index) = words.find(is_index) {
            note(format_args!("the index, {}, comes before patterns and paths", index.display()));
        }
    });
    opened.with_context(|| path.display().to_string())
}

/// For a command that prints places, whether or not its patterns occur.
pub fn require_samples(index: &bwix::Index) -> Result<()> {
    let Some(shard) = index.shards().iter().find(|shard| !shard.can_locate()) else {
        return Ok(());
    };
    let file = shard.path().unwrap_or(Path::new("-")).display();
    anyhow::bail!("{file}: the index has no samples section: build it with --sample 1 or more")
}
