//! Several LR steps in one look-up.
//!
//! The top *two* states and the lookahead settle a whole run of steps: any chain of one-symbol
//! reductions, and the shift or longer reduction that ends it. So a row here belongs to an edge of
//! the automaton. Rows and cells are worked out from the table when the input first needs them.

use rustc_hash::FxHashMap;

use super::{Entry, Stack};
use crate::forest::{Arena, Record, reserve_large};
use crate::grammar::{Cfg, NontermId, TermId};
use crate::parse::steps::{Step, Steps};
use crate::table::StateId;

/// Past these sizes, the textbook's loop does whatever has no shortcut yet.
const MOST_CELLS: usize = 1 << 20;
const MOST_GOTOS: usize = 1 << 24;
/// Records are copied at one of two fixed widths, which needs no loop.
const SHORT_CHAIN: usize = 4;
const LONG_CHAIN: usize = 20;
const BUFFER: usize = 1024;

/// A state, and where the row of the edge into it starts. Row 0 has no shortcuts.
#[derive(Clone, Copy, Default)]
struct Target {
    state: StateId,
    row: u32,
}

#[derive(Clone, Copy, Default)]
enum Move {
    #[default]
    Unknown,
    /// Left to the textbook's loop: a conflict, an error, acceptance.
    Slow,
    /// The top entry becomes `below`. On it goes the lookahead, or else an empty rule's node.
    Push { below: StateId, top: Target, shifts: bool },
    /// Pops, then looks up a goto.
    Pop { count: u32, column: u32 },
}

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Cell {
    action: Move,
    first_record: u32,
    records: u32,
}

pub(super) struct Shortcuts {
    cells: Vec<Cell>,
    rows: FxHashMap<(Option<StateId>, StateId), u32>,
    /// By non-terminal, then state; as bare numbers, which the allocator can zero lazily.
    gotos: Vec<[u32; 2]>,
    records: Vec<Record>,
    /// Stays in the cache, and spares the loop all checks of the log's capacity.
    buffer: [Record; BUFFER + LONG_CHAIN],
}

impl Stack {
    /// Goes as far through `tokens` as shortcuts lead.
    pub(super) fn take_shortcuts(&mut self, tokens: &[TermId], cfg: &Cfg, arena: &mut Arena) {
        let gotos = cfg.nonterminals.len() * self.steps.table.state_count();
        if gotos > MOST_GOTOS {
            return;
        }
        let mut known = self.shortcuts.take().unwrap_or_else(|| Shortcuts::new(cfg, gotos));
        let first = self.position;
        let below = self.top.checked_sub(1).map(|below| self.entries[below].state);
        let mut row = known.target(below, self.state(), cfg, &self.steps).row;
        loop {
            let written;
            let rest = &tokens[(self.position - first) as usize..];
            (row, written) = self.sprint(&mut known, row, rest, arena.log.len() as u32);
            reserve_large(&mut arena.log, written);
            arena.log.extend_from_slice(&known.buffer[..written]);
            let Some(&token) = tokens.get((self.position - first) as usize) else { break };
            if written < BUFFER && !self.learn(&mut known, row, token, cfg) {
                break;
            }
        }
        self.shortcuts = Some(known);
    }

    /// The hot loop. Gives the row that it stopped in, and the number of records in the buffer.
    fn sprint(
        &mut self,
        known: &mut Shortcuts,
        mut row: u32,
        tokens: &[TermId],
        logged: u32,
    ) -> (u32, usize) {
        let Shortcuts { cells, gotos, records, buffer, .. } = known;
        let (cells, gotos, records) = (&cells[..], &gotos[..], &records[..]);
        let entries = &mut self.entries[..];
        let (mut top, mut taken, mut written) = (self.top, 0, 0);
        while let Some(token) = tokens.get(taken)
            && written < BUFFER
        {
            let cell = &cells[row as usize + token.index()];
            let log_end = logged + written as u32 + cell.records;
            let token_end = self.position + taken as u32;
            match cell.action {
                Move::Push { below, top: target, shifts } => {
                    let Some([lower, upper]) = entries.get_mut(top..top + 2) else { break };
                    let shifted = u32::from(shifts);
                    *lower = Entry { state: below, log_end: log_end + shifted - 1, token_end };
                    *upper = Entry { state: target.state, log_end, token_end: token_end + shifted };
                    (top, row) = (top + 1, target.row);
                    taken += shifted as usize;
                }
                Move::Pop { count, column } => {
                    let Some(uncovered) = top.checked_sub(count as usize) else { break };
                    let [state, next_row] =
                        gotos[column as usize + entries[uncovered].state.index()];
                    if next_row == 0 {
                        break;
                    }
                    (top, row) = (uncovered + 1, next_row);
                    entries[top] = Entry { state: StateId(state), log_end, token_end };
                }
                Move::Unknown | Move::Slow => break,
            }
            let chain = &records[cell.first_record as usize..][..LONG_CHAIN];
            buffer[written..][..SHORT_CHAIN].copy_from_slice(&chain[..SHORT_CHAIN]);
            if cell.records as usize > SHORT_CHAIN {
                buffer[written..][..LONG_CHAIN].copy_from_slice(chain);
            }
            written += cell.records as usize;
        }
        self.top = top;
        self.position += taken as u32;
        (row, written)
    }

    /// Works out what the hot loop missed, and tells whether that lets it go on.
    #[cold]
    fn learn(&self, known: &mut Shortcuts, row: u32, token: TermId, cfg: &Cfg) -> bool {
        let at = row as usize + token.index();
        match known.cells[at].action {
            Move::Unknown if row != 0 => {
                let below = self.top.checked_sub(1).map(|below| self.entries[below].state);
                known.cells[at] = known.fold(below, self.state(), token, cfg, &self.steps);
                true
            }
            Move::Pop { count, column } if count as usize <= self.top => {
                let uncovered = self.entries[self.top - count as usize].state;
                let head = NontermId::new(column as usize / self.steps.table.state_count());
                let state = self.steps.goto(uncovered, head);
                let Target { row, .. } = known.target(Some(uncovered), state, cfg, &self.steps);
                known.gotos[column as usize + uncovered.index()] = [state.0, row];
                row != 0
            }
            _ => false,
        }
    }
}

impl Shortcuts {
    fn new(cfg: &Cfg, gotos: usize) -> Box<Self> {
        Box::new(Shortcuts {
            cells: vec![Cell::default(); cfg.terminals.len()],
            rows: FxHashMap::default(),
            gotos: vec![[0; 2]; gotos],
            records: vec![Record::default(); LONG_CHAIN],
            buffer: [Record::default(); BUFFER + LONG_CHAIN],
        })
    }

    #[inline]
    fn target(
        &mut self,
        below: Option<StateId>,
        state: StateId,
        cfg: &Cfg,
        steps: &Steps,
    ) -> Target {
        let known = self.rows.get(&(below, state)).copied();
        Target { state, row: known.unwrap_or_else(|| self.add_edge(below, state, cfg, steps)) }
    }

    #[cold]
    fn add_edge(
        &mut self,
        below: Option<StateId>,
        state: StateId,
        cfg: &Cfg,
        steps: &Steps,
    ) -> u32 {
        // Only a one-symbol reduction looks at the state below, so most states need just one row.
        let mut kernel = steps.table.kernel(state).iter().map(|&item| cfg.items[item]);
        let needed = below.filter(|_| kernel.any(|item| item.dot == 1 && item.next.is_none()));
        let row = *self.rows.entry((needed, state)).or_insert_with(|| {
            let row = self.cells.len();
            if row >= MOST_CELLS {
                return 0;
            }
            self.cells.resize(row + cfg.terminals.len(), Cell::default());
            row as u32
        });
        self.rows.insert((below, state), row);
        row
    }

    /// Runs the textbook's steps for as long as two states and one token settle them.
    fn fold(
        &mut self,
        below: Option<StateId>,
        mut state: StateId,
        token: TermId,
        cfg: &Cfg,
        steps: &Steps,
    ) -> Cell {
        let pop = |count: usize, head: NontermId| Move::Pop {
            count: count as u32,
            column: (head.index() * steps.table.state_count()) as u32,
        };
        let (mut chain, mut action) = (Vec::new(), Move::Slow);
        while chain.len() < LONG_CHAIN {
            let rule = match steps.step(state, token) {
                Step::Reduce(rule) => &cfg.rules[rule],
                Step::Shift(next) => {
                    let top = self.target(Some(state), next, cfg, steps);
                    action = Move::Push { below: state, top, shifts: true };
                    break;
                }
                Step::Accept | Step::Error | Step::Fork => break,
            };
            chain.push(Record::rule(rule.original));
            action = pop(rule.rhs.len(), rule.lhs);
            match (rule.rhs.len(), below) {
                (1, Some(below)) => state = steps.goto(below, rule.lhs),
                (0, _) => {
                    let top = self.target(Some(state), steps.goto(state, rule.lhs), cfg, steps);
                    action = Move::Push { below: state, top, shifts: false };
                    break;
                }
                _ => break,
            }
        }
        // The pool always ends in a whole chain's width of padding.
        let first_record = self.records.len() - LONG_CHAIN;
        let records = chain.len() as u32;
        self.records.splice(first_record..first_record, chain);
        Cell { action, first_record: first_record as u32, records }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.cells[..]) + size_of_val(&self.records[..])
    }
}
