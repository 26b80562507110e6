//! The layout of an ocamllex file: header, named patterns, entry points and trailer.

use std::ops::Range;
use std::rc::Rc;

use regex_syntax::hir::ClassBytes;
use rustc_hash::FxHashMap;

use super::pattern::{Regex, Shape, byte_set};
use super::scan::{self, Kind, Word};
use crate::error::Error;
use crate::limits::{Limit, Limits};
use crate::notation::foreign::ocaml_code::literal_bytes;
use crate::source::{Diagnostic, Source, did_you_mean};

const KEYWORDS: [&str; 7] = ["let", "rule", "and", "as", "parse", "shortest", "refill"];

pub(super) struct File<'s> {
    pub(super) header: Vec<Word<'s>>,
    /// At least one.
    pub(super) entries: Vec<Entry<'s>>,
    pub(super) trailer: Vec<Word<'s>>,
}

/// `name parameters = parse cases`.
pub(super) struct Entry<'s> {
    pub(super) name: Word<'s>,
    pub(super) parameters: Vec<&'s str>,
    pub(super) shortest: bool,
    pub(super) cases: Vec<Case<'s>>,
}

pub(super) struct Case<'s> {
    pub(super) regex: Rc<Regex<'s>>,
    /// That of the pattern.
    pub(super) range: Range<usize>,
    pub(super) action: Vec<Word<'s>>,
}

pub(super) fn parse<'s>(source: &'s Source, limits: &Limits) -> Result<File<'s>, Error> {
    let words = scan::file_words(source)?;
    let mut parser =
        Parser { source, limits, words, next: 0, named: FxHashMap::default(), size: 0 };
    let header = parser.code().unwrap_or_default();
    while !parser.eat("rule") {
        if parser.eat("refill") {
            parser.code().ok_or_else(|| parser.expected("code in braces"))?;
        } else if parser.eat("let") {
            let name = parser.name()?;
            parser.expect("=")?;
            let regex = parser.regex(0)?;
            parser.named.insert(name.text, regex);
        } else {
            return Err(parser.expected("`let` or `rule`"));
        }
    }
    let mut entries = vec![parser.entry()?];
    while parser.eat("and") {
        entries.push(parser.entry()?);
    }
    let trailer = parser.code().unwrap_or_default();
    if parser.peek().kind != Kind::End {
        return Err(parser.expected("`|`, `and` or the end of the file"));
    }
    Ok(File { header, entries, trailer })
}

struct Parser<'s, 'l> {
    source: &'s Source,
    limits: &'l Limits,
    words: Vec<Word<'s>>,
    next: usize,
    named: FxHashMap<&'s str, Rc<Regex<'s>>>,
    /// That of all cases so far, with named patterns written out.
    size: usize,
}

impl<'s> Parser<'s, '_> {
    fn entry(&mut self) -> Result<Entry<'s>, Error> {
        let name = self.name()?;
        let mut parameters = Vec::new();
        while !self.eat("=") {
            parameters.push(self.name()?.text);
        }
        let shortest = self.eat("shortest");
        if !shortest {
            self.expect("parse")?;
        }
        self.eat("|");
        let mut cases = Vec::new();
        while cases.is_empty() || self.eat("|") {
            let start = self.peek().at;
            let regex = self.regex(0)?;
            self.size = self.size.saturating_add(regex.size);
            self.limits.check(Limit::LexerStates, self.size, "the lexer")?;
            let range = start..self.words[self.next - 1].range().end;
            let action = self.code().ok_or_else(|| self.expected("an action in braces"))?;
            cases.push(Case { regex, range, action });
        }
        Ok(Entry { name, parameters, shortest, cases })
    }

    /// `as` takes all that stands before it, and the pattern may then go on.
    fn regex(&mut self, depth: usize) -> Result<Rc<Regex<'s>>, Error> {
        self.limits.check(Limit::Nesting, depth, "a pattern")?;
        let (mut choices, mut parts) = (Vec::new(), Vec::new());
        let mut operand = self.atom(depth)?;
        loop {
            parts.push(self.suffixed(operand, depth)?);
            if self.at_atom() {
                operand = self.atom(depth)?;
                continue;
            }
            choices.push(self.joined(std::mem::take(&mut parts), Shape::Sequence)?);
            if self.eat("|") {
                operand = self.atom(depth)?;
                continue;
            }
            let whole = self.joined(std::mem::take(&mut choices), Shape::Choice)?;
            if !self.eat("as") {
                return Ok(whole);
            }
            let name = self.name()?.text;
            operand = self.checked(Shape::Bound(whole, name))?;
        }
    }

    fn joined(
        &self,
        mut parts: Vec<Rc<Regex<'s>>>,
        shape: fn(Vec<Rc<Regex<'s>>>) -> Shape<'s>,
    ) -> Result<Rc<Regex<'s>>, Error> {
        if parts.len() == 1 { Ok(parts.remove(0)) } else { self.checked(shape(parts)) }
    }

    fn checked(&self, shape: Shape<'s>) -> Result<Rc<Regex<'s>>, Error> {
        let regex = Regex::new(shape);
        self.limits.check(Limit::Nesting, regex.depth, "a pattern")?;
        self.limits.check(Limit::LexerStates, regex.size, "the lexer")?;
        Ok(regex)
    }

    fn suffixed(&mut self, mut inner: Rc<Regex<'s>>, depth: usize) -> Result<Rc<Regex<'s>>, Error> {
        loop {
            let operator = self.peek();
            let shape = match operator.text {
                "*" => Shape::Repeat { inner, min: 0, max: None },
                "+" => Shape::Repeat { inner, min: 1, max: None },
                "?" => Shape::Repeat { inner, min: 0, max: Some(1) },
                "#" => {
                    self.next += 1;
                    let (Some(mut kept), Some(removed)) =
                        (inner.as_set(), self.atom(depth)?.as_set())
                    else {
                        return Err(
                            self.fault(operator, "`#` needs a set of characters on each side")
                        );
                    };
                    kept.difference(&removed);
                    inner = Regex::new(Shape::Set(kept));
                    continue;
                }
                _ => return Ok(inner),
            };
            self.next += 1;
            inner = self.checked(shape)?;
        }
    }

    fn at_atom(&self) -> bool {
        let word = self.peek();
        word.kind == Kind::Literal || matches!(word.text, "[" | "(") || self.at_name()
    }

    fn at_name(&self) -> bool {
        self.peek().kind == Kind::Name && !KEYWORDS.contains(&self.peek().text)
    }

    fn atom(&mut self, depth: usize) -> Result<Rc<Regex<'s>>, Error> {
        let word = self.peek();
        if !self.at_atom() {
            return Err(self.expected("a pattern"));
        }
        self.next += 1;
        Ok(Regex::new(match word.text {
            "(" => {
                let inner = self.regex(depth + 1)?;
                return self.expect(")").map(|()| inner);
            }
            "[" => Shape::Set(self.set()?),
            "_" => Shape::Set(byte_set([(0, u8::MAX)])),
            "eof" => Shape::Eof,
            text if word.kind == Kind::Literal => Shape::Text(literal_bytes(text)),
            name => return self.named.get(name).cloned().ok_or_else(|| self.undefined(word)),
        }))
    }

    fn set(&mut self) -> Result<ClassBytes, Error> {
        let negated = self.eat("^");
        let mut ranges = Vec::new();
        while ranges.is_empty() || !self.eat("]") {
            let first = self.character()?;
            ranges.push((first, if self.eat("-") { self.character()? } else { first }));
        }
        let mut set = byte_set(ranges);
        if negated {
            set.negate();
        }
        Ok(set)
    }

    /// A character above 127 that is written as itself is its Latin-1 byte.
    fn character(&mut self) -> Result<u8, Error> {
        let word = self.peek();
        if !word.text.starts_with('\'') {
            return Err(self.expected("a character in single quotes"));
        }
        self.next += 1;
        match literal_bytes(word.text)[..] {
            [byte] => Ok(byte),
            _ => (word.text.chars().nth(1).and_then(|c| u8::try_from(c).ok()))
                .ok_or_else(|| self.fault(word, "a character must be one byte")),
        }
    }

    fn peek(&self) -> Word<'s> {
        self.words[self.next]
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().text == text;
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Result<(), Error> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn name(&mut self) -> Result<Word<'s>, Error> {
        if !self.at_name() {
            return Err(self.expected("a name"));
        }
        self.next += 1;
        Ok(self.words[self.next - 1])
    }

    fn code(&mut self) -> Option<Vec<Word<'s>>> {
        let block = Some(self.peek()).filter(|word| word.kind == Kind::Code)?;
        self.next += 1;
        Some(scan::code_words(block))
    }

    fn undefined(&self, word: Word<'s>) -> Error {
        let mut known: Vec<&str> = self.named.keys().copied().collect();
        known.sort_unstable();
        let help = match did_you_mean(word.text, known) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("write `let {} = ...` before this line", word.text),
        };
        let fault = Diagnostic::error(format!("the pattern `{}` is not defined", word.text));
        fault.at(self.source.place(word.range())).with_help(help).into()
    }

    fn expected(&self, what: &str) -> Error {
        self.fault(self.peek(), &format!("expected {what}"))
    }

    fn fault(&self, word: Word<'s>, message: &str) -> Error {
        Diagnostic::error(message).at(self.source.place(word.range())).into()
    }
}
