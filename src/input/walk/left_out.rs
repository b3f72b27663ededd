//! Counts what the input holds that is not read, so that nothing is skipped in silence.

use std::io;
use std::path::Path;
use std::sync::Arc;

use crate::input::diagnostic::message;
use crate::input::error::{Error, ErrorKind, Result};
use crate::input::warning::{Warn, Warning, WarningKind};

#[derive(Clone, Copy, Default)]
pub struct LeftOut {
    pub links: u64,
    pub dangling_links: u64,
    /// Links to a folder that contains them, and links to a folder that were followed before.
    pub loops: u64,
    pub special_files: u64,
    pub version_control: u64,
    pub earlier_outputs: u64,
    pub temporary_files: u64,
    pub non_pages: u64,
    /// Compressed pages that lie beside their originals.
    pub compressed_copies: u64,
    pub unreadable: u64,
    pub bad_records: u64,
}

impl LeftOut {
    /// Deals with a file or folder that the system would not read: it is counted and warned of if
    /// `may_skip`, and is otherwise an error.
    pub fn add_unreadable(
        &mut self,
        path: &Path,
        cause: io::Error,
        may_skip: bool,
        warn: Warn,
    ) -> Result<()> {
        if !may_skip {
            let reason = cause.to_string();
            let message = message!("{reason}; {} leaves out such files", "skip_unreadable");
            let error = Error::new(ErrorKind::Io, message).with_source(Arc::new(cause));
            return Err(Error::in_file(error, path));
        }
        warn(Warning::skipped("skipped ", Error::in_file(cause, path)));
        self.unreadable += 1;
        Ok(())
    }

    /// Gives `warn` the counts, unless all are 0.
    pub fn report(self, warn: Warn) {
        let counts = [
            (self.links, "symbolic link"),
            (self.dangling_links, "dangling link"),
            (self.loops, "looping or repeated link"),
            (self.special_files, "special file"),
            (self.version_control, "version-control folder"),
            (self.earlier_outputs, "earlier output"),
            (self.temporary_files, "temporary bwix file"),
            (self.non_pages, "non-HTML file"),
            (self.compressed_copies, "compressed duplicate"),
            (self.unreadable, "unreadable path"),
            (self.bad_records, "bad record"),
        ];
        let counted = |(count, noun)| format!("{count} {noun}{}", if count > 1 { "s" } else { "" });
        let counts = counts.into_iter().filter(|(count, _)| *count > 0).map(counted);
        let counts = Vec::from_iter(counts).join(", ");
        if self.links > 0 {
            let message = message!("left out {counts}; {} follows links", "follow_links");
            warn(Warning::new(WarningKind::LeftOut, message));
        } else if !counts.is_empty() {
            warn(Warning::new(WarningKind::LeftOut, format!("left out {counts}")));
        }
    }
}
