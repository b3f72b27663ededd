//! One file at a URL. Each range gets a request of its own, and the requests run in parallel,
//! because object stores refuse several ranges in one request.

use std::io::{self, ErrorKind};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use ureq::http::Uri;

use super::client::{Client, Sequence, Target};
use super::exchange::{Response, Wanted, cut_off};
use super::retry::{asks_to_wait, is_transient, status_error, with_retries};
use crate::format::PAGE;
use crate::sys::lock::Lock;
use crate::{Result, Source, sys::jobs};

/// The bytes that the first request asks for: the header, and usually the start of a few sections.
const HEAD_BYTES: u64 = 2 * PAGE;
/// The least file size for which `Http::on_large_read` is called.
const LARGE_FILE: u64 = 16 << 20;
/// A server that has sent this many validators for one file is taken to invent them, and its
/// validators are ignored from then on.
const MAX_VALIDATORS: usize = 16;

pub(super) struct HttpFile {
    client: Arc<Client>,
    url: Uri,
    size: u64,
    /// The first `HEAD_BYTES` of the file, or all of a shorter file.
    head: Vec<u8>,
    /// Where the redirects from `url` last led, so that later requests can go there directly.
    target: Lock<Option<Target>>,
    /// Whether each redirect's target serves only the request that it was made for.
    has_single_use_targets: AtomicBool,
    /// The `ETag` or `Last-Modified` values with which the server has sent the same `head`.
    validators: Lock<Vec<String>>,
}

/// The range and the file's size from a `Content-Range` header, such as `bytes 0-99/1234`.
fn content_range(response: &Response) -> Option<(Range<u64>, u64)> {
    let (range, size) =
        response.header("content-range")?.strip_prefix("bytes ")?.split_once('/')?;
    let (first, last) = range.split_once('-')?;
    Some((first.parse().ok()?..last.parse::<u64>().ok()?.checked_add(1)?, size.parse().ok()?))
}

/// The header value that identifies the version of the file.
fn validator(response: &Response) -> Option<String> {
    let validator = response.header("etag").or_else(|| response.header("last-modified"))?;
    Some(validator.trim_start_matches("W/").into())
}

fn ignores_ranges() -> io::Error {
    io::Error::new(
        ErrorKind::Unsupported,
        "the server ignores range requests: download the file, or serve it from one that answers them",
    )
}

fn wrong_range() -> io::Error {
    io::Error::other(
        "the server answers with another range than was asked for, or does not tell the file's size",
    )
}

fn has_changed() -> io::Error {
    io::Error::other("the file has changed on the server since it was opened: open it again")
}

fn check_length(response: &Response, range: &Range<u64>) -> io::Result<()> {
    match (response.body().len() as u64).cmp(&(range.end - range.start)) {
        std::cmp::Ordering::Less => Err(cut_off()),
        std::cmp::Ordering::Equal => Ok(()),
        std::cmp::Ordering::Greater => Err(wrong_range()),
    }
}

/// Fetches the file's first bytes. Returns the URL that served them, the response, and the file's
/// size.
fn get_head(requests: &mut Sequence, url: &Uri) -> io::Result<(Target, Response, u64)> {
    let (mut target, mut response) = requests.get(url.into(), Wanted::Range(0..HEAD_BYTES))?;
    if response.status() == 416 {
        // The file is empty, or the server refuses a range that passes the end.
        (target, response) = requests.get(url.into(), Wanted::SmallFile(HEAD_BYTES))?;
    }
    let size = match (response.status().as_u16(), response.body().len() as u64) {
        (416, _) => return Err(status_error(&response)),
        // A file that is shorter than the range may come whole.
        (200, size @ ..=HEAD_BYTES) => size,
        (200, _) => return Err(ignores_ranges()),
        _ => {
            let sent = content_range(&response)
                .filter(|(range, size)| *range == (0..HEAD_BYTES.min(*size)));
            let (range, size) = sent.ok_or_else(wrong_range)?;
            check_length(&response, &range)?;
            size
        }
    };
    Ok((target, response, size))
}

impl HttpFile {
    pub fn open(client: Arc<Client>, url: Uri) -> Result<Self> {
        let mut requests = client.sequence();
        let (target, response, size) = with_retries(|| get_head(&mut requests, &url))?;
        let validators = Lock::<Vec<String>>::default();
        validators.with(|validators| validators.extend(validator(&response)));
        let file = Self {
            client,
            url,
            size,
            head: response.into_body(),
            target: Lock::default(),
            has_single_use_targets: AtomicBool::new(false),
            validators,
        };
        file.remember(target);
        Ok(file)
    }

    /// Keeps a redirect's target for later requests, unless targets are known to serve only once.
    fn remember(&self, target: Target) {
        let is_reusable = target.redirects > 0 && !self.has_single_use_targets.load(Relaxed);
        self.target.with(|last| *last = is_reusable.then_some(target));
    }

    fn read_range(
        &self,
        requests: &mut Sequence,
        offset: u64,
        buffer: &mut [u8],
    ) -> io::Result<()> {
        let range = offset..offset + buffer.len() as u64;
        let response = self.get_range(requests, &range)?;
        // Mirrors and new uploads give the same bytes a different validator, so a new one is only a
        // reason to fetch the header again. That suffices: the header's salt depends on every page,
        // and enters every page's checksum.
        if let Some(validator) = validator(&response)
            && self.validators.with(|validators| {
                (1..MAX_VALIDATORS).contains(&validators.len()) && !validators.contains(&validator)
            })
        {
            if self.get_range(requests, &(0..self.head.len() as u64))?.body() != self.head {
                return Err(has_changed());
            }
            self.validators.with(|validators| {
                if !validators.contains(&validator) {
                    validators.push(validator);
                }
            });
        }
        buffer.copy_from_slice(response.body());
        Ok(())
    }

    /// Fetches `range`, with retries, from the remembered redirect target if there is one. A target
    /// is often a signed URL, and hosts report its expiry in many ways, so after any failure there
    /// the original URL is requested again.
    fn get_range(&self, requests: &mut Sequence, range: &Range<u64>) -> io::Result<Response> {
        let mut remembered = self.target.with(|target| target.clone());
        let redirects = remembered.as_ref().map_or(0, |target| target.redirects);
        with_retries(|| {
            if let Some(target) = remembered.take() {
                match self.get_range_at(requests, target, range) {
                    Ok((_, response)) => return Ok(response),
                    Err(error) if asks_to_wait(&error) => return Err(error),
                    Err(_) => {}
                }
            }
            let (target, response) =
                self.get_range_from_original_url(requests, redirects, range)?;
            self.remember(target);
            Ok(response)
        })
    }

    /// Fetches `range` by way of the original URL, which last led through `redirects` redirects.
    /// Those are first requested without a `Range` header, since Hugging Face would sign its
    /// redirect for that range alone.
    fn get_range_from_original_url(
        &self,
        requests: &mut Sequence,
        redirects: usize,
        range: &Range<u64>,
    ) -> io::Result<(Target, Response)> {
        if redirects > 0 {
            let target = requests.resolve(&self.url, redirects);
            match target.and_then(|target| self.get_range_at(requests, target, range)) {
                Err(error) if !is_transient(&error) => {}
                result => return result,
            }
        }
        let found = self.get_range_at(requests, (&self.url).into(), range)?;
        if redirects > 0 {
            self.has_single_use_targets.store(true, Relaxed);
        }
        Ok(found)
    }

    /// Requests `range` from `target` once, and checks that the response has exactly those bytes.
    fn get_range_at(
        &self,
        requests: &mut Sequence,
        target: Target,
        range: &Range<u64>,
    ) -> io::Result<(Target, Response)> {
        let (target, response) = requests.get(target, Wanted::Range(range.clone()))?;
        let sent = content_range(&response);
        if response.status() == 416 || sent.as_ref().is_some_and(|sent| sent.1 != self.size) {
            return Err(has_changed());
        }
        // Status 200 means the whole file, which is right only if the whole file was asked for.
        if response.status() == 200 && *range != (0..self.size) {
            return Err(ignores_ranges());
        }
        if response.status() == 206 && sent.is_none_or(|sent| sent.0 != *range) {
            return Err(wrong_range());
        }
        check_length(&response, range)?;
        Ok((target, response))
    }
}

impl Source for HttpFile {
    fn size(&self) -> u64 {
        self.size
    }

    fn read(&self, ranges: &mut [(u64, &mut [u8])]) -> Result<()> {
        let mut wanted = Vec::new();
        for (offset, buffer) in ranges {
            let in_head = usize::try_from(*offset)
                .ok()
                .and_then(|at| self.head.get(at..)?.get(..buffer.len()));
            match in_head {
                Some(bytes) => buffer.copy_from_slice(bytes),
                None => wanted.push((*offset, &mut **buffer)),
            }
        }
        // The ranges are dealt out to the threads in advance, so that the count of round trips does
        // not depend on timing.
        let threads = wanted.len().min(self.client.settings.connections);
        let mut shares: Vec<Vec<_>> = (0..threads).map(|_| Vec::new()).collect();
        for (i, range) in wanted.into_iter().enumerate() {
            shares[i % threads].push(range);
        }
        let shares = Mutex::new(shares);
        let start = self.client.sequence();
        let failure = OnceLock::new();
        let next_share = || shares.lock().unwrap_or_else(PoisonError::into_inner).pop();
        jobs::side_by_side(threads, &|| {
            while let Some(share) = next_share() {
                let mut requests = start.clone();
                for (offset, buffer) in share.into_iter().take_while(|_| failure.get().is_none()) {
                    if let Err(error) = self.read_range(&mut requests, offset, buffer) {
                        _ = failure.set(error);
                    }
                }
            }
        });
        failure.into_inner().map_or(Ok(()), |error| Err(error.into()))
    }

    fn will_read_most(&self) {
        if self.size >= LARGE_FILE {
            (self.client.settings.on_large_read)(self.size);
        }
    }
}
