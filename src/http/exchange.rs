//! One request and its response, with no redirect or retry.

use std::io::{self, ErrorKind, Read};
use std::ops::Range;
use std::sync::mpsc;
use std::thread;

use ureq::RequestBuilder;
use ureq::http::{self, StatusCode};
use ureq::typestate::WithoutBody;

use crate::format::manifest;
use crate::sys::interrupt;

/// The body of a redirect or an error is read up to this size, so that its connection can be kept.
const MAX_DRAINED_BYTES: u64 = 64 << 10;

/// The purpose of a request, which bounds how much of the response body is read.
#[derive(Clone)]
pub(super) enum Wanted {
    Range(Range<u64>),
    /// A whole file of at limit this many bytes.
    SmallFile(u64),
    Manifest,
    /// Only the `Location` header of a redirect.
    Location,
}

/// A response whose body has been read.
pub(super) struct Response(http::Response<Vec<u8>>);

impl Response {
    pub fn status(&self) -> StatusCode {
        self.0.status()
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.0.headers().get(name)?.to_str().ok()
    }

    /// The body, cut to one byte more than was asked for, so that an overlong body can be noticed.
    pub fn body(&self) -> &[u8] {
        self.0.body()
    }

    pub fn into_body(self) -> Vec<u8> {
        self.0.into_body()
    }
}

pub(super) fn cut_off() -> io::Error {
    io::Error::new(ErrorKind::UnexpectedEof, "the server's answer is cut off")
}

/// The error of a cancelled query. Its kind is not `Interrupted`, after which readers try again.
pub(super) fn interrupted() -> io::Error {
    io::Error::other("the query was interrupted")
}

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

/// Sends a request and reads its response. Nothing can wake a thread that is connecting, so a
/// request that may be interrupted gets a thread of its own, which is then left to finish or time
/// out.
pub(super) fn exchange(
    request: RequestBuilder<WithoutBody>,
    wanted: Wanted,
) -> io::Result<Response> {
    if !interrupt::is_possible() {
        return exchange_blocking(request, wanted);
    }
    if interrupt::poll() {
        return Err(interrupted());
    }
    let (running, finished) = mpsc::channel::<()>();
    let thread = thread::Builder::new().spawn(move || {
        let _running = running;
        exchange_blocking(request, wanted)
    })?;
    if !interrupt::wait_for_end(&finished) {
        return Err(interrupted());
    }
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn exchange_blocking(
    mut request: RequestBuilder<WithoutBody>,
    wanted: Wanted,
) -> io::Result<Response> {
    if let Wanted::Range(range) = &wanted {
        request = request.header("Range", format!("bytes={}-{}", range.start, range.end - 1));
    }
    let (head, body) = request.call().map_err(from_ureq)?.into_parts();
    let mut response = Response(http::Response::from_parts(head, Vec::new()));
    let reader = body.into_reader();
    if !response.status().is_success() {
        // Only the status of a failed request is used, so an error in reading its body is ignored.
        _ = io::copy(&mut reader.take(MAX_DRAINED_BYTES), &mut io::sink());
        return Ok(response);
    }
    if let Some(coding) = response.header("content-encoding")
        && !coding.eq_ignore_ascii_case("identity")
        && !matches!(wanted, Wanted::Location)
    {
        let message = format!(
            "the server compresses the file ({coding}), so its ranges are of no use: serve it as it is"
        );
        return Err(io::Error::new(ErrorKind::Unsupported, message));
    }
    let body = match wanted {
        Wanted::Range(range) => read_at_most(reader, range.end - range.start + 1),
        Wanted::SmallFile(limit) => read_at_most(reader, limit + 1),
        Wanted::Manifest => manifest::read_bytes(reader),
        Wanted::Location => Ok(Vec::new()),
    };
    *response.0.body_mut() = body.map_err(|error| from_ureq(error.into()))?;
    Ok(response)
}

fn read_at_most(reader: impl Read, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(limit as usize)?;
    reader.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}
