//! Fixes for conflicts: patches to the grammar's text, each tried and judged.

mod actions;
mod expectations;
mod fix;
mod grouping;
mod patch;
mod precedence;
mod ranks;
mod rewrites;
mod safety;
mod search;
mod version;

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

pub use fix::{Fix, Safety};
use safety::Sentences;
use search::{SIZE_RATIO, Search, Trial};
use version::{Version, same_tokens};

use super::conflicts::{Report, Verdict};
use super::options::table_of;
use crate::error::Error;
use crate::grammar::TermId;
use crate::lexer::Writer;
use crate::notation::write_grammar;

/// How many fixes are given.
const MOST_FIXES: usize = 3;

/// How many of the sentences that a fix loses are kept.
const LOST_KEPT: usize = 5;

const GROUPINGS_KEPT: usize = 4;

impl Report {
    /// Changes to the grammar's text that lessen its conflicts: precedence, rewritten rules, or both.
    /// Safe ones come first, and among those that leave equally few conflicts, the smallest. One that
    /// is not safe is given only if it leaves fewer conflicts than those before it.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] or [`Error::Cancelled`].
    pub fn fixes(&self) -> Result<Vec<Fix>, Error> {
        if self.conflicts.is_empty() {
            return Ok(Vec::new());
        }
        let Some(original) = self.original()?.map(Trial::original).map(Rc::new) else {
            return Ok(Vec::new());
        };
        let cfg = &*self.parser.grammar().cfg;
        let writer = self.parser.writer();
        let texts: FxHashMap<&str, &str> = cfg
            .term_ids()
            .filter_map(|id| Some((cfg.terminals[id].name.as_str(), writer.sample(id)?)))
            .collect();
        let text = |name: &str| texts.get(name).unwrap_or(&name).to_string();
        let has_ambiguity = self.conflicts.iter().any(|it| it.verdict == Verdict::Ambiguous);
        let trials = best(Search::run(&original, has_ambiguity, &self.options, &text)?);
        if trials.is_empty() {
            return Ok(Vec::new());
        }
        let examples = self.conflicts.iter().flat_map(|conflict| &conflict.examples);
        let examples = examples.filter(|it| it.start.is_none()).map(|it| it.tokens.clone());
        let table = table_of(&self.parser, &self.options)?;
        let mut sentences = Sentences::new(cfg, &table, &writer, examples, &self.options)?;
        let mut fixes = Vec::new();
        for trial in trials {
            let lost = sentences.lost(&trial.version, &trial.doubts)?;
            fixes.push(self.fix(&trial, &lost, sentences.samples.len(), &writer));
        }
        Ok(fixes)
    }

    /// The grammar with a text to patch. One that a transformation made is written out first.
    fn original(&self) -> Result<Option<Version>, Error> {
        let (grammar, options) = (self.parser.grammar(), &self.options);
        if grammar.cfg.rule_ids().any(|rule| grammar.cfg.rules[rule].alternative.is_some()) {
            return Version::new(grammar.clone(), table_of(&self.parser, options)?, options)
                .map(Some);
        }
        write_grammar(&grammar.cfg)
            .map_or(Ok(None), |text| Version::read(text, &grammar.cfg, options))
    }

    fn fix(&self, trial: &Trial, lost: &[Vec<TermId>], samples: usize, writer: &Writer) -> Fix {
        let (cfg, version) = (&*self.parser.grammar().cfg, &trial.version);
        let spell = |tokens: &Vec<_>| {
            writer.speller.spell(tokens).unwrap_or_else(|| writer.names(tokens)).text
        };
        let mut fix = Fix {
            text: version.text().to_owned(),
            steps: Vec::new(),
            by_hand: Vec::new(),
            groupings: self.groupings(version),
            safety: match lost {
                [] if trial.is_safe() => Safety::Safe,
                [] => Safety::Unproven,
                _ if trial.follows_declarations() => Safety::AsDeclared,
                _ => Safety::Lossy,
            },
            for_ambiguities: self.settles_only_ambiguities(version),
            lines: Default::default(),
            marks: Vec::new(),
            left: version.table.conflict_counts(),
            samples,
            lost_count: if lost.is_empty() { trial.doubts.count() } else { lost.len() },
            lost: lost.iter().take(LOST_KEPT).map(spell).collect(),
        };
        for step in trial.steps() {
            let (before, patch) = (&step.from.version, &step.patch);
            let offset_of = |line: usize| {
                before.text().split_inclusive('\n').take(line - 1).map(str::len).sum()
            };
            fix.by_hand
                .iter_mut()
                .for_each(|(line, _)| *line = patch.line_after(before.text(), offset_of(*line)));
            fix.by_hand.extend(
                patch
                    .by_hand
                    .iter()
                    .map(|(at, note)| (patch.line_after(before.text(), *at), note.clone())),
            );
            fix.steps.push(patch.summary.clone());
            let Some(declarations) = &step.declarations else { continue };
            fix.lines[0].splice(..0, declarations.lines[0].iter().cloned());
            fix.lines[1].extend_from_slice(&declarations.lines[1]);
            for (rule, name) in &declarations.marks {
                let (text, own) = (before.cfg().rule_text(*rule), before.cfg().rules[*rule].span);
                let first = cfg.rule_ids().find(|&rule| cfg.rule_text(rule) == text);
                let place = first.map_or_else(
                    || before.cfg().place(own),
                    |rule| cfg.place(cfg.rules[rule].span),
                );
                fix.marks.push((text, place, name.clone()));
            }
        }
        if let Some(patch) = expectations::lowered(version)
            && let Some(text) = patch.apply(version.text())
        {
            fix.text = text;
            fix.steps.push(patch.summary);
        }
        fix.by_hand.sort();
        fix
    }

    /// The best example of each cause comes before the second of any.
    fn groupings(&self, version: &Version) -> Vec<String> {
        let there = same_tokens(&self.parser.grammar().cfg, version.cfg());
        let mut turns: Vec<_> = self
            .causes()
            .into_iter()
            .flat_map(|cause| cause.into_iter().take(GROUPINGS_KEPT).enumerate())
            .collect();
        turns.retain(|(_, it)| it.verdict == Verdict::Ambiguous && it.examples[0].start.is_none());
        turns.sort_by_key(|&(turn, _)| turn);
        let groupings =
            turns.iter().filter_map(|(_, it)| grouping::grouping(version, &there, &it.examples));
        groupings.collect::<IndexSet<_>>().into_iter().take(GROUPINGS_KEPT).collect()
    }

    /// Whether every conflict that is no ambiguity is still there, by its token.
    fn settles_only_ambiguities(&self, version: &Version) -> bool {
        let left: FxHashSet<String> =
            version.conflicts().map(|(_, cell)| version.cfg().term_label(cell.token)).collect();
        self.conflicts
            .iter()
            .all(|it| it.verdict == Verdict::Ambiguous || left.contains(&it.token_label))
    }
}

/// The trials that are worth showing, the best first.
fn best(mut trials: Vec<Rc<Trial>>) -> Vec<Rc<Trial>> {
    let left = |trial: &Trial| trial.version.conflict_count();
    let class = |trial: &Trial| match (trial.is_safe(), left(trial)) {
        (true, 0) => 0,
        (false, 0) if trial.follows_declarations() => 1,
        (true, _) => 2,
        (false, _) => 3,
    };
    trials.sort_by_cached_key(|trial| (class(trial), left(trial), trial.size));
    let verbs = |trial: &Trial| -> FxHashSet<String> {
        trial
            .steps()
            .iter()
            .filter_map(|it| it.patch.summary.split(' ').next().map(str::to_owned))
            .collect()
    };
    let mut kept: Vec<Rc<Trial>> = Vec::new();
    for trial in trials {
        let is_beaten = |other: &Rc<Trial>| match trial.is_safe() {
            // One that is far larger, or does the same kinds of thing as a better one, says nothing new.
            true => {
                other.is_safe() && left(other) < left(&trial)
                    || other.is_safe() && trial.size > other.size * SIZE_RATIO
                    || verbs(other).is_subset(&verbs(&trial))
            }
            false => left(other) <= left(&trial),
        };
        if kept.len() < MOST_FIXES && !kept.iter().any(is_beaten) {
            kept.push(trial);
        }
    }
    kept
}
