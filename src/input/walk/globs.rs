//! Chooses files by the globs that the user gives.
//!
//! The `ignore` crate matches the globs. Each has a separate matcher, so that a warning can name a
//! glob that matches no file, as in 0.1.1.

use std::cell::Cell;
use std::path::Path;

use ignore::overrides::{Override, OverrideBuilder};

use crate::index::names::LONGEST_GLOB;
use crate::input::diagnostic::message;
use crate::input::error::{Error, Result};
use crate::input::warning::{Warning, WarningKind};

struct Glob {
    text: String,
    matcher: Override,
    /// Whether the glob includes files. A glob that starts with `!` excludes them.
    includes: bool,
    has_matched: Cell<bool>,
}

pub struct Globs(Vec<Glob>);

impl Globs {
    pub fn new(texts: &[String]) -> Result<Self> {
        let bad = |error: ignore::Error| bad_glob(error.to_string());
        let mut globs = Vec::new();
        for text in texts {
            if text.len() > LONGEST_GLOB {
                return Err(bad_glob(format!("it has more than {LONGEST_GLOB} bytes")));
            }
            let mut builder = OverrideBuilder::new(".");
            builder.add(text).map_err(bad)?;
            if let Some(contents) = glob_of_contents(text) {
                builder.add(&contents).map_err(bad)?;
            }
            let matcher = builder.build().map_err(bad)?;
            let includes = matcher.num_whitelists() > 0;
            globs.push(Glob {
                text: text.clone(),
                matcher,
                includes,
                has_matched: Cell::new(false),
            });
        }
        Ok(Self(globs))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether the globs allow `path`, which is relative to the directory that is walked. The last
    /// glob that matches decides.
    pub fn allow(&self, path: &Path, is_dir: bool) -> bool {
        let mut allows = is_dir || !self.0.iter().any(|glob| glob.includes);
        for glob in &self.0 {
            let found = glob.matcher.matched(path, is_dir);
            let matches = if glob.includes { found.is_whitelist() } else { found.is_ignore() };
            if matches {
                allows = glob.includes;
                glob.has_matched.set(glob.has_matched.get() || !is_dir);
            }
        }
        allows
    }

    /// A warning for each glob that was to include files, and has matched none.
    pub fn unmatched_warnings(&self) -> impl Iterator<Item = Warning> {
        let is_unmatched =
            |glob: &&Glob| glob.includes && !glob.has_matched.get() && !is_any_folder(&glob.text);
        self.0.iter().filter(is_unmatched).map(|glob| {
            let text = glob.text.clone();
            let message = message!(
                "{} `{text}` matches no file; paths start below the directory, and `NAME/` takes a \
                 folder",
                "globs"
            );
            Warning::new(WarningKind::Empty, message)
        })
    }
}

fn bad_glob(reason: String) -> Error {
    Error::bad_argument(message!("{}: {reason}", "globs"))
}

/// Whether a glob matches every folder. As in `.gitignore`, such a glob only lets folders be
/// entered.
fn is_any_folder(glob: &str) -> bool {
    matches!(glob, "*/" | "**/")
}

/// If `glob` includes a folder, returns a second glob that includes everything in that folder.
fn glob_of_contents(glob: &str) -> Option<String> {
    let folder = glob.strip_suffix('/').filter(|folder| !folder.is_empty())?;
    let anywhere = if folder.contains('/') { "" } else { "**/" };
    (!glob.starts_with(['!', '#']) && !is_any_folder(glob)).then(|| format!("{anywhere}{glob}**"))
}
