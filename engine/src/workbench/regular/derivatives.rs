//! Brzozowski's derivatives: what is left of an expression after a letter. The different
//! derivatives are the states of a deterministic automaton.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::expression::{Expr, Expressions, Node};
use crate::limits::Halt;
use crate::workbench::finite::{Automaton, Letter};

pub(super) struct Derivatives<'e, 'a> {
    store: &'e mut Expressions<'a>,
    known: FxHashMap<(Expr, Letter), Expr>,
}

impl<'e, 'a> Derivatives<'e, 'a> {
    pub(super) fn new(store: &'e mut Expressions<'a>) -> Self {
        Derivatives { store, known: FxHashMap::default() }
    }

    /// The automaton of `start`, without `∅`, and the expression of each state.
    pub(super) fn automaton(&mut self, start: Expr) -> Result<(Automaton, Vec<Expr>), Halt> {
        let mut states = IndexSet::<_, FxBuildHasher>::from_iter([start]);
        let mut dfa = Automaton::starting_at_zero();
        while let Some(&expr) = states.get_index(dfa.len()) {
            self.store.budget.count(states.len())?;
            let state = dfa.add_state(format!("d{}", dfa.len()), self.store.is_nullable(expr));
            for letter in 0..self.store.alphabet.names.len() {
                let rest = self.by(expr, letter)?;
                if rest != Expr::NOTHING {
                    dfa.moves[state].push((Some(letter), states.insert_full(rest).0));
                }
            }
        }
        Ok((dfa, states.into_iter().collect()))
    }

    fn by(&mut self, whole: Expr, letter: Letter) -> Result<Expr, Halt> {
        let mut pending = vec![whole];
        while let Some(&expr) = pending.last() {
            let parts = self.parts_needed(expr);
            let waiting = pending.len();
            pending.extend(parts.iter().filter(|&&part| !self.known.contains_key(&(part, letter))));
            if pending.len() == waiting {
                let derived = parts.iter().map(|&part| self.known[&(part, letter)]).collect();
                let rest = self.combine(expr, letter, derived)?;
                self.store.budget.spend(size_of::<(Expr, Letter)>() + parts.len())?;
                self.known.insert((expr, letter), rest);
                pending.pop();
            }
        }
        Ok(self.known[&(whole, letter)])
    }

    /// The parts whose derivatives that of `expr` is made from.
    fn parts_needed(&self, expr: Expr) -> Vec<Expr> {
        match self.store.node(expr) {
            Node::Nothing | Node::Empty | Node::Letter(_) => Vec::new(),
            Node::Sequence(parts) if self.store.is_nullable(parts[0]) => parts.to_vec(),
            Node::Sequence([first, _]) | Node::Star(first) => vec![*first],
            Node::Union(members) => members.clone(),
        }
    }

    fn combine(
        &mut self,
        expr: Expr,
        letter: Letter,
        mut derived: Vec<Expr>,
    ) -> Result<Expr, Halt> {
        match *self.store.node(expr) {
            Node::Letter(own) if own == letter => return Ok(Expr::EMPTY),
            Node::Sequence([_, rest]) => derived[0] = self.store.sequence(derived[0], rest)?,
            Node::Star(_) => derived[0] = self.store.sequence(derived[0], expr)?,
            _ => {}
        }
        self.store.union(derived)
    }
}
