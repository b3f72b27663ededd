//! `bwix extract --bed` and `--region`, which print what bedtools and samtools do.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Result, anyhow};
use bwix::input::{Interval, read_bed};
use bwix::{Index, Region};

use super::fasta;
use crate::args::{FieldArgs, as_list_flag};
use crate::output::{Format, note, print, readable};

/// About how many bytes of regions are extracted together.
const BATCH_BYTES: u64 = 16 << 20;

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("regions").conflicts_with_all(["doc", "doc_number", "range", "to"])))]
pub struct RegionArgs {
    /// Print the sequence of each range in a BED file as FASTA, on its strand, as `bedtools
    /// getfasta -s` does; `-` is standard input
    #[arg(long, value_name = "FILE", group = "regions")]
    bed: Option<PathBuf>,
    /// Print a region such as chr1:100-200 as FASTA, counting from 1, as `samtools faidx` does; may
    /// be repeated
    #[arg(long, value_name = "REGION", group = "regions")]
    region: Vec<OsString>,
    /// Widen each range of --bed or --region by up to N bytes on both sides
    #[arg(long, value_name = "N", default_value_t = 0, requires = "regions")]
    flank: u64,
    /// Start each header with the BED name and `::`, as bedtools' -name does
    #[arg(long, requires = "bed")]
    bed_names: bool,
    /// With --bed or --region, print JSON Lines instead of FASTA
    #[arg(long, requires = "regions", conflicts_with = "fasta")]
    json: bool,
}

/// Where a region was given: on a line of `--bed`, or as the text of a `--region`.
enum Request<'a> {
    Bed(&'a Interval),
    Argument(&'a [u8]),
}

impl RegionArgs {
    pub fn are_given(&self) -> bool {
        self.bed.is_some() || !self.region.is_empty()
    }

    pub fn are_fasta(&self) -> bool {
        self.are_given() && !self.json
    }

    pub fn print(&self, index: &Index, fields: &FieldArgs) -> Result<()> {
        let Some(path) = &self.bed else {
            let texts = Vec::from_iter(self.region.iter().map(|text| text.as_encoded_bytes()));
            let regions = index.parse_regions(&texts)?;
            return self.print_all(
                index,
                fields,
                &regions,
                texts.into_iter().map(Request::Argument),
            );
        };
        let intervals =
            read_bed(path, index).map_err(|error| anyhow!(error.message(as_list_flag)))?;
        if intervals.is_empty() {
            note(format_args!(
                "{}: it has no regions",
                readable(path.as_os_str().as_encoded_bytes())
            ));
        }
        let regions = Vec::from_iter(intervals.iter().map(|interval| interval.region));
        self.print_all(index, fields, &regions, intervals.iter().map(Request::Bed))
    }

    fn print_all<'a>(
        &self,
        index: &Index,
        fields: &FieldArgs,
        regions: &[Region],
        mut requests: impl Iterator<Item = Request<'a>>,
    ) -> Result<()> {
        let mut bytes = 0u64;
        let ends_batch = |region: &Region| {
            bytes = bytes
                .saturating_add(self.flank.saturating_mul(2))
                .saturating_add(region.end - region.start + 256);
            let is_full = bytes >= BATCH_BYTES;
            if is_full {
                bytes = 0;
            }
            is_full
        };
        for batch in regions.split_inclusive(ends_batch) {
            let mut out = Vec::new();
            let extracted = index.extract_regions(batch, self.flank)?;
            for ((region, text), request) in extracted.into_iter().zip(&mut requests) {
                let document = fields.document(index, region.doc)?;
                if self.json {
                    Format::Json.push_record(&mut out, |record| {
                        record.document(region.doc, document.name);
                        record.number("start", region.start).number("end", region.end);
                        record.strand(region.reverse);
                        if let Request::Bed(interval) = request {
                            record.text("label", &interval.label);
                        }
                        record.text("text", &text).fields(&document);
                    });
                    continue;
                }
                fasta::push_header(
                    &mut out,
                    &self.title(document.name, region, &request),
                    &document,
                );
                // bedtools prints a sequence on one line, and samtools wraps it.
                let width = if self.bed.is_some() { usize::MAX } else { fasta::WIDTH };
                for line in text.chunks(width) {
                    out.extend_from_slice(line);
                    out.push(b'\n');
                }
            }
            print(out)?;
        }
        Ok(())
    }

    /// The name in a region's FASTA header, as samtools or bedtools writes it.
    fn title(&self, name: &[u8], Region { start, end, .. }: Region, request: &Request) -> Vec<u8> {
        match request {
            Request::Argument(text) if self.flank == 0 => text.to_vec(),
            Request::Argument(_) => [name, format!(":{}-{end}", start + 1).as_bytes()].concat(),
            Request::Bed(Interval { name, label, strand, .. }) => {
                let label: &[&[u8]] = if self.bed_names { &[label, b"::"] } else { &[] };
                let range = format!(":{start}-{end}({})", String::from_iter(strand));
                [&label.concat(), &name[..], range.as_bytes()].concat()
            }
        }
    }
}
