//! Right sides in the native notation.

use crate::grammar::ebnf::{Expr, Form};
use crate::grammar::{Cfg, Nonterminal, Symbol, TermId, Terminal};
use crate::notation::native::written_name;

/// A symbol of a grammar that spells its terminals natively.
pub(in crate::notation) fn symbol(
    symbol: Symbol,
    terminals: &[Terminal],
    nonterminals: &[Nonterminal],
    by_characters: bool,
) -> String {
    match symbol {
        Symbol::Term(id) => match &terminals[id.index()] {
            it if it.literal || id == TermId::END || by_characters && it.name.starts_with('[') => {
                it.spelling.clone()
            }
            it => written_name(&it.name),
        },
        Symbol::Nonterm(id) => match &nonterminals[id.index()] {
            it if it.is_anonymous => it.name.clone(),
            it => written_name(&it.name),
        },
    }
}

/// `expr` as an alternative, or as one branch of a choice.
pub(in crate::notation) fn sequence(expr: &Expr, name: &dyn Fn(Symbol) -> String) -> String {
    let hidden = if expr.mark.hidden { "~" } else { "" };
    match &expr.form {
        Form::Leaf(symbol) => format!("{hidden}{}", name(*symbol)),
        Form::Sequence(parts) if parts.is_empty() => "ε".to_owned(),
        Form::Sequence(parts) => {
            parts.iter().map(|part| sequence(part, name)).collect::<Vec<_>>().join(" ")
        }
        Form::Choice(parts) => format!(
            "({})",
            parts.iter().map(|part| sequence(part, name)).collect::<Vec<_>>().join(" | ")
        ),
        Form::Repeat { body, min, max } => {
            operand(body, name) + &super::patterns::operator(*min, *max)
        }
    }
}

/// `expr` as what an operator can follow.
pub(in crate::notation) fn operand(expr: &Expr, name: &dyn Fn(Symbol) -> String) -> String {
    let text = sequence(expr, name);
    let is_whole = match expr.form {
        Form::Leaf(_) => !text.ends_with(['*', '+', '}']) && !text.starts_with(['~', '!']),
        Form::Choice(_) => true,
        _ => false,
    };
    if is_whole { text } else { format!("({text})") }
}

/// The rules that the user named, as they were written.
pub(super) fn rules(cfg: &Cfg) -> String {
    let name = |it| symbol(it, &cfg.terminals, &cfg.nonterminals, cfg.lexicon.by_characters);
    let mut text = String::new();
    for run in cfg
        .alternatives
        .chunk_by(|a, b| a.head == b.head)
        .filter(|run| !cfg.nonterminals[run[0].head].is_anonymous)
    {
        let alternatives: Vec<String> =
            run.iter().map(|alternative| sequence(&alternative.body, &name)).collect();
        text += &super::rules::definition(&name(Symbol::Nonterm(run[0].head)), &alternatives);
    }
    text
}
