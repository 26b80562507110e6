//! FIRST_k and FOLLOW_k, as least fixed points.
//!
//! Each word is passed on once, when it is found, so the cost is the size of the sets times the
//! number of places where a symbol is used. Every rule is productive, so a word is known to be in
//! FIRST_k as soon as it is full, whatever the rest of the rule holds.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::table::{Word, sorted};
use crate::grammar::{Cfg, ItemId, NontermId, Symbol, TermId};
use crate::limits::{Halt, Limit, Limits};

/// FIRST_k and FOLLOW_k of each non-terminal. A word of FOLLOW_k shorter than k ends with `$end`.
pub(crate) struct Lookaheads {
    pub(super) heads: Vec<NontermId>,
    first: Vec<WordSet>,
    pub(super) follow: Vec<WordSet>,
}

impl Lookaheads {
    pub(crate) fn new(cfg: &Cfg, k: usize, limits: &Limits) -> Result<Self, Halt> {
        Self::with(cfg, &mut Joiner::new(k, limits))
    }

    pub(super) fn with(cfg: &Cfg, joiner: &mut Joiner<'_>) -> Result<Self, Halt> {
        let heads = reached(cfg);
        let first = first_sets(cfg, &heads, joiner)?;
        let mut sets = Lookaheads { heads, first, follow: Vec::new() };
        sets.follow = sets.follow_sets(cfg, joiner)?;
        Ok(sets)
    }

    /// The non-terminals that have sets, the start symbol first.
    pub(crate) fn heads(&self) -> &[NontermId] {
        &self.heads
    }

    pub(crate) fn first(&self, head: NontermId) -> Vec<Word> {
        sorted(&self.first[head.index()])
    }

    pub(crate) fn follow(&self, head: NontermId) -> Vec<Word> {
        sorted(&self.follow[head.index()])
    }

    /// FIRST_k of `symbols`, followed by one of `after`.
    pub(super) fn before(
        &self,
        symbols: &[Symbol],
        after: &WordSet,
        joiner: &mut Joiner<'_>,
    ) -> Result<WordSet, Halt> {
        let mut words = WordSet::from_iter([Word::new()]);
        for &symbol in symbols {
            words = match symbol {
                Symbol::Term(id) => joiner.product(&words, &single(id))?,
                Symbol::Nonterm(id) => joiner.product(&words, &self.first[id.index()])?,
            };
            if words.iter().all(|word| joiner.is_full(word)) {
                return Ok(words);
            }
        }
        joiner.product(&words, after)
    }

    /// Calls `visit` on each non-terminal of `symbols`, from the right, with what can follow it
    /// when one of `after` follows them all.
    pub(super) fn each_context(
        &self,
        symbols: &[Symbol],
        after: &WordSet,
        joiner: &mut Joiner<'_>,
        mut visit: impl FnMut(NontermId, &WordSet),
    ) -> Result<(), Halt> {
        let mut rest = None;
        let mut end = symbols.len();
        for (at, &symbol) in symbols.iter().enumerate().rev() {
            if let Symbol::Nonterm(id) = symbol {
                let words =
                    self.before(&symbols[at + 1..end], rest.as_ref().unwrap_or(after), joiner)?;
                visit(id, &words);
                (rest, end) = (Some(words), at + 1);
            }
        }
        Ok(())
    }

    fn follow_sets(&self, cfg: &Cfg, joiner: &mut Joiner<'_>) -> Result<Vec<WordSet>, Halt> {
        let mut follow = vec![WordSet::default(); cfg.nonterminals.len()];
        follow[cfg.start().index()] = single(TermId::END);
        // For `A -> α B β`, and each word of β that is not full: B inherits it, then FOLLOW_k(A).
        let mut heirs = vec![IndexSet::<(NontermId, Word)>::new(); cfg.nonterminals.len()];
        let nothing = WordSet::from_iter([Word::new()]);
        for &head in &self.heads {
            for rule in cfg.tree_rules(head) {
                let mut found = Vec::new();
                self.each_context(&cfg.rules[rule].rhs, &nothing, joiner, |id, words| {
                    found.extend(words.iter().map(|word| (id, word.clone())));
                })?;
                for (id, word) in found {
                    if joiner.is_full(&word) {
                        follow[id.index()].insert(word);
                    } else {
                        heirs[head.index()].insert((id, word));
                    }
                }
            }
        }
        let mut passed_on = vec![0; follow.len()];
        let mut pending = self.heads.clone();
        while let Some(head) = pending.pop() {
            while let Some(word) = follow[head.index()].get_index(passed_on[head.index()]).cloned()
            {
                passed_on[head.index()] += 1;
                for (heir, front) in &heirs[head.index()] {
                    let set = &mut follow[heir.index()];
                    if set.insert(joiner.join(front, &word)?) {
                        joiner.check(set.len())?;
                        pending.push(*heir);
                    }
                }
            }
        }
        Ok(follow)
    }
}

pub(super) fn single(terminal: TermId) -> WordSet {
    WordSet::from_iter([Word::from_slice(&[terminal])])
}

fn first_sets(
    cfg: &Cfg,
    heads: &[NontermId],
    joiner: &mut Joiner<'_>,
) -> Result<Vec<WordSet>, Halt> {
    let mut first = vec![WordSet::default(); cfg.nonterminals.len()];
    // An item with a word that the symbols before its dot derive, or start with if it is full.
    let rules = heads.iter().flat_map(|&head| cfg.tree_rules(head));
    let mut pending: Vec<(ItemId, Word)> =
        rules.map(|rule| (cfg.rules[rule].first_item, Word::new())).collect();
    let mut seen = FxHashSet::default();
    let mut waiting = vec![Vec::<(ItemId, Word)>::new(); cfg.nonterminals.len()];
    while let Some((item, word)) = pending.pop() {
        let advanced = ItemId(item.0 + 1);
        match cfg.items[item].next.filter(|_| !joiner.is_full(&word)) {
            None => {
                let head = cfg.rules[cfg.items[item].rule].lhs.index();
                if first[head].insert(word.clone()) {
                    joiner.check(first[head].len())?;
                    for (user, front) in &waiting[head] {
                        pending.push((*user, joiner.join(front, &word)?));
                    }
                }
            }
            Some(_) if !seen.insert((item, word.clone())) => {}
            Some(Symbol::Term(id)) => pending.push((advanced, joiner.join(&word, &[id])?)),
            Some(Symbol::Nonterm(id)) => {
                for back in &first[id.index()] {
                    pending.push((advanced, joiner.join(&word, back)?));
                }
                waiting[id.index()].push((advanced, word));
            }
        }
    }
    Ok(first)
}

/// The start symbol, then the other non-terminals that its trees can hold, in the grammar's order.
pub(super) fn reached(cfg: &Cfg) -> Vec<NontermId> {
    let mut seen = vec![false; cfg.nonterminals.len()];
    let mut pending = vec![cfg.start()];
    while let Some(head) = pending.pop() {
        if !std::mem::replace(&mut seen[head.index()], true) {
            pending.extend(cfg.tree_rules(head).flat_map(|rule| cfg.rules[rule].nonterminals()));
        }
    }
    let others = cfg.nonterm_ids().filter(|&id| seen[id.index()] && id != cfg.start());
    std::iter::once(cfg.start()).chain(others).collect()
}

pub(super) type WordSet = IndexSet<Word, FxBuildHasher>;

/// One set may hold `Limit::Construction` words. All sets together may take this many times as
/// many terminals, repeats included, which bounds both time and memory.
const TERMINALS_PER_UNIT: usize = 100;

/// Joins words, and keeps count of the work.
pub(super) struct Joiner<'a> {
    k: usize,
    limits: &'a Limits,
    work: usize,
}

impl<'a> Joiner<'a> {
    pub(super) fn new(k: usize, limits: &'a Limits) -> Self {
        Joiner { k, limits, work: 0 }
    }

    /// Whether nothing that follows can change `word`.
    pub(super) fn is_full(&self, word: &[TermId]) -> bool {
        word.len() >= self.k || word.last() == Some(&TermId::END)
    }

    /// `front` then `back`, cut to k.
    pub(super) fn join(&mut self, front: &[TermId], back: &[TermId]) -> Result<Word, Halt> {
        let mut word = Word::from_slice(front);
        if !self.is_full(front) {
            word.extend_from_slice(&back[..back.len().min(self.k - front.len())]);
        }
        self.work += word.len().max(1);
        self.check(self.work / TERMINALS_PER_UNIT)?;
        Ok(word)
    }

    /// Each of `fronts` joined to each of `backs`.
    pub(super) fn product<'w>(
        &mut self,
        fronts: impl IntoIterator<Item = &'w Word>,
        backs: &WordSet,
    ) -> Result<WordSet, Halt> {
        let mut joined = WordSet::default();
        for front in fronts {
            let needed = if self.is_full(front) { 1 } else { backs.len() };
            for back in backs.iter().take(needed) {
                joined.insert(self.join(front, back)?);
            }
            self.check(joined.len())?;
        }
        Ok(joined)
    }

    pub(super) fn check(&self, amount: usize) -> Result<(), Halt> {
        self.limits.check(Limit::Construction, amount, "the lookahead sets")
    }
}
