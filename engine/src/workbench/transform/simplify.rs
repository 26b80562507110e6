//! The simplifications that make a grammar proper.
//!
//! Removes unproductive symbols, and then unreachable ones; the other order can leave some. Linear.
//!
//! Removes empty rules: each rule is written with and without each of its nullable symbols, which
//! is exponential in their number.
//!
//! Removes unit rules: `A -> B` gives way to the other rules of all that `B` reaches by unit rules.
//!
//! The symbols of one unit cycle share their rules. Cycles are taken from the bottom up, so a long
//! chain costs no more than the rules that it yields.

use indexmap::IndexSet;

use super::rules::{Alternatives, Rules, nonterminals};
use crate::grammar::{NontermId, Symbol};
use crate::limits::Halt;
use crate::workbench::report::{Section, joined};

impl Rules<'_> {
    pub(super) fn reduce(&mut self) -> Result<(), Halt> {
        let productive = self.deriving(true, Some("productive symbols"))?;
        self.retain(|_, symbols| nonterminals(symbols).all(|id| productive[id.index()]));
        self.show_all("without unproductive symbols")?;
        let mut reached = vec![false; self.count()];
        let (mut rounds, mut found) = (Vec::new(), vec![self.start]);
        loop {
            found.retain(|head| !std::mem::replace(&mut reached[head.index()], true));
            if found.is_empty() {
                break;
            }
            let used = found.iter().flat_map(|&head| self.of(head)).flat_map(|it| nonterminals(it));
            let next = used.collect();
            rounds.push(std::mem::replace(&mut found, next));
        }
        if self.steps {
            self.show_rounds("reachable symbols", &rounds)?;
        }
        self.retain(|head, _| reached[head.index()]);
        Ok(())
    }

    pub(super) fn make_proper(&mut self) -> Result<(), Halt> {
        self.remove_empty()?;
        self.show_all("without empty rules")?;
        self.remove_units()?;
        self.show_all("without unit rules")?;
        self.reduce()
    }

    pub(super) fn remove_empty(&mut self) -> Result<(), Halt> {
        let nullable = self.deriving(false, Some("nullable symbols"))?;
        for head in self.heads() {
            for symbols in self.take(head) {
                for variant in self.variants(&symbols, &nullable)? {
                    if !variant.is_empty() && variant != [Symbol::Nonterm(head)] {
                        self.add(head, variant)?;
                    }
                }
            }
        }
        self.drop_undefined();
        if nullable[self.start.index()] {
            let old = Symbol::Nonterm(self.start);
            if self.all().iter().any(|(_, symbols)| symbols.contains(&old)) {
                self.start = self.invent_twin(self.start);
                self.add(self.start, vec![old])?;
            }
            self.add(self.start, Vec::new())?;
        }
        Ok(())
    }

    fn variants(&self, symbols: &[Symbol], nullable: &[bool]) -> Result<Alternatives, Halt> {
        let is_nullable =
            |symbol: &Symbol| matches!(symbol, Symbol::Nonterm(id) if nullable[id.index()]);
        let mut variants = Alternatives::from_iter([Vec::new()]);
        for piece in symbols.split_inclusive(is_nullable) {
            let shorter = &piece[..piece.len() - usize::from(is_nullable(&piece[piece.len() - 1]))];
            for front in std::mem::take(&mut variants) {
                variants.extend([piece, shorter].map(|back| [&front, back].concat()));
                self.budget.spend(front.len() + piece.len())?;
                self.budget.count(variants.len())?;
            }
        }
        Ok(variants)
    }

    pub(super) fn remove_units(&mut self) -> Result<(), Halt> {
        if self.steps {
            self.show_unit_pairs()?;
        }
        let edge = |(head, symbols): (NontermId, _)| Some((head.0, unit(symbols)?.0));
        let edges: Vec<_> = self.all().into_iter().filter_map(edge).collect();
        let (components, component_of) = self.components(&edges);
        for (number, members) in components.iter().enumerate() {
            let (mut shared, mut owned) = (Alternatives::default(), Vec::new());
            for head in members.iter().map(|&member| NontermId(member)) {
                let mut own = Alternatives::default();
                for symbols in self.take(head) {
                    match unit(&symbols) {
                        None => _ = own.insert(symbols),
                        Some(target) if component_of[target.index()] == number => {}
                        Some(target) => {
                            self.budget
                                .spend(self.of(target).iter().map(|it| it.len() + 1).sum())?;
                            own.extend(self.of(target).iter().cloned());
                        }
                    }
                }
                shared.extend(own.iter().cloned());
                owned.push((head, own));
            }
            for (head, own) in owned {
                own.into_iter()
                    .chain(shared.iter().cloned())
                    .try_for_each(|it| self.add(head, it))?;
            }
        }
        self.drop_undefined();
        Ok(())
    }

    fn show_unit_pairs(&mut self) -> Result<(), Halt> {
        let mut section = Section::table("unit pairs", &["symbol", "derives by unit rules"]);
        for head in self.heads() {
            let (mut reached, mut done) = (IndexSet::from([head]), 0);
            while let Some(&next) = reached.get_index(done) {
                self.budget.spend(self.of(next).len())?;
                reached.extend(self.of(next).iter().filter_map(|symbols| unit(symbols)));
                done += 1;
            }
            let names = joined(reached.iter().map(|&it| self.name(it)), " ");
            self.budget.row(&mut section, [self.name(head).to_owned(), names])?;
        }
        self.report.step(section);
        Ok(())
    }
}

fn unit(symbols: &[Symbol]) -> Option<NontermId> {
    match symbols {
        [Symbol::Nonterm(only)] => Some(*only),
        _ => None,
    }
}
