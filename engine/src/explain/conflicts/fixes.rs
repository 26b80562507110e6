//! Precedence declarations that were tried on the grammar.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexSet;

use super::proposal::propose;
use super::report::{Conflict, Report, Verdict};
use crate::error::Error;
use crate::explain::generate::cover;
use crate::explain::options::{ExplainOptions, table_of};
use crate::explain::search::StateGraph;
use crate::grammar::{Cfg, RuleId, TermId};
use crate::lexer::Writer;
use crate::parse::{Actions, Recogniser};
use crate::source::Place;
use crate::table::{Action, Choice, Table, choose};

/// How many of the sentences that a fix loses are kept.
const LOST_KEPT: usize = 5;

/// How many ever smaller proposals are tried, in search of one that loses no sample.
const RETREATS: usize = 3;

/// A rule whose reduction meets the shift of a token.
type Clash = (RuleId, TermId);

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

    /// How many shift/reduce conflicts are left.
    pub fn shift_reduce(&self) -> usize {
        self.left.0
    }

    /// How many reduce/reduce conflicts are left.
    pub fn reduce_reduce(&self) -> usize {
        self.left.1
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
    /// less any that would lose a sample sentence, and then some for all shift/reduce conflicts.
    /// Only those that lessen the conflicts are given.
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
        let (table, writer) =
            (table_of(parser, &self.options)?, Writer::new(cfg, parser.tokenizer()));
        let graph = StateGraph::new(cfg, &table, writer.yields(), &self.options.limits)?;
        let examples = self.conflicts.iter().flat_map(|conflict| &conflict.examples);
        let mut samples: IndexSet<Vec<TermId>> =
            examples.filter(|it| it.start.is_none()).map(|it| it.tokens.clone()).collect();
        cover(&graph, &self.options.limits, self.options.budget, |tokens| {
            samples.insert(tokens);
            true
        })?;
        samples.sort_by_key(|tokens| tokens.len());

        let trial = Trial { options: &self.options, cfg, table: &table, writer: &writer, samples };
        let mut fixes: Vec<Fix> = Vec::new();
        fixes.extend(trial.safest(ambiguous.clone(), self.counts)?);
        let is_whole = |fix: &Fix| fix.lost_count > 0 || fix.shift_reduce() == 0;
        if all != ambiguous || !fixes.iter().all(is_whole) {
            let before = fixes.first().map_or(self.counts, |fix| fix.left);
            let tried = trial.attempt(&all, before)?;
            fixes.extend(tried.map(|(fix, _)| Fix { for_ambiguities: false, ..fix }));
        }
        Ok(fixes)
    }

    /// The rules that meet a shift in the `chosen` conflicts, each with the token.
    fn clashes(&self, chosen: impl Fn(&Conflict) -> bool) -> Vec<Clash> {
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

struct Trial<'a> {
    options: &'a ExplainOptions,
    cfg: &'a Cfg,
    table: &'a Arc<Table>,
    writer: &'a Writer<'a>,
    /// Shortest first.
    samples: IndexSet<Vec<TermId>>,
}

impl Trial<'_> {
    /// A fix for as many of `clashes` as can be settled without losing a sample, or else for all.
    fn safest(
        &self,
        mut clashes: Vec<Clash>,
        before: (usize, usize),
    ) -> Result<Option<Fix>, Error> {
        let mut whole = None;
        for _ in 0..RETREATS {
            let Some((fix, culprits)) = self.attempt(&clashes, before)? else { break };
            if fix.lost_count == 0 {
                return Ok(Some(fix));
            }
            whole.get_or_insert(fix);
            if clashes.extract_if(.., |clash| culprits.contains(&clash.0)).count() == 0 {
                break;
            }
        }
        Ok(whole)
    }

    /// The fix for `clashes`, if it leaves fewer conflicts than `before`, and the rules whose new
    /// precedence loses samples.
    fn attempt(
        &self,
        clashes: &[Clash],
        before: (usize, usize),
    ) -> Result<Option<(Fix, BTreeSet<RuleId>)>, Error> {
        let Trial { options, cfg, writer, .. } = *self;
        let text = |token| writer.sample(token).unwrap_or_default().to_owned();
        let proposal = propose(cfg, clashes, text);
        if proposal.lines.iter().all(Vec::is_empty) {
            return Ok(None);
        }
        let fixed = options.table_within_limits(&proposal.cfg, options.table)?;
        let Some(fixed) = fixed.map(Arc::new) else { return Ok(None) };
        let left = fixed.conflict_counts();
        if left.0 + left.1 >= before.0 + before.1 {
            return Ok(None);
        }
        let (mut recogniser, mut lost) = (Recogniser::new(&proposal.cfg, &fixed), Vec::new());
        let (mut original, mut culprits) = (Recogniser::new(cfg, self.table), BTreeSet::new());
        for tokens in &self.samples {
            options.limits.poll()?;
            if !recogniser.accepts(tokens) {
                culprits.extend(self.culprits(&mut original, &proposal.cfg, tokens));
                lost.push(tokens);
            }
        }
        let spell = |tokens: &&Vec<_>| {
            writer.speller.spell(tokens).unwrap_or_else(|| writer.names(tokens)).text
        };
        let mark = |(rule, name)| (cfg.rule_text(rule), cfg.place(cfg.rules[rule].span), name);
        let fix = Fix {
            for_ambiguities: true,
            marks: proposal.marks.into_iter().map(mark).collect(),
            lines: proposal.lines,
            samples: self.samples.len(),
            lost_count: lost.len(),
            lost: lost.iter().take(LOST_KEPT).map(spell).collect(),
            left,
        };
        Ok(Some((fix, culprits)))
    }

    /// The rules whose precedence in `ranked` is alone enough to lose the sentence `tokens`.
    fn culprits(&self, original: &mut Recogniser, ranked: &Cfg, tokens: &[TermId]) -> Vec<RuleId> {
        let mut met = BTreeSet::new();
        original.accepts_by(tokens, |state, token| {
            if let actions @ [Action::Shift(_), _, ..] = self.table.actions(state, token) {
                met.extend(actions.iter().filter_map(|action| action.rule()));
            }
            self.table.actions(state, token).into()
        });
        let loses = |&rule: &RuleId| {
            !original.accepts_by(tokens, |state, token| {
                let mut cell = Actions::from(self.table.actions(state, token));
                if matches!(cell[..], [Action::Shift(_), ..])
                    && cell.contains(&Action::Reduce(rule))
                {
                    match choose(ranked, rule, token) {
                        Some(Choice::Shift) => cell.retain(|action| action.rule() != Some(rule)),
                        Some(Choice::Reduce) => _ = cell.remove(0),
                        Some(Choice::Error) => cell.clear(),
                        None => {}
                    }
                }
                cell
            })
        };
        met.into_iter().filter(loses).collect()
    }
}
