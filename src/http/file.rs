//! One file at a URL, read by single-range requests side by side: object stores allow no more.

use std::io::{self, ErrorKind};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use ureq::http::Uri;

use super::client::{Client, Sequence, Target};
use super::exchange::{Answer, Wanted, cut_off};
use super::retry::{asks_to_wait, is_transient, refusal, with_retries};
use crate::format::PAGE;
use crate::sys::lock::Lock;
use crate::{Result, Source, sys::jobs};

/// What the first request asks for: the header, and mostly the start of the first few sections.
const HEAD: u64 = 2 * PAGE;
/// Reading most of a smaller file is not worth a word.
const LARGE_FILE: u64 = 16 << 20;
/// A server that has sent this many tags for one file makes them up, and they are then ignored.
const MOST_TAGS: usize = 16;

pub(super) struct HttpFile {
    client: Arc<Client>,
    url: Uri,
    size: u64,
    head: Vec<u8>,
    /// Where the URL's redirects led last.
    target: Lock<Option<Target>>,
    /// Whether each redirect's target serves only the request that it was made for.
    has_single_use_targets: AtomicBool,
    /// The values of `ETag` or `Last-Modified` under which the file has had its header.
    tags: Lock<Vec<String>>,
}

/// The range and the file's size, from `bytes 0-99/1234`.
fn content_range(answer: &Answer) -> Option<(Range<u64>, u64)> {
    let (range, size) = answer.header("content-range")?.strip_prefix("bytes ")?.split_once('/')?;
    let (first, last) = range.split_once('-')?;
    Some((first.parse().ok()?..last.parse::<u64>().ok()?.checked_add(1)?, size.parse().ok()?))
}

fn tag(answer: &Answer) -> Option<String> {
    let tag = answer.header("etag").or_else(|| answer.header("last-modified"))?;
    Some(tag.trim_start_matches("W/").into())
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

fn check_length(answer: &Answer, range: &Range<u64>) -> io::Result<()> {
    match (answer.body().len() as u64).cmp(&(range.end - range.start)) {
        std::cmp::Ordering::Less => Err(cut_off()),
        std::cmp::Ordering::Equal => Ok(()),
        std::cmp::Ordering::Greater => Err(wrong_range()),
    }
}

/// The answer with the file's first bytes, and the file's size.
fn get_head(requests: &mut Sequence, url: &Uri) -> io::Result<(Target, Answer, u64)> {
    let (mut target, mut answer) = requests.get(url.into(), Wanted::Range(0..HEAD))?;
    if answer.status() == 416 {
        // The file is empty, or the server refuses a range that passes the end.
        (target, answer) = requests.get(url.into(), Wanted::SmallFile(HEAD))?;
    }
    let size = match (answer.status().as_u16(), answer.body().len() as u64) {
        (416, _) => return Err(refusal(&answer)),
        // A file that is shorter than the range may come whole.
        (200, size @ ..=HEAD) => size,
        (200, _) => return Err(ignores_ranges()),
        _ => {
            let sent =
                content_range(&answer).filter(|(range, size)| *range == (0..HEAD.min(*size)));
            let (range, size) = sent.ok_or_else(wrong_range)?;
            check_length(&answer, &range)?;
            size
        }
    };
    Ok((target, answer, size))
}

impl HttpFile {
    pub fn open(client: Arc<Client>, url: Uri) -> Result<Self> {
        let mut requests = client.sequence();
        let (target, answer, size) = with_retries(|| get_head(&mut requests, &url))?;
        let tags = Lock::<Vec<String>>::default();
        tags.with(|tags| tags.extend(tag(&answer)));
        let file = Self {
            client,
            url,
            size,
            head: answer.into_body(),
            target: Lock::default(),
            has_single_use_targets: AtomicBool::new(false),
            tags,
        };
        file.remember(target);
        Ok(file)
    }

    fn remember(&self, target: Target) {
        let is_of_use = target.redirects > 0 && !self.has_single_use_targets.load(Relaxed);
        self.target.with(|last| *last = is_of_use.then_some(target));
    }

    fn read_range(
        &self,
        requests: &mut Sequence,
        offset: u64,
        buffer: &mut [u8],
    ) -> io::Result<()> {
        let range = offset..offset + buffer.len() as u64;
        let answer = self.get_range(requests, &range)?;
        // Mirrors and new uploads give the same bytes other tags. So a new tag is only a reason to
        // look at the header, whose salt depends on every page, and enters every page's checksum.
        if let Some(tag) = tag(&answer)
            && self.tags.with(|tags| (1..MOST_TAGS).contains(&tags.len()) && !tags.contains(&tag))
        {
            if self.get_range(requests, &(0..self.head.len() as u64))?.body() != self.head {
                return Err(has_changed());
            }
            self.tags.with(|tags| {
                if !tags.contains(&tag) {
                    tags.push(tag);
                }
            });
        }
        buffer.copy_from_slice(answer.body());
        Ok(())
    }

    /// Asks the remembered target. That is often a signed URL, and hosts have many ways to say that
    /// one has expired, so after any failure the first URL is asked again.
    fn get_range(&self, requests: &mut Sequence, range: &Range<u64>) -> io::Result<Answer> {
        let mut remembered = self.target.with(|target| target.clone());
        let redirects = remembered.as_ref().map_or(0, |target| target.redirects);
        with_retries(|| {
            if let Some(target) = remembered.take() {
                match self.get_range_at(requests, target, range) {
                    Ok((_, answer)) => return Ok(answer),
                    Err(error) if asks_to_wait(&error) => return Err(error),
                    Err(_) => {}
                }
            }
            let (target, answer) = self.get_range_anew(requests, redirects, range)?;
            self.remember(target);
            Ok(answer)
        })
    }

    /// Starts at the first URL, which has led through so many `redirects` before. Those are asked
    /// for without the range, since Hugging Face would sign its redirect for that range alone.
    fn get_range_anew(
        &self,
        requests: &mut Sequence,
        redirects: usize,
        range: &Range<u64>,
    ) -> io::Result<(Target, Answer)> {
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

    /// One try, whose answer has just the bytes of `range`.
    fn get_range_at(
        &self,
        requests: &mut Sequence,
        target: Target,
        range: &Range<u64>,
    ) -> io::Result<(Target, Answer)> {
        let (target, answer) = requests.get(target, Wanted::Range(range.clone()))?;
        let sent = content_range(&answer);
        if answer.status() == 416 || sent.as_ref().is_some_and(|sent| sent.1 != self.size) {
            return Err(has_changed());
        }
        // A range that is all of the file may come as such.
        if answer.status() == 200 && *range != (0..self.size) {
            return Err(ignores_ranges());
        }
        if answer.status() == 206 && sent.is_none_or(|sent| sent.0 != *range) {
            return Err(wrong_range());
        }
        check_length(&answer, range)?;
        Ok((target, answer))
    }
}

impl Source for HttpFile {
    fn size(&self) -> u64 {
        self.size
    }

    fn read(&self, ranges: &mut [(u64, &mut [u8])]) -> Result<()> {
        let mut wanted = Vec::new();
        for (offset, buffer) in ranges {
            let known = usize::try_from(*offset)
                .ok()
                .and_then(|at| self.head.get(at..)?.get(..buffer.len()));
            match known {
                Some(bytes) => buffer.copy_from_slice(bytes),
                None => wanted.push((*offset, &mut **buffer)),
            }
        }
        // Each thread has its share from the start, so the round trips do not depend on timing.
        let threads = wanted.len().min(self.client.settings.connections);
        let mut shares: Vec<Vec<_>> = (0..threads).map(|_| Vec::new()).collect();
        wanted.into_iter().enumerate().for_each(|(i, range)| shares[i % threads].push(range));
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
