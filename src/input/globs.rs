//! Chooses files by the globs that the user gives.
//!
//! Each glob has a matcher of its own from the `ignore` crate, so that a note can name a glob that
//! matches no file.

use std::cell::Cell;
use std::path::Path;

use ignore::overrides::{Override, OverrideBuilder};

use super::problem::Problem;
use crate::index::names::LONGEST_GLOB;

struct Glob {
    text: String,
    matcher: Override,
    /// Whether it chooses files, as against leaving them out.
    takes: bool,
    has_matched: Cell<bool>,
}

pub struct Globs(Vec<Glob>);

impl Globs {
    pub fn new(texts: &[String]) -> Result<Self, Problem> {
        let bad = |error: ignore::Error| Problem::BadGlob(error.to_string());
        let mut globs = Vec::new();
        for text in texts {
            if text.len() > LONGEST_GLOB {
                return Err(Problem::BadGlob(format!("it has more than {LONGEST_GLOB} bytes")));
            }
            let mut builder = OverrideBuilder::new(".");
            builder.add(text).map_err(bad)?;
            if let Some(contents) = contents(text) {
                builder.add(&contents).map_err(bad)?;
            }
            let matcher = builder.build().map_err(bad)?;
            let takes = matcher.num_whitelists() > 0;
            globs.push(Glob { text: text.clone(), matcher, takes, has_matched: Cell::new(false) });
        }
        Ok(Self(globs))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The last glob that matches decides. `path` starts below the directory.
    pub fn allow(&self, path: &Path, is_dir: bool) -> bool {
        let mut allows = is_dir || !self.0.iter().any(|glob| glob.takes);
        for glob in &self.0 {
            let found = glob.matcher.matched(path, is_dir);
            if if glob.takes { found.is_whitelist() } else { found.is_ignore() } {
                allows = glob.takes;
                glob.has_matched.set(glob.has_matched.get() || !is_dir);
            }
        }
        allows
    }

    /// Those that were to choose files, and have matched none.
    pub fn idle(&self) -> impl Iterator<Item = &str> {
        let is_idle = |glob: &&Glob| glob.takes && !glob.has_matched.get();
        self.0.iter().filter(is_idle).map(|glob| &*glob.text).filter(|text| !is_any_folder(text))
    }
}

/// It only lets folders be entered, as it does in a `.gitignore`.
fn is_any_folder(glob: &str) -> bool {
    matches!(glob, "*/" | "**/")
}

/// For a glob that chooses a folder, one for all that is in it.
fn contents(glob: &str) -> Option<String> {
    let folder = glob.strip_suffix('/').filter(|folder| !folder.is_empty())?;
    let anywhere = if folder.contains('/') { "" } else { "**/" };
    (!glob.starts_with(['!', '#']) && !is_any_folder(glob)).then(|| format!("{anywhere}{glob}**"))
}
