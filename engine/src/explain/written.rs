//! Productions in the user's words, for a tool that knows only rules and their alternatives.

use crate::grammar::{Cfg, ItemId, RuleId, Symbol};
use crate::source::{Place, Span};

/// The alternatives that `rules` were lowered from, each once, as in ``alternative 2 of `e`: e '+' e``.
pub(super) fn alternatives(cfg: &Cfg, rules: impl Iterator<Item = RuleId>) -> Vec<(String, Place)> {
    let mut all: Vec<_> = rules.filter_map(|rule| alternative(cfg, rule)).collect();
    all.sort_by(|a, b| (a.1.file(), a.1.offset()).cmp(&(b.1.file(), b.1.offset())));
    all.dedup();
    all
}

fn alternative(cfg: &Cfg, rule: RuleId) -> Option<(String, Place)> {
    let span = cfg.rules[rule].span;
    let holds = |it: Span| it.source == span.source && it.start <= span.start && span.end <= it.end;
    let rule = cfg.document.rules.iter().find(|it| holds(it.span))?;
    let (branch, number) = rule.branches.iter().zip(1..).find(|(it, _)| holds(it.span))?;
    let text = cfg.sources[span.source as usize].text();
    let words = branch.parts.iter().flat_map(|it| text[it.range.clone()].split_whitespace());
    let body =
        if branch.parts.is_empty() { "ε".to_owned() } else { Vec::from_iter(words).join(" ") };
    Some((format!("alternative {number} of `{}`: {body}", rule.name.text), cfg.place(branch.span)))
}

/// The name of `symbol`, or of the rule that it is a helper of.
pub(super) fn owner(cfg: &Cfg, symbol: Symbol) -> &str {
    let name = cfg.spelling(symbol);
    match symbol {
        Symbol::Nonterm(id) if cfg.nonterminals[id].helper => {
            name.split('~').next().unwrap_or(name)
        }
        _ => name,
    }
}

/// As [`Cfg::item_text`], with `…` for the part of an alternative that a helper holds.
pub(super) fn item(cfg: &Cfg, item: ItemId) -> String {
    let rule = &cfg.rules[cfg.items[item].rule];
    let is_part = |symbol| owner(cfg, symbol) != cfg.spelling(cfg.original(symbol));
    let word = |&symbol| if is_part(symbol) { "…" } else { owner(cfg, symbol) };
    let mut words: Vec<&str> = rule.rhs.iter().map(word).collect();
    words.insert(cfg.items[item].dot as usize, "•");
    let head = Symbol::Nonterm(rule.lhs);
    format!("{} -> {}{}", owner(cfg, head), if is_part(head) { "… " } else { "" }, words.join(" "))
}
