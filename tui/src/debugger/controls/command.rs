//! What can be typed after `:`. Menus and rows give the same commands.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;

use glrdbg_engine::{Count, Engine, TableKind};

use super::breakpoint::{Breakpoint, Position, number};

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    Step(usize),
    /// To where this token, from 0, is the lookahead.
    Token(usize),
    At(Position),
    State(usize),
    Tree(Count),
    Break(Breakpoint),
    Delete(Option<Breakpoint>),
    Breakpoints,
    Engine(Engine),
    /// Switches to yacc's parser, with its recovery by `error` rules.
    Recover,
    /// Switches to Earley's whole sets.
    Textbook,
    Table(TableKind),
    Export(Export),
    Reload,
    /// Loads the example of this conflict, from 0.
    Example(usize),
    /// Asks why some tokens, or else the selected ones, are not this non-terminal.
    WhyNot(String, Option<Range<usize>>),
    /// Compares the readings of this kind of ambiguity, from 0.
    Ambiguity(usize),
    Quit,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Export {
    pub subject: Subject,
    pub path: PathBuf,
    pub overwrite: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Tree,
    Forest,
    Stack,
    Input,
    Trace,
    Tables,
}

impl Subject {
    pub const ALL: [Subject; 6] = [
        Subject::Tree,
        Subject::Forest,
        Subject::Stack,
        Subject::Input,
        Subject::Trace,
        Subject::Tables,
    ];
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["tree", "forest", "stack", "input", "trace", "tables"][*self as usize])
    }
}

/// The form of each command, and what it does.
pub const USAGE: &[(&str, &str)] = &[
    ("N", "go to that step"),
    ("token N", "go to where that token, from 1, is the lookahead"),
    ("at LINE[:COLUMN]", "go to that place of the input"),
    ("byte N", "go to that offset of the input"),
    ("state N", "browse that state"),
    ("tree N", "show that tree, from 1"),
    ("why NAME [N-M]", "why the selection, or the tokens N to M, are no NAME"),
    ("break WHERE", "rule N|NAME, token NAME, state N, at LINE[:COLUMN], byte N or conflict"),
    ("break", "list the breakpoints"),
    ("delete [WHERE]", "clear that breakpoint, or all"),
    ("engine NAME", "auto, lr, glr, earley, cyk or ll"),
    ("recover", RECOVER),
    ("textbook", TEXTBOOK),
    ("table KIND", "auto, lr0, slr, lalr, ielr or lr1"),
    (
        "export WHAT FILE",
        "tree, forest, stack, input, trace or tables, to .txt, .svg, .dot, .json, .sexp, .tex or .md",
    ),
    ("reload", "go back to the grammar and the input as they were given"),
    ("quit", "quit"),
];

pub const ENGINES: [(Engine, &str); 6] = [
    (Engine::Auto, "a plain stack, which forks only at a conflict"),
    (Engine::Lr, "a plain stack that takes yacc's default at a conflict"),
    (Engine::Glr, "a graph-structured stack throughout"),
    (Engine::Earley, "a chart of items, with no table"),
    (Engine::Cyk, "a triangle of spans, with no table"),
    (Engine::Ll, "top-down prediction, for LL grammars only"),
];

pub const RECOVER: &str = "as lr, but it goes on after an error by the error rules";

pub const TEXTBOOK: &str = "as earley, but with whole sets, as one fills them by hand";

pub const TABLES: [(TableKind, &str); 6] = [
    (TableKind::Auto, "the smallest that acts as canonical LR(1), or bison's choice"),
    (TableKind::Lr0, "no lookahead"),
    (TableKind::Slr, "lookaheads from FOLLOW sets"),
    (TableKind::Lalr, "exact lookaheads on the LR(0) states"),
    (TableKind::Ielr, "LALR, with states split where merging does harm"),
    (TableKind::Lr1, "canonical LR(1)"),
];

impl Command {
    pub fn parse(line: &str) -> Result<Command, String> {
        let (word, rest) = first_word(line);
        let from_one = |text| number(text)?.checked_sub(1).ok_or("counting starts at 1".to_owned());
        match (word, rest) {
            (_, "") if word.starts_with(|c: char| c.is_ascii_digit()) => {
                number(word).map(Command::Step)
            }
            ("step", _) => number(rest).map(Command::Step),
            ("token", _) => from_one(rest).map(Command::Token),
            ("at" | "line", _) => Position::line(rest).map(Command::At),
            ("byte", _) => number(rest).map(Position::Byte).map(Command::At),
            ("state", _) => number(rest).map(Command::State),
            ("tree", _) => rest.parse().map(Command::Tree).map_err(|error| error.to_string()),
            ("why", _) => match first_word(rest) {
                ("", _) => Err("name a rule, as in: why expr 3-5".to_owned()),
                (name, "") => Ok(Command::WhyNot(name.to_owned(), None)),
                (name, tokens) => {
                    let (first, last) = tokens.split_once('-').unwrap_or((tokens, tokens));
                    Ok(Command::WhyNot(
                        name.to_owned(),
                        Some(from_one(first.trim())?..number(last.trim())?),
                    ))
                }
            },
            ("break" | "b", "") => Ok(Command::Breakpoints),
            ("break" | "b", _) => rest.parse().map(Command::Break),
            ("delete", "") => Ok(Command::Delete(None)),
            ("delete", _) => rest.parse().map(Some).map(Command::Delete),
            ("recover", "") | ("engine", "recover") => Ok(Command::Recover),
            ("textbook", "") | ("engine", "textbook") => Ok(Command::Textbook),
            ("engine", _) => {
                choose(rest, "engine", ENGINES.map(|(one, _)| one)).map(Command::Engine)
            }
            ("table", _) => choose(rest, "table", TABLES.map(|(one, _)| one)).map(Command::Table),
            ("export", _) => export(rest).map(Command::Export),
            ("reload", "") => Ok(Command::Reload),
            ("quit" | "q", "") => Ok(Command::Quit),
            _ => Err(format!("\"{}\" is no command; ? lists them", line.trim())),
        }
    }
}

fn export(words: &str) -> Result<Export, String> {
    let (subject, path) = first_word(words);
    let subject = choose(subject, "thing to export", Subject::ALL)?;
    let path = match path.chars().next() {
        Some(quote @ ('"' | '\'')) => {
            path[1..].strip_suffix(quote).ok_or(format!("the name has no closing {quote}"))?
        }
        _ => path,
    };
    if path.is_empty() {
        return Err("name the file to write".to_owned());
    }
    Ok(Export { subject, path: PathBuf::from(path), overwrite: false })
}

fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.trim().split_once(' ').unwrap_or((text.trim(), ""));
    (word, rest.trim())
}

fn choose<T: ToString, const N: usize>(word: &str, noun: &str, all: [T; N]) -> Result<T, String> {
    let names = all.each_ref().map(T::to_string).join(", ");
    let found = all.into_iter().find(|one| one.to_string() == word);
    found.ok_or_else(|| format!("\"{word}\" is no {noun}: choose from {names}"))
}
