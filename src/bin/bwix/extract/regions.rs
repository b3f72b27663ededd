//! `bwix extract --bed` and `--region`, which print what bedtools and samtools do.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Result, anyhow};
use bwix::input::{Interval, read_bed};
use bwix::{Index, Region};

use super::fasta;
use crate::fields::Fields;
use crate::output::{note, print, readable, strand};
use crate::{flags, json};

/// About what is extracted together.
const BATCH_BYTES: u64 = 16 << 20;

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("places").conflicts_with_all(["doc", "doc_number", "range", "to"])))]
pub struct Regions {
    /// Print the sequence of each range in a BED file as FASTA, on its strand, as `bedtools
    /// getfasta -s` does; `-` is standard input
    #[arg(long, value_name = "FILE", group = "places")]
    bed: Option<PathBuf>,
    /// Print a region such as chr1:100-200 as FASTA, counting from 1, as `samtools faidx` does; may
    /// be repeated
    #[arg(long, value_name = "REGION", group = "places")]
    region: Vec<OsString>,
    /// Widen each range of --bed or --region by up to N bytes on both sides
    #[arg(long, value_name = "N", default_value_t = 0, requires = "places")]
    flank: u64,
    /// Start each header with the BED name and `::`, as bedtools' -name does
    #[arg(long, requires = "bed")]
    bed_names: bool,
    /// With --bed or --region, print JSON Lines instead of FASTA
    #[arg(long, requires = "places", conflicts_with = "fasta")]
    json: bool,
}

/// How a region was asked for.
enum Source<'a> {
    Bed(&'a Interval),
    Argument(&'a [u8]),
}

impl Regions {
    pub fn are_given(&self) -> bool {
        self.bed.is_some() || !self.region.is_empty()
    }

    pub fn are_fasta(&self) -> bool {
        self.are_given() && !self.json
    }

    pub fn print(&self, index: &Index, fields: &Fields) -> Result<()> {
        let Some(path) = &self.bed else {
            let texts = Vec::from_iter(self.region.iter().map(|text| text.as_encoded_bytes()));
            let regions = index.parse_regions(&texts)?;
            return self.print_all(
                index,
                fields,
                &regions,
                texts.into_iter().map(Source::Argument),
            );
        };
        let intervals =
            read_bed(path, index).map_err(|error| anyhow!(error.message(flags::of_list)))?;
        if intervals.is_empty() {
            note(format_args!(
                "{}: it has no regions",
                readable(path.as_os_str().as_encoded_bytes())
            ));
        }
        let regions = Vec::from_iter(intervals.iter().map(|interval| interval.region));
        self.print_all(index, fields, &regions, intervals.iter().map(Source::Bed))
    }

    fn print_all<'a>(
        &self,
        index: &Index,
        fields: &Fields,
        regions: &[Region],
        mut sources: impl Iterator<Item = Source<'a>>,
    ) -> Result<()> {
        let mut bytes = 0u64;
        let ends_batch = |region: &Region| {
            bytes = bytes
                .saturating_add(self.flank.saturating_mul(2))
                .saturating_add(region.end - region.start + 256);
            bytes >= BATCH_BYTES && std::mem::take(&mut bytes) > 0
        };
        for batch in regions.split_inclusive(ends_batch) {
            let mut out = Vec::new();
            for ((region, text), source) in
                index.extract_regions(batch, self.flank)?.into_iter().zip(&mut sources)
            {
                let name = index.document_name(region.doc)?;
                let values = fields.of(index, region.doc)?;
                if self.json {
                    json::line(&mut out, |record| {
                        record.number("doc", region.doc).text("name", name);
                        record.number("start", region.start).number("end", region.end);
                        record.text("strand", strand(region.reverse));
                        if let Source::Bed(interval) = source {
                            record.text("label", &interval.label);
                        }
                        values.add_to(record.text("text", &text));
                    });
                    continue;
                }
                fasta::push_header(&mut out, &self.title(name, region, &source), &values);
                let width = if self.bed.is_some() { usize::MAX } else { fasta::WIDTH as usize };
                for line in text.chunks(width) {
                    out.extend_from_slice(line);
                    out.push(b'\n');
                }
            }
            print(out)?;
        }
        Ok(())
    }

    fn title(&self, name: &[u8], Region { start, end, .. }: Region, source: &Source) -> Vec<u8> {
        match source {
            Source::Argument(text) if self.flank == 0 => text.to_vec(),
            Source::Argument(_) => [name, format!(":{}-{end}", start + 1).as_bytes()].concat(),
            Source::Bed(Interval { label, strand, .. }) => {
                let label: &[&[u8]] = if self.bed_names { &[label, b"::"] } else { &[] };
                let place = format!(":{start}-{end}({})", String::from_iter(strand));
                [&label.concat(), name, place.as_bytes()].concat()
            }
        }
    }
}
