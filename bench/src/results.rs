//! Measured figures, and the tab-separated file that keeps them between runs.

use anyhow::{Context, Result};
use std::path::Path;

/// The row, and the unit, of the number of hits of a search.
pub const HITS: &str = "hits";
/// The measure of the files that the programs of a suite search.
pub const INDEX_SIZE: &str = "size of the index";

pub struct Figure {
    pub suite: String,
    pub measure: String,
    pub unit: String,
    pub corpus: String,
    pub row: String,
    pub value: f64,
    /// How many passes it is the median of, where those may be few.
    pub passes: Option<u32>,
}

impl Figure {
    pub fn to_line(&self) -> String {
        let Self { suite, measure, unit, corpus, row, value, passes } = self;
        let passes = passes.map_or(String::new(), |passes| format!("\t{passes}"));
        format!("{suite}\t{measure}\t{unit}\t{corpus}\t{row}\t{value}{passes}\n")
    }

    pub fn from_line(line: &str) -> Option<Self> {
        let mut fields = line.split('\t').map(String::from);
        Some(Self {
            suite: fields.next()?,
            measure: fields.next()?,
            unit: fields.next()?,
            corpus: fields.next()?,
            row: fields.next()?,
            value: fields.next()?.parse().ok()?,
            passes: fields.next().map(|passes| passes.parse()).transpose().ok()?,
        })
    }

    /// Whether one slow pass could have set it.
    pub fn is_rough(&self) -> bool {
        self.passes.is_some_and(|passes| passes < 3)
    }

    fn key(&self) -> [&str; 4] {
        [&self.suite, &self.measure, &self.corpus, &self.row]
    }
}

/// The latest value of each figure, in order of first appearance.
#[derive(Default)]
pub struct Results {
    pub figures: Vec<Figure>,
}

impl Results {
    pub fn load(path: &Path) -> Result<Self> {
        let text =
            std::fs::read_to_string(path).with_context(|| format!("reading {}", path.display()))?;
        let mut results = Self::default();
        for (line, number) in text.lines().zip(1..) {
            results.insert(
                Figure::from_line(line)
                    .with_context(|| format!("{}:{number}: not a result", path.display()))?,
            );
        }
        Ok(results)
    }

    pub fn insert(&mut self, figure: Figure) {
        match self.figures.iter_mut().find(|old| old.key() == figure.key()) {
            Some(old) => *old = figure,
            None => self.figures.push(figure),
        }
    }

    pub fn find(&self, suite: &str, measure: &str, corpus: &str, row: &str) -> Option<&Figure> {
        self.figures.iter().find(|figure| figure.key() == [suite, measure, corpus, row])
    }

    pub fn get(&self, suite: &str, measure: &str, corpus: &str, row: &str) -> Option<f64> {
        self.find(suite, measure, corpus, row).map(|figure| figure.value)
    }
}

/// The items without repeats, in order of first appearance.
pub fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = Vec::new();
    for item in items {
        if !seen.contains(&item) {
            seen.push(item);
        }
    }
    seen
}

/// At least three significant digits.
pub fn number(value: f64) -> String {
    let decimals = match value.abs() {
        100.0.. => 0,
        10.0.. => 1,
        1.0.. | 0.0 => 2,
        _ => 3,
    };
    format!("{value:.decimals$}")
}
