//! One parse by one method, fed tokens a few at a time.

use std::sync::Arc;

use super::chart::cyk;
use super::chart::earley::Earley;
use super::errors::yacc::Recovering;
use super::glr::{Glr, Hybrid};
use super::ll::Predictive;
use super::lr::{Stack, Stop};
use super::observer::{Context, Event, NoObserver, Observer, Outcome};
use super::plan::{Method, Plan};
use crate::analysis::ends_needed;
use crate::forest::{Arena, Engine, NodeRef, Work, reserve_large};
use crate::grammar::{NontermId, TermId};
use crate::limits::Halt;

/// The most tokens between two checks of the limits.
const BATCH: usize = 4096;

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
    /// While Earley may yet take over from GLR.
    trial: Option<EarleyTrial>,
    /// What Earley expects, once it was asked since the last token.
    expected: Option<Vec<TermId>>,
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
        Ok(Run {
            plan: Arc::clone(plan),
            method,
            machine,
            history: rereads.then(Vec::new),
            fed: 0,
            trial,
            expected: None,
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
        let mut outcome = Outcome::NeedsInput;
        let mut rest = tokens;
        while !rest.is_empty() && outcome == Outcome::NeedsInput {
            // Earley is tried after the same tokens, however they are fed.
            let most = if self.trial.is_some() {
                TRIAL_INTERVAL - self.fed % TRIAL_INTERVAL
            } else {
                BATCH
            };
            let batch;
            (batch, rest) = rest.split_at(most.min(rest.len()));
            outcome = self.feed_batch(batch, cx)?;
        }
        if outcome == Outcome::NeedsInput && tokens.last() == Some(&TermId::END) {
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
        let end = self.fed - 1;
        for _ in 0..ends_needed(cx.cfg).saturating_mul(self.fed) {
            cx.arena.spans.extend(cx.arena.spans.last().copied());
            match self.feed_batch(&[TermId::END], cx)? {
                Outcome::NeedsInput => {}
                Outcome::Rejected(_) => break,
                accepted => return Ok(accepted),
            }
        }
        Ok(Outcome::Rejected(
            (!matches!(self.machine, Machine::Cyk(_) | Machine::Ll(_))).then_some(end),
        ))
    }

    fn feed_batch<O: Observer>(
        &mut self,
        tokens: &[TermId],
        cx: &mut Context<O>,
    ) -> Result<Outcome, Halt> {
        if let Some(history) = &mut self.history {
            reserve_large(history, tokens.len());
            history.extend_from_slice(tokens);
        }
        self.fed += tokens.len();
        self.expected = None;
        let history = self.history.as_deref().unwrap_or_default();
        let mut outcome = self.machine.feed(tokens, history, &self.plan, cx)?;
        if outcome == Some(Outcome::NeedsInput)
            && self.fed.is_multiple_of(TRIAL_INTERVAL)
            && self.trial.take_if(|trial| trial.wins(&self.plan, history, cx.arena)).is_some()
        {
            outcome = None;
        }
        if outcome.is_none() {
            let (method, engine) = match self.method {
                Method::LrThenCyk => (Method::Cyk, Engine::Cyk),
                _ => (Method::Earley, Engine::Earley),
            };
            let position = if let Machine::Lr(stack) = &self.machine {
                stack.position
            } else {
                self.fed as u32
            };
            cx.tell(Event::Restart { engine }, position);
            self.machine = Machine::new(&self.plan, method, cx.arena)?;
            outcome = self.machine.feed(history, history, &self.plan, cx)?;
        }
        cx.check(self.machine.bytes() + size_of_val(history))?;
        Ok(outcome.expect("a chart parser never gives up"))
    }

    fn is_chart(&self) -> bool {
        matches!(self.machine, Machine::Earley(_) | Machine::Cyk(_))
    }

    fn disambiguate<O>(&self, root: NodeRef, cx: &mut Context<O>) -> Result<Outcome, Halt> {
        let unresolved =
            self.plan.dense.as_ref().filter(|_| self.is_chart() && self.plan.lost_actions());
        let precedence = unresolved.map(|dense| &*dense.table).zip(self.history.as_deref());
        let left = self.plan.disambiguation.apply(root, precedence, cx)?;
        Ok(left.map_or(Outcome::Rejected(None), Outcome::Accepted))
    }

    /// The terminals that could come next. The run must need input, and have an [exact method](super::Parser::exact_method).
    pub(crate) fn expected(&mut self, arena: &mut Arena) -> Result<Vec<TermId>, Halt> {
        let plan = &self.plan;
        let cx = &mut Context {
            cfg: &plan.grammar.cfg,
            limits: &plan.options.limits,
            arena,
            observer: &mut NoObserver,
        };
        match &mut self.machine {
            Machine::Lr(stack) | Machine::Recovering(Recovering { stack, .. }) => {
                Ok(stack.expected(cx.cfg))
            }
            Machine::Hybrid(hybrid) => hybrid.expected(cx),
            Machine::Glr(glr) => glr.expected(cx),
            Machine::Earley(earley) => Ok(earley.expected(cx.cfg)),
            Machine::Cyk(_) | Machine::Ll(_) => unreachable!("neither knows what may come next"),
        }
    }

    /// Whether `token` is among the [expected](Self::expected) ones.
    pub(super) fn admits(&mut self, token: TermId, arena: &mut Arena) -> Result<bool, Halt> {
        let (cfg, limits) = (&*self.plan.grammar.cfg, &self.plan.options.limits);
        let cx = &mut Context { cfg, limits, arena, observer: &mut NoObserver };
        match &mut self.machine {
            Machine::Lr(stack) | Machine::Recovering(Recovering { stack, .. }) => {
                Ok(stack.can_take(token, cfg))
            }
            Machine::Hybrid(hybrid) => hybrid.admits(token, cx),
            Machine::Glr(glr) => glr.admits(token, cx),
            Machine::Earley(earley) => {
                Ok(self.expected.get_or_insert_with(|| earley.expected(cfg)).contains(&token))
            }
            Machine::Cyk(_) | Machine::Ll(_) => unreachable!("neither knows what may come next"),
        }
    }

    /// Makes the reductions that need no lookahead, while there is one stack.
    pub(super) fn reduce_certain(&mut self, arena: &mut Arena) {
        let (cfg, limits) = (&*self.plan.grammar.cfg, &self.plan.options.limits);
        if let Machine::Hybrid(hybrid) = &mut self.machine {
            hybrid.reduce_certain(&mut Context { cfg, limits, arena, observer: &mut NoObserver });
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
        Work { scratch_bytes: self.machine.bytes(), ..work }
    }
}

impl Machine {
    fn new(plan: &Plan, method: Method, arena: &mut Arena) -> Result<Self, Halt> {
        let dense =
            || Arc::clone(plan.dense.as_ref().expect("an LR method is planned with its table"));
        if matches!(method, Method::Lr | Method::Recovering | Method::Ll) {
            plan.check_single_stack()?;
        }
        Ok(match method {
            Method::Lr | Method::LrThenEarley | Method::LrThenCyk => {
                Machine::Lr(Stack::new(dense(), plan.cyclic))
            }
            Method::Recovering => {
                let dense = Arc::new(dense().with_yacc_choice(&plan.grammar.cfg));
                Machine::Recovering(Recovering::new(Stack::new(dense, plan.cyclic)))
            }
            Method::ForkingOrEarley => return Machine::new(plan, plan.forking, arena),
            Method::Hybrid => Machine::Hybrid(Box::new(Hybrid::new(dense()))),
            Method::Glr => Machine::Glr(Box::new(Glr::new(dense(), plan.cyclic))),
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
                Some(Stop::Error) => Outcome::Rejected(Some(stack.position as usize)),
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
/// Earley must be this many times cheaper, and is tried again when GLR's work is this many times
/// larger. Failed trials then add under a tenth to a parse that is quadratic for both.
const MARGIN: usize = 4;
/// The tokens between two looks at Earley's work.
const TRIAL_BATCH: usize = 16;

/// Finds out whether Earley's parser would do far less work than GLR has done.
///
/// GLR reduces a right-recursive list to its start after every item that might be the last, which is
/// quadratic where Leo's optimisation keeps Earley linear. So each time GLR's work has multiplied,
/// Earley is tried on the same tokens with a fraction of that work. The parse then costs at most a
/// constant times the cheaper of the two.
struct EarleyTrial {
    next_trial: usize,
}

impl EarleyTrial {
    fn new() -> Self {
        EarleyTrial { next_trial: FEWEST_NODES }
    }

    /// Whether Earley should take over, now that GLR has built `forest` of `tokens`.
    fn wins(&mut self, plan: &Plan, tokens: &[TermId], forest: &Arena) -> bool {
        let nodes = forest.nodes.len();
        if nodes < self.next_trial.max(USUAL_NODES_A_TOKEN * tokens.len()) {
            return false;
        }
        self.next_trial = MARGIN * nodes;
        stays_within(plan, tokens, size_of_val(&forest.nodes[..]) / MARGIN).is_some()
    }
}

/// Gives up as soon as Earley is past its share of `bytes`, or past a limit.
fn stays_within(plan: &Plan, tokens: &[TermId], bytes: usize) -> Option<()> {
    let (cfg, arena) = (&*plan.grammar.cfg, &mut Arena::default());
    let mut earley = Earley::new(cfg, plan.facts().ok()?, arena);
    let cx = &mut Context { cfg, limits: &plan.options.limits, arena, observer: &mut NoObserver };
    // The first tokens pay for predictions that later ones share.
    let (mut allowed, share) = (bytes / MARGIN, bytes / tokens.len().div_ceil(TRIAL_BATCH));
    for batch in tokens.chunks(TRIAL_BATCH) {
        allowed += share;
        let outcome = earley.feed(batch, cx).ok()?;
        if outcome != Outcome::NeedsInput || earley.bytes() + cx.arena.bytes() > allowed {
            return None;
        }
    }
    Some(())
}
