//! The statements of C, read so leniently that any words are some.

use super::words::DEEPEST;
use super::words::{Words, after_group, is_name, outside_brackets};

pub(super) enum Statement<'a> {
    Block(Vec<Statement<'a>>),
    /// `if`, `else if` and `else`, which has no condition.
    Choice(Vec<(Option<Words<'a>>, Statement<'a>)>),
    Switch(Words<'a>, Vec<Statement<'a>>),
    /// A label in a `switch`; `default` has no value.
    Case(Option<Words<'a>>),
    Loop(Words<'a>, Turns, Box<Statement<'a>>),
    Return(Words<'a>),
    Break,
    Continue,
    Goto,
    Throw,
    /// An expression or a declaration.
    Plain(Words<'a>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Turns {
    /// `do … while (0)`.
    Once,
    AtLeastOnce,
    Any,
    Endless,
}

/// The statements of `words`, and whether none lay too deep.
pub(super) fn read(words: Words<'_>) -> (Vec<Statement<'_>>, bool) {
    let mut reader = Reader { words, depth: 0, is_whole: true };
    (reader.all(words), reader.is_whole)
}

struct Reader<'a> {
    words: Words<'a>,
    depth: usize,
    is_whole: bool,
}

impl<'a> Reader<'a> {
    fn all(&mut self, words: Words<'a>) -> Vec<Statement<'a>> {
        let outer = std::mem::replace(&mut self.words, words);
        let all =
            std::iter::from_fn(|| (!self.words.is_empty()).then(|| self.statement())).collect();
        self.words = outer;
        all
    }

    fn statement(&mut self) -> Statement<'a> {
        if self.depth == DEEPEST {
            (self.words, self.is_whole) = (&[], false);
        }
        self.depth += 1;
        let statement = match self.words {
            ["{", ..] => Statement::Block(self.block()),
            [first, ..] => self.after_keyword(first),
            [] => Statement::Plain(&[]),
        };
        self.depth -= 1;
        statement
    }

    fn after_keyword(&mut self, first: &str) -> Statement<'a> {
        let whole = self.words;
        self.words = &whole[1..];
        match first {
            "if" => self.choice(),
            "switch" => Statement::Switch(self.group(), self.block()),
            "case" => Statement::Case(Some(self.until(":"))),
            "default" if self.take(":") => Statement::Case(None),
            "while" | "for" => {
                let header = self.group();
                let is_endless = matches!(header, ["1" | "true"] | [";", ";"]);
                let turns = if is_endless { Turns::Endless } else { Turns::Any };
                Statement::Loop(header, turns, Box::new(self.statement()))
            }
            "do" => {
                let body = Box::new(self.statement());
                let header = if self.take("while") { self.group() } else { &[] };
                self.take(";");
                let is_once = matches!(header, ["0" | "false"]);
                Statement::Loop(
                    header,
                    if is_once { Turns::Once } else { Turns::AtLeastOnce },
                    body,
                )
            }
            "try" => {
                let body = self.block();
                while self.take("catch") {
                    self.group();
                    self.group();
                }
                Statement::Block(body)
            }
            "return" => Statement::Return(self.until(";")),
            "break" => self.ended(Statement::Break),
            "continue" => self.ended(Statement::Continue),
            "goto" => self.ended(Statement::Goto),
            "throw" => self.ended(Statement::Throw),
            label if is_name(label) && self.take(":") => Statement::Plain(&[]),
            _ => {
                self.words = whole;
                Statement::Plain(self.plain())
            }
        }
    }

    fn choice(&mut self) -> Statement<'a> {
        let mut arms = vec![(Some(self.group()), self.statement())];
        while self.take("else") {
            let condition = self.take("if").then(|| self.group());
            arms.push((condition, self.statement()));
            if condition.is_none() {
                break;
            }
        }
        Statement::Choice(arms)
    }

    /// A macro from another file may have no `;` after it, so a keyword ends the statement too.
    fn plain(&mut self) -> Words<'a> {
        let is_end = |&(at, word): &(usize, &str)| {
            word == ";" || (at > 0 && matches!(word, "return" | "if" | "switch" | "BEGIN"))
        };
        let end = outside_brackets(self.words).find(is_end).map_or(self.words.len(), |(at, _)| at);
        let (statement, rest) = self.words.split_at(end);
        self.words = rest;
        self.take(";");
        statement
    }

    fn ended(&mut self, statement: Statement<'a>) -> Statement<'a> {
        self.until(";");
        statement
    }

    fn until(&mut self, end: &str) -> Words<'a> {
        let found = outside_brackets(self.words).find(|&(_, word)| word == end);
        let (before, rest) = self.words.split_at(found.map_or(self.words.len(), |(at, _)| at));
        self.words = rest.get(1..).unwrap_or_default();
        before
    }

    fn block(&mut self) -> Vec<Statement<'a>> {
        let inside = self.group();
        self.all(inside)
    }

    fn group(&mut self) -> Words<'a> {
        let inside;
        (inside, self.words) = after_group(self.words);
        inside
    }

    fn take(&mut self, word: &str) -> bool {
        let found = self.words.first() == Some(&word);
        self.words = &self.words[usize::from(found)..];
        found
    }
}
