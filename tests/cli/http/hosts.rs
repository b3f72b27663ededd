//! Stand-ins for the hosts in docs/hosting.md, and for habits that others have.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::server::{Reply, Server};
use super::{COUNT, indexed, serve};
use crate::support::{Folder, random_text};

/// Counts at `server`, which must give what the file does. Returns the requests that it has seen.
#[track_caller]
fn counts_right(folder: &Folder, server: &Server) -> usize {
    let remote = folder.run(&format!("count {}/x.bwix {COUNT} --http-connections 2", server.url));
    assert_eq!(remote.text(), folder.run(&format!("count x.bwix {COUNT}")).text());
    server.requests().len()
}

fn redirect(location: String) -> Reply {
    Reply { body: b"Found. Redirecting".into(), ..Reply::of(302, &[("Location", &location)]) }
}

fn refuse(status: u16) -> Reply {
    Reply { body: b"<Error>expired</Error>".into(), ..Reply::of(status, &[]) }
}

#[test]
fn an_expired_redirect_is_renewed_whatever_its_status() {
    let folder = indexed();
    for status in [618, 400, 403, 503] {
        let period = Arc::new(AtomicUsize::new(0));
        let now = period.clone();
        let store = serve(&folder, move |request, reply| {
            now.fetch_max(usize::from(request.number > 4), Relaxed);
            let is_valid = request.path.ends_with(&format!("?{}", now.load(Relaxed)));
            if is_valid { reply } else { refuse(status) }
        });
        let target = store.url.clone();
        let front = serve(&folder, move |_, _| {
            redirect(format!("{target}/x.bwix?{}", period.load(Relaxed)))
        });
        assert!((2..=3).contains(&counts_right(&folder, &front)), "{status}");
    }
}

#[test]
fn redirects_that_are_signed_for_a_range_cost_few_requests_on_kept_connections() {
    let folder = indexed();
    let pages = counts_right(&folder, &serve(&folder, |_, reply| reply));
    // Hugging Face's redirect for no range serves all. A stricter host's would serve none.
    for (serves_all, most_requests) in [(true, pages + 6), (false, 2 * pages + 6)] {
        let store = serve(&folder, move |request, reply| {
            let signed = request.path.split_once('?').unwrap().1;
            let is_valid = Some(signed) == request.header("range") || serves_all && signed == "any";
            if is_valid { reply } else { refuse(403) }
        });
        let target = store.url.clone();
        let front = serve(&folder, move |request, _| {
            redirect(format!("{target}/x.bwix?{}", request.header("range").unwrap_or("any")))
        });
        let requests = counts_right(&folder, &front) + store.requests().len();
        assert!(pages > 12 && requests <= most_requests, "{requests} for {pages} pages");
        assert!(store.requests().iter().all(|request| request.header("range").is_some()));
        let all = [front.requests(), store.requests()].concat();
        assert!(all.iter().all(|request| request.connection < 2));
    }
}

#[test]
fn the_wait_in_a_rate_limit_header_is_kept() {
    let folder = indexed();
    let reset = Mutex::new(None);
    let server = serve(&folder, move |_, reply| {
        let reset = *reset.lock().unwrap().get_or_insert(Instant::now() + Duration::from_secs(1));
        let limit = [("RateLimit", "\"resolvers\";r=0;t=1")];
        if Instant::now() < reset { Reply::of(429, &limit) } else { reply }
    });
    let pages = counts_right(&folder, &serve(&folder, |_, reply| reply));
    assert_eq!(counts_right(&folder, &server), pages + 1);
}

#[test]
fn the_header_and_not_the_tag_tells_whether_a_file_has_changed() {
    let folder = indexed();
    let pages = counts_right(&folder, &serve(&folder, |_, reply| reply));
    let mirrors = serve(&folder, |at, reply| reply.with("ETag", &(at.number % 2).to_string()));
    assert!(counts_right(&folder, &mirrors) <= pages + 2);
    counts_right(&folder, &serve(&folder, |at, reply| reply.with("ETag", &at.number.to_string())));

    // Two files of one size, of which the second replaces the first after one request.
    for name in ["a", "b"] {
        let mut builder = bwix::Builder::new().metadata("name", name);
        builder.add("text", random_text(1, 200_000, b"abcdefgh")).unwrap();
        builder.write_to_path(folder.path(format!("{name}.bwix"))).unwrap();
    }
    assert_eq!(folder.read("a.bwix").len(), folder.read("b.bwix").len());
    let (old, new) = (folder.path("a.bwix"), folder.path("b.bwix"));
    let server = serve(&folder, move |at, reply| {
        if at.number == 0 {
            std::fs::rename(&new, &old).unwrap();
        }
        reply.with("ETag", &at.number.min(1).to_string())
    });
    folder.run(&format!("count {}/a.bwix {COUNT}", server.url)).fails("has changed on the server");
}

#[test]
fn a_small_file_opens_where_a_range_must_not_pass_the_end() {
    let folder = Folder::indexed(&[("a", b"abcab abcab")]);
    folder.write("empty.bwix", "");
    let server = serve(&folder, |request, reply| {
        if request.header("range").is_some() && reply.body.len() < 8192 {
            refuse(416)
        } else {
            reply
        }
    });
    assert_eq!(counts_right(&folder, &server), 2);
    folder.run(&format!("count {}/empty.bwix a", server.url)).fails("the file is empty");
}

#[test]
fn early_hints_before_large_answers_are_passed_over() {
    let folder = indexed();
    let server = serve(&folder, |_, reply| Reply { has_early_hints: true, ..reply });
    let run = folder.run(&format!("verify --quick {}/x.bwix", server.url));
    assert!(run.text().ends_with(": checksums ok\n"));
}

#[test]
fn an_answer_may_take_longer_than_the_timeout_if_it_keeps_coming() {
    let folder = indexed();
    let server = serve(&folder, |request, reply| {
        let pause = Duration::from_millis(if request.number == 0 { 100 } else { 0 });
        Reply { pause_per_500_bytes: pause, ..reply }
    });
    folder.run(&format!("count {}/x.bwix {COUNT} --http-timeout 1", server.url)).bytes();
    assert_ne!(server.requests()[1].header("range"), server.requests()[0].header("range"));
}

#[cfg(target_os = "linux")]
#[test]
fn too_little_address_space_gives_the_answer_or_status_2() {
    let folder = indexed();
    let patterns = random_text(7, 30_000, b"abcdefgh\n");
    folder.write("patterns", patterns);
    let server = serve(&folder, |_, reply| reply);
    let expected = folder.run("count x.bwix -f patterns");
    for kib in [80_000, 100_000, 120_000, 160_000, 300_000] {
        let count = format!("\"$0\" count {}/x.bwix -f patterns", server.url);
        let run = folder.shell(&format!("ulimit -v {kib}; exec {count}"));
        if run.0.status.code() != Some(2) || kib == 300_000 {
            assert_eq!(run.bytes(), expected.bytes(), "{kib} KiB");
        }
    }
}
