//! Precedence declarations that were tried on the grammar.

use indexmap::IndexSet;

use super::proposal::propose;
use super::{Conflict, Report, Verdict};
use crate::error::Error;
use crate::explain::generate::cover;
use crate::explain::recogniser::Recogniser;
use crate::explain::search::Atlas;
use crate::explain::table_of;
use crate::explain::writer::Writer;
use crate::grammar::{RuleId, TermId};
use crate::source::Place;
use crate::table::Action;

/// How many of the sentences that a fix loses are kept.
const LOST_KEPT: usize = 5;

/// Precedence declarations, and what came of building the table with them.
#[derive(Clone, Debug)]
pub struct Fix {
    for_ambiguities: bool,
    lines: [Vec<String>; 2],
    marks: Vec<(String, Place, String)>,
    left: (usize, usize),
    samples: usize,
    lost_count: usize,
    lost: Vec<String>,
}

impl Fix {
    /// Whether it aims at the ambiguous conflicts alone, rather than at every shift/reduce conflict.
    pub fn is_for_ambiguities(&self) -> bool {
        self.for_ambiguities
    }

    /// The lines to put before the grammar's own precedence lines. Empty if it has none.
    pub fn lines_before(&self) -> &[String] {
        &self.lines[0]
    }

    /// The lines to put after the grammar's own precedence lines, loosest first.
    pub fn lines_after(&self) -> &[String] {
        &self.lines[1]
    }

    /// Each rule that needs `%prec`: its text, its place, and the name to put after `%prec`.
    pub fn marks(&self) -> impl ExactSizeIterator<Item = (&str, &Place, &str)> {
        self.marks.iter().map(|(rule, place, name)| (rule.as_str(), place, name.as_str()))
    }

    /// The numbers of shift/reduce and reduce/reduce conflicts that are left.
    pub fn left(&self) -> (usize, usize) {
        self.left
    }

    /// How many sentences were tried: the examples, and one for each rule.
    pub fn samples(&self) -> usize {
        self.samples
    }

    /// How many of them no longer parse.
    pub fn lost_count(&self) -> usize {
        self.lost_count
    }

    /// The shortest few of those.
    pub fn lost(&self) -> &[String] {
        &self.lost
    }
}

impl Report {
    /// Proposes precedence declarations, and tries them: first some for the ambiguous conflicts,
    /// and then, if there are other shift/reduce conflicts, some for all. Only those that lessen
    /// the conflicts are given.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] or [`Error::Cancelled`].
    pub fn fixes(&self) -> Result<Vec<Fix>, Error> {
        let ambiguous = self.clashes(|conflict| conflict.verdict == Verdict::Ambiguous);
        let all = self.clashes(|conflict| !matches!(conflict.verdict, Verdict::Merge(_)));
        if all.is_empty() {
            return Ok(Vec::new());
        }
        let (cfg, parser) = (&*self.parser.grammar().cfg, &self.parser);
        let (table, writer) = (table_of(parser, &self.options)?, Writer::new(cfg, parser.dfa()));
        let atlas = Atlas::new(cfg, &table, writer.yields(), &self.options.limits)?;
        let examples = self.conflicts.iter().flat_map(|conflict| &conflict.examples);
        let mut samples: IndexSet<Vec<TermId>> =
            examples.filter(|it| it.start.is_none()).map(|it| it.tokens.clone()).collect();
        cover(&atlas, &self.options.limits, self.options.budget, |tokens| {
            samples.insert(tokens);
            true
        })?;
        samples.sort_by_key(|tokens| tokens.len());

        let (mut fixes, mut fewest) = (Vec::new(), self.counts.0 + self.counts.1);
        let aims = [(true, &ambiguous), (false, &all)];
        for (for_ambiguities, clashes) in aims.into_iter().take(1 + usize::from(all != ambiguous)) {
            let text = |token| writer.sample(token).unwrap_or_default().to_owned();
            let proposal = propose(cfg, clashes, text);
            if proposal.lines.iter().all(Vec::is_empty) {
                continue;
            }
            let Some(fixed) =
                self.options.table_within_limits(&proposal.cfg, self.options.table)?
            else {
                continue;
            };
            let left = fixed.conflict_counts();
            if left.0 + left.1 >= fewest {
                continue;
            }
            fewest = left.0 + left.1;
            let (mut recogniser, mut lost) = (Recogniser::new(&proposal.cfg, &fixed), Vec::new());
            for tokens in &samples {
                self.options.limits.poll()?;
                lost.extend((!recogniser.accepts(tokens)).then_some(tokens));
            }
            let spell = |tokens: &&Vec<_>| {
                writer.speller.spell(tokens).unwrap_or_else(|| writer.names(tokens)).text
            };
            let mark = |(rule, name)| (cfg.rule_text(rule), cfg.place(cfg.rules[rule].span), name);
            fixes.push(Fix {
                marks: proposal.marks.iter().cloned().map(mark).collect(),
                lines: proposal.lines.clone(),
                samples: samples.len(),
                lost_count: lost.len(),
                lost: lost.iter().take(LOST_KEPT).map(spell).collect(),
                for_ambiguities,
                left,
            });
        }
        Ok(fixes)
    }

    /// The rules that meet a shift in the `chosen` conflicts, each with the token.
    fn clashes(&self, chosen: impl Fn(&Conflict) -> bool) -> Vec<(RuleId, TermId)> {
        let mut clashes = Vec::new();
        for conflict in self.conflicts.iter().filter(|conflict| chosen(conflict)) {
            let (shift, token) = (conflict.branches[0].action, conflict.cell.1);
            for branch in &conflict.branches {
                if let (Action::Shift(_), Action::Reduce(rule)) = (shift, branch.action) {
                    clashes.push((rule, token));
                }
            }
        }
        clashes
    }
}
