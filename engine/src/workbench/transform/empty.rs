//! Removes empty rules: each rule is written with and without each of its nullable symbols, which
//! is exponential in their number.

use super::rules::{Alternatives, Rules};
use crate::grammar::Symbol;
use crate::limits::Halt;

impl Rules<'_> {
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
}
