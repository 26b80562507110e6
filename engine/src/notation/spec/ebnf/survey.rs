//! What must be known of a whole file before its words can be cut, and which dialect it is in.

use rustc_hash::FxHashSet;

use super::scan::{Kind, Word};
use crate::grammar::Dialect;
use crate::notation::heads::{self, Head};

pub(super) struct Survey<'s> {
    pub(super) dialect: Dialect,
    /// Whether the dialect was asked for, and no guess.
    pub(super) is_certain: bool,
    /// What stands after a rule's name.
    pub(super) definer: &'static str,
    pub(super) heads: FxHashSet<&'s str>,
    /// Whether a backslash in a literal or a class starts an escape.
    pub(super) has_escapes: bool,
    /// Whether `*` or `+` follows a name or a bracket somewhere.
    pub(super) has_postfixes: bool,
}

impl<'s> Survey<'s> {
    pub(super) fn of(text: &'s str, asked: Option<Dialect>) -> Self {
        let all: Vec<Head> = heads::all(text);
        let definer = heads::commonest_definer(&all).unwrap_or("::=");
        let own = || all.iter().filter(|head| head.definer == definer);
        let is_w3c = ["#x", "@terminals", "<?TOKENS?>"].iter().any(|sign| text.contains(sign))
            || own().any(|head| head.label.starts_with('['));
        let dialect = asked.unwrap_or(match definer {
            ":" | "::" if heads::has_one_alternative_a_line(text, &all) => Dialect::Lines,
            ":" => Dialect::Python,
            "::=" if is_w3c => Dialect::W3c,
            _ => Dialect::Manual,
        });
        let is_whole = |literal: &str| {
            text.match_indices(literal).any(|(at, _)| {
                !text[at + literal.len()..]
                    .starts_with(|c: char| c.is_alphanumeric() || "\"'".contains(c))
            })
        };
        let follows_operand = |pair: &[u8]| {
            (pair[0].is_ascii_alphanumeric() || b")]".contains(&pair[0]))
                && b"*+".contains(&pair[1])
        };
        Survey {
            dialect,
            is_certain: asked.is_some(),
            definer,
            heads: own().map(|head| head.name).collect(),
            has_escapes: dialect != Dialect::W3c && !is_whole(r"'\'") && !is_whole(r#""\""#),
            has_postfixes: text.as_bytes().windows(2).any(follows_operand),
        }
    }

    /// The words tell ISO's commas from terminals, and Wirth's full stops and W3C's classes from neither.
    pub(super) fn refine(&self, words: &[Word]) -> Dialect {
        let has = |kind: Kind| words.iter().any(|word| word.kind == kind);
        let is_literal = |word: &Word| word.kind == Kind::Literal;
        let is_operand = |word: &Word| matches!(word.kind, Kind::Literal | Kind::Name);
        let lacks_comma = |[left, right]: &[Word; 2]| {
            is_literal(left) && is_operand(right) && !right.starts_line
                || is_operand(left) && is_literal(right)
        };
        let is_quoted = has(Kind::Literal) || self.definer == "=" && has(Kind::Mark(';'));
        let last = words.iter().rfind(|word| word.kind != Kind::End).map(|word| word.kind);
        match self.dialect {
            Dialect::Manual
                if has(Kind::Mark(',')) && is_quoted && !words.array_windows().any(lacks_comma) =>
            {
                Dialect::Iso
            }
            Dialect::Manual if self.definer == "=" && last == Some(Kind::Mark('.')) => {
                Dialect::Wirth
            }
            Dialect::Manual
                if self.definer == "="
                    && last == Some(Kind::Mark(';'))
                    && !self.has_postfixes
                    && !words.array_windows().any(lacks_comma)
                    && !has(Kind::Set) =>
            {
                Dialect::Iso
            }
            dialect => dialect,
        }
    }
}
