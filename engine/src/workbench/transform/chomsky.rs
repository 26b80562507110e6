//! Chomsky's normal form.
//!
//! Long rules are split before empty ones are removed, which keeps the result quadratic where the
//! other order is exponential (Lange and Leiß). Equal tails share one non-terminal.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::rules::Rules;
use crate::grammar::{NontermId, Symbol, TermId};
use crate::limits::Halt;

impl Rules<'_> {
    pub(super) fn make_chomsky(&mut self) -> Result<(), Halt> {
        self.wrap_terminals()?;
        self.show_all("terminals in rules of their own")?;
        self.split_long_rules()?;
        self.show_all("at most two symbols in a rule")?;
        self.make_proper()
    }

    fn wrap_terminals(&mut self) -> Result<(), Halt> {
        let mut wrappers = FxHashMap::default();
        for head in self.heads() {
            for mut symbols in self.take(head) {
                let is_long = symbols.len() > 1;
                for symbol in symbols.iter_mut().filter(|_| is_long) {
                    if let Symbol::Term(id) = *symbol {
                        let wrapper =
                            *wrappers.entry(id).or_insert_with(|| self.invent_wrapper(id));
                        self.add(wrapper, vec![*symbol])?;
                        *symbol = Symbol::Nonterm(wrapper);
                    }
                }
                self.add(head, symbols)?;
            }
        }
        Ok(())
    }

    /// `T_a` for `a`, and a number for punctuation.
    fn invent_wrapper(&mut self, terminal: TermId) -> NontermId {
        let text = &self.cfg.terminals[terminal].name;
        let name = match text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
            true => self.taken.claim(&format!("T_{text}")),
            false => self.taken.numbered("T_"),
        };
        self.invent(name, None)
    }

    fn split_long_rules(&mut self) -> Result<(), Halt> {
        // A tail is its first symbol and the number of the rest.
        let mut tails = IndexSet::<(Symbol, Option<usize>)>::new();
        let mut head_of = FxHashMap::<usize, NontermId>::default();
        for head in self.heads() {
            for symbols in self.take(head) {
                let mut numbers = Vec::new();
                for &symbol in symbols.iter().rev() {
                    numbers.push(tails.insert_full((symbol, numbers.last().copied())).0);
                }
                let (mut left, mut rest) = (head, &symbols[..]);
                while rest.len() > 2 {
                    let tail = *head_of.entry(numbers[rest.len() - 2]).or_insert_with(|| {
                        let base = self.name(head).to_owned();
                        let name = self.taken.numbered(&base);
                        self.invent(name, Some(head))
                    });
                    self.add(left, vec![rest[0], Symbol::Nonterm(tail)])?;
                    (left, rest) = (tail, &rest[1..]);
                }
                self.add(left, rest.to_vec())?;
            }
        }
        Ok(())
    }
}
