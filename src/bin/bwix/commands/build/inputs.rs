//! The options of `bwix build` that say what to read, and how.

use std::path::PathBuf;

use bwix::input::{Format, Options};

#[derive(clap::Args)]
pub struct InputArgs {
    /// Files, directories, or `-` for standard input
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,
    /// How to read the input
    #[arg(long, value_enum, default_value_t = FormatChoice::Auto)]
    format: FormatChoice,
    /// Decompress raw input too, where it is gzip, zstd, xz or bzip2
    #[arg(long)]
    decompress: bool,
    /// Convert the input to UTF-8 from this encoding, such as utf-16le or windows-1252; `none`
    /// takes the bytes as they are
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The field of JSON Lines or Parquet to index; `a.b` is b within a, and `a[]` every item of an
    /// array; if repeated, the values are joined by line feeds, and a record needs only one
    /// [default: text]
    #[arg(long, value_name = "FIELD")]
    text_field: Vec<String>,
    /// The field that names each document [default: the line or row number]
    #[arg(long, value_name = "FIELD")]
    name_field: Option<String>,
    /// Store this field, without indexing it, for a query's --field and --by; `@file` is the file
    /// that a record came from; may be repeated
    #[arg(long, value_name = "FIELD")]
    keep_field: Vec<String>,
    /// Skip and report malformed records of JSON Lines or Parquet, instead of failing
    #[arg(long)]
    skip_bad_records: bool,
    /// With --format html, index the elements that match this CSS selector [default: the main
    /// element, or else the body]
    #[arg(long, value_name = "CSS")]
    selector: Option<String>,
    /// In directories, take only the files that match, or with `!` leave them out; may be repeated
    #[arg(long)]
    glob: Vec<String>,
    /// In directories, leave out what .gitignore and .ignore files name
    #[arg(long)]
    respect_ignore: bool,
    /// In directories, follow symbolic links
    #[arg(long)]
    follow: bool,
    /// Skip and report files and folders that cannot be read, instead of failing
    #[arg(long)]
    skip_unreadable: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FormatChoice {
    /// By the extension of each file named on the command line; anything else is raw
    Auto,
    /// Each file is a document, byte for byte
    Raw,
    /// Each record is a document, searched without regard to case
    Fasta,
    /// Each read is a document, searched without regard to case; qualities are not kept
    Fastq,
    /// Each line that is not empty is a document, named by its number
    Lines,
    /// Each line is a JSON object, and one of its fields is a document
    Jsonl,
    /// Each row is a document
    Parquet,
    /// Each page's visible text is a document, with the field `title`
    Html,
}

impl InputArgs {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.format = match self.format {
            FormatChoice::Auto => None,
            FormatChoice::Raw => Some(Format::Raw),
            FormatChoice::Fasta => Some(Format::Fasta),
            FormatChoice::Fastq => Some(Format::Fastq),
            FormatChoice::Lines => Some(Format::Lines),
            FormatChoice::Jsonl => Some(Format::Jsonl),
            FormatChoice::Parquet => Some(Format::Parquet),
            FormatChoice::Html => Some(Format::Html),
        };
        options.decompress = self.decompress;
        options.encoding = self.encoding.clone();
        options.text_fields = self.text_field.clone();
        options.keep_fields = self.keep_field.clone();
        options.skip_bad_records = self.skip_bad_records;
        options.name_field = self.name_field.clone();
        options.selector = self.selector.clone();
        options.globs = self.glob.clone();
        options.respect_ignore = self.respect_ignore;
        options.follow_links = self.follow;
        options.skip_unreadable = self.skip_unreadable;
        options
    }
}
