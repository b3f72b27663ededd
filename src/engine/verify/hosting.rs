//! Checks the sections for hosting against the sections that they repeat, which have passed.

use crate::engine::View;
use crate::error::Fallible;
use crate::progress::{Report, Stage};
use crate::sections::fold::Excerpt;
use crate::sections::hosting::{TITLE_FIELD, TitleKeys};
use crate::sections::text::{Paged, TextPage};

/// The blocks or pages in one job.
const JOB_PAGES: u64 = 64;

impl View<'_> {
    pub(super) fn check_hosting(self, report: Report) -> Fallible<()> {
        let each_page = |count: u64, check: &(dyn Fn(u64) -> Fallible<()> + Sync)| {
            self.run_checks(count.div_ceil(JOB_PAGES), Stage::CheckingHosting, report, |job| {
                (job * JOB_PAGES..count.min((job + 1) * JOB_PAGES)).try_for_each(check)
            })
        };
        let (pages, alphabet) = (self.pages, self.alphabet());
        if let Some(separators) = &self.sections.separators {
            separators.check(pages, alphabet, &|string| self.rows_below(string))?;
            each_page(separators.blocks.count, &|number| {
                let (ranks, symbols) = (|row| self.ranks_at(row), |row| self.symbols_from(row));
                separators.blocks.check(pages, alphabet, number, ranks, symbols)
            })?;
        }
        if let Some(paged) = self.text_pages() {
            each_page(paged.count(), &|number| self.check_text_page(paged, number))?;
        }
        if let Some(titles) = &self.sections.titles {
            let mut keys = TitleKeys::default();
            for doc in 0..self.document_count() {
                keys.push(doc, &self.fold_text(self.stored_field(doc, TITLE_FIELD.as_bytes())?)?)?;
            }
            titles.check(pages, &keys)?;
        }
        Ok(())
    }

    /// Checks the case of a page's letters, its labels and its edits. The walk has checked the letters.
    fn check_text_page(self, paged: &Paged, number: u64) -> Fallible<()> {
        let page = paged.page(self.pages, number)?;
        let mut restored = self.folded(page.text());
        if let Some(case) = self.sections.case {
            case.restore(self.cpu, self.pages, page.positions.start, &mut restored)?;
        }
        let is_right = restored == page.text();
        self.pages.require(is_right, "TP3", page.offset, "a letter has the wrong case")?;
        for label in page.labels(self.pages)? {
            let is_right = label.doc < self.document_count()
                && self.sections.documents.name(self.pages, label.doc)? == label.name
                && self.stored_field(label.doc, TITLE_FIELD.as_bytes())? == label.title;
            if !is_right {
                return Err(page.wrong_label(self.pages));
            }
        }
        self.check_page_edits(&page)
    }

    fn check_page_edits(self, page: &TextPage) -> Fallible<()> {
        if page.edits().is_empty() {
            return Ok(());
        }
        // The page's varints need not be the shortest, so its bytes are compared once they are read.
        let read = |edits: &[u8]| {
            let mut excerpt = Excerpt::default();
            excerpt.push(page.text(), edits).map(|()| excerpt)
        };
        let most_bytes = page.edits().len() as u64;
        let expected = self
            .fold()
            .map(|it| it.original.page_edits(self.pages, page.positions.clone(), most_bytes));
        let expected = expected.transpose()?.flatten().and_then(|edits| read(&edits));
        let is_right = expected.is_some() && expected == read(page.edits());
        self.pages.require(is_right, "TP5", page.offset, "a page of text has wrong edits")
    }
}
