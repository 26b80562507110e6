//! Patterns as written: the regex crate's syntax, with `ε` and `∅`, but no anchors or flags.
//!
//! They are read from the syntax tree, not the simplified one, so that `a|b` stays a choice.
//! `Limit::Nesting` bounds their depth, and so all recursion over them.

use std::ops::Range;

use regex_syntax::ast::{self, Ast, GroupKind, LiteralKind, RepetitionKind, RepetitionRange};
use regex_syntax::hir::{self, HirKind, translate::Translator};

use super::alphabet::{Class, single};
use crate::error::Error;
use crate::limits::{Limit, LimitError, Limits};
use crate::source::{Code, Diagnostic, Source};

pub(super) struct Pattern {
    pub(super) kind: Kind,
    /// Where it stands in the text.
    pub(super) range: Range<usize>,
}

pub(super) enum Kind {
    Empty,
    /// `∅` is the class with no characters.
    Class(Class),
    Sequence(Vec<Pattern>),
    Choice(Vec<Pattern>),
    /// At least so many times, and at most so many.
    Repeat(Box<Pattern>, u32, Option<u32>),
}

impl Pattern {
    /// Reads the stretch `range` of `source`.
    pub(super) fn read(
        source: &Source,
        range: Range<usize>,
        limits: &Limits,
    ) -> Result<Self, Error> {
        let reader = Reader { source, text: &source.text()[range.clone()], offset: range.start };
        let depth = limits.get(Limit::Nesting);
        let mut parser = ast::parse::ParserBuilder::new().nest_limit(depth as u32).build();
        let tree = parser.parse(reader.text).map_err(|error| match error.kind() {
            ast::ErrorKind::NestLimitExceeded(_) => {
                Error::Limit(LimitError::new(Limit::Nesting, depth, "the pattern"))
            }
            kind => reader.fault(error.span(), kind).into(),
        })?;
        Ok(reader.lower(&tree)?)
    }

    /// Appends every class in the pattern, with its place.
    pub(super) fn classes<'p>(&'p self, found: &mut Vec<(&'p Class, Range<usize>)>) {
        match &self.kind {
            Kind::Empty => {}
            Kind::Class(class) => found.push((class, self.range.clone())),
            Kind::Sequence(parts) | Kind::Choice(parts) => {
                parts.iter().for_each(|part| part.classes(found));
            }
            Kind::Repeat(part, ..) => part.classes(found),
        }
    }
}

struct Reader<'s> {
    source: &'s Source,
    text: &'s str,
    offset: usize,
}

impl Reader<'_> {
    fn lower(&self, tree: &Ast) -> Result<Pattern, Diagnostic> {
        let all = |parts: &[Ast]| -> Result<Vec<Pattern>, Diagnostic> {
            parts.iter().map(|part| self.lower(part)).collect()
        };
        let kind = match tree {
            Ast::Empty(_) => Kind::Empty,
            Ast::Literal(literal) => match (literal.c, &literal.kind) {
                ('ε', LiteralKind::Verbatim) => Kind::Empty,
                ('∅', LiteralKind::Verbatim) => Kind::Class(Class::empty()),
                (c, _) => Kind::Class(single(c)),
            },
            Ast::Dot(_) | Ast::ClassUnicode(_) | Ast::ClassPerl(_) | Ast::ClassBracketed(_) => {
                Kind::Class(self.class(tree)?)
            }
            Ast::Concat(sequence) => Kind::Sequence(all(&sequence.asts)?),
            Ast::Alternation(choice) => Kind::Choice(all(&choice.asts)?),
            Ast::Repetition(repetition) => {
                let (least, most) = bounds(&repetition.op.kind);
                Kind::Repeat(Box::new(self.lower(&repetition.ast)?), least, most)
            }
            Ast::Group(group) => match &group.kind {
                GroupKind::NonCapturing(flags) if !flags.items.is_empty() => {
                    return Err(self.no_flags(&flags.span));
                }
                _ => self.lower(&group.ast)?.kind,
            },
            Ast::Flags(flags) => return Err(self.no_flags(&flags.span)),
            Ast::Assertion(anchor) => {
                let help =
                    r"it always matches the whole word; for the character, write `\^` or `\$`";
                return Err(self.fault(&anchor.span, "a pattern takes no anchors").with_help(help));
            }
        };
        Ok(Pattern { kind, range: self.range(tree.span()) })
    }

    fn class(&self, tree: &Ast) -> Result<Class, Diagnostic> {
        let translated = Translator::new().translate(self.text, tree);
        Ok(match translated.map_err(|error| self.fault(error.span(), error.kind()))?.into_kind() {
            HirKind::Class(hir::Class::Unicode(class)) => class,
            HirKind::Literal(literal) => {
                String::from_utf8_lossy(&literal.0).chars().next().map_or(Class::empty(), single)
            }
            _ => Class::empty(),
        })
    }

    fn no_flags(&self, span: &ast::Span) -> Diagnostic {
        self.fault(span, "a pattern takes no flags").with_help("write a class, such as `[aA]`")
    }

    fn fault(&self, span: &ast::Span, message: impl ToString) -> Diagnostic {
        Code::Malformed.error(message.to_string()).at(self.source.place(self.range(span)))
    }

    fn range(&self, span: &ast::Span) -> Range<usize> {
        self.offset + span.start.offset..self.offset + span.end.offset
    }
}

fn bounds(kind: &RepetitionKind) -> (u32, Option<u32>) {
    match *kind {
        RepetitionKind::ZeroOrOne => (0, Some(1)),
        RepetitionKind::ZeroOrMore => (0, None),
        RepetitionKind::OneOrMore => (1, None),
        RepetitionKind::Range(RepetitionRange::Exactly(count)) => (count, Some(count)),
        RepetitionKind::Range(RepetitionRange::AtLeast(least)) => (least, None),
        RepetitionKind::Range(RepetitionRange::Bounded(least, most)) => (least, Some(most)),
    }
}
