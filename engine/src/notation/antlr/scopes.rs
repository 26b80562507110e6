//! Which matches rest on the code of a lexer rule.

use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::merge::Merged;
use super::patterns::Patterns;
use crate::grammar::assumption::Scope;
use crate::grammar::document::{Element, Rule};
use crate::grammar::ebnf::Form;
use crate::limits::Limits;
use crate::notation::characters;
use crate::source::{Source, Span};

/// Those of each token that uses the rule, and that has a character which the code's own sequence needs.
/// `below` has each lexer rule, with those that it leads to.
pub(super) fn in_lexer(
    grammar: &Merged,
    below: &[(usize, FxHashSet<usize>)],
    sources: &[Source],
    limits: &Limits,
) -> FxHashMap<Span, Scope> {
    let mut scopes = FxHashMap::default();
    let mut patterns = Patterns::new(grammar, sources, limits);
    for (index, rule) in below.iter().map(|&(index, _)| (index, &grammar.rules[index])) {
        for &code in rule.code.iter().filter(|it| !grammar.followed.contains(it)) {
            let users = below.iter().filter(|it| it.0 == index || it.1.contains(&index));
            let pattern =
                sequence_of(code, rule).and_then(|it| patterns.token(&[it], Some(rule)).ok());
            let class = pattern.and_then(|(pattern, _)| needed(&pattern.hir));
            scopes.insert(
                code,
                Scope::Matches(users.map(|it| grammar.rules[it.0].name.span).collect(), class),
            );
        }
    }
    scopes
}

/// The innermost sequence that is known to hold `code`.
fn sequence_of(code: Span, rule: &Rule) -> Option<Element> {
    let branch = rule.branches.iter().find(|it| it.range.contains(&code.range().start))?;
    let body = branch.clone().into_body();
    let mut found = &body;
    body.walk(&mut |it| {
        if matches!(&it.form, Form::Sequence(parts) if parts.iter().any(|part| part.span == code)) {
            found = it;
        }
    });
    Some(found.clone())
}

/// A small class of which each match has a member.
fn needed(hir: &Hir) -> Option<ClassUnicode> {
    match hir.kind() {
        HirKind::Literal(_) => characters::positions(hir)?.into_iter().next(),
        HirKind::Class(Class::Unicode(class)) => Some(class.clone()),
        HirKind::Repetition(repetition) if repetition.min > 0 => needed(&repetition.sub),
        HirKind::Concat(parts) => {
            let size = |class: &ClassUnicode| class.iter().map(|range| range.len()).sum::<usize>();
            parts.iter().filter_map(needed).min_by_key(size)
        }
        HirKind::Alternation(parts) => {
            parts.iter().try_fold(ClassUnicode::empty(), |mut all, it| {
                all.union(&needed(it)?);
                Some(all)
            })
        }
        _ => None,
    }
}
