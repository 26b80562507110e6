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
    pub fn is_safe(&self) -> bool {
        self.fix.safety() == Safety::Safe && !self.checked.as_ref().is_some_and(Checked::loses_any)
    }
}

pub fn write(offer: &Offer, old: &str, context: &mut Context) -> io::Result<()> {
    let (Offer { number, fix, .. }, theme) = (offer, context.theme);
    let (role, safety) = match fix.safety() {
        Safety::Safe => (Role::Good, "safe"),
        Safety::AsDeclared => (Role::Note, "as the file declares"),
        Safety::Unproven => (Role::Warning, "not shown to be safe"),
        _ => (Role::Error, "not safe"),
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
        Safety::Unproven => format!(
            "No proof was found for {} of precedence, and the search for a lost sentence ran out.",
            plural(fix.lost_count(), "choice")
        ),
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
