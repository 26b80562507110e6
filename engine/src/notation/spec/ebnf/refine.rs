//! What only a file's words tell of its dialect.

use super::scan::{Kind, Word};
use super::survey::Survey;
use crate::grammar::Dialect;

impl Survey<'_> {
    /// The words tell ISO's commas and counts from terminals, and Wirth's full stops and W3C's classes from neither.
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
        let is_count = |[number, star, next]: &[Word; 3]| {
            number.kind == Kind::Name
                && number.text.parse::<u32>().is_ok()
                && star.kind == Kind::Mark('*')
                && (is_operand(next) || matches!(next.kind, Kind::Mark('(' | '[' | '{')))
        };
        match self.dialect {
            Dialect::Manual
                if self.definer == "="
                    && matches!(last, Some(Kind::Mark(';' | '.')))
                    && words.array_windows().any(is_count)
                    && !words.array_windows().any(lacks_comma) =>
            {
                Dialect::Iso
            }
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
