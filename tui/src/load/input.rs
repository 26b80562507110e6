//! The text to be parsed.

use std::path::{Path, PathBuf};

use glrdbg_engine::{Diagnostic, Error, Limits, Parser, Severity, SyntaxError};
use unicode_width::UnicodeWidthChar;

use super::bytes;
use super::decode::{self, Encoding};
use super::purpose::Purpose;
use super::tokens::GivenTokens;
use super::{GrammarArgs, find};
use crate::failure::Failure;
use crate::print::report;

pub struct Input {
    name: String,
    text: String,
    file: Option<PathBuf>,
    /// The first byte that is not UTF-8, with its offset.
    stray: Option<(usize, u8)>,
    tokens: Option<GivenTokens>,
    /// Each character stands for one byte.
    is_bytes: bool,
}

impl Input {
    /// What `--text` gives.
    pub fn from_argument(text: &str, grammar: &GrammarArgs) -> Self {
        if grammar.bytes {
            Input::from_bytes("<text>".to_owned(), text.as_bytes())
        } else {
            Input::from_text(text)
        }
    }

    fn from_bytes(name: String, bytes: &[u8]) -> Self {
        Input {
            name,
            text: bytes.iter().copied().map(char::from).collect(),
            is_bytes: true,
            ..Input::from_text("")
        }
    }

    fn from_text(text: &str) -> Self {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        Input {
            name: "<text>".to_owned(),
            is_bytes: false,
            text: text.to_owned(),
            file: None,
            stray: None,
            tokens: None,
        }
    }

    /// Reads a file, standard input for `-`, or one of a bundled grammar's own inputs.
    pub fn read(path: &Path, grammar: &GrammarArgs, limits: &Limits) -> Result<Self, Failure> {
        Input::read_leniently(path, grammar, limits)?.sound()
    }

    pub fn read_cases(
        path: &Path,
        grammar: &GrammarArgs,
        limits: &Limits,
    ) -> Result<Self, Failure> {
        Input::from_file(path, Purpose::Cases, grammar, limits)?.sound()
    }

    pub fn bundled(file: glrdbg_grammars::File) -> Self {
        Input { name: file.name.to_owned(), ..Input::from_text(file.text) }
    }

    /// As [`read`](Self::read), but bytes that are not UTF-8 stand as Latin-1. The caller may
    /// then reject the input, but must not accept it over its [fault](Self::encoding_fault).
    pub fn read_leniently(
        path: &Path,
        grammar: &GrammarArgs,
        limits: &Limits,
    ) -> Result<Self, Failure> {
        let bundled = find::bundled(&grammar.grammar)
            .and_then(|example| example.inputs.iter().find(|file| path == file.name));
        match bundled.filter(|_| !path.exists()) {
            Some(&file) => Ok(Input::bundled(file)),
            None => Input::from_file(path, Purpose::Input, grammar, limits),
        }
    }

    fn from_file(
        path: &Path,
        purpose: Purpose,
        grammar: &GrammarArgs,
        limits: &Limits,
    ) -> Result<Self, Failure> {
        let name = bytes::name_of(path);
        let bytes = bytes::read(path, purpose, limits)?;
        let file = (!bytes::is_stdin(path) && path.is_file()).then(|| path.to_owned());
        if grammar.bytes && purpose == Purpose::Input {
            return Ok(Input { file, ..Input::from_bytes(name, &bytes) });
        }
        let declared =
            || Encoding::declared_in(&bytes).filter(|_| std::str::from_utf8(&bytes).is_err());
        let encoding = grammar.encoding.or_else(declared).unwrap_or(Encoding::UTF_8);
        let decoded = decode::decode(&name, bytes, encoding, decode::latin1)?;
        Ok(Input {
            name,
            text: decoded.text,
            is_bytes: false,
            file,
            stray: decoded.strays.first().copied(),
            tokens: None,
        })
    }

    /// The tokens that this text lists, as an input.
    pub(super) fn into_tokens(self, limits: &Limits) -> Result<Self, Failure> {
        let Input { name, text, .. } = self.sound()?;
        let tokens = GivenTokens::read(&name, &text, limits)?;
        Ok(Input {
            name,
            text: tokens.text.to_string(),
            is_bytes: false,
            file: None,
            stray: None,
            tokens: Some(tokens),
        })
    }

    pub fn tokens(&self) -> Option<&GivenTokens> {
        self.tokens.as_ref()
    }

    /// `parser`, with this input's tokens if it brings them.
    pub fn parser(&self, parser: &Parser) -> Result<Parser, Error> {
        self.tokens.as_ref().map_or_else(|| Ok(parser.clone()), |tokens| tokens.give_to(parser))
    }

    fn sound(self) -> Result<Self, Failure> {
        self.encoding_fault().map_or(Ok(self), |fault| Err(fault.into()))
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

    pub fn encoding_fault(&self) -> Option<Diagnostic> {
        self.stray.map(|stray| decode::stray(&self.name, &self.text, stray))
    }

    /// `error` as a failure that points into this input.
    pub fn failure(&self, error: Error) -> Failure {
        let Error::Syntax(syntax) = &error else { return error.into() };
        let mut diagnostics = vec![self.diagnostic(syntax)];
        diagnostics.extend(self.encoding_fault().or_else(|| self.note_on_unseen(syntax.offset())));
        if decode::holds_nul(self.text.as_bytes()) {
            let binary = decode::binary(&self.name, self.text.as_bytes());
            let note = Diagnostic::new(Severity::Note, binary.message());
            diagnostics.push(note.with_help(binary.help().unwrap_or_default()));
        }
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
        Some(Diagnostic::new(Severity::Note, message).with_help(help))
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
