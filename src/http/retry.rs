//! Which failures are worth another try, and after what wait.

use std::io::{self, ErrorKind};
use std::time::{Duration, Instant};

use ureq::http::StatusCode;

use super::exchange::{Response, interrupted};
use crate::sys::interrupt;

const RETRIES: u32 = 4;
/// The wait before the first retry. Each further retry waits three times as long.
const FIRST_WAIT: Duration = Duration::from_millis(100);
/// The cap on the wait that a `Retry-After` header asks for.
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(30);
/// The cap on the wait that a `RateLimit` header asks for. Hugging Face counts requests in windows
/// of five minutes.
const LONGEST_RATE_LIMIT: Duration = Duration::from_secs(300);

/// The error for a status that is worth a retry: 408, 429 or 5xx.
#[derive(Debug)]
struct Busy {
    status: StatusCode,
    /// The wait that the server asks for.
    wait: Option<Duration>,
}

impl std::fmt::Display for Busy {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "the server answers {}", self.status)
    }
}

impl std::error::Error for Busy {}

/// The error for a response whose status is neither a success nor a usable redirect.
pub(super) fn status_error(response: &Response) -> io::Error {
    let status = response.status();
    let kind = match status.as_u16() {
        408 | 429 | 500.. => return io::Error::other(Busy { status, wait: asked_wait(response) }),
        404 | 410 => ErrorKind::NotFound,
        401 | 403 => ErrorKind::PermissionDenied,
        _ => ErrorKind::Other,
    };
    io::Error::new(kind, format!("the server answers {status}"))
}

/// The wait that a `Retry-After` or `RateLimit` header asks for, up to its cap.
fn asked_wait(response: &Response) -> Option<Duration> {
    if let Some(seconds) = response.header("retry-after").and_then(|text| text.parse().ok()) {
        return Some(Duration::from_secs(seconds).min(LONGEST_RETRY_AFTER));
    }
    let limits = response.header("ratelimit").filter(|_| response.status() == 429)?;
    Some(Duration::from_secs(seconds_to_reset(limits)?).min(LONGEST_RATE_LIMIT))
}

/// Reads a `RateLimit` header, such as `"resolvers";r=0;t=55`. It lists quotas, each with the
/// requests that remain and the seconds until it is reset. The quota with the fewest requests left
/// decides.
fn seconds_to_reset(limits: &str) -> Option<u64> {
    let quotas = limits.split(',').filter_map(|quota| {
        let parameter = |key: &str| {
            quota.split(';').find_map(|part| part.trim().strip_prefix(key)?.parse::<u64>().ok())
        };
        Some((parameter("r=").unwrap_or(0), parameter("t=")?))
    });
    Some(quotas.min_by_key(|&(remaining, seconds)| (remaining, u64::MAX - seconds))?.1)
}

fn as_busy(error: &io::Error) -> Option<&Busy> {
    error.get_ref()?.downcast_ref()
}

/// Whether the same request may succeed later.
pub(super) fn is_transient(error: &io::Error) -> bool {
    use ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, TimedOut, UnexpectedEof};
    as_busy(error).is_some()
        || matches!(
            error.kind(),
            BrokenPipe | ConnectionAborted | ConnectionReset | TimedOut | UnexpectedEof
        )
}

/// Whether the server has asked for a pause, by status 429 or by a header that names a wait.
pub(super) fn asks_to_wait(error: &io::Error) -> bool {
    as_busy(error).is_some_and(|busy| busy.status == 429 || busy.wait.is_some())
}

/// Repeats `attempt` after transient errors, with longer and longer waits.
pub(super) fn with_retries<T>(mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    for retry in 0..RETRIES {
        match attempt() {
            Err(error) if is_transient(&error) => {
                let asked = as_busy(&error).and_then(|busy| busy.wait).unwrap_or_default();
                sleep(asked.max(FIRST_WAIT * 3u32.pow(retry)))?;
            }
            result => return result,
        }
    }
    attempt().map_err(|error| {
        if !is_transient(&error) {
            return error;
        }
        io::Error::new(error.kind(), format!("{error}, {} times in a row", RETRIES + 1))
    })
}

/// Sleeps in short steps, and fails if the query is cancelled meanwhile.
fn sleep(time: Duration) -> io::Result<()> {
    let end = Instant::now() + time;
    while let Some(left) = end.checked_duration_since(Instant::now()) {
        std::thread::sleep(left.min(interrupt::INTERVAL));
        if interrupt::poll() {
            return Err(interrupted());
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_wait_is_that_of_the_quota_that_is_spent() {
        for (header, expected) in [
            (r#""resolvers";r=0;t=55"#, Some(55)),
            (r#""day";r=900;t=80000, "minute"; r=0; t=7, "second";r=0;t=1"#, Some(7)),
            (r#""api";r=0"#, None),
            (r#""api";r=0;t=-1"#, None),
        ] {
            assert_eq!(super::seconds_to_reset(header), expected, "{header}");
        }
    }
}
