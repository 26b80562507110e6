//! A best-first search among series of patches. Each is tried: its text is read, and its table built.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::declarations::Declarations;
use super::patch::{Change, Patch};
use super::precedence::declare;
use super::ranks::Clash;
use super::rewrites;
use super::safety::{Doubts, Judge};
use super::version::Version;
use crate::error::Error;
use crate::explain::options::ExplainOptions;
use crate::grammar::{Cfg, Symbol, TermId};
use crate::source::Code;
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

    /// The [traded](Patch::traded) non-terminals of all its steps.
    pub(super) fn traded(&self) -> Vec<&str> {
        self.steps().into_iter().flat_map(|step| &step.patch.traded).map(String::as_str).collect()
    }

    pub(super) fn is_safe(&self) -> bool {
        self.doubts.count() == 0
    }

    pub(super) fn makes(&self, change: Change) -> bool {
        self.steps().iter().any(|step| step.patch.change == change)
    }

    /// Whether the doubts come of bringing the file's own `%nonassoc` to bear.
    pub(super) fn follows_declarations(&self) -> bool {
        self.doubts.forbid_chains(&self.version) && !self.makes(Change::Precedence)
    }

    /// Whether it leaves no more conflicts, doubts or work by hand than `other`.
    fn does_as_well_as(&self, other: &Trial) -> bool {
        let by_hand = |trial: &Trial| -> usize {
            trial.steps().iter().map(|step| step.patch.by_hand.len()).sum()
        };
        self.version.conflict_count() <= other.version.conflict_count()
            && self.doubts.count() <= other.doubts.count()
            && by_hand(self) <= by_hand(other)
    }
}

pub(super) struct Search<'a> {
    original: &'a Rc<Trial>,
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
    pub(super) fn new(
        original: &'a Rc<Trial>,
        options: &'a ExplainOptions,
        text: &'a dyn Fn(&str) -> String,
    ) -> Self {
        Search {
            judge: Judge::new(&original.version, options),
            trials_left: 0,
            seen: FxHashSet::from_iter([original.version.text().to_owned()]),
            open: vec![original.clone()],
            gains: Vec::new(),
            original,
            options,
            text,
        }
    }

    /// How many patches the budget pays for.
    fn allowance(&self) -> u64 {
        let version = &self.original.version;
        let cost = version.table.state_count() as u64 + version.text().len() as u64 / LEAST_TRIAL;
        (self.options.budget / SHARE / cost.max(LEAST_TRIAL)).max(FEWEST_TRIALS)
    }

    /// The trials that lessen the conflicts of the original.
    pub(super) fn run(&mut self, has_ambiguity: bool) -> Result<Vec<Rc<Trial>>, Error> {
        self.trials_left = self.allowance();
        while let Some(trial) = self.next() {
            // Precedence seldom helps but at an ambiguity, so otherwise it gets only the trials left over.
            if has_ambiguity {
                self.try_precedence(&trial)?;
            }
            let patches = if self.trials_left > 0 {
                rewrites::candidates(&trial.version, self.text)
            } else {
                Vec::new()
            };
            for patch in patches {
                let rewritten = self.attempt(&trial, patch)?;
                // Writing a rule out often makes more conflicts, which precedence then settles.
                if let Some(rewritten) =
                    rewritten.filter(|it| has_ambiguity && it.detours > 0 && it.is_safe())
                {
                    self.try_precedence(&rewritten)?;
                }
            }
            if !has_ambiguity {
                self.try_precedence(&trial)?;
            }
        }
        Ok(std::mem::take(&mut self.gains))
    }

    /// `trial` without the steps and the declarations that it does as well without.
    pub(super) fn minimised(&mut self, mut trial: Rc<Trial>) -> Result<Rc<Trial>, Error> {
        self.trials_left = self.allowance();
        // The last step is one that lessened the conflicts, so it stays.
        let mut skipped = 0;
        while skipped + 1 < trial.steps().len() {
            match self.replay_without(&trial, skipped)? {
                Some(shorter) if shorter.does_as_well_as(&trial) => trial = shorter,
                _ => skipped += 1,
            }
        }
        let declared = Declarations::new(self.original.version.cfg(), &trial.version);
        let Some(patch) = declared.without_needless() else { return Ok(trial) };
        let size = trial.size.saturating_sub(patch.size(trial.version.text()));
        let pruned = self.apply(&trial, patch)?.filter(|it| it.does_as_well_as(&trial));
        Ok(pruned.map_or(trial, |pruned| Rc::new(Trial { size, ..pruned })))
    }

    /// Takes the steps of `trial` again but for one, as far as they still apply.
    fn replay_without(
        &mut self,
        trial: &Trial,
        skipped: usize,
    ) -> Result<Option<Rc<Trial>>, Error> {
        let steps = trial.steps();
        let mut now = steps[skipped].from.clone();
        for step in &steps[skipped + 1..] {
            let patch = match step.patch.change {
                _ if self.trials_left == 0 => return Ok(None),
                Change::Precedence => self.declaration(&now.version, &clashes(&now.version)),
                _ => rewrites::candidates(&now.version, self.text)
                    .into_iter()
                    .find(|patch| patch.summary == step.patch.summary),
            };
            let Some(patch) = patch else { continue };
            self.trials_left -= 1;
            let Some(next) = self.apply(&now, patch)? else { return Ok(None) };
            now = Rc::new(next);
        }
        Ok(Some(now))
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

    fn declaration(&self, version: &Version, clashes: &[Clash]) -> Option<Patch> {
        declare(version, clashes, &|token: TermId| {
            (self.text)(&version.cfg().terminals[token].name)
        })
    }

    /// Ranks all rules that meet a shift, and then those alone for which that was shown safe.
    fn try_precedence(&mut self, from: &Rc<Trial>) -> Result<(), Error> {
        if !from.version.syntax().has_precedence {
            return Ok(());
        }
        let mut clashes = clashes(&from.version);
        for _ in 0..RETREATS {
            let Some(patch) = self.declaration(&from.version, &clashes) else { break };
            let Some(trial) = self.attempt(from, patch)? else { break };
            let culprits = trial.doubts.ranked_rules(&trial.version);
            if clashes.extract_if(.., |clash| culprits.contains(&clash.0)).count() == 0 {
                break;
            }
        }
        Ok(())
    }

    /// Tries `patch` if it is new and the budget allows, and notes what it gains.
    fn attempt(&mut self, from: &Rc<Trial>, patch: Patch) -> Result<Option<Rc<Trial>>, Error> {
        let text = patch.apply(from.version.text());
        let text = text.filter(|text| self.trials_left > 0 && self.seen.insert(text.clone()));
        let Some(text) = text else { return Ok(None) };
        self.trials_left -= 1;
        let Some(version) = self.read(from, &text)? else { return Ok(None) };
        let left = version.conflict_count();
        let most = match patch.change {
            Change::Precedence => from.version.conflict_count(),
            _ => usize::MAX,
        };
        if left >= most || left >= from.fewest && from.detours >= DETOURS {
            return Ok(None);
        }
        let trial = Rc::new(self.judged(from, patch, version)?);
        let is_gain = trial.detours == 0;
        let is_progress = is_gain
            && trial.is_safe()
            && self.gains.iter().all(|it| !it.is_safe() || it.fewest > left);
        self.trials_left += u64::from(is_progress && left > 0);
        self.gains.extend(is_gain.then(|| trial.clone()));
        self.open.extend((left > 0 && (is_gain || trial.is_safe())).then(|| trial.clone()));
        Ok(Some(trial))
    }

    fn apply(&mut self, from: &Rc<Trial>, patch: Patch) -> Result<Option<Trial>, Error> {
        let Some(text) = patch.apply(from.version.text()) else { return Ok(None) };
        self.read(from, &text)?.map(|version| self.judged(from, patch, version)).transpose()
    }

    fn read(&self, from: &Trial, text: &str) -> Result<Option<Version>, Error> {
        // The plain notation cuts words by what else the file holds.
        let reads_alike = |version: &Version| {
            tokens_in_rules(version.cfg()) == tokens_in_rules(from.version.cfg())
                && version.implied_start() == from.version.implied_start()
                && (version.syntax().has_precedence
                    || blemishes(version) <= blemishes(&from.version))
        };
        Ok(from.version.with_text(text, self.options)?.filter(reads_alike))
    }

    /// The trial whose last step makes `version` out of `from`, by `patch`.
    fn judged(&mut self, from: &Rc<Trial>, patch: Patch, version: Version) -> Result<Trial, Error> {
        let left = version.conflict_count();
        let mut trial = Trial {
            doubts: Doubts::default(),
            size: from.size + patch.size(from.version.text()),
            fewest: left.min(from.fewest),
            detours: if left < from.fewest { 0 } else { from.detours + 1 },
            step: Some(Step { from: from.clone(), patch }),
            version,
        };
        trial.doubts = self.judge.doubts(&trial.version, &trial.traded())?;
        Ok(trial)
    }
}

/// Each rule whose reduction meets a shift, with the token.
fn clashes(version: &Version) -> Vec<Clash> {
    let cells = version.conflicts().filter(|(_, cell)| cell.keeps_shift());
    let clashes = cells.flat_map(|(_, cell)| {
        cell.left.iter().copied().filter_map(Action::rule).map(|rule| (rule, cell.token))
    });
    clashes.collect()
}

/// How many things the grammar's own tool would refuse, and how many alternatives repeat another.
/// A notation without precedence counts those once, which only hides their conflict.
fn blemishes(version: &Version) -> usize {
    let codes = version.cfg().warnings.iter().map(|it| it.code());
    let warned = codes.filter(|it| matches!(it, Code::ToolDiffers | Code::RepeatedAlternative));
    warned.count() + version.repeat_count()
}

fn tokens_in_rules(cfg: &Cfg) -> FxHashSet<&str> {
    let symbols = cfg.rules.iter().filter(|rule| rule.useful).flat_map(|rule| &rule.rhs);
    symbols
        .filter(|symbol| matches!(symbol, Symbol::Term(_)))
        .map(|&symbol| cfg.name(symbol))
        .collect()
}
