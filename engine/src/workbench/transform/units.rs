//! Removes unit rules: `A -> B` gives way to the other rules of all that `B` reaches by unit rules.
//!
//! The symbols of one unit cycle share their rules. Cycles are taken from the bottom up, so a long
//! chain costs no more than the rules that it yields.

use indexmap::IndexSet;

use super::rules::{Alternatives, Rules};
use crate::grammar::{NontermId, Symbol};
use crate::limits::Halt;
use crate::workbench::report::{Section, joined};

fn unit(symbols: &[Symbol]) -> Option<NontermId> {
    match symbols {
        [Symbol::Nonterm(only)] => Some(*only),
        _ => None,
    }
}

impl Rules<'_> {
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
