//! Settles a conflict by the tokens that follow it, so that the plain stack need not fork.
//!
//! All actions of the cell are run on states alone, until only one of them is still alive. These runs are kept as an
//! automaton that is built as inputs need it, like ANTLR's for a decision (Parr, Harwell and Fisher, 2014). Where
//! a reduction reaches under the known states, the automaton reads the real stack in place of a token. So it is
//! exact: it drops only what the graph would drop, and errors stay as they were.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use crate::grammar::{Cfg, TermId};
use crate::table::{Action, StateId, Table};

/// A conflict that so many tokens and states do not settle is left to the graph.
const MOST_READS: usize = 96;
const MOST_STACKS: usize = 16;
const MOST_STEPS: usize = 400;
const TALLEST: usize = 48;

/// A new edge costs as much as many forks. So the first forks of a parse get none, and later there is one for so many.
const FREE_FORKS: usize = 64;
const FORKS_AN_EDGE: usize = 8;
const MOST_EDGES: usize = 1 << 18;
const BYTES_AN_EDGE: usize = 200;

/// The index of the cell's action that it began with, and its states from the lowest that is known.
type Stack = (u8, SmallVec<[StateId; 6]>);

#[derive(Clone, PartialEq, Eq, Hash)]
struct Node {
    stacks: Vec<Stack>,
    /// The token that waits for one more state of the real stack.
    waiting: Option<TermId>,
    /// Each stack has yet to take its own action.
    is_first: bool,
}

/// What a state of the automaton does next.
#[derive(Clone, Copy)]
enum Next {
    ReadToken(u32),
    ReadState(u32),
    Take(u8),
    Fork,
}

#[derive(Default)]
pub(super) struct Predictor {
    nodes: IndexSet<Node, FxBuildHasher>,
    /// By node and by the token or state that it reads. A conflict's first edge is by its token and the state's complement.
    edges: FxHashMap<(u32, u32), Next>,
    conflicts: usize,
}

impl Predictor {
    /// The only action on `state` that can take the next few of `tokens`. `beneath` gives the states under it in turn.
    #[inline]
    pub(super) fn choose(
        &mut self,
        (cfg, table): (&Cfg, &Table),
        state: StateId,
        tokens: &[TermId],
        mut beneath: impl FnMut() -> Option<StateId>,
    ) -> Option<Action> {
        self.conflicts += 1;
        let (&first, mut rest) = (tokens.first()?, tokens[1..].iter());
        let mut edge = (!state.0, first.0);
        for _ in 0..MOST_READS {
            let next = match self.edges.get(&edge) {
                Some(&next) => next,
                None => self.add_edge((cfg, table), edge, state)?,
            };
            edge = match next {
                Next::ReadToken(node) => (node, rest.next()?.0),
                Next::ReadState(node) => (node, beneath()?.0),
                Next::Take(index) => return Some(table.actions(state, first)[usize::from(index)]),
                Next::Fork => break,
            };
        }
        None
    }

    pub(super) fn bytes(&self) -> usize {
        self.edges.len() * BYTES_AN_EDGE
    }

    #[cold]
    fn add_edge(
        &mut self,
        (cfg, table): (&Cfg, &Table),
        edge @ (from, read): (u32, u32),
        state: StateId,
    ) -> Option<Next> {
        let earned = self.conflicts.checked_sub(FREE_FORKS)? / FORKS_AN_EDGE;
        if self.edges.len() >= earned.min(MOST_EDGES) {
            return None;
        }
        let mut node = self.nodes.get_index(from as usize).cloned().unwrap_or_else(|| {
            let actions = (0..=MOST_STACKS as u8).take(table.actions(state, TermId(read)).len());
            Node {
                stacks: actions.map(|it| (it, smallvec![state])).collect(),
                waiting: None,
                is_first: true,
            }
        });
        if node.waiting.is_some() {
            node.stacks.iter_mut().for_each(|(_, states)| states.insert(0, StateId(read)));
        }
        let token = *node.waiting.get_or_insert(TermId(read));
        let next = match node.after(token, cfg, table) {
            Outcome::Underflow => Next::ReadState(self.nodes.insert_full(node).0 as u32),
            Outcome::TooMany => Next::Fork,
            Outcome::Shifted(stacks) => self.judge(stacks),
        };
        Some(*self.edges.entry(edge).or_insert(next))
    }

    fn judge(&mut self, mut stacks: Vec<Stack>) -> Next {
        stacks.sort_unstable_by(|one, other| (&one.1, one.0).cmp(&(&other.1, other.0)));
        stacks.dedup();
        // Equal stacks live and die together.
        let have_merged = stacks.array_windows().any(|[one, other]| one.1 == other.1);
        match stacks.first() {
            Some(&(action, _)) if stacks.iter().all(|it| it.0 == action) => Next::Take(action),
            Some(_) if !have_merged && stacks.len() <= MOST_STACKS => {
                let node = Node { stacks, waiting: None, is_first: false };
                Next::ReadToken(self.nodes.insert_full(node).0 as u32)
            }
            _ => Next::Fork,
        }
    }
}

enum Outcome {
    Shifted(Vec<Stack>),
    Underflow,
    TooMany,
}

impl Node {
    fn after(&self, token: TermId, cfg: &Cfg, table: &Table) -> Outcome {
        let mut pending = Vec::from_iter(self.stacks.iter().map(|it| (it.clone(), self.is_first)));
        let (mut shifted, mut steps) = (Vec::new(), 0);
        while let Some(((own, states), is_first)) = pending.pop() {
            let Some(&top) = states.last() else { continue };
            steps += 1;
            if steps > MOST_STEPS || states.len() > TALLEST || self.stacks.len() > MOST_STACKS {
                return Outcome::TooMany;
            }
            let all = table.actions(top, token);
            for &action in if is_first { &all[usize::from(own)..=usize::from(own)] } else { all } {
                let mut states = states.clone();
                match action {
                    Action::Shift(next) => {
                        states.push(next);
                        shifted.push((own, states));
                    }
                    Action::Reduce(rule) => {
                        let rule = &cfg.rules[rule];
                        states.truncate(states.len().saturating_sub(rule.rhs.len()));
                        let Some(&uncovered) = states.last() else { return Outcome::Underflow };
                        states.extend(table.goto(uncovered, rule.lhs));
                        pending.push(((own, states), false));
                    }
                    Action::Accept => return Outcome::TooMany,
                }
            }
        }
        Outcome::Shifted(shifted)
    }
}
