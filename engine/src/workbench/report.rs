//! What a construction found, in a form that can be printed as text, as JSON or as a picture.

use crate::source::{Code, Diagnostic};

/// The outcome of one construction. Its texts are not escaped, and their wording may change.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// What to show a reader, in order.
    pub sections: Vec<Section>,
    /// The results for a program to read, by name.
    pub facts: Vec<(&'static str, Fact)>,
    /// A grammar or automaton that can be read back, if that is the result.
    pub file: Option<String>,
    /// The automaton or trees to draw, if there are any.
    pub diagram: Option<Diagram>,
    /// What was doubted or left out.
    pub warnings: Vec<Diagnostic>,
    /// Whether a word was rejected, or two languages were found to differ.
    pub rejected: bool,
}

/// A title, a table, and lines under it. Any of them may be empty.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Section {
    /// What it shows.
    pub title: String,
    /// The names of the table's columns.
    pub header: Vec<String>,
    /// The table's cells.
    pub rows: Vec<Vec<String>>,
    /// The lines under the table.
    pub lines: Vec<String>,
    /// Whether it is there only because [steps](super::Workbench::steps) were asked for.
    pub is_step: bool,
}

/// A value, shaped as in JSON.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fact {
    /// Yes or no.
    Flag(bool),
    /// A count or an index.
    Number(usize),
    /// A name or a text.
    Text(String),
    /// Values in order.
    List(Vec<Fact>),
    /// Named values in order.
    Record(Vec<(String, Fact)>),
}

/// A labelled graph.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Diagram {
    /// The label of each node, with `\n` between lines.
    pub nodes: Vec<String>,
    /// From, to and label. A label is empty in a tree.
    pub edges: Vec<(usize, usize, String)>,
    /// An automaton's start states. With none, the graph is a row of ordered trees.
    pub initial: Vec<usize>,
    /// An automaton's accepting states.
    pub accepting: Vec<usize>,
}

impl Report {
    pub(super) fn fact(&mut self, name: &'static str, value: impl Into<Fact>) {
        self.facts.push((name, value.into()));
    }

    pub(super) fn result(&mut self, section: Section) {
        self.sections.push(section);
    }

    pub(super) fn step(&mut self, section: Section) {
        self.sections.push(Section { is_step: true, ..section });
    }

    pub(super) fn note(&mut self, message: &str) {
        self.warnings.push(Code::Construction.note(message));
    }
}

impl Section {
    pub(super) fn new(title: impl Into<String>) -> Self {
        Section { title: title.into(), ..Section::default() }
    }

    pub(super) fn table(title: impl Into<String>, header: &[&str]) -> Self {
        Section { header: header.iter().map(|&name| name.into()).collect(), ..Section::new(title) }
    }

    pub(super) fn with_line(mut self, line: impl Into<String>) -> Self {
        self.lines.push(line.into());
        self
    }
}

impl Fact {
    pub(super) fn record<const N: usize>(fields: [(&str, Fact); N]) -> Self {
        Fact::Record(fields.map(|(name, value)| (name.to_owned(), value)).into())
    }

    pub(super) fn list(values: impl IntoIterator<Item = impl Into<Fact>>) -> Self {
        Fact::List(values.into_iter().map(Into::into).collect())
    }
}

impl From<bool> for Fact {
    fn from(flag: bool) -> Self {
        Fact::Flag(flag)
    }
}

impl From<usize> for Fact {
    fn from(number: usize) -> Self {
        Fact::Number(number)
    }
}

impl From<String> for Fact {
    fn from(text: String) -> Self {
        Fact::Text(text)
    }
}

impl From<&str> for Fact {
    fn from(text: &str) -> Self {
        Fact::Text(text.to_owned())
    }
}

/// `words` with `separator` between them.
pub(super) fn joined(words: impl IntoIterator<Item = impl AsRef<str>>, separator: &str) -> String {
    let mut text = String::new();
    for (index, word) in words.into_iter().enumerate() {
        text.push_str(if index == 0 { "" } else { separator });
        text.push_str(word.as_ref());
    }
    text
}

/// `{a, b}`.
pub(super) fn braced(members: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    format!("{{{}}}", joined(members, ", "))
}

/// `a b`, or `ε`.
pub(super) fn sequence(symbols: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let text = joined(symbols, " ");
    if text.is_empty() { "ε".to_owned() } else { text }
}

/// `1 state` or `2 states`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
