//! Shows that no sentence needs an action which precedence removed.
//!
//! Take a parse, and the first removed action in it. The items on the stack tell every way in which
//! it can go on, as strings of symbols. If for each of them a parse that takes a kept action instead
//! reaches the same stack at the same place, the two can be exchanged. The first removed action then
//! comes later; and since a grammar without cycles has no endless parse, at last there is none.
//!
//! Some removals may be taken as given: both versions of the grammar have them. The second parse
//! then stays clear of their rules.

use std::collections::{BTreeMap, BTreeSet};

use super::derivation::{Deriver, HIDDEN, Wrapping};
use super::removals::Removal;
use crate::analysis::{Analysis, nullable, on_cycles};
use crate::explain::search::StateGraph;
use crate::grammar::{Cfg, ItemId, NontermId, RuleId, Symbol, TermId};
use crate::table::{Action, StateId};

/// How many more rules the first parse may finish, before the second must have caught up.
const CLIMBS: usize = 7;

/// The symbol on top of the first parse's stack, and the last on its way that took in more of the
/// stack, if any did.
type Top = (NontermId, Option<NontermId>);

/// Two parses that parted at a removed action, and have read the same symbols since.
#[derive(Clone)]
struct Rivals {
    /// The top of the first one's stack.
    first: Vec<Symbol>,
    /// The states that may lie under the last symbol of that.
    beneath: BTreeSet<StateId>,
    /// The same stretch where they parted, and then all that was read.
    second: Vec<Symbol>,
    /// Where in `second` they parted, or once it has been reduced, where its stack ends.
    fork: usize,
    has_acted: bool,
    wrapping: Option<Wrapping>,
}

impl Rivals {
    fn is_within(&self, other: &Rivals) -> bool {
        (&self.first, &self.second, self.fork, self.has_acted)
            == (&other.first, &other.second, other.fork, other.has_acted)
            && self.beneath.is_subset(&other.beneath)
    }
}

pub(super) struct Prover<'a> {
    graph: &'a StateGraph<'a>,
    analysis: &'a Analysis,
    deriver: Deriver<'a>,
    /// The non-terminals whose trees may hold a rule of a given removal.
    exposed: Vec<bool>,
    /// For each terminal, how many states it enters.
    entries: Vec<usize>,
    is_cyclic: bool,
}

impl<'a> Prover<'a> {
    /// `avoided` are the rules of the removals that are taken as given.
    pub(super) fn new(
        graph: &'a StateGraph<'a>,
        analysis: &'a Analysis,
        avoided: &BTreeSet<RuleId>,
        steps: u64,
    ) -> Self {
        let StateGraph { cfg, table, .. } = *graph;
        // A state that precedence cut off is not counted, so then no count is to be trusted.
        let mut entries = vec![2 * table.cut_off_states(); cfg.terminals.len()];
        for state in table.state_ids() {
            if let Some(Symbol::Term(token)) = table.accessing_symbol(state) {
                entries[token.index()] += 1;
            }
        }
        let allows = |rule: RuleId| !avoided.contains(&rule) && cfg.rules[rule].original == rule;
        Prover {
            graph,
            analysis,
            deriver: Deriver::new(cfg, allows, steps),
            exposed: users(cfg, avoided),
            entries,
            is_cyclic: is_cyclic(cfg),
        }
    }

    pub(super) fn is_needless(&mut self, removal: Removal) -> bool {
        let StateGraph { cfg, table, .. } = *self.graph;
        if !self.graph.is_used(removal.state) || Some(removal.token) == cfg.error_token {
            return true;
        } else if self.is_cyclic || self.deriver.is_spent() {
            return false;
        }
        let kernel = table.kernel(removal.state).iter().copied();
        let known = kernel
            .clone()
            .map(|item| split(cfg, item).0)
            .max_by_key(|it| it.len())
            .unwrap_or_default();
        let here = BTreeSet::from([removal.state]);
        let rivals = |first, beneath| Rivals {
            first,
            beneath,
            second: known.to_vec(),
            fork: known.len(),
            has_acted: false,
            wrapping: None,
        };
        let Action::Reduce(rule) = removal.action else {
            let rivals = rivals(known.to_vec(), self.back(here, 1));
            let mut shifting = kernel.filter(|&item| cfg.rules[cfg.items[item].rule].sentential);
            return shifting.all(|item| {
                !cfg.items[item].next.is_some_and(|next| self.opens(next, removal.token))
                    || self.finishes(removal, rivals.clone(), item, 0, &[])
            });
        };
        let rule = &cfg.rules[rule];
        let (head, beneath) = (Symbol::Nonterm(rule.lhs), self.back(here, rule.rhs.len()));
        if !rule.sentential {
            return true;
        }
        // Any number of reductions may follow before the token is read. The second parse can make
        // the same ones later, whatever they are.
        let (tops, is_repeatable) = self.further_reductions(removal.token, rule.lhs, beneath);
        tops.into_iter().all(|((top, widest), beneath)| {
            let top = Symbol::Nonterm(top);
            let Some(outer) = widest.map(Symbol::Nonterm) else {
                let first = [&known[..known.len() - rule.rhs.len()], &[top]].concat();
                return self.reads(removal, &rivals(first, beneath));
            };
            let second = [&[HIDDEN], &rule.rhs[..]].concat();
            let wrapping = is_repeatable.then_some(Wrapping { inner: head, outer });
            self.reads(
                removal,
                &Rivals {
                    first: vec![top],
                    beneath,
                    fork: second.len(),
                    second,
                    has_acted: false,
                    wrapping,
                },
            )
        })
    }

    /// The states that lie `count` symbols under one of `states`.
    fn back(&mut self, states: BTreeSet<StateId>, count: usize) -> BTreeSet<StateId> {
        (0..count).fold(states, |states, _| {
            let earlier: BTreeSet<_> =
                states.iter().flat_map(|&it| self.graph.predecessors(it)).copied().collect();
            self.deriver.spend(earlier.len());
            earlier
        })
    }

    fn opens(&self, symbol: Symbol, token: TermId) -> bool {
        match symbol {
            Symbol::Term(other) => other == token,
            Symbol::Nonterm(head) => self.analysis.first(head).contains(token),
        }
    }

    fn may_be_empty(&self, symbol: &Symbol) -> bool {
        matches!(symbol, Symbol::Nonterm(head) if self.analysis.nullable(*head))
    }

    /// The items that `top` can be the last read symbol of, each with its states among `beneath`.
    /// With a `lookahead`, those are left out that can neither read it nor end before it.
    fn items_over(
        &mut self,
        top: Symbol,
        beneath: &BTreeSet<StateId>,
        lookahead: Option<TermId>,
    ) -> BTreeMap<ItemId, BTreeSet<StateId>> {
        let StateGraph { cfg, table, .. } = *self.graph;
        let mut items: BTreeMap<ItemId, BTreeSet<StateId>> = BTreeMap::new();
        for &under in beneath {
            let Some(state) = table.transition(under, top) else { continue };
            self.deriver.spend(table.kernel(state).len());
            for (slot, &item) in table.kernel(state).iter().enumerate() {
                let goes_on = |token| match cfg.items[item].next {
                    Some(next) => self.opens(next, token) || self.may_be_empty(&next),
                    None => table.lookaheads(state, slot).contains(token),
                };
                if cfg.rules[cfg.items[item].rule].sentential && lookahead.is_none_or(goes_on) {
                    items.entry(item).or_default().insert(under);
                }
            }
        }
        items
    }

    /// What `head` can be or become before `token` is read, each with the states beneath it, and
    /// whether the second parse may use all the rules on the way.
    fn further_reductions(
        &mut self,
        token: TermId,
        head: NontermId,
        beneath: BTreeSet<StateId>,
    ) -> (BTreeMap<Top, BTreeSet<StateId>>, bool) {
        let cfg = self.graph.cfg;
        let mut tops = BTreeMap::from([((head, None), beneath)]);
        let (mut pending, mut is_repeatable) = (tops.clone(), true);
        while let Some(((head, widest), beneath)) = pending.pop_first() {
            for (item, beneath) in self.items_over(Symbol::Nonterm(head), &beneath, Some(token)) {
                let (rule, (read, rest)) = (cfg.items[item].rule, split(cfg, item));
                if !rest.iter().all(|symbol| self.may_be_empty(symbol)) {
                    continue;
                }
                let outer = cfg.rules[rule].lhs;
                is_repeatable &= self.deriver.allows(rule) && self.deriver.are_nullable(rest);
                let top = (outer, if read.len() == 1 { widest } else { Some(outer) });
                let known = tops.entry(top).or_default();
                let earlier = self.back(beneath, read.len() - 1).into_iter();
                let fresh: Vec<_> = earlier.filter(|&it| known.insert(it)).collect();
                if !fresh.is_empty() {
                    pending.entry(top).or_default().extend(fresh);
                }
            }
        }
        (tops, is_repeatable)
    }

    /// Whether the second parse catches up, in whichever item the first now reads the token.
    fn reads(&mut self, removal: Removal, rivals: &Rivals) -> bool {
        let (cfg, top) = (self.graph.cfg, rivals.first[rivals.first.len() - 1]);
        if top == Symbol::Nonterm(NontermId::ACCEPT) {
            return removal.token != TermId::END;
        }
        self.items_over(top, &rivals.beneath, Some(removal.token)).into_iter().all(
            |(item, beneath)| {
                let rest = split(cfg, item).1;
                let empty = rest.iter().take_while(|symbol| self.may_be_empty(symbol)).count();
                (0..rest.len().min(empty + 1)).all(|skipped| {
                    !self.opens(rest[skipped], removal.token)
                        || self.finishes(
                            removal,
                            Rivals { beneath: beneath.clone(), ..rivals.clone() },
                            item,
                            skipped,
                            &[],
                        )
                })
            },
        )
    }

    /// Whether the second parse catches up once the first has finished `item`, of which the next
    /// `skipped` symbols are empty, or within a few more rules. `earlier` is the way here.
    fn finishes(
        &mut self,
        removal: Removal,
        mut rivals: Rivals,
        item: ItemId,
        skipped: usize,
        earlier: &[&Rivals],
    ) -> bool {
        let cfg = self.graph.cfg;
        let (head, (read, rest)) = (cfg.rules[cfg.items[item].rule].lhs, split(cfg, item));
        if head == NontermId::ACCEPT
            || self.deriver.is_spent()
            || !self.parses_alike(&rest[skipped..])
        {
            return false;
        }
        let uncovered = &read[..read.len().saturating_sub(rivals.first.len())];
        rivals.second = [uncovered, &rivals.second, &rest[skipped..]].concat();
        rivals.fork += uncovered.len();
        rivals.first.truncate(rivals.first.len().saturating_sub(read.len()));
        rivals.first.push(Symbol::Nonterm(head));
        if self.reduces_to(removal, &rivals, 0, &rivals.first) {
            return true;
        }
        rivals.beneath = self.back(std::mem::take(&mut rivals.beneath), read.len() - 1);
        // If the second parse can have the same symbol on top, it may keep in step through any
        // number of rules that extend that symbol.
        let top = Symbol::Nonterm(head);
        let from = (0..=rivals.fork).find(|&from| self.reduces_to(removal, &rivals, from, &[top]));
        let in_step = from.map(|from| {
            let second = [&rivals.second[..from], &[top]].concat();
            Rivals { fork: second.len(), second, has_acted: true, ..rivals.clone() }
        });
        in_step.iter().chain([&rivals]).any(|rivals| self.climbs(removal, rivals, earlier))
    }

    /// Whether the second parse catches up, in whichever item the first goes on. The first one
    /// cannot come back to the same place for ever.
    fn climbs(&mut self, removal: Removal, rivals: &Rivals, earlier: &[&Rivals]) -> bool {
        if earlier.iter().any(|other| rivals.is_within(other)) {
            return true;
        }
        let (top, earlier) = (rivals.first[rivals.first.len() - 1], [earlier, &[rivals]].concat());
        earlier.len() <= CLIMBS
            && self.items_over(top, &rivals.beneath, None).into_iter().all(|(item, beneath)| {
                self.finishes(removal, Rivals { beneath, ..rivals.clone() }, item, 0, &earlier)
            })
    }

    /// Whether the second parse can take over the first one's trees for `symbols`. A tree that may
    /// meet a given removal must start in the same state.
    fn parses_alike(&self, symbols: &[Symbol]) -> bool {
        let is_exposed =
            |symbol: &Symbol| matches!(symbol, Symbol::Nonterm(head) if self.exposed[head.index()]);
        let mut is_in_step = false;
        symbols.iter().all(|symbol| {
            let is_alike = is_in_step || !is_exposed(symbol);
            is_in_step |= matches!(symbol, Symbol::Term(token) if self.entries[token.index()] == 1);
            is_alike
        })
    }

    /// Whether the second parse can reduce its symbols to `goal`, from the position `from` on.
    fn reduces_to(
        &mut self,
        removal: Removal,
        rivals: &Rivals,
        from: usize,
        goal: &[Symbol],
    ) -> bool {
        let StateGraph { cfg, table, .. } = *self.graph;
        let (second, wrapping) = (&rivals.second[from..], rivals.wrapping);
        let (stack, read) = second.split_at(rivals.fork - from);
        if rivals.has_acted {
            return self.deriver.derives(goal, second, stack.len(), wrapping);
        }
        table.actions(removal.state, removal.token).iter().any(|&kept| match kept {
            Action::Reduce(rule) => {
                stack.strip_suffix(&cfg.rules[rule].rhs[..]).is_some_and(|under| {
                    let form = [under, &[Symbol::Nonterm(cfg.rules[rule].lhs)], read].concat();
                    self.deriver.derives(goal, &form, under.len() + 1, wrapping)
                })
            }
            _ => {
                !self.may_open_with_removed_action(removal, read[0])
                    && self.deriver.derives(goal, second, stack.len() + 1, wrapping)
            }
        })
    }

    /// Whether a tree of `symbol` that is not empty may start with an empty rule that the cell has lost.
    fn may_open_with_removed_action(&self, removal: Removal, symbol: Symbol) -> bool {
        let StateGraph { cfg, table, .. } = *self.graph;
        let kept = table.actions(removal.state, removal.token);
        let lost = table.reductions(removal.state).filter(|&(rule, lookaheads)| {
            cfg.rules[rule].rhs.is_empty()
                && lookaheads.contains(removal.token)
                && !kept.contains(&Action::Reduce(rule))
        });
        let lost: Vec<Symbol> =
            lost.map(|(rule, _)| Symbol::Nonterm(cfg.rules[rule].lhs)).collect();
        let (mut corners, mut pending) = (BTreeSet::new(), vec![symbol]);
        while let Some(symbol) = pending.pop().filter(|_| !lost.is_empty()) {
            let Symbol::Nonterm(head) = symbol else { continue };
            let firsts =
                cfg.useful_rules(head).filter_map(|rule| cfg.rules[rule].rhs.first().copied());
            pending.extend(firsts.filter(|&first| corners.insert(first)));
        }
        lost.iter().any(|head| corners.contains(head))
    }
}

/// The symbols before and after the dot.
fn split(cfg: &Cfg, item: ItemId) -> (&[Symbol], &[Symbol]) {
    cfg.rules[cfg.items[item].rule].rhs.split_at(cfg.items[item].dot as usize)
}

/// For each non-terminal, whether one of its trees may hold one of `rules`.
fn users(cfg: &Cfg, rules: &BTreeSet<RuleId>) -> Vec<bool> {
    let mut is_user = vec![false; cfg.nonterminals.len()];
    rules.iter().for_each(|&rule| is_user[cfg.rules[rule].lhs.index()] = true);
    let mut has_grown = !rules.is_empty();
    while std::mem::take(&mut has_grown) {
        for rule in &cfg.rules {
            if !is_user[rule.lhs.index()] && rule.nonterminals().any(|it| is_user[it.index()]) {
                (is_user[rule.lhs.index()], has_grown) = (true, true);
            }
        }
    }
    is_user
}

/// Whether a non-terminal derives itself, with `$end` taken as empty: it can be read again and again.
fn is_cyclic(cfg: &Cfg) -> bool {
    let end = Symbol::Term(TermId::END);
    if !cfg.rules.iter().any(|rule| rule.rhs.contains(&end)) {
        return on_cycles(cfg, &nullable(cfg)).contains(&true);
    }
    let mut without_end = cfg.clone();
    without_end.rules.iter_mut().for_each(|rule| rule.rhs.retain(|&symbol| symbol != end));
    is_cyclic(&without_end)
}
