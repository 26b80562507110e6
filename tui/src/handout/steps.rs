//! The steps of a parse on a handout: a table of stacks, Earley's sets, or CYK's triangle.

use std::ops::RangeInclusive;

use glrdbg_engine::Engine;
use glrdbg_engine::trace::{Kind, Trace};

use super::document::{Handout, Table, with_arrows};
use crate::failure::Failure;
use crate::steps::{Row, triangle};

impl Handout {
    /// With `why`, a last column explains each step.
    pub fn steps(
        &mut self,
        trace: &mut Trace,
        steps: RangeInclusive<usize>,
        why: bool,
    ) -> Result<(), Failure> {
        let (mut title, mut table) = (String::new(), Table::default());
        for index in steps {
            let Some(row) = Row::at(trace, index) else { break };
            let (step, number, action) =
                (trace.snapshot().step(), index.to_string(), with_arrows(&row.action));
            let (heading, header, mut cells) = match row.engine {
                Engine::Earley => (
                    format!("set {}", row.position),
                    &["step", "item, and the set in which it began"][..],
                    vec![number, action],
                ),
                Engine::Cyk if row.kind == Kind::Cell && !why => continue,
                Engine::Cyk => (
                    "steps of CYK".to_owned(),
                    &["step", "tokens", "action"][..],
                    vec![number, row.input, action],
                ),
                _ => (
                    "steps".to_owned(),
                    &["step", "stack", "rest of input", "action"][..],
                    vec![number, row.stack, row.input, action],
                ),
            };
            if heading != title {
                self.heading(&std::mem::replace(&mut title, heading));
                self.table(std::mem::replace(&mut table, Table::new(header)))?;
                if why {
                    table.header.push("why".to_owned());
                }
            }
            if why {
                cells.push(step.explanation());
            }
            table.rows.push(cells);
            self.check(table.rows.len())?;
        }
        if trace.snapshot().engine() == Engine::Cyk {
            self.check(trace.token_count().saturating_mul(trace.token_count()))?;
            self.heading("triangle");
            self.table(Table {
                header: Vec::new(),
                rows: triangle(trace),
                rules: (1..trace.token_count()).collect(),
            })?;
        }
        self.heading(&title);
        self.table(table)
    }
}
