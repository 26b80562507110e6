//! A depth-first search of the rules' automata, in the order of their branches. The first derivation is ANTLR's.
//!
//! Each call of a rule at a position is made once, and gives its ends lazily, in that order. So the time is linear
//! where the first choices hold, and cubic at worst.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::Analysis;
use crate::grammar::first_tree::{Decisions, Step};
use crate::grammar::{NontermId, Symbol, TermId};
use crate::limits::{Halt, Limit, Limits};

/// An index into one of the lists of a search.
pub(super) type Id = u32;
pub(super) const NONE: Id = Id::MAX;

const TASKS_BETWEEN_CHECKS: usize = 1 << 14;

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
    is_running: bool,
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
    decisions: &'a Decisions,
    analysis: &'a Analysis,
    /// The last is `$end`.
    kinds: &'a [TermId],
    pub(super) nodes: Vec<Node>,
    pub(super) links: Vec<Link>,
    calls: Vec<Call>,
    known_calls: FxHashMap<(NontermId, u32, u32), Id>,
    /// Each with the one under it. Those that are done lie under `spare`.
    tasks: Vec<(Task, Id)>,
    spare: Id,
    /// A call, a step and a position, where ways may meet.
    tried: FxHashSet<(Id, Id, u32)>,
    /// For a fork and a token, the part of `branches` that can take it.
    forks: FxHashMap<(Id, TermId), (Id, Id)>,
    branches: Vec<Id>,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        decisions: &'a Decisions,
        analysis: &'a Analysis,
        kinds: &'a [TermId],
    ) -> Self {
        let (nodes, links, calls, known_calls, tasks, tried, forks, branches) = Default::default();
        let spare = NONE;
        Search {
            decisions,
            analysis,
            kinds,
            nodes,
            links,
            calls,
            known_calls,
            tasks,
            spare,
            tried,
            forks,
            branches,
        }
    }

    /// The first derivation of all tokens; none if they are no sentence, or a rule is indirectly left-recursive.
    pub(super) fn run(&mut self, start: NontermId, limits: &Limits) -> Result<Option<Id>, Halt> {
        let mut running = vec![self.call(start, 0, 0)];
        self.calls[0].is_running = true;
        for count in 0.. {
            if count % TASKS_BETWEEN_CHECKS == 0 {
                limits.check(Limit::Memory, self.bytes(), "the search for the first tree")?;
            }
            let Some(&call) = running.last() else { break };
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
                        if seen == NONE || self.tried.insert((call, !step - 1, end)) {
                            let children = self.link(node, children);
                            self.follow(call, step, end, children);
                        }
                    } else if is_running {
                        break;
                    } else if pending != NONE {
                        self.push(call, task);
                        self.calls[callee as usize].is_running = true;
                        running.push(callee);
                    }
                    continue;
                }
                Some(Task::Give(node)) if call == 0 => {
                    if self.nodes[node as usize].end as usize + 1 == self.kinds.len() {
                        return Ok(Some(node));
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
            running.pop();
        }
        Ok(None)
    }

    /// Takes first branches as far as the next call, and leaves the others as tasks.
    fn follow(&mut self, call: Id, mut step: Id, mut position: u32, mut children: Id) {
        let mut level = 0;
        loop {
            let kind = self.kinds[position as usize];
            step = match self.decisions.steps[step as usize] {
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
                    let (first, end) = self.fork(step, kind);
                    if first == end || first + 1 < end && !self.tried.insert((call, step, position))
                    {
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
                Step::Accept(_) => {
                    let Some(node) = self.accept(call, step, position, children) else { return };
                    let entries = &self.decisions.entries[&self.calls[call as usize].head];
                    let Some(tails) = entries.tails else { return };
                    children = self.link(node, NONE);
                    tails as Id
                }
            };
        }
    }

    /// The node, unless the call had this end before.
    fn accept(&mut self, call: Id, accept: Id, end: u32, last_child: Id) -> Option<Id> {
        let Call { head, start, first_end, .. } = &mut self.calls[call as usize];
        if *first_end == NONE {
            *first_end = end;
        } else if *first_end == end || !self.tried.insert((call, NONE, end)) {
            return None;
        }
        self.nodes.push(Node { head: *head, start: *start, end, accept, last_child, next: NONE });
        let node = self.nodes.len() as Id - 1;
        self.push(call, Task::Give(node));
        Some(node)
    }

    fn call(&mut self, head: NontermId, level: u32, start: u32) -> Id {
        let new = self.calls.len() as Id;
        let call = *self.known_calls.entry((head, level, start)).or_insert(new);
        if call == new {
            let [pending, first_node, last_node, first_end] = [NONE; 4];
            let is_running = false;
            self.calls.push(Call {
                head,
                level,
                start,
                pending,
                first_node,
                last_node,
                first_end,
                is_running,
            });
            match self.decisions.entries.get(&head) {
                Some(entries) => {
                    let step = entries.first as Id;
                    self.push(call, Task::Step { step, position: start, children: NONE })
                }
                // It stands for a predicate.
                None if self.analysis.nullable(head) => _ = self.accept(call, NONE, start, NONE),
                None => {}
            }
        }
        call
    }

    fn fork(&mut self, fork: Id, kind: TermId) -> (Id, Id) {
        let Search { decisions, analysis, branches, forks, .. } = self;
        *forks.entry((fork, kind)).or_insert_with(|| {
            let first = branches.len() as Id;
            if let Step::Fork(all) = &decisions.steps[fork as usize] {
                let possible =
                    all.iter().filter(|&&step| may_take(decisions, analysis, step, kind));
                branches.extend(possible.map(|&step| step as Id));
            }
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
        let maps = (self.known_calls.capacity() + self.tried.capacity()) * size_of::<[Id; 4]>();
        lists + maps + size_of_val(&self.calls[..]) + size_of_val(&self.tasks[..])
    }
}

/// Whether `step` leads to a token of this `kind`, or to the end of its rule.
fn may_take(decisions: &Decisions, analysis: &Analysis, step: usize, kind: TermId) -> bool {
    let (mut pending, mut seen) =
        (smallvec::SmallVec::<[usize; 8]>::from_elem(step, 1), FxHashSet::default());
    while let Some(step) = pending.pop() {
        match decisions.steps[step] {
            Step::Take(ref symbols, next) => match symbols[..] {
                [Symbol::Nonterm(head)] if analysis.first(head).contains(kind) => return true,
                [Symbol::Nonterm(head)] => pending.extend(analysis.nullable(head).then_some(next)),
                _ if symbols.binary_search(&Symbol::Term(kind)).is_ok() => return true,
                _ => {}
            },
            Step::Fork(ref branches) if seen.insert(step) => pending.extend_from_slice(branches),
            Step::Fork(_) => {}
            Step::AtEnd(next) | Step::Assume(_, next) => pending.push(next),
            Step::Operator(_, next) | Step::Operand(_, next) => pending.push(next),
            Step::Accept(_) => return true,
        }
    }
    false
}
