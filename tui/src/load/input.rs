//! The text to be parsed.

use std::path::{Path, PathBuf};

use glrdbg_engine::{Code, Diagnostic, Error, Limits, Parser, Severity, SyntaxError};
use unicode_width::UnicodeWidthChar;

use super::purpose::Purpose;
use super::tokens::GivenTokens;
use super::{GrammarArgs, bytes, decode, find};
use crate::failure::Failure;
use crate::guard::Allowance;
use crate::print::report;

pub struct Input {
    name: String,
    text: String,
    file: Option<PathBuf>,
    tokens: Option<GivenTokens>,
    /// Each character stands for one byte.
    is_bytes: bool,
    /// The text has a limit of its own, and does not count as memory.
    _memory: Allowance,
}

impl Input {
    fn new(name: String, text: String) -> Self {
        let _memory = Allowance::of(text.len() as u64);
        Input { name, text, file: None, tokens: None, is_bytes: false, _memory }
    }

    fn from_bytes(name: String, bytes: &[u8]) -> Self {
        Input {
            is_bytes: true,
            ..Input::new(name, bytes.iter().copied().map(char::from).collect())
        }
    }

    /// What `--text` gives.
    pub fn from_argument(text: &str, grammar: &GrammarArgs) -> Self {
        let name = "<text>".to_owned();
        match grammar.bytes {
            true => Input::from_bytes(name, text.as_bytes()),
            false => Input::new(name, text.strip_prefix('\u{feff}').unwrap_or(text).to_owned()),
        }
    }

    pub fn bundled(file: glrdbg_grammars::File) -> Self {
        Input::new(file.name.to_owned(), file.text.to_owned())
    }

    /// Reads a file, standard input for `-`, or one of a bundled grammar's own inputs.
    pub fn read(path: &Path, grammar: &GrammarArgs, limits: &Limits) -> Result<Self, Failure> {
        let bundled = find::bundled(&grammar.grammar)
            .and_then(|example| example.inputs.iter().find(|file| path == file.name));
        match bundled.filter(|_| !path.exists()) {
            Some(&file) => Ok(Input::bundled(file)),
            None => Input::from_file(path, Purpose::Input, grammar, limits),
        }
    }

    pub fn read_cases(
        path: &Path,
        grammar: &GrammarArgs,
        limits: &Limits,
    ) -> Result<Self, Failure> {
        Input::from_file(path, Purpose::Cases, grammar, limits)
    }

    fn from_file(
        path: &Path,
        purpose: Purpose,
        grammar: &GrammarArgs,
        limits: &Limits,
    ) -> Result<Self, Failure> {
        // Until the text is there, only the limit on its size holds.
        let _reading = Allowance::of(u64::MAX);
        let (name, bytes) = (bytes::name_of(path), bytes::read(path, purpose, limits)?);
        let file = (!bytes::is_stdin(path) && path.is_file()).then(|| path.to_owned());
        if grammar.bytes && purpose == Purpose::Input {
            return Ok(Input { file, ..Input::from_bytes(name, &bytes) });
        }
        let decoded = decode::decode(bytes, grammar.encoding);
        match decode::first_bad_byte(&name, &decoded) {
            Some(fault) => {
                Err(decode::binary(&name, &decoded.text, Severity::Error).unwrap_or(fault).into())
            }
            None => Ok(Input { file, ..Input::new(name, decoded.text) }),
        }
    }

    /// The tokens that this text lists, as an input.
    pub(super) fn into_tokens(self, limits: &Limits) -> Result<Self, Failure> {
        let tokens = GivenTokens::read(&self.name, &self.text, limits)?;
        let input = Input::new(self.name, tokens.text.to_string());
        Ok(Input { tokens: Some(tokens), ..input })
    }

    pub fn tokens(&self) -> Option<&GivenTokens> {
        self.tokens.as_ref()
    }

    /// `parser`, with this input's tokens if it brings them.
    pub fn parser(&self, parser: &Parser) -> Result<Parser, Error> {
        self.tokens.as_ref().map_or_else(|| Ok(parser.clone()), |tokens| tokens.give_to(parser))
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
        let Error::Syntax(syntax) = &error else { return error.into() };
        let mut diagnostics = vec![self.diagnostic(syntax)];
        diagnostics.extend(self.note_on_unseen(syntax.offset()));
        diagnostics.extend(decode::binary(&self.name, &self.text, Severity::Note));
        Failure { diagnostics, ..error.into() }
    }

    /// Names the character at `offset`, if the eye would miss it or take it for another.
    pub fn note_on_unseen(&self, offset: usize) -> Option<Diagnostic> {
        let c = self.text.get(offset..)?.chars().next()?;
        let (what, help) = match c {
            '\r' => ("a carriage return", "input keeps its line ends, so the lexer must match \\r"),
            _ if c.is_ascii() => return None,
            _ if c.is_whitespace() => ("an unusual space", "retype it, or let the lexer skip it"),
            _ if c.width() == Some(0) => ("invisible", "delete it, or let the lexer skip it"),
            _ => return None,
        };
        let message = format!("the character there, U+{:04X}, is {what}", u32::from(c));
        Some(Code::RejectionCause.note(message).with_help(help))
    }

    /// `error` as every command gives it in JSON.
    pub fn error_json(&self, error: &SyntaxError) -> serde_json::Value {
        let mut object = report::error_json(error);
        if self.is_bytes {
            object["offset"] = self.text[..error.offset()].chars().count().into();
        }
        object
    }

    /// `error` as a message that points into this input.
    pub fn diagnostic(&self, error: &SyntaxError) -> Diagnostic {
        error.to_diagnostic().at(error.place().clone().in_file(&self.name))
    }
}
