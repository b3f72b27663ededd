//! The few things that are done with URLs.

use std::fmt::Write;
use std::io;

use ureq::http::Uri;

use crate::{Error, Result};

/// Writes each byte that `keeps` refuses as `%XX`.
fn escaped(text: &str, keeps: impl Fn(u8) -> bool) -> String {
    let mut out = String::new();
    for byte in text.bytes() {
        if keeps(byte) { out.push(byte.into()) } else { _ = write!(out, "%{byte:02X}") }
    }
    out
}

/// Takes a URL as people paste it, perhaps with spaces, other scripts or a fragment.
pub(super) fn parse(text: &str) -> Result<Uri> {
    let whole = text.split('#').next().unwrap_or(text);
    let uri =
        escaped(whole, |byte| byte.is_ascii_graphic() && !b"\"<>`".contains(&byte)).parse::<Uri>();
    let uri = uri
        .ok()
        .filter(|uri| super::Http::is_url(text) && uri.host().is_some_and(|host| !host.is_empty()));
    uri.ok_or_else(|| Error::BadArgument("it is not a well-formed http:// or https:// URL".into()))
}

/// Whether it is `https`, the host and the port.
pub(super) type Origin = (bool, String, u16);

pub(super) fn is_secure(url: &Uri) -> bool {
    url.scheme_str().is_some_and(|scheme| scheme.eq_ignore_ascii_case("https"))
}

pub(super) fn origin(url: &Uri) -> Origin {
    let is_secure = is_secure(url);
    let port = url.port_u16().unwrap_or(if is_secure { 443 } else { 80 });
    (is_secure, url.host().unwrap_or_default().to_ascii_lowercase(), port)
}

fn root(url: &Uri) -> String {
    let authority = url.authority().map_or("", |authority| authority.as_str());
    format!("{}://{authority}", url.scheme_str().unwrap_or_default())
}

/// Where a redirect from `base` leads.
pub(super) fn resolve(base: &Uri, location: &str) -> io::Result<Uri> {
    let whole = match location.as_bytes() {
        _ if location.split(['/', '?']).next().is_some_and(|start| start.ends_with(':')) => {
            location.into()
        }
        [b'/', b'/', ..] => format!("{}:{location}", base.scheme_str().unwrap_or_default()),
        [b'/', ..] => root(base) + location,
        [b'?', ..] | [] => root(base) + base.path() + location,
        _ => {
            let (path, query) = location.split_at(location.find('?').unwrap_or(location.len()));
            let mut parts: Vec<&str> = base.path().split('/').collect();
            parts.pop();
            for part in path.split('/').filter(|&part| part != ".") {
                if part == ".." { parts.truncate(parts.len().max(2) - 1) } else { parts.push(part) }
            }
            root(base) + &parts.join("/") + query
        }
    };
    let target = parse(&whole)
        .map_err(|_| io::Error::other("the server redirects to no http or https URL"))?;
    if is_secure(base) && !is_secure(&target) {
        return Err(io::Error::other("the server redirects from https to http"));
    }
    Ok(target)
}

/// Whether a URL is plainly that of a set: of a directory, or of its `manifest`.
pub(super) fn names_set(url: &Uri, manifest: &str) -> bool {
    url.path().rsplit('/').next().is_some_and(|name| name.is_empty() || name == manifest)
}

/// A set's directory. Its query, which may hold a token, goes with each of its files.
pub(super) struct Folder {
    start: String,
    query: String,
}

pub(super) fn folder(url: &Uri, manifest: &str) -> Folder {
    let path = url.path().strip_suffix(&format!("/{manifest}")).unwrap_or(url.path());
    let query = url.query().map_or(String::new(), |query| format!("?{query}"));
    Folder { start: root(url) + path.trim_end_matches('/'), query }
}

impl Folder {
    pub fn join(&self, name: &str) -> Result<Uri> {
        let name = escaped(name, |byte| byte.is_ascii_alphanumeric() || b"-._~".contains(&byte));
        parse(&format!("{}/{name}{}", self.start, self.query))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The examples are those of RFC 3986, section 5.4.
    #[test]
    fn redirects_are_resolved() {
        let base = parse("http://a/b/c/d;p?q").unwrap();
        for (location, expected) in [
            ("g", "http://a/b/c/g"),
            ("./g", "http://a/b/c/g"),
            ("/g", "http://a/g"),
            ("//g", "http://g/"),
            ("?y", "http://a/b/c/d;p?y"),
            ("g?y/../x", "http://a/b/c/g?y/../x"),
            ("../g", "http://a/b/g"),
            ("../../../../g", "http://a/g"),
            ("g#s", "http://a/b/c/g"),
            ("https://z/g", "https://z/g"),
        ] {
            assert_eq!(resolve(&base, location).unwrap().to_string(), expected);
        }
        assert!(resolve(&base, "file:///etc/passwd").is_err());
        assert!(resolve(&parse("https://a/").unwrap(), "http://a/").is_err());
    }

    #[test]
    fn a_shard_keeps_the_query_of_its_set() {
        for url in ["http://a/my set?t=1", "http://a/my set/?t=1", "http://a/my set/MANIFEST?t=1"] {
            let shard = folder(&parse(url).unwrap(), "MANIFEST").join("é #?.bwix").unwrap();
            assert_eq!(shard.to_string(), "http://a/my%20set/%C3%A9%20%23%3F.bwix?t=1");
        }
    }
}
