//! Earley's sets as one fills them by hand: every rule is predicted, an empty rule is completed like any
//! other, and no chain is skipped. They only tell the steps. The real parser runs beside them, and gives
//! the forest and the verdict.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::recorder::Recorder;
use crate::forest::{Arena, NodeRef};
use crate::grammar::{Cfg, ItemId, NontermId, Symbol, TermId};
use crate::lexer::Cut;
use crate::parse::{Event, Observer};

/// An item with its origin.
type Dotted = (ItemId, u32);

#[derive(Default)]
pub(super) struct Textbook {
    /// The items that the last token put into the coming set.
    scanned: Vec<Dotted>,
    /// The same for later sets, which rival tokens lead to.
    under_way: FxHashMap<u32, Vec<Dotted>>,
    /// For each set and non-terminal, the items that wait for it.
    waiting: FxHashMap<(u32, NontermId), Vec<Dotted>>,
    /// The nodes that the real parser has found, by their symbol, start and end.
    found: FxHashMap<(NontermId, u32, u32), NodeRef>,
    bytes: usize,
}

impl Observer for Textbook {
    fn see(&mut self, event: Event, position: u32, _: &Arena) {
        if let Event::Found { symbol, origin, node } = event {
            self.found.insert((symbol, origin, position), node);
        }
    }

    fn bytes(&self) -> usize {
        self.bytes
    }
}

impl Textbook {
    /// Fills the set at `position`, and scans `token`, which the real parser has just taken.
    pub(super) fn tell_set(
        &mut self,
        position: u32,
        token: TermId,
        cfg: &Cfg,
        recorder: &mut Recorder,
        arena: &Arena,
    ) {
        recorder.catch_up(arena);
        let mut set: IndexSet<Dotted> = self.scanned.drain(..).collect();
        if position == 0 {
            let item = cfg.rules[cfg.start_rule].first_item;
            set.insert((item, 0));
            recorder.see(Event::Predict { item }, 0, arena);
        }
        let mut completed = FxHashSet::default();
        let mut done = 0;
        while let Some(&(item, origin)) = set.get_index(done) {
            done += 1;
            let head = cfg.rules[cfg.items[item].rule].lhs;
            let (advanced, split) = match cfg.items[item].next {
                Some(Symbol::Term(_)) => continue,
                Some(Symbol::Nonterm(wanted)) => {
                    let waiting = self.waiting.entry((position, wanted)).or_default();
                    waiting.push((item, origin));
                    for &rule in
                        cfg.nonterminals[wanted].rules.iter().filter(|_| waiting.len() == 1)
                    {
                        let item = cfg.rules[rule].first_item;
                        if cfg.rules[rule].original == rule && set.insert((item, position)) {
                            recorder.see(Event::Predict { item }, position, arena);
                        }
                    }
                    // It may have been completed as empty before this item came to wait for it.
                    (
                        Vec::from_iter(
                            completed.contains(&(wanted, position)).then_some((item, origin)),
                        ),
                        position,
                    )
                }
                None if completed.insert((head, origin)) => {
                    (self.waiting.get(&(origin, head)).cloned().unwrap_or_default(), origin)
                }
                None => continue,
            };
            if let Some(node) = cfg.items[item]
                .next
                .is_none()
                .then(|| self.found.remove(&(head, origin, position)))
                .flatten()
            {
                recorder.see(Event::Found { symbol: head, origin, node }, position, arena);
            }
            for (item, origin) in advanced.into_iter().map(advance) {
                if set.insert((item, origin)) {
                    recorder.see(
                        Event::Complete { item, origin, split, again: false },
                        position,
                        arena,
                    );
                }
            }
        }
        let rivals = Cut::from(&arena.cuts, position).iter().map(|cut| (cut.kind, cut.to));
        let only = (rivals.len() == 0 && token != TermId::END).then_some((token, position + 1));
        for (kind, to) in rivals.chain(only).filter(|&(_, to)| to > 0) {
            let taking = set.iter().filter(|it| cfg.items[it.0].next == Some(Symbol::Term(kind)));
            self.under_way.entry(to).or_default().extend(taking.copied().map(advance));
        }
        self.scanned = self.under_way.remove(&(position + 1)).unwrap_or_default();
        self.scanned.iter().for_each(|&(item, origin)| {
            recorder.see(Event::Scan { item, origin }, position, arena)
        });
        self.found.clear();
        self.bytes =
            recorder.bytes() + self.waiting.len() * size_of::<(u64, Vec<Dotted>, Dotted)>();
    }
}

fn advance((item, origin): Dotted) -> Dotted {
    (ItemId(item.0 + 1), origin)
}
