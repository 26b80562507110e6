//! Where the rules of a grammar file stand, word by word, for whatever edits its text.

mod walk;
mod written;

use std::ops::Range;

pub(crate) use written::{Part, WrittenAlternative, WrittenRule};

use crate::error::Error;
use crate::grammar::ebnf::{Alternative, Form};
use crate::grammar::{Cfg, Notation};
use crate::limits::Limits;
use crate::notation::role::{Role, RoleWord};

/// The rules as they are written, with no template expanded.
pub(crate) struct Layout {
    /// Empty for the plain notation.
    pub(crate) words: Vec<RoleWord>,
    pub(crate) rules: Vec<WrittenRule>,
}

impl Layout {
    /// `cfg` must have been read from its first source.
    pub(crate) fn of(cfg: &Cfg, limits: &Limits) -> Result<Self, Error> {
        let source = &cfg.sources[0];
        let words = match cfg.notation {
            Notation::Plain => return Ok(Layout { words: Vec::new(), rules: plain_rules(cfg) }),
            Notation::Native => super::native::roles::roles(source)?,
            #[cfg(feature = "bison")]
            Notation::Bison => super::bison::roles::roles(source, limits)?,
            #[cfg(feature = "menhir")]
            Notation::Menhir => super::menhir::roles::roles(source, limits)?,
            _ => Vec::new(),
        };
        limits.poll()?;
        Ok(Layout { rules: walk::rules(&words), words })
    }

    /// The comments of `text` that lie in `range`. Those with only blanks between them are one.
    pub(crate) fn comments_in<'t>(&self, text: &'t str, range: Range<usize>) -> Vec<&'t str> {
        let alternatives = self.rules.iter().flat_map(|rule| &rule.alternatives);
        let words: Vec<_> = match self.words.partition_point(|it| it.range.end <= range.start) {
            _ if self.words.is_empty() => {
                alternatives.flat_map(|it| [&it.opener, &it.range]).collect()
            }
            first => self.words[first..]
                .iter()
                .map(|it| &it.range)
                .take_while(|it| it.start < range.end)
                .collect(),
        };
        let gaps =
            words.windows(2).filter(|it| range.start <= it[0].end && it[1].start <= range.end);
        let gaps = gaps.filter_map(|it| text.get(it[0].end..it[1].start)).map(str::trim);
        gaps.filter(|gap| ["/*", "//", "(*", "#"].iter().any(|it| gap.starts_with(it))).collect()
    }

    /// The `%%` before the rules.
    pub(crate) fn section_mark(&self) -> Option<usize> {
        self.words.iter().find(|word| word.role == Role::Section).map(|word| word.range.start)
    }
}

/// A plain grammar has neither groups nor actions, so its EBNF tree tells all.
fn plain_rules(cfg: &Cfg) -> Vec<WrittenRule> {
    let text = cfg.sources[0].text();
    let rule = |alternatives: &[Alternative]| {
        let range = alternatives[0].definition.range();
        let name = cfg.nonterminals[alternatives[0].head].span.range();
        let mut written = Vec::new();
        let mut after = range.start;
        for alternative in alternatives {
            let (body, range) = (&alternative.body, alternative.span.range());
            let leaves = match body.form {
                Form::Leaf(_) => std::slice::from_ref(body),
                _ => body.parts(),
            };
            let part =
                |range: Range<usize>| Part { symbol: range.clone(), range, is_action: false };
            let bar = text[after.min(range.start)..range.start].rfind('|').map(|at| after + at);
            let mark = text[range.clone()].rfind("%prec").map(|at| range.start + at..range.end);
            let symbols_end = mark.as_ref().map_or(range.end, |mark| mark.start);
            after = range.end;
            written.push(WrittenAlternative {
                opener: bar.map_or(range.start..range.start, |at| at..at + 1),
                parts: leaves.iter().map(|leaf| part(leaf.span.range())).collect(),
                empty_mark: leaves.is_empty().then_some(range.start..symbols_end),
                precedence: mark,
                action: None,
                range,
            });
        }
        let colon = name.end..name.end;
        WrittenRule { name, range, colon, has_parameters: false, alternatives: written }
    };
    cfg.alternatives
        .chunk_by(|a, b| a.definition.range() == b.definition.range())
        .map(rule)
        .collect()
}
