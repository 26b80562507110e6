//! Right-linear grammars and finite automata: a non-terminal is a state, and a rule is a path.

use super::alphabet::{Alphabet, single};
use super::file::Described;
use crate::error::Error;
use crate::grammar::{Cfg, NontermId, RuleId, Symbol};
use crate::source::{Code, Diagnostic};
use crate::workbench::budget::Budget;
use crate::workbench::finite::Automaton;
use crate::workbench::names::Names;
use crate::workbench::plain::PlainGrammar;

/// A terminal of several characters is read one character at a time.
pub(super) fn to_automaton(cfg: &Cfg) -> Result<Described, Diagnostic> {
    let state_of = |id: NontermId| id.index() - 1;
    let mut automaton = Automaton::new();
    cfg.nonterm_ids().for_each(|id| _ = automaton.add_state(&cfg.nonterminals[id].name, false));
    automaton.starts.push(state_of(cfg.start()));
    let mut names = Names::new(&automaton.names);
    let (mut end, mut classes) = (None, Vec::new());
    for rule in cfg.rule_ids() {
        let (text, last) = split(cfg, rule)?;
        let head = state_of(cfg.rules[rule].lhs);
        if text.is_empty() && last.is_none() {
            automaton.accepting[head] = true;
            continue;
        }
        let target = last.map(state_of).unwrap_or_else(|| {
            *end.get_or_insert_with(|| automaton.add_state(names.claim("end"), true))
        });
        if text.is_empty() {
            automaton.moves[head].push((None, target));
        }
        let mut from = head;
        for (at, c) in text.char_indices() {
            let to = match at + c.len_utf8() == text.len() {
                true => target,
                false => automaton.add_state(names.numbered(&automaton.names[head]), false),
            };
            automaton.moves[from].push((Some(classes.len()), to));
            classes.push((single(c), cfg.rules[rule].span.range()));
            from = to;
        }
    }
    Ok(Described { automaton, classes })
}

/// The text of a rule's terminals, and the non-terminal after them.
fn split(cfg: &Cfg, rule: RuleId) -> Result<(String, Option<NontermId>), Diagnostic> {
    let (front, last) = match &cfg.rules[rule].rhs[..] {
        [front @ .., Symbol::Nonterm(last)] => (front, Some(*last)),
        all => (all, None),
    };
    let fault = |message: String, help: &str| {
        Err(Code::Construction.error(message).at(cfg.place(cfg.rules[rule].span)).with_help(help))
    };
    let texts = front.iter().map(|&symbol| match symbol {
        Symbol::Term(id) if cfg.terminals[id].literal => Ok(cfg.name(symbol)),
        Symbol::Term(_) => fault(
            format!("`{}` is a named token, and an automaton reads characters", cfg.name(symbol)),
            "write the terminal as a literal",
        ),
        Symbol::Nonterm(_) => fault(
            format!("`{}` is not right-linear", cfg.rule_text(rule)),
            "a rule may hold one non-terminal, at its end; `glrdbg pda` takes any grammar",
        ),
    });
    Ok((texts.collect::<Result<_, _>>()?, last))
}

/// A letter that is a class gives one rule for each of its characters.
pub(super) fn to_grammar(
    automaton: &Automaton,
    alphabet: &Alphabet,
    budget: &Budget,
) -> Result<String, Error> {
    let automaton = automaton.restricted(&automaton.live());
    let mut grammar = PlainGrammar::default();
    let new_start = (automaton.starts.len() > 1).then(|| grammar.nonterminal("S"));
    let heads: Vec<NontermId> = automaton.names.iter().map(|it| grammar.nonterminal(it)).collect();
    for &start in &automaton.starts {
        new_start
            .into_iter()
            .for_each(|new| grammar.rule(new, vec![Symbol::Nonterm(heads[start])]));
    }
    for (from, letter, to) in automaton.edges() {
        let Some(letter) = letter else {
            grammar.rule(heads[from], vec![Symbol::Nonterm(heads[to])]);
            continue;
        };
        for c in alphabet.classes[letter].iter().flat_map(|range| range.start()..=range.end()) {
            budget.count(grammar.rule_count())?;
            let terminal = grammar.terminal(&c.to_string());
            grammar.rule(heads[from], vec![terminal, Symbol::Nonterm(heads[to])]);
        }
    }
    automaton.accepting_states().for_each(|state| grammar.rule(heads[state], Vec::new()));
    grammar.into_text(new_start.unwrap_or(heads[automaton.starts[0]]), budget.limits)
}
