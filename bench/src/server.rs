//! A web server on loopback for one file, which delays its answers and counts what it is asked.
//!
//! It answers in *waves*: it holds every request until none has come for a while, and then answers
//! all. A request that depends on an answer is thus in a later wave, so the waves are the round trips.
//! A client that stalls can only add to them.

use anyhow::Result;
use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex};
use std::thread;
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Traffic {
    pub requests: u64,
    pub round_trips: u64,
    /// Those of the answers' bodies.
    pub bytes: u64,
}

#[derive(Default)]
struct State {
    traffic: Traffic,
    /// When the wave that is being held is due.
    due: Option<Instant>,
}

struct Server {
    file: File,
    len: u64,
    delay: Duration,
    state: Mutex<State>,
    released: Condvar,
}

/// Serves a file for as long as `client` runs, which gets its URL and has to close its connections.
pub fn serve<T>(
    path: &Path,
    delay: Duration,
    client: impl FnOnce(&str) -> Result<T>,
) -> Result<(T, Traffic)> {
    let file = File::open(path)?;
    let len = file.metadata()?.len();
    let server = Server { file, len, delay, state: Mutex::default(), released: Condvar::new() };
    let listener = TcpListener::bind(SocketAddr::from(([127, 0, 0, 1], 0)))?;
    let address = listener.local_addr()?;
    let has_ended = AtomicBool::new(false);
    let result = thread::scope(|scope| {
        scope.spawn(|| {
            let server = &server;
            let streams = listener.incoming().take_while(|_| !has_ended.load(Relaxed)).flatten();
            let threads: Vec<_> =
                streams.map(|stream| scope.spawn(move || server.answer(stream))).collect();
            // Joined, since glibc can crash if a thread ends just as it is detached.
            threads.into_iter().for_each(|thread| _ = thread.join());
        });
        let result = client(&format!("http://{address}/index.bwix"));
        has_ended.store(true, Relaxed);
        // This wakes the listener.
        TcpStream::connect(address)?;
        result
    });
    Ok((result?, server.state.into_inner().expect("no thread has panicked").traffic))
}

impl Server {
    /// Answers a connection's requests. Whatever goes wrong closes it, and the client says so.
    fn answer(&self, stream: TcpStream) -> Option<()> {
        stream.set_nodelay(true).ok()?;
        let mut lines = BufReader::new(&stream).lines().map_while(Result::ok);
        loop {
            let head = lines.by_ref().take_while(|line| !line.is_empty());
            let head: Vec<String> = head.map(|line| line.to_ascii_lowercase()).collect();
            let range = head.iter().find_map(|line| line.strip_prefix("range: bytes="))?;
            let (first, last) = range.split_once('-')?;
            let first: u64 = first.parse().ok()?;
            let last = last.parse::<u64>().ok()?.min(self.len.checked_sub(1)?);
            let len = last.checked_sub(first)? + 1;
            self.hold(len)?;
            let mut answer = format!(
                "HTTP/1.1 206 Partial Content\r\nContent-Length: {len}\r\n\
                 Content-Range: bytes {first}-{last}/{}\r\n\r\n",
                self.len
            )
            .into_bytes();
            let body = answer.len();
            answer.resize(body + len as usize, 0);
            self.file.read_exact_at(&mut answer[body..], first).ok()?;
            (&stream).write_all(&answer).ok()?;
        }
    }

    /// Counts a request, and waits for the end of its wave. The first of a wave keeps the time.
    fn hold(&self, bytes: u64) -> Option<()> {
        let mut state = self.state.lock().ok()?;
        state.traffic.requests += 1;
        state.traffic.bytes += bytes;
        let wave = state.traffic.round_trips;
        if state.due.replace(Instant::now() + self.delay).is_some() {
            let is_held = |state: &mut State| state.traffic.round_trips == wave;
            return self.released.wait_while(state, is_held).ok().map(drop);
        }
        while let Some(left) = state.due?.checked_duration_since(Instant::now()) {
            state = self.released.wait_timeout(state, left).ok()?.0;
        }
        state.due = None;
        state.traffic.round_trips += 1;
        self.released.notify_all();
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Read;

    #[test]
    fn requests_that_wait_for_no_answer_are_one_round_trip() {
        let path = crate::paths::package_dir().join("Cargo.toml");
        let file = std::fs::read(&path).unwrap();
        let client = |url: &str| {
            for side_by_side in [3, 1, 2] {
                let mut streams = Vec::new();
                for _ in 0..side_by_side {
                    let mut stream = TcpStream::connect(url.split('/').nth(2).unwrap())?;
                    stream.write_all(b"GET / HTTP/1.1\r\nRange: bytes=5-14\r\n\r\n")?;
                    stream.shutdown(std::net::Shutdown::Write)?;
                    streams.push(stream);
                }
                for mut stream in streams {
                    let mut answer = Vec::new();
                    stream.read_to_end(&mut answer)?;
                    assert!(answer.ends_with(&file[5..15]));
                }
            }
            Ok(())
        };
        let ((), traffic) = serve(&path, Duration::from_millis(300), client).unwrap();
        assert_eq!(traffic, Traffic { requests: 6, round_trips: 3, bytes: 60 });
    }
}
