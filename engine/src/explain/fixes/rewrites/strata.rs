//! Ranks operators without precedence, by a rule for each level.
//!
//! Whatever the ranks, a rule of operators derives `operand (infix operand)*`, where an operand is
//! `prefix* primary postfix*`. The levels derive the same, so no sentence is lost. A prefix such as
//! `let x = e in` takes all that follows it; an expression that ends in one is *open*, and has levels
//! of its own, since no operator can come after it.

use std::collections::{BTreeMap, BTreeSet};

use super::inline;
use crate::explain::fixes::actions::edited;
use crate::explain::fixes::layout::{Layout, kept_label, suffixed};
use crate::explain::fixes::patch::Patch;
use crate::explain::fixes::ranks::Rank;
use crate::explain::fixes::version::Version;
use crate::grammar::document::{Branch, Element, Item, Rule};
use crate::grammar::ebnf::Form;
use crate::grammar::{Associativity, Shown};

/// Through how many rules the text of an operator is sought.
const DEEPEST: usize = 2;

/// Loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Infix(Rank),
    Prefix,
    Postfix,
    Primary,
    /// A prefix that takes all that follows.
    Open,
}

/// An alternative, and what replaces its choice of operators if only some are of this level.
type Member<'v> = (&'v Branch, Option<String>);

struct Strata<'v> {
    version: &'v Version,
    rule: &'v Rule,
    /// A token's text, by its name.
    text: &'v dyn Fn(&str) -> String,
}

pub(super) fn levels(
    version: &Version,
    rule: &Rule,
    text: &dyn Fn(&str) -> String,
) -> Option<Patch> {
    let (strata, mut layout) = (Strata { version, rule, text }, Layout::of(version, rule)?);
    let mut levels = BTreeMap::<Level, Vec<Member>>::new();
    for branch in &rule.branches {
        for (level, operators) in strata.levels_of(branch)? {
            levels.entry(level).or_default().push((branch, operators));
        }
    }
    let has = |level| levels.contains_key(&level);
    let has_infix = matches!(levels.keys().next()?, Level::Infix(_));
    let has_both = has(Level::Postfix) && (has(Level::Prefix) || has(Level::Open));
    if !has(Level::Primary) || !has_infix && !has_both {
        return None;
    }
    let (head, loose) = (version.name_of(rule), levels.remove(&Level::Open));
    let name = |level: Level| version.unused_name(&suffixed(version, head, level.word()));
    let mut closed: Vec<String> = levels.keys().map(|&level| name(level)).collect();
    let mut rules: Vec<(String, Vec<String>)> = Vec::new();
    let mut add = |names: &[String], closed: &[String], count: usize| -> Option<()> {
        for (at, (&level, members)) in levels.iter().enumerate().take(count) {
            let (own, next) = (&names[at], names.get(at + 1));
            let operands = match level {
                Level::Infix(rank) if rank.associativity() == Associativity::Right => {
                    [closed.get(at + 1), Some(own)]
                }
                Level::Infix(_) => [closed.get(at), next],
                Level::Prefix => [None, Some(own)],
                Level::Postfix => [Some(own), None],
                Level::Primary | Level::Open => [None, None],
            };
            let texts = members.iter().map(|it| strata.written(it, operands));
            rules.push((own.clone(), texts.chain(next.cloned().map(Some)).collect::<Option<_>>()?));
        }
        Some(())
    };
    if loose.is_none() {
        head.clone_into(&mut closed[0]);
    }
    add(&closed, &closed, closed.len())?;
    if let Some(loose) = loose {
        let count = levels.range(..=Level::Prefix).count();
        let open = closed[..count].iter().map(|it| suffixed(version, it, Level::Open.word()));
        let open: Vec<_> =
            open.map(|it| version.unused_name(&it)).chain([name(Level::Open)]).collect();
        add(&open, &closed, count)?;
        let texts = loose.iter().map(|it| strata.written(it, [None, None]));
        rules.push((open[count].clone(), texts.collect::<Option<_>>()?));
        rules.insert(0, (head.to_owned(), vec![closed[0].clone(), open[0].clone()]));
    }
    // The step from one level to the next is to make no node.
    layout.marks.extend(version.syntax().collapse.filter(|_| rule.shown == Shown::Node));
    let rules: Vec<_> =
        rules.iter().map(|(name, all)| layout.rule(name, &all.join(&layout.bar))).collect();
    let mut patch = Patch::new(format!("give each level of the operators of `{head}` a rule"));
    patch.replace(rule.span.range(), layout.joined(&rules));
    Some(patch)
}

impl Level {
    fn word(self) -> &'static str {
        match self {
            Level::Infix(rank) => rank.word(),
            Level::Prefix => "unary",
            Level::Postfix => "postfix",
            Level::Primary => "atom",
            Level::Open => "open",
        }
    }
}

impl Strata<'_> {
    /// `None` if a rule with operators of several levels should be written out first.
    fn levels_of(&self, branch: &Branch) -> Option<Vec<(Level, Option<String>)>> {
        let is_own = |element: &Element| element.name() == Some(&self.rule.name.text);
        let level = match &branch.elements[..] {
            [first, last] if is_own(first) && is_own(last) => Level::Infix(Rank::Juxtaposed),
            [first, between @ .., last] if is_own(first) && is_own(last) => match between {
                [operator] => return self.infix_levels(operator),
                _ if between.iter().any(is_own) => Level::Infix(Rank::of_words(&["?"])?),
                _ => Level::Infix(*self.ranks(between.last()?, DEEPEST).first()?),
            },
            [first, _, ..] if is_own(first) => Level::Postfix,
            // A cast binds as a sign does.
            [first, _, .., last] if is_own(last) => match &first.form {
                Form::Leaf(Item::Literal { text, .. }) if text == "(" => Level::Prefix,
                _ => Level::Open,
            },
            [_, last] if is_own(last) => Level::Prefix,
            _ => Level::Primary,
        };
        Some(vec![(level, None)])
    }

    fn infix_levels(&self, operator: &Element) -> Option<Vec<(Level, Option<String>)>> {
        let (version, ranks) = (self.version, self.ranks(operator, DEEPEST));
        let rule = operator.name().and_then(|name| version.rule(name));
        let choices = match &operator.form {
            Form::Choice(choices) if ranks.len() > 1 => choices,
            _ if ranks.len() > 1 && rule.is_some_and(inline::is_plain) => return None,
            _ => return Some(vec![(Level::Infix(*ranks.first()?), None)]),
        };
        let mut by_rank = BTreeMap::<Rank, Vec<&str>>::new();
        for choice in choices {
            let rank = *self.ranks(choice, DEEPEST).first()?;
            by_rank.entry(rank).or_default().push(version.at(&choice.span.range()));
        }
        let text = |all: &[&str]| match all {
            [only] if choices.iter().all(|it| it.parts().is_empty()) => (*only).to_owned(),
            _ => format!("({})", all.join(&format!(" {} ", version.syntax().bar))),
        };
        Some(by_rank.iter().map(|(&rank, all)| (Level::Infix(rank), Some(text(all)))).collect())
    }

    /// The ranks of the operators that `element` can be. There is at least one.
    fn ranks(&self, element: &Element, depth: usize) -> BTreeSet<Rank> {
        let (version, mut ranks) = (self.version, BTreeSet::new());
        element.each_item(&mut |item, span| {
            let written = version.at(&span.range());
            let text = match item {
                Item::Name(name) if let Some(rule) = version.rule(name).filter(|_| depth > 0) => {
                    let inner = rule.branches.iter().flat_map(|it| &it.elements);
                    return ranks.extend(inner.flat_map(|it| self.ranks(it, depth - 1)));
                }
                Item::Literal { text, .. } => text.clone(),
                Item::Set(_, set) => set.iter().take(1).map(|it| it.start()).collect(),
                _ => (self.text)(written),
            };
            ranks.extend(Rank::of_words(&[&text]).or_else(|| Rank::of_words(&[written])));
        });
        ranks.extend(ranks.is_empty().then_some(Rank::Unfamiliar));
        ranks
    }

    /// The text of `member`, with these names for its first and its last operand.
    fn written(
        &self,
        (branch, operators): &Member,
        operands: [Option<&String>; 2],
    ) -> Option<String> {
        let [left, right] = operands.map(Option::<&String>::cloned);
        let parts = [branch.parts.first(), branch.parts.get(1), branch.parts.last()];
        let edits = parts.into_iter().zip([left, operators.clone(), right]);
        let edits = edits.filter_map(|(part, new)| Some((part?.symbol.clone(), new?)));
        let text = edited(self.version.text(), branch.span.range(), edits.collect())?;
        Some(text + &kept_label(self.version, self.rule, branch))
    }
}
