//! Parses URLs, resolves redirects, and makes the URLs of a set's files.

use std::io;

use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, utf8_percent_encode};
use ureq::http::Uri;

use crate::{Error, Result};

/// The ASCII characters that are percent-encoded in a whole URL.
const ESCAPED_IN_URL: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'`');
/// The ASCII characters that are percent-encoded in a file name: all but RFC 3986's unreserved
/// ones.
const ESCAPED_IN_NAME: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// Parses a URL as people paste it, perhaps with spaces, non-ASCII characters or a fragment.
pub(super) fn parse(text: &str) -> Result<Uri> {
    let whole = text.split('#').next().unwrap_or(text);
    let uri = utf8_percent_encode(whole, ESCAPED_IN_URL).to_string().parse::<Uri>();
    let uri = uri
        .ok()
        .filter(|uri| super::Http::is_url(text) && uri.host().is_some_and(|host| !host.is_empty()));
    uri.ok_or_else(|| Error::BadArgument("it is not a well-formed http:// or https:// URL".into()))
}

/// A URL's origin: whether the scheme is `https`, the host in lower case, and the port.
pub(super) type Origin = (bool, String, u16);

pub(super) fn is_secure(url: &Uri) -> bool {
    url.scheme_str().is_some_and(|scheme| scheme.eq_ignore_ascii_case("https"))
}

pub(super) fn origin(url: &Uri) -> Origin {
    let is_secure = is_secure(url);
    let port = url.port_u16().unwrap_or(if is_secure { 443 } else { 80 });
    (is_secure, url.host().unwrap_or_default().to_ascii_lowercase(), port)
}

/// The URL up to its path, such as `https://example.org:8443`.
fn root(url: &Uri) -> String {
    let authority = url.authority().map_or("", |authority| authority.as_str());
    format!("{}://{authority}", url.scheme_str().unwrap_or_default())
}

/// Resolves the `Location` header of a redirect from `base`. A move from https to http is refused.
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

/// The URL of a set's directory.
pub(super) struct Folder {
    /// The URL without its query and without a final slash.
    base: String,
    /// The query with its `?`, or nothing. It may hold a token, so each file's URL repeats it.
    query: String,
}

/// The directory of the set at `url`, which names either that directory or its `manifest`.
pub(super) fn folder(url: &Uri, manifest: &str) -> Folder {
    let path = url.path().strip_suffix(&format!("/{manifest}")).unwrap_or(url.path());
    let query = url.query().map_or(String::new(), |query| format!("?{query}"));
    Folder { base: root(url) + path.trim_end_matches('/'), query }
}

impl Folder {
    pub fn join(&self, name: &str) -> Result<Uri> {
        let name = utf8_percent_encode(name, ESCAPED_IN_NAME);
        parse(&format!("{}/{name}{}", self.base, self.query))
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
