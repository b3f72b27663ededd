//! The suites, and the order in which they run.

mod building;
mod cold;
mod command;
mod csearch;
pub mod errors;
pub mod fastmap;
pub mod folding;
mod genome_queries;
pub mod grep;
pub mod guides;
pub mod hosted;
mod levels;
pub mod lines;
pub mod machine;
mod matches;
pub mod merging;
pub mod overlap;
mod queries;
pub mod runs;
mod searches;
pub mod steps;
mod store;
mod tree;
mod whole;

use crate::corpus::Corpus;
use crate::options::Suite;
use crate::session::Session;
use crate::timing::timed;
use anyhow::Result;
use clap::ValueEnum;
use std::path::PathBuf;

enum Body {
    Once(fn(&Session) -> Result<()>),
    EachCorpus(fn(&Session, &Corpus) -> Result<()>),
}

impl Suite {
    fn body(self) -> Body {
        use Body::{EachCorpus, Once};
        match self {
            Self::Machine => Once(machine::run),
            Self::Count => EachCorpus(queries::count),
            Self::Locate => EachCorpus(queries::locate),
            Self::Extract => EachCorpus(queries::extract),
            Self::Small => EachCorpus(queries::small),
            Self::Runs => Once(runs::run),
            Self::Patterns => EachCorpus(queries::patterns),
            Self::Kernels => EachCorpus(queries::kernels),
            Self::Lines => EachCorpus(lines::run),
            Self::Whole => EachCorpus(whole::run),
            Self::Store => EachCorpus(store::pieces),
            Self::StoreBuild => EachCorpus(store::build),
            Self::Grep => Once(grep::run),
            Self::Errors => EachCorpus(errors::run),
            Self::Guides => EachCorpus(guides::run),
            Self::Steps => EachCorpus(steps::run),
            Self::Fastmap => EachCorpus(fastmap::run),
            Self::Overlap => Once(overlap::run),
            Self::Hosted => Once(hosted::run),
            Self::Levels => EachCorpus(levels::against_sampling),
            Self::Bound => Once(levels::bound),
            Self::Others => EachCorpus(queries::others),
            Self::FmIndex => EachCorpus(queries::fm_index),
            Self::Tree => EachCorpus(tree::run),
            Self::Matches => EachCorpus(matches::run),
            Self::Sort => EachCorpus(building::sort),
            Self::Lcp => EachCorpus(building::lcp),
            Self::Build => EachCorpus(building::build),
            Self::Merging => Once(merging::run),
            Self::Genome => Once(merging::genome),
            Self::GenomeQueries => Once(genome_queries::run),
            Self::Folding => Once(folding::run),
            Self::Checksum => EachCorpus(building::checksum),
            Self::Cold => EachCorpus(cold::run),
            Self::Cli => EachCorpus(command::count_file),
            Self::Memory => EachCorpus(command::memory),
            Self::Shapes => Once(command::shapes),
            Self::Growth => Once(command::growth),
            Self::Open => Once(command::open),
        }
    }

    fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
    }

    fn races_genedex(self) -> bool {
        matches!(self, Self::Count | Self::Locate | Self::Patterns | Self::Kernels)
    }

    /// Whether it has indexes to save, and can stop after that for `--prepare`.
    fn prepares(self) -> bool {
        use Suite::{
            Errors, Extract, Fastmap, Grep, Hosted, Levels, Open, Others, Overlap, Small, Steps,
            Store, Tree, Whole,
        };
        self.races_genedex()
            || [Extract, Small, Whole, Store, Grep, Errors, Hosted, Levels, Others, Tree, Open]
                .contains(&self)
            || [Steps, Fastmap, Overlap, Self::GenomeQueries].contains(&self)
    }
}

fn inputs(session: &Session) -> Result<Vec<(String, PathBuf)>> {
    let options = session.options;
    if options.files.is_empty() {
        return options
            .corpus
            .iter()
            .map(|name| Ok((name.clone(), session.standard(name)?)))
            .collect();
    }
    let name = |path: &PathBuf| {
        path.file_name().unwrap_or_default().to_string_lossy().replace(char::is_control, "_")
    };
    Ok(options.files.iter().map(|path| (name(path), path.clone())).collect())
}

/// A suite that fails does not stop the others.
pub fn run(session: &Session) -> Result<()> {
    let options = session.options;
    let chosen = if options.all { Suite::value_variants() } else { &options.suite };
    let mut for_each_corpus = Vec::new();
    for &suite in chosen.iter().filter(|suite| !options.prepare || suite.prepares()) {
        match suite.body() {
            Body::Once(body) => {
                let (seconds, outcome) = timed(|| body(session));
                session.attempt(&suite.name(), outcome);
                eprintln!("== {} took {seconds:.0} s", suite.name());
            }
            Body::EachCorpus(body) => for_each_corpus.push((suite, body)),
        }
    }
    if for_each_corpus.is_empty() {
        return Ok(());
    }
    // genedex takes gigabytes: it is loaded once for the suites that need it, and then makes room.
    for_each_corpus.sort_by_key(|(suite, _)| !suite.races_genedex());
    for (name, path) in inputs(session)? {
        let corpus = Corpus::load(&name, &path, |bytes| session.peers.crc32(bytes));
        let Some(corpus) = session.attempt(&name, corpus) else { continue };
        for (suite, body) in &for_each_corpus {
            if !suite.races_genedex() {
                session.unload_peers();
            }
            let what = format!("{} on {name}", suite.name());
            let (seconds, outcome) = timed(|| body(session, &corpus));
            session.attempt(&what, outcome);
            eprintln!("== {what} took {seconds:.0} s");
        }
        session.unload_peers();
    }
    Ok(())
}
