//! `glrdbg tokens`.

use std::borrow::Cow;
use std::io::{self, Write};

use glrdbg_engine::workbench::Workbench;
use glrdbg_engine::{Lexer, Notation, Token, TokenError, Tokens};
use serde_json::json;

use super::workbench::Findings;
use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::handout::PageFormat;
use crate::options::{GrammarArgs, InputArgs};
use crate::print::Role;
use crate::print::text::{escape, pad, quoted, width};

/// Columns are as wide as so many of the first tokens need, so that the rest can stream.
const MEASURED: usize = 10_000;

#[derive(clap::Args)]
#[command(after_help = "A flex (.l) or ocamllex (.mll) file alone also serves as GRAMMAR.

Examples:
  glrdbg tokens json --text '{\"a\": [1, true]}'
  glrdbg tokens scanner.l input.txt --json")]
pub struct Args {
    #[command(flatten)]
    pub(super) grammar: GrammarArgs,

    #[command(flatten)]
    input: InputArgs,

    /// Also list the text that is skipped, such as comments, with the kind %skip
    #[arg(long)]
    skipped: bool,

    /// Show the lexer's one automaton, and with an input its run for the longest match
    #[arg(long, conflicts_with = "skipped")]
    dfa: bool,
    /// Show that run character by character
    #[arg(long, requires = "dfa")]
    steps: bool,
    /// Draw that automaton, or write a handout
    #[arg(long, requires = "dfa", conflicts_with = "json")]
    format: Option<PageFormat>,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args, context: &mut Context) -> Outcome {
    let grammar = context.load(&args.grammar)?;
    if args.dfa {
        let input = args.input.read_if_given(&args.grammar, &context.limits)?;
        let bench = Workbench::new(context.limits.clone()).steps(args.steps);
        let report = bench.lexer_automaton(&grammar, input.as_ref().map(|input| input.text()))?;
        return Findings(vec![report]).print(args.json, args.format, context);
    }
    let input = args.input.read(&args.grammar, &context.limits)?;
    let lexer = Lexer::with_limits(&grammar, &context.limits)?;
    let tokens = if args.skipped {
        lexer.tokens_and_skipped(input.text())?
    } else {
        lexer.tokens(input.text())?
    };
    let fault = if args.json {
        write_json(tokens, grammar.notation(), context)?
    } else {
        write_table(tokens, input.text(), context)?
    };
    let Some(fault) = fault else { return Ok(Status::Done) };
    let diagnostic = fault.to_diagnostic().at(fault.place().clone().in_file(input.name()));
    let note = input.note_on_unseen(fault.place().offset());
    Err(Failure {
        status: Status::Rejected,
        diagnostics: [diagnostic].into_iter().chain(note).collect(),
    })
}

/// Writes each token, and gives the error that ends them.
fn each<'a>(
    tokens: Tokens<'a>,
    mut write: impl FnMut(Token<'a>) -> io::Result<()>,
) -> io::Result<Option<TokenError>> {
    for token in tokens {
        match token {
            Ok(token) => write(token)?,
            Err(fault) => return Ok(Some(fault)),
        }
    }
    Ok(None)
}

/// Scripts get a literal as `'+'` from a native grammar too, as they do from bison and flex.
fn json_kind(kind: &str, notation: Notation) -> Cow<'_, str> {
    let literal = kind.strip_prefix('"').and_then(|rest| rest.rsplit_once('"'));
    match literal.filter(|_| {
        !matches!(
            notation,
            Notation::Plain
                | Notation::Bison
                | Notation::Menhir
                | Notation::Flex
                | Notation::Ocamllex
        )
    }) {
        Some((text, rest)) => {
            let text = text.replace("\\\"", "\"").replace('\'', "\\'");
            format!("'{text}'{}", rest.trim_start_matches('i')).into()
        }
        None => kind.into(),
    }
}

fn write_json(
    tokens: Tokens,
    notation: Notation,
    context: &mut Context,
) -> io::Result<Option<TokenError>> {
    let out = &mut context.out;
    out.write_all(br#"{"tokens": ["#)?;
    let mut separator = "";
    let fault = each(tokens, |token| {
        let kind = json_kind(token.kind(), notation);
        let (kind, text, offset) = (quoted(&kind), quoted(token.text()), token.offset());
        let separator = std::mem::replace(&mut separator, ", ");
        write!(out, r#"{separator}{{"kind": {kind}, "text": {text}, "offset": {offset}}}"#)
    })?;
    out.write_all(b"]")?;
    if let Some(place) = fault.as_ref().map(TokenError::place) {
        out.write_all(br#", "error": "#)?;
        out.json_part(
            &json!({"offset": place.offset(), "line": place.line(), "column": place.column()}),
        )?;
    }
    out.write_all(b"}\n")?;
    Ok(fault)
}

fn write_table(
    tokens: Tokens,
    text: &str,
    context: &mut Context,
) -> io::Result<Option<TokenError>> {
    let (mut place_width, mut kind_width) = (0, 0);
    let mut cursor = Cursor::new(text);
    for token in tokens.clone().take(MEASURED).flatten() {
        place_width = cursor.place(token.offset()).len().max(place_width);
        kind_width = width(&escape(token.kind())).max(kind_width);
    }
    let (mut cursor, theme) = (Cursor::new(text), context.theme);
    each(tokens, |token| {
        let place = theme.paint(Role::Faint, pad(&cursor.place(token.offset()), place_width));
        let kind = theme.paint(Role::Token, pad(&escape(token.kind()), kind_width));
        writeln!(context.out, "{place}  {kind}  {}", quoted(token.text()))
    })
}

/// Lines and columns of rising offsets, each counted on from the last.
struct Cursor<'a> {
    text: &'a str,
    at: usize,
    line: usize,
    column: usize,
}

impl<'a> Cursor<'a> {
    fn new(text: &'a str) -> Self {
        Cursor { text, at: 0, line: 1, column: 1 }
    }

    fn place(&mut self, offset: usize) -> String {
        for c in self.text[self.at..offset].chars() {
            self.at += c.len_utf8();
            let ends_line = c == '\n' || (c == '\r' && !self.text[self.at..].starts_with('\n'));
            (self.line, self.column) =
                if ends_line { (self.line + 1, 1) } else { (self.line, self.column + 1) };
        }
        format!("{}:{}", self.line, self.column)
    }
}
