//! Chooses a URL's proxy from the environment, by curl's rules.

use std::io;
use std::net::IpAddr;

use ipnet::IpNet;
use ureq::http::Uri;
use ureq::{Proxy, ProxyProtocol};

use super::url;

/// The proxy variables as they were when an index was opened.
pub(super) struct Proxies {
    http: Option<Variable>,
    https: Option<Variable>,
    no_proxy: String,
}

/// An environment variable that is set and not blank.
struct Variable {
    name: String,
    value: String,
}

impl Proxies {
    pub fn from_environment() -> Self {
        Self::from_variables(|name| Some(std::env::var_os(name)?.to_string_lossy().into()))
    }

    fn from_variables(get: impl Fn(&str) -> Option<String>) -> Self {
        let variable = |name: &str| {
            [name.into(), name.to_uppercase()].into_iter().find_map(|name: String| {
                let value = get(&name)?.trim().to_string();
                (!value.is_empty()).then_some(Variable { name, value })
            })
        };
        Self {
            http: variable("http_proxy").or_else(|| variable("all_proxy")),
            https: variable("https_proxy").or_else(|| variable("all_proxy")),
            no_proxy: variable("no_proxy").map(|list| list.value).unwrap_or_default(),
        }
    }

    /// The proxy for `url`, or `None` for a direct connection. An unusable proxy is an error, since
    /// the user may be forbidden to connect directly.
    pub fn for_url(&self, url: &Uri) -> io::Result<Option<Proxy>> {
        let variable = if url::is_secure(url) { &self.https } else { &self.http };
        let Some(Variable { name, value }) = variable.as_ref().filter(|_| !self.exempts(url))
        else {
            return Ok(None);
        };
        // The message leaves the value out, which may hold a password.
        let unusable = |_| io::Error::other(format!("{name} is no URL of an HTTP or SOCKS proxy"));
        Proxy::new(value).map(Some).map_err(unusable)
    }

    /// Whether `no_proxy` lists the URL's host, a parent domain, or a network that contains it.
    fn exempts(&self, url: &Uri) -> bool {
        let address: Option<IpAddr> =
            url.host().and_then(|host| host.trim_matches(['[', ']']).parse().ok());
        // ureq matches names and wildcards, but only as part of a proxy, so this builds a dummy.
        let mut names = Proxy::builder(ProxyProtocol::Http);
        for entry in self.no_proxy.split([',', ' ', '\t']).filter(|entry| !entry.is_empty()) {
            let network = entry.parse::<IpNet>().or(entry.parse::<IpAddr>().map(IpNet::from));
            if let (Ok(network), Some(address)) = (network, address)
                && network.contains(&address)
            {
                return true;
            }
            names = names.no_proxy(entry);
            if address.is_none() {
                let domain = entry.trim_matches('.');
                names = names.no_proxy(domain).no_proxy(&format!(".{domain}"));
            }
        }
        names.build().is_ok_and(|names| names.is_no_proxy(url))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The host of the proxy that is chosen. Nothing is looked up or connected to.
    fn chosen(variables: &[(&str, &str)], url: &str) -> io::Result<Option<String>> {
        let get = |name: &str| Some(variables.iter().find(|pair| pair.0 == name)?.1.to_string());
        let proxy = Proxies::from_variables(get).for_url(&url.parse().unwrap())?;
        Ok(proxy.map(|proxy| proxy.host().into()))
    }

    #[test]
    fn the_variable_of_the_scheme_comes_first_and_lower_case_before_upper() {
        let (all, secure) = (("all_proxy", "socks5://all"), ("https_proxy", "secure:1"));
        for (variables, expected) in [
            (&[all, secure][..], [Some("all"), Some("secure")]),
            (&[secure, ("HTTPS_PROXY", "upper")], [None, Some("secure")]),
            (&[("http_proxy", ""), ("HTTP_PROXY", "upper")], [Some("upper"), None]),
        ] {
            let found = ["http://a/", "https://a/"].map(|url| chosen(variables, url).unwrap());
            assert_eq!(found, expected.map(|host| host.map(String::from)), "{variables:?}");
        }
        let error = chosen(&[("ALL_PROXY", "ftp://me:secret@b")], "http://a/").unwrap_err();
        assert_eq!(error.to_string(), "ALL_PROXY is no URL of an HTTP or SOCKS proxy");
    }

    #[test]
    fn no_proxy_takes_hosts_domains_networks_and_wildcards() {
        for (list, host, is_direct) in [
            ("x, a.test ,y", "a.test", true),
            ("x a.test", "b.A.test:81", true),
            (".a.test", "a.test", true),
            ("a.test", "ba.test", false),
            ("b.a.test", "a.test", false),
            ("*.test", "a.test", true),
            ("*", "127.0.0.1", true),
            ("127.0.*", "127.0.0.1", true),
            ("127.0.0.0/24", "127.0.0.9", true),
            ("127.0.0.0/24", "127.0.1.9", false),
            ("0.1", "127.0.0.1", false),
            ("::1", "[::1]:81", true),
            (",", "a.test", false),
        ] {
            let proxy =
                chosen(&[("all_proxy", "p"), ("no_proxy", list)], &format!("http://{host}/"));
            assert_eq!(proxy.unwrap().is_none(), is_direct, "{host} in {list}");
        }
    }
}
