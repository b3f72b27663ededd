//! The connections that one process has for one index: their pools, their number and their TLS.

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

/// After an interim answer such as `103 Early Hints`, ureq holds all that is in its buffer against
/// its limit for a header. So the two must be the same.
const INPUT_BUFFER: usize = 72 << 10;

/// How a server is reached.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Way {
    pub is_secure: bool,
    pub proxy: Option<Proxy>,
}

#[derive(Default)]
pub(super) struct Connections {
    agents: Mutex<HashMap<Way, Agent>>,
    /// The requests under way, from all threads and shards.
    busy: Mutex<usize>,
    freed: Condvar,
}

/// A request that counts as under way until this is dropped.
pub(super) struct Slot<'a>(&'a Connections);

impl Drop for Slot<'_> {
    fn drop(&mut self) {
        *self.0.busy.lock().unwrap_or_else(PoisonError::into_inner) -= 1;
        self.0.freed.notify_one();
    }
}

impl Connections {
    /// Waits until fewer than `most` requests are under way. `None` after an interruption.
    pub fn slot(&self, most: usize) -> Option<Slot<'_>> {
        while !interrupt::poll() {
            let mut busy = self.busy.lock().unwrap_or_else(PoisonError::into_inner);
            if *busy < most {
                *busy += 1;
                return Some(Slot(self));
            }
            drop(self.freed.wait_timeout(busy, interrupt::INTERVAL));
        }
        None
    }

    /// The agent that keeps up to `most` connections for each host that is reached in this way.
    pub fn agent(
        &self,
        way: Way,
        roots: &Roots,
        most: usize,
        timeout: Duration,
    ) -> io::Result<Agent> {
        let mut agents = self.agents.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(agent) = agents.get(&way) {
            return Ok(agent.clone());
        }
        #[allow(deprecated, reason = "it lacks post-quantum key exchange, but builds in seconds")]
        let ring = Arc::new(rustls::crypto::ring::default_provider());
        let mut tls = TlsConfig::builder().unversioned_rustls_crypto_provider(ring);
        let protocol = way.proxy.as_ref().map(Proxy::protocol);
        if way.is_secure || protocol == Some(ProxyProtocol::Https) {
            tls = tls.root_certs(roots.get()?);
        }
        let config = Agent::config_builder()
            .proxy(way.proxy.clone())
            .http_status_as_error(false)
            .max_redirects(0)
            .max_idle_connections(2 * most)
            .max_idle_connections_per_host(most)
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
        agents.insert(way, agent.clone());
        Ok(agent)
    }
}

/// The trusted certificates. They are read when TLS is first needed, and a forked child takes them
/// over, since macOS does not let it ask the keychain.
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
