//! What in the grammar a conflict comes of, so that those of one root are told as one.

use std::collections::{BTreeMap, BTreeSet};

use super::report::{Conflict, Verdict};
use super::shape::Shape;
use crate::explain::written;
use crate::grammar::{Cfg, NontermId, Production, RuleId, Symbol, TermId};
use crate::table::{Action, Table};

/// A sentence names this many tokens, and counts the rest.
const NAMED: usize = 4;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Root {
    /// Operators with no precedence.
    Unranked,
    /// A rule whose operators stand in this other one.
    Delegated(NontermId),
    Juxtaposed(RuleId),
    MidRuleAction(RuleId),
    /// A word that is a name, and a keyword.
    Unreserved(TermId),
    /// An optional ending that an inner or an outer rule may take.
    Dangling(RuleId),
    /// None of these: the number of the rules that collide, and the verdict.
    Collision(usize, String),
}

pub(super) struct Roots<'a> {
    pub(super) cfg: &'a Cfg,
    pub(super) table: &'a Table,
}

impl Roots<'_> {
    pub(super) fn of(&self, conflict: &Conflict) -> Root {
        let collision = Root::Collision(conflict.cause, conflict.reason());
        let Some(id) = conflict.branches.iter().find_map(|branch| branch.action.rule()) else {
            return collision;
        };
        let (cfg, rule) = (self.cfg, &self.cfg.rules[id]);
        let mut reduced = conflict.branches.iter().filter_map(|branch| branch.action.rule());
        if matches!(conflict.verdict, Verdict::Merge(_)) {
            return collision;
        } else if let Some(action) =
            reduced.find(|&it| cfg.nonterminals[cfg.rules[it].lhs].is_mid_rule_action())
        {
            return Root::MidRuleAction(action);
        } else if let Some((word, ..)) = self.unreserved(conflict) {
            return Root::Unreserved(word);
        }
        let shifted = self.shifted(conflict);
        let ends_open = matches!(rule.rhs.last(), Some(Symbol::Nonterm(_)));
        let is_continued = |other: &&Production| {
            other.lhs == rule.lhs
                && ends_open
                && other.rhs.len() > rule.rhs.len()
                && other.rhs.starts_with(&rule.rhs)
        };
        let is_operator = |other: &&Production| {
            rule.rhs.last() == other.rhs.first()
                && other.rhs.get(1) == Some(&Symbol::Term(conflict.cell.1))
        };
        match Shape::of(cfg, rule) {
            _ if conflict.verdict != Verdict::Ambiguous || shifted.is_empty() => collision,
            Shape::Delegated(operators) if rule.precedence_of.is_none() => {
                Root::Delegated(operators)
            }
            _ if ends_open
                && shifted.iter().any(is_operator)
                && !self.unranked(conflict).is_empty() =>
            {
                Root::Unranked
            }
            Shape::Juxtaposed => Root::Juxtaposed(id),
            _ if shifted.iter().all(is_continued) => Root::Dangling(id),
            _ if ends_open => self.juxtaposition(rule).map_or(collision, Root::Juxtaposed),
            _ => collision,
        }
    }

    /// The rules that the shift goes on with.
    fn shifted(&self, conflict: &Conflict) -> Vec<&Production> {
        let Action::Shift(target) = conflict.branches[0].action else { return Vec::new() };
        self.table
            .kernel(target)
            .iter()
            .map(|&item| &self.cfg.rules[self.cfg.items[item].rule])
            .collect()
    }

    /// The rule `e e` of the symbol that ends `rule`.
    fn juxtaposition(&self, rule: &Production) -> Option<RuleId> {
        let operand = rule.nonterminals().next_back()?;
        self.cfg
            .useful_rules(operand)
            .find(|&it| Shape::of(self.cfg, &self.cfg.rules[it]) == Shape::Juxtaposed)
    }

    /// Which of the lookahead and the reduced rules' own tokens have no precedence.
    fn unranked(&self, conflict: &Conflict) -> Vec<TermId> {
        let rules = conflict.branches.iter().filter_map(|branch| branch.action.rule());
        let tokens =
            rules.filter_map(|rule| self.cfg.rules[rule].precedence_of).chain([conflict.cell.1]);
        tokens.filter(|&token| self.cfg.terminals[token].precedence.is_none()).collect()
    }

    /// A word at the fork that one example takes for a name and the other for a keyword: the word,
    /// the list of names, and the rule that it is a keyword of.
    fn unreserved(&self, conflict: &Conflict) -> Option<(TermId, NontermId, &Production)> {
        let (cfg, [one, other]) = (self.cfg, &conflict.examples[..]) else { return None };
        let word_at = |back: usize| {
            let [here, there] = [one, other].map(|it| it.token_index.checked_sub(back));
            let word = *one
                .tokens
                .get(here?)
                .filter(|&word| Some(word) == there.and_then(|at| other.tokens.get(at)))?;
            let parents = [one.tree.parent_of_token(here?)?, other.tree.parent_of_token(there?)?];
            let (alone, longer): (Vec<&Production>, Vec<_>) = (cfg.rules.iter())
                .filter(|rule| {
                    rule.rhs.contains(&Symbol::Term(word))
                        && parents.contains(&cfg.name(Symbol::Nonterm(rule.lhs)))
                })
                .partition(|rule| rule.rhs.len() == 1);
            let names = alone.iter().map(|rule| rule.lhs).find(|&head| self.lists_names(head))?;
            Some((word, names, *longer.first()?))
                .filter(|_| !speaks_of_names(&cfg.terminals[word].name))
        };
        word_at(0).or_else(|| word_at(1))
    }

    /// Whether `head` is a choice of single symbols that stand for names, going by what they are called.
    fn lists_names(&self, head: NontermId) -> bool {
        let bodies = || self.cfg.useful_rules(head).map(|rule| &self.cfg.rules[rule].rhs[..]);
        let mut symbols = bodies().flatten().copied().chain([Symbol::Nonterm(head)]);
        bodies().all(|body| body.len() == 1) && symbols.any(|it| speaks_of_names(self.cfg.name(it)))
    }

    /// The root of `conflicts`, which all have it, in a sentence.
    pub(super) fn sentence(&self, root: &Root, conflicts: &[&Conflict]) -> String {
        let (cfg, first) = (self.cfg, conflicts[0]);
        let is_top_down = cfg.notation.is_top_down();
        let name = |head: NontermId| match Symbol::Nonterm(head) {
            symbol if is_top_down => format!("`{}`", written::owner(cfg, symbol)),
            symbol => format!("`{}`", cfg.name(symbol)),
        };
        let tokens: BTreeSet<TermId> = conflicts.iter().map(|conflict| conflict.cell.1).collect();
        let lookahead = self.listed(&tokens, "or");
        match *root {
            Root::Unranked | Root::Delegated(_) | Root::Juxtaposed(_)
                if is_top_down
                    && let Some(rule) = first.branches.iter().find_map(|it| it.action.rule()) =>
            {
                format!(
                    "an alternative of {} may end before {lookahead}, or its last operand may go on",
                    name(cfg.rules[rule].lhs)
                )
            }
            Root::Unranked => {
                let tokens: BTreeSet<TermId> =
                    conflicts.iter().flat_map(|it| self.unranked(it)).collect();
                format!(
                    "{} {} no precedence",
                    self.listed(&tokens, "and"),
                    if tokens.len() == 1 { "has" } else { "have" }
                )
            }
            Root::Delegated(operators) => format!(
                "the operators stand in {}, so the rule that uses them has no precedence",
                name(operators)
            ),
            Root::Juxtaposed(rule) => format!(
                "`{}` has no operator, and nothing says whether it ends before {lookahead}",
                cfg.rule_text(rule)
            ),
            Root::MidRuleAction(rule) => {
                format!(
                    "the mid-rule action on line {} must run before the parser knows its rule",
                    cfg.place(cfg.rules[rule].span).line()
                )
            }
            Root::Unreserved(word) => {
                let uses: BTreeMap<bool, _> = conflicts
                    .iter()
                    .filter_map(|it| self.unreserved(it))
                    .map(|it| (it.2.rhs[0] == Symbol::Term(word), it))
                    .collect();
                let Some((&starts, &(_, names, rule))) = uses.last_key_value() else {
                    return first.reason();
                };
                let part = if starts { "the start" } else { "a keyword" };
                format!(
                    "{} is both a name, through {}, and {part} of {}",
                    cfg.term_label(word),
                    name(names),
                    name(rule.lhs)
                )
            }
            Root::Dangling(rule) => format!(
                "{lookahead} may belong to an inner or an outer {}",
                name(cfg.rules[rule].lhs)
            ),
            Root::Collision(..) => {
                let heads: BTreeSet<NontermId> = first
                    .branches
                    .iter()
                    .filter_map(|it| Some(cfg.rules[it.action.rule()?].lhs))
                    .collect();
                match (&Vec::from_iter(heads)[..], first.branches[0].action) {
                    ([one, other, ..], Action::Reduce(_)) => format!(
                        "before {lookahead}, the same text may be {} or {}",
                        name(*one),
                        name(*other)
                    ),
                    ([one], Action::Reduce(_)) => {
                        format!("before {lookahead}, two rules of {} fit", name(*one))
                    }
                    ([one, ..], _) => format!(
                        "before {lookahead}, the parser cannot tell whether {} ends here",
                        name(*one)
                    ),
                    ([], _) => format!("the input may end before or after {lookahead}"),
                }
            }
        }
    }

    fn listed(&self, tokens: &BTreeSet<TermId>, conjunction: &str) -> String {
        let shown = if tokens.len() > NAMED + 1 { NAMED } else { tokens.len() };
        let mut words: Vec<String> =
            tokens.iter().take(shown).map(|&it| self.cfg.term_label(it)).collect();
        words.extend((tokens.len() > shown).then(|| format!("{} more", tokens.len() - shown)));
        match words.split_last() {
            Some((last, others @ [_, ..])) => format!("{} {conjunction} {last}", others.join(", ")),
            _ => words.concat(),
        }
    }
}

fn speaks_of_names(name: &str) -> bool {
    const WORDS: [&str; 8] =
        ["id", "ident", "identifier", "name", "keyword", "keywords", "word", "reserved"];
    name.to_lowercase().split(|c: char| !c.is_alphabetic()).any(|word| WORDS.contains(&word))
}
