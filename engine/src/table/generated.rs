//! What the parsers that bison and menhir generate do, beyond what the table says.

use super::{Action, StateId, Table, TableKind};
use crate::grammar::{Cfg, DefaultReductions, ItemId, RuleId, Symbol, TermId};
use crate::source::{Code, Diagnostic};

/// What yacc reduces by on a token that has no action.
#[derive(Clone, Copy)]
pub(crate) struct DefaultRule {
    pub(crate) rule: RuleId,
    /// The state has no other action, so yacc reads no lookahead there.
    pub(crate) is_only_action: bool,
}

/// The rule that fills the most cells of the state, unless the state shifts `error`.
pub(crate) fn default_rule(table: &Table, state: StateId, cfg: &Cfg) -> Option<DefaultRule> {
    let usual = if table.kind() == TableKind::Lr1 {
        DefaultReductions::Accepting
    } else {
        DefaultReductions::Most
    };
    let allowed = cfg.directives.default_reductions.unwrap_or(usual);
    let error = cfg.error_token.and_then(|error| table.transition(state, Symbol::Term(error)));
    if error.is_some() || allowed == DefaultReductions::Accepting {
        return None;
    }
    let row = table.row(state);
    let cells = |rule| {
        row.iter().filter(|(_, actions)| actions.first() == Some(&Action::Reduce(rule))).count()
    };
    let rules = table.reductions(state).map(|(rule, _)| rule).filter(|&rule| cells(rule) > 0);
    let rule = rules.max_by_key(|&rule| (cells(rule), std::cmp::Reverse(rule)))?;
    let shifts = |item: &ItemId| matches!(cfg.items[*item].next, Some(Symbol::Term(_)));
    let is_only_action =
        row.iter().all(|(_, actions)| actions.is_empty() || actions[0] == Action::Reduce(rule))
            && table.conflict_cells(state).iter().all(|cell| !cell.actions().is_empty());
    let is_consistent = is_only_action
        && table.reductions(state).count() == 1
        && !table.kernel(state).iter().any(shifts);
    (allowed == DefaultReductions::Most || is_consistent)
        .then_some(DefaultRule { rule, is_only_action })
}

/// Where the parser that bison or menhir makes would do otherwise than this one.
pub(crate) fn departures(table: &Table, cfg: &Cfg) -> Vec<Diagnostic> {
    let reads_lookahead =
        |state| default_rule(table, state, cfg).is_none_or(|it| !it.is_only_action);
    let reductions = || {
        table
            .state_ids()
            .flat_map(|state| table.reductions(state).map(move |(rule, _)| (state, rule)))
    };
    let mut found = Vec::new();
    if cfg.rules.iter().any(|it| it.on_reduce.clears_lookahead)
        && let Some((_, rule)) = reductions().find(|&(state, rule)| {
            cfg.rules[rule].on_reduce.clears_lookahead && reads_lookahead(state)
        })
    {
        let message =
            "this `yyclearin` can drop a token that follows no `error`; assumed that it does not";
        found.push(Code::AssumedCode.warning(message).at(cfg.place(cfg.rules[rule].span)));
    }
    let is_undecided = |&(state, rule): &(StateId, RuleId)| {
        table
            .actions(state, TermId::END)
            .iter()
            .any(|&it| it == Action::Reduce(rule) || it == Action::Accept)
            && table.row(state).iter().any(|(_, actions)| {
                actions.iter().any(|it| it.rule() != Some(rule) && *it != Action::Accept)
            })
    };
    if cfg.directives.has_no_end_token
        && let Some((_, rule)) = reductions().find(is_undecided)
    {
        let message = format!(
            "`{}` has an end-of-stream conflict; assumed that the input may end there",
            cfg.rule_text(rule)
        );
        let help = "menhir's parser asks for another token instead; end the start rule with a token such as `EOF`";
        found.push(
            Code::ToolDiffers.warning(message).at(cfg.place(cfg.rules[rule].span)).with_help(help),
        );
    }
    found
}
