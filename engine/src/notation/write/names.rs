//! How a native file refers to each symbol and mode.

use rustc_hash::FxHashSet;

use crate::grammar::lexicon::ModeId;
use crate::grammar::{Cfg, Symbol, TermId};
use crate::notation::native::{MAIN_MODE, written_name};
use crate::source::quoted;

pub(super) struct Names {
    terminals: Vec<String>,
    nonterminals: Vec<String>,
    modes: Vec<String>,
}

impl Names {
    /// Non-terminals choose first, because trees show their names.
    pub(super) fn new(cfg: &Cfg) -> Self {
        let mut taken: FxHashSet<String> =
            cfg.error_token.iter().map(|_| "error".to_owned()).collect();
        let nonterminals = cfg.nonterminals.iter().map(|it| unique(&it.name, &mut taken)).collect();
        let mut literals = FxHashSet::default();
        let terminals = (cfg.term_ids().zip(&cfg.terminals))
            .map(|(id, terminal)| match id {
                TermId::END => "$end".to_owned(),
                _ if Some(id) == cfg.error_token => "error".to_owned(),
                // A class of one character is spelled as a literal is that only lends its precedence.
                _ if terminal.literal && cfg.notation.syntax().spells_natively => {
                    match literals.insert(&terminal.spelling) {
                        true => terminal.spelling.clone(),
                        false => unique(&terminal.spelling, &mut taken),
                    }
                }
                _ if !terminal.literal => unique(&terminal.name, &mut taken),
                _ if !terminal.name.is_empty() && literals.insert(&terminal.name) => {
                    quoted(&terminal.name)
                }
                // To bison, '+' and "+" are two tokens.
                _ => unique(&terminal.spelling, &mut taken),
            })
            .collect();
        let mut taken = FxHashSet::from_iter(["INITIAL".to_owned()]);
        let others = cfg.lexicon.modes.iter().skip(1).map(|mode| mode.name.as_str());
        let modes =
            [MAIN_MODE].into_iter().chain(others).map(|name| unique(name, &mut taken)).collect();
        Names { terminals, nonterminals, modes }
    }

    pub(super) fn terminal(&self, id: TermId) -> &str {
        &self.terminals[id.index()]
    }

    pub(super) fn symbol(&self, symbol: Symbol) -> &str {
        match symbol {
            Symbol::Term(id) => self.terminal(id),
            Symbol::Nonterm(id) => &self.nonterminals[id.index()],
        }
    }

    pub(super) fn mode(&self, id: ModeId) -> &str {
        &self.modes[id.index()]
    }
}

fn unique(wanted: &str, taken: &mut FxHashSet<String>) -> String {
    let mut name = wanted.to_owned();
    while name.is_empty() || !taken.insert(name.clone()) {
        name.push('_');
    }
    written_name(&name)
}

/// Lines are broken to stay this short.
pub(super) const WIDTH: usize = 100;
