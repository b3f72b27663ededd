//! The options of `count` and `locate` that loosen or narrow what a pattern matches.

use bwix::{Anchor, PamSide, Query};

use super::search::Pattern;

#[derive(Clone, Copy, clap::ValueEnum)]
enum AnchorChoice {
    Start,
    End,
    Whole,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum PamSideChoice {
    /// After the pattern, as for Cas9
    #[value(name = "3")]
    Three,
    /// Before it, as for Cas12a
    #[value(name = "5")]
    Five,
}

#[derive(clap::Args)]
pub struct MatchingArgs {
    /// Let up to K bytes differ; at most 6
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(..=6))]
    mismatches: Option<u32>,
    /// Let up to K bytes differ, be inserted or be deleted; at most 6. An occurrence is reported
    /// once, in its best alignment: `quick` finds quick, but not also uick and quic
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(..=6))]
    #[arg(conflicts_with_all = ["mismatches", "anchor"])]
    edits: Option<u32>,
    /// Let --mismatches and --edits count UTF-8 characters instead of bytes, and start and end hits
    /// only between characters. Offsets still count bytes
    #[arg(long, conflicts_with_all = ["both_strands", "iupac", "pam"])]
    characters: bool,
    /// Also search for each DNA pattern's reverse complement
    #[arg(long)]
    pub both_strands: bool,
    /// Let IUPAC codes in a DNA pattern, such as N and R, match their bases
    #[arg(long)]
    pub iupac: bool,
    /// Require this CRISPR PAM, in IUPAC codes such as NGG, right after each DNA pattern and
    /// without an error; a hit's range includes it
    #[arg(long, value_name = "BASES", conflicts_with = "anchor")]
    #[arg(value_parser = clap::builder::NonEmptyStringValueParser::new())]
    pub pam: Option<String>,
    /// The end of the pattern, 3' or 5', at which the PAM lies
    #[arg(long, value_name = "END", default_value = "3", requires = "pam")]
    pam_side: PamSideChoice,
    /// Run a search with more than 3 errors even if it is expected to take over ten minutes or find
    /// over 50 million hits
    #[arg(long)]
    force: bool,
    /// Match only at the start or the end of a document, or only a whole document
    #[arg(long, value_name = "WHERE")]
    anchor: Option<AnchorChoice>,
}

impl MatchingArgs {
    /// The number of errors that `--mismatches` or `--edits` allows, if either is given.
    pub fn max_errors(&self) -> Option<u32> {
        self.mismatches.or(self.edits)
    }

    /// Whether patterns are just bytes to find exactly, which needs no `Query`.
    pub fn is_plain(&self) -> bool {
        self.max_errors().is_none()
            && !self.is_for_dna()
            && self.anchor.is_none()
            && !self.characters
    }

    /// Whether an option requires patterns of nucleotide codes. T and U then match each other.
    pub fn is_for_dna(&self) -> bool {
        self.both_strands || self.iupac || self.pam.is_some()
    }

    pub fn query<'p>(&'p self, pattern: &'p Pattern) -> Query<'p> {
        let anchor = match self.anchor {
            None => Anchor::Anywhere,
            Some(AnchorChoice::Start) => Anchor::Start,
            Some(AnchorChoice::End) => Anchor::End,
            Some(AnchorChoice::Whole) => Anchor::Whole,
        };
        let query = Query::new(pattern).both_strands(self.both_strands).iupac(self.iupac);
        let query = query.anchor(anchor).mismatches(self.mismatches.unwrap_or(0));
        let side = match self.pam_side {
            PamSideChoice::Three => PamSide::ThreePrime,
            PamSideChoice::Five => PamSide::FivePrime,
        };
        let query = query.pam(self.pam.as_deref().unwrap_or_default(), side).force(self.force);
        let query = query.characters(self.characters);
        self.edits.map_or(query, |edits| query.edits(edits))
    }
}
