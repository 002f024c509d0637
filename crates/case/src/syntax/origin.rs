//! Values that remember where the case gives them.

use std::fmt::Display;
use std::path::PathBuf;

use crate::formula::Formula;
use crate::input::{InputError, TextPlace};

/// The key and the place that a setting came from.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub key: String,
    pub place: TextPlace,
}

impl Origin {
    pub fn error(&self, message: impl Display) -> InputError {
        if self.key.is_empty() {
            return InputError::in_file(self.place.file(), message);
        }
        self.place.error(format!("{}: {message}", self.key))
    }
}

impl Display for Origin {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{} ({})", self.key, self.place)
    }
}

/// A value that may still be refused once the mesh is known.
#[derive(Clone, Debug)]
pub(crate) struct Located<T> {
    pub value: T,
    pub origin: Origin,
}

/// A formula and its text, or a table against frequency.
#[derive(Clone, Debug)]
pub(crate) struct Expression {
    pub formula: Formula,
    pub text: String,
    pub table: Option<Box<TableFile>>,
    pub origin: Origin,
}

impl Expression {
    pub fn new(formula: Formula, text: String, origin: Origin) -> Self {
        Self { formula, text, table: None, origin }
    }
}

/// The file that an expression was read from.
#[derive(Clone, Debug)]
pub(crate) struct TableFile {
    pub path: PathBuf,
    pub warnings: Vec<String>,
}
