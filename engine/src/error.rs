//! The one error type of the library.

use std::fmt;

use crate::limits::{Halt, LimitError};
use crate::source::{Code, Diagnostic, Place};

/// Why a call gave no result.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A grammar, lexer or request cannot be used. Holds at least one fault, in the order found.
    #[error("{}", lines(.0))]
    Invalid(Vec<Diagnostic>),
    /// The input is no sentence of the grammar.
    #[error(transparent)]
    Syntax(SyntaxError),
    /// One tree was wanted, and the input has several.
    #[error("{0}")]
    Ambiguous(Box<Diagnostic>),
    /// The job outgrew a limit.
    #[error(transparent)]
    Limit(LimitError),
    /// The job was [cancelled](crate::Cancel).
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    /// The same error, with `code` for each of its faults.
    pub(crate) fn with_code(self, code: Code) -> Self {
        match self {
            Error::Invalid(faults) => {
                Error::Invalid(faults.into_iter().map(|it| it.with_code(code)).collect())
            }
            other => other,
        }
    }
}

fn lines(faults: &[Diagnostic]) -> String {
    faults.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n")
}

impl From<Diagnostic> for Error {
    fn from(fault: Diagnostic) -> Self {
        Error::Invalid(vec![fault])
    }
}

impl From<Halt> for Error {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Limit(limit) => Error::Limit(limit),
            Halt::Cancelled => Error::Cancelled,
        }
    }
}

/// The first token that no sentence can have at its place, and what could stand there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError(Box<Rejection>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Rejection {
    pub(crate) place: Place,
    pub(crate) token_index: usize,
    /// Such as `unexpected "+"` or `unexpected end of input`.
    pub(crate) headline: String,
    pub(crate) expected: Vec<String>,
    /// `expected` again, with literals in quotes.
    pub(crate) expected_labels: Vec<String>,
    /// What stands for them in a message, if they are very many.
    pub(crate) summary: Option<String>,
    /// What else may help.
    pub(crate) advice: Option<String>,
    pub(crate) opener: Option<Place>,
    pub(crate) closest: Option<Closest>,
}

/// The lexical rule that comes closest to a text which no token matches.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Closest {
    pub(crate) pattern: Place,
    pub(crate) stop: Place,
    pub(crate) message: String,
}

impl Closest {
    /// Where the rule is written.
    pub fn pattern(&self) -> &Place {
        &self.pattern
    }

    /// The place in the input at which it can go no further.
    pub fn stop(&self) -> &Place {
        &self.stop
    }

    /// The rule, what it reads and what it then wants, in a sentence.
    pub fn message(&self) -> &str {
        &self.message
    }

    pub(crate) fn add_to(&self, fault: Diagnostic) -> Diagnostic {
        let help = Vec::from_iter(fault.help().into_iter().chain([self.message()])).join("\n");
        fault.with_related(self.pattern.clone(), "this comes closest").with_help(help)
    }
}

impl From<Rejection> for SyntaxError {
    fn from(rejection: Rejection) -> Self {
        SyntaxError(Box::new(rejection))
    }
}

impl SyntaxError {
    pub(crate) fn advise(&mut self, advice: String) {
        self.0.advice.get_or_insert(advice);
    }

    pub(crate) fn point_to(&mut self, opener: Option<Place>) {
        self.0.opener = opener;
    }

    /// The bracket that is still open, if its lack of a closer looks like the cause.
    pub fn opener(&self) -> Option<&Place> {
        self.0.opener.as_ref()
    }

    /// If no token matches, the rule that gets furthest. Of many errors in one input, only the first few have it.
    pub fn closest(&self) -> Option<&Closest> {
        self.0.closest.as_ref()
    }

    /// The byte at which the token starts, or the input's length if it ends too soon.
    pub fn offset(&self) -> usize {
        self.0.place.offset()
    }

    /// The token's line, column and surroundings.
    pub fn place(&self) -> &Place {
        &self.0.place
    }

    /// How many tokens come before the wrong one.
    pub fn token_index(&self) -> usize {
        self.0.token_index
    }

    /// The terminals that could stand here, sorted, with `$end` last: a literal as its bare
    /// text, a named token by its name.
    pub fn expected(&self) -> &[String] {
        &self.0.expected
    }

    /// The error as a message with a place.
    pub fn to_diagnostic(&self) -> Diagnostic {
        let Rejection { place, headline, expected_labels, summary, advice, .. } = &*self.0;
        let help = match expected_labels.as_slice() {
            [] if self.token_index() == 0 => "the grammar has no sentence at all".to_owned(),
            [] => "no token can stand here".to_owned(),
            [only] => format!("expected {only}"),
            several => match summary {
                Some(summary) => format!("expected {summary}"),
                None => format!("expected one of {}", several.join(" ")),
            },
        };
        let help = advice.iter().fold(help, |help, advice| format!("{help}\n{advice}"));
        let fault = Code::UnexpectedToken.error(headline.clone()).at(place.clone()).with_help(help);
        let fault = self.closest().iter().fold(fault, |fault, it| it.add_to(fault));
        match self.opener() {
            Some(opener) => fault.with_related(opener.clone(), "this is still open"),
            None => fault,
        }
    }
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_diagnostic().fmt(f)
    }
}

impl std::error::Error for SyntaxError {}
