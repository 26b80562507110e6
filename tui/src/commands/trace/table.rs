//! Rows in columns, written as they come.

use std::io::{self, Write};
use std::ops::RangeInclusive;

use glrdbg_engine::Engine;
use glrdbg_engine::trace::{Kind, Trace};

use crate::context::Context;
use crate::print::text::{escape, pad, width};
use crate::print::{Columns, Role};
use crate::steps::{Row, triangle};

/// Columns are fitted to this many rows at a time, and never narrow again.
const PAGE: usize = 200;
/// A longer input's triangle would be too wide to read.
const MOST_TRIANGLE_TOKENS: usize = 24;

#[derive(Default)]
struct Table {
    /// The titles of the stack and input columns, as last written.
    titles: Option<[&'static str; 2]>,
    widths: [usize; 3],
    set: Option<usize>,
}

pub fn write(
    trace: &mut Trace,
    steps: RangeInclusive<usize>,
    why: bool,
    context: &mut Context,
) -> io::Result<()> {
    let is_whole = steps.start() != steps.end();
    let mut rows = steps.skip(usize::from(is_whole)).map_while(|index| {
        let row = Row::at(trace, index)?;
        Some((row, why.then(|| trace.snapshot().step().explanation())))
    });
    let mut table = Table::default();
    loop {
        let page: Vec<_> = rows.by_ref().take(PAGE).collect();
        page.iter().for_each(|(row, _)| table.fit(row));
        for (row, explanation) in &page {
            table.write_row(row, context)?;
            if let Some(sentence) = explanation {
                let indent = " ".repeat(table.widths[0] + 4);
                writeln!(
                    context.out,
                    "{indent}{}",
                    context.theme.paint(Role::Faint, escape(sentence))
                )?;
            }
        }
        if page.len() < PAGE {
            break;
        }
    }
    if trace.snapshot().engine() == Engine::Cyk
        && (2..=MOST_TRIANGLE_TOKENS + 1).contains(&trace.token_count())
    {
        let mut columns = Columns::new().align_right([0]);
        triangle(trace).into_iter().for_each(|row| columns.row(row));
        write!(context.out, "\n{columns}")?;
    }
    Ok(())
}

fn titles(row: &Row) -> [&'static str; 2] {
    match row.engine {
        Engine::Earley => ["", "rest of input"],
        Engine::Cyk => ["", "tokens"],
        _ => ["stack", "rest of input"],
    }
}

impl Table {
    fn fit(&mut self, row: &Row) {
        let [stack, input] = titles(row);
        let needs = [
            row.index.to_string().len().max(4),
            width(&row.stack).max(stack.len()),
            width(&row.input).max(input.len()),
        ];
        self.widths = std::array::from_fn(|column| self.widths[column].max(needs[column]));
    }

    fn write_row(&mut self, row: &Row, context: &mut Context) -> io::Result<()> {
        let (theme, titles) = (context.theme, titles(row));
        if self.titles.replace(titles) != Some(titles) {
            let line = self.cells("step", titles[0], titles[1]) + "action";
            writeln!(context.out, "{}", theme.paint(Role::Strong, line))?;
        }
        if row.engine == Engine::Earley && self.set.replace(row.position) != Some(row.position) {
            writeln!(
                context.out,
                "{}",
                theme.paint(Role::Strong, format_args!("set {}", row.position))
            )?;
        }
        write!(context.out, "{}", self.cells(&row.index.to_string(), &row.stack, &row.input))?;
        let role = match row.kind {
            Kind::Fork | Kind::Ambiguity | Kind::Restart => Role::Marked,
            Kind::Drop => Role::Faint,
            Kind::Fault | Kind::Error => Role::Error,
            Kind::Accept => Role::Good,
            _ => return writeln!(context.out, "{}", row.action),
        };
        writeln!(context.out, "{}", theme.paint(role, &row.action))
    }

    fn cells(&self, step: &str, stack: &str, input: &str) -> String {
        let [steps, stacks, inputs] = self.widths;
        let stack = if stacks == 0 { String::new() } else { pad(stack, stacks + 2) };
        format!("{step:>steps$}  {stack}{}{input}  ", " ".repeat(inputs - width(input)))
    }
}
