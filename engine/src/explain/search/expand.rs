//! Turns the moves of a search, which take non-terminals whole, into parses of real tokens.
//!
//! Precedence may forbid a non-terminal's cheapest tree in some state or before some token. So
//! trees are chosen from right to left, each knowing its state and the token that follows it. Every
//! parse is then run on the table, so what comes out is right even where that choice was not.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::graph::StateGraph;
use super::space::{Move, Sides};
use crate::analysis::yields::{Act, NEVER};
use crate::grammar::{NontermId, RuleId, Symbol, TermId};
use crate::table::{Action, StateId};

/// Below this depth, the cheapest tree is taken on trust.
const DEEPEST: usize = 100;

/// A whole stack: an initial state, and the symbols on it.
#[derive(Clone, PartialEq, Eq)]
pub(in crate::explain) struct Prefix {
    pub(in crate::explain) start: StateId,
    pub(super) symbols: Vec<Symbol>,
}

/// One parse of a whole sentence.
pub(in crate::explain) struct Run {
    pub(in crate::explain) acts: Vec<Act>,
    /// How many acts come before the one that the search began with.
    pub(in crate::explain) fork: usize,
    /// The stack at that point.
    pub(in crate::explain) prefix: Prefix,
}

impl Run {
    /// The sentence, without `$end`.
    pub(in crate::explain) fn tokens(&self) -> Vec<TermId> {
        self.acts.iter().filter_map(Act::token).filter(|&token| token != TermId::END).collect()
    }
}

/// A tree in post-order, unless precedence leaves none.
type Subtree = Option<Rc<[Act]>>;

pub(super) struct Expander<'a> {
    graph: &'a StateGraph<'a>,
    /// By the states of both sides and the token that follows. `None` also marks work in progress.
    chosen: FxHashMap<(NontermId, [StateId; 2], TermId), Subtree>,
}

impl<'a> Expander<'a> {
    pub(super) fn new(graph: &'a StateGraph<'a>) -> Self {
        Expander { graph, chosen: FxHashMap::default() }
    }

    /// How many choices have been made, as a measure of work.
    pub(super) fn choices(&self) -> usize {
        self.chosen.len()
    }

    /// The parses of both sides. `moves` begin on a stack that ends in `known`, and end by accepting
    /// what began in `start`.
    pub(super) fn runs(
        &mut self,
        start: StateId,
        known: &[Symbol],
        moves: &[Move],
    ) -> Option<[Run; 2]> {
        let stack = self.stack_before(known, moves);
        let moves: Vec<Move> =
            stack.iter().map(|&s| Move::Shift(s)).chain(moves.to_vec()).collect();
        let mut shifts = self.shift_states(start, &moves)?;
        let (mut backwards, mut follow) = ([Vec::new(), Vec::new()], TermId::END);
        let mut fork = 0;
        for (index, &step) in moves.iter().enumerate().rev() {
            match step {
                Move::Stay => {}
                Move::Reduce(sides, rule) => {
                    movers(sides).for_each(|side| backwards[side].push(Act::Reduce(rule)));
                }
                Move::Shift(symbol) => {
                    let acts = self.choose(symbol, shifts.pop()?, follow, 0)?;
                    follow = acts.iter().find_map(Act::token).unwrap_or(follow);
                    backwards.iter_mut().for_each(|side| side.extend(acts.iter().rev()));
                    fork += if index < stack.len() { acts.len() } else { 0 };
                }
            }
        }
        let runs = backwards.map(|mut acts| {
            acts.reverse();
            Run { acts, fork, prefix: Prefix { start, symbols: stack.clone() } }
        });
        runs.iter().all(|run| self.replay(run).is_some()).then_some(runs)
    }

    /// The symbols that the reductions of `moves` find beneath `known`, and then those.
    fn stack_before(&self, known: &[Symbol], moves: &[Move]) -> Vec<Symbol> {
        let mut downwards: Vec<Symbol> = known.iter().rev().copied().collect();
        let mut heights = [known.len(); 2];
        for &step in moves {
            match step {
                Move::Stay => {}
                Move::Shift(_) => heights = heights.map(|height| height + 1),
                Move::Reduce(sides, rule) => {
                    let body = &self.graph.cfg.rules[rule].rhs;
                    let missing = body.len().saturating_sub(heights[movers(sides).start]);
                    downwards.extend(body[..missing].iter().rev());
                    heights = heights.map(|height| height + missing);
                    movers(sides).for_each(|side| heights[side] = heights[side] + 1 - body.len());
                }
            }
        }
        downwards.reverse();
        downwards
    }

    /// For each shift, the states that the sides take it in.
    fn shift_states(&self, start: StateId, moves: &[Move]) -> Option<Vec<[StateId; 2]>> {
        let (mut stacks, mut states) = ([vec![start], vec![start]], Vec::new());
        for &step in moves {
            match step {
                Move::Stay => {}
                Move::Shift(symbol) => {
                    states.push([*stacks[0].last()?, *stacks[1].last()?]);
                    for stack in &mut stacks {
                        stack.push(self.graph.step(*stack.last()?, symbol)?);
                    }
                }
                Move::Reduce(sides, rule) => {
                    movers(sides).try_for_each(|side| self.reduce(&mut stacks[side], rule))?;
                }
            }
        }
        Some(states)
    }

    fn reduce(&self, stack: &mut Vec<StateId>, rule: RuleId) -> Option<()> {
        let rule = &self.graph.cfg.rules[rule];
        stack.truncate(stack.len().checked_sub(rule.rhs.len())?);
        stack.push(self.graph.table.goto(*stack.last()?, rule.lhs)?);
        Some(())
    }

    fn choose(
        &mut self,
        symbol: Symbol,
        states: [StateId; 2],
        follow: TermId,
        depth: usize,
    ) -> Subtree {
        let StateGraph { cfg, table, yields, .. } = self.graph;
        let head = match symbol {
            Symbol::Nonterm(head) if table.lost_actions() && depth < DEEPEST => head,
            _ => return yields.tree(cfg, symbol).map(Rc::from),
        };
        if let Some(choice) = self.chosen.get(&(head, states, follow)) {
            return choice.clone();
        }
        self.chosen.insert((head, states, follow), None);
        let mut choice = self.try_rule(yields.rule(head)?, states, follow, depth);
        if choice.is_none() {
            let cost = |&rule: &RuleId| yields.rest(cfg.rules[rule].first_item);
            let mut rules: Vec<RuleId> =
                cfg.useful_rules(head).filter(|r| cost(r) < NEVER).collect();
            rules.sort_by_key(cost);
            choice = rules.into_iter().find_map(|rule| self.try_rule(rule, states, follow, depth));
        }
        self.chosen.insert((head, states, follow), choice.clone());
        choice
    }

    fn try_rule(
        &mut self,
        id: RuleId,
        mut states: [StateId; 2],
        mut follow: TermId,
        depth: usize,
    ) -> Subtree {
        let StateGraph { cfg, table, .. } = self.graph;
        let mut children = Vec::new();
        for &symbol in &cfg.rules[id].rhs {
            children.push((symbol, states));
            states = [self.graph.step(states[0], symbol)?, self.graph.step(states[1], symbol)?];
        }
        if !states.iter().all(|&state| table.actions(state, follow).contains(&Action::Reduce(id))) {
            return None;
        }
        let mut backwards = vec![Act::Reduce(id)];
        for (symbol, states) in children.into_iter().rev() {
            let acts = self.choose(symbol, states, follow, depth + 1)?;
            follow = acts.iter().find_map(Act::token).unwrap_or(follow);
            backwards.extend(acts.iter().rev());
        }
        Some(backwards.into_iter().rev().collect())
    }

    /// Runs the parse on the table, and fails at the first act that the table lacks.
    fn replay(&self, run: &Run) -> Option<()> {
        let (table, mut stack) = (self.graph.table, vec![run.prefix.start]);
        let mut tokens = run.acts.iter().filter_map(Act::token).peekable();
        for &act in &run.acts {
            let (top, next) = (*stack.last()?, tokens.peek().copied().unwrap_or(TermId::END));
            match act {
                Act::Reduce(rule) if table.actions(top, next).contains(&Action::Reduce(rule)) => {
                    self.reduce(&mut stack, rule)?;
                }
                Act::Reduce(_) => return None,
                Act::Shift(token) => {
                    tokens.next();
                    if token == TermId::END && tokens.peek().is_some_and(|&next| next != token) {
                        return None;
                    }
                    stack.push(self.graph.step(top, Symbol::Term(token))?);
                }
            }
        }
        table.actions(*stack.last()?, TermId::END).contains(&Action::Accept).then_some(())
    }
}

fn movers(sides: Sides) -> std::ops::Range<usize> {
    match sides {
        Sides::Only(side) => usize::from(side)..usize::from(side) + 1,
        Sides::Both => 0..2,
    }
}
