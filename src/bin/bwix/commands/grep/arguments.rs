//! The flags of `bwix grep`, and the settings that follow from their combinations.

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::PathBuf;

use clap::{ArgAction, ArgMatches, Args, Command, FromArgMatches};

use crate::args::{IndexArgs, MemoryArgs, thread_count};

const EXAMPLES: &str = r"Examples:
  bwix grep repo.bwix 'fn \w+_many'
  bwix grep repo.bwix -Fw 'x[0]' -C 2 src docs
  bwix grep repo.bwix -il -e todo -e fixme -t rust -g '!tests/'
  vim -c 'set grepprg=bwix\ grep\ repo.bwix\ --vimgrep grepformat=%f:%l:%c:%m'";

const MATCHING: &str = "What matches";
const CHOOSING: &str = "Which documents";
const PRINTING: &str = "What is printed";
/// The flags that replace lines by counts or names. The last one given wins.
const MODES: [&str; 5] =
    ["count", "count_matches", "files", "files_with_matches", "files_without_match"];
/// The flags about letter case. The last one given wins.
const CASES: [&str; 3] = ["ignore_case", "smart_case", "case_sensitive"];

/// Print the lines that match a regular expression
///
/// Prints NAME:LINE:TEXT, as `rg -n --no-heading` does, and the flags are ripgrep's. It searches
/// the files as they were when the index was built. The exit status is 1 if no line matches.
#[derive(Args)]
#[command(after_help = EXAMPLES, args_override_self = true)]
pub struct Grep {
    #[command(flatten)]
    pub(super) index: IndexArgs,
    /// A regular expression in the syntax of ripgrep and the regex crate
    #[arg(required_unless_present_any = ["regexp", "file", "files"])]
    pattern: Option<OsString>,
    /// Search only these files and folders of the index
    #[arg(value_name = "PATH")]
    paths: Vec<OsString>,
    /// The number of threads; 0 is one for each core
    #[arg(short = 'j', long, value_name = "N", default_value_t = 0, value_parser = thread_count())]
    pub(super) threads: usize,
    #[command(flatten)]
    pub(super) memory: MemoryArgs,

    /// A pattern, which may start with a dash; several match wherever one does
    #[arg(short = 'e', long, value_name = "PATTERN", allow_hyphen_values = true, help_heading = MATCHING)]
    regexp: Vec<OsString>,
    /// A file with a pattern on each line; `-` is standard input
    #[arg(short, long, help_heading = MATCHING)]
    pub(super) file: Vec<PathBuf>,
    /// Take the patterns literally
    #[arg(short = 'F', long, help_heading = MATCHING)]
    pub(super) fixed_strings: bool,
    /// Ignore case
    #[arg(short, long, overrides_with_all = CASES, help_heading = MATCHING)]
    pub(super) ignore_case: bool,
    /// Ignore case unless a pattern has a capital
    #[arg(short = 'S', long, overrides_with_all = CASES, help_heading = MATCHING)]
    pub(super) smart_case: bool,
    /// Match case exactly, even in an index that folds case
    #[arg(short = 's', long, overrides_with_all = CASES, help_heading = MATCHING)]
    pub(super) case_sensitive: bool,
    /// Match only whole words
    #[arg(short, long, overrides_with = "line_regexp", help_heading = MATCHING)]
    pub(super) word_regexp: bool,
    /// Match only whole lines
    #[arg(short = 'x', long, help_heading = MATCHING)]
    pub(super) line_regexp: bool,
    /// Select the lines that do not match
    #[arg(short = 'v', long, help_heading = MATCHING)]
    pub(super) invert_match: bool,
    /// Let a match span lines
    #[arg(short = 'U', long, help_heading = MATCHING)]
    pub(super) multiline: bool,
    /// Treat CRLF as the end of a line, so that `$` matches before it
    #[arg(long, help_heading = MATCHING)]
    pub(super) crlf: bool,
    /// Stop after N matching lines in each document
    #[arg(short, long, value_name = "N", help_heading = MATCHING)]
    pub(super) max_count: Option<u64>,

    /// Only the files that match, or with `!` leave them out; may be repeated
    #[arg(short, long, allow_hyphen_values = true, help_heading = CHOOSING)]
    pub(super) glob: Vec<String>,
    #[command(flatten)]
    pub(super) types: FileTypes,
    /// Take names as relative to the index's folder: search below the working directory, and read
    /// and print paths as ripgrep would there
    #[arg(long, help_heading = CHOOSING)]
    pub(super) relative: bool,

    /// Print NAME:COUNT, the number of matching lines; with -o, of matches
    #[arg(short, long, overrides_with_all = MODES, help_heading = PRINTING)]
    count: bool,
    /// Print NAME:COUNT, the number of matches
    #[arg(long, overrides_with_all = MODES, help_heading = PRINTING)]
    count_matches: bool,
    /// Print only the names of the documents that match
    #[arg(short = 'l', long, overrides_with_all = MODES, help_heading = PRINTING)]
    files_with_matches: bool,
    /// Print only the names of the documents that do not match
    #[arg(long, overrides_with_all = MODES, help_heading = PRINTING)]
    files_without_match: bool,
    /// Print the names of the documents that would be searched; takes no pattern
    #[arg(long, overrides_with_all = MODES, help_heading = PRINTING)]
    files: bool,
    /// Print nothing, and stop at the first match
    #[arg(short, long, help_heading = PRINTING)]
    pub(super) quiet: bool,
    /// Print each match on a line of its own, without the rest of its line
    #[arg(short, long, help_heading = PRINTING)]
    pub(super) only_matching: bool,
    /// Print NAME:LINE:COLUMN:TEXT for each match
    #[arg(long, help_heading = PRINTING)]
    pub(super) vimgrep: bool,
    /// Print N lines after each match
    #[arg(short = 'A', long, value_name = "N", help_heading = PRINTING)]
    after_context: Option<u64>,
    /// Print N lines before each match
    #[arg(short = 'B', long, value_name = "N", help_heading = PRINTING)]
    before_context: Option<u64>,
    /// Print N lines before and after each match
    #[arg(short = 'C', long, value_name = "N", help_heading = PRINTING)]
    context: Option<u64>,
    /// Print line numbers, as is the default
    #[arg(short = 'n', long, overrides_with = "no_line_number", help_heading = PRINTING)]
    line_number: bool,
    /// Print no line numbers
    #[arg(short = 'N', long, help_heading = PRINTING)]
    pub(super) no_line_number: bool,
    /// Print the column, in bytes from 1, of each line's first match
    #[arg(long, help_heading = PRINTING)]
    column: bool,
    /// Print the offset of each line in its document; with -o, of each match
    #[arg(short, long, help_heading = PRINTING)]
    pub(super) byte_offset: bool,
    /// Print names even if the only PATH is a file
    #[arg(short = 'H', long, overrides_with = "no_filename", help_heading = PRINTING)]
    with_filename: bool,
    /// Print no names before lines and counts
    #[arg(short = 'I', long, help_heading = PRINTING)]
    no_filename: bool,
    /// Print each name once, above its lines
    #[arg(long, overrides_with = "no_heading", help_heading = PRINTING)]
    heading: bool,
    /// Print the name on each line, as is the default
    #[arg(long, help_heading = PRINTING)]
    no_heading: bool,
    /// End each name with a NUL byte, and escape nothing in it
    #[arg(short = '0', long, help_heading = PRINTING)]
    pub(super) null: bool,
    /// Print a note in place of a line of more than N bytes; 0 is no limit
    #[arg(short = 'M', long, value_name = "N", default_value_t = 0, help_heading = PRINTING)]
    pub(super) max_columns: usize,
    /// Leave out the blanks at the start of each line
    #[arg(long, help_heading = PRINTING)]
    pub(super) trim: bool,
    /// When to colour the output
    #[arg(long, value_name = "WHEN", default_value = "auto", help_heading = PRINTING)]
    color: ColorChoice,
    /// Print JSON Lines
    #[arg(long, help_heading = PRINTING)]
    pub(super) json: bool,

    #[command(flatten)]
    _ignored: IgnoredFlags,
}

/// Flags that editors pass to ripgrep, and that have no effect here: the index's build has already
/// chosen the files, or bwix behaves that way anyway.
#[derive(Args)]
struct IgnoredFlags {
    #[arg(short = 'a', long, hide = true)]
    text: bool,
    #[arg(short, long, action = ArgAction::Count, hide = true)]
    unrestricted: u8,
    #[arg(short = '.', long, hide = true)]
    hidden: bool,
    #[arg(short = 'L', long, hide = true)]
    follow: bool,
    #[arg(long, hide = true, aliases = ["no-ignore-vcs", "no-ignore-parent", "no-config", "no-messages"])]
    no_ignore: bool,
    #[arg(long, hide = true, value_parser = ["path", "none"])]
    sort: Option<String>,
}

/// The file types of `-t` and `-T`: each name, and whether the type is included. They keep the
/// order of the command line, which clap's derive would lose, since the last type that matches
/// decides.
pub(super) struct FileTypes(pub Vec<(String, bool)>);

/// The long name, the short name, whether the flag includes a type, and the help.
const TYPE_FLAGS: [(&str, char, bool, &str); 2] = [
    ("type", 't', true, "Only the files of this ripgrep type, such as rust or py; may be repeated"),
    ("type-not", 'T', false, "Leave out the files of this type"),
];

impl Args for FileTypes {
    fn augment_args(command: Command) -> Command {
        command.args(TYPE_FLAGS.map(|(long, short, _, help)| {
            let flag = clap::Arg::new(long).long(long).short(short).value_name("TYPE");
            flag.action(ArgAction::Append).help(help).help_heading(CHOOSING)
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for FileTypes {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut given = Vec::new();
        for (long, _, is_included, _) in TYPE_FLAGS {
            let names = matches.get_many::<String>(long).into_iter().flatten();
            let positions = matches.indices_of(long).into_iter().flatten();
            given.extend(positions.zip(names.map(|name| (name.clone(), is_included))));
        }
        given.sort();
        Ok(Self(given.into_iter().map(|(_, choice)| choice).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum ColorChoice {
    Auto,
    #[value(alias = "ansi")]
    Always,
    Never,
}

/// What the command prints: lines, a count for each document, or names.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Lines,
    Count,
    CountMatches,
    WithMatch,
    WithoutMatch,
    Files,
}

impl Grep {
    pub(super) fn mode(&self) -> Mode {
        let modes = [
            (self.files, Mode::Files),
            (self.count_matches || (self.count && self.only_matching), Mode::CountMatches),
            (self.count, Mode::Count),
            (self.files_with_matches, Mode::WithMatch),
            (self.files_without_match, Mode::WithoutMatch),
        ];
        modes.into_iter().find(|mode| mode.0).map_or(Mode::Lines, |mode| mode.1)
    }

    /// Whether the first word after the index is a pattern and not a path.
    fn has_bare_pattern(&self) -> bool {
        self.regexp.is_empty() && self.file.is_empty() && !self.files
    }

    pub(super) fn patterns(&self) -> impl Iterator<Item = &[u8]> {
        let bare = self.pattern.iter().filter(|_| self.has_bare_pattern());
        bare.chain(&self.regexp).map(|pattern| pattern.as_encoded_bytes())
    }

    pub(super) fn paths(&self) -> impl Iterator<Item = &[u8]> {
        let first = self.pattern.iter().filter(|_| !self.has_bare_pattern());
        first.chain(&self.paths).map(|path| path.as_encoded_bytes())
    }

    /// The numbers of context lines before and after each match.
    pub(super) fn context(&self) -> [u64; 2] {
        let is_printed = self.mode() == Mode::Lines && !self.quiet;
        let lines = |side: Option<u64>| side.or(self.context).filter(|_| is_printed);
        [self.before_context, self.after_context].map(|side| lines(side).unwrap_or(0))
    }

    pub(super) fn has_column(&self) -> bool {
        self.column || self.vimgrep
    }

    pub(super) fn has_headings(&self) -> bool {
        self.heading && !self.vimgrep
    }

    /// Whether lines and counts get the document's name. `is_one_file` is true if the only PATH is
    /// a file.
    pub(super) fn shows_names(&self, is_one_file: bool) -> bool {
        self.with_filename || (!self.no_filename && (self.vimgrep || !is_one_file))
    }

    /// Whether the output depends on where in a line the matches lie.
    pub(super) fn needs_spans(&self) -> bool {
        match self.mode() {
            Mode::Lines => self.only_matching || self.has_column() || self.json || self.colours(),
            mode => mode == Mode::CountMatches,
        }
    }

    pub(super) fn colours(&self) -> bool {
        let set = |name| std::env::var_os(name).filter(|value| !value.is_empty());
        let plain = || set("NO_COLOR").is_some() || set("TERM").is_some_and(|term| term == "dumb");
        match self.color {
            // An editor may read the output of `--vimgrep` through a pseudo-terminal.
            ColorChoice::Auto => std::io::stdout().is_terminal() && !plain() && !self.vimgrep,
            choice => choice == ColorChoice::Always,
        }
    }
}
