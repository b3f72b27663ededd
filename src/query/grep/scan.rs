//! Scans a job on one thread: decodes its parts, and finds the whole lines in them that match. A
//! line that is cut, or lacks its line feed, is left for `join`.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use memchr::{memchr, memrchr};

use super::batch::{Batch, MatchingLine, ScannedPart, count_feeds};
use super::finder::{Caches, Finder};
use super::jobs::Part;
use super::line::{BYTE_ORDER_MARK, Output};
use super::matcher::Matcher;
use super::multiline;
use crate::engine::View;
use crate::error::{Fallible, reserved};

/// Keeps working memory from one job to the next.
struct Pool<T>(Mutex<Vec<T>>);

impl<T> Pool<T> {
    fn take(&self) -> Option<T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).pop()
    }

    fn give(&self, item: T) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(item);
    }
}

pub(super) struct Scanner {
    finder: Finder,
    output: Output,
    caches: Pool<Caches>,
    batches: Pool<Batch>,
}

impl Scanner {
    pub fn new(matcher: Matcher, output: Output) -> Self {
        Self {
            finder: Finder::new(matcher),
            output,
            caches: Pool(Mutex::default()),
            batches: Pool(Mutex::default()),
        }
    }

    pub fn is_multiline(&self) -> bool {
        self.finder.matcher.is_multiline
    }

    /// Runs `work` with caches that no other thread has.
    fn with_caches<T>(&self, work: impl FnOnce(&mut Caches) -> T) -> T {
        let mut caches = self.caches.take().unwrap_or_else(|| self.finder.caches());
        let result = work(&mut caches);
        self.caches.give(caches);
        result
    }

    /// The matches in `line`, which includes its line feed if it has one.
    pub fn matches(&self, line: &[u8]) -> Vec<Range<usize>> {
        let mut matches = Vec::new();
        let matcher = &self.finder.matcher;
        self.with_caches(|caches| {
            matcher.push_matches(&mut caches.matcher, line, false, self.output.spans, &mut matches);
        });
        matches
    }

    /// Keeps a finished batch's buffers for a later job.
    pub fn recycle(&self, mut batch: Batch) {
        batch.parts.clear();
        batch.hits.clear();
        batch.matches.clear();
        self.batches.give(batch);
    }

    pub fn scan(&self, view: View, job: Vec<Part>) -> Fallible<Batch> {
        let mut batch = self.batches.take().unwrap_or_default();
        let len: u64 = job.iter().map(|part| part.bytes.end - part.bytes.start).sum();
        if (batch.text.len() as u64) < len {
            batch.text = reserved(len + len / 4)?;
            batch.text.resize((len + len / 4) as usize, 0);
        }
        // Decoding from the BWT has to be batched over all parts. Stored text can be decoded part
        // by part, which skips the parts after a document has reached `max_count`. In a remote
        // file, though, each part would take separate round trips.
        let is_lazy = view.has_text() && !view.is_remote() && self.output.max_count.is_some();
        if !is_lazy {
            decode(view, &job, &mut batch.text)?;
        }
        self.with_caches(|caches| {
            let mut end = 0;
            let mut wanted = (u64::MAX, 0);
            for part in job {
                let bytes = end..end + (part.bytes.end - part.bytes.start) as usize;
                end = bytes.end;
                if wanted.0 != part.doc {
                    wanted = (part.doc, self.output.most_hits());
                }
                if wanted.1 > 0 {
                    if is_lazy {
                        decode(view, std::slice::from_ref(&part), &mut batch.text[bytes.clone()])?;
                    }
                    wanted.1 -= self.scan_part(caches, &mut batch, part, bytes, wanted.1);
                }
            }
            Ok(batch)
        })
    }

    /// Adds a part, whose text is at `bytes` in the batch, and at most `most` of its matching lines
    /// to the batch. Returns the number of lines added, or 0 in a multiline search, which does not
    /// use `most`.
    fn scan_part(
        &self,
        caches: &mut Caches,
        batch: &mut Batch,
        part: Part,
        bytes: Range<usize>,
        most: u64,
    ) -> u64 {
        if self.is_multiline() {
            let matcher = &self.finder.matcher;
            multiline::scan(matcher, &mut caches.matcher, self.output, batch, part, bytes);
            return 0;
        }
        let Batch { text, parts, hits, matches } = batch;
        let in_part = whole_lines(&part, &text[bytes.clone()]);
        let body = bytes.start + in_part.start..bytes.start + in_part.end;
        let lines = &text[body.clone()];
        let first_hit = hits.len();
        let matcher = &self.finder.matcher;
        let mut candidates = self.finder.start(caches, lines, most);
        // `line_count` is the number of lines before offset `counted`.
        let mut counted = 0;
        let mut line_count = 0;
        while ((hits.len() - first_hit) as u64) < most
            && let Some((line, is_sure)) = self.finder.next(caches, &mut candidates)
        {
            let first_match = matches.len();
            let whole = &lines[line.clone()];
            matcher.push_matches(&mut caches.matcher, whole, is_sure, self.output.spans, matches);
            if matches.len() > first_match {
                line_count += count_feeds(&lines[counted..line.start]) + 1;
                counted = line.end;
                hits.push(MatchingLine {
                    bytes: body.start + line.start..body.start + line.end,
                    index: line_count - 1,
                    lines: 1,
                    weight: 1,
                    matches: first_match..matches.len(),
                });
            }
        }
        // Most documents have no match, and nothing needs the number of their lines.
        let is_needed = !part.ends_region || body.end < bytes.end || self.output.context != [0, 0];
        line_count += if is_needed { count_feeds(&lines[counted..]) } else { 0 };
        parts.push(ScannedPart { part, bytes, body, line_count, hits: first_hit..hits.len() });
        (hits.len() - first_hit) as u64
    }
}

/// Decodes the parts one after the other into the start of `text`.
fn decode(view: View, parts: &[Part], mut text: &mut [u8]) -> Fallible<()> {
    if view.fold().is_some() {
        let pieces = Vec::from_iter(parts.iter().map(|part| (part.doc, part.bytes.clone())));
        for original in view.extract_original(&pieces)? {
            let target;
            (target, text) = text.split_at_mut(original.len());
            target.copy_from_slice(&original);
        }
        return Ok(());
    }
    let mut targets = Vec::with_capacity(parts.len());
    for Part { doc, bytes, .. } in parts {
        let target_text;
        (target_text, text) = text.split_at_mut((bytes.end - bytes.start) as usize);
        targets.push(view.target(*doc, bytes.start, target_text)?);
    }
    view.fill(&mut targets)
}

/// The range of the lines that lie wholly in a part's text. It leaves out a first line that starts
/// with a byte order mark.
fn whole_lines(part: &Part, text: &[u8]) -> Range<usize> {
    let has_mark = part.bytes.start == 0 && text.starts_with(BYTE_ORDER_MARK);
    let start = if part.line.is_none() || has_mark {
        memchr(b'\n', text).map_or(text.len(), |feed| feed + 1)
    } else {
        0
    };
    start..memrchr(b'\n', &text[start..]).map_or(start, |feed| start + feed + 1)
}
