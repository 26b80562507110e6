//! Lowers the EBNF tree to productions. No other code makes helper rules.
//!
//! Groups, options and counts make no node. A loop that is the whole body of a rule makes that
//! rule's node flat; any other becomes a left-recursive helper, which equal loops share.
//! Alternatives and branches keep the order written, and a repetition tries its body first.

mod automaton;
mod characters;
mod choices;
#[cfg(feature = "ebnf")]
pub(super) mod difference;
mod leaves;
mod product;
mod repetition;
mod restrictions;
pub(super) mod sequences;

use std::borrow::Cow;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::error::Error;
use crate::grammar::ebnf::{Alternative, Expr, Form};
use crate::grammar::{AlternativeId, Draft, NontermId, Shown, Symbol};
use crate::limits::{Halt, Limits};
use choices::Choice;

/// Adds the productions of the draft's alternatives, in their order and with helpers last.
pub(super) fn lower(draft: &mut Draft, limits: &Limits) -> Result<(), Halt> {
    let alternatives = std::mem::take(&mut draft.alternatives);
    let mut by_head = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
    for (index, alternative) in alternatives.iter().enumerate() {
        by_head.entry(alternative.head).or_default().push((AlternativeId::new(index), alternative));
    }
    let mut lowering = Lowering { draft, limits, loops: FxHashMap::default() };
    for (head, written) in by_head {
        lowering.rule(head, &written)?;
    }
    let Draft { rules, nonterminals, .. } = draft;
    rules.sort_by_key(|rule| (nonterminals[rule.lhs].helper, rule.alternative));
    draft.alternatives = alternatives;
    Ok(())
}

/// Lowers what depends on all the rules and tokens: characters, soft keywords, split tokens and restrictions.
pub(super) fn finish(draft: &mut Draft, limits: &Limits) -> Result<(), Error> {
    let mut composites = leaves::Composites::default();
    if draft.lexicon.by_characters || draft.lexicon.overlaps {
        characters::partition(draft, &mut composites, limits)?;
    }
    leaves::add_declared(draft, &mut composites);
    let written = draft.rules.len();
    let irregular = restrictions::lower(draft, &composites, limits)?;
    leaves::replace(draft, 0..written, &composites);
    copy_attributes(draft);
    Ok(product::lower(draft, irregular, &composites, limits)?)
}

/// Gives productions and their heads what parsing needs of the alternatives, which a runtime lacks.
fn copy_attributes(draft: &mut Draft) {
    for ranked in draft.alternatives.iter().filter(|it| it.dynamic_precedence > 0) {
        draft.nonterminals[ranked.head].ranked_at.get_or_insert(ranked.span);
    }
    for rule in &mut draft.rules {
        if let Some(written) = rule.alternative.map(|id| &draft.alternatives[id]) {
            rule.label = written.label.clone().filter(|_| written.head == rule.lhs);
            rule.on_reduce = written.on_reduce;
        }
    }
}

struct Lowering<'d> {
    draft: &'d mut Draft,
    limits: &'d Limits,
    /// The helper of each body, by whether it must stand at least once.
    loops: FxHashMap<(Expr, bool), NontermId>,
}

impl Lowering<'_> {
    fn rule(
        &mut self,
        head: NontermId,
        written: &[(AlternativeId, &Alternative)],
    ) -> Result<(), Halt> {
        if let [(id, only)] = *written
            && only.is_flat
        {
            return repetition::lower_flat(self.draft, head, id, &only.body, self.limits);
        }
        let keeps_loops = self.draft.directives.keeps_loops;
        if let [(id, only)] = *written
            && !keeps_loops
            && let Form::Repeat { body, min: min @ (0 | 1), max: None } = &only.body.form
        {
            let body = self.without_loops(body, head, id)?.into_owned().within(only.body.mark);
            return repetition::lower(self.draft, head, id, &body, *min == 1, self.limits);
        }
        let mut choices = Vec::with_capacity(written.len());
        for &(id, alternative) in written {
            let body = self.without_loops(&alternative.body, head, id)?;
            choices.push(Choice { id, alternative, body });
        }
        choices::lower(self.draft, head, &choices, self.limits)
    }

    /// `expr` with a helper in place of each loop.
    fn without_loops<'e>(
        &mut self,
        expr: &'e Expr,
        owner: NontermId,
        id: AlternativeId,
    ) -> Result<Cow<'e, Expr>, Halt> {
        if self.draft.directives.keeps_loops || !has_loop(expr) {
            return Ok(Cow::Borrowed(expr));
        }
        let Form::Repeat { body, min, max: None } = &expr.form else {
            let lowered = |part| self.without_loops(part, owner, id).map(Cow::into_owned);
            return expr.map_parts(lowered).map(Cow::Owned);
        };
        let key = (self.without_loops(body, owner, id)?.into_owned(), *min > 0);
        let helper = match self.loops.get(&key) {
            Some(&helper) => helper,
            None => {
                let helper = self.draft.add_helper(owner, expr.span);
                self.draft.nonterminals[helper].shown = Shown::Inline;
                repetition::lower(self.draft, helper, id, &key.0, key.1, self.limits)?;
                self.loops.insert(key.clone(), helper);
                helper
            }
        };
        let mut parts = vec![Expr::leaf(Symbol::Nonterm(helper), expr.span)];
        if *min > 1 {
            parts.insert(0, key.0.repeat(min - 1, Some(min - 1), expr.span));
        }
        Ok(Cow::Owned(Expr::sequence(parts, expr.span).within(expr.mark)))
    }
}

pub(super) fn has_loop(expr: &Expr) -> bool {
    expr.is_loop() || expr.parts().iter().any(has_loop)
}
