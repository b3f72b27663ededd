//! What the readers say about input that they accept, but that may not be what the user meant.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use super::append_check::Samples;
use super::file_warning::FileWarning;
use super::problem::Malformed;
use super::{Format, Origin};
use crate::build::Advice;
use crate::error::as_in_rust;
use crate::{Profile, Spelling};

/// Something that the user should know about input that was read all the same. One warning stands
/// for all files of a build that draw the same.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("empty.fa");
/// std::fs::write(&path, "")?;
/// let warn = |warning: bwix::input::Warning| assert_eq!(warning.kind(), bwix::input::WarningKind::Empty);
/// bwix::input::read(&[path], &Default::default(), &warn, |_, _| Ok(()))?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Warning(pub(super) Note);

/// What kind of [`Warning`] it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WarningKind {
    /// A file has no records or patterns, or a filter chooses nothing.
    Empty,
    /// A file looks like another format than it is read in, or is compressed and taken as it is.
    Format,
    /// A file looks like another encoding than it is read in.
    Encoding,
    /// Something was dropped or replaced so that a record could be read.
    Repaired,
    /// A pattern starts or ends with a character that is hard to see, and is searched for with it.
    Blanks,
    /// Documents' names repeat, or are not like those of the index that they join.
    Names,
    /// A file, a record, or a rule of an ignore file, could not be read.
    Skipped,
    /// The count of all that was not read, such as links and bad records. It comes last.
    LeftOut,
    /// The index that is added to has a setting that new documents of this kind would not get, or
    /// has taken one from them.
    Inherited,
    /// Another profile would give a much smaller index.
    Profile,
}

impl Warning {
    /// What kind of warning it is.
    pub fn kind(&self) -> WarningKind {
        use FileWarning::*;
        match &self.0 {
            Note::File { warning, .. } => match warning {
                Empty | NoPatterns | EmptyCell { .. } => WarningKind::Empty,
                Compressed(_) | CompressedTwice | Container(_) | Records(_) => WarningKind::Format,
                ListOfRecords(_) | ListIsJson | ListIsTable | GuessedHeader => WarningKind::Format,
                GuessedColumns { .. } | OneColumn | TableLog(_) => WarningKind::Format,
                Utf16 | Foreign { .. } | AlreadyUtf8(_) | Widened { .. } => WarningKind::Encoding,
                TitleAbove { .. }
                | Surrogates { .. }
                | Unnamed { .. }
                | Positions { .. }
                | LongDescription { .. } => WarningKind::Repaired,
                Padded { .. } | Indented { .. } | Invisible { .. } => WarningKind::Blanks,
            },
            Note::Repeated { .. } | Note::Numbered(_) | Note::NamesUnread(_) => WarningKind::Names,
            Note::Skipped { .. } | Note::RuleSkipped { .. } => WarningKind::Skipped,
            Note::BadRecord { .. } | Note::NotRecords { .. } => WarningKind::Skipped,
            Note::EmptyField(_) | Note::AbsentText(_) => WarningKind::Empty,
            Note::LeftOut(_) => WarningKind::LeftOut,
            Note::NoneChosen(_) | Note::IdleGlob(_) | Note::IdleFilter => WarningKind::Empty,
            Note::FoldsCase | Note::Resampled { .. } => WarningKind::Inherited,
            Note::Profile(_) => WarningKind::Profile,
        }
    }

    /// The first file or folder that it is about.
    pub fn path(&self) -> Option<&Path> {
        match &self.0 {
            Note::File { file, .. }
            | Note::Skipped { file, .. }
            | Note::BadRecord { file, .. }
            | Note::RuleSkipped { file, .. }
            | Note::NoneChosen(file) => Some(file),
            Note::NotRecords { files, .. } => files.first().map(PathBuf::as_path),
            _ => None,
        }
    }

    /// The first line there that it is about, from 1.
    pub fn line(&self) -> Option<u64> {
        match &self.0 {
            Note::File { warning, .. } => warning.line(),
            Note::RuleSkipped { line, .. } => *line,
            Note::BadRecord { fault, .. } => fault.line,
            _ => None,
        }
    }

    /// What `Display` gives, with options named as the caller's own users know them.
    pub fn message(&self, spell: Spelling) -> String {
        self.0.message(spell)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message(as_in_rust))
    }
}

/// Takes the warnings.
pub(super) type Warn<'a> = &'a dyn Fn(Warning);

#[derive(Debug)]
pub(super) enum Note {
    /// About a file, and so many others like it.
    File {
        warning: FileWarning,
        file: PathBuf,
        others: u64,
    },
    /// The first name that is repeated. If `is_partial`, more repeats may have gone unseen.
    Repeated {
        name: Vec<u8>,
        others: u64,
        is_partial: bool,
    },
    /// New records are named by number, in an index that has names like this one.
    Numbered(Vec<u8>),
    /// The index that is added to could not be opened whole.
    NamesUnread(crate::Error),
    /// Documents that are no sequences join an index that folds case.
    FoldsCase,
    /// An append has merged the earlier file, with other options than that had.
    Resampled {
        before: Samples,
        now: Samples,
    },
    Profile(Advice),
    /// The system would not let a file or folder be read.
    Skipped {
        file: PathBuf,
        error: io::Error,
    },
    BadRecord {
        file: PathBuf,
        fault: Malformed,
    },
    /// The first few files of a folder of records that are left out for one reason, and the number of all.
    NotRecords {
        files: Vec<PathBuf>,
        count: u64,
        format: Option<Format>,
        are_hidden: bool,
    },
    /// No record has this field, which is one of several for the text.
    AbsentText(String),
    /// No document has a value for this field, which is kept.
    EmptyField(String),
    /// One line of an ignore file is not followed, or without `line` none is.
    RuleSkipped {
        file: PathBuf,
        line: Option<u64>,
        problem: RuleProblem,
    },
    LeftOut(LeftOut),
    /// The filter leaves nothing of this directory.
    NoneChosen(PathBuf),
    /// This glob matches no file.
    IdleGlob(String),
    /// There is a filter, and no directory.
    IdleFilter,
}

/// What the input holds that is not indexed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct LeftOut {
    pub links: u64,
    pub dangling_links: u64,
    /// Links to a folder that leads to them, or that were followed before.
    pub loops: u64,
    pub special_files: u64,
    pub version_control: u64,
    pub earlier_outputs: u64,
    pub temporary_files: u64,
    pub unreadable: u64,
    pub bad_records: u64,
}

impl LeftOut {
    fn message(self, spell: Spelling) -> String {
        let kinds = [
            (self.links, "symbolic link"),
            (self.dangling_links, "dangling link"),
            (self.loops, "looping or repeated link"),
            (self.special_files, "special file"),
            (self.version_control, "version-control folder"),
            (self.earlier_outputs, "earlier output"),
            (self.temporary_files, "temporary bwix file"),
            (self.unreadable, "unreadable path"),
            (self.bad_records, "bad record"),
        ];
        let counted = |(count, kind)| format!("{count} {kind}{}", if count > 1 { "s" } else { "" });
        let kinds: Vec<String> = kinds.into_iter().filter(|kind| kind.0 > 0).map(counted).collect();
        let mut message = format!("left out {}", kinds.join(", "));
        if self.links > 0 {
            message += &format!("; {} follows links", spell("follow_links", None));
        }
        message
    }
}

#[derive(Debug)]
pub enum RuleProblem {
    NotUtf8,
    MatchesNothing,
    Link,
    /// In the words of the system, or of the parser of globs.
    Other(String),
}

impl fmt::Display for RuleProblem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotUtf8 => "it is not UTF-8 text",
            Self::MatchesNothing => "it is malformed, and Git matches nothing with it",
            Self::Link => "it is a symbolic link, which Git does not read",
            Self::Other(cause) => cause,
        })
    }
}

impl Note {
    pub fn message(&self, spell: Spelling) -> String {
        let shown = |name: &[u8]| String::from_utf8_lossy(name).escape_debug().to_string();
        let more = |others: u64, at_least: &str| match others {
            0 => String::new(),
            _ => format!(" (and {at_least}{others} more like it)"),
        };
        match self {
            Self::File { warning, file, others } => {
                format!("{}: {}{}", file.display(), warning.message(spell), more(*others, ""))
            }
            Self::NamesUnread(error) => format!("names are not compared with the index's: {error}"),
            Self::FoldsCase => {
                "the index is searched without regard to case, and so are the new documents".into()
            }
            Self::Resampled { before, now } => {
                let change = if now.rate == 0 {
                    "can no longer be located or extracted".into()
                } else if now.rate != before.rate {
                    format!("have the sample rate {} now", now.rate)
                } else {
                    format!(
                        "have {}line numbers now",
                        if now.has_line_numbers { "" } else { "no " }
                    )
                };
                format!(
                    "an append in the runs profile rewrites the whole file, so the earlier documents {change}"
                )
            }
            Self::Profile(Advice { profile, gain, rows_per_run }) => {
                let (how, name) =
                    if *profile == Profile::Runs { ("much", "runs") } else { ("little", "small") };
                format!(
                    "the documents repeat themselves {how}, with {rows_per_run:.1} bytes to a run in \
                     the BWT: {} would make the index about {gain} times smaller",
                    spell("profile", Some(name))
                )
            }
            Self::LeftOut(left_out) => left_out.message(spell),
            Self::Repeated { name, others, is_partial } => format!(
                "the name `{}` is repeated{}; such documents are told apart by their numbers",
                shown(name),
                more(*others, if *is_partial { "at least " } else { "" })
            ),
            Self::Skipped { file, error } => format!("skipped {}: {error}", file.display()),
            Self::BadRecord { file, fault } => {
                format!("skipped a record of {}: {}", file.display(), fault.message(spell))
            }
            Self::NotRecords { files, count, format, are_hidden } => {
                let reason = match format {
                    _ if *are_hidden => "hidden by a name that starts with `.` or `_`".into(),
                    Some(format) if format.holds_sequences() => format!("not {format}"),
                    Some(format) => format!("not {format} with the text"),
                    None => "not JSON Lines or Parquet with the text".into(),
                };
                let names: Vec<_> = files.iter().map(|file| file.display().to_string()).collect();
                let others = more(count - files.len() as u64, "");
                format!("left out what is {reason}: {}{others}", names.join(", "))
            }
            Self::AbsentText(field) => format!("no record has the field `{field}`"),
            Self::EmptyField(field) => format!("no document has a value for the field `{field}`"),
            Self::RuleSkipped { file, line: Some(line), problem } => {
                format!("a rule is not followed: {}: line {line}: {problem}", file.display())
            }
            Self::RuleSkipped { file, line: None, problem } => {
                format!("no rule is followed of {}: {problem}", file.display())
            }
            Self::NoneChosen(folder) => format!("{}: no file in it is chosen", folder.display()),
            Self::IdleGlob(glob) => format!(
                "{} `{glob}` matches no file; paths start below the directory, and `NAME/` \
                 takes a folder",
                spell("globs", None)
            ),
            Self::IdleFilter => format!(
                "{} and {} choose within directories, and none is given",
                spell("globs", None),
                spell("respect_ignore", None)
            ),
            Self::Numbered(name) => {
                let name = shown(name);
                format!(
                    "the new documents are named by their line numbers, but the index has names \
                 such as `{name}`; {} does not carry over, so give it with each {}",
                    spell("name_field", None),
                    spell("append", None)
                )
            }
        }
    }
}

/// Gathers the warnings of many files, so that a directory gives one of each kind.
#[derive(Default)]
pub(super) struct Gathered(Vec<Note>);

impl Gathered {
    pub fn add(&mut self, new: FileWarning, origin: &Origin) {
        for note in &mut self.0 {
            if let Note::File { warning, others, .. } = note
                && warning.absorb(new)
            {
                *others += 1;
                return;
            }
        }
        self.0.push(Note::File { warning: new, file: origin.path().into(), others: 0 });
    }

    pub fn notes(self) -> Vec<Note> {
        self.0
    }
}
