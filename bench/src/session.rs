//! What the suites of one run share.

use crate::options::Options;
use crate::paths::{Scratch, package_dir};
use crate::peers::{Peer, Peers};
use crate::release::Release;
use crate::results::{Figure, INDEX_SIZE, Results, number};
use anyhow::{Result, ensure};
use bench_abi::Kind;
use std::cell::{OnceCell, RefCell};
use std::collections::HashSet;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::rc::Rc;

pub struct Session<'a> {
    pub options: &'a Options,
    pub peers: Peers,
    pub release: Release,
    log: File,
    results: RefCell<Results>,
    built: RefCell<HashSet<PathBuf>>,
    binary: OnceCell<PathBuf>,
    /// The peers of the current corpus, some of which take many seconds to load.
    loaded: RefCell<Vec<Rc<Peer>>>,
    problems: RefCell<Vec<String>>,
}

/// Files figures under one suite and corpus.
#[derive(Clone, Copy)]
pub struct Recorder<'a> {
    session: &'a Session<'a>,
    suite: &'a str,
    pub corpus: &'a str,
    passes: Option<u32>,
}

impl<'a> Session<'a> {
    pub fn new(options: &'a Options, log: &Path) -> Result<Self> {
        Ok(Self {
            options,
            peers: Peers::load(&package_dir().join("target/native/libbench_peers.so"))?,
            release: Release::new(&options.cache),
            log: File::options().create(true).append(true).open(log)?,
            results: RefCell::default(),
            built: RefCell::default(),
            binary: OnceCell::new(),
            loaded: RefCell::default(),
            problems: RefCell::default(),
        })
    }

    /// What was measured, and why anything was not.
    pub fn finish(self) -> (Results, Vec<String>) {
        (self.results.into_inner(), self.problems.into_inner())
    }

    /// Notes a failure, so that the run goes on and reports it at its end.
    pub fn attempt<T>(&self, what: &str, outcome: Result<T>) -> Option<T> {
        let note = |error| {
            let problem = format!("{what}: {error:#}");
            eprintln!("FAILED: {problem}");
            let mut problems = self.problems.borrow_mut();
            if !problems.contains(&problem) {
                problems.push(problem);
            }
        };
        outcome.map_err(note).ok()
    }

    pub fn recorder(&'a self, suite: &'a str, corpus: &'a str) -> Recorder<'a> {
        Recorder { session: self, suite, corpus, passes: None }
    }

    /// For times that are medians of `--long-rounds` passes.
    pub fn slow_recorder(&'a self, suite: &'a str, corpus: &'a str) -> Recorder<'a> {
        self.recorder(suite, corpus).passes(self.options.long_rounds)
    }

    pub fn loaded(&self, kind: Kind) -> Option<Rc<Peer>> {
        self.loaded.borrow().iter().find(|peer| peer.kind == kind).cloned()
    }

    pub fn keep(&self, peer: Peer) -> Rc<Peer> {
        let peer = Rc::new(peer);
        self.loaded.borrow_mut().push(peer.clone());
        peer
    }

    pub fn unload_peers(&self) {
        self.loaded.take();
    }

    /// The path of a standard corpus, downloaded if need be.
    pub fn standard(&self, name: &str) -> Result<PathBuf> {
        let file =
            if matches!(name, "dna" | "proteins") { format!("{name}.fa") } else { name.into() };
        if let Some(dir) = &self.options.corpora {
            return Ok(dir.join(file));
        }
        let dir = self.options.cache.join("corpora");
        let status = Command::new(package_dir().join("get-corpora")).arg(&dir).status()?;
        ensure!(status.success(), "could not get the corpora; name a directory with --corpora");
        Ok(dir.join(file))
    }

    /// The path of a corpus of `get-document-corpora`, downloaded if need be.
    pub fn document_corpus(&self, name: &str) -> Result<PathBuf> {
        let dir = self.options.cache.join("documents");
        if !dir.join(name).exists() {
            let status =
                Command::new(package_dir().join("get-document-corpora")).arg(&dir).status()?;
            ensure!(status.success(), "the corpora of documents could not be made");
        }
        Ok(dir.join(name))
    }

    pub fn index_path(&self, name: &str) -> PathBuf {
        self.options.cache.join("indexes").join(name)
    }

    pub fn scratch(&self, name: &str) -> Scratch {
        self.options.scratch(name)
    }

    /// Whether to build a bwix file again now: `--rebuild` applies once to each.
    pub fn claim_rebuild(&self, path: &Path) -> bool {
        self.built.borrow_mut().insert(path.into()) && self.options.rebuild
    }

    /// The `bwix` command, built on first use as `cargo build --release` builds it.
    pub fn bwix(&self) -> Result<Command> {
        if let Some(binary) = self.binary.get() {
            return Ok(Command::new(binary));
        }
        let target = package_dir().join("target/command");
        let status = Command::new("cargo")
            .args(["build", "--release", "--bin", "bwix", "--target-dir"])
            .arg(&target)
            .current_dir(package_dir().join(".."))
            .env("RUSTFLAGS", "")
            .status()?;
        ensure!(status.success(), "could not build the bwix command");
        Ok(Command::new(self.binary.get_or_init(|| target.join("release/bwix"))))
    }
}

impl Recorder<'_> {
    pub fn passes(self, passes: u32) -> Self {
        Self { passes: Some(passes), ..self }
    }

    pub fn record_all(
        &self,
        measure: &str,
        unit: &str,
        rows: &[&str],
        values: &[f64],
    ) -> Result<()> {
        rows.iter().zip(values).try_for_each(|(row, &value)| self.record(measure, unit, row, value))
    }

    pub fn record_size(&self, row: &str, bytes: u64) -> Result<()> {
        self.record(INDEX_SIZE, "MB", row, bytes as f64 / 1e6)
    }

    /// Saves a figure at once, so that an interrupted run loses nothing.
    pub fn record(&self, measure: &str, unit: &str, row: &str, value: f64) -> Result<()> {
        let figure = Figure {
            suite: self.suite.into(),
            measure: measure.into(),
            unit: unit.into(),
            corpus: self.corpus.into(),
            row: row.into(),
            value,
            passes: self.passes,
        };
        eprintln!("{} | {measure} | {row}: {} {unit}", self.corpus, number(value));
        (&self.session.log).write_all(figure.to_line().as_bytes())?;
        self.session.results.borrow_mut().insert(figure);
        Ok(())
    }
}
