//! Proxies and certificates from the environment. Every URL and proxy here is an address on
//! loopback, so nothing is looked up. The matching of names has unit tests.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use super::serve;
use crate::support::{Folder, Run};

/// Answers `CONNECT` and SOCKS5, and leads every tunnel to `server`. Gives its address, and the
/// count of its tunnels.
fn start_proxy(server: &str) -> (String, Arc<AtomicUsize>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let tunnels = Arc::new(AtomicUsize::new(0));
    let (count, server) = (tunnels.clone(), server.trim_start_matches("http://").to_string());
    thread::spawn(move || {
        for client in listener.incoming().flatten() {
            count.fetch_add(1, Relaxed);
            let server = TcpStream::connect(&server).unwrap();
            thread::spawn(move || tunnel(client, server));
        }
    });
    (address, tunnels)
}

fn tunnel(client: TcpStream, server: TcpStream) -> io::Result<u64> {
    let read = |len: usize| {
        let mut bytes = vec![0; len];
        (&client).read_exact(&mut bytes).map(|()| bytes)
    };
    let mut start = read(2)?;
    if start[0] == 5 {
        // RFC 1928: the methods of authentication, and then a request with an IPv4 address.
        read(start[1].into())?;
        (&client).write_all(&[5, 0])?;
        read(10)?;
        (&client).write_all(&[5, 0, 0, 1, 127, 0, 0, 1, 0, 0])?;
    } else {
        while !start.ends_with(b"\r\n\r\n") {
            start.extend(read(1)?);
        }
        (&client).write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
    }
    let (mut from, mut to) = (server.try_clone()?, client.try_clone()?);
    thread::spawn(move || io::copy(&mut from, &mut to));
    io::copy(&mut &client, &mut &server)
}

#[test]
fn the_environment_chooses_the_proxy_as_for_curl() {
    let folder = Folder::indexed(&[("a", b"banana")]);
    let server = serve(&folder, |_, reply| reply);
    let (proxy, tunnels) = start_proxy(&server.url);
    let count = |variables: &[(&str, &str)]| {
        let mut command = folder.command(&format!("count {}/x.bwix ana", server.url));
        let filled = variables.iter().map(|(name, value)| (name, value.replace('@', &proxy)));
        Run::of(command.env_clear().envs(filled))
    };
    for (variables, is_proxied) in [
        (&[("http_proxy", "http://@")][..], true),
        (&[("all_proxy", "socks5://@")], true),
        (&[("all_proxy", "ftp://@"), ("http_proxy", "@")], true),
        (&[("https_proxy", "http://@")], false),
        (&[("http_proxy", "@"), ("no_proxy", "127.0.0.2, 127.0.0.1")], false),
        (&[("http_proxy", "@"), ("no_proxy", "127.0.0.0/8")], false),
        (&[("SSL_CERT_FILE", "gone.pem")], false),
    ] {
        assert_eq!(count(variables).text(), folder.run("count x.bwix ana").text());
        assert_eq!(tunnels.swap(0, Relaxed) > 0, is_proxied, "{variables:?}");
    }
    let requests = server.requests().len();
    count(&[("all_proxy", "ftp://@")]).fails("all_proxy is no URL of an HTTP or SOCKS proxy");
    assert_eq!(server.requests().len(), requests);
}
