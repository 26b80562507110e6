//! The text or the tokens to be parsed, and the flags that say where they come from.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use glrdbg_engine::{Code, Diagnostic, Error, Limit, Parser, Place, Severity, SyntaxError};
use serde_json::Value;
use unicode_width::UnicodeWidthChar;

use super::args::GrammarArgs;
use super::decode;
use super::files::{self, Purpose};
use crate::failure::{Failure, Status};
use crate::print::Offsets;
use crate::system::{App, Guard};

request! {
    pub struct InputArgs {
        /// The input file, or - for standard input
        #[serde(rename = "path")]
        #[arg(value_name = "INPUT", value_hint = clap::ValueHint::FilePath)]
        pub input: Option<PathBuf>,

        /// The input itself, in place of a file
        #[arg(long, value_name = "TEXT", allow_hyphen_values = true, conflicts_with = "input")]
        pub text: Option<String>,

        /// Whether standard input, unless it is empty, serves where no input is named.
        #[arg(skip)]
        pub or_stdin: bool,
    }
}

request! {
    #[serde(transparent)]
    pub struct TokenArgs {
        /// The input is a list of tokens, as `tokens --json` writes it, and no lexer is used
        #[arg(long)]
        pub from_tokens: bool,
    }
}

impl TokenArgs {
    /// `input`, or with `--from-tokens` the tokens that it lists.
    pub fn apply(&self, input: Input, app: &App) -> Result<Input, Failure> {
        if !self.from_tokens {
            return Ok(input);
        }
        let tokens = GivenTokens::read(&input.name, &input.text, app)?;
        let listed = Input::new(input.name, tokens.text.to_string(), app);
        Ok(Input { tokens: Some(tokens), ..listed })
    }
}

impl InputArgs {
    pub fn path(&self) -> Option<&Path> {
        self.input.as_deref()
    }

    /// Reads the input, which must be given.
    pub fn read(&self, grammar: &GrammarArgs, app: &App) -> Result<Input, Failure> {
        self.read_if_given(grammar, app)?.ok_or_else(|| no_input(grammar, app))
    }

    pub fn read_if_given(
        &self,
        grammar: &GrammarArgs,
        app: &App,
    ) -> Result<Option<Input>, Failure> {
        match (&self.text, &self.input) {
            (Some(text), _) => Ok(Some(Input::from_argument(text, grammar, app))),
            (None, Some(path)) => Input::read(path, grammar, app).map(Some),
            (None, None) if self.or_stdin && !files::is_stdin(&grammar.grammar) => {
                Ok(Some(Input::read(Path::new("-"), grammar, app)?)
                    .filter(|it| !it.text.is_empty()))
            }
            (None, None) => Ok(None),
        }
    }
}

pub fn no_input(grammar: &GrammarArgs, app: &App) -> Failure {
    let mut help = "name a file, or - for standard input, or write --text TEXT".to_owned();
    if let Some(example) = files::bundled(&grammar.grammar, app) {
        let names: Vec<&str> = example.inputs.iter().map(|file| file.name).collect();
        help += &format!("\nthe bundled inputs of {} are {}", example.name, names.join(", "));
    }
    Failure::invalid("no input is given").with_help(help)
}

pub struct Input {
    name: String,
    text: String,
    file: Option<PathBuf>,
    tokens: Option<GivenTokens>,
    /// Each character stands for one byte.
    is_bytes: bool,
    offsets: OnceLock<Offsets>,
    /// The text has a limit of its own, and does not count as memory.
    _memory: Guard,
}

impl Input {
    fn new(name: String, text: String, app: &App) -> Self {
        let _memory = app.system.allow_memory(text.len() as u64);
        Input {
            name,
            text,
            file: None,
            tokens: None,
            is_bytes: false,
            offsets: OnceLock::new(),
            _memory,
        }
    }

    fn from_bytes(name: String, bytes: &[u8], app: &App) -> Self {
        Input {
            is_bytes: true,
            ..Input::new(name, bytes.iter().copied().map(char::from).collect(), app)
        }
    }

    /// What `--text` gives.
    pub fn from_argument(text: &str, grammar: &GrammarArgs, app: &App) -> Self {
        let name = "<text>".to_owned();
        match grammar.bytes {
            true => Input::from_bytes(name, text.as_bytes(), app),
            false => {
                Input::new(name, text.strip_prefix('\u{feff}').unwrap_or(text).to_owned(), app)
            }
        }
    }

    pub fn bundled(file: glrdbg_grammars::File, app: &App) -> Self {
        Input::new(file.name.to_owned(), file.text.to_owned(), app)
    }

    /// Reads a file, standard input for `-`, or one of a bundled grammar's own inputs.
    pub fn read(path: &Path, grammar: &GrammarArgs, app: &App) -> Result<Self, Failure> {
        let bundled = files::bundled(&grammar.grammar, app)
            .and_then(|example| example.inputs.iter().find(|file| path == file.name));
        match bundled.filter(|_| !app.exists(path)) {
            Some(&file) => Ok(Input::bundled(file, app)),
            None => Input::from_file(path, Purpose::Input, grammar, app),
        }
    }

    pub fn from_file(
        path: &Path,
        purpose: Purpose,
        grammar: &GrammarArgs,
        app: &App,
    ) -> Result<Self, Failure> {
        // Until the text is there, only the limit on its size holds.
        let _reading = app.system.allow_memory(u64::MAX);
        let (name, bytes) = (files::name_of(path), files::read(path, purpose, app)?);
        let file = (!files::is_stdin(path) && app.is_file(path)).then(|| path.to_owned());
        if grammar.bytes && purpose == Purpose::Input {
            return Ok(Input { file, ..Input::from_bytes(name, &bytes, app) });
        }
        let decoded = decode::decode(bytes, grammar.encoding);
        match decode::first_bad_byte(&name, &decoded) {
            Some(fault) => {
                Err(decode::binary(&name, &decoded.text, Severity::Error).unwrap_or(fault).into())
            }
            None => Ok(Input { file, ..Input::new(name, decoded.text, app) }),
        }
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

    pub fn offsets(&self) -> &Offsets {
        let make =
            || if self.is_bytes { Offsets::of_bytes(&self.text) } else { Offsets::default() };
        self.offsets.get_or_init(make)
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
        Failure::new(Status::Rejected, diagnostics)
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

    /// `error` as a message that points into this input.
    pub fn diagnostic(&self, error: &SyntaxError) -> Diagnostic {
        error.to_diagnostic().in_file(&self.name)
    }
}

const TOKENS_FORM: &str = r#"write {"tokens": [{"kind": "NAME", "text": "x", "offset": 0}, …]}, as `glrdbg tokens --json` does"#;
/// The kind of text between tokens.
const SKIPPED: &str = "%skip";

/// Tokens from another lexer, read from the JSON of `glrdbg tokens --json`, and the text that they make.
#[derive(Clone)]
pub struct GivenTokens {
    pub text: Arc<str>,
    tokens: Arc<[(String, Range<usize>)]>,
}

impl GivenTokens {
    /// Each token's text goes to its offset, with blanks between; without an offset, after one blank.
    pub fn read(name: &str, json: &str, app: &App) -> Result<Self, Diagnostic> {
        let fault = |message: String| {
            Code::BadToken.error(format!("{name}: {message}")).with_help(TOKENS_FORM)
        };
        let value: Value = serde_json::from_str(json).map_err(|error| {
            let before: usize =
                json.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
            let at = json.floor_char_boundary(before + error.column().saturating_sub(1));
            fault(format!("this is no JSON: {error}")).at(Place::new(json, at..at).in_file(name))
        })?;
        let listed = value["tokens"]
            .as_array()
            .ok_or_else(|| fault("there is no list of `tokens`".to_owned()))?;
        if !value["error"].is_null() {
            return Err(fault(format!(
                "the tokens end at their lexer's error, {}",
                value["error"]
            )));
        }
        let (mut text, mut tokens) = (String::new(), Vec::new());
        for (token, number) in listed.iter().zip(1..) {
            let Some((kind, own)) = token["kind"].as_str().zip(token["text"].as_str()) else {
                return Err(fault(format!("token {number} lacks a `kind` or a `text`")));
            };
            let start = match &token["offset"] {
                Value::Null => Some(text.len() as u64 + u64::from(number > 1)),
                offset => offset.as_u64(),
            };
            let room = text.len() as u64..=app.limits.get(Limit::InputBytes);
            let start = start.filter(|start| room.contains(start)).ok_or_else(|| {
                fault(format!(
                    "the offset of token {number} is not from {} to {}",
                    room.start(),
                    room.end()
                ))
            })? as usize;
            text.extend(std::iter::repeat_n(' ', start - text.len()));
            text.push_str(own);
            if kind != SKIPPED {
                tokens.push((kind.to_owned(), start..text.len()));
            }
        }
        Ok(GivenTokens { text: text.into(), tokens: tokens.into() })
    }

    pub fn give_to(&self, parser: &Parser) -> Result<Parser, Error> {
        parser.with_tokens(self.tokens.iter().map(|(kind, range)| (kind.as_str(), range.clone())))
    }
}

record! {
    /// A syntax error, as every command gives it.
    pub struct SyntaxErrorJson(error: &SyntaxError, input: &Input) {
        code: &'static str = error.to_diagnostic().code().name(),
        offset: usize = input.offsets().in_file(error.offset()),
        line: usize = error.place().line(),
        column: usize = error.place().column(),
        expected: Vec<String> = error.expected().to_vec(),
        #[serde(skip_serializing_if = "Option::is_none")]
        opener: Option<PlaceJson> = error.opener().map(|place| PlaceJson::new(place, input.offsets())),
        #[serde(skip_serializing_if = "Option::is_none")]
        closest: Option<ClosestJson> = error.closest().map(|it| ClosestJson::new(it, input.offsets())),
    }

    pub struct ClosestJson(closest: &glrdbg_engine::Closest, offsets: &Offsets) {
        file: Option<String> = closest.pattern().file().map(str::to_owned),
        line: usize = closest.pattern().line(),
        stop: PlaceJson = PlaceJson::new(closest.stop(), offsets),
        message: String = closest.message().to_owned(),
    }

    pub struct PlaceJson(place: &Place, offsets: &Offsets) {
        offset: usize = offsets.in_file(place.offset()),
        line: usize = place.line(),
        column: usize = place.column(),
    }
}
