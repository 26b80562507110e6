//! Tokens whose text comes from several matches.

use rustc_hash::{FxHashMap, FxHashSet};

use super::file::File;
use super::idioms::{Lowered, OVERRIDE, alter_by_mode, destination};
use crate::grammar::lexicon::{Emit, Less, LexRule, ModeId};
use crate::grammar::{Draft, TermId};

/// A token that is read across start conditions, such as a string, spans all of it. flex leaves that
/// to the actions.
pub(super) fn join_pieces(rules: &mut Vec<Lowered>) {
    let inner = inner_modes(rules);
    let outside = |it: &&Lowered| it.rule.modes.iter().any(|mode| !inner.contains(mode));
    let given_outside: FxHashSet<TermId> =
        rules.iter().filter(outside).filter_map(|it| token(&it.rule)).collect();
    let (mut copying, mut closing, mut whole) =
        <(FxHashSet<_>, FxHashSet<_>, FxHashSet<_>)>::default();
    let mut with_pieces = FxHashSet::default();
    let mut neighbours: FxHashMap<ModeId, Vec<ModeId>> = FxHashMap::default();
    for (lowered, mode) in in_each_mode(rules).filter(|(_, mode)| inner.contains(mode)) {
        let (Some(pattern), Some(id)) = (lowered.rule.pattern(), token(&lowered.rule)) else {
            if let Some(next) =
                destination(&lowered.rule, mode).filter(|_| is_silent(&lowered.rule))
            {
                neighbours.entry(mode).or_default().push(next);
                neighbours.entry(next).or_default().push(mode);
                if lowered.uses_text {
                    copying.insert(mode);
                }
                with_pieces.insert(mode);
            }
            continue;
        };
        closing.insert(mode);
        // A name after a keyword, or the line end after a comment, is a token by itself.
        let is_long = pattern.hir.properties().maximum_len().is_none();
        if pattern.less == Some(Less::First(0)) {
            copying.insert(mode);
        } else if lowered.uses_text || is_long || given_outside.contains(&id) {
            whole.insert(mode);
        }
    }
    let [copying, closing, whole, with_pieces] =
        [copying, closing, whole, with_pieces].map(|modes| spread(modes, &neighbours));
    let collects = |mode| {
        closing.contains(&mode)
            && (copying.contains(&mode) || with_pieces.contains(&mode) && !whole.contains(&mode))
    };
    let is_piece = |Lowered { rule, .. }: &Lowered, mode| {
        rule.emit == Emit::Skip && destination(rule, mode).is_some_and(collects)
    };
    alter_by_mode(rules, is_piece, |rule, _| rule.emit = Emit::More);
}

/// The modes that are left only with a token, and that give no other.
fn inner_modes(rules: &[Lowered]) -> FxHashSet<ModeId> {
    let mut inner: FxHashSet<ModeId> = in_each_mode(rules).map(|(_, mode)| mode).collect();
    inner.remove(&ModeId::INITIAL);
    let (mut outer, mut entered_from) = (FxHashSet::default(), FxHashMap::<_, Vec<_>>::default());
    for (Lowered { rule, .. }, mode) in
        in_each_mode(rules).filter(|(it, _)| it.rule.pattern().is_some())
    {
        match destination(rule, mode) {
            Some(next) if is_silent(rule) && inner.contains(&next) => {
                entered_from.entry(next).or_default().push(mode)
            }
            next if is_silent(rule) || token(rule).is_some() && next == Some(mode) => {
                _ = outer.insert(mode)
            }
            _ => {}
        }
    }
    &inner - &spread(outer, &entered_from)
}

/// `modes`, and all that `edges` lead to from them.
pub(super) fn spread(
    mut modes: FxHashSet<ModeId>,
    edges: &FxHashMap<ModeId, Vec<ModeId>>,
) -> FxHashSet<ModeId> {
    let mut pending: Vec<ModeId> = modes.iter().copied().collect();
    while let Some(mode) = pending.pop() {
        pending.extend(edges.get(&mode).into_iter().flatten().filter(|&&next| modes.insert(next)));
    }
    modes
}

pub(super) fn in_each_mode<'r, 'a>(
    rules: &'r [Lowered<'a>],
) -> impl Iterator<Item = (&'r Lowered<'a>, ModeId)> {
    rules.iter().flat_map(|lowered| lowered.rule.modes.iter().map(move |&mode| (lowered, mode)))
}

fn is_silent(rule: &LexRule) -> bool {
    matches!(rule.emit, Emit::Skip | Emit::More)
}

fn token(rule: &LexRule) -> Option<TermId> {
    match rule.emit {
        Emit::Token(id) if id.index() >= TermId::RESERVED => Some(id),
        _ => None,
    }
}

/// After `yymore`, `yytext` starts before the match that an action's tests were tried on.
pub(super) fn warn_of_kept_text(rules: &[Lowered], draft: &mut Draft, file: File) {
    let keeping = in_each_mode(rules).filter(|(it, _)| it.rule.pattern().is_some_and(|it| it.more));
    let after: FxHashSet<Option<ModeId>> =
        keeping.map(|(it, mode)| destination(&it.rule, mode)).collect();
    let may_follow = |mode: &ModeId| after.contains(&None) || after.contains(&Some(*mode));
    let mut told = FxHashSet::default();
    for Lowered { rule, .. } in rules.iter().filter(|it| it.tests_text) {
        if rule.modes.iter().any(may_follow) && told.insert(rule.span) {
            let message =
                "this action reads `yytext`; assumed that `yymore` has kept nothing before it";
            draft.warnings.push(file.warning(rule.span.range(), message.into(), OVERRIDE));
        }
    }
}
