//! Tells the pages of a built site from the files beside them.

use std::path::Path;

use super::InputFile;
use crate::input::diagnostic::message;
use crate::input::error::Error;
use crate::input::origin::Origin;

pub fn is_page(origin: &Origin) -> bool {
    matches!(&*origin.extension(), "htm" | "html" | "xhtml") && !origin.is_apple_double()
}

/// Removes each page such as `a.html.gz` that lies beside its original, where a site keeps it for
/// the web server. `files[first..]` are the pages of one folder, in the walk's order. Returns the
/// number of pages removed.
pub fn drop_copies(files: &mut Vec<InputFile>, first: usize) -> u64 {
    let pages = &files[first..];
    let is_listed = |path: &Path| pages.binary_search_by(|it| it.origin.path().cmp(path)).is_ok();
    let is_copy = |InputFile { origin, .. }: &InputFile| {
        origin.compression().is_some() && is_listed(&origin.path().with_extension(""))
    };
    let mut are_copies = Vec::from_iter(pages.iter().map(is_copy)).into_iter();
    files.extract_if(first.., |_| are_copies.next() == Some(true)).count() as u64
}

/// The error for a folder that gives no page. `has_links` is true if links in it were left out.
pub fn no_pages(folder: &Path, has_links: bool) -> Error {
    const CAUSE: &str = "there is no page to read in it (.html, .htm or .xhtml)";
    let message = if has_links {
        message!("{CAUSE}; {} follows its symbolic links", "follow_links")
    } else {
        CAUSE.into()
    };
    Error::in_file(Error::bad_argument(message), folder)
}
