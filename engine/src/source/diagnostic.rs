//! A message that says where, what, and what to try.

use std::fmt;

use super::{Code, Place, did_you_mean};

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The job cannot be done.
    Error,
    /// The job was done, but perhaps not as meant.
    Warning,
    /// Worth knowing, and no fault.
    Note,
}

/// `error`, `warning` or `note`.
impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
        })
    }
}

/// A message about a grammar, a lexer or an input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Parts>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Parts {
    severity: Severity,
    code: Code,
    message: String,
    place: Option<Place>,
    help: Option<String>,
    related: Vec<(Place, String)>,
    edit: Option<(Place, String)>,
}

impl Code {
    /// An error of this kind, with no place yet.
    pub fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Error, message).with_code(self)
    }

    /// A warning of this kind, with no place yet.
    pub fn warning(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Warning, message).with_code(self)
    }

    /// A note of this kind, with no place yet.
    pub fn note(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Note, message).with_code(self)
    }
}

impl Diagnostic {
    /// A message with no place yet, and the code [`Other`](Code::Other).
    pub fn new(severity: Severity, message: impl Into<String>) -> Self {
        Diagnostic(Box::new(Parts {
            severity,
            code: Code::Other,
            message: message.into(),
            place: None,
            help: None,
            related: Vec::new(),
            edit: None,
        }))
    }

    /// The same message, as one of the kind `code`.
    #[must_use]
    pub fn with_code(mut self, code: Code) -> Self {
        self.0.code = code;
        self
    }

    /// The same message, about `place`.
    #[must_use]
    pub fn at(mut self, place: Place) -> Self {
        self.0.place = Some(place);
        self
    }

    /// The same message, with its place in the file of this name, and so each further one that has no file.
    #[must_use]
    pub fn in_file(mut self, name: &str) -> Self {
        let related = self.0.related.iter_mut().map(|(place, _)| place);
        for place in self.0.place.iter_mut().chain(related.filter(|it| it.file().is_none())) {
            *place = place.clone().in_file(name);
        }
        self
    }

    /// The same message, with what to try.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// The same message, with another place that it speaks of, and what stands there.
    #[must_use]
    pub(crate) fn with_related(mut self, place: Place, label: impl Into<String>) -> Self {
        self.0.related.push((place, label.into()));
        self
    }

    /// The same message, which proposes to write `text` in the place of `place`.
    #[must_use]
    pub(crate) fn with_edit(mut self, place: Place, text: impl Into<String>) -> Self {
        self.0.edit = Some((place, text.into()));
        self
    }

    /// The same message about the unknown `name`. It proposes the nearest of the `known` ones, and
    /// `otherwise` is the help if none is near.
    pub(crate) fn suggesting<'k>(
        self,
        name: &str,
        known: impl IntoIterator<Item = &'k str>,
        otherwise: impl Into<String>,
    ) -> Self {
        let Some(near) = did_you_mean(name, known) else { return self.with_help(otherwise) };
        // A place that holds more than the name, such as its quotes, would lose that.
        let edited = match self.place().filter(|it| it.range().len() == name.len()).cloned() {
            Some(place) if !near.contains(char::is_whitespace) => self.with_edit(place, near),
            _ => self,
        };
        edited.with_help(format!("did you mean `{near}`?"))
    }

    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// What kind of thing it says.
    pub fn code(&self) -> Code {
        self.0.code
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where, if it concerns one place.
    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    /// What to try.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// Other places that it speaks of, each with what stands there.
    pub fn related(&self) -> impl ExactSizeIterator<Item = (&Place, &str)> {
        self.0.related.iter().map(|(place, label)| (place, label.as_str()))
    }

    /// The change that its help proposes: a place, and the text to write there.
    pub fn edit(&self) -> Option<(&Place, &str)> {
        self.0.edit.as_ref().map(|(place, text)| (place, text.as_str()))
    }
}

/// One line: the place, the message and the help.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = self.place() {
            write!(f, "{place}: ")?;
        }
        f.write_str(self.message())?;
        self.help().iter().try_for_each(|help| write!(f, "; {help}"))
    }
}
