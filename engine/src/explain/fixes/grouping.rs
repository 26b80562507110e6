//! How a grammar groups the example of an ambiguity, before and after a fix.

use std::collections::BTreeSet;

use super::version::Version;
use crate::explain::conflicts::Example;
use crate::explain::outline::Outline;
use crate::grammar::{Symbol, TermId};
use crate::parse::Parser;
use crate::table::Action;

/// Tokens, from the first to after the last.
type Group = (usize, usize);

/// One text with two readings.
pub(super) struct Ambiguity<'e> {
    example: &'e Example,
    /// The groups that just one of the readings has.
    telling: BTreeSet<Group>,
    /// Those that the grammar's own tool makes under the original grammar.
    by_default: BTreeSet<Group>,
}

impl<'e> Ambiguity<'e> {
    /// `there` gives the tokens of `original` for those of the `readings`.
    pub(super) fn new(
        readings: &'e [Example],
        original: &Version,
        there: &[TermId],
        parser: &Parser,
    ) -> Option<Self> {
        let [example, other] = readings else { return None };
        let mut telling = &example.tree.token_groups() ^ &other.tree.token_groups();
        telling.retain(|(from, to)| to - from > 1);
        let mut this = Ambiguity { example, telling, by_default: BTreeSet::new() };
        let made = match original.syntax().deciding_tool {
            None => this.made(original, there, true),
            Some(_) => parser.parse(&example.text).ok().map(|forest| {
                let first = Outline::of_tree(&forest.tree());
                &first.groups_of(&example.tree.token_ranges()) & &this.telling
            }),
        };
        this.by_default = made.unwrap_or_default();
        Some(this)
    }

    pub(super) fn text(&self) -> &str {
        &self.example.text
    }

    /// The text, with brackets that tell which reading `version` takes. `None` if the readings differ
    /// in no group, or it takes both or neither.
    pub(super) fn grouping(&self, version: &Version, there: &[TermId]) -> Option<String> {
        self.bracketed(&self.made(version, there, false)?)
    }

    /// The reading that the grammar's own tool takes under the original, if under `version` it takes the other.
    pub(super) fn dropped(&self, version: &Version, there: &[TermId]) -> Option<String> {
        let made = self.made(version, there, version.syntax().deciding_tool.is_none())?;
        // A rewrite may only take nodes away, which regroups nothing.
        self.bracketed(&(&self.by_default - &made)).filter(|_| !made.is_subset(&self.by_default))
    }

    fn bracketed(&self, groups: &BTreeSet<Group>) -> Option<String> {
        let (text, spans) = (&self.example.text, self.example.tree.token_ranges());
        let &(from, to) = groups.iter().max_by_key(|(from, to)| to - from)?;
        let (start, end) = (spans.get(from)?.start, spans.get(to - 1)?.end);
        Some(format!("{}[{}]{}", &text[..start], &text[start..end], &text[end..]))
    }

    /// The telling groups that the table of `version` makes. `None` if it rejects the text, or meets a
    /// conflict and does not `take_defaults`.
    fn made(
        &self,
        version: &Version,
        there: &[TermId],
        take_defaults: bool,
    ) -> Option<BTreeSet<Group>> {
        let (cfg, table, tokens) = (version.cfg(), &version.table, &self.example.tokens);
        let (mut stack, mut read, mut groups) = (vec![(table.initial(), 0)], 0, BTreeSet::new());
        // Precedence can leave a table that reduces for ever.
        for _ in 0..(tokens.len() + 1) * table.state_count() {
            let token = tokens.get(read).map_or(TermId::END, |token| there[token.index()]);
            let actions = table.actions(stack.last()?.0, token);
            match *actions.first().filter(|_| take_defaults || actions.len() == 1)? {
                Action::Accept => return Some(&groups & &self.telling),
                Action::Shift(target) => {
                    read += usize::from(token != TermId::END);
                    stack.push((target, read));
                }
                Action::Reduce(rule) => {
                    stack.truncate(stack.len() - cfg.rules[rule].rhs.len());
                    let &(under, from) = stack.last()?;
                    groups.insert((from, read));
                    stack.push((
                        table.transition(under, Symbol::Nonterm(cfg.rules[rule].lhs))?,
                        read,
                    ));
                }
            }
        }
        None
    }
}
