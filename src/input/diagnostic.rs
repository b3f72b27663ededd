//! What is wrong with an input. The public `Error` and `Warning` are views of one [`Diagnostic`],
//! whose message is written where the fault is found.

use std::borrow::Cow;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::Spelling;
use crate::error::as_in_rust;

/// `Kind` is `ErrorKind` or `WarningKind`.
#[derive(Clone, Debug)]
pub struct Diagnostic<Kind> {
    pub kind: Kind,
    pub path: Option<PathBuf>,
    /// Counts from 1.
    pub line: Option<u64>,
    /// The whole text that the user sees, including the path and the line.
    pub message: Message,
}

impl<Kind> Diagnostic<Kind> {
    pub fn new(kind: Kind, message: impl Into<Message>) -> Self {
        Self { kind, path: None, line: None, message: message.into() }
    }

    /// Records the line, and starts the message with it.
    pub fn at_line(self, line: u64) -> Self {
        Self { line: Some(line), message: self.message.prefixed(format!("line {line}: ")), ..self }
    }

    /// Records the file, and starts the message with it, unless a file is named already.
    pub fn in_file(self, path: &Path) -> Self {
        if self.path.is_some() {
            return self;
        }
        let message = self.message.prefixed(format!("{}: ", path.display()));
        Self { path: Some(path.into()), message, ..self }
    }
}

/// A text for the user. A text that names options is rendered only when it is shown, because Rust,
/// the program and Python each spell an option in another way.
#[derive(Clone)]
pub enum Message {
    Plain(Cow<'static, str>),
    WithOptions(Arc<dyn Fn(Spelling) -> String + Send + Sync>),
}

/// Makes a [`Message`] as `format!` makes a string. Each `{}` stands for an option, which is given
/// by its name in Rust and perhaps with a value:
/// `message!("it looks like {format}; {} reads it", "format" = format.keyword())`.
macro_rules! message {
    ($text:literal $(, $option:literal $(= $value:expr)?)+ $(,)?) => {
        $crate::input::diagnostic::Message::with_options(move |spell| {
            format!($text $(, spell($option, None $(.or(Some($value)))?))+)
        })
    };
}
pub(super) use message;

impl Message {
    pub fn with_options(render: impl Fn(Spelling) -> String + Send + Sync + 'static) -> Self {
        Self::WithOptions(Arc::new(render))
    }

    pub fn render(&self, spell: Spelling) -> Cow<'_, str> {
        match self {
            Self::Plain(text) => Cow::Borrowed(text),
            Self::WithOptions(render) => render(spell).into(),
        }
    }

    pub fn prefixed(self, prefix: String) -> Self {
        Self::with_options(move |spell| [&*prefix, &self.render(spell)].concat())
    }

    pub fn suffixed(self, suffix: String) -> Self {
        Self::with_options(move |spell| self.render(spell).into_owned() + &suffix)
    }
}

impl From<&'static str> for Message {
    fn from(text: &'static str) -> Self {
        Self::Plain(text.into())
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self::Plain(text.into())
    }
}

impl PartialEq for Message {
    fn eq(&self, other: &Self) -> bool {
        self.render(as_in_rust) == other.render(as_in_rust)
    }
}

impl fmt::Debug for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.render(as_in_rust).fmt(f)
    }
}
