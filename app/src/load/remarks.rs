//! What is to be said of an input beside its verdict.

use glrdbg_engine::{Diagnostic, Error, Forest, Parser};
use serde::{Serialize, Serializer};

use super::args::{GrammarArgs, unaccepted};
use super::input::Input;
use crate::print::report::DiagnosticJson;

/// Warnings and notes that point into one input, less those that the user has accepted.
#[derive(Clone, Default)]
pub struct Remarks(pub Vec<Diagnostic>);

impl Remarks {
    /// The text that the lexer dropped, and for an input with a `forest`, whether the grammar's own tool would reject it.
    pub fn of(
        input: &Input,
        parser: &Parser,
        forest: Option<&Forest>,
        args: &GrammarArgs,
    ) -> Result<Self, Error> {
        Ok(Remarks::new(Remarks::find(input.text(), parser, forest)?, input, args))
    }

    /// The same, before they are placed in a file or accepted.
    pub fn find(
        text: &str,
        parser: &Parser,
        forest: Option<&Forest>,
    ) -> Result<Vec<Diagnostic>, Error> {
        let mut found = parser.dropped_text(text, forest)?;
        if let Some(forest) = forest {
            found.extend(parser.tools_rejection(forest)?);
        }
        Ok(found)
    }

    pub fn new(found: Vec<Diagnostic>, input: &Input, args: &GrammarArgs) -> Self {
        let placed: Vec<_> = found.into_iter().map(|it| it.in_file(input.name())).collect();
        Remarks(unaccepted(&args.accept, &placed))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Serialize for Remarks {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(DiagnosticJson::new))
    }
}
