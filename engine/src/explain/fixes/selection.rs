//! Which trials are worth showing, and in what order.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::grouping::Ambiguity;
use super::liveness::Liveness;
use super::patch::{Change, line_of, line_starts};
use super::search::{SIZE_RATIO, Trial};
use super::version::same_tokens;
use crate::grammar::Cfg;

/// How many fixes are given.
const MOST_FIXES: usize = 3;

/// A trial, with what it would cost the user.
pub(super) struct Candidate {
    pub(super) trial: Rc<Trial>,
    /// Each a line of the new text, and what to do there.
    pub(super) by_hand: Vec<(usize, String)>,
    /// The readings that the grammar's own tool takes today, and would not take afterwards.
    pub(super) dropped: IndexSet<String>,
    may_drop: bool,
}

impl Candidate {
    /// `cfg` is the original grammar, and `liveness` and `ambiguities` are of that.
    pub(super) fn new(
        trial: Rc<Trial>,
        cfg: &Cfg,
        liveness: &Liveness,
        ambiguities: &[Ambiguity],
    ) -> Self {
        let (version, mut by_hand, mut dropped) = (&trial.version, Vec::new(), IndexSet::new());
        for step in trial.steps() {
            let (text, patch) = (step.from.version.text(), &step.patch);
            for (line, _) in &mut by_hand {
                let offset = line_starts(text).nth(*line - 1).unwrap_or(text.len());
                *line = patch.line_after(text, offset);
            }
            by_hand.extend(
                patch.by_hand.iter().map(|(at, it)| (patch.line_after(text, *at), it.clone())),
            );
            dropped.extend(patch.dropped.iter().cloned());
        }
        let now = Liveness::new(version);
        if trial.makes(Change::Precedence) {
            dropped
                .extend(now.rules_starved_since(liveness).iter().map(|rule| format!("`{rule}`")));
        }
        let harmed = now.actions_harmed_since(liveness, trial.makes(Change::Rules));
        by_hand.extend(harmed.into_iter().map(|(at, note)| (line_of(version.text(), at), note)));
        if let Some(rule) = dropped.first().filter(|_| by_hand.is_empty())
            && let Some(action) = now.first_action()
        {
            let note = format!("check the values and the actions where {rule} was reduced");
            by_hand.push((line_of(version.text(), action), note));
        }
        let original = &trial.steps()[0].from.version;
        if let Some(word) = original.first_preference()
            && (trial.makes(Change::Rules) || trial.makes(Change::Precedence))
        {
            let place = version.first_preference().map_or(0, |it| it.start);
            let note =
                format!("check that it leaves the readings that `{}` takes", original.at(word));
            by_hand.push((line_of(version.text(), place), note));
        }
        by_hand.sort();
        by_hand.dedup();
        let syntax = cfg.notation.syntax();
        // For another tool, yacc's default is only a hint at the alternative that it takes.
        let may_drop = syntax.deciding_tool.is_some() && !dropped.is_empty();
        if syntax.yacc_tool.is_none() {
            dropped.clear();
        }
        if dropped.is_empty() && syntax.tool().is_some() {
            let there = same_tokens(cfg, version.cfg());
            dropped.extend(ambiguities.iter().filter_map(|it| it.dropped(version, &there)));
        }
        Candidate { trial, by_hand, dropped, may_drop }
    }

    fn left(&self) -> usize {
        self.trial.version.conflict_count()
    }

    /// The first words of its steps.
    fn verbs(&self) -> FxHashSet<&str> {
        self.trial.steps().iter().filter_map(|it| it.patch.summary.split(' ').next()).collect()
    }

    /// Whether it says nothing new after `better`.
    fn is_beaten_by(&self, better: &Candidate) -> bool {
        if !self.trial.is_safe() {
            return better.left() <= self.left();
        }
        let is_outdone =
            better.left() < self.left() || self.trial.size > better.trial.size * SIZE_RATIO;
        (better.by_hand.is_empty() || !self.by_hand.is_empty())
            && (better.trial.is_safe() && is_outdone || better.verbs().is_subset(&self.verbs()))
    }
}

/// The place of a fix by what was shown of it, and by whether it leaves a conflict.
pub(super) fn class(is_proven: bool, is_as_declared: bool, is_whole: bool) -> u8 {
    match (is_proven, is_whole) {
        (true, true) => 0,
        (false, true) if is_as_declared => 1,
        (true, false) => 2,
        (false, _) => 3,
    }
}

/// The candidates that are worth showing, the best first.
pub(super) fn best(mut candidates: Vec<Candidate>) -> Vec<Candidate> {
    candidates.sort_by_cached_key(|it| {
        let trial = &it.trial;
        let class = class(trial.is_safe(), trial.follows_declarations(), it.left() == 0);
        let costs = [
            it.may_drop || !it.dropped.is_empty(),
            !it.by_hand.is_empty(),
            trial.makes(Change::Rules),
        ];
        (class, it.left(), costs, trial.size)
    });
    let mut kept: Vec<Candidate> = Vec::new();
    for candidate in candidates {
        if kept.len() < MOST_FIXES && !kept.iter().any(|better| candidate.is_beaten_by(better)) {
            kept.push(candidate);
        }
    }
    kept
}
