//! Errors that say which file, what is wrong, and what to do.

use std::io::ErrorKind;
use std::path::Path;

use crate::{path_text, printable};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug, thiserror::Error)]
#[error("\"{name}\" {problem}")]
pub struct Error {
    name: String,
    problem: Problem,
}

/// What is wrong, worded to follow a file's name: "is empty."
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Problem(String);

impl Problem {
    /// The text may quote the file, so it is made safe to print.
    pub fn new(text: impl AsRef<str>) -> Self {
        Self(printable(text.as_ref()))
    }

    pub fn damaged(detail: impl std::fmt::Display) -> Self {
        Self::new(format!("is damaged: {detail}. Copy or export it again."))
    }

    pub fn newer(version: u64) -> Self {
        Self::new(format!(
            "was saved by a newer Brasa (format {version}). Update Brasa to open it."
        ))
    }

    pub fn unwritable(error: std::io::Error) -> Self {
        Self::new(match error.kind() {
            ErrorKind::NotFound => "cannot be written: its folder does not exist.".into(),
            _ => format!("cannot be written: {error}."),
        })
    }

    pub fn of(self, path: impl AsRef<Path>) -> Error {
        Error { name: printable(&path_text(path.as_ref())), problem: self }
    }
}

impl From<std::io::Error> for Problem {
    fn from(error: std::io::Error) -> Self {
        match error.kind() {
            ErrorKind::NotFound => Self::new("does not exist."),
            ErrorKind::UnexpectedEof => Self::new("is cut short. Copy or export it again."),
            _ => Self::new(format!("cannot be read: {error}.")),
        }
    }
}

impl From<serde_json::Error> for Problem {
    fn from(error: serde_json::Error) -> Self {
        match error.is_eof() {
            true => std::io::Error::from(ErrorKind::UnexpectedEof).into(),
            false => Self::damaged(error),
        }
    }
}

/// Returns early with a `Problem`, written as for `format!`.
macro_rules! refuse {
    ($($words:tt)*) => {
        return Err($crate::Problem::new(format!($($words)*)))
    };
}
pub(crate) use refuse;
