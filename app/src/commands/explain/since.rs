//! `--since`: which conflicts an earlier version of the grammar lacks, and which changes bring them.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use glrdbg_engine::Grammar;
use glrdbg_engine::explain::Conflict;
use glrdbg_engine::inspect::{Automaton, Cell};
use similar::{DiffTag, TextDiff};

use super::args::ExplainRequest;
use crate::failure::{Failure, Status};
use crate::load::Sources;
use crate::load::files::Purpose;
use crate::print::text::{cut, escape, plural};
use crate::print::{Output, Role};
use crate::system::App;

/// Each change costs a table, so no more than this many are undone.
const MOST_CHANGES: usize = 40;

const WIDEST_LINE: usize = 80;

pub struct Comparison {
    earlier: String,
    /// The state and token of each new conflict.
    new: BTreeSet<(usize, String)>,
    pub culprits: Vec<Culprit>,
    /// How many changes were not tried.
    untried: usize,
}

/// A changed stretch of lines without which some of the new conflicts are gone.
pub struct Culprit {
    /// The lines in the present file, from 1. Empty where lines were only deleted.
    pub lines: Range<usize>,
    pub conflicts: usize,
    text: String,
}

impl Comparison {
    pub fn new(
        args: &ExplainRequest,
        grammar: &Grammar,
        earlier: &Path,
        app: &App,
    ) -> Result<Self, Failure> {
        let earlier = Sources::new(args.grammar.encoding, app).read(earlier, Purpose::Grammar)?;
        let automaton =
            |grammar: &Grammar| Automaton::with_limits(grammar, args.table(), &app.limits);
        let signatures = |text: &str| -> Result<BTreeSet<_>, Failure> {
            let grammar = args.grammar.load(Some(text), app).0?.grammar;
            Ok(automaton(&grammar)?.conflicts().map(Cell::signature).collect())
        };
        let old = signatures(earlier.text())
            .map_err(|failure| failure.with_help(format!("this is in {}", earlier.name())))?;
        let present = automaton(grammar)?;
        let new: Vec<Cell> =
            present.conflicts().filter(|&cell| !old.contains(&cell.signature())).collect();
        let diff = TextDiff::from_lines(earlier.text(), grammar.sources()[0].text());
        let changes: Vec<_> =
            diff.ops().iter().filter(|op| op.tag() != DiffTag::Equal && !new.is_empty()).collect();
        let mut culprits = Vec::new();
        for change in changes.iter().take(MOST_CHANGES) {
            let (lines, was, now) =
                (change.new_range(), &diff.old_slices()[change.old_range()], diff.new_slices());
            let left = match signatures(
                &[&now[..lines.start], was, &now[lines.end..]].concat().concat(),
            ) {
                // Other changes need this one.
                Err(Failure { status: Status::Invalid, .. }) => continue,
                left => left?,
            };
            let conflicts = new.iter().filter(|&&cell| !left.contains(&cell.signature())).count();
            let text = if lines.is_empty() { was } else { &now[lines.clone()] }.concat();
            let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
            culprits.extend((conflicts > 0).then_some(Culprit {
                lines: lines.start + 1..lines.end + 1,
                conflicts,
                text,
            }));
        }
        Ok(Comparison {
            earlier: earlier.name().to_owned(),
            new: new
                .iter()
                .map(|cell| (cell.state().number(), cell.token().name().to_owned()))
                .collect(),
            untried: changes.len().saturating_sub(MOST_CHANGES),
            culprits,
        })
    }

    pub fn is_new(&self, conflict: &Conflict) -> bool {
        self.new.contains(&(conflict.state(), conflict.token().to_owned()))
    }

    pub fn write(&self, out: &mut Output) -> io::Result<()> {
        let earlier = escape(&self.earlier);
        match self.new.len() {
            0 => return writeln!(out, "None is new since {earlier}."),
            1 => writeln!(out, "1 is new since {earlier}, and only that is shown.")?,
            count => writeln!(out, "{count} are new since {earlier}, and only those are shown.")?,
        }
        for Culprit { lines, conflicts, text } in &self.culprits {
            let place = match lines.len() {
                0 => format!("What was deleted before line {}", lines.start),
                1 => format!("The change in line {}", lines.start),
                _ => format!("The change in lines {} to {}", lines.start, lines.end - 1),
            };
            writeln!(
                out,
                "  {place} brings {conflicts}: {}",
                out.theme.paint(Role::Marked, cut(&escape(text), WIDEST_LINE))
            )?;
        }
        if self.untried > 0 {
            writeln!(out, "  The last {} went untried.", plural(self.untried, "change"))?;
        } else if self.culprits.is_empty() {
            writeln!(out, "  Undoing any one change alone takes none of them away.")?;
        }
        Ok(())
    }
}
