//! The stacks, chart and forest at one step. Each answer costs what it holds, not what the input does.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;

use super::log::{Act, Find, Goals, NONE};
use super::{Kind, Step};
use crate::forest::{Engine, Node};
use crate::grammar::{Rule, Symbol};
use crate::inspect::State;

/// How things stand after one step of a [`Trace`](super::Trace).
#[derive(Clone, Copy, Debug)]
pub struct Snapshot<'t> {
    pub(super) step: Step<'t>,
}

/// An entry of the stack, or a vertex of the graph-structured stack.
#[derive(Clone, Copy)]
pub struct Vertex<'t> {
    now: Step<'t>,
    id: u32,
}

/// The top of one stack.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Head<'t> {
    /// Its vertex.
    pub vertex: Vertex<'t>,
    /// What this step does to it.
    pub role: Role,
}

/// What a step does to a [`Head`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Nothing special.
    Live,
    /// It meets a conflict.
    Forking,
    /// Another stack has just joined it.
    Merged,
    /// It has no action.
    Dying,
}

impl<'t> Snapshot<'t> {
    /// The step that led here.
    pub fn step(self) -> Step<'t> {
        self.step
    }

    /// The engine at work: [`Engine::Auto`] shows as [`Engine::Lr`] while it has a single stack.
    pub fn engine(self) -> Engine {
        self.step.engine()
    }

    /// The tops of the stacks, oldest first. The chart parsers and LL have none.
    pub fn heads(self) -> Vec<Head<'t>> {
        let Step { index, moment, .. } = self.step;
        let role = |vertex| match self.step.kind() {
            _ if vertex != moment.focus => Role::Live,
            Kind::Fork => Role::Forking,
            Kind::Drop | Kind::Error => Role::Dying,
            _ if self.step.merges() => Role::Merged,
            _ => Role::Live,
        };
        let head = |id| Head { vertex: self.vertex(id), role: role(id) };
        if moment.round == NONE {
            return self.focus().map(|vertex| head(vertex.id)).into_iter().collect();
        }
        let born =
            self.step.log().lives_of(moment.round).iter().take_while(|life| life.vertex <= index);
        born.filter(|life| life.last_use > index || life.vertex == moment.focus)
            .map(|life| head(life.vertex))
            .collect()
    }

    /// The head that the step made, or concerned.
    pub fn focus(self) -> Option<Vertex<'t>> {
        self.step.has_stack().then(|| self.vertex(self.step.moment.focus))
    }

    /// The vertices that a reduction has just popped, from its head down.
    pub fn path(self) -> Vec<Vertex<'t>> {
        let log = self.step.log();
        match self.step.moment.act {
            Act::Reduce { rule, head, path: NONE, .. } => {
                let down = std::iter::successors(Some(head), |&id| Some(log.below(id)));
                down.take(self.step.cfg().rules[rule].rhs.len()).map(|id| self.vertex(id)).collect()
            }
            Act::Reduce { path, .. } | Act::Pack { path, .. } => {
                let popped = log.path(path).split_last().map_or(&[][..], |(_, popped)| popped);
                popped.iter().map(|&id| self.vertex(id)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The vertex under the token just shifted, or under the [`path`](Self::path) just popped.
    pub fn uncovered(self) -> Option<Vertex<'t>> {
        Some(self.step.log().below(self.step.index))
            .filter(|&id| id != NONE && self.step.has_stack())
            .map(|id| self.vertex(id))
    }

    /// The forest so far: nodes and tokens that cover what has been read, from right to left.
    /// Under LR and GLR they are one stack. The [node](Step::node) of the step is among them, unless
    /// a chart parser found it empty; at the end, it is the root alone.
    pub fn nodes(self) -> impl Iterator<Item = Node<'t>> {
        let (trace, finds) = (self.step.trace, self.step.log().finds_until(self.step.index));
        let nodes: Box<dyn Iterator<Item = Node<'t>>> = match self.engine() {
            _ if self.step.kind() == Kind::Accept => Box::new(std::iter::once(trace.forest.root())),
            Engine::Earley => Box::new(
                self.cover(self.step.position(), move |within| self.widest_found(finds, within)),
            ),
            Engine::Cyk => Box::new(
                self.cover(trace.token_count() - 1, move |within| self.widest_cell(within)),
            ),
            Engine::Ll => {
                let leftwards =
                    std::iter::successors(finds.last(), |find| finds.get(find.before as usize));
                Box::new(leftwards.map(|find| trace.forest.node(find.placed)))
            }
            _ => {
                let packed = self.step.node().filter(|_| self.step.kind() == Kind::Ambiguity);
                let last_edge = || self.vertex(self.step.moment.focus).edges().last();
                let top = packed.zip(self.uncovered()).or_else(last_edge);
                Box::new(
                    std::iter::successors(top, |(_, below)| below.edges().next())
                        .map(|(node, _)| node),
                )
            }
        };
        nodes
    }

    /// Goes left from `end` by the widest nodes that leave room for the step's own.
    fn cover(
        self,
        mut end: usize,
        widest: impl Fn(Range<usize>) -> Option<Node<'t>>,
    ) -> impl Iterator<Item = Node<'t>> {
        let own = self.step.node().filter(|node| !node.tokens().is_empty());
        std::iter::from_fn(move || {
            let last_token = end.checked_sub(1)?;
            let floor = own.map(|own| own.tokens().end).filter(|&floor| floor <= end).unwrap_or(0);
            let node = if floor == end { own } else { widest(floor..end) };
            let node = node.or_else(|| self.step.trace.token_before(last_token + 1, None))?;
            end = node.tokens().start;
            Some(node)
        })
    }

    /// The widest node found that ends where `within` does.
    fn widest_found(self, finds: &[Find], within: Range<usize>) -> Option<Node<'t>> {
        let until = &finds[..finds.partition_point(|find| find.placed.end as usize <= within.end)];
        let here = until.iter().rev().take_while(|find| find.placed.end as usize == within.end);
        here.filter(|find| within.contains(&(find.placed.start as usize)))
            .min_by_key(|find| find.placed.start)
            .map(|find| self.step.trace.forest.node(find.placed))
    }

    fn widest_cell(self, within: Range<usize>) -> Option<Node<'t>> {
        let filled = within.clone().rev().map_while(|start| self.cell(start, within.end));
        filled.filter_map(|nodes| nodes.first().copied()).last()
    }

    /// Under CYK, the non-terminals over the tokens `start..end`; `None` if that cell is not yet filled.
    pub fn cell(self, start: usize, end: usize) -> Option<Vec<Node<'t>>> {
        let (trace, log) = (self.step.trace, self.step.log());
        let (tokens, shorter_rows) = (trace.token_count() - 1, end.checked_sub(start + 1)?);
        let before = (end <= tokens).then(|| shorter_rows * (2 * tokens + 1 - shorter_rows) / 2)?;
        let step = log.restart as usize + 1 + before + start;
        let is_filled = step <= self.step.index() && trace.step(step)?.kind() == Kind::Cell;
        is_filled.then(|| {
            log.finds_at(step as u32).iter().map(|find| trace.forest.node(find.placed)).collect()
        })
    }

    /// Under LL, the symbols still to be matched, from the top of the stack down.
    pub fn goals(self) -> impl Iterator<Item = &'t str> {
        let (step, cfg, goals) = (self.step, self.step.cfg(), self.top_goal());
        let next = move |goals| step.log().next_goal(goals, cfg, step.trace.forest.arena());
        std::iter::successors(next(goals), move |&(_, rest)| next(rest))
            .map(|(symbol, _): (Symbol, _)| cfg.spelling(symbol))
    }

    /// Under LL, the rules that are expanded and not yet finished, the innermost first. Each comes with
    /// the number of its symbols that are finished, which [`nodes`](Self::nodes) gives in turn.
    pub fn open_rules(self) -> impl Iterator<Item = (Rule<'t>, usize)> {
        let (step, mut next, mut is_innermost) = (self.step, self.top_goal(), true);
        let mut open = if self.engine() == Engine::Ll { step.moment.focus } else { 0 };
        std::iter::from_fn(move || {
            let Act::Expand { rule, after } = step.trace.moment(open).act else { return None };
            let begun = if next.step == open {
                next.dot as usize
            } else {
                step.cfg().rules[rule].rhs.len()
            };
            let finished = begun - usize::from(!std::mem::take(&mut is_innermost));
            (open, next) = (step.log().below(open), after);
            Some((Rule::new(step.cfg(), rule), finished))
        })
    }

    fn top_goal(self) -> Goals {
        let moved =
            self.step.index - u32::from(matches!(self.step.kind(), Kind::Accept | Kind::Error));
        match self.step.trace.moment(moved).act {
            _ if self.engine() != Engine::Ll => Goals { step: NONE, dot: 0 },
            Act::Match { rest } => rest,
            _ => Goals { step: moved, dot: 0 },
        }
    }

    fn vertex(self, id: u32) -> Vertex<'t> {
        Vertex { now: self.step, id }
    }
}

impl<'t> Vertex<'t> {
    /// The step that made it.
    pub fn id(self) -> usize {
        self.id as usize
    }

    /// Its LR state.
    pub fn state(self) -> State<'t> {
        self.now.state_entered_by(self.id).expect("a vertex is made by a step that enters a state")
    }

    /// The number of tokens under it.
    pub fn position(self) -> usize {
        self.now.log().lengths(self.id).0 as usize
    }

    /// The edges that it has by now, oldest first: each one's token or node, and the vertex below.
    pub fn edges(self) -> impl Iterator<Item = (Node<'t>, Vertex<'t>)> {
        let Step { trace, index, .. } = self.now;
        let later = self.now.log().later_edges.get(&self.id).into_iter().flatten().copied();
        let made = (self.id > 0)
            .then_some(self.id)
            .into_iter()
            .chain(later.take_while(move |&step| step <= index));
        made.map(move |step| {
            let below = Vertex { id: self.now.log().below(step), ..self };
            (trace.forest.node(trace.step_at(step).edge_label()), below)
        })
    }
}

impl PartialEq for Vertex<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.now.trace, other.now.trace) && self.id == other.id
    }
}

impl Eq for Vertex<'_> {}

impl Hash for Vertex<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl fmt::Debug for Vertex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "state {} at {}", self.state().number(), self.position())
    }
}
