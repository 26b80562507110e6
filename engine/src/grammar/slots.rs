//! What each symbol of each rule adds to a tree. It is decided here, for the walk, a node's children,
//! streamed values and typed trees; only what [varies](Placement::Varies) is left to the forest.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::shape::{FieldId, Mark, Shown};
use super::symbols::{Nonterminal, Production, RuleId, Symbol, Terminal};

#[derive(Clone, Debug)]
pub(crate) struct RuleShapes {
    pub(crate) rules: Vec<RuleShape>,
    /// Every rule [is fixed](RuleShape::is_fixed).
    pub(crate) are_fixed: bool,
    /// A label's id is its index here.
    pub(crate) labels: IndexSet<String, FxBuildHasher>,
}

#[derive(Clone, Debug)]
pub(crate) struct RuleShape {
    pub(crate) slots: Box<[Slot]>,
    /// How many of the symbols the forest stores.
    pub(crate) operands: u32,
    pub(crate) label: Option<u32>,
    /// No slot is [`Placement::Varies`].
    pub(crate) is_fixed: bool,
    /// Each slot is a token or a node.
    pub(crate) is_flat: bool,
}

/// One symbol of a rule.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    pub(crate) symbol: Symbol,
    pub(crate) mark: Mark,
    pub(crate) placement: Placement,
}

/// What a symbol adds to the children of a node that has one reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Placement {
    Token,
    HiddenToken,
    Node,
    /// Its children, as those of the same node.
    Spliced,
    /// Its children, unless its alternative has a label.
    Inlined,
    /// The rule alone does not tell.
    Varies,
}

/// What a symbol with this mark is in trees, and what becomes of it. A helper for a token is that token.
#[inline]
pub(crate) fn as_shown(
    (terminals, nonterminals): (&[Terminal], &[Nonterminal]),
    symbol: Symbol,
    mark: Mark,
) -> (Symbol, Shown) {
    let symbol = match symbol {
        Symbol::Nonterm(id) => nonterminals[id.index()].leaf.map_or(symbol, Symbol::Term),
        token => token,
    };
    let declared = match symbol {
        Symbol::Term(id) if terminals[id.index()].hidden => Shown::Hidden,
        Symbol::Term(_) => Shown::Node,
        Symbol::Nonterm(id) => nonterminals[id.index()].shown,
    };
    let shown = match declared {
        _ if declared == Shown::Never || mark.revealed => declared,
        _ if mark.hidden => Shown::Hidden,
        Shown::Hidden if mark.field != FieldId::NONE => Shown::Node,
        declared => declared,
    };
    (symbol, shown)
}

impl Slot {
    /// Whether its non-terminal is a node of its own when read by a rule of the shape `inner`.
    /// The placement must not vary.
    #[inline(always)]
    pub(crate) fn is_node(&self, inner: &RuleShape) -> bool {
        self.placement == Placement::Node
            || self.placement == Placement::Inlined && inner.label.is_some()
    }

    /// Its field, inside a rule that is inlined in the field `outer`.
    #[inline(always)]
    pub(crate) fn field(&self, outer: FieldId) -> FieldId {
        if self.mark.field == FieldId::NONE { outer } else { self.mark.field }
    }

    /// The field that its children inherit, if it is no node of its own.
    #[inline(always)]
    pub(crate) fn passed_field(&self, outer: FieldId) -> FieldId {
        if self.placement == Placement::Spliced { outer } else { self.field(outer) }
    }
}

impl RuleShape {
    /// `is_operand` tells which symbols the forest stores.
    pub(super) fn new(
        rule: &Production,
        label: Option<u32>,
        (terminals, nonterminals): (&[Terminal], &[Nonterminal]),
        is_operand: impl Fn(Symbol) -> bool,
    ) -> Self {
        let slot = |(dot, &symbol): (usize, &Symbol)| {
            let mark = rule.marks.get(dot).copied().unwrap_or_default();
            let placement = match symbol {
                Symbol::Term(_) if is_operand(symbol) => Placement::Varies,
                Symbol::Term(_) => match as_shown((terminals, nonterminals), symbol, mark).1 {
                    Shown::Hidden => Placement::HiddenToken,
                    _ => Placement::Token,
                },
                Symbol::Nonterm(id) => {
                    let it = &nonterminals[id.index()];
                    let is_spliced = rule.spliced == Some(dot);
                    match it.shown {
                        _ if is_spliced && it.stands_for.is_some() => Placement::Varies,
                        _ if is_spliced => Placement::Spliced,
                        _ if it.leaf.is_some() || mark.hidden => Placement::Varies,
                        Shown::Node => Placement::Node,
                        Shown::Inline => Placement::Inlined,
                        Shown::Collapsed | Shown::Hidden | Shown::Never => Placement::Varies,
                    }
                }
            };
            Slot { symbol, mark, placement }
        };
        let slots: Box<[Slot]> = rule.rhs.iter().enumerate().map(slot).collect();
        RuleShape {
            operands: rule.rhs.iter().filter(|&&symbol| is_operand(symbol)).count() as u32,
            is_flat: slots.iter().all(|it| {
                matches!(it.placement, Placement::Token | Placement::HiddenToken | Placement::Node)
            }),
            is_fixed: slots.iter().all(|slot| slot.placement != Placement::Varies),
            slots,
            label,
        }
    }
}

impl std::ops::Index<RuleId> for RuleShapes {
    type Output = RuleShape;

    #[inline]
    fn index(&self, rule: RuleId) -> &RuleShape {
        &self.rules[rule.index()]
    }
}
