//! Whether a character of a grammar's sources means anything, or stands only in comments and actions.

use regex_syntax::hir::{Class, Hir, HirKind};

use super::Grammar;
use crate::source::Place;

impl Grammar {
    /// A symbol or lexical rule that spells out `character`, if any does.
    ///
    /// After decoding a file with U+FFFD for each bad byte, this tells whether any of them matters.
    pub fn mention_of(&self, character: char) -> Option<Place> {
        let cfg = &*self.cfg;
        let terminals = cfg.terminals.iter().map(|terminal| (&terminal.spelling, terminal.span));
        let mut symbols = terminals.chain(cfg.nonterminals.iter().map(|it| (&it.name, it.span)));
        let in_symbol = symbols.find(|(name, _)| name.contains(character)).map(|(_, span)| span);
        let in_rule = || {
            cfg.lexicon.rules.iter().find_map(|rule| {
                let pattern = rule.pattern()?;
                let mut parts = std::iter::once(&pattern.hir)
                    .chain(&pattern.trailing)
                    .chain(&pattern.subroutines);
                parts.any(|hir| singles_out(hir, character)).then_some(rule.span)
            })
        };
        in_symbol.or_else(in_rule).map(|span| cfg.place(span))
    }
}

/// Whether `character` is in a literal of `hir`, or at an end of a range, or of a gap, in a class.
fn singles_out(hir: &Hir, character: char) -> bool {
    let text = character.to_string();
    let borders = |(start, end): (u32, u32), unit: u32| {
        [start, end, start.wrapping_sub(1), end + 1].contains(&unit)
    };
    let mut pending = vec![hir];
    while let Some(hir) = pending.pop() {
        pending.extend(hir.kind().subs());
        let found = match hir.kind() {
            HirKind::Literal(literal) => {
                memchr::memmem::find(&literal.0, text.as_bytes()).is_some()
            }
            HirKind::Class(Class::Unicode(class)) => class
                .iter()
                .any(|range| borders((range.start().into(), range.end().into()), character.into())),
            HirKind::Class(Class::Bytes(class)) => text.bytes().all(|byte| {
                class.iter().any(|it| borders((it.start().into(), it.end().into()), byte.into()))
            }),
            _ => false,
        };
        if found {
            return true;
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comment_is_no_mention() {
        let line =
            |text: &str| text.parse::<Grammar>().unwrap().mention_of('é').map(|it| it.line());
        assert_eq!(line("%%\n/* é */ s: 'a';"), None);
        assert_eq!(line("S -> a\nS -> café"), Some(2));
    }

    #[test]
    fn a_class_mentions_only_its_ends() {
        let mentions = |pattern| singles_out(&regex_syntax::parse(pattern).unwrap(), '\u{fffd}');
        assert!(mentions("x[a-\u{fffd}]+") && mentions("[^\u{fffd}]") && mentions("(a|b\u{fffd})"));
        assert!(!mentions(r#"[^"]\w."#));
    }
}
