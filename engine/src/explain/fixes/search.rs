//! A best-first search among series of patches. Each is tried: its text is read, and its table built.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::patch::Patch;
use super::precedence::{Declarations, declare};
use super::ranks::Clash;
use super::rewrites;
use super::safety::{Doubts, Judge};
use super::version::Version;
use crate::error::Error;
use crate::explain::options::ExplainOptions;
use crate::grammar::{Cfg, Symbol, TermId};
use crate::table::Action;

/// A trial costs about a step for each state of its table, and at least this many.
const LEAST_TRIAL: u64 = 100;

/// The trials may take the budget divided by this.
const SHARE: u64 = 8;

/// However large the grammar, this many patches are tried. One that safely lessens the conflicts is free.
const FEWEST_TRIALS: u64 = 3;

/// How many patches in a row may leave as many conflicts as there were, on the way to fewer.
const DETOURS: usize = 2;

/// How many ever smaller sets of declarations are tried, in search of one that is safe.
const RETREATS: usize = 3;

/// Once some fix is safe and whole, no series is followed that is this many times as large.
pub(super) const SIZE_RATIO: usize = 2;

/// A series of patches, and what came of it.
pub(super) struct Trial {
    pub(super) version: Version,
    pub(super) step: Option<Step>,
    pub(super) doubts: Doubts,
    /// The words that all its patches take out and put in.
    pub(super) size: usize,
    /// The fewest conflicts that any trial on its way had, and the steps since.
    fewest: usize,
    detours: usize,
}

pub(super) struct Step {
    pub(super) from: Rc<Trial>,
    pub(super) patch: Patch,
    pub(super) declarations: Option<Declarations>,
}

impl Trial {
    pub(super) fn original(version: Version) -> Self {
        let fewest = version.conflict_count();
        Trial { version, step: None, doubts: Doubts::default(), size: 0, fewest, detours: 0 }
    }

    /// From the first to the last.
    pub(super) fn steps(&self) -> Vec<&Step> {
        let mut steps: Vec<&Step> =
            std::iter::successors(self.step.as_ref(), |step| step.from.step.as_ref()).collect();
        steps.reverse();
        steps
    }

    pub(super) fn is_safe(&self) -> bool {
        self.doubts.count() == 0
    }

    /// Whether the doubts come of bringing the file's own `%nonassoc` to bear.
    pub(super) fn follows_declarations(&self) -> bool {
        self.doubts.forbid_chains(&self.version)
            && self.steps().iter().all(|step| step.declarations.is_none())
    }
}

pub(super) struct Search<'a> {
    judge: Judge<'a>,
    options: &'a ExplainOptions,
    /// A token's text, by its name.
    text: &'a dyn Fn(&str) -> String,
    trials_left: u64,
    seen: FxHashSet<String>,
    open: Vec<Rc<Trial>>,
    /// Those that have fewer conflicts than all on their way.
    gains: Vec<Rc<Trial>>,
}

impl<'a> Search<'a> {
    /// The trials that lessen the conflicts of `original`.
    pub(super) fn run(
        original: &'a Rc<Trial>,
        has_ambiguity: bool,
        options: &'a ExplainOptions,
        text: &'a dyn Fn(&str) -> String,
    ) -> Result<Vec<Rc<Trial>>, Error> {
        let cost = (original.version.table.state_count() as u64
            + original.version.text().len() as u64 / LEAST_TRIAL)
            .max(LEAST_TRIAL);
        let mut search = Search {
            judge: Judge::new(&original.version, options),
            trials_left: (options.budget / SHARE / cost).max(FEWEST_TRIALS),
            seen: FxHashSet::from_iter([original.version.text().to_owned()]),
            open: vec![original.clone()],
            gains: Vec::new(),
            options,
            text,
        };
        while let Some(trial) = search.next() {
            // Precedence seldom helps but at an ambiguity, so otherwise it gets only the trials left over.
            if has_ambiguity {
                search.try_precedence(&trial)?;
            }
            if let Some(patch) = rewrites::spaced_out(&trial.version) {
                search.attempt(&trial, patch, None)?;
            } else if search.trials_left > 0 {
                for patch in rewrites::candidates(&trial.version) {
                    let rewritten = search.attempt(&trial, patch, None)?;
                    // Writing a rule out often makes more conflicts, which precedence then settles.
                    if let Some(rewritten) =
                        rewritten.filter(|it| has_ambiguity && it.detours > 0 && it.is_safe())
                    {
                        search.try_precedence(&rewritten)?;
                    }
                }
            }
            if !has_ambiguity {
                search.try_precedence(&trial)?;
            }
        }
        Ok(search.gains)
    }

    fn next(&mut self) -> Option<Rc<Trial>> {
        let whole = self.gains.iter().filter(|it| it.is_safe() && it.fewest == 0);
        let largest = whole.map(|it| it.size * SIZE_RATIO).min().unwrap_or(usize::MAX);
        self.open.retain(|trial| trial.size < largest);
        let order = |trial: &Trial| {
            (
                !trial.is_safe(),
                trial.fewest,
                trial.detours,
                trial.version.conflict_count(),
                trial.size,
            )
        };
        let best = (0..self.open.len()).min_by_key(|&at| order(&self.open[at]))?;
        (self.trials_left > 0).then(|| self.open.remove(best))
    }

    /// Ranks all rules that meet a shift, and then those alone for which that was shown safe.
    fn try_precedence(&mut self, from: &Rc<Trial>) -> Result<(), Error> {
        let cells = from.version.conflicts().filter(|(_, cell)| cell.keeps_shift());
        let clashes = cells.flat_map(|(_, cell)| {
            cell.left.iter().copied().filter_map(Action::rule).map(|rule| (rule, cell.token))
        });
        let mut clashes: Vec<Clash> = clashes.collect();
        let text_of = self.text;
        let text = |token: TermId| text_of(&from.version.cfg().terminals[token].name);
        for _ in 0..RETREATS {
            let Some((patch, declarations)) = declare(&from.version, &clashes, &text) else {
                break;
            };
            let Some(trial) = self.attempt(from, patch, Some(declarations))? else { break };
            let culprits = trial.doubts.ranked_rules(&trial.version);
            if clashes.extract_if(.., |clash| culprits.contains(&clash.0)).count() == 0 {
                break;
            }
        }
        Ok(())
    }

    fn attempt(
        &mut self,
        from: &Rc<Trial>,
        patch: Patch,
        declarations: Option<Declarations>,
    ) -> Result<Option<Rc<Trial>>, Error> {
        let old = from.version.text();
        let text =
            patch.apply(old).filter(|text| self.trials_left > 0 && self.seen.insert(text.clone()));
        let Some(text) = text else { return Ok(None) };
        self.trials_left -= 1;
        let Some(version) = Version::read(text, from.version.cfg(), self.options)? else {
            return Ok(None);
        };
        // The plain notation cuts words by what else the file holds.
        if tokens_in_rules(version.cfg()) != tokens_in_rules(from.version.cfg())
            || version.implied_start() != from.version.implied_start()
        {
            return Ok(None);
        }
        let left = version.conflict_count();
        let detours = if left < from.fewest { 0 } else { from.detours + 1 };
        if detours > DETOURS || declarations.is_some() && left >= from.version.conflict_count() {
            return Ok(None);
        }
        let patches = from.steps().into_iter().map(|step| &step.patch).chain([&patch]);
        let traded: Vec<&str> =
            patches.flat_map(|patch| &patch.traded).map(String::as_str).collect();
        let trial = Rc::new(Trial {
            doubts: self.judge.doubts(&version, &traded)?,
            size: from.size + patch.size(old),
            fewest: left.min(from.fewest),
            step: Some(Step { from: from.clone(), patch, declarations }),
            version,
            detours,
        });
        let is_progress = detours == 0
            && trial.is_safe()
            && self.gains.iter().all(|it| !it.is_safe() || it.fewest > left);
        self.trials_left += u64::from(is_progress && left > 0);
        self.gains.extend((detours == 0).then(|| trial.clone()));
        self.open.extend((left > 0 && (detours == 0 || trial.is_safe())).then(|| trial.clone()));
        Ok(Some(trial))
    }
}

fn tokens_in_rules(cfg: &Cfg) -> FxHashSet<&str> {
    let symbols = cfg.rules.iter().filter(|rule| rule.useful).flat_map(|rule| &rule.rhs);
    symbols
        .filter(|symbol| matches!(symbol, Symbol::Term(_)))
        .map(|&symbol| cfg.name(symbol))
        .collect()
}
