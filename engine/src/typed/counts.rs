//! Which children a node can have, and how many of each, once inlining is done.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::grammar::slots::{Slot, as_shown};
use crate::grammar::{Cfg, FieldId, NontermId, RuleId, Shown, Symbol};

/// A kind of child.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Kind {
    pub(super) field: FieldId,
    pub(super) symbol: Symbol,
}

/// Counts above this are not told apart.
const MANY: u32 = 16;

/// The least and the greatest number of some children.
pub(super) type Bounds = (u32, u32);

#[derive(Clone, Copy)]
enum Piece {
    Child(Kind),
    /// An index into [`Contents::choices`].
    Opened(usize),
}

/// The children of some rules, as a small grammar of its own.
pub(super) struct Contents {
    /// The sequences of the rules themselves, and then those of each rule that is opened in them.
    choices: Vec<Vec<Vec<Piece>>>,
}

impl Contents {
    pub(super) fn of(cfg: &Cfg, rules: &[RuleId]) -> Self {
        let mut opened = IndexSet::<(NontermId, FieldId), FxBuildHasher>::default();
        let mut choices =
            vec![rules.iter().map(|&rule| pieces(cfg, rule, FieldId::NONE, &mut opened)).collect()];
        while let Some(&(head, field)) = opened.get_index(choices.len() - 1) {
            let rules = cfg.useful_rules(head);
            choices.push(rules.map(|rule| pieces(cfg, rule, field, &mut opened)).collect());
        }
        Contents { choices }
    }

    /// In the order written.
    pub(super) fn kinds(&self) -> IndexSet<Kind, FxBuildHasher> {
        let (mut kinds, mut is_seen) = (IndexSet::default(), vec![false; self.choices.len()]);
        let mut pending = vec![Piece::Opened(0)];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Child(kind) => _ = kinds.insert(kind),
                Piece::Opened(index) if !std::mem::replace(&mut is_seen[index], true) => {
                    pending.extend(self.choices[index].iter().flatten().rev());
                }
                Piece::Opened(_) => {}
            }
        }
        kinds
    }

    /// How many children can be `counted`.
    pub(super) fn bounds(&self, counted: impl Fn(Kind) -> bool) -> Bounds {
        let mut known: Vec<Option<Bounds>> = vec![None; self.choices.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (index, sequences) in self.choices.iter().enumerate().rev() {
                let of_piece = |piece: &Piece| match *piece {
                    Piece::Child(kind) => Some((counted(kind).into(), counted(kind).into())),
                    Piece::Opened(inner) => known[inner],
                };
                let add = |sum: Bounds, next: Option<Bounds>| {
                    next.map(|next| (MANY.min(sum.0 + next.0), MANY.min(sum.1 + next.1)))
                };
                let sums = sequences
                    .iter()
                    .filter_map(|pieces| pieces.iter().map(of_piece).try_fold((0, 0), add));
                let bounds = sums.reduce(|one, other| (one.0.min(other.0), one.1.max(other.1)));
                changed |= std::mem::replace(&mut known[index], bounds) != bounds;
            }
        }
        known[0].unwrap_or_default()
    }

    /// Whether every node has the same number of this child.
    pub(super) fn is_fixed(&self, kind: Kind) -> bool {
        let (least, most) = self.bounds(|other| other == kind);
        least == most && most < MANY
    }
}

fn pieces(
    cfg: &Cfg,
    rule: RuleId,
    inherited: FieldId,
    opened: &mut IndexSet<(NontermId, FieldId), FxBuildHasher>,
) -> Vec<Piece> {
    let mut open = |id, field| Some(Piece::Opened(1 + opened.insert_full((id, field)).0));
    let piece = |(dot, slot): (usize, &Slot)| {
        let shown = as_shown((&cfg.terminals, &cfg.nonterminals), slot.symbol, slot.mark);
        match (slot.symbol, shown) {
            (Symbol::Nonterm(id), _) if cfg.rules[rule].spliced == Some(dot) => open(id, inherited),
            (_, (_, Shown::Hidden | Shown::Never)) => None,
            (_, (Symbol::Nonterm(id), Shown::Inline)) => open(id, slot.field(inherited)),
            (_, (symbol, _)) => Some(Piece::Child(Kind {
                field: slot.field(inherited),
                symbol: cfg.original(symbol),
            })),
        }
    };
    cfg.shapes()[rule].slots.iter().enumerate().filter_map(piece).collect()
}
