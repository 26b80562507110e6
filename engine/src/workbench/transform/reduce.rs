//! Removes unproductive symbols, and then unreachable ones; the other order can leave some. Linear.

use super::rules::{Rules, nonterminals};
use crate::limits::Halt;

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
}
