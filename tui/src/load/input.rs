//! The text to be parsed.

use std::path::{Path, PathBuf};

use glrdbg_engine::{Error, Limits};

use crate::failure::Failure;
use crate::options::GrammarArgs;

pub struct Input {
    name: String,
    text: String,
    file: Option<PathBuf>,
}

impl Input {
    pub fn from_text(text: &str) -> Self {
        Input { name: "<text>".to_owned(), text: text.to_owned(), file: None }
    }

    pub fn read(path: &Path, _grammar: &GrammarArgs, _limits: &Limits) -> Result<Self, Failure> {
        let text = std::fs::read_to_string(path).map_err(|e| Failure::invalid(e.to_string()))?;
        Ok(Input { name: path.display().to_string(), text, file: Some(path.to_owned()) })
    }

    /// What messages call it. Not escaped.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The file that it came from, if it can be read again.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// `error` as a failure that points into this input.
    pub fn failure(&self, error: Error) -> Failure {
        error.into()
    }
}

pub fn no_input(_grammar: &GrammarArgs) -> Failure {
    Failure::invalid("no input is given")
}
