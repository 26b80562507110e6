//! Left factoring: the alternatives that start with one symbol become their longest common prefix
//! and a new non-terminal for the rest.

use std::collections::VecDeque;

use indexmap::IndexMap;

use super::rules::Rules;
use crate::grammar::Symbol;
use crate::limits::Halt;

impl Rules<'_> {
    pub(super) fn left_factor(&mut self) -> Result<(), Halt> {
        let mut pending = VecDeque::from(self.heads());
        while let Some(head) = pending.pop_front() {
            let mut groups = IndexMap::<Option<Symbol>, Vec<Vec<Symbol>>>::new();
            for symbols in self.take(head) {
                groups.entry(symbols.first().copied()).or_default().push(symbols);
            }
            let mut changed = vec![head];
            for group in groups.into_values() {
                let shared = |other: &Vec<Symbol>| {
                    group[0].iter().zip(other).take_while(|(a, b)| a == b).count()
                };
                let mut front = group[0].clone();
                if let Some(length) = group[1..].iter().map(shared).min() {
                    let rest = self.invent_twin(head);
                    group
                        .iter()
                        .try_for_each(|symbols| self.add(rest, symbols[length..].to_vec()))?;
                    front.splice(length.., [Symbol::Nonterm(rest)]);
                    changed.push(rest);
                }
                self.add(head, front)?;
            }
            if changed.len() > 1 {
                self.show(&changed, |it| format!("factor {}", it.name(head)))?;
                pending.extend(&changed[1..]);
            }
        }
        Ok(())
    }
}
