//! Terminals as patterns. Lark orders patterns by the text that it would write for them.

use std::cmp::Reverse;

use regex_syntax::hir::{Class, Hir, Repetition};

use super::modules::Module;
use super::{library, python};
use crate::error::Error;
use crate::grammar::document::{Element, Item, Rule};
use crate::grammar::ebnf::{Expr, Form};
use crate::limits::{Limit, Limits};
use crate::notation::native;
use crate::source::{Code, Source, Span};

/// `(?:` and `)`. A flag adds its letter to such a group.
const GROUP: usize = 4;

pub(super) struct Piece {
    pub(super) hir: Hir,
    /// The length of its own text, and of that within a larger pattern.
    pub(super) length: usize,
    embedded: usize,
    /// What it matches, if it is one string.
    pub(super) text: Option<String>,
    pub(super) ignores_case: bool,
}

impl Piece {
    fn composed(hir: Hir, length: usize) -> Self {
        Piece { hir, length, embedded: length, text: None, ignores_case: false }
    }
}

pub(super) struct Patterns<'a> {
    pub(super) module: &'a Module,
    pub(super) sources: &'a [Source],
    pub(super) limits: &'a Limits,
    pub(super) open: Vec<&'a str>,
    pub(super) size: usize,
}

impl<'a> Patterns<'a> {
    pub(super) fn terminal(&mut self, definition: &'a Rule, depth: usize) -> Result<Piece, Error> {
        if self.open.contains(&definition.name.text.as_str()) {
            return Err(self.fault(
                definition.name.span,
                format!("the terminal `{}` is recursive", definition.name.text),
                "make it a rule, with a name in lower case",
            ));
        }
        self.open.push(&definition.name.text);
        let bodies = definition.branches.iter().map(|branch| branch.clone().into_body());
        let piece = self.piece(&Expr::choice(bodies.collect(), definition.span), depth)?;
        self.open.pop();
        Ok(piece)
    }

    pub(super) fn piece(&mut self, element: &Element, depth: usize) -> Result<Piece, Error> {
        self.size += 1;
        self.limits.check(Limit::Rules, self.size, "the terminals")?;
        self.limits.check(Limit::Nesting, depth, "a terminal")?;
        let mut parts: Vec<Piece> = element
            .parts()
            .iter()
            .map(|part| self.piece(part, depth + 1))
            .collect::<Result<_, _>>()?;
        let (count, inside) = (parts.len(), parts.iter().map(|part| part.embedded).sum::<usize>());
        if let Form::Choice(_) = element.form {
            parts.sort_by_key(|part| {
                let [least, most] = python::widths(&part.hir);
                Reverse((most, least, part.length))
            });
        }
        let ignores_case = parts.first().is_some_and(|part| part.ignores_case);
        let hirs: Vec<Hir> = parts.into_iter().map(|part| part.hir).collect();
        Ok(match element.form {
            Form::Leaf(ref item) => self.leaf(item, element.span, depth)?,
            Form::Sequence(_) => Piece::composed(Hir::concat(hirs), inside),
            Form::Choice(_) => {
                Piece::composed(Hir::alternation(hirs), GROUP + inside + count.saturating_sub(1))
            }
            Form::Repeat { min, max, .. } => {
                let operator = match (min, max) {
                    (0, Some(1)) | (_, None) => 1,
                    (_, Some(max)) if min == max => format!("{{{min}}}").len(),
                    (_, Some(max)) => format!("{{{min},{max}}}").len(),
                };
                let sub = Hir::concat(hirs).into();
                let hir = Hir::repetition(Repetition { min, max, greedy: true, sub });
                // A repetition keeps the flag of its operand.
                let length = GROUP + inside + operator;
                let embedded = length + usize::from(ignores_case) * (GROUP + 1);
                Piece { embedded, ignores_case, ..Piece::composed(hir, length) }
            }
        })
    }

    fn leaf(&mut self, item: &Item, span: Span, depth: usize) -> Result<Piece, Error> {
        let native =
            native::patterns::Patterns::new(&self.sources[span.source as usize], self.limits);
        Ok(match item {
            Item::Literal { text, caseless: ignores_case } => Piece {
                hir: match ignores_case {
                    true => native.parse(&regex_syntax::escape(text), "i", span.range())?,
                    false => Hir::literal(text.as_bytes()),
                },
                length: text.chars().count(),
                embedded: python::escaped_length(text) + usize::from(*ignores_case) * (GROUP + 1),
                text: Some(text.clone()),
                ignores_case: *ignores_case,
            },
            Item::Pattern { source, length: Some(length), .. } => {
                let part = |name: &str| {
                    self.leaf(&Item::Name(name.to_owned()), span, depth)
                        .map(|it| format!("(?:{})", it.hir))
                };
                let whole = match source.contains('{') {
                    true => library::with_names(source, part)?,
                    false => python::translate(source, ""),
                };
                Piece::composed(native.parse(&whole, "", span.range())?, *length)
            }
            Item::Pattern { source, flags, .. } => {
                let hir = native.parse(
                    &python::translate(source, flags),
                    &flags.replace('x', ""),
                    span.range(),
                )?;
                let length = source.chars().count();
                Piece {
                    embedded: length + flags.len() * (GROUP + 1),
                    ignores_case: flags.contains('i'),
                    ..Piece::composed(hir, length)
                }
            }
            Item::Set(_, range) => {
                Piece::composed(Hir::class(Class::Unicode(range.clone())), "[a-z]".len())
            }
            Item::Name(name) | Item::Call(name, _) => match self.module.definitions.get(name) {
                Some(definition) if definition.is_lexical && !definition.branches.is_empty() => {
                    self.terminal(definition, depth + 1)?
                }
                _ => {
                    return Err(self
                        .fault(
                            span,
                            format!("`{name}` is no terminal with a pattern"),
                            "a terminal is made of strings, patterns and other terminals",
                        )
                        .with_code(Code::UndefinedSymbol));
                }
            },
            _ => unreachable!("Lark has no other item"),
        })
    }

    fn fault(&self, span: Span, message: String, help: &str) -> Error {
        Code::Malformed.error(message).at(span.place(self.sources)).with_help(help).into()
    }
}
