//! The options that choose what an index stores.

use bwix::{Builder, Levels};

#[derive(clap::Args)]
pub struct StorageArgs {
    /// The choice between speed and size [default: fast]
    #[arg(long, value_enum)]
    profile: Option<ProfileChoice>,
    /// Store every Nth position: a lower N makes locate faster and the file larger; with 0 the
    /// index cannot locate [default: 32]
    #[arg(long, value_name = "N")]
    sample: Option<u32>,
    /// Store K levels of Grossi and Vitter's compressed suffix array, to study it or to bound each
    /// lookup at K steps; sets --sample to 2^K. For speed, a lower --sample is the better use of
    /// the space
    #[arg(long, value_name = "K|auto", value_parser = parse_levels)]
    levels: Option<Levels>,
    /// Store the LCP array and suffix tree, at about 5 bits a byte: stats needs them, repeats is faster,
    /// and match then takes linear time
    #[arg(long)]
    lcp: bool,
    /// Also store a compressed copy of the text, at 2 to 3 bits a byte, for much faster extract,
    /// grep and --edits
    #[arg(long)]
    store_text: bool,
    /// Store each byte's document, at log2(documents) + 1 bits a byte, so that search, --by and
    /// other questions about documents locate nothing
    #[arg(long)]
    document_array: bool,
    /// Make --document-array for the values of this field, at log2(values) bits a byte; it then
    /// serves only questions --by that field, which it keeps
    #[arg(long, value_name = "FIELD", requires = "document_array")]
    by: Option<String>,
    /// Also store the reversed text's BWT, at 2 to 4 bits a byte, for much faster match, overlap,
    /// count --next and short patterns with many --mismatches
    #[arg(long)]
    bidirectional: bool,
    /// Lay the index out for searching it at a URL in a few round trips; implies --store-text and
    /// --document-array
    #[arg(long)]
    for_hosting: bool,
    /// Make every search find text that reads the same: any of case, accents, forms, space, and
    /// pairs such as I=L, with commas between them; or none
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    fold: Option<String>,
    /// Make every search ignore the case of ASCII letters; FASTA and FASTQ imply it
    #[arg(long)]
    fold_case: bool,
    /// Do not store where lines start, which saves about a byte a line; grep then decodes each
    /// document that has a hit
    #[arg(long)]
    no_line_numbers: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ProfileChoice {
    /// The fastest queries
    Fast,
    /// A smaller file, with slower queries
    Small,
    /// The smallest by far if the documents are nearly copies of each other
    Runs,
}

fn parse_levels(text: &str) -> Result<Levels, &'static str> {
    match text {
        "auto" => Ok(Levels::Auto),
        _ => text.parse().map(Levels::Count).map_err(|_| "expected a number or `auto`"),
    }
}

impl StorageArgs {
    /// A builder with only the given options set, since the input or an earlier index decides the
    /// rest.
    pub fn builder(&self) -> bwix::Result<Builder> {
        let mut builder = Builder::new();
        if let Some(list) = &self.fold {
            builder = builder.fold(list)?;
        }
        if self.no_line_numbers {
            builder = builder.line_numbers(false);
        }
        if self.fold_case {
            builder = builder.fold_case(true);
        }
        if self.for_hosting {
            builder = builder.for_hosting(true);
        }
        if self.bidirectional {
            builder = builder.bidirectional(true);
        }
        if self.lcp {
            builder = builder.lcp(true);
        }
        if self.store_text {
            builder = builder.store_text(true);
        }
        if let Some(field) = &self.by {
            builder = builder.document_array_by(field);
        } else if self.document_array {
            builder = builder.document_array(true);
        }
        builder = match self.profile {
            Some(ProfileChoice::Fast) => builder.profile(bwix::Profile::Fast),
            Some(ProfileChoice::Small) => builder.profile(bwix::Profile::Small),
            Some(ProfileChoice::Runs) => builder.profile(bwix::Profile::Runs),
            None => builder,
        };
        if let Some(rate) = self.sample {
            builder = builder.sample_rate(rate);
        }
        if let Some(levels) = self.levels {
            builder = builder.levels(levels);
        }
        Ok(builder)
    }
}
