//! The methods of [`Builder`] that set its options.

use super::builder::Builder;
use super::folding::FoldList;
use super::options::Levels;
use crate::sections::tables::Units;
use crate::{Profile, Progress, Result};

/// # Options
impl Builder {
    /// Chooses between speed and size.
    ///
    /// ```
    /// let bytes = bwix::Builder::new().profile(bwix::Profile::Small).write_to_vec()?;
    /// assert_eq!(bwix::Index::from_bytes(bytes)?.profile(), bwix::Profile::Small);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn profile(mut self, profile: Profile) -> Self {
        self.options.layout.profile = profile;
        self.options.chosen.profile = true;
        self
    }

    /// Samples one position in `rate`, at most 65,536. Halving it about halves the time to locate
    /// a hit, and doubles the samples' size. With 0 the index cannot locate, and extracts slowly.
    ///
    /// In the [runs](Profile::Runs) profile the samples are fewer the more the text repeats itself,
    /// and the rate scales their distance. With 0 that profile only counts.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new().sample_rate(0);
    /// builder.add("fruit", b"banana")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.count(b"ana")?, 2);
    /// assert!(!index.can_locate());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn sample_rate(mut self, rate: u32) -> Self {
        self.options.sample_rate = Some(rate);
        self
    }

    /// Stores Ψ/B_k levels. K levels set the sample rate to 2^K; asking for a different rate as
    /// well is an error.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new().levels(bwix::Levels::Count(2));
    /// builder.add("fruit", b"banana")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!((index.level_count(), index.sample_rate()), (2, 4));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn levels(mut self, levels: Levels) -> Self {
        self.options.levels = levels;
        self.options.chosen.levels = true;
        self
    }

    /// Makes searches ignore the case of ASCII letters, as suits a soft-masked genome. Extraction
    /// still gives the case that was added.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new().fold_case(true);
    /// builder.add("chr1", b"ACgtAC")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.count(b"cGT")?, 1);
    /// assert_eq!(index.extract(0, 0..6)?, b"ACgtAC");
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn fold_case(mut self, fold: bool) -> Self {
        self.options.fold_case = fold || self.options.lists_case();
        self.options.chosen.fold_case = true;
        self
    }

    /// Makes every search find text that reads the same. `list` has any of these, with commas
    /// between them, or is `none`, the default:
    ///
    /// | | makes equal |
    /// | --- | --- |
    /// | `case` | upper and lower case in every script: `ß` and `SS`, `ς` and `Σ` |
    /// | `accents` | a letter with and without its accents, composed or not |
    /// | `forms` | Unicode's compatibility forms (NFKC), and typographic quotes and dashes with their plain twins |
    /// | `space` | any run of white space and one blank |
    /// | `I=L`, or any such pair | those characters |
    ///
    /// Patterns are folded as the text was. Offsets, line numbers and extracted text are those of
    /// the original documents. A hit covers each character or run of white space of which it has a
    /// part, so [its length](crate::Hits::regions) may differ from the pattern's, and `s` has two
    /// hits in one `ß`. Errors and least lengths count in the folded text.
    /// [`grep`](crate::Index::grep) and [`filter`](crate::Index::filter) match the original text.
    /// Releases before 0.1.2 refuse the file.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new().fold("case,accents,space")?;
    /// builder.add("menu", "Café\n  Москва")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.count("cafe москва")?, 1);
    /// assert_eq!(index.extract(0, 0..5)?, "Café".as_bytes());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn fold(mut self, list: &str) -> Result<Self> {
        let options = &mut self.options;
        options.fold_list = FoldList::parse(list)?;
        options.fold_case = (options.chosen.fold_case && options.fold_case) || options.lists_case();
        options.chosen.folding = true;
        Ok(self)
    }

    /// Stores where lines start, at about a byte a line, so that
    /// [`Index::grep`](crate::Index::grep) decodes single lines instead of whole documents. An
    /// index without samples cannot use line starts, and stores none.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new().line_numbers(true);
    /// builder.add("list", "apple\nbanana\n")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.line_number(0, 6)?, 2);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn line_numbers(mut self, store: bool) -> Self {
        self.options.line_numbers = store;
        self.options.chosen.line_numbers = true;
        self
    }

    /// Stores the LCP array and the shape of the suffix tree, at a little over 5 bits a byte, for
    /// [`Index::lcp`](crate::Index::lcp), [`Node`](crate::Node), fast repeats and fast matching
    /// statistics. It needs samples.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new().lcp(true);
    /// builder.add("fruit", b"banana")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.longest_repeat()?.unwrap().len, 3); // "ana"
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn lcp(mut self, store: bool) -> Self {
        self.options.lcp = store;
        self.options.chosen.lcp = true;
        self
    }

    /// Stores the text itself too, at about 2.7 bits a byte of prose or code and 2 a base.
    /// Extraction, [`Index::grep`](crate::Index::grep) and search with edits then read it many
    /// times as fast as they would from the BWT. It needs samples.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new().store_text(true);
    /// builder.add("fruit", b"banana")?;
    /// assert!(bwix::Index::from_bytes(builder.write_to_vec()?)?.has_stored_text());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn store_text(mut self, store: bool) -> Self {
        self.options.store_text = store;
        self.options.chosen.store_text = true;
        self
    }

    /// Stores each row's document, so that [`Index::search`](crate::Index::search) and other
    /// questions about documents take a nanosecond or two a hit, where locating takes hundreds.
    /// For `n` documents it takes log2(`n`) bits a byte of text, or one more. It needs samples.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new().document_array(true);
    /// builder.add("fruit", b"banana")?;
    /// assert!(bwix::Index::from_bytes(builder.write_to_vec()?)?.has_document_array());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn document_array(mut self, store: bool) -> Self {
        self.options.document_array = store.then_some(Units::Passages);
        self.options.chosen.document_array = true;
        self
    }

    /// A [`document_array`](Self::document_array) of the [groups](crate::Index::groups) of a field,
    /// in place of one of documents. It serves only questions about those groups, and for `n`
    /// groups takes log2(`n`) bits a byte of text.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new().document_array_by("sample");
    /// builder.add_with_fields("contig_1", &b"GATTACA"[..], &[("sample", b"K-12")])?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.document_array_field()?, Some(&b"sample"[..]));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn document_array_by(mut self, field: impl Into<String>) -> Self {
        self.options.document_array = Some(Units::Groups(field.into()));
        self.options.chosen.document_array = true;
        self
    }

    /// Stores the BWT of the reversed text too, so that a search can grow a string at either end.
    /// The second BWT speeds up [maximal matches](crate::Index::maximal_matches),
    /// [overlaps](crate::Index::overlap), [`count_next`](crate::Index::count_next) and searches for
    /// short patterns with many mismatches. It takes 2.3 bits a base or about 4 a byte of text, and
    /// doubles the time of a build. It needs samples.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new().bidirectional(true);
    /// builder.add("fruit", b"banana")?;
    /// assert!(bwix::Index::from_bytes(builder.write_to_vec()?)?.is_bidirectional());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn bidirectional(mut self, is_bidirectional: bool) -> Self {
        self.options.bidirectional = is_bidirectional;
        self.options.chosen.bidirectional = true;
        self
    }

    /// Lays the file out for readers at a URL: a count then takes three or four round trips, opening
    /// included, and a ranked [`search`](crate::Index::search) with snippets about seven. The file
    /// gets a second copy of the BWT, and an index of the field `title`. This also turns on
    /// [`store_text`](Self::store_text) and [`document_array`](Self::document_array), which can be
    /// set otherwise before or after it. It needs samples.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new().for_hosting(true);
    /// builder.add("fruit", b"banana")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert!(index.is_for_hosting() && index.has_stored_text() && index.has_document_array());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn for_hosting(mut self, is_hosted: bool) -> Self {
        self.options.for_hosting = is_hosted;
        self.options.chosen.for_hosting = true;
        if is_hosted && !self.options.chosen.store_text {
            self = self.store_text(true);
        }
        if is_hosted && !self.options.chosen.document_array {
            self = self.document_array(true);
        }
        self
    }

    /// Sets the number of threads; 0, the default, means one for each core. A large text is
    /// sorted in batches side by side, wherever that is faster than one sort on one thread.
    ///
    /// ```
    /// let build = |threads| {
    ///     let mut builder = bwix::Builder::new().threads(threads);
    ///     builder.add("fruit", b"banana")?;
    ///     builder.write_to_vec()
    /// };
    /// assert_eq!(build(1)?, build(2)?);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.options.threads = threads;
        self
    }

    /// Stores a value for [`Index::metadata`](crate::Index::metadata), in place of any earlier one
    /// for this key.
    ///
    /// ```
    /// let builder = bwix::Builder::new().metadata("assembly", "GRCh38");
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.metadata()?, [("assembly", &b"GRCh38"[..])]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn metadata(mut self, key: impl Into<String>, value: impl AsRef<[u8]>) -> Self {
        self.options.set_metadata(key.into(), value.as_ref().to_vec());
        self
    }

    /// Calls `report` with the build's progress, from any thread.
    ///
    /// ```
    /// let (sender, reports) = std::sync::mpsc::channel();
    /// let builder = bwix::Builder::new().progress(move |progress| sender.send(progress).unwrap());
    /// builder.write_to_vec()?;
    /// assert_eq!(reports.try_iter().last().unwrap().stage, "writing");
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn progress(mut self, report: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.options.progress = std::sync::Arc::new(report);
        self
    }
}
