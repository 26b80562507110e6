//! Values straight from the plain stack, with no forest in between.
//!
//! This is sound only where no reduction is speculative, and it shapes trees as they are parsed. So it
//! serves a table that never forks, and rules whose shape needs nothing that comes later.

use super::observer::{Event, Observer};
use crate::forest::{Arena, Branch, Children, Held, Record, Recorded};
use crate::grammar::layout::{Placement, Slot};
use crate::grammar::{Cfg, FieldId, NontermId, Rule, RuleId, Shown, Symbol, TermId};
use crate::lexer::TokenSpan;

/// What each shift and each reduction does to the waiting children.
pub(super) struct Script {
    reductions: Vec<Reduction>,
    /// For each terminal, whether any rule shows it.
    is_ever_shown: Vec<bool>,
}

struct Reduction {
    length: usize,
    /// For symbols of the rule, from the right.
    changes: Box<[(usize, Change)]>,
    outcome: Outcome,
    /// A repetition may go on, so its outcome waits for its parent.
    is_deferred: bool,
}

#[derive(Clone, Copy)]
enum Change {
    Hide,
    EndRepetition,
    Name(FieldId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Node,
    Inline,
    Collapse,
}

impl Script {
    /// `None` if the values would not come in the order of a walk, or of just the same nodes.
    pub(super) fn of(cfg: &Cfg) -> Option<Self> {
        let layouts = cfg.layouts();
        let mut is_ever_shown = vec![false; cfg.terminals.len()];
        let mut is_spliced = vec![false; cfg.nonterminals.len()];
        for slot in layouts.rules.iter().flat_map(|layout| &layout.slots) {
            match slot.symbol {
                Symbol::Term(id) => is_ever_shown[id.index()] |= slot.placement == Placement::Token,
                Symbol::Nonterm(id) => {
                    is_spliced[id.index()] |= slot.placement == Placement::Spliced
                }
            }
        }
        let is_deferred = |id: NontermId| {
            let outcomes = cfg.nonterminals[id].rules.iter().map(|&rule| outcome(cfg, rule));
            is_spliced[id.index()] && { outcomes }.any(|it| it != Outcome::Inline)
        };
        let deferred: Vec<bool> =
            (0..cfg.nonterminals.len()).map(|id| is_deferred(NontermId::new(id))).collect();
        let reduction = |index| {
            let (rule, mut changes, mut follows_node) = (RuleId::new(index), Vec::new(), false);
            for (dot, slot) in layouts[rule].slots.iter().enumerate().rev() {
                match slot.symbol {
                    _ if slot.placement == Placement::Varies && !is_streamed(cfg, slot) => {
                        return None;
                    }
                    Symbol::Term(id)
                        if slot.placement == Placement::HiddenToken
                            && is_ever_shown[id.index()] =>
                    {
                        changes.push((dot, Change::Hide));
                    }
                    Symbol::Nonterm(id)
                        if deferred[id.index()] && slot.placement != Placement::Spliced =>
                    {
                        // Its value would come after those of its later siblings.
                        if follows_node {
                            return None;
                        }
                        changes.push((dot, Change::EndRepetition));
                    }
                    _ => {}
                }
                let is_named =
                    !matches!(slot.placement, Placement::HiddenToken | Placement::Spliced);
                if is_named && slot.mark.field != FieldId::NONE {
                    changes.push((dot, Change::Name(slot.mark.field)));
                }
                follows_node |= matches!(slot.symbol, Symbol::Nonterm(_));
            }
            Some(Reduction {
                length: layouts[rule].slots.len(),
                changes: changes.into(),
                outcome: outcome(cfg, rule),
                is_deferred: deferred[cfg.rules[rule].lhs.index()],
            })
        };
        let reductions = (0..cfg.rules.len()).map(reduction).collect::<Option<_>>()?;
        (!cfg.directives.shapes_first_tree).then_some(Script { reductions, is_ever_shown })
    }
}

/// Of the symbols whose placement varies: `error`, which is never shifted, and a rule that collapses.
fn is_streamed(cfg: &Cfg, slot: &Slot) -> bool {
    let Symbol::Nonterm(id) = slot.symbol else { return true };
    let it = &cfg.nonterminals[id];
    it.shown == Shown::Collapsed
        && it.leaf.is_none()
        && it.stands_for.is_none()
        && !slot.mark.hidden
}

fn outcome(cfg: &Cfg, rule: RuleId) -> Outcome {
    match cfg.nonterminals[cfg.rules[rule].lhs].shown {
        _ if cfg.label(rule).is_some() => Outcome::Node,
        Shown::Inline => Outcome::Inline,
        Shown::Collapsed => Outcome::Collapse,
        _ => Outcome::Node,
    }
}

/// A symbol on the plain stack.
#[derive(Clone, Copy)]
pub(super) struct Part {
    /// The index of the first child that it left waiting.
    first: u32,
    span: TokenSpan,
    /// Its rule, if that made no value.
    unmade: RuleId,
}

/// No reduction is by the rule of `$accept`.
const MADE: RuleId = RuleId(0);

/// The observer that computes values.
pub(super) struct Stream<'a, 'g, 't, T, F> {
    pub(super) cfg: &'g Cfg,
    pub(super) script: &'a Script,
    pub(super) input: &'t str,
    /// The tokens of the present batch, from the lookahead on.
    pub(super) kinds: &'a [TermId],
    pub(super) spans: &'a [TokenSpan],
    pub(super) parts: &'a mut Vec<Part>,
    pub(super) held: &'a mut Vec<Held<T>>,
    pub(super) action: &'a mut F,
}

impl<'g, 't, T, F> Stream<'_, 'g, 't, T, F>
where
    F: FnMut(Branch<'g, 't>, Children<'_, 't, T>) -> T,
{
    #[inline(always)]
    fn shift(&mut self) {
        let (kind, span) = (self.kinds[0], self.spans[0]);
        (self.kinds, self.spans) = (&self.kinds[1..], &self.spans[1..]);
        self.parts.push(Part { first: self.held.len() as u32, span, unmade: MADE });
        if self.script.is_ever_shown[kind.index()] {
            self.held.push(Held::token(kind, span));
        }
    }

    #[inline(always)]
    fn reduce(&mut self, rule: RuleId) {
        let reduction = &self.script.reductions[rule.index()];
        let base = self.parts.len() - reduction.length;
        let mut part = match self.parts[base..] {
            [] => self.empty_part(),
            [only] => only,
            [first, .., last] => {
                Part { span: TokenSpan { end: last.span.end, ..first.span }, ..first }
            }
        };
        if !reduction.changes.is_empty() {
            self.change_children(&reduction.changes, base);
        }
        let children = part.first as usize..self.held.len();
        part.unmade = rule;
        if !reduction.is_deferred && reduction.makes_node(children.len()) {
            let branch =
                Branch { rule: Rule::new(self.cfg, rule), input: self.input, span: part.span };
            let value = branch.value(self.held, children, self.action);
            self.held.push(Held::node(value));
            part.unmade = MADE;
        }
        self.parts.truncate(base);
        self.parts.push(part);
    }

    /// An empty node stands where the next token starts. Its `end` is that of the token before.
    #[cold]
    fn empty_part(&self) -> Part {
        let end = self.parts.last().map_or(0, |before| before.span.end);
        let span = TokenSpan { start: self.spans[0].start, end };
        Part { first: self.held.len() as u32, span, unmade: MADE }
    }

    #[inline(always)]
    fn change_children(&mut self, changes: &[(usize, Change)], base: usize) {
        for &(dot, change) in changes {
            let part = self.parts[base + dot];
            let end =
                self.parts.get(base + dot + 1).map_or(self.held.len(), |next| next.first as usize);
            let children = part.first as usize..end;
            let left = match change {
                Change::Name(field) => {
                    let unnamed =
                        self.held[children].iter_mut().filter(|it| it.field == FieldId::NONE);
                    unnamed.for_each(|child| child.field = field);
                    continue;
                }
                Change::Hide => {
                    self.held.remove(children.start);
                    0
                }
                Change::EndRepetition
                    if self.script.reductions[part.unmade.index()].makes_node(children.len()) =>
                {
                    self.make(part, children);
                    1
                }
                Change::EndRepetition => continue,
            };
            if let Some(next) = self.parts.get_mut(base + dot + 1) {
                next.first = part.first + left;
            }
        }
    }

    #[inline(never)]
    fn make(&mut self, part: Part, children: std::ops::Range<usize>) {
        let branch =
            Branch { rule: Rule::new(self.cfg, part.unmade), input: self.input, span: part.span };
        let value = branch.value(self.held, children, self.action);
        self.held.insert(part.first as usize, Held::node(value));
    }

    /// The value of the root, which is a node whatever its rule says.
    #[inline]
    pub(super) fn finish(&mut self) -> Option<T> {
        let root = self.parts.pop()?;
        if root.unmade != MADE {
            self.make(root, 0..self.held.len());
        }
        self.held.pop()?.into_value()
    }
}

impl Reduction {
    #[inline(always)]
    fn makes_node(&self, children: usize) -> bool {
        self.outcome == Outcome::Node || self.outcome == Outcome::Collapse && children != 1
    }
}

impl<'g, 't, T, F> Observer for Stream<'_, 'g, 't, T, F>
where
    F: FnMut(Branch<'g, 't>, Children<'_, 't, T>) -> T,
{
    const WATCHES: bool = false;

    fn see(&mut self, event: Event, _: u32, _: &Arena) {
        match event {
            Event::Shift { .. } => self.shift(),
            Event::Reduce { rule, .. } => self.reduce(self.cfg.rules[rule].original),
            _ => {}
        }
    }

    #[inline(always)]
    fn takes_folded(&mut self, reductions: &[Record], shifts: bool) -> bool {
        for record in reductions {
            if let Recorded::Rule(rule) = record.read() {
                self.reduce(rule);
            }
        }
        if shifts {
            self.shift();
        }
        true
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.parts[..]) + size_of_val(&self.held[..])
    }
}
