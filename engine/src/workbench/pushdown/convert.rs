//! Between acceptance by final state and by empty stack.
//!
//! Both directions put a new symbol under the stack. It shows when the old stack is empty, and it
//! keeps the new one from becoming empty by accident.

use indexmap::IndexSet;

use super::Acceptance;
use super::machine::{Machine, Move};
use crate::limits::Halt;
use crate::workbench::names::Names;
use crate::workbench::report::Section;
use crate::workbench::{Report, Workbench};

impl Workbench {
    /// Gives `machine`, which accepts in the other way, the `wanted` one.
    pub(super) fn convert(
        &self,
        machine: &mut Machine,
        wanted: Acceptance,
        report: &mut Report,
    ) -> Result<(), Halt> {
        let (old_states, old_moves) = (machine.states.len(), machine.moves.len());
        let bottom = add(&mut machine.symbols, "⊥");
        let start = add(&mut machine.states, "begin");
        let silent = |from, pop, to, push| Move { from, read: None, pop, to, push };
        let mut stack = std::mem::replace(&mut machine.stack, vec![bottom]);
        stack.push(bottom);
        machine.moves.insert(silent(start, Some(bottom), machine.start, stack));
        (machine.start, machine.acceptance, machine.is_of_items) = (start, wanted, false);
        let title = if wanted == Acceptance::FinalState {
            let end = add(&mut machine.states, "end");
            machine.moves.extend((0..old_states).map(|it| silent(it, Some(bottom), end, vec![])));
            machine.finals = IndexSet::from([end]);
            "new moves, to accept by final state"
        } else {
            let (drain, symbols) = (add(&mut machine.states, "drain"), machine.stacked());
            let budget = self.budget("the automaton");
            for state in std::mem::take(&mut machine.finals).into_iter().chain([drain]) {
                machine
                    .moves
                    .extend(symbols.iter().map(|&it| silent(state, Some(it), drain, vec![])));
                budget.count(machine.moves.len() - old_moves)?;
            }
            "new moves, to accept by empty stack"
        };
        if self.steps {
            let lines =
                machine.moves.iter().skip(old_moves).map(|it| machine.move_text(it)).collect();
            report.step(Section { lines, ..Section::new(title) });
        }
        Ok(())
    }
}

fn add(names: &mut Vec<String>, wish: &str) -> usize {
    names.push(Names::new(names.iter()).claim(wish));
    names.len() - 1
}
