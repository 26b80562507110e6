//! The fixes of a report, as text.

use std::io::{self, Write};

use glrdbg_engine::explain::{Fix, Safety};

use super::against::Checked;
use super::patch;
use crate::context::Context;
use crate::print::Role;
use crate::print::text::{cut, escape, plural};

/// How much of a patch the report shows.
const LINES_SHOWN: usize = 16;
const WIDEST_LINE: usize = 112;

/// How many of the user's inputs that a fix harms are named.
const INPUTS_NAMED: usize = 5;

/// A fix, its number from 1, and what it does to the user's own inputs.
pub struct Offer<'f> {
    pub number: usize,
    pub fix: &'f Fix,
    pub checked: Option<Checked>,
}

impl Offer<'_> {
    /// Why it is not safe, as words that follow "fix 1".
    pub fn objection(&self) -> Option<&'static str> {
        match self.fix.safety() {
            Safety::Safe if self.checked.as_ref().is_some_and(Checked::loses_any) => {
                Some("rejects one of your inputs")
            }
            Safety::Safe => (!self.fix.is_safe()).then_some("leaves actions to be changed by hand"),
            _ => Some("was not shown to keep the language"),
        }
    }
}

pub fn write(offer: &Offer, old: &str, context: &mut Context) -> io::Result<()> {
    let (Offer { number, fix, checked }, theme) = (offer, context.theme);
    let (role, safety) = match fix.safety() {
        Safety::Safe if checked.as_ref().is_some_and(Checked::loses_any) => {
            (Role::Error, "not safe")
        }
        Safety::Safe if fix.is_safe() => (Role::Good, fix.caption()),
        Safety::AsDeclared => (Role::Note, fix.caption()),
        Safety::Safe | Safety::Unproven => (Role::Warning, fix.caption()),
        _ => (Role::Error, fix.caption()),
    };
    let (heading, out) = (theme.paint(Role::Strong, format!("Fix {number}")), &mut context.out);
    writeln!(
        out,
        "\n{heading}, {}: {}",
        theme.paint(role, safety),
        escape(&fix.steps().join("; then "))
    )?;
    let changes = patch::changed_lines(old, fix.text());
    let digits = changes.iter().map(|(line, ..)| line.to_string().len()).max().unwrap_or(0);
    for (line, sign, text) in changes.iter().take(LINES_SHOWN) {
        let text = escape(&text.trim_end().replace('\t', "    ")).into_owned();
        let text = theme.paint(
            if *sign == '+' { Role::Good } else { Role::Error },
            format!("{sign} {}", cut(&text, WIDEST_LINE)).trim_end().to_owned(),
        );
        writeln!(out, "    {} {text}", theme.paint(Role::Faint, format!("{line:>digits$}")))?;
    }
    if changes.len() > LINES_SHOWN {
        writeln!(out, "    and {}", plural(changes.len() - LINES_SHOWN, "more line"))?;
    }
    for grouping in fix.groupings() {
        writeln!(out, "  {} {}", theme.paint(Role::Faint, "groups:"), escape(grouping))?;
    }
    if let Some((tool, readings)) = fix.dropped_readings() {
        let label = theme.paint(Role::Warning, "drops:");
        for reading in readings {
            writeln!(out, "  {label} {}, the reading that {tool} takes today", escape(reading))?;
        }
    }
    for (line, note) in fix.by_hand() {
        writeln!(
            out,
            "  {} line {line}: {}",
            theme.paint(Role::Warning, "by hand:"),
            escape(note)
        )?;
    }
    writeln!(out, "  {} {}", conflicts_left(fix), what_was_shown(fix))?;
    fix.lost().iter().try_for_each(|sentence| {
        writeln!(
            out,
            "    {}",
            if sentence.is_empty() { "(empty)".into() } else { escape(sentence) }
        )
    })?;
    offer.checked.iter().try_for_each(|checked| write_checked(checked, out))
}

fn conflicts_left(fix: &Fix) -> String {
    match (fix.shift_reduce(), fix.reduce_reduce()) {
        (0, 0) => "No conflict is left.".to_owned(),
        (shifts, reductions) => format!("Left: {shifts} shift/reduce, {reductions} reduce/reduce."),
    }
}

fn what_was_shown(fix: &Fix) -> String {
    match fix.safety() {
        Safety::Safe => "It was shown to keep the language.".to_owned(),
        Safety::AsDeclared => {
            "The file's `%nonassoc` then takes effect, and rejects such as:".to_owned()
        }
        Safety::Unproven => escape(fix.doubt().unwrap_or_default()).into_owned(),
        _ => "It loses sentences, such as:".to_owned(),
    }
}

fn write_checked(checked: &Checked, out: &mut impl Write) -> io::Result<()> {
    let inputs = plural(checked.inputs, "input");
    if checked.changes.is_empty() {
        return writeln!(out, "  Of your {inputs}, it changes none.");
    }
    writeln!(out, "  Of your {inputs}, it changes {}:", checked.changes.len())?;
    for change in checked.changes.iter().take(INPUTS_NAMED) {
        writeln!(out, "    {}: {}, then {}", escape(&change.input), change.before, change.after)?;
    }
    Ok(())
}
