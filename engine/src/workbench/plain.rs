//! A grammar in the plain notation, made from an automaton.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::names::Names;
use super::report::joined;
use crate::error::Error;
use crate::grammar::{Draft, NontermId, Notation, Production, Symbol, Terminal};
use crate::limits::Limits;
use crate::notation::write_grammar;
use crate::source::{Source, Span};

/// The punctuation that can stand anywhere in the head of a plain rule.
const SAFE_IN_NAMES: &str = "_'$+-*()[]{},.!?&@^~⊥∅";

pub(super) struct PlainGrammar {
    draft: Draft,
    names: Names,
    terminals: FxHashMap<String, Symbol>,
}

impl Default for PlainGrammar {
    fn default() -> Self {
        PlainGrammar {
            draft: Draft::new(Notation::Plain, Source::new("grammar", "")),
            names: Names::new(&["ε", "epsilon"].map(String::from)),
            terminals: FxHashMap::default(),
        }
    }
}

impl PlainGrammar {
    /// A new non-terminal, named as nearly like `wish` as the notation allows.
    pub(super) fn nonterminal(&mut self, wish: &str) -> NontermId {
        let is_safe = |c: char| c.is_alphanumeric() || SAFE_IN_NAMES.contains(c);
        let safe = wish.replace(|c| !is_safe(c), "_");
        let starts_well = safe.starts_with(|c: char| c.is_alphabetic() || c == '[');
        let name = self.names.claim(&if starts_well { safe } else { format!("q{safe}") });
        self.draft.add_nonterminal(name, Span::default())
    }

    pub(super) fn terminal(&mut self, text: &str) -> Symbol {
        *self.terminals.entry(text.to_owned()).or_insert_with(|| {
            Symbol::Term(self.draft.add_terminal(Terminal::literal(text, text, Span::default())))
        })
    }

    pub(super) fn rule(&mut self, head: NontermId, symbols: Vec<Symbol>) {
        self.draft.rules.push(Production::new(head, symbols, Span::default()));
    }

    pub(super) fn rule_count(&self) -> usize {
        self.draft.rules.len()
    }

    pub(super) fn into_text(mut self, start: NontermId, limits: &Limits) -> Result<String, Error> {
        self.draft.rules.sort_by_key(|rule| (rule.lhs != start, rule.lhs));
        text_of(self.draft, start, limits)
    }
}

/// `draft` as a file. A start symbol must head a rule, so the empty language is `S -> S S`.
pub(super) fn text_of(
    mut draft: Draft,
    start: NontermId,
    limits: &Limits,
) -> Result<String, Error> {
    if !draft.rules.iter().any(|rule| rule.lhs == start) {
        draft.rules =
            vec![Production::new(start, vec![Symbol::Nonterm(start); 2], Span::default())];
    }
    // Heads are written in the order of their ids, so these are made to follow the rules.
    let heads = draft.rules.iter().map(|rule| rule.lhs);
    let used = draft.rules.iter().flat_map(Production::nonterminals);
    let order: IndexSet<NontermId> =
        [NontermId::ACCEPT, start].into_iter().chain(heads).chain(used).collect();
    let renumbered = |id: NontermId| order.get_index_of(&id).map_or(id, NontermId::new);
    for rule in &mut draft.rules {
        rule.lhs = renumbered(rule.lhs);
        for symbol in &mut rule.rhs {
            if let Symbol::Nonterm(id) = symbol {
                *id = renumbered(*id);
            }
        }
    }
    draft.nonterminals = order.iter().map(|&id| draft.nonterminals[id].clone()).collect();
    draft.starts = vec![renumbered(start)];
    write_grammar(&draft.finish(None, limits)?).map_err(|loss| {
        let help = loss.help().into_iter().chain(["leave the lexer out with `--token-names`"]);
        let help = joined(help, "; or ");
        loss.with_help(help).into()
    })
}
