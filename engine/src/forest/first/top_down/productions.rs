//! From a derivation by the rules as written to one by productions, in post-order.

use super::search::{Id, NONE, Node, Search};
use crate::grammar::first_tree::{Decisions, Step};
use crate::grammar::{Cfg, NontermId, Production, RuleId, Shown, Symbol, TermId};

enum Task {
    /// A node, and the copy of its rule that its parent's production has.
    Open(Id, NontermId),
    Reduce(RuleId),
}

struct Writer<'a> {
    cfg: &'a Cfg,
    /// Those of the open node, each with its own node unless it is a token.
    children: Vec<(Symbol, Id)>,
    /// Links and helpers make a chain of productions. Each entry has a head, its first child, and how many of its rules were tried.
    chain: Vec<(NontermId, usize, usize)>,
}

/// `None` if some node fits no production, as where an override makes a keyword soft.
pub(super) fn of(
    (cfg, decisions): (&Cfg, &Decisions),
    search: &Search,
    root: Id,
    kinds: &[TermId],
) -> Option<Vec<RuleId>> {
    let (mut log, mut tasks) = (Vec::new(), vec![Task::Open(root, cfg.start())]);
    let mut writer = Writer { cfg, children: Vec::new(), chain: Vec::new() };
    while let Some(task) = tasks.pop() {
        match task {
            Task::Reduce(rule) => log.push(rule),
            Task::Open(node, head) => {
                let node = search.nodes[node as usize];
                writer.list_children(node, search, kinds);
                let operator = match decisions.steps.get(node.accept as usize) {
                    Some(&Step::Accept(operator)) => operator,
                    _ => None,
                };
                let is_own = |rule: &Production| operator.is_none_or(|it| it == rule.span);
                writer.find_chain(head, kinds[node.end as usize] == TermId::END, is_own)?;
                writer.add_tasks(&mut tasks);
            }
        }
    }
    Some(log)
}

impl Writer<'_> {
    fn list_children(&mut self, node: Node, search: &Search, kinds: &[TermId]) {
        self.children.clear();
        let (mut link, mut end) = (node.last_child, node.end as usize);
        loop {
            let child =
                search.links.get(link as usize).map(|it| (it, search.nodes[it.node as usize]));
            let from = child.map_or(node.start, |(_, child)| child.end) as usize;
            self.children.extend(kinds[from..end].iter().rev().map(|&it| (Symbol::Term(it), NONE)));
            let Some((found, child)) = child else { break };
            self.children.push((Symbol::Nonterm(child.head), found.node));
            (link, end) = (found.before, child.start as usize);
        }
        self.children.reverse();
    }

    /// It stands for `EOF`.
    fn is_end(&self, symbol: Symbol) -> bool {
        matches!(symbol, Symbol::Nonterm(id) if self.cfg.nonterminals[id].shown == Shown::Never)
    }

    fn find_chain(
        &mut self,
        head: NontermId,
        ends_input: bool,
        is_own: impl Fn(&Production) -> bool,
    ) -> Option<()> {
        self.chain.clear();
        self.chain.push((head, 0, 0));
        loop {
            let (head, first, tried) = self.chain.pop()?;
            let rules =
                self.cfg.nonterminals[head].rules.iter().map(|&id| (id, &self.cfg.rules[id]));
            let fitting = rules.zip(1..).skip(tried).find_map(|((id, rule), tried)| {
                let mut next = first;
                for &symbol in &rule.rhs[..rule.spliced.unwrap_or(rule.rhs.len())] {
                    if self.children.get(next).is_some_and(|it| it.0 == self.cfg.original(symbol)) {
                        next += 1;
                    } else if !(ends_input && self.is_end(symbol)) {
                        return None;
                    }
                }
                let fits = rule.spliced.is_some() || next == self.children.len() && is_own(rule);
                (fits && rule.useful && rule.original == id).then_some((rule, next, tried))
            });
            let Some((rule, next, tried)) = fitting else { continue };
            self.chain.push((head, first, tried));
            match rule.spliced.map(|dot| rule.rhs[dot]) {
                // A loop over `EOF` would never end.
                Some(Symbol::Nonterm(_))
                    if next == first
                        && rule.rhs.len() > 1
                        && self
                            .chain
                            .iter()
                            .rev()
                            .skip(1)
                            .take_while(|it| it.1 == first)
                            .any(|it| it.0 == head) => {}
                Some(Symbol::Nonterm(rest)) => self.chain.push((rest, next, 0)),
                _ => return Some(()),
            }
        }
    }

    /// All productions of the chain are reduced after all of its operands.
    fn add_tasks(&self, tasks: &mut Vec<Task>) {
        let rule_of = |&(head, _, tried): &(NontermId, usize, usize)| {
            self.cfg.nonterminals[head].rules[tried - 1]
        };
        tasks.extend(self.chain.iter().map(|entry| Task::Reduce(rule_of(entry))));
        let (before, mut children) = (tasks.len(), self.children.iter());
        for rule in self.chain.iter().map(|entry| &self.cfg.rules[rule_of(entry)]) {
            for &symbol in &rule.rhs[..rule.spliced.unwrap_or(rule.rhs.len())] {
                let child = if self.is_end(symbol) { None } else { children.next() };
                if let Symbol::Nonterm(id) = symbol {
                    let empty = || Task::Reduce(self.cfg.nonterminals[id].rules[0]);
                    tasks.push(child.map_or_else(empty, |it| Task::Open(it.1, id)));
                }
            }
        }
        tasks[before..].reverse();
    }
}
