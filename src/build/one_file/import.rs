//! Reads the documents of an index file back, for a merge.
//!
//! One walk through the file's BWT gives the text, and proves that the BWT is that text's. Every
//! section is then built anew, so nothing else in the file has to be trusted.

use std::ops::Range;

use super::collector::Collector;
use super::index_file::Import;
use crate::Result;
use crate::build::base::{Base, RemovedRows};
use crate::build::merge::Tracked;
use crate::build::merge_plan::{MergePlan, tracked_rate};
use crate::build::options::Options;
use crate::build::threads;
use crate::engine::{TextWalk, View};
use crate::progress::Stage;
use crate::sections::fold::Fold;

/// Where a file's documents lie, in its own text and in the new one.
struct Placement {
    /// The first position of each document in the file, and then the number of rows.
    starts: Vec<u64>,
    /// The first position of each document in the new text, and then the end of the last. A removed
    /// document takes no room there.
    new_starts: Vec<u64>,
}

impl Placement {
    fn new(import: &Import, view: View, first: u64) -> Result<Self> {
        let mut starts = Vec::new();
        view.document_starts(0..view.document_count(), &mut starts)?;
        let mut new_starts = Vec::with_capacity(starts.len());
        new_starts.push(first);
        for (doc, &[start, next]) in starts.array_windows().enumerate() {
            new_starts
                .push(new_starts[doc] + if import.keeps(doc as u64) { next - start } else { 0 });
        }
        Ok(Self { starts, new_starts })
    }

    /// The documents that `len` positions from `first` on touch, each with its part of them.
    fn parts(&self, first: u64, len: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
        let offset = move |position: u64| position.saturating_sub(first).min(len as u64) as usize;
        let docs = self.starts.partition_point(|&start| start <= first) - 1..self.starts.len() - 1;
        docs.map(move |doc| (doc, offset(self.starts[doc])..offset(self.starts[doc + 1])))
            .take_while(|(_, part)| !part.is_empty())
    }
}

impl Collector {
    /// Adds the documents that `import` keeps. With `as_base`, their rows are later copied from the
    /// file, if the options and the budget allow.
    pub fn add_index(&mut self, options: &Options, import: Import, as_base: bool) -> Result<()> {
        let view = import.index.view()?;
        let rows = view.rows();
        let rate = tracked_rate(options, rows);
        let has_removals = import.has_removals();
        let as_base = as_base
            && rows > 0
            && MergePlan::is_possible(options, rows)
            && import.has_rows_for(options);
        let for_base = Tracked::bytes(rows, view.document_count(), rate)
            + if has_removals { rows / 8 } else { 0 };

        self.reading = import.reading_bytes(1);
        self.check(options)?;
        // The file's names and fields, which take about twice their sections, will be held too.
        let held = self.held_bytes(options) + 2 * import.catalog_bytes();
        let fits = |bytes: u64| self.budget.is_none_or(|budget| held + bytes <= budget);
        let as_base = as_base && fits(import.reading_bytes(1) + for_base);
        let extra = if as_base { for_base } else { 0 };
        let threads = (1..=threads::wanted(options.threads)).rev();
        let threads =
            { threads }.find(|&count| fits(import.reading_bytes(count) + extra)).unwrap_or(1);

        view.verify_structures(&*options.progress)?;
        match view.fold() {
            Some(fold) => self.read_folded(options, &import, fold, threads)?,
            None => self.read_indexed(options, import, as_base, threads)?,
        }
        // What this file took is free again.
        self.reading = 0;
        options.release_memory();
        self.check(options)
    }

    fn read_folded(
        &mut self,
        options: &Options,
        import: &Import,
        fold: &Fold,
        threads: usize,
    ) -> Result<()> {
        let view = import.index.view()?;
        let names = import.field_names()?;
        let mut report =
            |first, _: &[u8]| (options.progress)(Stage::ReadingIndex.at(first, view.rows()));
        Ok(view.walk_original(fold, threads, &mut report, &mut |doc, part, is_last| {
            if import.keeps(doc) {
                self.push_text(options, &mut part.to_vec())?;
                if is_last {
                    self.close_document(
                        options,
                        view.document_name(doc)?,
                        &import.fields(doc, &names)?,
                    )?;
                }
            }
            Ok(())
        })?)
    }

    fn read_indexed(
        &mut self,
        options: &Options,
        import: Import,
        as_base: bool,
        threads: usize,
    ) -> Result<()> {
        let view = import.index.view()?;
        let rows = view.rows();
        let rate = tracked_rate(options, rows);
        let placement = Placement::new(&import, view, self.rows)?;
        let names = import.field_names()?;
        let removed = if as_base && import.has_removals() {
            RemovedRows::new(rows)?
        } else {
            RemovedRows::default()
        };
        let decode = |first: u64, rows: &[u64], symbols: &[u16]| {
            let bytes = view.bytes_of_walk(first, symbols)?;
            let mut tracked = Tracked::new(rate);
            for (doc, part) in placement.parts(first, rows.len()).filter(|_| as_base) {
                let offset = first + part.start as u64 - placement.starts[doc];
                if import.keeps(doc as u64) {
                    tracked.note_run(placement.new_starts[doc] + offset, &rows[part], offset == 0);
                } else {
                    rows[part].iter().for_each(|&row| removed.add(row));
                }
            }
            Ok((first, bytes, tracked))
        };

        let (first_position, first_document) = (self.rows, self.tally.documents);
        let mut tracked = Tracked::new(rate);
        TextWalk::new(view, threads)?.run(threads, decode, |(first, mut bytes, more)| {
            tracked.extend(more);
            for (doc, part) in placement.parts(first, bytes.len()) {
                if !import.keeps(doc as u64) {
                    continue;
                }
                let is_end = first + part.end as u64 == placement.starts[doc + 1];
                self.push_text(options, &mut bytes[part.start..part.end - usize::from(is_end)])?;
                if is_end {
                    let name = import.index.document_name(doc as u64)?;
                    self.close_document(options, name, &import.fields(doc as u64, &names)?)?;
                }
            }
            (options.progress)(Stage::ReadingIndex.at(first + bytes.len() as u64, rows));
            Ok(())
        })?;

        if as_base {
            let positions = first_position..self.rows;
            let documents = self.tally.documents - first_document;
            let tracked = Some(tracked);
            self.set_base(Some(Base {
                index: import.index,
                removed,
                positions,
                documents,
                tracked,
            }));
        }
        Ok(())
    }
}
