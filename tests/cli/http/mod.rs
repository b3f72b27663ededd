//! Indexes at URLs, from a server that behaves and from ones that do not.

mod hosts;
mod proxies;
mod server;

use std::collections::BTreeSet;
use std::sync::{Condvar, Mutex};
use std::time::Duration;

use crate::support::{Folder, random_text};
use server::{Reply, Request, Server};

/// Has `x.bwix`, and a set of the same documents.
fn indexed() -> Folder {
    let folder = Folder::new();
    (0..6).for_each(|n| folder.write(format!("in/{n}"), random_text(n, 60_000, b"abcdefgh \n")));
    folder.run("build -o x.bwix in --lcp --store-text --meta k=v").bytes();
    folder.run("build -o set.bwix in/0 in/1 --profile small").bytes();
    folder.run("build -o set.bwix --append in/2 in/3 --profile runs").bytes();
    folder
}

fn serve(
    folder: &Folder,
    fault: impl Fn(&Request, Reply) -> Reply + Send + Sync + 'static,
) -> Server {
    Server::new(folder.path(""), fault)
}

const COUNT: &str = "abcab hgfe";

#[test]
fn every_query_command_prints_what_it_does_for_the_file() {
    let folder = indexed();
    let server = serve(&folder, |_, reply| reply);
    let both = [
        "count @ abc gg",
        "locate @ abcab --context 4",
        "locate @ abcabca --edits 1",
        "grep @ -n -C1 abc.bc",
        "match @ abcabcabchhhhh --min-length 5",
        "extract @ --doc-number 2 --range 5..900",
        "info @ --documents",
        "info @ --json --runs",
    ];
    let file =
        ["lookup @ 0 77 300000", "stats @ --no-factors", "repeats @ --min-length 9", "extract @"];
    for (name, commands) in [("x.bwix", [&both[..], &file].concat()), ("set.bwix", both.into())] {
        for command in commands {
            let remote = folder.run(&command.replace('@', &format!("{}/{name}", server.url)));
            let local = folder.run(&command.replace('@', name));
            assert!(
                !local.bytes().is_empty() && remote.bytes() == local.bytes(),
                "{command} on {name}"
            );
        }
        assert!(folder.run(&format!("verify {}/{name}", server.url)).text().ends_with(": ok\n"));
    }
    let counts = folder.run(&format!("count set.bwix {COUNT}"));
    for end in ["/", "/MANIFEST", "?token=1"] {
        assert_eq!(
            folder.run(&format!("count {}/set.bwix{end} {COUNT}", server.url)).text(),
            counts.text()
        );
    }
    assert!(server.requests().last().unwrap().path.ends_with(".bwix?token=1"));
}

#[test]
fn stats_are_what_the_server_saw_on_connections_that_are_kept() {
    let folder = indexed();
    let server = serve(&folder, |_, reply| reply);
    let run =
        folder.run(&format!("count {}/x.bwix abcabcabc --stats --http-connections 3", server.url));
    let requests = server.requests();
    assert!(
        run.stderr().starts_with(&format!("bwix: {} requests, ", requests.len())),
        "{}",
        run.stderr()
    );
    assert!(requests.len() > 9 && requests.iter().all(|request| request.connection < 3));
}

#[test]
fn the_shards_of_a_set_wait_side_by_side() {
    let folder = indexed();
    let server = serve(&folder, |_, reply| reply);
    // No document has this byte, so these are the requests of opening.
    folder.run(&format!("count {}/set.bwix/ Z", server.url));
    let opening = server.requests().len();

    let asked = (Mutex::new(BTreeSet::new()), Condvar::new());
    let server = serve(&folder, move |request, reply| {
        if request.number < opening {
            return reply;
        }
        let mut shards = asked.0.lock().unwrap();
        shards.insert(request.path.clone());
        asked.1.notify_all();
        let patience = Duration::from_secs(20);
        let waited = asked.1.wait_timeout_while(shards, patience, |shards| shards.len() < 2);
        if waited.unwrap().1.timed_out() { Reply::of(404, &[]) } else { reply }
    });
    let remote = folder.run(&format!("count {}/set.bwix/ {COUNT}", server.url));
    assert_eq!(remote.text(), folder.run(&format!("count set.bwix {COUNT}")).text());
    assert!(server.requests().len() > opening);
}

#[test]
fn a_header_goes_to_the_first_origin_alone() {
    let folder = indexed();
    // Its signed URLs expire after a few requests.
    let store =
        serve(&folder, |request, reply| match request.number > 4 && request.path.ends_with("?0") {
            true => Reply::of(403, &[]),
            false => reply,
        });
    let target = store.url.clone();
    let front = serve(&folder, move |request, _| match (&*request.path, request.header("x-key")) {
        ("/a/start", Some("secret")) => Reply::of(301, &[("Location", "../next")]),
        ("/next", Some("secret")) => {
            Reply::of(307, &[("Location", &format!("{target}/x.bwix?{}", request.number / 2))])
        }
        _ => Reply::of(401, &[]),
    });
    let command = format!("count {}/a/start {COUNT}", front.url);
    let run = folder.run(&format!("{command} --http-header X-Key:secret"));
    assert_eq!(run.text(), folder.run(&format!("count x.bwix {COUNT}")).text());
    assert!(store.requests().iter().all(|request| request.header("x-key").is_none()));
    assert!((4..store.requests().len()).contains(&front.requests().len()));
    folder.run(&command).fails("the server answers 401");
}

#[test]
fn passing_faults_are_tried_again() {
    let folder = indexed();
    let server = serve(&folder, |request, reply| match request.number {
        0 | 9 => Reply::of(503, &[]),
        1 => Reply::of(429, &[("Retry-After", "0")]),
        3 | 12 => Reply { is_cut: true, ..reply },
        6 => {
            std::thread::sleep(Duration::from_secs(4));
            reply
        }
        _ => reply,
    });
    let run = folder.run(&format!("count {}/x.bwix {COUNT} --http-timeout 2", server.url));
    assert_eq!(run.text(), folder.run(&format!("count x.bwix {COUNT}")).text());
    assert!(server.requests().len() > 13);
}

#[test]
fn lasting_faults_are_named() {
    type Fault = fn(&Request, Reply) -> Reply;
    let cases: [(Fault, &str); 8] = [
        (
            |_, _| Reply { body: vec![0x89; 99_999], ..Reply::of(200, &[]) },
            "ignores range requests",
        ),
        (|_, reply| reply.with("Content-Encoding", "gzip"), "compresses the file (gzip)"),
        (
            |at, reply| {
                if at.number > 1 { reply.with("Content-Range", "bytes 0-0/5") } else { reply }
            },
            "has changed on the server",
        ),
        (|_, reply| reply.with("Content-Range", "bytes 1-8192/*"), "another range"),
        (|_, _| Reply::of(302, &[("Location", "/again")]), "redirects more than 10 times"),
        (|_, _| Reply::of(500, &[]), "answers 500 Internal Server Error, 5 times in a row"),
        (|_, _| Reply::of(404, &[]), "answers 404"),
        (
            |at, reply| Reply {
                body: reply.body.iter().map(|byte| byte ^ u8::from(at.number > 0)).collect(),
                ..reply
            },
            "checksum mismatch",
        ),
    ];
    let folder = indexed();
    for (fault, message) in cases {
        let server = serve(&folder, fault);
        folder
            .run(&format!("count {}/x.bwix {COUNT}", server.url))
            .fails(message)
            .fails(&server.url);
    }
    let server =
        serve(
            &folder,
            |at, reply| if at.path.contains("00001-") { Reply::of(404, &[]) } else { reply },
        );
    folder
        .run(&format!("count {}/set.bwix a", server.url))
        .fails("a shard that the manifest lists is missing");
    folder.run(&format!("count {}/in/0 a", server.url)).fails("not a bwix index");
    folder.run("count http:// a").fails("not a well-formed");
}

#[test]
fn a_query_that_reads_most_of_a_large_file_says_so_first() {
    let folder = Folder::new();
    let mut builder = bwix::Builder::new().metadata("padding", vec![0; 17 << 20]);
    builder.add("fruit", "banana").unwrap();
    builder.write_to_path(folder.path("x.bwix")).unwrap();
    let server = serve(&folder, |_, reply| reply);
    let notes = |command: &str| folder.run(&command.replace('@', &server.url)).stderr();
    assert!(notes("verify --quick @/x.bwix").contains("reads much of a file of 17 MB"));
    assert_eq!(notes("count @/x.bwix ana"), "");
}
