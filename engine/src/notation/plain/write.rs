//! Writes a grammar as plain lines, one for each head.

use rustc_hash::FxHashSet;

use super::words::{Heads, needs_no_quotes};
use crate::grammar::lexicon::Emit;
use crate::grammar::{Cfg, Production, Symbol};
use crate::limits::Limits;
use crate::notation::lower::lower;
use crate::source::{Source, quoted};

/// None if the text would not read back as `cfg`. How a word is cut depends on the whole grammar,
/// so the only sure test is to read it.
pub(in crate::notation) fn write(cfg: &Cfg, limits: &Limits) -> Option<String> {
    let others = cfg.nonterm_ids().filter(|&id| id != cfg.start());
    let heads = [cfg.start()].into_iter().chain(others);
    let rules: Vec<&Production> =
        heads.flat_map(|id| &cfg.nonterminals[id].rules).map(|&id| &cfg.rules[id]).collect();
    if needs_unused_token(cfg, &rules) {
        return None;
    }
    let mut heads = Heads::default();
    rules.iter().for_each(|rule| heads.insert(&cfg.nonterminals[rule.lhs].name));
    let is_bare = |name: &str| needs_no_quotes(name, &heads);
    [&is_bare as &dyn Fn(&str) -> bool, &|_| false]
        .into_iter()
        .filter_map(|is_bare| text(cfg, &rules, is_bare))
        .find(|text| reads_back(text, cfg, &rules, limits))
}

/// Whether a token that no rule uses takes text from those that are used, as `ab` does from `a` and `b`.
fn needs_unused_token(cfg: &Cfg, rules: &[&Production]) -> bool {
    let used: FxHashSet<Symbol> = rules.iter().flat_map(|rule| &rule.rhs).copied().collect();
    let lexed = cfg.lexicon.rules.iter().filter_map(|rule| match rule.emit {
        Emit::Token(token) => Some(Symbol::Term(token)),
        _ => None,
    });
    let (used, unused): (Vec<_>, Vec<_>) = lexed.partition(|token| used.contains(token));
    unused.iter().any(|&long| used.iter().any(|&short| cfg.name(long).starts_with(cfg.name(short))))
}

fn text(cfg: &Cfg, rules: &[&Production], is_bare: &dyn Fn(&str) -> bool) -> Option<String> {
    let word = |symbol| match (symbol, cfg.name(symbol)) {
        (Symbol::Term(_), name) if !is_bare(name) => quoted(name),
        (_, name) => name.to_owned(),
    };
    let marks = rules.iter().filter_map(|rule| rule.precedence_of).map(Symbol::Term);
    let used: FxHashSet<Symbol> =
        rules.iter().flat_map(|rule| &rule.rhs).copied().chain(marks).collect();
    let mut text = String::new();
    for (associativity, terminals) in cfg.precedence_levels() {
        let terminals: Vec<String> = terminals
            .into_iter()
            .map(Symbol::Term)
            .filter(|it| used.contains(it))
            .map(word)
            .collect();
        if !terminals.is_empty() {
            text += &format!("{} {}\n", associativity.keyword(), terminals.join(" "));
        }
    }
    let alternative = |rule: &&Production| {
        let mut words: Vec<String> = rule.rhs.iter().copied().map(word).collect();
        if words.is_empty() {
            words.push("ε".to_owned());
        }
        if let Some(mark) = cfg.precedence_mark(rule) {
            words.extend(["%prec".to_owned(), word(Symbol::Term(mark?))]);
        }
        Some(words.join(" "))
    };
    for run in rules.chunk_by(|a, b| a.lhs == b.lhs) {
        let alternatives: Vec<String> = run.iter().map(alternative).collect::<Option<_>>()?;
        text += &format!("{} -> {}\n", cfg.nonterminals[run[0].lhs].name, alternatives.join(" | "));
    }
    Some(text)
}

fn reads_back(text: &str, cfg: &Cfg, rules: &[&Production], limits: &Limits) -> bool {
    let Ok(mut copy) = super::read(Source::new("", text), false, limits) else { return false };
    let Ok(()) = lower(&mut copy, limits) else { return false };
    let is_same = |original: &Symbol, copied: &Symbol| match (*original, *copied) {
        (Symbol::Term(_), Symbol::Term(id)) => copy.terminals[id].name == cfg.name(*original),
        (Symbol::Nonterm(_), Symbol::Nonterm(id)) => {
            copy.nonterminals[id].name == cfg.name(*original)
        }
        _ => false,
    };
    rules.len() == copy.rules.len()
        && rules.iter().zip(&copy.rules).all(|(original, copied)| {
            is_same(&Symbol::Nonterm(original.lhs), &Symbol::Nonterm(copied.lhs))
                && original.rhs.len() == copied.rhs.len()
                && original.rhs.iter().zip(&copied.rhs).all(|(a, b)| is_same(a, b))
        })
}
