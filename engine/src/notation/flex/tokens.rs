//! The grammar's token for a value that an action returns.

use std::ops::RangeInclusive;

use regex_syntax::hir::Hir;
use rustc_hash::FxHashMap;

use super::code::Value;
use super::regex::first_bytes;
use crate::grammar::{Draft, Notation, Symbol, TermId, Terminal};
use crate::notation::foreign::holds;
use crate::notation::foreign::single_byte::SingleByte;
use crate::notation::foreign::{Foreign, char_spelling};
use crate::source::Span;

/// What grammars call these kinds of token, likeliest first.
const IDENTIFIERS: &[&str] =
    &["IDENTIFIER", "IDENT", "ID", "NAME", "SYMBOL", "VARIABLE", "VAR", "WORD"];
const NUMBERS: &[&str] = &["NUMBER", "NUM", "INTEGER", "INT", "ICONST", "CONSTANT", "LITERAL"];
const STRINGS: &[&str] = &["STRING", "STRING_LITERAL", "STR", "SCONST", "LITERAL"];
const LAST_TOKENS: &[&str] =
    &["EOF", "END", "END_OF_FILE", "END_OF_INPUT", "EOI", "EOL", "NEWLINE", "NL", "\n"];

pub(super) struct Tokens<'d> {
    pub(super) draft: &'d mut Draft,
    by_name: FxHashMap<String, TermId>,
    by_character: FxHashMap<char, TermId>,
    by_number: FxHashMap<i64, TermId>,
    /// For each terminal of the grammar, whether a rule holds it.
    used: Vec<bool>,
    prefix: &'d str,
    encoding: Option<&'d SingleByte>,
    /// There is no grammar, so whatever is returned is a token.
    is_open: bool,
}

impl<'d> Tokens<'d> {
    pub(super) fn new(grammar: &'d mut Foreign) -> Self {
        let Foreign { draft, token_prefix, end_names, token_numbers, encoding } = grammar;
        let (mut by_name, mut by_character) = (FxHashMap::default(), FxHashMap::default());
        let faults = ["YYUNDEF", "YYerror"].map(|name| (name.to_owned(), TermId::INVALID));
        let ends = ["EOF", "YYEOF"].into_iter().map(String::from).chain(end_names.iter().cloned());
        by_name.extend(ends.map(|name| (name, TermId::END)).chain(faults));
        for (index, terminal) in draft.terminals.iter().enumerate().skip(TermId::RESERVED) {
            let id = TermId::new(index);
            if let (true, Ok(character)) = (terminal.literal, terminal.name.parse::<char>())
                && (terminal.spelling.starts_with('\'') || !by_character.contains_key(&character))
            {
                by_character.insert(character, id);
            }
            if terminal.spelling == terminal.name && Some(id) != draft.error_token {
                by_name.insert(terminal.name.clone(), id);
            }
        }
        let mut used = vec![false; draft.terminals.len()];
        for symbol in draft.rules.iter().flat_map(|rule| &rule.rhs) {
            if let Symbol::Term(id) = symbol {
                used[id.index()] = Some(*id) != draft.error_token;
            }
        }
        let by_number = token_numbers.iter().map(|&(number, id)| (number as i64, id)).collect();
        let is_open = draft.notation == Notation::Flex;
        Tokens {
            draft,
            by_name,
            by_character,
            by_number,
            encoding: encoding.as_ref(),
            used,
            prefix: token_prefix,
            is_open,
        }
    }

    fn named(&self, name: &str) -> Option<TermId> {
        let bare = name.strip_prefix(self.prefix).and_then(|bare| self.by_name.get(bare));
        bare.or_else(|| self.by_name.get(name)).copied()
    }

    pub(super) fn is_token(&self, name: &str) -> bool {
        self.named(name).is_some() || (self.is_open && name.starts_with(char::is_uppercase))
    }

    /// Whether a sentence can hold the token, as far as can be told.
    pub(super) fn is_used(&self, id: TermId) -> bool {
        let is_fault = |word| ["ERROR", "INVALID", "UNKNOWN"].contains(&word);
        let name = &self.draft.terminals[id].name;
        self.used.get(id.index()).map_or_else(|| !name.split('_').any(is_fault), |&used| used)
    }

    /// The token that `value` is, unless that cannot be told. `span` is where it is returned.
    pub(super) fn find(&mut self, value: Value, span: Span) -> Option<TermId> {
        match value {
            Value::Name(name) | Value::Passed(name) => self.find_named(name, span),
            Value::Number(..=0) | Value::Character(0) => Some(TermId::END),
            Value::Number(number) if self.by_number.contains_key(&number) => {
                Some(self.by_number[&number])
            }
            Value::Number(number) if self.is_open => self.find_named(&number.to_string(), span),
            Value::Number(number) => {
                self.by_character.get(&u8::try_from(number).ok()?.into()).copied()
            }
            Value::Character(byte) | Value::HighByte(byte) => {
                let character = char::from(byte);
                if self.is_open && (byte.is_ascii() || value == Value::HighByte(byte)) {
                    let terminal = || Terminal::literal(character, char_spelling(character), span);
                    self.by_character
                        .entry(character)
                        .or_insert_with(|| self.draft.add_terminal(terminal()));
                }
                let known = self.by_number.get(&byte.into()).or(self.by_character.get(&character));
                Some(known.copied().unwrap_or(TermId::INVALID))
            }
            _ => None,
        }
    }

    /// What is assumed in giving a token of the grammar for `value`, a byte above 127, on a match of `pattern`.
    pub(super) fn doubt_of_byte(
        &self,
        value: Value,
        pattern: Option<&Hir>,
    ) -> Option<&'static str> {
        let (Value::Character(byte @ 0x80..) | Value::HighByte(byte)) = value else { return None };
        let splits_character = self.encoding.is_none()
            && pattern.is_some_and(|it| {
                it.properties().maximum_len() == Some(1) && holds(&first_bytes(it), byte)
            });
        if value == Value::Character(byte) {
            Some(
                "this action returns a `char` above 127, which ends the input where `char` is signed; assumed that it is unsigned",
            )
        } else {
            splits_character.then_some("flex gives a token for each byte of a character; assumed that the first stands for all")
        }
    }

    fn find_named(&mut self, name: &str, span: Span) -> Option<TermId> {
        if self.is_open && !self.by_name.contains_key(name) {
            self.by_name
                .insert(name.to_owned(), self.draft.add_terminal(Terminal::named(name, span)));
        }
        self.named(name)
    }

    /// The likeliest token for a pattern whose action computes what it returns.
    pub(super) fn guess(&mut self, pattern: &Hir, span: Span) -> Option<TermId> {
        let first = first_bytes(pattern);
        // The first six letters may be hexadecimal digits.
        let kinds = [
            (b'g'..=b'z', IDENTIFIERS),
            (b'0'..=b'9', NUMBERS),
            (b'"'..=b'"', STRINGS),
            (b'A'..=b'Z', IDENTIFIERS),
            (b'a'..=b'f', IDENTIFIERS),
        ];
        let fits =
            |(bytes, _): &(RangeInclusive<u8>, _)| bytes.clone().any(|byte| holds(&first, byte));
        let names = kinds.into_iter().find(fits).map(|(_, names)| names);
        if self.is_open {
            return self.find_named(names.map_or("TOKEN", |names| names[0]), span);
        }
        let used =
            (TermId::RESERVED..self.used.len()).map(TermId::new).filter(|&id| self.is_used(id));
        let names = names?;
        used.filter_map(|id| Some((self.position(id, names)?, id))).min().map(|(_, id)| id)
    }

    pub(super) fn is_identifier(&self, id: TermId) -> bool {
        self.position(id, IDENTIFIERS).is_some()
    }

    /// Whether a grammar would want the token just before the end of the input.
    pub(super) fn can_be_last(&self, id: TermId) -> bool {
        self.position(id, LAST_TOKENS).is_some()
    }

    fn position(&self, id: TermId, names: &[&str]) -> Option<usize> {
        let stem = stem(&self.draft.terminals[id].name);
        names.iter().position(|name| name.eq_ignore_ascii_case(stem))
    }
}

/// A token's name without the marks that keep it apart from other names in C.
pub(super) fn stem(name: &str) -> &str {
    let is_mark = |word: &str| {
        let marks = ["T", "TK", "TOK", "TOKEN", "K", "KW", "KEYWORD", "P", "SYM", ""];
        marks.iter().any(|mark| mark.eq_ignore_ascii_case(word))
    };
    let name =
        name.split_once('_').filter(|(front, _)| is_mark(front)).map_or(name, |(_, rest)| rest);
    let name = name.rsplit_once('_').filter(|(_, end)| is_mark(end)).map_or(name, |(rest, _)| rest);
    name.strip_prefix(['t', 'k'])
        .filter(|rest| rest.starts_with(char::is_uppercase))
        .unwrap_or(name)
}
