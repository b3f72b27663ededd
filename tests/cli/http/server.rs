//! A small HTTP server on loopback, which can be told to misbehave.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{fs, thread};

#[derive(Clone, Default)]
pub struct Request {
    /// Among all requests, and that of its connection among all connections.
    pub number: usize,
    pub connection: usize,
    pub path: String,
    /// With names in lower case.
    pub headers: Vec<(String, String)>,
}

impl Request {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|header| header.0 == name).map(|header| &*header.1)
    }
}

#[derive(Default)]
pub struct Reply {
    pub status: u16,
    pub headers: Vec<(&'static str, String)>,
    pub body: Vec<u8>,
    /// Whether the connection ends halfway through the body.
    pub is_cut: bool,
    /// Whether a `103 Early Hints` comes first.
    pub has_early_hints: bool,
    pub pause_per_500_bytes: Duration,
}

impl Reply {
    pub fn of(status: u16, headers: &[(&'static str, &str)]) -> Self {
        let headers = headers.iter().map(|&(name, value)| (name, value.into())).collect();
        Self { status, headers, ..Self::default() }
    }

    pub fn with(mut self, name: &'static str, value: &str) -> Self {
        self.headers.retain(|header| header.0 != name);
        self.headers.push((name, value.into()));
        self
    }
}

const EARLY_HINTS: &str = "HTTP/1.1 103 Early Hints\r\nLink: </a.css>; rel=preload\r\n\r\n";

type Fault = dyn Fn(&Request, Reply) -> Reply + Send + Sync;

pub struct Server {
    pub url: String,
    log: Arc<Mutex<Vec<Request>>>,
}

impl Server {
    /// Serves a folder. `fault` gets each right reply, and gives the one to send.
    pub fn new(
        folder: PathBuf,
        fault: impl Fn(&Request, Reply) -> Reply + Send + Sync + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let log = Arc::new(Mutex::new(Vec::new()));
        let shared = Arc::new((folder, log.clone(), Box::new(fault) as Box<Fault>));
        thread::spawn(move || {
            for (connection, stream) in listener.incoming().flatten().enumerate() {
                let shared = shared.clone();
                thread::spawn(move || serve(stream, connection, &shared.0, &shared.1, &shared.2));
            }
        });
        Self { url, log }
    }

    pub fn requests(&self) -> Vec<Request> {
        self.log.lock().unwrap().clone()
    }
}

fn serve(
    mut stream: TcpStream,
    connection: usize,
    folder: &Path,
    log: &Mutex<Vec<Request>>,
    fault: &Fault,
) -> Option<()> {
    let mut lines = BufReader::new(stream.try_clone().ok()?).lines().map_while(Result::ok);
    loop {
        let path = lines.next()?.split(' ').nth(1)?.into();
        let headers = lines.by_ref().map_while(|line| {
            line.split_once(": ").map(|(name, value)| (name.to_lowercase(), value.into()))
        });
        let mut request = Request { number: 0, connection, path, headers: headers.collect() };
        {
            let mut log = log.lock().unwrap();
            request.number = log.len();
            log.push(request.clone());
        }
        let Reply { status, headers, body, is_cut, has_early_hints, pause_per_500_bytes: pause } =
            fault(&request, right_reply(folder, &request));
        let headers: String =
            headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")).collect();
        let hints = if has_early_hints { EARLY_HINTS } else { "" };
        let length = body.len();
        let head =
            format!("{hints}HTTP/1.1 {status} X\r\nContent-Length: {length}\r\n{headers}\r\n");
        let bytes = [head.as_bytes(), &body[..length >> u8::from(is_cut)]].concat();
        for piece in bytes.chunks(if pause.is_zero() { bytes.len() } else { 500 }) {
            stream.write_all(piece).ok()?;
            thread::sleep(pause);
        }
        if is_cut {
            return None;
        }
    }
}

fn right_reply(folder: &Path, request: &Request) -> Reply {
    let name = request.path[1..].split('?').next().unwrap().replace("%20", " ");
    let Ok(file) = fs::read(folder.join(name)) else { return Reply::of(404, &[]) };
    let Some(range) = request.header("range") else {
        return Reply { body: file, ..Reply::of(200, &[]) };
    };
    let (first, last) = range.strip_prefix("bytes=").unwrap().split_once('-').unwrap();
    let [first, last] = [first, last].map(|number| number.parse::<usize>().unwrap());
    if first >= file.len() {
        return Reply::of(416, &[]);
    }
    let last = last.min(file.len() - 1);
    let range = format!("bytes {first}-{last}/{}", file.len());
    Reply {
        body: file[first..=last].into(),
        ..Reply::of(206, &[("Content-Range", &range), ("ETag", "\"1\"")])
    }
}
