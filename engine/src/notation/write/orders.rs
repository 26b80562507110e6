//! Patterns whose branches have an order, as in Lark and ANTLR, for a notation where the longest match counts.

use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind, Look};

use crate::grammar::irregular::{Irregular, is_regular, matches_empty};
use crate::grammar::lexicon::{Order, Pattern};
use crate::notation::characters::positions;
use crate::notation::native::patterns::is_lazy;

/// A native pattern with the matches of `pattern`, or words for what stands in the way.
pub(super) fn unordered(pattern: &Pattern) -> Result<Pattern, &'static str> {
    let (hir, plain) = (&pattern.hir, Pattern { order: Order::Any, ..pattern.clone() });
    match pattern.order {
        Order::Any => Ok(plain),
        _ if !pattern.subroutines.is_empty() => Err("is recursive"),
        _ if is_determined(hir, &ClassUnicode::empty()) => Ok(plain),
        _ if ends_at_first_match(hir) => Ok(Pattern { shortest: true, ..plain }),
        Order::Antlr if !is_soon_lazy(hir) => {
            Err("takes its longest match beside a non-greedy loop, a predicate or `EOF`")
        }
        // A native pattern that looks around takes its first match.
        _ if is_regular(hir) => {
            let hir = Hir::concat(vec![hir.clone(), Irregular::followed_by(Hir::empty())]);
            Ok(Pattern { hir, ..plain })
        }
        _ => Ok(plain),
    }
}

/// Whether it is a lazy loop over one character, between fixed lengths.
fn ends_at_first_match(hir: &Hir) -> bool {
    let HirKind::Concat(parts) = hir.kind() else { return false };
    let mut loops = parts.iter().filter(|part| positions(part).is_none());
    matches!((loops.next().map(Hir::kind), loops.next()), (Some(HirKind::Repetition(it)), None)
        if !it.greedy && positions(&it.sub).is_some_and(|sets| sets.len() == 1))
        && parts.last().and_then(positions).is_some()
}

/// Whether just one way leads to its first lazy loop. From there on, ANTLR takes the match that Perl does.
fn is_soon_lazy(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Repetition(it) => !it.greedy,
        HirKind::Alternation(choices) => {
            are_apart(choices)
                && choices
                    .iter()
                    .all(|it| is_soon_lazy(it) || is_determined(it, &ClassUnicode::empty()))
        }
        HirKind::Concat(parts) => parts.iter().position(is_lazy).is_some_and(|at| {
            let front = Hir::concat(parts[..at].to_vec());
            is_determined(&front, &first(&Hir::concat(parts[at..].to_vec())))
                && is_soon_lazy(&parts[at])
        }),
        _ => false,
    }
}

/// Whether the next character settles each choice, where one of `next` follows. The first match is then the longest.
fn is_determined(hir: &Hir, next: &ClassUnicode) -> bool {
    match hir.kind() {
        HirKind::Repetition(it) => {
            let mut after = next.clone();
            if it.max != Some(1) {
                after.union(&first(&it.sub));
            }
            let is_settled = it.max == Some(it.min) || it.greedy && !overlap(&first(&it.sub), next);
            is_settled && !may_be_nothing(&it.sub) && is_determined(&it.sub, &after)
        }
        HirKind::Alternation(choices) => {
            are_apart(choices)
                && !choices.iter().rev().skip(1).any(may_be_nothing)
                && !(may_be_nothing(hir) && overlap(&first(hir), next))
                && choices.iter().all(|choice| is_determined(choice, next))
        }
        HirKind::Concat(parts) => {
            let mut after = next.clone();
            parts.iter().rev().all(|part| {
                let holds = is_determined(part, &after);
                if !matches_empty(part) {
                    after = ClassUnicode::empty();
                }
                after.union(&first(part));
                holds
            })
        }
        HirKind::Capture(group) => {
            Irregular::of(group).is_some() || is_determined(&group.sub, next)
        }
        _ => true,
    }
}

/// The end of the input is as good as a character.
fn may_be_nothing(hir: &Hir) -> bool {
    matches_empty(hir) && *hir.kind() != HirKind::Look(Look::End)
}

fn are_apart(choices: &[Hir]) -> bool {
    let mut earlier = ClassUnicode::empty();
    choices.iter().map(first).all(|own| {
        let is_new = !overlap(&earlier, &own);
        earlier.union(&own);
        is_new
    })
}

/// Whether some character can start a match of both.
#[cfg(feature = "workbench")]
pub(crate) fn start_alike(one: &Hir, other: &Hir) -> bool {
    overlap(&first(one), &first(other))
}

fn overlap(one: &ClassUnicode, other: &ClassUnicode) -> bool {
    let mut both = one.clone();
    both.intersect(other);
    !both.ranges().is_empty()
}

/// The characters that a match can start with, or more.
fn first(hir: &Hir) -> ClassUnicode {
    let mut all = ClassUnicode::empty();
    match hir.kind() {
        HirKind::Class(Class::Unicode(class)) => return class.clone(),
        HirKind::Literal(_) | HirKind::Class(_) => match positions(hir) {
            Some(sets) => sets.iter().take(1).for_each(|set| all.union(set)),
            None => all.negate(),
        },
        HirKind::Capture(group) if matches!(Irregular::of(group), Some(Irregular::Same(_))) => {
            all.negate()
        }
        HirKind::Concat(parts) => {
            let last =
                parts.iter().position(|part| !matches_empty(part)).unwrap_or(parts.len() - 1);
            parts[..=last].iter().for_each(|part| all.union(&first(part)));
        }
        kind => kind.subs().iter().for_each(|part| all.union(&first(part))),
    }
    all
}
