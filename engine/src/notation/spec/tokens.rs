//! Which rules of an EBNF grammar are tokens, and whether it has tokens at all.

use regex_syntax::hir::{Class, Hir, Look, Repetition};
use rustc_hash::FxHashSet;

use super::rules::Spec;
use crate::error::Error;
use crate::grammar::document::{Element, Item, Rule};
use crate::grammar::ebnf::Form;
use crate::grammar::irregular::{Irregular, matches_empty};
use crate::limits::{Limit, Limits};
use crate::notation::lower::difference::difference;
use crate::notation::{characters, keywords};

/// For each rule its pattern, if it is a token: if it is regular, never empty, and either stands
/// after `@terminals` or is named in capitals. Where all names are, capitals say nothing.
pub(super) fn patterns(
    spec: &Spec,
    start: usize,
    limits: &Limits,
) -> Result<Vec<Option<Hir>>, Error> {
    let in_capitals = |rule: &Rule| {
        rule.name.text.contains(char::is_uppercase) && !rule.name.text.contains(char::is_lowercase)
    };
    let capitals_count = !spec.rules.values().all(in_capitals);
    let mut builder = Builder { spec, limits, open: Vec::new(), size: 0 };
    let mut patterns = Vec::new();
    for (index, rule) in spec.rules.values().enumerate() {
        let is_marked = index != start && (rule.is_lexical || capitals_count && in_capitals(rule));
        builder.size = 0;
        let pattern = if is_marked { builder.rule(index)? } else { None };
        patterns.push(pattern.filter(|hir| !matches_empty(hir)));
    }
    Ok(patterns)
}

/// Whether a rule that is no token holds a literal, set or token of nothing but white space.
pub(super) fn spells_white_space(spec: &Spec, patterns: &[Option<Hir>]) -> bool {
    let is_blank = |set: &regex_syntax::hir::ClassUnicode| {
        let mut rest = set.clone();
        rest.difference(&characters::white_space());
        rest.ranges().is_empty() && !set.ranges().is_empty()
    };
    let is_blank_token = |hir: &Hir| {
        let mut all = true;
        characters::as_expr(hir, Default::default()).is_some_and(|expr| {
            expr.each_leaf(&mut |set| all &= is_blank(set));
            all
        })
    };
    let mut found = false;
    for (rule, _) in spec
        .rules
        .values()
        .zip(patterns)
        .filter(|(rule, pattern)| pattern.is_none() && !rule.is_lexical)
    {
        rule.each_item(&mut |item, _| {
            found |= match item {
                Item::Literal { text, .. } => text.chars().all(char::is_whitespace),
                Item::Set(_, set) => is_blank(set),
                Item::Name(name) => spec
                    .index_of(name)
                    .and_then(|it| patterns[it].as_ref())
                    .is_some_and(is_blank_token),
                _ => false,
            }
        });
    }
    found && !spec.is_contextual
}

/// Whether `rule` only strings single characters together, by loops or by recursion at an end.
pub(super) fn spells_word(spec: &Spec, rule: &Rule) -> bool {
    let is_own =
        |part: &Element| part.name().is_some_and(|it| spec.key(it) == spec.key(&rule.name.text));
    rule.branches.iter().all(|branch| {
        let mut all = true;
        let parts = match &branch.elements[..] {
            [end, rest @ ..] | [rest @ .., end] if is_own(end) => rest,
            parts => parts,
        };
        for part in parts {
            part.each_item(&mut |item, _| {
                all &= is_character(spec, item, &mut FxHashSet::default())
            });
        }
        all
    })
}

/// `seen` has the rules that are being looked at, or that passed.
fn is_character(spec: &Spec, item: &Item, seen: &mut FxHashSet<usize>) -> bool {
    match item {
        Item::Set(..) => true,
        Item::Literal { text, .. } => text.chars().count() == 1,
        Item::Name(name) => spec.index_of(name).is_some_and(|index| {
            let mut parts = Vec::new();
            for branch in spec.rules[index].branches.iter().filter(|_| !seen.contains(&index)) {
                let [only] = &branch.elements[..] else { return false };
                only.walk(&mut |part| parts.push(part));
            }
            seen.insert(index);
            seen.len() <= MOST_CHARACTER_RULES
                && parts.iter().all(|part| match &part.form {
                    Form::Choice(_) | Form::Leaf(Item::Except(_)) => true,
                    Form::Leaf(item) => is_character(spec, item, seen),
                    _ => false,
                })
        }),
        _ => false,
    }
}

/// It bounds the recursion.
const MOST_CHARACTER_RULES: usize = 32;

struct Builder<'d> {
    spec: &'d Spec,
    limits: &'d Limits,
    /// The rules that are being written out.
    open: Vec<usize>,
    size: usize,
}

impl Builder<'_> {
    /// `None` if it is recursive, or uses a name that is not defined.
    fn rule(&mut self, index: usize) -> Result<Option<Hir>, Error> {
        if self.open.contains(&index) {
            return Ok(None);
        }
        self.open.push(index);
        let branches = self.spec.rules[index].branches.iter();
        let choices =
            branches.map(|branch| Ok(self.all(branch.elements.iter(), 0)?.map(Hir::concat)));
        let choices = choices.collect::<Result<Option<_>, Error>>()?;
        self.open.pop();
        Ok(choices.map(Hir::alternation))
    }

    fn all<'e>(
        &mut self,
        parts: impl Iterator<Item = &'e Element>,
        depth: usize,
    ) -> Result<Option<Vec<Hir>>, Error> {
        parts.map(|part| self.pattern(part, depth + 1)).collect()
    }

    fn pattern(&mut self, expr: &Element, depth: usize) -> Result<Option<Hir>, Error> {
        self.size += 1;
        self.limits.check(Limit::LexerStates, self.size, "a token's rules")?;
        self.limits.check(
            Limit::Nesting,
            depth.max(self.open.len() * NESTING_OF_A_RULE),
            "a token's rules",
        )?;
        let Some(mut parts) = self.all(expr.parts().iter(), depth)? else { return Ok(None) };
        Ok(match &expr.form {
            Form::Sequence(_) => Some(Hir::concat(parts)),
            Form::Choice(_) => Some(Hir::alternation(parts)),
            &Form::Repeat { min, max, .. } => parts
                .pop()
                .map(|sub| Hir::repetition(Repetition { min, max, greedy: true, sub: sub.into() })),
            Form::Leaf(Item::Name(name)) => {
                self.spec.index_of(name).map(|index| self.rule(index)).transpose()?.flatten()
            }
            Form::Leaf(Item::Literal { text, caseless: true }) => Some(keywords::in_any_case(text)),
            Form::Leaf(Item::Literal { text, .. }) => Some(Hir::literal(text.as_bytes())),
            Form::Leaf(Item::Set(_, set)) => Some(Hir::class(Class::Unicode(set.clone()))),
            Form::Leaf(Item::End) => Some(Hir::look(Look::End)),
            Form::Leaf(Item::Before(inner)) => {
                self.pattern(inner, depth + 1)?.map(Irregular::followed_by)
            }
            Form::Leaf(Item::Except(sides)) => {
                let sides = self.all(sides.iter(), depth)?.unwrap_or_default();
                let sides: Vec<_> =
                    sides.iter().filter_map(|side| characters::as_expr(side, expr.span)).collect();
                sides.try_into().ok().map(|sides| difference(sides, self.limits)).transpose()?
            }
            Form::Leaf(_) => None,
        })
    }
}

/// Each rule that is written out takes about as much stack as this many brackets.
const NESTING_OF_A_RULE: usize = 4;
