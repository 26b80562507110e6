//! The order in which verdicts are sought, and how the budget is shared out.
//!
//! Most ambiguities show within a few steps, so a short search comes first. Then come the proofs
//! that there is none, and only then longer searches. Conflicts of one cause stand or fall
//! together: once a few have withstood a search, the others are spared it.

use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::advice::advise;
use super::examples::ExampleBuilder;
use super::report::{Choice, Conflict, ConflictReport, Verdict, WhyUnknown};
use super::roots::{Root, Roots};
use crate::error::Error;
use crate::explain::options::{ExplainOptions, table_of};
use crate::explain::search::{Found, Run, Searcher, StateGraph, Strategy, Target};
use crate::grammar::{Cfg, Grammar, ItemId, Symbol, TermId};

use crate::limits::Limit;
use crate::table::{Action, ConflictCell, StateId, Table, TableKind};

/// One kind of search, run on every conflict that has no verdict yet.
#[derive(Clone, Copy)]
struct Round {
    /// One search gets the budget divided by this.
    share: u64,
    /// How many failures in a row a cause may have. The dearer the search, the fewer.
    patience: usize,
}

/// The first search for ambiguity, on likely stacks. It settles nearly all that real grammars have.
const FIRST_ROUND: Round = Round { share: 12, patience: 40 };

/// The share of a search before that one, which costs next to nothing and finds the shortest examples.
const GLANCE_SHARE: u64 = 250;

/// A proof by lookahead ends early or never, so it needs only a small part of the budget.
const LOOKAHEAD_ROUND: Round = Round { share: 10, patience: 20 };

/// The later searches for ambiguity, cheapest first.
const LONGER_SEARCHES: [(Strategy, Round); 4] = [
    (Strategy::Soonest, Round { share: 25, patience: 10 }),
    (Strategy::Guided, Round { share: 4, patience: 3 }),
    (Strategy::Shortest, Round { share: 4, patience: 3 }),
    (Strategy::Soonest, Round { share: 1, patience: 1 }),
];

/// The share of one plain example. It is of the default budget at least: every conflict needs one.
const EXAMPLE_SHARE: u64 = 5;

/// How many budgets all the failures of one kind of search may take together.
const BUDGETS_FOR_FAILURES: u64 = 5;

/// How many budgets the whole run may take, however many conflicts there are. Each round may use a third
/// of what is left, and the plain examples all the rest.
const BUDGETS_IN_ALL: u64 = 28;

/// The most pairs of actions of one cell that are compared.
const MOST_PAIRS: usize = 5_000;

/// What a step of a search can add to its nodes, queue and stacks.
const BYTES_A_STEP: u64 = 128;

/// The nodes of a search have 32-bit indices, and a step can add several.
const MOST_STEPS: u64 = 1 << 30;

impl ExplainOptions {
    /// Finds a verdict and examples for every conflict.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] if the table is too large, or [`Error::Cancelled`].
    pub fn conflicts(&self, grammar: &Grammar) -> Result<ConflictReport, Error> {
        self.conflicts_with_progress(grammar, |_, _| {})
    }

    /// As [`conflicts`](Self::conflicts). Before each search, `progress` is told how many conflicts
    /// have a verdict, and how many there are.
    ///
    /// # Errors
    ///
    /// As for [`conflicts`](Self::conflicts).
    pub fn conflicts_with_progress(
        &self,
        grammar: &Grammar,
        mut progress: impl FnMut(usize, usize),
    ) -> Result<ConflictReport, Error> {
        let most = (self.limits.get(Limit::Memory) / BYTES_A_STEP).min(MOST_STEPS);
        explain(grammar, &self.clone().budget(self.budget.min(most)), &mut progress)
    }
}

fn explain(
    grammar: &Grammar,
    options: &ExplainOptions,
    progress: &mut dyn FnMut(usize, usize),
) -> Result<ConflictReport, Error> {
    let parser = options.parser(grammar)?;
    let (cfg, table) = (&*grammar.cfg, &*table_of(&parser, options)?);
    let cells =
        table.state_ids().flat_map(|id| table.conflict_cells(id).iter().map(move |c| (id, c)));
    let mut choices = FxHashMap::default();
    let mut conflicts: Vec<Conflict> = (cells.filter(|(_, cell)| cell.is_conflict()))
        .map(|(state, cell)| describe((grammar, table), state, cell, &mut choices))
        .collect();
    if !conflicts.is_empty() {
        regroup(&mut conflicts, |conflict| collision(cfg, conflict));
        let writer = parser.writer();
        let graph = StateGraph::new(cfg, table, writer.yields(), &options.limits)?;
        let mut classifier = Classifier {
            searcher: Searcher::new(&graph, &options.limits),
            examples: ExampleBuilder::new(&parser, table, options, &writer),
            conflicts: &mut conflicts,
            graph: &graph,
            settled: 0,
            options,
            progress,
        };
        classifier.run()?;
        conflicts.iter_mut().for_each(|conflict| conflict.advice = advise(cfg, conflict));
        group_by_root(&Roots { cfg, table }, &mut conflicts);
    }
    let (table, counts) = (table.kind(), table.conflict_counts());
    Ok(ConflictReport {
        parser: parser.clone(),
        options: options.clone(),
        table,
        counts,
        conflicts,
    })
}

fn describe(
    (grammar, table): (&Grammar, &Table),
    state: StateId,
    cell: &ConflictCell,
    known: &mut FxHashMap<Action, Choice>,
) -> Conflict {
    let cfg = &*grammar.cfg;
    let branch = |&action: &Action| {
        let new = || Choice::new(grammar, action, items_of(cfg, table, state, action));
        // Only what accepts differs from state to state.
        if action == Action::Accept {
            new()
        } else {
            known.entry(action).or_insert_with(new).clone()
        }
    };
    Conflict {
        cell: (state, cell.token),
        state: table.number(state),
        token: cfg.name(Symbol::Term(cell.token)).to_owned(),
        token_label: cfg.term_label(cell.token),
        verdict: Verdict::Unknown,
        why_unknown: if cell.actions().is_empty() {
            WhyUnknown::Overruled
        } else {
            WhyUnknown::Unsearched
        },
        advice: None,
        cause: 0,
        root: String::new(),
        branches: cell.left.iter().map(branch).collect(),
        examples: Vec::new(),
    }
}

/// The items of `state` that ask for `action`.
fn items_of(cfg: &Cfg, table: &Table, state: StateId, action: Action) -> Vec<ItemId> {
    match action {
        Action::Shift(to) => table.kernel(to).iter().map(|item| ItemId(item.0 - 1)).collect(),
        Action::Reduce(rule) => vec![cfg.rules[rule].item(cfg.rules[rule].rhs.len())],
        Action::Accept => {
            let kernel = table.kernel(state).iter().copied();
            kernel.filter(|&item| cfg.start_rules.contains(&cfg.items[item].rule)).collect()
        }
    }
}

/// The rules that reduce, and whether the shift goes on with a rule or starts one.
fn collision(cfg: &Cfg, conflict: &Conflict) -> impl Hash + Eq + use<> {
    let part = |branch: &Choice| match branch.action {
        Action::Reduce(rule) => (Some(rule), false),
        _ => (None, branch.item_ids().iter().any(|&item| cfg.items[item].dot > 0)),
    };
    conflict.branches.iter().map(part).collect::<Vec<_>>()
}

/// Numbers the causes by `key`, in the order of their first conflicts.
fn regroup<K: Hash + Eq>(conflicts: &mut [Conflict], key: impl Fn(&Conflict) -> K) {
    let mut numbers = FxHashMap::default();
    for conflict in conflicts {
        let fresh = numbers.len();
        conflict.cause = *numbers.entry(key(conflict)).or_insert(fresh);
    }
}

fn group_by_root(roots: &Roots, conflicts: &mut [Conflict]) {
    let mut groups: IndexMap<Root, Vec<usize>> = IndexMap::new();
    for (index, conflict) in conflicts.iter().enumerate() {
        groups.entry(roots.of(conflict)).or_default().push(index);
    }
    for (cause, (root, members)) in groups.into_iter().enumerate() {
        let sentence =
            roots.sentence(&root, &Vec::from_iter(members.iter().map(|&at| &conflicts[at])));
        for index in members {
            (conflicts[index].cause, conflicts[index].root) = (cause, sentence.clone());
            if let Root::Unreserved(word) = root {
                let word = roots.cfg.term_label(word);
                conflicts[index].advice = Some(format!(
                    "reserve {word}: take it out of the names, at the price of inputs that use it as one"
                ));
            }
        }
    }
}

struct Classifier<'a> {
    conflicts: &'a mut [Conflict],
    graph: &'a StateGraph<'a>,
    searcher: Searcher<'a>,
    examples: ExampleBuilder<'a>,
    options: &'a ExplainOptions,
    progress: &'a mut dyn FnMut(usize, usize),
    settled: usize,
}

impl Classifier<'_> {
    fn run(&mut self) -> Result<(), Error> {
        let budget = self.options.budget;
        self.mark_unreachable();
        self.round(FIRST_ROUND.patience, |this, index| {
            let has_lead = this.searcher.has_lead(this.conflicts[index].cell.0);
            Ok(!has_lead
                && this.seek_ambiguity(index, Strategy::Shortest, budget / GLANCE_SHARE)?
                || this.seek_ambiguity(index, Strategy::Guided, budget / FIRST_ROUND.share)?)
        })?;
        self.try_stronger_tables()?;
        self.round(LOOKAHEAD_ROUND.patience, |this, index| this.seek_lookahead(index))?;
        for (strategy, Round { share, patience }) in LONGER_SEARCHES {
            self.round(patience, |this, index| {
                this.seek_ambiguity(index, strategy, budget / share)
            })?;
        }
        for index in self.turns(|conflict| conflict.examples.is_empty()) {
            if self.work() < self.last_step() {
                self.illustrate(index, &[self.conflicts[index].cell.1])?;
            }
        }
        Ok(())
    }

    /// Marks the conflicts in which no sentence can have a choice.
    fn mark_unreachable(&mut self) {
        for index in 0..self.conflicts.len() {
            let Conflict { cell: (state, token), why_unknown, .. } = self.conflicts[index];
            self.conflicts[index].why_unknown = match why_unknown {
                WhyUnknown::Unsearched if self.pairs(index).is_empty() => WhyUnknown::Repeated,
                WhyUnknown::Unsearched if !self.graph.is_used(state) => WhyUnknown::NoSentence,
                WhyUnknown::Unsearched if self.usable_actions(index).len() < 2 => {
                    WhyUnknown::NoSentence
                }
                WhyUnknown::Unsearched if Some(token) == self.graph.cfg.error_token => {
                    WhyUnknown::NoSentence
                }
                why_unknown => why_unknown,
            };
        }
    }

    /// The actions that do not lead only into `error` rules.
    fn usable_actions(&self, index: usize) -> Vec<Action> {
        let (state, token) = self.conflicts[index].cell;
        let actions = self.graph.table.actions(state, token).iter().copied();
        actions
            .filter(|&action| !matches!(action, Action::Shift(to) if !self.graph.is_used(to)))
            .collect()
    }

    /// Gives each undecided conflict to `attempt`, which tells whether the work was worth it.
    fn round(
        &mut self,
        patience: usize,
        mut attempt: impl FnMut(&mut Self, usize) -> Result<bool, Error>,
    ) -> Result<(), Error> {
        let mut failures = vec![0; self.conflicts.len()];
        let mut wasted = 0;
        let is_open = |it: &Conflict| {
            let is_undecided = matches!(
                it.why_unknown,
                WhyUnknown::Unsearched | WhyUnknown::Budget | WhyUnknown::Unbounded
            );
            it.verdict == Verdict::Unknown && is_undecided
        };
        let until = self.work() + self.last_step().saturating_sub(self.work()) / 3;
        for index in self.turns(is_open) {
            let (cause, before) = (self.conflicts[index].cause, self.work());
            if before > until {
                break;
            } else if failures[cause] >= patience
                || wasted > self.options.budget * BUDGETS_FOR_FAILURES
            {
                continue;
            }
            (self.progress)(self.settled, self.conflicts.len());
            if self.conflicts[index].why_unknown == WhyUnknown::Unsearched {
                self.conflicts[index].why_unknown = WhyUnknown::Budget;
            }
            if attempt(self, index)? {
                failures[cause] = 0;
            } else {
                failures[cause] += 1;
                // One search that overshoots must not use up the turns of all the others.
                wasted += (self.work() - before).min(2 * self.options.budget);
            }
        }
        Ok(())
    }

    /// The conflicts that are `wanted`. Every cause has its first turn before any has its second.
    fn turns(&self, wanted: impl Fn(&Conflict) -> bool) -> Vec<usize> {
        let (mut turns, mut order) = (vec![0; self.conflicts.len()], Vec::new());
        for (index, conflict) in self.conflicts.iter().enumerate().filter(|it| wanted(it.1)) {
            turns[conflict.cause] += 1;
            order.push((turns[conflict.cause], index));
        }
        order.sort_unstable();
        order.into_iter().map(|(_, index)| index).collect()
    }

    fn work(&self) -> u64 {
        self.searcher.work() + self.examples.work()
    }

    /// A small budget shortens each search, and leaves every conflict its turn.
    fn last_step(&self) -> u64 {
        self.options.budget.max(ExplainOptions::BUDGET) * BUDGETS_IN_ALL
    }

    fn settle(&mut self, index: usize, verdict: Verdict) {
        self.conflicts[index].verdict = verdict;
        self.settled += 1;
    }

    /// The pairs of actions that can give different trees.
    fn pairs(&self, index: usize) -> Vec<[Action; 2]> {
        let branches = &self.conflicts[index].branches;
        let original =
            |action: Action| action.rule().map(|rule| self.graph.cfg.rules[rule].original);
        let pairs = (1..branches.len()).flat_map(|second| {
            (0..second).map(move |first| [first, second].map(|at| branches[at].action))
        });
        pairs.filter(|&[a, b]| original(a) != original(b)).take(MOST_PAIRS).collect()
    }

    fn seek_ambiguity(
        &mut self,
        index: usize,
        strategy: Strategy,
        budget: u64,
    ) -> Result<bool, Error> {
        let (Conflict { cell, why_unknown, .. }, pairs) =
            (&self.conflicts[index], self.pairs(index));
        if *why_unknown == WhyUnknown::Unbounded {
            return Ok(true);
        }
        let confirm = &mut |runs: &_| self.examples.confirm(*cell, runs);
        match self.searcher.ambiguity(
            &mut Target { cell: *cell, pairs: &pairs, confirm },
            strategy,
            budget,
        )? {
            Found::Yes(examples) => {
                self.conflicts[index].examples = examples.into();
                self.settle(index, Verdict::Ambiguous);
            }
            Found::Impossible if pairs.len() < MOST_PAIRS => {
                self.conflicts[index].why_unknown = WhyUnknown::Unbounded;
            }
            Found::Impossible | Found::NotYet => return Ok(false),
        }
        Ok(true)
    }

    fn seek_lookahead(&mut self, index: usize) -> Result<bool, Error> {
        let (cell, pairs) = (self.conflicts[index].cell, self.pairs(index));
        let budget = self.options.budget / LOOKAHEAD_ROUND.share / pairs.len() as u64;
        let mut longest = (Vec::new(), pairs[0]);
        for &pair in &pairs {
            self.options.limits.poll()?;
            match self.searcher.longest_common(cell, pair, budget) {
                Some(_) if pairs.len() == MOST_PAIRS => return Ok(false),
                Some(common) if common.len() > longest.0.len() => longest = (common, pair),
                Some(_) => {}
                None => return Ok(false),
            }
        }
        match longest {
            (common, _) if common.is_empty() => {
                self.conflicts[index].why_unknown = WhyUnknown::NoSentence
            }
            (common, pair) => {
                self.settle(index, Verdict::Lookahead(common.len() + 1));
                self.illustrate_by(index, &pair, &common)?;
            }
        }
        Ok(true)
    }

    fn try_stronger_tables(&mut self) -> Result<(), Error> {
        let StateGraph { cfg, table, .. } = *self.graph;
        let stronger: &[TableKind] = match table.kind() {
            TableKind::Lr0 => &[TableKind::Slr, TableKind::Lalr, TableKind::Ielr],
            TableKind::Slr => &[TableKind::Lalr, TableKind::Ielr],
            TableKind::Lalr => &[TableKind::Ielr],
            _ => &[],
        };
        for &kind in stronger {
            // Merging states never makes a reduction meet a shift that it did not meet before.
            let is_candidate = |conflict: &Conflict| {
                let meets_shift = !matches!(conflict.branches[0].action, Action::Reduce(_));
                conflict.verdict == Verdict::Unknown
                    && !(table.kind() == TableKind::Lalr && meets_shift && !table.lost_actions())
            };
            let candidates: Vec<usize> =
                (0..self.conflicts.len()).filter(|&at| is_candidate(&self.conflicts[at])).collect();
            if candidates.is_empty() {
                break;
            }
            let better = match kind {
                TableKind::Ielr => table.split(cfg, &self.options.limits)?,
                _ => self.options.table_within_limits(cfg, kind)?,
            };
            let Some(better) = better else { break };
            let mut left: FxHashMap<&[ItemId], Vec<TermId>> = FxHashMap::default();
            for state in better.state_ids() {
                let conflicts =
                    better.conflict_cells(state).iter().filter(|cell| cell.is_conflict());
                left.entry(better.kernel(state))
                    .or_default()
                    .extend(conflicts.map(|cell| cell.token));
            }
            for index in candidates {
                let (state, token) = self.conflicts[index].cell;
                if !left.get(table.kernel(state)).is_some_and(|tokens| tokens.contains(&token)) {
                    self.settle(index, Verdict::Merge(kind));
                }
            }
        }
        Ok(())
    }

    fn illustrate(&mut self, index: usize, script: &[TermId]) -> Result<(), Error> {
        let (state, token) = self.conflicts[index].cell;
        let is_usable = self.graph.is_used(state) && Some(token) != self.graph.cfg.error_token;
        let actions = if is_usable { self.usable_actions(index) } else { Vec::new() };
        self.illustrate_by(index, &actions, script)
    }

    /// Finds a sentence for each of two `actions` that goes on with `script`, and if it can, two
    /// that are alike up to the conflict.
    fn illustrate_by(
        &mut self,
        index: usize,
        actions: &[Action],
        script: &[TermId],
    ) -> Result<(), Error> {
        let cell = self.conflicts[index].cell;
        let budget = self.options.budget.max(ExplainOptions::BUDGET) / EXAMPLE_SHARE;
        let mut seek = |action, like: Option<&_>| {
            self.searcher.sentence((cell.0, action), script, like, budget)
        };
        let mut found: Vec<(Action, Run)> = Vec::new();
        for &action in actions {
            let alike = match found.first() {
                Some((_, first)) => seek(action, Some(&first.prefix))?,
                None => None,
            };
            let is_alike = alike.is_some();
            let Some(run) = (if is_alike { alike } else { seek(action, None)? }) else { continue };
            if let (Some((earlier, first)), false) = (found.first_mut(), is_alike)
                && let Some(again) = seek(*earlier, Some(&run.prefix))?
            {
                *first = again;
            }
            found.push((action, run));
            if found.len() == 2 {
                break;
            }
        }
        let examples = found.iter().map(|(_, run)| self.examples.example(cell, run).0);
        self.conflicts[index].examples = examples.collect();
        Ok(())
    }
}
