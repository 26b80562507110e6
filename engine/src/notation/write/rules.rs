//! Rules, and the declarations about them, in the native notation.

use super::names::{Names, WIDTH};
use crate::grammar::{Cfg, LrType, Production, Symbol, TermId};

pub(super) fn declarations(cfg: &Cfg, names: &Names) -> String {
    let mut lines: Vec<String> = (cfg.precedence_levels().into_iter())
        .map(|(associativity, terminals)| {
            let is_piece =
                |id: &TermId| cfg.lexicon.stages.splits.iter().any(|it| it.pieces.contains(id));
            let terminals: Vec<&str> = terminals
                .into_iter()
                .filter(|id| !is_piece(id))
                .map(|id| names.terminal(id))
                .collect();
            format!("{} {}", associativity.keyword(), terminals.join(" "))
        })
        .collect();
    let first_head = cfg.rule_ids().next().map(|id| cfg.rules[id].lhs);
    if cfg.start_rules.len() > 1 || first_head != Some(cfg.start()) {
        let others = cfg.start_rules.iter().filter(|&&rule| rule != cfg.start_rule);
        let starts = [&cfg.start_rule].into_iter().chain(others);
        let starts: Vec<&str> = starts.map(|&rule| names.symbol(cfg.rules[rule].rhs[0])).collect();
        lines.push(format!("%start {}", starts.join(" ")));
    }
    // What precedence does depends on the table, and bison's is LALR.
    let implied =
        (cfg.directives.tables_as_bison && cfg.declares_precedence()).then_some(LrType::Lalr);
    let directives = &cfg.directives;
    lines.extend(directives.lr_type.or(implied).map(|kind| format!("%table {}", kind.name())));
    lines.extend(directives.expect_shift_reduce.map(|(count, _)| format!("%expect {count}")));
    lines.extend(directives.expect_reduce_reduce.map(|(count, _)| format!("%expect-rr {count}")));
    let has_end_token = cfg.lexicon.rules.iter().any(|rule| rule.pattern().is_none());
    if directives.optional_end && has_end_token {
        lines.push("%optional-end".to_owned());
    }
    lines.extend(directives.shapes_first_tree.then(|| "%shape-all".to_owned()));
    lines.into_iter().map(|line| line + "\n").collect()
}

/// In their order, which is that of a node's readings.
pub(super) fn productions(cfg: &Cfg, names: &Names) -> String {
    let rules: Vec<&Production> = cfg.rule_ids().map(|id| &cfg.rules[id]).collect();
    let of_run = |run: &[&Production]| {
        let head = names.symbol(Symbol::Nonterm(run[0].lhs));
        let alternatives: Vec<String> =
            run.iter().map(|rule| alternative(cfg, rule, names)).collect();
        definition(head, &alternatives)
    };
    rules.chunk_by(|a, b| a.lhs == b.lhs).map(of_run).collect()
}

pub(super) fn definition(head: &str, alternatives: &[String]) -> String {
    match format!("{head} : {} ;\n", alternatives.join(" | ")) {
        line if line.len() <= WIDTH => line,
        _ => format!("{head}\n  : {}\n  ;\n", alternatives.join("\n  | ")),
    }
}

fn alternative(cfg: &Cfg, rule: &Production, names: &Names) -> String {
    let symbols: Vec<&str> = rule.rhs.iter().map(|&symbol| names.symbol(symbol)).collect();
    let mut text = if symbols.is_empty() { "ε".to_owned() } else { symbols.join(" ") };
    let mark = |terminal: Option<TermId>| match terminal {
        Some(id) => format!(" %prec {}", names.terminal(id)),
        None => " %no-prec".to_owned(),
    };
    text.extend(cfg.precedence_mark(rule).map(mark));
    if rule.dynamic_precedence > 0 {
        text += &format!(" %dprec {}", rule.dynamic_precedence);
    }
    text
}
