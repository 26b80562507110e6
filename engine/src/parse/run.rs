//! One parse by one method, fed tokens a few at a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use smallvec::SmallVec;

use super::chart::cyk;
use super::chart::earley::Earley;
use super::dense_table::DenseTable;
use super::errors::yacc::Recovering;
use super::glr::{Glr, Heads, Hybrid};
use super::ll::Predictive;
use super::lr::{Stack, Stop};
use super::observer::{Context, Event, NoObserver, Observer, Outcome};
use super::plan::{Method, Plan};
use super::steering::Steering;
use crate::analysis::ends_needed;
use crate::forest::{Arena, Engine, NodeRef, ToolRun, Work, reserve_large};
use crate::grammar::first_tree::FirstTree;
use crate::grammar::{Cfg, NontermId, RuleId, TermId};
use crate::lexer::Cut;
use crate::limits::Halt;

/// The most tokens between two checks of the limits.
const BATCH: usize = 4096;

/// The same, for a forest that may be given up: few enough that a cubic one cannot grow large in between.
const ROOM_BATCH: usize = 128;

enum Machine {
    Lr(Stack),
    Recovering(Recovering),
    Hybrid(Box<Hybrid>),
    Glr(Box<Glr>),
    Earley(Box<Earley>),
    /// It starts at the end of the input; this is the size of its chart.
    Cyk(usize),
    Ll(Predictive),
}

pub(crate) struct Run {
    plan: Arc<Plan>,
    method: Method,
    machine: Machine,
    /// All tokens so far, if the method will read them again.
    history: Option<Vec<TermId>>,
    fed: usize,
    /// If the machine would accept more than the grammar's own tool.
    steering: Option<Box<Steering>>,
    /// While Earley may yet take over from GLR.
    trial: Option<EarleyTrial>,
    /// The rival tokens that are under way in a replay, the first to end on top.
    arrivals: BinaryHeap<Reverse<(u32, Cut)>>,
    /// It refuses an `$end` that rules could take but that leads to no sentence.
    pub(super) tries_end: bool,
}

impl Run {
    pub(super) fn new(plan: &Arc<Plan>, method: Method, arena: &mut Arena) -> Result<Self, Halt> {
        let rereads = match method {
            Method::LrThenEarley | Method::LrThenCyk | Method::Cyk | Method::ForkingOrEarley => {
                true
            }
            Method::Earley => plan.lost_actions(),
            _ => false,
        };
        let machine = Machine::new(plan, method, arena)?;
        let trial = (method == Method::ForkingOrEarley).then(EarleyTrial::new);
        let needs_steering = |dense: &&Arc<DenseTable>| match machine {
            Machine::Hybrid(_) | Machine::Lr(_) => {
                !dense.yacc_choice && dense.table.conflict_counts() != (0, 0)
            }
            _ => method != Method::Recovering,
        };
        let steering = plan.dense.as_ref().filter(|_| plan.is_steered()).filter(needs_steering);
        let steering = steering
            .map(|dense| Steering::new(dense.yacc_twin(&plan.grammar.cfg), plan.cyclic).into());
        Ok(Run {
            steering,
            plan: Arc::clone(plan),
            method,
            machine,
            history: rereads.then(Vec::new),
            fed: 0,
            trial,
            arrivals: BinaryHeap::new(),
            tries_end: false,
        })
    }

    /// Takes the next tokens, whose spans the arena already has. After `$end` it needs no more.
    pub(crate) fn feed<O: Observer>(
        &mut self,
        tokens: &[TermId],
        arena: &mut Arena,
        observer: &mut O,
    ) -> Result<Outcome, Halt> {
        let plan = Arc::clone(&self.plan);
        let cx =
            &mut Context { cfg: &plan.grammar.cfg, limits: &plan.options.limits, arena, observer };
        let allowed = self.steering.as_mut().map(|it| it.take(tokens, cx.cfg, cx.limits));
        if let Some(allowed) = allowed.filter(|&it| it < tokens.len()) {
            self.feed_all(&tokens[..allowed], cx)?;
            return Ok(Outcome::Rejected(Some(self.fed)));
        }
        let ends_input = tokens.last() == Some(&TermId::END);
        let tries_end =
            ends_input && self.tries_end && plan.dense.as_ref().is_some_and(|it| it.ends > 0);
        let (front, end) = tokens.split_at(tokens.len() - usize::from(tries_end));
        let mut outcome = self.feed_all(front, cx)?;
        if tries_end && outcome == Outcome::NeedsInput {
            outcome = match self.graph(cx.arena).is_none_or(|glr| glr.admits(end, true, cx.cfg)) {
                true => self.feed_all(end, cx)?,
                false => Outcome::Rejected(Some(self.fed)),
            };
        }
        if outcome == Outcome::NeedsInput && ends_input {
            outcome = self.repeat_end(cx)?;
        }
        match outcome {
            Outcome::Accepted(root) => self.disambiguate(root, cx),
            // Precedence may have ruled out an earlier token, and `error` rules may admit a later one.
            Outcome::Rejected(_) if self.is_chart() && plan.lost_actions() => {
                Ok(Outcome::Rejected(None))
            }
            other => Ok(other),
        }
    }

    /// A bison grammar may use `$end` in its rules, and a lexer gives it again as often as asked.
    fn repeat_end<O: Observer>(&mut self, cx: &mut Context<O>) -> Result<Outcome, Halt> {
        for _ in 0..ends_needed(cx.cfg).saturating_mul(self.fed) {
            cx.arena.spans.extend(cx.arena.spans.last().copied());
            match self.feed_batch(&[TermId::END], cx)? {
                Outcome::NeedsInput => {}
                Outcome::Rejected(_) => break,
                accepted => return Ok(accepted),
            }
        }
        Ok(Outcome::Rejected(None))
    }

    fn feed_all<O: Observer>(
        &mut self,
        mut tokens: &[TermId],
        cx: &mut Context<O>,
    ) -> Result<Outcome, Halt> {
        let mut outcome = Outcome::NeedsInput;
        while !tokens.is_empty() && outcome == Outcome::NeedsInput {
            // Earley is tried after the same tokens, however they are fed.
            let most =
                self.trial.as_ref().map_or(BATCH, |_| TRIAL_INTERVAL - self.fed % TRIAL_INTERVAL);
            let most = if self.plan.room.is_some() { most.min(ROOM_BATCH) } else { most };
            let cuts = &cx.arena.cuts;
            let next_cut = cuts.get(cuts.partition_point(|cut| (cut.from as usize) < self.fed));
            let plain = next_cut.map_or(most, |cut| most.min(cut.from as usize - self.fed));
            let batch;
            (batch, tokens) = tokens.split_at(plain.clamp(1, tokens.len()));
            outcome =
                if plain > 0 { self.feed_batch(batch, cx)? } else { self.replay(batch[0], cx)? };
        }
        Ok(outcome)
    }

    fn note(&mut self, tokens: &[TermId]) {
        if let Some(history) = &mut self.history {
            reserve_large(history, tokens.len());
            history.extend_from_slice(tokens);
        }
        self.fed += tokens.len();
    }

    fn forget_from(&mut self, position: usize) {
        self.fed = position;
        self.history.iter_mut().for_each(|history| history.truncate(position));
    }

    fn feed_batch<O: Observer>(
        &mut self,
        tokens: &[TermId],
        cx: &mut Context<O>,
    ) -> Result<Outcome, Halt> {
        self.note(tokens);
        let history = self.history.as_deref().unwrap_or_default();
        let Some(outcome) = self.machine.feed(tokens, history, &self.plan, cx)? else {
            return self.restart(cx);
        };
        cx.check(self.machine.bytes() + size_of_val(history))?;
        if let Some(room) = self.plan.room {
            room.check(cx.arena, self.machine.bytes(), self.fed)?;
        }
        if outcome == Outcome::NeedsInput
            && self.fed.is_multiple_of(TRIAL_INTERVAL)
            && self
                .trial
                .take_if(|trial| trial.wins(&self.plan, history, cx.arena, self.machine.steps()))
                .is_some()
        {
            return self.restart(cx);
        } else if let Outcome::Rejected(Some(wrong)) = outcome {
            self.forget_from(wrong);
        }
        Ok(outcome)
    }

    /// Starts again from the first token, with a chart parser.
    fn restart<O: Observer>(&mut self, cx: &mut Context<O>) -> Result<Outcome, Halt> {
        let (method, engine) = match self.method {
            Method::LrThenCyk => (Method::Cyk, Engine::Cyk),
            _ => (Method::Earley, Engine::Earley),
        };
        let position = match &self.machine {
            Machine::Lr(stack) => stack.position,
            _ => self.fed as u32,
        };
        cx.tell(Event::Restart { engine }, position);
        self.machine = Machine::new(&self.plan, method, cx.arena)?;
        let history = self.history.replace(Vec::new()).unwrap_or_default();
        self.fed = 0;
        self.feed_all(&history, cx)
    }

    /// Takes the rival tokens that the arena has at this position, and those that lead to the next.
    fn replay<O: Observer>(&mut self, kind: TermId, cx: &mut Context<O>) -> Result<Outcome, Halt> {
        if let Machine::Lr(_) = self.machine {
            self.note(&[kind]);
            return self.restart(cx);
        }
        let cuts = Cut::from(&cx.arena.cuts, self.fed as u32);
        self.arrivals
            .extend(cuts.iter().filter(|cut| cut.to > 0).map(|&cut| Reverse((cut.to, cut))));
        let mut kinds: SmallVec<[TermId; 4]> = cuts.iter().map(|cut| cut.kind).collect();
        kinds.dedup();
        self.leave_in(&kinds, cx)?;
        let mut arriving = SmallVec::<[Cut; 4]>::new();
        while self.arrivals.peek().is_some_and(|next| next.0.0 as usize == self.fed) {
            arriving.extend(self.arrivals.pop().map(|next| next.0.1));
        }
        arriving.dedup_by_key(|cut| (cut.from, cut.kind));
        self.arrive_in(&arriving, cx);
        Ok(Outcome::NeedsInput)
    }

    fn leave_in<O: Observer>(&mut self, kinds: &[TermId], cx: &mut Context<O>) -> Result<(), Halt> {
        match &mut self.machine {
            Machine::Earley(earley) => earley.leave(kinds, cx)?,
            machine => machine.graph(cx).map_or(Ok(()), |glr| glr.leave(kinds, cx))?,
        }
        self.note(&kinds[..1]);
        cx.check(self.machine.bytes())
    }

    fn arrive_in<O: Observer>(&mut self, cuts: &[Cut], cx: &mut Context<O>) {
        match &mut self.machine {
            Machine::Earley(earley) => earley.arrive(cuts, cx),
            machine => machine.graph(cx).into_iter().for_each(|glr| glr.arrive(cuts, cx)),
        }
    }

    /// Whether it can follow rival tokens as they are found.
    pub(super) fn follows_rivals(&self) -> bool {
        matches!(self.machine, Machine::Hybrid(_) | Machine::Glr(_) | Machine::Earley(_))
    }

    /// Goes on to the next position by any of the sorted `kinds`. What stands there is what [arrives](Self::arrive).
    pub(super) fn leave(&mut self, kinds: &[TermId], arena: &mut Arena) -> Result<(), Halt> {
        let plan = Arc::clone(&self.plan);
        self.leave_in(kinds, &mut unwatched(&plan, arena))
    }

    /// Lets just these tokens lead to the present position.
    pub(super) fn arrive(&mut self, cuts: &[Cut], arena: &mut Arena) {
        let plan = Arc::clone(&self.plan);
        self.arrive_in(cuts, &mut unwatched(&plan, arena));
    }

    /// The last token, which from now on can [arrive](Self::arrive) as a rival does.
    pub(super) fn take_back_shift(&mut self, arena: &mut Arena) -> Option<Cut> {
        let from = self.fed.checked_sub(1)?;
        let cx = &mut unwatched(&self.plan, arena);
        let kind = match &mut self.machine {
            Machine::Earley(earley) => earley.park_last(cx.cfg),
            machine => machine.graph(cx)?.park_last(),
        };
        Some(Cut { from: from as u32, kind: kind?, to: 0, span: arena.spans[from] })
    }

    /// The graph with all its stacks, if it runs GLR.
    pub(super) fn graph(&mut self, arena: &mut Arena) -> Option<&mut Glr> {
        self.machine.graph(&mut unwatched(&self.plan, arena))
    }

    /// Goes on from earlier `heads` of its [graph](Self::graph).
    pub(super) fn go_back(&mut self, heads: Heads, arena: &mut Arena) {
        if let Some(position) = self.graph(arena).map(|glr| glr.go_back(heads)) {
            self.forget_from(position);
            arena.spans.truncate(position);
        }
    }

    /// Whether a token that it cannot take leaves no trace.
    #[inline]
    pub(super) fn refuses(&self) -> bool {
        !matches!(self.machine, Machine::Recovering(_) | Machine::Cyk(_) | Machine::Ll(_))
    }

    /// How many positions it has passed.
    pub(super) fn position(&self) -> usize {
        self.fed
    }

    pub(super) fn method(&self) -> Method {
        self.method
    }

    pub(super) fn cfg(&self) -> Arc<Cfg> {
        Arc::clone(&self.plan.grammar.cfg)
    }

    fn is_chart(&self) -> bool {
        matches!(self.machine, Machine::Earley(_) | Machine::Cyk(_))
    }

    fn disambiguate<O>(&self, root: NodeRef, cx: &mut Context<O>) -> Result<Outcome, Halt> {
        let tokens =
            self.history.as_deref().filter(|_| self.is_chart() && self.plan.lost_actions());
        let table = self.plan.dense.as_ref().map(|dense| &*dense.table);
        let left = self.plan.disambiguation.apply(root, tokens.map(|it| (table, it)), cx)?;
        Ok(left.map_or(Outcome::Rejected(None), Outcome::Accepted))
    }

    /// The terminals that could come next. The run must need input, and have an [exact method](super::Parser::exact_method).
    pub(crate) fn expected(&mut self, arena: &mut Arena) -> Result<Vec<TermId>, Halt> {
        let cfg = self.cfg();
        if let (Machine::Earley(earley), None) = (&self.machine, &self.steering) {
            return Ok(earley.expected(&cfg));
        }
        let mut expected = Vec::new();
        for token in cfg.term_ids() {
            expected.extend(self.admits(&[token], arena)?.then_some(token));
        }
        Ok(expected)
    }

    /// Whether it can take `tokens`, one after another.
    pub(super) fn admits(&mut self, tokens: &[TermId], arena: &mut Arena) -> Result<bool, Halt> {
        let cx = &mut unwatched(&self.plan, arena);
        Ok(match &mut self.machine {
            _ if let Some(steering) = &self.steering => steering.stack.can_take(tokens, cx.cfg),
            Machine::Lr(stack) | Machine::Recovering(Recovering { stack, .. }) => {
                stack.can_take(tokens, cx.cfg)
            }
            Machine::Hybrid(hybrid) if let Some(known) = hybrid.admits_alone(tokens, cx.cfg) => {
                known
            }
            Machine::Earley(earley) => earley.admits(tokens, cx)?,
            machine => {
                let glr = machine.graph(cx).expect("CYK and LL are never asked what may come next");
                glr.admits(tokens, false, cx.cfg)
            }
        })
    }

    /// Whether the lexer may give `tokens`. A tool that steers goes by the top state alone.
    pub(super) fn offers(&mut self, tokens: &[TermId], arena: &mut Arena) -> Result<bool, Halt> {
        let stack = match (&self.steering, &self.machine) {
            (Some(steering), _) => Some(&steering.stack),
            (_, Machine::Lr(stack)) => Some(stack),
            (_, Machine::Hybrid(hybrid)) => hybrid.plain(),
            _ => None,
        };
        match stack.filter(|_| self.plan.is_steered()) {
            Some(stack) => Ok(stack.acts_on(tokens[0])),
            None => self.admits(tokens, arena),
        }
    }

    /// Makes the reductions that need no lookahead, while there is one stack.
    pub(super) fn reduce_certain(&mut self, arena: &mut Arena) {
        if let Machine::Hybrid(hybrid) = &mut self.machine {
            hybrid.reduce_certain(&mut unwatched(&self.plan, arena));
        }
    }

    /// From the top down, what all stacks have in common: each node, with its start and end.
    pub(super) fn common_stack<'a>(
        &'a self,
        arena: &'a Arena,
    ) -> Option<impl Iterator<Item = (NodeRef, u32, u32)>> {
        match &self.machine {
            Machine::Hybrid(hybrid) => hybrid.common_stack(arena),
            _ => None,
        }
    }

    pub(super) fn is_cyclic(&self) -> bool {
        self.plan.cyclic
    }

    /// The rules and literals that an Earley run could begin or go on with.
    pub(super) fn awaited(&self) -> Vec<NontermId> {
        match &self.machine {
            Machine::Earley(earley) => earley.awaited(&self.plan.grammar.cfg),
            _ => Vec::new(),
        }
    }

    /// The errors that a recovering run has reported: each one's token, and what could have stood there.
    pub(crate) fn faults(&self) -> &[(usize, Vec<TermId>)] {
        match &self.machine {
            Machine::Recovering(recovering) => &recovering.faults,
            _ => &[],
        }
    }

    /// The rule whose action ended a recovering run before any error, and the index of the lookahead then.
    pub(super) fn jump(&self) -> Option<(RuleId, usize)> {
        match &self.machine {
            Machine::Recovering(recovering) => recovering.jump,
            _ => None,
        }
    }

    pub(crate) fn work(&self) -> Work {
        let cfg = &self.plan.grammar.cfg;
        let by = |engine, general_tokens| Work { engine, general_tokens, ..Work::default() };
        let work = match &self.machine {
            Machine::Lr(_) | Machine::Recovering(_) => by(Engine::Lr, 0),
            Machine::Hybrid(hybrid) => {
                let work = hybrid.glr.work(cfg);
                Work { engine: if work.forks == 0 { Engine::Lr } else { Engine::Glr }, ..work }
            }
            Machine::Glr(glr) => Work { engine: Engine::Glr, ..glr.work(cfg) },
            Machine::Earley(_) => by(Engine::Earley, self.fed),
            Machine::Cyk(_) => by(Engine::Cyk, self.fed),
            Machine::Ll(_) => by(Engine::Ll, 0),
        };
        let tool = match cfg.directives.first_tree {
            FirstTree::Priorities
                if work.general_tokens > 0 || self.plan.tokenizer.dfa.has_rivals =>
            {
                Some(ToolRun::Earley(self.plan.tokenizer.clone(), Default::default()))
            }
            FirstTree::Descent(_) if work.general_tokens > 0 => {
                Some(ToolRun::TopDown(self.plan.tokenizer.clone()))
            }
            _ => self.steering.as_ref().and_then(|steering| steering.run()),
        };
        Work { scratch_bytes: self.machine.bytes(), tool: tool.map(Arc::new), ..work }
    }
}

fn unwatched<'a>(plan: &'a Plan, arena: &'a mut Arena) -> Context<'a, NoObserver> {
    // It has no size, so nothing is allocated or lost.
    let observer = Box::leak(Box::new(NoObserver));
    Context { cfg: &plan.grammar.cfg, limits: &plan.options.limits, arena, observer }
}

impl Machine {
    fn graph<O: Observer>(&mut self, cx: &mut Context<O>) -> Option<&mut Glr> {
        match self {
            Machine::Hybrid(hybrid) => {
                hybrid.spill(cx);
                Some(&mut hybrid.glr)
            }
            Machine::Glr(glr) => Some(glr),
            _ => None,
        }
    }

    fn new(plan: &Plan, method: Method, arena: &mut Arena) -> Result<Self, Halt> {
        let dense = || {
            plan.any_dense()
                .map(|it| Arc::clone(it.expect("an LR method is stored with its table")))
        };
        if matches!(method, Method::Lr | Method::Recovering | Method::Ll) {
            plan.check_single_stack()?;
        }
        Ok(match method {
            Method::Lr | Method::LrThenEarley | Method::LrThenCyk => {
                Machine::Lr(Stack::new(dense()?, plan.cyclic))
            }
            Method::Recovering => {
                let dense = dense()?.yacc_twin(&plan.grammar.cfg);
                Machine::Recovering(Recovering::new(Stack::new(dense, plan.cyclic)))
            }
            Method::ForkingOrEarley => return Machine::new(plan, plan.forking, arena),
            Method::Hybrid => Machine::Hybrid(Box::new(Hybrid::new(dense()?))),
            Method::Glr => Machine::Glr(Box::new(Glr::new(dense()?, plan.cyclic))),
            Method::Earley => {
                Machine::Earley(Box::new(Earley::new(&plan.grammar.cfg, plan.facts()?, arena)))
            }
            Method::Cyk => Machine::Cyk(0),
            Method::Ll => {
                let (table, k) = plan.ll.clone().expect("the LL method is planned with its table");
                Machine::Ll(Predictive::new(table, k))
            }
        })
    }

    /// Gives `None` if a plain stack meets a conflict.
    fn feed<O: Observer>(
        &mut self,
        tokens: &[TermId],
        history: &[TermId],
        plan: &Plan,
        cx: &mut Context<O>,
    ) -> Result<Option<Outcome>, Halt> {
        Ok(Some(match self {
            Machine::Lr(stack) => match stack.run(tokens, cx) {
                None => Outcome::NeedsInput,
                Some(Stop::Accept(root)) => Outcome::Accepted(root),
                Some(Stop::Error) => {
                    if !O::WATCHES {
                        stack.undo(cx.arena);
                    }
                    Outcome::Rejected(Some(stack.position as usize))
                }
                Some(Stop::Fork | Stop::Underflow) => return Ok(None),
            },
            Machine::Recovering(recovering) => recovering.feed(tokens, cx)?,
            Machine::Hybrid(hybrid) => hybrid.feed(tokens, cx)?,
            Machine::Glr(glr) => glr.feed(tokens, cx)?,
            Machine::Earley(earley) => earley.feed(tokens, cx)?,
            Machine::Ll(predictive) => predictive.feed(tokens, cx),
            Machine::Cyk(bytes) => match history.split_last() {
                Some((&TermId::END, sentence)) => {
                    let root;
                    (root, *bytes) = cyk::parse(sentence, &*plan.facts()?, cx)?;
                    root.map_or(Outcome::NeedsInput, Outcome::Accepted)
                }
                _ => Outcome::NeedsInput,
            },
        }))
    }

    fn steps(&self) -> usize {
        match self {
            Machine::Hybrid(hybrid) => hybrid.glr.steps,
            Machine::Glr(glr) => glr.steps,
            _ => 0,
        }
    }

    fn bytes(&self) -> usize {
        match self {
            Machine::Lr(stack) | Machine::Recovering(Recovering { stack, .. }) => stack.bytes(),
            Machine::Hybrid(hybrid) => hybrid.bytes(),
            Machine::Glr(glr) => glr.bytes(),
            Machine::Earley(earley) => earley.bytes(),
            Machine::Cyk(bytes) => *bytes,
            Machine::Ll(predictive) => predictive.bytes(),
        }
    }
}

/// The tokens between two looks at GLR's work: few enough that it cannot grow large in between.
const TRIAL_INTERVAL: usize = 512;
/// Less than this is done in a few milliseconds, whoever does it.
const FEWEST_NODES: usize = 1 << 16;
/// The grammars of programming languages make fewer nodes than this for a token, even under pure GLR.
const USUAL_NODES_A_TOKEN: usize = 16;
/// Earley wins if it fills fewer bytes than this for each of GLR's nodes. That takes it about half as long.
const BYTES_A_NODE: usize = 26;
/// So many steps of the reducer take as long as a new node.
const STEPS_A_NODE: usize = 2;
/// Earley is tried again when GLR's work is this many times larger.
const MARGIN: usize = 4;
/// The tokens between two looks at Earley's work.
const TRIAL_BATCH: usize = 16;

/// Finds out whether Earley's parser would do far less work than GLR has done.
///
/// GLR reduces a right-recursive list to its start after every item that might be the last, which is
/// quadratic where Leo's optimisation keeps Earley linear. It also repeats one reduction in many states, as
/// on a treebank. So each time GLR's work has multiplied, Earley is tried on the same tokens with a fraction of
/// that work. The parse then costs at most a constant times the cheaper of the two.
struct EarleyTrial {
    next_trial: usize,
}

impl EarleyTrial {
    fn new() -> Self {
        EarleyTrial { next_trial: FEWEST_NODES }
    }

    /// Whether Earley should take over, now that GLR has built `forest` of `tokens` in so many general `steps`.
    fn wins(&mut self, plan: &Arc<Plan>, tokens: &[TermId], forest: &Arena, steps: usize) -> bool {
        let nodes = forest.nodes.len().max(steps / STEPS_A_NODE);
        if nodes < self.next_trial.max(USUAL_NODES_A_TOKEN * tokens.len()) {
            return false;
        }
        self.next_trial = MARGIN * nodes;
        stays_within(plan, tokens, &forest.cuts, nodes * BYTES_A_NODE).is_some()
    }
}

/// Gives up as soon as Earley is past its share of `bytes`, or past a limit.
fn stays_within(plan: &Arc<Plan>, tokens: &[TermId], cuts: &[Cut], bytes: usize) -> Option<()> {
    let arena = &mut Arena::over(Vec::new(), cuts.to_vec());
    let mut earley = Run::new(plan, Method::Earley, arena).ok()?;
    // The first tokens pay for predictions that later ones share.
    let (mut allowed, share) = (bytes / MARGIN, bytes / tokens.len().div_ceil(TRIAL_BATCH));
    for batch in tokens.chunks(TRIAL_BATCH) {
        allowed += share;
        let outcome = earley.feed(batch, arena, &mut NoObserver).ok()?;
        if outcome != Outcome::NeedsInput || earley.machine.bytes() + arena.bytes() > allowed {
            return None;
        }
    }
    Some(())
}
