//! Fixes for conflicts: patches to the grammar's text, each tried and judged.

mod actions;
mod declarations;
mod expectations;
mod fix;
mod grouping;
mod layout;
mod liveness;
mod patch;
mod precedence;
mod ranks;
mod rewrites;
mod safety;
mod search;
mod selection;
mod stolen;
mod version;

use std::collections::BTreeSet;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use declarations::Declarations;
use fix::LOST_KEPT;
pub use fix::{Fix, Safety};
use grouping::Ambiguity;
use liveness::Liveness;
use patch::Change;
pub(crate) use safety::check_precedence_is_idle;
use safety::{Examiner, Finding};
use search::{Search, Trial};
use selection::{Candidate, best, class};
use version::{Scope, Version, minds_conflicts, read_like, same_tokens};

use super::conflicts::{Conflict, ConflictReport, Verdict};
use super::options::table_of;
use crate::error::Error;
use crate::forest::Engine;
use crate::grammar::Grammar;
use crate::notation::write_grammar;
use crate::parse::ParserOptions;

/// How many groupings are shown, and how many dropped readings.
const READINGS_KEPT: usize = 4;

impl ConflictReport {
    /// Changes to the grammar's text that lessen its conflicts: precedence, rewritten rules, or both.
    /// Those that keep the language come first, by the conflicts that they leave. Among equals, a fix
    /// comes later if it drops a reading, if it needs the user's hand, if it rewrites rules, and if it
    /// is larger.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] or [`Error::Cancelled`].
    pub fn fixes(&self) -> Result<Vec<Fix>, Error> {
        self.fixes_for(|_| true)
    }

    /// The [fixes](Self::fixes) for the `wanted` conflicts alone.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] or [`Error::Cancelled`].
    pub fn fixes_for(&self, wanted: impl Fn(&Conflict) -> bool) -> Result<Vec<Fix>, Error> {
        let minds_conflicts = minds_conflicts(&self.parser.grammar().cfg);
        let wanted =
            |it: &Conflict| (minds_conflicts || it.verdict == Verdict::Ambiguous) && wanted(it);
        let (wanted, others): (Vec<_>, Vec<_>) = self.conflicts.iter().partition(|it| wanted(it));
        if wanted.is_empty() {
            return Ok(Vec::new());
        }
        let Some((as_written, original)) = self.original(&wanted, &others)? else {
            return Ok(Vec::new());
        };
        let (cfg, writer) = (&*self.parser.grammar().cfg, self.parser.writer());
        let texts: FxHashMap<&str, &str> = cfg
            .term_ids()
            .filter_map(|id| Some((cfg.terminals[id].name.as_str(), writer.sample(id)?)))
            .collect();
        let text = |name: &str| texts.get(name).unwrap_or(&name).to_string();
        let original = Rc::new(Trial::original(original));
        let mut search = Search::new(&original, &self.options, &text);
        let gains = search.run(wanted.iter().any(|it| it.verdict == Verdict::Ambiguous))?;
        if gains.is_empty() {
            return Ok(Vec::new());
        }
        let (liveness, ambiguities) =
            (Liveness::new(&original.version), self.ambiguities(&original.version));
        let candidate = |trial| Candidate::new(trial, cfg, &liveness, &ambiguities);
        let mut useful = Vec::new();
        for gain in gains {
            let is_useful =
                minds_conflicts || self.lessens_ambiguity(&gain.version, &ambiguities)?;
            useful.extend(is_useful.then(|| candidate(gain)));
        }
        let chosen = best(useful);
        let minimal = chosen.into_iter().map(|it| search.minimised(it.trial).map(candidate));
        let minimal = best(minimal.collect::<Result<_, _>>()?);
        let examples = self.conflicts.iter().flat_map(|conflict| &conflict.examples);
        let examples = examples.filter(|it| it.start.is_none()).map(|it| it.tokens.clone());
        let table = table_of(&self.parser, &self.options)?;
        let mut examiner = Examiner::new(cfg, &table, &writer, examples, &self.options)?;
        let mut fixes = Vec::new();
        for candidate in minimal {
            let Trial { version, doubts, .. } = &*candidate.trial;
            let finding =
                examiner.examine(version, doubts, (&as_written, &candidate.trial.traded()))?;
            let fix = self.fix(candidate, finding, &original.version, &ambiguities);
            fixes.push(Fix { samples: examiner.sample_count(), ..fix });
        }
        fixes.sort_by_key(|fix| {
            class(fix.safety == Safety::Safe, fix.safety == Safety::AsDeclared, fix.is_whole)
        });
        Ok(fixes)
    }

    /// Whether `version` leaves some example one tree. Fewer conflicts alone do not show that.
    fn lessens_ambiguity(
        &self,
        version: &Version,
        ambiguities: &[Ambiguity],
    ) -> Result<bool, Error> {
        let options =
            ParserOptions::new().engine(Engine::Earley).limits(self.options.limits.clone());
        let fixed = options.build(&version.grammar)?;
        // An example that the lexer cannot give tells nothing against the fix.
        let is_lessened =
            |it: &Ambiguity| fixed.parse(it.text()).map_or(true, |forest| !forest.is_ambiguous());
        Ok(ambiguities.is_empty() || ambiguities.iter().any(is_lessened))
    }

    /// The grammar as its file alone has it, and the version to patch. A grammar that a
    /// transformation made is written out first.
    fn original(
        &self,
        wanted: &[&Conflict],
        others: &[&Conflict],
    ) -> Result<Option<(Grammar, Version)>, Error> {
        let (grammar, options) = (self.parser.grammar(), &self.options);
        let (cfg, table) = (&*grammar.cfg, table_of(&self.parser, options)?);
        let is_read = cfg.rule_ids().any(|rule| cfg.rules[rule].alternative.is_some());
        let text = if is_read { Ok(cfg.sources[0].text().to_owned()) } else { write_grammar(cfg) };
        let Ok(text) = text else { return Ok(None) };
        let Some(as_written) = read_like(&text, cfg, None, options)? else { return Ok(None) };
        let signatures = |conflicts: &[&Conflict]| -> BTreeSet<_> {
            let cells = conflicts.iter().filter_map(|it| table.conflict_cell(it.cell.0, it.cell.1));
            cells.map(|cell| cell.signature(cfg)).collect()
        };
        let own = &*as_written.cfg;
        let starts =
            own.start_rules.iter().map(|&rule| own.name(own.rules[rule].rhs[0]).to_owned());
        let scope = Rc::new(Scope {
            left_alone: &signatures(others) - &signatures(wanted),
            starts: starts.collect(),
        });
        let version = match is_read {
            true => Some(Version::new(grammar.clone(), table, scope)),
            false => Version::build(as_written.clone(), scope, options)?,
        };
        Ok(version.map(|version| (as_written, version)))
    }

    /// The examples of ambiguity. The best of each cause comes before the second of any.
    fn ambiguities(&self, original: &Version) -> Vec<Ambiguity<'_>> {
        let there = same_tokens(&self.parser.grammar().cfg, original.cfg());
        let causes = self.causes().into_iter();
        let mut turns: Vec<_> = causes.flat_map(|cause| cause.into_iter().enumerate()).collect();
        turns.retain(|(_, it)| it.verdict == Verdict::Ambiguous && it.examples[0].start.is_none());
        turns.sort_by_key(|&(turn, _)| turn);
        turns
            .iter()
            .filter_map(|(_, it)| Ambiguity::new(&it.examples, original, &there, &self.parser))
            .collect()
    }

    fn fix(
        &self,
        Candidate { trial, by_hand, dropped, .. }: Candidate,
        finding: Finding,
        original: &Version,
        ambiguities: &[Ambiguity],
    ) -> Fix {
        let (cfg, version) = (&*self.parser.grammar().cfg, &trial.version);
        let declarations = Declarations::new(original.cfg(), version);
        let (declared, lines) = declarations.described();
        let others = trial.steps().into_iter().filter(|it| it.patch.change != Change::Precedence);
        let mut steps: Vec<_> = others.map(|it| it.patch.summary.clone()).chain(declared).collect();
        let mut text = version.text().to_owned();
        if let Some(patch) = expectations::lowered(version)
            && let Some(lowered) = patch.apply(&text)
        {
            text = lowered;
            steps.push(patch.summary);
        }
        let there = same_tokens(cfg, version.cfg());
        let groupings: IndexSet<_> =
            ambiguities.iter().filter_map(|it| it.grouping(version, &there)).collect();
        let (safety, mut lost, doubt) = match finding {
            Finding::Proven => (Safety::Safe, Vec::new(), None),
            Finding::Unproven(doubt) => (Safety::Unproven, Vec::new(), Some(doubt)),
            Finding::Loses(lost) if trial.follows_declarations() => {
                (Safety::AsDeclared, lost, None)
            }
            Finding::Loses(lost) => (Safety::Lossy, lost, None),
        };
        let lost_count = if doubt.is_some() { trial.doubts.count().max(1) } else { lost.len() };
        lost.truncate(LOST_KEPT);
        Fix {
            groupings: groupings.into_iter().take(READINGS_KEPT).collect(),
            dropped: dropped.into_iter().take(READINGS_KEPT).collect(),
            tool: cfg.notation.syntax().tool(),
            accepts_input: None,
            file: 0,
            for_ambiguities: self.settles_only_ambiguities(version),
            marks: declarations.marks(),
            left: version.table.conflict_counts(),
            is_whole: version.conflict_count() == 0,
            samples: 0,
            text,
            steps,
            by_hand,
            safety,
            doubt,
            lines,
            lost_count,
            lost,
        }
    }

    /// Whether every conflict that is no ambiguity is still there, by its token.
    fn settles_only_ambiguities(&self, version: &Version) -> bool {
        let cells = version.table.state_ids().flat_map(|it| version.table.conflict_cells(it));
        let left: FxHashSet<String> = cells
            .filter(|it| it.is_conflict())
            .map(|it| version.cfg().term_label(it.token))
            .collect();
        self.conflicts
            .iter()
            .all(|it| it.verdict == Verdict::Ambiguous || left.contains(&it.token_label))
    }
}
