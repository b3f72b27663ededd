//! The connections that one process has for one index: the pools, the limit on concurrent requests,
//! and the trusted certificates.

use std::collections::HashMap;
use std::io;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::unversioned::resolver::DefaultResolver;
use ureq::unversioned::transport::DefaultConnector;
use ureq::{Agent, Proxy, ProxyProtocol};

use super::resolver::{CachingResolver, LIFETIME};
use crate::sys::interrupt;
use crate::sys::lock::Lock;

/// Both the size of ureq's input buffer and its limit on a response header. They must be equal:
/// after an interim response such as `103 Early Hints`, ureq counts the whole buffer against that
/// limit.
const INPUT_BUFFER: usize = 72 << 10;

/// How a server is reached. Each route needs a ureq agent with its own configuration.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Route {
    pub is_secure: bool,
    pub proxy: Option<Proxy>,
}

/// The connection pools of one index, and its count of requests under route.
#[derive(Default)]
pub(super) struct Connections {
    agents: Mutex<HashMap<Route, Agent>>,
    /// The number of requests under route, from all threads and shards.
    active: Mutex<usize>,
    /// Notified when a request ends.
    freed: Condvar,
}

/// A permit for one request, which counts as under route until the permit is dropped.
pub(super) struct Permit<'a>(&'a Connections);

impl Drop for Permit<'_> {
    fn drop(&mut self) {
        *self.0.active.lock().unwrap_or_else(PoisonError::into_inner) -= 1;
        self.0.freed.notify_one();
    }
}

impl Connections {
    /// Waits until fewer than `limit` requests are under route. `None` after an interruption.
    pub fn permit(&self, limit: usize) -> Option<Permit<'_>> {
        while !interrupt::poll() {
            let mut active = self.active.lock().unwrap_or_else(PoisonError::into_inner);
            if *active < limit {
                *active += 1;
                return Some(Permit(self));
            }
            drop(self.freed.wait_timeout(active, interrupt::INTERVAL));
        }
        None
    }

    /// The agent for `route`, made on first use. It keeps up to `limit` idle connections to each
    /// host.
    pub fn agent(
        &self,
        route: Route,
        roots: &Roots,
        limit: usize,
        timeout: Duration,
    ) -> io::Result<Agent> {
        let mut agents = self.agents.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(agent) = agents.get(&route) {
            return Ok(agent.clone());
        }
        #[allow(deprecated, reason = "ring lacks post-quantum key exchange, but builds in seconds")]
        let ring = Arc::new(rustls::crypto::ring::default_provider());
        let mut tls = TlsConfig::builder().unversioned_rustls_crypto_provider(ring);
        let protocol = route.proxy.as_ref().map(Proxy::protocol);
        if route.is_secure || protocol == Some(ProxyProtocol::Https) {
            tls = tls.root_certs(roots.get()?);
        }
        let config = Agent::config_builder()
            .proxy(route.proxy.clone())
            .http_status_as_error(false)
            .max_redirects(0)
            .max_idle_connections(2 * limit)
            .max_idle_connections_per_host(limit)
            .input_buffer_size(INPUT_BUFFER)
            .max_response_header_size(INPUT_BUFFER)
            .output_buffer_size(32 << 10)
            .timeout_resolve(Some(timeout))
            .timeout_connect(Some(timeout))
            .timeout_send_request(Some(timeout))
            .timeout_recv_response(Some(timeout))
            // A body may take any time, as long as it keeps coming.
            .timeout_per_read(Some(timeout))
            .accept_encoding("identity")
            .user_agent(concat!("bwix/", env!("CARGO_PKG_VERSION")))
            .tls_config(tls.build());
        let resolver = CachingResolver::new(DefaultResolver::default(), LIFETIME);
        let agent = Agent::with_parts(config.build(), DefaultConnector::default(), resolver);
        agents.insert(route, agent.clone());
        Ok(agent)
    }
}

/// The trusted certificates. They are read when TLS is first needed, and a forked child inherits
/// them, since macOS does not let a forked process ask the keychain.
#[derive(Default)]
pub(super) struct Roots(Lock<Option<RootCerts>>);

impl Roots {
    fn get(&self) -> io::Result<RootCerts> {
        if let Some(roots) = self.0.with(|roots| roots.clone()) {
            return Ok(roots);
        }
        // The system's store, or else what `SSL_CERT_FILE` and `SSL_CERT_DIR` name.
        let found = rustls_native_certs::load_native_certs();
        let mut certificates = found.certs;
        if std::env::var_os("SSL_CERT_FILE").is_none_or(|path| path.is_empty()) {
            // Small containers have no store.
            certificates.extend_from_slice(webpki_root_certs::TLS_SERVER_ROOT_CERTS);
        } else if certificates.is_empty() {
            let cause =
                found.errors.first().map_or("it has no certificate".into(), ToString::to_string);
            return Err(io::Error::other(format!("SSL_CERT_FILE: {cause}")));
        }
        let roots =
            RootCerts::from(certificates.iter().map(|der| Certificate::from_der(der).to_owned()));
        self.0.with(|known| *known = Some(roots.clone()));
        Ok(roots)
    }
}
