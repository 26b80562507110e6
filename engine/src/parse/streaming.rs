//! Values straight from a plain stack, with no forest in between.
//!
//! This is sound only where no reduction is speculative, so it serves a table that has no conflict. It has
//! a loop of its own: on that of [`lr`](super::lr), which also keeps a log, it took twice the instructions.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use smallvec::SmallVec;

use super::dense_table::{Decision, DenseTable};
use crate::forest::{Branch, Children, Held};
use crate::grammar::slots::{Placement, Slot};
use crate::grammar::{Cfg, FieldId, NontermId, Rule, RuleId, Shown, Symbol, TermId};
use crate::lexer::TokenSpan;
use crate::table::StateId;

/// The table is dense, so it is kept to 64 MiB.
const MOST_CELLS: usize = 1 << 24;
const FIRST_ROOM: usize = 32;

/// A cell holds the start of the next row, for a shift or a goto; or a rule; or one of these.
const FIRST_RULE: u32 = 1 << 30;
const ACCEPT: u32 = u32::MAX - 2;
const ERROR: u32 = u32::MAX - 1;
const UNKNOWN: u32 = u32::MAX;

/// The table and the script. Cells are filled in as inputs need them, by whichever thread comes first.
pub(super) struct Program {
    script: Script,
    dense: Arc<DenseTable>,
    columns: usize,
    cells: Box<[AtomicU32]>,
}

impl Program {
    pub(super) fn new(cfg: &Cfg, dense: Arc<DenseTable>) -> Option<Self> {
        let columns = cfg.terminals.len() + cfg.nonterminals.len();
        let count =
            columns.checked_mul(dense.table.state_count()).filter(|&count| count <= MOST_CELLS)?;
        let script = Script::of(cfg)?;
        Some(Program {
            script,
            dense,
            columns,
            cells: (0..count).map(|_| AtomicU32::new(UNKNOWN)).collect(),
        })
    }

    fn row(&self, state: StateId) -> u32 {
        (state.index() * self.columns) as u32
    }

    #[cold]
    fn fill(&self, index: usize, cfg: &Cfg) -> u32 {
        let (state, column) = (StateId::new(index / self.columns), index % self.columns);
        let cell = match column.checked_sub(cfg.terminals.len()) {
            Some(head) => self.row(self.dense.goto(state, NontermId::new(head))),
            None => match self.dense.decide(state, TermId::new(column)) {
                Decision::Shift(next) => self.row(next),
                Decision::Reduce(rule) => FIRST_RULE + cfg.rules[rule].original.0,
                Decision::Accept => ACCEPT,
                Decision::Error | Decision::Fork => ERROR,
            },
        };
        self.cells[index].store(cell, Ordering::Relaxed);
        cell
    }
}

/// A symbol on the stack.
#[derive(Clone, Copy, Default)]
struct Entry {
    /// The row of the state under it.
    below: u32,
    /// The index of the first child that it left waiting, and the byte at which it starts.
    first: u32,
    start: u32,
    /// Only if it made no value: where it ends, and its rule.
    end: u32,
    unmade: RuleId,
}

pub(super) enum Progress<T> {
    NeedsInput,
    Accepted(T),
    Rejected,
}

/// One parse, whose memory serves the next.
pub(super) struct Stream<'p, T> {
    cfg: &'p Cfg,
    program: &'p Program,
    /// What lies from `top` on is spare room.
    entries: Vec<Entry>,
    top: usize,
    row: u32,
    held: Vec<Held<T>>,
    /// The end of the last token with text that was shifted.
    end: u32,
}

impl<'p, T> Stream<'p, T> {
    pub(super) fn new(cfg: &'p Cfg, program: &'p Program) -> Self {
        let entries = vec![Entry::default(); FIRST_ROOM];
        Stream { cfg, program, entries, top: 0, row: 0, held: Vec::new(), end: 0 }
    }

    #[inline]
    pub(super) fn restart(&mut self) {
        self.held.clear();
        (self.top, self.end) = (0, 0);
        self.row = self.program.row(self.program.dense.table.initial());
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.entries[..]) + size_of_val(&self.held[..])
    }

    /// Whether it can take `tokens`, one after another.
    #[inline]
    pub(super) fn admits(&self, mut tokens: &[TermId], by_top_state: bool) -> bool {
        let cell = |index: usize| match self.program.cells[index].load(Ordering::Relaxed) {
            UNKNOWN => self.program.fill(index, self.cfg),
            cell => cell,
        };
        let (mut kept, mut row) = (self.top, self.row);
        // The rows under the entries that would be pushed.
        let mut pushed = SmallVec::<[u32; 8]>::new();
        while let [token, rest @ ..] = tokens {
            let step = cell(row as usize + token.index());
            if step < FIRST_RULE {
                pushed.push(std::mem::replace(&mut row, step));
                tokens = rest;
                continue;
            }
            let reduction = self.program.script.reductions.get((step - FIRST_RULE) as usize);
            let is_endless =
                pushed.len() > tokens.len() + 2 * self.program.dense.table.state_count();
            let Some(reduction) = reduction.filter(|_| !is_endless) else { return step == ACCEPT };
            if by_top_state {
                break;
            }
            for _ in 0..reduction.length {
                row = pushed.pop().unwrap_or_else(|| {
                    kept -= 1;
                    self.entries[kept].below
                });
            }
            pushed.push(row);
            row = cell(row as usize + reduction.column);
        }
        true
    }

    #[inline(never)]
    pub(super) fn feed<'t>(
        &mut self,
        input: &'t str,
        (kinds, spans): (&[TermId], &[TokenSpan]),
        action: &mut impl FnMut(Branch<'p, 't>, Children<'_, 't, T>) -> T,
    ) -> Progress<T> {
        let Program { script, cells, .. } = self.program;
        let (cells, reductions, is_ever_shown) =
            (&cells[..], &script.reductions[..], &script.is_ever_shown[..]);
        let (mut top, mut row, mut is_made) = (self.top, self.row, false);
        for (&kind, span) in kinds.iter().zip(spans) {
            let height = top;
            loop {
                let index = row as usize + kind.index();
                let cell = cells[index].load(Ordering::Relaxed);
                if cell < FIRST_RULE {
                    self.push(top, row, span.start);
                    (top, row) = (top + 1, cell);
                    self.end =
                        std::hint::select_unpredictable(span.start < span.end, span.end, self.end);
                    break;
                }
                let rule = RuleId(cell - FIRST_RULE);
                let Some(reduction) = reductions.get(rule.index()) else {
                    match cell {
                        UNKNOWN => _ = self.program.fill(index, self.cfg),
                        ACCEPT => return self.finish(is_made, input, action),
                        _ => return Progress::Rejected,
                    }
                    continue;
                };
                let base = top - reduction.length;
                if !reduction.is_plain {
                    // With more empty entries than states, precedence has left reductions that go round.
                    if top > height + self.program.dense.table.state_count() {
                        return Progress::Rejected;
                    }
                    self.prepare(reduction, (base, row, span.start), input, action);
                }
                let entry = &mut self.entries[base];
                let (first, goto) = (entry.first as usize, entry.below as usize + reduction.column);
                (top, row) = (base + 1, cells[goto].load(Ordering::Relaxed));
                if row == UNKNOWN {
                    row = self.program.fill(goto, self.cfg);
                }
                is_made = self.held.len() - first != reduction.unmade_with && reduction.may_make;
                if is_made {
                    let span = TokenSpan { start: entry.start, end: self.end };
                    let branch = Branch {
                        rule: Rule::new(self.cfg, rule),
                        label: reduction.label,
                        input,
                        span,
                    };
                    branch.replace_children(&mut self.held, first, action);
                } else {
                    (entry.end, entry.unmade) = (self.end, rule);
                }
            }
            if is_ever_shown[kind.index()] {
                self.held.push(Held::token(kind, *span));
            }
        }
        (self.top, self.row) = (top, row);
        Progress::NeedsInput
    }

    #[inline(always)]
    fn push(&mut self, top: usize, below: u32, start: u32) {
        if top >= self.entries.len() {
            self.grow();
        }
        let entry = &mut self.entries[top];
        (entry.below, entry.first, entry.start) = (below, self.held.len() as u32, start);
    }

    #[cold]
    fn grow(&mut self) {
        self.entries.resize(2 * self.entries.len(), Entry::default());
    }

    /// Gives an empty rule its entry, or changes the children of another.
    #[inline(never)]
    fn prepare<'t>(
        &mut self,
        reduction: &Reduction,
        (base, row, next_start): (usize, u32, u32),
        input: &'t str,
        action: &mut dyn FnMut(Branch<'p, 't>, Children<'_, 't, T>) -> T,
    ) {
        if reduction.length == 0 {
            self.push(base, row, next_start);
        }
        for &(dot, change) in &reduction.changes {
            let Entry { first, unmade, .. } = self.entries[base + dot];
            let next = Some(base + dot + 1).filter(|_| dot + 1 < reduction.length);
            let children = first as usize
                ..next.map_or(self.held.len(), |next| self.entries[next].first as usize);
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
                    if self.program.script.reductions[unmade.index()]
                        .shown
                        .makes_node(children.len()) =>
                {
                    self.make(self.entries[base + dot], children.end, input, action);
                    1
                }
                Change::EndRepetition => continue,
            };
            next.into_iter().for_each(|next| self.entries[next].first = first + left);
        }
    }

    /// Makes the value of an entry whose children lie before `end`.
    fn make<'t>(
        &mut self,
        entry: Entry,
        end: usize,
        input: &'t str,
        mut action: &mut dyn FnMut(Branch<'p, 't>, Children<'_, 't, T>) -> T,
    ) {
        let (first, later) = (entry.first as usize, self.held.len() - end);
        let (rule, span) =
            (Rule::new(self.cfg, entry.unmade), TokenSpan { start: entry.start, end: entry.end });
        self.held[first..].rotate_right(later);
        Branch { rule, label: rule.label_id(), input, span }.replace_children(
            &mut self.held,
            first + later,
            &mut action,
        );
        self.held[first..].rotate_left(later);
    }

    /// The root is a node whatever its rule says.
    #[inline]
    fn finish<'t>(
        &mut self,
        is_made: bool,
        input: &'t str,
        action: &mut dyn FnMut(Branch<'p, 't>, Children<'_, 't, T>) -> T,
    ) -> Progress<T> {
        if !is_made {
            self.make(self.entries[0], self.held.len(), input, action);
        }
        self.held.pop().and_then(Held::into_value).map_or(Progress::Rejected, Progress::Accepted)
    }
}

/// What each shift and each reduction does to the waiting children.
struct Script {
    reductions: Vec<Reduction>,
    /// For each terminal, whether any rule shows it.
    is_ever_shown: Vec<bool>,
}

struct Reduction {
    length: usize,
    /// The column of its head in a row of the table.
    column: usize,
    label: Option<u32>,
    /// For symbols of the rule, from the right.
    changes: Box<[(usize, Change)]>,
    shown: Shown,
    /// It is not inlined, and no repetition, which may go on and so waits for its parent.
    may_make: bool,
    /// The number of children with which it collapses.
    unmade_with: usize,
    /// It is not empty, and changes nothing.
    is_plain: bool,
}

#[derive(Clone, Copy)]
enum Change {
    Hide,
    EndRepetition,
    Name(FieldId),
}

impl Script {
    /// `None` if the values would not come in the order of a walk, or of just the same nodes.
    fn of(cfg: &Cfg) -> Option<Self> {
        let shapes = cfg.shapes();
        let mut is_ever_shown = vec![false; cfg.terminals.len()];
        let mut is_spliced = vec![false; cfg.nonterminals.len()];
        for slot in shapes.rules.iter().flat_map(|shape| &shape.slots) {
            match slot.symbol {
                Symbol::Term(id) => is_ever_shown[id.index()] |= slot.placement == Placement::Token,
                Symbol::Nonterm(id) => {
                    is_spliced[id.index()] |= slot.placement == Placement::Spliced
                }
            }
        }
        let is_deferred = |id: NontermId| {
            let shown = cfg.nonterminals[id].rules.iter().map(|&rule| cfg.shown(rule));
            is_spliced[id.index()] && { shown }.any(|it| it != Shown::Inline)
        };
        let deferred: Vec<bool> =
            (0..cfg.nonterminals.len()).map(|id| is_deferred(NontermId::new(id))).collect();
        let reduction = |index| {
            let (rule, mut changes, mut follows_node) = (RuleId::new(index), Vec::new(), false);
            for (dot, slot) in shapes[rule].slots.iter().enumerate().rev() {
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
                length: shapes[rule].slots.len(),
                column: cfg.terminals.len() + cfg.rules[rule].lhs.index(),
                label: shapes[rule].label,
                is_plain: changes.is_empty() && !shapes[rule].slots.is_empty(),
                changes: changes.into(),
                shown: cfg.shown(rule),
                may_make: cfg.shown(rule) != Shown::Inline
                    && !deferred[cfg.rules[rule].lhs.index()],
                unmade_with: if cfg.shown(rule) == Shown::Collapsed { 1 } else { usize::MAX },
            })
        };
        let reductions = (0..cfg.rules.len()).map(reduction).collect::<Option<_>>()?;
        (!cfg.directives.shapes_first_tree && cfg.early_acceptance().is_none())
            .then_some(Script { reductions, is_ever_shown })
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
