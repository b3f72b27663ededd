//! Measures bwix against other FM-indexes. Start it with `bench/run`, which also builds the peers.

mod corpus;
mod entrants;
mod genedex;
mod heap;
mod indexes;
mod options;
mod page_cache;
mod paths;
mod peers;
mod plot;
mod process;
mod programs;
mod query_files;
mod race;
mod reader;
mod release;
mod report;
mod results;
mod server;
mod session;
mod suites;
mod targets;
mod timing;
mod verdicts;
mod workload;

use anyhow::Result;
use clap::Parser;

fn main() -> Result<()> {
    let mut options = options::Options::parse();
    if !options.peak_memory_of.is_empty() {
        return process::print_peak_memory(&options.peak_memory_of);
    }
    if !options.count_in.is_empty() {
        return suites::lines::count(&options.count_in);
    }
    std::fs::create_dir_all(options.cache.join("indexes"))?;
    // Some commands run in other directories.
    options.cache = options.cache.canonicalize()?;
    let log = options.results.clone().unwrap_or_else(|| options.cache.join("results.tsv"));
    let (shown, problems) = if options.report {
        (results::Results::load(&log)?, Vec::new())
    } else {
        let session = session::Session::new(&options, &log)?;
        suites::run(&session)?;
        session.finish()
    };
    report::print(&shown);
    verdicts::print(&shown);
    if let Some(path) = &options.plot {
        std::fs::write(path, plot::draw(&results::Results::load(&log)?)?)?;
    }
    if !problems.is_empty() {
        eprintln!("Not everything was measured:\n- {}", problems.join("\n- "));
        std::process::exit(1);
    }
    Ok(())
}
