//! What must be known of a whole file before its words can be cut, and which dialect it is in.

use rustc_hash::FxHashSet;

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
    /// Whether some brackets hold what only a class can: a range, or `^` first.
    pub(super) has_classes: bool,
    /// Whether `-` between two words joins them. To ISO it is an exception, unless rules are named so.
    pub(super) has_hyphens: bool,
}

impl<'s> Survey<'s> {
    pub(super) fn of(text: &'s str, asked: Option<Dialect>) -> Self {
        let all: Vec<Head> = heads::all(text);
        let usual = if asked == Some(Dialect::Iso) { "=" } else { "::=" };
        let is_standard = matches!(asked, Some(Dialect::Iso | Dialect::W3c));
        let definer = heads::commonest_definer(&all)
            .filter(|_| !is_standard || all.iter().all(|head| head.definer != usual))
            .unwrap_or(usual);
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
        let heads: FxHashSet<&str> = own().map(|head| head.name).collect();
        let mut bracketed = text.split('[').skip(1).filter_map(|it| Some(it.split_once(']')?.0));
        Survey {
            dialect,
            is_certain: asked.is_some(),
            definer,
            has_escapes: dialect != Dialect::W3c
                && !is_standard
                && !is_whole(r"'\'")
                && !is_whole(r#""\""#),
            has_postfixes: text.as_bytes().windows(2).any(follows_operand),
            has_classes: bracketed
                .any(|it| it.starts_with('^') || has_range(it) && !heads.contains(it)),
            has_hyphens: asked != Some(Dialect::Iso) || heads.iter().any(|it| it.contains('-')),
            heads,
        }
    }

    /// Whether this dialect was asked for, so that its standard outranks the habits of other files.
    pub(super) fn is_given(&self, dialect: Dialect) -> bool {
        self.is_certain && self.dialect == dialect
    }
}

/// Whether what stands in brackets looks like `a-z0-9`.
pub(super) fn has_range(content: &str) -> bool {
    let is_range =
        |[first, dash, last]: &[char; 3]| *dash == '-' && first < last && first.is_alphanumeric();
    Vec::from_iter(content.chars()).array_windows().any(is_range)
        && !content.trim().contains([' ', '"', '\''])
}
