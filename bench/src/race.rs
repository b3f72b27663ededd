//! Timing: entrants take turns, their answers must agree, and the median pass counts.

use crate::options::Options;
use crate::session::Session;
use crate::timing::{alternate, on_other_threads};
use anyhow::{Context, Result, bail};

pub struct Pass {
    pub seconds: f64,
    /// The patterns, hits or bytes that the time is shared among.
    pub units: usize,
    /// A digest of the answer to each query.
    pub answers: Vec<u64>,
}

pub struct Entrant<'a> {
    pub name: String,
    /// Answers the first so many queries.
    pub run: Box<dyn Fn(usize) -> Result<Pass> + 'a>,
}

impl<'a> Entrant<'a> {
    pub fn new(name: &str, run: impl Fn(usize) -> Result<Pass> + 'a) -> Self {
        Self { name: name.into(), run: Box::new(run) }
    }
}

pub struct Race<'a> {
    pub entrants: Vec<Entrant<'a>>,
    /// How many queries there are.
    pub pool: usize,
    /// The fewest that make a fair sample.
    pub least: usize,
}

/// The first answer that anyone gave to each query, and who gave it.
#[derive(Default)]
struct Referee<'a>(Vec<(u64, &'a str)>);

impl<'a> Referee<'a> {
    fn run(&mut self, entrant: &'a Entrant, queries: usize) -> Result<Pass> {
        let name = entrant.name.as_str();
        let pass = (entrant.run)(queries)?;
        if pass.answers.len() != queries {
            bail!("{name} gave {} answers to {queries} queries", pass.answers.len());
        }
        for (query, &answer) in pass.answers.iter().enumerate() {
            match self.0.get(query) {
                None => self.0.push((answer, name)),
                Some(&(first, _)) if first == answer => {}
                Some((first, other)) => bail!(
                    "the answers to query {query} differ: {answer} from {name}, {first} from {other}"
                ),
            }
        }
        Ok(pass)
    }
}

impl Race<'_> {
    /// Runs the race and saves each entrant's time.
    pub fn record(
        &self,
        session: &Session,
        suite: &str,
        corpus: &str,
        measure: &str,
        unit: &str,
    ) -> Result<()> {
        if session.options.prepare {
            return Ok(());
        }
        if self.pool == 0 {
            eprintln!("{corpus} | {measure}: skipped, since it has no such patterns");
            return Ok(());
        }
        let times = self.run(session.options).with_context(|| format!("{measure} on {corpus}"))?;
        let recorder = session.recorder(suite, corpus).passes(session.options.rounds);
        for (entrant, (time, had_help)) in self.entrants.iter().zip(times) {
            // Under its usual name, it would be held against others that have one thread.
            let suffix = if had_help { ", on several threads" } else { "" };
            recorder.record(measure, unit, &format!("{}{suffix}", entrant.name), time)?;
        }
        Ok(())
    }

    /// Each entrant's median time for a unit, in nanoseconds, and whether other threads helped it.
    fn run(&self, options: &Options) -> Result<Vec<(f64, bool)>> {
        let mut referee = Referee::default();
        let mut shares = Vec::new();
        for entrant in &self.entrants {
            let mut queries = self.least.min(self.pool);
            let seconds = loop {
                let seconds = referee.run(entrant, queries)?.seconds;
                if seconds > options.pass / 5.0 || queries == self.pool {
                    break seconds;
                }
                queries = (queries * 4).min(self.pool);
            };
            shares.push(
                ((queries as f64 * options.pass / seconds) as usize).max(self.least).min(self.pool),
            );
        }
        let mut excess = vec![0.0; shares.len()];
        let times = alternate(options.rounds, shares.len(), |turn| {
            let before = on_other_threads();
            let pass = referee.run(&self.entrants[turn], shares[turn])?;
            excess[turn] += on_other_threads() - before - pass.seconds / 10.0;
            Ok(pass.seconds * 1e9 / pass.units as f64)
        })?;
        Ok(times.into_iter().zip(excess).map(|(time, excess)| (time, excess > 0.0)).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn answering(answers: &'static [u64]) -> Entrant<'static> {
        let run = move |_| Ok(Pass { seconds: 1.0, units: 1, answers: answers.into() });
        Entrant { name: format!("{answers:?}"), run: Box::new(run) }
    }

    #[test]
    fn answers_must_agree_where_they_overlap() {
        let entrants = [answering(&[1]), answering(&[1, 2]), answering(&[1, 3])];
        let mut referee = Referee::default();
        assert!(referee.run(&entrants[0], 1).is_ok());
        assert!(referee.run(&entrants[1], 2).is_ok());
        assert!(referee.run(&entrants[2], 2).is_err());
        assert!(referee.run(&entrants[0], 2).is_err());
    }
}
