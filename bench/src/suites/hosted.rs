//! What queries cost at a URL: whole processes, each with nothing cached, by the server's counts.

use crate::corpus::Corpus;
use crate::indexes::{self, Variant};
use crate::process;
use crate::server::{self, Traffic};
use crate::session::{Recorder, Session};
use crate::workload::{PIECE_LEN, Random};
use anyhow::{Context, Result, ensure};
use bwix::Index;
use rayon::prelude::*;
use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

pub const TRIPS: &str = "round trips";
pub const BYTES: &str = "bytes fetched";
pub const DISAGREEMENTS: &str = "runs whose --stats differ from the server's counts";

const DELAY: Duration = Duration::from_millis(20);
/// How often a run is repeated with twice the delay, in case a stall has split a wave.
const REPEATS: u32 = 4;
/// The default, and the most.
const USUAL_CONNECTIONS: usize = 32;
const MOST_CONNECTIONS: usize = 1024;
/// The connections of all runs at a time. Each run has a server of its own, and mostly waits for it.
const ALL_CONNECTIONS: usize = 256;

/// What follows `bwix COMMAND INDEX`.
type Arguments = Vec<OsString>;

#[derive(Clone, Copy)]
enum Query {
    Count(usize),
    /// These three are for a pattern with about 20 hits.
    Locate,
    Context,
    Grep,
    Extract,
}

/// Draws places evenly from an index's text: the same ones however it was built.
struct Draws {
    index: Index<'static>,
    /// The bytes before each document, and then all.
    starts: Vec<u64>,
    is_dna: bool,
    random: Random,
}

impl Draws {
    const MOST: usize = 2_000_000;

    fn new(path: &Path, is_dna: bool) -> Result<Self> {
        let index = Index::open(path)?;
        let mut starts = vec![0];
        for doc in 0..index.document_count() {
            starts.push(starts[doc as usize] + index.document_len(doc)?);
        }
        Ok(Self { index, starts, is_dna, random: Random(17) })
    }

    /// A document and an offset, unless `len` bytes from there leave it.
    fn place(&mut self, len: u64) -> Option<(u64, u64)> {
        let at = self.random.below(self.starts[self.starts.len() - 1] as usize) as u64;
        let doc = self.starts.partition_point(|&start| start <= at) - 1;
        (at + len <= *self.starts.get(doc + 1)?).then(|| (doc as u64, at - self.starts[doc]))
    }

    /// 32 bases, or 20 bytes that can be an argument. A rare one is ASCII within a line, as grep needs.
    fn pattern(&mut self, is_rare: bool) -> Result<OsString> {
        let len = if self.is_dna { 32 } else { 20 };
        let is_allowed = match (self.is_dna, is_rare) {
            (true, _) => |byte: &u8| b"ACGTacgt".contains(byte),
            (false, true) => |byte: &u8| byte.is_ascii() && !b"\0\r\n".contains(byte),
            (false, false) => |byte: &u8| *byte != 0,
        };
        for _ in 0..Self::MOST {
            let Some((doc, offset)) = self.place(len) else { continue };
            let pattern = self.index.extract(doc, offset..offset + len)?;
            if pattern.iter().all(is_allowed)
                && (!is_rare || (15..=25).contains(&self.index.count(&pattern)?))
            {
                return Ok(OsString::from_vec(pattern));
            }
        }
        anyhow::bail!("the text has too few fitting patterns")
    }

    fn arguments(&mut self, query: Query) -> Result<Arguments> {
        let (words, patterns, is_rare): (&[&str], _, _) = match query {
            Query::Count(patterns) => (&["--"], patterns, false),
            Query::Locate => (&["--"], 1, true),
            Query::Context => (&["--context=40", "--"], 1, true),
            Query::Grep => (&["-n", "-F", "--"], 1, true),
            Query::Extract => {
                let len = PIECE_LEN as u64;
                let (doc, at) =
                    (0..Self::MOST).find_map(|_| self.place(len)).context("no long document")?;
                let words = [format!("--doc-number={doc}"), format!("--range={at}..{}", at + len)];
                return Ok(words.map(OsString::from).into());
            }
        };
        let words = words.iter().map(|word| Ok(word.into()));
        words.chain((0..patterns).map(|_| self.pattern(is_rare))).collect()
    }

    fn runs(&mut self, query: Query, count: usize) -> Result<Runs> {
        self.random = Random(17);
        let arguments = (0..count).map(|_| self.arguments(query)).collect::<Result<_>>()?;
        Ok(Runs { query, arguments })
    }
}

struct Runs {
    query: Query,
    arguments: Vec<Arguments>,
}

impl Query {
    fn name(self) -> String {
        match self {
            Self::Count(1) => "one count".into(),
            Self::Count(patterns) => format!("{patterns} counts"),
            Self::Locate => "locate".into(),
            Self::Context => "locate with context".into(),
            Self::Grep => "grep".into(),
            Self::Extract => "extract".into(),
        }
    }

    fn command(self) -> &'static str {
        match self {
            Self::Count(_) => "count",
            Self::Locate | Self::Context => "locate",
            Self::Grep => "grep",
            Self::Extract => "extract",
        }
    }
}

/// From `bwix: 9 requests, 4 round trips, 30,000 bytes`.
fn parse_stats(errors: &[u8]) -> Option<Traffic> {
    let line = str::from_utf8(errors).ok()?.lines().rfind(|line| line.contains(" round trip"))?;
    let mut numbers = line.split(' ').filter_map(|word| word.replace(',', "").parse().ok());
    let [requests, round_trips, bytes] = [numbers.next()?, numbers.next()?, numbers.next()?];
    Some(Traffic { requests, round_trips, bytes })
}

/// What the server has counted in one run, and whether `--stats` says the same.
fn run_once(
    program: &Path,
    index: &Path,
    (query, arguments): (Query, &Arguments),
    connections: usize,
) -> Result<(Traffic, bool)> {
    let command = || {
        let mut command = Command::new(program);
        command.arg(query.command()).env("NO_PROXY", "127.0.0.1");
        command
    };
    let (_, right) = process::run(command().arg(index).args(arguments))?;
    let mut repeat = 0;
    loop {
        let (output, traffic) = server::serve(index, DELAY * (1 << repeat), |url| {
            let connections = format!("--http-connections={connections}");
            Ok(command().args([url, "--stats", &connections]).args(arguments).output()?)
        })?;
        ensure!(
            output.status.success() && output.stdout == right,
            "{} {arguments:?} does not print what it does for the file ({}): {}",
            query.command(),
            output.status,
            String::from_utf8_lossy(&output.stderr)
        );
        let agrees = parse_stats(&output.stderr) == Some(traffic);
        if agrees || repeat == REPEATS {
            return Ok((traffic, agrees));
        }
        repeat += 1;
    }
}

/// Measures under one suite and corpus.
struct Meter<'a> {
    program: PathBuf,
    recorder: Recorder<'a>,
    disagreements: usize,
}

impl<'a> Meter<'a> {
    fn new(session: &'a Session, suite: &'a str, corpus: &'a str) -> Result<Self> {
        let program = session.bwix()?.get_program().into();
        Ok(Self { program, recorder: session.recorder(suite, corpus), disagreements: 0 })
    }

    /// Records the median and the worst of the runs, under `row`.
    fn measure(&mut self, row: &str, index: &Path, runs: &Runs, connections: usize) -> Result<()> {
        let at_once = ALL_CONNECTIONS.div_ceil(connections);
        let run = |arguments| run_once(&self.program, index, (runs.query, arguments), connections);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(at_once).build()?;
        let all: Vec<_> =
            pool.install(|| runs.arguments.par_iter().map(run).collect::<Result<_>>())?;
        self.disagreements += all.iter().filter(|run| !run.1).count();
        let record = |measure: &str, unit: &str, value: fn(&Traffic) -> f64| {
            let mut values: Vec<f64> = all.iter().map(|run| value(&run.0)).collect();
            values.sort_by(f64::total_cmp);
            let rows = [&format!("{row}, median")[..], &format!("{row}, worst")];
            let figures = [values[values.len() / 2], values[values.len() - 1]];
            self.recorder.record_all(measure, unit, &rows, &figures)
        };
        record(TRIPS, "waves", |traffic| traffic.round_trips as f64)?;
        record("requests", "ranges", |traffic| traffic.requests as f64)?;
        record(BYTES, "MB", |traffic| traffic.bytes as f64 / 1e6)
    }

    fn finish(self) -> Result<()> {
        self.recorder.record(DISAGREEMENTS, "runs", "all", self.disagreements as f64)
    }
}

/// The rows that have targets. `dense` has stored text and a sample for every eighth position.
fn targets(session: &Session, name: &str, [fast, dense, hosted]: &[PathBuf; 3]) -> Result<()> {
    let is_dna = name == "dna";
    let mut meter = Meter::new(session, "hosted", name)?;
    let mut draws = Draws::new(dense, is_dna)?;
    let counts = draws.runs(Query::Count(1), 500)?;
    meter.measure("one count", fast, &counts, USUAL_CONNECTIONS)?;
    meter.measure("one count, for hosting", hosted, &counts, USUAL_CONNECTIONS)?;
    let batches = draws.runs(Query::Count(100), 16)?;
    meter.measure("100 counts, 1024 connections", fast, &batches, MOST_CONNECTIONS)?;
    meter.measure("100 counts", fast, &batches, USUAL_CONNECTIONS)?;
    // A line of a genome is a whole record.
    for query in [Query::Context].into_iter().chain((!is_dna).then_some(Query::Grep)) {
        meter.measure(&query.name(), dense, &draws.runs(query, 200)?, USUAL_CONNECTIONS)?;
    }
    meter.finish()
}

const BUILDS: [Variant; 6] = [
    Variant::Fast,
    Variant::Small,
    Variant::FiveLevels,
    Variant::Stored,
    Variant::Hosted,
    Variant::DenseStored,
];

/// What the options of a build save, and what they add to its size.
fn builds(session: &Session, name: &str, files: &[PathBuf]) -> Result<()> {
    let is_dna = name == "dna";
    let mut meter = Meter::new(session, "hosted, by build", name)?;
    for (variant, file) in BUILDS.iter().zip(files) {
        let size = file.metadata()?.len() as f64 / 1e6;
        meter.recorder.record("file size", "MB", variant.name(), size)?;
    }
    let mut draws = Draws::new(&files[BUILDS.len() - 1], is_dna)?;
    let queries = [Query::Count(1), Query::Locate, Query::Extract];
    for query in queries.into_iter().chain([if is_dna { Query::Context } else { Query::Grep }]) {
        let runs = draws.runs(query, 24)?;
        for (variant, file) in BUILDS.iter().zip(files) {
            let row = format!("{}, {}", query.name(), variant.name());
            meter.measure(&row, file, &runs, USUAL_CONNECTIONS)?;
        }
    }
    meter.finish()
}

/// A run may have more connections than a process may at first have files.
fn allow_more_files() -> Result<()> {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the calls only write and read `limit`.
    let is_raised = unsafe {
        libc::getrlimit(libc::RLIMIT_NOFILE, &mut limit) == 0 && {
            limit.rlim_cur = limit.rlim_max;
            libc::setrlimit(libc::RLIMIT_NOFILE, &limit) == 0
        }
    };
    ensure!(is_raised, "could not raise the limit on open files");
    Ok(())
}

pub fn run(session: &Session) -> Result<()> {
    allow_more_files()?;
    // The program's indexes of text have line starts, which grep needs.
    let of_text = |name: &str, variant| {
        indexes::built_by_program(session, variant, &session.standard(name)?, name)
    };
    let linux = [
        of_text("linux", Variant::Fast)?,
        of_text("linux", Variant::DenseStored)?,
        of_text("linux", Variant::Hosted)?,
    ];
    let english = BUILDS.iter().map(|&variant| of_text("english", variant));
    let english: Vec<_> = english.collect::<Result<_>>()?;
    let dna: Vec<_> = {
        let path = session.standard("dna")?;
        let corpus = Corpus::load("dna", &path, |bytes| session.peers.crc32(bytes))?;
        BUILDS.iter().map(|&own| indexes::file(session, &corpus, own)).collect::<Result<_>>()?
    };
    if session.options.prepare {
        return Ok(());
    }
    let ends = [0, BUILDS.len() - 1, BUILDS.len() - 2].map(|build| dna[build].clone());
    session.attempt("hosted on linux", targets(session, "linux", &linux));
    session.attempt("hosted on dna", targets(session, "dna", &ends));
    session.attempt("hosted builds of english", builds(session, "english", &english));
    session.attempt("hosted builds of dna", builds(session, "dna", &dna));
    Ok(())
}
