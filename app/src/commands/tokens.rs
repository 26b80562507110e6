//! `glrdbg tokens`.

use std::borrow::Cow;
use std::io::{self, Write};
use std::sync::OnceLock;

use glrdbg_engine::workbench::Workbench;
use glrdbg_engine::{Lexer, Notation, Token, TokenError, Tokens};
use rustc_hash::FxHashMap;
use serde::Serialize;
use serde::ser::SerializeMap;

use super::workbench::Findings;
use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::handout::PageFormat;
use crate::load::{GrammarArgs, Input, InputArgs, PlaceJson, Remarks};
use crate::print::json::{self, Stream};
use crate::print::text::{escape, pad, width};
use crate::print::{Offsets, Output, Role};
use crate::project::Project;
use crate::request::{Request, Respond};

/// Columns are as wide as so many of the first tokens need, so that the rest can stream.
const MEASURED: usize = 10_000;

request! {
    #[command(after_help = "A flex (.l) or ocamllex (.mll) file alone also serves as GRAMMAR.

Examples:
  glrdbg tokens json --text '{\"a\": [1, true]}'
  glrdbg tokens scanner.l input.txt --json")]
    pub struct TokensRequest {
        #[command(flatten)]
        pub grammar: GrammarArgs,

        #[command(flatten)]
        pub input: InputArgs,

        /// Also list the text that is skipped, such as comments, with the kind %skip
        #[arg(long)]
        pub skipped: bool,

        /// Show the lexer's one automaton, and with an input its run for the longest match
        #[arg(long, conflicts_with = "skipped")]
        pub dfa: bool,
        /// Show that run character by character
        #[arg(long, requires = "dfa")]
        pub steps: bool,
        /// Draw that automaton, or write a handout
        #[arg(long, requires = "dfa", conflicts_with = "json")]
        pub format: Option<PageFormat>,
        /// Print one line of JSON
        #[arg(long)]
        pub json: bool,
    }
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Response<'a> {
    Tokens(&'a TokenList<'a>),
    Automaton(Findings),
}

/// The tokens of a text, which are scanned as they are read.
pub struct TokenList<'a> {
    tokens: Tokens<'a>,
    input: &'a Input,
    notation: Notation,
    remarks: Remarks,
    /// Known once the tokens have been read to their end.
    error: OnceLock<Option<TokenError>>,
}

impl Request for TokensRequest {
    type Response<'a> = Response<'a>;

    fn complete(&mut self, project: &mut Project) -> Result<(), Failure> {
        project.fill(&mut self.grammar).map(drop)
    }

    fn run(&self, context: &mut Context, respond: Respond<Self>) -> Outcome {
        let grammar = context.load(&self.grammar, self.input.path())?;
        if self.dfa {
            let input = self.input.read_if_given(&self.grammar, context)?;
            let bench = Workbench::new(context.limits.clone()).steps(self.steps);
            let report = bench.lexer_automaton(&grammar, input.as_ref().map(Input::text))?;
            return Findings::conclude(report, context, |it| respond(Response::Automaton(it)));
        }
        let input = self.input.read(&self.grammar, context)?;
        let lexer = Lexer::with_limits(&grammar, &context.limits)?;
        let text = input.text();
        let tokens =
            if self.skipped { lexer.tokens_and_skipped(text)? } else { lexer.tokens(text)? };
        let list = TokenList {
            tokens,
            input: &input,
            notation: grammar.notation(),
            remarks: Remarks::new(lexer.dropped_text(text)?, &input, &self.grammar),
            error: OnceLock::new(),
        };
        respond(Response::Tokens(&list))?;
        context.report(&list.remarks.0);
        let Some(error) = list.error() else { return Ok(Status::Done) };
        let mut diagnostics = vec![error.to_diagnostic().in_file(input.name())];
        diagnostics.extend(input.note_on_unseen(error.place().offset()));
        Err(Failure::new(Status::Rejected, diagnostics))
    }

    fn write(&self, response: Response, out: &mut Output) -> Result<(), Failure> {
        match response {
            Response::Automaton(findings) => findings.write(self.json, self.format, out),
            Response::Tokens(list) if self.json => Ok(out.json(list)?),
            Response::Tokens(list) => Ok(write_table(list, out)?),
        }
    }
}

impl<'a> TokenList<'a> {
    /// The tokens before any error.
    pub fn iter(&self) -> impl Iterator<Item = Token<'a>> {
        let mut tokens = self.tokens.clone();
        std::iter::from_fn(move || match tokens.next() {
            Some(Ok(token)) => Some(token),
            end => {
                self.error.get_or_init(|| end.and_then(Result::err));
                None
            }
        })
    }

    /// The error that ends the tokens, if one does.
    pub fn error(&self) -> Option<&TokenError> {
        self.error.get_or_init(|| self.tokens.clone().find_map(Result::err)).as_ref()
    }
}

/// `tokens`, and then any `error`, which is found only while they are written.
impl Serialize for TokenList<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_map(None)?;
        let tokens =
            self.iter().map(|token| TokenJson::new(token, self.notation, self.input.offsets()));
        object.serialize_entry("tokens", &Stream::new(tokens))?;
        if let Some(error) = self.error() {
            object
                .serialize_entry("error", &PlaceJson::new(error.place(), self.input.offsets()))?;
        }
        if !self.remarks.is_empty() {
            object.serialize_entry("diagnostics", &self.remarks)?;
        }
        object.end()
    }
}

record! {
    pub struct TokenJson<'a>(token: Token<'a>, notation: Notation, offsets: &Offsets) {
        kind: Cow<'a, str> = json_kind(token.kind(), notation),
        text: &'a str = token.text(),
        offset: usize = offsets.in_file(token.offset()),
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        rival: bool = token.has_rival(),
    }
}

/// Scripts get a literal as `'+'` from a native grammar too, as they do from bison and flex.
fn json_kind(kind: &str, notation: Notation) -> Cow<'_, str> {
    let literal = kind.strip_prefix('"').and_then(|rest| rest.rsplit_once('"'));
    match literal.filter(|_| notation.defines_tokens()) {
        Some((text, rest)) => {
            let text = text.replace("\\\"", "\"").replace('\'', "\\'");
            format!("'{text}'{}", rest.trim_start_matches('i')).into()
        }
        None => kind.into(),
    }
}

fn write_table(list: &TokenList, out: &mut Output) -> io::Result<()> {
    let (mut place_width, mut kind_width) = (0, 0);
    let mut cursor = Cursor::new(list.input.text());
    for token in list.iter().take(MEASURED) {
        place_width = cursor.place(token.offset()).len().max(place_width);
        kind_width = width(&escape(token.kind())).max(kind_width);
    }
    let (mut cursor, theme) = (Cursor::new(list.input.text()), out.theme);
    // A kind is known by the address of its name, which is quicker to hash than its text.
    let mut kinds = FxHashMap::default();
    let faint = theme.paint(Role::Faint, '\0').to_string();
    let (before_place, after_place) = faint.split_once('\0').unwrap_or_default();
    for token in list.iter() {
        let place = cursor.place(token.offset());
        place.extend(std::iter::repeat_n(' ', place_width.saturating_sub(place.len())));
        let kind = kinds.entry(token.kind().as_ptr()).or_insert_with(|| {
            format!(
                "{after_place}  {}  ",
                theme.paint(Role::Token, pad(&escape(token.kind()), kind_width))
            )
        });
        [before_place, place, kind].iter().try_for_each(|piece| out.write_all(piece.as_bytes()))?;
        json::write_value(&token.text(), out)?;
        match token.has_rival() {
            true => writeln!(out, "  {}", theme.paint(Role::Faint, "rival"))?,
            false => out.write_all(b"\n")?,
        }
    }
    Ok(())
}

/// Lines and columns of rising offsets, each counted on from the last.
struct Cursor<'a> {
    text: &'a str,
    at: usize,
    line: usize,
    column: usize,
    place: String,
}

impl<'a> Cursor<'a> {
    fn new(text: &'a str) -> Self {
        Cursor { text, at: 0, line: 1, column: 1, place: String::new() }
    }

    fn place(&mut self, offset: usize) -> &mut String {
        let bytes = self.text.as_bytes();
        for at in std::mem::replace(&mut self.at, offset)..offset {
            if bytes[at] == b'\n' || bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n') {
                (self.line, self.column) = (self.line + 1, 1);
            } else {
                self.column += usize::from(self.text.is_char_boundary(at));
            }
        }
        self.place.clear();
        self.place.push_str(itoa::Buffer::new().format(self.line));
        self.place.push(':');
        self.place.push_str(itoa::Buffer::new().format(self.column));
        &mut self.place
    }
}
