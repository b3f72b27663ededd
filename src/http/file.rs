//! One file at a URL, read by single-range requests side by side: object stores allow no more.

use std::io::{self, ErrorKind, Read};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

use ureq::http::Uri;

use super::client::{Answer, Client, cut_off};
use crate::format::PAGE;
use crate::{Result, Source};

/// What the first request asks for: the header, and mostly the start of the first few sections.
const HEAD: u64 = 2 * PAGE;
/// Reading most of a smaller file is not worth a word.
const LARGE_FILE: u64 = 16 << 20;

pub(super) struct HttpFile {
    client: Arc<Client>,
    url: Uri,
    /// Where its redirects led last.
    target: Mutex<Uri>,
    version: Version,
    head: Vec<u8>,
}

/// What tells one content of a URL from another.
struct Version {
    size: u64,
    tag: Option<String>,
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

/// Reads a body that has just so many bytes. Reading its end frees the connection.
fn read_body(answer: Answer, buffer: &mut [u8]) -> io::Result<()> {
    let mut body = answer.into_body()?;
    body.read_exact(buffer).map_err(|error| {
        if error.kind() == ErrorKind::UnexpectedEof { cut_off() } else { error }
    })?;
    if body.read(&mut [0])? == 0 { Ok(()) } else { Err(wrong_range()) }
}

fn read_head(answer: Answer) -> io::Result<(Uri, Version, Vec<u8>)> {
    let (target, tag) = (answer.url.clone(), tag(&answer));
    let mut head = Vec::new();
    let size = match answer.status().as_u16() {
        416 => 0,
        // A file that is shorter than the range may come whole.
        200 => match answer.into_body()?.take(HEAD + 1).read_to_end(&mut head)? as u64 {
            size @ ..=HEAD => size,
            _ => return Err(ignores_ranges()),
        },
        _ => {
            let range =
                content_range(&answer).filter(|(range, size)| *range == (0..HEAD.min(*size)));
            let (range, size) = range.ok_or_else(wrong_range)?;
            head.resize(range.end as usize, 0);
            read_body(answer, &mut head)?;
            size
        }
    };
    Ok((target, Version { size, tag }, head))
}

impl HttpFile {
    pub fn open(client: Arc<Client>, url: Uri) -> Result<Self> {
        let (target, version, head) = client.get(&url, Some(0..HEAD), read_head)?;
        Ok(Self { client, url, target: target.into(), version, head })
    }

    fn read_range(&self, trips: &mut u64, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let range = offset..offset + buffer.len() as u64;
        let mut read = |answer: Answer| {
            let tags = tag(&answer).zip(self.version.tag.as_ref());
            let sent = content_range(&answer);
            if answer.status() == 416
                || tags.is_some_and(|(now, then)| now != *then)
                || sent.as_ref().is_some_and(|sent| sent.1 != self.version.size)
            {
                return Err(has_changed());
            }
            // A range that is all of the file may come as such.
            if answer.status() == 200 && range != (0..self.version.size) {
                return Err(answer.into_body().err().unwrap_or_else(ignores_ranges));
            }
            if answer.status() == 206 && sent.is_none_or(|sent| sent.0 != range) {
                return Err(wrong_range());
            }
            let target = answer.url.clone();
            read_body(answer, buffer).map(|()| target)
        };
        let last = || self.target.lock().unwrap_or_else(PoisonError::into_inner);
        let target = last().clone();
        let is_refused = |error: &io::Error| {
            matches!(error.kind(), ErrorKind::NotFound | ErrorKind::PermissionDenied)
        };
        let target = match self.client.get_after(trips, &target, Some(range.clone()), &mut read) {
            // Redirects often lead to a signed URL, which expires.
            Err(error) if is_refused(&error) && target != self.url => {
                self.client.get_after(trips, &self.url, Some(range.clone()), read)
            }
            result => result,
        }?;
        *last() = target;
        Ok(())
    }
}

impl Source for HttpFile {
    fn size(&self) -> u64 {
        self.version.size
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
        let earlier = self.client.round_trips();
        let has_failed = AtomicBool::new(false);
        let next_share = || shares.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let work = || {
            while let Some(share) = next_share() {
                let mut trips = earlier;
                for (offset, buffer) in share.into_iter().take_while(|_| !has_failed.load(Relaxed))
                {
                    self.read_range(&mut trips, offset, buffer)
                        .inspect_err(|_| has_failed.store(true, Relaxed))?;
                }
            }
            io::Result::Ok(())
        };
        Ok(thread::scope(|scope| {
            // The shares of threads that cannot be started go to the others.
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
            let others: Vec<_> = (1..threads).map_while(spawn).collect();
            let own = work();
            crate::jobs::join_all(others).into_iter().fold(own, io::Result::and)
        })?)
    }

    fn will_read_most(&self) {
        if self.version.size >= LARGE_FILE {
            (self.client.settings.on_large_read)(self.version.size);
        }
    }
}
