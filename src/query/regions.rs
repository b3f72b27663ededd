//! Extracts ranges with their surroundings: regions of a genome with their flanks, and snippets.

use alloc::{format, vec::Vec};
use core::ops::Range;

use super::characters::{MOST_TAIL, cut_at_end, cut_at_start, is_tail};
use super::nucleotides::reverse_complement;
use crate::index::names::{Named, shown};
use crate::{Error, Index, Match, Piece, Region, Result};

impl From<Match> for Region {
    fn from(Match { doc, start, end, reverse, .. }: Match) -> Self {
        Self { doc, start, end, reverse }
    }
}

/// # Regions and snippets
impl Index<'_> {
    /// Parses regions as samtools writes them: `chr1`, `chr1:100` to the end, or `chr1:100-200`.
    /// The numbers count from 1 and may have commas. The end is inclusive, and is clamped to the
    /// document's end. If the whole text is a document's name, it means that document; write
    /// `{name}:1-5` to set the name apart.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("chr1", b"GATTACA")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let region = index.parse_regions(&["chr1:2-4"])?[0];
    /// assert_eq!((region.start, region.end), (1, 4));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn parse_regions(&self, texts: &[impl AsRef<[u8]>]) -> Result<Vec<Region>> {
        let texts = texts.iter().map(AsRef::as_ref);
        let named = Named::find(self, texts.clone().flat_map(|text| [text, split_region(text).0]))?;
        let parse = |text: &[u8]| {
            let (name, bounds) = if named.has(text) { (text, None) } else { split_region(text) };
            let doc = named.only(name)?;
            let len = self.document_len(doc)?;
            let refusal = match bounds.map_or(Some([1, u64::MAX]), parse_bounds) {
                None => "is not like chr1, chr1:100 or chr1:100-200".into(),
                Some([0, _]) => "starts at 0, but regions count from 1".into(),
                Some([first, last]) if last < first => "ends before it starts".into(),
                Some([first, _]) if first > len.max(1) => {
                    format!("starts past the end of its document, which has {len} bytes")
                }
                Some([first, last]) => {
                    return Ok(Region {
                        doc,
                        start: first - 1,
                        end: last.min(len),
                        reverse: false,
                    });
                }
            };
            Err(Error::BadArgument(format!("the region `{}` {refusal}", shown(text))))
        };
        texts.map(parse).collect()
    }

    /// Each region with `flank` more bytes on both sides, as far as its document goes, and its
    /// text. The text of a reverse region is reversed and complemented, and keeps its case.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("chr1", b"GATTACA")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let (flanked, text) = &index.extract_regions(&index.parse_regions(&["chr1:2-4"])?, 2)?[0];
    /// assert_eq!((flanked.start, flanked.end, &text[..]), (0, 6, &b"GATTAC"[..]));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn extract_regions(
        &self,
        regions: &[Region],
        flank: u64,
    ) -> Result<Vec<(Region, Vec<u8>)>> {
        let widen = |region: &Region| self.widen(region.doc, region.start..region.end, flank);
        let ranges = regions.iter().map(widen).collect::<Result<Vec<_>>>()?;
        let texts = self.extract_many(&ranges)?;
        let oriented = |region: &Region, range: Range<u64>, text: Vec<u8>| {
            let text = if region.reverse { reverse_complement(text) } else { text };
            (Region { start: range.start, end: range.end, ..*region }, text)
        };
        let all = regions.iter().zip(ranges).zip(texts);
        Ok(all.map(|((region, (_, range)), text)| oriented(region, range, text)).collect())
    }

    /// Each range of a document with up to `context` bytes on both sides. With `whole_characters`,
    /// no UTF-8 character is cut: a character at the edge is included if part of it is in the range
    /// itself, and otherwise left out.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let snippet = &index.snippets(&[(0, 2..3)], 1, true)?[0];
    /// assert_eq!((snippet.offset, &snippet.text[..]), (1, &b"ana"[..]));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn snippets(
        &self,
        ranges: &[(u64, Range<u64>)],
        context: u64,
        whole_characters: bool,
    ) -> Result<Vec<Piece>> {
        self.warm_lens(ranges)?;
        let margin = context.saturating_add(if whole_characters { MOST_TAIL } else { 0 });
        let widen = |(doc, range): &(u64, Range<u64>)| self.widen(*doc, range.clone(), margin);
        let wide = ranges.iter().map(widen).collect::<Result<Vec<_>>>()?;
        let texts = self.extract_many(&wide)?;
        let snippet = |(doc, range): &(u64, Range<u64>), wide: u64, mut text: Vec<u8>| {
            let mut offset = wide;
            if whole_characters {
                let range = (range.start - wide) as usize..(range.end - wide) as usize;
                let kept =
                    whole_character_context(&text, range, context.try_into().unwrap_or(usize::MAX));
                offset += kept.start as u64;
                text.truncate(kept.end);
                text.drain(..kept.start);
            }
            Piece { doc: *doc, offset, text }
        };
        let starts = wide.iter().map(|(_, range)| range.start);
        let all = ranges.iter().zip(starts).zip(texts);
        Ok(all.map(|((range, wide), text)| snippet(range, wide, text)).collect())
    }

    fn widen(&self, doc: u64, range: Range<u64>, by: u64) -> Result<(u64, Range<u64>)> {
        self.check_range(doc, &range)?;
        let end = self.document_len(doc)?.min(range.end.saturating_add(by));
        Ok((doc, range.start.saturating_sub(by)..end))
    }
}

/// Widens `range` by the whole characters within `context` bytes of it, and by the rest of any
/// character that it cuts.
pub(super) fn whole_character_context(
    text: &[u8],
    range: Range<usize>,
    context: usize,
) -> Range<usize> {
    let first = range.start.saturating_sub(context);
    let last = range.end.saturating_add(context).min(text.len());
    let is_inside = text.get(range.start).is_some_and(|&byte| is_tail(byte));
    let least_start = range.start - if is_inside { cut_at_end(&text[..range.start]) } else { 0 };
    let is_open = cut_at_end(&text[..range.end]) > 0;
    let least_end = range.end + if is_open { cut_at_start(&text[range.end..]) } else { 0 };
    let start = first + cut_at_start(&text[first..]);
    start.min(least_start)..(last - cut_at_end(&text[..last])).max(least_end)
}

/// Splits a region into its name, without braces, and the text after the last colon, if any.
fn split_region(text: &[u8]) -> (&[u8], Option<&[u8]>) {
    let colon = text.iter().rposition(|&byte| byte == b':').filter(|_| !text.ends_with(b"}"));
    let name = &text[..colon.unwrap_or(text.len())];
    let braced = name.strip_prefix(b"{").and_then(|name| name.strip_suffix(b"}"));
    (braced.unwrap_or(name), colon.map(|colon| &text[colon + 1..]))
}

fn parse_bounds(text: &[u8]) -> Option<[u64; 2]> {
    let text = str::from_utf8(text).ok()?.replace(',', "");
    let (first, last) = text.split_once('-').unwrap_or((&text, ""));
    let number =
        |text: &str, default| if text.is_empty() { Some(default) } else { text.parse().ok() };
    Some([number(first, 1)?, number(last, u64::MAX)?])
}
