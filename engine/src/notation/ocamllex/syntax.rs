//! The layout of an ocamllex file: header, named patterns, entry points and trailer.

use crate::notation::foreign::single_byte::SingleByte;
use std::rc::Rc;

use regex_syntax::hir::ClassBytes;
use rustc_hash::FxHashMap;

use super::pattern::{Regex, RegexKind, byte_set};
use super::scan::{self, Kind, Word};
use crate::error::Error;
use crate::limits::{Limit, Limits};
use crate::notation::cursor::{Cursor, Words};
use crate::notation::foreign::ocaml_code::literal_bytes;
use crate::source::{Code, Span};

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
    pub(super) span: Span,
    pub(super) action: Vec<Word<'s>>,
}

pub(super) fn parse<'s>(
    cursor: Cursor<'s>,
    encoding: Option<&SingleByte>,
    limits: &Limits,
) -> Result<File<'s>, Error> {
    let words = scan::file_words(cursor)?;
    let mut parser =
        Parser { cursor, encoding, limits, words, named: FxHashMap::default(), size: 0 };
    let header = parser.code().unwrap_or_default();
    while !parser.words.eat("rule") {
        if parser.words.eat("refill") {
            parser.code().ok_or_else(|| parser.expected("code in braces"))?;
        } else if parser.words.eat("let") {
            let name = parser.name()?;
            parser.words.expect("=")?;
            let regex = parser.regex(0)?;
            parser.named.insert(name.text, regex);
        } else {
            return Err(parser.expected("`let` or `rule`"));
        }
    }
    let mut entries = vec![parser.entry()?];
    while parser.words.eat("and") {
        entries.push(parser.entry()?);
    }
    let trailer = parser.code().unwrap_or_default();
    if parser.words.peek().kind != Kind::End {
        return Err(parser.expected("`|`, `and` or the end of the file"));
    }
    Ok(File { header, entries, trailer })
}

struct Parser<'s, 'l> {
    cursor: Cursor<'s>,
    encoding: Option<&'l SingleByte>,
    limits: &'l Limits,
    words: Words<'s, Kind>,
    named: FxHashMap<&'s str, Rc<Regex<'s>>>,
    /// That of all cases so far, with named patterns written out.
    size: usize,
}

impl<'s> Parser<'s, '_> {
    fn entry(&mut self) -> Result<Entry<'s>, Error> {
        let name = self.name()?;
        let mut parameters = Vec::new();
        while !self.words.eat("=") {
            parameters.push(self.name()?.text);
        }
        let shortest = self.words.eat("shortest");
        if !shortest {
            self.words.expect("parse")?;
        }
        self.words.eat("|");
        let mut cases = Vec::new();
        while cases.is_empty() || self.words.eat("|") {
            let first = self.words.peek().span;
            let regex = self.regex(0)?;
            self.size = self.size.saturating_add(regex.size);
            self.limits.check(Limit::LexerStates, self.size, "the lexer")?;
            let span = self.words.span_from(first);
            let action = self.code().ok_or_else(|| self.expected("an action in braces"))?;
            cases.push(Case { regex, span, action });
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
            choices.push(self.joined(std::mem::take(&mut parts), RegexKind::Sequence)?);
            if self.words.eat("|") {
                operand = self.atom(depth)?;
                continue;
            }
            let whole = self.joined(std::mem::take(&mut choices), RegexKind::Choice)?;
            if !self.words.eat("as") {
                return Ok(whole);
            }
            let name = self.name()?.text;
            operand = self.checked(RegexKind::Bound(whole, name))?;
        }
    }

    fn joined(
        &self,
        mut parts: Vec<Rc<Regex<'s>>>,
        kind: fn(Vec<Rc<Regex<'s>>>) -> RegexKind<'s>,
    ) -> Result<Rc<Regex<'s>>, Error> {
        if parts.len() == 1 { Ok(parts.remove(0)) } else { self.checked(kind(parts)) }
    }

    fn checked(&self, kind: RegexKind<'s>) -> Result<Rc<Regex<'s>>, Error> {
        let regex = Regex::new(kind);
        self.limits.check(Limit::Nesting, regex.depth, "a pattern")?;
        self.limits.check(Limit::LexerStates, regex.size, "the lexer")?;
        Ok(regex)
    }

    fn suffixed(&mut self, mut inner: Rc<Regex<'s>>, depth: usize) -> Result<Rc<Regex<'s>>, Error> {
        loop {
            let operator = self.words.peek();
            let kind = match operator.text {
                "*" => RegexKind::Repeat { inner, min: 0, max: None },
                "+" => RegexKind::Repeat { inner, min: 1, max: None },
                "?" => RegexKind::Repeat { inner, min: 0, max: Some(1) },
                "#" => {
                    self.words.skip(1);
                    let (Some(mut kept), Some(removed)) =
                        (inner.as_set(), self.atom(depth)?.as_set())
                    else {
                        let message = "`#` needs a set of characters on each side";
                        let help = "write it as in `['a'-'z'] # 'e'`";
                        return Err(self.words.fault(operator.span, message, help).into());
                    };
                    kept.difference(&removed);
                    inner = Regex::new(RegexKind::Set(kept));
                    continue;
                }
                _ => return Ok(inner),
            };
            self.words.skip(1);
            inner = self.checked(kind)?;
        }
    }

    fn at_atom(&self) -> bool {
        let word = self.words.peek();
        word.kind == Kind::Literal || matches!(word.text, "[" | "(") || self.at_name()
    }

    fn at_name(&self) -> bool {
        self.words.peek().kind == Kind::Name && !KEYWORDS.contains(&self.words.peek().text)
    }

    fn atom(&mut self, depth: usize) -> Result<Rc<Regex<'s>>, Error> {
        let word = self.words.peek();
        if !self.at_atom() {
            return Err(self.expected("a pattern"));
        }
        self.words.skip(1);
        Ok(Regex::new(match word.text {
            "(" => {
                let inner = self.regex(depth + 1)?;
                self.words.expect(")")?;
                return Ok(inner);
            }
            "[" => RegexKind::Set(self.set()?),
            "_" => RegexKind::Set(byte_set([(0, u8::MAX)])),
            "eof" => RegexKind::Eof,
            text if word.kind == Kind::Literal => RegexKind::Text(self.bytes(text)),
            name => return self.named.get(name).cloned().ok_or_else(|| self.undefined(word)),
        }))
    }

    /// The bytes of a literal, in the encoding of the input.
    fn bytes(&self, literal: &str) -> Vec<u8> {
        let escaped =
            |c: char| match self.encoding.and_then(|it| it.byte(c)).filter(|_| !c.is_ascii()) {
                Some(byte) => format!("\\{byte:03}"),
                None => c.to_string(),
            };
        literal_bytes(&literal.chars().map(escaped).collect::<String>())
    }

    fn set(&mut self) -> Result<ClassBytes, Error> {
        let negated = self.words.eat("^");
        let mut ranges = Vec::new();
        while ranges.is_empty() || !self.words.eat("]") {
            let first = self.character()?;
            ranges.push((first, if self.words.eat("-") { self.character()? } else { first }));
        }
        let mut set = byte_set(ranges);
        if negated {
            set.negate();
        }
        Ok(set)
    }

    /// A character above 127 that is written as itself is its Latin-1 byte.
    fn character(&mut self) -> Result<u8, Error> {
        let word = self.words.peek();
        if !word.text.starts_with('\'') {
            return Err(self.expected("a character in single quotes"));
        }
        self.words.skip(1);
        match self.bytes(word.text)[..] {
            [byte] => Ok(byte),
            _ => (word.text.chars().nth(1).and_then(|c| u8::try_from(c).ok())).ok_or_else(|| {
                self.words
                    .fault(word.span, "a character must be one byte", "write it as a string")
                    .into()
            }),
        }
    }

    fn name(&mut self) -> Result<Word<'s>, Error> {
        if self.at_name() { Ok(self.words.advance()) } else { Err(self.expected("a name")) }
    }

    fn code(&mut self) -> Option<Vec<Word<'s>>> {
        self.words.take(Kind::Code).map(|block| scan::code_words(self.cursor, block))
    }

    fn undefined(&self, word: Word<'s>) -> Error {
        let mut known: Vec<&str> = self.named.keys().copied().collect();
        known.sort_unstable();
        let help = format!("write `let {} = ...` before this line", word.text);
        let fault = self.words.fault(
            word.span,
            format!("the pattern `{}` is not defined", word.text),
            &help,
        );
        fault.with_code(Code::UndefinedSymbol).suggesting(word.text, known, help).into()
    }

    fn expected(&self, what: &str) -> Error {
        self.words.expected(what).into()
    }
}
