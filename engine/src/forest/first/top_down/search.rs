//! A depth-first search of the rules' automata, in the order of their branches. The first derivation is ANTLR's.
//!
//! Each call of a rule at a position is made once, and gives its ends lazily, in that order. So the time is linear
//! where the first choices hold, and cubic at worst.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lookahead::Lookahead;
use crate::grammar::first_tree::Step;
use crate::grammar::{NontermId, Symbol, TermId};
use crate::limits::{Halt, Limit, Limits};

/// An index into one of the lists of a search.
pub(super) type Id = u32;
pub(super) const NONE: Id = Id::MAX;

const TASKS_BETWEEN_CHECKS: usize = 1 << 14;
/// An effort of 1 pays for so many tasks, and so many more for each token that was reached.
const FREE_TASKS: usize = 1 << 18;
const TASKS_A_TOKEN: usize = 150;

/// A derivation of a rule. Its tokens are those that no child covers.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) head: NontermId,
    pub(super) start: u32,
    pub(super) end: u32,
    /// The step that accepted it.
    pub(super) accept: Id,
    pub(super) last_child: Id,
    /// The derivation with the next end of the same call.
    next: Id,
}

/// A child, and the link of the one before.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub(super) node: Id,
    pub(super) before: Id,
}

struct Call {
    head: NontermId,
    level: u32,
    start: u32,
    /// The top of its stack of tasks.
    pending: Id,
    first_node: Id,
    last_node: Id,
    first_end: u32,
    /// The call before it at the same position.
    neighbour: Id,
    /// The last of its visits that `tried` lacks.
    last_visit: Id,
    is_running: bool,
}

/// A call was at a step and a position, where ways may meet.
#[derive(Clone, Copy)]
struct Visit {
    step: Id,
    position: u32,
    before: Id,
}

/// Stands for the last visit of a call whose visits are all in `tried`.
const HASHED: Id = NONE - 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    /// With the node of the first derivation of all tokens.
    Found(Id),
    /// They are no sentence, or a rule is indirectly left-recursive.
    Failed,
    /// It can be run again.
    Stalled,
    TooLong,
}

#[derive(Clone, Copy)]
enum Task {
    Step {
        step: Id,
        position: u32,
        children: Id,
    },
    /// Goes on at `step` with the node of `callee` that follows `seen`.
    Await {
        callee: Id,
        seen: Id,
        step: Id,
        children: Id,
    },
    Give(Id),
}

pub(super) struct Search<'a> {
    rules: &'a Lookahead<'a>,
    /// The last is `$end`.
    kinds: &'a [TermId],
    pub(super) nodes: Vec<Node>,
    pub(super) links: Vec<Link>,
    calls: Vec<Call>,
    /// The chain of calls, each of which waits for the next.
    running: Vec<Id>,
    /// For each position that was reached, the last call there.
    last_call: Vec<Id>,
    /// For each rule, the position after that of its furthest call. From there on, a call is new.
    fresh_from: Vec<u32>,
    /// Each with the one under it. Those that are done lie under `spare`.
    tasks: Vec<(Task, Id)>,
    spare: Id,
    /// Most calls only move on, so their visits are listed, and hashed only once they go back.
    visits: Vec<Visit>,
    tried: FxHashSet<(Id, Id, u32)>,
    /// For a fork and a token, the part of `branches` that can take it. Any other step is its own one branch.
    forks: FxHashMap<(Id, TermId), (Id, Id)>,
    branches: Vec<Id>,
}

impl<'a> Search<'a> {
    pub(super) fn new(rules: &'a Lookahead<'a>, start: NontermId, kinds: &'a [TermId]) -> Self {
        let (nodes, links, calls, running, last_call, tasks) = Default::default();
        let (visits, tried, forks, branches) = Default::default();
        let fresh_from = vec![0; rules.copies.len()];
        let mut search = Search {
            rules,
            kinds,
            nodes,
            links,
            calls,
            running,
            last_call,
            fresh_from,
            tasks,
            spare: NONE,
            visits,
            tried,
            forks,
            branches,
        };
        let root = search.call(start, 0, 0);
        search.enter(root);
        search
    }

    /// Goes on until it has an answer, has spent its `effort`, or has done `patience` tasks and got no further.
    pub(super) fn run(
        &mut self,
        effort: usize,
        patience: usize,
        limits: &Limits,
    ) -> Result<Ending, Halt> {
        let (mut reached, mut since) = (0, 0);
        for count in 0.. {
            if count % TASKS_BETWEEN_CHECKS == 0 {
                limits.check(Limit::Memory, self.bytes(), "the search for the first tree")?;
                if count > effort.saturating_mul(FREE_TASKS + TASKS_A_TOKEN * self.last_call.len())
                {
                    return Ok(Ending::TooLong);
                } else if std::mem::replace(&mut reached, self.last_call.len()) < reached {
                    since = count;
                } else if count - since > patience {
                    return Ok(Ending::Stalled);
                }
            }
            let Some(&call) = self.running.last() else { break };
            match self.pop(call) {
                Some(Task::Step { step, position, children }) => {
                    self.follow(call, step, position, children);
                    continue;
                }
                Some(task @ Task::Await { callee, seen, step, children }) => {
                    let Call { first_node, pending, is_running, .. } = self.calls[callee as usize];
                    let node = self.nodes.get(seen as usize).map_or(first_node, |it| it.next);
                    if let Some(&Node { end, next, .. }) = self.nodes.get(node as usize) {
                        if next != NONE || pending != NONE {
                            self.push(call, Task::Await { callee, seen: node, step, children });
                        }
                        // Two ends of one callee may meet those of another. The step's complement keeps these visits apart from a fork's.
                        if seen == NONE || self.visit(call, !step - 1, end) {
                            let children = self.link(node, children);
                            self.follow(call, step, end, children);
                        }
                    } else if is_running {
                        break;
                    } else if pending != NONE {
                        self.push(call, task);
                        self.enter(callee);
                    }
                    continue;
                }
                Some(Task::Give(node)) if call == 0 => {
                    if self.kinds[self.nodes[node as usize].end as usize] == TermId::END {
                        return Ok(Ending::Found(node));
                    }
                    continue;
                }
                Some(Task::Give(node)) => {
                    let own = &mut self.calls[call as usize];
                    match self.nodes.get_mut(std::mem::replace(&mut own.last_node, node) as usize) {
                        Some(before) => before.next = node,
                        None => own.first_node = node,
                    }
                }
                None => {}
            }
            self.calls[call as usize].is_running = false;
            self.running.pop();
        }
        Ok(Ending::Failed)
    }

    fn enter(&mut self, call: Id) {
        self.calls[call as usize].is_running = true;
        self.running.push(call);
    }

    /// Whether `call` is at this step and position for the first time.
    #[inline]
    fn visit(&mut self, call: Id, step: Id, position: u32) -> bool {
        let last = &mut self.calls[call as usize].last_visit;
        let before = *last;
        let moves_on = |last: &Visit| (last.position, step) < (position, last.step);
        if before != HASHED && self.visits.get(before as usize).is_none_or(moves_on) {
            *last = self.visits.len() as Id;
            self.visits.push(Visit { step, position, before });
            return true;
        }
        let mut listed = std::mem::replace(last, HASHED);
        while let Some(visit) = self.visits.get(listed as usize) {
            self.tried.insert((call, visit.step, visit.position));
            listed = visit.before;
        }
        self.tried.insert((call, step, position))
    }

    /// Takes first branches as far as the next call, and leaves the others as tasks.
    fn follow(&mut self, call: Id, mut step: Id, mut position: u32, mut children: Id) {
        let (decisions, mut level) = (self.rules.decisions, 0);
        loop {
            let kind = self.kinds[position as usize];
            step = match decisions.steps[step as usize] {
                Step::Take(ref symbols, next) => {
                    if let [Symbol::Nonterm(head)] = symbols[..] {
                        let (callee, step) = (self.call(head, level, position), next as Id);
                        return self.push(call, Task::Await { callee, seen: NONE, step, children });
                    } else if symbols.binary_search(&Symbol::Term(kind)).is_err() {
                        return;
                    }
                    position += 1;
                    next as Id
                }
                Step::Fork(_) => {
                    let (first, end) = self.fork(call, step, kind);
                    if first == end || first + 1 < end && !self.visit(call, step, position) {
                        return;
                    }
                    for index in (first + 1..end).rev() {
                        let step = self.branches[index as usize];
                        self.push(call, Task::Step { step, position, children });
                    }
                    self.branches[first as usize]
                }
                Step::AtEnd(_) if kind != TermId::END => return,
                Step::Operator(own, _) if own < self.calls[call as usize].level => return,
                Step::AtEnd(next) | Step::Assume(_, next) | Step::Operator(_, next) => next as Id,
                Step::Operand(own, next) => {
                    level = own;
                    next as Id
                }
                // Right recursion would hand each useless end up through all its calls.
                Step::Accept(_)
                    if let (first, end) = self.fork(call, step, kind)
                        && first == end =>
                {
                    return;
                }
                Step::Accept(_) => {
                    let Some(node) = self.accept(call, step, position, children) else { return };
                    let entries = &decisions.entries[&self.calls[call as usize].head];
                    let Some(tails) = entries.tails else { return };
                    children = self.link(node, NONE);
                    tails as Id
                }
            };
        }
    }

    /// The node, unless the call had this end before.
    fn accept(&mut self, call: Id, accept: Id, end: u32, last_child: Id) -> Option<Id> {
        let Call { head, start, first_end, .. } = self.calls[call as usize];
        if first_end == NONE {
            self.calls[call as usize].first_end = end;
        } else if first_end == end || !self.visit(call, NONE, end) {
            return None;
        }
        self.nodes.push(Node { head, start, end, accept, last_child, next: NONE });
        let node = self.nodes.len() as Id - 1;
        self.push(call, Task::Give(node));
        Some(node)
    }

    fn call(&mut self, head: NontermId, level: u32, start: u32) -> Id {
        if self.last_call.len() <= start as usize {
            self.last_call.resize(start as usize + 1, NONE);
        }
        let (neighbour, fresh_from) =
            (self.last_call[start as usize], &mut self.fresh_from[head.index()]);
        let mut known = if start < *fresh_from { neighbour } else { NONE };
        *fresh_from = (*fresh_from).max(start + 1);
        while let Some(other) = self.calls.get(known as usize) {
            if (other.head, other.level) == (head, level) {
                return known;
            }
            known = other.neighbour;
        }
        let call = self.calls.len() as Id;
        self.last_call[start as usize] = call;
        let [pending, first_node, last_node, first_end, last_visit] = [NONE; 5];
        let is_running = false;
        self.calls.push(Call {
            head,
            level,
            start,
            pending,
            first_node,
            last_node,
            first_end,
            neighbour,
            last_visit,
            is_running,
        });
        match self.rules.decisions.entries.get(&head) {
            Some(entries) => {
                let step = entries.first as Id;
                self.push(call, Task::Step { step, position: start, children: NONE })
            }
            // It stands for a predicate.
            None if self.rules.analysis.nullable(head) => _ = self.accept(call, NONE, start, NONE),
            None => {}
        }
        call
    }

    #[inline]
    fn fork(&mut self, call: Id, fork: Id, kind: TermId) -> (Id, Id) {
        let Search { rules, calls, branches, forks, .. } = self;
        *forks.entry((fork, kind)).or_insert_with(|| {
            let (first, head) = (branches.len() as Id, calls[call as usize].head);
            let all = match &rules.decisions.steps[fork as usize] {
                Step::Fork(all) => &all[..],
                _ => &[fork as usize],
            };
            let possible = all.iter().filter(|&&step| rules.may_take(head, step, kind));
            branches.extend(possible.map(|&step| step as Id));
            (first, branches.len() as Id)
        })
    }

    fn link(&mut self, node: Id, before: Id) -> Id {
        self.links.push(Link { node, before });
        self.links.len() as Id - 1
    }

    fn push(&mut self, call: Id, task: Task) {
        let top = &mut self.calls[call as usize].pending;
        if let Some(slot) = self.tasks.get_mut(self.spare as usize) {
            let (_, under) = std::mem::replace(slot, (task, *top));
            *top = std::mem::replace(&mut self.spare, under);
        } else {
            self.tasks.push((task, *top));
            *top = self.tasks.len() as Id - 1;
        }
    }

    fn pop(&mut self, call: Id) -> Option<Task> {
        let top = &mut self.calls[call as usize].pending;
        let (task, under) = self.tasks.get_mut(*top as usize)?;
        self.spare = std::mem::replace(top, std::mem::replace(under, self.spare));
        Some(*task)
    }

    fn bytes(&self) -> usize {
        let lists = size_of_val(&self.nodes[..]) + size_of_val(&self.links[..]);
        let maps = size_of_val(&self.visits[..]) + self.tried.capacity() * size_of::<[Id; 4]>();
        lists + maps + size_of_val(&self.calls[..]) + size_of_val(&self.tasks[..])
    }
}
