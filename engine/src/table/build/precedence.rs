//! What precedence makes of the cells that several actions claim.
//!
//! The rules are bison's. Reductions meet the shift one by one, in rule order, until one removes
//! it; those after that meet nothing and stay. Precedence never chooses between two reductions.
//! menhir differs in one point: unless all reductions fare alike against the shift, it removes nothing.

use std::cmp::Ordering;

use smallvec::SmallVec;

use crate::analysis::SetPool;
use crate::grammar::{Associativity, Cfg, RuleId, Symbol, TermId};
use crate::limits::{Halt, Limit, Limits};
use crate::table::automaton::{Cores, States};
use crate::table::{Action, Choice, ConflictCell};

/// The choice between reducing by `rule` and shifting `token`; `None` leaves a conflict.
pub(crate) fn choose(cfg: &Cfg, rule: RuleId, token: TermId) -> Option<Choice> {
    let of_token = cfg.terminals[token].precedence?;
    let of_rule = cfg.terminals[cfg.rules[rule].precedence_of?].precedence?;
    match (of_token.level.cmp(&of_rule.level), of_token.associativity) {
        (Ordering::Less, _) | (Ordering::Equal, Associativity::Left) => Some(Choice::Reduce),
        (Ordering::Greater, _) | (Ordering::Equal, Associativity::Right) => Some(Choice::Shift),
        (Ordering::Equal, Associativity::Nonassoc) => Some(Choice::Error),
        (Ordering::Equal, Associativity::Unspecified) => None,
    }
}

/// A conflict in terms that outlast an edit of the grammar: its token, and the rules that reduce.
pub(crate) type Signature = (String, Vec<String>);

impl ConflictCell {
    pub(super) fn settle(
        cfg: &Cfg,
        token: TermId,
        shift: Option<Action>,
        rules: &[RuleId],
    ) -> Self {
        let mut cell =
            ConflictCell { token, shift, choices: SmallVec::new(), left: SmallVec::new() };
        let choices = || rules.iter().map(|&rule| choose(cfg, rule, token));
        if cfg.directives.precedence_must_agree
            && choices().any(|choice| Some(choice) != choices().next())
        {
            cell.left.extend(shift.into_iter().chain(rules.iter().copied().map(Action::Reduce)));
            return cell;
        }
        let mut shift = shift;
        for &rule in rules {
            let choice = shift.and_then(|_| choose(cfg, rule, token));
            cell.choices.extend(choice.map(|choice| (rule, choice)));
            if matches!(choice, None | Some(Choice::Reduce)) {
                cell.left.push(Action::Reduce(rule));
            }
            if matches!(choice, Some(Choice::Reduce | Choice::Error)) {
                shift = None;
            }
        }
        cell.left.insert_many(0, shift);
        cell
    }

    /// The reductions that claimed the cell, in rule order.
    fn rules(&self) -> Vec<RuleId> {
        let weighed = self.choices.iter().map(|&(rule, _)| rule);
        let mut rules: Vec<_> =
            weighed.chain(self.left.iter().filter_map(|it| it.rule())).collect();
        rules.sort();
        rules.dedup();
        rules
    }

    /// Whether the cell comes out the same under `cfg`, which has the same rules and other precedence.
    pub(crate) fn settles_alike(&self, cfg: &Cfg) -> bool {
        let other = Self::settle(cfg, self.token, self.shift, &self.rules());
        (other.actions(), &other.left) == (self.actions(), &self.left)
    }

    /// Its reductions, if they fare differently against its shift. Their order then matters.
    pub(crate) fn disagreeing_rules(&self, cfg: &Cfg) -> Option<Vec<RuleId>> {
        let (rules, choice) =
            (self.shift.map(|_| self.rules())?, |rule| choose(cfg, rule, self.token));
        rules.iter().any(|&rule| choice(rule) != choice(rules[0])).then_some(rules)
    }

    pub(crate) fn signature(&self, cfg: &Cfg) -> Signature {
        // Mid-rule actions are numbered through the file, so their numbers are left out.
        let word = |symbol| match symbol {
            Symbol::Nonterm(id) if cfg.nonterminals[id].is_mid_rule_action() => "@",
            _ => cfg.spelling(cfg.original(symbol)),
        };
        let text = |rule: RuleId| {
            let rule = &cfg.rules[rule];
            let symbols = [Symbol::Nonterm(rule.lhs)].into_iter().chain(rule.rhs.iter().copied());
            symbols.map(word).collect::<Vec<_>>().join(" ")
        };
        let mut rules: Vec<_> = self.left.iter().filter_map(|it| it.rule()).map(text).collect();
        rules.sort();
        (cfg.terminals[self.token].name.clone(), rules)
    }
}

/// Calls `visit` with each token of `state` that has several actions, in order: with its shift or
/// accept, and its reductions. The cost does not depend on the state's largest lookahead set.
pub(super) fn each_conflict_cell(
    cores: &Cores,
    states: &States,
    pool: &SetPool<TermId>,
    state: usize,
    limits: &Limits,
    mut visit: impl FnMut(TermId, Option<Action>, &[RuleId]),
) -> Result<(), Halt> {
    let core = states.core(state);
    let (shifts, reductions) = (&cores.shifts[core], &cores.reductions[core]);
    if !cores.is_inadequate(core) {
        return Ok(());
    }
    let sets =
        reductions.iter().map(|&(rule, at)| (rule, &pool[states.lookaheads[state][at as usize]]));
    let Some((widest, widest_set)) = sets.clone().max_by_key(|(_, set)| set.len()) else {
        return Ok(());
    };
    let mut claims: Vec<(TermId, Option<RuleId>)> = Vec::new();
    if cores.accepts[core] {
        claims.push((TermId::END, None));
    }
    claims.extend(shifts.iter().map(|&token| (token, None)));
    for (rule, set) in sets.filter(|&(rule, _)| rule != widest) {
        claims.extend(set.iter().map(|token| (token, Some(rule))));
        limits.check(Limit::Memory, size_of_val(&claims[..]), "the LR table")?;
    }
    claims.sort();
    let mut rules = Vec::new();
    for claims in claims.chunk_by(|a, b| a.0 == b.0) {
        let (token, shifted) = (claims[0].0, claims[0].1.is_none());
        rules.clear();
        rules.extend(claims.iter().filter_map(|&(_, rule)| rule));
        if widest_set.contains(token) {
            rules.insert(rules.partition_point(|&rule| rule < widest), widest);
        }
        if rules.len() + usize::from(shifted) > 1 {
            let shift = match shifts.binary_search(&token) {
                _ if token == TermId::END && cores.accepts[core] => Some(Action::Accept),
                found => found.ok().map(|at| Action::Shift(states.targets[state][at])),
            };
            visit(token, shift, &rules);
        }
    }
    Ok(())
}
